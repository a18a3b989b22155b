"""The values of one sheet."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property

from xlinv.tables.text.values import CellError
from xlinv.xlsx.file.areas import Area

Scalar = float | str | bool | CellError | None
"""A cell's value as a file holds it: every number and date is a float, and `None` is a blank."""

Array = list[list[Scalar]]

NEWER_ERRORS = frozenset(
    {CellError.SPILL, CellError.CONNECT, CellError.BLOCKED, CellError.UNKNOWN, CellError.FIELD, CellError.CALC}
)
"""Excel calls a file damaged if an error cell holds one of these. Its own form for them is #VALUE! to every other
reader. So they are saved as text, under a formula that is marked for Excel to calculate on opening."""

WIDEST_GAP = 64
"""The most blanks that a row's list is padded with to reach a value."""


def same(first: Scalar, second: Scalar) -> bool:
    """Equality in which TRUE is not 1."""
    return first == second and type(first) is type(second)


def alike(first: Sequence[Scalar], second: Sequence[Scalar]) -> bool:
    """`same` for two rows."""
    return first == second and list(map(type, first)) == list(map(type, second))


class Grid:
    """Values by row number, each row a list from column A. Those far to the right of all others are kept apart.

    A write replaces the lists that it touches, so a copy is cheap.
    """

    def __init__(self, rows: dict[int, list[Scalar]], strays: dict[int, dict[int, Scalar]]) -> None:
        self.rows = rows
        self.strays = strays
        """By row and column. A row's list is blank there, if it reaches so far."""
        self.last_column = max([0, *map(len, rows.values()), *map(max, strays.values())])
        self.writes: list[Area] = []

    def copy(self) -> "Grid":
        return Grid(dict(self.rows), dict(self.strays))

    def value(self, row: int, column: int) -> Scalar:
        if row in self.strays and column in self.strays[row]:
            return self.strays[row][column]
        values = self.rows.get(row, ())
        return values[column - 1] if column <= len(values) else None

    def filled(self, row: int) -> dict[int, Scalar]:
        """The values of a row, by column."""
        values = enumerate(self.rows.get(row, ()), 1)
        return {column: value for column, value in values if value is not None} | self.strays.get(row, {})

    def read(self, area: Area) -> Array:
        start, stop, width = area.left - 1, area.right, area.width
        missing: list[Scalar] = []
        rows = [self.rows.get(row, missing)[start:stop] for row in range(area.top, area.bottom + 1)]
        for values in rows:
            if len(values) < width:
                values += [None] * (width - len(values))
        if self.strays and stop > WIDEST_GAP:
            for row, values in enumerate(rows, area.top):
                for column, value in self.strays.get(row, {}).items():
                    if start < column <= stop:
                        values[column - area.left] = value
        return rows

    def last_row(self, area: Area) -> int:
        """A row below which the columns of `area` are blank."""
        bottoms, columns = self._bottoms, range(area.left, min(area.right, self.last_column) + 1)
        return max([bottoms.get(column, 0) for column in columns], default=0)

    def first_filled(self, area: Area) -> Area | None:
        for row in range(area.top, min(area.bottom, self.last_row(area)) + 1):
            if columns := [column for column in self.filled(row) if area.left <= column <= area.right]:
                return Area.cell(area.sheet, row, min(columns))
        return None

    def used(self, area: Area) -> Area:
        """`area` without the blank rows and columns at its end, down to one cell."""
        bottom = max(min(area.bottom, self.last_row(area)), area.top)
        while bottom > area.top and not any(area.left <= column <= area.right for column in self.filled(bottom)):
            bottom -= 1
        right = min(area.right, self.last_column)
        if self.strays:
            rows = range(area.top, bottom + 1)
            ends = [len(self.rows.get(row, ())) for row in rows]
            right = min(right, max(ends + [end for row in rows for end in self.strays.get(row, ()) if end <= right]))
        return area._replace(bottom=bottom, right=max(right, area.left))

    def write(self, area: Area, rows: Sequence[Sequence[Scalar]]) -> None:
        start, stop, bottoms = area.left - 1, area.right, self._bottoms
        for row, values in enumerate(rows, area.top):
            old = self.rows.get(row, [])
            is_far = start - len(old) > WIDEST_GAP
            if is_far or row in self.strays:
                self._write_strays(row, area, values if is_far else ())
            if not is_far:
                self.rows[row] = [*old[:start], *[None] * (start - len(old)), *values, *old[stop:]]
        for column in range(area.left, stop + 1):
            bottoms[column] = max(bottoms.get(column, 0), area.bottom)
        self.last_column = max(self.last_column, stop)
        self.writes.append(area)

    def clear(self, area: Area) -> None:
        self.write(area, [[None] * area.width] * area.height)

    def _write_strays(self, row: int, area: Area, values: Sequence[Scalar]) -> None:
        old = self.strays.pop(row, {})
        new = {column: value for column, value in old.items() if not area.left <= column <= area.right}
        new |= {column: value for column, value in enumerate(values, area.left) if value is not None}
        if new:
            self.strays[row] = new

    @cached_property
    def _bottoms(self) -> dict[int, int]:
        bottoms: dict[int, int] = {}
        blank = list(range(max(map(len, self.rows.values()), default=0)))
        for row in sorted(self.rows, reverse=True):
            values = self.rows[row]
            reached = blank[: bisect_left(blank, len(values))]
            if found := {at + 1: row for at in reached if values[at] is not None}:
                bottoms |= found
                if not (blank := [at for at in blank if at + 1 not in found]):
                    break
        for row, strays in self.strays.items():
            for column in strays:
                bottoms[column] = max(bottoms.get(column, 0), row)
        return bottoms
