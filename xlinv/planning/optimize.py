"""From items to their plans: the best one, or the one that they have today."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from xlinv.model.arrays import BLOCK, Column, Floats, Mask
from xlinv.model.costs import cost_table
from xlinv.model.figures import Figures
from xlinv.model.inputs import INPUTS
from xlinv.model.items import Items
from xlinv.model.limits import limit_names, limits_of, snap
from xlinv.model.messages import Code, Messages
from xlinv.model.outputs import Status
from xlinv.model.parameters import Checked, check
from xlinv.model.problem import Decisions, Problem
from xlinv.model.time_limit import paced
from xlinv.planning import problem_builder
from xlinv.planning.baseline import assumptions, broken_limits, order_at_a_loss, todays_plan
from xlinv.planning.binding_limits import binding_limits, limits_touched
from xlinv.planning.diagnostics.model_warnings import model_warnings
from xlinv.planning.diagnostics.order_warnings import add_deliveries, order_warnings, uneven_packs
from xlinv.planning.diagnostics.price_warnings import against_today, price_warnings, why_unprofitable
from xlinv.planning.plans import Plans
from xlinv.solvers.rounding import is_whole
from xlinv.solvers.solution import Solution
from xlinv.solvers.unbounded import LONGEST_CYCLE, SHORTEST_CYCLE

_BACKGROUND = (Code.FROM_FIT, Code.NOT_USED)
"""The codes of the messages that come last among those of their severity."""


def best_plans(items: Items) -> Plans:
    return _in_blocks(items, _optimize_block)


def todays_plans(items: Items) -> Plans:
    return _in_blocks(items, _evaluate_block)


def checked_blocks(items: Items) -> Iterator[tuple[Checked, Mask]]:
    """The items a block at a time, with those of each block that are skipped."""
    skipped = items.skipped()
    for start in paced(range(0, max(items.count, 1), BLOCK)):
        rows = slice(start, start + BLOCK)
        values = {name: column[rows] for name, column in items.values.items() if name in INPUTS}
        lists = {name: entries[rows] for name, entries in items.lists.items()}
        held = None if items.held is None else items.held[rows]
        yield check(skipped[rows].size, values, skipped[rows], lists, held), skipped[rows]


def _in_blocks(items: Items, work: Callable[[Checked, Mask], Plans]) -> Plans:
    # Items that have no plan go through the arithmetic as NaN, and absent limits as 0 and infinity.
    with np.errstate(all="ignore"):
        return of_items(Plans.joined((work(*block) for block in checked_blocks(items)), items.count), items)


def of_items(plans: Plans, items: Items) -> Plans:
    """The plans with their items' names, and with what was known of the items before they were planned."""
    messages, status, notes = Messages(), plans.status, items.notes
    messages.extend(items.faults)
    # A doubt about how an input was read comes before what is said of the plan, which it may explain.
    doubts, background = notes.without(*_BACKGROUND), notes.having(*_BACKGROUND)
    messages.extend(doubts)
    messages.extend(plans.messages)
    messages.extend(model_warnings(items, plans))
    if items.held is not None:
        messages.note(
            (status == int(Status.HELD)) & ~notes.having(Code.FROM_FIT).mask(items.count),
            "price_held",
            "The elasticity is not known, so the plan keeps today's price. Give a Price elasticity to let it move.",
        )
    if items.inactive is not None:
        status = np.where(items.inactive, np.int8(Status.INACTIVE), status)
        messages = messages.only(~items.inactive)
        messages.note(
            items.inactive, "inactive", "The item is no longer sold. To plan it all the same, set include_inactive=yes."
        )
        messages.extend(doubts.only(items.inactive))
    messages.extend(background)
    return replace(plans, status=status, messages=messages, names=items.names)


def _optimize_block(checked: Checked, skipped: Mask) -> Plans:
    instance = problem_builder.build_problem(checked, skipped)
    solution, rounding_loss = problem_builder.solve(instance)
    order_at_a_loss(instance, solution)
    plans = plans_of(instance, solution, rounding_loss)
    if "cross_elasticity" in instance.figures:
        plans.messages.note(
            plans.planned & (instance.figures["cross_elasticity"] > 0),
            "cross_elasticity_unused",
            "Cross elasticity was left aside, as if rivals kept their prices; INV_PORTFOLIO uses it.",
        )
    return plans


def plans_of(instance: problem_builder.Instance, solution: Solution, rounding_loss: Floats | None) -> Plans:
    """Every output of a solution, and what to know about it."""
    figures, problem, grids, invalid, _, reasons, notes = instance
    planned, messages = solution.status == int(Status.OPTIMAL), Messages()
    messages.extend(reasons)
    messages.extend(solution.messages)
    messages.extend(why_unprofitable(figures, problem, solution.status == int(Status.UNPROFITABLE)))

    numbers = _numbers(problem, solution.plan, planned)
    if instance.is_limited or grids is not None:
        numbers["order_quantity"] = _tidy_order(instance, numbers["order_quantity"])
    if "cycle_step" in figures:
        days = numbers["cycle_days"]
        numbers["cycle_days"] = snap(days, np.rint(days), np.rint(days))
    if rounding_loss is not None:
        numbers["rounding_loss"] = np.where(planned, rounding_loss, np.nan)
    if "method" in figures:
        numbers["solver_objective"] = np.where(planned, solution.objective, np.nan)
    asides = add_deliveries(figures, problem, numbers)
    messages.extend(order_warnings(instance, numbers))
    if "current_price" in figures:
        today = todays_plan(figures, problem)
        before = cost_table(problem.model, today)
        add_comparison(figures, numbers, np.where(planned, before["profit"], np.nan))
        asides["current_profit"] = assumptions(figures, today, planned)
        messages.extend(against_today(instance, numbers, before))
    if instance.is_limited or grids is not None or "current_price" in figures:
        messages.extend(price_warnings(instance, numbers))
    messages.extend(notes.only(~invalid))
    messages.extend(uneven_packs(figures, numbers))

    def binding() -> Column:
        with np.errstate(all="ignore"):
            return limit_names(binding_limits(figures, problem, grids, numbers))

    status = solution.status.copy()
    status[planned & figures.held] = int(Status.HELD)
    return Plans(status, numbers, messages, asides, [binding if instance.is_limited else _no_limits(figures.count)])


def _tidy_order(instance: problem_builder.Instance, order: Floats) -> Floats:
    """Exactly the limit, the price break or the whole packs that the order all but is."""
    model, limits = instance.problem
    order = snap(order, limits.min_order, limits.max_order)
    for size in model.price_breaks[:, :, 0].T:
        order = snap(order, size, size)
    if instance.grids is None:
        return order
    return np.where(is_whole(instance.grids.order, order), instance.grids.order.nearest(order), order)


def _evaluate_block(checked: Checked, unread: Mask) -> Plans:
    figures, model, messages, notes = checked
    problem = Problem(model, limits_of(figures))
    today = todays_plan(figures, problem)
    sound = ~unread & ~messages.mask(figures.count)
    messages.error(
        sound & np.isnan(today.price), "missing_input", "Current price is missing; it is part of the plan to evaluate."
    )
    messages.error(
        sound & np.isnan(today.advertising),
        "missing_input",
        "Current advertising is missing or 0; with an Advertising elasticity above 0, it must be above 0.",
    )
    messages.error(
        sound & ((today.cycle <= SHORTEST_CYCLE) | (today.cycle >= LONGEST_CYCLE)),
        "no_best_cycle",
        "Current cycle is missing, and no cycle is best when ordering or holding costs nothing.",
    )
    sound &= ~messages.mask(figures.count)
    finite = np.isfinite(cost_table(model, today)["profit"])
    messages.error(
        sound & ~finite, "overflow", "The plan's costs are too large to compute. Check Current cycle and its unit."
    )
    sound &= finite

    numbers = _numbers(problem, today, sound)
    add_comparison(figures, numbers, numbers["profit"].copy())
    messages.extend(assumptions(figures, today, sound))
    messages.extend(broken_limits(figures, problem, today, sound))
    messages.extend(notes.only(sound))
    status = np.where(sound, np.int8(Status.EVALUATED), np.int8(Status.INVALID))

    def binding() -> Column:
        with np.errstate(all="ignore"):
            return limit_names(limits_touched(figures, problem, None, numbers))

    return Plans(status, numbers, messages, add_deliveries(figures, problem, numbers), [binding])


def _no_limits(count: int) -> Callable[[], Column]:
    return lambda: np.full(count, "", dtype=object)


def _numbers(problem: Problem, plan: Decisions, planned: Mask) -> dict[str, Floats]:
    if np.count_nonzero(planned) < planned.size:
        blank = np.where(planned, 1.0, np.nan)
        plan = Decisions._make(decision * blank for decision in plan)
    return cost_table(problem.model, plan)


def add_comparison(figures: Figures, numbers: dict[str, Floats], current_profit: Floats) -> None:
    numbers["current_profit"] = current_profit
    numbers["profit_gain"] = numbers["profit"] - current_profit
    numbers["price_change"] = numbers["price"] / figures["current_price"] - 1
