"""The functions of dates."""

import re

from xlinv.tables.text.values import CellError, quoted
from xlinv.xlsx.language.functions.blocks import Block
from xlinv.xlsx.language.functions.declaration import Function, trust
from xlinv.xlsx.language.functions.engine import Expression, call
from xlinv.xlsx.language.values import require

FIRST_DAY, LAST_DAY = 61, 2_958_465  # Before March 1900, Excel's calendar has a day too many.


def _date(year: float, month: float, day: float) -> Expression:
    trust(1920 <= year < 9900 and abs(month) < 120 and abs(day) < 3660, "a DATE so far from today")
    trust(month.is_integer() and day.is_integer(), "DATE with a fraction")
    return call("DATE", float(int(year)), month, day)


def _day(date: float) -> float:
    trust(FIRST_DAY <= date < LAST_DAY, "dates before March 1900")
    return float(int(date))


def _of_date(name: str, kinds: tuple[float, ...] = ()) -> Function:
    def write(date: float, *kind: float) -> Expression:
        trust(not kind or kind[0] in kinds, f"this kind of {name}")
        return call(name, _day(date), *kind)

    return Function("n", write, optional="n" if kinds else "")


def _months_on(name: str) -> Function:
    def write(date: float, months: float) -> Expression:
        _day(date + 31 * months)
        return call(name, _day(date), float(int(months)))

    return Function("nn", write)


def _holidays(*given: Block | float) -> list[Block]:
    days = [Block.of([[one]]) if isinstance(one, float) else one for one in given]
    trust(not any(one.holds(str) or one.holds(bool) for one in days), "holidays that are not dates")
    return [Block.of([[_day(day)] for day in one.cells if isinstance(day, float)]) for one in days if one.holds(float)]


def _working_days(start: float, end: float, *holidays: Block | float) -> Expression:
    return call("NETWORKDAYS", _day(start), _day(end), *_holidays(*holidays))


def _working_day(start: float, days: float, *holidays: Block | float) -> Expression:
    trust(days.is_integer() and abs(days) < 3660, "WORKDAY with a fraction, or so far ahead")
    _day(start + 2 * days)
    return call("WORKDAY", _day(start), days, *_holidays(*holidays))


def _difference(start: float, end: float, unit: str) -> Expression:
    trust(unit.upper() in ("D", "M", "Y"), f"DATEDIF in the unit {quoted(unit)}")
    require(_day(start) <= _day(end), CellError.NUM)
    return call("DATEDIF", _day(start), _day(end), unit.upper())


def _date_in(text: str) -> Expression:
    trust(re.fullmatch(r"20[0-9]{2}-[0-9]{2}-[0-9]{2}", text), "DATEVALUE of any form but 2026-03-01")
    return call("DATEVALUE", text)


FUNCTIONS = {
    "NETWORKDAYS": Function("nn", _working_days, optional="N"),
    "WORKDAY": Function("nn", _working_day, optional="N"),
    "DATEDIF": Function("nnt", _difference),
    "DATEVALUE": Function("t", _date_in),
    "DATE": Function("nnn", _date),
    "DAYS": Function("nn", lambda end, start: call("DAYS", _day(end), _day(start))),
    "WEEKDAY": _of_date("WEEKDAY", (1, 2, 3)),
    "WEEKNUM": _of_date("WEEKNUM", (1, 2, 21)),
    **{name: _of_date(name) for name in ("YEAR", "MONTH", "DAY", "ISOWEEKNUM")},
    **{name: _months_on(name) for name in ("EDATE", "EOMONTH")},
}
