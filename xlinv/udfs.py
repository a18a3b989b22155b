"""The INV_ formulas as xlwings functions, for Excel on Windows and for xlwings Lite.

They are plain functions too, on any system. An argument is a list of rows, one flat row, a number or text. The result
is a list of rows (from `INV_VALUE`, one value), in which an error value is a `CellError`.
"""

from collections.abc import Callable
from inspect import Parameter, Signature
from typing import TYPE_CHECKING, Any

import xlwings as xw

from xlinv.formulas import FORMULAS
from xlinv.formulas.declaration import Formula
from xlinv.hosts.calls import call
from xlinv.hosts.xlwings_cells import Result, to_rows
from xlinv.tables.text.values import Cell, CellError

__all__ = ["CellError"]


def _xlwings_function(formula: Formula) -> Callable[..., Any]:
    signature = Signature(
        [
            Parameter(
                argument.name, Parameter.POSITIONAL_OR_KEYWORD, default=None if argument.optional else Parameter.empty
            )
            for argument in formula.arguments
        ]
    )

    def function(*positional: object, **named: object) -> list[list[Cell]] | Cell:
        given = signature.bind(*positional, **named)
        given.apply_defaults()
        rows = call(formula, [to_rows(value) for value in given.args]).rows
        return rows if formula.spills else rows[0][0]

    function.__name__ = function.__qualname__ = formula.name
    function.__doc__ = formula.help
    function.__signature__ = signature  # type: ignore[attr-defined]
    function.__annotations__ = {}  # xlwings would take type hints for converters
    for argument in formula.arguments:
        # Raw, because xlwings' own conversion turns an error cell into a blank.
        xw.arg(argument.name, "raw", doc=argument.help)(function)
    xw.ret(Result)(function)
    return xw.func(category="xlinv")(function)


globals().update({name: _xlwings_function(formula) for name, formula in FORMULAS.items()})
__all__.extend(FORMULAS)

if TYPE_CHECKING:

    def __getattr__(name: str) -> Callable[..., Any]: ...
