"""Cell formats, as far as they say that a number is a date."""

import re
from collections.abc import Mapping
from functools import cache

from xlinv.xlsx.file import markup
from xlinv.xlsx.file.areas import position
from xlinv.xlsx.file.book import Book
from xlinv.xlsx.file.package import reading
from xlinv.xlsx.file.sheet import Sheet

_STYLES, _STYLE, _ALIGNMENT = map(markup.element, ("cellXfs", "xf", "alignment"))
_CELL = re.compile(r"(<(?:[\w.-]+:)?c)(\s[^>]*?)(?=/?>)")
_NOT_CODES = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_BUILT_IN_DATES = {14, 15, 16, 17, 22, *range(27, 32), 36, 50, 51, 54, 57, 58}
_GENERAL, _SHORT_DATE = "0", "14"


def date_formatted(book: Book, sheet: Sheet) -> set[tuple[int, int]]:
    """The row and column of each cell that shows its number as a date."""
    if not (part := _part(book)):
        return set()
    root = book.package.tree(part)
    with reading(part):
        codes = {int(one.attrib["numFmtId"]): one.attrib["formatCode"] for one in root.iterfind("{*}numFmts/*")}
        formats = [int(style.get("numFmtId", 0)) for style in root.iterfind("{*}cellXfs/{*}xf")]
    dates = {number for number, code in codes.items() if re.search("[dy]|mmm", _NOT_CODES.sub("", code).lower())}
    dates |= _BUILT_IN_DATES - codes.keys()
    styles = {str(style) for style, number in enumerate(formats) if number in dates}
    cells = (markup.attributes(cell[2]) for cell in _CELL.finditer(sheet.body if styles else ""))
    with reading(sheet.part):
        return {position(cell["r"]) for cell in cells if cell.get("s", "0") in styles and "r" in cell}


class DateStyles:
    """Gives the reader's own short date format to cells that have no number format, and takes it back from them.

    Such a style also shrinks the date to fit, as a column of the usual width would show ####. That tells it from a
    date format of the user's.
    """

    def __init__(self, book: Book) -> None:
        self._package, self._part = book.package, _part(book)
        found = _STYLES.search(markup.plain(self._package.text(self._part))) if self._part else None
        self._styles = [style[0] for style in _STYLE.finditer(found["content"] or "")] if found else []
        self._count = len(self._styles)
        plain = {_dated(style): number for number, style in reversed(list(enumerate(self._styles)))}
        self._undated = {number: plain[style] for number, style in enumerate(self._styles) if style in plain}

    @property
    def are_in_use(self) -> bool:
        return bool(self._undated)

    def applied(self, xml: str, is_date: Mapping[tuple[int, int], bool]) -> str:
        """A sheet's XML, given for some cells, by row and column, whether they hold a date."""

        def restyled(cell: re.Match[str]) -> str:
            attributes = markup.attributes(cell[2])
            if "r" not in attributes or (wanted := is_date.get(position(attributes["r"]))) is None:
                return cell[0]
            old = int(attributes.get("s", 0))
            new = self._date_style(old) if wanted else self._undated.get(old, old)
            return cell[0] if new == old else cell[1] + markup.with_attributes(cell[2], s=str(new) if new else None)

        return _CELL.sub(restyled, xml)

    def save(self) -> None:
        def extended(found: re.Match[str]) -> str:
            tag, added = f"{found['prefix']}cellXfs", "".join(self._styles[self._count :])
            attributes = markup.with_attributes(found["attributes"], count=str(len(self._styles)))
            return f"<{tag}{attributes}>{found['content']}{added}</{tag}>"

        if len(self._styles) > self._count:
            self._package.replace(self._part, _STYLES.sub(extended, self._package.text(self._part), count=1))

    def _date_style(self, number: int) -> int:
        if number >= len(self._styles) or not (style := _dated(self._styles[number])):
            return number
        if style not in self._styles:
            self._styles.append(style)
        return self._styles.index(style)


@cache
def _dated(xml: str) -> str | None:
    """The style as one of a date, unless it has a number format."""
    style = _STYLE.fullmatch(xml)
    if not style or markup.attributes(style["attributes"]).get("numFmtId", _GENERAL) != _GENERAL:
        return None
    prefix, content = style["prefix"], style["content"] or ""
    old = _ALIGNMENT.search(content)
    alignment = f"<{prefix}alignment{markup.with_attributes(old['attributes'] if old else '', shrinkToFit='1')}/>"
    changes = {"numFmtId": _SHORT_DATE, "applyNumberFormat": "1", "applyAlignment": "1"}
    attributes = markup.with_attributes(style["attributes"], **changes)
    return f"<{prefix}xf{attributes}>{alignment}{_ALIGNMENT.sub('', content)}</{prefix}xf>"


def _part(book: Book) -> str:
    return next((part for part in book.package.related(book.part, "styles") if part in book.package), "")
