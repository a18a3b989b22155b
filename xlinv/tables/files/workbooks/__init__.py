"""Workbooks, read by calamine. A module for each format adds what calamine passes over: see `sheets`."""

import io
import zipfile
from collections.abc import Callable
from pathlib import Path

import olefile
from python_calamine import PasswordError

from xlinv.errors import XlinvError
from xlinv.tables.files.gathering import Progress, UnreadableFileError
from xlinv.tables.files.workbooks.ods import Ods
from xlinv.tables.files.workbooks.sheets import Book
from xlinv.tables.files.workbooks.xls import Xls
from xlinv.tables.files.workbooks.xlsb import Xlsb
from xlinv.tables.files.workbooks.xlsx import Xlsx
from xlinv.tables.text.coded import Grid
from xlinv.tables.text.values import Rows, quoted
from xlinv.wording import listed

_ENOUGH_TO_SCORE = 200  # Rows, by which a sheet is judged.


def read_workbook(
    path: Path, content: bytes, sheet: str | None, score: Callable[[Rows], int], progress: Progress
) -> tuple[Grid, list[str]]:
    try:
        book = _open(content)
        name, warnings = _choose_sheet(path, book, sheet, score)
        loaded = book.load(name)
        return loaded.rows(progress), warnings + loaded.warnings
    except (XlinvError, UnreadableFileError, KeyboardInterrupt):
        raise
    except PasswordError:
        raise UnreadableFileError("it has a password. Save it as .xlsx, without one.") from None
    except BaseException as error:  # a damaged workbook can fail anywhere, and a panic in Rust is no Exception
        reason = str(error)[:100]
        raise XlinvError(f"Can't read {path} as a workbook ({reason}). Save it as .xlsx, with no password.") from error


def _open(content: bytes) -> Book:
    if content.startswith(olefile.MAGIC):
        return Xls(content)
    names = zipfile.ZipFile(io.BytesIO(content)).namelist()
    return Ods(content) if "content.xml" in names else Xlsb(content) if "xl/workbook.bin" in names else Xlsx(content)


def _choose_sheet(path: Path, book: Book, wanted: str | None, score: Callable[[Rows], int]) -> tuple[str, list[str]]:
    if wanted is not None:
        for name in book.sheets:
            if name.casefold() == wanted.casefold():
                return name, []
        raise XlinvError(
            f"{path} has no sheet {quoted(wanted)}. Its sheets are {listed(list(map(quoted, book.sheets)))}."
        )
    visible = [name for name, is_visible in book.sheets.items() if is_visible] or list(book.sheets)
    if len(visible) == 1:
        return visible[0], []
    tops = {name: book.load(name, is_top_enough=True).rows(most=_ENOUGH_TO_SCORE) for name in visible}
    scores = {name: score(list(rows)) for name, rows in tops.items()}
    best = max(visible, key=scores.__getitem__)
    others = [quoted(name) for name in visible if name != best and scores[name] > 1]
    note = f"Read the sheet {quoted(best)}. To read {' or '.join(others[:5])} instead, give --sheet."
    return best, [note] if others else []
