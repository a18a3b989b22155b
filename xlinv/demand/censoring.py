"""What demand was, on average, in a period that sold out: negative binomial, or gamma for goods that are weighed."""

from math import erfc, exp, pi, sqrt

import numpy as np

from xlinv.demand import rowwise
from xlinv.model.arrays import Floats

_SCORES = np.linspace(-8, 8, 1601)
_MILLS = np.array([sqrt(2 / pi) * exp(-z * z / 2) / erfc(-z / sqrt(2)) for z in _SCORES.tolist()])
_FEW = 6
_LEAST_SHAPE = 0.4  # Below this, a cube root is no longer nearly normal.


def beyond(sold: Floats, mean: Floats, dispersion: Floats, step: Floats) -> tuple[Floats, Floats]:
    """The mean of (D - mean), and of its square, given that D ≥ sold.

    D has the variance dispersion × mean, and moves in steps of 1, or of 0 if it is weighed.
    """
    is_few = (step == 1) & (sold <= _FEW)
    dispersion = np.where(is_few, np.maximum(dispersion, 1 + 1e-6), dispersion)
    step = np.minimum(step, dispersion)
    excess = _approximate_excess(sold, mean, dispersion, step)
    excess[is_few] = _exact_excess(sold[is_few], mean[is_few], dispersion[is_few])
    excess = np.maximum(excess, sold - mean)
    square = dispersion * mean + excess * (sold - mean + dispersion - step)
    return excess, np.maximum(square, excess**2)


def _exact_excess(sold: Floats, mean: Floats, dispersion: Floats) -> Floats:
    """dispersion × sold × P(D = sold) / P(D ≥ sold)."""
    chance, tail = np.exp(-mean * np.log(dispersion) / (dispersion - 1)), np.ones(sold.size)
    for units in range(_FEW):
        is_below = units < sold
        tail -= chance * is_below
        chance *= np.where(is_below, (mean + units * (dispersion - 1)) / (dispersion * (units + 1)), 1)
    return rowwise.ratio(dispersion * sold * chance, np.where(tail > 1e-9, tail, 0))


def _approximate_excess(sold: Floats, mean: Floats, dispersion: Floats, step: Floats) -> Floats:
    """The slope of the tail's logarithm. The tail is that of F, whose cube root is nearly normal (Paulson)."""
    a, b = step / (9 * sold), np.minimum((dispersion - step) / mean, 1 / _LEAST_SHAPE) / 9
    root = np.cbrt(mean / sold)
    spread = b * root**2 + a
    score = ((1 - b) * root - (1 - a)) / np.sqrt(spread)
    slope = root / 3 * ((1 - b) * a + (1 - a) * b * root) / spread**1.5
    excess: Floats = dispersion * np.interp(score, _SCORES, _MILLS) * slope
    return excess
