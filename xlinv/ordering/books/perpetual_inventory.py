"""A perpetual inventory: the stock on each day, by age, from what came, what sold and what was thrown away.

    closing stock = max(opening stock + deliveries − sales, 0) − max(what expires or spoils, what was written off)

The shelf is the simulator's own, so customers choose and goods age by the same rules. A count replaces the books.
Reference: Silver, Pyke and Thomas (2017), Inventory and Production Management in Supply Chains, 4th edition.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xlinv.demand.rowwise import are_weighed, ever
from xlinv.model.arrays import Floats, Mask, take
from xlinv.ordering.books.daily_sales import DailySales
from xlinv.ordering.books.movements import ShelfTerms
from xlinv.ordering.instance import NO_EXPIRY, WEEK
from xlinv.ordering.simulation.inventory import AgedStock, Stock, by_span
from xlinv.ordering.stock import likely_lots


class Events(NamedTuple):
    """Days are columns of the books, whose last is the morning of the order."""

    receipts: Stock
    same_day: Stock
    """Orders that came on the day on which they were placed, and so perhaps after that morning's count."""
    counted_lots: Stock
    """The counted lots that have a date. Their `arrival` is the day of the count."""
    counted: Floats
    """By item and day: the total, or NaN."""
    written_off: Floats


class Balances(NamedTuple):
    """By item and day."""

    opening: Floats
    """After deliveries and any count."""
    adjustment: Floats
    """The count less the books, or 0."""
    wasted: Floats
    closing: Floats


def run_books(terms: ShelfTerms, events: Events, sales: DailySales) -> tuple[Balances, Stock]:
    """Each day's balances, and the lots on the last morning."""
    count, days = events.counted.shape
    balances, lots = np.zeros((len(Balances._fields), count, days)), []
    for rows, span in by_span(Stock.joined(events[:3]), np.where(terms.life < NO_EXPIRY, terms.life, 0)):
        shelf = AgedStock((rows.size, 1, 1), span, terms.survival[rows], np.float64)
        balances[:, rows] = _run(shelf, take(terms, rows), take(events, rows), take(sales, rows))
        left = shelf.lots()
        lots.append(left._replace(item=rows[left.item]))
    return Balances._make(balances), Stock.joined(lots)


def _run(shelf: AgedStock, terms: ShelfTerms, events: Events, sales: DailySales) -> Balances:
    (count, days), on_hand = events.counted.shape, shelf.on_hand[:, 0, 0]
    receipts, same_day, counted_lots = (_by_day(lots, days) for lots in events[:3])
    demand, oldest_first = np.where(sales.sold_out, np.inf, sales.units), _oldest_first(terms, sales)
    has_count, has_write_off = ever(~np.isnan(events.counted).T), ever(events.written_off.T > 0)
    has_receipts = np.bincount(events.receipts.item, minlength=count) > 0
    out = Balances._make(np.zeros((len(Balances._fields), count, days)))
    for day in range(days):
        shelf.shelve(receipts[day])
        late = same_day[day]
        if has_count[day]:
            counted = events.counted[:, day]
            # A count that is nearer to the books without that day's order was made before it came.
            is_late = (counted < on_hand + late.totals(count) / 2)[late.item]
            shelf.shelve(late.only(~is_late))
            late = late.only(is_late)
            out.adjustment[:, day] = np.nan_to_num(counted - on_hand)
            _take_count(shelf, terms, counted, counted_lots[day], sales.usual, has_receipts, days - 1 - day)
        shelf.shelve(late)
        out.opening[:, day] = on_hand
        if day < days - 1:
            expired = shelf.trade(demand[:, day, None, None], oldest_first[:, day, None, None])[1][:, 0, 0]
            out.wasted[:, day] = wasted = np.maximum(expired, events.written_off[:, day])
            if has_write_off[day]:
                shelf.discard((wasted - expired)[:, None, None])
            out.closing[:, day] = on_hand
    return out


def _take_count(
    shelf: AgedStock, terms: ShelfTerms, counted: Floats, dated: Stock, usual: Floats, has_receipts: Mask, ago: int
) -> None:
    """Dated lots replace the books. A bare total keeps their freshest units, and any surplus is given likely ages."""
    on_hand, with_date = shelf.on_hand[:, 0, 0], dated.totals(counted.size)
    kept = np.where(with_date > 0, 0, np.fmin(counted, on_hand))
    shelf.discard((on_hand - kept)[:, None, None])
    shelf.shelve(dated.only(dated.expiry >= shelf.day))
    surplus = np.fmax(counted - with_date - kept, 0)
    if surplus.any():
        weekday = (terms.today.astype(np.intp) - ago - 1) % WEEK
        size = usual * WEEK / np.maximum(terms.delivery_days.sum(axis=1), 1)
        is_older = has_receipts | (terms.lead == 0)
        lots = likely_lots(surplus, size, surplus % 1 == 0, terms.life, terms.delivery_days, weekday, is_older)
        shelf.shelve(lots._replace(expiry=lots.expiry + shelf.day))


def _oldest_first(terms: ShelfTerms, sales: DailySales) -> Floats:
    """The expected part of the sales. Whole units stay whole, as what rounding leaves is carried to the next day."""
    expected = sales.units * (1 - terms.freshest_first[:, None])
    whole = np.minimum(np.diff(np.rint(np.cumsum(expected, axis=1)), axis=1, prepend=0), sales.units)
    return np.where(are_weighed(sales.units)[:, None], expected, whole)


def _by_day(lots: Stock, days: int) -> list[Stock]:
    lots = lots.only(np.argsort(lots.arrival, kind="stable"))
    ends, none = np.searchsorted(lots.arrival, np.arange(days + 1)).tolist(), Stock.none()
    return [lots.only(slice(start, end)) if start < end else none for start, end in pairwise(ends)]
