"""Where a history's periods, and those after it, stand in the week and the year."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlinv.demand.history import PERIOD_DAYS
from xlinv.demand.panel import SalesPanel
from xlinv.model.arrays import Index
from xlinv.model.dates import EPOCH, as_dates

_YEAR = 365.25  # Days.
_LEAP_DAY = 59  # The days of a year before 29 February.


class Periods(NamedTuple):
    """The arrays have an entry for each period."""

    period_days: float
    start: Index
    """The first day, as `date.toordinal` counts."""
    length: Index
    weekday: Index
    """From 0 for Monday. Always 0, unless the periods are days."""
    in_year: Index
    """Its place in the year, from 0 to `per_year` - 1."""
    per_year: int

    @property
    def is_daily(self) -> bool:
        return self.period_days == 1

    @property
    def edges(self) -> Index:
        """The first day of each period, and then the day after them."""
        return np.append(self.start, self.start[-1] + self.length[-1])

    @classmethod
    def of(cls, panel: SalesPanel, count: int) -> Periods:
        """`count` periods, starting with the first of `panel`."""
        step, per_year = panel.period_days, max(int(_YEAR / panel.period_days + 0.1), 1)
        number, last = np.arange(count + 1), panel.past - 1
        edges = np.round(panel.days[last] + (number - last) * step).astype(np.intp)
        if panel.has_calendar and step == PERIOD_DAYS["month"]:
            months = as_dates(edges)[last].astype("datetime64[M]") + (number - last)
            edges = months.astype("datetime64[D]").astype(np.intp) + EPOCH
        start = edges[:-1]
        if step == 1:
            return cls(step, start, np.diff(edges), (start - 1) % 7, _day_of_year(start), per_year)
        # Weeks slip against the year, so they are lined up where it matters: at the end of the history.
        in_year = np.round((start - start[last]) / _YEAR * per_year).astype(np.intp) % per_year
        return cls(step, start, np.diff(edges), 0 * start, in_year, per_year)


def _day_of_year(days: Index) -> Index:
    """From 0 to 364, the same for a date in every year: 29 February counts as the 28th."""
    dates = as_dates(days)
    year = dates.astype("datetime64[Y]")
    since, until = (dates - year).astype(np.intp), (year + np.timedelta64(1, "Y") - dates).astype(np.intp)
    day: Index = np.where(since < _LEAP_DAY, since, 365 - until)
    return day
