"""A range or an array as the argument of a function."""

from collections.abc import Callable
from functools import cached_property
from itertools import chain
from typing import Any, TypeVar

from xlinv.tables.text.values import CellError
from xlinv.xlsx.file.grid import Array, Scalar

T = TypeVar("T")


class Strip:
    """Rows of values, which the engine is given once however many ranges lie in them."""

    def __init__(self, rows: Array) -> None:
        self.rows = rows
        self.width = len(rows[0])
        self._mapped: dict[Callable[[Scalar], Scalar], Strip] = {}

    @cached_property
    def cells(self) -> list[Scalar]:
        return list(chain.from_iterable(self.rows))

    @cached_property
    def types(self) -> set[type]:
        return set(map(type, self.cells))

    def mapped(self, function: Callable[[Scalar], Scalar]) -> "Strip":
        if function not in self._mapped:
            self._mapped[function] = Strip([list(map(function, row)) for row in self.rows])
        return self._mapped[function]


class Block:
    """Some rows of a strip."""

    def __init__(self, strip: Strip, rows: range, *, blanks_cut: int = 0) -> None:
        self.strip, self.rows = strip, rows
        self.blanks_cut = blanks_cut
        """How many cells past the end of the data were left out, as of a whole column."""
        self._facts: dict[Callable[[list[Scalar]], Any], Any] = {}

    @classmethod
    def of(cls, array: Array) -> "Block":
        return cls(Strip(array), range(len(array)))

    @property
    def cells(self) -> list[Scalar]:
        return self.strip.cells[self.rows.start * self.strip.width : self.rows.stop * self.strip.width]

    @property
    def errors(self) -> list[CellError]:
        """Each kind once, in the order in which they are met."""
        return self.fact(_errors) if CellError in self.strip.types else []

    def holds(self, kind: type) -> bool:
        return kind in self.strip.types and kind in self.fact(_types)

    def fact(self, find: Callable[[list[Scalar]], T]) -> T:
        """Something about its cells, found once for all the formulas that read it."""
        if find not in self._facts:
            self._facts[find] = find(self.cells)
        found: T = self._facts[find]
        return found

    def mapped(self, function: Callable[[Scalar], Scalar]) -> "Block":
        return Block(self.strip.mapped(function), self.rows)


def _errors(cells: list[Scalar]) -> list[CellError]:
    return list(dict.fromkeys(cell for cell in cells if isinstance(cell, CellError)))


def _types(cells: list[Scalar]) -> set[type]:
    return set(map(type, cells))
