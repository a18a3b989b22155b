"""Which items are fitted in logarithms. The others get the Poisson regression."""

from collections.abc import Mapping

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.elasticity.result import Finding
from xlinv.demand.history import History
from xlinv.demand.panel import Series
from xlinv.model.arrays import Mask

# Units in a period. The logarithm of a smaller count overstates the elasticity by about 1/(2 × units).
_SPARSE, _DAILY_SPARSE = 10, 20
_SHORT = 28  # Periods. Fewer can't show a level, and their noise outweighs that bias.


def is_sparse(series: Series, units: float = _SPARSE) -> Mask:
    sells = series.units > 0
    is_small = rowwise.are_whole(series.units) & (rowwise.mean(series.units, sells) < units)
    return is_small & ~_is_short(series)


def suits_logarithms(series: Series) -> Mask:
    """The items that have prices, and no period whose demand is small, 0 or unseen."""
    return rowwise.ever(series.price > 0) & ~rowwise.ever((series.units == 0) | series.sold_out) & ~is_sparse(series)


def is_plain_daily(history: History, series: Series, counts: Mapping[int, Finding]) -> Mask:
    """The items whose daily rows have nothing that only the Poisson regression allows for, as `counts` shows."""
    is_plain = np.zeros(series.count, dtype=np.bool_)
    for at, (finding, is_short) in enumerate(zip(map(counts.get, range(series.count)), _is_short(series), strict=True)):
        is_plain[at] = finding is not None and finding.is_even and (is_short or not finding.held)
    if series.is_averaged is not None:
        is_plain &= ~series.is_averaged
    if series.shelf_price is not None:
        is_plain &= ~rowwise.ever(series.shelf_price > series.price)
    if is_plain.any():
        is_plain &= np.bincount(history.item, history.quantity <= 0, history.count) == 0
        is_plain &= ~is_sparse(series, _DAILY_SPARSE)
    return is_plain


def _is_short(series: Series) -> Mask:
    short: Mask = (~np.isnan(series.units)).sum(axis=1) < _SHORT
    return short
