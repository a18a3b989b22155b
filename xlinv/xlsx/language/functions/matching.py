"""Where a value is in a list, counted from 1. Not at all is 0."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

from xlinv.tables.text.values import quoted
from xlinv.xlsx.file.grid import Scalar
from xlinv.xlsx.language.blocks import Block, Classifier
from xlinv.xlsx.language.functions.declaration import Function
from xlinv.xlsx.language.functions.patterns import has_wildcards, regular, wildcards
from xlinv.xlsx.language.values import as_shown, check_text_order, folded, require, trust

NOT_FOUND = 0


class Ranking(NamedTuple):
    """The cells of one type in a list."""

    keys: list[Any]
    """In rising order."""
    places: list[int]
    is_rising: bool
    is_falling: bool


def _key(cell: Scalar) -> Any:
    """Unlike a comparison, a lookup tells numbers apart by their last bit."""
    return cell if type(cell) is float else folded(cell) if isinstance(cell, str) else (cell,)


def _spelling(cell: Scalar) -> Any:
    """Where wildcards may stand, ß is not ss."""
    return cell.lower() if isinstance(cell, str) else _key(cell)


def _exact(wanted: Scalar, among: Block, key: Classifier = _key, *, is_last: bool = False) -> int:
    place = among.find(key, key(wanted), is_last=is_last)
    trust(not (wanted is None and is_last and among.blanks_cut), "a search for the last blank past the end of the data")
    return NOT_FOUND if place is None else place + 1


def _fitting(fits: Callable[[str], object], among: Block, *, is_last: bool = False) -> int:
    places = list(enumerate(among.cells, 1))
    return next((at for at, cell in places[:: -1 if is_last else 1] if isinstance(cell, str) and fits(cell)), NOT_FOUND)


def _like(wanted: Scalar, among: Block, *, is_last: bool = False) -> int:
    if not isinstance(wanted, str) or not has_wildcards(wanted):
        return _exact(wanted, among, _spelling, is_last=is_last)
    pattern = wildcards(wanted)
    return _fitting(lambda text: pattern.match(text.lower()), among, is_last=is_last)


def _ranking(wanted: Scalar, among: Block) -> Ranking:
    def find() -> Ranking:
        cells: list[Any] = [(_key(cell), at) for at, cell in enumerate(among.cells, 1) if type(cell) is type(wanted)]
        steps = [(first, second) for (first, _), (second, _) in pairwise(cells)]
        cells.sort()
        check_text_order(keys := [key for key, _ in cells])
        return Ranking(keys, [at for _, at in cells], all(a <= b for a, b in steps), all(a >= b for a, b in steps))

    ranking = among.memory.recall((Ranking, type(wanted)), find)
    at = bisect_left(ranking.keys, _key(wanted))
    for near in ranking.keys[max(at - 1, 0) : at + 2]:
        check_text_order([near, wanted])
        is_close = isinstance(wanted, float) and near != wanted and as_shown(near) == as_shown(wanted)
        trust(not is_close, "an approximate lookup among numbers that all but equal each other")
    return ranking


def _match(wanted: Scalar, among: Block, kind: float) -> int:
    if wanted is None:  # Unlike XMATCH, which looks for a blank.
        trust(not among.count("", _key), "a lookup of a blank among empty texts")
        wanted = 0.0
    if not kind:
        trust(not isinstance(wanted, str) or len(wanted) < 256, "a lookup of so long a text")
        return _like(wanted, among)
    keys, places, is_rising, is_falling = _ranking(wanted, among)
    if kind > 0 and keys and _key(wanted) > keys[-1]:
        return (among.find(type, type(wanted), is_last=True) or 0) + 1  # The last of its type, in any order.
    # What Excel's binary search finds in a list that is out of order is an accident.
    trust(
        is_rising if kind > 0 else is_falling, f"an approximate lookup of {quoted(wanted)} in a list that is not sorted"
    )
    if kind > 0:
        at = bisect_right(keys, _key(wanted))
        return places[at - 1] if at else NOT_FOUND
    at = bisect_left(keys, _key(wanted))
    trust(len(keys) < at + 2 or keys[at] != keys[at + 1], "an approximate lookup in a falling list with repeats")
    return places[at] if at < len(keys) else NOT_FOUND


def _modern_match(wanted: Scalar, among: Block, kind: float, direction: float) -> int:
    require(kind in (0, 1, -1, 2, 3) and direction in (1, -1, 2, -2) and (kind < 2 or abs(direction) == 1))
    is_last = direction == -1
    if kind == 3:
        trust(isinstance(wanted, str) or not among.count(type(wanted)), "a regular expression that is not text")
        return _fitting(regular(wanted).search, among, is_last=is_last) if isinstance(wanted, str) else NOT_FOUND
    if kind == 2:
        return _like(wanted, among, is_last=is_last)
    if abs(direction) == 2:
        _check_sorted(wanted, among, is_rising=direction > 0)
    found = _exact(wanted, among, is_last=is_last)
    if kind and not found:
        found = _nearest(wanted, among, is_larger=kind > 0, is_last=is_last)
    if found and abs(direction) == 2:
        trust(
            among.count(_key(among.strip.cells[among.start + found - 1]), _key) == 1,
            "a binary search with repeats",
        )
    return found


def _check_sorted(wanted: Scalar, among: Block, *, is_rising: bool) -> None:
    ranking, blank = _ranking(wanted, among), among.find(type, type(None))
    is_whole = len(ranking.keys) == (blank if blank is not None and is_rising else among.size)
    is_uniform = is_whole and len(ranking.keys) + among.count(type(None)) == among.size
    trust(
        is_uniform and (ranking.is_rising if is_rising else ranking.is_falling),
        "a binary search in a list that is not sorted",
    )


def _nearest(wanted: Scalar, among: Block, *, is_larger: bool, is_last: bool) -> int:
    trust(isinstance(wanted, float | str), "the nearest match to anything but a number or a text")
    keys = _ranking(wanted, among).keys
    at = bisect_left(keys, _key(wanted)) - (not is_larger)
    if 0 <= at < len(keys):
        return _exact(keys[at], among, is_last=is_last)
    # Cells of other types count as larger than every number, and numbers as smaller than every text.
    has_more = len(keys) < among.size if is_larger else isinstance(wanted, str) and among.count(float)
    trust(not has_more, "the nearest match among values of another type")
    return NOT_FOUND


MATCH = Function("vRn", _match, counts_blanks_as_zero=True)
MODERN_MATCH = Function("vRnn", _modern_match, counts_blanks_as_zero=True)
