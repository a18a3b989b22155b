"""The functions that rearrange arrays."""

from collections import Counter
from collections.abc import Sequence

from xlinv.tables.text.values import CellError
from xlinv.xlsx.file.grid import Array, Scalar
from xlinv.xlsx.language.calls import Step
from xlinv.xlsx.language.evaluator import Evaluator, Form
from xlinv.xlsx.language.functions.choices import MANY
from xlinv.xlsx.language.syntax import Node, Omitted
from xlinv.xlsx.language.values import (
    Value,
    as_array,
    check_size,
    check_text_order,
    part,
    require,
    shape,
    sort_key,
    to_integer,
    to_logical,
    to_number,
    transposed,
    trust,
)


def _turned(array: Array, is_turned: bool) -> Array:
    return transposed(array) if is_turned else array


def _cells(array: Array) -> list[Scalar]:
    return [cell for row in array for cell in row]


def _integers(at: Evaluator, node: Node | None) -> Step[list[int]]:
    if node is None or isinstance(node, Omitted):
        return [1]
    require(1 in shape(array := (yield from at.array(node))))
    return list(map(to_integer, _cells(array)))


def _transpose(at: Evaluator, source: Node) -> Step[Value]:
    return transposed((yield from at.array(source)))


def _filter(at: Evaluator, source: Node, include: Node, if_empty: Node | None = None) -> Step[Value]:
    array, wanted = (yield from at.array(source)), (yield from at.array(include))
    is_by_column = shape(wanted) != (len(array), 1)
    require(not is_by_column or shape(wanted) == (1, len(array[0])))
    lines = zip(_turned(array, is_by_column), _cells(wanted), strict=True)
    if kept := [line for line, is_wanted in lines if to_logical(is_wanted)]:
        return _turned(kept, is_by_column)
    return CellError.CALC if if_empty is None or isinstance(if_empty, Omitted) else (yield from at.whole(if_empty))


def _sorted(lines: Array, keys: Sequence[tuple[list[Scalar], int]]) -> Array:
    places = list(range(len(lines)))
    for cells, order in reversed(keys):
        require(order in (1, -1))
        ranks = list(map(sort_key, cells))
        trust(len({cell for cell in cells if isinstance(cell, CellError)}) < 2, "an order of several kinds of error")
        places.sort(key=ranks.__getitem__, reverse=order < 0)
        check_text_order([cells[place] for place in places])
        places.sort(key=[cell is None for cell in cells].__getitem__)  # Blanks come last either way.
    return [lines[place] for place in places]


def _sort(at: Evaluator, source: Node, *options: Node) -> Step[Value]:
    by, order, direction = (*options, None, None, None)[:3]
    is_by_column = to_logical((yield from at.single(direction)))
    lines = _turned((yield from at.array(source)), is_by_column)
    places, orders = (yield from _integers(at, by)), (yield from _integers(at, order))
    require(all(1 <= place <= len(lines[0]) for place in places) and len(orders) in (1, len(places)))
    pairs = zip(places, orders * len(places), strict=False)
    return _turned(_sorted(lines, [([line[n - 1] for line in lines], order) for n, order in pairs]), is_by_column)


def _sort_by(at: Evaluator, source: Node, *options: Node) -> Step[Value]:
    array, keys, shapes = (yield from at.array(source)), [], set()
    for by, order in zip(options[::2], (*options[1::2], None), strict=False):
        key = yield from at.array(by)
        keys.append((_cells(key), to_integer((yield from at.single(order, 1.0)))))
        shapes.add(shape(key))
    is_by_column = shapes != {(len(array), 1)}
    require(not is_by_column or shapes == {(1, len(array[0]))})
    return _turned(_sorted(_turned(array, is_by_column), keys), is_by_column)


def _unique(at: Evaluator, source: Node, direction: Node | None = None, once: Node | None = None) -> Step[Value]:
    is_by_column, is_once = to_logical((yield from at.single(direction))), to_logical((yield from at.single(once)))
    lines = _turned((yield from at.array(source)), is_by_column)
    keys = [tuple(cell if isinstance(cell, CellError) else sort_key(cell) for cell in line) for line in lines]
    firsts = dict(zip(reversed(keys), reversed(lines), strict=True))
    kept = [firsts[key] for key, count in Counter(keys).items() if count == 1 or not is_once]
    return _turned(kept, is_by_column) if kept else CellError.CALC


def _sequence(at: Evaluator, *nodes: Node) -> Step[Value]:
    numbers = [1.0] * 4
    for place, node in enumerate(nodes):
        numbers[place] = to_number((yield from at.single(node, 1.0)))
    height, width, start, step = int(numbers[0]), int(numbers[1]), numbers[2], numbers[3]
    require(height >= 0 and width >= 0)
    require(height and width, CellError.CALC)
    check_size(height, width)
    return [[start + (row * width + column) * step for column in range(width)] for row in range(height)]


def _cutting(*, is_kept: bool) -> Form:
    def evaluate(at: Evaluator, source: Node, rows: Node, columns: Node | None = None) -> Step[Value]:
        table, spans = (yield from at.table(source)), []
        for node, length in zip((rows, columns), shape(table), strict=True):
            count = to_integer((yield from at.single(node, float(length * is_kept))))
            spans.append(range(length)[slice(count) if is_kept == (count >= 0) else slice(count, None)])
        require(all(spans), CellError.CALC)
        return part(table, *spans)

    return Form(2, 3, evaluate)


def _choosing(*, is_by_column: bool) -> Form:
    def evaluate(at: Evaluator, source: Node, *nodes: Node) -> Step[Value]:
        lines, places = _turned((yield from at.array(source)), is_by_column), []
        for node in nodes:
            places += yield from _integers(at, node)
        require(all(0 < abs(place) <= len(lines) for place in places))
        check_size(len(places), len(lines[0]))
        return _turned([lines[place - (place > 0)] for place in places], is_by_column)

    return Form(2, MANY, evaluate)


def _stacking(*, is_sideways: bool) -> Form:
    def evaluate(at: Evaluator, *nodes: Node) -> Step[Value]:
        lines: Array = []
        for node in nodes:
            lines += _turned(as_array(at.read((yield from at.whole(node)))), is_sideways)
            check_size(len(lines), length := max(map(len, lines)))
        gap: list[Scalar] = [CellError.NA]
        return _turned([line + gap * (length - len(line)) for line in lines], is_sideways)

    return Form(1, MANY, evaluate)


def _flattening(*, to_column: bool) -> Form:
    def evaluate(at: Evaluator, source: Node, ignore: Node | None = None, direction: Node | None = None) -> Step[Value]:
        ignored = to_integer((yield from at.single(ignore)))
        require(0 <= ignored <= 3)
        cells = _cells(_turned((yield from at.array(source)), to_logical((yield from at.single(direction)))))
        kept = [c for c in cells if not (ignored & 1 and c is None) and not (ignored & 2 and isinstance(c, CellError))]
        return _turned([kept], to_column) if kept else CellError.CALC

    return Form(1, 3, evaluate)


def _wrapping(*, is_by_column: bool) -> Form:
    def evaluate(at: Evaluator, source: Node, length: Node, padding: Node | None = None) -> Step[Value]:
        array, count = (yield from at.array(source)), to_integer((yield from at.single(length)))
        gap = yield from at.single(padding, CellError.NA)
        require(1 in shape(array))
        require(count >= 1, CellError.NUM)
        cells = _cells(array)
        trust(count <= len(cells), "wrapping at more than the whole length")
        cells += [gap] * (-len(cells) % count)
        return _turned([cells[start : start + count] for start in range(0, len(cells), count)], is_by_column)

    return Form(2, 3, evaluate)


def _expand(
    at: Evaluator, source: Node, rows: Node, columns: Node | None = None, padding: Node | None = None
) -> Step[Value]:
    array = yield from at.array(source)
    height = to_integer((yield from at.single(rows, float(len(array)))))
    width = to_integer((yield from at.single(columns, float(len(array[0])))))
    gap = yield from at.single(padding, CellError.NA)
    require(height >= len(array) and width >= len(array[0]))
    check_size(height, width)
    return [row + [gap] * (width - len(row)) for row in array + [[]] * (height - len(array))]


FORMS = {
    "WRAPROWS": _wrapping(is_by_column=False),
    "WRAPCOLS": _wrapping(is_by_column=True),
    "EXPAND": Form(2, 4, _expand),
    "TRANSPOSE": Form(1, 1, _transpose),
    "FILTER": Form(2, 3, _filter),
    "SORT": Form(1, 4, _sort),
    "SORTBY": Form(2, MANY, _sort_by),
    "UNIQUE": Form(1, 3, _unique),
    "SEQUENCE": Form(1, 4, _sequence),
    "TAKE": _cutting(is_kept=True),
    "DROP": _cutting(is_kept=False),
    "CHOOSECOLS": _choosing(is_by_column=True),
    "CHOOSEROWS": _choosing(is_by_column=False),
    "HSTACK": _stacking(is_sideways=True),
    "VSTACK": _stacking(is_sideways=False),
    "TOCOL": _flattening(to_column=True),
    "TOROW": _flattening(to_column=False),
}
