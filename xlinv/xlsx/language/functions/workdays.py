"""Counting working days."""

import math
import re
from bisect import bisect_left, bisect_right

from xlinv.xlsx.file.grid import Scalar
from xlinv.xlsx.language import serials
from xlinv.xlsx.language.blocks import Block
from xlinv.xlsx.language.functions.dates import day_of
from xlinv.xlsx.language.functions.declaration import Function, in_domain
from xlinv.xlsx.language.values import require, to_integer, to_number

_WEEKENDS = {
    **{code: {(code + 4) % 7, (code + 5) % 7} for code in range(1, 8)},
    **{code: {(code - 5) % 7} for code in range(11, 18)},
}
"""The days off, from 0 for Monday, by Excel's number for them."""


class Calendar:
    def __init__(self, weekend: Scalar, holidays: Block | None) -> None:
        if isinstance(weekend, str):
            require(re.fullmatch("[01]{7}", weekend))
            off = {day for day, mark in enumerate(weekend) if mark == "1"}
        else:
            in_domain(to_integer(weekend) in _WEEKENDS)
            off = _WEEKENDS[to_integer(weekend)]
        self.week = [serials.weekday(day) not in off for day in range(7)]
        """Whether each of the calendar's first seven days is worked."""
        self._holidays = [day for day in holidays.fact(_days) if self.week[day % 7]] if holidays else []

    def before(self, day: int) -> int:
        """The working days from the start of the calendar."""
        return day // 7 * sum(self.week) + sum(self.week[: day % 7]) - bisect_left(self._holidays, day)


def _days(holidays: Block) -> list[int]:
    require(not holidays.count(bool))
    return sorted({day_of(to_number(cell)) for cell in holidays.cells if cell is not None})


def _days_between(start: float, end: float, weekend: Scalar = 1.0, holidays: Block | None = None) -> int:
    first, last = sorted((day_of(start), day_of(end)))
    calendar = Calendar(weekend, holidays)
    return (calendar.before(last + 1) - calendar.before(first)) * (1 if int(start) <= int(end) else -1)


def _days_on(start: float, days: float, weekend: Scalar = 1.0, holidays: Block | None = None) -> int:
    day, count, calendar = day_of(start), math.floor(days), Calendar(weekend, holidays)
    require(any(calendar.week))
    if not count:
        return day
    earlier = calendar.before(day + 1) + count - 1 if count > 0 else calendar.before(day) + count
    return day_of(bisect_right(range(serials.last() + 2), earlier, key=calendar.before) - 1)


FUNCTIONS = {
    "NETWORKDAYS": Function("ss", lambda start, end, holidays=None: _days_between(start, end, 1.0, holidays), "S"),
    "WORKDAY": Function("ss", lambda start, days, holidays=None: _days_on(start, days, 1.0, holidays), "S"),
    "NETWORKDAYS.INTL": Function("ss", _days_between, optional="vS"),
    "WORKDAY.INTL": Function("ss", _days_on, optional="vS"),
}
