"""From items to their plans: the best one, or the one that they have today."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from xlinv.model.arrays import BLOCK, Column, Floats, Mask, Table
from xlinv.model.costs import cost_table
from xlinv.model.decay import stock_to_last
from xlinv.model.increments import Ladders, ending_faults, ladder_contradictions
from xlinv.model.inputs import INPUTS, LIMITS, ROUNDING
from xlinv.model.items import Items
from xlinv.model.limits import TOUCHING, bounds, contradictions, exceeds, limits_of, snap
from xlinv.model.messages import Messages
from xlinv.model.outputs import DEFAULT_OUTPUTS, Status
from xlinv.model.parameters import Checked, Figures, check
from xlinv.model.problem import Decisions, Problem
from xlinv.planning.advice import cycle_warnings, price_warnings, why_unprofitable
from xlinv.planning.binding import binding_limits
from xlinv.planning.plan_table import Plans
from xlinv.planning.today import assumptions, todays_plan
from xlinv.solvers import methods
from xlinv.solvers.solution import Solution
from xlinv.solvers.unbounded import LONGEST_CYCLE, SHORTEST_CYCLE

_ROUNDING = frozenset(declared.name for declared in ROUNDING)
_LIMITS = frozenset(declared.name for declared in LIMITS)


def optimize(items: Items, outputs: Sequence[str] = DEFAULT_OUTPUTS) -> Table:
    return best_plans(items).table(outputs)


def evaluate(items: Items, outputs: Sequence[str] = DEFAULT_OUTPUTS) -> Table:
    return todays_plans(items).table(outputs)


def best_plans(items: Items) -> Plans:
    return _in_blocks(items, _optimize_block)


def todays_plans(items: Items) -> Plans:
    return _in_blocks(items, _evaluate_block)


def _in_blocks(items: Items, work: Callable[[Checked, Mask], Plans]) -> Plans:
    unread = items.faults.mask(items.count)

    def blocks() -> Iterator[Plans]:
        for start in range(0, max(items.count, 1), BLOCK):
            rows = slice(start, start + BLOCK)
            skipped = unread[rows]
            checked = check(skipped.size, {name: column[rows] for name, column in items.values.items()}, skipped)
            yield work(checked, skipped)

    # Items that have no plan go through the arithmetic as NaN, and absent limits as 0 and infinity.
    with np.errstate(all="ignore"):
        plans = Plans.joined(blocks(), items.count)
    messages = Messages()
    for part in (items.faults, plans.messages, items.notes):
        messages.extend(part)
    return replace(plans, messages=messages, names=items.names)


def _optimize_block(checked: Checked, unread: Mask) -> Plans:
    figures, model, messages, notes = checked
    problem = Problem(model, limits_of(figures))
    is_limited = not _LIMITS.isdisjoint(figures.given)
    ladders = None if _ROUNDING.isdisjoint(figures.given) else Ladders.of(figures, problem.limits)
    if ladders is not None:
        messages.extend(ending_faults(figures))
    invalid = unread | messages.mask(figures.count)
    if is_limited:
        messages.extend(contradictions(figures, problem).only(~invalid))
    if ladders is not None:
        explained = invalid | messages.mask(figures.count)
        messages.extend(ladder_contradictions(figures, problem.limits, ladders).only(~explained))

    solution, rounding_loss = _solve(problem, figures, ladders, ~(invalid | messages.mask(figures.count)))
    solution.status[invalid] = Status.INVALID
    planned = solution.status == int(Status.OPTIMAL)
    messages.extend(solution.messages)
    messages.extend(why_unprofitable(figures, problem, solution.status == int(Status.UNPROFITABLE)))

    numbers = _numbers(problem, solution.plan, planned)
    if is_limited or ladders is not None:
        order = snap(numbers["order_quantity"], problem.limits.min_order, problem.limits.max_order)
        numbers["order_quantity"] = order if ladders is None else ladders.order.nearest(order)
    if rounding_loss is not None:
        numbers["rounding_loss"] = np.where(planned, rounding_loss, np.nan)
    if "method" in figures:
        numbers["solver_objective"] = np.where(planned, solution.objective, np.nan)
    if is_limited or ladders is not None or "current_price" in figures:
        messages.extend(price_warnings(figures, problem, ladders, numbers))
    messages.extend(cycle_warnings(numbers))
    messages.extend(notes.only(~invalid))

    asides = _add_deliveries(figures, problem, numbers)
    if "current_price" in figures:
        today = todays_plan(figures, problem)
        _add_comparison(figures, numbers, np.where(planned, cost_table(model, today)["profit"], np.nan))
        asides["current_profit"] = assumptions(figures, today, planned)
        asides["current_profit"].extend(_broken_limits(figures, problem, today, numbers["profit_gain"] < 0))

    def binding() -> Column:
        with np.errstate(all="ignore"):
            return binding_limits(figures, problem, ladders, numbers)

    return Plans(solution.status, numbers, messages, asides, [binding if is_limited else _no_limits(figures.count)])


def _solve(
    problem: Problem, figures: Figures, ladders: Ladders | None, solvable: Mask
) -> tuple[Solution, Floats | None]:
    rows = solvable.nonzero()[0]
    if rows.size == problem.size:
        return methods.solve(problem, figures, ladders)
    options = figures.take(rows) if "method" in figures else Figures(rows.size, {})
    part, loss = methods.solve(problem.take(rows), options, ladders and ladders.take(rows))
    solution = Solution.empty(problem.size, Status.INFEASIBLE)
    solution.put(rows, part)
    if loss is None:
        return solution, None
    rounding_loss = np.full(problem.size, np.nan)
    rounding_loss[rows] = loss
    return solution, rounding_loss


def _evaluate_block(checked: Checked, unread: Mask) -> Plans:
    figures, model, messages, notes = checked
    problem = Problem(model, limits_of(figures))
    today = todays_plan(figures, problem)
    sound = ~unread & ~messages.mask(figures.count)
    messages.add(sound & np.isnan(today.price), "Current price is missing; it is part of the plan to evaluate.")
    messages.add(
        sound & np.isnan(today.advertising),
        "Current advertising is missing or 0; with an Advertising elasticity above 0, it must be above 0.",
    )
    messages.add(
        sound & ((today.cycle <= SHORTEST_CYCLE) | (today.cycle >= LONGEST_CYCLE)),
        "Current cycle is missing, and no cycle is best when ordering or holding costs nothing.",
    )
    sound &= ~messages.mask(figures.count)
    finite = np.isfinite(cost_table(model, today)["profit"])
    messages.add(sound & ~finite, "The plan's costs are too large to compute. Check Current cycle and its unit.")
    sound &= finite

    numbers = _numbers(problem, today, sound)
    _add_comparison(figures, numbers, numbers["profit"].copy())
    for part in (assumptions(figures, today, sound), _broken_limits(figures, problem, today, sound), notes.only(sound)):
        messages.extend(part)
    status = np.where(sound, np.int8(Status.EVALUATED), np.int8(Status.INVALID))

    def binding() -> Column:
        return binding_limits(figures, problem, None, numbers)

    return Plans(status, numbers, messages, _add_deliveries(figures, problem, numbers), [binding])


def _no_limits(count: int) -> Callable[[], Column]:
    return lambda: np.zeros(count, dtype=np.int32)


def _numbers(problem: Problem, plan: Decisions, planned: Mask) -> dict[str, Floats]:
    if np.count_nonzero(planned) < planned.size:
        blank = np.where(planned, 1.0, np.nan)
        plan = Decisions._make(decision * blank for decision in plan)
    return cost_table(problem.model, plan)


def _add_comparison(figures: Figures, numbers: dict[str, Floats], current_profit: Floats) -> None:
    numbers["current_profit"] = current_profit
    numbers["profit_gain"] = numbers["profit"] - current_profit
    numbers["price_change"] = numbers["price"] / figures["current_price"] - 1


def _add_deliveries(figures: Figures, problem: Problem, numbers: dict[str, Floats]) -> dict[str, Messages]:
    """Add the packs and the reorder point, and return what to know about the latter."""
    if "pack_size" in figures:
        packs = numbers["order_quantity"] / figures["pack_size"]
        numbers["packs"] = snap(packs, np.rint(packs), np.rint(packs))
    if "lead_time" not in figures:
        return {}
    # Whole cycles of the lead time are covered by orders that are on their way; stock on hand covers the rest.
    cycle = numbers["cycle_time"]
    on_order = np.floor(figures["lead_time"] / cycle + TOUCHING)
    uncovered = figures["lead_time"] - on_order * cycle
    uncovered = np.where(uncovered < cycle * TOUCHING, 0, uncovered)
    numbers["reorder_point"] = numbers["demand"] * stock_to_last(uncovered, problem.model.deterioration_rate)
    note = Messages()
    text = "The lead time spans a whole cycle, so the reorder point is the stock on hand with "
    note.add(on_order == 1, text + "one earlier order still on its way.")
    note.add(on_order > 1, text + "{orders:,.0f} earlier orders still on their way.", orders=on_order)
    return {"reorder_point": note}


def _broken_limits(figures: Figures, problem: Problem, plan: Decisions, where: Mask) -> Messages:
    notes = Messages()
    if where.any():
        table = cost_table(problem.model, plan)
        for bound in bounds(figures):
            value = table[bound.output]
            broken = exceeds(bound.value, value) if bound.is_floor else exceeds(value, bound.value)
            notes.add(where & broken, f"Today's plan breaks {INPUTS[bound.name].label}.")
    return notes
