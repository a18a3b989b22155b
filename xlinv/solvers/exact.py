"""The exact optimum with the terms that come in steps: price breaks, allowed prices, packs and whole cycles."""

from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Index
from xlinv.model.breaks import tiers
from xlinv.model.increments import Grids
from xlinv.model.limits import is_feasible
from xlinv.model.outputs import Status
from xlinv.model.problem import Problem
from xlinv.solvers import auto, rounding
from xlinv.solvers.solution import Solution


class Exact(NamedTuple):
    solution: Solution
    unrounded: Floats
    """The best profit without the grids; NaN where there is none."""
    tier: Problem
    """Each item's problem within the tier of its price breaks that its plan is in."""


def solve(problem: Problem, grids: Grids | None) -> Exact:
    """Solve items whose limits are feasible."""
    if not problem.model.price_breaks.size:
        solution = auto.solve(problem)
        unrounded = solution.profit_if_optimal()
        return Exact(solution if grids is None else rounding.solve(problem, grids, solution), unrounded, problem)

    item, tiered = tiers(problem)
    solution, feasible = Solution.empty(tiered.size, Status.INFEASIBLE), is_feasible(tiered).nonzero()[0]
    solution.put(feasible, auto.solve(tiered.take(feasible)))
    unrounded = solution.profit_if_optimal()[_best_of_each(item, solution)]
    if grids is not None:
        solution = rounding.solve(tiered, grids.take(item), solution, item)
    best = _best_of_each(item, solution)
    solution = solution.take(best)
    solution.messages.error(
        (solution.status == Status.INFEASIBLE) & ~solution.messages.mask(problem.size),
        "limits_conflict",
        "No order that the limits allow is large enough for a price break that leaves the Min margin. "
        "Loosen one of them.",
    )
    return Exact(solution, unrounded, tiered.take(best))


def _best_of_each(item: Index, solution: Solution) -> Index:
    """The row of each item's best tier. Even a loss beats no plan.

    A tier with no maximum counts at what it approaches, which with free ordering may be less than another earns.
    """
    status, profit = solution.status, solution.objective
    pays = (status == Status.OPTIMAL) | (status == Status.UNBOUNDED)
    merit = np.select([pays, status == Status.UNPROFITABLE], [np.where(np.isnan(profit), np.inf, profit), 0], -1)
    return np.lexsort((-merit, item))[np.flatnonzero(np.diff(item, prepend=-1))]
