"""Lookups. The engine finds the position, and the cell there is then taken as it is, even a blank or an error."""

from itertools import pairwise

from xlinv.tables.text.values import CellError, quoted
from xlinv.xlsx.file.areas import Area
from xlinv.xlsx.file.grid import Array, Scalar
from xlinv.xlsx.language.evaluator import Evaluator, Form, Step
from xlinv.xlsx.language.functions.aggregates import numbers
from xlinv.xlsx.language.functions.blocks import Block
from xlinv.xlsx.language.functions.declaration import Function, trust
from xlinv.xlsx.language.functions.engine import Expression, call
from xlinv.xlsx.language.syntax import Node, Omitted
from xlinv.xlsx.language.values import (
    Data,
    Value,
    as_array,
    check_text_order,
    mapped,
    part,
    require,
    shape,
    to_integer,
    to_logical,
)

_NOT_FOUND = 0.0


def _is_blank(cell: Scalar) -> Scalar:
    return cell is None


def _lower_text(cell: Scalar) -> Scalar:
    return cell.lower() if isinstance(cell, str) else None


def _numbers(cells: list[Scalar]) -> list[float]:
    return [cell for cell in cells if type(cell) is float]


def _largest(cells: list[Scalar]) -> float:
    return max(_numbers(cells), default=float("-inf"))


def _is_rising(cells: list[Scalar]) -> bool:
    return all(first <= second for first, second in pairwise(_numbers(cells)))


def _is_falling(cells: list[Scalar]) -> bool:
    return all(first > second for first, second in pairwise(_numbers(cells)))


def _is_alphabetical(cells: list[Scalar]) -> bool:
    texts = [cell.lower() for cell in cells if isinstance(cell, str)]
    check_text_order(texts)
    return texts == sorted(texts)


def _last_in_alphabet(cells: list[Scalar]) -> str:
    return max((cell.lower() for cell in cells if isinstance(cell, str)), default="")


def _is_text(cell: Scalar) -> Scalar:
    return isinstance(cell, str)


def _is_number(cell: Scalar) -> Scalar:
    return type(cell) is float


def _found(position: Expression) -> Expression:
    return call("IFNA", position, _NOT_FOUND)


def _spelt(cell: Scalar) -> Scalar:
    return f"n{cell + 0.0!r}" if type(cell) is float else None


def _exactly(key: Scalar, among: Block) -> tuple[Scalar, Block]:
    """Numbers are matched by their digits, since the engine takes two that are within 1e-12 as equal."""
    return (_spelt(key), among.mapped(_spelt)) if isinstance(key, float) else (key, among)


def _are_apart(cells: list[Scalar]) -> bool:
    return all(second - first > 1e-11 for first, second in pairwise(sorted(set(_numbers(cells)))))


def _match(key: Scalar, among: Block, kind: float) -> Expression:
    key = 0.0 if key is None else key  # Unlike XMATCH, which looks for a blank.
    if not kind:
        trust(not isinstance(key, str) or len(key) < 256, "a lookup of so long a text")
        return _found(call("MATCH", *_exactly(key, among), 0.0))
    # What Excel's binary search finds in a list that is out of order is an accident.
    what = f"an approximate lookup of {quoted(key)} in a list that is not sorted"
    if isinstance(key, str):
        for cell in among.cells:
            check_text_order([cell, key])
        if kind > 0 and key.lower() > among.fact(_last_in_alphabet):
            return _found(call("XMATCH", True, among.mapped(_is_text), 0.0, -1.0))  # The last text, in any order.
        trust(kind > 0 and among.fact(_is_alphabetical), what)
        return _found(call("MATCH", key.lower(), among.mapped(_lower_text), 1.0))
    trust(isinstance(key, float), "an approximate lookup of TRUE or FALSE")
    assert isinstance(key, float)
    if kind > 0 and key >= among.fact(_largest) and (key > among.fact(_largest) or among.fact(_is_rising)):
        return _found(call("XMATCH", True, among.mapped(_is_number), 0.0, -1.0))  # The last number, in any order.
    trust(among.fact(_is_rising if kind > 0 else _is_falling), what)
    return _nearest(key, among, -1.0 if kind > 0 else 1.0, -1.0)


def _nearest(key: float, among: Block, side: float, direction: float) -> Expression:
    """Not the engine's own nearest match, which needs sorted data."""
    trust(among.fact(_are_apart), "an approximate lookup among numbers that all but equal each other")
    extreme, criterion = ("MAXIFS", f"<={key!r}") if side < 0 else ("MINIFS", f">={key!r}")
    formula = f"IF(COUNTIFS({{0}},{{1}})=0,0,XMATCH({extreme}({{0}},{{0}},{{1}}),{{0}},0,{{2}}))"
    return Expression(formula, (numbers(among), criterion, direction))


def _modern_match(key: Scalar, among: Block, kind: float, direction: float) -> Expression:
    require(kind in (0, 1, -1, 2) and direction in (1, -1, 2, -2))
    trust(abs(direction) == 1, "a lookup by binary search")
    if abs(kind) == 1:
        trust(isinstance(key, float), "the nearest match to anything but a number")
        assert isinstance(key, float)
        # Text and blanks count as larger than every number.
        is_all_numbers = among.strip.types == {float}
        trust(kind < 0 or is_all_numbers or key <= among.fact(_largest), "the next larger value above all numbers")
        return _nearest(key, among, kind, direction)
    if key is None:
        return _found(call("XMATCH", True, among.mapped(_is_blank), 0.0, direction))
    return _found(call("XMATCH", *_exactly(key, among), kind if isinstance(key, str) else 0.0, direction))


_MATCH = Function("vRn", _match, counts_blanks_as_zero=True)
_MODERN_MATCH = Function("vRnn", _modern_match, counts_blanks_as_zero=True)


def _position(found: Scalar) -> float:
    require(to_integer(found), CellError.NA)
    return float(to_integer(found))


def _cell(at: Evaluator, table: Area | Array, row: int, column: int) -> Scalar:
    """Counted from 1."""
    height, width = shape(table)
    require(row > 0 and column > 0)
    require(row <= height and column <= width, CellError.REF)
    return as_array(at.read(part(table, range(row - 1, row), range(column - 1, column))))[0][0]


def _slice(table: Area | Array, row: int, column: int) -> Value:
    """Counted from 1, with 0 for all."""
    height, width = shape(table)
    require(row >= 0 and column >= 0)
    require(row <= height and column <= width, CellError.REF)
    rows = range(row - 1, row) if row else range(height)
    found = part(table, rows, range(column - 1, column) if column else range(width))
    return found[0][0] if isinstance(found, list) and shape(found) == (1, 1) else found


def _line(table: Area | Array, number: int, *, is_row: bool) -> Area | Array:
    height, width = shape(table)
    one = range(number - 1, number)
    return part(table, one, range(width)) if is_row else part(table, range(height), one)


def _index(at: Evaluator, source: Node, first: Node, second: Node | None = None) -> Step[Value]:
    table = yield from at.table(source)
    row = yield from at.data(first)
    column: Data = (yield from at.data(second)) if second else None
    height, width = shape(table)
    if height == 1 and second is None:
        row, column = None, row
    require(second or 1 in (height, width) or not isinstance(table, Area), CellError.REF)
    if not isinstance(row, list) and not isinstance(column, list):
        return _slice(table, to_integer(row), to_integer(column))
    at.has_mapped = True
    return mapped(lambda row, column: _cell(at, table, to_integer(row) or 1, to_integer(column) or 1), row, column)


def _classic_match(at: Evaluator, key: Node, source: Node, kind: Node | None = None) -> Step[Value]:
    wanted, among = (yield from at.data(key)), (yield from at.table(source, is_forced=False))
    require(1 in shape(among), CellError.NA)
    how = (yield from at.data(kind)) if kind else 1.0
    return mapped(_position, (yield from at.apply("MATCH", _MATCH, [wanted, among, how])))


def _lookup_by(*, is_row: bool) -> Form:
    def evaluate(at: Evaluator, key: Node, source: Node, number: Node, is_sorted: Node | None = None) -> Step[Value]:
        wanted, table = (yield from at.data(key)), (yield from at.table(source, is_forced=False))
        line = yield from at.data(number)
        kind = float(is_sorted is None or to_logical((yield from at.single(is_sorted))))
        found = yield from at.apply("MATCH", _MATCH, [wanted, _line(table, 1, is_row=is_row), kind])

        def pick(found: Scalar, line: Scalar) -> Scalar:
            place = int(_position(found)), to_integer(line)
            return _cell(at, table, *(place[::-1] if is_row else place))

        return mapped(pick, found, line)

    return Form(3, 4, evaluate)


def _lookup(at: Evaluator, key: Node, source: Node, result: Node | None = None) -> Step[Value]:
    wanted, table = (yield from at.data(key)), (yield from at.table(source))
    height, width = shape(table)
    is_row = width > height
    among = _line(table, 1, is_row=is_row)
    results = (yield from at.table(result)) if result else _line(table, min(height, width), is_row=is_row)
    trust(sorted(shape(results)) == sorted(shape(among)), "LOOKUP in lists of different lengths")

    def pick(found: Scalar) -> Scalar:
        place = int(_position(found)), 1
        return _cell(at, results, *(place if shape(results)[1] == 1 else place[::-1]))

    return mapped(pick, (yield from at.apply("MATCH", _MATCH, [wanted, among, 1.0])))


def _search(at: Evaluator, key: Node, among: Area | Array, *options: Node) -> Step[Data]:
    require(1 in shape(among))
    kind, direction = (*options, None, None)[:2]
    arguments = [(yield from at.data(key)), among, (yield from at.single(kind, 0.0))]
    return (yield from at.apply("XMATCH", _MODERN_MATCH, [*arguments, (yield from at.single(direction, 1.0))]))


def _xmatch(at: Evaluator, key: Node, source: Node, *options: Node) -> Step[Value]:
    return mapped(_position, (yield from _search(at, key, (yield from at.table(source)), *options)))


def _xlookup(at: Evaluator, key: Node, source: Node, result: Node, *options: Node) -> Step[Value]:
    among, results = (yield from at.table(source)), (yield from at.table(result))
    is_row = shape(among)[1] > 1 or (shape(among)[0] == 1 < shape(results)[0])
    require(shape(among)[is_row] == shape(results)[is_row])
    found = yield from _search(at, key, among, *options[1:])
    has_fallback = options and not isinstance(options[0], Omitted)
    if not isinstance(found, list):
        if found == _NOT_FOUND:
            return (yield from at.value(options[0])) if has_fallback else CellError.NA
        return _slice(results, *((0, to_integer(found)) if is_row else (to_integer(found), 0)))

    def pick(found: Scalar, fallback: Scalar) -> Scalar:
        place = to_integer(found), 1
        return _cell(at, results, *(place[::-1] if is_row else place)) if place[0] else fallback

    return mapped(pick, found, (yield from at.single(options[0])) if has_fallback else CellError.NA)


FORMS = {
    "INDEX": Form(2, 3, _index),
    "MATCH": Form(2, 3, _classic_match),
    "VLOOKUP": _lookup_by(is_row=False),
    "HLOOKUP": _lookup_by(is_row=True),
    "LOOKUP": Form(2, 3, _lookup),
    "XMATCH": Form(2, 4, _xmatch),
    "XLOOKUP": Form(3, 6, _xlookup),
}
