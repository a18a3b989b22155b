""".xlsx and .xlsm. A sheet's XML is searched, not parsed, and is changed only if a search finds something."""

import re
from xml.etree import ElementTree

import numpy as np

from xlinv.tables.files.gathering import check_size
from xlinv.tables.files.workbooks import sheets
from xlinv.tables.files.workbooks.sheets import Archive, Sheet, tagged

_TOP_BYTES = 1_000_000  # Of a sheet's XML, which hold enough rows to judge it by.
_CELL_BYTES = 40  # about
_ROW_NUMBER = re.compile(rb"""\sr=["'](\d+)""")
_ROWS_START = re.compile(rb"<(\w+:|)sheetData[^>/]*>")
_DIMENSION = re.compile(rb'dimension ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"')
_TYPE = re.compile(rb"""\st=["'](\w+)["']""")
_STYLE = re.compile(rb"""\ss=["'](\d+)["']""")


class Xlsx:
    def __init__(self, content: bytes) -> None:
        self._archive = Archive(content)
        main = dict(self._archive.targets("").values())["officeDocument"]
        book, targets = ElementTree.fromstring(self._archive.read(main)), self._archive.targets(main)
        self.sheets: dict[str, bool] = {}
        self._parts: dict[str, str] = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            kind, part = targets.get(next((v for key, v in sheet.items() if key.endswith("}id")), ""), ("", ""))
            if kind == "worksheet":
                self.sheets[sheet.attrib["name"]] = sheet.get("state", "visible") == "visible"
                self._parts[sheet.attrib["name"]] = part
        settings = book.iterfind("{*}calcPr")
        self._calculates_on_opening = any(each.get("fullCalcOnLoad") in ("1", "true") for each in settings)
        self._looks = _looks(self._archive.read(dict(targets.values()).get("styles", "")))

    def load(self, name: str, is_top_enough: bool = False) -> Sheet:
        xml = self._archive.read(self._parts[name], _TOP_BYTES if is_top_enough else -1)
        content, warnings = self._archive.content, []
        if start := _ROWS_START.search(xml):
            cells = _Cells(xml, start[1], start.end())
            if is_top_enough:
                cells.close_early()
            warnings = cells.drop_strays()
            cells.tag(self._looks, self._calculates_on_opening)
            if cells.xml is not xml:
                content = self._archive.with_part(self._parts[name], cells.xml, set(self._parts.values()))
            del cells, start
        del xml  # hundreds of MB, and calamine needs as many again
        return Sheet(sheets.open_book(content).get_sheet_by_name(name), warnings)


def _looks(styles: bytes) -> dict[bytes, str]:
    """By the number of the style, for those that have a look."""
    if not styles:
        return {}
    root = ElementTree.fromstring(styles)
    own = root.iterfind("{*}numFmts/{*}numFmt")
    looks = sheets.BUILT_IN_LOOKS | {int(f.attrib["numFmtId"]): sheets.look_of(f.get("formatCode", "")) for f in own}
    used = (looks.get(int(style.get("numFmtId", "0"))) for style in root.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % number: look for number, look in enumerate(used) if look}


class _Cells:
    def __init__(self, xml: bytes, prefix: bytes, start: int) -> None:
        self.xml, self._prefix, self._start = xml, prefix, start
        self._value = self._pattern(rb"<~v(?:\s[^>]*)?>\s*([^<]*?)\s*</~v>")

    def _tags(self, text: bytes) -> bytes:
        """Some writers put a prefix before every tag, for which ~ stands."""
        return text.replace(b"~", self._prefix)

    def _pattern(self, text: bytes) -> re.Pattern[bytes]:
        return re.compile(self._tags(text), re.DOTALL)

    def _has(self, text: bytes) -> bool:
        return self.xml.find(self._tags(text), self._start, self.xml.rfind(b"sheetData>")) >= 0

    def close_early(self) -> None:
        """Make a whole sheet of its first bytes."""
        if not self.xml.rstrip().endswith(b"worksheet>"):
            end = max(self._start, self.xml.rfind(row := self._tags(b"</~row>")) + len(row))
            self.xml = self.xml[:end] + self._tags(b"</~sheetData></~worksheet>")

    def drop_strays(self) -> list[str]:
        if stated := _DIMENSION.search(self.xml, 0, self._start):
            left, top, right, bottom = stated.groups()
            area = (_column(right) - _column(left) + 1) * (int(bottom) - int(top) + 1)
            if sheets.is_compact(area, len(self.xml) // _CELL_BYTES) and self._last_row() == bottom:
                check_size(0, area)
                return []
        cell = self._pattern(rb"""<~c\s(?:[^>]*?\s)?r=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>(?!</)""")
        if self._is_narrow_and_full():
            return []
        found = cell.findall(self.xml)
        numbers = {letters: _column(letters) for letters in {letters for letters, _ in found}}
        rows = np.array([int(row) - 1 for _, row in found], dtype=np.intp)
        columns = np.array([numbers[letters] for letters, _ in found], dtype=np.intp)
        far = np.flatnonzero(sheets.strays(rows, columns))
        if not far.size:
            return []
        unwanted = {found[at] for at in far.tolist()}
        whole = re.compile(cell.pattern + self._tags(rb".*?</~c>"), re.DOTALL)
        self.xml = whole.sub(lambda each: b"" if each.groups() in unwanted else each[0], self.xml)
        return sheets.left_out(far.size, (int(rows[far[0]]), int(columns[far[0]])))

    def _last_row(self) -> bytes:
        found = _ROW_NUMBER.search(self.xml, max(self.xml.rfind(self._tags(b"<~row ")), 0))
        return found[1] if found else b"0"

    def _is_narrow_and_full(self) -> bool:
        """The quick way for a long table that does not state its size."""
        is_full = int(self._last_row()) <= len(self.xml) // _CELL_BYTES
        return is_full and not re.search(rb"""r=["'][A-Z]{2}""", self.xml)

    def tag(self, looks: dict[bytes, str], calculates_on_opening: bool) -> None:
        if self._has(b"<~f"):
            self._tag_unsaved(calculates_on_opening)
        marks = [b't="e"', *(b's="%s"' % style for style, look in looks.items() if look != sheets.DATE)]
        if present := [mark for mark in marks if self._has(mark)]:
            cell = self._pattern(rb"<~c((?:\s[^>]*?)?\s(?:%s)[^>]*)(?<!/)>(.*?)</~c>" % b"|".join(present))
            self.xml = cell.sub(lambda found: self._with_look(found, looks), self.xml)
        dates = [style for style, look in looks.items() if look == sheets.DATE]
        if dates and self._has(b"<~v>-"):
            start = rb'<~c(\s[^>]*?s="(?:%s)"[^>]*)(?<!/)>' % b"|".join(dates)
            cell = self._pattern(start + rb"((?:<~f[^<]*(?:</~f>)?)?<~v>-[^<]*</~v>)</~c>")
            self.xml = cell.sub(lambda found: self._with_look(found, looks), self.xml)

    def _with_look(self, cell: re.Match[bytes], looks: dict[bytes, str]) -> bytes:
        kind, style, value = _TYPE.search(cell[1]), _STYLE.search(cell[1]), self._value.search(cell[2])
        if kind and kind[1] == b"e":
            return self._as_text(cell[1], tagged(sheets.ERROR, value[1].decode() if value else ""))
        if style and value and value[1] and (not kind or kind[1] == b"n"):
            return self._as_text(cell[1], tagged(looks[style[1]], value[1].decode()))
        return cell[0]

    def _as_text(self, attributes: bytes, text: str) -> bytes:
        return self._tags(b'<~c%s t="str"><~v>%s</~v></~c>') % (_TYPE.sub(b"", attributes), text.encode())

    def _tag_unsaved(self, calculates_on_opening: bool) -> None:
        formula = rb"<~c(\s[^>]*|)(?<!/)>\s*<~f(?:\s[^>]*|)(?:/>|(?<!/)>[^<]*</~f>)\s*"
        # Libraries that write formulas save no value or a zero for every one, and ask Excel to calculate on opening.
        has_result = self._pattern(formula + rb"<~v[^>]*(?<!/)>(?!0?<)")
        zero = b"0?" if calculates_on_opening and not has_result.search(self.xml) else b""
        unsaved = self._pattern(formula + rb"(?:<~v\s*/>|<~v>(%s)</~v>)?\s*</~c>" % zero)

        def tag(cell: re.Match[bytes]) -> bytes:
            kind = _TYPE.search(cell[1])
            is_empty_text = kind and kind[1] == b"str" and not cell[2]
            return cell[0] if is_empty_text else self._as_text(cell[1], tagged(sheets.NOT_SAVED, "-"))

        self.xml = unsaved.sub(tag, self.xml)


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1
