"""Cells that hold more than a number, as the trade writes them: packs, price breaks, lists, weekdays, yes and no."""

import re
from contextlib import suppress
from itertools import pairwise
from typing import Any

from xlinv.model.inputs import Kind
from xlinv.tables.text.numbers import Marks, UnreadableError, decimal_marks, parse_number
from xlinv.tables.text.units import NEEDS, PACKS
from xlinv.tables.text.values import as_text
from xlinv.tables.vocabulary import entries, names_in_turn

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

_YES, _NO = frozenset(entries("words", "yes")), frozenset(entries("words", "no"))
DAY_NAMES = names_in_turn("weekdays", 7)
_WHOLE_WEEKS = {"daily": 7, "every day": 7, "all": 7, "weekdays": 5}

_CONTENTS = r"\d+(?:[.,]\d+)?\s*(?:[^\W\dx]+\.?(?: [^\W\d]+\.?)*|#)|#\d+"  # "340g", "1 GAL", "5#", "#10"
_PACKS = tuple(
    re.compile(pattern)
    for pattern in (
        rf"(\d+)\s*(?:[x×*/]|pk|ct)\s*(?:{_CONTENTS})",
        r"(\d+)\s*[x×*]\s*1?",
        rf"(?:{_CONTENTS})\s*[x×*]\s*(\d+)",
        r"(\d+)[\s-]*(?:ct|cnt|count|pk|er|stk|st)\.?",
        r"(?:[x×]|(?:case|box|pack|tray|carton) of|cs)\s*(\d+)",
    )
)
_BY_THE_PACK = re.compile(f"({'|'.join(sorted(PACKS))})")


def parse_flag(cell: object) -> float:
    word = re.sub(r"(?<=^[01])[.,]0+$", "", as_text(cell).casefold())
    if word not in _YES | _NO:
        raise UnreadableError(f"but must be {NEEDS[Kind.FLAG]}")
    return float(word in _YES)


def parse_pack(text: str) -> float | None:
    """The units in a pack as wholesalers write it: "12 x 340g", "6/1 GAL", "24ct". `None` for any other text."""
    text = " ".join(text.casefold().split())
    if nested := re.fullmatch(rf"(\d+) ?[x×*/] ?(\d+) ?(?:[x×*/] ?(?:{_CONTENTS}))?", text):
        outer, inner = int(nested[1]), int(nested[2])
        if inner > 1:
            raise UnreadableError(f"which could be {outer} or {outer * inner} of what you sell. Write that number")
        return float(outer)
    return next((float(found[1]) for pack in _PACKS if (found := pack.fullmatch(text))), None)


def parse_endings(text: str, marks: Marks) -> tuple[float, ...] | None:
    """Several price endings, smallest first. `None` for one number, and for text that is no such list."""
    with suppress(UnreadableError):
        parse_number(text, marks)
        return None
    with suppress(UnreadableError):
        parts = _parts(text.replace("/", "|"))
        return tuple(sorted(set(_numbers(parts, marks)))) if len(parts) > 1 else None
    return None


def parse_list_input(cell: object, kind: Kind, marks: Marks) -> tuple[Any, ...]:
    """A cell of one of the `LIST_KINDS`."""
    text = as_text(cell)
    if kind is Kind.BREAKS and (pack := _BY_THE_PACK.search(text.casefold())):
        raise UnreadableError(f"which is by the {pack[1]}. Write plain numbers, in the unit that the price is for")
    try:
        if kind is Kind.BREAKS:
            return _breaks(text, marks)
        return _weekdays(text) if kind is Kind.WEEKDAYS else _week_weights(text, marks)
    except ValueError:
        raise UnreadableError(f"but must be {NEEDS[kind]}") from None


def list_text(entry: Any, kind: Kind) -> str:
    """A list as it would be typed."""
    if kind is Kind.BREAKS:
        return ", ".join(f"{size:.15g}: {cost!r}" for size, cost in entry)
    if kind is Kind.WEEKDAYS:
        return ", ".join(name for name, is_on in zip(WEEKDAYS, entry, strict=True) if is_on)
    return ", ".join(f"{number:.15g}" for number in entry)


def _parts(text: str) -> list[str]:
    """The entries of a list. Beside another separator, a comma between digits belongs to its number."""
    separator = r"[;|\n]|,\s" if re.search(r"[;|\n]|,\s", text) else "," if " " not in text else r"\s"
    return [entry for part in re.split(separator, text) if (entry := part.strip())]


def _numbers(texts: list[str], marks: Marks) -> list[float]:
    own = decimal_marks(texts) or marks
    parsed = [parse_number(text, own) for text in texts]
    if any(number < 0 or unit.days or unit.percent for number, unit in parsed):
        raise UnreadableError("which holds a number that is negative or has a unit")
    return [number * unit.scale for number, unit in parsed]


def _breaks(text: str, marks: Marks) -> tuple[tuple[float, float], ...]:
    joined = re.sub(r"\s*\+?\s*[:@]\s*", ":", re.sub(r"\s*([$£€])\s*(?=\d)|(?<=\d) ([$£€])", r"\1\2", text))
    pairs = [part.split(":") for part in ([joined] if joined.count(":") == 1 else _parts(joined))]
    numbers = _numbers([number for size, cost in pairs for number in (size, cost)], marks)
    breaks = sorted(set(zip(numbers[::2], numbers[1::2], strict=True)))
    if any(size == larger for (size, _), (larger, _) in pairwise(breaks)) or not all(numbers[1::2]):
        raise UnreadableError("but each order size needs one unit cost, above 0")
    return tuple(breaks)


def _weekdays(text: str) -> tuple[float, ...]:
    text = " ".join(text.casefold().split())
    days = set(range(_WHOLE_WEEKS.get(text, 0)))
    spans = re.findall(r"[\w-]+", re.sub(r"\band\b", ",", re.sub(r"\.? ?(?:[-–]|\b(?:to|bis)\b) ?", "-", text)))
    for span in () if days else spans:
        first, *rest = map(_weekday, span.split("-"))
        (last,) = rest or [first]
        days |= {(first + ahead) % 7 for ahead in range((last - first) % 7 + 1)}
    if not days:
        raise ValueError(text)
    return tuple(float(day in days) for day in range(7))


def _weekday(word: str) -> int:
    (day,) = (day for day, names in enumerate(DAY_NAMES) if len(word) > 1 and f" {word}" in f" {names}")
    return day


def _week_weights(text: str, marks: Marks) -> tuple[float, ...]:
    weights = _numbers([part.removesuffix("%") for part in _parts(text)], marks)
    if len(weights) != len(WEEKDAYS) or not any(weights):
        raise ValueError(text)
    return tuple(weights)
