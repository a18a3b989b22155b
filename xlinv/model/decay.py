"""Stock that spoils at a constant rate while it is sold (eqs. 3 and 4)."""

import numpy as np

from xlinv.model.arrays import Floats

# Below this θT, four terms of the series are exact to rounding, while the closed form starts to cancel.
_SERIES_BELOW = 2e-3


def decay_factors(x: Floats) -> tuple[Floats, Floats]:
    """f1 = (eˣ - 1)/x and f2 = (eˣ - 1 - x)/x², at x = θT."""
    small = (x.real < _SERIES_BELOW).nonzero()
    if small[0].size:
        large, x_small = x.copy(), x[small]
        large[small] = 1
        f2 = (np.expm1(large) - large) / (large * large)
        f2[small] = 1 / 2 + x_small * (1 / 6 + x_small * (1 / 24 + x_small / 120))
    else:
        f2 = (np.expm1(x) - x) / (x * x)
    return 1 + x * f2, f2


def stock_to_last(time: Floats, deterioration_rate: Floats) -> Floats:
    """The stock that lasts for `time`, per unit of yearly demand: (e^θt - 1)/θ."""
    return np.where(deterioration_rate == 0, time, np.expm1(deterioration_rate * time) / deterioration_rate)


def time_to_sell(stock: Floats, deterioration_rate: Floats) -> Floats:
    """How long `stock`, per unit of yearly demand, lasts: the inverse of `stock_to_last`."""
    return np.where(deterioration_rate == 0, stock, np.log1p(deterioration_rate * stock) / deterioration_rate)
