"""Items that share a delivery: how often their supplier should come, whether today, and what to top up with."""

from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask
from xlinv.ordering.instance import SHORT_LIFE, WEEK, InventoryInstance, next_day
from xlinv.ordering.instance_builder import Deliveries
from xlinv.ordering.policy.rollout import Proposal, profits
from xlinv.ordering.policy.safety_stock_search import Policy, as_planned, best_policy, merit_of
from xlinv.ordering.simulation.inventory import Stock

_SPACINGS = (2, 3, 4, 5, 7, 10, 14, 21, 28, 42, 56)
_TOP_UPS = np.array([0, 1, 2, 4, 6, 8, 12, 16, 24, 32]) / 32
"""Shares of what a delivery lacks."""


class Settled(NamedTuple):
    """By item."""

    orders: Floats
    is_put_off: Mask
    """Whether it would have been ordered, were the delivery free."""
    value: Floats
    """Of its delivery, before any topping up."""


def in_rhythm(shop: InventoryInstance, policy: Policy, suppliers: Deliveries) -> tuple[InventoryInstance, Policy]:
    """The shop with each supplier's deliveries so far apart that its items earn most, after the fees."""
    delivery = suppliers.delivery
    rows = np.flatnonzero(delivery >= 0)
    spacing, best, misses = shop.spacing.copy(), np.zeros(shop.size), np.zeros(shop.size)
    best[rows] = _daily_profit(shop.take(rows), policy.take(rows), suppliers.take(rows))
    for days in _SPACINGS:
        if not rows.size:
            break
        part = shop.take(rows)
        part = part._replace(spacing=part.spacing * -(-days // part.spacing))
        tried = best_policy(part)
        profit = _daily_profit(part, tried, suppliers.take(rows))
        profit[_by_delivery(delivery[rows], part.spacing > part.longest_cycle) > 0] = -np.inf
        better = np.flatnonzero(profit > best[rows])
        policy.put(rows[better], tried.take(better))
        spacing[rows[better]], best[rows[better]] = part.spacing[better], profit[better]
        # A spacing that the delivery days have anyway is no trial.
        is_wider = _by_delivery(delivery[rows], days > shop.usual_gap[rows]) > 0
        misses[rows] = np.where(profit < best[rows], misses[rows] + is_wider, 0)
        rows = rows[misses[rows] < 2]
    return shop._replace(spacing=spacing), policy


def _daily_profit(shop: InventoryInstance, policy: Policy, suppliers: Deliveries) -> Floats:
    """Of each item's whole delivery. What an average one lacks of the minimum counts as lost."""
    gap = _mean_gap(shop, suppliers.delivery)
    lacking = np.maximum(suppliers.minimum - gap * _by_delivery(suppliers.delivery, policy.usual.spend[:, 0]), 0)
    earned = _by_delivery(suppliers.delivery, merit_of(as_planned(shop), policy.usual)[:, 0])
    return earned - (suppliers.fee + lacking) / gap


def _mean_gap(shop: InventoryInstance, delivery: Index) -> Floats:
    """The days from one delivery to the next, by the item that comes most often."""
    gaps = np.full(delivery.max(initial=0) + 1, np.inf)
    gap = shop.usual_gap
    uneven = np.flatnonzero((shop.spacing > 1) & ~shop.delivery_days.all(axis=1))
    if uneven.size:
        days = shop.take(uneven).deliveries(1000)
        gap[uneven] = (999 - days[:, ::-1].argmax(axis=1) - days.argmax(axis=1)) / np.maximum(days.sum(axis=1) - 1, 1)
    np.minimum.at(gaps, delivery, np.maximum(gap, 1))
    return gaps[delivery]


def _by_delivery(delivery: Index, values: Floats | Mask) -> Floats:
    return np.bincount(delivery, values).astype(np.float64)[delivery]


def settle(
    shop: InventoryInstance, policy: Policy, stock: Stock, suppliers: Deliveries, wanted: Floats, proposal: Proposal
) -> Settled:
    """Each delivery is topped up to its minimum, and placed if that beats waiting for the next chance."""
    orders, value = wanted.copy(), np.zeros(shop.size)
    shared = np.flatnonzero(suppliers.delivery >= 0)
    value[shared] = _by_delivery(suppliers.delivery[shared], (wanted * shop.cost_at(wanted))[shared])
    lacking = np.where(value > 0, suppliers.minimum - value, 0)
    rows = np.flatnonzero(lacking > 1e-9)
    if rows.size:
        parts = shop.take(rows), policy.take(rows), stock.take(rows), proposal.take(rows)
        orders[rows] = _topped_up(*parts, wanted[rows], lacking[rows], suppliers.delivery[rows])

    rows = np.flatnonzero((value > 0) & ((suppliers.fee > 0) | (lacking > 1e-9)))
    waits = _can_wait(shop.take(rows), policy.take(rows), stock.take(rows), suppliers.take(rows), orders[rows])
    orders[rows[waits]] = 0
    return Settled(orders, (wanted > 0) & (orders == 0), value)


def _can_wait(shop: InventoryInstance, policy: Policy, stock: Stock, suppliers: Deliveries, orders: Floats) -> Mask:
    """Whether a delivery does better later than today. That puts off all later ones too, and saves a part of a fee.

    A day's delay is not enough to try: with full shelves it gains next to nothing, though a week's would.
    """
    today, gap = profits(shop, policy, stock, orders[:, None])[:, 0], _mean_gap(shop, suppliers.delivery)
    waits, rows, delay = np.zeros(shop.size, dtype=np.bool_), np.arange(shop.size), 1
    while rows.size:
        later, delivery = shop.take(rows)._replace(first_delivery=shop.lead[rows] + delay), suppliers.delivery[rows]
        gain = today[rows] - profits(later, policy.take(rows), stock.take(rows), np.zeros((rows.size, 1)))[:, 0]
        days = next_day(later.deliveries(int(later.first_delivery.max()) + WEEK))[:, 0] - later.lead
        share = np.where(later.spacing > 1, np.minimum(days / gap[rows], 1), 1)
        saved = _by_delivery(delivery, suppliers.fee[rows] * share) / _by_delivery(delivery, np.ones(rows.size))
        waits[rows] = _by_delivery(delivery, gain) <= saved
        delay *= 2
        rows = rows[~waits[rows] & (delay < gap[rows])]
    return waits


def _topped_up(
    shop: InventoryInstance,
    policy: Policy,
    stock: Stock,
    proposal: Proposal,
    wanted: Floats,
    lacking: Floats,
    delivery: Index,
) -> Floats:
    """More of whatever loses least for the money. A delivery that can't reach its minimum gets nothing."""
    cheapest = shop.lowest_cost
    options = np.maximum(
        shop.in_steps(wanted[:, None] + (lacking / cheapest)[:, None] * _TOP_UPS), shop.min_order[:, None]
    )
    # The trial does not see the end of a long life, so such goods get no more than sells in half of it.
    keeps = shop.life > SHORT_LIFE
    sells = np.floor((shop.level * shop.life / 2 - proposal.stock_at_delivery) / shop.order_step) * shop.order_step
    most = np.minimum(proposal.room, np.where(keeps, sells, np.inf))
    options = np.minimum(options, np.where(most >= shop.min_order, np.maximum(most, wanted), wanted)[:, None])
    options[:, 0] = wanted
    cost = options * shop.cost_at(options)
    waiting_days = (proposal.stock_at_delivery[:, None] + options / 2) / shop.level[:, None]
    profit = (
        profits(shop, policy, stock, options) - cost * (as_planned(shop).holding_rate * keeps)[:, None] * waiting_days
    )

    orders = np.zeros(shop.size)
    for number in np.unique(delivery):
        rows = np.flatnonzero(delivery == number)
        chosen = _cheapest_way(profit[rows], cost[rows], lacking[rows[0]])
        if chosen is not None:
            orders[rows] = options[rows, chosen]
    return orders


def _cheapest_way(profit: Floats, cost: Floats, lacking: float) -> Index | None:
    each, chosen = np.arange(len(cost)), np.zeros(len(cost), dtype=np.intp)
    while lacking > 1e-9:
        added = cost - cost[each, chosen, None]
        if not (added > 0).any():
            return None
        loss = np.where(added > 0, (profit[each, chosen, None] - profit) / np.clip(added, 1e-12, lacking), np.inf)
        item, option = np.unravel_index(loss.argmin(), loss.shape)
        chosen[item], lacking = option, lacking - added[item, option]
    return chosen
