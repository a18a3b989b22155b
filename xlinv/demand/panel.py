"""Sales as they were understood: every item over the same periods, each with what it says about demand."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from datetime import date
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from xlinv.demand.calendar import Calendar
from xlinv.demand.history import PERIOD_DAYS
from xlinv.model.arrays import Column, Floats, Index, Mask
from xlinv.model.messages import Messages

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
    """All the items of a history together, by period. It tells the closed days, whichever items are looked at."""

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

    def take(self, rows: Index) -> Recorded:
        sold_out, closed = _rows(self.sold_out, rows, False), _rows(self.closed, rows, False)
        return Recorded(_rows(self.sold, rows, np.nan), sold_out, closed, self.shop)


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

    @property
    def count(self) -> int:
        return self.inactive.size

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
    def is_shut(self) -> Mask:
        """By period: whether the whole shop is closed."""
        return np.asarray(self.closed.all(axis=0))

    @property
    def rest_days(self) -> Mask:
        """From Monday: the weekdays on which the whole shop is always closed."""
        return np.asarray(np.zeros(7, np.bool_) if self.closed_weekdays is None else self.closed_weekdays.all(axis=0))

    def take(self, rows: Index) -> SalesPanel:
        """Some items, which may repeat. Row -1 is an item with no sales at all, in the same shop."""
        missing = rows < 0

        def of(values: Column | None, blank: object) -> Column | None:
            return None if values is None else _rows(values, rows, blank)

        def shared(closed: Mask) -> Mask:
            return np.where(missing[:, None], closed.all(axis=0), closed[rows])

        return replace(
            self,
            names=of(self.names, ""),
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
            recorded=None if self.recorded is None else self.recorded.take(rows),
            shelf_price=of(self.shelf_price, np.nan),
            is_averaged=of(self.is_averaged, False),
            advertising_spend=of(self.advertising_spend, np.nan),
            unit_cost=of(self.unit_cost, np.nan),
            rival_price=of(self.rival_price, np.nan),
            source=None,
            calendar=self.calendar and self.calendar.take(rows),
        )


@dataclass(frozen=True)
class Source:
    """How a series came from the rows of its history."""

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
