"""A period's demand from its mean and its dispersion, the variance over the mean: quantiles, and the upper tail.

Whole units are negative binomial, which is Poisson at a dispersion of 1. Goods sold by weight are gamma.
"""

import math
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from xlinv.demand.censoring import beyond
from xlinv.model.arrays import Floats, Mask

_LARGEST_SUMMED_MEAN = 30
_SHAPES = np.geomspace(1e-3, 100, 200)


def quantile(share: float, mean: Floats, dispersion: Floats, by_weight: Mask) -> Floats:
    """The least demand that is not exceeded with a chance of `share`. NaN where the mean is."""
    mean, dispersion, by_weight = np.broadcast_arrays(mean, dispersion, by_weight)
    found = np.where(mean == 0, 0, np.nan)
    summed = ~by_weight & (mean > 0) & (mean <= _LARGEST_SUMMED_MEAN)
    found[summed] = _summed_quantile(share, mean[summed], dispersion[summed])
    rest = (mean > 0) & ~summed
    mean, dispersion, whole = mean[rest], dispersion[rest], ~by_weight[rest]
    # Large counts are a gamma moved to have their first three moments.
    scale = dispersion - whole / 2
    shape = mean * dispersion / scale**2
    smooth = np.maximum(mean + scale * (_gamma_quantile(share, shape) - shape), 0)
    found[rest] = np.where(whole, np.round(smooth), smooth)
    return found


def _summed_quantile(share: float, mean: Floats, dispersion: Floats) -> Floats:
    extra = np.maximum(dispersion - 1, 1e-12)
    chance = np.exp(-mean * np.log1p(extra) / extra)
    missing, rows, found = share - chance, np.arange(mean.size), np.zeros(mean.size)
    units = 0
    while (short := missing > 0).any():
        rows, missing, chance, mean, extra = rows[short], missing[short], chance[short], mean[short], extra[short]
        chance *= (mean + units * extra) / ((1 + extra) * (units + 1))
        missing -= chance
        units += 1
        found[rows] = units
    return found


def _gamma_quantile(share: float, shape: Floats) -> Floats:
    """At a scale of 1. Large shapes follow Wilson and Hilferty: the cube root is normal."""
    root = 1 - 1 / (9 * shape) + NormalDist().inv_cdf(share) / (3 * np.sqrt(shape))
    small = np.interp(np.log(shape), np.log(_SHAPES), _gamma_roots(share))
    found: Floats = shape * np.where(shape < _SHAPES[-1], small, root) ** 3
    return found


@cache
def _gamma_roots(share: float) -> Floats:
    """For each of `_SHAPES`, the cube root of the quantile over the mean, by bisection on the gamma's power series."""
    low, high = np.zeros_like(_SHAPES), _SHAPES + 5 * np.sqrt(_SHAPES) + 5
    log_factorial = np.array([math.lgamma(shape + 1) for shape in _SHAPES])
    divisors = _SHAPES + np.arange(1, 150)[:, None]
    for _ in range(40):
        x = (low + high) / 2
        below = np.exp(_SHAPES * np.log(x) - x - log_factorial) * (1 + np.cumprod(x / divisors, axis=0).sum(axis=0))
        low, high = np.where(below < share, x, low), np.where(below < share, high, x)
    return np.cbrt(low / _SHAPES)


class Tail(NamedTuple):
    """What a period that sold out says of its demand."""

    excess: Floats
    """The demand to be expected, given that it was at least the sales, less the mean."""
    square: Floats
    """The expected square of demand less the mean, short of the variance times the share of evidence that is lost."""
    evidence: Floats
    """What the period is worth, as a share of one that did not sell out."""
    surprise: Floats
    """Minus twice the logarithm of the chance of selling out."""


def upper_tail(sold: Floats, mean: Floats, dispersion: Floats, unit: Floats) -> Tail:
    """`unit` is the size of one unit of `sold`, or 0 for goods sold by weight."""
    is_counted = unit > 0
    size = np.where(is_counted, unit, 1).astype(np.float64)
    units = np.where(is_counted, np.maximum(np.rint(sold / size), 1), sold)
    excess, square = beyond(*np.broadcast_arrays(units, mean / size, dispersion / size, 1.0 * is_counted))
    excess, square = excess * size, square * size**2
    variance = mean * dispersion
    # For normal demand, the excess alone gives both the evidence and the surprise, to within a few percent.
    hazard = excess / np.sqrt(variance)
    evidence = hazard / (hazard + 0.46)
    return Tail(excess, square - (1 - evidence) * variance, evidence, hazard * (hazard + 0.9))
