"""Pairs of lists, least squares and matrices."""

import math
from collections.abc import Callable
from operator import eq, mul
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlinv.tables.text.values import CellError
from xlinv.xlsx.file.grid import Array
from xlinv.xlsx.language.blocks import Block
from xlinv.xlsx.language.functions.aggregates import added
from xlinv.xlsx.language.functions.declaration import Empty, Function, in_domain
from xlinv.xlsx.language.functions.statistics import deviations
from xlinv.xlsx.language.values import Failed, check_size, require, trust

Matrix = NDArray[np.floating[Any]]

_MOST_VARIABLES = 64
_LARGEST_SQUARE = 1000
_WORST_CONDITION = 1e7
_QUIETLY = np.errstate(all="ignore")
"""An overflow ends as #NUM! in the cell."""


class Sums(NamedTuple):
    """Of pairs of numbers: their means, and the sums of the products of their deviations."""

    pairs: int
    mean_y: float
    mean_x: float
    yy: float
    xy: float
    xx: float

    def line(self, x: float) -> float:
        return self.mean_y + self.xy / self.xx * (x - self.mean_x)


def _pairs(first: Block, second: Block) -> tuple[list[float], list[float]]:
    sizes = [block.size + block.blanks_cut for block in (first, second)]
    require(
        all(size > 1 or block.error or block.count(float) for size, block in zip(sizes, (first, second), strict=True))
    )
    require(sizes[0] == sizes[1], CellError.NA)
    trust(first.shape == second.shape or not (first.blanks_cut or second.blanks_cut), "pairs from two shapes")
    pairs: list[Any] = list(zip(first.cells, second.cells, strict=True))
    if errors := {cell for pair in pairs for cell in pair if isinstance(cell, CellError)}:
        trust(len(errors) == 1, "pairs with several kinds of error")
        raise Failed(errors.pop())
    require(pairs := [pair for pair in pairs if type(pair[0]) is type(pair[1]) is float], CellError.DIV0)
    return [pair[0] for pair in pairs], [pair[1] for pair in pairs]


def _sums(known_y: Block, known_x: Block) -> Sums:
    def find() -> Sums:
        ys, xs = _pairs(known_y, known_x)
        dy, dx = deviations(ys), deviations(xs)
        products = (added(map(mul, *pair)) for pair in ((dy, dy), (dx, dy), (dx, dx)))
        return Sums(len(ys), added(ys) / len(ys), added(xs) / len(xs), *products)

    return known_y.memory.recall((_sums, known_x.key), find)


def _of_sums(calculate: Callable[[Sums], float]) -> Function:
    return Function("RR", lambda ys, xs: calculate(_sums(ys, xs)), takes_arrays=True)


def _of_pairs(term: Callable[[float, float], float]) -> Function:
    return Function("RR", lambda xs, ys: added(map(term, *_pairs(xs, ys))), takes_arrays=True)


def _standard_error(sums: Sums) -> float:
    require(sums.pairs > 2, CellError.DIV0)
    return math.sqrt(max(sums.yy - sums.xy**2 / sums.xx, 0) / (sums.pairs - 2))


def _matrix(block: Block) -> Matrix:
    require(block.count(float) == block.size + block.blanks_cut)
    return np.array(block.cells, dtype=np.float64).reshape(block.shape)


def _rows(matrix: Matrix) -> Array:
    rows: Array = matrix.tolist()
    return rows


class Fit:
    """Least squares of y, or of its logarithm, on a column of x for each variable."""

    def __init__(self, known_y: Block, known_x: Block | None, has_constant: bool, *, is_exponential: bool) -> None:
        trust(not known_y.error and not (known_x and known_x.error), "a regression on errors")
        require(not known_x or any(map(eq, known_x.shape, known_y.shape)), CellError.REF)
        y = _matrix(known_y)
        self.given = x = _matrix(known_x) if known_x else np.arange(1.0, y.size + 1).reshape(y.shape)
        self.is_simple = x.shape == y.shape
        self.is_across = not self.is_simple and y.shape[0] == 1 < y.shape[1]
        x = x.reshape(-1, 1) if self.is_simple else x.T if self.is_across else x
        require(len(x) == y.size and (self.is_simple or 1 in y.shape), CellError.REF)
        in_domain(not is_exponential or y.min() > 0)
        self._y, self._has_constant = np.log(y.ravel()) if is_exponential else y.ravel(), has_constant
        self._means = x.mean(axis=0) * has_constant
        self._x = x - self._means
        self.freedom = len(x) - x.shape[1] - has_constant
        norms = np.linalg.norm(self._x, axis=0)
        # Excel drops a variable that the others explain, and which one is not documented.
        is_sound = self.freedom >= 0 and len(norms) <= _MOST_VARIABLES and (norms > 1e-12 * abs(self._means)).all()
        trust(is_sound and np.linalg.cond(self._x / norms) < _WORST_CONDITION, "a regression on collinear variables")
        self._inverse = np.linalg.pinv(self._x / norms) / norms[:, None]
        self._mean_y = self._y.mean() * has_constant
        self.slopes = self._inverse @ (self._y - self._mean_y)
        self.constant = float(self._mean_y - self._means @ self.slopes)

    def predicted(self, new_x: Block | None) -> Matrix:
        trust(not (new_x and new_x.error), "a regression on errors")
        x = _matrix(new_x) if new_x else self.given
        if self.is_simple:
            return np.asarray(self.constant + self.slopes[0] * x)
        x = x.T if self.is_across else x
        require(x.shape[1] == len(self.slopes), CellError.REF)
        return np.asarray(self.constant + x @ self.slopes).reshape((1, -1) if self.is_across else (-1, 1))

    def statistics(self) -> Array:
        """The four rows under the coefficients."""
        explained = float(np.sum((self._x @ self.slopes) ** 2))
        residual = float(np.sum((self._y - self._mean_y - self._x @ self.slopes) ** 2))
        trust(self.freedom and residual > 1e-20 * explained and residual, "the statistics of a perfect fit")
        variance, covariance = residual / self.freedom, self._inverse @ self._inverse.T
        of_constant = math.sqrt(variance * (1 / len(self._y) + self._means @ covariance @ self._means))
        gap = [CellError.NA] * (len(self.slopes) - 1)
        return [
            [*np.sqrt(variance * np.diag(covariance))[::-1], of_constant if self._has_constant else CellError.NA],
            [explained / (explained + residual), math.sqrt(variance), *gap],
            [explained / len(self.slopes) / variance, float(self.freedom), *gap],
            [explained, residual, *gap],
        ]


def _fit(known_y: Block, known_x: Block | None, has_constant: bool, is_exponential: bool) -> Fit:
    key = Fit, known_x and known_x.key, has_constant, is_exponential
    return known_y.memory.recall(key, lambda: Fit(known_y, known_x, has_constant, is_exponential=is_exponential))


def _estimate(*, is_exponential: bool) -> Function:
    @_QUIETLY
    def calculate(ys: Block, xs: Block | None = None, has_constant: bool = True, has_statistics: bool = False) -> Array:
        fit = _fit(ys, xs, has_constant, is_exponential)
        coefficients = np.array([[*fit.slopes[::-1], fit.constant]])
        return _rows(np.exp(coefficients) if is_exponential else coefficients) + (
            fit.statistics() if has_statistics else []
        )

    return Function("R", calculate, optional="Rkk", empty=Empty.DEFAULT, takes_arrays=True)


def _trend(*, is_exponential: bool) -> Function:
    @_QUIETLY
    def calculate(ys: Block, xs: Block | None = None, new_xs: Block | None = None, has_constant: bool = True) -> Array:
        predicted = _fit(ys, xs, has_constant, is_exponential).predicted(new_xs)
        return _rows(np.exp(predicted) if is_exponential else predicted)

    return Function("R", calculate, optional="RRk", empty=Empty.DEFAULT, takes_arrays=True)


@_QUIETLY
def _matrix_product(first: Block, second: Block) -> Array:
    require(first.shape[1] == second.shape[0])
    check_size(first.shape[0], second.shape[1])
    in_domain(np.isfinite(product := _matrix(first) @ _matrix(second)).all())
    return _rows(product)


@_QUIETLY
def _square(block: Block) -> Matrix:
    require(block.shape[0] == block.shape[1])
    trust(block.shape[0] <= _LARGEST_SQUARE, f"matrices of more than {_LARGEST_SQUARE:,} rows")
    matrix = _matrix(block)
    # What Excel makes of the rounding errors is an accident.
    trust(np.linalg.cond(matrix) < _WORST_CONDITION, "a matrix that is all but singular")
    return matrix


FUNCTIONS = {
    **dict.fromkeys(("CORREL", "PEARSON"), _of_sums(lambda sums: sums.xy / (math.sqrt(sums.xx) * math.sqrt(sums.yy)))),
    **dict.fromkeys(("COVAR", "COVARIANCE.P"), _of_sums(lambda sums: sums.xy / sums.pairs)),
    **dict.fromkeys(
        ("FORECAST", "FORECAST.LINEAR"), Function("nRR", lambda x, ys, xs: _sums(ys, xs).line(x), takes_arrays=True)
    ),
    "COVARIANCE.S": _of_sums(lambda sums: sums.xy / (sums.pairs - 1)),
    "RSQ": _of_sums(lambda sums: sums.xy**2 / (sums.xx * sums.yy)),
    "SLOPE": _of_sums(lambda sums: sums.xy / sums.xx),
    "INTERCEPT": _of_sums(lambda sums: sums.line(0)),
    "STEYX": _of_sums(_standard_error),
    "SUMXMY2": _of_pairs(lambda x, y: (x - y) ** 2),
    "SUMX2MY2": _of_pairs(lambda x, y: x**2 - y**2),
    "SUMX2PY2": _of_pairs(lambda x, y: x**2 + y**2),
    "LINEST": _estimate(is_exponential=False),
    "LOGEST": _estimate(is_exponential=True),
    "TREND": _trend(is_exponential=False),
    "GROWTH": _trend(is_exponential=True),
    "MMULT": Function("MM", _matrix_product, takes_arrays=True),
    "MINVERSE": Function("M", lambda block: _rows(np.linalg.inv(_square(block))), takes_arrays=True),
    "MDETERM": Function("M", _QUIETLY(lambda block: np.linalg.det(_square(block))), takes_arrays=True),
}
