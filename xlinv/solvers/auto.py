"""`auto`: the exact optimum of all items at once, with a proof for each."""

import numpy as np

from xlinv.model.arrays import Mask
from xlinv.model.costs import cost_table, order_quantity
from xlinv.model.limits import is_feasible
from xlinv.model.outputs import Status
from xlinv.model.problem import Decisions, Problem
from xlinv.solvers import marginal_cost, newton, search, unbounded
from xlinv.solvers.solution import Solution


def solve(problem: Problem) -> Solution:
    """Solve items that have no price breaks, and whose limits are feasible.

    Newton's method settles those that no limit touches. The others go on to `solve_on_limits`.
    """
    solution, proved = newton.solve(problem.model)
    # Limits can't make a loss-making item pay.
    settled = proved & ((solution.status == Status.UNPROFITABLE) | keeps_limits(problem, solution.plan))
    if np.count_nonzero(settled) == problem.size:
        return solution

    endless, solution.messages = unbounded.by_theorem(problem)
    solution.status[endless] = Status.UNBOUNDED
    rows = (~settled & ~endless).nonzero()[0]
    if rows.size == problem.size:
        return solve_on_limits(problem, solution.plan)
    if rows.size:
        solution.put(rows, solve_on_limits(problem.take(rows), solution.plan.take(rows)))
    return solution


def solve_on_limits(problem: Problem, rough: Decisions) -> Solution:
    """Solve items that no theorem shows to be unbounded, and whose every floor is below its cap.

    The marginal cost settles most. What that can't prove goes to the bracketed search, unless it is infeasible.
    """
    solution, proved = marginal_cost.solve(problem, rough)
    rows = (~proved).nonzero()[0]
    if rows.size:
        solution.put(rows, Solution.empty(rows.size, Status.INFEASIBLE))
        rows = rows[is_feasible(problem.take(rows))]
        solution.put(rows, search.solve(problem.take(rows), rough.price[rows]))
    return solution


def keeps_limits(problem: Problem, plan: Decisions) -> Mask:
    model, limits = problem
    kept = (plan.price >= limits.min_price) & (plan.price <= limits.max_price)
    kept &= (plan.advertising >= limits.min_advertising) & (plan.advertising <= limits.max_advertising)
    kept &= (plan.cycle >= limits.min_cycle) & (plan.cycle <= limits.max_cycle)
    if np.count_nonzero(kept & ((limits.min_order > 0) | (limits.max_order < np.inf))):
        order = order_quantity(model, plan)
        kept &= (order >= limits.min_order) & (order <= limits.max_order)
    if np.count_nonzero(limits.min_markup):
        kept &= plan.price >= limits.min_markup * cost_table(model, plan)["unit_cost"]
    return kept
