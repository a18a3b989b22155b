"""The distribution of a period's demand D, from its mean m and its dispersion d = variance / m.

Whole units are negative binomial, which is Poisson at d = 1:

    P(0) = d^(-m / (d - 1)),    P(k + 1) / P(k) = (m + k (d - 1)) / (d (k + 1)).

Goods sold by weight are gamma, with shape m / d and scale d. Large counts are approximated by a gamma whose cube root
is normal (Wilson and Hilferty, 1931, "The distribution of chi-square"). SciPy's quantiles are 14 to 150 times slower
on the arrays of a whole shop, and serve as the tests' oracle.
"""

import math
from functools import cache, lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from xlinv.demand import rowwise
from xlinv.model.arrays import Column, Floats, Mask

_LARGEST_SUMMED_MEAN = 30  # Units. Above, the gamma's quantile is within one unit of the exact one.
_SHAPES = np.geomspace(1e-3, 100, 200)  # The gamma shapes whose quantiles are tabulated, as the cube root fails there.
_SCORES = np.linspace(-8, 8, 1601)  # The normal scores at which the inverse Mills ratio, φ(z) / Φ(z), is tabulated.
_MILLS = np.array([math.sqrt(2 / math.pi) * math.exp(-z * z / 2) / math.erfc(-z / 2**0.5) for z in _SCORES.tolist()])
_FEW = 6  # Units sold, up to which a tail is summed exactly.
_LEAST_SHAPE = 0.4  # Of a gamma. Below this, its cube root is no longer nearly normal.
_SUPPORTS = (16, 32, 64, 128, 256)  # Units up to which a sample's probabilities are summed; beyond, a gamma serves.
_LEAST_SMOOTH_SHAPE = 4  # Of a gamma, from which the cube root is good enough for a whole sample.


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


def _overdispersion(dispersion: Floats) -> Floats:
    """d - 1, kept just above 0, where the negative binomial's formulas give Poisson's."""
    return np.maximum(dispersion - 1, 1e-12)


def _chance_of_none(mean: Floats, overdispersion: Floats) -> Floats:
    return np.exp(-mean * np.log1p(overdispersion) / overdispersion)


def _next_ratio(units: Column | int, mean: Floats, overdispersion: Floats) -> Floats:
    """P(units + 1) / P(units)."""
    return (mean + units * overdispersion) / ((1 + overdispersion) * (units + 1))


def _summed_quantile(share: float, mean: Floats, dispersion: Floats) -> Floats:
    extra = _overdispersion(dispersion)
    chance = _chance_of_none(mean, extra)
    missing, rows, found = share - chance, np.arange(mean.size), np.zeros(mean.size)
    units = 0
    while (short := missing > 0).any():
        rows, missing, chance, mean, extra = rows[short], missing[short], chance[short], mean[short], extra[short]
        chance *= _next_ratio(units, mean, extra)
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
    excess, square = censored_moments(*np.broadcast_arrays(units, mean / size, dispersion / size, 1.0 * is_counted))
    excess, square = excess * size, square * size**2
    variance = mean * dispersion
    # For normal demand, the excess alone gives both the evidence and the surprise, to within a few percent.
    hazard = excess / np.sqrt(variance)
    evidence = hazard / (hazard + 0.46)
    return Tail(excess, square - (1 - evidence) * variance, evidence, hazard * (hazard + 0.9))


def censored_moments(sold: Floats, mean: Floats, dispersion: Floats, step: Floats) -> tuple[Floats, Floats]:
    """The mean of (D - mean), and of its square, given that D ≥ sold.

    D has the variance dispersion × mean, and moves in steps of 1, or of 0 if it is weighed.
    """
    is_few = (step == 1) & (sold <= _FEW)
    dispersion = np.where(is_few, np.maximum(dispersion, 1 + 1e-6), dispersion)
    step = np.minimum(step, dispersion)
    excess = _approximate_excess(sold, mean, dispersion, step)
    if is_few.any():
        excess[is_few] = _exact_excess(sold[is_few], mean[is_few], dispersion[is_few])
    excess = np.maximum(excess, sold - mean)
    square = dispersion * mean + excess * (sold - mean + dispersion - step)
    return excess, np.maximum(square, excess**2)


def _exact_excess(sold: Floats, mean: Floats, dispersion: Floats) -> Floats:
    """dispersion × sold × P(D = sold) / P(D ≥ sold)."""
    extra, units = _overdispersion(dispersion), np.arange(_FEW)[:, None]
    chance, tail = _chance_of_none(mean, extra), np.ones(sold.size)
    for is_below, ratio in zip(units < sold, np.where(units < sold, _next_ratio(units, mean, extra), 1), strict=True):
        tail -= chance * is_below
        chance *= ratio
    return rowwise.ratio(dispersion * sold * chance, np.where(tail > 1e-9, tail, 0))


def _approximate_excess(sold: Floats, mean: Floats, dispersion: Floats, step: Floats) -> Floats:
    """The slope of the tail's logarithm. The tail is that of F, whose cube root is nearly normal (Paulson)."""
    a, b = step / (9 * sold), np.minimum((dispersion - step) / mean, 1 / _LEAST_SHAPE) / 9
    root = np.cbrt(mean / sold)
    spread = b * root**2 + a
    score = ((1 - b) * root - (1 - a)) / np.sqrt(spread)
    slope = root / 3 * ((1 - b) * a + (1 - a) * b * root) / spread**1.5
    excess: Floats = dispersion * _inverse_mills(score) * slope
    return excess


def _inverse_mills(score: Floats) -> Floats:
    """As `np.interp`, but without its search, which an evenly spaced table does not need."""
    place = (np.clip(score, _SCORES[0], _SCORES[-1]) - _SCORES[0]) / (_SCORES[1] - _SCORES[0])
    below = np.fmin(place, _SCORES.size - 2).astype(np.intp)
    found: Floats = _MILLS[below] + (place - below) * (_MILLS[below + 1] - _MILLS[below])
    return found


def stratified_sample(mean: Floats, dispersion: Floats, is_counted: Mask, count: int) -> Column:
    """The middles of `count` equally likely slices of each demand: negative binomial if counted, else gamma."""
    found = np.empty((mean.size, count), dtype=np.float32)
    is_steady = (dispersion == 0) | (mean == 0)
    found[is_steady] = mean[is_steady, None]
    reach = mean + 5 * np.sqrt(mean * dispersion) + 8 * (dispersion - is_counted) + 2 * is_counted
    is_smooth = (mean >= _LEAST_SMOOTH_SHAPE * dispersion) & (reach > 64) & (count < 1000)  # to within one slice
    by_units = ~is_steady & is_counted & (reach <= _SUPPORTS[-1]) & ~is_smooth
    # A very skew demand is, in a unit of the right size, all but negative binomial.
    is_skew = ~is_steady & ~by_units & (mean < _LEAST_SMOOTH_SHAPE * dispersion)
    unit = np.where(is_skew, reach / _SUPPORTS[-1], 1)
    support = np.where(by_units, np.searchsorted(_SUPPORTS, reach), np.where(is_skew, len(_SUPPORTS) - 1, -1))
    for size in np.unique(support[support >= 0]):
        rows = np.flatnonzero(support == size)
        found[rows] = _negative_binomial_sample(
            mean[rows] / unit[rows], dispersion[rows] / unit[rows], _SUPPORTS[size], count
        )
    found[is_skew] *= unit[is_skew, None]
    smooth = ~is_steady & (support < 0)
    found[smooth] = _gamma_sample(mean[smooth], dispersion[smooth], is_counted[smooth], count)
    rounded = is_counted & ~by_units
    found[rounded] = np.rint(found[rounded])
    return found


def _negative_binomial_sample(mean: Floats, dispersion: Floats, support: int, count: int) -> Column:
    excess = _overdispersion(dispersion)[:, None]
    units = np.arange(support - 1)
    ratios = np.empty((mean.size, support))
    ratios[:, :1] = _chance_of_none(mean[:, None], excess)
    ratios[:, 1:] = _next_ratio(units, mean[:, None], excess)
    return discrete_sample(np.cumprod(ratios, axis=1), count)


def discrete_sample(chances: Column, count: int) -> Column:
    """A stratified sample from each row of probabilities of 0, 1, 2, …"""
    up_to = np.rint(np.cumsum(chances, axis=1) * count).astype(np.intp)
    up_to[:, -1] = count
    units = np.tile(np.arange(chances.shape[1], dtype=np.float32), len(chances))
    up_to[:, 1:] -= up_to[:, :-1].copy()
    return np.repeat(units, up_to.ravel()).reshape(-1, count)


def _gamma_sample(mean: Floats, dispersion: Floats, is_counted: Mask, count: int) -> Column:
    """By Wilson and Hilferty's cube, moved so that it has the negative binomial's skewness where that is meant."""
    sd = np.sqrt(mean * dispersion)
    sixth = ((2 * dispersion - is_counted) / sd / 6).astype(np.float32)[:, None]
    normal = normal_sample(count) - sixth
    step = sixth * normal
    standard = normal * (1 + step * (1 + step / 3))
    found: Column = np.maximum(mean.astype(np.float32)[:, None] + sd.astype(np.float32)[:, None] * standard, 0)
    return found


@lru_cache(maxsize=64)
def normal_sample(count: int) -> Column:
    inverse = NormalDist().inv_cdf
    return np.array([inverse((rank + 0.5) / count) for rank in range(count)], dtype=np.float32)
