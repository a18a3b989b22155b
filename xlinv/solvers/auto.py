"""`auto`: the exact optimum of all items at once, with a proof for each."""

import numpy as np

from xlinv.model.arrays import Mask
from xlinv.model.costs import cost_table, order_quantity
from xlinv.model.outputs import Status
from xlinv.model.problem import Decisions, Problem
from xlinv.solvers import newton, search, unbounded
from xlinv.solvers.solution import Solution


def solve(problem: Problem) -> Solution:
    """Solve items that have no price breaks, and whose limits are feasible.

    Newton's method settles those that no limit touches. Whatever it can't prove goes to the bracketed search.
    """
    solution, proved = newton.solve(problem.model)
    # Limits can't make a loss-making item pay.
    settled = proved & ((solution.status == Status.UNPROFITABLE) | keeps_limits(problem, solution.plan))
    if np.count_nonzero(settled) == problem.size:
        return solution

    endless, solution.messages = unbounded.by_theorem(problem)
    solution.status[endless] = Status.UNBOUNDED
    rows = (~settled & ~endless).nonzero()[0]
    if rows.size:
        solution.put(rows, search.solve(problem.take(rows), solution.plan.price[rows]))
    return solution


def keeps_limits(problem: Problem, plan: Decisions) -> Mask:
    model, limits = problem
    kept = (plan.price >= limits.min_price) & (plan.price <= limits.max_price)
    kept &= (plan.advertising >= limits.min_advertising) & (plan.advertising <= limits.max_advertising)
    kept &= (plan.cycle >= limits.min_cycle) & (plan.cycle <= limits.max_cycle)
    if np.count_nonzero((limits.min_order > 0) | (limits.max_order < np.inf)):
        order = order_quantity(model, plan)
        kept &= (order >= limits.min_order) & (order <= limits.max_order)
    if np.count_nonzero(limits.min_markup):
        kept &= plan.price >= limits.min_markup * cost_table(model, plan)["unit_cost"]
    return kept
