"""A table of results as cells."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, time, timedelta
from math import isfinite

import numpy as np

from xlinv.model.arrays import Column, Table
from xlinv.model.inputs import as_words
from xlinv.tables.text.values import LONGEST_TEXT, Cell, CellError


def as_cell(value: object) -> Cell:
    """Any value as a host can show it. A number that is missing is `#N/A`."""
    if isinstance(value, str):
        return str(value)[:LONGEST_TEXT]
    if isinstance(value, np.generic):
        return as_cell(value.item())
    if isinstance(value, float):
        return value if isfinite(value) else CellError.NA
    if isinstance(value, int | CellError | date | time | timedelta):
        return value
    return "" if value is None else str(value)


def column_cells(column: Column) -> list[Cell]:
    if column.dtype.kind == "M":
        return [CellError.NA if day is None else day for day in column.astype("datetime64[D]").tolist()]
    if column.dtype.kind not in "fiu":
        cells = column.tolist()
        plain = set(map(type, cells)) <= {str} and max(map(len, cells), default=0) <= LONGEST_TEXT
        return list(cells if plain else map(as_cell, cells))
    numbers: list[Cell] = column.astype(np.float64, copy=False).tolist()
    for row in np.flatnonzero(~np.isfinite(column)).tolist():
        numbers[row] = CellError.NA
    return numbers


@contextmanager
def collector_paused() -> Iterator[None]:
    """Rows hold no cycles, but making 100,000 sets off the garbage collector so often that it doubles the time."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def table_rows(table: Table) -> list[list[Cell]]:
    """A header row in words, then a row for each row of the table."""
    header: list[Cell] = [as_words(name) for name in table]
    with collector_paused():
        return [header, *map(list, zip(*map(column_cells, table.values()), strict=True))]


def block_rows(table: Table) -> list[list[Cell]]:
    """The one row of a table as labels with their values beside them."""
    return [[as_words(name), column_cells(column)[0]] for name, column in table.items()]


def aligned_rows(table: Table, header_row: int, rows: Sequence[int], height: int) -> list[list[Cell]]:
    """A table whose header and rows stand at the given places among `height` rows, the others empty."""
    written = table_rows(table)
    if len(written) == height:
        return written
    placed = dict(zip([header_row, *rows], written, strict=True))
    return [placed.get(at) or [""] * len(table) for at in range(height)]
