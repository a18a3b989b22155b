"""INV_PACK: a long table as one short column of text, which the other formulas take in its place.

A spreadsheet hands a formula all the cells of its arguments on every call. For a year of sales that takes longer than
the answer, and each typed count would pay for it. Packed by a formula of their own, the sales are handed over only when
they change. The text holds the whole table, so unlike a handle to Python's memory it outlasts closing the workbook.

Under a title stands, in Base64 and compressed by zlib, a line of JSON with the number of rows and each column's
distinct cells. After it come the columns' `Coded.codes`, each in the fewest bytes that hold them all, little-endian.
"""

import json
import zlib
from base64 import b64decode, b64encode
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

import numpy as np

from xlinv.errors import InputError
from xlinv.formulas.declaration import Answer
from xlinv.tables.files.gathering import MOST_CELLS
from xlinv.tables.layout.header import filled_rows
from xlinv.tables.text.coded import LONG, Coded, Grid, column_of, padded
from xlinv.tables.text.values import Cell, CellError, Percentage, Rows

_TITLE = "A table, packed by INV_PACK (form 1)"
_CELL_LENGTH = 252  # Excel takes no text of over 255 characters in an array.
_FEWEST_ROWS = 64
_MOST_BYTES = 8 * MOST_CELLS
_Form = tuple[type, Callable[[Any], Any], Callable[[Any], Cell]]
_FORMS: dict[str, _Form] = {
    "error": (CellError, lambda cell: cell.value, CellError),
    "percentage": (Percentage, float, Percentage),
    "datetime": (datetime, datetime.isoformat, datetime.fromisoformat),
    "date": (date, date.isoformat, date.fromisoformat),
    "time": (time, time.isoformat, time.fromisoformat),
    "seconds": (timedelta, timedelta.total_seconds, lambda seconds: timedelta(seconds=seconds)),
}
"""The cells that JSON has no type for: each one's class, and the way there and back."""


def pack(table: Rows | None) -> Answer:
    rows = table or [[None]]
    width = max(1, *map(len, rows))
    if len(rows) * width > MOST_CELLS:
        raise InputError(f"The table is past the limit of {MOST_CELLS:,} cells. Keep fewer rows or columns.")
    rows = padded(rows, width)
    columns = [column_of(rows, at) for at in range(width)]
    head = json.dumps([len(rows), [list(map(_to_json, column.distinct)) for column in columns]])
    codes = (column.codes.astype(_code_type(len(column.distinct))).tobytes() for column in columns)
    text = b64encode(zlib.compress(b"".join([head.encode(), b"\n", *codes]))).decode()
    cells = [_TITLE, *(text[at : at + _CELL_LENGTH] for at in range(0, len(text), _CELL_LENGTH))]
    # Blanks leave room to grow, so that Calc seldom has to resize the result as days are added.
    height = max(_FEWEST_ROWS, 2 ** len(cells).bit_length())
    return Answer([[cell] for cell in cells + [""] * (height - len(cells))])


def unpacked(rows: Rows | None) -> Rows | None:
    """The table that a result of INV_PACK holds, and any other as it is."""
    top, title = next(filled_rows(rows or (), 1), (0, [None]))
    if not rows or title[0] != _TITLE:
        return rows
    try:
        return _table_in("".join(str(row[0] or "") for row in rows[top + 1 :]))
    except (ValueError, TypeError, LookupError, OverflowError, zlib.error):
        raise InputError("A packed table is cut short or changed. Give the whole result of INV_PACK.") from None


@lru_cache(2)  # The sales and the movements.
def _table_in(text: str) -> Rows:
    stream = zlib.decompressobj()
    head, _, codes = stream.decompress(b64decode(text, validate=True), _MOST_BYTES).partition(b"\n")
    (count, cells), columns, start = json.loads(head), [], 0
    for distinct in cells:
        own = np.frombuffer(codes, _code_type(len(distinct)), count, start)
        columns.append(Coded(list(map(_from_json, distinct)), own.astype(np.intp)))
        start += own.nbytes
    if not (stream.eof and start == len(codes) > 0) or any(each.codes.max() >= len(each.distinct) for each in columns):
        raise ValueError
    return Grid(columns, [], np.arange(count)) if count >= LONG else tuple(zip(*columns, strict=True))


def _code_type(count: int) -> np.dtype[Any]:
    return np.min_scalar_type(count).newbyteorder("<")


def _to_json(cell: Cell) -> object:
    if cell is None or type(cell) in (float, str, int, bool):
        return cell
    for name, (kind, write, _) in _FORMS.items():
        if isinstance(cell, kind):
            return None if cell != cell else [name, write(cell)]  # pandas has a blank that is a date.
    if not isinstance(cell, float | str):
        raise InputError(f"The table holds {cell!r}, which no cell of a sheet can.")
    return cell


def _from_json(entry: Any) -> Cell:
    cell: Cell = _FORMS[entry[0]][2](entry[1]) if isinstance(entry, list | dict) else entry
    return cell
