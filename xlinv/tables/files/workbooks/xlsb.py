"""Excel's binary workbooks. The records' numbers and fields are those of Microsoft's [MS-XLSB]."""

import struct
from array import array
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from xlinv.tables.files.workbooks import sheets
from xlinv.tables.files.workbooks.sheets import Archive, Sheet

_MAIN = "xl/workbook.bin"
_ROW, _RK, _FORMAT, _XF, _SHEET, _CELL_STYLES = 0, 2, 44, 47, 156, 617
_FILLED, _NUMBERS, _ERRORS = range(2, 12), (2, 5, 9), (3, 11)


class Xlsb:
    def __init__(self, content: bytes) -> None:
        self._archive = Archive(content)
        self._book = sheets.open_book(content)
        self.sheets = sheets.worksheets(self._book)
        targets, book = self._archive.targets(_MAIN), self._archive.read(_MAIN)
        links = [_text(book, start + 8) for kind, _, start, _ in _records(book) if kind == _SHEET]
        self._parts = {name: targets[link][1] for name, link in zip(self._book.sheet_names, links, strict=False)}
        self._looks = _looks(self._archive.read(dict(targets.values()).get("styles", "")))

    def load(self, name: str, is_top_enough: bool = False) -> Sheet:
        part = self._archive.read(self._parts[name])
        looks: dict[int, list[tuple[int, str, str | None]]] = defaultdict(list)
        places, row = array("q"), 0
        for kind, head, start, end in _records(part):
            if kind == _ROW:
                (row,) = struct.unpack_from("<I", part, start)
            elif kind in _FILLED:
                column, style = struct.unpack_from("<II", part, start)
                places.extend((row, column, head, end))
                if kind in _ERRORS:
                    looks[row].append((column, sheets.ERROR, sheets.BINARY_ERRORS.get(part[start + 8], "")))
                elif kind in _NUMBERS and (look := self._looks.get(style & 0xFFFFFF)):
                    looks[row] += sheets.binary_look(
                        column, look, part[start + 8 : start + (12 if kind == _RK else 16)]
                    )
        cells = np.array(places, dtype=np.intp).reshape(-1, 4)
        far = cells[sheets.strays(cells[:, 0], cells[:, 1])].tolist()
        if not far:
            return Sheet(self._book.get_sheet_by_name(name), looks=looks)
        edges = [0, *(edge for cell in far for edge in cell[2:]), len(part)]
        rest = b"".join(part[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True))
        book = sheets.open_book(self._archive.with_part(self._parts[name], rest))
        return Sheet(book.get_sheet_by_name(name), sheets.left_out(len(far), (far[0][0], far[0][1])), looks)


def _records(part: bytes) -> Iterator[tuple[int, int, int, int]]:
    """Each record's kind, where it begins, and where its data begin and end."""
    end = 0
    while end < len(part):
        kind, at = _number(part, end)
        size, start = _number(part, at)
        yield kind, end, start, start + size
        end = start + size


def _number(part: bytes, at: int) -> tuple[int, int]:
    """A number of seven bits to the byte, and where it ends."""
    number = shift = 0
    while part[at] > 0x7F:
        number, shift, at = number | (part[at] & 0x7F) << shift, shift + 7, at + 1
    return number | part[at] << shift, at + 1


def _text(part: bytes, at: int) -> str:
    (length,) = struct.unpack_from("<I", part, at)
    return part[at + 4 : at + 4 + 2 * length].decode("utf-16-le", "replace")


def _looks(styles: bytes) -> dict[int, str]:
    formats = dict(sheets.BUILT_IN_LOOKS)
    numbers: list[int] = []
    for kind, _, start, _ in _records(styles):
        if kind == _FORMAT:
            formats[struct.unpack_from("<H", styles, start)[0]] = sheets.look_of(_text(styles, start + 2))
        elif kind == _CELL_STYLES:
            numbers.clear()  # those so far were the named styles'
        elif kind == _XF:
            numbers.append(struct.unpack_from("<H", styles, start + 2)[0])
    return {style: look for style, number in enumerate(numbers) if (look := formats.get(number))}
