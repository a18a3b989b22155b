"""Partial pooling: the normal hierarchical model, in which true elasticities scatter about their group's mean.

    estimate ~ N(true, error²),    true ~ N(the group's mean, τ²)

A posterior mean is not too good by luck, as the best of several noisy estimates is, so a gain that is reckoned from it
is what can be expected. See Gelman and others (2013), Bayesian Data Analysis, chapter 5.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from xlinv.demand import rowwise
from xlinv.model.arrays import Floats, Index

FEWEST_ITEMS = 4
"""With fewer, the scatter between items can't be told well enough to gain anything."""

# What is believed before the sales are seen. Surveys of estimates have means of 1.8 (Tellis, 1988) and 2.6 (Bijmolt,
# van Heerde and Pieters, 2005).
_USUAL_ELASTICITY = 2.0  # A shop's mean,
_USUAL_RANGE = 1.5  # and its standard deviation between shops.
_USUAL_SPREAD = 0.5  # The median of τ, whose logarithm has a standard deviation of 1.
_SPREADS = (0.1, 0.2, 0.35, 0.6, 1.0, 1.7, 3.0)  # The values of τ that are tried.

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


def shrink_nested(estimates: Floats, errors: Floats, groupings: Sequence[Index]) -> tuple[Floats, Floats]:
    """Each item's posterior mean and standard deviation, where groups scatter about the groups that hold them.

    `groupings` run from the narrowest to the widest, and each numbers the items' groups from 0. An item with no
    estimate has an infinite error. The scatter at each tier is averaged over a grid, by its posterior chance.
    """
    parents, below = [], np.arange(estimates.size)
    for group in (*groupings, np.zeros_like(below)):
        parent = np.zeros(below.max() + 1, dtype=np.intp)
        parent[below] = group
        if parent.max() + 1 < parent.size or not group.any():  # Else its groups are those of the tier below.
            parents.append(parent)
            below = group
        if not group.any():
            break
    precision = 1 / np.maximum(errors**2, _LEAST_VARIANCE)
    known = np.where(precision > 0, estimates, 0.0)
    log_total, first, second = -np.inf, 0.0, 0.0
    for spreads in product(_SPREADS, repeat=len(parents)):
        mean, variance, log_chance = _posterior(known, precision, parents, spreads)
        log_chance -= np.sum(np.log(np.array(spreads) / _USUAL_SPREAD) ** 2) / 2
        share = np.exp(log_chance - (log_total := np.logaddexp(log_total, log_chance)))
        first, second = first + share * (mean - first), second + share * (variance + mean**2 - second)
    return np.asarray(first), np.sqrt(np.maximum(second - first**2, 0))


def _posterior(
    mean: Floats, precision: Floats, parents: Sequence[Index], spreads: Sequence[float]
) -> tuple[Floats, Floats, float]:
    """Means, variances and the log likelihood, by a pass up the tree of groups and a pass down."""
    if not parents:
        pull = 1 / (1 + precision * _USUAL_RANGE**2)
        miss = precision * pull * (mean - _USUAL_ELASTICITY) ** 2
        return mean + pull * (_USUAL_ELASTICITY - mean), pull * _USUAL_RANGE**2, float(np.sum(np.log(pull) - miss) / 2)
    parent, scatter = parents[0], spreads[0] ** 2
    pull = 1 / (1 + precision * scatter)
    weight = precision * pull
    total = np.bincount(parent, weight).astype(np.float64)
    centre = rowwise.ratio(np.bincount(parent, weight * mean), total)
    own = float(np.sum(np.log(pull) - weight * (mean - centre[parent]) ** 2) / 2)
    above, variance, others = _posterior(centre, total, parents[1:], spreads[1:])
    return mean + pull * (above[parent] - mean), pull * scatter + pull**2 * variance[parent], own + others
