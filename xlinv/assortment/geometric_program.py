"""`gp`: the whole assortment as one geometric program in cvxpy, whose duals check the shadow prices.

Maximise Z subject to Z + Σ costs ≤ Σ P·D and the shared limits, with eˣ cut off at fourth order. A sum on the larger
side has no place in a geometric program, so revenue, and a delivery that must reach a minimum, are replaced by the
monomials that touch them at the plan being checked. It is written in logarithms, where the items form vectors.

Reference: Boyd, Kim, Vandenberghe and Hassibi (2007), "A tutorial on geometric programming".
"""

from __future__ import annotations

import warnings
from math import factorial
from typing import Any, NamedTuple

import numpy as np

from xlinv.assortment.lagrangian.iterate import Budget, Iterate
from xlinv.assortment.problem import (
    ADVERTISING,
    BASKET,
    REVENUE,
    SPACE,
    STOCK_VALUE,
    WASTE,
    scheduled_table,
    tier_limits,
)
from xlinv.model.arrays import Floats, Index
from xlinv.model.decay import decay_factors
from xlinv.model.grouping import most_by, sum_by
from xlinv.solvers.convex import SolverMissingError, load_cvxpy

MOST_ITEMS = 2000
"""The largest program that is built, as the check must not keep a spreadsheet waiting."""
_TOLERANCES = {"tol_gap_abs": 1e-10, "tol_gap_rel": 1e-10, "tol_feas": 1e-10}
"""Clarabel's, tighter than its defaults so that the duals are accurate enough to compare."""
_TRUST_RADIUS = 3
"""No variable goes further from the plan than this, in logarithms. It keeps the horizons out of the program."""

# Each item's size at the plan, and the powers of its price, advertising, cycle, demand and purchases.
_Term = tuple[Floats, tuple[int, int, int, int, int]]


class Verdict(NamedTuple):
    profit: Floats
    """Each item's, as the program sees it."""
    shadow_prices: Floats


def check(iterate: Iterate, budget: Budget) -> Verdict | str:
    """Solve the program around an iterate's plans, with its choices held; or say why that can't be done."""
    if iterate.assortment.size > MOST_ITEMS:
        return f"Method gp checks at most {MOST_ITEMS:,} items together, so there is no check."
    if iterate.profit.sum() <= 0:
        return "Method gp needs a profit above 0, so there is no check."
    try:
        cp = load_cvxpy()
    except SolverMissingError as error:
        return f'There is no check. {error} Run "xlinv doctor".'

    model, table = (
        _Program(cp, iterate),
        scheduled_table(iterate.assortment.shifted(iterate.market.log_factor), iterate.plan),
    )
    costs, usage = _terms(iterate, table)
    revenue, profit = table["revenue"], cp.Variable(1)
    log_revenue = np.log(revenue.sum()) + revenue / revenue.sum() @ (model.price + model.demand)
    spent = cp.hstack([profit + np.log(iterate.profit.sum()), *model.logs(costs)])
    constraints = [cp.log_sum_exp(spent - np.log(revenue.sum())) <= log_revenue - np.log(revenue.sum())]
    shared = {}
    for limit in budget.active[budget.limit[budget.active] != 0]:
        if limit == REVENUE:
            shared[limit] = log_revenue >= np.log(-budget.limit[limit])
        elif logs := model.logs(usage[limit]):
            shared[limit] = cp.log_sum_exp(cp.hstack(logs) - np.log(budget.limit[limit])) <= 0

    program = cp.Problem(cp.Maximize(profit[0]), [*constraints, *shared.values(), *model.own_limits(table)])
    try:
        with warnings.catch_warnings():
            # The tolerances ask for more than Clarabel always reaches.
            warnings.simplefilter("ignore")
            program.solve(solver=cp.CLARABEL, **_TOLERANCES)
    except cp.SolverError:
        pass
    if program.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        return "The gp solver did not converge, so there is no check."

    shadow_prices, total = np.zeros(budget.limit.size), iterate.profit.sum() * np.exp(program.value)
    for limit, constraint in shared.items():
        shadow_prices[limit] = np.sum(constraint.dual_value) * total / abs(budget.limit[limit])
    return Verdict(model.value([(revenue, (1, 0, 0, 1, 0))]) - model.value(costs), shadow_prices)


def _terms(iterate: Iterate, table: dict[str, Floats]) -> tuple[list[_Term], dict[int, list[_Term]]]:
    """The costs, and the usage of each limit that is a posynomial."""
    assortment, cycle = iterate.assortment, iterate.plan.cycle
    model, purchases = assortment.problem.model, table["purchasing_cost"]
    x = model.deterioration_rate * cycle
    f1, f2 = ([x**n / factorial(n + first) for n in range(5 - first)] for first in (1, 2))

    def on_purchases(size: Floats, panel: list[Floats], power: int) -> list[_Term]:
        return [(size * purchases * cycle**power * term, (0, 0, power + n, 0, 1)) for n, term in enumerate(panel)]

    advertising: list[_Term] = [(table["advertising_cost"], (0, 1, 0, 1, 0))]
    costs = [(purchases, (0, 0, 0, 0, 1)), (table["annual_ordering_cost"], (0, 0, -1, 0, 0)), *advertising]
    costs += on_purchases(model.holding_rate + model.deterioration_rate, f2, 1)
    costs += on_purchases(model.interest_per_order, f1, 1) + on_purchases(model.interest_per_year, f1, 0)
    room = assortment.space_per_unit * table["demand"] * cycle
    return costs, {
        SPACE: [(room * term, (0, 0, 1 + n, 1, 0)) for n, term in enumerate(f1)],
        STOCK_VALUE: on_purchases(np.ones(assortment.size), f2, 1),
        ADVERTISING: advertising,
        WASTE: on_purchases(model.deterioration_rate, f2, 1),
        BASKET: [(assortment.basket_weight * iterate.plan.price, (1, 0, 0, 0, 0))],
    }


class _Program:
    """The logarithm of each decision, as a multiple of the plan's."""

    def __init__(self, cp: Any, iterate: Iterate) -> None:
        self.cp, self.iterate, self.links = cp, iterate, []
        assortment, model = iterate.assortment, iterate.assortment.problem.model
        self.price, self.advertising, self.cycle = (cp.Variable(assortment.size) for _ in range(3))
        self.demand = cp.multiply(model.advertising_elasticity, self.advertising)
        self.demand -= cp.multiply(model.price_elasticity, self.price)
        category, cross_elasticity, weight, _ = assortment.rivals
        if category.max() >= 0:
            level = cp.Variable(category.max() + 1)
            self.links.append(level == _summing(category, weight) @ self.price)
            others = level[np.maximum(category, 0)] - cp.multiply(weight, self.price)
            self.demand += cp.multiply(cross_elasticity / (1 - weight), others)
        self.purchases = cp.multiply(1 - model.cost_elasticity, self.demand)

    def logs(self, terms: list[_Term]) -> list[Any]:
        """A geometric program has no room for a zero coefficient."""
        return [
            self._power(powers)[rows] + np.log(size[rows])
            for size, powers in terms
            if (rows := np.flatnonzero(size > 0)).size
        ]

    def value(self, terms: list[_Term]) -> Floats:
        total: Floats = np.sum([size * np.exp(self._power(powers).value) for size, powers in terms], axis=0)
        return total

    def own_limits(self, table: dict[str, Floats]) -> list[Any]:
        cp, assortment, plan = self.cp, self.iterate.assortment, self.iterate.plan
        effective = assortment.shifted(self.iterate.market.log_factor).problem
        limits, x = tier_limits(effective, plan), effective.model.deterioration_rate * plan.cycle
        # Q is not a monomial, and a floor under it is not convex, so its tangent monomial stands in for it.
        order = self.demand + cp.multiply(np.exp(x) / decay_factors(x)[0], self.cycle)
        markup = self.price - self.purchases + self.demand
        at = (*plan, table["order_quantity"], plan.price / table["unit_cost"])
        ranges = [*limits.ranges(), (limits.min_markup, np.full(assortment.size, np.inf))]
        found = list(self.links)
        for variable, value, (low, high) in zip(
            (self.price, self.advertising, self.cycle, order, markup), at, ranges, strict=True
        ):
            below, above = (
                np.clip(np.nan_to_num(np.log(low / value)), -_TRUST_RADIUS, 0),
                np.clip(np.nan_to_num(np.log(high / value), nan=0), 0, _TRUST_RADIUS),
            )
            fixed, free = np.flatnonzero(above - below < 1e-8), np.flatnonzero(above - below >= 1e-8)
            found += [variable[fixed] == 0] if fixed.size else []
            found += [variable[free] >= below[free], variable[free] <= above[free]] if free.size else []

        supplier, _, minimum, multiple = assortment.suppliers
        if supplier.max() >= 0:
            rows, interval = np.flatnonzero(supplier >= 0), cp.Variable(supplier.max() + 1)
            found.append(self.cycle[rows] == interval[supplier[rows]])
            bill = table["unit_cost"] * table["order_quantity"] * (multiple == 1)
            value = sum_by(supplier, bill)
            least = np.log(most_by(supplier, minimum) / value)[:-1]
            if (bound := np.flatnonzero(np.isfinite(least))).size:
                grown = _summing(supplier, np.nan_to_num(bill / value[supplier])) @ (
                    order + self.purchases - self.demand
                )
                found.append(grown[bound] >= least[bound])
        return found

    def _power(self, powers: tuple[int, ...]) -> Any:
        variables = (self.price, self.advertising, self.cycle, self.demand, self.purchases)
        return sum(power * variable for power, variable in zip(powers, variables, strict=True) if power)


def _summing(group: Index, weight: Floats) -> Floats:
    """The matrix that takes a weighted sum over each group."""
    return np.where(np.arange(group.max() + 1)[:, None] == group, weight, 0)
