"""The active constraints: which limits hold a plan where it is."""

from collections.abc import Iterator

import numpy as np

from xlinv.model.arrays import Column, Floats, Mask
from xlinv.model.figures import Figures
from xlinv.model.increments import Grids
from xlinv.model.limits import BITS, Bound, bounds, exceeds, is_tightest, limits_of, touches
from xlinv.model.outputs import Status
from xlinv.model.problem import Problem
from xlinv.solvers import exact

_ON_LIMIT = 1e-7
"""A plan within this share of a limit is on it. It is looser than `TOUCHING`, as `ga` may stop just short."""


def binding_limits(figures: Figures, problem: Problem, grids: Grids | None, numbers: dict[str, Floats]) -> Column:
    """The limits that each best plan sits on, as bits; for one in steps, also those that keep it from a better one."""
    bits = limits_touched(figures, problem, grids, numbers)
    in_steps = figures.has("price_breaks") if grids is None else figures.has("price_breaks") | grids.applies
    for bound in bounds(figures) if in_steps.any() else ():
        unsure = in_steps & is_tightest(bound, problem.limits) & (bits & bound.bit == 0)
        rows = (unsure & (numbers["profit"] > 0)).nonzero()[0]
        if rows.size:
            gains = _gains_without(bound, figures.take(rows), problem.take(rows), grids and grids.take(rows))
            bits[rows[gains]] |= bound.bit
    return bits


def limits_touched(figures: Figures, problem: Problem, grids: Grids | None, numbers: dict[str, Floats]) -> Column:
    """The limits that each plan sits on, as bits. An order that just reaches a price break sits on that."""
    bits = np.zeros(figures.count, dtype=np.int32)
    for bound, held in plans_on_limits(figures, problem, grids, numbers):
        bits[held] |= bound.bit
    bits[on_a_break(problem, grids, numbers["order_quantity"])] |= BITS["price_breaks"]
    return bits


def on_a_break(problem: Problem, grids: Grids | None, order: Floats) -> Mask:
    """The orders that are the smallest allowed at their unit cost."""
    found = np.zeros(problem.size, dtype=np.bool_)
    for size in problem.model.price_breaks[:, :, 0].T:
        found |= touches(order, size if grids is None else grids.packs.at_or_above(size), _ON_LIMIT)
    return found


def plans_on_limits(
    figures: Figures, problem: Problem, grids: Grids | None, numbers: dict[str, Floats], only: str | None = None
) -> Iterator[tuple[Bound, Mask]]:
    """Each bound and the plans on it. The last grid price inside a limit counts, if the limit binds unrounded."""
    for bound in bounds(figures, numbers["unit_cost"]):
        if only not in (None, bound.output):
            continue
        value = numbers[bound.output]
        held = touches(value, bound.value, _ON_LIMIT) & (value > 0)
        if grids is not None and bound.output == "price":
            last_point = (grids.price.at_or_above if bound.is_floor else grids.price.at_or_below)(bound.value)
            rows = (~held & (value == last_point)).nonzero()[0]
            if rows.size:
                held[rows] = touches(exact.solve(problem.take(rows), None).solution.plan.price, bound.value[rows])
        yield bound, held


def _gains_without(bound: Bound, figures: Figures, problem: Problem, grids: Grids | None) -> Mask:
    if bound.name == "min_margin":
        lifted = Problem(problem.model, limits_of(figures.with_values(min_margin=figures.constant(np.nan))))
    else:
        lifted = problem.with_limits(**{bound.side: figures.constant(0 if bound.is_floor else np.inf)})
    limited, free = exact.solve(problem, grids).solution, exact.solve(lifted, grids).solution
    gains: Mask = (free.status == Status.UNBOUNDED) | exceeds(free.objective, limited.objective)
    return gains
