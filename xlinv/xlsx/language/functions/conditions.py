"""SUMIFS and its like.

The rows are narrowed down step by step: to a group by the equalities, by each other criterion in turn, and last to a
run of the rows sorted by a column whose bounds vary. Each step is remembered for the next formula of the column.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache, partial
from itertools import compress, count
from operator import add
from typing import Any

from xlinv.tables.text.values import CellError
from xlinv.xlsx.file.grid import Scalar
from xlinv.xlsx.language.blocks import FEW_CELLS, Block, Strip
from xlinv.xlsx.language.functions.aggregates import extreme
from xlinv.xlsx.language.functions.criteria import Criterion, criterion, key
from xlinv.xlsx.language.functions.declaration import Function
from xlinv.xlsx.language.values import Doubt, Failed, as_shown, require

_FEW_BOUNDS = 8


class Groups:
    """The rows of some blocks, by their keys in the first `count`. It grows with their strips."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._start = self._stop = 0
        self._groups: dict[tuple[Hashable, ...], tuple[list[int], list[Strip]]] = {}

    def selected(self, blocks: Sequence[Block], keys: tuple[Hashable, ...] = ()) -> list[Block]:
        """The cells of the other blocks, in the rows with these keys."""
        first = blocks[0]
        if not self._start <= first.start <= self._stop or not self._groups:
            self._start = self._stop = first.start
            self._groups = {}
        if self._stop < first.stop:
            self._add([block.strip.cells[block.start + self._stop - first.start : block.stop] for block in blocks])
            self._stop = first.stop
        places, strips = self._groups.get(keys) or ([], [Strip([]) for _ in blocks[self._count :]])
        start, stop = bisect_left(places, first.start), bisect_left(places, first.stop)
        return [strip.block(start, stop) for strip in strips]

    def _add(self, columns: list[list[Scalar]]) -> None:
        key_of = lru_cache(maxsize=None, typed=True)(key)
        all_keys = zip(*(map(key_of, column) for column in columns[: self._count]), strict=True)
        for place, (keys, *cells) in enumerate(zip(all_keys, *columns[self._count :], strict=True), self._stop):
            places, strips = self._group(keys, len(cells))
            places.append(place)
            for strip, cell in zip(strips, cells, strict=True):
                strip.cells.append(cell)

    def _group(self, keys: tuple[Hashable, ...], width: int) -> tuple[list[int], list[Strip]]:
        if keys not in self._groups:
            self._groups[keys] = [], [Strip([]) for _ in range(width)]
        return self._groups[keys]


class Filter(Groups):
    """The one group of the rows that meet some criteria in the first block."""

    def __init__(self, tests: Sequence[Criterion]) -> None:
        super().__init__(1)
        self._tests = tests

    def _add(self, columns: list[list[Scalar]]) -> None:
        kept = _verdicts(columns[0], self._tests)
        places, strips = self._group((), len(columns) - 1)
        places += compress(count(self._stop), kept)
        for strip, column in zip(strips, columns[1:], strict=True):
            strip.cells += compress(column, kept)


def _verdicts(cells: list[Scalar], tests: Sequence[Criterion]) -> list[bool]:
    return list(map(lru_cache(maxsize=None, typed=True)(lambda cell: all(t.is_met_by(cell) for t in tests)), cells))


def _selected(values: Block, conditions: list[tuple[Block, Criterion]]) -> Block:
    """The cells of `values` in the rows that meet the conditions."""
    equalities = [(block, test) for block, test in conditions if test.is_equality]
    blocks, tests = {values.key: values}, defaultdict(list)
    for block, test in conditions:
        if not test.is_equality:
            blocks[block.key] = block
            tests[list(blocks).index(block.key)].append(test)
    columns = list(blocks.values())
    varying = [at for at in tests if _has_varying_bounds(columns[at], tests[at])]
    if equalities:
        both, keys = [*(block for block, _ in equalities), *columns], tuple(key(test.wanted) for _, test in equalities)
        columns = _kept(both, len(keys), partial(Groups, len(keys))).selected(both, keys)
    for at in sorted(tests.keys() - varying[-1:], key=varying.__contains__):
        both = [columns[at], *columns]
        columns = _kept(both, tuple(tests[at]), partial(Filter, tests[at])).selected(both)
    return _between(columns[0], columns[varying[-1]], tests[varying[-1]]) if varying else columns[0]


def _kept(blocks: list[Block], purpose: Hashable, make: Callable[[], Groups]) -> Groups:
    """The same for all blocks that lie side by side in the same strips."""
    layout = tuple((block.strip.number, block.start - blocks[0].start) for block in blocks)
    return blocks[0].strip.memory.recall((purpose, layout), make)


def _has_varying_bounds(block: Block, tests: list[Criterion]) -> bool:
    """The first few bounds on a column are taken for constants, such as ">0"."""
    if not all(test.is_bound for test in tests):
        return False
    constants: set[tuple[Criterion, ...]] = block.strip.memory.recall("bounds", set)
    if len(constants) < _FEW_BOUNDS:
        constants.add(tuple(tests))
    return tuple(tests) not in constants


def _between(values: Block, tested: Block, bounds: list[Criterion]) -> Block:
    if values.size <= FEW_CELLS:
        return Block.column(list(compress(values.cells, _verdicts(tested.cells, bounds))))

    def in_order() -> tuple[list[float], Strip]:
        rows = sorted((as_shown(cell), at) for at, cell in enumerate(tested.cells) if type(cell) is float)
        return [number for number, _ in rows], values.taken([at for _, at in rows]).strip

    numbers, strip = tested.memory.recall((_between, values.key), in_order)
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
