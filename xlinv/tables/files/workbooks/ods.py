"""OpenDocument spreadsheets. Each cell says what kind of value it has, and how that is shown."""

import re

from xlinv.tables.files.workbooks import sheets
from xlinv.tables.files.workbooks.sheets import Archive, Sheet, tagged

_CONTENT = "content.xml"
_CELL = re.compile(rb"<table:table-cell(\s[^>]*?)(?:/>|>(.*?)</table:table-cell>)", re.DOTALL)
_MAY_HAVE_A_LOOK = re.compile(rb'type="(?:percentage|error)"|<text:p>0\d|table:formula=')
_REPEATED = re.compile(rb'\stable:number-columns-repeated="\d+"')
_VALUE = re.compile(rb'office:value="([^"]*)"')
_SHOWN = re.compile(rb"<text:p>([^<]*)</text:p>\s*$")
# A thousand blank cells, or ten thousand blank rows, and whatever follows them.
_FAR_RIGHT = re.compile(rb'<table:table-cell[^>]*repeated="\d{4,}"[^>]*/>.*?(?=</table:table-row>)', re.DOTALL)
_FAR_BELOW = re.compile(
    rb'<table:table-row[^>]*rows-repeated="\d{5,}"[^>]*>(?:<table:table-cell[^>]*/>)*</table:table-row>'
    rb"(?:<table:table-row[ >].*?</table:table-row>)*",
    re.DOTALL,
)
_SHEET = re.compile(rb"<table:table\s.*?</table:table>", re.DOTALL)


class Ods:
    def __init__(self, content: bytes) -> None:
        archive = Archive(content)
        self._strays: list[int] = []
        xml = _SHEET.sub(self._prepared, archive.read(_CONTENT))
        self._book = sheets.open_book(archive.with_part(_CONTENT, xml))
        self.sheets = sheets.worksheets(self._book)

    def load(self, name: str, is_top_enough: bool = False) -> Sheet:
        strays = dict(zip(self._book.sheet_names, self._strays, strict=False)).get(name)
        return Sheet(self._book.get_sheet_by_name(name), sheets.left_out(strays) if strays else [])

    def _prepared(self, sheet: re.Match[bytes]) -> bytes:
        xml = _FAR_RIGHT.sub(b"<table:table-cell/>", _FAR_BELOW.sub(b"", sheet[0]))
        self._strays.append(sheet[0].count(b"office:value-type") - xml.count(b"office:value-type"))
        return _CELL.sub(_with_look, xml) if _MAY_HAVE_A_LOOK.search(xml) else xml


def _with_look(cell: re.Match[bytes]) -> bytes:
    attributes, value, shown = cell[1], _VALUE.search(cell[1]), _SHOWN.search(cell[2] or b"")
    if b'value-type="error"' in attributes:
        text = tagged(sheets.ERROR, shown[1].decode() if shown else "")
    elif value and b'value-type="percentage"' in attributes:
        text = tagged(sheets.PERCENT, value[1].decode())
    elif value and shown and re.fullmatch(rb"0\d+", shown[1]):
        text = tagged("0" * len(shown[1]), value[1].decode())
    elif b"table:formula=" in attributes and b"value-type" not in attributes and not cell[2]:
        text = tagged(sheets.NOT_SAVED, "-")
    else:
        return cell[0]
    repeated = b"".join(_REPEATED.findall(attributes))
    return b'<table:table-cell%s office:value-type="string" office:string-value="%s"/>' % (repeated, text.encode())
