"""The fee-allocation relaxation of the joint replenishment problem: a lower bound on cost, and a start for schedules.

Each item orders on its own and pays Oᵢ + sᵢ·fee, for shares with Σ sᵢ = 1. Any shares give a bound, and the tightest
bring the items that are ordered most often to one cycle. Reference: Atkins and Iyogun (1987), "A lower bound on a class
of coordinated inventory/production problems", Operations Research Letters 6(2).
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from xlinv.assortment.lagrangian.iterate import Iterate
from xlinv.assortment.lagrangian.subproblem import LagrangianSubproblem, cycle_range
from xlinv.assortment.problem import JointProblem
from xlinv.model.arrays import Floats
from xlinv.model.costs import Overhead, cost_table
from xlinv.model.grouping import most_by, sum_by

_HALVINGS = 20
"""Bisections of the log of the common cycle. Any shares give a valid bound, so a millionth of the range will do."""
_LARGEST_DISCOUNT = 0.5
"""The largest share z off purchases in `minimum_as_fee`, well short of making them free."""


def fees_split(assortment: JointProblem, weights: Floats) -> JointProblem:
    """The items without their suppliers, each paying a share of the fee with each order of its own.

    No item is ordered more often than its supplier comes, so this can only earn more than any schedule.
    """
    number, fee = assortment.suppliers[:2]
    share = np.where(number < 0, 0, fee * weights / (sum_by(number, weights)[number] + 1e-300))
    apart = assortment._replace(suppliers=assortment.suppliers._replace(number=np.full(assortment.size, -1)))
    return apart.with_model(ordering_cost=assortment.problem.model.ordering_cost + share)


def equalising_shares(assortment: JointProblem, iterate: Iterate) -> Floats:
    """Weights for `fees_split` that bring the items which are ordered most often to one cycle."""
    (number, fee, _, _), limits, to_wait = (
        assortment.suppliers,
        assortment.problem.limits,
        _fee_to_wait(assortment, iterate),
    )
    longest = cycle_range(LagrangianSubproblem.of(assortment, iterate.prices, iterate.market.spillover))[1]

    def shares(log_cycle: Floats) -> Floats:
        # An item that can't wait so long would pay anything.
        cycle = np.minimum(np.exp(log_cycle)[number], longest)
        paid: Floats = to_wait(cycle) + fee * (cycle == longest)
        return paid

    low, high = np.full((2, number.max() + 2), np.log([[limits.min_cycle.min()], [limits.max_cycle.max()]]))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        enough = sum_by(number, shares(middle)) >= most_by(number, fee)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    least, more = shares(low), shares(high) - shares(low) + 1e-300
    weights: Floats = least + more * np.maximum(fee - sum_by(number, least)[number], 0) / sum_by(number, more)[number]
    return weights


def minimum_as_fee(assortment: JointProblem, iterate: Iterate) -> JointProblem:
    """A share z off all purchases, for z times the minimum on the fee. No schedule that keeps the minimum loses by it.

    z is such that the trial's intervals are then the best.
    """
    number, fee, minimum, _ = assortment.suppliers
    multiple = iterate.assortment.suppliers.multiple
    wanted = sum_by(number, _fee_to_wait(assortment, iterate)(iterate.plan.cycle / multiple))[number]
    discount = np.where((number >= 0) & (minimum > 0), np.clip((wanted - fee) / minimum, 0, _LARGEST_DISCOUNT), 0)
    assortment = assortment.with_model(interest_per_year=assortment.problem.model.interest_per_year - discount)
    return assortment._replace(suppliers=assortment.suppliers._replace(fee=fee + discount * minimum))


def _fee_to_wait(assortment: JointProblem, iterate: Iterate) -> Callable[[Floats], Floats]:
    """What each item would have to pay with each order for a given cycle to be its best."""
    subproblem = LagrangianSubproblem.of(assortment, iterate.prices, iterate.market.spillover)
    model = subproblem.problem.model
    table = cost_table(model, iterate.plan)
    room = subproblem.space_charge / table["unit_cost"]
    overhead = Overhead.of(model._replace(interest_per_order=model.interest_per_order + room))
    return lambda cycle: np.maximum(
        table["purchasing_cost"] * cycle**2 * overhead.at(cycle)[1] - model.ordering_cost, 0
    )
