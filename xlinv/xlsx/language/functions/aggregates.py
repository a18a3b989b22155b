"""The functions that add, count or multiply whole ranges."""

from collections.abc import Callable, Iterable
from functools import reduce
from math import prod
from operator import add

from xlinv.tables.text.values import CellError
from xlinv.xlsx.language.blocks import Block, Operation
from xlinv.xlsx.language.functions.declaration import Empty, Function
from xlinv.xlsx.language.values import Failed, cancelled, require, trust


def added(numbers: Iterable[float]) -> float:
    """From left to right, as Excel does. Python's own `sum` is more exact in some versions."""
    return reduce(add, numbers, 0.0)


def numbers_in(blocks: Iterable[Block]) -> list[float]:
    return [number for block in blocks for number in block.numbers]


def extreme(operation: Operation, *blocks: Block) -> float:
    return reduce(operation, [block.fold(operation) for block in blocks if block.count(float)] or [0.0])


def _sum(*blocks: Block) -> float:
    if len(blocks) == 1 and blocks[0].count(float) > 1:
        first, last = blocks[0].fold(add, leaving=1), blocks[0].last_number()
    else:
        *numbers, last = numbers_in(blocks) or [0.0]
        first = added(numbers)
    return cancelled(first, first + last)


def _count(*blocks: Block) -> int:
    return sum(block.count(float) for block in blocks)


def _count_filled(*blocks: Block) -> int:
    return sum(block.size - block.count(type(None)) for block in blocks)


def _logical(combine: Callable[[list[bool]], bool]) -> Function:
    def calculate(*blocks: Block) -> bool:
        require(truths := [bool(cell) for block in blocks for cell in block.cells if isinstance(cell, float | bool)])
        return combine(truths)

    return Function("L", calculate, repeated="L")


def _sum_of_products(*factors: Block) -> float:
    for factor in factors:
        if factor.shape == factors[0].shape and (error := factor.error):
            raise Failed(error)
        require(factor.shape == factors[0].shape)
    if factors[0].shape == (1, 1):
        require(not any(factor.count(str) for factor in factors))
        trust(all(factor.count(float) for factor in factors), "SUMPRODUCT of a single value that is no number")
    if len(factors) == 1:
        return added(factors[0].numbers)
    columns = [[cell if type(cell) is float else 0.0 for cell in factor.cells] for factor in factors]
    return added(map(prod, zip(*columns, strict=True)))


def _product(*blocks: Block) -> float:
    return prod(numbers_in(blocks) or [0.0])


def _average(*blocks: Block) -> float:
    require(count := _count(*blocks), CellError.DIV0)
    return _sum(*blocks) / count


FUNCTIONS = {
    "SUM": Function("N", _sum, repeated="N", counts_blanks_as_zero=True),
    "SUMSQ": Function(
        "N", lambda *blocks: added(x * x for x in numbers_in(blocks)), repeated="N", counts_blanks_as_zero=True
    ),
    "SUMPRODUCT": Function(
        "R", _sum_of_products, repeated="R", takes_arrays=True, needs_same_shapes=True, counts_blanks_as_zero=True
    ),
    "AVERAGE": Function("N", _average, repeated="N"),
    "MIN": Function("N", lambda *blocks: extreme(min, *blocks), repeated="N"),
    "MAX": Function("N", lambda *blocks: extreme(max, *blocks), repeated="N"),
    "PRODUCT": Function("N", _product, repeated="N", empty=Empty.SKIPPED),
    "COUNT": Function("C", _count, repeated="C"),
    "COUNTA": Function("C", _count_filled, repeated="C"),
    "AND": _logical(all),
    "OR": _logical(any),
    "XOR": _logical(lambda truths: sum(truths) % 2 == 1),
}
