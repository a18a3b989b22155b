"""Poisson regression of many items at once, with weekdays and a slowly moving level held fixed.

    E[y] = μ = exp(x·b),  Var[y] = φ·μ

This is quasi-likelihood: the dispersion φ is free, so the goods may be weighed. A sold-out period is censored. See
McCullagh and Nelder (1989), Generalized Linear Models, chapter 9, and for the errors Newey and West (1987).
"""

from dataclasses import dataclass

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.distributions import censored_moments
from xlinv.model.arrays import Floats, Index, Mask

LEVEL_DAYS = 28
"""The level bends this often,"""
LEVEL_PERIODS = 8
"""or after so many periods if that is longer."""

_MOST_KNOTS = 40  # Of the level. A longer history bends less often, to keep the matrices small.
# Prior standard deviations in logarithms, so wide that they matter only where the sales say nothing.
_LEVEL_STEP = 0.5  # From one knot to the next.
_WEEKDAY_SPREAD = 2.0
_MOST_STEPS = 30  # Of Newton's method, which usually takes three or four.
_LONGEST_STEP = 2.0  # In the logarithm of any period's mean. A longer one could overshoot.
_LAST_GAIN = 1.0  # A step that gains less χ² than this is the last.
_LAST_CENSORED_GAIN = 0.05  # The same with sell-outs, where convergence is slower as the dispersion moves too,
_SETTLED = 0.01  # and must have moved by less than this share.
_LEAST_DISPERSION = 1e-9  # Of the mean. An exact curve has none, and would leave the priors no weight.
_MOST_DISPERSION = 10  # Of the largest sale. Sell-outs could otherwise explain ever more of it.
_LEAST_WEIGHT = 0.05  # Of an uncensored period's. It keeps the matrix invertible where most periods sold out.
_HIDDEN_PULL = 0.12  # The dispersion's pull toward 1 if every sale is of the last unit. Set by simulation.


def level_basis(position: Floats, spacing: float) -> Floats:
    """A column for each knot of a line that bends about every `spacing`. Each row adds up to 1."""
    span = float(np.ptp(position))
    pieces = int(np.clip(round(span / spacing), 1, _MOST_KNOTS - 1))
    knot = (position - position.min()) * (pieces / span if span else 0)
    basis: Floats = np.maximum(0, 1 - np.abs(knot[:, None] - np.arange(pieces + 1)))
    return basis


class TimeFixedEffects:
    """The regressors that all items share: the level's knots, then the weekdays."""

    def __init__(self, periods: int, spacing: float | None, weekday: Index | None) -> None:
        """With no spacing, the level never moves."""
        level = level_basis(np.arange(periods, dtype=np.float64), spacing) if spacing else np.ones((periods, 1))
        self.knots = level.shape[1]
        self.weekdays = np.zeros((periods, 0)) if weekday is None else 1.0 * (weekday[:, None] == np.arange(7))
        self.columns = np.column_stack([level, self.weekdays])
        self.size = self.columns.shape[1]
        self.pairs = np.nonzero(np.triu(self.columns.T @ self.columns))
        self.products = self.columns[:, self.pairs[0]] * self.columns[:, self.pairs[1]]
        steps = np.diff(np.eye(self.size)[: self.knots], axis=0) / _LEVEL_STEP
        self.precision = steps.T @ steps + np.diag(np.arange(self.size) >= self.knots) / _WEEKDAY_SPREAD**2


@dataclass(frozen=True)
class Fitted:
    """Each array has a row for each item."""

    slopes: Floats
    covariance: Floats
    """Of the slopes, allowing for extra scatter and for runs."""
    weekday_effects: Floats
    """In logarithms."""
    mean: Floats
    demand: Floats
    """The units, with what a sold-out period would have sold; 0 where there is no evidence."""
    dispersion: Floats
    spare_periods: Floats


def regress_counts(
    units: Floats, sold_out: Mask, regressors: Floats, spreads: Floats, calendar: TimeFixedEffects, run: int
) -> Fitted:
    """Fit by Newton's method. Every item must have a sale.

    `regressors` is items × slopes × periods, and `spreads` has each slope's prior. `run` is how many periods the
    noise may last.
    """
    known = ~np.isnan(units)
    sold, shared, slopes = np.where(known, units, 0.0), calendar.size, spreads.size
    periods = known.sum(axis=1)
    average = sold.sum(axis=1) / periods
    step = rowwise.are_whole(sold).astype(np.float64)
    precision = np.zeros((shared + slopes,) * 2)
    precision[:shared, :shared], precision[shared:, shared:] = calendar.precision, np.diag(spreads**-2.0)
    extent, most, is_censored = np.abs(regressors).max(axis=2), sold.max(axis=1), rowwise.ever(sold_out)
    used = calendar.knots * periods / units.shape[1] + np.maximum((known @ calendar.weekdays > 0).sum(axis=1) - 1, 0)
    spare = periods - np.maximum(used, 1) - (extent > 0).sum(axis=1)
    widening = periods / np.maximum(spare, 1)

    # Selling the last unit shows nothing of how many more were wanted, so there the dispersion leans to Poisson's.
    hidden = _HIDDEN_PULL * step * rowwise.mean(sold_out & (sold == 1), sold > 0)

    coefficients = np.column_stack([_first_guess(sold, known, average, calendar), np.zeros((average.size, slopes))])
    dispersion, mean, residuals = np.maximum(average / 10, step), np.empty_like(sold), np.empty_like(sold)
    information = np.empty((average.size, *precision.shape))
    rows = np.arange(average.size)
    for _ in range(_MOST_STEPS):
        own, now = regressors[rows], coefficients[rows]
        log_mean = now[:, :shared] @ calendar.columns.T + np.einsum("ik,ikt->it", now[:, shared:], own)
        expected = np.exp(log_mean, out=log_mean)
        expected *= known[rows]
        misses, weights, squares = _misses(sold[rows], sold_out[rows], expected, dispersion[rows], step[rows])
        scatter = widening[rows] * squares / expected.sum(axis=1)
        scatter = np.clip(scatter, _LEAST_DISPERSION * average[rows], _MOST_DISPERSION * most[rows])
        scatter -= hidden[rows] * (scatter - 1)
        is_settled = np.abs(scatter / dispersion[rows] - 1) < _SETTLED
        # Far from the answer the misses are no measure of the noise, so the priors must not grow with them.
        prior = np.minimum(scatter, most[rows])
        curvature = _information(weights, own, calendar) + prior[:, None, None] * precision
        gradient = np.column_stack([misses @ calendar.columns, np.einsum("it,ikt->ik", misses, own)])
        gradient -= prior[:, None] * (now @ precision)
        move = np.linalg.solve(curvature, gradient[..., None])[..., 0]
        reach = np.maximum(np.abs(move[:, :shared]).max(axis=1), rowwise.dot(np.abs(move[:, shared:]), extent[rows]))
        coefficients[rows] += move * (_LONGEST_STEP / np.maximum(reach, _LONGEST_STEP))[:, None]
        dispersion[rows], mean[rows], residuals[rows], information[rows] = scatter, expected, misses, curvature
        gain = rowwise.dot(move, gradient) / scatter
        rows = rows[np.where(is_censored[rows], (gain > _LAST_CENSORED_GAIN) | ~is_settled, gain > _LAST_GAIN)]
        if not rows.size:
            break

    inverse = np.linalg.solve(information, np.eye(shared + slopes)[None, :, shared:]).transpose(0, 2, 1)
    influence = (inverse[:, :, :shared] @ calendar.columns.T + inverse[:, :, shared:] @ regressors) * residuals[:, None]
    covariance = _widest(
        dispersion[:, None, None] * inverse[:, :, shared:],
        *(widening[:, None, None] * _newey_west(influence, lags) for lags in (0, run)),
    )
    weekday_effects = coefficients[:, calendar.knots : shared]
    demand = np.where(sold_out, mean + residuals, sold)
    return Fitted(coefficients[:, shared:], covariance, weekday_effects, mean, demand, dispersion, spare)


def _first_guess(sold: Floats, known: Mask, average: Floats, calendar: TimeFixedEffects) -> Floats:
    """Each knot and weekday from its own periods, with a little of the average lest there be none."""
    shares = (sold @ calendar.columns / average[:, None] + 0.5) / (known @ calendar.columns + 0.5)
    guess: Floats = np.log(shares)
    guess[:, : calendar.knots] += np.log(average)[:, None]
    return guess


def _misses(
    sold: Floats, sold_out: Mask, mean: Floats, dispersion: Floats, step: Floats
) -> tuple[Floats, Floats, Floats]:
    """Demand less its mean, each period's weight, and each item's sum of squares."""
    misses = sold - mean
    if not sold_out.any():
        return misses, mean, rowwise.dot(misses, misses)
    item, weights, expected = np.nonzero(sold_out)[0], mean.copy(), mean[sold_out]
    excess, square = censored_moments(sold[sold_out], expected, dispersion[item], step[item])
    unseen = square - excess**2
    misses[sold_out] = excess
    weights[sold_out] = np.maximum(expected - unseen / dispersion[item], _LEAST_WEIGHT * expected)
    return misses, weights, rowwise.dot(misses, misses) + np.bincount(item, unseen, dispersion.size)


def _information(weights: Floats, own: Floats, calendar: TimeFixedEffects) -> Floats:
    shared, (items, slopes, periods) = calendar.size, own.shape
    matrix = np.zeros((items, shared + slopes, shared + slopes))
    first, second = calendar.pairs
    matrix[:, first, second] = matrix[:, second, first] = weights @ calendar.products
    weighted = own * weights[:, None]
    across = (weighted.reshape(-1, periods) @ calendar.columns).reshape(items, slopes, shared)
    matrix[:, shared:, :shared], matrix[:, :shared, shared:] = across, across.transpose(0, 2, 1)
    matrix[:, shared:, shared:] = weighted @ own.transpose(0, 2, 1)
    return matrix


def _newey_west(influence: Floats, lags: int) -> Floats:
    """Sums over a moving window give Bartlett's weights."""
    if lags:
        running = np.cumsum(np.pad(influence, ((0, 0), (0, 0), (lags + 1, lags))), axis=2)
        influence = running[:, :, lags + 1 :] - running[:, :, : -lags - 1]
    covariance: Floats = influence @ influence.transpose(0, 2, 1) / (lags + 1)
    return covariance


def _widest(model: Floats, *robust: Floats) -> Floats:
    """The model's correlations with the largest of the errors. A robust one is too small if few periods tell."""
    variances = [np.einsum("ikk->ik", covariance) for covariance in (model, *robust)]
    scale = np.sqrt(rowwise.ratio(np.max(variances, axis=0), variances[0], 1.0))
    return model * scale[:, :, None] * scale[:, None, :]
