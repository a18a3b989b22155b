"""A sheet that is one formula's result, of any length. Its formats belong to its columns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from xlsxwriter.utility import xl_col_to_name

from xlinv.templates.book import LEFT, NO_ADD_IN, RULE, WRAP, Sheet, Style, headers, lacks_add_in
from xlinv.xlsx.file.areas import LAST_ROW

TOP = 4
"""The row of the header."""
FIRST = TOP + 1
MESSAGE: Style = LEFT | WRAP | {"font_size": 9, "font_color": "#3C4652"}
MARKED: Style = {"bg_color": "#FDF1E0", "bottom": 1, "bottom_color": RULE}
_THREE_LINES = 36  # points


class Column(NamedTuple):
    width: int
    """In pixels; 0 hides it."""
    style: Style


@dataclass(frozen=True)
class Listing:
    sheet: str
    columns: Mapping[str, Column]
    """By output, from column B."""

    @property
    def outputs(self) -> str:
        return ", ".join(self.columns)

    @property
    def body(self) -> str:
        return f"B{FIRST}:{xl_col_to_name(len(self.columns))}{LAST_ROW}"

    @property
    def result(self) -> str:
        """The header and the body, for a formula on another sheet."""
        return f"{self.sheet}!$B${TOP}:${xl_col_to_name(len(self.columns))}${LAST_ROW}"

    def letter(self, name: str) -> str:
        return str(xl_col_to_name(1 + list(self.columns).index(name)))

    def whole(self, name: str) -> str:
        """A column, for a formula on another sheet."""
        return f"{self.sheet}!${self.letter(name)}:${self.letter(name)}"

    def count(self, name: str) -> str:
        """The cells below the header that hold anything."""
        cells = f"{self.sheet}!${self.letter(name)}${FIRST}:${self.letter(name)}${LAST_ROW}"
        return f'(COUNTIF({cells},"?*")+COUNT({cells}))'

    def filled(self, name: str) -> str:
        """Those cells, for a list to choose from."""
        return f"=INDEX({self.whole(name)},{FIRST}):INDEX({self.whole(name)},{TOP}+{self.count(name)})"

    def total(self, name: str) -> str:
        """The sum of a column's numbers, past any #N/A."""
        return f'SUMIF({self.whole(name)},">-1E+99")'

    def write(self, sheet: Sheet, formula: str, header_height: int = 36) -> None:
        sheet.native.set_column_pixels(0, 0, 16)
        for at, (width, style) in enumerate(self.columns.values(), 1):
            sheet.native.set_column_pixels(at, at, width or 64, sheet.format(style), {"hidden": not width})
        if any(style == MESSAGE for _, style in self.columns.values()):
            # No spreadsheet fits a row to a result that changes, so each has room for the longest message.
            sheet.native.set_default_row(_THREE_LINES)
            sheet.heights(26, 2, 3)
        sheet.heights(header_height, TOP)
        sheet.spill(f"B{TOP}", formula, [headers([column.style for column in self.columns.values()])])
        sheet.fade_errors(self.body)
        sheet.native.freeze_panes(TOP, 2)
        sheet.native.repeat_rows(TOP - 1)

    def rule_rows(self, sheet: Sheet) -> None:
        sheet.highlight(self.body, f'=$B{FIRST}&$C{FIRST}<>""', {"bottom": 1, "bottom_color": RULE})


def failure(sheet: str, what: str, otherwise: str = '""') -> str:
    """A formula for why a sheet's one formula failed, if it did."""
    result, reason = f"{sheet}!$B${TOP}", f"{sheet}!$C${TOP}"
    return f'IF({lacks_add_in(result, reason)},"{NO_ADD_IN}",IF(ISERROR({result}),"{what} "&{reason},{otherwise}))'
