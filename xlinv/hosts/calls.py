"""What a call from a live spreadsheet means, whichever application made it."""

import re
from datetime import date, datetime, time, timedelta

from xlinv.formulas.declaration import Answer, Call, Formula
from xlinv.tables.text.values import Cell, Rows

DAY_ZERO = date(1899, 12, 30)
"""From which most workbooks count their dates, and from which a formula counts a bare number."""

DAY_ZERO_1904 = date(1904, 1, 1)

_BLANK: Rows = [[None]]
_DATE_LABEL = re.compile(r"(?<![a-z])date\W*$", re.IGNORECASE)
_ROWS_OF_LABELS = 10
_SERIALS = 10_000, 100_000


def call(formula: Formula, given: Call, day_zero: date = DAY_ZERO) -> Answer:
    """Answer a call. Hosts hand over a blank cell and an omitted argument alike, so each stands for the other.

    From a workbook with another day zero, a host hands over each cell that is formatted as a date as a `datetime`.
    """
    arguments = [
        (None if argument.optional else _BLANK) if rows is None or rows == _BLANK else rows
        for argument, rows in zip(formula.arguments, given, strict=True)
    ]
    if day_zero != DAY_ZERO:
        arguments = [rows and _with_labelled_dates(rows, day_zero) for rows in arguments]
    return formula(*arguments)


def serial(cell: Cell, day_zero: date) -> Cell:
    """A date or a time as the number that a workbook holds for it, and any other cell as it is."""
    if isinstance(cell, datetime):
        return (cell.replace(tzinfo=None) - datetime.combine(day_zero, time())) / timedelta(days=1)
    if isinstance(cell, date):
        return float((cell - day_zero).days)
    if isinstance(cell, time):
        return serial(datetime.combine(day_zero, cell), day_zero)
    return cell / timedelta(days=1) if isinstance(cell, timedelta) else cell


def _with_labelled_dates(rows: Rows, day_zero: date) -> Rows:
    """An array has no formats, as when one formula feeds another. There, a label must vouch for the dates."""
    labelled = {
        at for row in rows[:_ROWS_OF_LABELS] for at, cell in enumerate(row) if _DATE_LABEL.search(str(cell)[-40:])
    }
    start = datetime.combine(day_zero, time())

    def dated(cell: Cell) -> Cell:
        return start + timedelta(days=cell) if isinstance(cell, float) and _SERIALS[0] <= cell < _SERIALS[1] else cell

    return [[dated(cell) if at in labelled else cell for at, cell in enumerate(row)] for row in rows]
