"""Text files with commas, semicolons, tabs or bars between their fields."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from xlinv.tables.files.gathering import Progress, UnreadableFileError, gather, usual_width
from xlinv.tables.files.markup import is_markup, read_markup
from xlinv.tables.files.printing import restore_text
from xlinv.tables.text.coded import Grid
from xlinv.tables.text.numbers import is_dotted_thousands
from xlinv.tables.text.values import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_SEPARATORS = "\t;,|"
_LONGEST_LINE = 1_000_000  # Characters.
_WORTH_PYARROW = 2_000_000  # Characters, from which its speed repays the time to import it.
_SAMPLE = 200  # Lines, by which the separator and the width are judged.
_UNCLOSED = "Look for a quotation mark that is not closed."


def read_delimited(content: bytes, progress: Progress) -> tuple[Grid, list[str]]:
    """The rows, each of its own length, and warnings."""
    text, warnings = _decode(content)
    if "\0" in text:
        raise UnreadableFileError("it is neither a text file nor a workbook. Save it as .csv or .xlsx.")
    if is_markup(text):
        return gather(read_markup(text), progress), warnings
    _refuse_long_lines(text)
    declared = re.match(r'"?sep=(.)"?[ \t,;]*(?:\r\n|\r|\n)', text, re.IGNORECASE)
    if declared:
        text = "\n" + text[declared.end() :]
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda candidate: _fit(text[:100_000], candidate))
    try:
        progress.expect(lambda: text.count("\n"))
        rows = (_split_fast(text, separator, progress) or gather(_fields(text, separator), progress)).map(str.strip)
    except (csv.Error, ValueError) as error:
        raise UnreadableFileError(f"{error}. {_UNCLOSED}") from None
    if "'" in text:
        rows = rows.map(restore_text)
    if '"' in text:
        _refuse_swallowed_lines(rows, separator)
    return rows, [*warnings, *(_dotted_thousands(rows) if separator == ";" else ())]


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


def _split_fast(text: str, separator: str, progress: Progress) -> Grid | None:
    # To pyarrow, a quotation mark after a space is part of the field.
    if len(text) < _WORTH_PYARROW or not separator.isascii() or ('"' in text and _has_spaced_quote(text, separator)):
        return None
    try:
        from xlinv.tables.files import arrow
    except ImportError:  # there is none for Windows on ARM
        return None
    width = usual_width(islice(_fields(text[:_LONGEST_LINE], separator), _SAMPLE))
    return arrow.split(text.encode(), separator, width, lambda line: next(_fields(line, separator), []), progress)


def _has_spaced_quote(text: str, separator: str) -> bool:
    found = (re.search(f'{re.escape(mark)} +"', text) for mark in (separator, "\n", "\r"))
    return ' "' in text and (any(found) or text[0] == " ")


def _refuse_long_lines(text: str) -> None:
    start = 0
    while start + _LONGEST_LINE < len(text):
        end = max(text.rfind(mark, start, start + _LONGEST_LINE + 1) for mark in "\r\n")
        if end < 0:
            line = text.count("\n", 0, start) + 1
            raise UnreadableFileError(
                f"line {line:,} is past the limit of {_LONGEST_LINE:,} characters. A table needs a line for each row."
            )
        start = end + 1


def _refuse_swallowed_lines(rows: Grid, separator: str) -> None:
    """An unclosed quotation mark swallows the lines after it, and their items would go missing."""

    def holds_a_row(cell: object) -> bool:
        lines = str(cell).splitlines()
        return len(lines) > 1 and lines[1].count(separator) >= max(len(rows.columns) - 1, 2)

    if any(map(holds_a_row, (cell for cell in rows.distinct() if not str(cell).isprintable()))):
        at = next(at for at, row in enumerate(rows) if any(map(holds_a_row, row)))
        raise UnreadableFileError(f"row {at + 1} has a quotation mark that is not closed.")


def _dotted_thousands(rows: Grid) -> list[str]:
    """Between semicolons, 1.990 is often a whole number. If the file has no decimals, nothing shows whether it is."""
    cells = "\n".join(map(str, rows.distinct()))
    if re.search(r"\d,\d|(?<![\d.])\d+\.(?:\d\d?|\d{4,})(?![\d.])", cells):
        return []
    found = next(filter(is_dotted_thousands, rows.distinct()), None)
    advice = "If it separates thousands, save the file without thousands separators."
    return [f"The point in numbers such as {quoted(found)} was read as a decimal point. {advice}"] if found else []


def _fields(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _fit(text: str, separator: str) -> tuple[int, int]:
    """How well a separator cuts the lines into one number of fields, counting from a header, which has no digits."""
    widths: Counter[int] = Counter()
    header_width = 0
    with suppress(csv.Error):
        for row in islice(_fields(text, separator), _SAMPLE):
            widths[len(row)] += len(row) > 1
            header_width = max(header_width, sum(bool(re.fullmatch(r"\s*[^\W\d][^;\t|]*", cell)) for cell in row))
    return header_width, max(widths.values(), default=0)
