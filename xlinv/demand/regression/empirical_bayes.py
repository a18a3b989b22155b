"""Partial pooling: empirical Bayes for items whose true elasticities scatter normally about a common mean."""

import numpy as np

from xlinv.model.arrays import Floats

FEWEST_ITEMS = 4
"""With fewer, the scatter between items can't be told well enough to gain anything."""

_LEAST_VARIANCE = 1e-18  # An exact fit has none, and would get an infinite weight.
_HALVINGS = 60  # Of the bisection: to the precision of a float.


def shrink(estimates: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """Move each estimate toward the common mean, the further the noisier it is, and give the new standard errors.

    These are the estimates of Morris (1983), whose errors allow for the mean and the scatter being estimates too.
    """
    count = estimates.size
    variances = np.maximum(errors**2, _LEAST_VARIANCE)
    weights = 1 / (variances + _scatter(estimates, variances))
    offsets = estimates - np.average(estimates, weights=weights)
    pull = (count - 3) / (count - 1) * variances * weights
    from_noise = variances * (1 - pull * (1 - weights / weights.sum()))
    from_scatter = 2 / (count - 3) * (pull * offsets) ** 2 * weights / weights.mean()
    return estimates - pull * offsets, np.sqrt(from_noise + from_scatter)


def _scatter(estimates: Floats, variances: Floats) -> float:
    """The variance of the true elasticities: that at which the estimates scatter as expected (Paule and Mandel)."""
    low, high = 0.0, float(estimates.var(ddof=1))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        weights = 1 / (variances + middle)
        if weights @ (estimates - np.average(estimates, weights=weights)) ** 2 > estimates.size - 1:
            low = middle
        else:
            high = middle
    return low
