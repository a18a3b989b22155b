"""Plan the items together: decide which of them can take part, search, and say why any is left out."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlinv.assortment.couplings import Couplings, couplings_of
from xlinv.assortment.decomposition import Outcome, Task, search
from xlinv.assortment.inputs import MOST_ITEMS
from xlinv.assortment.joint_replenishment.base_interval import largest_deliveries
from xlinv.assortment.lagrangian.iterate import Budget
from xlinv.assortment.problem import BASKET, Rivals
from xlinv.assortment.problem_builder import Today, budget_of, on_horizon, rivals_of, task_of
from xlinv.assortment.report.infeasibility import Conflict, explain
from xlinv.assortment.single_item import Alone, Instance, build_problem, plan_alone
from xlinv.errors import InputError
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.grouping import sum_by
from xlinv.model.inputs import INPUTS
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.model.outputs import Status

_GP, _GA = (INPUTS["method"].choices.index(name) for name in ("gp", "ga"))


class Joint(NamedTuple):
    """The search for some of the items."""

    rows: Index
    task: Task
    budget: Budget
    outcome: Outcome
    asks_for_gp: bool


class Together(NamedTuple):
    items: Items
    """With the faults and notes of their couplings."""
    couplings: Couplings
    alone: Alone
    """Each item's own plan, but with the status and reason of any that its couplings leave without one."""
    joint: Joint | None
    """`None` if no item's plan depends on another's, or if there is a conflict."""
    conflict: Conflict | None


def plan_together(items: Items, charges: Floats | None = None) -> Together:
    """Search until every item that takes part has a plan, leaving out those that can't. Turn NumPy's warnings off.

    `charges` are shadow prices for totals that have no limit here, as the caller sees to those.
    """
    couplings = couplings_of(items)
    is_limited = couplings.is_limited or (charges is not None and bool(charges.any()))
    if np.count_nonzero(couplings.coupled) > MOST_ITEMS:
        raise InputError(
            f"At most {MOST_ITEMS:,} items can be planned together, and there are {items.count:,}. "
            "Plan them by department."
        )
    items, instance = _instance_of(items, couplings)
    rivals = rivals_of(instance, couplings)
    items.notes.note(
        (couplings.cross_elasticity > 0) & (couplings.category >= 0) & (rivals.number < 0) & ~instance.invalid,
        "cross_elasticity_unused",
        "Cross elasticity was left aside, as no other valid item is in the category {name}. Check its spelling.",
        name=couplings.category_name,
    )
    coupled = (couplings.supplier >= 0) | (rivals.number >= 0) | is_limited
    alone = plan_alone(instance, by_auto=coupled)
    status, method = alone.solution.status, instance.figures["method"]
    items.notes.note(
        coupled & (method == _GA) & ~instance.invalid,
        "solved_by_auto",
        "Method ga plans one item at a time, so this plan is by auto.",
    )
    # What has no best plan alone may have one under a shared limit, or with a fee to pay.
    may_be_bounded = (status == Status.UNBOUNDED) & ((couplings.supplier >= 0) | is_limited)
    taking_part = coupled & ((status == Status.OPTIMAL) | may_be_bounded) & ~_without_a_cap(alone, rivals)

    while taking_part.any():
        rows = taking_part.nonzero()[0]
        task, horizons = task_of(alone, couplings, rivals, rows)
        budget = budget_of(couplings, task)
        outcome = search(task, budget, charges)
        infeasible = outcome.infeasible
        if infeasible.any() and budget.active.size:
            # An item is left out only for a fault of its own or its supplier's, never to make room for others.
            infeasible = search(
                task, budget.only(np.zeros(couplings.limits.size, dtype=np.bool_)), bounded=False
            ).infeasible
        unbounded = may_be_bounded[rows] & on_horizon(instance.problem.limits.take(rows), horizons, outcome.best.plan)
        if infeasible.any():
            _without_a_plan(alone, couplings, task, rows, infeasible)
        elif not unbounded.any():
            found = outcome if outcome.best.keeps(budget) else explain(task, budget, outcome)
            if isinstance(found, Conflict):
                status[rows] = Status.INFEASIBLE
                alone.solution.messages = alone.solution.messages.only(~taking_part)
                return Together(items, couplings, alone, None, found)
            return Together(
                items, couplings, alone, Joint(rows, task, budget, found, bool((method[rows] == _GP).any())), None
            )
        taking_part[rows[infeasible if infeasible.any() else unbounded]] = False
    return Together(items, couplings, alone, None, None)


def _instance_of(items: Items, couplings: Couplings) -> tuple[Items, Instance]:
    if (couplings.fee > 0).any():
        given = items.column("ordering_cost")
        items = items.with_values(ordering_cost=np.where(np.isnan(given) & (couplings.fee > 0), 0, given))
    faults, notes = Messages(), Messages()
    for found, parts in ((faults, (items.faults, couplings.faults)), (notes, (items.notes, couplings.notes))):
        for part in parts:
            found.extend(part)
    items = replace(items, faults=faults, notes=notes)
    instance = build_problem(items)

    unknown = ~instance.invalid & np.isnan(Today.of(instance).takings)
    lacking = "Current price or Current demand is missing; "
    in_basket = unknown & ~np.isnan(couplings.limits[BASKET])
    faults.error(in_basket, "missing_input", lacking + "Max average price change is measured on today's basket.")
    in_category = unknown & ~in_basket & (couplings.category >= 0)
    faults.error(in_category, "missing_input", lacking + "the items of a category are weighed by today's revenue.")
    return items, build_problem(items) if (in_basket | in_category).any() else instance


def _leave_out(alone: Alone, where: Mask, status: Status) -> Messages:
    alone.solution.status[where] = status
    alone.solution.messages = alone.solution.messages.only(~where)
    return alone.solution.messages


def _without_a_cap(alone: Alone, rivals: Rivals) -> Mask:
    """Mark as unbounded the items with no cap on their price, whose rivals would sell ever more as it rises."""
    feeds_others = sum_by(rivals.number, rivals.cross_elasticity > 0)[rivals.number] > (rivals.cross_elasticity > 0)
    unbounded = feeds_others & np.isinf(alone.instance.problem.limits.max_price)
    unbounded &= np.isin(alone.solution.status, (Status.OPTIMAL, Status.UNBOUNDED))
    _leave_out(alone, unbounded, Status.UNBOUNDED).error(
        unbounded,
        "unbounded",
        "The higher its price, the more the others in its category sell, so profit keeps rising with it. "
        "Add a Max price or a Max price change.",
    )
    return unbounded


def _without_a_plan(alone: Alone, couplings: Couplings, task: Task, rows: Index, infeasible: Mask) -> None:
    where, most = np.zeros(couplings.fee.size, dtype=np.bool_), np.full(couplings.fee.size, np.nan)
    where[rows[infeasible]], most[rows] = True, np.floor(largest_deliveries(task.assortment))
    name = np.where(couplings.supplier_name == "", "its supplier", couplings.supplier_name)
    unscheduled = (
        where
        & (couplings.supplier >= 0)
        & (sum_by(couplings.supplier[rows], ~infeasible, couplings.fee.size)[couplings.supplier] == 0)
    )
    messages, too_small = _leave_out(alone, where, Status.INFEASIBLE), where & (most < couplings.minimum)
    messages.error(
        unscheduled & too_small,
        "minimum_out_of_reach",
        "Min delivery value is {minimum:,.6g}, but within its items' limits on price, cycle and order, a delivery "
        "from {name} can cost at most {most:,.0f}. Lower it, or loosen those limits.",
        minimum=couplings.minimum, most=most, name=name,
    )  # fmt: skip
    messages.error(
        where & ~unscheduled,
        "limits_conflict",
        "No allowed price was found that keeps its limits on order and cycle, given its supplier's deliveries and its "
        "rivals' prices. Loosen one of those limits.",
    )
    messages.error(
        unscheduled & ~too_small,
        "no_delivery_interval",
        "No interval between deliveries from {name} was found that suits all its items' limits on cycle and order, "
        "and any Min delivery value. Loosen one of them.",
        name=name,
    )
