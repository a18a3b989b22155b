"""Sales as they were understood: every item over the same periods, each with what it says about demand."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from datetime import date
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlinv.demand import rowwise
from xlinv.demand.calendar import Calendar
from xlinv.demand.history import PERIOD_DAYS
from xlinv.demand.public_holidays import Region
from xlinv.model.arrays import Column, Floats, Index, Mask
from xlinv.model.messages import Messages
from xlinv.model.names import has_stores, positions, store_index, stores_of

Readings = NDArray[np.int8]


class PeriodStatus(IntEnum):
    """What a period says about an item's demand. Only the first three are evidence."""

    SOLD = 0
    NO_SALE = 1
    SOLD_OUT = 2
    CLOSED = 3
    NOT_YET_SOLD = 4
    NOT_ON_OFFER = 5
    NO_LONGER_SOLD = 6
    INCOMPLETE = 7
    BLANK = 8
    PLANNED = 9
    CODE = 10
    OUTLIER = 11


@dataclass(frozen=True)
class StoreTotals:
    """Each store's items together, by store and period. They tell the closed days, whichever items are taken."""

    units: Floats
    items_sold: Index
    has_rows: Mask
    lists_zeros: Mask
    """Whether some row says that nothing of its item sold."""
    is_cut: Mask
    """Whether the times of day show that the file begins or ends in the middle of the period."""


@dataclass(frozen=True)
class Recorded:
    """The totals of each item and period, before any is judged."""

    sold: Floats
    """Net of returns: 0 where there is no row, and NaN where the quantity is blank."""
    sold_out: Mask
    closed: Mask
    shop: StoreTotals
    store: Index
    """By item: its row of `shop`."""
    extra: Floats | None = None
    """The part of `sold` that the calendar says was ordered ahead."""

    def take(self, rows: Index, peers: Index) -> Recorded:
        """`peers` has, in the place of row -1, another item of the same store."""
        sold_out, closed = _rows(self.sold_out, rows, False), _rows(self.closed, rows, False)
        extra = None if self.extra is None else _rows(self.extra, rows, 0)
        return Recorded(_rows(self.sold, rows, np.nan), sold_out, closed, self.shop, self.store[peers], extra)


class Guesses(NamedTuple):
    """By item: what the user has stated, for where the sales say too little. NaN where nothing is stated."""

    daily_demand: Floats
    price_elasticity: Floats


@dataclass(frozen=True)
class SalesPanel:
    """Arrays of two dimensions have a row for each item and a column for each period."""

    names: Column | None
    days: Floats
    """The date of each period, as `date.toordinal` counts. They run on without a gap: the past, then any planned."""
    period_days: float
    """1 for days, 7 for weeks, 365/12 for months."""
    past: int
    """How many of the periods are over. The others only have planned prices, controls and closing days."""
    units: Floats
    """Sold, net of returns. NaN where a period is no evidence of demand."""
    price: Floats
    """NaN where none is known."""
    sold_out: Mask
    """Where demand was at least the units sold."""
    closed: Mask
    inactive: Mask
    """By item: whether it is no longer sold."""
    controls: dict[str, Column] = field(default_factory=dict)
    """By the user's label: floats, or text."""
    has_calendar: bool = True
    """Whether `days` are real dates. Numbered or undated periods are only spaced like them."""
    faults: Messages = field(default_factory=Messages)
    notes: Messages = field(default_factory=Messages)
    closed_weekdays: Mask | None = None
    """By item and weekday, from Monday: those that were closed of late, and so will be beyond `days` too."""
    reading: Readings | None = None
    recorded: Recorded | None = None
    shelf_price: Floats | None = None
    """Where items are marked down: `price`, but with their full price in the place of their average."""
    is_averaged: Mask | None = None
    """By item: whether a period's price is often the average of several."""
    advertising_spend: Floats | None = None
    unit_cost: Floats | None = None
    rival_price: Floats | None = None
    """The logarithm of the rivals' prices against today's, log R. NaN for an item that has no rival."""
    source: Source | None = None
    is_dated: bool = True
    """Whether the periods have dates or numbers. Otherwise their order is only that of the rows."""
    tells_cuts: bool = True
    """Whether temporary cuts are told from regular prices. Otherwise every price is a regular one."""
    calendar: Calendar | None = None
    region: Region | None = None
    """Whose holidays apply."""
    special: Mask | None = None
    """The periods with a holiday, its eve, a pre-order, or an event that has no price of its own."""
    guesses: Guesses | None = None

    @property
    def count(self) -> int:
        return self.inactive.size

    @property
    def has_covariates(self) -> bool:
        """Whether anything but their own prices is known to move the items' demand."""
        return bool(self.controls) or self.advertising_spend is not None or self.rival_price is not None

    @property
    def has_weekdays(self) -> bool:
        """Whether the periods are days in a row, and so repeat every seven."""
        return self.period_days == 1

    @property
    def period_name(self) -> str:
        return next((name for name, days in PERIOD_DAYS.items() if days == self.period_days), "period")

    def named(self, period: int) -> str:
        """A period, as a message gives it."""
        return str(date.fromordinal(int(self.days[period]))) if self.has_calendar else f"its period {period + 1:,}"

    @property
    def weekday(self) -> Index:
        """Of each period, with Monday as 0."""
        return weekday_of(self.days)

    @property
    def may_be_closed(self) -> Mask:
        """By item and period: whether a closure is no surprise, as somebody said so or it is a public holiday."""
        found = np.zeros_like(self.closed) if self.recorded is None else self.recorded.closed
        if self.region is not None and self.has_weekdays:
            return found | np.isin(self.days, list(self.region.holidays(int(self.days[0]), int(self.days[-1]))))
        return found

    @property
    def weekdays_closed(self) -> Mask:
        """`closed_weekdays`, also of a panel that was not judged."""
        return np.zeros((self.count, 7), dtype=np.bool_) if self.closed_weekdays is None else self.closed_weekdays

    @property
    def store(self) -> Index:
        """By item, numbered from 0."""
        return store_index(self.names, self.count)

    def take(self, rows: Index, names: Column | None = None) -> SalesPanel:
        """Some items, which may repeat. Row -1 is an item with no sales at all, in the store that `names` gives it."""
        missing, peers, is_chain = rows < 0, np.maximum(rows, 0), has_stores(names) and has_stores(self.names)
        if is_chain and names is not None and self.names is not None:
            peers[missing] = np.maximum(positions(stores_of(names[missing]), stores_of(self.names)), 0)

        def of(values: Column | None, blank: object) -> Column | None:
            return None if values is None else _rows(values, rows, blank)

        def shared(closed: Mask) -> Mask:
            if not missing.any():
                return closed[rows]
            return np.where(missing[:, None], rowwise.all_by(self.store, closed)[peers], closed[rows])

        return replace(
            self,
            names=names if is_chain else of(self.names, ""),
            units=_rows(self.units, rows, np.nan),
            price=_rows(self.price, rows, np.nan),
            sold_out=_rows(self.sold_out, rows, False),
            closed=shared(self.closed),
            inactive=_rows(self.inactive, rows, False),
            controls={
                label: _rows(values, rows, np.nan if values.dtype == np.float64 else "")
                for label, values in self.controls.items()
            },
            faults=self.faults.take(rows),
            notes=self.notes.take(rows),
            closed_weekdays=None if self.closed_weekdays is None else shared(self.closed_weekdays),
            reading=of(self.reading, PeriodStatus.NOT_YET_SOLD),
            recorded=None if self.recorded is None else self.recorded.take(rows, peers),
            shelf_price=of(self.shelf_price, np.nan),
            is_averaged=of(self.is_averaged, False),
            advertising_spend=of(self.advertising_spend, np.nan),
            unit_cost=of(self.unit_cost, np.nan),
            rival_price=of(self.rival_price, np.nan),
            source=None,
            calendar=self.calendar and self.calendar.take(rows),
            special=of(self.special, False),
            guesses=self.guesses and Guesses(*(_rows(column, rows, np.nan) for column in self.guesses)),
        )


@dataclass(frozen=True)
class Source:
    """How a panel came from the rows of its history."""

    period: Index
    """Of each row; -1 for one that was left out."""
    are_lines: bool
    price: Floats
    """Of one unit on each row, even where the history's column holds line totals."""


def weekday_of(days: Floats) -> Index:
    return (days.astype(np.intp) - 1) % 7


def _rows(values: Column, rows: Index, blank: object) -> Column:
    taken = values[rows]
    taken[rows < 0] = blank
    return taken
