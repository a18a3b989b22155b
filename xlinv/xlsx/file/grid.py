"""The values of one sheet."""

from collections.abc import Sequence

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


def same(first: Scalar, second: Scalar) -> bool:
    """Equality in which TRUE is not 1."""
    return first == second and type(first) is type(second)


def alike(first: Sequence[Scalar], second: Sequence[Scalar]) -> bool:
    """`same` for two rows."""
    return first == second and list(map(type, first)) == list(map(type, second))


class Grid:
    """Values by row number, each row a list from column A.

    A write replaces the lists that it touches. So a copy is cheap, and a row that is still the original's own list
    has not changed.
    """

    def __init__(self, rows: dict[int, list[Scalar]]) -> None:
        self.rows = rows
        self.last_row = max(rows, default=0)
        self.last_column = max(map(len, rows.values()), default=0)
        self.writes: list[Area] = []

    def copy(self) -> "Grid":
        return Grid(dict(self.rows))

    def value(self, row: int, column: int) -> Scalar:
        values = self.rows.get(row, ())
        return values[column - 1] if column <= len(values) else None

    def read(self, area: Area) -> Array:
        start, stop, width = area.left - 1, area.right, area.width
        missing: list[Scalar] = []
        rows = [self.rows.get(row, missing)[start:stop] for row in range(area.top, area.bottom + 1)]
        for values in rows:
            if len(values) < width:
                values += [None] * (width - len(values))
        return rows

    def first_filled(self, area: Area) -> Area | None:
        for row in range(area.top, min(area.bottom, self.last_row) + 1):
            for column, value in enumerate(self.rows.get(row, ())[area.left - 1 : area.right], area.left):
                if value is not None:
                    return Area.cell(area.sheet, row, column)
        return None

    def used(self, area: Area) -> Area:
        """`area` without the blank rows and columns at its end, down to one cell."""
        start, stop = area.left - 1, area.right
        bottom = max(min(area.bottom, self.last_row), area.top)
        while bottom > area.top and all(value is None for value in self.rows.get(bottom, ())[start:stop]):
            bottom -= 1
        return area._replace(bottom=bottom, right=max(min(area.right, self.last_column), area.left))

    def write(self, area: Area, rows: Sequence[Sequence[Scalar]]) -> None:
        start, stop = area.left - 1, area.right
        for row, values in enumerate(rows, area.top):
            old = self.rows.get(row, [])
            self.rows[row] = [*old[:start], *[None] * (start - len(old)), *values, *old[stop:]]
        self.last_row = max(self.last_row, area.bottom)
        self.last_column = max(self.last_column, area.right)
        self.writes.append(area)

    def clear(self, area: Area) -> None:
        self.write(area, [[None] * area.width] * area.height)
