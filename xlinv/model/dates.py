"""Dates, which count as `date.toordinal` does and are NaN where there is none, in results and in messages."""

from datetime import date

import numpy as np

from xlinv.model.arrays import Column, Floats, Index

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
EPOCH = date(1970, 1, 1).toordinal()
"""The day from which NumPy counts its dates."""


def as_dates(days: Floats | Index) -> Column:
    dates = (np.nan_to_num(days).astype(np.int64) - EPOCH).astype("datetime64[D]")
    dates[np.isnan(days)] = np.datetime64("NaT", "D")
    return dates


def in_full(days: Floats) -> Column:
    return as_dates(days).astype(str).astype(object)


def spoken(today: Floats, ahead: Index) -> Column:
    """ "Tue 5 Jan", or "tomorrow" where today has no date."""

    def name(day: float, ahead: int) -> str:
        if not 1 <= day + ahead <= date.max.toordinal():
            return "today" if ahead == 0 else "tomorrow" if ahead == 1 else f"{ahead} days from now"
        on = date.fromordinal(int(day) + ahead)
        return f"{_WEEKDAYS[on.weekday()]} {on.day} {_MONTHS[on.month - 1]}"

    return np.array(list(map(name, today.tolist(), ahead.tolist())), dtype=object)
