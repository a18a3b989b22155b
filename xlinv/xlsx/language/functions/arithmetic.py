"""The functions of single numbers."""

import math
from collections.abc import Callable
from decimal import ROUND_DOWN, ROUND_HALF_UP, Context, Decimal

from xlinv.tables.text.values import CellError
from xlinv.xlsx.language.blocks import Block
from xlinv.xlsx.language.functions.declaration import Empty, Function, in_domain
from xlinv.xlsx.language.functions.operators import power
from xlinv.xlsx.language.values import as_shown, in_decimal, require, to_number, trust

_EXACT = Context(prec=40)
_LARGEST_WHOLE = 2**53
_LARGEST_ANGLE = 2**27


def rounded(number: Decimal, digits: int, how: str = ROUND_HALF_UP) -> Decimal:
    if number.adjusted() + digits > 15:
        return number
    return number.quantize(Decimal(1).scaleb(-max(min(digits, 400), -400)), how, _EXACT)


def _round(number: float, digits: int) -> float:
    return float(rounded(in_decimal(number), digits))


def _round_down(number: float, digits: int = 0) -> float:
    return float(rounded(in_decimal(number), digits, ROUND_DOWN))


def _round_up(number: float, digits: int) -> float:
    """Excel adds the last unit in binary, so 2.675 becomes a hair less than 2.68. An exact lookup can tell."""
    lower = _round_down(number, digits)
    return lower if lower == float(in_decimal(number)) else lower + math.copysign(10.0**-digits, number)


def _whole(number: float) -> float:
    return number if number.is_integer() else math.floor(as_shown(number))


def _up_to(remainder: int) -> Function:
    """EVEN and ODD."""

    def calculate(number: float) -> float:
        _check_parity(number)
        size = math.ceil(abs(number))
        return (size + (size % 2 != remainder)) * (-1 if number < 0 else 1)

    return Function("n", calculate)


def _check_parity(number: float) -> None:
    trust(abs(number) < 1e15 and as_shown(number).is_integer() == number.is_integer(), f"the parity of {number!r}")


def _is_odd(number: float) -> bool:
    _check_parity(number)
    return int(number) % 2 == 1


def _multiple(rounding: Callable[[float], int], number: float, step: float) -> float:
    """To 15 digits, 0.3 is three times 0.1."""
    return step and rounding(as_shown(number / step)) * step


def _ceiling(number: float, step: float) -> float:
    in_domain(number <= 0 or step >= 0)
    return _multiple(math.ceil, number, step)


def _floor(number: float, step: float) -> float:
    in_domain(number <= 0 or step >= 0)
    require(step or not number, CellError.DIV0)
    return _multiple(math.floor, number, step)


def _ceiling_math(number: float, step: float = 1.0, away_from_zero: float = 0.0) -> float:
    return _multiple(math.floor if number < 0 and away_from_zero else math.ceil, number, abs(step))


def _floor_math(number: float, step: float = 1.0, toward_zero: float = 0.0) -> float:
    return _multiple(math.ceil if number < 0 and toward_zero else math.floor, number, abs(step))


def _nearest_multiple(number: float, step: float) -> float:
    in_domain(number * step >= 0)
    # Microsoft documents that Excel goes either way at such a midpoint.
    trust(not step or (step * 8).is_integer() or as_shown(number / step) % 1 != 0.5, "MROUND halfway between steps")
    return _multiple(lambda steps: math.floor(steps + 0.5), number, step)


def _check_division(name: str, number: float, divisor: float) -> None:
    """Whether 0.1 goes into 0.3 twice or three times is a matter of the last bit."""
    is_exact = (number * 8).is_integer() and (divisor * 8).is_integer()
    is_clear = not as_shown(number / divisor).is_integer() or is_exact or number in (0, divisor)
    trust(is_clear, f"{name} of a multiple of a fraction")
    trust(abs(number / divisor) < 1e12, f"{name} of so large a number")


def _quotient(number: float, divisor: float) -> float:
    _check_division("QUOTIENT", number, divisor)
    return int(number / divisor)


def _remainder(number: float, divisor: float) -> float:
    _check_division("MOD", number, divisor)
    return number % divisor


def _logarithm(number: float, base: float = 10.0) -> float:
    in_domain(number > 0 and base > 0)
    return math.log10(number) if base == 10 else math.log(number) / math.log(base)


def _within(calculate: Callable[[float], float], least: float, most: float = math.inf) -> Function:
    def checked(number: float) -> float:
        in_domain(least <= number <= most)
        return calculate(number)

    return Function("n", checked)


def _tangent(angle: float) -> float:
    trust(abs(tangent := math.tan(angle)) < 1e6, "TAN so near a right angle")
    return tangent


def _angle(across: float, up: float) -> float:
    require(across or up, CellError.DIV0)
    return math.atan2(up, across)


def _factorial(number: float) -> float:
    in_domain(0 <= number < 171)
    return math.factorial(int(number))


def _ways(count: Callable[[int, int], int]) -> Function:
    def calculate(number: float, chosen: float) -> float:
        in_domain(number >= 0 and chosen >= 0 and int(chosen) <= int(number))
        trust(number < 2**31 - 2 and (number < 2000 or chosen < 200), "so many combinations")
        return count(int(number), int(chosen))

    return Function("nn", calculate)


def _of_whole_numbers(combine: Callable[[int, int], int], first: int) -> Function:
    def calculate(*blocks: Block) -> int:
        require(not any(block.count(bool) for block in blocks))
        has_blanks = any(block.count(type(None)) for block in blocks)
        trust(
            not has_blanks or (combine is math.gcd and any(block.count(float) for block in blocks)), "that of a blank"
        )
        numbers, result = [to_number(cell) for block in blocks for cell in block.cells], first
        for number in numbers:
            in_domain(0 <= number <= _LARGEST_WHOLE and (result := combine(result, int(number))) <= _LARGEST_WHOLE)
        return result

    return Function("S", calculate, repeated="S", empty=Empty.DOUBTFUL)


FUNCTIONS = {
    "ABS": Function("n", abs),
    "SIGN": Function("n", lambda number: (number > 0) - (number < 0) + 0.0),
    "SQRT": _within(math.sqrt, 0),
    "EXP": Function("n", math.exp),
    "LN": _within(math.log, math.ulp(0)),
    "LOG10": _within(math.log10, math.ulp(0)),
    "LOG": Function("n", _logarithm, optional="n"),
    "POWER": Function("nn", power),
    "PI": Function("", lambda: math.pi),
    "SIN": _within(math.sin, -_LARGEST_ANGLE + 1, _LARGEST_ANGLE - 1),
    "COS": _within(math.cos, -_LARGEST_ANGLE + 1, _LARGEST_ANGLE - 1),
    "TAN": _within(_tangent, -_LARGEST_ANGLE + 1, _LARGEST_ANGLE - 1),
    "ASIN": _within(math.asin, -1, 1),
    "ACOS": _within(math.acos, -1, 1),
    "ATAN": Function("n", math.atan),
    "ATAN2": Function("nn", _angle),
    "RADIANS": Function("n", math.radians),
    "DEGREES": Function("n", math.degrees),
    "ROUND": Function("ni", _round),
    "ROUNDUP": Function("ni", _round_up),
    "ROUNDDOWN": Function("ni", _round_down),
    "TRUNC": Function("n", _round_down, optional="i"),
    "INT": Function("n", _whole),
    "EVEN": _up_to(0),
    "ODD": _up_to(1),
    "ISEVEN": Function("s", lambda number: not _is_odd(number)),
    "ISODD": Function("s", _is_odd),
    "CEILING": Function("nn", _ceiling),
    "FLOOR": Function("nn", _floor),
    "CEILING.MATH": Function("n", _ceiling_math, optional="nn", empty=Empty.DEFAULT),
    "FLOOR.MATH": Function("n", _floor_math, optional="nn", empty=Empty.DEFAULT),
    "CEILING.PRECISE": Function("n", _ceiling_math, optional="n", empty=Empty.DEFAULT),
    "ISO.CEILING": Function("n", _ceiling_math, optional="n", empty=Empty.DEFAULT),
    "FLOOR.PRECISE": Function("n", _floor_math, optional="n", empty=Empty.DEFAULT),
    "MROUND": Function("ss", _nearest_multiple),
    "MOD": Function("nn", _remainder),
    "QUOTIENT": Function("ss", _quotient),
    "GCD": _of_whole_numbers(math.gcd, 0),
    "LCM": _of_whole_numbers(math.lcm, 1),
    "FACT": Function("n", _factorial),
    "COMBIN": _ways(math.comb),
    "PERMUT": _ways(math.perm),
    "NOT": Function("l", lambda truth: not truth),
    "TRUE": Function("", lambda: True),
    "FALSE": Function("", lambda: False),
    "NA": Function("", lambda: CellError.NA),
}
