"""The tables that reporting systems call .xls, but write as HTML or as Excel 2003's XML."""

import re
from html.parser import HTMLParser

from xlinv.tables.files.gathering import MOST_COLUMNS, UnreadableFileError

_START = re.compile(r"\s*<(?:[?!]|(?:html|table|meta|head|body|div|style|workbook)\b)", re.IGNORECASE)
_ROWS, _CELLS = ("tr", "row"), ("td", "th", "cell")


def is_markup(text: str) -> bool:
    return _START.match(text) is not None


def read_markup(text: str) -> list[list[str]]:
    """The rows of the longest table. A merged cell has its text in its first row and column."""
    parser = _Tables()
    parser.feed(text)
    parser.close()
    rows = max(parser.tables, key=len, default=[])
    if not rows:
        raise UnreadableFileError("it is a web page or XML with no table in it. Export it as .csv or .xlsx.")
    return [[" ".join(cell.split()) for cell in row] for row in rows]


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[list[str]]] = []
        self._open: list[list[list[str]]] = []
        self._cell: tuple[list[str], int] | None = None
        """The row and column to which text belongs."""
        self._covered: dict[int, int] = {}
        """By column, the last row that a cell from above reaches down to."""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "table":
            self.tables.append([])
            self._open.append(self.tables[-1])
            self._cell, self._covered = None, {}
        elif tag in _ROWS and self._open:
            self._open[-1].append([])
        elif tag in _CELLS and self._open and self._open[-1]:
            given = ((name.rpartition(":")[2], value or "") for name, value in attrs)
            self._add_cell({name: min(int(value[:9]), MOST_COLUMNS) for name, value in given if value.isdecimal()})
        elif tag in ("br", "p"):
            self.handle_data(" ")

    def _add_cell(self, sizes: dict[str, int]) -> None:
        rows = self._open[-1]
        row = rows[-1]
        row += [""] * (sizes.get("index", 1) - 1 - len(row))
        while self._covered.get(len(row), 0) >= len(rows):
            row.append("")
        self._cell = row, len(row)
        for _ in range(max(sizes.get("colspan", 1), 1) + sizes.get("mergeacross", 0)):
            self._covered[len(row)] = len(rows) + sizes.get("rowspan", 1) - 1
            row.append("")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in (*_ROWS, *_CELLS, "table", "data"):
            self._cell = None
        if tag == "table" and self._open:
            self._open.pop()

    def handle_data(self, data: str) -> None:
        if self._cell:
            row, column = self._cell
            row[column] += data
