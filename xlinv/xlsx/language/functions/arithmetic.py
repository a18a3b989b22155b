"""Operators, and the functions of numbers."""

from xlinv.tables.text.values import CellError
from xlinv.xlsx.file.grid import Scalar
from xlinv.xlsx.language.functions.declaration import Function, Write, template, trust
from xlinv.xlsx.language.functions.engine import Expression, call
from xlinv.xlsx.language.values import as_shown, check_text_order, require


def _comparison(sign: str) -> Function:
    def write(first: Scalar, second: Scalar) -> Expression:
        if sign not in ("=", "<>"):
            check_text_order([first, second])
        return Expression(f"{{}}{sign}{{}}", (_comparable(first, second), _comparable(second, first)))

    return Function("vv", write)


def _comparable(value: Scalar, other: Scalar) -> Scalar:
    if value is None:
        return "" if isinstance(other, str) else False if isinstance(other, bool) else 0.0
    return as_shown(value) if isinstance(value, float) else value.lower() if isinstance(value, str) else value


def _power(base: float, exponent: float) -> Expression:
    require(base or exponent, CellError.NUM)
    require(base or exponent > 0, CellError.DIV0)
    trust(base >= 0 or exponent.is_integer(), "a root of a negative number")
    return Expression("{}^{}", (base, exponent))


def _rounding(name: str) -> Write:
    def write(number: float, digits: float = 0.0) -> Expression:
        trust(abs(digits) < 16, f"{name} to so many digits")
        return call(name, as_shown(number), float(int(digits)))

    return write


def _parity(name: str) -> Write:
    def write(number: float) -> Expression:
        trust(abs(number) < 1e15 and as_shown(number).is_integer() == number.is_integer(), f"{name} of {number!r}")
        return call(name, number)

    return write


def _multiple(rounding: str, number: float, step: float) -> Expression:
    """Not the engine's own CEILING and FLOOR, for which 0.3 is less than three times 0.1."""
    return Expression(f"{rounding}({{}},0)*{{}}", (as_shown(number / step), step))


def _ceiling(number: float, step: float) -> Expression | float:
    require(number <= 0 or step >= 0, CellError.NUM)
    return step and _multiple("ROUNDUP" if number / step > 0 else "ROUNDDOWN", number, step)


def _floor(number: float, step: float) -> Expression | float:
    require(number <= 0 or step >= 0, CellError.NUM)
    require(step or not number, CellError.DIV0)
    return step and _multiple("ROUNDDOWN" if number / step > 0 else "ROUNDUP", number, step)


def _ceiling_math(number: float, step: float = 1.0, away_from_zero: float = 0.0) -> Expression | float:
    return step and _multiple("ROUNDUP" if number > 0 or away_from_zero else "ROUNDDOWN", number, abs(step))


def _floor_math(number: float, step: float = 1.0, toward_zero: float = 0.0) -> Expression | float:
    return step and _multiple("ROUNDDOWN" if number > 0 or toward_zero else "ROUNDUP", number, abs(step))


def _nearest_multiple(number: float, step: float) -> Expression | float:
    require(number * step >= 0, CellError.NUM)
    # Microsoft documents that Excel goes either way at such a midpoint.
    trust(not step or (step * 8).is_integer() or as_shown(number / step) % 1 != 0.5, "MROUND halfway between steps")
    return step and _multiple("ROUND", number, step)


def _check_division(name: str, number: float, divisor: float) -> None:
    """Whether 0.1 goes into 0.3 twice or three times is a matter of the last bit."""
    require(divisor, CellError.DIV0)
    is_exact = (number * 8).is_integer() and (divisor * 8).is_integer()
    trust(is_exact or not as_shown(number / divisor).is_integer() or not number, f"{name} of a multiple of a fraction")
    trust(abs(number / divisor) < 1e12, f"{name} of so large a number")


def _quotient(number: float, divisor: float) -> Expression:
    _check_division("QUOTIENT", number, divisor)
    return call("QUOTIENT", number, divisor)


def _remainder(number: float, divisor: float) -> Expression:
    _check_division("MOD", number, divisor)
    return call("MOD", number, divisor)


def _logarithm(number: float, base: float = 10.0) -> Expression:
    require(number > 0 and base > 0, CellError.NUM)
    require(base != 1, CellError.DIV0)
    return call("LOG10", number) if base == 10 else call("LOG", number, base)


def _poisson(count: float, mean: float, is_cumulative: bool) -> Expression:
    trust(0 <= count < 1000 and 0 < mean < 500, "POISSON of such a count or mean")
    return call("POISSON.DIST", float(int(count)), mean, is_cumulative)


def _annuity(name: str) -> Function:
    def write(rate: float, periods: float, *amounts: float) -> Expression:
        trust(rate > -1 and periods > 0 and amounts[2:] in ((), (0,), (1,)), f"{name} with such a rate, term or type")
        return call(name, rate, periods, *amounts)

    return Function("nnn", write, optional="nn")


FUNCTIONS = {
    **{sign: Function("nn", template(f"{{}}{sign}{{}}")) for sign in "+-*/"},
    **{sign: _comparison(sign) for sign in ("=", "<>", "<", ">", "<=", ">=")},
    **{name: Function("nn", _power) for name in ("^", "POWER")},
    **{name: Function("n") for name in ("ABS", "SIGN", "SQRT", "EXP", "LN", "LOG10", "NORM.S.INV")},
    **{name: Function("") for name in ("PI", "NA", "TRUE", "FALSE")},
    **{name: Function("nn", _rounding(name)) for name in ("ROUND", "ROUNDUP", "ROUNDDOWN")},
    **{name: _annuity(name) for name in ("PMT", "PV", "FV")},
    "INT": Function("n", lambda number: call("INT", as_shown(number))),
    **{name: Function("n", _parity(name)) for name in ("EVEN", "ODD", "ISEVEN", "ISODD")},
    "TRUNC": Function("n", _rounding("ROUNDDOWN"), optional="n"),
    "CEILING": Function("nn", _ceiling),
    "FLOOR": Function("nn", _floor),
    "CEILING.MATH": Function("n", _ceiling_math, optional="nn"),
    "FLOOR.MATH": Function("n", _floor_math, optional="nn"),
    "MROUND": Function("nn", _nearest_multiple),
    "MOD": Function("nn", _remainder),
    "QUOTIENT": Function("nn", _quotient),
    "LOG": Function("n", _logarithm, optional="n"),
    "NOT": Function("l"),
    "NORMSINV": Function("n", template("NORM.S.INV({})")),
    "NORMSDIST": Function("n", template("NORM.S.DIST({},TRUE)")),
    "NORM.S.DIST": Function("nl"),
    **dict.fromkeys(("NORM.INV", "NORMINV"), Function("nnn", template("NORM.INV({},{},{})"))),
    **dict.fromkeys(("NORM.DIST", "NORMDIST"), Function("nnnl", template("NORM.DIST({},{},{},{})"))),
    **dict.fromkeys(("POISSON.DIST", "POISSON"), Function("nnl", _poisson)),
}
