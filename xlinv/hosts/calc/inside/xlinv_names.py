"""Enters formulas under the names that Excel knows.

A formula that is typed in calls the add-in's function, which is what gives it help in the function wizard. Calc would
save it under a name that no other program knows, so it becomes a call of the Basic function of the same name.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from com.sun.star.sheet.CellFlags import FORMULA
from com.sun.star.sheet.FormulaLanguage import ODFF
from com.sun.star.sheet.FormulaMapGroup import SPECIAL
from com.sun.star.sheet.FormulaMapGroupSpecialOffset import MACRO
from xlinv_undo import one_edit

if TYPE_CHECKING:
    from collections.abc import Sequence


class Formula(NamedTuple):
    text: str
    """In English, and without the braces of an array formula."""
    tokens: Any
    is_array: bool

    @classmethod
    def of(cls, cell: Any) -> Formula:
        text = cell.Formula
        is_array = text.startswith("{=")
        return cls(text[1:-1] if is_array else text, cell.Tokens, is_array)


def array_around(cell: Any) -> Any:
    cursor = cell.Spreadsheet.createCursorByRange(cell)
    cursor.collapseToCurrentArray()
    return cursor


class Names:
    def __init__(self, document: Any, service: str) -> None:
        self._document = document
        self._prefix = f"{service}.".upper()
        mapper = document.createInstance("com.sun.star.sheet.FormulaOpCodeMapper")
        self._add_in_call = mapper.OpCodeExternal
        self._basic_call = mapper.getAvailableMappings(ODFF, SPECIAL)[MACRO].Token.OpCode

    def enter(self, area: Any, formula: Formula) -> None:
        corner = area.getCellByPosition(0, 0)
        with one_edit(self._document):
            (area.setArrayTokens if formula.is_array else corner.setTokens)(self._shortened(formula.tokens))
        # Tokens cannot express every reference. A formula that lost anything else is entered as it was.
        if self._bare(Formula.of(corner).text) != self._bare(formula.text):
            with one_edit(self._document):
                (area.setArrayFormula if formula.is_array else corner.setFormula)(formula.text)

    def shorten_all(self, results: Sequence[Any]) -> None:
        """`results` are the arrays that are known, whose many cells need not be searched."""
        for result in results:
            if self._prefix in result.formula.text.upper():
                self.enter(result.area, result.formula)
        for number, sheet in enumerate(self._document.Sheets):
            others = sheet.queryContentCells(FORMULA)
            for result in results:
                if result.place[0] == number:
                    others.removeRangeAddress(result.area.RangeAddress)
            search = sheet.createSearchDescriptor()
            search.SearchString = "INV_"
            for area in (others.Count and others.findAll(search)) or ():
                self._shorten_area(area)
        for holder in (self._document, *self._document.Sheets):
            for name in holder.NamedRanges:
                before = name.Content
                if self._prefix in before.upper():
                    name.Tokens = self._shortened(name.Tokens)
                    if self._bare(name.Content) != self._bare(before):
                        name.Content = before

    def _shorten_area(self, area: Any) -> None:
        for r, row in enumerate(area.getFormulaArray()):
            for c, text in enumerate(row):
                if self._prefix in text.upper():
                    cell = area.getCellByPosition(c, r)
                    whole = array_around(cell) if text.startswith("{") else cell
                    formula = Formula.of(whole.getCellByPosition(0, 0))
                    if self._prefix in formula.text.upper():  # or it went with an earlier cell of its array
                        self.enter(whole, formula)

    def _shortened(self, tokens: Any) -> Any:
        for token in tokens:
            if token.OpCode == self._add_in_call and token.Data.upper().startswith(self._prefix):
                token.OpCode, token.Data = self._basic_call, token.Data[len(self._prefix) :]
        return tokens

    def _bare(self, formula: str) -> str:
        return formula.upper().replace(self._prefix, "")
