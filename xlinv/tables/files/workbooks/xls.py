"""Workbooks of Excel 97 to 2003. The records' numbers and fields are those of Microsoft's [MS-XLS]."""

import io
import struct
from collections import defaultdict
from collections.abc import Iterator

import olefile
from python_calamine import PasswordError

from xlinv.tables.files.workbooks import sheets
from xlinv.tables.files.workbooks.sheets import Sheet

_FORMULA, _EOF, _SHEET, _MULRK, _XF, _NUMBER, _BOOLERR, _RK, _FORMAT = (
    0x06, 0x0A, 0x85, 0xBD, 0xE0, 0x203, 0x205, 0x27E, 0x41E,
)  # fmt: skip


class Xls:
    def __init__(self, content: bytes) -> None:
        with olefile.OleFileIO(io.BytesIO(content)) as file:
            if file.exists("EncryptedPackage"):  # a newer workbook in this format's wrapper
                raise PasswordError
            self._stream: bytes = file.openstream("Workbook").read() if file.exists("Workbook") else b""
        self._book = sheets.open_book(content)
        self.sheets = sheets.worksheets(self._book)
        formats, styles, starts = dict(sheets.BUILT_IN_LOOKS), [], []
        for kind, data in self._records(0):
            if kind == _FORMAT:
                text = data[5:].decode("utf-16-le" if data[4] & 1 else "latin-1", "replace")
                formats[int.from_bytes(data[:2], "little")] = sheets.look_of(text)
            elif kind == _XF:
                styles.append(int.from_bytes(data[2:4], "little"))
            elif kind == _SHEET:
                starts.append(int.from_bytes(data[:4], "little"))
        self._looks = {style: look for style, number in enumerate(styles) if (look := formats.get(number))}
        self._starts = dict(zip(self._book.sheet_names, starts, strict=False))

    def _records(self, at: int) -> Iterator[tuple[int, bytes]]:
        while at + 4 <= len(self._stream):
            kind, size = struct.unpack_from("<HH", self._stream, at)
            if kind == _EOF:
                return
            at += 4 + size
            yield kind, self._stream[at - size : at]

    def load(self, name: str, is_top_enough: bool = False) -> Sheet:
        looks: dict[int, list[tuple[int, str, str | None]]] = defaultdict(list)
        for kind, data in self._records(self._starts.get(name, len(self._stream))):
            if kind not in (_FORMULA, _MULRK, _NUMBER, _BOOLERR, _RK):
                continue
            row, column = struct.unpack_from("<HH", data)
            is_number = kind != _BOOLERR and not (kind == _FORMULA and data[12:14] == b"\xff\xff")
            if is_number:
                for offset in range((len(data) - 6) // 6 if kind == _MULRK else 1):
                    if look := self._looks.get(struct.unpack_from("<H", data, 4 + 6 * offset)[0]):
                        number = data[6 + 6 * offset :][: 4 if kind in (_RK, _MULRK) else 8]
                        looks[row] += sheets.binary_look(column + offset, look, number)
            elif data[7] if kind == _BOOLERR else data[6] == 2:
                looks[row].append(
                    (column, sheets.ERROR, sheets.BINARY_ERRORS.get(data[6 if kind == _BOOLERR else 8], ""))
                )
        return Sheet(self._book.get_sheet_by_name(name), looks=looks)
