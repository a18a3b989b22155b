"""Today's order: each quantity near the rule's is tried on the same coming days, with the rule ordering after it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask
from xlinv.ordering.instance import SHORT_LIFE, WEEK, InventoryInstance, blocks
from xlinv.ordering.policy.order_up_to import Buyer, Rule, Schedule, follow
from xlinv.ordering.policy.safety_stock_search import Policy, as_planned, days_between_orders, is_short_lived
from xlinv.ordering.simulation.accounting import Totals, share, tally_of
from xlinv.ordering.simulation.demand_paths import coming_days
from xlinv.ordering.simulation.inventory import Shelf, Stock

_LITTLE, _MUCH = 0.02, 0.15
_PATHS, _JUDGING_PATHS = np.array([127, 251, 509, 1021, 2039]), np.array([113, 241, 499, 1019, 2029])
"""By effort. The last is for goods of one day, whose paths are short."""
_MOST_ROUNDS = 20
_SURE = 3  # Spreads.


class Proposal(NamedTuple):
    """What the rule makes of this morning, by item."""

    quantity: Floats
    """What it would order if it did."""
    is_due: Mask
    room: Floats
    """The largest order allowed; 0 where no delivery can be had."""
    spread: Floats
    stock_at_delivery: Floats
    is_ample: Mask
    """Whether the stock is all but sure to last until a later order could come."""

    @property
    def order(self) -> Floats:
        return self.quantity * self.is_due

    def take(self, rows: Index) -> Proposal:
        return Proposal._make(column[rows] for column in self)


def proposed(shop: InventoryInstance, rule: Rule, stock: Stock) -> Proposal:
    found = np.zeros((len(Proposal._fields), shop.size))
    for rows in blocks(shop, 8):
        schedule = Schedule(shop.take(rows), rule.take(rows), stock.take(rows), 1)
        shelf = Shelf(schedule.shop, schedule.stock, 1, 1, schedule.horizon, np.float64)
        buyer = Buyer(schedule, rule.take(rows), shelf)
        shelf.receive()
        room = buyer.room().ravel() * 1.0
        room[~schedule.can_order[:, 0]] = 0
        end, demand, spread = (column[:, 0] for column in schedule.until_next)
        is_ample = buyer.stock_at_delivery(np.maximum(end - 1, shop.lead[rows])).ravel() > demand + _SURE * spread
        columns = (*buyer.proposal(), room, schedule.whole_cycle.spread, buyer.stock_at_delivery(shop.lead[rows]))
        found[:, rows] = [column.ravel() for column in (*columns, is_ample)]
    quantity, is_due, room, spread, left, ample = found
    return Proposal(np.minimum(quantity, room), is_due > 0, room, spread, left, ample > 0)


def looks_ahead(shop: InventoryInstance, policy: Policy) -> Mask:
    """Where trying orders pays: not where the rule is as good, nor where it has a fill rate to keep to."""
    is_free = (shop.min_fill_rate == 0) | (1 - policy.usual.fill_rate[:, 0] < (1 - shop.min_fill_rate) / 2)
    ordinary = shop._replace(forecast=shop.forecast[:, :0]).means(2 * SHORT_LIFE)
    is_near = np.arange(2 * SHORT_LIFE) < (shop.lead + 2 * shop.life)[:, None]
    is_unusual = ((np.abs(shop.means(2 * SHORT_LIFE) - ordinary) > ordinary / 4) & is_near).any(axis=1)
    has_fixed_days = policy.rule.weekdays.sum(axis=1) < WEEK
    pays: Mask = is_short_lived(shop) & is_free & (is_unusual | has_fixed_days | (_at_stake(shop, policy) > _LITTLE))
    return pays


def _at_stake(shop: InventoryInstance, policy: Policy) -> Floats:
    """What waste, shortages and ordering cost under the rule, as a share of its profit. About a tenth is needless."""
    profit = policy.usual.profit(shop)[:, 0]
    return share((shop.price - shop.lowest_cost) * shop.level - profit, profit, np.inf)


def _effort(shop: InventoryInstance, policy: Policy, has_rhythm: Mask) -> Index:
    """More paths where much is at stake, where chance is large beside the profit, and where effects fade slowly."""
    noise = share(shop.price * np.sqrt(shop.dispersion * shop.level), policy.usual.profit(shop)[:, 0], 0.0)
    effort = (_at_stake(shop, policy) > _MUCH) * (1 + (noise > 3) + 2 * (has_rhythm & (noise > 1)))
    return np.minimum(effort, 3).astype(np.intp)


def best_orders(
    shop: InventoryInstance, policy: Policy, stock: Stock, allowed: Mask | bool = True
) -> tuple[Floats, Proposal]:
    proposal = proposed(shop, policy.rule, stock)
    proposal = proposal._replace(is_due=proposal.is_due & allowed, room=np.where(allowed, proposal.room, 0))
    orders = proposal.order
    # The same order then comes fresher later. A trial would place it today, to make up for the rule's later faults.
    can_wait = proposal.is_ample & ~proposal.is_due & np.isinf(shop.max_order)
    rows = np.flatnonzero(looks_ahead(shop, policy) & (proposal.room > 0) & (proposal.spread > 0) & ~can_wait)
    orders[rows] = _improved(shop.take(rows), policy.take(rows), stock.take(rows), proposal.take(rows))
    return orders, proposal


def _improved(shop: InventoryInstance, policy: Policy, stock: Stock, proposal: Proposal) -> Floats:
    """Climb from the rule's order. The first round also tries no order, and each price break."""
    stride = np.maximum(np.rint(proposal.spread / 4 / shop.order_step), 1)
    # One day's goods have one right order, which is cheap to find. Elsewhere profit is too flat for finer steps.
    finest = np.where(shop.life == 1, 1, stride)
    centre, orders, best = proposal.quantity.copy(), proposal.order, np.full(shop.size, -np.inf)
    at_centre, direction = best.copy(), np.zeros(shop.size)
    breaks = shop.in_steps(np.where(np.isfinite(shop.break_sizes), shop.break_sizes, centre[:, None]))
    rows = np.arange(shop.size)
    for number in range(_MOST_ROUNDS):
        if not rows.size:
            break
        part, each, step = shop.take(rows), np.arange(rows.size), (stride * shop.order_step)[rows]
        moves = np.where(direction[rows, None] == 0, (-1, 1), direction[rows, None] * (1, 2))
        options = centre[rows, None] + step[:, None] * moves
        if number == 0:
            options = np.hstack([centre[:, None], options, breaks])
        options = np.clip(options, part.min_order[:, None], proposal.room[rows, None])
        if number == 0:
            options = np.hstack([options, np.zeros((rows.size, 1))])
        profit = profits(part, policy.take(rows), stock.take(rows), options)
        # Rounding must not overrule the rule.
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


def profits(shop: InventoryInstance, policy: Policy, stock: Stock, options: Floats) -> Floats:
    return outcomes(shop, policy, stock, options).profit(as_planned(shop))


def outcomes(shop: InventoryInstance, policy: Policy, stock: Stock, options: Floats, afresh: bool = False) -> Totals:
    """What follows from each of some orders today, until its effects have faded. Only differences mean anything.

    To judge an order that was chosen on these paths, draw them `afresh`, or its luck on them would count as a gain.
    """
    between = np.ceil(days_between_orders(shop, policy.rule)).astype(np.intp)
    lasting = np.minimum(shop.life, np.maximum(SHORT_LIFE, np.minimum(between + shop.longest_gap, 56)))
    lasting = np.where(shop.spacing > 1, np.maximum(lasting, np.rint(shop.usual_gap)), lasting).astype(np.intp)
    # The last days count less and less, so that it does not matter where in a cycle they end. An order that shifts
    # the rhythm of all later ones fades slowly.
    has_rhythm = (policy.usual.orders[:, 0] * shop.usual_gap < 0.9) | (between > 1)
    fading = np.where(has_rhythm, np.minimum(np.maximum(4 * lasting, 14), 2 * lasting + 14), np.minimum(lasting, 4))
    fading = np.where(shop.spacing > 1, 3 * lasting, fading) * (lasting > 1)
    counts = (_JUDGING_PATHS if afresh else _PATHS)[np.where(lasting == 1, -1, _effort(shop, policy, has_rhythm))]
    found = Totals.zeros(*options.shape)
    load = counts * options.shape[1] * (1 + (shop.lead + lasting + fading) // 256)
    for rows in blocks(shop, load, counts, lasting, fading):
        part, first = shop.take(rows), rows[0]
        fade = (1 + np.cos(np.linspace(0, np.pi, fading[first] + 2)[1:-1])) / 2
        weights = np.concatenate([np.ones(shop.lead[first] + lasting[first]), fade])
        schedule = Schedule(part, policy.rule.take(rows), stock.take(rows), weights.size)
        customers = coming_days(part, weights.size, int(counts[first]))
        found.put(rows, tally_of(part, follow(schedule, policy.rule.take(rows), customers, options[rows]), weights))
    return found.settled(shop, policy.usual)
