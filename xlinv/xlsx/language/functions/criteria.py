"""What a criterion of COUNTIF and its like means."""

import re
from collections.abc import Hashable
from typing import NamedTuple

from xlinv.tables.text.values import ERRORS, CellError, quoted
from xlinv.xlsx.file.grid import Scalar
from xlinv.xlsx.language.blocks import Block
from xlinv.xlsx.language.functions.operators import compare
from xlinv.xlsx.language.functions.patterns import has_wildcards, wildcards
from xlinv.xlsx.language.values import Doubt, as_shown, folded, may_be_number, number_or_date_in, trust

_SIGN = re.compile(r"(<=|>=|<>|[<>=]|)(.*)", re.DOTALL)
_BLANK = "blank"


class Criterion(NamedTuple):
    sign: str
    """None at all stands for a blank or an empty text."""
    wanted: Scalar
    is_pattern: bool = False
    kind: type = float
    """Of what is wanted, since TRUE equals 1 in Python."""

    @property
    def is_equality(self) -> bool:
        """Whether the cells that meet it are those with its `key`."""
        return self.sign == "=" and not self.is_pattern

    @property
    def is_bound(self) -> bool:
        return self.sign[:1] in ("<", ">") and self.sign != "<>" and self.kind is float

    def is_met_by(self, cell: Scalar) -> bool:
        if not self.sign:
            return cell is None or cell == ""
        if self.is_pattern:
            is_like = isinstance(cell, str) and wildcards(str(self.wanted)).match(cell.lower())
            return bool(is_like) == (self.sign == "=")
        if self.sign == "=":
            return key(cell) == key(self.wanted)
        if type(cell) is not self.kind:  # Text such as "007" equals the number 7, and yet it also differs from it.
            return self.sign == "<>"
        return key(cell) != key(self.wanted) if self.sign == "<>" else compare(self.sign, cell, self.wanted)


def key(cell: Scalar) -> Hashable:
    """The same for all the cells that equal one criterion."""
    if type(cell) is float:
        return cell if cell.is_integer() and abs(cell) < 1e15 else as_shown(cell)
    if not isinstance(cell, str):
        return (_BLANK if cell is None else cell,)
    try:
        number = number_or_date_in(cell)
    except Doubt:
        number = None
    return folded(cell) if number is None else number


def criterion(given: Scalar, tested: Block) -> Criterion:
    if isinstance(given, str) and (parts := _SIGN.fullmatch(given)):
        sign, wanted = parts[1] or "=" * bool(given), _wanted(parts[2], parts[1], tested)
        is_pattern = isinstance(wanted, str) and has_wildcards(wanted)
        is_ordered = type(wanted) is float or (isinstance(wanted, str) and not is_pattern)
        trust(len(given) < 256 and (is_ordered or sign in ("", "=", "<>")), f"the criterion {quoted(given)}")
    else:
        sign, wanted, is_pattern = "=", 0.0 if given is None else given, False
    if isinstance(wanted, CellError):
        trust(not tested.count(folded(wanted.value), key), f"the criterion {quoted(given)} on such a text")
    if type(wanted) is float and sign == "=" and (place := tested.find(_is_regional, True)) is not None:
        number_or_date_in(str(tested.strip.cells[tested.start + place]))
    return Criterion(sign, wanted, is_pattern, type(wanted))


def _wanted(text: str, sign: str, tested: Block) -> Scalar:
    if text.upper() in ("", "TRUE", "FALSE"):
        return text.upper() == "TRUE" if text else None
    if error := ERRORS.get(text.upper()):
        return error
    if sign in ("", "=", "<>") and _is_regional(text) and _is_only_a_code(text, tested):
        return text
    return text if (number := number_or_date_in(text)) is None else number


def _is_regional(cell: Scalar) -> bool:
    """Whether it is a number or a date in some regions."""
    return isinstance(cell, str) and may_be_number(cell) and isinstance(key(cell), str)


def _digits(cell: Scalar) -> Hashable:
    return tuple(map(int, re.findall(r"[0-9]+", cell))) if isinstance(cell, str) and may_be_number(cell) else None


def _is_only_a_code(text: str, tested: Block) -> bool:
    """Whether a text such as "12-345" matches the same cells, be it a date in the reader's region or not."""
    return not tested.count(float) and tested.count(_digits(text), _digits) == tested.count(folded(text), key)
