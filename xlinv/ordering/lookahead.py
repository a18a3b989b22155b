"""Today's order: each quantity near the rule's is tried on the same coming days, with the rule ordering after it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask
from xlinv.ordering.customers import coming_days
from xlinv.ordering.ledger import Tally, tally_of
from xlinv.ordering.rule import Buyer, Rule, Schedule, follow
from xlinv.ordering.shelf import Shelf, Stock
from xlinv.ordering.shop import Shop, blocks
from xlinv.ordering.tuning import Policy, as_planned, days_between_orders

_LONGEST_LIFE, _LONGEST_LEAD = 14, 14
_PATHS, _PATHS_FOR_ONE_DAY = 251, 2039
_NEIGHBOURS = np.array([0, -1, 1, -2, 2])
_MOST_ROUNDS = 12


class Proposal(NamedTuple):
    """What the rule makes of this morning, by item."""

    quantity: Floats
    """What it would order if it did."""
    is_due: Mask
    room: Floats
    """The largest order allowed; 0 where no delivery can be had."""
    spread: Floats
    stock_at_delivery: Floats

    @property
    def order(self) -> Floats:
        return self.quantity * self.is_due

    def take(self, rows: Index) -> Proposal:
        return Proposal._make(column[rows] for column in self)


def proposed(shop: Shop, rule: Rule, stock: Stock) -> Proposal:
    found = np.zeros((len(Proposal._fields), shop.size))
    for rows in blocks(shop, 8):
        schedule = Schedule(shop.take(rows), rule.cycle[rows], stock.take(rows), 1)
        shelf = Shelf(schedule.shop, schedule.stock, 1, 1, schedule.horizon, np.float64)
        buyer = Buyer(schedule, rule.take(rows), shelf)
        shelf.receive()
        room = buyer.room().ravel() * 1.0
        room[~schedule.can_order[:, 0]] = 0
        columns = (*buyer.proposal(), room, schedule.whole_cycle.spread, buyer.stock_at_delivery(shop.lead[rows]))
        found[:, rows] = [column.ravel() for column in columns]
    quantity, is_due, room, spread, left = found
    return Proposal(np.minimum(quantity, room), is_due > 0, room, spread, left)


def looks_ahead(shop: Shop, policy: Policy) -> Mask:
    """Where trying orders pays. For goods that last the rule is as good, and only the rule keeps to a fill rate."""
    is_free = (shop.min_fill_rate == 0) | (1 - policy.usual.fill_rate[:, 0] < (1 - shop.min_fill_rate) / 2)
    pays: Mask = (shop.life <= _LONGEST_LIFE) & (shop.lead <= _LONGEST_LEAD) & is_free
    return pays


def best_orders(shop: Shop, policy: Policy, stock: Stock, allowed: Mask | bool = True) -> tuple[Floats, Proposal]:
    proposal = proposed(shop, policy.rule, stock)
    proposal = proposal._replace(is_due=proposal.is_due & allowed, room=np.where(allowed, proposal.room, 0))
    orders = proposal.order
    rows = np.flatnonzero(looks_ahead(shop, policy) & (proposal.room > 0) & (proposal.spread > 0))
    orders[rows] = _improved(shop.take(rows), policy.take(rows), stock.take(rows), proposal.take(rows))
    return orders, proposal


def _improved(shop: Shop, policy: Policy, stock: Stock, proposal: Proposal) -> Floats:
    """Climb from the rule's order. The first round also tries no order, and each price break."""
    stride = np.maximum(np.rint(proposal.spread / 4 / shop.order_step), 1)
    # One day's goods have one right order, which is cheap to find. Elsewhere profit is too flat for finer steps.
    finest = np.where(shop.life == 1, 1, stride)
    centre, orders, best = proposal.quantity.copy(), proposal.order, np.full(shop.size, -np.inf)
    breaks = shop.in_steps(np.where(np.isfinite(shop.break_sizes), shop.break_sizes, centre[:, None]))
    rows = np.arange(shop.size)
    for number in range(_MOST_ROUNDS):
        if not rows.size:
            break
        part, least, room = shop.take(rows), shop.min_order[rows, None], proposal.room[rows, None]
        step = (stride * shop.order_step)[rows, None]
        options = np.clip(centre[rows, None] + step * _NEIGHBOURS[min(number, 1) :], least, room)
        if number == 0:
            options = np.hstack([options, np.zeros((rows.size, 1)), np.clip(breaks, least, room)])
        profit = profits(part, policy.take(rows), stock.take(rows), options)
        # Rounding must not overrule the rule.
        noise = 1e-6 * (part.price * (part.level + proposal.quantity[rows]))
        profit += noise[:, None] * (options == orders[rows, None])
        at = np.arange(rows.size), profit.argmax(axis=1)
        better = profit[at] > best[rows]
        orders[rows], best[rows] = np.where(better, options[at], orders[rows]), np.maximum(profit[at], best[rows])
        # Where no order is best so far, a much smaller one may still be better.
        leader = np.where(better, options[at[0], np.where(options > 0, profit, -np.inf).argmax(axis=1)], centre[rows])
        moved = np.abs(leader - centre[rows]) > 1.5 * step[:, 0]
        moved &= (leader > least[:, 0]) & (leader < room[:, 0])
        centre[rows] = leader
        is_coarse = stride[rows] > finest[rows]
        stride[rows] = np.where(moved, stride[rows], np.ceil(stride[rows] / 3))
        rows = rows[moved | is_coarse]
    return orders


def profits(shop: Shop, policy: Policy, stock: Stock, options: Floats) -> Floats:
    return outcomes(shop, policy, stock, options).profit(as_planned(shop))


def outcomes(shop: Shop, policy: Policy, stock: Stock, options: Floats, paths: int = _PATHS) -> Tally:
    """What follows from each of some orders today, until its effects have faded. Only differences mean anything."""
    between = np.ceil(days_between_orders(shop, policy.rule)).astype(np.intp)
    lasting = np.minimum(shop.life, np.maximum(_LONGEST_LIFE, np.minimum(between + shop.longest_gap, 56)))
    # The last days count less and less, so that it does not matter where in a cycle they end.
    fading = np.where(shop.life == 1, 0, np.where(between > 1, 2 * lasting, np.minimum(lasting, 4)))
    rhythm = np.rint(shop.usual_gap).astype(np.intp)
    lasting = np.where(shop.spacing > 1, np.maximum(lasting, rhythm), lasting)
    fading = np.where(shop.spacing > 1, rhythm * np.maximum(fading // rhythm, 1) - 1, fading)
    counts = np.where(lasting == 1, _PATHS_FOR_ONE_DAY, paths)
    found = Tally.zeros(*options.shape)
    for rows in blocks(shop, counts * options.shape[1], lasting, fading):
        part, first = shop.take(rows), rows[0]
        weights = np.concatenate(
            [np.ones(shop.lead[first] + lasting[first]), np.linspace(1, 0, fading[first] + 2)[1:-1]]
        )
        schedule = Schedule(part, policy.rule.cycle[rows], stock.take(rows), weights.size)
        customers = coming_days(part, weights.size, int(counts[first]))
        found.put(rows, tally_of(part, follow(schedule, policy.rule.take(rows), customers, options[rows]), weights))
    return found.settled(shop, policy.usual)
