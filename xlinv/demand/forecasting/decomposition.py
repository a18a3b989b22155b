"""Classical multiplicative decomposition: sales = local level × weekday × season × lift, and the scatter that is left.

The local level is a centred moving average (Hyndman and Athanasopoulos, "Forecasting: Principles and Practice").
Sold-out periods are imputed and the patterns fitted again, in the manner of the EM algorithm.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlinv.demand.distributions import upper_tail
from xlinv.demand.forecasting.seasonality import weekday_factors, yearly_factors
from xlinv.demand.forecasting.state_space import Noise, Observed
from xlinv.demand.periods import Periods
from xlinv.demand.rowwise import moving_sum, ratio
from xlinv.model.arrays import Floats, Index, Mask

_REACH_DAYS = 7  # Of the moving average, either way: each weekday counts about twice.
_REACH_PERIODS = 3  # The same for weeks and months.
_WINDOWS = ((1, 1.0), (4, 0.1), (13, 0.01))  # For a baseline: multiples of that reach, and their weights.
_LAST_RESORT = 1e-3  # The weight there of a special period, which counts only where all are special.
_PRIOR_SALES = 3  # So many sales at the item's average rate steady a slow item's moving average.
_PRIOR_PERIODS = 4  # The weight of the shop's scatter in an item's own, in periods.
_USUAL_SCATTER = 0.25  # Beyond chance, as a share of the mean, where a shop has too little history to tell.
LEAST_SCATTER = 0.01  # As a share of the mean, so that sales without any noise can still be divided by it.
_CLIP = 4.0  # Standard deviations, at which a residual is winsorized.
_MOST_BORROWED = 4  # Times its level: as far as the shop's season lifts an item beyond what it has ever sold.
_ROUNDS = 2  # One to find the patterns, and one with the residuals winsorized.
_ROUNDS_IF_SOLD_OUT = 4  # Imputed demand takes longer to settle.


class Patterns(NamedTuple):
    weekday: Floats
    """Items by seven factors, from Monday."""
    weekday_variance: Floats
    """Of each of them, as a share of its square."""
    season: Floats | None
    """Items by the periods of a year, where the history has two years."""
    dispersion: Floats
    mean: Floats
    """The level over the whole history."""

    def seasons(self, periods: Periods, span: slice) -> Floats | float:
        return 1 if self.season is None else self.season[:, periods.in_year[span]]

    def counted(self, observed: Observed, periods: Periods, span: slice) -> Observed:
        """For the filters: in units of the dispersion, and with an exposure that expects the mean level."""
        usual = self.weekday * (self.mean / self.dispersion)[:, None]
        exposure = observed.exposure * usual[:, periods.weekday[span]] * self.seasons(periods, span)
        return Observed(observed.sold / self.dispersion[:, None], exposure, observed.sold_out)

    def noise(self, by_weight: Mask) -> Noise:
        return Noise.of(self.mean, self.dispersion, by_weight)


def patterns_of(observed: Observed, periods: Periods, by_weight: Mask, groups: list[Index]) -> Patterns:
    """`groups` number each item's product and store, if there are several stores."""
    patterns, (counted, exposed, _) = decomposed(observed, periods, by_weight, groups)
    sold = np.where(observed.sold_out, counted, observed.sold)
    if (season := yearly_factors(counted, sold, exposed, patterns.dispersion, periods, groups)) is None:
        return patterns
    best = ratio(observed.sold, exposed * patterns.mean[:, None]).max(axis=1, keepdims=True)
    return patterns._replace(season=np.minimum(season, np.maximum(best, _MOST_BORROWED)))


def decomposed(observed: Observed, periods: Periods, by_weight: Mask, groups: list[Index]) -> tuple[Patterns, Observed]:
    """The patterns but for the season; and the demand as it was counted, with the weekdays in its exposure.

    Each round fits the patterns, then winsorizes the residuals and imputes the demand of sold-out periods.
    """
    sold, exposure, sold_out = observed
    count, past = sold.shape
    unit, out = np.where(by_weight, 0.0, 1.0), np.nonzero(sold_out)
    counted, exposed, factors = sold, exposure, np.ones((count, 1))
    mean = ratio(counted.sum(axis=1), exposure.sum(axis=1))
    dispersion = usual_dispersion(mean, unit)
    weekday, weekday_variance = np.ones((count, 7)), np.zeros((count, 7))
    for _ in range(_ROUNDS_IF_SOLD_OUT if out[0].size else _ROUNDS):
        level, own_share = _local_level(counted, exposed * factors, mean, dispersion, periods)
        if periods.is_daily:
            weekday, weekday_variance = weekday_factors(
                counted, exposed * level, dispersion, periods.weekday[:past], groups
            )
            factors = weekday[:, periods.weekday[:past]]
        expected = level * exposure * factors
        limit = _CLIP * (np.sqrt(expected * dispersion[:, None]) + dispersion[:, None] / 2)
        error = np.clip(sold - expected, -limit, limit)
        counted, squares, freedom = expected + error, error**2, (exposure > 0) - own_share
        if out[0].size:
            # A step of Newton's method: what the day adds to the sales, over as much of the day as it is worth.
            tail = upper_tail(sold[out], expected[out] + 1e-12, dispersion[out[0]], unit[out[0]])
            counted[out] = tail.evidence * expected[out] + np.minimum(tail.excess, limit[out])
            squares[out] = np.minimum(tail.square, limit[out] ** 2)
            exposed = exposure.copy()
            exposed[out] *= tail.evidence
            freedom[out] *= tail.evidence
        mean = ratio(counted.sum(axis=1), (exposed * factors).sum(axis=1))
        own = ratio(squares.sum(axis=1), (expected * freedom).sum(axis=1))
        dispersion = _pooled_dispersion(own, freedom.sum(axis=1), mean, unit)
    patterns = Patterns(weekday, weekday_variance, None, dispersion, mean)
    return patterns, Observed(counted, exposed * factors, sold_out)


def baseline(counted: Observed, is_ordinary: Mask, periods: Periods) -> Floats:
    """The level around each period, from ordinary periods alone. Wider windows take over where few are near."""
    weight, reach = np.where(is_ordinary, 1, _LAST_RESORT), _REACH_DAYS if periods.is_daily else _REACH_PERIODS
    sales, exposure = (
        sum(share * moving_sum(weight * values, times * reach) for times, share in _WINDOWS) for values in counted[:2]
    )
    return ratio(np.asarray(sales), np.asarray(exposure))


def _local_level(
    sold: Floats, exposure: Floats, mean: Floats, dispersion: Floats, periods: Periods
) -> tuple[Floats, Floats]:
    """The rate of sale around each period, and that period's own share in it."""
    reach = _REACH_DAYS if periods.is_daily else _REACH_PERIODS
    prior = np.minimum(ratio(_PRIOR_SALES * dispersion, mean, 1.0), 2 * reach)[:, None]
    total = moving_sum(exposure, reach) + prior
    return (moving_sum(sold, reach) + prior * mean[:, None]) / total, exposure / total


def usual_dispersion(mean: Floats, unit: Floats, scatter: float = _USUAL_SCATTER) -> Floats:
    return np.maximum(unit + scatter**2 * mean, 1e-30)


def _pooled_dispersion(own: Floats, periods: Floats, mean: Floats, unit: Floats) -> Floats:
    """An item with a short history has the scatter of the shop's other items."""
    known = (periods > 2 * _PRIOR_PERIODS) & (mean > 0)
    scatter = np.median(np.append(np.sqrt(np.maximum(own - unit, 0)[known] / mean[known]), [_USUAL_SCATTER] * 2))
    pooled = (periods * own + _PRIOR_PERIODS * usual_dispersion(mean, unit, scatter)) / (periods + _PRIOR_PERIODS)
    return np.maximum(pooled, np.maximum(unit, LEAST_SCATTER**2 * mean + 1e-30))
