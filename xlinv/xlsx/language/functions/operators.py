"""The operators, on single values."""

import operator
from collections.abc import Callable
from typing import Any

from xlinv.xlsx.file.grid import Scalar
from xlinv.xlsx.language.functions.declaration import Function, in_domain
from xlinv.xlsx.language.syntax import LAST_ADDITIONS
from xlinv.xlsx.language.values import as_shown, cancelled, check_text_order, sort_key, trust

ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}


def compare(sign: str, first: Scalar, second: Scalar) -> bool:
    if type(first) is float and type(second) is float and abs(first - second) > 1e-14 * abs(first):
        return bool(COMPARISONS[sign](first, second))
    if sign not in ("=", "<>"):
        check_text_order([first, second])
    return bool(COMPARISONS[sign](_comparable(first, second), _comparable(second, first)))


def _comparable(value: Scalar, other: Scalar) -> tuple[int, float | str]:
    if value is None:
        value = "" if isinstance(other, str) else False if isinstance(other, bool) else 0.0
    return sort_key(as_shown(value) if isinstance(value, float) else value)


def power(base: float, exponent: float) -> float:
    in_domain(base or exponent)
    if base < 0 and not exponent.is_integer():
        # Excel finds the cube root of -8, but which exponents pass for an odd root is not known.
        trust(abs(1 / exponent % 2 - 1) > 1e-6, "an odd root of a negative number")
        in_domain(False)
    return float(base**exponent)


def _comparison(sign: str) -> Function:
    return Function("vv", lambda first, second: compare(sign, first, second))


def _last_addition(sign: str) -> Function:
    return Function("nn", lambda first, second: cancelled(first, ARITHMETIC[sign](first, second)))


OPERATORS = {
    **{sign: Function("nn", calculate) for sign, calculate in ARITHMETIC.items()},
    **{sign: _comparison(sign) for sign in COMPARISONS},
    **{name: _last_addition(sign) for sign, name in LAST_ADDITIONS.items()},
    "^": Function("nn", power),
    "&": Function("tt", operator.add),
}
