"""Sums over whole columns, as in `SUMPRODUCT((A:A="x")*B:B)`. Their million blank rows are calculated as one."""

from dataclasses import replace

from xlinv.xlsx.file.areas import LAST_ROW
from xlinv.xlsx.language.calls import Step
from xlinv.xlsx.language.evaluator import Evaluator, Form
from xlinv.xlsx.language.functions.catalogue import FUNCTIONS
from xlinv.xlsx.language.functions.choices import MANY
from xlinv.xlsx.language.functions.operators import OPERATORS
from xlinv.xlsx.language.syntax import Call, Constant, Edge, Node, Range
from xlinv.xlsx.language.values import Value

_ALL_ROWS = Edge(1, True), Edge(LAST_ROW, True)
_CELL_BY_CELL = frozenset(
    {
        name
        for name, function in (FUNCTIONS | OPERATORS).items()
        if (function.required + function.optional + function.repeated).islower()
    }
    | {"CHAR", "IF", "IFERROR", "IFNA", "ISBLANK", "ISERROR", "ISNA", "ISNUMBER", "ISTEXT"}
)


def _sum_of_products(at: Evaluator, *factors: Node) -> Step[Value]:
    found = [_whole_columns(factor) for factor in factors]
    is_plain = not all(found) or all(isinstance(factor, Range) for factor in factors)
    areas = [] if is_plain else [area for columns in found for column in columns or () for area in at.areas(column)]
    for area in areas:
        at.check_known(area)
    last = max([2, *(at.state.grid(area.sheet).last_row(area) for area in areas)])
    if is_plain or last > LAST_ROW - 2:
        return (yield from at.call_function("SUMPRODUCT", factors))

    def total(top: int, bottom: int) -> Call:
        return Call("SUMPRODUCT", tuple(_cut(factor, top, bottom) for factor in factors))

    # Two blank rows, since one alone would be taken as single values and not as an array.
    rest = Call("*", (Constant((LAST_ROW - last) / 2), total(last + 1, last + 2)))
    return (yield from at.value(Call("+", (total(1, last), rest))))


def _whole_columns(node: Node) -> list[Range] | None:
    """Those in a factor, if each of its rows is made from the same row of them and from single values alone."""
    if isinstance(node, Range):
        is_one_cell = node.rows[0] == node.rows[1] and node.columns[0] == node.columns[1]
        return [node] if node.rows == _ALL_ROWS else [] if is_one_cell else None
    if isinstance(node, Call) and node.name in _CELL_BY_CELL:
        found = [_whole_columns(argument) for argument in node.arguments]
        return None if None in found else [column for columns in found for column in columns or ()]
    return [] if isinstance(node, Constant) and not isinstance(node.value, list) else None


def _cut(node: Node, top: int, bottom: int) -> Node:
    if isinstance(node, Call):
        return Call(node.name, tuple(_cut(argument, top, bottom) for argument in node.arguments))
    if isinstance(node, Range) and node.rows == _ALL_ROWS:
        return replace(node, rows=(Edge(top, True), Edge(bottom, True)))
    return node


FORMS = {"SUMPRODUCT": Form(1, MANY, _sum_of_products)}
