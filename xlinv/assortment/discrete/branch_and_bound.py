"""Branch and bound over each item's allowed prices, whole packs, cycles and price breaks, to list its options.

An item's best response x to the shadow prices falls between two points of a grid. That splits it into the nearest
points on either side and the ranges beyond them, x ≤ ⌊x⌋ and x ≥ ⌈x⌉, each of which is solved again. So its best option
is always among those found. Reference: Land and Doig (1960), "An automatic method of solving discrete programming
problems", Econometrica 28(3).
"""

from __future__ import annotations

import numpy as np

from xlinv.assortment.discrete.knapsack import Options
from xlinv.assortment.lagrangian.iterate import Iterate
from xlinv.assortment.lagrangian.subproblem import LagrangianSubproblem, Response, best_response
from xlinv.assortment.problem import JointProblem, usage_of
from xlinv.model.arrays import Floats, Index, Mask, take
from xlinv.model.breaks import tiers
from xlinv.model.costs import cost_table, order_quantity
from xlinv.model.grouping import least_by, sum_by
from xlinv.model.increments import Grid, Grids
from xlinv.model.limits import exceeds, touches
from xlinv.model.problem import Limits, Problem

_SIDES = (("min_price", "max_price"), ("min_order", "max_order"), ("min_cycle", "max_cycle"))
"""The floor and cap of each decision that may have a grid."""
_MOST_ROUNDS = 200
"""The greatest depth of the tree, as a guard: each grid is usually split once."""
_BESIDE = 1e-7
"""A relative step off a grid point, larger than `TOUCHING`, from which the next point is found."""


def grid_options(assortment: JointProblem, grids: Grids, iterate: Iterate, reach: int) -> Options:
    """The options within `reach` grid points of each item's best plan, on its own or nearby deliveries."""
    item, limits, multiple = _roots(assortment, iterate)
    interval = np.where(
        assortment.suppliers.number < 0, np.nan, iterate.plan.cycle / iterate.assortment.suppliers.multiple
    )
    effective = assortment.shifted(iterate.market.log_factor)
    subproblem = LagrangianSubproblem.of(effective, iterate.prices, iterate.market.spillover)
    start, unsplit = iterate.plan.take(item), np.ones((len(_SIDES), item.size), dtype=np.bool_)
    to_beat = np.full(assortment.size, -np.inf)
    leaves: list[tuple[Index, Limits, Floats, Response]] = []

    for _ in range(_MOST_ROUNDS):
        nodes = take(subproblem, item)
        nodes = nodes._replace(problem=Problem(nodes.problem.model, limits))
        found = best_response(nodes.at_cycle(interval[item] * multiple, iterate.rebate[item] * (multiple == 1)), start)
        steps = [grid.take(item) for grid in (grids.price, grids.order, grids.cycle)]
        at = np.array([found.price, order_quantity(nodes.problem.model, found.plan), found.cycle])
        grid_point = np.array([grid.nearest(value) for grid, value in zip(steps, at, strict=True)])
        off = ~touches(at, grid_point)
        has_room = [
            grid.applies & exceeds(*_range(limits, side)[::-1]) for grid, side in zip(steps, _SIDES, strict=True)
        ]
        to_split = off | (unsplit & np.array(has_room))

        possible = found.value > -np.inf
        rows = (possible & ~to_split.any(axis=0)).nonzero()[0]
        leaves.append((item[rows], _pinned(limits, steps, grid_point).take(rows), multiple[rows], take(found, rows)))
        np.maximum.at(to_beat, item[rows], found.value[rows])
        promising = (to_split & unsplit).any(axis=0) | (found.value > to_beat[item])
        rows = (possible & to_split.any(axis=0) & promising).nonzero()[0]
        if not rows.size:
            break

        # The coarsest grid goes first, so that the finer ones are tried around the best plan on each of its points.
        coarseness = np.array([grid.step for grid in steps]) / at * np.array([[3], [1], [1]])
        axis = np.where(to_split, coarseness, -1).argmax(axis=0)[rows]
        parent, limits = _split(limits.take(rows), [grid.take(rows) for grid in steps], at[:, rows], axis, reach)
        unsplit = unsplit[:, rows[parent]] & (np.arange(len(_SIDES))[:, None] != axis[parent])
        item, multiple, start = item[rows[parent]], multiple[rows[parent]], found.plan.take(rows[parent])

    if (item := (to_beat == -np.inf).nonzero()[0]).size:
        # An item that no grid point suits has one option, which is worth nothing.
        nothing = Response(*iterate.plan.take(item), *np.full((3, item.size), -np.inf))
        leaves.append(
            (item, assortment.problem.limits.take(item), iterate.assortment.suppliers.multiple[item], nothing)
        )
    return _options(effective, iterate, leaves)


def filling_deliveries(options: Options, iterate: Iterate, cautious: Mask) -> Options:
    """Rule out the options that alone would leave a delivery short of its minimum, unless an item has no other.

    A shortfall that a longer interval could make up is allowed, except for a `cautious` item, whose options must cost
    no less than its plan does.
    """
    assortment, item = iterate.assortment.shifted(iterate.market.log_factor), options.item
    (model, limits), (number, _, minimum, multiple) = assortment.problem, assortment.suppliers
    now, then = cost_table(model, iterate.plan), cost_table(model.take(item), options.plan)
    bill = now["unit_cost"] * now["order_quantity"] * (multiple == 1)
    room_to_wait = least_by(number, limits.max_cycle / iterate.plan.cycle)[number]
    spare = np.where(cautious, 0, sum_by(number, bill)[number] - minimum / room_to_wait)
    enough = ~exceeds((bill - spare)[item], then["unit_cost"] * then["order_quantity"]) | (minimum[item] == 0)
    return options._replace(value=np.where(enough | (sum_by(item, enough)[item] == 0), options.value, -np.inf))


def _roots(assortment: JointProblem, iterate: Iterate) -> tuple[Index, Limits, Floats]:
    """Each tier of each item; for a supplier's item, on its own deliveries and on those next to them."""
    item, (_, limits) = (
        tiers(assortment.problem)
        if assortment.problem.model.price_breaks.size
        else (np.arange(assortment.size), assortment.problem)
    )
    number, _, minimum, multiple = take(iterate.assortment.suppliers, item)
    if number.max() < 0:
        return item, limits, multiple
    now = iterate.assortment.problem.limits.take(item)
    # The interval is fixed for all of a supplier's items if it is for one, and some then can't take every multiple.
    fixed = (number >= 0) & (now.min_cycle == now.max_cycle)
    may_move = (number >= 0) & ~fixed
    root, change = np.array([number >= -1, may_move, may_move & (multiple > 1)]).T.nonzero()
    moved = multiple[root] + np.array([0, 1, -1])[change]
    limits = limits._replace(
        min_cycle=np.where(fixed, now.min_cycle, limits.min_cycle),
        max_cycle=np.where(fixed, now.max_cycle, limits.max_cycle),
    ).take(root)
    cycle = iterate.plan.cycle[item[root]] / multiple[root] * moved
    allowed = (
        ~exceeds(limits.min_cycle, cycle)
        & ~exceeds(cycle, limits.max_cycle)
        & ~((minimum[root] > 0) & (multiple[root] == 1))
    )
    rows = ((change == 0) | allowed).nonzero()[0]
    return item[root[rows]], limits.take(rows), moved[rows]


def _range(limits: Limits, side: tuple[str, str]) -> tuple[Floats, Floats]:
    return getattr(limits, side[0]), getattr(limits, side[1])


def _pinned(limits: Limits, grids: list[Grid], grid_points: Floats) -> Limits:
    pins = {
        name: np.where(grid.applies, grid_point, getattr(limits, name))
        for grid, grid_point, side in zip(grids, grid_points, _SIDES, strict=True)
        for name in side
    }
    return limits._replace(**pins)


def _split(limits: Limits, grids: list[Grid], at: Floats, axis: Index, reach: int) -> tuple[Index, Limits]:
    """The parts of each node along one of its grids, with the node that each came from."""
    parents, parts = [], []
    for number, (grid, side) in enumerate(zip(grids, _SIDES, strict=True)):
        rows = (axis == number).nonzero()[0]
        if not rows.size:
            continue
        grid, whole = grid.take(rows), limits.take(rows)
        grid_points = [grid.at_or_below(at[number, rows])]
        grid_points.append(grid.at_or_above(np.maximum(grid_points[0], 0) * (1 + _BESIDE)))
        for _ in range(reach - 1):
            grid_points = [
                grid.at_or_below(grid_points[0] * (1 - _BESIDE)),
                *grid_points,
                grid.at_or_above(grid_points[-1] * (1 + _BESIDE)),
            ]
        low, high = _range(whole, side)
        # The outermost points stand for all that lies beyond them too.
        floors = np.maximum(np.array([low, *grid_points[1:]]), grid.at_or_above(low))
        caps = np.minimum(np.array([*grid_points[:-1], high]), grid.at_or_below(high))
        part, parent = ((caps > 0) & ~exceeds(floors, caps)).nonzero()
        parents.append(rows[parent])
        parts.append(whole.take(parent)._replace(**{side[0]: floors[part, parent], side[1]: caps[part, parent]}))
    return np.concatenate(parents), Limits._make(np.hstack(parts))


def _options(
    assortment: JointProblem, iterate: Iterate, leaves: list[tuple[Index, Limits, Floats, Response]]
) -> Options:
    item, multiple = np.concatenate([leaf[0] for leaf in leaves]), np.concatenate([leaf[2] for leaf in leaves])
    limits = Limits._make(np.hstack([leaf[1] for leaf in leaves]))
    found = Response._make(np.hstack([leaf[3] for leaf in leaves]))
    assortment = assortment.take(item)
    usage = usage_of(assortment, cost_table(assortment.problem.model, found.plan))
    interact = max(assortment.suppliers.number.max(initial=-1), assortment.rivals.number.max(initial=-1)) >= 0
    return Options(item, found.value, usage, np.arange(item.size), item, limits, multiple, found.plan, interact)
