"""Dates as the numbers that a workbook holds, in its own date system."""

import re
from contextvars import ContextVar
from datetime import date

IS_1904 = ContextVar("IS_1904", default=False)
"""Of the workbook being calculated. It bears on any text that is read as a number, so it is not handed down."""

SECONDS_IN_A_DAY = 86_400
_ZERO_1900, _ZERO_1904 = date(1899, 12, 30).toordinal(), date(1904, 1, 1).toordinal()
_FALSE_LEAP_DAY = 60
"""The 1900 system has a 29 February 1900, and a 0 January."""

_ISO = re.compile(
    r"(?:([0-9]{4})-([0-9]{1,2})-([0-9]{1,2})(?: (?=.)|$))?(?:([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?)?"
)


def first_of_month(year: int, month: int) -> int:
    days = date(year, month, 1).toordinal() - _zero()
    return days - (not IS_1904.get() and days <= _FALSE_LEAP_DAY)


def last() -> int:
    return date.max.toordinal() - _zero()


def split(serial: int) -> tuple[int, int, int]:
    """The year, month and day."""
    if not IS_1904.get() and serial <= _FALSE_LEAP_DAY:
        return (1900, 1, serial) if serial <= 31 else (1900, 2, serial - 31)
    day = date.fromordinal(serial + _zero())
    return day.year, day.month, day.day


def weekday(serial: int) -> int:
    """From 0 for Monday."""
    return (serial + _zero() - 1) % 7


def read(text: str) -> float | None:
    """A date, a time or both in the ISO form."""
    if not (match := _ISO.fullmatch(text)) or not match.lastindex:
        return None
    year, month, day, hours, minutes, seconds = (int(part or 0) for part in match.groups())
    try:
        days = date(year, month, day).toordinal() - _zero() if match[1] else 0
    except ValueError:
        return None
    return None if match[1] and year < 1904 else days + (hours * 3600 + minutes * 60 + seconds) / SECONDS_IN_A_DAY


def _zero() -> int:
    return _ZERO_1904 if IS_1904.get() else _ZERO_1900
