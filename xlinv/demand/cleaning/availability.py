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
_WEEKS_RUNNING = 3  # A weekday that was closed so often is a closing day. Holidays often close one twice running.
_NEAR_DAYS = 3  # Either way. A closed day with no trade so near is part of a longer closure.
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
    """By store, those in which nothing at all sold, unless it is so quiet that this happens by chance."""
    units, items_sold = shop.units[:, :past], shop.items_sold[:, :past]
    sells = units > 0
    closed: Mask = ~sells & rowwise.ever(sells)[:, None]
    quiet = np.flatnonzero(rowwise.ever(sells) & (rowwise.mean(items_sold, sells) < _BUSY_SHOP))
    if quiet.size:
        is_open = shop.has_rows[quiet, :past] | ~rowwise.ever(shop.lists_zeros[quiet, :past])[:, None]
        if weekday is not None:
            is_open &= ~_idle_weekdays(sells[quiet], is_open, weekday)
        found = absences(units[quiet], is_open, None)
        # A lone item that stops selling has been delisted, while several that stop together are a shop that shut.
        closed[quiet] = ~is_open | found.between | (found.after_last & (items_sold[quiet].max(axis=1) > 1)[:, None])
    return closed


def _idle_weekdays(sells: Mask, is_open: Mask, weekday: Index) -> Mask:
    """The days without a sale on a weekday that has had none, only a stray one, or none of late, beyond chance."""
    is_weekday = 1.0 * (weekday[:, None] == np.arange(7))
    trades = is_open & (np.arange(weekday.size) <= rowwise.last_true(sells)[:, None])
    since_last = np.zeros_like(sells)
    for day in range(min(7, weekday.size)):
        since_last[:, day::7] = np.cumsum(sells[:, day::7][:, ::-1], axis=1)[:, ::-1] == 0
    sales, times, run = sells @ is_weekday, trades @ is_weekday, (since_last & trades) @ is_weekday
    # The chance of an empty day on the other weekdays that have a sale.
    on_sale = times * (sales > 0)
    others = 1 - (sales.sum(axis=1, keepdims=True) - sales) / (on_sale.sum(axis=1, keepdims=True) - on_sale + 1)
    has_stopped = (run >= _WEEKS_RUNNING) & (np.maximum(others, 1 - sales / (times - run + 1)) ** run < _UNLIKELY / 10)
    is_stray = (sales == 1) & (times > _WEEKS_RUNNING) & (times * others ** np.maximum(times - 1, 0) < _UNLIKELY / 10)
    is_idle = _never_sold_on(sells, is_open, weekday) | is_stray
    found: Mask = ~sells & (is_idle[:, weekday] | (has_stopped[:, weekday] & since_last))
    return found


def always_closed(closed: Mask, is_one_off: Mask, weekday: Index, store: Index) -> Mask:
    """By item, the weekdays that were closed in the last weeks: each time, all but once, or several times running.

    `is_one_off` marks the days whose closure says nothing of their weekday, such as holidays.
    """
    trades, periods = ~rowwise.all_by(store, closed), np.arange(weekday.size)
    last = rowwise.last_true(trades)[:, None]
    recent = np.maximum(last - 7 * _RECENT_WEEKS + 1, 0) + np.arange(min(7 * _RECENT_WEEKS, weekday.size))
    # A closure for the holidays covers every weekday, so only a day near one of trade counts.
    is_near = (rowwise.moving_sum(rowwise.sum_by(store, ~closed), _NEAR_DAYS) > 0)[store]
    is_closed, counts = (np.take_along_axis(days, recent, axis=1) for days in (closed, is_near & ~is_one_off))
    due, opened, shut, running = np.zeros((4, len(closed), 7))
    for day in range(7):
        is_due = (weekday[recent] == day) & (recent <= last)
        is_open, is_shut = is_due & ~is_closed, is_due & is_closed & counts
        since = is_shut & (periods[: recent.shape[1]] > rowwise.last_true(is_open)[:, None])
        due[:, day], opened[:, day], shut[:, day], running[:, day] = map(
            rowwise.count, (is_due, is_open, is_shut, since)
        )
    run = np.where(opened == 1, shut, running)
    # A stall that opens when it can misses any weekday now and then.
    is_usual = (run < _WEEKS_RUNNING) & (opened > 0)
    chance = rowwise.ratio((shut * is_usual).sum(axis=1), (due * is_usual).sum(axis=1))[:, None] ** run
    found: Mask = np.where(opened == 0, due >= 2, (run >= _WEEKS_RUNNING) & (chance < _UNLIKELY / 10))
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
    found, rows = np.zeros_like(sells), np.flatnonzero(rowwise.count(could_sell & ~sells) > 0)
    sells, could_sell, size = sells[rows], could_sell[rows], sells.shape[1]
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
    found[rows] = np.cumsum(marks[:-1], dtype=np.int8).reshape(sells.shape) > 0
    return found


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
