"""The cost table of a plan, and how the cost of a unit grows with the cycle."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats
from xlinv.model.breaks import unit_cost_of_order
from xlinv.model.decay import decay_factors, stock_to_last
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.model.problem import Decisions, Model

_MOST_STEPS = 60
"""A guard on Newton's method for the best cycle, which starts close to it."""
_LAST_STEP = 1e-7
"""A Newton step in log T this small leaves an error of its square."""


def cost_table(model: Model, plan: Decisions) -> dict[str, Floats]:
    """Every figure that follows from a price, an advertising spend and a cycle, by output name."""
    price, advertising, cycle = plan
    log_demand = model.log_demand(price, advertising)
    demand = np.exp(log_demand)
    x = model.deterioration_rate * cycle
    f1, f2 = decay_factors(x)
    spoiled_per_sale = x * f2
    order = demand * cycle * f1
    unit_cost = model.cost_scale * np.exp(-model.cost_elasticity * log_demand)  # eq. 2
    unit_cost = unit_cost_of_order(order, unit_cost, model.price_breaks)

    revenue = model.net_share * price * demand
    purchasing = unit_cost * demand
    promotion = advertising * demand
    ordering = model.ordering_cost / cycle  # eq. 8
    holding = model.holding_rate * purchasing * cycle * f2  # eq. 5
    deterioration = purchasing * spoiled_per_sale  # eq. 6
    capital = (model.interest_per_order * cycle + model.interest_per_year) * purchasing * f1  # eq. 7
    return {
        "price": price,
        "advertising": advertising,
        "cycle_time": cycle,
        "cycle_days": cycle * DAYS_PER_YEAR,
        "order_quantity": order,
        "demand": demand,
        "unit_cost": unit_cost,
        "profit": revenue - purchasing - promotion - ordering - holding - deterioration - capital,
        "revenue": revenue,
        "purchasing_cost": purchasing,
        "advertising_cost": promotion,
        "annual_ordering_cost": ordering,
        "holding_cost": holding,
        "deterioration_cost": deterioration,
        "capital_cost": capital,
        "waste_units": demand * spoiled_per_sale,
        "waste_share": spoiled_per_sale / f1,
    }


def order_quantity(model: Model, plan: Decisions) -> Floats:
    return model.demand(plan.price, plan.advertising) * stock_to_last(plan.cycle, model.deterioration_rate)


class Overhead(NamedTuple):
    """g(T) = base + stocking·T·f2 + interest·T·f1: what a unit sold costs, as a multiple of its purchase cost.

    Profit is then (s·P - A)·D - O/T - C·D·g(T).
    """

    base: Floats
    stocking: Floats
    interest: Floats
    deterioration_rate: Floats

    @staticmethod
    def of(model: Model) -> Overhead:
        # Yearly interest is c·f1, and f1 = 1 + θT·f2.
        base = 1 + model.interest_per_year
        theta = model.deterioration_rate
        return Overhead(base, model.holding_rate + theta * base, model.interest_per_order, theta)

    def at(self, cycle: Floats) -> tuple[Floats, Floats, Floats]:
        """g, its slope g' and its bend T·g''."""
        x = self.deterioration_rate * cycle
        f1, f2 = decay_factors(x)
        growth = 1 + x * f1
        interest_slope = self.interest * growth
        spread = f1 - f2
        return (
            self.base + cycle * (self.stocking * f2 + self.interest * f1),
            self.stocking * spread + interest_slope,
            self.stocking * (growth - 2 * spread) + x * interest_slope,
        )

    def rough_cycle(self, balance: Floats) -> Floats:
        """Nearly the T with T²·g'(T) = `balance`: the EOQ cycle, shortened for decay."""
        eoq_cycle = np.sqrt(balance / (self.stocking / 2 + self.interest))
        # Matches the exact root to second order in θT, and like it grows only as a logarithm.
        y = self.deterioration_rate * eoq_cycle / 1.5 + 1e-8
        return eoq_cycle * (np.log(1 + y) / y)

    def best_cycle(self, ordering_cost: Floats, purchasing_cost: Floats) -> Floats:
        """The cheapest cycle for a given yearly purchase cost C·D: the root of O/T² = C·D·g'(T).

        It is vanishingly short where ordering is free, and endless where holding is.
        """
        costly = self._replace(stocking=self.stocking + 1e-100)
        balance = ordering_cost / purchasing_cost + 1e-200
        cycle = costly.rough_cycle(balance)
        # log(T²·g') is convex and rising in log T, so Newton's method converges from any start.
        for _ in range(_MOST_STEPS):
            _, slope, bend = costly.at(cycle)
            step = np.log(balance / (cycle * cycle * slope)) / (2 + bend / slope)
            cycle = cycle * np.exp(step)
            if not np.count_nonzero(np.abs(step) > _LAST_STEP):
                break
        return cycle
