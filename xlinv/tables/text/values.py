"""What a cell can hold, whichever host it came from."""

from collections.abc import Sequence
from datetime import date, time, timedelta
from enum import Enum


class CellError(Enum):
    """An error value. Text that only looks like one stays a `str`."""

    NULL = "#NULL!"
    DIV0 = "#DIV/0!"
    VALUE = "#VALUE!"
    REF = "#REF!"
    NAME = "#NAME?"
    NUM = "#NUM!"
    NA = "#N/A"
    GETTING_DATA = "#GETTING_DATA"
    SPILL = "#SPILL!"
    CONNECT = "#CONNECT!"
    BLOCKED = "#BLOCKED!"
    UNKNOWN = "#UNKNOWN!"
    FIELD = "#FIELD!"
    CALC = "#CALC!"
    BUSY = "#BUSY!"


ERRORS = {error.value: error for error in CellError}
"""By the text that a cell shows."""

LONGEST_TEXT = 32_767
"""What a cell can hold."""


class Percentage(float):
    """A fraction whose cell is known to show a percent sign. Only a file can say so; hosts deliver plain floats."""


UNSAVED = "a formula with no saved value"
"""What a workbook's reader puts in such a cell, so that it can't pass for a blank."""

Cell = float | int | str | bool | date | time | timedelta | CellError | None
"""`None` is a blank. Most hosts give a date as its serial number."""

Rows = Sequence[Sequence[Cell]]
"""A range, an array or a single value, always in two dimensions."""


def is_blank(cell: object) -> bool:
    """Whether a cell is empty, or only looks it. NaN is how arrays and data frames say so."""
    if isinstance(cell, str):
        return not cell.strip(" \t\r\n\xa0\u200b\u3000\ufeff")
    return cell is None or (isinstance(cell, float) and cell != cell)


def as_text(cell: object) -> str:
    """A cell as a spreadsheet would show it."""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, CellError):
        return cell.value
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, Percentage):
        return f"{cell * 100:.12g}%"
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return "" if cell is None else str(cell)


def quoted(cell: object) -> str:
    """A cell as a message quotes it: on one line, and cut short if it is long."""
    text = " ".join(as_text(cell).split())
    text = text if len(text) <= 60 else text[:59] + "…"
    return f'"{text}"' if isinstance(cell, str) else text
