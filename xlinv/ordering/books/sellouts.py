"""Which days sold out, by the books. A till records min(demand, stock), so those days' sales are right-censored.

A day sold out if about nothing was left at its close. Loss that nobody records leaves the books with units that are
not there. So "about" allows for a few, in a store whose days end with a few far more often than with a few more. The
next count shows how large the error really was.
References: Nahmias (1994), Demand estimation in lost sales inventory systems, Naval Research Logistics 41(6);
DeHoratius and Raman (2008), Inventory record inaccuracy: an empirical analysis, Management Science 54(4).
"""

import numpy as np

from xlinv.demand.rowwise import are_weighed, count
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.grouping import group_total
from xlinv.ordering.books.daily_sales import DailySales
from xlinv.ordering.books.movements import ShelfTerms
from xlinv.ordering.books.perpetual_inventory import Balances
from xlinv.ordering.instance import next_day

UNRECORDED_LOSS = 0.02
"""The share of what passes through a shelf that is stolen, dropped or eaten. Retail surveys find 1.5% to 2%."""
_MOST_LEFT = 0.15
"""The share of a usual day's sales that is no longer about nothing, however long ago the last count was."""
_PILE_UP = 2.0
"""With so many times as many days that end with a few as with a few more, most of the former sold out."""
_FIRM_DAYS = 2
"""So many days beyond that are firm evidence."""
FAR_BEYOND = 0.5
"""Sales that exceed the books by this share of them show an unrecorded delivery, of which anything may be left."""
SLACK = 1e-6
"""Units. Absorbs the rounding error of sums."""


def sold_out_days(
    terms: ShelfTerms, balances: Balances, sales: DailySales, is_counted: Mask, has_receipt: Mask, store: Index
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

    is_clear = is_tracked & sales.is_known & ~sales.is_closed
    lost, most = UNRECORDED_LOSS * unchecked(sales.units, is_counted, life), _MOST_LEFT * sales.usual[:, None]
    tolerance = np.zeros_like(lost)
    # Loss comes by chance, so a day's may well be a standard deviation more. That takes firmer evidence.
    for few, least_days in ((np.minimum(lost, most), 0), (np.minimum(lost + np.sqrt(lost), most), _FIRM_DAYS)):
        few = np.where(are_weighed(sales.units)[:, None], few, np.floor(few))
        piles_up = _excess_days(np.where(is_clear, remaining, np.nan), few, store) > least_days
        tolerance = np.where(piles_up[:, None], few, tolerance)
    # Decay leaves the books with parts of a unit.
    least = np.minimum(0.5, _MOST_LEFT * sales.usual) * (terms.survival < 1)
    tolerance = np.maximum(tolerance, least[:, None])
    # Where deliveries are not recorded at all, the books run dry while the shelf does not.
    is_credible = (left >= -tolerance - SLACK) | has_receipt.any(axis=1, keepdims=True)
    sold_out: Mask = (is_clear & is_credible & (remaining <= tolerance + SLACK)) | sales.sold_out
    return sold_out


def _excess_days(remaining: Floats, few: Floats, store: Index) -> Floats:
    """By item: how far the days that end with a few outnumber those with a few more, in it and in its store's mean."""
    near, far = (count((remaining > at * few + SLACK) & (remaining <= (at + 1) * few + SLACK)) for at in (0, 1))
    excess = near - _PILE_UP * far
    found: Floats = excess + group_total(store, excess) / group_total(store, np.ones(store.size))
    return found


def unchecked(daily: Floats, is_counted: Mask, life: Index) -> Floats:
    """Through each day, the sum since the last count. An error in the books expires with the goods, too."""
    before = np.cumsum(daily, axis=1) - daily
    since = np.maximum(np.maximum(last_day(is_counted), np.arange(daily.shape[1]) + 1 - life), 0)
    total: Floats = before + daily - np.take_along_axis(before, since, axis=1)
    return total


def last_day(chosen: Mask) -> Index:
    """For each item and day, the last chosen day until then, or -1."""
    return np.maximum.accumulate(np.where(chosen, np.arange(chosen.shape[1]), -1), axis=1)
