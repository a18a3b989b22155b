"""How far sales stray from their baseline when nothing is changed, measured on placebo windows.

Each pair of neighbouring windows of n periods at one price is a change that never happened. Half the variance of
these placebo effects is V(n), the Allan variance. Counting noise makes it fall as 1/n, and good and bad spells keep it
up. A contrast of k runs of n periods with k' runs of n' has a variance of about

    V(n)/k + V(n')/k',

which is exact for white noise and, with one run on each side, for a random walk. See Bertrand, Duflo and Mullainathan
(2004), How much should we trust differences-in-differences estimates?, Quarterly Journal of Economics 119.
"""

from typing import NamedTuple

import numpy as np

from xlinv.demand import rowwise
from xlinv.experiments.baseline import USUAL_SCATTER, Baseline
from xlinv.experiments.timeline import Timeline
from xlinv.model.arrays import Floats, Index

_WINDOW_DAYS = (1, 3, 7, 14, 28, 56)
_WINDOW_PERIODS = (1, 2, 4)  # For rows longer than a week.
_OVERLAP = 4  # A window begins every quarter of its length.
_PRIOR_WINDOWS = 3.0  # What the guess from shorter windows is worth, in placebo effects.
_USUAL_FALL = 0.5  # The power of n with which V falls where no item can show it: between white noise and none.
_MEAN_TO_DEVIATION = (np.pi / 2) ** 0.5  # One Christmas would rule a mean square, so the mean size is used.
_LEAST_VARIANCE = 1e-12


class Noise(NamedTuple):
    """The tables have a row for each item and a column for each length of window."""

    lengths: Index
    variances: Floats
    windows: Floats
    """How many independent placebo effects each variance rests on."""

    def variance(self, item: Index, periods: Floats) -> Floats:
        """V at any length. Beyond the longest window it stays level."""
        return self._between(self.variances, item, periods)

    def degrees_of_freedom(self, item: Index, periods: Floats) -> Floats:
        return self._between(self.windows + _PRIOR_WINDOWS, item, periods)

    def _between(self, table: Floats, item: Index, periods: Floats) -> Floats:
        place = np.interp(np.log(np.fmax(periods, 1)), np.log(self.lengths), np.arange(self.lengths.size))
        below = np.minimum(place.astype(np.intp), self.lengths.size - 2)
        found: Floats = table[item, below] ** (below + 1 - place) * table[item, below + 1] ** (place - below)
        return found


def noise_of(timeline: Timeline, baseline: Baseline) -> Noise:
    panel = timeline.panel
    lengths = np.unique([timeline.periods(days) for days in _WINDOW_DAYS])
    lengths = lengths if panel.period_days <= 7 else np.array(_WINDOW_PERIODS)
    used = baseline.is_fitted & ~np.isnan(baseline.shape)
    count, mean = rowwise.count(used), rowwise.mean(timeline.sold, used)
    # Each item's usable periods are moved to the left, so that a window has as many of them as it is long.
    order = np.argsort(~used, axis=1, kind="stable")
    sold, expected = (
        np.pad(np.cumsum(np.take_along_axis(np.where(used, values, 0), order, axis=1), axis=1), ((0, 0), (1, 0)))
        for values in (timeline.sold, baseline.level * baseline.shape)
    )
    stretch = np.take_along_axis(2 * timeline.regime + ~np.isnan(timeline.planned), order, axis=1)
    stretch = np.cumsum(np.diff(stretch, axis=1, prepend=0) != 0, axis=1)
    half = half_a_unit(timeline)[:, None]

    def log_ratio(first: Index, end: Index) -> Floats:
        ratio: Floats = (sold[:, end] - sold[:, first] + half) / (expected[:, end] - expected[:, first] + half)
        return np.log(ratio)

    variances, windows = np.empty((2, panel.count, lengths.size))
    guess = USUAL_SCATTER / panel.period_days**_USUAL_FALL + rowwise.ratio(2 * half[:, 0], mean + half[:, 0])
    for at, length in enumerate(lengths.tolist()):
        stride = max(length // _OVERLAP, 1)
        start = np.arange(0, panel.past - 2 * length + 1, stride)
        before, after = (log_ratio(edge, edge + length) for edge in (start, start + length))
        is_placebo = (start + 2 * length <= count[:, None]) & (stretch[:, start] == stretch[:, start + 2 * length - 1])
        found = (_MEAN_TO_DEVIATION * rowwise.mean(np.abs(after - before), is_placebo)) ** 2 / 2
        windows[:, at] = known = rowwise.count(is_placebo) * stride / length
        if at:
            falls = (found / variances[:, at - 1])[known >= _PRIOR_WINDOWS]
            usual = (lengths[at - 1] / length) ** _USUAL_FALL
            guess = variances[:, at - 1] * np.mean(np.append(falls, usual))
        variances[:, at] = (known * found + _PRIOR_WINDOWS * guess) / (known + _PRIOR_WINDOWS) + _LEAST_VARIANCE
    return Noise(lengths, variances, windows)


def half_a_unit(timeline: Timeline) -> Floats:
    """By item: what keeps the logarithm of no sales finite. Goods that are weighed have no unit, so it is less."""
    sold = np.nan_to_num(timeline.sold)
    return np.where(rowwise.are_weighed(sold), np.minimum(0.01 * rowwise.mean(sold, sold > 0), 0.5), 0.5)
