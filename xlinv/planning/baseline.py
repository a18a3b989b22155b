"""Plans at today's price: the baseline that a new plan is measured against, and the order of a held item.

With the price and advertising fixed, the best cycle is that of the EOQ model with decay: O/T² = C·D·g'(T).
"""

import numpy as np

from xlinv.model.arrays import Column, Floats, Mask
from xlinv.model.breaks import tiers
from xlinv.model.costs import Overhead, cost_table
from xlinv.model.decay import stock_to_last, time_to_sell
from xlinv.model.figures import Figures
from xlinv.model.increments import Grids
from xlinv.model.limits import BITS, bounds, cycle_within_limits, exceeds, limit_labels, touches
from xlinv.model.messages import Messages, Severity
from xlinv.model.outputs import Status
from xlinv.model.parameters import todays_advertising
from xlinv.model.problem import Decisions, Problem
from xlinv.planning.problem_builder import Instance
from xlinv.solvers.solution import Solution
from xlinv.solvers.unbounded import LONGEST_CYCLE, SHORTEST_CYCLE

_MATERIAL = 0.01
"""The share of today's profit from which a loss counts. Price endings and whole packs usually cost less."""


def todays_plan(figures: Figures, problem: Problem) -> Decisions:
    """The plan that the `current_` inputs give. A missing cycle is the best one allowed at today's price."""
    plan = Decisions(figures["current_price"], todays_advertising(figures), figures["current_cycle"])
    if figures.all_have("current_cycle"):
        return plan

    grids = todays_grids(figures, problem) if "pack_size" in figures or "cycle_step" in figures else None
    if "price_breaks" in figures:
        item, tiered = tiers(problem)
        cycles, profits = _best_cycle(tiered, grids and grids.take(item), plan.take(item))
        cycle = cycles[np.lexsort((-profits, item))[np.flatnonzero(np.diff(item, prepend=-1))]]
    else:
        cycle = _cheapest_cycle(problem, plan) if grids is None else _best_cycle(problem, grids, plan)[0]
    return plan._replace(cycle=figures.otherwise("current_cycle", cycle))


def todays_grids(figures: Figures, problem: Problem) -> Grids:
    """The steps of order and cycle, for a price that stays where it is."""
    price = figures["current_price"]
    return Grids.of(figures, problem.limits._replace(min_price=price, max_price=price))


def _cheapest_cycle(problem: Problem, plan: Decisions) -> Floats:
    model = problem.model
    demand = model.demand(plan.price, plan.advertising)
    purchases = model.cost_scale * demand ** (1 - model.cost_elasticity)
    return cycle_within_limits(problem, demand, Overhead.of(model).best_cycle(model.ordering_cost, purchases))


def _best_cycle(problem: Problem, grids: Grids | None, plan: Decisions) -> tuple[Floats, Floats]:
    """The better of the allowed cycles on either side of the cheapest, and its profit; -∞ if neither is allowed."""
    model, limits = problem
    demand, theta = model.demand(plan.price, plan.advertising), model.deterioration_rate
    best = _cheapest_cycle(problem, plan)
    choices = [best]
    if grids is not None:
        limits = grids.tighten(limits)
        cycle, packs, steps = _cheapest_cycle(Problem(model, limits), plan), grids.order, grids.cycle
        order = demand * stock_to_last(cycle, theta)
        choices = [
            np.where(packs.applies, time_to_sell(packs.at_or_below(order) / demand, theta), steps.at_or_below(cycle)),
            np.where(packs.applies, time_to_sell(packs.at_or_above(order) / demand, theta), steps.at_or_above(cycle)),
        ]
    best_profit = np.full(problem.size, -np.inf)
    for cycle in choices:
        table = cost_table(model, plan._replace(cycle=cycle))
        too_small = exceeds(limits.min_order, table["order_quantity"]) | exceeds(limits.min_cycle, cycle)
        too_large = exceeds(table["order_quantity"], limits.max_order) | exceeds(cycle, limits.max_cycle)
        better = ~too_small & ~too_large & (table["profit"] > best_profit)
        best, best_profit = np.where(better, cycle, best), np.where(better, table["profit"], best_profit)
    return best, best_profit


def order_at_a_loss(instance: Instance, solution: Solution, among: Mask | bool = True) -> None:
    """Give the held items that lose money at today's price the cycle that loses least.

    Only their order was asked for, and the shop still stocks them.
    """
    figures, problem = instance.figures, instance.problem
    losing = among & figures.held & (solution.status == int(Status.UNPROFITABLE))
    if not np.count_nonzero(losing):
        return
    plan = todays_plan(figures.with_values(current_cycle=figures.constant(np.nan)), problem)
    profit = cost_table(problem.model, plan)["profit"]
    losing &= (plan.cycle > SHORTEST_CYCLE) & (plan.cycle < LONGEST_CYCLE) & np.isfinite(profit)
    rows = losing.nonzero()[0]
    solution.put(rows, Solution(np.full(rows.size, Status.OPTIMAL, dtype=np.int8), plan.take(rows), profit[rows]))
    # What said why these items had no plan now qualifies the plan that they have.
    reasons, solution.messages = solution.messages.only(losing), solution.messages.only(~losing)
    solution.messages.extend(reasons.at_most(Severity.WARNING))
    solution.messages.warn(
        losing,
        "loses_money",
        "Even this order loses {loss:,.2f} a year. Raise the price, lower the ordering or unit cost, or drop the item.",
        loss=-profit,
    )


def is_material(loss: Floats, todays_profit: Floats) -> Mask:
    """Whether a yearly loss against today's plan is worth a planner's time."""
    return loss > _MATERIAL * np.abs(todays_profit)


def broken_limits(figures: Figures, problem: Problem, plan: Decisions, where: Mask) -> Messages:
    notes = Messages()
    if where.any():
        broken = bounds_passed(figures, cost_table(problem.model, plan))
        notes.note(
            where & (broken != 0), "today_breaks_limits", "Today's plan breaks {limits}.", limits=limit_labels(broken)
        )
    return notes


def bounds_passed(figures: Figures, table: dict[str, Floats], only: str | None = None) -> Column:
    """The limits, on any output or on one, that each cost table breaks, as bits."""
    bits = np.zeros(figures.count, dtype=np.int32)
    for bound in bounds(figures, table["unit_cost"], of_held=True):
        if only in (None, bound.output):
            value = table[bound.output]
            bits[exceeds(bound.value, value) if bound.is_floor else exceeds(value, bound.value)] |= bound.bit
    return bits


def steps_missed(figures: Figures, grids: Grids, table: dict[str, Floats]) -> Column:
    """Likewise, the inputs whose steps each cost table is not on."""
    bits = np.zeros(figures.count, dtype=np.int32)
    by_ending = figures.has("price_ending")
    for name, grid, value in (
        ("price_ending", grids.price.only(by_ending), table["price"]),
        ("price_step", grids.price.only(~by_ending), table["price"]),
        ("cycle_step", grids.cycle, table["cycle_time"]),
        ("pack_size", grids.packs, table["order_quantity"]),
    ):
        bits[grid.applies & ~touches(value, grid.nearest(value))] |= BITS[name]
    return bits


def assumptions(figures: Figures, today: Decisions, where: Mask) -> Messages:
    """What had to be assumed about today's plan, or what is lacking to know it."""
    notes = Messages()
    priced = where & figures.has("current_price")
    notes.note(
        priced & np.isnan(today.advertising),
        "todays_profit_unknown",
        "Current advertising is missing or 0, so today's profit is not known.",
    )
    notes.note(
        priced & ~np.isnan(today.advertising) & ~figures.has("current_cycle"),
        "todays_cycle_assumed",
        "No Current cycle is given, so today's profit is for the best cycle at today's price.",
    )
    return notes
