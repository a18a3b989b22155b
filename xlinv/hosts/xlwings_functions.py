"""Each formula as a function that xlwings can serve."""

from collections.abc import Callable
from datetime import date
from inspect import Parameter, Signature
from typing import Any

import xlwings as xw

from xlinv.analyses.registry import ANALYSES
from xlinv.formulas import FORMULAS
from xlinv.formulas.declaration import Formula
from xlinv.hosts.calls import call
from xlinv.hosts.xlwings_cells import Result, to_rows
from xlinv.model.time_limit import time_limit
from xlinv.tables.text.values import Cell
from xlinv.tables.text.writing import collector_paused

EXCEL_SECONDS = 90
"""After about this long, Excel on Windows stops waiting for a call (xlwings' issues 120 and 1757)."""


def functions(day_zero: date, seconds: float | None = None) -> dict[str, Callable[..., Any]]:
    """By their names, for workbooks that count their dates from `day_zero`, in a host that waits `seconds`."""
    return {name: _function(formula, day_zero, seconds) for name, formula in FORMULAS.items()}


def _too_slow(formula: Formula) -> str:
    own = [each.command.name for each in ANALYSES.values() if each.formula == formula.name and each.command]
    commands = " or ".join(f'"xlinv {command}"' for command in (*own, "recalc --values-only"))
    return (
        f"This would take longer than the {EXCEL_SECONDS} seconds that Excel waits. Ask for less, or run {commands} "
        "in a terminal."
    )


def _function(formula: Formula, day_zero: date, seconds: float | None) -> Callable[..., Any]:
    refusal = _too_slow(formula)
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
        with collector_paused(), time_limit(seconds, refusal):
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
