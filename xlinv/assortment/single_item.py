"""All that this package takes from the planning and solving of single items."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Column, Floats, Mask
from xlinv.model.inputs import INPUTS
from xlinv.model.items import Items
from xlinv.model.limits import exceeds, limit_names
from xlinv.model.parameters import check_items
from xlinv.model.problem import Problem
from xlinv.planning import problem_builder
from xlinv.planning.baseline import assumptions, broken_limits, is_material, order_at_a_loss, todays_plan
from xlinv.planning.binding_limits import binding_limits, limits_touched
from xlinv.planning.optimize import of_items, plans_of
from xlinv.planning.plans import Plans
from xlinv.planning.problem_builder import Instance
from xlinv.solvers.crossing import find_crossing
from xlinv.solvers.frontier import clamp
from xlinv.solvers.solution import Solution
from xlinv.solvers.unbounded import KNIFE_EDGE

__all__ = [
    "Alone",
    "Instance",
    "Plans",
    "Solution",
    "assumptions",
    "broken_limits",
    "build_problem",
    "clamp",
    "find_crossing",
    "is_material",
    "of_items",
    "outputs_of",
    "plan_alone",
    "todays_plan",
]


class Alone(NamedTuple):
    instance: Instance
    solution: Solution
    rounding_loss: Floats | None


def build_problem(items: Items) -> Instance:
    return problem_builder.build_problem(check_items(items), items.skipped())


def plan_alone(instance: Instance, by_auto: Mask) -> Alone:
    """Each item's own best plan. Those `by_auto` are only a start, so they need no slower method."""
    asked = instance
    if "method" in instance.figures:
        method = np.where(by_auto, INPUTS["method"].choices.index("auto"), instance.figures["method"])
        asked = instance._replace(figures=instance.figures.with_values(method=method))
    alone = Alone(instance, *problem_builder.solve(asked))
    order_at_a_loss(instance, alone.solution, among=~by_auto)
    return alone


def outputs_of(alone: Alone, coupled: Mask, problem: Problem, solution: Solution) -> Plans:
    """Every output of a solution. The `coupled` items are in the `problem` that they face, and lack today's profit."""
    instance, plan = alone.instance, solution.plan
    figures = instance.figures
    if "current_price" in figures:
        figures = figures.with_values(current_cycle=np.where(coupled, np.inf, figures["current_cycle"]))
    # A single plan blames the order's limits for an inelastic price below its cap. Here a shared limit or a rival may
    # be the cause, so such prices are shown to it as fixed, and get their own warning below.
    held_down = coupled & exceeds(problem.limits.max_price, plan.price) & exceeds(plan.price, problem.limits.min_price)
    held_down &= problem.model.price_elasticity - problem.model.advertising_elasticity <= 1 + KNIFE_EDGE
    shown = problem.with_limits(
        min_price=np.where(held_down, plan.price, problem.limits.min_price),
        max_price=np.where(held_down, plan.price, problem.limits.max_price),
    )
    plans = plans_of(instance._replace(figures=figures, problem=shown), solution, alone.rounding_loss)
    inelastic = "Demand is inelastic, so only limits hold its price down"
    ratio = plan.price / figures["current_price"]
    plans.messages.warn(
        held_down & (ratio > 0),
        "inelastic",
        inelastic + ", at {ratio:,.2f} times today's. Check the Max price.",
        ratio=ratio,
    )
    plans.messages.warn(held_down & np.isnan(ratio), "inelastic", inelastic + ". Check the Max price.")

    def binding() -> Column:
        with np.errstate(all="ignore"):
            touched = limits_touched(instance.figures, problem, instance.grids, plans.numbers)
            if not coupled[plans.planned].all():
                own = binding_limits(instance.figures, problem, instance.grids, plans.numbers)
                touched = np.where(coupled, touched, own)
            return limit_names(touched)

    return replace(plans, binding=[binding])
