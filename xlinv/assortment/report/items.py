"""Each item's row of a joint plan: its outputs, and what to know about it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlinv.assortment import geometric_program
from xlinv.assortment.inputs import SHARED_LIMITS
from xlinv.assortment.lagrangian.iterate import ROUNDING_ERROR
from xlinv.assortment.optimize import Joint, Together
from xlinv.assortment.problem import BASKET, copied, put, scheduled_table, usage_of
from xlinv.assortment.problem_builder import LEAST_SALES
from xlinv.assortment.report.baselines import todays_table
from xlinv.assortment.report.infeasibility import conflict_in_brief
from xlinv.assortment.single_item import (
    Plans,
    Solution,
    assumptions,
    broken_limits,
    is_material,
    of_items,
    outputs_of,
    todays_plan,
)
from xlinv.model.arrays import Column, Floats, Mask
from xlinv.model.messages import Messages
from xlinv.model.outputs import DAYS_PER_YEAR, Status
from xlinv.model.problem import Problem


@np.errstate(all="ignore")
def plans_of(together: Together) -> Plans:
    items, _, alone, joint, conflict = together
    coupled = np.zeros(items.count, dtype=np.bool_)
    if joint is None:
        solution = alone.solution
        if conflict is not None:
            blocked = (
                (solution.status == Status.INFEASIBLE) & alone.instance.solvable & ~solution.messages.mask(items.count)
            )
            solution.messages.error(
                blocked, "shared_limits_conflict", conflict_in_brief(together.couplings.limits, conflict)
            )
        return of_items(outputs_of(alone, coupled, alone.instance.problem, solution), items)

    rows, best = joint.rows, joint.outcome.best
    coupled[rows] = True
    effective = best.assortment.shifted(best.market.log_factor)
    table = scheduled_table(effective, best.plan)
    model = alone.instance.problem.model
    scale, ordering_cost = model.log_demand_scale.copy(), model.ordering_cost.copy()
    scale[rows], ordering_cost[rows] = (
        effective.problem.model.log_demand_scale,
        table["annual_ordering_cost"] * best.plan.cycle,
    )
    problem = Problem(
        model._replace(log_demand_scale=scale, ordering_cost=ordering_cost), alone.instance.problem.limits
    )

    own = alone.solution
    solution = Solution(own.status.copy(), copied(own.plan), own.objective.copy(), own.messages.only(~coupled))
    solution.status[rows], solution.objective[rows] = Status.OPTIMAL, best.profit
    put(solution.plan, rows, best.plan)
    if joint.asks_for_gp:
        checked = geometric_program.check(best, joint.budget)
        if isinstance(checked, str):
            solution.messages.note(rows, "no_gp_check", checked)
        else:
            solution.objective[rows] = checked.profit
    solution.messages.extend(_warnings(joint, table), rows)
    solution.messages.extend(_delivery_notes(together, joint), rows)
    plans = outputs_of(alone, coupled, problem, solution)
    if "rounding_loss" in plans.numbers:
        unrounded = joint.outcome.unrounded
        loss = np.maximum(unrounded.values - best._replace(prices=unrounded.prices).values, 0)
        plans.numbers["rounding_loss"][rows] = loss * (joint.task.grids is not None and joint.task.grids.applies)
    if "current_profit" in plans.numbers:
        _compare_with_today(plans, together, joint, coupled)

    shares_in = np.zeros((items.count, len(SHARED_LIMITS)), dtype=np.bool_)
    shares_in[rows] = (joint.outcome.shadow_prices > 0) & (best.usage != 0)
    binding = [lambda: with_shared_limits(plans.column("binding_limits"), shares_in)]
    # INV_CHECK knows nothing of the couplings, so a message that is cut short can't point to it.
    return of_items(replace(plans, binding=binding, details=""), items)


def with_shared_limits(binding: Column, shares_in: Mask) -> Column:
    """Each item's own binding limits, and then the shared ones that have a price and that it takes from."""
    for declared, binds in zip(SHARED_LIMITS, shares_in.T, strict=True):
        binding = np.where(binds, binding + np.where(binding == "", "", ", ").astype(object) + declared.name, binding)
    return binding


def _warnings(joint: Joint, table: dict[str, Floats]) -> Messages:
    """Say which items the assortment would do better without. None is dropped unasked."""
    best, prices, warnings = joint.outcome.best, joint.outcome.shadow_prices, Messages()
    assortment = best.assortment
    reach = np.log(table["demand"]) - assortment.problem.model.log_demand_scale - best.market.log_factor
    is_least = reach < assortment.min_log_demand_ratio + 1e-6
    warnings.warn(
        is_least,
        "crowded_out",
        f"The others would earn more with what this item takes, so it is cut to {LEAST_SALES:.0%} of its own best "
        "sales, and no further. Consider dropping it, or give it a Max price.",
    )
    losing = ~is_least & (best.profit <= 0)
    warnings.warn(
        losing,
        "loses_money",
        "It loses {loss:,.2f} a year in this plan, counting any share of delivery fees. Consider dropping it.",
        loss=-best.profit,
    )
    elsewhere = np.delete(best.usage * prices, BASKET, axis=1).sum(axis=1)
    warnings.warn(
        ~is_least & ~losing & (elsewhere > best.profit),
        "displaces_profit",
        "What it takes of the shared limits would earn about {elsewhere:,.0f} a year in other items, which is more "
        "than its own profit. Consider dropping it.",
        elsewhere=elsewhere,
    )
    return warnings


def _delivery_notes(together: Together, joint: Joint) -> Messages:
    best, notes = joint.outcome.best, Messages()
    number, _, _, multiple = best.assortment.suppliers
    if number.max() < 0:
        return notes
    name = together.couplings.supplier_name[joint.rows]
    fields = {"name": np.where(name == "", "The supplier", name), "days": best.plan.cycle / multiple * DAYS_PER_YEAR}
    comes = "{name} delivers every {days:,.3g} days; "
    notes.note((number >= 0) & (multiple == 1), "delivery_schedule", comes + "order this each time.", **fields)
    notes.note(
        (number >= 0) & (multiple > 1),
        "delivery_schedule",
        comes + "order this one time in {multiple:,.0f}.",
        multiple=multiple,
        **fields,
    )
    if (grids := joint.task.grids) is not None:
        uneven = (number >= 0) & grids.packs.applies & ~grids.cycle.applies
        notes.note(uneven, "uneven_packs", "Its packs are an average, as the deliveries set its cycle.")
    return notes


def _compare_with_today(plans: Plans, together: Together, joint: Joint, coupled: Mask) -> None:
    figures, problem = together.alone.instance[:2]
    rows, task, budget = joint[:3]
    # A supplier's only item has its fee and minimum in these.
    ordering_cost, min_order = problem.model.ordering_cost.copy(), problem.limits.min_order.copy()
    ordering_cost[rows], min_order[rows] = (
        task.assortment.problem.model.ordering_cost,
        task.assortment.problem.limits.min_order,
    )
    paying = Problem(problem.model._replace(ordering_cost=ordering_cost), problem.limits._replace(min_order=min_order))
    today = todays_plan(figures, paying)
    table = todays_table(task, today.take(rows), figures.has("current_cycle")[rows], budget)
    cycle = today.cycle.copy()
    cycle[rows], plans.numbers["current_profit"][rows] = table["cycle_time"], table["profit"]
    gain = plans.numbers["profit_gain"] = plans.numbers["profit"] - plans.numbers["current_profit"]

    aside = plans.asides["current_profit"] = plans.asides["current_profit"].only(~coupled)
    less = coupled & (gain < -1e-7 * np.abs(plans.numbers["profit"]))
    if gain[rows].sum() >= 0:
        plans.messages.note(
            less,
            "gives_way_to_others",
            "It earns {loss:,.2f} a year less than today, but the items together earn more.",
            loss=-gain,
        )
    else:
        excess = budget.excess(usage_of(task.assortment, table).sum(axis=0))
        broken = [declared.label for declared, over in zip(SHARED_LIMITS, excess, strict=True) if over > ROUNDING_ERROR]
        because = f", as today's plans break {' and '.join(broken)}" if broken else ""
        plans.messages.warn_or_note(
            less,
            is_material(-gain, plans.numbers["current_profit"]),
            "worse_than_today",
            f"It earns {{loss:,.2f}} a year less than today{because}.",
            loss=-gain,
        )
    aside.extend(assumptions(figures, today, coupled))
    aside.extend(broken_limits(figures, problem, today._replace(cycle=cycle), less))
