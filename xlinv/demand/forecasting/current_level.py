"""Today's level for the fit: the persistent level of the forecast's filters, beside the history's average."""

from typing import NamedTuple

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.forecasting.decomposition import LEAST_SCATTER
from xlinv.demand.forecasting.state_space import Levels, Noise, Observed
from xlinv.model.arrays import Floats, Mask

_FEWEST_PERIODS = 5  # With fewer, a drift can't be told from the noise.
_FOLLOWED = 364  # Periods. A slow mover's trend takes a year of days to show, or half with other items' help.
_MATERIAL = 0.05  # Within this share of today's level, the average serves as well and is the steadier figure.
_NOTICEABLE = 0.1  # Of the average. A smaller drift is followed without a message.
_DRIFT = 1.17  # Nyblom's (1989) statistic for a random walk, which steady demand passes once in a thousand.
_CLEAR = 2.5  # Standard errors, which steady demand very seldom passes.


class CurrentLevel(NamedTuple):
    """By item, in demand for each unit of exposure."""

    average: Floats
    today: Floats
    """The average, unless the filters' level is materially different."""
    is_clear: Mask
    """Whether the two differ by more than chance would explain."""

    def drift(self, item: int) -> str:
        """In words, if it is clear and worth a mention."""
        change = self.today[item] / self.average[item] - 1
        if not self.is_clear[item] or abs(change) < _NOTICEABLE:
            return ""
        side = "above" if change > 0 else "below"
        return f"Demand has drifted: today's is {abs(change):.0%} {side} the history's average."


def current_level(demand: Floats, exposure: Floats, period_days: float, pooled: bool = False) -> CurrentLevel:
    """Both are items by periods. `exposure` is the effect of price, weekday and controls, or 0 for no evidence.

    If `pooled`, the items tell each other how fast levels move, as they do in a forecast.
    """
    # An item that is no longer sold keeps the level of its last period, so each row is rotated to end with that.
    size, ended = demand.shape[1], np.flatnonzero(~(exposure[:, -1] > 0))
    order = (np.arange(size) + 1 + rowwise.last_true(exposure[ended] > 0)[:, None]) % size
    demand, exposure = demand.copy(), exposure.copy()
    for values in demand, exposure:
        values[ended] = np.take_along_axis(values[ended], order, axis=1)
    average = rowwise.ratio(demand.sum(axis=1), exposure.sum(axis=1))
    expected, by_weight = exposure * average[:, None], rowwise.are_weighed(demand)
    mean = rowwise.mean(expected, expected > 0)
    dispersion = np.maximum(_dispersion(demand, expected), np.maximum(~by_weight, LEAST_SCATTER**2 * mean + 1e-30))
    observed = Observed(demand / dispersion[:, None], expected / dispersion[:, None], np.zeros(demand.shape, np.bool_))
    followed = _FOLLOWED // 2 if pooled else _FOLLOWED
    level, error = Levels.of(observed, Noise.of(mean, dispersion, by_weight), period_days, followed).persistent(pooled)
    has_moved = (np.abs(level - 1) > _MATERIAL) & (rowwise.count(expected > 0) >= _FEWEST_PERIODS)
    # A late step shows in the filters' own error, and a long drift in the cumulative sums of the residuals.
    sums = rowwise.mean(np.cumsum(demand - expected, axis=1) ** 2, expected > 0)
    has_drifted = sums > _DRIFT * dispersion * expected.sum(axis=1)
    is_clear = has_moved & (has_drifted | (np.abs(np.log(level)) > _CLEAR * error))
    return CurrentLevel(average, average * np.where(has_moved, level, 1), is_clear)


def _dispersion(demand: Floats, expected: Floats) -> Floats:
    """From successive differences of Pearson's residuals, which a moving level hardly affects (von Neumann)."""
    residuals = np.diff(rowwise.carried_forward(rowwise.ratio(demand - expected, np.sqrt(expected), np.nan)), axis=1)
    return rowwise.mean(residuals**2, (expected[:, 1:] > 0) & ~np.isnan(residuals)) / 2
