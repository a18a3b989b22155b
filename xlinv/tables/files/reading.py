"""The rows of a .csv, .tsv or .xlsx file. The formulas never import this: its libraries may be missing there."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from xlinv.errors import XlinvError
from xlinv.tables.files.printing import restore_text
from xlinv.tables.text.numbers import is_dotted_thousands
from xlinv.tables.text.values import ERRORS, UNSAVED, Cell, CellError, Percentage, Rows, is_blank, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_SEPARATORS = "\t;,|"
_OLD_OR_ENCRYPTED = b"\xd0\xcf\x11\xe0"


@dataclass
class File:
    rows: Rows
    """In their places, so that the first is row 1. Rows of a text file keep their own lengths."""
    warnings: list[str] = field(default_factory=list)


def read_file(path: Path, sheet: str | None = None, score: Callable[[Rows], int] = len) -> File:
    """Read a file. Of a workbook's sheets, take the named one, or else the first with the highest `score`."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise XlinvError(f"Can't read {path}: {error.strerror}.") from None
    if content.startswith(_OLD_OR_ENCRYPTED):
        raise XlinvError(f"{path} is an .xls file or has a password. Save it as .xlsx, without a password.")
    if content.startswith(b"PK\x03\x04") or path.suffix.lower() in (".xlsx", ".xlsm"):
        return _read_workbook(path, content, sheet, score)
    if sheet is not None:
        raise XlinvError(f"{path} is a text file, so it has no sheet {quoted(sheet)}.")
    text, notes = _decode(content)
    if "\0" in text:
        raise XlinvError(f"{path} is neither a text file nor a workbook. Save it as .csv or .xlsx.")
    rows = _split(path, text)
    return File(rows, [*notes, *_dotted_thousands(text, rows)])


def _decode(content: bytes) -> tuple[str, list[str]]:
    declared = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), "utf-8")
    if declared == "utf-8" and content[:200].count(0) > len(content[:200]) // 4:
        declared = "utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"
    with suppress(UnicodeDecodeError):
        return content.decode(declared), []
    advice = "If names look wrong, save it as CSV UTF-8."
    mended = content.decode(declared, "replace")
    broken = mended.count("\ufffd")
    if declared != "utf-8" or sum(not character.isascii() for character in mended) > 2 * broken:
        return mended, [f"Some bytes of the file are not valid text, and were read as \ufffd. {advice}"]
    page = _code_page(content)
    return content.decode(page, "replace"), [f"The file is not UTF-8, and was read as code page {page}. {advice}"]


def _code_page(content: bytes) -> str:
    # Western text has its accents one or two at a time. Detectors guess wildly on so little evidence.
    if not re.search(rb"[\x80-\xff]{3}", content):
        with suppress(UnicodeDecodeError):
            content.decode("cp1252")
            return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(
        b" ".join(re.findall(rb"[\w ]*[\x80-\xff][\x40-\xff ]*", content[:200_000])), cp_isolation=_CODE_PAGES
    )
    return next((match.encoding for match in best), "cp1252")


def _split(path: Path, text: str) -> Rows:
    declared = re.match(r'"?sep=(.)"?[ \t,;]*(?:\r\n|\r|\n)', text, re.IGNORECASE)
    if declared:
        text = "\n" + text[declared.end() :]
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda candidate: _fit(text[:100_000], candidate))
    try:
        rows = list(_fields(text, separator))
    except (csv.Error, ValueError) as error:
        raise XlinvError(f"Can't read {path}: {error}. Look for a quotation mark that is not closed.") from None
    for at, row in enumerate(rows if '"' in text else ()):
        # An unclosed quotation mark swallows the lines after it, and their items would go missing.
        for cell in row:
            lines = cell.splitlines()
            if len(lines) > 1 and lines[1].count(separator) >= max(len(rows[at - 1]) - 1, 2):
                raise XlinvError(f"Can't read {path}: row {at + 1} has a quotation mark that is not closed.")
    return [[restore_text(cell.strip()) for cell in row] for row in rows]


def _dotted_thousands(text: str, rows: Rows) -> list[str]:
    """Between semicolons, 1.990 is often a whole number. If the file has no decimals, nothing shows whether it is."""
    if text.count(";") < len(rows) or re.search(r"\d,\d|(?<![\d.])\d+\.(?:\d\d?|\d{4,})(?![\d.])", text):
        return []
    found = next((cell for row in rows for cell in row if is_dotted_thousands(cell)), None)
    advice = "If it separates thousands, save the file without thousands separators."
    return [f"The point in numbers such as {quoted(found)} was read as a decimal point. {advice}"] if found else []


def _fields(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _fit(text: str, separator: str) -> tuple[int, int]:
    """How well a separator cuts the lines into one number of fields, counting from a header, which has no digits."""
    widths: Counter[int] = Counter()
    header_width = 0
    with suppress(csv.Error):
        for row in islice(_fields(text, separator), 200):
            widths[len(row)] += len(row) > 1
            header_width = max(header_width, sum(bool(re.fullmatch(r"\s*[^\W\d][^;\t|]*", cell)) for cell in row))
    return header_width, max(widths.values(), default=0)


def _read_workbook(path: Path, content: bytes, sheet: str | None, score: Callable[[Rows], int]) -> File:
    try:
        with warnings.catch_warnings(action="ignore"), closing(_open(content, values=True)) as book:
            name, notes = _choose_sheet(path, book, sheet, score)
            rows = _cells(book[name])
            if _has_formulas(content):
                with closing(_open(content, values=False)) as formulas:
                    _mark_unsaved(rows, formulas[name])
    except XlinvError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in the zip and XML readers
        raise XlinvError(f"Can't read {path} as a workbook ({error}). Open it and save it as .xlsx.") from error
    return File(rows, notes)


def _open(content: bytes, *, values: bool) -> Any:
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(content), read_only=True, data_only=values, keep_links=False)


def _choose_sheet(path: Path, book: Any, wanted: str | None, score: Callable[[Rows], int]) -> tuple[str, list[str]]:
    names = [sheet.title for sheet in book.worksheets]
    if wanted is not None:
        for name in names:
            if name.casefold() == wanted.casefold():
                return name, []
        raise XlinvError(f"{path} has no sheet {quoted(wanted)}. Its sheets are {', '.join(map(quoted, names))}.")
    visible = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"] or names
    scores = {name: score(_cells(book[name], most=200)) for name in visible}
    best = max(visible, key=scores.__getitem__)
    others = [quoted(name) for name in visible if name != best and scores[name] > 1]
    note = f"Read the sheet {quoted(best)}. To read {' or '.join(others)} instead, give --sheet."
    return best, [note] if others else []


def _cells(sheet: Any, most: int | None = None) -> list[list[Cell]]:
    sheet.reset_dimensions()  # some writers declare a size that is too small
    rows = [[_value(cell) for cell in row] for row in islice(sheet.iter_rows(), most)]
    for row in rows:
        while row and row[-1] is None:
            row.pop()
    return _rectangle(rows)


def _rectangle(rows: list[list[Cell]]) -> list[list[Cell]]:
    width = max(map(len, rows), default=0)
    for row in rows:
        row.extend([None] * (width - len(row)))
    return rows


def _value(cell: Any) -> Cell:
    value: Cell = cell.value
    if cell.data_type == "e":
        return ERRORS.get(str(value), CellError.VALUE)
    if cell.data_type == "str" and value is None:
        return ""  # a formula that gave empty text
    if cell.data_type == "n" and isinstance(value, int | float):
        # The format says what the number can't: that 0.5 is 50%, and that the code 123 is 00123.
        shown_as = cell.number_format or ""
        if "%" in shown_as and "%" in re.sub(r'"[^"]*"|[\\_*].', "", shown_as):
            return Percentage(value)
        if isinstance(value, int) and re.fullmatch("00+", shown_as):
            return str(value).zfill(len(shown_as))
    return value


def _has_formulas(content: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = (archive.read(name) for name in archive.namelist() if name.endswith(".xml"))
        return any(re.search(rb"<(?:\w+:)?f[ />]", part) for part in parts)


def _mark_unsaved(rows: list[list[Cell]], sheet: Any) -> None:
    """Put words where a formula has no saved value, so that it can't pass for a blank or a zero."""
    sheet.reset_dimensions()
    places = [(cell.row - 1, cell.column - 1) for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    for row, column in places:
        rows[row].extend([None] * (column + 1 - len(rows[row])))
    # Libraries that write formulas save no value or a zero for every one, and ask Excel to calculate on opening.
    never_calculated = sheet.parent.calculation.fullCalcOnLoad and all(
        is_blank(rows[row][column]) or rows[row][column] == 0 for row, column in places
    )
    for row, column in places:
        if rows[row][column] is None or (never_calculated and rows[row][column] == 0):
            rows[row][column] = UNSAVED
    _rectangle(rows)
