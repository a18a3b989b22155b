"""The values that a formula works with, and how Excel turns one type into another."""

import re
from collections.abc import Callable, Iterable, Sequence
from decimal import ROUND_DOWN, ROUND_HALF_DOWN, Context, Decimal
from itertools import pairwise, repeat
from math import isfinite, ulp

from xlinv.tables.text.values import CellError, quoted
from xlinv.xlsx.file import limits
from xlinv.xlsx.file.areas import Area
from xlinv.xlsx.file.grid import Array, Scalar
from xlinv.xlsx.language import serials

Data = Scalar | Array
Value = Data | Area

PLAIN_NUMBER = re.compile(r" *([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)(%?) *")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_NUMBER_SOMEWHERE = re.compile(rf"(?=.*\d)(?:[\d\s.,'/:%()+$€£¥-]|{_MONTH}|(?<=\d) ?[ap]m?$)+", re.IGNORECASE)
_PLAINLY_ORDERED = frozenset(" 0123456789abcdefghijklmnopqrstuvwxyz")
_JOINED_LETTERS = str.maketrans({"ß": "ss", "æ": "ae", "œ": "oe"})
_READING, _SHOWING = Context(15, ROUND_DOWN, traps=[]), Context(15, ROUND_HALF_DOWN)
_LONGEST_PLAIN_NUMBER = 20
_CANCELLING_ULPS = 8
_TYPE_ORDER = {float: 0, str: 1, bool: 2, CellError: 3, type(None): 4}


class Doubt(Exception):
    """A formula can't be calculated with confidence. The text says why. Unlike an error, IFERROR can't hide it."""


class NoInput(Doubt):
    def __init__(self) -> None:
        super().__init__("it reads a formula that has no value")


class Failed(Exception):
    """The function at hand gives an error value."""

    def __init__(self, error: CellError) -> None:
        self.error = error


def require(condition: object, otherwise: CellError = CellError.VALUE) -> None:
    if not condition:
        raise Failed(otherwise)


def trust(condition: object, what: str) -> None:
    if not condition:
        raise Doubt(f"xlinv does not calculate {what}")


def typed_number(digits: str) -> float:
    """Excel reads 15 digits, and drops the rest."""
    return float(digits if len(digits) < 16 else _READING.create_decimal(digits))


def number_in(text: str) -> float | None:
    """The number that Excel reads in a text, if any."""
    if match := PLAIN_NUMBER.fullmatch(text):
        number = typed_number(match[1]) / (100 if match[2] else 1)
        return number if isfinite(number) else None
    if may_be_number(text):
        raise Doubt(f"whether the text {quoted(text)} is a number or a date depends on regional settings")
    return None


def number_or_date_in(text: str) -> float | None:
    """Also a date or time in the ISO form, which every region reads alike."""
    return serial if (serial := serials.read(text)) is not None else number_in(text)


def may_be_number(text: str) -> bool:
    return bool(PLAIN_NUMBER.fullmatch(text) or (len(text) < 40 and _NUMBER_SOMEWHERE.fullmatch(text)))


def to_value(value: Scalar) -> float | str | bool | None:
    if isinstance(value, CellError):
        raise Failed(value)
    return value


def to_number(value: Scalar) -> float:
    if type(value) is float:
        return value
    if not isinstance(value := to_value(value), str):
        return float(value or 0)
    if (number := number_or_date_in(value)) is None:
        raise Failed(CellError.VALUE)
    return number


def to_integer(value: Scalar) -> int:
    return int(to_number(value))


def to_text(value: Scalar) -> str:
    if isinstance(value := to_value(value), bool):
        return str(value).upper()
    if not isinstance(value, float):
        return value or ""
    if abs(value) < 1e14 and "e" not in (text := f"{value + 0.0:.15g}"):
        return text
    digits = in_decimal(value).normalize()
    if len(f"{abs(digits):f}") <= _LONGEST_PLAIN_NUMBER:
        return f"{digits:f}"
    trust(abs(digits.adjusted()) < 99, f"{value:g} turned into text")
    return f"{digits.scaleb(-digits.adjusted()):f}E{digits.adjusted():+03}"


def to_logical(value: Scalar) -> bool:
    if not isinstance(value := to_value(value), str):
        return bool(value)
    require(value.upper() in ("TRUE", "FALSE"))
    return value.upper() == "TRUE"


def as_shown(number: float) -> float:
    """To the 15 digits at which Excel compares numbers."""
    return float(f"{number:.15g}")


def in_decimal(number: float) -> Decimal:
    """The 15 digits that Excel rounds and prints."""
    return _SHOWING.create_decimal_from_float(number)


def cancelled(first: float, total: float) -> float:
    """Excel makes the last addition of a formula, or of a SUM, exactly 0 if it all but cancels."""
    return 0.0 if abs(total) < _CANCELLING_ULPS * ulp(first) else total


def folded(text: str) -> str:
    """The same for all texts that Excel takes as equal."""
    return text.lower() if text.isascii() else text.lower().translate(_JOINED_LETTERS)


def sort_key(value: Scalar) -> tuple[int, float | str]:
    rank = _TYPE_ORDER[type(value)]
    return rank, folded(value) if isinstance(value, str) else value if isinstance(value, float | bool) else 0


def check_text_order(values: Sequence[Scalar]) -> None:
    """Doubt unless each text is told from the next by a plain letter or digit, which every locale orders alike."""
    for first, second in pairwise(value for value in values if isinstance(value, str)):
        one, other = folded(first), folded(second)
        deciding = next((pair for pair in zip(one, other, strict=False) if pair[0] != pair[1]), ())
        if not _PLAINLY_ORDERED.issuperset(deciding):
            raise Doubt(f"the order of {quoted(first)} and {quoted(second)} depends on regional settings")


def shape(value: Value) -> tuple[int, int]:
    if isinstance(value, Area):
        return value.height, value.width
    return (len(value), len(value[0])) if isinstance(value, list) else (1, 1)


def check_size(height: int, width: int) -> None:
    if height * width > limits.CELLS_IN_A_RESULT:
        raise Doubt(f"its array of {height * width:,} cells is past the limit of {limits.CELLS_IN_A_RESULT:,}")


def as_array(data: Data) -> Array:
    return data if isinstance(data, list) else [[data]]


def transposed(array: Array) -> Array:
    return [list(column) for column in zip(*array, strict=True)]


def part(value: Area | Array, rows: range, columns: range) -> Area | Array:
    """Some rows and columns, counted from 0. A part of a reference is a reference."""
    if isinstance(value, Area):
        corner = Area.cell(value.sheet, value.top + rows.start, value.left + columns.start)
        return corner.resized(len(rows), len(columns))
    return [row[columns.start : columns.stop] for row in value[rows.start : rows.stop]]


def stretched(data: Data, height: int, width: int) -> Array:
    """Cut or filled to a size: a single row or column is repeated, and any other gap is #N/A."""
    rows = as_array(data)[:height]
    if len(rows[0]) == 1 and width > 1:
        rows = [row * width for row in rows]
    elif len(rows[0]) != width:
        rows = [[*row[:width], *repeat(CellError.NA, width - len(row))] for row in rows]
    gap: list[Scalar] = [CellError.NA] * width
    return rows * height if len(rows) == 1 else rows + [gap] * (height - len(rows))


def common_shape(arguments: Sequence[Data]) -> tuple[int, int]:
    heights, widths = zip(*map(shape, arguments), strict=True)
    check_size(max(heights), max(widths))
    return max(heights), max(widths)


def mapped(function: Callable[..., Scalar], *arguments: Data) -> Data:
    """The function of single values, or of each place in arrays."""

    def result(*values: Data) -> Scalar:
        try:
            return function(*values)
        except Failed as failed:
            return failed.error

    if not any(isinstance(argument, list) for argument in arguments):
        return result(*arguments)
    size = common_shape(arguments)
    array, characters = [], 0
    for rows in zip(*(stretched(argument, *size) for argument in arguments), strict=True):
        array.append(row := list(map(result, *rows)))
        if str in map(type, row):
            check_characters(characters := characters + count_characters(row))
    return array


def count_characters(cells: Iterable[Scalar]) -> int:
    return sum([len(cell) for cell in cells if type(cell) is str])


def check_characters(count: int) -> None:
    if count > limits.CHARACTERS_IN_AN_ARRAY:
        raise Doubt(f"the text in its array is past the limit of {limits.CHARACTERS_IN_AN_ARRAY:,} characters")
