"""Which periods without a sale are chance, and so count, and which mean that the item or the shop was not there."""

from typing import NamedTuple

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.panel import StoreTotals
from xlinv.model.arrays import Floats, Index, Mask

_ALL_BUT_IMPOSSIBLE = 1e-4  # A slow mover has a hundred runs in a year, and each could be the unlucky one.
_UNLIKELY = 0.01  # A chance, for what is tested only once for each item.
_NEIGHBOURS = 20  # Sales either side of a run without any, whose gaps it is compared with.
_BUSY_SHOP = 4  # Items sold in a period. By chance, such a shop sells nothing once in fifty.
# Buyers who come at random, and so leave a period empty now and then, make the others scatter by 0.42 or more in logs.
_EVEN_SALES = 0.35
_EVEN_ZEROS = 0.4  # The share of empty periods up to which such even sales still show that the item was away.
_MANY_UNITS = 8  # In a period. Counts that stay above this are never 0 by chance.
_RARE_ZEROS = 0.02  # The share of empty periods up to which they are absences for any item that sells many units.
_FEW_ZEROS = 0.15  # The same, where the sales don't look like those of a few buyers.
_ONE_BUYER = 1.15  # Times a buyer's average purchase: a period below this had a single buyer.
_FEWEST_SALES = 4  # Periods with a sale, without which an item's gaps tell nothing.
_RECENT_WEEKS = 8  # Over which closed weekdays are looked for.


class Absences(NamedTuple):
    before_first: Mask
    between: Mask
    after_last: Mask
    """Only where chance is an unlikely reason."""


def absences(sold: Floats, is_open: Mask, weekday: Index | None) -> Absences:
    """The open periods in which each item was not on offer."""
    sells = is_open & (sold > 0)
    periods = np.arange(sold.shape[1])
    before = periods < np.where(sells.any(axis=1), sells.argmax(axis=1), periods.size)[:, None]
    after = (periods > rowwise.last_true(sells)[:, None]) & ~before
    could_sell = is_open & ~before
    if weekday is not None:
        could_sell &= ~_never_sold_on(sells, could_sell & ~after, weekday)[:, weekday]
    in_run = _in_long_runs(sells, could_sell)
    on_offer = could_sell & ~in_run
    is_absent = is_open & ~sells & (in_run | (on_offer & _never_sells_nothing(sold, sells, on_offer)[:, None]))
    has_ended = rowwise.ever(is_absent & after)[:, None]
    return Absences(is_open & before, is_absent & ~before & ~after, is_open & after & has_ended)


def closed_periods(shop: StoreTotals, past: int, weekday: Index | None) -> Mask:
    """Those in which nothing at all sold, unless the shop is so quiet that this happens by chance."""
    units = shop.units[None, :past]
    sells = units > 0
    is_empty: Mask = ~sells[0]
    if not sells.any():
        return ~is_empty
    if shop.items_sold[:past][sells[0]].mean() >= _BUSY_SHOP:
        return is_empty
    is_open = np.ones_like(sells)
    if shop.lists_zeros[:past].any():
        is_open &= shop.has_rows[:past]
    if weekday is not None:
        is_open &= ~_never_sold_on(sells, is_open, weekday)[:, weekday]
    found = absences(units, is_open, None)
    # A lone item that stops selling has been delisted, while several that stop together are a shop that shut.
    is_shut = found.between | (found.after_last & (shop.items_sold[:past].max() > 1))
    closed: Mask = (~is_open | is_shut)[0]
    return closed


def always_closed(closed: Mask, weekday: Index) -> Mask:
    """By item, the weekdays that were closed each time in the last weeks, and twice or more."""
    open_periods = np.flatnonzero(~closed.all(axis=0))
    end = open_periods[-1] + 1 if open_periods.size else 0
    recent = slice(max(0, end - 7 * _RECENT_WEEKS), end)
    is_weekday = weekday[recent, None] == np.arange(7)
    times = is_weekday.sum(axis=0)
    found: Mask = (closed[:, recent] @ (1.0 * is_weekday) == times) & (times >= 2)
    return found


def _never_sold_on(sells: Mask, on_offer: Mask, weekday: Index) -> Mask:
    """By item, the weekdays without any sale, where the other weekdays make that unlikely."""
    is_weekday = 1.0 * (weekday[:, None] == np.arange(7))
    sales, times = sells @ is_weekday, on_offer @ is_weekday
    empty = 1 - sales.sum(axis=1) / ((times * (sales > 0)).sum(axis=1) + 1)
    never: Mask = (sales == 0) & (times >= 2) & (empty[:, None] ** times < _UNLIKELY)
    return never


def _in_long_runs(sells: Mask, could_sell: Mask) -> Mask:
    """The runs without a sale that are far too long for the gaps between the neighbouring sales.

    With an even prior for the chance of an empty period, and z of them around k neighbouring sales, n more in a row
    have the chance (z + n)! (z + k + 1)! / (z! (z + k + n + 1)!). It asks only whether anything sold, so it serves
    for goods that are counted, weighed or sold by the case.
    """
    size = sells.shape[1]
    sale = np.flatnonzero(sells)
    marks = np.zeros(sells.size + 1, dtype=np.int8)
    if sale.size:
        ends = np.cumsum(sells.sum(axis=1))
        clock = np.cumsum(could_sell.ravel())
        following = np.append(sale[1:], 0)
        last = np.unique(ends[ends > 0]) - 1
        following[last] = (sale[last] // size + 1) * size
        run = clock[following - 1] - clock[sale]
        tested = np.flatnonzero(run > 1)
        item = sale[tested] // size
        is_last = tested == ends[item] - 1
        low = np.maximum(tested - _NEIGHBOURS, np.append(0, ends)[item])
        high = np.minimum(tested + _NEIGHBOURS + 1, ends[item] - 1)
        log_factorial = np.append(0, np.cumsum(np.log(np.arange(1, size + 2 * _NEIGHBOURS + 3))))
        length, sales = run[tested], high - low - ~is_last
        at_the_end = np.where(sales < _FEWEST_SALES, _UNLIKELY, _UNLIKELY / 10)
        for _ in range(2):  # One long run hides another, until it is taken out.
            empties = np.append(0, np.cumsum(run))
            zeros = empties[high] - empties[low] - np.where(is_last, 0, run[tested])
            log_chance = log_factorial[zeros + length] - log_factorial[zeros + length + sales + 1]
            log_chance += log_factorial[zeros + sales + 1] - log_factorial[zeros]
            is_long = log_chance < np.log(np.where(is_last, at_the_end, _ALL_BUT_IMPOSSIBLE))
            run[tested[is_long]] = 0
        marks[sale[tested[is_long]] + 1] = 1
        marks[following[tested[is_long]]] = -1
    return np.cumsum(marks[:-1], dtype=np.int8).reshape(sells.shape) > 0


def _never_sells_nothing(sold: Floats, sells: Mask, on_offer: Mask) -> Mask:
    """The items whose sales stay so far from zero that even one empty period is no chance."""
    sales = sells.sum(axis=1)
    logs = np.log(np.where(sells, sold, 1.0))
    centre = rowwise.ratio(logs.sum(axis=1), sales)
    scatter = np.sqrt(np.maximum(rowwise.ratio(rowwise.dot(logs, logs), sales) - centre**2, 0))
    empty = 1 - rowwise.ratio(sales, on_offer.sum(axis=1))
    is_many = centre - 2 * scatter >= np.log(_MANY_UNITS)
    is_even = (scatter < _EVEN_SALES) & (empty < _EVEN_ZEROS) & (is_many | (sales >= 5 * _FEWEST_SALES))
    is_even &= (centre >= np.log(_MANY_UNITS / 2)) | ~rowwise.are_whole(sold)
    # Many units may be the grams of a few buyers. Then periods with one buyer are commoner than those with none.
    buyers = -np.log(np.clip(empty, _RARE_ZEROS, _FEW_ZEROS))
    of_one = rowwise.mean(logs < (centre + np.log(_ONE_BUYER / buyers))[:, None], sells)
    is_rare = (empty <= _RARE_ZEROS) | ((empty <= _FEW_ZEROS) & (of_one < empty))
    found: Mask = (sales >= _FEWEST_SALES) & (is_even | (is_many & is_rare))
    return found
