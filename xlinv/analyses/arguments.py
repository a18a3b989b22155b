"""The arguments other than tables and settings, from cells or text: outputs, parameters and lists of numbers.

The option `name` is read by `read_name`, which gives `None` for a blank.
"""

from collections.abc import Mapping, Sequence

from xlinv.errors import InputError
from xlinv.model.arrays import Floats
from xlinv.model.inputs import ANY, Allowed, Input, Kind
from xlinv.model.outputs import OUTPUTS
from xlinv.tables.layout.columns import read_numbers
from xlinv.tables.layout.labels import INPUT_LABELS, Match, grid_input, output_name
from xlinv.tables.layout.settings import parse_list
from xlinv.tables.text.numbers import decimal_marks
from xlinv.tables.text.units import NO_UNIT, Unit
from xlinv.tables.text.values import Cell, CellError, Rows, as_text, is_blank, quoted

FORECAST_DAYS = Input("days", Kind.NUMBER, "How many days to forecast", Allowed(1, 1096, whole=True), 14, required=True)
# Doubling or tripling an input is a fair question, but a change of 5 or 10 more likely lacks its percent sign.
_CHANGE = Input(
    "change", Kind.FRACTION, "A relative change", ANY, required=True, plausible=Allowed(high=5, below_high=True)
)
_POINTS = Input("points", Kind.NUMBER, "A number of moments", required=True)


def given_table(rows: Rows | None, argument: str) -> Rows | None:
    """An optional table, or `None` where the argument is left out or blank."""
    if not rows or all(is_blank(cell) for row in rows for cell in row):
        return None
    if len(rows) == len(rows[0]) == 1 and "=" in as_text(rows[0][0]):
        raise InputError(
            f"The argument {argument} is a table, but {quoted(rows[0][0])} looks like settings. Count the commas: an "
            "argument that is left out keeps its own."
        )
    return rows


def read_days(rows: Rows | None) -> int:
    days = read_values(parse_list(rows) or [FORECAST_DAYS.default], FORECAST_DAYS, "days")
    if days.size > 1 or FORECAST_DAYS.allowed.refuses(days).any():
        raise InputError(f"The argument days must be {FORECAST_DAYS.allowed}.")
    return int(days[0])


def read_points(rows: Rows | None) -> float | None:
    counts = read_values(listed, _POINTS, "points") if (listed := parse_list(rows)) else None
    if counts is not None and counts.size > 1:
        raise InputError("The argument points must be one number, such as 21.")
    return None if counts is None else float(counts[0])


def read_changes(rows: Rows | None) -> Floats | None:
    return read_values(listed, _CHANGE, "changes") if (listed := parse_list(rows)) else None


def read_texts(rows: Rows | None, argument: str) -> list[str]:
    entries = parse_list(rows)
    for entry in entries:
        if isinstance(entry, CellError):
            raise InputError(f"The argument {argument} holds the error {entry.value}.")
    return [as_text(entry) for entry in entries]


def _one_text(rows: Rows | None, argument: str, example: str) -> str:
    texts = read_texts(rows, argument)
    if len(texts) != 1:
        raise InputError(f'The argument {argument} must be one name, such as "{example}".')
    return texts[0]


def read_outputs(rows: Rows | None) -> list[str] | None:
    """The outputs that were asked for, each once."""
    return list(dict.fromkeys(output_name(text) for text in read_texts(rows, "outputs"))) or None


def read_output(rows: Rows | None) -> str | None:
    return one_output(rows) if parse_list(rows) else None


def one_output(rows: Rows | None, known: Mapping[str, object] = OUTPUTS) -> str:
    return output_name(_one_text(rows, "output", "profit"), known)


def read_parameters(rows: Rows | None) -> list[str] | None:
    return [INPUT_LABELS.name(text).input.name for text in read_texts(rows, "parameters")] or None


def read_parameter(rows: Rows | None, argument: str) -> Match:
    return grid_input(_one_text(rows, argument, "price_elasticity"))


def read_values(cells: Sequence[Cell], declared: Input, argument: str, unit: Unit = NO_UNIT) -> Floats:
    """A list of values of an input, none of which may be unreadable."""
    numbers = read_numbers(cells, declared, argument, unit, decimal_marks(cells))
    if numbers.guesses:  # the result has no message in which to say how they were read
        numbers.faults.extend(numbers.notes)
    for fault in numbers.faults.render(len(cells)):
        if fault:
            raise InputError(f"A value in {fault}")
    return numbers.values
