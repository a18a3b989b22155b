"""Lookups. Once the position is found, the cell there is taken as it is, even a blank or an error."""

from xlinv.tables.text.values import CellError
from xlinv.xlsx.file.areas import Area
from xlinv.xlsx.file.grid import Array, Scalar
from xlinv.xlsx.language.calls import Step
from xlinv.xlsx.language.evaluator import Evaluator, Form
from xlinv.xlsx.language.functions.matching import MATCH, MODERN_MATCH, NOT_FOUND
from xlinv.xlsx.language.syntax import Constant, Node, Omitted
from xlinv.xlsx.language.values import (
    Data,
    Value,
    as_array,
    mapped,
    part,
    require,
    shape,
    to_integer,
    to_logical,
    to_value,
    trust,
)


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
    if isinstance(first, Constant):  # Even {1} picks one cell, and not a whole row.
        row = first.value
    column: Data = (yield from at.data(second)) if second else None
    height, width = shape(table)
    if height == 1 and second is None:
        row, column = None, row
    require(isinstance(row, list) or to_integer(row) >= 0)
    require(second or 1 in (height, width) or not isinstance(table, Area), CellError.REF)
    if not isinstance(row, list) and not isinstance(column, list):
        return _slice(table, to_integer(row), to_integer(column))
    at.has_mapped = True
    return mapped(lambda row, column: _cell(at, table, to_integer(row) or 1, to_integer(column) or 1), row, column)


def _classic_match(at: Evaluator, key: Node, source: Node, kind: Node | None = None) -> Step[Value]:
    wanted, among = (yield from at.data(key)), (yield from at.table(source, is_forced=False))
    require(1 in shape(among), CellError.NA)
    how = (yield from at.data(kind)) if kind else 1.0
    return mapped(_position, (at.apply("MATCH", MATCH, [wanted, among, how])))


def _lookup_by(*, is_row: bool) -> Form:
    def evaluate(at: Evaluator, key: Node, source: Node, number: Node, is_sorted: Node | None = None) -> Step[Value]:
        wanted, table = (yield from at.data(key)), (yield from at.table(source, is_forced=False))
        line = yield from at.data(number)
        trust(not isinstance(wanted, list) or not isinstance(line, list), "a lookup of an array in several columns")
        trust(not isinstance(table, list) or shape(table) != (1, 1), "a lookup in a single value")
        kind = float(is_sorted is None or to_logical((yield from at.single(is_sorted))))
        found = at.apply("MATCH", MATCH, [wanted, _line(table, 1, is_row=is_row), kind])

        def pick(found: Scalar, line: Scalar) -> Scalar:
            to_value(found)
            number = to_integer(line)
            place = int(_position(found)), number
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

    return mapped(pick, (at.apply("MATCH", MATCH, [wanted, among, 1.0])))


def _search(at: Evaluator, key: Node, among: Area | Array, *options: Node) -> Step[Data]:
    require(1 in shape(among))
    kind, direction = (*options, None, None)[:2]
    arguments = [(yield from at.data(key)), among, (yield from at.single(kind, 0.0))]
    return at.apply("XMATCH", MODERN_MATCH, [*arguments, (yield from at.single(direction, 1.0))])


def _xmatch(at: Evaluator, key: Node, source: Node, *options: Node) -> Step[Value]:
    return mapped(_position, (yield from _search(at, key, (yield from at.table(source)), *options)))


def _xlookup(at: Evaluator, key: Node, source: Node, result: Node, *options: Node) -> Step[Value]:
    among, results = (yield from at.table(source)), (yield from at.table(result))
    is_row = shape(among)[1] > 1 or (shape(among)[0] == 1 < shape(results)[0])
    require(shape(among)[is_row] == shape(results)[is_row])
    found = yield from _search(at, key, among, *options[1:])
    has_fallback = options and not isinstance(options[0], Omitted)
    if not isinstance(found, list):
        if found == NOT_FOUND:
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
