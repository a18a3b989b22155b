"""The functions that make one value out of ranges, with or without conditions."""

import re
from collections.abc import Callable
from functools import cache

from xlinv.tables.text.values import ERRORS, CellError, quoted
from xlinv.xlsx.file.grid import Array, Scalar
from xlinv.xlsx.language.functions.blocks import Block
from xlinv.xlsx.language.functions.declaration import Function, trust
from xlinv.xlsx.language.functions.engine import NO_ANSWER, Expression, Operand, call
from xlinv.xlsx.language.values import (
    PLAIN_NUMBER,
    Failed,
    check_text_order,
    may_be_number,
    number_in,
    require,
    to_number,
)

_CRITERION = re.compile(r"(<=|>=|<>|[<>=]|)(.*)", re.DOTALL)
_BLANK = Block.of([[None]])
_SPREADS = {"STDEV": "STDEV.S", "STDEVP": "STDEV.P", "VAR": "VAR.S", "VARP": "VAR.P"}


def number_or_blank(cell: Scalar) -> Scalar:
    return cell if type(cell) is float else None


def numbers(operand: Block | Scalar) -> Block | Scalar:
    """With all but its numbers blanked, so that it can't matter what the engine makes of the rest."""
    if isinstance(operand, Block) and not operand.strip.types <= {float, type(None)}:
        return operand.mapped(number_or_blank)
    return operand


def _of_numbers(name: str, *, counts_blanks_as_zero: bool = False) -> Function:
    def write(*operands: Block | Scalar) -> Expression:
        return call(name, *map(numbers, operands))

    return Function("N", write, repeated="N", counts_blanks_as_zero=counts_blanks_as_zero)


def _block(operand: Block | Scalar) -> Block:
    return operand if isinstance(operand, Block) else Block.of([[operand]])


def _of_some_numbers(name: str) -> Function:
    def write(*operands: Block | Scalar) -> Expression:
        trust(any(_block(operand).holds(float) for operand in operands), f"{name} of no numbers")
        return call(name, *map(numbers, operands))

    return Function("N", write, repeated="N")


def _count(*operands: Block | Scalar) -> Expression:
    def as_number(value: Scalar) -> Scalar:
        try:
            return to_number(value)
        except Failed:
            return None

    return call("COUNT", *(numbers(one if isinstance(one, Block) else _block(as_number(one))) for one in operands))


def _ranked(name: str, least: float, most: float) -> Function:
    def write(values: Block | Scalar, place: float) -> Expression:
        require(least <= place <= most, CellError.NUM)
        trust(place.is_integer() or most == 1, f"{name} with a fraction")
        return call(name, numbers(_block(values)), place)

    return Function("Nn", write)


def _rank(number: float, values: Block | Scalar, is_ascending: bool = False) -> Expression:
    trust(not _block(values).errors, "RANK among errors")
    # Not the engine's own RANK, for which numbers within 1e-12 are tied.
    operands = numbers(_block(values)), f"={number!r}", f"{'<' if is_ascending else '>'}{number!r}"
    return Expression("IF(COUNTIFS({0},{1}),COUNTIFS({0},{2})+1,NA())", operands)


def _paired(name: str, required: str = "NN") -> Function:
    def write(*operands: Block | Scalar) -> Expression:
        first, second = (_block(operand) for operand in operands[-2:])
        trust(len(first.cells) == len(second.cells) and first.blanks_cut == second.blanks_cut, f"{name} of two sizes")
        pairs = [pair for pair in zip(first.cells, second.cells, strict=True) if set(map(type, pair)) == {float}]
        trust(pairs and all(len(set(side)) > 1 for side in zip(*pairs, strict=True)), f"{name} of constant values")
        return call(name, *operands[:-2], *(Block.of([[pair[side]] for pair in pairs]) for side in (0, 1)))

    return Function(required, write, takes_arrays=True)


def _logical(name: str) -> Function:
    def truth(cell: Scalar) -> Scalar:
        return bool(cell) if isinstance(cell, float | bool) else None

    def write(*operands: Block | Scalar) -> Expression:
        given = [one for one in operands if not isinstance(one, Block) or one.holds(float) or one.holds(bool)]
        require(given)
        return call(name, *(one.mapped(truth) if isinstance(one, Block) else one for one in given))

    return Function("L", write, repeated="L")


def _texts(cells: list[Scalar]) -> set[str]:
    return {cell for cell in cells if isinstance(cell, str)}


def _has_numeric_text(cells: list[Scalar]) -> bool:
    return any(map(may_be_number, _texts(cells)))


def _read_number(cell: Scalar) -> Scalar:
    return number_in(cell) if isinstance(cell, str) else number_or_blank(cell)


def _marked(cell: Scalar) -> Scalar:
    """Text with a letter before it, so that the engine takes none for a number, not even "nan"."""
    text = cell.value if isinstance(cell, CellError) else cell
    return f"{'e' if isinstance(cell, CellError) else 't'}{text.lower()}" if isinstance(text, str) else None


def _digits(text: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"[0-9]+", text)))


def _codes_by_digits(cells: list[Scalar]) -> dict[tuple[int, ...], set[str]]:
    codes: dict[tuple[int, ...], set[str]] = {}
    for text in filter(may_be_number, _texts(cells)):
        codes.setdefault(_digits(text), set()).add(text.lower())
    return codes


def _is_only_a_code(wanted: str, tested: Block) -> bool:
    """Whether a text such as "12-345" matches the same cells, be it a date in the reader's region or not."""
    if PLAIN_NUMBER.fullmatch(wanted) or tested.holds(float):
        return False
    return tested.fact(_codes_by_digits).get(_digits(wanted), set()) <= {wanted.lower()}


def _condition(tested: Block, criterion: Scalar) -> tuple[Block, Scalar]:
    """A range and its criterion, in a form in which the engine matches what Excel does."""
    if isinstance(criterion, bool):
        return tested, criterion
    if isinstance(criterion, CellError):
        criterion = criterion.value
    parts = _CRITERION.fullmatch(criterion if isinstance(criterion, str) else repr(criterion or 0.0))
    assert parts
    sign, wanted = parts[1] or "=", parts[2]
    what, is_equality = f"the criterion {quoted(parts[0])}", sign in ("=", "<>")
    if not wanted or wanted.upper() in ("TRUE", "FALSE"):
        trust(is_equality, what)
        return tested, parts[0]
    if error := ERRORS.get(wanted.upper()):
        trust(is_equality and error.value not in tested.fact(_texts), what)
        return tested.mapped(_marked), f"{sign}{_marked(error)}".replace("?", "~?")
    is_code = may_be_number(wanted) and is_equality and _is_only_a_code(wanted, tested)
    if not is_code and (number := number_in(wanted)) is not None:
        # Text such as "007" equals the number 7, and yet it also differs from it.
        if is_equality and tested.holds(str) and tested.fact(_has_numeric_text):
            trust(sign == "=", f"{what} on numbers stored as text")
            return tested.mapped(_read_number), f"={number!r}"
        return _block(numbers(tested)), f"{sign}{number!r}"
    trust("~" not in re.sub(r"~[*?]", "", wanted) and len(wanted) < 256, what)
    if not is_equality:
        trust(not re.search(r"[*?]", wanted) and not tested.errors, what)
        for text in tested.fact(_texts):
            check_text_order([text, wanted])
    return tested.mapped(_marked), f"{sign}{_marked(wanted)}"


@cache
def _flagging(error: CellError) -> Callable[[Scalar], Scalar]:
    return lambda cell: float(cell is error)


def _conditions(operands: tuple[Block | Scalar, ...]) -> list[Operand]:
    pairs = zip(operands[::2], operands[1::2], strict=True)
    return [side for cells, want in pairs if not isinstance(want, Block) for side in _condition(_block(cells), want)]


def _count_where(*operands: Block | Scalar) -> Expression:
    conditions = _conditions(operands)
    count = call("COUNTIFS", *conditions)
    if cut := _block(operands[0]).blanks_cut:
        of_a_blank = call("COUNTIFS", *(_BLANK if isinstance(one, Block) else one for one in conditions))
        return Expression("{}+{}*{}", (count, float(cut), of_a_blank))
    return count


def _where(name: str, values: Block | Scalar, *operands: Block | Scalar) -> Expression:
    conditions, values = _conditions(operands), _block(values)
    result = call(name, numbers(values), *conditions)
    # The engine passes over an error in a row that meets the conditions.
    met = [call("SUMIFS", values.mapped(_flagging(error)), *conditions) for error in values.errors]
    for error, count in zip(values.errors, met, strict=True):
        result = call("IF", count, error, result)
    if len(met) > 1:
        kinds = call("SUM", *(call("SIGN", count) for count in met))
        result = Expression("IF({}>1,{},{})", (kinds, NO_ANSWER, result))
    return result


def _with_conditions(name: str) -> Function:
    return Function("RRc", lambda *operands: _where(name, *operands), repeated="Rc", needs_same_shapes=True)


def _with_condition(name: str) -> Function:
    def write(tested: Block | Scalar, criterion: Scalar, *values: Block | Scalar) -> Expression:
        return _where(name, values[0] if values else tested, tested, criterion)

    return Function("Rc", write, optional="R", needs_same_shapes=True)


def _products(*factors: Block) -> Expression:
    for factor in factors:
        if factor.errors:
            raise Failed(factor.errors[0])
    if len(factors) == 1:  # Most of a product of conditions is zeros, which the engine need not be given.
        terms: Array = [[cell] for cell in factors[0].cells if cell and type(cell) is float]
        return call("SUM", Block.of(terms or [[0.0]]))
    return call("SUMPRODUCT", *map(numbers, factors))


FUNCTIONS = {
    **{name: _of_numbers(name, counts_blanks_as_zero=True) for name in ("SUM", "SUMSQ")},
    **{name: _of_numbers(name) for name in ("AVERAGE", "MIN", "MAX", "MEDIAN", "PRODUCT", *_SPREADS.values())},
    **{name: _of_some_numbers(name) for name in ("GEOMEAN", "HARMEAN", "AVEDEV", "DEVSQ")},
    **{old: _of_numbers(name) for old, name in _SPREADS.items()},
    **{name: _logical(name) for name in ("AND", "OR", "XOR")},
    **{name: _ranked(name, 1, float("inf")) for name in ("LARGE", "SMALL")},
    **{name: _ranked("PERCENTILE.INC", 0, 1) for name in ("PERCENTILE", "PERCENTILE.INC")},
    **{name: _ranked("QUARTILE.INC", 0, 4) for name in ("QUARTILE", "QUARTILE.INC")},
    **{name: Function("nR", _rank, optional="l") for name in ("RANK", "RANK.EQ")},
    **{name: _paired(name) for name in ("SLOPE", "INTERCEPT", "CORREL", "RSQ", "SUMXMY2")},
    **{name: _paired("FORECAST", "nNN") for name in ("FORECAST", "FORECAST.LINEAR")},
    **{name: _with_conditions(name) for name in ("SUMIFS", "AVERAGEIFS", "MINIFS", "MAXIFS")},
    **{name: _with_condition(f"{name}S") for name in ("SUMIF", "AVERAGEIF")},
    "COUNT": Function("R", _count, repeated="R"),
    "COUNTA": Function("R", lambda *operands: call("COUNTA", *map(_block, operands)), repeated="R"),
    "COUNTBLANK": Function("R", lambda tested: _count_where(tested, "")),
    "COUNTIF": Function("Rc", _count_where),
    "COUNTIFS": Function("Rc", _count_where, repeated="Rc", needs_same_shapes=True),
    "NPV": Function("nN", lambda rate, *flows: call("NPV", rate, *map(numbers, flows)), repeated="N"),
    "SUMPRODUCT": Function(
        "R",
        lambda *factors: _products(*map(_block, factors)),
        repeated="R",
        takes_arrays=True,
        needs_same_shapes=True,
        counts_blanks_as_zero=True,
    ),
}
