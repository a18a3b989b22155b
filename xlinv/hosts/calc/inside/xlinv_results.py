"""The cells that show one formula's result: finding them, and the room around them."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from com.sun.star.sheet.CellFlags import DATETIME, FORMULA, STRING, VALUE
from com.sun.star.uno import RuntimeException
from xlinv_answers import HEAD_ROWS, Answer, Size
from xlinv_names import Formula, array_around

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

_QUOTED = re.compile(r""""[^"]*"|'[^']*'""")
_OUTER_CALL = re.compile(r"=\s*(?:[\w.]+\.)?(INV_\w+)\((.*)\)\s*", re.DOTALL)


class Result:
    def __init__(self, corner: Any) -> None:
        self.corner = corner
        """Calc moves it along when rows are inserted."""
        self.cut: Answer | None = None
        """The answer that has no room, if there is one."""
        self.complaint = ""
        self.sizes_seen: set[Size] = set()
        """Of the calls inside a larger formula, when that was last measured."""
        self.read()

    def read(self) -> None:
        self.formula = Formula.of(self.corner)
        self.area = array_around(self.corner) if self.formula.is_array else self.corner
        address = self.area.RangeAddress
        self.place = address.Sheet, address.StartRow, address.StartColumn
        self.size = Size(address.EndRow - address.StartRow + 1, address.EndColumn - address.StartColumn + 1)
        self.name = _outer_call(self.formula.text)
        """Of the INV_ function that is the whole formula, if one is."""

    def is_still_there(self) -> bool:
        try:
            self.read()
        except RuntimeException:  # its sheet is gone
            return False
        address = self.corner.RangeAddress
        is_corner = (address.Sheet, address.StartRow, address.StartColumn) == self.place
        return is_corner and self.formula.text.startswith("=") and "INV_" in self.formula.text.upper()

    def head(self) -> Any:
        """Reading them has Calc calculate a result that is out of sight."""
        return self.cells(Size(min(self.size.height, HEAD_ROWS), self.size.width)).getDataArray()

    def cells(self, size: Size, top: int = 0, left: int = 0) -> Any:
        """What a result of that size covers, less its first rows or columns."""
        _, row, column = self.place
        return self.corner.Spreadsheet.getCellRangeByPosition(
            column + left, row + top, column + size.width - 1, row + size.height - 1
        )

    def obstacle(self, size: Size) -> str:
        """What to do before the result can have that size, if anything."""
        sheet, (_, row, column) = self.corner.Spreadsheet, self.place
        if row + size.height > sheet.Rows.Count or column + size.width > sheet.Columns.Count:
            return "Move it away from the edge of the sheet."
        below = [self.cells(size, top=self.size.height)] if size.height > self.size.height else []
        beside = [self.cells(size, left=self.size.width)] if size.width > self.size.width else []
        for strip in (*below, *beside):
            # Asked about columns that were never used, Calc 7.4 answers for the last one that was.
            taken = strip.queryContentCells(VALUE | DATETIME | STRING | FORMULA).queryIntersection(strip.RangeAddress)
            if taken.Count:
                return f"Clear {label(taken.getByIndex(0))}, or move the formula."
        for strip in (*below, *beside, *([] if self.formula.is_array else [self.corner])):
            cursor = sheet.createCursorByRange(strip)
            cursor.collapseToMergedArea()
            if strip.getIsMerged() or label(cursor) != label(strip):
                return "Unmerge the cells there, or move the formula."
        return "Unprotect the sheet." if sheet.isProtected() else ""


def label(area: Any) -> str:
    return str(area.AbsoluteName.rpartition(".")[2].replace("$", ""))


def find(document: Any, names: Sequence[str]) -> Iterator[Result]:
    """Each formula that is one call of these functions, and each array of several cells that has such a call in it."""
    for sheet in document.Sheets:
        unseen = sheet.queryContentCells(FORMULA)
        search = sheet.createSearchDescriptor()
        search.SearchRegularExpression = True
        search.SearchString = rf"(?s)^(\{{=.*|=\s*)({'|'.join(names)})\("
        cell = unseen.findFirst(search) if unseen.Count else None
        while cell:
            result = Result(cell)
            if result.size != (1, 1):
                result = Result(result.cells(result.size).getCellByPosition(0, 0))
                unseen.removeRangeAddress(result.area.RangeAddress)  # or each of its cells would be found
            if result.name in names or result.size != (1, 1):
                yield result
            cell = unseen.findNext(cell, search) if unseen.Count else None


def _outer_call(formula: str) -> str:
    found = _OUTER_CALL.fullmatch(_QUOTED.sub("", formula).upper())
    depth = 0
    for character in found[2] if found else "":
        depth += (character == "(") - (character == ")")
        if depth < 0:
            return ""
    return found[1] if found else ""
