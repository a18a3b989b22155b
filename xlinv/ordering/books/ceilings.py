"""Sell-outs from before the books began, told by the shape of the sales: they stop at a ceiling, as demand does not.

Demand is skewed to the right, so about its median the upper semivariance exceeds the lower. Sales that a standing order
has capped pile up at the cap, and have next to no upper semivariance. Left as demand, they would hold both the level
and the scatter of the forecast down for months.
Reference: Conrad (1976), Sales data and the estimation of demand, Operational Research Quarterly 27(1).
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xlinv.demand import rowwise
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.grouping import group_total
from xlinv.ordering.instance import WEEK

_REACH_WEEKS = 4
"""A day is compared with the same weekday of so many weeks before and after it."""
_FEWEST_DAYS = 4 * WEEK
"""With fewer on record, chance too often looks like a ceiling."""
_MOST_ABOVE = 0.3
"""The upper semivariance of capped sales is under this share of the lower. Poisson's is above 1 times it."""
_HABIT = 0.25
"""A store in which this share of the items is clearly capped orders too little as a habit."""
_MOST_ABOVE_BY_HABIT = 0.8
"""There, this weaker sign is enough for its other items."""
_FEWEST_BELOW = 0.05
"""The share of days that must fall short of the median. Sales that never do are steady, and tell of no ceiling."""
_FEWEST_UNITS = 1.5
"""Sold on an average day. Slower sales are mostly 0 or 1, which has no shape."""
_OUTLIER = 3
"""Roots of the median. A deviation counts as no larger, so that a few holidays don't make a ceiling."""


def at_a_ceiling(units: Floats, store: Index) -> Mask:
    """By item and day, of daily sales that are NaN where they are unknown or need no judging."""
    found = np.zeros(units.shape, dtype=np.bool_)
    rows = np.flatnonzero(rowwise.count(~np.isnan(units)) >= _FEWEST_DAYS)
    if not rows.size:
        return found
    sold, reach = units[rows], _REACH_WEEKS * WEEK
    padded = np.pad(sold, ((0, 0), (reach, reach)), constant_values=np.nan)
    alike = sliding_window_view(padded, 2 * reach + 1, axis=1)[:, :, ::WEEK].reshape(sold.size, -1)
    # Of an even number of days the median lies between two, and the upper one alone would look like a ceiling.
    lower, upper, high, top = (each.reshape(sold.shape) for each in rowwise.quantiles(alike, 0.499, 0.5, 0.75, 1))
    median = (lower + upper) / 2
    deviation = np.clip(rowwise.ratio(np.nan_to_num(sold - median), np.sqrt(median)), -_OUTLIER, _OUTLIER)
    above, below = ((side(deviation, 0) ** 2).sum(axis=1) for side in (np.maximum, np.minimum))
    has_shape = rowwise.mean(sold, sold >= 0) >= _FEWEST_UNITS
    is_clear = has_shape & (above < _MOST_ABOVE * below)
    is_clear &= rowwise.count(deviation < 0) >= _FEWEST_BELOW * rowwise.count(~np.isnan(sold))
    is_habit = group_total(store[rows], is_clear) >= _HABIT * group_total(store[rows], has_shape)
    is_capped = is_clear | (is_habit & has_shape & (above < _MOST_ABOVE_BY_HABIT * below))
    # A ceiling that moves spreads the top quarter of the days, and the days below them likewise.
    found[rows] = is_capped[:, None] & (sold >= high - 2 * (top - high)) & (sold > 0)
    return found
