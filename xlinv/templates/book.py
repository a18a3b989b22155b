"""The look that the example workbooks share, and the writing of one with its values filled in."""

from collections.abc import Callable, Sequence
from datetime import datetime
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from xlinv import disk
from xlinv.errors import XlinvError
from xlinv.tables.items.schemas import ANY_ITEMS
from xlinv.tables.text.writing import collector_paused
from xlinv.xlsx import Problem
from xlinv.xlsx.file.book import Book
from xlinv.xlsx.file.package import Package
from xlinv.xlsx.recalc import explanations
from xlinv.xlsx.recalc.workbook import calculate, keep_results

Style = dict[str, Any]
"""XlsxWriter's format properties. Styles combine with `|`."""

NAVY, TEAL, AMBER, GREY = "#1F3A5F", "#17807E", "#C96F12", "#66717E"
RULE, TINT, WHITE = "#D9DFE6", "#EEF3F8", "#FFFFFF"

TITLE: Style = {"font_size": 20, "bold": True, "font_color": NAVY}
NOTE: Style = {"font_size": 9, "font_color": GREY}
SECTION: Style = {"font_size": 12, "bold": True, "font_color": NAVY, "bottom": 2, "bottom_color": NAVY}
HEADER: Style = {"bold": True, "font_color": WHITE, "bg_color": NAVY, "text_wrap": True}
LINE: Style = {"bottom": 1, "bottom_color": RULE}
INPUT: Style = {"font_color": "#1446C8", "bg_color": "#FFFBEA", "border": 1, "border_color": RULE}
WARNING: Style = {"bold": True, "font_color": "#9C4A00"}
BOLD: Style = {"bold": True}
WRAP: Style = {"text_wrap": True}
LEFT: Style = {"align": "left", "indent": 1}
RIGHT: Style = {"align": "right", "indent": 1}


def number(form: str) -> Style:
    # Padded by its format, as LibreOffice drops the indent of a number that follows one in another format.
    return {"align": "right", "num_format": ";".join(f"{section}_-_-" for section in form.split(";"))}


WHOLE, TENTHS, MONEY, FINE = number("#,##0"), number("#,##0.0"), number("#,##0.00"), number("#,##0.000")
PERCENT, CHANGE = number("0.0%"), number("+0%;-0%;0%")
GAIN = number("+#,##0;[Red]-#,##0;0")
DATE: Style = LEFT | {"num_format": "yyyy-mm-dd"}

NO_ADD_IN = (
    "The xlinv add-in is missing, so nothing is calculated. Close this file without saving, run xlinv install calc or "
    "xlinv install excel, and open it again."
)

_WORKBOOK_PART = "xl/workbook.xml"
_CREATED = datetime(2025, 1, 1)  # Fixed, so that the same code gives the same file.
_CURRENT_EXCEL = 191029  # Excel recalculates a file from an older version on opening, add-in or not.


class Field(NamedTuple):
    """A labelled cell for the user to fill in."""

    name: str
    """Its defined name, for formulas and for `xlinv recalc --set`."""
    label: str
    value: float | str | None
    style: Style
    note: str
    rule: dict[str, Any] | None = None
    """Its data validation; by default the range of the input that has its name."""


def one_of(*choices: str) -> dict[str, Any]:
    return {"validate": "list", "source": list(choices)}


def validation(name: str) -> dict[str, Any]:
    """The data validation that allows what the model's input allows."""
    declared = ANY_ITEMS.inputs[name]
    if declared.choices:
        return one_of(*declared.choices)
    allowed = declared.allowed
    rule = {"validate": "integer" if allowed.whole else "decimal", "error_message": f"Enter {allowed}."}
    if allowed.high < float("inf"):
        return rule | {"criteria": "between", "minimum": allowed.low, "maximum": allowed.high}
    return rule | {"criteria": ">" if allowed.above_low else ">=", "value": allowed.low}


SHARE = validation("prepaid_fraction") | {"error_message": "Enter a share from 0% to 100%."}
ANY_TEXT = {"validate": "any"}


class Sheet:
    """A worksheet without gridlines that prints one page wide. Cells are given as in a formula: "B4", "B4:D4"."""

    def __init__(self, book: Workbook, name: str, widths: Sequence[int], tab: str = NAVY) -> None:
        self.book, self.name, self.widths = book, name, widths
        self.native = book.add_worksheet(name)
        self._formats: dict[str, Any] = {}
        self.native.hide_gridlines(2)
        self.native.set_tab_color(tab)
        self.native.set_landscape()
        self.native.set_paper(9)
        self.native.fit_to_pages(1, 0)
        self.native.set_margins(0.45, 0.45, 0.5, 0.65)
        self.native.set_footer("&L&8&F: &A&R&8Page &P of &N")
        for column, width in enumerate(widths):
            self.native.set_column_pixels(column, column, width)

    def format(self, style: Style) -> Any:
        key = repr(sorted(style.items()))
        if key not in self._formats:
            self._formats[key] = self.book.add_format({"valign": "vcenter", "font_size": 10} | style)
        return self._formats[key]

    def put(self, cells: str, value: object, style: Style) -> None:
        """Write a value, or a formula if it starts with "=". Several cells are merged."""
        if ":" in cells:
            self.native.merge_range(cells, "", self.format(style))
        self.native.write(cells.partition(":")[0], value, self.format(style))

    def row(self, first: str, values: Sequence[object], styles: Sequence[Style], shared: Style = LINE) -> None:
        row, column = xl_cell_to_rowcol(first)
        for at, (value, style) in enumerate(zip(values, styles, strict=True)):
            self.put(xl_rowcol_to_cell(row, column + at), value, shared | style)

    def heights(self, pixels: int, *rows: int) -> None:
        for row in rows:
            self.native.set_row_pixels(row - 1, pixels)

    def title(self, title: str, subtitle: str, column: str = "B") -> None:
        self.heights(42, 1)
        self.put(f"{column}1", title, TITLE | {"valign": "bottom"})
        self.put(f"{column}2", subtitle, {"font_color": GREY})

    def tile(self, columns: str, row: int, label: str, formula: str, style: Style) -> None:
        """A headline figure under its label, across `columns` such as "B:C"."""
        first, _, last = columns.partition(":")
        tile = {"bg_color": TINT, "right": 5, "right_color": WHITE} | LEFT
        large = style | tile | {"font_size": 22, "bold": True, "font_color": style.get("font_color", NAVY)}
        for at, height, value, look in (
            (row, 26, label, tile | {"font_color": GREY, "valign": "bottom"}),
            (row + 1, 46, formula, large),
        ):
            self.heights(height, at)
            self.put(f"{first}{at}:{last}{at}" if last else f"{first}{at}", value, look)

    def field(self, cell: str, field: Field) -> None:
        """The value of a field, with its name and validation."""
        self.put(cell, field.value, INPUT | field.style)
        self.native.data_validation(f"{cell}:{cell}", field.rule or validation(field.name))
        self.define(field.name, cell)

    def define(self, name: str, cells: str) -> None:
        corners = (xl_rowcol_to_cell(*xl_cell_to_rowcol(corner), True, True) for corner in cells.split(":"))
        self.book.define_name(name, f"={self.name}!{':'.join(corners)}")

    def spill(self, first: str, formula: str, styles: Sequence[Sequence[Style]]) -> None:
        """A formula that spills, with a style for each cell of its result."""
        top, left = xl_cell_to_rowcol(first)
        for down, row in enumerate(styles):
            for across, style in enumerate(row):
                self.native.write_blank(top + down, left + across, None, self.format(style))
        self.native.write_dynamic_array_formula(top, left, top, left, formula, self.format(styles[0][0]))

    def table(
        self, first: str, formula: str, columns: Sequence[Style], rows: int, height: int = 36, spare: int = 0
    ) -> None:
        """A formula that spills a header and `rows` rows, with formats for `spare` more."""
        self.heights(height, xl_cell_to_rowcol(first)[0] + 1)
        self.spill(
            first, formula, [headers(columns), *[[LINE | style for style in columns]] * rows, *[columns] * spare]
        )

    def highlight(self, cells: str, condition: str, style: Style) -> None:
        rule = {"type": "formula", "criteria": condition, "format": self.book.add_format(style)}
        self.native.conditional_format(cells, rule)

    def fade_errors(self, cells: str) -> None:
        """Where there is no plan the status says why, and its row of #N/A should not shout."""
        self.highlight(cells, f"=ISERROR({cells.partition(':')[0]})", {"font_color": "#B4BCC6"})

    def one_page(self, cells: str) -> None:
        self.native.print_area(cells)
        self.native.fit_to_pages(1, 1)
        self.native.center_horizontally()


def lacks_add_in(result: str, beside: str) -> str:
    """A test of the first two cells of an INV_ formula's result. A call that fails has its reason beside the error."""
    return f"AND(ISERROR({result}),NOT(ISTEXT({beside})))"


def literally(name: str) -> str:
    """A name for MATCH and COUNTIF, which would take its * and ? for wildcards."""
    return f'IF(ISTEXT({name}),SUBSTITUTE(SUBSTITUTE(SUBSTITUTE({name},"~","~~"),"*","~*"),"?","~?"),{name})'


def headers(columns: Sequence[Style]) -> list[Style]:
    """The header style of each column, aligned as the column is."""
    return [HEADER | (RIGHT if style.get("align") == "right" else LEFT) for style in columns]


def write_calculated(path: Path, title: str, build: Callable[[Workbook], None]) -> list[Problem]:
    """Build a workbook and calculate it, so that it shows its values even where the add-in is missing.

    Gives the calls that found fault with their data.
    """
    content = drawn(title, build)
    with collector_paused():
        calculation = calculate(Book(package := Package(content)), everything=True)
        problems = explanations.problems(calculation)
        for problem in problems:
            if problem.kind not in ("invalid_items", "call_failed"):
                raise XlinvError(f"The workbook could not be calculated. {problem}")
        keep_results(calculation, problems)
    # XlsxWriter asks Excel to calculate on opening, which without the add-in would turn the values into #NAME?.
    package.replace(_WORKBOOK_PART, package.text(_WORKBOOK_PART).replace(' fullCalcOnLoad="1"', ""))
    disk.create(path, package.save)
    return problems


def drawn(title: str, build: Callable[[Workbook], None]) -> bytes:
    """A workbook's file. It is made in memory, so that a full temporary folder is no obstacle."""
    content = BytesIO()
    book = Workbook(content, {"in_memory": True})
    book.set_properties({"title": title, "author": "xlinv", "created": _CREATED})
    book.set_calc_mode("auto", _CURRENT_EXCEL)
    book.set_size(2000, 1200)
    build(book)
    book.close()
    return content.getvalue()
