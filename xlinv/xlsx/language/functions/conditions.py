"""SUMIFS and its like.

The rows are narrowed down step by step: to a group by the equalities, by each other criterion in turn, and last to a
run of the rows sorted by a column with bounds. Each step is remembered for the next formula of the column.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Hashable, Sequence
from itertools import compress
from operator import add
from typing import Any

from xlinv.tables.text.values import CellError
from xlinv.xlsx.file.grid import Scalar
from xlinv.xlsx.language.blocks import FEW_CELLS, Block, Strip
from xlinv.xlsx.language.functions.aggregates import extreme
from xlinv.xlsx.language.functions.criteria import Criterion, criterion, key
from xlinv.xlsx.language.functions.declaration import Function
from xlinv.xlsx.language.values import Doubt, Failed, as_shown, require


class Groups:
    """The rows of some blocks, by their keys in the first `count`. It grows with their strips."""

    def __init__(self, blocks: Sequence[Block], count: int) -> None:
        self._count = count
        self._start = self._stop = blocks[0].start
        self._groups: dict[tuple[Hashable, ...], tuple[list[int], list[Strip]]] = {}

    def selected(self, blocks: Sequence[Block], keys: tuple[Hashable, ...]) -> list[Block]:
        """The cells of the other blocks, in the rows with these keys."""
        first = blocks[0]
        if not self._start <= first.start <= self._stop:
            self._start = self._stop = first.start
            self._groups = {}
        if self._stop < first.stop:
            self._add([block.strip.cells[block.start + self._stop - first.start : block.stop] for block in blocks])
        places, strips = self._groups.get(keys) or ([], [Strip([]) for _ in blocks[self._count :]])
        start, stop = bisect_left(places, first.start), bisect_left(places, first.stop)
        return [strip.block(start, stop) for strip in strips]

    def _add(self, columns: list[list[Scalar]]) -> None:
        all_keys = zip(*(map(key, column) for column in columns[: self._count]), strict=True)
        for keys, *cells in zip(all_keys, *columns[self._count :], strict=True):
            if keys not in self._groups:
                self._groups[keys] = [], [Strip([]) for _ in cells]
            places, strips = self._groups[keys]
            places.append(self._stop)
            for strip, cell in zip(strips, cells, strict=True):
                strip.cells.append(cell)
            self._stop += 1


def _selected(values: Block, conditions: list[tuple[Block, Criterion]]) -> Block:
    """The cells of `values` in the rows that meet the conditions."""
    rest = [condition for condition in conditions if values.size <= FEW_CELLS or not condition[1].is_equality]
    columns = list(dict.fromkeys([values, *(block for block, _ in rest)]))
    tests: dict[int, list[Criterion]] = {}
    for block, test in rest:
        tests.setdefault(columns.index(block), []).append(test)
    bounded = _most_varied({at: columns[at] for at in tests}, tests) if values.size > FEW_CELLS else None
    if equalities := [condition for condition in conditions if condition not in rest]:
        blocks = [*(block for block, _ in equalities), *columns]
        layout = len(equalities), *((block.strip, block.start - blocks[0].start) for block in blocks)
        groups = blocks[0].strip.memory.recall(layout, lambda: Groups(blocks, len(equalities)))
        columns = groups.selected(blocks, tuple(key(test.wanted) for _, test in equalities))
    for at in tests.keys() - {bounded}:
        columns = _filtered(columns, at, tests[at])
    if bounded is None:
        return columns[0]
    if columns[0].size <= FEW_CELLS:
        return _filtered(columns, bounded, tests[bounded])[0]
    return _between(columns[0], columns[bounded], tests[bounded])


def _most_varied(blocks: dict[int, Block], tests: dict[int, list[Criterion]]) -> int | None:
    """Of the columns with bounds alone, the one whose bounds differ most from formula to formula."""
    seen: dict[int, set[tuple[Criterion, ...]]] = {}
    for at, block in blocks.items():
        if all(test.is_bound for test in tests[at]):
            seen[at] = block.memory.recall("bounds", set)
            seen[at].add(tuple(tests[at]))
    return max(seen, key=lambda at: len(seen[at]), default=None)


def _filtered(columns: list[Block], at: int, tests: list[Criterion]) -> list[Block]:
    def find() -> list[Block]:
        kinds = list(zip(cells := columns[at].cells, map(type, cells), strict=True))
        verdicts = {kind: all(test.is_met_by(kind[0]) for test in tests) for kind in dict.fromkeys(kinds)}
        kept = list(map(verdicts.__getitem__, kinds))
        return [Block.column(list(compress(column.cells, kept))) for column in columns]

    return find() if columns[at].size <= FEW_CELLS else columns[at].memory.recall((*tests, *columns), find)


def _between(values: Block, tested: Block, bounds: list[Criterion]) -> Block:
    def in_order() -> tuple[list[float], Strip]:
        rows = sorted((as_shown(cell), at) for at, cell in enumerate(tested.cells) if type(cell) is float)
        return [number for number, _ in rows], values.taken([at for _, at in rows]).strip

    numbers, strip = tested.memory.recall((_between, values), in_order)
    start, stop = 0, len(numbers)
    for bound in bounds:
        wanted: Any = bound.wanted
        place = (bisect_left if bound.sign in ("<", ">=") else bisect_right)(numbers, as_shown(wanted))
        start, stop = (start, min(stop, place)) if "<" in bound.sign else (max(start, place), stop)
    return strip.block(start, max(start, stop))


def _conditions(values: Block, operands: Sequence[Any]) -> list[tuple[Block, Criterion]]:
    require(all(block.shape == values.shape for block in operands[::2]))
    return [(block, criterion(given, block)) for block, given in zip(operands[::2], operands[1::2], strict=True)]


def _count(*operands: Any) -> int:
    conditions, first = _conditions(operands[0], operands), operands[0]
    blanks = first.blanks_cut if all(test.is_met_by(None) for _, test in conditions) else 0
    return int(_selected(first, conditions).size + blanks)


def _numbers_where(values: Block, *operands: Any) -> Block:
    selected = _selected(values, _conditions(values, operands))
    if error := selected.error:
        if selected.count(error, _error) < selected.count(CellError):
            raise Doubt("xlinv has no answer to which of several errors it gives")
        raise Failed(error)
    return selected


def _error(cell: Scalar) -> CellError | None:
    return cell if isinstance(cell, CellError) else None


def _total(selected: Block) -> float:
    return selected.fold(add) if selected.count(float) else 0.0


def _average(selected: Block) -> float:
    require(selected.count(float), CellError.DIV0)
    return _total(selected) / selected.count(float)


def _with_conditions(summary: Callable[[Block], float]) -> Function:
    return Function("RRc", lambda *operands: summary(_numbers_where(*operands)), repeated="Rc", needs_same_shapes=True)


def _with_condition(summary: Callable[[Block], float]) -> Function:
    def calculate(tested: Block, given: Scalar, values: Block | None = None) -> float:
        return summary(_numbers_where(values or tested, tested, given))

    return Function("Rc", calculate, optional="R", needs_same_shapes=True)


FUNCTIONS = {
    "COUNTIF": Function("Rc", _count),
    "COUNTIFS": Function("Rc", _count, repeated="Rc", needs_same_shapes=True),
    "COUNTBLANK": Function("R", lambda block: block.count(type(None)) + block.count("", key) + block.blanks_cut),
    "SUMIF": _with_condition(_total),
    "AVERAGEIF": _with_condition(_average),
    "SUMIFS": _with_conditions(_total),
    "AVERAGEIFS": _with_conditions(_average),
    "MINIFS": _with_conditions(lambda selected: extreme(min, selected)),
    "MAXIFS": _with_conditions(lambda selected: extreme(max, selected)),
}
