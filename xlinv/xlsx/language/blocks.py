"""A range or an array as the argument of a function.

The formulas of a filled-down column read the same cells over and over. So cells are read once, into a strip, and
whatever is learnt of them is kept with it until one of them changes. `SUM(D$2:D9)` then costs one addition more than
the formula above it, and a lookup costs no search.

The garbage collector is paused meanwhile. So nothing that a strip remembers may refer to it, but only to its number.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from functools import reduce
from itertools import accumulate, chain, count, islice
from operator import add
from typing import Any, TypeVar

from xlinv.tables.text.values import CellError
from xlinv.xlsx.file import limits
from xlinv.xlsx.file.areas import Area
from xlinv.xlsx.file.grid import Array, Grid, Scalar
from xlinv.xlsx.language.values import check_size

T = TypeVar("T")
Classifier = Callable[[Scalar], Hashable]
Operation = Callable[[float, float], float]

FEW_CELLS = 32
"""So few are sooner gone through than looked up."""
_FEW_NUMBERS = 400
_MOST_STARTS = 16
_MOST_STRIPS = 8
_NUMBERS = count()
_FINEST = 1074
"""Every float is a whole number of halves to this power."""


class Memory(dict[object, Any]):
    """What was found lately. It forgets all when it is full."""

    def __init__(self, size: int) -> None:
        self._size = size

    def recall(self, key: object, find: Callable[[], T]) -> T:
        if key not in self:
            if len(self) >= self._size:
                self.clear()
            self[key] = find()
        found: T = self[key]
        return found


def _memories() -> tuple[Memory, Memory]:
    return Memory(16), Memory(2**17)


class Strip:
    """Cells, row after row. It only ever grows at its end, and its indexes catch up when they are used."""

    def __init__(self, cells: list[Scalar]) -> None:
        self.cells = cells
        self.number = next(_NUMBERS)
        self.memory = Memory(32)
        """For what stays true as it grows."""
        self.of_blocks = Memory(16)
        self._indexes: dict[Classifier, tuple[int, dict[Hashable, list[int]]]] = {}
        self._numbers: list[float] = []
        self._exact_sums = [0]
        self._running: dict[tuple[Operation, int], list[float]] = {}

    def block(self, start: int, stop: int, shape: tuple[int, int] | None = None) -> "Block":
        return Block(self, start, stop, shape or (stop - start, 1))

    def index(self, classify: Classifier) -> dict[Hashable, list[int]]:
        """The places of the cells of each class."""
        done, places = self._indexes.get(classify) or (0, defaultdict(list))
        if done < len(self.cells):
            for place, cell in enumerate(self.cells[done:], done):
                places[classify(cell)].append(place)
            self._indexes[classify] = len(self.cells), places
        return places

    def numbers(self) -> list[float]:
        places: Any = self.index(type).get(float, ())
        cells: list[Any] = self.cells
        self._numbers += [cells[place] for place in places[len(self._numbers) :]]
        return self._numbers

    def fold(self, operation: Operation, start: int, stop: int) -> float:
        """Of a run of its numbers, from left to right as Excel does it."""
        numbers = self.numbers()
        if stop - start > _FEW_NUMBERS and ((operation, start) in self._running or len(self._running) < _MOST_STARTS):
            results = self._running.setdefault((operation, start), [numbers[start]])
            results += islice(accumulate(numbers[start + len(results) : stop], operation, initial=results[-1]), 1, None)
            return results[stop - start - 1]
        if stop - start > _FEW_NUMBERS and operation is add:
            # Long ranges whose start moves. Exact sums can be subtracted, and differ from Excel's in the last digits.
            sums = self._exact_sums
            for above, below in map(float.as_integer_ratio, numbers[len(sums) - 1 : stop]):
                sums.append(sums[-1] + (above << _FINEST) // below)
            return (sums[stop] - sums[start]) / (1 << _FINEST)
        return reduce(operation, numbers[start:stop])


class Block:
    """Some rows of a strip."""

    def __init__(self, strip: Strip, start: int, stop: int, shape: tuple[int, int]) -> None:
        self.strip, self.start, self.stop = strip, start, stop
        self.shape = shape
        """As it is written, with any blanks past the end of the data."""
        self.key = strip.number, start, stop, shape
        """The same for all blocks of these cells."""

    @staticmethod
    def of(array: Array) -> "Block":
        return _Passing(list(chain.from_iterable(array)), (len(array), len(array[0])))

    @staticmethod
    def column(cells: list[Scalar]) -> "Block":
        return Block(Strip(cells), 0, len(cells), (len(cells), 1))

    @property
    def size(self) -> int:
        return self.stop - self.start

    @property
    def blanks_cut(self) -> int:
        """How many cells past the end of the data were left out, as of a whole column."""
        return self.shape[0] * self.shape[1] - self.size

    @property
    def cells(self) -> list[Scalar]:
        return self.strip.cells[self.start : self.stop]

    @property
    def numbers(self) -> list[float]:
        return [cell for cell in self.cells if type(cell) is float]

    @property
    def error(self) -> CellError | None:
        """The first."""
        place = self.find(type, CellError)
        error: Any = None if place is None else self.strip.cells[self.start + place]
        return error  # type: ignore[no-any-return]

    @property
    def memory(self) -> Memory:
        """For what is as large as the block itself."""
        return self.strip.of_blocks.recall(self.key, _memories)[0]

    @property
    def results(self) -> Memory:
        """Of the functions that were given it."""
        return self.strip.of_blocks.recall(self.key, _memories)[1]

    def fact(self, find: Callable[["Block"], T]) -> T:
        """Something about its cells, found once for all the formulas that read it."""
        return self.memory.recall(find, lambda: find(self))

    def count(self, kind: object, classify: Classifier = type) -> int:
        return len(self._run(classify, kind)[1])

    def find(self, classify: Classifier, kind: object, *, is_last: bool = False) -> int | None:
        """The place of the first cell of a class, counted from 0."""
        places, run = self._run(classify, kind)
        return places[run[-is_last]] - self.start if run else None

    def fold(self, operation: Operation, *, leaving: int = 0) -> float:
        """Of its numbers, less some at the end. There must be one."""
        run = self._run(type, float)[1]
        return self.strip.fold(operation, run.start, run.stop - leaving)

    def last_number(self) -> float:
        return self.strip.numbers()[self._run(type, float)[1][-1]]

    def taken(self, places: Sequence[int]) -> "Block":
        cells, start = self.strip.cells, self.start
        return Block.column([cells[start + place] for place in places])

    def _run(self, classify: Classifier, kind: object) -> tuple[Sequence[int], range]:
        places = self.strip.index(classify).get(kind, ())
        return places, range(bisect_left(places, self.start), bisect_left(places, self.stop))


class _Passing(Block):
    """An array or a few cells, which only one formula sees. Going through them costs less than an index of types."""

    def __init__(self, cells: list[Scalar], shape: tuple[int, int]) -> None:
        super().__init__(Strip(cells), 0, len(cells), shape)
        self._types = Counter(map(type, cells))

    @property
    def error(self) -> CellError | None:
        return next(cell for cell in self.cells if isinstance(cell, CellError)) if self._types[CellError] else None

    def count(self, kind: Any, classify: Classifier = type) -> int:
        return self._types[kind] if classify is type else super().count(kind, classify)

    def fold(self, operation: Operation, *, leaving: int = 0) -> float:
        return reduce(operation, islice(self.numbers, self._types[float] - leaving))

    def last_number(self) -> float:
        return next(cell for cell in reversed(self.strip.cells) if type(cell) is float)


class Blocks:
    """The strips of a workbook's ranges. Ranges that overlap in the same columns share one."""

    def __init__(self, grid: Callable[[int], Grid]) -> None:
        self._grid = grid
        self._writes_seen: dict[int, int] = defaultdict(int)
        self._forget()

    def of(self, areas: Sequence[Area], *, is_cut: bool = True) -> list[Block]:
        """The ranges of one function, cut off just past the end of their data. Equal shapes stay equal."""
        if not is_cut or all(area.size <= FEW_CELLS for area in areas):
            return [self._block(area, area) for area in areas]
        height = max(self._grid(area.sheet).last_row(area) - area.top for area in areas) + 2
        width = max(self._grid(area.sheet).last_column - area.left for area in areas) + 2
        height, width = max(height, 1), max(width, 1)
        return [self._block(area, area.resized(min(area.height, height), min(area.width, width))) for area in areas]

    def _block(self, written: Area, area: Area) -> Block:
        grid, shape = self._grid(area.sheet), (written.height, written.width)
        if area.size <= FEW_CELLS:
            return _Passing(list(chain.from_iterable(grid.read(area))), shape)
        check_size(area.height, area.width)
        self._drop_changed(area.sheet)
        top, strip = self._strip(area)
        start, stop = (area.top - top) * area.width, (area.bottom + 1 - top) * area.width
        if stop > len(strip.cells):
            self._cells += stop - len(strip.cells)
            strip.cells += chain.from_iterable(grid.read(area._replace(top=top + len(strip.cells) // area.width)))
        return strip.block(start, stop, shape)

    def _strip(self, area: Area) -> tuple[int, Strip]:
        if self._cells > limits.CELLS_IN_A_RESULT:
            self._forget()
        if (strips := self._strips.get(key := (area.sheet, area.left, area.right))) is None:
            strips = self._strips[key] = {}
            for column in range(area.left, area.right + 1):
                self._by_column[area.sheet, column].append(key)
        for top, strip in strips.items():
            if top <= area.top <= top + len(strip.cells) // area.width:
                return top, strip
        if len(strips) >= _MOST_STRIPS:
            self._cells -= len(strips.pop(next(iter(strips))).cells)
        return area.top, strips.setdefault(area.top, Strip([]))

    def _drop_changed(self, sheet: int) -> None:
        writes = self._grid(sheet).writes
        for area in writes[self._writes_seen[sheet] :]:
            for column in range(area.left, area.right + 1):
                for key in self._by_column.get((sheet, column), ()):
                    strips, width = self._strips[key], key[2] - key[1] + 1
                    for top, strip in list(strips.items()):
                        if top <= area.bottom and area.top < top + len(strip.cells) // width:
                            self._cells -= len(strips.pop(top).cells)
        self._writes_seen[sheet] = len(writes)

    def _forget(self) -> None:
        self._strips: dict[tuple[int, int, int], dict[int, Strip]] = {}
        """By sheet, first and last column, and then by top row."""
        self._by_column: dict[tuple[int, int], list[tuple[int, int, int]]] = defaultdict(list)
        self._cells = 0
