"""Which items are fitted in logarithms. The others get the Poisson regression."""

from collections.abc import Mapping

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.elasticity.result import ItemFit
from xlinv.demand.history import History
from xlinv.demand.panel import SalesPanel
from xlinv.model.arrays import Mask

# Units in a period. The logarithm of a smaller count overstates the elasticity by about 1/(2 × units).
_SPARSE, _DAILY_SPARSE = 10, 20
_SHORT = 28  # Periods. Fewer can't show a level, and their noise outweighs that bias.


def is_sparse(panel: SalesPanel, units: float = _SPARSE) -> Mask:
    sells = panel.units > 0
    is_small = rowwise.are_whole(panel.units) & (rowwise.mean(panel.units, sells) < units)
    return is_small & ~_is_short(panel)


def suits_logarithms(panel: SalesPanel) -> Mask:
    """The items that have prices, and no period whose demand is small, 0 or unseen."""
    return rowwise.ever(panel.price > 0) & ~rowwise.ever((panel.units == 0) | panel.sold_out) & ~is_sparse(panel)


def is_plain_daily(history: History, panel: SalesPanel, counts: Mapping[int, ItemFit]) -> Mask:
    """The items whose daily rows have nothing that only the Poisson regression allows for, as `counts` shows."""
    is_plain = np.zeros(panel.count, dtype=np.bool_)
    for at, (finding, is_short) in enumerate(zip(map(counts.get, range(panel.count)), _is_short(panel), strict=True)):
        is_plain[at] = finding is not None and finding.is_even and (is_short or not finding.held)
    if panel.is_averaged is not None:
        is_plain &= ~panel.is_averaged
    if panel.shelf_price is not None:
        is_plain &= ~rowwise.ever(panel.shelf_price > panel.price)
    if is_plain.any():
        is_plain &= np.bincount(history.item, history.quantity <= 0, history.count) == 0
        is_plain &= ~is_sparse(panel, _DAILY_SPARSE)
    return is_plain


def _is_short(panel: SalesPanel) -> Mask:
    short: Mask = (~np.isnan(panel.units)).sum(axis=1) < _SHORT
    return short
