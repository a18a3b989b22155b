"""Long tables by column, with each distinct cell kept once, so that it is also read only once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from itertools import chain, count
from numbers import Number
from operator import iadd, itemgetter
from typing import Any, overload

import numpy as np

from xlinv.model.arrays import Column, Index, Mask
from xlinv.tables.text.values import Cell, Percentage, Rows, is_blank

LONG = 1000
"""Rows, from which a table is quicker to read by column."""


@dataclass(frozen=True)
class Coded(Sequence[Any]):
    """A column whose cell in a row is `distinct[codes[row]]`."""

    distinct: list[Any]
    """In the order of their first rows. Two may be equal, as after `stacked`."""
    codes: Index

    def __len__(self) -> int:
        return self.codes.size

    def __getitem__(self, at: Any) -> Any:
        return Coded(self.distinct, self.codes[at]) if isinstance(at, slice) else self.distinct[self.codes[at]]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.tolist())

    def __reduce__(self) -> tuple[type[Coded], tuple[Any, ...]]:
        """Only the content, so that equal columns are pickled alike."""
        return Coded, (self.distinct, self.codes)

    def toarray(self) -> Column:
        return np.fromiter(self.distinct, object, len(self.distinct))[self.codes]

    def tolist(self) -> list[Any]:
        cells: list[Any] = self.toarray().tolist()
        return cells

    def first_rows(self) -> Index:
        """Where each distinct cell first stands."""
        first = np.full(len(self.distinct), len(self))
        np.minimum.at(first, self.codes, np.arange(len(self)))
        return first

    def take(self, rows: Index | Mask) -> Coded:
        return Coded(self.distinct, self.codes[rows]).tidied()

    def tidied(self) -> Coded:
        """The same column, with only the distinct cells that it uses, in order."""
        first = self.first_rows()
        used = np.argsort(first, kind="stable")[: np.count_nonzero(first < len(self))]
        renumbered = np.zeros(first.size, dtype=np.intp)
        renumbered[used] = np.arange(used.size)
        return Coded(list(map(self.distinct.__getitem__, used.tolist())), renumbered[self.codes])

    def map(self, change: Callable[[Any], Any]) -> Coded:
        """Each cell changed. Those that become equal get one code."""
        changed = coded(list(map(change, self.distinct)))
        has_merged = len(changed.distinct) < len(self.distinct)
        return Coded(changed.distinct, changed.codes[self.codes] if has_merged else self.codes)

    def where(self, test: Callable[[Any], object]) -> Mask:
        return (self._are_blank if test is is_blank else self._which(test))[self.codes]

    def _which(self, test: Callable[[Any], object]) -> Mask:
        return np.fromiter(map(bool, map(test, self.distinct)), np.bool_, len(self.distinct))

    @cached_property
    def _are_blank(self) -> Mask:
        """Many steps ask this of a till's times and receipts, which nearly all differ."""
        if set(map(type, self.distinct)) == {str} and "!" <= min(self.distinct) <= max(self.distinct) < "\x7f":
            return np.zeros(len(self.distinct), dtype=np.bool_)
        return self._which(is_blank)


def distinct(cells: Sequence[Any] | Column) -> Sequence[Any] | Column:
    """Each of the cells at least once."""
    return cells.distinct if isinstance(cells, Coded) else cells


def coded(cells: Sequence[Any] | Column) -> Coded:
    if isinstance(cells, Coded):
        return cells
    if isinstance(cells, np.ndarray) and cells.dtype.kind == "i" and cells.size and _are_dense(cells):
        is_used = np.zeros(int(cells.max()) + 1, dtype=np.bool_)
        is_used[cells] = True
        values, numbered = np.flatnonzero(is_used), np.empty(is_used.size, dtype=np.intp)
        numbered[values] = np.arange(values.size)
        return Coded(values.tolist(), numbered[cells]).tidied()
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiuM":
        values, codes = np.unique(cells, return_inverse=True)
        listed = (values.astype("datetime64[us]") if values.dtype.kind == "M" else values).tolist()
        return Coded([None if cell != cell else cell for cell in listed], codes).tidied()
    found = _numbered(cells, len(cells))
    # To Python, TRUE is 1 and 50% is 0.5.
    has_numbers = any(issubclass(kind, Number | np.bool_) for kind in set(map(type, found.distinct)))
    if has_numbers and not {bool, np.bool_, Percentage}.isdisjoint(map(type, cells)):
        found = _numbered(zip(map(type, cells), cells, strict=True), len(cells))
        return Coded([cell for _, cell in found.distinct], found.codes)
    return found


def _numbered(keys: Iterable[Any], size: int) -> Coded:
    numbers: dict[Any, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(numbers.__getitem__, keys), np.intp, size)
    return Coded(list(numbers), codes)


def _are_dense(numbers: Column) -> bool:
    """Whether a table with a place for each number is quicker than sorting them, as it is for pairs of codes."""
    return bool(numbers.min() >= 0 and numbers.max() <= 8 * numbers.size)


def paired(first: Coded, second: Coded, join: Callable[[Any, Any], Any]) -> Coded:
    """Two columns as one."""
    size = len(second.distinct)
    pairs = coded(first.codes * size + second.codes)
    return pairs.map(lambda pair: join(first.distinct[pair // size], second.distinct[pair % size]))


def stacked(columns: Sequence[Coded]) -> Coded:
    """Columns, one below the other."""
    starts = np.cumsum([0, *(len(column.distinct) for column in columns)])
    codes = np.concatenate([column.codes + start for column, start in zip(columns, starts, strict=False)])
    return Coded([cell for column in columns for cell in column.distinct], codes)


@dataclass(frozen=True, eq=False)
class Grid(Sequence[Sequence[Cell]]):
    """Rows that are kept as columns, and put together only when somebody asks for one."""

    columns: Sequence[Coded]
    odd_rows: Rows
    """Those of another length, such as titles."""
    places: Index
    """Where each row is in the columns. The odd rows count on from their end."""
    known: dict[int, Coded] = field(default_factory=dict, init=False)
    """The columns that `column_of` has given."""

    def __len__(self) -> int:
        return self.places.size

    def __reduce__(self) -> tuple[type[Grid], tuple[Any, ...]]:
        return Grid, (self.columns, self.odd_rows, self.places)

    @overload
    def __getitem__(self, at: int) -> Sequence[Cell]: ...
    @overload
    def __getitem__(self, at: slice) -> Grid: ...
    def __getitem__(self, at: int | slice) -> Sequence[Cell] | Grid:
        if isinstance(at, slice):
            return Grid(self.columns, self.odd_rows, self.places[at])
        place = self.places[at]
        if place >= len(self.columns[0]):
            return self.odd_rows[int(place) - len(self.columns[0])]
        return [column.distinct[column.codes[place]] for column in self.columns]

    def __iter__(self) -> Iterator[Sequence[Cell]]:
        return map(self.__getitem__, range(len(self)))

    @cached_property
    def are_empty(self) -> Mask:
        """Which rows are blank throughout. A spreadsheet may save a million of them."""
        empty = np.arange(len(self.columns[0]))
        for column in self.columns:
            cells = column if empty.size == len(column) else column.take(empty)
            empty = empty[cells.where(is_blank)]
        found = np.zeros(len(self.columns[0]), dtype=np.bool_)
        found[empty] = True
        odd = np.array([all(map(is_blank, row)) for row in self.odd_rows], dtype=np.bool_)
        return np.append(found, odd)[self.places]

    def distinct(self) -> Iterator[Cell]:
        """Every cell at least once."""
        return chain(*(column.distinct for column in self.columns), chain.from_iterable(self.odd_rows))

    def map(self, change: Callable[[Any], Cell]) -> Grid:
        odd_rows = [list(map(change, row)) for row in self.odd_rows]
        return Grid([column.map(change) for column in self.columns], odd_rows, self.places)


def by_column(rows: Rows) -> Rows:
    """A long range as a `Grid`, which suits a table whose cells repeat, as those of sales and movements do."""
    if isinstance(rows, Grid) or len(rows) < LONG or set(map(len, rows)) != {width := len(rows[0])} or not width:
        return rows
    return Grid(columns_of(rows, width), [], np.arange(len(rows)))


def columns_of(rows: Rows, width: int) -> list[Coded]:
    """All the columns of rows that are exactly so wide."""
    flat: list[Cell] = reduce(iadd, rows, [])
    return [coded(flat[at::width]) for at in range(width)]


def column_of(rows: Rows, at: int) -> Coded:
    """A column of rows that are all long enough to have it."""
    if not isinstance(rows, Grid):
        return coded(list(map(itemgetter(at), rows)))
    if at not in rows.known:
        column = (
            stacked([rows.columns[at], coded([row[at] for row in rows.odd_rows])])
            if rows.odd_rows
            else rows.columns[at]
        )
        rows.known[at] = column.take(rows.places)
    return rows.known[at]


def rows_where(rows: Rows, at: int, test: Callable[[Any], object]) -> Mask:
    """The rows whose cell in a column passes a test that no number passes."""
    if isinstance(rows, Grid):
        return column_of(rows, at).where(test)
    cells = list(map(itemgetter(at), rows))
    passing = set(filter(test, {cell for cell in cells if type(cell) is not float or cell != cell}))
    return np.fromiter(map(passing.__contains__, cells), np.bool_) if passing else np.zeros(len(cells), np.bool_)


def maybe_filled(rows: Rows) -> Sequence[int]:
    """Where the rows are that need a look to tell whether they are empty."""
    return np.flatnonzero(~rows.are_empty).data if isinstance(rows, Grid) else range(len(rows))


def rows_at(rows: Rows, places: Index) -> Rows:
    if places.size == len(rows):
        return rows
    if isinstance(rows, Grid):
        return Grid(rows.columns, rows.odd_rows, rows.places[places])
    return list(map(rows.__getitem__, places.tolist()))


def lengths(rows: Rows) -> Index:
    if not isinstance(rows, Grid):
        return np.fromiter(map(len, rows), np.intp, len(rows))
    return np.append(np.full(len(rows.columns[0]), len(rows.columns)), lengths(rows.odd_rows))[rows.places]


def padded(rows: Rows, width: int) -> Rows:
    """The rows, with blanks after those that are shorter than `width`."""
    if isinstance(rows, Grid):
        blank = Coded([None], np.zeros(len(rows.columns[0]), dtype=np.intp))
        columns = [*rows.columns, *[blank] * (width - len(rows.columns))]
        return Grid(columns, padded(rows.odd_rows, width), rows.places)
    if min(map(len, rows), default=width) >= width:
        return rows
    return [row if len(row) >= width else [*row, *[None] * (width - len(row))] for row in rows]
