"""Where demand stands at the end of a history that drifts, by a Kalman filter on its level and trend."""

from typing import NamedTuple

import numpy as np

from xlinv.demand import rowwise
from xlinv.model.arrays import Floats

POSSIBLE, LIKELY, CLEAR = -0.8, 0.5, 3.5
"""Of `Level.evidence`. Steady demand passes these for about 10, 2 and 0.1 items in 100."""

# Variances in units of the noise's: of a step in the level, of the first trend, and of a step in the trend.
_STEADY = (0, 0, 0)
_DRIFTS = (
    (0.01, 0, 0), (0.05, 0, 0), (0.25, 0, 0), (1, 0, 0), (4, 0, 0),
    (0, 0.001, 0), (0, 0.05, 0), (0.01, 0.01, 1e-4), (0.05, 0.1, 0.003), (0.25, 1, 0.05),
)  # fmt: skip
_MOST_STEPS, _FEWEST_STEPS = 520, 5
_UNKNOWN = 1e8
_LAST_STEPS, _LEAST_SHARE = 4, 0.5
_NOTICEABLE = 0.1


class Level(NamedTuple):
    average: Floats
    today: Floats
    """If demand drifts."""
    evidence: Floats
    """The logarithm of how much likelier the sales are with a drift than without."""


def level_of(demand: Floats, exposure: Floats, together: int = 1) -> Level:
    """Demand for each unit of exposure, which is 0 where a period is no evidence. `together` periods make a step."""
    together *= -(-demand.shape[1] // (together * _MOST_STEPS))
    starts = np.unique(np.append(0, np.arange(demand.shape[1] % together, demand.shape[1], together)))
    demand, exposure = (np.add.reduceat(column, starts, axis=1) for column in (demand, exposure))
    average, seen = rowwise.ratio(demand.sum(axis=1), exposure.sum(axis=1)), exposure > 0
    rates = rowwise.ratio(demand, exposure * average[:, None])
    ends, likelihood = _filter(rates, rowwise.ratio(exposure, rowwise.mean(exposure, seen)[:, None]))

    best = likelihood[1:].max(axis=0)
    weights = np.exp(likelihood[1:] - best)
    evidence = best + np.log(weights.mean(axis=0)) - likelihood[0]
    # A falling trend must not run on to nothing while the item still sells.
    is_late = ~np.isnan(rowwise.last_few(np.where(seen, rates, np.nan), _LAST_STEPS))
    least = _LEAST_SHARE * np.maximum(rowwise.mean(rates, is_late), rowwise.ratio(np.ones(1), seen.sum(axis=1)))
    today = average * np.maximum((weights * ends[1:]).sum(axis=0) / weights.sum(axis=0), least)
    return Level(average, today, np.where(seen.sum(axis=1) >= _FEWEST_STEPS, evidence, -np.inf))


def drift_note(today: float, average: float) -> list[str]:
    change = today / average - 1
    if abs(change) < _NOTICEABLE:
        return []
    side = "above" if change > 0 else "below"
    return [f"Demand has drifted: today's is {abs(change):.0%} {side} the history's average."]


def _filter(rates: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The last level and the log likelihood, by model and item. Steps without evidence are passed over."""
    wander, first_trend, turn = np.array([_STEADY, *_DRIFTS]).T[:, :, None]
    level, trend, covariance, squares, logs = np.zeros((5, wander.size, rates.shape[0]))
    level_variance, trend_variance = level + _UNKNOWN, level + first_trend
    steps = np.zeros(rates.shape[0])
    for rate, weight in zip(np.ascontiguousarray(rates.T), np.ascontiguousarray(weights.T), strict=True):
        seen = weight > 0
        moves = seen & (steps > 0)
        level += moves * trend
        level_variance += moves * (2 * covariance + trend_variance + wander)
        covariance += moves * trend_variance
        trend_variance += moves * turn
        surprise, spread = rate - level, weight * level_variance + 1
        gain = weight / spread
        squares += moves * gain * surprise**2
        logs += moves * np.log(spread)
        level += gain * level_variance * surprise
        trend += gain * covariance * surprise
        trend_variance -= gain * covariance**2
        covariance /= spread
        level_variance /= spread
        steps += seen
    return level, -(logs + (steps - 1) * np.log(squares + 1e-10)) / 2
