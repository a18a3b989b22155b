"""Ordinary least squares for the few slopes that matter, with any number of controls held fixed.

The controls are partialled out of the response and the regressors, and b = (X'X)⁻¹X'y is solved on what is left. By
the Frisch-Waugh-Lovell theorem, b and its residuals are those of the full regression. See Lovell (1963), Seasonal
adjustment of economic time series and multiple regression analysis, JASA 58.
"""

from dataclasses import dataclass

import numpy as np

from xlinv.model.arrays import Column, Floats

SPARE_ROWS = 3
"""The fewest residual degrees of freedom that give a standard error worth the name."""
SPEND_FOLLOWS_SALES = 0.5
"""The slope on log spend at which the advertising elasticity reaches 1. More means a budget that is set from sales."""
PRECISE = 0.05
"""A standard error with which a small elasticity is worth reporting, even if it may be 0."""
ONE_IN_A_HUNDRED = 2.33
"""The standard normal's 99% quantile."""
ONE_IN_A_THOUSAND = 3.09
"""The standard normal's 99.9% quantile, for tests that every item of a large shop takes."""

_NOTHING_LEFT = 1e-10  # Of a column's variance. If other columns leave less, the rest is rounding error.
_NO_SPREAD = 1e-9  # Of a column's size, or as a slope: rounding error.


@dataclass(frozen=True)
class Regression:
    slopes: Floats
    covariance: Floats
    r_squared: float
    spare_rows: int
    """The degrees of freedom of the residuals."""

    @property
    def errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    def is_significant(self, position: int, normal_quantile: float = 1.96) -> bool:
        """Whether a slope differs from 0: by default at 95%, two-sided."""
        z, spare = normal_quantile, self.spare_rows
        # Student's quantile from the normal one (Cornish-Fisher), as SciPy takes longer to load than a fit to run.
        student = z + (z**3 + z) / (4 * spare) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * spare**2)
        student += (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / (384 * spare**3)
        return bool(abs(self.slopes[position]) > max(student * self.errors[position], _NO_SPREAD))

    def is_informative(self, position: int) -> bool:
        """Whether a small elasticity is worth reporting: clearly not zero, or at least known closely.

        Reporting only those that are clearly not zero would pick the lucky ones, and so overstate them.
        """
        return self.is_significant(position) or bool(
            self.errors[position] <= PRECISE and abs(self.slopes[position]) > _NO_SPREAD
        )


class Controls:
    """A constant and the columns to hold fixed, as an orthonormal basis. A text column is a set of indicators."""

    def __init__(self, *columns: Column) -> None:
        self._basis: Floats | None = None
        self.rank = 1
        blocks = [_as_numbers(column) for column in columns if varies(column)]
        if blocks:
            centred = np.column_stack(blocks)
            centred -= centred.mean(axis=0)
            directions, sizes, _ = np.linalg.svd(centred / np.linalg.norm(centred, axis=0), full_matrices=False)
            self._basis = directions[:, sizes**2 > _NOTHING_LEFT]
            self.rank += self._basis.shape[1]

    def remove_from(self, values: Floats) -> Floats:
        centred: Floats = values - values.mean(axis=0)
        return centred if self._basis is None else centred - self._basis @ (self._basis.T @ centred)

    def leverage(self, rows: int) -> Floats:
        """How far each row pulls its own fitted value: the diagonal of the hat matrix."""
        leverage = np.full(rows, 1 / rows)
        if self._basis is not None:
            leverage += (self._basis**2).sum(axis=1)
        return leverage

    def share_left(self, values: Floats) -> float:
        """The share of the variance of `values` that the controls leave unexplained; exactly 0 if next to none."""
        if not varies(values):
            return 0.0
        left = self.remove_from(values)
        share = float(left @ left / (values.size * values.var()))
        return share if share > _NOTHING_LEFT else 0.0


def regress(response: Floats, regressors: list[Floats], controls: Controls) -> Regression:
    """Each regressor must vary apart from the others and the controls, and there must be rows to spare."""
    x, y = controls.remove_from(np.column_stack(regressors)), controls.remove_from(response)
    inverse = np.linalg.inv(x.T @ x).astype(np.float64)
    slopes = inverse @ (x.T @ y)
    residuals = y - x @ slopes
    squares = float(residuals @ residuals)
    spare_rows = response.size - controls.rank - len(regressors)
    r_squared = 1 - squares / float(response.size * response.var()) if varies(response) else 0.0
    return Regression(slopes, inverse * squares / spare_rows, r_squared, spare_rows)


def explains_more(response: Floats, fewer: Controls, more: Controls, normal_quantile: float) -> bool:
    """Whether the columns that `more` adds to `fewer` explain the response beyond chance, by the F test."""
    added, spare = more.rank - fewer.rank, response.size - more.rank
    before, after = fewer.share_left(response), more.share_left(response)
    if added < 1 or spare < 1 or before <= after:
        return False
    if not after:
        return True
    # The cube root of F is nearly normal (Paulson).
    root, a, b = ((before - after) / added / (after / spare)) ** (1 / 3), 2 / (9 * added), 2 / (9 * spare)
    return bool((1 - b) * root - (1 - a) > normal_quantile * np.sqrt(b * root**2 + a))


def varies(column: Column) -> bool:
    if column.dtype != np.float64:
        return bool((column != column[0]).any())
    low, high = column.min(), column.max()
    return bool(high - low > _NO_SPREAD * max(abs(low), abs(high)))


def _as_numbers(column: Column) -> Floats:
    if column.dtype == np.float64:
        return column
    _, level = np.unique(column, return_inverse=True)
    indicators: Floats = (level[:, None] == np.arange(1, level.max() + 1)).astype(np.float64)
    return indicators
