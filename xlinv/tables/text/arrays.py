"""Python's scalars, lists, arrays and series as columns of cells."""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from typing import Any

import numpy as np

from xlinv.errors import InputError
from xlinv.model.arrays import Column
from xlinv.tables.text.bulk import Cells
from xlinv.tables.text.coded import Coded, coded
from xlinv.tables.text.values import quoted


def as_cells(label: str, value: Any) -> Cells:
    """A column of cells, of length 1 for a scalar. An array of numbers is not copied."""
    if hasattr(value, "to_numpy") and hasattr(value, "isna"):  # pandas has missing values of its own
        is_plain = isinstance(value.dtype, np.dtype) and value.dtype.kind != "O"
        value = value.to_numpy() if is_plain else np.where(value.isna(), None, value.to_numpy(dtype=object))
    if isinstance(value, np.ma.MaskedArray):
        value = np.array(value.tolist(), dtype=object)  # None where it is masked
    if hasattr(value, "__array__"):
        array = np.atleast_1d(np.asarray(value))
        if array.ndim > 1:
            raise InputError(f"{quoted(label)} has {array.ndim} dimensions; it must be one value or a column of them.")
        if array.dtype.kind in "mM":
            return array.astype(f"{array.dtype.kind}8[us]").astype(object)
        return array if array.dtype.kind in "fiuO" else array.astype(object)
    if isinstance(value, str | bytes | Mapping | Set) or not isinstance(value, Iterable):
        return [value]
    return value if isinstance(value, list | Coded) else list(value)


def as_coded(label: str, value: Any) -> Coded:
    """The same, by distinct cell. An array's dates become objects only after that, when they are few."""
    is_dates = isinstance(dtype := getattr(value, "dtype", None), np.dtype) and dtype.kind == "M" and value.ndim == 1
    cells = np.asarray(value) if is_dates and not isinstance(value, np.ma.MaskedArray) else as_cells(label, value)
    return coded_array(cells if isinstance(cells, np.ndarray) else np.fromiter(cells, object, len(cells)))


def coded_array(array: Column) -> Coded:
    if array.dtype.kind in "fiuM":
        return coded(array)
    try:
        return coded(array.tolist()).map(_as_cell)
    except TypeError:  # a list or the like in a cell
        return coded([cell if isinstance(cell, Hashable) else str(cell) for cell in array.tolist()]).map(_as_cell)


def _as_cell(cell: Any) -> Any:
    if isinstance(cell, np.generic):
        cell = (cell.astype("datetime64[us]") if isinstance(cell, np.datetime64) else cell).item()
    return None if type(cell).__name__ in ("NAType", "NaTType") or cell != cell else cell  # pandas' blanks


def common_length(lengths: Sequence[tuple[str, int]]) -> int:
    """The number of items that some labelled columns describe. A single value serves them all."""
    longer = {length: label for label, length in reversed(lengths) if length != 1}
    if len(longer) > 1:
        (one, first), (other, second) = list(longer.items())[:2]
        raise InputError(f"{quoted(first)} has {one:,} values, but {quoted(second)} has {other:,}.")
    return next(iter(longer), 1)


def repeated(cells: Cells, count: int) -> Cells:
    """A column for `count` items, from one that has as many cells or a single one."""
    if len(cells) == count:
        return cells
    if isinstance(cells, Coded):
        return cells.take(np.zeros(count, dtype=np.intp))
    return np.broadcast_to(cells, count) if isinstance(cells, np.ndarray) else [cells[0]] * count
