"""The best plan in whole packs, whole cycles and allowed prices, by branch and bound on all items at once.

A node is an item with narrower limits. Its exact optimum is either allowed, and so a candidate, or falls between two
rungs, which splits the node. A node that can't beat the item's best candidate is dropped, so the result is the true
optimum, and every other decision and limit is solved for again at each step.
"""

import numpy as np

from xlinv.model.arrays import BLOCK, Floats, Index, Mask
from xlinv.model.costs import order_quantity
from xlinv.model.increments import Ladder, Ladders
from xlinv.model.limits import is_feasible, touches
from xlinv.model.outputs import Status
from xlinv.model.problem import Decisions, Limits, Problem
from xlinv.solvers import auto, search
from xlinv.solvers.solution import Solution

# Three rounds are usual. Only a window of cycles so narrow that few prices fill whole packs needs many.
_MOST_ROUNDS = 300
_WORTH_FINDING = 1 + 1e-13
_STEPPED = ("price", "order", "cycle")


def solve(problem: Problem, ladders: Ladders, unrounded: Solution, owner: Index | None = None) -> Solution:
    """The best allowed plans of items without price breaks, given their best plans without the ladders.

    Rows that share an `owner` are alternatives, of which only the best is sure to be solved.
    """
    owner = np.arange(problem.size) if owner is None else owner
    stepped = ladders.applies
    best = Solution(unrounded.status, unrounded.plan, unrounded.objective, unrounded.messages.only(~stepped))
    rows = stepped.nonzero()[0]
    found = _branch_and_bound(problem.take(rows), ladders.take(rows), unrounded.take(rows), owner[rows])

    # Where no price that pays makes both the cycle and the order whole, packs even out between deliveries.
    planned = np.isin(owner[rows], owner[rows[found.status == int(Status.OPTIMAL)]])
    again = (ladders.cycle.applies[rows] & ladders.order.applies[rows] & ~planned).nonzero()[0]
    if again.size:
        uneven, steps = rows[again], ladders.take(rows[again])
        steps = steps._replace(order=steps.order.only(~steps.cycle.applies))
        found.messages = found.messages.only(~np.isin(rows, uneven))
        found.put(again, _branch_and_bound(problem.take(uneven), steps, unrounded.take(uneven), owner[uneven]))
    best.put(rows, found)
    return best


def _branch_and_bound(problem: Problem, ladders: Ladders, unrounded: Solution, owner: Index) -> Solution:
    best = Solution.empty(problem.size, Status.INFEASIBLE)
    to_beat = np.zeros(owner.max(initial=0) + 1)
    items, nodes, found = _roots(Problem(problem.model, ladders.tighten(problem.limits)), unrounded)
    endless = (found.status == int(Status.UNBOUNDED)).nonzero()[0]
    best.put(items[endless], found.take(endless))

    for _ in range(_MOST_ROUNDS):
        losing = items[found.status == int(Status.UNPROFITABLE)]
        best.status[losing[best.status[losing] == int(Status.INFEASIBLE)]] = Status.UNPROFITABLE

        steps, owners = [ladder.take(items) for ladder in ladders[: len(_STEPPED)]], owner[items]
        values = (found.plan.price, order_quantity(nodes.model, found.plan), found.plan.cycle)
        allowed = [ladder.nearest(value) for ladder, value in zip(steps, values, strict=True)]
        # The coarsest ladder costs most to round to, so splitting on it first prunes soonest.
        coarseness = np.array(
            [
                np.where(touches(value, rung) | ~ladder.applies, 0, ladder.step / value)
                for ladder, value, rung in zip(steps, values, allowed, strict=True)
            ]
        )
        is_off = coarseness.any(axis=0)
        profit = np.where(found.status == int(Status.OPTIMAL), found.objective, 0)

        candidate = ~is_off & (profit > to_beat[owners])
        np.maximum.at(to_beat, owners[candidate], profit[candidate])
        winners = (candidate & (profit == to_beat[owners])).nonzero()[0]
        plan = Decisions(allowed[0], found.plan.advertising, allowed[2]).take(winners)
        best.put(items[winners], Solution(found.status[winners], plan, profit[winners]))

        promising = (is_off & (profit > to_beat[owners] * _WORTH_FINDING)).nonzero()[0]
        if not promising.size:
            break
        limits = _split(nodes.limits, steps, values, coarseness.argmax(axis=0), promising)
        parents = np.tile(promising, 2)
        nodes = Problem(nodes.model.take(parents), limits)
        feasible = is_feasible(nodes).nonzero()[0]
        items, nodes = items[parents[feasible]], nodes.take(feasible)
        found = _solve_children(nodes, found.plan.price[parents[feasible]])
    else:
        best.messages.add(
            np.isin(owner, owner[items]),
            "Few allowed prices fill whole packs within so narrow a range of cycles, and the search for the best "
            "was cut short. Widen the range, or fix the cycle.",
        )

    unexplained = (best.status == int(Status.INFEASIBLE)) & ~best.messages.mask(problem.size)
    for where, rule in ((ladders.packs.applies, "the Pack size and "), (~ladders.packs.applies, "")):
        for also, step in ((ladders.cycle.applies, "the Cycle step, "), (~ladders.cycle.applies, "")):
            best.messages.add(
                unexplained & where & also,
                f"No allowed price gives an order that fits {step}{rule}the limits on order and cycle. "
                "Loosen one of them.",
            )
    return best


def _roots(tight: Problem, unrounded: Solution) -> tuple[Index, Problem, Solution]:
    """The items whose tightened limits are feasible, and their optimum there: for most, the one that they had."""
    items = is_feasible(tight).nonzero()[0]
    nodes, found = tight.take(items), unrounded.take(items)
    moved = (found.status != int(Status.OPTIMAL)) | ~auto.keeps_limits(nodes, found.plan)
    found.messages = found.messages.only(~moved)
    if moved.any():
        found.put(moved.nonzero()[0], auto.solve(nodes.take(moved.nonzero()[0])))
    return items, nodes, found


def _solve_children(nodes: Problem, parents_price: Floats) -> Solution:
    """A child always sits on a limit, so it goes straight to the search, which starts where its parent ended."""
    found = Solution.empty(nodes.size, Status.INFEASIBLE)
    for start in range(0, nodes.size, BLOCK):
        rows = np.arange(start, min(start + BLOCK, nodes.size))
        found.put(rows, search.solve(nodes.take(rows), parents_price[rows]))
    return found


def _split(limits: Limits, steps: list[Ladder], values: tuple[Floats, ...], chosen: Index, rows: Index) -> Limits:
    """The nodes below, and then above, the gap in the `chosen` ladder that each optimum at `rows` fell into."""
    both = limits.take(np.tile(rows, 2))
    for position, (name, ladder, value) in enumerate(zip(_STEPPED, steps, values, strict=True)):
        split = (chosen[rows] == position).nonzero()[0]
        ladder, value = ladder.take(rows[split]), value[rows[split]]
        getattr(both, f"max_{name}")[split] = ladder.at_or_below(value)
        getattr(both, f"min_{name}")[split + rows.size] = ladder.at_or_above(value)
    return both


def is_whole(ladder: Ladder, order: Floats) -> Mask:
    """Whether the order is whole packs, as near as any method comes."""
    return ladder.applies & touches(order, ladder.nearest(order), 1e-6)


def pinned(problem: Problem, ladders: Ladders, plan: Decisions) -> Problem:
    """The problem that is left once the rounded decisions of `plan` are fixed."""
    order, limits = order_quantity(problem.model, plan), ladders.tighten(problem.limits)._asdict()
    for name, fixed, value in (
        ("price", ladders.price.applies, plan.price),
        ("order", is_whole(ladders.order, order), ladders.order.nearest(order)),
        ("cycle", ladders.cycle.applies, plan.cycle),
    ):
        for side in (f"min_{name}", f"max_{name}"):
            limits[side] = np.where(fixed, value, limits[side])
    return problem.with_limits(**limits)
