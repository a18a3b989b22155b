"""How a function of values is declared, and what all share: converting the arguments, and checking the result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from inspect import signature
from math import inf
from sys import float_info
from typing import Any

from xlinv.tables.text.values import LONGEST_TEXT, CellError
from xlinv.xlsx.file.grid import Scalar
from xlinv.xlsx.language.blocks import Block
from xlinv.xlsx.language.values import (
    Data,
    Doubt,
    Failed,
    may_be_number,
    require,
    to_integer,
    to_logical,
    to_number,
    to_text,
    to_value,
    trust,
)


def strict_number(value: Scalar) -> float:
    require(not isinstance(value, bool))
    return to_number(value)


def _plain_number(value: Scalar) -> Scalar:
    trust(isinstance(to_value(value), float), "that of a single value that is no number")
    return value


def _plain_truth(value: Scalar) -> bool:
    trust(not isinstance(value, CellError), "that with an error for TRUE or FALSE")
    return to_logical(value)


def _number_if_any(value: Scalar) -> Scalar:
    try:
        return to_number(value)
    except Failed:
        return value


def _truth_if_any(value: Scalar) -> Scalar:
    trust(not (isinstance(value, str) and may_be_number(value)), "AND or OR of a number as text")  # Versions differ.
    return value if isinstance(value, str) and value.upper() not in ("TRUE", "FALSE") else to_logical(value)


CONVERSIONS: dict[str, Callable[[Scalar], Any]] = {
    "n": to_number,
    "s": strict_number,
    "i": to_integer,
    "t": to_text,
    "l": to_logical,
    "k": _plain_truth,
    "v": to_value,
    "c": lambda anything: anything,
    "N": to_number,
    "S": strict_number,
    "M": _plain_number,
    "T": to_text,
    "L": _truth_if_any,
    "R": to_value,
    "C": _number_if_any,
}
"""A small letter is a parameter that takes one value. Given an array, the function is mapped over it.

A capital takes a range or an array whole, as a `Block`, and only a single value is converted. The first error in the
block is the result, except for `R` and `C`.
"""


class Empty(Enum):
    """What an argument is that was left out between commas."""

    BLANK = auto()
    DEFAULT = auto()
    """If the parameter has one, and a blank otherwise."""
    SKIPPED = auto()
    TRUE = auto()
    """If it is a truth value, and a blank otherwise."""
    DOUBTFUL = auto()


@dataclass(frozen=True, eq=False)
class Function:
    required: str
    calculate: Callable[..., Any]
    """Raises `Failed` for an error value, and `Doubt` where Excel's answer is not known."""
    optional: str = ""
    repeated: str = ""
    empty: Empty = Empty.BLANK
    takes_arrays: bool = False
    """Whether its ranges are calculated as arrays even in a plain formula."""
    needs_same_shapes: bool = False
    counts_blanks_as_zero: bool = False
    """A blank that has passed through a function is a zero to some functions in Excel. For these it is all one."""

    def parameters(self, name: str, count: int) -> str:
        letters = self.required + self.optional
        extra = count - len(letters)
        if count < len(self.required) or (extra > 0 and (not self.repeated or extra % len(self.repeated))):
            raise Doubt(f"xlinv does not calculate {name} with {count} argument{'s' * (count != 1)}")
        return (letters + self.repeated * max(extra, 0))[:count]

    def __call__(self, letters: str, arguments: Sequence[Any]) -> Data:
        """Of single values, blocks and `Empty.DEFAULT`."""
        try:
            converted = list(arguments)
            for at in _order_of_conversion(letters):
                converted[at] = self._converted(at, letters[at], arguments[at])
            result = self.calculate(*converted)
        except Failed as failed:
            return failed.error
        except ZeroDivisionError:
            return CellError.DIV0
        except OverflowError:
            return CellError.NUM
        except ValueError as error:
            raise Doubt("xlinv has no answer for such arguments") from error
        return [list(map(_as_cell, row)) for row in result] if isinstance(result, list) else _as_cell(result)

    def _converted(self, at: int, letter: str, argument: Any) -> Any:
        if type(argument) is float and letter == "n":
            return argument
        if argument is Empty.DEFAULT:
            return list(signature(self.calculate).parameters.values())[at].default
        if not isinstance(argument, Block):
            value = CONVERSIONS[letter](argument)
            return value if letter.islower() else Block.of([[value]])
        if letter == "M" and argument.shape == (1, 1):
            _plain_number(argument.cells[0])
        if letter not in "RC" and (error := argument.error):
            raise Failed(error)
        return argument


@cache
def _order_of_conversion(letters: str) -> list[int]:
    """An error in a single value comes before one in a range."""
    return sorted(range(len(letters)), key=lambda at: letters[at].isupper())


def _as_cell(result: Any) -> Scalar:
    if result is None or isinstance(result, bool | CellError):
        return result
    if isinstance(result, str):
        trust(len(result) <= LONGEST_TEXT, "so long a text")
        return result
    size = abs(number := float(result))
    return number if float_info.min <= size < inf else 0.0 if size < float_info.min else CellError.NUM


def in_domain(condition: object) -> None:
    require(condition, CellError.NUM)
