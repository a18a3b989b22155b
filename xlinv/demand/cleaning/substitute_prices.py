"""The prices of each item's rivals, as one index: R = Π (Pj / P0j)^wj over the others of its category."""

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.aggregation import coded
from xlinv.demand.cleaning.regular_price import prices_of
from xlinv.demand.panel import SalesPanel
from xlinv.model.arrays import Column, Floats


def rival_prices(panel: SalesPanel, category: Column) -> Floats:
    """log R, with weights by revenue over the history. NaN for an item that has no rival with a price."""
    prices = prices_of(panel)
    revenue = np.nansum(panel.units * panel.price, axis=1) * (category != "")
    weighted = revenue[:, None] * prices.log_ratio
    names, group = coded(np.array([str(name).casefold() for name in category], dtype=object))
    sums = np.zeros((names.size, panel.days.size))
    np.add.at(sums, group, weighted)
    has_rival = (np.bincount(group, revenue > 0)[group] > (revenue > 0)) & (category != "")
    others = np.where(has_rival, np.bincount(group, revenue)[group] - revenue, 0.0)
    return rowwise.ratio(sums[group] - weighted, others[:, None], np.nan)
