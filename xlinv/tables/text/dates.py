"""A column of dates, however it was typed or saved, as day numbers."""

import re
from calendar import monthrange
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from functools import lru_cache
from itertools import islice
from math import isfinite, nan
from typing import NamedTuple

import numpy as np

from xlinv.errors import InputError
from xlinv.model.arrays import Floats, Mask
from xlinv.tables.text.coded import coded
from xlinv.tables.text.terms import DAY_NAMES
from xlinv.tables.text.times import split_times
from xlinv.tables.text.values import as_text, is_blank, quoted
from xlinv.tables.vocabulary import names_in_turn, without_accents

IRREGULAR = "irregular"
DATE_ORDERS = ("dmy", "mdy", "ymd")

_SERIAL_ZERO = date(1899, 12, 30).toordinal()
_SERIALS = (10_000, 100_000)  # 1927 to 2173. A smaller number counts weeks, months or days.
_NEVER = (date.max.toordinal() - _SERIAL_ZERO, 99991231)
_SAMPLE = 50  # Cells, by which a column is judged.
_LONGEST = 100  # Characters. No date has more.
_CLOCK = re.compile(r"\d[:h]\d\d")
_NO_DATE = re.compile(r"00\W00\W0000|0000\W?00\W?00")  # as SAP and MySQL write a blank
_QUARTER = 92  # Days, at most.
_MOST_YEARS = 25  # The days of the month, taken for years, span up to 30.
_SPELLINGS = {
    (name[:length], month)
    for month, names in enumerate(names_in_turn("months", 12), 1)
    for name in names.split()
    for length in (3, 4, len(name))
}
_MEANINGS = Counter(spelling for spelling, _ in _SPELLINGS)
MONTHS = {spelling: month for spelling, month in sorted(_SPELLINGS) if _MEANINGS[spelling] == 1}
"""By their names, whole or cut short, without accents. One that fits two months, such as "jui", is left out."""
WEEKDAY_WORDS = frozenset(name[:length] for name in " ".join(DAY_NAMES).split() for length in (2, 3, 4, 5, len(name)))
_DECORATION = re.compile(r"\b(?:del?|of|le|den)\b|(?<=\d)(?:st|nd|rd|th|er)\b")
_TOKEN = re.compile(r"\d+|[a-z]+|[^\W\d年月日]")
_PERIOD_WORDS = {
    "w": "week",
    "wk": "week",
    "week": "week",
    "kw": "week",
    "woche": "week",
    "semaine": "week",
    "semana": "week",
    "m": "month",
    "month": "month",
    "q": "quarter",
}


class DayOrMonthError(InputError):
    """Some dates read differently with the day first and with the month first, and nothing shows which is meant."""


class Dates(NamedTuple):
    days: Floats
    """As `date.toordinal` counts; NaN where a cell is blank or unreadable."""
    unreadable: Mask
    are_counts: bool = False
    """Whether `days` only numbers the periods, as 1 to 52 do."""
    period: str | None = None
    """What is numbered, where the cells say so."""
    times: Floats | None = None
    """The time of day as a share of it, where any cell has one."""
    are_utc: bool = False


def read_dates(cells: Sequence[object], label: str, period: str | None, order: str | None) -> Dates:
    """Read the cells under `label`. `period` and `order` are what the user has stated, if anything.

    The `period` of dates that form no series is `IRREGULAR`.
    """
    stamps = split_times(coded(cells))
    simple = stamps.dates.map(_simplified)
    distinct, cell_of_row = simple.distinct, simple.codes
    given = np.array([cell is not None for cell in distinct], dtype=np.bool_)

    counts = [_count(cell) for cell in distinct]
    if 2 * sum(isfinite(count) for count, _ in counts) > given.sum():
        days, named = np.array([float(n) for n, _ in counts]), next((word for _, word in counts if word), None)
        return Dates(days[cell_of_row], (given & np.isnan(days))[cell_of_row], True, named)

    weeks = period == "week" or any(_is_year_and_number(cell) and int(str(cell)[4:]) > 12 for cell in distinct)
    readings = {
        each: np.array([_day(cell, each, weeks) for cell in distinct]) for each in ([order] if order else DATE_ORDERS)
    }
    days = _only_reading(readings, distinct, label, period)
    _refuse_half_converted(days, distinct, label)
    days[_without_year(days, distinct)] = nan
    unreadable = (given & np.isnan(days))[cell_of_row]
    return Dates(days[cell_of_row], unreadable, times=stamps.times, are_utc=stamps.are_utc)


def shown_order(cells: Iterable[object]) -> str | None:
    """The order of day and month that the dates of a table show, so that one column can settle another's."""
    found = [m for cell in set(cells) if isinstance(cell, str) and (m := re.match(r"(\d\d?)[/-](\d\d?)[/-]\d", cell))]
    orders = [order for at, order in enumerate(("dmy", "mdy"), 1) if any(12 < int(m[at]) <= 31 for m in found)]
    return orders[0] if len(orders) == 1 else None


def expiry_dates(cells: Iterable[object]) -> list[object]:
    """Use-by dates as packs and stock systems give them: a month means its last day, and the year 9999 never."""
    return coded(list(cells)).map(_as_expiry).tolist()


def _as_expiry(cell: object) -> object:
    simple = _simplified(cell)
    if isinstance(simple, int) and not _is_year_and_number(simple):
        return None if simple in _NEVER else cell
    tokens = [str(simple)[:4], str(simple)[4:]] if isinstance(simple, int) else _tokens(simple or "")
    if "9999" in tokens:
        return None
    if len(tokens) == 2:
        month, year = tokens[::-1] if len(tokens[0]) == 4 and tokens[0].isdecimal() else tokens
        with suppress(ValueError):
            first = date(_year(year), MONTHS.get(month) or int(month), 1)
            return first.replace(day=monthrange(first.year, first.month)[1])
    return cell


def _simplified(cell: object) -> int | str | None:
    """A date as its serial number, a number as a whole one, and anything else as text."""
    if is_blank(cell):
        return None
    if isinstance(cell, date):
        return cell.toordinal() - _SERIAL_ZERO
    text = without_accents(as_text(cell)[:_LONGEST].casefold())
    if _NO_DATE.fullmatch(text):
        return None
    return int(number[1]) if (number := re.fullmatch(r"(\d{1,9})(?:[.,]0+|(?<=\d{5})[.,]\d+)?", text)) else text


def _tokens(text: str) -> list[str]:
    """The numbers and words of a date, less its weekday."""
    tokens: list[str] = _TOKEN.findall(_DECORATION.sub(" ", text))
    # "Mar" is a Tuesday in French and Spanish, but only before a whole date.
    is_whole = len(tokens) > 3
    return [
        token
        for at, token in enumerate(tokens)
        if token not in WEEKDAY_WORDS or (token in MONTHS and (at or not is_whole))
    ]


def _count(cell: object) -> tuple[float, str | None]:
    """The number of a period, from 5, "Week 5" or "May", and the kind of period where it is named."""
    if isinstance(cell, int):
        return (cell if cell < _SERIALS[0] else nan), None
    if cell in MONTHS:
        return MONTHS[str(cell)], "month"
    found = re.fullmatch(r"(w|wk|week|kw|woche|semaine|semana|m|month|day)\W*(\d{1,4})", str(cell))
    return (int(found[2]), _PERIOD_WORDS.get(found[1], "day")) if found else (nan, None)


def _is_year_and_number(cell: object) -> bool:
    return re.fullmatch(r"(?:19|20)\d{4}", str(cell)) is not None


def _day(cell: object, order: str, weeks: bool) -> float:
    if isinstance(cell, int) and _SERIALS[0] <= cell < _SERIALS[1]:
        return float(cell + _SERIAL_ZERO)
    text = str(cell)
    if _is_year_and_number(cell):
        text = f"{text[:4]} {'w' if weeks else 'm'} {text[4:]}"
    elif isinstance(cell, int):
        text = f"{text[:4]} {text[4:6]} {text[6:]}"
    with suppress(ValueError, OverflowError):
        return float(_date(_tokens(text), order, weeks).toordinal())
    return nan


def _date(tokens: list[str], order: str, weeks: bool) -> date:
    numbers = [token for token in tokens if token.isdecimal()]
    names = [token for token in tokens if not token.isdecimal()]
    year_first = bool(numbers) and len(numbers[0]) == 4
    if not names and len(numbers) == 3:
        parts = dict(zip("ymd" if year_first else order, numbers, strict=True))
        return date(_year(parts["y"]), int(parts["m"]), int(parts["d"]))
    if len(names) == 1 and names[0] in MONTHS and len(numbers) in (1, 2):
        year, *day = numbers if year_first else numbers[::-1]
        return date(_year(year), MONTHS[names[0]], int(day[0]) if day else 1)

    year, number = numbers if year_first else numbers[::-1]
    period = _PERIOD_WORDS.get(" ".join(names)) if names else "week" if weeks else "month"
    if len(year) != 4 or period is None:
        raise ValueError(tokens)
    if period == "week":
        return date.fromisocalendar(int(year), int(number), 1)
    return date(int(year), int(number) if period == "month" else 3 * int(number) - 2, 1)


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    return int(digits) if len(digits) == 4 else 1950 + (int(digits) - 50) % 100


def _only_reading(readings: dict[str, Floats], cells: list[object], label: str, period: str | None) -> Floats:
    """The order of day, month and year that makes sense of the whole column."""
    read = {order: int(np.isfinite(days).sum()) for order, days in readings.items()}
    best = [order for order in readings if read[order] == max(read.values())]
    if len(best) > 1 and any(re.match(r"\d\d?\.\d\d?\.", str(cell)) for cell in cells) and "dmy" in best:
        return readings["dmy"]  # Nobody writes the month first with full stops.
    # The wrong order scatters evenly spaced dates, so one that keeps them even and close is the one meant.
    best = [order for order in best if _is_even(readings[order], period)] or best
    best = [order for order in best if order != "ymd"] or best
    first, last = readings[best[0]], readings[best[-1]]
    if differ := np.flatnonzero(np.nan_to_num(first) != np.nan_to_num(last)).tolist():
        raise DayOrMonthError(
            f"Under {quoted(label)}, {quoted(cells[differ[0]])} could have the day or the month first. Set "
            "date_order=dmy or date_order=mdy, or write dates as 2025-01-31."
        )
    return first


def _is_even(days: Floats, period: str | None) -> bool:
    gaps = np.diff(np.unique(days[np.isfinite(days)]))
    spacings = {"day": (1, 1), "week": (7, 7), "month": (28, 31)}
    return any(
        bool(((low <= gaps) & (gaps <= high)).all()) for name, (low, high) in spacings.items() if period in (None, name)
    )


def _without_year(days: Floats, cells: list[object]) -> Mask:
    """The cells such as "06 Jan". "Jan 24" is a month only where that makes the column a run of months or quarters."""
    forms = [_tokens(str(cell)) for cell in cells]
    short = {
        at: tokens
        for at, tokens in enumerate(forms)
        if len(tokens) == 2 and isfinite(days[at]) and any(token in MONTHS for token in tokens)
        if all(len(token) <= 2 for token in tokens if token.isdecimal())
    }
    found = np.zeros(len(cells), dtype=np.bool_)
    if short:
        read = np.unique(days[np.isfinite(days)])
        is_run = read[-1] - read[0] <= min(_QUARTER * read.size, _MOST_YEARS * 365)
        are_firsts = all(tokens[1] == "01" for tokens in short.values())
        found[list(short)] = not is_run or are_firsts or any(tokens[0].isdecimal() for tokens in short.values())
    return found


def holds_dates(cells: Sequence[object], *, numbers_too: bool) -> bool:
    """Whether most of a column's distinct cells are dates.

    Most hosts give dates as plain numbers, which only a label can vouch for.
    """
    given = list(islice((cell for cell in cells if not is_blank(cell)), _SAMPLE))
    if not numbers_too and any(isinstance(_simplified(cell), int) and not isinstance(cell, date) for cell in given):
        return False
    return sum(map(is_date, given)) > max(min(2, len(given) - 1), len(given) / 2)


def is_date(cell: object) -> bool:
    """Whether a cell could be read as a date."""
    is_stamp = isinstance(cell, str) and _CLOCK.search(cell)
    return _is_day(_simplified(split_times(coded([cell])).dates.distinct[0] if is_stamp else cell))


@lru_cache(4096)
def _is_day(simple: int | str | None) -> bool:
    return any(isfinite(_day(simple, order, weeks=True)) for order in DATE_ORDERS)


def names_a_period(cell: object) -> bool:
    """Whether text numbers a period, as "Week 5" and "May" do."""
    return _count(_simplified(cell))[1] is not None


def _refuse_half_converted(days: Floats, cells: list[object], label: str) -> None:
    """A spreadsheet that opens another country's dates swaps day and month where it can, and leaves the rest text."""
    pairs = [(cell, date.fromordinal(int(day)).day) for cell, day in zip(cells, days, strict=True) if isfinite(day)]
    converted = [day for cell, day in pairs if isinstance(cell, int)]
    left = [day for cell, day in pairs if re.match(r"\d\d?\W\d\d?\W", str(cell))]
    if len(converted) > 1 and len(left) > 1 and max(converted) <= 12 < min(left):
        raise InputError(
            f"Under {quoted(label)}, the dates after the 12th of a month are text and the others are not, so day and "
            "month were probably swapped when the file was opened. Import the dates again."
        )
