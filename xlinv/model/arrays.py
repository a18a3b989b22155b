"""Names for the kinds of column that pass between the layers. Each has one entry for each item."""

from dataclasses import fields, replace
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Index = NDArray[np.intp]
Column = NDArray[Any]

BLOCK = 8192
"""So many items' working arrays stay in the processor's cache, which is several times faster than memory."""

Table = dict[str, Column]
"""Columns by name, in order. Floats are numbers, NaN where there is none; any other dtype is shown as it is."""

_Record = TypeVar("_Record")


def take(record: _Record, rows: Index | Mask | slice) -> _Record:
    """Some rows of a named tuple or data class whose arrays all run over the same items, however deep they lie.

    A part with a `take` method of its own is asked. What is the same for all items, such as a number, is kept.
    """
    if isinstance(record, tuple):
        return cast(_Record, type(record)(*(_rows_of(part, rows) for part in record)))
    whole: Any = record
    return cast(_Record, replace(whole, **{f.name: _rows_of(getattr(whole, f.name), rows) for f in fields(whole)}))


def _rows_of(part: Any, rows: Index | Mask | slice) -> Any:
    if isinstance(part, np.ndarray):
        return part[rows] if part.ndim else part
    if isinstance(part, dict):
        return {name: _rows_of(value, rows) for name, value in part.items()}
    if hasattr(part, "take") and not isinstance(part, np.generic):
        return part.take(rows)
    return take(part, rows) if hasattr(part, "_fields") or hasattr(part, "__dataclass_fields__") else part
