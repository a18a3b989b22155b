"""The formula engine, formualizer. Nothing else imports it, and `calculate` is all that is asked of it."""

from collections.abc import Sequence
from math import isfinite
from typing import Any, NamedTuple

from xlinv.tables.text.values import CellError
from xlinv.xlsx.file.areas import LAST_ROW, Area
from xlinv.xlsx.file.grid import Scalar
from xlinv.xlsx.language.functions.blocks import Block, Strip
from xlinv.xlsx.language.values import Doubt

_ERRORS = {
    "Div": CellError.DIV0,
    "Na": CellError.NA,
    "Null": CellError.NULL,
    "Num": CellError.NUM,
    "Ref": CellError.REF,
    "Value": CellError.VALUE,
}
_SOME_ERROR = {"type": "Error", "kind": "Na"}
"""Stands for every error in a range. Which one a function passes on is settled before the engine is asked."""

_FORMULAS_AT_ONCE = 100_000


class Expression(NamedTuple):
    template: str
    """A formula with `{}` or `{0}` for each operand."""
    operands: tuple["Operand", ...] = ()


Operand = Scalar | Block | Expression

NO_ANSWER = Expression("#NAME?")
"""A result that is taken as a `Doubt`."""


def call(name: str, *operands: Operand) -> Expression:
    return Expression(f"{name}({','.join(['{}'] * len(operands))})", operands)


def calculate(expressions: Sequence[Expression]) -> list[Scalar | Doubt]:
    """The value of each expression, which must be a single one."""
    results: list[Scalar | Doubt] = []
    for start in range(0, len(expressions), _FORMULAS_AT_ONCE):
        some = expressions[start : start + _FORMULAS_AT_ONCE]
        try:
            results += _Scratch().calculate(some)
        except (KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException as error:  # noqa: BLE001 (a panic in Rust is no Exception)
            half = len(some) // 2
            failed = Doubt(f"the formula engine failed on it ({error})")
            results += [*calculate(some[:half]), *calculate(some[half:])] if half else [failed]
    return results


class _Scratch:
    """A workbook of the engine's own, used once, so that no result can be left from an earlier one."""

    def __init__(self) -> None:
        import formualizer

        self._book = formualizer.Workbook()
        self._book.set_changelog_enabled(False)
        self._book.set_temporal_egress("serial")
        self._address = formualizer.RangeAddress
        self._places: dict[Strip, Area] = {}
        self._sheets, self._rows_used = 0, LAST_ROW

    def calculate(self, expressions: Sequence[Expression]) -> list[Scalar | Doubt]:
        formulas = [self._text(expression) for expression in expressions]
        distinct = list(dict.fromkeys(formulas))
        self._book.add_sheet("Results")
        self._book.set_formulas_batch("Results", 1, 1, [[f"={formula}"] for formula in distinct])
        self._book.evaluate_all()
        rows = self._book.sheet("Results").get_values(self._address("Results", 1, 1, len(distinct), 1))
        values = {formula: _result(row[0]) for formula, row in zip(distinct, rows, strict=True)}
        return [values[formula] for formula in formulas]

    def _text(self, operand: Operand) -> str:
        if type(operand) is float:
            return repr(operand) if operand > 0 else f"({operand + 0.0!r})"
        if isinstance(operand, Expression):
            return operand.template.format(*map(self._text, operand.operands))
        if isinstance(operand, Block):
            place = self._places.get(operand.strip) or self._load(operand.strip)
            area = place._replace(top=place.top + operand.rows.start, bottom=place.top + operand.rows.stop - 1)
            return f"Data{area.sheet}!{area.name}" + (f":{area.name}" if area.size == 1 else "")
        if isinstance(operand, str):
            return '"' + operand.replace('"', '""') + '"'
        if isinstance(operand, bool):
            return str(operand).upper()
        if isinstance(operand, CellError):
            return operand.value if operand in _ERRORS.values() else NO_ANSWER.template
        raise TypeError(f"{operand!r} can't be an operand")

    def _load(self, strip: Strip) -> Area:
        if self._rows_used + len(strip.rows) > LAST_ROW:
            self._sheets, self._rows_used = self._sheets + 1, 0
            self._book.add_sheet(f"Data{self._sheets}")
        rows: list[list[Any]] = strip.rows
        if CellError in strip.types:
            rows = [[_SOME_ERROR if isinstance(cell, CellError) else cell for cell in row] for row in rows]
        place = self._places[strip] = Area.cell(self._sheets, self._rows_used + 1, 1).resized(len(rows), strip.width)
        self._book.set_values_batch(f"Data{place.sheet}", place.top, 1, rows)
        self._rows_used = place.bottom
        return place


def _result(value: object) -> Scalar | Doubt:
    if isinstance(value, bool | str):
        return value
    if isinstance(value, float | int):
        return value + 0.0 if isfinite(value) else CellError.NUM
    if isinstance(value, dict) and value.get("kind") in _ERRORS:
        return _ERRORS[value["kind"]]
    return Doubt("the formula engine has no answer to it")
