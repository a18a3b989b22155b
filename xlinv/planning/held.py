"""The order of an item that keeps today's price, and loses money at it."""

import numpy as np

from xlinv.model.arrays import Mask
from xlinv.model.costs import cost_table
from xlinv.model.outputs import Status
from xlinv.planning.baseline import todays_plan
from xlinv.planning.problem_builder import Posed
from xlinv.solvers.solution import Solution
from xlinv.solvers.unbounded import LONGEST_CYCLE, SHORTEST_CYCLE


def order_at_a_loss(posed: Posed, solution: Solution, among: Mask | bool = True) -> None:
    """Give such items the cycle that loses least. Only their order was asked for, and the shop still stocks them."""
    figures, problem = posed.figures, posed.problem
    losing = among & figures.held & (solution.status == int(Status.UNPROFITABLE))
    if not np.count_nonzero(losing):
        return
    plan = todays_plan(figures.with_values(current_cycle=np.full(figures.count, np.nan)), problem)
    profit = cost_table(problem.model, plan)["profit"]
    losing &= (plan.cycle > SHORTEST_CYCLE) & (plan.cycle < LONGEST_CYCLE) & np.isfinite(profit)
    rows = losing.nonzero()[0]
    solution.put(rows, Solution(np.full(rows.size, Status.OPTIMAL, dtype=np.int8), plan.take(rows), profit[rows]))
    solution.messages.add(
        losing,
        "Even this order loses {loss:,.2f} a year. Raise the price, lower the ordering or unit cost, or drop the item.",
        loss=-profit,
    )
