"""The items that are planned together, and what their plans take from the limits that they share."""

from __future__ import annotations

from typing import NamedTuple, TypeVar

import numpy as np

from xlinv.assortment.inputs import SHARED_LIMITS
from xlinv.model.arrays import Floats, Index, take
from xlinv.model.breaks import tiers
from xlinv.model.costs import cost_table, order_quantity
from xlinv.model.decay import decay_factors
from xlinv.model.grouping import numbered, sum_by
from xlinv.model.problem import TOUCHING, Decisions, Limits, Model, Problem

SPACE, STOCK_VALUE, ADVERTISING, WASTE, BASKET, REVENUE = range(len(SHARED_LIMITS))
"""The columns of a table of usage. Revenue is negative there, so that every limit is a cap."""

_Columns = TypeVar("_Columns", Decisions, Limits)


class Suppliers(NamedTuple):
    """Each item's supplier, numbered from 0, or -1; and that supplier's terms."""

    number: Index
    fee: Floats
    minimum: Floats
    multiple: Floats
    """k: the item is on every k-th delivery."""


class Rivals(NamedTuple):
    """Each item's category, numbered from 0, or -1; and its place in it."""

    number: Index
    cross_elasticity: Floats
    weight: Floats
    """Its share of the category's revenue today."""
    todays_price: Floats


class JointProblem(NamedTuple):
    problem: Problem
    space_per_unit: Floats
    basket_weight: Floats
    """D0 ÷ ΣD0·P0, so that the prices, so weighted, sum to 1 today."""
    min_log_demand_ratio: Floats
    """The least log(D/k), for demand D of scale k. It keeps an item on sale that a shadow price would drive out."""
    suppliers: Suppliers
    rivals: Rivals

    @property
    def size(self) -> int:
        return self.problem.size

    def take(self, rows: Index, copy: Index | None = None) -> JointProblem:
        """Some rows. Those with different numbers in `copy` share no supplier and no category."""

        def renumbered(number: Index) -> Index:
            if copy is None:
                return number[rows]
            return numbered(np.where(number[rows] < 0, -1, number[rows] + copy * (number.max() + 1)))

        return JointProblem(
            self.problem.take(rows),
            self.space_per_unit[rows],
            self.basket_weight[rows],
            self.min_log_demand_ratio[rows],
            take(self.suppliers, rows)._replace(number=renumbered(self.suppliers.number)),
            take(self.rivals, rows)._replace(number=renumbered(self.rivals.number)),
        )

    def within(self, limits: Limits) -> JointProblem:
        return self._replace(problem=Problem(self.problem.model, limits))

    def with_model(self, **parameters: Floats) -> JointProblem:
        return self._replace(problem=Problem(self.problem.model._replace(**parameters), self.problem.limits))

    def with_multiples(self, multiple: Floats) -> JointProblem:
        return self._replace(suppliers=self.suppliers._replace(multiple=multiple))

    def shifted(self, log_factor: Floats) -> JointProblem:
        """The same items with their demand multiplied, as by their rivals' prices."""
        return self.with_model(log_demand_scale=self.problem.model.log_demand_scale + log_factor)


def put(whole: Decisions | Limits, rows: Index, part: Decisions | Limits) -> None:
    """Write `part` into the `rows` of `whole`."""
    for column, values in zip(whole, part, strict=True):
        column[rows] = values


def copied(columns: _Columns) -> _Columns:
    return type(columns)(*(column.copy() for column in columns))


def tier_limits(problem: Problem, plan: Decisions) -> Limits:
    """The limits, narrowed to the tier of price breaks that each plan is in."""
    if not problem.model.price_breaks.size:
        return problem.limits
    reached = problem.model.price_breaks[:, :, 0] * (1 - TOUCHING) <= order_quantity(problem.model, plan)[:, None]
    item, tiered = tiers(problem)
    passed = np.where(problem.model.price_breaks[:, :, 0] > 0, reached, False).sum(axis=1)
    return tiered.limits.take(np.searchsorted(item, np.arange(problem.size)) + passed)


def usage_of(assortment: JointProblem, table: dict[str, Floats]) -> Floats:
    """What each plan takes from each shared limit, given its cost table."""
    cycle = table["cycle_time"]
    _, f2 = decay_factors(assortment.problem.model.deterioration_rate * cycle)
    return np.column_stack(
        [
            assortment.space_per_unit * table["order_quantity"],
            table["purchasing_cost"] * cycle * f2,
            table["advertising_cost"],
            table["deterioration_cost"],
            assortment.basket_weight * table["price"],
            -table["revenue"],
        ]
    )


def as_given(limit: int, usage: float) -> float:
    """A total of a table of usage, in the terms of its limit's setting."""
    return usage - 1 if limit == BASKET else -usage if limit == REVENUE else usage


def table_with_fees(model: Model, plan: Decisions, supplier: Index, yearly_fees: Floats) -> dict[str, Floats]:
    """The cost table, in which the items of a supplier bear its `yearly_fees` in proportion to their purchases."""
    table = cost_table(model, plan)
    if supplier.max(initial=-1) >= 0:
        purchases = table["purchasing_cost"]
        share = np.where(supplier < 0, 0, yearly_fees * purchases / sum_by(supplier, purchases)[supplier])
        table["annual_ordering_cost"] = table["annual_ordering_cost"] + share
        table["profit"] = table["profit"] - share
    return table


def scheduled_table(assortment: JointProblem, plan: Decisions) -> dict[str, Floats]:
    """The cost table of plans that keep to their suppliers' deliveries."""
    number, fee, _, multiple = assortment.suppliers
    return table_with_fees(assortment.problem.model, plan, number, fee * multiple / plan.cycle)
