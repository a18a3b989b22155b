"""Numbers as people type them: "€1.250,50", "(2.1)", "2% per day"."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from xlinv.tables.text.units import WHOLE_CURRENCIES, Unit, parse_unit
from xlinv.tables.text.values import ERRORS, UNSAVED, CellError

Marks = frozenset[str]
"""The decimal marks that some numbers are seen to use. One mark settles what "1,250" means."""

NO_MARKS: Marks = frozenset()
EITHER_MARK: Marks = frozenset(".,")


class UnreadableError(ValueError):
    """Why a cell is not a number, in words that can follow the cell's content."""


_SIGNS = str.maketrans("−–‐‑‒’", "-----'", "\u200b\u200e\u200f\ufeff")
_NUMBER = re.compile(
    r"(?P<before>[^\d]*?)(?P<digits>\d(?:[\d.,' ]*\d)?|(?<![^\W\d_])[.,]\d+)"  # the point in "Rs.500" ends a word
    r"(?:\.?(?P<exponent>[eE][+-]?\d+))?(?P<after>.*)",
    re.DOTALL,
)
_BRACKETED = re.compile(r"([^\d()]*)\(([^()]*\d[^()]*)\)([^\d()]*)")
_UNIT_TEXT = re.compile(r"(?![\d\s]*\d)(?!\s*/\s*\d+\s*$)[\w\s%/.()$£¥฿\u20a0-\u20bf]*")
_FORMS = {
    ".": re.compile(
        r"(?:\d*|[1-9]\d{0,2}([, '])\d{3}(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d+)?"  # the last is 12,34,567
    ),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}([. '])\d{3}(?:\1\d{3})*)(?:,\d+)?"),
}
_MARKED = re.compile(r"(?<![\d.,])\d+[.,][\d.,]*\d")
_DOTS_FOR_THOUSANDS = re.compile(r"\.\d{3}\.")
_ONES = bytes.maketrans(b"23456789", b"11111111")
_TWO_READINGS = re.compile(r"[.,]\d{3}(?!\d)")
_LONGEST_NUMBER = 100  # Characters.


def shapes(texts: Sequence[str]) -> list[str]:
    """Texts with 1 for every digit but 0. How a number is read depends only on its shape, and a column has few."""
    joined = "\0".join(texts).encode("utf-8", "surrogatepass")
    return joined.translate(_ONES).decode("utf-8", "surrogatepass").split("\0")


def decimal_marks(cells: Iterable[object]) -> Marks:
    """The decimal marks shown by those numbers, stored as text, that can be read in only one way."""
    text = "\0".join([cell for cell in cells if isinstance(cell, str)])
    if "," not in text and not _DOTS_FOR_THOUSANDS.search(text):
        return NO_MARKS
    text = "\n".join(set(shapes([text])))
    readings = (_readings(digits) for digits in set(_MARKED.findall(text)))
    return frozenset(mark for reading in readings if len(reading) == 1 for mark in reading)


def depends_on_marks(cell: object) -> bool:
    """Whether the numbers around a cell could change how it is read."""
    return isinstance(cell, str) and _TWO_READINGS.search(unicodedata.normalize("NFKC", cell)) is not None


def is_dotted_thousands(cell: object) -> bool:
    """Whether text such as "1.000" or "2.500" is as likely to have a thousands separator as three decimals."""
    return isinstance(cell, str) and re.match(r"\s*[1-9]\d{0,2}\.\d\d0(?![\d.,])", cell) is not None


def _readings(digits: str) -> dict[str, str]:
    """The digits in Python's notation, for each decimal mark that makes sense of them."""
    return {
        mark: re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".")
        for mark, form in _FORMS.items()
        if form.fullmatch(digits)
    }


@lru_cache(4096)
def parse_number(text: str, marks: Marks = NO_MARKS) -> tuple[float, Unit]:
    """The number in some text, as it is written, and the unit written with it."""
    if text.strip().upper() in ERRORS:
        raise UnreadableError("an error value. Mend the formula that gave it")
    if text == UNSAVED:
        raise UnreadableError("so it can't be read. Open the workbook in a spreadsheet and save it")
    # Normalising would turn 10² into 102.
    if len(text) > _LONGEST_NUMBER or any(unicodedata.category(character) == "No" for character in text):
        raise UnreadableError("which is not a number")
    text = unicodedata.normalize("NFKC", text).translate(_SIGNS).strip().removeprefix("'")
    text = re.sub(r"^(?:±|\+/-)", "", text)
    bracketed = _BRACKETED.fullmatch(text)
    parts = _NUMBER.fullmatch(" ".join(bracketed.groups()) if bracketed else text)
    if not parts:
        raise UnreadableError("which is not a number")
    before, digits, exponent, after = parts.groups("")
    after = re.sub(r"^[.,]-+", "", after.rstrip())  # 5,- is five and no cents
    minuses = bool(bracketed) + before.count("-") + after.endswith("-")
    before, after = before.replace("-", "").replace("+", ""), after.removesuffix("-")
    after = re.sub(r"^ ?[kK]\b", " thousand", after)
    unit = parse_unit(f"{before} {after}") if _UNIT_TEXT.fullmatch(before) and _UNIT_TEXT.fullmatch(after) else None
    leading = parse_unit(before)
    readings = _readings(digits)
    if minuses > 1 or not readings or unit is None or leading is None or leading.days:
        raise UnreadableError("which is not a number, or has a unit that is not known")
    if len(set(readings.values())) == 1:
        plain = next(iter(readings.values()))
    elif exponent:
        plain = digits.replace(",", ".")
    else:
        plain = readings[_decimal_mark(digits, readings, marks, leading.currency, unit.currency)]
    number = float(plain + exponent)
    if number == float("inf"):
        raise UnreadableError("which is too large")
    return -number if minuses else number, unit


def _decimal_mark(digits: str, readings: dict[str, str], marks: Marks, leading: str, currency: str) -> str:
    """`leading` is the `currency`, if that stands before the digits."""
    if currency in WHOLE_CURRENCIES:
        return "," if "." in digits else "."
    if len(marks) == 1:
        return next(iter(marks))
    if not marks and ("." in digits or leading in ("$", "£")):
        return "."
    small, large = sorted(map(float, readings.values()))
    raise UnreadableError(f"which could mean {large:g} or {small:g}. Write it without a thousands separator")


def looks_numeric(cell: object) -> bool:
    """Whether a cell holds a number, or was plainly meant to."""
    if isinstance(cell, str):
        try:
            parse_number(cell, frozenset("."))
        except UnreadableError:
            return cell == UNSAVED or cell.strip().upper() in ERRORS
        return True
    return isinstance(cell, CellError) or (hasattr(cell, "__float__") and not isinstance(cell, bool) and cell == cell)
