"""What an order that overruled the advice earned more than the advice would have, by marginal analysis of the books.

The units by which the two differ are the last to sell. Those of a larger order sold as far as the shelf would have run
empty without them, and were lost as far as goods of their age were thrown away:

    gain = margin × units sold more − cost × units wasted more

Those that a smaller order lacked saved waste only as far as the shelf did not sell out. What a sell-out turned away is
not on record, so its mean is taken, with an exponential tail.
"""

import numpy as np

from xlinv.model.arrays import Floats, take
from xlinv.ordering.books.bookkeeping import Books, by_day
from xlinv.ordering.books.movements import Movement
from xlinv.ordering.instance import SHORT_LIFE, next_day

_TURNED_AWAY = 1.1
"""The mean demand beyond a sell-out, over the root of a day's sales: 0.8 standard deviations at a dispersion of 2."""


def hindsight_gains(books: Books, price: Floats, cost: Floats) -> Floats:
    """By item and day of delivery; NaN where the advice was followed, or the outcome is not yet known."""
    orders = take(books.rows, (books.rows.kind == Movement.ORDERED) & ~np.isnan(books.rows.advised))
    ordered = by_day(orders, orders.arrival_day, books.days)
    advised = by_day(orders._replace(quantity=orders.advised), orders.arrival_day, books.days)
    gains, today = np.full(advised.shape, np.nan), books.days.shape[1] - 1
    item, day = np.nonzero((np.abs(ordered - advised) > 0) & (books.delivered == ordered))
    extra, life = (ordered - advised)[item, day], books.terms.life[item]
    # The next delivery was ordered in the knowledge of this one, so it makes up for the difference.
    following = next_day(books.delivered > 0)[item, np.minimum(day + 1, today)]
    end, expiry = np.minimum(following, day + life), day + life - 1
    is_short = life <= SHORT_LIFE

    least_left, sold_out = np.full(item.size, np.inf), np.zeros(item.size, dtype=np.bool_)
    for ahead in range(int((end - day).max(initial=0))):
        at = item, np.minimum(np.minimum(day + ahead, end - 1), today)
        least_left = np.minimum(least_left, np.maximum(books.balances.opening[at] - books.sales.units[at], 0))
        sold_out |= books.sold_out[at]
    expired = books.balances.wasted[item, np.minimum(expiry, today)] * is_short
    beyond = _TURNED_AWAY * np.sqrt(books.sales.usual[item]) + 1e-9
    missed = sold_out * beyond * -np.expm1(-np.abs(extra) / beyond)
    sold_more = np.where(extra > 0, np.maximum(extra - least_left, 0), -missed)
    unsold = extra - sold_more
    # Without a leftover at its date, more of the lot would have sold later, in place of the next delivery's.
    wasted_more = np.where(extra > 0, np.minimum(unsold, expired), unsold * ((expired > 0) | (end > expiry)))
    is_known = np.where(is_short, expiry < today, end <= today)
    gains[item, day] = np.where(is_known, (price - cost)[item] * sold_more - cost[item] * wasted_more, np.nan)
    return gains
