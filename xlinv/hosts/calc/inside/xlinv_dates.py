"""Dates in a workbook: from which day it counts them, and showing a result's as dates."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING, Any

from com.sun.star.lang import Locale
from xlinv_answers import Size
from xlinv_cells import USUAL_DAY_ZERO, book_of, range_of
from xlinv_undo import one_edit

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from xlinv_results import Result

_FORMAT = "YYYY-MM-DD;@"
"""The second part tells it from a date format of the user's, which is never taken away."""

_WIDTH = 2200
"""What such a date needs, in hundredths of a millimetre."""

_FORMATS_PER_LANGUAGE = 10_000
"""Each language's first is General."""


def day_zero(books: Sequence[Any], arguments: Sequence[Any], active: Callable[[], Any]) -> date:
    """Of the workbook that makes a call. Where the open ones differ, a range among the arguments tells which."""
    days = {_day_zero(book) for book in books}
    if len(days) > 1:
        area = next(filter(None, map(range_of, arguments)), None)
        book = book_of(area) if area else active()
        return _day_zero(book if book in books else books[-1])
    return days.pop() if days else USUAL_DAY_ZERO


def _day_zero(book: Any) -> date:
    day = book.NullDate
    return date(day.Year, day.Month, day.Day)


def format_dates(document: Any, result: Result, runs: Sequence[tuple[int, int, int]], before: Size) -> None:
    """Give the dates that have no format one, and take it from the cells that hold no date any more."""

    def change(cells: Any, name: str, value: int) -> None:
        with one_edit(document, is_undone_too=True):
            cells.setPropertyValue(name, value)

    formats, english = document.NumberFormats, Locale("en", "US", "")
    key = formats.queryKey(_FORMAT, english, False)
    if key < 0 and not runs:
        return
    key = formats.addNew(_FORMAT, english) if key < 0 else key
    dates = document.createInstance("com.sun.star.sheet.SheetCellRanges")
    for column, first, last in runs:
        if result.size.holds(Size(first + 1, column + 1)):
            cells = result.cells(Size(min(last + 1, result.size.height), column + 1), first, column)
            dates.addRangeAddress(cells.RangeAddress, False)

    covered = result.cells(Size(*map(max, before, result.size)))
    for alike in covered.UniqueCellFormatRanges:
        is_ours = alike.NumberFormat == key
        is_general = alike.NumberFormat % _FORMATS_PER_LANGUAGE == 0
        if is_ours:
            stale = alike.queryIntersection(covered.RangeAddress)
            for address in dates.RangeAddresses:
                # Calc refuses to remove a range of which only a part is there.
                for part in stale.queryIntersection(address).RangeAddresses:
                    stale.removeRangeAddress(part)
            if stale.Count:
                change(stale, "NumberFormat", 0)
        for address in dates.RangeAddresses if is_general else ():
            bare = alike.queryIntersection(address)
            if bare.Count:
                change(bare, "NumberFormat", key)
                column = result.corner.Spreadsheet.Columns.getByIndex(address.StartColumn)
                if column.IsVisible and column.Width < _WIDTH:
                    change(column, "Width", _WIDTH)
