"""Periodic joint replenishment: how often a supplier should come, whether today, and what to top up with.

The items of a delivery share a review period R, chosen to maximise

    Σ daily profit of each item under R − (fee + shortfall from the minimum value) / R

Today's delivery is then topped up to its minimum by a greedy knapsack, and placed if rollout finds no better later day.
Reference: Atkins and Iyogun (1988), Periodic versus "can-order" policies for coordinated multi-item inventory systems,
Management Science 34(6).
"""

from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask, take
from xlinv.model.grouping import group_total, least_by
from xlinv.model.memo import memoized
from xlinv.ordering.instance import SHORT_LIFE, WEEK, Deliveries, InventoryInstance, next_day
from xlinv.ordering.policy.rollout import Proposal, profits
from xlinv.ordering.policy.safety_stock_search import Policy, best_policy, penalized_profit, with_assumed_holding
from xlinv.ordering.simulation.inventory import Stock

_REVIEW_PERIODS = (2, 3, 4, 5, 7, 10, 14, 21, 28, 42, 56)
"""The review periods that are tried, in days."""
_MOST_MISSES = 2
"""The search ends after so many of them in a row that earn less than the best so far."""
_TOP_UPS = np.array([0, 1, 2, 4, 6, 8, 12, 16, 24, 32]) / 32
"""The top-ups that are tried for each item, as shares of what its delivery lacks of the minimum."""


class JointOrder(NamedTuple):
    """By item."""

    orders: Floats
    is_put_off: Mask
    """Whether it would have been ordered, were the delivery free."""
    value: Floats
    """Of its delivery, before any topping up."""


@memoized
def best_review_period(
    instance: InventoryInstance, policy: Policy, suppliers: Deliveries
) -> tuple[InventoryInstance, Policy]:
    """The items with the review period at which each delivery earns most after its fees, and their policy under it."""
    delivery = suppliers.delivery
    rows = np.flatnonzero(delivery >= 0)
    review_period, best, misses = instance.review_period.copy(), np.zeros(instance.size), np.zeros(instance.size)
    best[rows] = _daily_profit(take(instance, rows), take(policy, rows), take(suppliers, rows))
    for days in _REVIEW_PERIODS:
        if not rows.size:
            break
        part = take(instance, rows)
        part = part._replace(review_period=part.review_period * -(-days // part.review_period))
        tried = best_policy(part)
        profit = _daily_profit(part, tried, take(suppliers, rows))
        profit[group_total(delivery[rows], part.review_period > part.longest_cycle) > 0] = -np.inf
        better = np.flatnonzero(profit > best[rows])
        policy.put(rows[better], take(tried, better))
        review_period[rows[better]], best[rows[better]] = part.review_period[better], profit[better]
        # A period no longer than the delivery days impose changes nothing, so it does not count as a miss.
        is_wider = group_total(delivery[rows], days > instance.usual_gap[rows]) > 0
        misses[rows] = np.where(profit < best[rows], misses[rows] + is_wider, 0)
        rows = rows[misses[rows] < _MOST_MISSES]
    return instance._replace(review_period=review_period), policy


def _daily_profit(instance: InventoryInstance, policy: Policy, suppliers: Deliveries) -> Floats:
    """For each item, that of its whole delivery. What an average delivery lacks of the minimum counts as lost."""
    gap = mean_gap(instance, suppliers.delivery)
    shortfall = np.maximum(suppliers.minimum - gap * group_total(suppliers.delivery, policy.long_run.spend[:, 0]), 0)
    earned = group_total(suppliers.delivery, penalized_profit(with_assumed_holding(instance), policy.long_run)[:, 0])
    return earned - (suppliers.fee + shortfall) / gap


def mean_gap(instance: InventoryInstance, delivery: Index) -> Floats:
    """The days from one delivery to the next, by the item that comes most often."""
    gap = instance.usual_gap
    uneven = np.flatnonzero((instance.review_period > 1) & ~instance.delivery_days.all(axis=1))
    if uneven.size:
        days = take(instance, uneven).deliveries(1000)
        gap[uneven] = (999 - days[:, ::-1].argmax(axis=1) - days.argmax(axis=1)) / np.maximum(days.sum(axis=1) - 1, 1)
    return least_by(delivery, np.maximum(gap, 1))[delivery]


def coordinate_orders(
    instance: InventoryInstance, policy: Policy, stock: Stock, suppliers: Deliveries, wanted: Floats, proposal: Proposal
) -> JointOrder:
    """Each delivery is topped up to its minimum, and placed if that beats waiting for the next chance."""
    orders, value = wanted.copy(), np.zeros(instance.size)
    shared = np.flatnonzero(suppliers.delivery >= 0)
    value[shared] = group_total(suppliers.delivery[shared], (wanted * instance.cost_at(wanted))[shared])
    shortfall = np.where(value > 0, suppliers.minimum - value, 0)
    rows = np.flatnonzero(shortfall > 1e-9)
    if rows.size:
        parts = take(instance, rows), take(policy, rows), stock.take(rows), take(proposal, rows)
        orders[rows] = _topped_up(*parts, wanted[rows], shortfall[rows], suppliers.delivery[rows])

    rows = np.flatnonzero((value > 0) & ((suppliers.fee > 0) | (shortfall > 1e-9)))
    waits = _can_wait(take(instance, rows), take(policy, rows), stock.take(rows), take(suppliers, rows), orders[rows])
    orders[rows[waits]] = 0
    return JointOrder(orders, (wanted > 0) & (orders == 0), value)


def _can_wait(instance: InventoryInstance, policy: Policy, stock: Stock, suppliers: Deliveries, orders: Floats) -> Mask:
    """Whether a delivery does better later than today. That puts off all later ones too, and saves a part of a fee.

    A day's delay is not enough to try: with full shelves it gains next to nothing, though a week's would.
    """
    today, gap = profits(instance, policy, stock, orders[:, None])[:, 0], mean_gap(instance, suppliers.delivery)
    waits, rows, delay = np.zeros(instance.size, dtype=np.bool_), np.arange(instance.size), 1
    while rows.size:
        later, delivery = (
            take(instance, rows)._replace(first_delivery=instance.lead[rows] + delay),
            suppliers.delivery[rows],
        )
        gain = today[rows] - profits(later, take(policy, rows), stock.take(rows), np.zeros((rows.size, 1)))[:, 0]
        days = next_day(later.deliveries(int(later.first_delivery.max()) + WEEK))[:, 0] - later.lead
        share = np.where(later.review_period > 1, np.minimum(days / gap[rows], 1), 1)
        saved = group_total(delivery, suppliers.fee[rows] * share) / group_total(delivery, np.ones(rows.size))
        waits[rows] = group_total(delivery, gain) <= saved
        delay *= 2
        rows = rows[~waits[rows] & (delay < gap[rows])]
    return waits


def _topped_up(
    instance: InventoryInstance,
    policy: Policy,
    stock: Stock,
    proposal: Proposal,
    wanted: Floats,
    shortfall: Floats,
    delivery: Index,
) -> Floats:
    """More of whatever loses least for the money. A delivery that can't reach its minimum gets nothing."""
    cheapest = instance.lowest_cost
    options = np.maximum(
        instance.in_steps(wanted[:, None] + (shortfall / cheapest)[:, None] * _TOP_UPS), instance.min_order[:, None]
    )
    # Rollout does not see the end of a long life, so such goods get no more than sells in half of it.
    keeps = instance.life > SHORT_LIFE
    sells = (
        np.floor((instance.level * instance.life / 2 - proposal.stock_at_delivery) / instance.order_step)
        * instance.order_step
    )
    most = np.minimum(proposal.room, np.where(keeps, sells, np.inf))
    options = np.minimum(options, np.where(most >= instance.min_order, np.maximum(most, wanted), wanted)[:, None])
    options[:, 0] = wanted
    cost = options * instance.cost_at(options)
    waiting_days = (proposal.stock_at_delivery[:, None] + options / 2) / instance.level[:, None]
    profit = (
        profits(instance, policy, stock, options)
        - cost * (with_assumed_holding(instance).holding_rate * keeps)[:, None] * waiting_days
    )

    orders = np.zeros(instance.size)
    for number in np.unique(delivery):
        rows = np.flatnonzero(delivery == number)
        chosen = _greedy_knapsack(profit[rows], cost[rows], shortfall[rows[0]])
        if chosen is not None:
            orders[rows] = options[rows, chosen]
    return orders


def _greedy_knapsack(profit: Floats, cost: Floats, shortfall: float) -> Index | None:
    """Each item's option, taking the least loss per unit of money first; `None` if the minimum can't be reached."""
    each, chosen = np.arange(len(cost)), np.zeros(len(cost), dtype=np.intp)
    while shortfall > 1e-9:
        added = cost - cost[each, chosen, None]
        if not (added > 0).any():
            return None
        loss = np.where(added > 0, (profit[each, chosen, None] - profit) / np.clip(added, 1e-12, shortfall), np.inf)
        item, option = np.unravel_index(loss.argmin(), loss.shape)
        chosen[item], shortfall = option, shortfall - added[item, option]
    return chosen
