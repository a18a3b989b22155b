"""Monte Carlo risk analysis: how the best plan fares when the inputs that have a standard error turn out otherwise.

Each such input is drawn independently from a normal distribution, truncated to its valid range, by Latin hypercube
sampling: McKay, Beckman and Conover (1979), Technometrics 21(2).
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple
from zlib import crc32

import numpy as np

from xlinv.errors import InputError
from xlinv.model.arrays import Column, Floats, Index, Mask
from xlinv.model.breaks import in_tier_of
from xlinv.model.costs import cost_table, order_quantity
from xlinv.model.figures import Figures
from xlinv.model.inputs import FIGURES, TERMS, Input
from xlinv.model.items import Items
from xlinv.model.limits import limits_of
from xlinv.model.messages import Messages
from xlinv.model.outputs import OUTPUTS, RISK_OUTPUTS, Status
from xlinv.model.parameters import Checked, check_items, todays_advertising
from xlinv.model.problem import Decisions, Problem
from xlinv.model.time_limit import paced
from xlinv.planning import problem_builder
from xlinv.planning.baseline import todays_plan
from xlinv.planning.optimize import best_plans, checked_blocks
from xlinv.planning.plans import Plans
from xlinv.planning.studies.scenarios import value_in_use

MOST_DRAWS = 100_000_000
"""Over all items: 50,000 of them at the default number of draws."""

_DRAWS_AT_ONCE = 200_000
"""The draws in a batch, which bounds the memory in use."""
_WORTH_SAYING = 0.005
"""The share of the draws without a plan that gets a message: from here it rounds to 1%."""
_TAIL = 0.05
"""The share from which that message is a warning, as so many draws would fill the tail beyond a percentile."""
_OF_A_PLAN = frozenset(declared.name for declared in (*FIGURES, *TERMS)) | {"capital_basis"}
"""The inputs that a draw needs."""


class _Outcomes(NamedTuple):
    """An entry for each draw."""

    profit: Floats
    gain: Floats
    best_price: Floats
    status: Column


def plans_at_risk(items: Items) -> Plans:
    """The best plans, with the percentiles of their profit and of the best price among their outputs."""
    inputs = check_items(items)
    _refuse_too_many_draws(inputs.figures["draws"][~items.skipped() & ~inputs.faults.mask(items.count)])
    plans = best_plans(items)
    planned, figures = plans.planned, inputs.figures
    for name in RISK_OUTPUTS.keys() - OUTPUTS.keys():
        plans.numbers[name] = np.full(items.count, np.nan)
    notes = Messages()
    spreads = _spreads(inputs, planned, notes)
    plans.asides.setdefault("chance_of_gain", Messages()).note(
        planned & ~figures.has("current_price"),
        "no_plan_of_today",
        "No Current price is given, so there is no plan of today to beat.",
    )

    with np.errstate(all="ignore"):
        today = todays_plan(figures, Problem(inputs.model, limits_of(figures)))
        todays_order = order_quantity(inputs.model, today)
        used = [name for name in figures.given if name in _OF_A_PLAN]
        centres = {declared: value_in_use(inputs, declared.name) for declared in spreads}
        for rows, seed, draws in paced(_batches(figures, planned)):
            copies = np.repeat(rows, draws)
            values = {name: figures.given[name][copies] for name in used}
            for declared, spread in spreads.items():
                drawn = _draw(declared, centres[declared][rows], spread[rows], _quantiles(declared, seed, draws))
                values[declared.name] = np.where(spread[copies] > 0, drawn.ravel(), values.get(declared.name, np.nan))
            lists = {name: entries[copies] for name, entries in figures.lists.items()}
            drawn_items = Items(copies.size, values, lists=lists, held=figures.held[copies])
            outcomes = _outcomes(drawn_items, plans, copies, today.cycle, todays_order)
            notes.extend(_summarise(plans, rows, outcomes), rows)
    # These go first, as a long message is cut and INV_CHECK, which has the rest, lacks them.
    plans.messages.lead_with(notes)
    return plans


def _refuse_too_many_draws(draws: Floats) -> None:
    if draws.sum() > MOST_DRAWS:
        raise InputError(
            f"These {draws.size:,} items would take {draws.sum():,.0f} draws, and the limit is {MOST_DRAWS:,}. "
            "Lower the setting draws, or choose fewer items."
        )


def _spreads(inputs: Checked, planned: Mask, messages: Messages) -> dict[Input, Floats]:
    """The standard errors that can be drawn from, by input. The others get a message."""
    spreads, uncertain = {}, np.zeros_like(planned)
    for declared in FIGURES:
        if f"{declared.name}_se" not in inputs.figures:
            continue
        spread, centre = inputs.figures[f"{declared.name}_se"], value_in_use(inputs, declared.name)
        # Any γ above 0 would mean that a plan with no advertising sells nothing at all.
        unused = np.isnan(centre) | ((centre == 0) & (declared.name == "advertising_elasticity"))
        unused |= inputs.figures.has("price_breaks") & (declared.name == "cost_elasticity")
        messages.note(
            planned & unused & (spread > 0),
            "standard_error_unused",
            f"{declared.label} plays no part in this plan, so its standard error was not used.",
        )
        spreads[declared] = np.where(planned & ~unused, spread, 0)
        uncertain |= spreads[declared] > 0
    messages.warn(
        planned & ~uncertain,
        "no_standard_error",
        "No input has a standard error, so these figures show no risk. Give one, such as Price elasticity se.",
    )
    return spreads


def _batches(figures: Figures, planned: Mask) -> Iterator[tuple[Index, int, int]]:
    """Items that share a seed and a number of draws, few enough at a time to keep memory small."""
    settings = np.stack([figures["seed"], figures["draws"]], axis=-1)
    for seed, draws in np.unique(settings[planned], axis=0):
        rows = (planned & (settings == (seed, draws)).all(axis=1)).nonzero()[0]
        size = _DRAWS_AT_ONCE // int(draws)
        for start in range(0, rows.size, size):
            yield rows[start : start + size], int(seed), int(draws)


def _quantiles(declared: Input, seed: int, draws: int) -> Floats:
    """One draw from each of `draws` equal slices of probability, shuffled: a Latin hypercube.

    They depend on the input's name alone, so an item's result is the same whatever else is in the table.
    """
    random = np.random.default_rng([seed, crc32(declared.name.encode())])
    return (random.permutation(draws) + random.uniform(0.001, 0.999, draws)) / draws


def _draw(declared: Input, centre: Floats, spread: Floats, quantiles: Floats) -> Floats:
    """A row for each item, from the normal distribution cut off at the ends of the input's valid range."""
    from scipy.special import ndtr, ndtri  # slow to import, and no other formula needs it

    centre, spread, allowed = centre[:, None], spread[:, None], declared.allowed
    # A price elasticity may be typed with either sign, but the model holds its size.
    low, high = ndtr((max(allowed.low, 0) - centre) / spread), ndtr((allowed.high - centre) / spread)
    drawn: Floats = centre + spread * ndtri(low + (high - low) * quantiles)
    return np.rint(drawn) if allowed.whole else drawn


def _outcomes(drawn: Items, plans: Plans, item: Index, todays_cycle: Floats, todays_order: Floats) -> _Outcomes:
    """What the recommended plan and today's earn in each draw, and its best price. Each plan keeps its price break."""
    parts, start = [], 0
    for inputs, skipped in checked_blocks(drawn):
        figures, model = inputs.figures, inputs.model
        own = item[start : start + figures.count]
        start += figures.count
        plan = Decisions._make(plans.numbers[name][own] for name in ("price", "advertising", "cycle_time"))
        cycle = figures.otherwise("current_cycle", todays_cycle[own])
        today = Decisions(figures["current_price"], todays_advertising(figures), cycle)
        profit = cost_table(in_tier_of(plans.numbers["order_quantity"][own], model), plan)["profit"]
        gain = profit - cost_table(in_tier_of(todays_order[own], model), today)["profit"]

        best, _ = problem_builder.solve(problem_builder.build_problem(inputs, skipped))
        # An unbounded price counts as -∞ where the volume discount is the cause, and as +∞ elsewhere.
        falls = model.cost_elasticity * (model.price_elasticity - model.advertising_elasticity) > 0.5
        without = np.where(best.status == int(Status.UNBOUNDED), np.where(falls, -np.inf, np.inf), np.nan)
        parts.append(
            (profit, gain, np.where(best.status == int(Status.OPTIMAL), best.plan.price, without), best.status)
        )
    return _Outcomes._make(map(np.concatenate, zip(*parts, strict=True)))


def _summarise(plans: Plans, rows: Index, outcomes: _Outcomes) -> Messages:
    """Fill in the risk outputs of the items at `rows`, whose draws follow one another, and say what they leave out."""
    profit, gain, price, status = (column.reshape(rows.size, -1) for column in outcomes)
    numbers = plans.numbers
    # Where the plan is today's, rounding alone must not decide which is ahead.
    ahead = gain > 1e-9 * np.abs(profit)
    numbers["chance_of_gain"][rows] = np.where(np.isnan(gain).any(axis=1), np.nan, ahead.mean(axis=1))
    for name, values, percents in (("profit", profit, (5, 50, 95)), ("price", price, (5, 95))):
        for percent, found in zip(percents, _percentiles(values, percents), strict=True):
            numbers[f"{name}_p{percent}"][rows] = np.where(np.isfinite(found), found, np.nan)

    notes = Messages()
    left_out = "; the range of the best price leaves them out."
    for statuses, text in (
        ([Status.UNBOUNDED], "profit has no maximum; a limit on the price would give it one."),
        ([Status.UNPROFITABLE], "no plan makes money" + left_out),
        ([Status.INFEASIBLE, Status.INVALID], "no plan keeps the limits" + left_out),
    ):
        share = np.isin(status, statuses).mean(axis=1)
        notes.warn_or_note(
            share > _WORTH_SAYING,
            share > _TAIL,
            "draws_without_a_plan",
            "In {share:.0%} of the draws " + text,
            share=share,
        )
    return notes


def _percentiles(outcomes: Floats, percents: Sequence[int]) -> Floats:
    """Of each row, leaving out NaN. NumPy's own would work row by row, and can't interpolate beside infinity."""
    known = np.count_nonzero(~np.isnan(outcomes), axis=1)
    places = known[:, None] * np.array(percents) // 100
    return np.take_along_axis(np.sort(outcomes, axis=1), places, axis=1).T
