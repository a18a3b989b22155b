"""Rollout: one step of policy improvement on the order-up-to rule, for today's order.

    q* = argmax over q of E[profit | q is ordered today, and the rule orders from tomorrow on]

The expectation is a mean over demand paths that all quantities share, and the maximum is found by hill climbing.
Reference: Bertsekas, Tsitsiklis and Wu (1997), Rollout algorithms for combinatorial optimization, Journal of
Heuristics 3.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask, take
from xlinv.model.memo import memoized_by_item
from xlinv.ordering.instance import SHORT_LIFE, WEEK, InventoryInstance, blocks
from xlinv.ordering.policy.order_up_to import Controller, Rule, Schedule, simulate_rule
from xlinv.ordering.policy.safety_stock_search import Policy, days_between_orders, is_short_lived, with_assumed_holding
from xlinv.ordering.simulation.accounting import Totals, share, totals_of
from xlinv.ordering.simulation.demand_paths import coming_days
from xlinv.ordering.simulation.inventory import Shelf, Stock

_LOW_MISMATCH = 0.02
"""A mismatch cost below this share of profit leaves a rollout too little to gain."""
_HIGH_MISMATCH = 0.15
"""One above this share earns the rollout more paths."""
_PATHS = np.array([127, 251, 509, 1021, 2039])
"""Demand paths by level of effort; primes, as a lattice rule needs. The last is for goods of one day."""
_JUDGING_PATHS = np.array([113, 241, 499, 1019, 2029])
"""Other primes, and so other paths, on which to judge an order that was chosen on the first."""
_BRIEF_PATHS = np.array([61, 127, 127, 251, 251])
"""Those of a brief rollout."""
_ORDERS_IN_A_LIFE = 3
"""Goods that outlast more orders than this gain under 0.05% by rollout, as later orders mend an error in time."""
_MOST_ROUNDS = 20
"""Of hill climbing."""
_SURE = 3
"""Stock of so many standard deviations above the demand is all but sure to last."""
_UNUSUAL = 0.25
"""A day whose forecast differs from an ordinary one by this share is not what the rule was tuned for."""


class Proposal(NamedTuple):
    """What the rule makes of this morning, by item."""

    quantity: Floats
    """What would reach the order-up-to level, whether or not an order is due."""
    is_due: Mask
    room: Floats
    """The largest order allowed; 0 where no delivery can be had."""
    demand_sd: Floats
    stock_at_delivery: Floats
    is_ample: Mask
    """Whether the stock is all but sure to last until a later order could come."""

    @property
    def order(self) -> Floats:
        return self.quantity * self.is_due


def proposed(instance: InventoryInstance, rule: Rule, stock: Stock) -> Proposal:
    found = np.zeros((len(Proposal._fields), instance.size))
    for rows in blocks(instance, 8):
        schedule = Schedule(take(instance, rows), take(rule, rows), stock.take(rows), 1)
        shelf = Shelf(schedule.instance, schedule.stock, 1, 1, schedule.horizon, np.float64)
        controller = Controller(schedule, take(rule, rows), shelf)
        shelf.receive()
        room = controller.room().ravel() * 1.0
        room[~schedule.can_order[:, 0]] = 0
        end, demand, demand_sd = (column[:, 0] for column in schedule.until_next)
        is_ample = (
            controller.stock_at_delivery(np.maximum(end - 1, instance.lead[rows])).ravel() > demand + _SURE * demand_sd
        )
        columns = (
            *controller.proposal(),
            room,
            schedule.whole_cycle.demand_sd,
            controller.stock_at_delivery(instance.lead[rows]),
        )
        found[:, rows] = [column.ravel() for column in (*columns, is_ample)]
    quantity, is_due, room, demand_sd, left, ample = found
    return Proposal(np.minimum(quantity, room), is_due > 0, room, demand_sd, left, ample > 0)


def uses_rollout(instance: InventoryInstance, policy: Policy) -> Mask:
    """Where rollout pays: not where the rule is nearly optimal, nor under a binding fill rate, which it ignores."""
    is_free = (instance.min_fill_rate == 0) | (1 - policy.long_run.fill_rate[:, 0] < (1 - instance.min_fill_rate) / 2)
    ordinary = instance._replace(forecast=instance.forecast[:, :0]).means(2 * SHORT_LIFE)
    is_near = np.arange(2 * SHORT_LIFE) < (instance.lead + 2 * instance.life)[:, None]
    is_unusual = ((np.abs(instance.means(2 * SHORT_LIFE) - ordinary) > _UNUSUAL * ordinary) & is_near).any(axis=1)
    has_fixed_days = policy.rule.weekdays.sum(axis=1) < WEEK
    pays: Mask = (
        is_short_lived(instance)
        & is_free
        & (is_unusual | has_fixed_days | (mismatch_cost(instance, policy) > _LOW_MISMATCH))
    )
    if policy.is_brief:
        pays &= is_unusual | (instance.life <= _ORDERS_IN_A_LIFE * days_between_orders(instance, policy.rule))
    return pays


def mismatch_cost(instance: InventoryInstance, policy: Policy) -> Floats:
    """The cost of waste, shortages and ordering under the rule, over its profit. Rollout saves about a tenth of it."""
    profit = policy.long_run.profit(instance)[:, 0]
    return share((instance.price - instance.lowest_cost) * instance.level - profit, profit, np.inf)


def _effort(instance: InventoryInstance, policy: Policy, has_cycle: Mask) -> Index:
    """More paths where the mismatch cost is high, noise is large beside the profit, and effects fade slowly."""
    noise = share(
        instance.price * np.sqrt(instance.dispersion * instance.level), policy.long_run.profit(instance)[:, 0], 0.0
    )
    effort = (mismatch_cost(instance, policy) > _HIGH_MISMATCH) * (1 + (noise > 3) + 2 * (has_cycle & (noise > 1)))
    return np.minimum(effort, 3).astype(np.intp)


@memoized_by_item
def best_orders(
    instance: InventoryInstance, policy: Policy, stock: Stock, allowed: Mask | bool = True
) -> tuple[Floats, Proposal]:
    """Today's orders of the `allowed` items, and what the rule alone proposes."""
    proposal = proposed(instance, policy.rule, stock)
    proposal = proposal._replace(is_due=proposal.is_due & allowed, room=np.where(allowed, proposal.room, 0))
    orders = proposal.order
    # With ample stock, the same order comes fresher if it is placed later. Rollout would place it today, as it
    # assumes that later orders are left to the rule.
    can_wait = proposal.is_ample & ~proposal.is_due & np.isinf(instance.max_order)
    rows = np.flatnonzero(uses_rollout(instance, policy) & (proposal.room > 0) & (proposal.demand_sd > 0) & ~can_wait)
    orders[rows] = _hill_climb(take(instance, rows), take(policy, rows), stock.take(rows), take(proposal, rows))
    return orders, proposal


def _hill_climb(instance: InventoryInstance, policy: Policy, stock: Stock, proposal: Proposal) -> Floats:
    """Climb from the rule's order. The first round also tries no order, and each price break."""
    stride = np.maximum(np.rint(proposal.demand_sd / 4 / instance.order_step), 1)
    # One day's goods have one right order, which is cheap to find. Elsewhere profit is too flat for finer steps.
    finest = np.where(instance.life == 1, 1, stride)
    centre, orders, best = proposal.quantity.copy(), proposal.order, np.full(instance.size, -np.inf)
    at_centre, direction = best.copy(), np.zeros(instance.size)
    breaks = instance.in_steps(np.where(np.isfinite(instance.break_sizes), instance.break_sizes, centre[:, None]))
    rows = np.arange(instance.size)
    for number in range(_MOST_ROUNDS):
        if not rows.size:
            break
        part, each, step = take(instance, rows), np.arange(rows.size), (stride * instance.order_step)[rows]
        moves = np.where(direction[rows, None] == 0, (-1, 1), direction[rows, None] * (1, 2))
        options = centre[rows, None] + step[:, None] * moves
        if number == 0:
            options = np.hstack([centre[:, None], options, breaks])
        options = np.clip(options, part.min_order[:, None], proposal.room[rows, None])
        if number == 0:
            options = np.hstack([options, np.zeros((rows.size, 1))])
        profit = profits(part, take(policy, rows), stock.take(rows), options)
        # Ties within rounding error go to the rule's own order.
        rounding = 1e-6 * np.abs(part.price) * (part.level + proposal.quantity[rows])
        profit += rounding[:, None] * (options == proposal.order[rows, None])
        winner = each, profit.argmax(axis=1)
        orders[rows] = np.where(profit[winner] > best[rows], options[winner], orders[rows])
        best[rows] = np.maximum(profit[winner], best[rows])

        # The climb goes on even while no order at all is best, as another quantity may still beat that.
        leader = each, np.where(options > 0, profit, -np.inf).argmax(axis=1)
        moved = np.where(profit[leader] > at_centre[rows], options[leader] - centre[rows], 0)
        centre[rows] += moved
        at_centre[rows] = np.maximum(profit[leader], at_centre[rows])
        goes_on = np.abs(moved) > step * (0.5 + np.abs(direction[rows]))
        goes_on &= (centre[rows] > part.min_order) & (centre[rows] < proposal.room[rows])
        is_coarse = stride[rows] > finest[rows]
        direction[rows] = np.sign(moved) * goes_on
        stride[rows] = np.where(goes_on, stride[rows] * (1 + (number > 3)), np.ceil(stride[rows] / 2))
        rows = rows[goes_on | is_coarse]
    return orders


def profits(instance: InventoryInstance, policy: Policy, stock: Stock, options: Floats) -> Floats:
    return outcomes(instance, policy, stock, options).profit(with_assumed_holding(instance))


def outcomes(
    instance: InventoryInstance, policy: Policy, stock: Stock, options: Floats, afresh: bool = False
) -> Totals:
    """What follows from each of some orders today, until its effects have faded. Only differences mean anything.

    To judge an order that was chosen on these paths, draw them `afresh`, or its luck on them would count as a gain.
    """
    between = np.ceil(days_between_orders(instance, policy.rule)).astype(np.intp)
    effect_days = np.minimum(instance.life, np.maximum(SHORT_LIFE, np.minimum(between + instance.longest_gap, 56)))
    effect_days = np.where(
        instance.review_period > 1, np.maximum(effect_days, np.rint(instance.usual_gap)), effect_days
    ).astype(np.intp)
    # The last days' weights taper to 0, so that it does not matter where in a cycle they end. Where orders come in
    # cycles, today's shifts all later ones, and the taper is longer.
    has_cycle = (policy.long_run.orders[:, 0] * instance.usual_gap < 0.9) | (between > 1)
    taper_days = np.where(
        has_cycle, np.minimum(np.maximum(4 * effect_days, 14), 2 * effect_days + 14), np.minimum(effect_days, 4)
    )
    taper_days = np.where(instance.review_period > 1, 3 * effect_days, taper_days) * (effect_days > 1)
    counts = (_JUDGING_PATHS if afresh else _BRIEF_PATHS if policy.is_brief else _PATHS)[
        np.where(effect_days == 1, -1, _effort(instance, policy, has_cycle))
    ]
    found = Totals.zeros(*options.shape)
    load = counts * options.shape[1] * (1 + (instance.lead + effect_days + taper_days) // 256)
    for rows in blocks(instance, load, counts, effect_days, taper_days):
        part, first = take(instance, rows), rows[0]
        taper = (1 + np.cos(np.linspace(0, np.pi, taper_days[first] + 2)[1:-1])) / 2
        weights = np.concatenate([np.ones(instance.lead[first] + effect_days[first]), taper])
        schedule = Schedule(part, take(policy.rule, rows), stock.take(rows), weights.size)
        demand_paths = coming_days(part, weights.size, int(counts[first]))
        found.put(
            rows,
            totals_of(part, simulate_rule(schedule, take(policy.rule, rows), demand_paths, options[rows]), weights),
        )
    return found.net_of_leftovers(instance, policy.long_run)
