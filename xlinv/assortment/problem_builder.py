"""From the items' own problems and their couplings to the task of planning some of them together."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlinv.assortment.couplings import Couplings
from xlinv.assortment.decomposition import Task
from xlinv.assortment.lagrangian.iterate import Budget
from xlinv.assortment.lagrangian.subproblem import LagrangianSubproblem, best_response
from xlinv.assortment.problem import BASKET, REVENUE, JointProblem, Rivals, Suppliers, usage_of
from xlinv.assortment.single_item import Alone, Instance
from xlinv.model.arrays import Floats, Index, Mask, take
from xlinv.model.costs import cost_table
from xlinv.model.grouping import numbered, sum_by
from xlinv.model.increments import Grids
from xlinv.model.limits import is_feasible
from xlinv.model.outputs import DAYS_PER_YEAR, Status
from xlinv.model.parameters import todays_advertising
from xlinv.model.problem import Decisions, Limits, Problem

LEAST_SALES = 1 / 20
"""An item that no limit of its own keeps on sale still sells this share of what it would alone."""

_LOG_PRICE_HORIZON = 7
"""A *horizon* stands in for a limit that an item lacks, and a plan that reaches one has no optimum. This is how far log
P may go from the item's own plan: a factor of about 1,100."""
_LOG_DEMAND_HORIZON = 30
"""How far a lower price may raise log D, so that a steep demand curve does not overflow."""
_CYCLE_HORIZON = 1e4
"""The factor by which the cycle may differ from that of the item's own plan."""
_NEAR_HORIZON = 1.05
"""A plan within this factor of a horizon counts as on it, as a search slows down where profit is flat."""
_LARGEST_DECAY = 300
"""The largest θT, at which e^θT and its square still fit a float."""


class Today(NamedTuple):
    price: Floats
    demand: Floats

    @staticmethod
    def of(instance: Instance) -> Today:
        price = instance.figures["current_price"]
        on_curve = instance.problem.model.demand(price, todays_advertising(instance.figures))
        return Today(price, instance.figures.otherwise("current_demand", on_curve))

    @property
    def takings(self) -> Floats:
        return self.price * self.demand


def rivals_of(instance: Instance, couplings: Couplings) -> Rivals:
    """The categories of two or more valid items. One that gets no plan stays in its category, at today's price."""
    today = Today.of(instance)
    category = np.where(instance.invalid, -1, couplings.category)
    matters = (sum_by(category, category >= 0) > 1) & (sum_by(category, couplings.cross_elasticity) > 0)
    category = np.where(matters[category], category, -1)
    revenue = today.takings * instance.problem.model.net_share
    weight = np.where(category < 0, 0, revenue / sum_by(category, revenue)[category])
    return Rivals(category, np.where(category < 0, 0, couplings.cross_elasticity), weight, today.price)


def task_of(alone: Alone, couplings: Couplings, rivals: Rivals, rows: Index) -> tuple[Task, Limits]:
    """The task for some items, and their limits with the horizons in place of those that they lack."""
    instance, today = alone.instance, Today.of(alone.instance)
    problem, grids = instance.problem.take(rows), instance.grids and instance.grids.take(rows)
    suppliers = Suppliers(couplings.supplier[rows], couplings.fee[rows], couplings.minimum[rows], np.ones(rows.size))
    problem, suppliers = _sole_items_pay_their_own(problem, grids, suppliers)
    if grids is not None:
        # A supplier's deliveries set the cycle, so packs even out from one order to the next.
        grids = grids._replace(order=grids.order.only(suppliers.number < 0))

    has_plan = alone.solution.status[rows] == Status.OPTIMAL
    guess = _first_guess(problem, today.price[rows])
    start = Decisions._make(
        np.where(has_plan, *pair) for pair in zip(alone.solution.plan.take(rows), guess, strict=True)
    )
    horizons = _horizons(problem, start)
    assortment = JointProblem(
        Problem(problem.model, horizons if grids is None else grids.tighten(horizons)),
        couplings.space_per_unit[rows],
        np.nan_to_num(today.demand[rows] / today.takings[rows].sum()),
        np.full(rows.size, -np.inf),
        suppliers,
        take(rivals, rows)._replace(number=numbered(rivals.number[rows])),
    )
    usual = start
    if not has_plan.all():
        subproblem = LagrangianSubproblem.of(assortment, np.zeros(couplings.limits.size), np.zeros(rows.size))
        found = best_response(subproblem.at_cycle(np.where(has_plan, np.nan, start.cycle)), start)
        better = ~has_plan & (found.value > 0) & ~on_horizon(problem.limits, horizons, found.plan)
        usual = start = Decisions._make(np.where(better, *pair) for pair in zip(found.plan, start, strict=True))
        has_plan |= better

    model, limits = problem
    can_vanish = np.isinf(limits.max_price) | ((model.advertising_elasticity > 0) & (limits.min_advertising == 0))
    at_cap = model.log_demand(np.where(np.isinf(limits.max_price), usual.price, limits.max_price), usual.advertising)
    reach = np.minimum(model.log_demand(usual.price, usual.advertising) + np.log(LEAST_SALES), at_cap)
    min_log_demand_ratio = np.where(can_vanish & has_plan, reach - model.log_demand_scale, -np.inf)
    return Task(assortment._replace(min_log_demand_ratio=min_log_demand_ratio), grids, start), horizons


def budget_of(couplings: Couplings, task: Task) -> Budget:
    limit = couplings.limits.copy()
    limit[BASKET] += 1
    limit[REVENUE] *= -1
    table = cost_table(task.assortment.problem.model, task.start)
    usual, revenue = np.abs(usage_of(task.assortment, table).sum(axis=0)), table["revenue"].sum()
    size = np.where(np.abs(limit) > 0, np.abs(limit), np.where(usual > 0, usual * 1e-6, 1))
    # Each shadow price gets a scale at which it changes the plans noticeably: a charge of 2% of revenue on space,
    # stock or waste, the spend again on advertising, and a fifth of revenue on the basket or on revenue itself.
    used = np.where(usual > 0, usual, size)
    unit = np.array(
        [0.02 * revenue / used[0], 0.02 * revenue / used[1], 1, 0.02 * revenue / used[3], 0.2 * revenue, 0.2]
    )
    return Budget(np.where(np.isnan(limit), np.inf, limit), size, unit)


def on_horizon(own: Limits, horizons: Limits, plan: Decisions) -> Mask:
    found = np.zeros(plan.price.size, dtype=np.bool_)
    for value, (floor, cap), (low, high) in list(zip(plan, own.ranges(), horizons.ranges(), strict=False))[::2]:
        found |= ((floor == 0) & (value < _NEAR_HORIZON * low)) | ((cap > high) & (value > high / _NEAR_HORIZON))
    return found


def _sole_items_pay_their_own(problem: Problem, grids: Grids | None, suppliers: Suppliers) -> tuple[Problem, Suppliers]:
    """For a supplier's only item the fee is an ordering cost and the minimum a Min order, and its packs stay whole."""
    (model, limits), (number, fee, minimum, _) = problem, suppliers
    cost_is_fixed = (model.cost_elasticity == 0) & np.isnan(model.price_breaks).all(axis=(1, 2))
    sole = (number >= 0) & (sum_by(number, number >= 0)[number] == 1) & (cost_is_fixed | (minimum == 0))
    if sole.any():
        raised = limits._replace(min_order=np.maximum(limits.min_order, minimum / model.cost_scale))
        sole &= is_feasible(Problem(model, raised if grids is None else grids.tighten(raised)))
        problem = Problem(
            model._replace(ordering_cost=model.ordering_cost + sole * fee),
            limits._replace(min_order=np.where(sole, raised.min_order, limits.min_order)),
        )
    return problem, suppliers._replace(number=numbered(np.where(sole, -1, number)))


def _first_guess(problem: Problem, todays_price: Floats) -> Decisions:
    model, limits = problem
    price = np.clip(np.where(todays_price > 0, todays_price, 2 * model.cost_scale), limits.min_price, limits.max_price)
    advertising = np.clip(model.advertising_elasticity * price / 3, limits.min_advertising, limits.max_advertising)
    return Decisions(price, advertising, np.clip(7 / DAYS_PER_YEAR, limits.min_cycle, limits.max_cycle))


def _horizons(problem: Problem, start: Decisions) -> Limits:
    model, limits = problem
    lowest = start.price * np.exp(-np.minimum(_LOG_PRICE_HORIZON, _LOG_DEMAND_HORIZON / model.price_elasticity))
    longest = np.maximum(
        np.minimum(start.cycle * _CYCLE_HORIZON, _LARGEST_DECAY / model.deterioration_rate), start.cycle
    )
    return limits._replace(
        min_price=np.where(limits.min_price > 0, limits.min_price, lowest),
        max_price=np.where(np.isinf(limits.max_price), start.price * np.exp(_LOG_PRICE_HORIZON), limits.max_price),
        min_cycle=np.where(limits.min_cycle > 0, limits.min_cycle, start.cycle / _CYCLE_HORIZON),
        max_cycle=np.minimum(limits.max_cycle, longest),
    )
