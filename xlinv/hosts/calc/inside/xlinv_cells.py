"""A call's arguments as rows for the child process."""

from __future__ import annotations

import struct
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from collections.abc import Sequence

    Rows = Sequence[Sequence[Any]]

# Calc holds an error value as a NaN with the error's code in its low bits.
_NAN_BITS = 0x7FF8000000000000
_FEWEST_ROWS_OF_A_SHEET = 1_048_576
_DATE_FORMAT = 2
_ANY_CONTENT = 1 | 2 | 4 | 16  # a number, a date, a text or a formula

USUAL_DAY_ZERO = date(1899, 12, 30)


def error_value(code: int) -> float:
    return float(struct.unpack("<d", struct.pack("<Q", _NAN_BITS | code))[0])


def error_code(value: float) -> int:
    return int(struct.unpack("<Q", struct.pack("<d", value))[0]) & 0xFFFF


VALUE_ERROR, NOT_AVAILABLE = error_value(519), error_value(32767)


def range_of(argument: Any) -> Any:
    """Basic hands over a range itself; an add-in function gets only its values."""
    return argument.getCellRange() if hasattr(argument, "getCellRange") else None


def book_of(area: Any) -> Any:
    return area.Spreadsheet.DrawPage.Forms.Parent


def to_child(arguments: Sequence[Any], day_zero: date) -> list[Rows | None]:
    """Whole columns end with their content, and single ones together, so that labels and values stay in pairs."""
    read = [_read(argument, day_zero) for argument in arguments]
    trimmed = [_without_blank_end(rows) if to_bottom else rows for rows, to_bottom in read]
    single = [at for at, (rows, to_bottom) in enumerate(read) if to_bottom and len(rows[0]) == 1]
    height = max((len(trimmed[at]) for at in single), default=0)
    for at in single:
        trimmed[at] = [*trimmed[at], *[("",)] * (height - len(trimmed[at]))]
    return trimmed


def _read(argument: Any, day_zero: date) -> tuple[Any, bool]:
    """Its rows, and whether they reach the bottom of the sheet."""
    if argument is None:
        return None, False
    if isinstance(argument, tuple):
        rows = argument if isinstance(argument[0], tuple) else (argument,)
        return rows, len(rows) >= _FEWEST_ROWS_OF_A_SHEET
    area = range_of(argument)
    return (((argument,),), False) if area is None else _read_range(area, day_zero)


def _read_range(area: Any, day_zero: date) -> tuple[Rows, bool]:
    sheet, address = area.Spreadsheet, area.RangeAddress
    whole = sheet.RangeAddress
    to_bottom, to_right = address.EndRow == whole.EndRow, address.EndColumn == whole.EndColumn
    if to_bottom or to_right:
        last_row, last_column = _end_of_content(sheet, address)
        bottom = last_row if to_bottom else address.EndRow
        right = last_column if to_right else address.EndColumn
        area = sheet.getCellRangeByPosition(address.StartColumn, address.StartRow, right, bottom)
    rows = list(area.getDataArray())
    for r, row in enumerate(rows):
        if None in row:
            rows[r] = [
                error_value(area.getCellByPosition(c, r).getError()) if cell is None else cell
                for c, cell in enumerate(row)
            ]
    return (rows if day_zero == USUAL_DAY_ZERO else _with_dates(rows, area, day_zero)), to_bottom


def _end_of_content(sheet: Any, address: Any) -> tuple[int, int]:
    cursor = sheet.createCursor()
    cursor.gotoEndOfUsedArea(False)
    row, column = (
        max(cursor.RangeAddress.EndRow, address.StartRow),
        max(cursor.RangeAddress.EndColumn, address.StartColumn),
    )
    # In the middle of an edit, the used area can be that from before it.
    below = sheet.getCellRangeByPosition(
        address.StartColumn, min(row, address.EndRow), address.EndColumn, address.EndRow
    )
    beside = sheet.getCellRangeByPosition(
        min(column, address.EndColumn), address.StartRow, address.EndColumn, address.EndRow
    )
    for strip in (below, beside) if column < address.EndColumn else (below,):
        for block in strip.queryContentCells(_ANY_CONTENT).RangeAddresses:
            row, column = max(row, block.EndRow), max(column, block.EndColumn)
    return row, column


def _with_dates(rows: Rows, area: Any, day_zero: date) -> Rows:
    """A formula would count a bare number from the usual day zero."""
    cells, corner = [list(row) for row in rows], area.RangeAddress
    formats, start = book_of(area).NumberFormats, datetime(day_zero.year, day_zero.month, day_zero.day)
    for alike in area.UniqueCellFormatRanges:
        for block in alike.RangeAddresses if formats.getByKey(alike.NumberFormat).Type & _DATE_FORMAT else ():
            for row in cells[block.StartRow - corner.StartRow : block.EndRow - corner.StartRow + 1]:
                for c in range(block.StartColumn - corner.StartColumn, block.EndColumn - corner.StartColumn + 1):
                    if isinstance(row[c], float) and 0 < row[c] < 1e6:
                        row[c] = start + timedelta(days=row[c])
    return cells


def _without_blank_end(rows: Rows) -> Rows:
    height = len(rows)
    while height > 1 and rows[height - 1].count("") == len(rows[0]):
        height -= 1
    return rows[:height]
