"""INV_GRID, whose rows and columns are headed by the values as the user typed them."""

from dataclasses import replace

from xlinv.analyses.arguments import one_output, read_parameter, read_values
from xlinv.errors import InputError
from xlinv.formulas.declaration import Answer
from xlinv.model.arrays import Floats
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.planning.studies import sensitivity as varying
from xlinv.shelf_model.choice import best_plans, with_optional_inputs
from xlinv.tables.items.reader import Range, read_range
from xlinv.tables.items.settings import read_settings
from xlinv.tables.layout.labels import Match
from xlinv.tables.layout.settings import parse_list
from xlinv.tables.text.numbers import decimal_marks, parse_number
from xlinv.tables.text.units import NO_UNIT, split_unit, words
from xlinv.tables.text.values import Cell, Rows, as_text, quoted
from xlinv.tables.text.writing import column_cells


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
    items = with_optional_inputs(read.items)
    down, across = read_parameter(row_parameter, "row_parameter"), read_parameter(column_parameter, "column_parameter")
    row_numbers, row_heads = _axis(read, row_values, down, "row_values")
    column_numbers, column_heads = _axis(read, column_values, across, "column_values")
    cells = varying.grid(
        best_plans, items, one_output(output), down.input.name, row_numbers, across.input.name, column_numbers
    )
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
