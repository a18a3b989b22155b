"""The multiples k of the joint replenishment problem, by a scan of the base interval B: item i is ordered every kᵢ·B.

At any B each item has a best multiple, whatever the others do. The intervals that earn the most give the schedules, and
each of those then gets its exact best interval. This is the idea of RAND: Kaspi and Rosenblatt (1991), "On the economic
ordering quantity for jointly replenished items".
"""

from __future__ import annotations

import numpy as np

from xlinv.assortment.discrete.knapsack import Options
from xlinv.assortment.joint_replenishment.lower_bound import fees_split
from xlinv.assortment.lagrangian.iterate import Iterate, plans_at
from xlinv.assortment.lagrangian.subproblem import LagrangianSubproblem, best_response, cycle_range
from xlinv.assortment.problem import JointProblem, tier_limits
from xlinv.model.arrays import Floats, Index, Mask, take
from xlinv.model.costs import cost_table
from xlinv.model.grouping import label_by, least_by, most_by, ranks, sum_by
from xlinv.model.limits import exceeds, snap, touches
from xlinv.model.problem import Decisions

_PLANS_IN_A_SCAN = 60_000
"""A budget of work: the items times the intervals that are tried."""
_FEWEST_INTERVALS = 12
"""The intervals that are tried however many items there are."""
_MOST_INTERVALS = 160
"""The intervals that are tried for few items, which puts them a few percent apart."""
_NEARBY = np.array([[0.8], [0.9], [1], [1.1], [1.25]])
"""Multiples of the best interval so far that are always tried."""
_FINEST_DIVISION = 60
"""Cycle steps have a common unit if it is a supplier's shortest step divided by at most this."""
_DIVISIONS = (1, 2, 1, 3, 1, 4)
"""The parts into which successive intervals of a scan divide that unit. Every other one leaves it whole."""


def schedule_options(whole: JointProblem, cycle_step: Floats, iterate: Iterate) -> Options:
    """The best few schedules of each supplier, at the shadow prices of an iterate."""
    members = (whole.suppliers.number >= 0).nonzero()[0]
    assortment, market, start = whole.take(members), take(iterate.market, members), iterate.plan.take(members)
    number, limits = assortment.suppliers.number, assortment.problem.limits
    effective = assortment.shifted(market.log_factor)
    subproblem = LagrangianSubproblem.of(effective, iterate.prices, market.spillover)
    step = np.where(exceeds(limits.max_cycle, limits.min_cycle), cycle_step[members], limits.max_cycle)
    known = least_by(number, start.cycle / iterate.assortment.suppliers.multiple[members])[:-1]
    intervals, strides = _in_steps(_intervals(effective, subproblem, start, known), number, step)

    multiple, plan, merit = _scan(effective, subproblem, start, intervals, strides)
    is_fixed = most_by(number, step)[:-1] > 0
    # Neighbouring intervals mostly share a schedule. A sum of the multiples with irrational weights is its hash.
    marks = np.array([sum_by(number, row * np.sqrt(2 + np.arange(assortment.size) * np.pi))[:-1] for row in multiple])
    supplier = np.tile(np.arange(known.size), len(intervals))
    _, kind = np.unique(
        np.column_stack([supplier, (marks + intervals * is_fixed).ravel()]), axis=0, return_inverse=True
    )
    merit = merit.ravel()
    distinct = (ranks(kind.ravel(), merit) == 0).nonzero()[0]
    wanted = np.clip(_PLANS_IN_A_SCAN // 4 // assortment.size, 2, 24)
    listed = np.zeros(intervals.size, dtype=np.bool_)
    listed[distinct[ranks(supplier[distinct], merit[distinct]) < wanted]] = True

    scan, item = listed.reshape(intervals.shape)[:, number].nonzero()
    copies, plan = assortment.take(item, scan), Decisions._make(column[scan, item] for column in plan)
    own = copies.problem.limits
    cycle = snap(plan.cycle, own.min_cycle, own.max_cycle)
    narrowed = tier_limits(effective.problem.take(item), plan)
    narrowed = narrowed._replace(
        min_cycle=np.where(step[item] > 0, np.maximum(cycle, own.min_cycle), own.min_cycle),
        max_cycle=np.where(step[item] > 0, np.minimum(cycle, own.max_cycle), own.max_cycle),
    )
    copies = copies.within(narrowed).with_multiples(multiple[scan, item])
    found = plans_at(copies, iterate.prices, take(market, item), plan)
    option = copies.suppliers.number
    value = sum_by(option, found.worth)[:-1]
    usage = np.column_stack([sum_by(option, column)[:-1] for column in found.usage.T])
    owner = label_by(option, number[item])
    return Options(
        owner,
        np.nan_to_num(value, nan=-np.inf, neginf=-np.inf),
        usage,
        option,
        members[item],
        narrowed,
        multiple[scan, item],
        found.plan,
    )


def _intervals(assortment: JointProblem, subproblem: LagrangianSubproblem, start: Decisions, known: Floats) -> Floats:
    """Intervals to try, with a column for each supplier."""
    number, _, minimum, _ = assortment.suppliers
    purchases = cost_table(assortment.problem.model, start)["purchasing_cost"]
    ordering_cost = fees_split(assortment, purchases).problem.model.ordering_cost
    model = subproblem.problem.model
    sharing = subproblem._replace(
        problem=subproblem.problem._replace(model=model._replace(ordering_cost=ordering_cost))
    )
    cycle = best_response(sharing, start).cycle
    to_fill = (most_by(number, minimum) / sum_by(number, purchases))[:-1]
    longest = least_by(number, cycle_range(subproblem)[1])[:-1]
    high = np.minimum(1.5 * np.maximum(most_by(number, cycle)[:-1], 2 * to_fill), longest)
    low = np.minimum(np.maximum(least_by(number, cycle)[:-1], to_fill), high) / 4
    count = np.clip(_PLANS_IN_A_SCAN // assortment.size, _FEWEST_INTERVALS, _MOST_INTERVALS)
    return np.vstack([np.geomspace(low, high, count), np.minimum(known * _NEARBY, longest)])


def _in_steps(intervals: Floats, number: Index, step: Floats) -> tuple[Floats, Floats]:
    """The nearest intervals that suit the items whose cycles come in steps, and what each k must be a multiple of."""
    stepped = step > 0
    if not stepped.any():
        return intervals, np.ones((len(intervals), number.size))
    shortest = least_by(number, step)[:-1]
    unit, ratio = shortest / _FINEST_DIVISION, step / shortest[number]
    for division in range(_FINEST_DIVISION, 0, -1):
        misfits = sum_by(number, stepped & ~touches(ratio * division, np.rint(ratio * division)))[:-1]
        unit = np.where(misfits == 0, shortest / division, unit)
    has_steps, only_steps = np.isfinite(shortest), sum_by(number, ~stepped)[:-1] == 0
    # For the sake of the other items, a close scan also tries halves, thirds and quarters of the unit.
    finest = np.resize(_DIVISIONS if len(intervals) > _MOST_INTERVALS / 3 else 1, len(intervals))[:, None]
    parts = np.where(has_steps & ~only_steps, np.maximum(np.rint(unit / intervals), finest), 1).astype(np.intp)
    units = np.where(has_steps, np.maximum(np.rint(intervals / unit * parts), 1), 1).astype(np.intp)
    ticks = np.where(stepped, np.rint(step / unit[number]), 1).astype(np.intp) * parts[:, number]
    strides = np.where(stepped, ticks // np.gcd(ticks, units[:, number]), 1.0)
    return np.where(has_steps, unit * units / parts, intervals), strides


def _scan(
    assortment: JointProblem, subproblem: LagrangianSubproblem, start: Decisions, intervals: Floats, strides: Floats
) -> tuple[Floats, Decisions, Floats]:
    """Each item's multiple and plan at each interval, and roughly what each supplier then earns."""
    number, fee, minimum, _ = assortment.suppliers
    limits, interval = assortment.problem.limits, intervals[:, number]
    fewer = np.maximum(np.floor(best_response(subproblem, start).cycle / (interval * strides)), 1) * strides
    # Every delivery, and the multiples on either side of the item's own best cycle.
    multiples = np.array([np.ones_like(fewer), fewer, fewer + strides])
    cycles = multiples * interval
    tried = ~exceeds(limits.min_cycle, cycles) & ~exceeds(cycles, limits.max_cycle)
    tried[0] &= (fewer > 1) & (strides == 1) & ((minimum > 0) | bool(assortment.problem.model.price_breaks.size))
    rows = tried.nonzero()[2]
    found = best_response(take(subproblem, rows).at_cycle(cycles[tried]), start.take(rows))
    table = cost_table(assortment.problem.model.take(rows), found.plan)
    value, bill = np.full(tried.shape, -np.inf), np.zeros(tried.shape)
    value[tried], bill[tried] = found.value, table["unit_cost"] * table["order_quantity"]
    price, advertising = (np.broadcast_to(column, tried.shape).copy() for column in start[:2])
    price[tried], advertising[tried] = found.price, found.advertising

    scan, item = np.indices(interval.shape)
    round_of = (scan * intervals.shape[1] + number).ravel()
    best, every = value.argmax(axis=0), np.where(fewer == 1, 1, 0)
    best = np.where(np.isfinite(value.max(axis=0)), best, 1)

    def shortfall(choice: Index) -> Floats:
        paid = sum_by(round_of, (bill * (multiples == 1))[choice, scan, item].ravel())[:-1]
        return np.maximum(most_by(number, minimum)[:-1] - paid.reshape(intervals.shape), 0)

    if minimum.any():
        loss = value[best, scan, item] - value[every, scan, item]
        can_join = (multiples[best, scan, item] > 1) & np.isfinite(loss)
        added = np.where(can_join, bill[every, scan, item], 0).ravel()
        joining = _cheapest_to_cover(round_of, loss.ravel() / added, added, shortfall(best).ravel())
        best = np.where(can_join & joining.reshape(best.shape), every, best)

    # What a delivery still lacks would cost no more than to buy that much and throw it away.
    merit = sum_by(round_of, value[best, scan, item].ravel())[:-1].reshape(intervals.shape)
    merit -= (most_by(number, fee)[:-1] + shortfall(best)) / intervals
    plan = Decisions._make(column[best, scan, item] for column in (price, advertising, cycles))
    return multiples[best, scan, item], plan, merit


def _cheapest_to_cover(group: Index, cost: Floats, amount: Floats, needed: Floats) -> Mask:
    order = np.lexsort((cost, group))
    before = np.cumsum(amount[order]) - amount[order]
    taken = np.empty(order.size, dtype=np.bool_)
    taken[order] = before - before[np.searchsorted(group[order], group[order])] < needed[group[order]]
    return taken
