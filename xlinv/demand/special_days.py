"""The days that are unlike their weekday: holidays with the days around them, and the events of the calendar."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from xlinv.demand.calendar import Calendar
from xlinv.demand.public_holidays import Region
from xlinv.model.arrays import Column, Floats, Index, Mask, take
from xlinv.model.grouping import runs

_LONGEST_PERIOD = 14  # Days. In longer periods, holidays are part of the yearly season.


class DayKind(IntEnum):
    """Of the first four, a day has only the first that applies."""

    HOLIDAY = 0
    EVE = 1
    """The last day before a holiday on which the shop is usually open."""
    DAY_AFTER = 2
    RUN_UP = 3
    """Two days before a holiday."""
    SCHOOL_HOLIDAY = 4
    EVENT = 5
    PRICED_EVENT = 6
    """One whose row has a price, which accounts for most of its effect."""


_AROUND = {DayKind.HOLIDAY: 0, DayKind.EVE: -1, DayKind.DAY_AFTER: 1, DayKind.RUN_UP: -2}  # Days from the holiday.
_WORDING = {DayKind.HOLIDAY: "{}", DayKind.EVE: "the eve of {}", DayKind.EVENT: "{}", DayKind.PRICED_EVENT: "{}"}
PEAKS = (DayKind.HOLIDAY, DayKind.EVE, DayKind.EVENT)
"""The kinds on which sales may be far from the usual, for a reason that price and controls don't show."""


@dataclass(frozen=True)
class SpecialDays:
    """An entry for each item, period and thing that is special about it."""

    item: Index
    period: Index
    kind: Index
    name: Index
    """Its place in `names`. An eve has its holiday's name."""
    share: Floats
    """Of the period's days, for what lasts. A holiday counts in full."""
    names: tuple[str, ...]

    @staticmethod
    def of(region: Region | None, calendar: Calendar | None, edges: Index, closed_weekdays: Mask) -> SpecialDays:
        """`edges` are the first days of the periods, and then the day after them."""
        names: dict[str, int] = {}
        parts: list[tuple[Column, ...]] = [(*np.zeros((4, 0), dtype=np.intp), np.zeros(0))]
        if region is not None and np.diff(edges).max(initial=0) <= _LONGEST_PERIOD:
            parts.append(_holidays(region, edges, closed_weekdays, names))
        if calendar is not None:
            parts.append(_events(calendar, edges, names))
        item, period, kind, name, share = map(np.concatenate, zip(*parts, strict=True))
        return SpecialDays(item, period, kind, name, share, tuple(names))

    def only(self, kept: Mask) -> SpecialDays:
        return take(self, kept)

    def of_kinds(self, *kinds: DayKind) -> SpecialDays:
        return self.only(np.isin(self.kind, kinds))

    def labels(self, count: int, periods: int) -> Column:
        """By item and period: its holiday, eve and events as a message names them, or an empty text."""
        found = np.full((count, periods), "", dtype=object)
        for kind, wording in _WORDING.items():
            own = self.only((self.kind == kind) & (self.period < periods))
            for name in np.unique(own.name):
                at, label = (own.item[own.name == name], own.period[own.name == name]), wording.format(self.names[name])
                found[at] = np.where(found[at] == "", label, found[at] + f" and {label}")
        return found

    def mask(self, count: int, periods: int) -> Mask:
        """By item, of the first `periods`."""
        found, is_in = np.zeros((count, periods), dtype=np.bool_), self.period < periods
        found[self.item[is_in], self.period[is_in]] = True
        return found


def _holidays(region: Region, edges: Index, closed_weekdays: Mask, names: dict[str, int]) -> tuple[Column, ...]:
    first, end, is_daily = int(edges[0]), int(edges[-1]), edges[-1] - edges[0] == edges.size - 1
    public = region.holidays(first - 1, end + 1)
    found: dict[int, tuple[int, str]] = {}
    for kind, offset in _AROUND.items():
        for day, name in sorted(public.items()):
            if first <= day + offset < end:
                found.setdefault(int(np.searchsorted(edges, day + offset, side="right")) - 1, (kind, name))
    rows = [(period, kind, names.setdefault(name, len(names)), 1.0) for period, (kind, name) in found.items()]
    school = region.holidays(first, end - 1, of_schools=True)
    periods = np.searchsorted(edges, list(school), side="right") - 1
    for period, at, days in zip(*np.unique(periods, return_index=True, return_counts=True), strict=True):
        number = names.setdefault(list(school.values())[at], len(names))
        rows.append((period, DayKind.SCHOOL_HOLIDAY, number, days / (edges[period + 1] - edges[period])))
    *whole, share = np.tile(np.reshape(rows, (-1, 4)).T, len(closed_weekdays))
    item, (period, kinds, numbers) = np.repeat(np.arange(len(closed_weekdays)), len(rows)), np.array(whole, np.intp)
    if is_daily:
        kinds[(kinds == DayKind.RUN_UP) & closed_weekdays[item, edges[period] % 7]] = DayKind.EVE
    return item, period, kinds, numbers, share


def _events(calendar: Calendar, edges: Index, names: dict[str, int]) -> tuple[Column, ...]:
    """A row with an uplift and no name is an event too, so that its days don't move the level."""
    is_event = (calendar.event != "") | ~np.isnan(calendar.uplift)
    events = take(calendar, is_event & (calendar.last_day >= edges[0]) & (calendar.first_day < edges[-1]))
    _, first, of_row = np.unique(events.row, return_index=True, return_inverse=True)
    labels = (events.event[at] or f"a planned change of {events.uplift[at]:+.0%}" for at in first)
    name = np.array([names.setdefault(label, len(names)) for label in labels], dtype=np.intp)[of_row]
    entry, period = runs(
        np.maximum(np.searchsorted(edges, events.first_day, side="right") - 1, 0),
        np.minimum(np.searchsorted(edges, events.last_day, side="right"), edges.size - 1),
    )
    days = np.minimum(events.last_day[entry] + 1, edges[period + 1]) - np.maximum(
        events.first_day[entry], edges[period]
    )
    # Two rows of one event may cover the same period.
    key = (events.item[entry] * edges.size + period) * max(len(names), 1) + name[entry]
    _, once, same = np.unique(key, return_index=True, return_inverse=True)
    share = np.minimum(np.bincount(same, days / np.diff(edges)[period]), 1)
    entry, kind = entry[once], np.where(np.isnan(events.price), DayKind.EVENT, DayKind.PRICED_EVENT)
    return events.item[entry], period[once], kind[entry], name[entry], share
