"""The child process of the Calc add-in, which answers each call that comes through its input.

A call is a formula's name, its arguments and the workbook's day zero. An answer is its rows, their size without the
blanks at their end, and where their dates are. Cells are as Calc has them: a blank is "", and an error value a NaN.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from itertools import groupby
from typing import Any

from xlinv.analyses.declaration import Argument
from xlinv.formulas import FORMULAS
from xlinv.hosts.calc.inside.xlinv_cells import error_code, error_value
from xlinv.hosts.calc.inside.xlinv_child import packed, receive, send
from xlinv.hosts.calls import call, serial
from xlinv.tables.text.values import Cell, CellError, Rows
from xlinv.tables.text.writing import collector_paused

_CODES = {
    CellError.NUM: 503,
    CellError.VALUE: 519,
    CellError.NULL: 521,
    CellError.REF: 524,
    CellError.NAME: 525,
    CellError.DIV0: 532,
    CellError.NA: 32767,
}
_ERRORS = {code: error for error, code in _CODES.items()}
_REMEMBERED_BYTES = 2**27
_REMEMBERED_CALLS = 50_000


class Replies:
    """Calc calls again whenever a cell that feeds a formula was touched, even if no value has changed."""

    def __init__(self) -> None:
        self._latest: dict[bytes, bytes] = {}
        self._bytes = 0

    def to(self, request: bytes) -> bytes:
        key = hashlib.sha256(request).digest()
        reply = self._latest.pop(key, None)
        if reply is None:
            reply = packed(_answer(*pickle.loads(request)))
            self._bytes += len(reply)
        self._latest[key] = reply
        while self._bytes > _REMEMBERED_BYTES or len(self._latest) > _REMEMBERED_CALLS:
            self._bytes -= len(self._latest.pop(next(iter(self._latest))))
        return reply


def _answer(name: str, arguments: list[Any], day_zero: date) -> object:
    formula = FORMULAS.get(name)
    if formula is None or len(arguments) != len(formula.arguments):
        return _failure('xlinv has changed. Close LibreOffice and run "xlinv install calc" again.')
    with collector_paused():
        given = list(map(_from_calc, formula.arguments, arguments))
    return _to_calc(call(formula, given, day_zero).rows, day_zero)


def _failure(reason: str) -> object:
    return _to_calc([[CellError.VALUE, reason]], date.min)


def _from_calc(argument: Argument, rows: Sequence[Sequence[Any]] | None) -> Rows | None:
    # Calc hands over a skipped argument as 0.
    if rows is None or (argument.optional and len(rows) == 1 and list(rows[0]) == [0]):
        return None
    return [
        [
            cell if type(cell) is float and cell == cell else (cell or None) if type(cell) is str else _rare(cell)
            for cell in row
        ]
        for row in rows
    ]


def _rare(cell: Cell) -> Cell:
    if isinstance(cell, float):
        return _ERRORS.get(error_code(cell), CellError.VALUE)
    return float(cell) if isinstance(cell, int) else cell  # Basic makes an integer of a whole number


def _to_calc(rows: Rows, day_zero: date) -> object:
    def plain(cell: Cell) -> float | str:
        if isinstance(cell, CellError):
            return error_value(_CODES.get(cell, _CODES[CellError.VALUE]))
        number = serial(cell, day_zero)
        return float(number) if isinstance(number, int | float) else str(number or "")

    columns: list[Sequence[Any]] = list(zip(*rows, strict=True))
    dates: list[tuple[int, int, int]] = []
    for at, column in enumerate(columns):
        if not set(map(type, column)) <= {float, str}:
            dates += ((at, *run) for run in _runs_of_dates(column))
            columns[at] = [cell if type(cell) in (float, str) else plain(cell) for cell in column]
    cells = tuple(zip(*columns, strict=True))
    return cells, (_filled(cells), _filled(columns)), tuple(dates)


def _runs_of_dates(column: Sequence[Cell]) -> Iterator[tuple[int, int]]:
    """The first and the last row of each. Only a number ends one, as a date format does no harm to anything else."""
    numbers = (row for row, cell in enumerate(column) if isinstance(cell, date | float | int))
    for is_date, run in groupby(numbers, lambda row: isinstance(column[row], date)):
        if is_date:
            rows = list(run)
            yield rows[0], rows[-1]


def _filled(lines: Sequence[Sequence[object]]) -> int:
    return next((at + 1 for at in reversed(range(len(lines))) if lines[at].count("") < len(lines[at])), 1)


def serve() -> None:
    """Answer until the input ends, as it does when LibreOffice closes."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # whatever a solver prints must not pass for an answer
    replies = Replies()
    with suppress(BrokenPipeError):
        while request := receive(sys.stdin.buffer):
            try:
                reply = replies.to(request)
            except Exception as error:  # noqa: BLE001, because a cell is the only place where the user would see it
                reply = packed(_failure(f"xlinv failed: {error!r}"))
            send(answers, reply)


if __name__ == "__main__":
    serve()
