"""A sheet as calamine reads it, and what the formats have in common.

To calamine, an error value and a formula with no saved value are blank, 50% is 0.5, the code 007 is 7, and -5 in a cell
with a date's format is midnight. It also reserves memory for every cell up to the farthest. So each format is looked
through first.
"""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Protocol
from xml.etree import ElementTree

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from xlinv.model.arrays import Index, Mask
from xlinv.tables.files.gathering import Progress, UnreadableFileError, check_size, gather
from xlinv.tables.text.coded import Grid
from xlinv.tables.text.values import ERRORS, UNSAVED, Cell, CellError, Percentage
from xlinv.wording import counted

PERCENT, ERROR, NOT_SAVED, DATE = "%", "#", "=", "d"
"""A cell's look is one of these, or the zeros of a format such as 00000. `DATE` matters only for a negative number."""
BUILT_IN_LOOKS = {9: PERCENT, 10: PERCENT} | dict.fromkeys([*range(14, 23), 45, 47], DATE)
BINARY_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}

_TAG = "\U0010fffd"  # for private use, so no user's text begins with it
_MOST_UNPACKED = 2**30  # Bytes.
_SMALL_AREA = 100_000  # Cells. So many cost little to read, even if they are blank.
_ROW_GAP = 1000  # Empty rows, beyond which a cell is not part of the table.
_COLUMN_GAP = 10  # The same for columns.


class Book(Protocol):
    sheets: dict[str, bool]
    """Whether each worksheet is visible."""

    def load(self, name: str, is_top_enough: bool = False) -> "Sheet": ...


@dataclass
class Sheet:
    cells: CalamineSheet
    warnings: list[str] = field(default_factory=list)
    looks: Mapping[int, list[tuple[int, str, str | None]]] = field(default_factory=dict)
    """By row, where the cells could not be `tagged` in the file: a column, its look, and any value of its own."""

    def rows(self, progress: Progress | None = None, most: int | None = None) -> Grid:
        progress = progress or Progress("", is_long=False)
        check_size(self.cells.width, self.cells.width * self.cells.height)
        progress.expect(lambda: self.cells.total_height + 1)
        return gather(islice(self._rows(), most), progress).map(_cell)

    def _rows(self) -> Iterator[list[Any]]:
        _, left = self.cells.start or (0, 0)
        # The rows above the first cell come as blanks, but the columns to the left of it don't.
        rows: Iterator[list[Any]] = self.cells.iter_rows() if self.cells.start else iter(())
        return self._with_looks(rows, left) if self.looks else rows

    def _with_looks(self, rows: Iterator[list[Any]], left: int) -> Iterator[list[Any]]:
        for at, row in enumerate(rows):
            for column, look, value in self.looks.get(at, ()):
                if 0 <= column - left < len(row):
                    row[column - left] = tagged(look, str(row[column - left]) if value is None else value)
            yield row


def tagged(look: str, value: str) -> str:
    """Text that carries a value and its look through calamine."""
    return f"{_TAG}{look} {value}"


def look_of(number_format: str) -> str:
    """What a format says that the number can't: that 0.5 is 50%, or that the code 123 is 00123."""
    codes = re.sub(r'"[^"]*"|[\\_*].', "", number_format)
    if "%" in codes:
        return PERCENT
    if re.search("[dmyhs]", re.sub(r"\[.*?\]", "", codes.lower())):
        return DATE
    return number_format if re.fullmatch("00+", number_format) else ""


def _cell(value: Any) -> Cell:
    if type(value) is float:
        return int(value) if value.is_integer() and abs(value) < 1e15 else value
    if type(value) is not str or not value.startswith(_TAG):
        return None if value == "" else value
    look, _, text = value[1:].partition(" ")
    if look in (ERROR, NOT_SAVED):
        return UNSAVED if look == NOT_SAVED else ERRORS.get(text, CellError.VALUE)
    try:
        number = float(text)
    except ValueError:
        return text
    if look in (PERCENT, DATE):
        return Percentage(number) if look == PERCENT else _cell(number)
    return f"{number:.0f}".zfill(len(look)) if number.is_integer() else number


def binary_look(column: int, look: str, number: bytes) -> list[tuple[int, str, str | None]]:
    """The entry of `Sheet.looks`, if any, for a number of the binary formats: a double, or the four bytes of an RK."""
    if look != DATE:
        return [(column, look, None)]
    if number[-1] < 0x80:
        return []
    if len(number) == 8:
        return [(column, look, repr(struct.unpack("<d", number)[0]))]
    bits = int.from_bytes(number, "little", signed=True)
    value = bits >> 2 if bits & 2 else struct.unpack("<d", struct.pack("<ii", 0, bits & ~3))[0]
    return [(column, look, repr(value / 100 if bits & 1 else value))]


def open_book(content: bytes) -> CalamineWorkbook:
    return CalamineWorkbook.from_filelike(io.BytesIO(content))


def worksheets(book: CalamineWorkbook) -> dict[str, bool]:
    found = (sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet)
    return {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in found}


class Archive:
    """The zip file that most workbooks are."""

    def __init__(self, content: bytes) -> None:
        self.content = content
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        self._entries = {entry.filename.lower(): entry for entry in self._zip.infolist()}
        if sum(entry.file_size for entry in self._entries.values()) > _MOST_UNPACKED:
            raise UnreadableFileError("unpacked, it is past the limit of 1 GB. Save the sheet as .csv.")

    def read(self, part: str, most: int = -1) -> bytes:
        """Nothing, if there is no such part."""
        if part.lower() not in self._entries:
            return b""
        with self._zip.open(self._entries[part.lower()]) as file:
            return file.read(most)

    def with_part(self, part: str, content: bytes, without: Container[str] = ()) -> bytes:
        """The file with one part changed, and `without` some that are not needed."""
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, entry in self._entries.items():
                if name == part.lower() or name not in without:
                    archive.writestr(entry.filename, content if name == part.lower() else self.read(name))
        return packed.getvalue()

    def targets(self, part: str) -> dict[str, tuple[str, str]]:
        """By the id of each of a part's relationships: the last word of its type, and the part that it points to."""
        folder, name = posixpath.split(part)
        links = ElementTree.fromstring(self.read(posixpath.join(folder, "_rels", f"{name}.rels")))
        return {
            link.get("Id", ""): (
                link.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/").lower(),
            )
            for link in links
        }


def is_compact(area: int, cells: int) -> bool:
    return area <= max(_SMALL_AREA, 4 * cells)


def strays(rows: Index, columns: Index) -> Mask:
    """Which cells lie so far from most that reading up to them would mean reading millions of blanks."""
    far = np.zeros(rows.size, dtype=np.bool_)
    for places, gap in ((rows, _ROW_GAP), (columns, _COLUMN_GAP)):
        if rows.size and not is_compact(_area(rows[~far], columns[~far]), rows.size):
            used = np.unique(places[~far])
            starts = used[1:][np.diff(used) > gap]
            run = np.searchsorted(starts, places, side="right")
            # One row or column is no table, however long it is.
            is_table = np.bincount(np.searchsorted(starts, used, side="right")) > 1
            far |= run != np.argmax(np.bincount(run[~far]) + rows.size * is_table)
    if rows.size:
        check_size(0, _area(rows[~far], columns[~far]))
    return far


def _area(rows: Index, columns: Index) -> int:
    return int(np.ptp(rows) + 1) * int(np.ptp(columns) + 1)


def left_out(count: int, first: tuple[int, int] | None = None) -> list[str]:
    """The warning for some stray cells. `first` is a row and column, counted from 0."""
    letters, (row, column) = "", first or (0, -1)
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return [f"Left out {counted(count, 'cell')} far from the table{f', first {letters}{row + 1}' if first else ''}."]
