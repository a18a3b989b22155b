"""The functions of dates and times."""

import math
from calendar import isleap, monthrange
from collections.abc import Callable

from xlinv.tables.text.values import CellError, quoted
from xlinv.xlsx.file.grid import Scalar
from xlinv.xlsx.language import serials
from xlinv.xlsx.language.functions.declaration import Function, in_domain, strict_number
from xlinv.xlsx.language.serials import SECONDS_IN_A_DAY, first_of_month, split, weekday
from xlinv.xlsx.language.values import PLAIN_NUMBER, may_be_number, require, trust

_WEEK_STARTS = {1: 6, 2: 0, **{11 + day: day for day in range(7)}}
"""The first weekday, from 0 for Monday, by the number that WEEKDAY and WEEKNUM know it by."""
_ISO_WEEKS = 21


def day_of(serial: float) -> int:
    in_domain(0 <= serial < serials.last() + 1)
    return int(serial)


def seconds_of(serial: float) -> int:
    """Since the start of the calendar."""
    day_of(serial)
    return int(serial) * SECONDS_IN_A_DAY + math.floor(serial % 1 * SECONDS_IN_A_DAY + 0.5)


def _shown_day(serial: float) -> int:
    """The last half second of a day counts to the next."""
    return day_of(seconds_of(serial) // SECONDS_IN_A_DAY)


def _month(year: int, month: int) -> tuple[int, int]:
    """Of a month that may lie outside its year."""
    years, months = divmod(month - 1, 12)
    in_domain(1900 <= year + years <= 9999)
    return year + years, months + 1


def _date(year: float, month: float, day: float) -> int:
    trust(abs(month) < 32767 and abs(day) < 32767, "a DATE so far from today")
    in_domain(0 <= year < 10_000)
    year = int(year) + (1900 if year < 1900 else 0)
    trust(year + (month - 1) // 12 >= 1900 or day < 28, "a DATE counted from before 1900")
    return day_of(first_of_month(*_month(year, math.floor(month))) + math.floor(day) - 1)


def _time(hours: int, minutes: int, seconds: int) -> float:
    in_domain((total := hours * 3600 + minutes * 60 + seconds) >= 0 and max(hours, minutes, seconds) < 32768)
    return total % SECONDS_IN_A_DAY / SECONDS_IN_A_DAY


def _months_on(*, to_end: bool) -> Function:
    def calculate(start: float, months: float) -> int:
        year, month, day = split(day_of(start))
        year, month = _month(year, month + int(months))
        length = monthrange(year, month)[1]
        return day_of(first_of_month(year, month) + (length if to_end else min(day, length)) - 1)

    return Function("ss", calculate)


def _weekday(serial: float, kind: int = 1) -> int:
    day = weekday(_shown_day(serial))
    in_domain(kind in _WEEK_STARTS or kind == 3)
    return day if kind == 3 else (day - _WEEK_STARTS[kind]) % 7 + 1


def _iso_week(serial: float) -> int:
    thursday = (day := _shown_day(serial)) - weekday(day) + 3
    trust(0 < thursday <= serials.last(), "a week at the very end of the calendar")
    return (thursday - first_of_month(split(thursday)[0], 1)) // 7 + 1


def _week(serial: float, kind: float = 1.0) -> int:
    day = day_of(serial)
    trust(day and (int(kind) in _WEEK_STARTS or int(kind) == _ISO_WEEKS), "WEEKNUM of such a day or kind")
    if int(kind) == _ISO_WEEKS:
        return _iso_week(day)
    new_year = first_of_month(split(day)[0], 1)
    return (day - new_year + (weekday(new_year) - _WEEK_STARTS[int(kind)]) % 7) // 7 + 1


def _difference(start: float, end: float, unit: str) -> int:
    in_domain(day_of(start) <= day_of(end) and unit.upper() in ("D", "M", "Y", "YM", "YD", "MD"))
    (year, month, day), (last_year, last_month, last_day) = split(int(start)), split(int(end))
    months = (last_year - year) * 12 + last_month - month - (last_day < day)
    known = {"D": int(end) - int(start), "M": months, "Y": months // 12, "YM": months % 12}
    known |= {"MD": last_day - day} if last_day >= day else {}
    trust(unit.upper() in known, f"DATEDIF in the unit {quoted(unit)}, which Microsoft warns of")
    return known[unit.upper()]


def _is_end_of_february(year: int, month: int, day: int) -> bool:
    return month == 2 and day >= 28 + isleap(year)


def _days_360(start: float, end: float, is_european: bool = False) -> int:
    (year, month, day), (last_year, last_month, last_day) = split(_shown_day(start)), split(_shown_day(end))
    day = 30 if day == 31 or (not is_european and _is_end_of_february(year, month, day)) else day
    last_day = 30 if last_day == 31 and (is_european or day == 30) else last_day
    return (last_year - year) * 360 + (last_month - month) * 30 + last_day - day


def _year_fraction(one: Scalar, other: Scalar, basis: float = 0.0) -> float:
    in_domain(0 <= basis < 5)  # Before any error in the dates.
    start, end = sorted((day_of(strict_number(one)), day_of(strict_number(other))))
    first, last = split(start), split(end)
    match int(basis):
        case 0:  # Unlike DAYS360, it lets a 31st stand after the end of February, and moves a second such end.
            days = _days_360(start, end)
            if _is_end_of_february(*first):
                days += 30 - last[2] if _is_end_of_february(*last) else last[2] == 31
            return days / 360
        case 1:
            return (end - start) / _length_of_year(first, last)
        case 4:
            return _days_360(start, end, True) / 360
    return (end - start) / (360 if int(basis) == 2 else 365)


def _length_of_year(first: tuple[int, int, int], last: tuple[int, int, int]) -> float:
    years = range(first[0], last[0] + 1)
    if len(years) == 1 or last > (first[0] + 1, *first[1:]):
        return 365 + sum(map(isleap, years)) / len(years)
    return 365 + any(isleap(year) and first <= (year, 2, 29) <= last for year in years)


def _read(part: Callable[[float], float]) -> Function:
    def calculate(text: Scalar) -> float:
        require(isinstance(text, str) and may_be_number(text) and not PLAIN_NUMBER.fullmatch(text), CellError.VALUE)
        serial = serials.read(str(text))
        trust(serial is not None, "a date or time from text in any form but 2026-03-01 18:30")
        return part(serial or 0.0)

    return Function("v", calculate)


FUNCTIONS = {
    "DATE": Function("nnn", _date),
    "TIME": Function("iii", _time),
    "DATEVALUE": _read(int),
    "TIMEVALUE": _read(lambda serial: serial % 1),
    "YEAR": Function("n", lambda serial: split(_shown_day(serial))[0]),
    "MONTH": Function("n", lambda serial: split(_shown_day(serial))[1]),
    "DAY": Function("n", lambda serial: split(_shown_day(serial))[2]),
    "HOUR": Function("n", lambda serial: seconds_of(serial) // 3600 % 24),
    "MINUTE": Function("n", lambda serial: seconds_of(serial) // 60 % 60),
    "SECOND": Function("n", lambda serial: seconds_of(serial) % 60),
    "WEEKDAY": Function("n", _weekday, optional="i"),
    "WEEKNUM": Function("s", _week, optional="s"),
    "ISOWEEKNUM": Function("n", _iso_week),
    "EDATE": _months_on(to_end=False),
    "EOMONTH": _months_on(to_end=True),
    "DAYS": Function("nn", lambda end, start: day_of(end) - day_of(start)),
    "DAYS360": Function("nn", _days_360, optional="l"),
    "DATEDIF": Function("nnt", _difference),
    "YEARFRAC": Function("cc", _year_fraction, optional="s"),
}
