"""The days on which a shop places orders: those that it states, or else those on which it is open."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlinv.demand.calendar import Calendar
from xlinv.demand.panel import SalesPanel
from xlinv.demand.rowwise import all_by
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.items import Items
from xlinv.model.names import store_index
from xlinv.ordering.instance import WEEK, next_day

_LONGEST_BREAK = 9 * WEEK
"""Days. No further is looked for an order day."""
_CALENDAR_REACH = 26 * WEEK
"""Days either side of today, within which the calendar's closures count here."""


class OrderDays(NamedTuple):
    """By item. Dates count as `date.toordinal` does."""

    weekdays: Mask
    """From Monday: those on which it is ordered."""
    open_weekdays: Mask
    """Those on which its store is open."""
    closed: Mask
    """By day from `first_day`: whether its store is closed. Beyond them, only `open_weekdays` are known."""
    no_delivery: Mask
    """Likewise, whether the calendar says that its supplier does not come."""
    first_day: int

    @staticmethod
    def of(items: Items, panel: SalesPanel | None, calendar: Calendar | None = None) -> OrderDays:
        """`calendar` is for where no panel has one."""
        rests, closed, first_day = np.zeros((items.count, WEEK), np.bool_), np.zeros((items.count, 1), np.bool_), 0
        if panel is not None and panel.has_weekdays and panel.has_calendar and panel.closed_weekdays is not None:
            store = store_index(items.names, items.count)
            rests, closed = (all_by(store, days) for days in (panel.closed_weekdays, panel.closed))
            first_day = int(panel.days[0])
        stated = items.lists.get("order_days", np.full(rests.shape, np.nan))
        weekdays = np.where(np.isnan(stated), ~rests, stated > 0)
        found = OrderDays(weekdays, ~rests, closed, np.zeros_like(closed), first_day)
        calendar = panel.calendar if panel else calendar
        today = np.fmax.reduce(items.column("order_date"), initial=first_day + closed.shape[1])
        return found._with_calendar(calendar, int(today)) if calendar else found

    def _with_calendar(self, calendar: Calendar, today: int) -> OrderDays:
        count, days = len(self.closed), today + np.arange(-_CALENDAR_REACH, _CALENDAR_REACH)
        said = calendar.daily(np.where(calendar.is_for_all, calendar.closed, np.nan), count, days)
        closed = np.where(np.isnan(said), ~self.is_open(np.tile(days, (count, 1))), said == 1)
        no_delivery = calendar.daily(calendar.no_delivery, count, days) == 1
        return self._replace(closed=closed, no_delivery=no_delivery, first_day=int(days[0]))

    def has_no_delivery(self, item: Index, days: Index) -> Mask:
        """For a row of dates for each of some items."""
        within = np.clip(days - self.first_day, 0, self.closed.shape[1] - 1)
        found: Mask = self.no_delivery[item[:, None], within] & (within == days - self.first_day)
        return found

    def is_open(self, days: Index) -> Mask:
        """For a row of dates for each item."""
        each, place = np.arange(len(days))[:, None], days - self.first_day
        within = np.clip(place, 0, self.closed.shape[1] - 1)
        is_open: Mask = np.where(place == within, ~self.closed[each, within], self.open_weekdays[each, _weekday(days)])
        return is_open

    def allows(self, days: Index) -> Mask:
        """Likewise. Whoever orders on a weekday on which the shop always rests does not need it open."""
        at = np.arange(len(days))[:, None], _weekday(days)
        allowed: Mask = self.weekdays[at] & (self.is_open(days) | ~self.open_weekdays[at])
        return allowed

    def first_from(self, day: Floats) -> Floats:
        """Each item's first order day on or after a date."""
        return self._nearest(day, 1)

    def last_by(self, day: Floats) -> Floats:
        return self._nearest(day, -1)

    def _nearest(self, day: Floats, step: int) -> Floats:
        days = np.nan_to_num(day).astype(np.intp)[:, None] + step * np.arange(_LONGEST_BREAK)
        nearest: Floats = day + step * self.allows(days).argmax(axis=1)
        return nearest


def useful(deliveries: Mask, is_open: Mask) -> Mask:
    """By item and day: the deliveries, less those on closed days if goods can come fresher on the next open one."""
    next_open = np.minimum(next_day(is_open), is_open.shape[1] - 1)
    found: Mask = deliveries & (is_open | ~np.take_along_axis(deliveries, next_open, axis=1))
    return found


def _weekday(days: Index) -> Index:
    return (days - 1) % WEEK
