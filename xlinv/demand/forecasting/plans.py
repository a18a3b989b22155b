"""What the calendar says of the coming days, and how that overrides what was learned from the past."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlinv.demand.calendar import Calendar
from xlinv.model.arrays import Floats, Index, Mask

_UPLIFT_ERROR = 0.3  # Of the logarithm of a stated uplift, which is a person's guess.


class Learned(NamedTuple):
    """By item and day. A variance is a share of its factor's square."""

    price_lift: Floats | float = 1
    price_variance: Floats | float = 0
    event_lift: Floats | float = 1
    event_variance: Floats | float = 0
    is_open: Mask | bool = True


class Plans(NamedTuple):
    """By item and day; NaN where the calendar says nothing."""

    price: Floats
    uplift: Floats
    uplift_price: Floats
    """The price on the row that gives the uplift, or 0. Such an uplift is the price's effect too."""
    closed: Floats
    no_delivery: Floats
    extra: Floats

    @staticmethod
    def of(calendar: Calendar | None, count: int, days: Index, start: Index | None = None) -> Plans:
        """With `start`, each item's `days` are counted from its own."""
        if calendar is None:
            blank = np.broadcast_to(np.nan, (count, days.size))
            return Plans(blank, blank, blank, blank, blank, np.zeros(blank.shape))
        if start is not None:
            since = start[calendar.item]
            calendar = replace(calendar, first_day=calendar.first_day - since, last_day=calendar.last_day - since)
        uplift_price = np.nan_to_num(calendar.price) + 0 * calendar.uplift
        figures = calendar.price, calendar.uplift, uplift_price, calendar.closed, calendar.no_delivery
        return Plans._make(
            [*(calendar.daily(each, count, days) for each in figures), calendar.daily_extra_units(count, days)]
        )

    @property
    def has_uplift(self) -> Mask:
        return ~np.isnan(self.uplift)

    def applied_to(self, learned: Learned) -> tuple[Floats, Floats, Floats]:
        """The factor on an ordinary day's demand, and the variances that it has from prices and from events."""
        stated, is_whole = np.maximum(1 + self.uplift, 0), self.uplift_price > 0
        factor = np.where(is_whole, 1, learned.price_lift) * np.where(self.has_uplift, stated, learned.event_lift)
        guess = (_UPLIFT_ERROR * np.log(np.maximum(stated, 0.1))) ** 2
        factor *= np.where(np.isnan(self.closed), learned.is_open, self.closed == 0)
        event_variance = np.where(self.has_uplift, guess, learned.event_variance) * (factor > 0)
        return factor, np.where(is_whole, 0, learned.price_variance), event_variance
