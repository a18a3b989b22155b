"""INV_ calls: the cells that they are given, the cells that they give, and answering many of them at once."""

from collections import defaultdict
from collections.abc import Generator, Sequence
from datetime import date
from itertools import chain
from typing import Any, NamedTuple, TypeVar

from xlinv.formulas import FORMULAS
from xlinv.formulas.declaration import Answer, Formula
from xlinv.tables.text.values import UNSAVED, Cell, CellError, Rows
from xlinv.xlsx.file import limits
from xlinv.xlsx.file.areas import LAST_COLUMN, LAST_ROW, Area
from xlinv.xlsx.file.grid import Array, Scalar
from xlinv.xlsx.language.state import State
from xlinv.xlsx.language.values import Doubt, Value, as_array, check_size

_SCALAR_TYPES = {float, str, bool, CellError}
_CELLS_AT_ONCE = 1_000_000
_CELLS_IN_A_STEP = 20
"""About what a waiting formula takes in memory by itself, counted in cells."""

_DATED_TABLES = ("history", "stock", "table")
_YEARS_1990_TO_2060 = 31_413, 57_345


class Request(NamedTuple):
    """Answered with an `Answer`."""

    formula: Formula
    arguments: list[Rows | None]


T = TypeVar("T")
Step = Generator[Request, Any, T]
"""Work that waits whenever it needs a call, so that those of a whole filled-down column can be answered at once."""


def run(steps: Sequence[Step[T]]) -> list[T]:
    results: dict[int, T] = {}
    ready: list[tuple[int, Answer | None]] = [(number, None) for number in reversed(range(len(steps)))]
    while ready:
        requests, cells = {}, 0
        while ready and cells < _CELLS_AT_ONCE:
            number, answer = ready.pop()
            try:
                requests[number] = request = steps[number].send(answer)
            except StopIteration as stop:
                results[number] = stop.value
                continue
            cells += _CELLS_IN_A_STEP + sum(len(rows) * len(rows[0]) for rows in request.arguments if rows)
        ready += reversed(_answer(requests).items())
    return [results[number] for number in range(len(steps))]


def arguments_of(formula: Formula, values: dict[int, Value], count: int, state: State) -> list[Rows | None]:
    """`values` are by their place, and lack those that were left out."""
    areas = {at: _trimmed(value, state) for at, value in values.items() if isinstance(value, Area)}
    if not formula.spills:  # The labels and the values of INV_VALUE must stay equally long.
        cut = {at: area for at, area in areas.items() if area != values[at]}
        bottom = max((area.bottom for area in cut.values()), default=0)
        right = max((area.right for area in cut.values()), default=0)
        for at in cut:
            whole: Any = values[at]
            areas[at] = whole._replace(bottom=min(whole.bottom, bottom), right=min(whole.right, right))
    arguments: list[Rows | None] = [None] * count
    for at, value in values.items():
        arguments[at] = rows = _read(areas[at], state) if isinstance(value, Area) else as_array(value)
        if state.book.is_1904:  # A formula takes a bare number for a date of the 1900 system.
            arguments[at] = dated = state.dates.as_dates(rows)
            if at < len(formula.arguments) and formula.arguments[at].name in _DATED_TABLES:
                _check_dates(dated)
    return arguments


def cells_of(answer: Answer, state: State) -> Array:
    def as_scalar(cell: Cell) -> Scalar:
        if isinstance(cell, bool | CellError):
            return cell
        if isinstance(cell, date):
            return state.dates.serial(cell)
        return float(cell) if isinstance(cell, int | float) else "" if cell is None else str(cell)

    rows: list[list[Any]] = answer.rows
    if _SCALAR_TYPES.issuperset(map(type, chain.from_iterable(rows))):
        return rows
    return [list(map(as_scalar, row)) for row in rows]


def _trimmed(area: Area, state: State) -> Area:
    """Whole columns or rows end with their data."""
    is_long = area.bottom == LAST_ROW or area.size > limits.CELLS_IN_A_RESULT
    if not is_long and area.right < LAST_COLUMN:
        return area
    ends = [state.grid(area.sheet).used(area), *(formula.extent for formula in state.unknown_in(area))]
    bottom = min(area.bottom, max(end.bottom for end in ends)) if is_long else area.bottom
    return area._replace(
        bottom=bottom, right=max(end.right for end in ends) if area.right == LAST_COLUMN else area.right
    )


def _read(area: Area, state: State) -> Array:
    check_size(area.height, area.width)
    rows = state.grid(area.sheet).read(area)
    # Only the items that need such a cell are lost, and each of them says why.
    for _, top, left, bottom, right in (formula.extent for formula in state.unknown_in(area)):
        for row in range(max(top, area.top), min(bottom, area.bottom) + 1):
            for column in range(max(left, area.left), min(right, area.right) + 1):
                rows[row - area.top][column - area.left] = UNSAVED
    return rows


def _check_dates(rows: Rows) -> None:
    """Dates run down a column, or along the first row. Where some are known, only their columns can hold more."""
    lines = [column for column in zip(*rows, strict=True) if any(isinstance(cell, date) for cell in column[1:])]
    if not any(isinstance(cell, date) for row in rows for cell in row):
        lines = [tuple(rows[0]), *zip(*rows, strict=True)]
    first, last = _YEARS_1990_TO_2060
    for line in lines:
        numbers = [cell for cell in line if type(cell) is float]
        if numbers and first <= min(numbers) and max(numbers) <= last:
            raise Doubt("it is given numbers that look like dates of the 1904 system. Format their cells as dates")


def _answer(requests: dict[int, Request]) -> dict[int, Answer]:
    answers: dict[int, Answer] = {}
    by_name = defaultdict(list)
    for number, (formula, arguments) in requests.items():
        missing = len(formula.arguments) - len(arguments)
        given = zip(formula.arguments, arguments + [None] * missing, strict=False)
        if missing < 0 or any(rows is None and not argument.optional for argument, rows in given):
            names = ", ".join(f"[{one.name}]" if one.optional else one.name for one in formula.arguments)
            failure = f"The arguments are {formula.name}({names})."
            answers[number] = Answer([[CellError.VALUE, failure] if formula.spills else [CellError.VALUE]], failure)
        else:
            by_name[formula.name].append(number)
    for name, numbers in by_name.items():
        answers.update(zip(numbers, FORMULAS[name].call_many([requests[n].arguments for n in numbers]), strict=True))
    return answers
