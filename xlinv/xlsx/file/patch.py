"""Writing changed cells into the text of a sheet, leaving every other character as it is."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

from xlinv.tables.text.values import CellError
from xlinv.xlsx.file import markup
from xlinv.xlsx.file.areas import LAST_COLUMN, Area, column_letters, position
from xlinv.xlsx.file.grid import NEWER_ERRORS, Grid, Scalar, alike, same
from xlinv.xlsx.file.package import reading
from xlinv.xlsx.file.sheet import CELL, FORMULA, RowSpan, Sheet

_COLUMN, _DIMENSION, _EXTENSIONS = markup.element("col"), markup.element("dimension"), markup.element("extLst")
_FORMAT = markup.element("sheetFormatPr")
_SPANS = re.compile(r"""(\sspans\s*=\s*["'])([0-9: ]+)""")


@dataclass(frozen=True)
class FormulaEdit:
    """A change to the formula of a cell, as against its value."""

    spill: Area | None = None
    """The range of what is now a dynamic array formula."""
    metadata: int | None = None
    """The record that marks it as one, if it was not one before."""
    text: str | None = None
    """Its own text, for a cell that leaves a shared formula."""
    marks_for_calculation: bool = False


def patch(sheet: Sheet, values: Grid, edits: Mapping[tuple[int, int], FormulaEdit]) -> bytes | None:
    """The sheet's XML with `values` in place of those saved, or `None` if that changes nothing."""
    with reading(sheet.part):
        return _Patcher(sheet, values, edits).patched()


class _Patcher:
    def __init__(self, sheet: Sheet, values: Grid, edits: Mapping[tuple[int, int], FormulaEdit]) -> None:
        self._sheet, self._values, self._prefix = sheet, values, sheet.prefix
        self._edits: dict[int, dict[int, FormulaEdit]] = {}
        for (row, column), edit in edits.items():
            self._edits.setdefault(row, {})[column] = edit
        self._letters = ["", *map(column_letters, range(1, values.last_column + 1))]
        self._column_styles = [""] * (LAST_COLUMN + 1)
        for match in _COLUMN.finditer(sheet.head):
            attributes = markup.attributes(match["attributes"])
            first, last = int(attributes["min"]), min(int(attributes["max"]), LAST_COLUMN)
            self._column_styles[first : last + 1] = [_style(attributes.get("style"))] * (last - first + 1)
        # LibreOffice fits a row that states no height to its content, whatever the sheet's default.
        default = markup.attributes(found["attributes"]) if (found := _FORMAT.search(sheet.head)) else {}
        is_fixed = markup.is_true(default.get("customHeight")) and "defaultRowHeight" in default
        self._height = f' ht="{float(default["defaultRowHeight"]):g}" customHeight="1"' if is_fixed else ""
        self._is_changed = False

    def patched(self) -> bytes | None:
        body = [piece.encode() for piece in self._body()]
        return b"".join([self._head().encode(), *body, self._sheet.tail.encode()]) if self._is_changed else None

    def _head(self) -> str:
        def widen(match: re.Match[str]) -> str:
            old = markup.attributes(match["attributes"]).get("ref", "")
            try:
                area = Area.named(self._sheet.index, old)
            except ValueError:
                return match[0]
            for written in self._values.writes:
                area = area.spanning(written)
            return match[0].replace(old, area.name)

        return _DIMENSION.sub(widen, self._sheet.head, count=1)

    def _body(self) -> Iterator[str]:
        body = self._sheet.body
        touched = {row for area in self._values.writes for row in range(area.top, area.bottom + 1)}
        waiting = sorted(touched | self._edits.keys(), reverse=True)
        done = 0
        for row in self._sheet.rows():
            if not waiting:
                break
            if waiting[-1] <= row.number:
                yield body[done : row.start]
                done = row.start
                while waiting and waiting[-1] < row.number:
                    yield self._new_row(waiting.pop())
                if waiting and waiting[-1] == row.number:
                    waiting.pop()
                    yield self._changed_row(row)
                    done = row.end
        yield body[done:]
        yield from map(self._new_row, reversed(waiting))

    def _new_row(self, number: int) -> str:
        cells = self._new_cells(number, 1, self._column_styles)
        if number in self._values.strays:
            cells = self._merged("", number, self._values.filled(number), {}, self._column_styles)
        self._is_changed |= bool(cells)
        return f'<{self._prefix}row r="{number}"{self._height}>{cells}</{self._prefix}row>' if cells else ""

    def _changed_row(self, row: RowSpan) -> str:
        old, new = self._sheet.saved.rows.get(row.number, []), self._values.rows.get(row.number, [])
        edits = self._edits.get(row.number, {})
        content = before = self._sheet.body[row.content_start : row.content_end]
        styles = self._styles(row)
        has_strays = row.number in self._values.strays or row.number in self._sheet.saved.strays
        is_kept = not edits and not has_strays and alike(old, new[: len(old)])
        if is_kept and len(new) == len(old):
            return self._sheet.body[row.start : row.end]
        if is_kept and self._ends_at(content, len(old), row.number):
            content += self._new_cells(row.number, len(old) + 1, styles)
        else:
            was, now = self._sheet.saved.filled(row.number), self._values.filled(row.number)
            changes = {column: now.get(column) for column in was | now if not same(was.get(column), now.get(column))}
            content = self._merged(content, row.number, changes, edits, styles)
        if content == before:
            return self._sheet.body[row.start : row.end]
        self._is_changed = True
        attributes = row.attributes
        if (start := attributes.find("spans") - 1) >= 0:
            last = max([len(new) or 1, *self._values.strays.get(row.number, ())])
            first = next((column for column, value in enumerate(new, 1) if value is not None), last)
            attributes = attributes[:start] + _widened(attributes[start:], first, last)
        return f"<{self._prefix}row{attributes}>{content}</{self._prefix}row>"

    def _styles(self, row: RowSpan) -> list[str]:
        """By column, the format that a cell of this row shows while the file has nothing for it."""
        if "customFormat" in row.attributes:
            attributes = markup.attributes(row.attributes)
            if markup.is_true(attributes.get("customFormat")):
                return [_style(attributes.get("s"))] * len(self._letters)
        return self._column_styles

    def _ends_at(self, content: str, column: int, row: int) -> bool:
        """Whether nothing follows that column, so that new cells can simply be appended."""
        last = content.rfind(f"<{self._prefix}c")
        if last < 0 or "extLst" in content:
            return not content
        return content.startswith(f'<{self._prefix}c r="{self._letters[column]}{row}"', last)

    def _new_cells(self, row: int, first: int, styles: list[str]) -> str:
        p, letters, number = self._prefix, self._letters, str(row)
        end = f"</{p}v></{p}c>"
        return "".join(
            [
                # The common case is spelt out, since a large spill spends most of its time here.
                f'<{p}c r="{letters[column]}{number}"{styles[column]}><{p}v>{repr(value).removesuffix(".0")}{end}'
                if type(value) is float
                else self._new_cell(row, column, value, styles)
                for column, value in enumerate(self._values.rows.get(row, [])[first - 1 :], first)
                if value is not None
            ]
        )

    def _new_cell(self, row: int, column: int, value: Scalar, styles: list[str]) -> str:
        kind, xml = _value(self._prefix, value)
        typed = f' t="{kind}"' if kind else ""
        return f'<{self._prefix}c r="{self._letters[column]}{row}"{styles[column]}{typed}>{xml}</{self._prefix}c>'

    def _merged(
        self, content: str, row: int, changes: dict[int, Scalar], edits: dict[int, FormulaEdit], styles: list[str]
    ) -> str:
        cells: dict[int, str] = {}
        column = end = 0
        for cell in CELL.finditer(content):
            name = markup.attributes(cell["attributes"]).get("r")
            column, end = position(name)[1] if name else column + 1, cell.end()
            if column in changes or column in edits:
                is_new = column in changes
                value = changes.pop(column) if is_new else self._values.value(row, column)
                cells[column] = self._rewritten(cell, row, column, value, is_new, edits.get(column), styles[column])
            elif name:
                cells[column] = cell[0]
            else:  # Its place was implied by the cell before it, which may be gone.
                cells[column] = _named(cell, row, column)
        for column, value in changes.items():
            cells[column] = self._new_cell(row, column, value, styles)
        return "".join(cells[column] for column in sorted(cells)) + content[end:]

    def _rewritten(
        self,
        cell: re.Match[str],
        row: int,
        column: int,
        value: Scalar,
        is_new: bool,
        edit: FormulaEdit | None,
        style: str,
    ) -> str:
        p, content = self._prefix, cell["content"] or ""
        kind, value_xml = _value(p, value)
        changes: dict[str, str | None] = {"r": f"{column_letters(column)}{row}"}
        formula = FORMULA.search(content)
        formula_xml = formula[0] if formula and value is not None else ""
        if formula and edit:
            formula_xml = self._formula(formula, edit)
            if edit.metadata:
                changes["cm"] = str(edit.metadata)
        if formula and edit and not is_new:
            content = content.replace(formula[0], formula_xml, 1)
        else:
            changes |= {"t": kind, "vm": None}
            content = formula_xml + value_xml + "".join(match[0] for match in _EXTENSIONS.finditer(content))
        attributes = markup.with_attributes(cell["attributes"], **changes)
        if content:
            return f"<{p}c{attributes}>{content}</{p}c>"
        return "" if attributes == f' r="{changes["r"]}"{style}' else f"<{p}c{attributes}/>"

    def _formula(self, formula: re.Match[str], edit: FormulaEdit) -> str:
        attributes, text = formula["attributes"], formula["content"] or ""
        if edit.text is not None:
            attributes, text = markup.with_attributes(attributes, t=None, ref=None, si=None), markup.escape(edit.text)
        if edit.spill:
            attributes = markup.with_attributes(attributes, t="array", ref=edit.spill.name)
        if edit.marks_for_calculation:
            attributes = markup.with_attributes(attributes, ca="1")
        if attributes == formula["attributes"] and edit.text is None:
            return formula[0]
        return f"<{self._prefix}f{attributes}>{text}</{self._prefix}f>" if text else f"<{self._prefix}f{attributes}/>"


def _named(cell: re.Match[str], row: int, column: int) -> str:
    at = cell.start("attributes") - cell.start()
    return f'{cell[0][:at]} r="{column_letters(column)}{row}"{cell[0][at:]}'


def _style(index: str | None) -> str:
    return f' s="{int(index)}"' if index and int(index) else ""


@lru_cache(maxsize=1024)
def _widened(attributes: str, first: int, last: int) -> str:
    """A row's attributes, with its `spans` taking in those columns."""

    def widen(spans: re.Match[str]) -> str:
        edges = [first, last, *map(int, re.findall("[0-9]+", spans[2]))]
        return f"{spans[1]}{min(edges)}:{max(edges)}"

    return _SPANS.sub(widen, attributes)


@lru_cache(maxsize=1024, typed=True)
def _value(prefix: str, value: Scalar) -> tuple[str | None, str]:
    """A cell's type and its value element. Text is marked as text, so `=1+1` or `007` is never read as more."""
    space = ""
    if value is None:
        return None, ""
    if isinstance(value, str):
        kind, text = "str", markup.escape(value)
        if value != value.strip():
            space = ' xml:space="preserve"'
    elif isinstance(value, CellError):
        kind, text = "str" if value in NEWER_ERRORS else "e", value.value
    elif isinstance(value, bool):
        kind, text = "b", str(int(value))
    else:
        kind, text = None, repr(value).removesuffix(".0")
    return kind, f"<{prefix}v{space}>{text}</{prefix}v>"
