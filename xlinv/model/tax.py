"""Prices that include a sales tax. Every price stays as it is on the shelf; only what it earns is without the tax."""

import numpy as np

from xlinv.model.arrays import Floats
from xlinv.model.figures import Figures


def net_share(figures: Figures) -> Floats:
    """The share of a price that the shop keeps: 1/(1 + tax rate) where prices include the tax, else 1."""
    if "prices_include_tax" not in figures:
        return figures.constant(1)
    return np.where(figures["prices_include_tax"] == 1, 1 / (1 + figures["tax_rate"]), 1)


def least_markup(figures: Figures) -> Floats:
    """The lowest price that `min_margin` allows, as a multiple of the unit cost; NaN for an item without one."""
    return 1 / (net_share(figures) * (1 - figures["min_margin"]))
