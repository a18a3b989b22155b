"""The rows of a text file or a workbook. The formulas never import this: its libraries may be missing there."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from xlinv.errors import XlinvError
from xlinv.tables.files.delimited import read_delimited
from xlinv.tables.files.gathering import Progress, UnreadableFileError
from xlinv.tables.text.values import Rows, quoted
from xlinv.wording import one_of

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# Many systems call a text file .xls, so that Excel opens it.
_ALWAYS_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".ods")
_TABLES = (".csv", ".tsv", ".txt", ".xls", *_ALWAYS_WORKBOOKS)
_MOST_BYTES = 400_000_000
_LONG_FILE = 2_000_000  # Bytes, from which a progress bar is shown.
_FEW_ROWS = 2000  # Up to so many, a list of rows is quicker than columns.


@dataclass
class File:
    rows: Rows
    """In their places, so that the first is row 1. Rows of a text file keep their own lengths."""
    warnings: list[str] = field(default_factory=list)


def files_in(folder: Path) -> list[Path]:
    """The tables in a folder, by name, without hidden files and those that a spreadsheet makes while one is open."""
    try:
        found = [path for path in sorted(folder.iterdir()) if path.suffix.lower() in _TABLES and path.is_file()]
    except OSError as error:
        raise XlinvError(f"Can't read {folder}: {error.strerror}.") from None
    if not (found := [path for path in found if not path.name.startswith((".", "~"))]):
        raise XlinvError(f"The folder {folder} has no table in it. Their names must end in {one_of(_TABLES)}.")
    return found


def read_file(path: Path, sheet: str | None = None, score: Callable[[Rows], int] = len) -> File:
    """Read a file. Of a workbook's sheets, take the named one, or else the first with the highest `score`."""
    try:
        with path.open("rb") as file:
            if path.stat().st_size > _MOST_BYTES:
                raise XlinvError(f"{path} is past the limit of {_MOST_BYTES // 10**6} MB. Split it.")
            content = file.read()
    except OSError as error:
        raise XlinvError(f"Can't read {path}: {error.strerror}.") from None
    is_workbook = content.startswith(_SIGNATURES) or path.suffix.lower() in _ALWAYS_WORKBOOKS
    if sheet is not None and not is_workbook:
        raise XlinvError(f"{path} is a text file, so it has no sheet {quoted(sheet)}.")
    try:
        with closing(Progress(path.name, len(content) > _LONG_FILE)) as progress:
            if is_workbook:
                from xlinv.tables.files.workbooks import read_workbook

                rows, warnings = read_workbook(path, content, sheet, score, progress)
            else:
                rows, warnings = read_delimited(content, progress)
    except UnreadableFileError as error:
        raise XlinvError(f"Can't read {path}: {error}") from None
    return File(rows if len(rows) > _FEW_ROWS else list(rows), warnings)
