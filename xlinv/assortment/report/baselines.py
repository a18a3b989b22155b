"""Baselines for the joint plan: what today's plans and the independent ones earn, with fees and rivals counted."""

from __future__ import annotations

import numpy as np

from xlinv.assortment.decomposition import Task, search
from xlinv.assortment.lagrangian.iterate import Budget
from xlinv.assortment.problem import JointProblem, scheduled_table, table_with_fees
from xlinv.assortment.substitution import log_factors
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.grouping import least_by, numbered, sum_by
from xlinv.model.limits import order_range, touches
from xlinv.model.problem import Decisions, Problem


def really_earned(assortment: JointProblem, plan: Decisions) -> dict[str, Floats]:
    """The cost table of plans that were made without regard to the couplings."""
    number, fee = assortment.suppliers[:2]
    model = assortment.shifted(log_factors(assortment.rivals, plan.price)).problem.model
    return table_with_fees(model, plan, number, fee * _deliveries_a_year(number, plan.cycle))


def _deliveries_a_year(supplier: Index, cycle: Floats) -> Floats:
    """Items share a delivery if their cycles are the same, or are whole multiples of their supplier's shortest."""
    multiple = cycle / least_by(supplier, cycle)[supplier]
    kind = np.where(touches(multiple, np.rint(multiple)), 1, np.round(multiple, 9))
    order = np.lexsort((multiple, kind, supplier))
    calls = np.ones(cycle.size, dtype=np.bool_)
    calls[order[1:]] = (np.diff(kind[order]) != 0) | (np.diff(supplier[order]) != 0)
    return sum_by(supplier, calls / cycle)[supplier]


def todays_table(task: Task, today: Decisions, has_cycle: Mask, budget: Budget) -> dict[str, Floats]:
    """The cost table of today's plan. Cycles that are not given are the best for today's prices, fees and all."""
    assortment, number = task.assortment, task.assortment.suppliers.number
    if number.max() < 0:
        return really_earned(assortment, today)
    # Where some of a supplier's cycles are known, its other items ride along with the shortest of those.
    interval = least_by(number, np.where(has_cycle, today.cycle, np.inf))[number]
    rides = (number >= 0) & ~has_cycle & np.isfinite(interval)
    plan = today._replace(cycle=np.where(rides, np.maximum(np.rint(today.cycle / interval), 1) * interval, today.cycle))
    is_priced = np.isfinite(sum_by(number, today.price + today.advertising))[number]
    rows = ((number >= 0) & np.isinf(interval) & is_priced).nonzero()[0]
    table = really_earned(assortment, plan)
    if rows.size:
        for name, column in _best_schedules(task, rows, today.take(rows), budget).items():
            table[name] = table[name].copy()
            table[name][rows] = column
    return table


def _best_schedules(task: Task, rows: Index, today: Decisions, budget: Budget) -> dict[str, Floats]:
    assortment = task.assortment.take(rows)
    model, limits = assortment.problem
    none = np.zeros(rows.size)
    limits = limits._replace(
        min_price=today.price,
        max_price=today.price,
        min_advertising=today.advertising,
        max_advertising=today.advertising,
        min_markup=none,
    )
    # As for a single item, the limits on the order give way if today's demand can't keep them.
    smallest, largest = order_range(Problem(model, limits))
    limits = limits._replace(
        min_order=np.where(limits.min_order > largest, 0, limits.min_order),
        max_order=np.where(limits.max_order < smallest, np.inf, limits.max_order),
    )
    assortment = assortment.within(limits)._replace(
        min_log_demand_ratio=none - np.inf,
        suppliers=assortment.suppliers._replace(number=numbered(assortment.suppliers.number)),
        rivals=assortment.rivals._replace(number=np.full(rows.size, -1)),
    )
    grids = task.grids and task.grids.take(rows)
    grids = grids and grids._replace(price=grids.price.only(none > 0))
    unlimited, start = (
        budget.only(np.zeros(budget.limit.size, dtype=np.bool_)),
        today._replace(cycle=task.start.cycle[rows]),
    )
    found = search(Task(assortment, grids, start), unlimited, bounded=False)
    if found.infeasible.any():
        free = found.infeasible
        limits = limits._replace(min_order=limits.min_order * ~free, max_order=np.where(free, np.inf, limits.max_order))
        assortment = assortment.within(limits)._replace(
            suppliers=assortment.suppliers._replace(minimum=assortment.suppliers.minimum * ~free)
        )
        found = search(Task(assortment, grids, start), unlimited, bounded=False)
    table = scheduled_table(found.best.assortment, found.best.plan)
    return {name: np.where(np.isfinite(found.best.profit), column, np.nan) for name, column in table.items()}
