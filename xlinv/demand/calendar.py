"""What the manager knows of some days: events, planned prices, pre-orders, closures and days without a delivery."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from xlinv.model.arrays import Column, Floats, Index, Mask, take
from xlinv.model.grouping import members_of, runs
from xlinv.model.inputs import ITEM, POSITIVE, Allowed, Input, Kind

CALENDAR_COLUMNS = (
    Input("date", Kind.DATE, "The day, or the first of several", required=True),
    Input("until", Kind.DATE, "The last of the days"),
    Input("event", Kind.TEXT, "A name. Past days of that name teach its effect, and coming ones use it"),
    ITEM,
    Input("category", Kind.TEXT, "The row holds for the items of this category"),
    Input("store", Kind.TEXT, "The row holds for this store, with `by_store=yes`"),
    Input("price", Kind.MONEY, "The price on those days", POSITIVE),
    Input("uplift", Kind.FRACTION, "How much more will sell, as `30%` or `-20%`. It replaces a learned effect",
          Allowed(low=-1), plausible=Allowed(-1, 3)),
    Input("extra_units", Kind.QUANTITY, "Certain demand on each of the days, such as a pre-order"),
    Input("closed", Kind.FLAG, "Whether the shop is closed"),
    Input("no_delivery", Kind.FLAG, "Whether nothing is delivered"),
)  # fmt: skip


@dataclass(frozen=True)
class Calendar:
    """An entry for each row of the user's calendar and each item that it holds for.

    Entries run from the most general to the most particular, so where two say something of the same day, the later
    stands. Figures and flags are NaN where a row says nothing.
    """

    item: Index
    first_day: Index
    """As `date.toordinal` counts."""
    last_day: Index
    event: Column
    """Its name as it is first spelt, or empty."""
    price: Floats
    uplift: Floats
    """The share by which demand rises; 0.3 is 30% more."""
    extra_units: Floats
    """Certain demand on each of the days, beyond the usual."""
    closed: Floats
    """1 for yes, 0 for no."""
    no_delivery: Floats
    is_for_all: Mask
    """Whether its row names neither an item nor a category."""
    row: Index
    """Where its row is in what the user gave, counted from 0."""

    def take(self, items: Index) -> Calendar:
        """The entries of some items, which may repeat or be -1, numbered by their place in `items`."""
        entries, place = members_of(self.item, items)
        in_order = np.argsort(entries, kind="stable")
        return replace(take(self, entries[in_order]), item=place[in_order])

    def only(self, kept: Mask | Index) -> Calendar:
        return take(self, kept)

    def cells(self, days: Floats | Index) -> tuple[Index, Index]:
        """Each pair of an entry and one of the rising `days` that it covers, by their places."""
        first, end = np.searchsorted(days, self.first_day), np.searchsorted(days, self.last_day, side="right")
        return runs(first, end)

    def daily(self, values: Floats, count: int, days: Floats | Index) -> Floats:
        """By item and day, a figure that has a value for each entry, such as `price`; NaN where none speaks."""
        entry, day = self.only(is_given := ~np.isnan(values)).cells(days)
        table = np.full((count, days.size), np.nan)
        table[self.item[is_given][entry], day] = values[is_given][entry]
        return table

    def daily_extra_units(self, count: int, days: Floats | Index) -> Floats:
        """By item and day. Two pre-orders for one day add up."""
        given = self.only(~np.isnan(self.extra_units))
        entry, day = given.cells(days)
        table = np.zeros((count, days.size))
        np.add.at(table, (given.item[entry], day), given.extra_units[entry])
        return table
