"""A range or an array as the argument of a function.

The formulas of a filled-down column read the same cells over and over. So cells are read once, into a strip, and
whatever is learnt of them is kept with it until one of them changes. `SUM(D$2:D9)` then costs one addition more than
the formula above it, and a lookup costs no search.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, reduce
from itertools import accumulate, chain, islice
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


class Strip:
    """Cells, row after row. It only ever grows at its end, and its indexes catch up when they are used."""

    def __init__(self, cells: list[Scalar]) -> None:
        self.cells = cells
        self.memory = Memory(32)
        """For what stays true as it grows."""
        self._blocks = Memory(16)
        self._indexes: dict[Classifier, tuple[int, dict[Hashable, list[int]]]] = {}
        self._numbers: list[float] = []
        self._running: dict[tuple[Operation, int], list[float]] = {}

    def block(self, start: int, stop: int, shape: tuple[int, int] | None = None) -> "Block":
        """The same object for the same cells, so that it can remember."""
        return self._blocks.recall((start, stop, shape), lambda: Block(self, start, stop, shape or (stop - start, 1)))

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
            scale, sums = self.memory.recall(("sums", len(numbers)), lambda: _exact_sums(numbers))
            return (sums[stop] - sums[start]) / scale
        return reduce(operation, numbers[start:stop])


class Block:
    """Some rows of a strip."""

    def __init__(self, strip: Strip, start: int, stop: int, shape: tuple[int, int]) -> None:
        self.strip, self.start, self.stop = strip, start, stop
        self.shape = shape
        """As it is written, with any blanks past the end of the data."""

    @classmethod
    def of(cls, array: Array) -> "Block":
        cells = list(chain.from_iterable(array))
        return cls(Strip(cells), 0, len(cells), (len(array), len(array[0])))

    @classmethod
    def column(cls, cells: list[Scalar]) -> "Block":
        return cls(Strip(cells), 0, len(cells), (len(cells), 1))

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

    @cached_property
    def memory(self) -> Memory:
        """For what is as large as the block itself."""
        return Memory(64)

    @cached_property
    def results(self) -> Memory:
        """Of the functions that were given it."""
        return Memory(2**17)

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
            return Block(Strip(list(chain.from_iterable(grid.read(area)))), 0, area.size, shape)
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


def _exact_sums(numbers: list[float]) -> tuple[int, list[int]]:
    """A denominator, and over it the sum of the numbers before each."""
    ratios = [number.as_integer_ratio() for number in numbers]
    scale = max(below for _, below in ratios)
    return scale, [0, *accumulate(above * (scale // below) for above, below in ratios)]
