"""Reading the cells of one sheet."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import Enum, auto
from functools import cache, cached_property
from math import isfinite
from typing import NamedTuple

from xlinv.tables.text.values import ERRORS, CellError
from xlinv.xlsx.file import limits, markup
from xlinv.xlsx.file.areas import LAST_ROW, Area, column_number, position
from xlinv.xlsx.file.formula_text import moved
from xlinv.xlsx.file.grid import NEWER_ERRORS, WIDEST_GAP, Grid, Scalar
from xlinv.xlsx.file.package import Package, reading

CELL, FORMULA, VALUE = markup.element("c"), markup.element("f"), markup.element("v")
_RUN, _PRONUNCIATION = markup.element("t"), markup.element("rPh")
_SHEET_DATA = re.compile(r"<((?:[\w.-]+:)?)sheetData(?:\s[^>]*?)?(/?)>")


class Kind(Enum):
    PLAIN = auto()
    FIXED = auto()
    """An array formula of a set size, entered with Ctrl+Shift+Enter."""
    DYNAMIC = auto()
    DATA_TABLE = auto()


@dataclass(eq=False, slots=True)
class FormulaCell:
    extent: Area
    """The cells that held its result when the file was saved. It stands in the first."""
    text: str
    """As it would read in A1."""
    kind: Kind
    has_value: bool
    group: str | None = None
    """What it has in common with the other cells of its shared formula."""
    is_marked_for_calculation: bool = False

    @property
    def cell(self) -> Area:
        return Area.cell(*self.extent[:3])

    @property
    def own_text(self) -> str:
        return moved(self.text, self.extent.top - 1, self.extent.left - 1)


def in_order(formulas: Iterable[FormulaCell]) -> list[FormulaCell]:
    return sorted(formulas, key=lambda formula: formula.extent)


class RowSpan(NamedTuple):
    """Where a row lies in the text of its sheet."""

    number: int
    attributes: str
    start: int
    content_start: int
    content_end: int
    end: int


class Sheet:
    """One sheet's XML, cut in three at its rows. Its cells are read when they are first needed."""

    def __init__(self, package: Package, index: int, name: str, part: str, strings: Sequence[str], epoch: datetime):
        self.index, self.name, self.part = index, name, part
        self._strings, self._epoch = strings, epoch
        self._formulas: dict[tuple[int, int], FormulaCell] = {}
        self._array_cells = 0
        text = package.text(part) if part else "<sheetData/>"
        with reading(part):
            if not (opening := _SHEET_DATA.search(text)):
                raise ValueError("it has no sheetData")
            self.prefix = prefix = opening[1]
            if opening[2]:
                self.head, self.body = f"{text[: opening.end() - 2]}>", ""
                self.tail = f"</{prefix}sheetData>{text[opening.end() :]}"
            else:
                end = text.rindex(f"</{prefix}sheetData")
                self.head, self.body, self.tail = text[: opening.end()], text[opening.end() : end], text[end:]
                self.body = markup.plain(self.body)
        if self.body.count(f"<{prefix}c") > limits.CELLS_IN_A_SHEET:
            raise self._too_large()

    @property
    def formulas(self) -> dict[tuple[int, int], FormulaCell]:
        """By row and column."""
        if self._has_formulas:
            _ = self.saved
        return self._formulas

    @cached_property
    def saved(self) -> Grid:
        """The values in the file."""
        with reading(self.part):
            grid = self._read_rows()
            self._share_formulas()
        self._restore_newer_errors(grid)
        return grid

    @cached_property
    def merged(self) -> list[Area]:
        return self._areas("mergeCell")

    @cached_property
    def filtered(self) -> list[Area]:
        """The range of the sheet's own filter, if it hides anything."""
        return self._areas("autoFilter") if "filterColumn" in self.tail else []

    @cached_property
    def hidden_rows(self) -> set[int]:
        rows = (row for row in self.rows() if "hidden" in row.attributes)
        return {row.number for row in rows if markup.is_true(markup.attributes(row.attributes).get("hidden"))}

    def rows(self) -> Iterator[RowSpan]:
        body, closing = self.body, f"</{self.prefix}row"
        opening = re.compile(rf'<{re.escape(self.prefix)}row((?: r="([0-9]+)")?(?:\s[^>]*?)?)(/?)>')
        number = end = 0
        while match := opening.search(body, end):
            previous, number = number, int(match[2] or markup.attributes(match[1]).get("r", number + 1))
            if not previous < number <= LAST_ROW:
                raise ValueError(f"row {number} is out of place")
            content_end = end = match.end()
            if not match[3]:
                content_end = body.index(closing, end)
                end = body.index(">", content_end) + 1
            yield RowSpan(number, match[1], match.start(), match.end(), content_end, end)

    @cached_property
    def _has_formulas(self) -> bool:
        return f"<{self.prefix}f" in self.body

    def _areas(self, tag: str) -> list[Area]:
        with reading(self.part):
            found = (markup.attributes(match["attributes"]) for match in markup.element(tag).finditer(self.tail))
            return [Area.named(self.index, attributes["ref"]) for attributes in found if "ref" in attributes]

    def _too_large(self) -> limits.TooLargeError:
        return limits.TooLargeError(f"Sheet {self.name}", f"{limits.CELLS_IN_A_SHEET:,} cells")

    def _read_rows(self) -> Grid:
        rows: dict[int, list[Scalar]] = {}
        strays: dict[int, dict[int, Scalar]] = {}
        find_cells, strings, cells = _cell_pattern(self.prefix).findall, self._strings, 0
        for row in self.rows():
            values: list[Scalar] = []
            value: Scalar
            column = 0
            for letters, kind, text, inline, other in find_cells(self.body, row.content_start, row.content_end):
                previous = column
                if other:
                    column, value = self._read_cell(other, row.number, column + 1)
                else:
                    column = column_number(letters)
                    if not text:
                        value = markup.unescape(inline) if inline else None
                    elif not kind or kind == "n":
                        value = number if isfinite(number := float(text)) else CellError.NUM
                    else:
                        value = strings[int(text)] if kind == "s" else self._value(kind, text)
                if column <= previous:
                    raise ValueError(f"the cells of row {row.number} are out of order")
                if value is not None:
                    if column > len(values) + 1:
                        if column - 1 - len(values) > WIDEST_GAP:
                            strays.setdefault(row.number, {})[column] = value
                            continue
                        values += [None] * (column - 1 - len(values))
                    values.append(value)
            if values:
                rows[row.number] = values
                if (cells := cells + len(values)) > limits.CELLS_IN_A_SHEET:
                    raise self._too_large()
        return Grid(rows, strays)

    def _read_cell(self, xml: str, row: int, column: int) -> tuple[int, Scalar]:
        """The column and value of a cell in any form, noting its formula if it has one."""
        if not (cell := CELL.match(xml)):
            raise ValueError(f"a cell in row {row} is malformed")
        attributes, content = markup.attributes(cell["attributes"]), cell["content"] or ""
        if "r" in attributes:
            column = position(attributes["r"])[1]
        kind, value = attributes.get("t", "n"), None
        if saved := VALUE.search(content):
            value = self._value(kind, saved["content"] or "")
        elif kind == "inlineStr" and _RUN.search(content):
            value = rich_text(content)
        if formula := FORMULA.search(content):
            # With `vm` the value only stands in for a newer error or a picture, which is kept elsewhere.
            has_value = value is not None and "vm" not in attributes
            self._note_formula(formula, Area.cell(self.index, row, column), "cm" in attributes, has_value)
        return column, value

    def _value(self, kind: str, text: str) -> Scalar:
        if kind in ("str", "inlineStr"):
            return markup.unescape(text)
        if not (text := text.strip()):
            return None
        match kind:
            case "s":
                return self._strings[int(text)]
            case "b":
                return markup.is_true(text.lower())
            case "e":
                return ERRORS.get(text, CellError.UNKNOWN)
            case "d":
                moment = datetime.fromisoformat(text if "-" in text[:5] else f"{self._epoch.date()}T{text.lstrip('T')}")
                return (moment.replace(tzinfo=None) - self._epoch) / timedelta(days=1)
        return number if isfinite(number := float(text)) else CellError.NUM

    def _note_formula(self, formula: re.Match[str], cell: Area, is_dynamic: bool, has_value: bool) -> None:
        attributes, text = markup.attributes(formula["attributes"]), markup.unescape(formula["content"] or "")
        extent, kind, group = cell, Kind.PLAIN, None
        if attributes.get("t") == "shared":
            group = attributes["si"]
        elif attributes.get("t") == "dataTable":
            kind, text = Kind.DATA_TABLE, "&".join(attributes[key] for key in ("r1", "r2") if key in attributes)
        elif not text:
            return  # Excel marks the cells under a volatile spill with an empty formula.
        elif attributes.get("t") == "array":
            kind = Kind.DYNAMIC if is_dynamic else Kind.FIXED
        if kind is not Kind.PLAIN:
            extent = Area.named(self.index, attributes.get("ref", cell.name))
            limits.check_result(f"The array at {self.name}!{cell.name}", extent.size)
            self._array_cells += extent.size
            if self._array_cells > limits.CELLS_IN_A_SHEET:
                raise self._too_large()
            if extent[:3] != cell[:3]:
                raise ValueError(f"the array formula in {cell.name} is not at the start of its range")
        text = moved(text, 1 - cell.top, 1 - cell.left)
        is_marked = markup.is_true(attributes.get("ca"))
        self._formulas[cell.top, cell.left] = FormulaCell(extent, text, kind, has_value, group, is_marked)

    def _restore_newer_errors(self, grid: Grid) -> None:
        for extent in (formula.extent for formula in self._formulas.values() if formula.is_marked_for_calculation):
            rows = grid.read(extent)
            if any(isinstance(value, str) and ERRORS.get(value) in NEWER_ERRORS for row in rows for value in row):
                grid.write(extent, [list(map(_as_newer_error, row)) for row in rows])

    def _share_formulas(self) -> None:
        texts = {formula.group: formula.text for formula in self._formulas.values() if formula.group and formula.text}
        for formula in self._formulas.values():
            if formula.group and not formula.text:
                if formula.group not in texts:
                    raise ValueError(f"the shared formula in {formula.cell.name} has no text")
                formula.text = texts[formula.group]


def _as_newer_error(value: Scalar) -> Scalar:
    return ERRORS[value] if isinstance(value, str) and ERRORS.get(value) in NEWER_ERRORS else value


def rich_text(xml: str) -> str:
    """The text of a string that may be in runs of several fonts."""
    if "rPh" in xml:
        xml = _PRONUNCIATION.sub("", xml)
    return "".join(markup.unescape(run["content"] or "") for run in _RUN.finditer(xml))


@cache
def _cell_pattern(prefix: str) -> re.Pattern[str]:
    """Matches the usual forms of a constant in pieces, for speed, and any other cell whole."""
    p = re.escape(prefix)
    return re.compile(
        rf'<{p}c r="([A-Z]{{1,3}})[0-9]+"(?: s="[0-9]+")?(?: t="(\w+)")?'
        rf"(?:><{p}v>([^<]+)</{p}v></{p}c>|><{p}is><{p}t>([^<]+)</{p}t></{p}is></{p}c>| ?/>)"
        rf"|(<{p}c(?:\s[^>]*?)?(?:/>|(?<!/)>.*?</{p}c\s*>))",
        re.DOTALL,
    )
