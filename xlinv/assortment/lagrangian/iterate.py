"""An iterate of the dual method: the best responses to some shadow prices, and their totals against the limits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlinv.assortment.joint_replenishment.base_interval import solve_with_deliveries
from xlinv.assortment.lagrangian.subproblem import LagrangianSubproblem
from xlinv.assortment.problem import JointProblem, scheduled_table, usage_of
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.problem import Decisions

ROUNDING_ERROR = 1e-10
"""A total that is over its limit by no more than this share of it is on the limit."""


class Budget(NamedTuple):
    """The six shared limits, as caps on the columns of a table of usage."""

    limit: Floats
    """Infinite where there is none."""
    size: Floats
    """What an excess is measured against: the limit, unless that is 0."""
    unit: Floats
    """A shadow price that would change the plans a good deal."""

    @property
    def active(self) -> Index:
        return np.isfinite(self.limit).nonzero()[0]

    def excess(self, usage: Floats) -> Floats:
        """By what share each total is over its limit."""
        return (usage - self.limit) / self.size

    def only(self, kept: Mask) -> Budget:
        return self._replace(limit=np.where(kept, self.limit, np.inf))

    def worth(self, prices: Floats) -> float:
        return float(prices[self.active] @ self.limit[self.active])


class Market(NamedTuple):
    """How its rivals' prices look to each item."""

    log_factor: Floats
    """η·log R, by which they shift its demand."""
    spillover: Floats
    """What they gain from its own price, per unit of log P."""

    @staticmethod
    def without_rivals(count: int) -> Market:
        return Market(np.zeros(count), np.zeros(count))


class Iterate(NamedTuple):
    assortment: JointProblem
    """With the limits of each narrowed to the choices that have been made for it."""
    prices: Floats
    """The shadow prices, λ."""
    market: Market
    plan: Decisions
    profit: Floats
    """-inf for an item that has no plan within its limits."""
    usage: Floats
    total: Floats
    by_demand: Floats
    """What each item's value gains per unit of log demand."""
    rebate: Floats
    """The shadow price of its supplier's minimum delivery, per year and unit of an order's value."""
    hessian: Floats | None = None
    """The dual Hessian, where it is known from an iterate nearby."""
    breakpoint_prices: Floats | None = None
    """The shadow prices at which some items were indifferent between two plans, before their choice was fixed."""

    def keeps(self, budget: Budget) -> bool:
        return bool(np.isfinite(self.profit).all() and (budget.excess(self.total) <= ROUNDING_ERROR).all())

    def merit(self, budget: Budget) -> float:
        """The profit, less a charge for whatever has a price but no limit; -inf unless every limit is kept."""
        unlimited = np.isinf(budget.limit)
        return (
            float(self.profit.sum() - self.prices[unlimited] @ self.total[unlimited]) if self.keeps(budget) else -np.inf
        )

    @property
    def values(self) -> Floats:
        """Each item's profit, less the charge for what it uses."""
        return self.profit - self.usage @ self.prices

    @property
    def worth(self) -> Floats:
        """What each item's plan maximises: its value, with what its rivals gain from its price."""
        return self.values + self.market.spillover * np.log(self.plan.price)


def plans_at(
    assortment: JointProblem, prices: Floats, market: Market, start: Decisions, global_search: bool = True
) -> Iterate:
    effective = assortment.shifted(market.log_factor)
    response, rebate = solve_with_deliveries(
        LagrangianSubproblem.of(effective, prices, market.spillover), assortment.suppliers, start, global_search
    )
    table = scheduled_table(effective, response.plan)
    profit, usage = np.where(response.value > -np.inf, table["profit"], -np.inf), usage_of(assortment, table)
    return Iterate(
        assortment, prices, market, response.plan, profit, usage, usage.sum(axis=0), response.by_demand, rebate
    )
