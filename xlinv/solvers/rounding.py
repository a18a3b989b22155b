"""The best plan in whole packs, whole cycles and allowed prices, by branch and bound on all items at once.

A node is an item with narrower limits. Its exact optimum is either allowed, and so a candidate, or falls between two
grid points, which splits the node. A node that can't beat the item's best candidate is dropped, so the result is the
true optimum, and every other decision and limit is solved for again at each step.
"""

from dataclasses import replace
from functools import reduce

import numpy as np

from xlinv.model.arrays import BLOCK, Floats, Index, Mask, take
from xlinv.model.costs import order_quantity
from xlinv.model.increments import Grid, Grids
from xlinv.model.limits import exceeds, is_feasible, touches
from xlinv.model.messages import Messages, Severity
from xlinv.model.outputs import Status
from xlinv.model.problem import Decisions, Limits, Problem
from xlinv.solvers import auto
from xlinv.solvers.solution import Solution

_MOST_ROUNDS = 300
"""Three rounds are usual. Only a window of cycles so narrow that few prices fill whole packs needs many."""
_WORTH_FINDING = 1 + 1e-13
"""A node is split only if its bound is this multiple of the best candidate's profit: more than rounding error."""
_STEPPED = ("price", "order", "cycle")


def solve(problem: Problem, grids: Grids, unrounded: Solution, owner: Index | None = None) -> Solution:
    """The best allowed plans of items without price breaks, given their best plans without the grids.

    Rows that share an `owner` are alternatives, of which only the best is sure to be solved.
    """
    owner = np.arange(problem.size) if owner is None else owner
    stepped = grids.applies
    if not stepped.all():
        rows, best = stepped.nonzero()[0], replace(unrounded, messages=unrounded.messages.only(~stepped))
        best.put(rows, solve(problem.take(rows), grids.take(rows), unrounded.take(rows), owner[rows]))
        return best
    best = _branch_and_bound(problem, grids, unrounded, owner)

    # Where no price that pays makes both the cycle and the order whole, packs even out between deliveries.
    again = grids.cycle.applies & grids.order.applies
    if again.any():
        again &= np.bincount(owner, best.status == int(Status.OPTIMAL))[owner] == 0
        rows = again.nonzero()[0]
        steps = grids.take(rows)
        steps = steps._replace(order=steps.order.only(~steps.cycle.applies))
        best.messages = best.messages.only(~again)
        best.put(rows, _branch_and_bound(problem.take(rows), steps, unrounded.take(rows), owner[rows]))
    both = grids.cycle.applies & grids.packs.applies
    if both.any():
        best.messages.error(
            both & (best.status == int(Status.UNPROFITABLE)) & (unrounded.status == int(Status.OPTIMAL)),
            "unprofitable",
            "No allowed price that pays gives an order that fits the Cycle step, the Pack size and the limits.",
        )
    return best


def _branch_and_bound(problem: Problem, grids: Grids, unrounded: Solution, owner: Index) -> Solution:
    best = Solution.empty(problem.size, Status.INFEASIBLE)
    to_beat = np.zeros(owner.max(initial=0) + 1)
    items, nodes = np.arange(problem.size), Problem(problem.model, grids.tighten(problem.limits))
    found = _roots(nodes, unrounded)
    endless = (found.status == int(Status.UNBOUNDED)).nonzero()[0]
    best.put(endless, found.take(endless))

    for _ in range(_MOST_ROUNDS):
        losing = items[found.status == int(Status.UNPROFITABLE)]
        best.status[losing[best.status[losing] == int(Status.INFEASIBLE)]] = Status.UNPROFITABLE

        steps, owners = [grid.take(items) for grid in grids[: len(_STEPPED)]], owner[items]
        values = (found.plan.price, order_quantity(nodes.model, found.plan), found.plan.cycle)
        allowed = [grid.nearest(value) for grid, value in zip(steps, values, strict=True)]
        coarseness = list(map(_coarseness, steps, values, allowed))
        is_off = reduce(np.maximum, coarseness) > 0
        profit = np.where(found.status == int(Status.OPTIMAL), found.objective, 0)

        candidate = ~is_off & (profit > to_beat[owners])
        np.maximum.at(to_beat, owners[candidate], profit[candidate])
        winners = (candidate & (profit == to_beat[owners])).nonzero()[0]
        plan = Decisions(allowed[0], found.plan.advertising, allowed[2]).take(winners)
        best.put(items[winners], Solution(found.status[winners], plan, profit[winners]))

        promising = (is_off & (profit > to_beat[owners] * _WORTH_FINDING)).nonzero()[0]
        if not promising.size:
            break
        parents = np.tile(promising, 2)
        limits = _split(nodes.limits.take(parents), steps, values, coarseness, promising)
        is_empty = np.logical_or.reduce([exceeds(floor, cap) for floor, cap in limits.ranges()])
        if is_empty.any():
            parents, limits = parents[~is_empty], limits.take((~is_empty).nonzero()[0])
        items, nodes = items[parents], Problem(nodes.model.take(parents), limits)
        found = _solve_children(nodes, found.plan.take(parents))
    else:
        _say_cut_short(best, np.isin(owner, owner[items]), grids.cycle.applies)

    unexplained = (best.status == int(Status.INFEASIBLE)) & ~best.messages.mask(problem.size)
    if unexplained.any():
        best.messages.error(
            unexplained,
            "limits_conflict",
            "No allowed price gives an order that fits {cycles}{packs}the limits on order and cycle. "
            "Loosen one of them.",
            cycles=np.where(grids.cycle.applies, "the Cycle step, ", ""),
            packs=np.where(grids.packs.applies, "the Pack size and ", ""),
        )
    return best


def _say_cut_short(best: Solution, unfinished: Mask, in_steps: Mask) -> None:
    has_plan = best.status == int(Status.OPTIMAL)
    for where, severity in ((unfinished & has_plan, Severity.WARNING), (unfinished & ~has_plan, Severity.ERROR)):
        best.messages.say(
            where & ~in_steps,
            severity,
            "stopped_short",
            "Few allowed prices fill whole packs within so narrow a range of cycles, and the search for the best "
            "was cut short. Widen the range, or fix the cycle.",
        )
        best.messages.say(
            where & in_steps,
            severity,
            "stopped_short",
            "Few allowed prices give an order that fits both the Cycle step and the Pack size or limits, and the "
            "search for the best was cut short. Loosen the limits on order and price, or clear the Cycle step.",
        )


def _roots(tight: Problem, unrounded: Solution) -> Solution:
    """The optimum within the tightened limits: for most items, the one that they had."""
    moved = ((unrounded.status != int(Status.OPTIMAL)) | ~auto.keeps_limits(tight, unrounded.plan)).nonzero()[0]
    if not moved.size:
        return unrounded
    found = replace(unrounded, messages=Messages()).take(np.arange(tight.size))
    found.status[moved] = Status.INFEASIBLE
    moved = moved[is_feasible(tight.take(moved))]
    found.put(moved, auto.solve(tight.take(moved)))
    return found


def _solve_children(nodes: Problem, parents: Decisions) -> Solution:
    """A child always sits on a limit, and its solution starts where its parent's ended."""
    if 0 < nodes.size <= 2 * BLOCK:
        return auto.solve_on_limits(nodes, parents)
    found = Solution.empty(nodes.size, Status.INFEASIBLE)
    for start in range(0, nodes.size, BLOCK):
        rows = slice(start, start + BLOCK)
        part = Problem(take(nodes.model, rows), take(nodes.limits, rows))
        solved = auto.solve_on_limits(part, take(parents, rows))
        found.put(np.arange(start, start + part.size), solved)
    return found


def _split(
    both: Limits, steps: list[Grid], values: tuple[Floats, ...], coarseness: list[Floats], rows: Index
) -> Limits:
    """Narrow two copies of the nodes at `rows`: to below, and to above, the gap that each optimum fell into.

    The coarsest grid costs most to round to, so splitting on it first prunes soonest.
    """
    coarsest, unsplit = reduce(np.maximum, coarseness)[rows], np.ones(rows.size, dtype=np.bool_)
    for name, grid, value, own in zip(_STEPPED, steps, values, coarseness, strict=True):
        split = (unsplit & (own[rows] == coarsest)).nonzero()[0]
        unsplit[split] = False
        grid, value = grid.take(rows[split]), value[rows[split]]
        getattr(both, f"max_{name}")[split] = grid.at_or_below(value)
        getattr(both, f"min_{name}")[split + rows.size] = grid.at_or_above(value)
    return both


def _coarseness(grid: Grid, value: Floats, grid_point: Floats) -> Floats:
    """The grid's step as a share of the value, where that is between two of its points; else 0."""
    if grid_point is value:
        return np.zeros(value.size)
    return np.fmax(grid.step / value * ~touches(value, grid_point), 0)


def is_whole(grid: Grid, order: Floats) -> Mask:
    """Whether the order is whole packs, as near as any method comes."""
    return grid.applies & touches(order, grid.nearest(order), 1e-6)


def pinned(problem: Problem, grids: Grids, plan: Decisions) -> Problem:
    """The problem that is left once the rounded decisions of `plan` are fixed."""
    order, limits = order_quantity(problem.model, plan), grids.tighten(problem.limits)._asdict()
    for name, fixed, value in (
        ("price", grids.price.applies, plan.price),
        ("order", is_whole(grids.order, order), grids.order.nearest(order)),
        ("cycle", grids.cycle.applies, plan.cycle),
    ):
        for side in (f"min_{name}", f"max_{name}"):
            limits[side] = np.where(fixed, value, limits[side])
    return problem.with_limits(**limits)
