"""Each formula as a function that xlwings can serve."""

from collections.abc import Callable
from datetime import date
from inspect import Parameter, Signature
from typing import Any

import xlwings as xw

from xlinv.formulas import FORMULAS
from xlinv.formulas.declaration import Formula
from xlinv.hosts.calls import call
from xlinv.hosts.xlwings_cells import Result, to_rows
from xlinv.tables.text.values import Cell
from xlinv.tables.text.writing import collector_paused


def functions(day_zero: date) -> dict[str, Callable[..., Any]]:
    """By their names, for workbooks that count their dates from `day_zero`."""
    return {name: _function(formula, day_zero) for name, formula in FORMULAS.items()}


def _function(formula: Formula, day_zero: date) -> Callable[..., Any]:
    signature = Signature(
        [
            Parameter(
                argument.name, Parameter.POSITIONAL_OR_KEYWORD, default=None if argument.optional else Parameter.empty
            )
            for argument in formula.arguments
        ]
    )

    required = sum(not argument.optional for argument in formula.arguments)

    def function(*positional: object, **named: object) -> list[list[Cell]] | Cell:
        if named or not required <= len(positional) <= len(formula.arguments):  # Python's way of calling, or a slip
            given = signature.bind(*positional, **named)
            given.apply_defaults()
            positional = given.args
        omitted = [None] * (len(formula.arguments) - len(positional))
        with collector_paused():
            rows = call(formula, [*map(to_rows, positional), *omitted], day_zero).rows
        return rows if formula.spills else rows[0][0]

    function.__name__ = function.__qualname__ = formula.name
    function.__doc__ = formula.help
    function.__signature__ = signature  # type: ignore[attr-defined]
    function.__annotations__ = {}  # xlwings would take type hints for converters
    for argument in formula.arguments:
        # Raw, because xlwings' own conversion turns an error cell into a blank.
        xw.arg(argument.name, "raw", doc=argument.help)(function)
    xw.ret(Result, day_zero=day_zero)(function)
    return xw.func(category="xlinv")(function)
