"""Today's plan, which a new plan is measured against."""

import numpy as np

from xlinv.model.arrays import Floats, Mask
from xlinv.model.costs import Overhead, cost_table
from xlinv.model.decay import stock_to_last, time_to_sell
from xlinv.model.increments import Ladders
from xlinv.model.limits import cycle_within_limits, exceeds
from xlinv.model.messages import Messages
from xlinv.model.parameters import Figures, todays_advertising
from xlinv.model.problem import Decisions, Problem


def todays_plan(figures: Figures, problem: Problem) -> Decisions:
    """The plan that the `current_` inputs give. A missing cycle is the best one allowed at today's price."""
    price, advertising = figures["current_price"], todays_advertising(figures)
    if figures.all_have("current_cycle"):
        return Decisions(price, advertising, figures["current_cycle"])

    model = problem.model
    demand = model.demand(price, advertising)
    purchases = model.cost_scale * demand ** (1 - model.cost_elasticity)
    cycle = cycle_within_limits(problem, demand, Overhead.of(model).best_cycle(model.ordering_cost, purchases))
    plan = Decisions(price, advertising, cycle)
    if "pack_size" in figures:
        plan = plan._replace(cycle=_cycle_in_whole_packs(figures, problem, plan, demand))
    return plan._replace(cycle=figures.otherwise("current_cycle", plan.cycle))


def _cycle_in_whole_packs(figures: Figures, problem: Problem, plan: Decisions, demand: Floats) -> Floats:
    """The better of the whole packs on either side, if either is allowed: today's plan must keep the same rules."""
    model, limits = problem
    packs = Ladders.of(figures, limits).order
    order = demand * stock_to_last(plan.cycle, model.deterioration_rate)
    best, best_profit = plan.cycle, np.full(problem.size, -np.inf)
    for rounded in (packs.at_or_below(order), packs.at_or_above(order)):
        cycle = time_to_sell(rounded / demand, model.deterioration_rate)
        profit = cost_table(model, plan._replace(cycle=cycle))["profit"]
        too_small = exceeds(limits.min_order, rounded) | exceeds(limits.min_cycle, cycle)
        too_large = exceeds(rounded, limits.max_order) | exceeds(cycle, limits.max_cycle)
        better = ~too_small & ~too_large & (profit > best_profit)
        best, best_profit = np.where(better, cycle, best), np.where(better, profit, best_profit)
    return best


def assumptions(figures: Figures, today: Decisions, where: Mask) -> Messages:
    """What had to be assumed about today's plan, or what is lacking to know it."""
    notes = Messages()
    priced = where & figures.has("current_price")
    notes.add(
        priced & np.isnan(today.advertising), "Current advertising is missing or 0, so today's profit is not known."
    )
    notes.add(
        priced & ~np.isnan(today.advertising) & ~figures.has("current_cycle"),
        "No Current cycle is given, so today's profit is for the best cycle at today's price.",
    )
    return notes
