"""Plan the items together: decide which of them can take part, search, and say why any is left out."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlinv.assortment.couplings import Couplings, ties_of
from xlinv.assortment.decomposition import Outcome, Task, search
from xlinv.assortment.inputs import MOST_ITEMS
from xlinv.assortment.joint_replenishment.base_interval import largest_deliveries
from xlinv.assortment.lagrangian.iterate import Budget
from xlinv.assortment.problem import BASKET, Rivals
from xlinv.assortment.problem_builder import Today, budget_of, on_horizon, rivals_of, task_of
from xlinv.assortment.report.infeasibility import Conflict, explain
from xlinv.assortment.single_item import Alone, Posed, plan_alone, pose
from xlinv.errors import InputError
from xlinv.model.arrays import Index, Mask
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
    """With the faults and notes of their ties."""
    ties: Couplings
    alone: Alone
    """Each item's own plan, but with the status and reason of any that its ties leave without one."""
    joint: Joint | None
    """`None` if no item's plan depends on another's, or if there is a conflict."""
    conflict: Conflict | None


def plan_together(items: Items) -> Together:
    """Call it with NumPy's warnings off."""
    ties = ties_of(items)
    if np.count_nonzero(ties.tied) > MOST_ITEMS:
        raise InputError(
            f"At most {MOST_ITEMS:,} items can be planned together, and there are {items.count:,}. "
            "Plan them by department."
        )
    items, posed = _posed(items, ties)
    rivals = rivals_of(posed, ties)
    items.notes.note(
        (ties.cross_elasticity > 0) & (ties.category >= 0) & (rivals.number < 0) & ~posed.invalid,
        "cross_elasticity_unused",
        "Cross elasticity was left aside, as no other valid item is in the category {name}. Check its spelling.",
        name=ties.category_name,
    )
    tied = (ties.supplier >= 0) | (rivals.number >= 0) | ties.is_limited
    alone = plan_alone(posed, by_auto=tied)
    status, method = alone.solution.status, posed.figures["method"]
    items.notes.note(
        tied & (method == _GA) & ~posed.invalid,
        "solved_by_auto",
        "Method ga plans one item at a time, so this plan is by auto.",
    )
    # What has no best plan alone may have one under a shared limit, or with a fee to pay.
    hopeful = (status == Status.UNBOUNDED) & ((ties.supplier >= 0) | ties.is_limited)
    taking_part = tied & ((status == Status.OPTIMAL) | hopeful) & ~_without_a_cap(alone, rivals)

    while taking_part.any():
        rows = taking_part.nonzero()[0]
        task, horizons = task_of(alone, ties, rivals, rows)
        budget = budget_of(ties, task)
        outcome = search(task, budget)
        stuck = outcome.stuck
        if stuck.any() and budget.active.size:
            # An item is left out only for a fault of its own or its supplier's, never to make room for others.
            stuck = search(task, budget.only(np.zeros(ties.limits.size, dtype=np.bool_)), bounded=False).stuck
        endless = hopeful[rows] & on_horizon(posed.problem.limits.take(rows), horizons, outcome.best.plan)
        if stuck.any():
            _without_a_plan(alone, ties, task, rows, stuck)
        elif not endless.any():
            found = outcome if outcome.best.keeps(budget) else explain(task, budget, outcome)
            if isinstance(found, Conflict):
                status[rows] = Status.INFEASIBLE
                alone.solution.messages = alone.solution.messages.only(~taking_part)
                return Together(items, ties, alone, None, found)
            return Together(
                items, ties, alone, Joint(rows, task, budget, found, bool((method[rows] == _GP).any())), None
            )
        taking_part[rows[stuck if stuck.any() else endless]] = False
    return Together(items, ties, alone, None, None)


def _posed(items: Items, ties: Couplings) -> tuple[Items, Posed]:
    if (ties.fee > 0).any():
        given = items.column("ordering_cost")
        items = items.with_values(ordering_cost=np.where(np.isnan(given) & (ties.fee > 0), 0, given))
    faults, notes = Messages(), Messages()
    for found, parts in ((faults, (items.faults, ties.faults)), (notes, (items.notes, ties.notes))):
        for part in parts:
            found.extend(part)
    items = replace(items, faults=faults, notes=notes)
    posed = pose(items)

    unknown = ~posed.invalid & np.isnan(Today.of(posed).takings)
    lacking = "Current price or Current demand is missing; "
    in_basket = unknown & ~np.isnan(ties.limits[BASKET])
    faults.error(in_basket, "missing_input", lacking + "Max average price change is measured on today's basket.")
    in_category = unknown & ~in_basket & (ties.category >= 0)
    faults.error(in_category, "missing_input", lacking + "the items of a category are weighed by today's revenue.")
    return items, pose(items) if (in_basket | in_category).any() else posed


def _leave_out(alone: Alone, where: Mask, status: Status) -> Messages:
    alone.solution.status[where] = status
    alone.solution.messages = alone.solution.messages.only(~where)
    return alone.solution.messages


def _without_a_cap(alone: Alone, rivals: Rivals) -> Mask:
    """In the model, an item's rivals sell ever more as its price rises."""
    feeds_others = sum_by(rivals.number, rivals.cross_elasticity > 0)[rivals.number] > (rivals.cross_elasticity > 0)
    endless = feeds_others & np.isinf(alone.posed.problem.limits.max_price)
    endless &= np.isin(alone.solution.status, (Status.OPTIMAL, Status.UNBOUNDED))
    _leave_out(alone, endless, Status.UNBOUNDED).error(
        endless,
        "unbounded",
        "The higher its price, the more the others in its category sell, so profit keeps rising with it. "
        "Add a Max price or a Max price change.",
    )
    return endless


def _without_a_plan(alone: Alone, ties: Couplings, task: Task, rows: Index, stuck: Mask) -> None:
    where, most = np.zeros(ties.fee.size, dtype=np.bool_), np.full(ties.fee.size, np.nan)
    where[rows[stuck]], most[rows] = True, np.floor(largest_deliveries(task.goods))
    name = np.where(ties.supplier_name == "", "its supplier", ties.supplier_name)
    unscheduled = (
        where & (ties.supplier >= 0) & (sum_by(ties.supplier[rows], ~stuck, ties.fee.size)[ties.supplier] == 0)
    )
    messages, too_small = _leave_out(alone, where, Status.INFEASIBLE), where & (most < ties.minimum)
    messages.error(
        unscheduled & too_small,
        "minimum_out_of_reach",
        "Min delivery value is {minimum:,.6g}, but within its items' limits on price, cycle and order, a delivery "
        "from {name} can cost at most {most:,.0f}. Lower it, or loosen those limits.",
        minimum=ties.minimum, most=most, name=name,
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
