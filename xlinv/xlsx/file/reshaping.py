"""What has to change besides the cells when a list gets more rows, or other columns."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from xlinv.xlsx.file import markup
from xlinv.xlsx.file.areas import Area, column_letters, position
from xlinv.xlsx.file.book import Book
from xlinv.xlsx.file.sheet import CELL, Sheet

_COLUMNS, _COLUMN = markup.element("cols"), markup.element("col")
_RANGE = re.compile(r"""(<(?:[\w.-]+:)?(?:table|autoFilter)\s[^>]*?\bref\s*=\s*["'])([^"']+)""")
_USUAL_WIDTH = "13"  # Characters.


class Look(NamedTuple):
    """A column of a list: its width, and the numbers of the styles of its header and of its other cells."""

    width: str
    header: str
    body: str


def grow_tables(book: Book, written: Area) -> None:
    """Have an Excel Table take in the rows that were written below it, as it does those that are typed there."""
    for table in book.tables.values():
        below = table.area._replace(top=table.area.bottom + 1, bottom=max(written.bottom, table.area.bottom))
        if below.height and not table.totals_rows and below.overlaps(written):

            def grown(match: re.Match[str]) -> str:
                area = Area.named(written.sheet, match[2])
                return match[1] + area._replace(bottom=max(area.bottom, written.bottom)).name

            book.package.replace(table.part, _RANGE.sub(grown, book.package.text(table.part)))


def look_of(sheet: Sheet, column: int) -> Look:
    """That of a list whose header is the sheet's first row."""
    spans = (markup.attributes(match["attributes"]) for match in _COLUMN.finditer(sheet.head))
    own = next((span for span in spans if int(span["min"]) <= column <= int(span["max"])), {})
    first = next(sheet.rows(), None)
    cells = CELL.finditer(sheet.body, first.content_start, first.content_end) if first else ()
    headers = (markup.attributes(cell["attributes"]) for cell in cells)
    header = next((cell for cell in headers if "r" in cell and position(cell["r"])[1] == column), {})
    return Look(own.get("width", _USUAL_WIDTH), header.get("s", "0"), own.get("style", "0"))


def start_afresh(sheet: Sheet, labels: Sequence[str], looks: Sequence[Look]) -> None:
    """Forget the sheet's rows and formats but for this header. All its values must then be written again."""
    p, columns, cells = sheet.prefix, "", ""
    for at, (label, look) in enumerate(zip(labels, looks, strict=True), 1):
        columns += f'<{p}col min="{at}" max="{at}" width="{look.width}" style="{look.body}" customWidth="1"/>'
        text = f"<{p}is><{p}t>{markup.escape(label)}</{p}t></{p}is>"
        cells += f'<{p}c r="{column_letters(at)}1" s="{look.header}" t="inlineStr">{text}</{p}c>'
    head = _COLUMNS.sub("", sheet.head)
    opening = head.rindex("<")
    sheet.head = f"{head[:opening]}<{p}cols>{columns}</{p}cols>{head[opening:]}"
    sheet.body = f'<{p}row r="1" ht="28.5" customHeight="1">{cells}</{p}row>'
