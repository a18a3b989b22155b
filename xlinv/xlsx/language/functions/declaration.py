"""How a function that the engine calculates is declared."""

from collections.abc import Callable
from dataclasses import dataclass

from xlinv.xlsx.file.grid import Scalar
from xlinv.xlsx.language.functions.engine import Expression
from xlinv.xlsx.language.values import Doubt, to_logical, to_number, to_text, to_value

CONVERSIONS: dict[str, Callable[[Scalar], Scalar]] = {
    "n": to_number,
    "t": to_text,
    "l": to_logical,
    "v": to_value,
    "c": lambda criterion: criterion,
}
"""A small letter is a parameter that takes one value. Given an array, the function is mapped over it.

A capital takes a range or an array whole. `N`, `T` and `L` pass on the first error in it, and convert a single value
as their small letter does; `R` takes all as it is.
"""

Write = Callable[..., Expression | Scalar]


@dataclass(frozen=True)
class Function:
    required: str
    write: Write | None = None
    """Gives the engine's task, or raises `Doubt` for arguments on which the engine is not known to be right.
    Without it, the task is the function itself."""
    optional: str = ""
    repeated: str = ""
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


def trust(condition: object, what: str) -> None:
    if not condition:
        raise Doubt(f"xlinv does not calculate {what}")


def template(formula: str) -> Write:
    return lambda *operands: Expression(formula, operands)
