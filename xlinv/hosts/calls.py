"""What a call from a live spreadsheet means, whichever application made it."""

from xlinv.formulas.declaration import Answer, Call, Formula
from xlinv.tables.text.values import Rows

_BLANK: Rows = [[None]]


def call(formula: Formula, given: Call) -> Answer:
    """Answer a call. Hosts hand over a blank cell and an omitted argument alike, so each stands for the other."""
    arguments = [
        (None if argument.optional else _BLANK) if rows is None or rows == _BLANK else rows
        for argument, rows in zip(formula.arguments, given, strict=True)
    ]
    return formula(*arguments)
