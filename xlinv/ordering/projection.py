"""What to expect of today's order, by simulation: how long it lasts, its stockout probability, and what expires."""

from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Index, take
from xlinv.model.memo import memoized_by_item
from xlinv.ordering.instance import SHORT_LIFE, WEEK, InventoryInstance, blocks, next_day
from xlinv.ordering.policy.order_up_to import Rule, Schedule, simulate_rule
from xlinv.ordering.policy.safety_stock_search import days_between_orders
from xlinv.ordering.simulation.demand_paths import coming_days
from xlinv.ordering.simulation.inventory import Stock

_FURTHEST = 1024
"""Days. A lot that expires later is not followed."""
_PATHS = 251
"""Demand paths for each item; a prime, as a lattice rule needs."""
_PATHS_FOR_MONTHS = 61
"""Fewer, to bound the time, where the paths are longer than `_MONTH` days."""
_MONTH = 32
_FIRST_SHARE = 0.1
"""Stock is said to start expiring on the day by which this share of all that will expire has."""


class Projection(NamedTuple):
    """By item. Days count from today."""

    next_delivery: Index
    """The first that an order after today's can make."""
    last_day: Index
    demand: Floats
    sellout_chance: Floats
    sales: Floats
    """Of that demand, the units expected to sell."""
    sellout_share: Floats
    """The share of the open days from the delivery on that sell out."""
    waste: Floats
    """Of today's order, the units expected to expire or spoil."""
    expiring: Floats
    """Of this morning's stock, the units expected to expire."""
    expiring_from: Index
    """The first day on which some of them do."""


@memoized_by_item
def project(
    instance: InventoryInstance, rule: Rule, stock: Stock, orders: Floats, stock_at_delivery: Floats
) -> Projection:
    next_delivery, end, demand = _cover(instance, rule, orders, stock_at_delivery)
    on_shelf = stock.only(stock.arrival == 0)
    on_hand = on_shelf.totals(instance.size)
    last_expiry = _last_at_risk(instance, on_shelf, on_hand)
    placed = np.flatnonzero(orders)
    lot = Stock(placed, orders[placed], instance.lead[placed], (instance.lead + instance.life - 1)[placed])
    order_expiry = _last_at_risk(instance, lot, orders + stock_at_delivery)

    is_short = instance.life <= SHORT_LIFE
    # Lengths are powers of two, or the same for all items of one life and lead time, so that many run together.
    days = 2 ** np.ceil(np.log2(np.maximum(end, np.maximum(last_expiry, order_expiry * ~is_short) + 1)))
    days = np.maximum(days.astype(np.intp), order_expiry + 1)
    paths = np.where(days > _MONTH, _PATHS_FOR_MONTHS, _PATHS)
    found = Projection._make([next_delivery, end - 1, demand, *np.zeros((5, instance.size)), np.zeros_like(end)])
    for rows in blocks(instance, paths * (1 + days // 64), days):
        part = take(instance, rows)
        schedule = Schedule(part, take(rule, rows), stock.take(rows), int(days[rows[0]]))
        demand_paths = coming_days(part, schedule.days, int(paths[rows[0]]))
        sells_out = np.zeros(demand_paths.demand.shape[1:], dtype=np.bool_)
        todays, survival = on_hand[rows, None, None], part.survival[:, None, None]
        daily = np.zeros((5, schedule.days, rows.size))
        for number, day in enumerate(simulate_rule(schedule, take(rule, rows), demand_paths, orders[rows, None])):
            is_missed = day.sold < day.demand * (1 - 1e-3 * (part.dispersion == 0)[:, None, None])
            sells_out |= is_missed & (number >= schedule.lead) & (number < end[rows, None, None])
            # Today's units are the oldest, so they are the first to be taken from that end, and to expire.
            todays = np.clip(todays - demand_paths.oldest_first[number], 0, day.held + day.wasted)
            expired = np.clip(day.wasted + day.held - day.held / survival, 0, todays)
            todays = (todays - expired) * survival
            daily[:, number] = [each.mean(axis=(1, 2)) for each in (is_missed, day.sold, day.wasted, day.held, expired)]
        found.sellout_chance[rows] = sells_out.mean(axis=(1, 2))
        missed, sold, wasted, held, expiring = daily
        numbers = np.arange(schedule.days)[:, None]
        is_open = (numbers >= schedule.lead) & (schedule.means[:, : schedule.days].T > 0)
        is_covered, spoiled = is_open & (numbers < end[rows]), held / part.survival - held
        found.sales[rows] = (sold * is_covered).sum(axis=0)
        found.sellout_share[rows] = (missed * is_open).sum(axis=0) / np.maximum(is_open.sum(axis=0), 1)
        found.waste[rows] = ((wasted - spoiled) * (numbers == order_expiry[rows]) + spoiled * is_covered).sum(axis=0)
        expiring *= numbers <= last_expiry[rows]
        found.expiring[rows] = expiring.sum(axis=0).round(3)
        found.expiring_from[rows] = (expiring.cumsum(axis=0) > _FIRST_SHARE * found.expiring[rows]).argmax(axis=0)
    return found._replace(waste=np.clip(found.waste, 0, orders).round(3))


def _last_at_risk(instance: InventoryInstance, lots: Stock, ahead: Floats) -> Index:
    """By item, the last day of the lots that have to be followed to their end, or -1.

    One need not be where those who take the oldest unit are sure to clear all the units `ahead` in good time.
    """
    clearing = (instance.level * (1 - instance.freshest_first))[lots.item] * (lots.expiry - lots.arrival) / 2
    is_at_risk = clearing - 4 * np.sqrt(instance.dispersion[lots.item] * clearing) < ahead[lots.item]
    at_risk, last = lots.only(is_at_risk & (lots.expiry < _FURTHEST)), np.full(instance.size, -1)
    np.maximum.at(last, at_risk.item, at_risk.expiry)
    return last


def _cover(instance: InventoryInstance, rule: Rule, orders: Floats, left: Floats) -> tuple[Index, Index, Floats]:
    """An order covers the days until the next delivery, or more of them where it was made large on purpose."""
    between = days_between_orders(instance, rule)
    following, end = np.zeros((2, instance.size), dtype=np.intp)
    demand = np.zeros(instance.size)
    for rows in blocks(instance, 32):
        part, lead, each = take(instance, rows), int(instance.lead[rows[0]]), np.arange(rows.size)
        days = lead + int(between[rows].max()) + 2 * int(part.longest_gap.max()) + WEEK + part.longest_break
        is_placed = orders[rows] > 0
        # Without an order today, the rhythm of the deliveries has not begun.
        deliveries = part._replace(review_period=np.where(is_placed, part.review_period, 1)).deliveries(days)
        following[rows] = next_day(deliveries)[:, lead + 1]
        through = np.cumsum(part.means(days)[:, lead:], axis=1)
        lasts = np.count_nonzero(through <= (orders + left)[rows, None] * (1 + 1e-4), axis=1)
        is_batch = is_placed & (np.floor(between[rows]) > part.usual_gap)
        longest = lead + np.minimum(lasts, between[rows]) * is_batch
        planned = deliveries & np.take_along_axis(rule.weekdays[rows], part.weekdays(days), axis=1)
        longest = np.where(rule.weekdays[rows].all(axis=1), longest, next_day(planned)[:, lead + 1] * is_placed)
        reached = np.where(deliveries & (np.arange(days) <= longest[:, None]), np.arange(days), 0).max(axis=1)
        end[rows] = np.minimum(np.maximum(following[rows], reached), np.where(is_placed, lead + part.life, days))
        demand[rows] = through[each, end[rows] - lead - 1]
    return following, end, demand
