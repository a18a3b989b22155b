"""The formulas that give an item many rows. Their result is a table, whatever the layout of their data."""

from dataclasses import replace

from xlinv.errors import InputError
from xlinv.formulas.arguments import read_output, read_outputs, read_parameter, read_parameters, read_values
from xlinv.formulas.declaration import Answer
from xlinv.model.arrays import Floats, Table
from xlinv.model.inputs import ANY, Allowed, Input, Kind
from xlinv.model.items import Items
from xlinv.model.outputs import DAYS_PER_YEAR, DEFAULT_OUTPUTS
from xlinv.planning.optimize import best_plans
from xlinv.planning.studies import compare_methods as comparing
from xlinv.planning.studies import cycle_profile
from xlinv.planning.studies import drivers as driving
from xlinv.planning.studies import sensitivity as varying
from xlinv.planning.studies.scenarios import by_auto
from xlinv.tables.items.ranges import Range, read_range
from xlinv.tables.items.settings import read_settings
from xlinv.tables.layout.labels import Match
from xlinv.tables.layout.settings import parse_list
from xlinv.tables.text.numbers import decimal_marks, parse_number
from xlinv.tables.text.units import NO_UNIT, split_unit, words
from xlinv.tables.text.values import Cell, Rows, as_text, quoted
from xlinv.tables.text.writing import column_cells, count_invalid, table_rows

# Doubling or tripling an input is a fair question, but a change of 5 or 10 more likely lacks its percent sign.
_CHANGE = Input(
    "change", Kind.FRACTION, "A relative change", ANY, required=True, plausible=Allowed(high=5, below_high=True)
)
_POINTS = Input("points", Kind.NUMBER, "A number of moments", required=True)


def _items(data: Rows | None, settings: Rows | None) -> Items:
    return read_range(data, read_settings(settings)).items


def invalid_among(items: Items) -> int:
    """How many items are invalid as they stand, however many rows each has in a result."""
    return count_invalid(best_plans(by_auto(items)).table(["status"]))


def _answer(table: Table, items: Items) -> Answer:
    is_sound = "status" in table and not count_invalid(table)
    return Answer(table_rows(table), invalid_items=0 if is_sound else invalid_among(items))


def sensitivity(
    data: Rows | None = None,
    parameters: Rows | None = None,
    changes: Rows | None = None,
    settings: Rows | None = None,
    outputs: Rows | None = None,
) -> Answer:
    items = _items(data, settings)
    listed = parse_list(changes)
    steps = read_values(listed, _CHANGE, "changes") if listed else None
    shown = read_outputs(outputs) or DEFAULT_OUTPUTS
    return _answer(varying.sensitivity(items, read_parameters(parameters) or None, steps, shown), items)


def compare(data: Rows | None = None, settings: Rows | None = None) -> Answer:
    items = _items(data, settings)
    return _answer(comparing.compare(items), items)


def stock(data: Rows | None = None, settings: Rows | None = None, points: Rows | None = None) -> Answer:
    items = _items(data, settings)
    counts = read_values(parse_list(points) or [cycle_profile.DEFAULT_POINTS], _POINTS, "points")
    if counts.size > 1:
        raise InputError("The argument points must be one number, such as 21.")
    return _answer(cycle_profile.stock(items, float(counts[0])), items)


def payments(data: Rows | None = None, settings: Rows | None = None) -> Answer:
    items = _items(data, settings)
    return _answer(cycle_profile.payments(items), items)


def drivers(data: Rows | None = None, settings: Rows | None = None, output: Rows | None = None) -> Answer:
    items = _items(data, settings)
    return _answer(driving.drivers(items, read_output(output) if parse_list(output) else "profit"), items)


def grid(
    data: Rows | None = None,
    output: Rows | None = None,
    row_parameter: Rows | None = None,
    row_values: Rows | None = None,
    column_parameter: Rows | None = None,
    column_values: Rows | None = None,
    settings: Rows | None = None,
) -> Answer:
    """The row values down the left, the column values across the top, and the two inputs' names in the corner."""
    read = read_range(data, read_settings(settings))
    items = read.items
    down, across = read_parameter(row_parameter, "row_parameter"), read_parameter(column_parameter, "column_parameter")
    row_numbers, row_heads = _axis(read, row_values, down, "row_values")
    column_numbers, column_heads = _axis(read, column_values, across, "column_values")
    cells = varying.grid(items, read_output(output), down.input.name, row_numbers, across.input.name, column_numbers)
    corner = " \\ ".join(as_text(parse_list(parameter)[0]) for parameter in (row_parameter, column_parameter))
    body = ([head, *column_cells(row)] for head, row in zip(row_heads, cells, strict=True))
    return Answer([[corner, *column_heads], *body], invalid_items=int(items.faults.mask(1)[0]))


def _axis(read: Range, rows: Rows | None, parameter: Match, argument: str) -> tuple[Floats, list[Cell]]:
    """The values in the model's units, and as they head a row or column: in the user's."""
    listed = parse_list(rows)
    if not parameter.unit.days and not all(split_unit(words(as_text(cell)))[0].days for cell in listed):
        for source in (one.source for one in read.reading.reads if one.source.input is parameter.input):
            if source.unit.days not in (0, DAYS_PER_YEAR):
                raise InputError(
                    f"The {argument} have no unit of time, and the data's {quoted(source.label)} is not by the year. "
                    "Name the parameter with its unit, as the data does."
                )
    numbers = read_values(listed, replace(parameter.input, required=True), argument, parameter.unit)
    marks = decimal_marks(listed)
    heads: list[Cell] = []
    for cell in listed:
        number, unit = parse_number(cell, marks) if isinstance(cell, str) else (cell, NO_UNIT)
        heads.append(float(number) if unit == NO_UNIT and isinstance(number, int | float) else as_text(cell))
    return numbers, heads
