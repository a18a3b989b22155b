"""Which days sold out, by the books. A till records min(demand, stock), so those days' sales are right-censored.

A day sold out if about nothing was left at its close. "About" allows for the loss that nobody records, which leaves
the books with units that are not there. The next count shows how large that error really was.
References: Nahmias (1994), Demand estimation in lost sales inventory systems, Naval Research Logistics 41(6);
DeHoratius and Raman (2008), Inventory record inaccuracy: an empirical analysis, Management Science 54(4).
"""

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask
from xlinv.ordering.books.daily_sales import DailySales
from xlinv.ordering.books.movements import ShelfTerms
from xlinv.ordering.books.perpetual_inventory import Balances
from xlinv.ordering.instance import next_day

UNRECORDED_LOSS = 0.02
"""The share of what passes through a shelf that is stolen, dropped or eaten. Retail surveys find 1.5% to 2%."""
_MOST_LEFT = 0.15
"""The share of a usual day's sales that is no longer about nothing, however long ago the last count was."""
FAR_BEYOND = 0.5
"""Sales that exceed the books by this share of them show an unrecorded delivery, of which anything may be left."""
SLACK = 1e-6
"""Units. Absorbs the rounding error of sums."""


def sold_out_days(
    terms: ShelfTerms, balances: Balances, sales: DailySales, is_counted: Mask, has_receipt: Mask
) -> Mask:
    """By item and day, as are the masks: of the days with a count, and with a delivery, even one of nothing."""
    day, life = np.arange(is_counted.shape[1]), terms.life[:, None]
    left = balances.opening - sales.units
    is_far_beyond = -left > FAR_BEYOND * balances.opening + SLACK
    is_tracked = last_day(is_counted | has_receipt) > last_day(is_far_beyond)

    # A count's correction is taken to have built up evenly since the one before, or over the life of the goods.
    following = np.minimum(np.roll(next_day(is_counted), -1, axis=1), day.size - 1)
    builds_up = np.minimum(life - 1, following - last_day(is_counted))
    share = np.maximum(1 - (following - 1 - day) / np.maximum(builds_up, 1), 0) * (life > 1)
    # This morning's own is left for tomorrow, so that typing a count changes no forecast.
    correction = np.take_along_axis(balances.adjustment, following, axis=1) * share * (following < day.size - 1)
    remaining = balances.wasted + np.maximum(balances.closing + correction, 0)

    tolerance = np.minimum(
        UNRECORDED_LOSS * unchecked(sales.units, is_counted, life), _MOST_LEFT * sales.usual[:, None]
    )
    # Decay leaves the books with parts of a unit.
    tolerance = np.maximum(
        tolerance, np.minimum(0.5, _MOST_LEFT * sales.usual[:, None]) * (terms.survival < 1)[:, None]
    )
    # Where deliveries are not recorded at all, the books run dry while the shelf does not.
    is_credible = (left >= -tolerance - SLACK) | has_receipt.any(axis=1, keepdims=True)
    is_empty = is_tracked & is_credible & (remaining <= tolerance + SLACK)
    sold_out: Mask = (is_empty & sales.is_known & ~sales.is_closed) | sales.sold_out
    return sold_out


def unchecked(daily: Floats, is_counted: Mask, life: Index) -> Floats:
    """Through each day, the sum since the last count. An error in the books expires with the goods, too."""
    before = np.cumsum(daily, axis=1) - daily
    since = np.maximum(np.maximum(last_day(is_counted), np.arange(daily.shape[1]) + 1 - life), 0)
    total: Floats = before + daily - np.take_along_axis(before, since, axis=1)
    return total


def last_day(chosen: Mask) -> Index:
    """For each item and day, the last chosen day until then, or -1."""
    return np.maximum.accumulate(np.where(chosen, np.arange(chosen.shape[1]), -1), axis=1)
