"""Cells as they pass through xlwings: by COM from Excel on Windows, and by Office.js in xlwings Lite."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np
from xlwings.conversion import Converter, RawValueAccessor

from xlinv.hosts.calls import DAY_ZERO, serial
from xlinv.hosts.excel.errors import ERROR_MARK, ERROR_NUMBERS
from xlinv.tables.text.values import ERRORS, Cell, CellError, Rows

# COM hands over an error value as the signed 32-bit status 0x800A0000 + its number. Every number is a float.
_COM_STATUS = 0x800A0000 - 2**32
_ERROR_OF_STATUS = {_COM_STATUS + number: error for error, number in ERROR_NUMBERS.items()}
_ERROR_STATUSES = range(_COM_STATUS + 2000, _COM_STATUS + 2100)

_SEQUENCES = (list, tuple, np.ndarray)
_AS_THEY_ARE = frozenset({float, str, type(None)})

_OFFICE_JS_ERROR_TYPES = {
    CellError.DIV0: "Div0",
    CellError.NA: "NotAvailable",
    CellError.NAME: "Name",
    CellError.NULL: "Null",
    CellError.NUM: "Num",
    CellError.REF: "Ref",
}
_FIRST_RUNTIME_WITH_TYPES = 1.4

# Excel turns a VBA function's whole array into #VALUE! if any text in it is longer than this.
_LONGEST_TEXT_IN_ARRAY = 255
_LONGEST_TEXT = 32_767


def to_rows(value: object) -> Rows | None:
    """An argument as a rectangle of cells. A flat sequence is one row."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if value is None:
        return None
    if not isinstance(value, list | tuple):
        return [[_to_cell(value)]]
    if not value:
        return None
    if not any(isinstance(row, _SEQUENCES) for row in value):
        value = [value]
    rows = [row if isinstance(row, _SEQUENCES) else [row] for row in value]
    width = max(1, *map(len, rows))
    # A long history seldom has a cell to convert, and finding that out is several times as fast.
    if min(map(len, rows)) == width and _AS_THEY_ARE.issuperset(map(type, chain.from_iterable(rows))):
        return list(map(list, rows))
    return [[*map(_to_cell, row), *[None] * (width - len(row))] for row in rows]


def _to_cell(value: Any) -> Cell:
    cell: Cell = value
    if type(cell) in _AS_THEY_ARE:
        return cell
    if isinstance(value, int) and value in _ERROR_STATUSES:
        return _ERROR_OF_STATUS.get(value, CellError.UNKNOWN)
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, np.generic):
        return _to_cell(value.item())
    if isinstance(value, dict):
        shown: Cell = value.get("basicValue")
        return ERRORS.get(str(shown), CellError.UNKNOWN) if value.get("type") == "Error" else shown
    if type(value).__name__ == "JsNull":
        return None
    return cell


class Result(Converter):
    """Writes a formula's result for the host that called. Raw, because xlwings would make the text "#N/A" an error."""

    base = RawValueAccessor  # type: ignore[assignment]

    @classmethod
    def write_value(cls, value: list[list[Cell]] | Cell, options: Mapping[str, Any]) -> list[list[object]]:
        rows = value if isinstance(value, list) else [[value]]
        if "runtime" in options:
            return [[_for_office_js(cell, options) for cell in row] for row in rows]
        # xlwings hands one cell to VBA as a single value.
        longest = _LONGEST_TEXT if len(rows) == len(rows[0]) == 1 else _LONGEST_TEXT_IN_ARRAY
        return [[_for_vba(serial(cell, options["day_zero"]), longest) for cell in row] for row in rows]


def _for_vba(cell: Cell, longest: int) -> object:
    if isinstance(cell, CellError):
        return cell.value + ERROR_MARK
    if isinstance(cell, str) and len(cell) > longest // 2:
        return _shortened(cell, longest)
    return cell


def _shortened(text: str, longest: int) -> str:
    units = text.encode("utf-16-le", "surrogatepass")  # Excel counts UTF-16 units, of two bytes each
    if len(units) <= 2 * longest:
        return text
    return units[: 2 * (longest - 1)].decode("utf-16-le", "ignore") + "…"


def _for_office_js(cell: Cell, options: Mapping[str, Any]) -> object:
    """Office.js does not tell a function how its workbook counts dates."""
    if isinstance(cell, float | str):
        return cell
    has_types = float(options["runtime"]) >= _FIRST_RUNTIME_WITH_TYPES
    if isinstance(cell, CellError):
        return {"type": "Error", "errorType": _OFFICE_JS_ERROR_TYPES.get(cell, "Value")} if has_types else cell.value
    number = serial(cell, DAY_ZERO)
    if isinstance(cell, date) and has_types:
        shown = options.get("date_format") or "yyyy-mm-dd"
        return {"type": "FormattedNumber", "basicValue": number, "numberFormat": shown}
    return number
