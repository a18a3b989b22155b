"""The child process of the Calc add-in: a call on each line of its input, and an answer on each line of its output.

A call is `[name, arguments]` in JSON. Arguments and answers are rows of cells, in which `[code]` is an error value.
"""

import json
import os
import sys
from typing import Any

from xlinv.formulas import FORMULAS
from xlinv.formulas.declaration import Argument
from xlinv.hosts.calls import call
from xlinv.tables.text.values import Cell, CellError, Rows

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


def answer(name: str, arguments: list[Any]) -> list[list[object]]:
    formula = FORMULAS.get(name)
    if formula is None or len(arguments) != len(formula.arguments):
        return _failure('xlinv has changed. Close LibreOffice and run "xlinv install calc" again.')
    rows = call(formula, list(map(_from_wire, formula.arguments, arguments))).rows
    return [[_to_wire(cell) for cell in row] for row in rows]


def _failure(reason: str) -> list[list[object]]:
    return [[_to_wire(CellError.VALUE), reason]]


def _from_wire(argument: Argument, rows: list[list[Any]] | None) -> Rows | None:
    # Calc hands over a skipped argument as 0.
    if rows is None or (argument.optional and rows == [[0.0]]):
        return None
    return [[_cell_from_wire(cell) for cell in row] for row in rows]


def _cell_from_wire(cell: Cell | list[int]) -> Cell:
    if isinstance(cell, list):
        return _ERRORS.get(cell[0], CellError.VALUE)
    return None if cell == "" else cell


def _to_wire(cell: Cell) -> object:
    if isinstance(cell, CellError):
        return [_CODES.get(cell, _CODES[CellError.VALUE])]
    return float(cell) if isinstance(cell, int) else cell


def serve() -> None:
    """Answer until the input ends, as it does when LibreOffice closes."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w", encoding="ascii")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # whatever a solver prints must not pass for an answer
    for line in sys.stdin.buffer:
        try:
            reply = json.dumps(answer(*json.loads(line)), allow_nan=False)
        except Exception as error:  # noqa: BLE001, because a cell is the only place where the user would see it
            reply = json.dumps(_failure(f"xlinv failed: {error!r}"))
        print(reply, file=answers, flush=True)


if __name__ == "__main__":
    serve()
