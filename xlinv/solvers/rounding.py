"""The best plan in whole packs and allowed prices, by branch and bound on all items at once.

A node is an item with narrower limits. Its exact optimum is either allowed, and so a candidate, or falls between two
rungs, which splits the node. A node that can't beat the item's best candidate is dropped, so the result is the true
optimum, and every other decision and limit is solved for again at each step.
"""

import numpy as np

from xlinv.model.arrays import BLOCK, Floats, Index, Mask
from xlinv.model.costs import order_quantity
from xlinv.model.increments import Ladders
from xlinv.model.limits import is_feasible, touches
from xlinv.model.outputs import Status
from xlinv.model.problem import Decisions, Limits, Problem
from xlinv.solvers import auto, search
from xlinv.solvers.solution import Solution

# Three rounds are usual. Only a window of cycles so narrow that few prices fill whole packs needs many.
_MOST_ROUNDS = 300
_WORTH_FINDING = 1 + 1e-13


def solve(problem: Problem, ladders: Ladders) -> Solution:
    best = Solution.empty(problem.size, Status.INFEASIBLE)
    to_beat = np.zeros(problem.size)
    items, limits = np.arange(problem.size), ladders.tighten(problem.limits)
    parents_price = np.full(problem.size, np.nan)

    for depth in range(_MOST_ROUNDS):
        nodes = Problem(problem.model.take(items), limits)
        feasible = is_feasible(nodes).nonzero()[0]
        items, nodes = items[feasible], nodes.take(feasible)
        if not items.size:
            break
        found = _solve_children(nodes, parents_price[feasible]) if depth else auto.solve(nodes)
        if depth == 0:
            endless = (found.status == Status.UNBOUNDED).nonzero()[0]
            best.put(items[endless], found.take(endless))
        losing = items[found.status == Status.UNPROFITABLE]
        best.status[losing[best.status[losing] == Status.INFEASIBLE]] = Status.UNPROFITABLE

        steps = ladders.take(items)
        price, order = found.plan.price, order_quantity(nodes.model, found.plan)
        allowed_price = steps.price.nearest(price)
        price_is_off, order_is_off = ~touches(price, allowed_price), ~touches(order, steps.order.nearest(order))
        profit = np.where(found.status == Status.OPTIMAL, found.objective, 0)

        candidate = ~price_is_off & ~order_is_off & (profit > to_beat[items])
        np.maximum.at(to_beat, items[candidate], profit[candidate])
        winners = (candidate & (profit == to_beat[items])).nonzero()[0]
        plan = found.plan._replace(price=allowed_price).take(winners)
        best.put(items[winners], Solution(found.status[winners], plan, profit[winners]))

        # The coarser ladder costs more to round to, so splitting on it first prunes sooner.
        by_price = price_is_off & ~(order_is_off & (steps.order.step / order > steps.price.step / price))
        promising = ((price_is_off | order_is_off) & (profit > to_beat[items] * _WORTH_FINDING)).nonzero()[0]
        items, limits = _split(items, nodes.limits, steps, price, order, by_price, promising)
        parents_price = np.tile(price[promising], 2)
    else:
        best.messages.add(
            np.unique(items),
            "Few allowed prices fill whole packs within so narrow a range of cycles, and the search for the best "
            "was cut short. Widen the range, or fix the cycle.",
        )

    best.messages.add(
        (best.status == Status.INFEASIBLE) & ~best.messages.mask(problem.size),
        "No allowed price gives an order that fits the Pack size and the limits on order and cycle. "
        "Loosen one of them.",
    )
    return best


def _solve_children(nodes: Problem, parents_price: Floats) -> Solution:
    """A child always sits on a limit, so it goes straight to the search, which starts where its parent ended."""
    found = Solution.empty(nodes.size, Status.INFEASIBLE)
    for rows in np.array_split(np.arange(nodes.size), -(-nodes.size // BLOCK)):
        found.put(rows, search.solve(nodes.take(rows), parents_price[rows]))
    return found


def _split(
    items: Index, limits: Limits, steps: Ladders, price: Floats, order: Floats, by_price: Mask, rows: Index
) -> tuple[Index, Limits]:
    """The nodes on either side of the gap that each optimum at `rows` fell into."""
    below = limits._replace(
        max_price=np.where(by_price, steps.price.at_or_below(price), limits.max_price),
        max_order=np.where(by_price, limits.max_order, steps.order.at_or_below(order)),
    )
    above = limits._replace(
        min_price=np.where(by_price, steps.price.at_or_above(price), limits.min_price),
        min_order=np.where(by_price, limits.min_order, steps.order.at_or_above(order)),
    )
    both = Limits._make(np.concatenate([low[rows], high[rows]]) for low, high in zip(below, above, strict=True))
    return np.tile(items[rows], 2), both


def pinned(problem: Problem, ladders: Ladders, plan: Decisions) -> Problem:
    """The problem that is left once the rounded decisions of `plan` are fixed."""
    limits = problem.limits
    order = ladders.order.nearest(order_quantity(problem.model, plan))
    return problem.with_limits(
        min_price=np.where(ladders.price.applies, plan.price, limits.min_price),
        max_price=np.where(ladders.price.applies, plan.price, limits.max_price),
        min_order=np.where(ladders.order.applies, order, limits.min_order),
        max_order=np.where(ladders.order.applies, order, limits.max_order),
    )
