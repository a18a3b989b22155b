"""Solve each item by the method that it asks for."""

from collections.abc import Callable

import numpy as np

from xlinv.model.arrays import Floats
from xlinv.model.costs import cost_table
from xlinv.model.figures import Figures
from xlinv.model.increments import Grids
from xlinv.model.inputs import INPUTS
from xlinv.model.limits import exceeds
from xlinv.model.outputs import Status
from xlinv.model.problem import Problem
from xlinv.model.time_limit import paced
from xlinv.solvers import exact, ga, gp, rounding
from xlinv.solvers.solution import Solution

Method = Callable[[Problem, Figures, Solution], Solution]
"""Solves one item, given its settings and the exact optimum to check the answer against."""

_METHODS: dict[str, Method] = {"gp": gp.solve, "ga": ga.solve}


def solve(problem: Problem, figures: Figures, grids: Grids | None) -> tuple[Solution, Floats | None]:
    """The best plans of items whose limits are feasible and, with `grids`, the profit that rounding costs.

    The status is a fact about the problem, so it comes from `auto`, which can prove it. So does the choice among
    price breaks, allowed prices, packs and cycles; `gp` and `ga` then solve for the decisions that remain.
    """
    solution, unrounded, tier = exact.solve(problem, grids)
    rounding_loss = None if grids is None else np.maximum(unrounded - solution.objective, 0)

    if "method" in figures:
        left = tier if grids is None else rounding.pinned(tier, grids, solution.plan)
        for name, method in _METHODS.items():
            asked = (figures["method"] == INPUTS["method"].choices.index(name)) & (solution.status == Status.OPTIMAL)
            for row in paced(asked.nonzero()[0].reshape(-1, 1)):
                best = Solution(solution.status[row], solution.plan.take(row), solution.objective[row])
                solution.put(
                    row, _keeping_limits(name, left.take(row), method(left.take(row), figures.take(row), best), best)
                )
    return solution, rounding_loss


def _keeping_limits(method: str, problem: Problem, found: Solution, best: Solution) -> Solution:
    """The method's answer, unless it falls short of a Min margin that moves with demand."""
    floor = problem.limits.min_markup * cost_table(problem.model, found.plan)["unit_cost"]
    if not exceeds(floor, found.plan.price)[0]:
        return found
    best.messages.note(
        np.arange(1),
        "solved_by_auto",
        f"Method {method} found no plan that keeps the Min margin, so this one is by auto.",
    )
    return best
