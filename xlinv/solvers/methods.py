"""Solve each item by the method that it asks for."""

from collections.abc import Callable

import numpy as np

from xlinv.model.arrays import Floats
from xlinv.model.increments import Ladders
from xlinv.model.inputs import INPUTS
from xlinv.model.outputs import Status
from xlinv.model.parameters import Figures
from xlinv.model.problem import Problem
from xlinv.solvers import auto, ga, gp, rounding
from xlinv.solvers.solution import Solution

Method = Callable[[Problem, Figures, Solution], Solution]
"""Solves one item, given its settings and the exact optimum to check the answer against."""

_METHODS: dict[str, Method] = {"gp": gp.solve, "ga": ga.solve}


def solve(problem: Problem, figures: Figures, ladders: Ladders | None) -> tuple[Solution, Floats | None]:
    """The best plans of items whose limits are feasible and, with `ladders`, the profit that rounding costs.

    The status is a fact about the problem, so it comes from `auto`, which can prove it. So does the choice among
    allowed prices and packs; `gp` and `ga` then solve for the decisions that remain.
    """
    solution, rounding_loss = auto.solve(problem), None
    if ladders is not None:
        unrounded = np.where(solution.status == Status.OPTIMAL, solution.objective, np.nan)
        stepped = ladders.price.applies | ladders.order.applies
        rows = stepped.nonzero()[0]
        solution.messages = solution.messages.only(~stepped)
        solution.put(rows, rounding.solve(problem.take(rows), ladders.take(rows)))
        rounding_loss = np.maximum(unrounded - solution.objective, 0)

    if "method" in figures:
        left = problem if ladders is None else rounding.pinned(problem, ladders, solution.plan)
        for name, method in _METHODS.items():
            asked = (figures["method"] == INPUTS["method"].choices.index(name)) & (solution.status == Status.OPTIMAL)
            for row in asked.nonzero()[0].reshape(-1, 1):
                exact = Solution(solution.status[row], solution.plan.take(row), solution.objective[row])
                solution.put(row, method(left.take(row), figures.take(row), exact))
    return solution, rounding_loss
