"""What demand was, on average, in a period that sold out: negative binomial, or gamma for goods that are weighed."""

from math import erfc, exp, pi, sqrt

import numpy as np

from xlinv.model.arrays import Floats

_SCORES = np.linspace(-8, 8, 1601)
_MILLS = np.array([sqrt(2 / pi) * exp(-z * z / 2) / erfc(-z / sqrt(2)) for z in _SCORES.tolist()])
_LEAST_SHAPE = 0.4  # Below this, a cube root is no longer nearly normal.


def beyond(sold: Floats, mean: Floats, dispersion: Floats, step: Floats) -> tuple[Floats, Floats]:
    """The mean of (D - mean), and of its square, given that D ≥ sold.

    D has the variance dispersion × mean, and moves in steps of 1, or of 0 if it is weighed. Its tail is that of an F
    distribution, whose cube root is nearly normal (Paulson), and the first moment is the slope of the tail's logarithm.
    """
    step = np.minimum(step, dispersion)
    a, b = step / (9 * sold), np.minimum((dispersion - step) / mean, 1 / _LEAST_SHAPE) / 9
    root = np.cbrt(mean / sold)
    spread = b * root**2 + a
    score = ((1 - b) * root - (1 - a)) / np.sqrt(spread)
    slope = root / 3 * ((1 - b) * a + (1 - a) * b * root) / spread**1.5
    excess = np.maximum(dispersion * np.interp(score, _SCORES, _MILLS) * slope, sold - mean)
    square = dispersion * mean + excess * (sold - mean + dispersion - step)
    return excess, np.maximum(square, excess**2)
