"""Which limits hold a plan where it is."""

from collections.abc import Iterator

import numpy as np

from xlinv.model.arrays import Column, Floats, Mask
from xlinv.model.increments import Ladders
from xlinv.model.limits import Bound, bounds, exceeds, touches
from xlinv.model.outputs import Status
from xlinv.model.parameters import Figures
from xlinv.model.problem import Problem
from xlinv.solvers import auto, rounding

# Looser than the solvers' own precision, since `ga` may stop a hair short of a limit.
_ON_LIMIT = 1e-7


def binding_limits(figures: Figures, problem: Problem, ladders: Ladders | None, numbers: dict[str, Floats]) -> Column:
    """The limits that each plan sits on, as bits; for a rounded plan, also those that keep it from a better one."""
    bits = np.zeros(figures.count, dtype=np.int32)
    for bound, held in plans_on_limits(figures, problem, ladders, numbers):
        if ladders is not None:
            unsure = ~held & (bound.value == getattr(problem.limits, bound.side)) & (numbers["profit"] > 0)
            held |= _gains_without(bound, problem, ladders, unsure & (ladders.price.applies | ladders.order.applies))
        bits[held] |= bound.bit
    return bits


def plans_on_limits(
    figures: Figures, problem: Problem, ladders: Ladders | None, numbers: dict[str, Floats], only: str | None = None
) -> Iterator[tuple[Bound, Mask]]:
    """Each bound, and the plans on it. A price on the last rung inside a limit counts, if it would rather pass it."""
    for bound in bounds(figures):
        if only not in (None, bound.output):
            continue
        value = numbers[bound.output]
        held = touches(value, bound.value, _ON_LIMIT) & (value > 0)
        if ladders is not None and bound.output == "price":
            last_rung = (ladders.price.at_or_above if bound.is_floor else ladders.price.at_or_below)(bound.value)
            rows = (~held & (value == last_rung)).nonzero()[0]
            if rows.size:
                held[rows] = touches(auto.solve(problem.take(rows)).plan.price, bound.value[rows])
        yield bound, held


def _gains_without(bound: Bound, problem: Problem, ladders: Ladders, where: Mask) -> Mask:
    rows = where.nonzero()[0]
    problem, ladders = problem.take(rows), ladders.take(rows)
    lifted = problem.with_limits(**{bound.side: np.full(rows.size, 0 if bound.is_floor else np.inf)})
    limited, free = rounding.solve(problem, ladders), rounding.solve(lifted, ladders)
    gains = np.zeros_like(where)
    gains[rows] = (free.status == Status.UNBOUNDED) | exceeds(free.objective, limited.objective)
    return gains
