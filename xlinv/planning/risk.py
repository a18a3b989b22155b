"""How the best plan fares when the inputs that have a standard error turn out otherwise."""

from collections.abc import Iterator, Sequence
from zlib import crc32

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask, Table
from xlinv.model.costs import cost_table
from xlinv.model.inputs import FIGURES, Input
from xlinv.model.items import Items
from xlinv.model.limits import limits_of
from xlinv.model.messages import Messages
from xlinv.model.outputs import DEFAULT_RISK_OUTPUTS, OUTPUTS, RISK_OUTPUTS, Status
from xlinv.model.parameters import Checked, Figures, model_of, todays_advertising
from xlinv.model.problem import Decisions, Problem
from xlinv.planning.optimum import best_plans
from xlinv.planning.plan_table import Plans
from xlinv.planning.today import todays_plan
from xlinv.planning.what_if import by_auto, checked, value_in_use

_DRAWS_AT_ONCE = 200_000
_WORTH_SAYING = 0.005


def risk(items: Items, outputs: Sequence[str] = DEFAULT_RISK_OUTPUTS) -> Table:
    return plans_at_risk(items).table(outputs)


def plans_at_risk(items: Items) -> Plans:
    """The best plans, with the percentiles of their profit and of the best price among their outputs."""
    plans, inputs = best_plans(items), checked(items)
    planned, figures = plans.status == Status.OPTIMAL, inputs.figures
    for name in RISK_OUTPUTS.keys() - OUTPUTS.keys():
        plans.numbers[name] = np.full(items.count, np.nan)
    spreads = _spreads(inputs, planned, plans.messages)
    plans.asides.setdefault("chance_of_gain", Messages()).add(
        planned & ~figures.has("current_price"), "No Current price is given, so there is no plan of today to beat."
    )

    with np.errstate(all="ignore"):
        today = todays_plan(figures, Problem(inputs.model, limits_of(figures)))
        centres = {declared: value_in_use(inputs, declared.name) for declared in spreads}
        for rows, seed, draws in _batches(figures, planned):
            copies = np.repeat(rows, draws)
            values = {name: column[copies] for name, column in figures.given.items()}
            for declared, spread in spreads.items():
                drawn = _draw(declared, centres[declared][rows], spread[rows], _quantiles(declared, seed, draws))
                values[declared.name] = np.where(spread[copies] > 0, drawn.ravel(), values.get(declared.name, np.nan))
            _summarise(plans, rows, by_auto(Items(copies.size, values)), today.cycle[copies])
    return plans


def _spreads(inputs: Checked, planned: Mask, messages: Messages) -> dict[Input, Floats]:
    """The standard errors that can be drawn from, by input. The others get a message."""
    spreads, uncertain = {}, np.zeros_like(planned)
    for declared in FIGURES:
        if f"{declared.name}_se" not in inputs.figures:
            continue
        spread, centre = inputs.figures[f"{declared.name}_se"], value_in_use(inputs, declared.name)
        # Any γ above 0 would mean that a plan with no advertising sells nothing at all.
        unused = np.isnan(centre) | ((centre == 0) & (declared.name == "advertising_elasticity"))
        messages.add(
            planned & unused & (spread > 0),
            f"{declared.label} plays no part in this plan, so its standard error was not used.",
        )
        spreads[declared] = np.where(planned & ~unused, spread, 0)
        uncertain |= spreads[declared] > 0
    messages.add(
        planned & ~uncertain,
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


def _summarise(plans: Plans, rows: Index, drawn: Items, todays_cycle: Floats) -> None:
    """Fill in the risk outputs of the items at `rows`, whose draws follow one another in `drawn`."""
    draws, figures = drawn.count // rows.size, Figures(drawn.count, drawn.values)
    model, numbers = model_of(figures), plans.numbers
    plan = Decisions._make(np.repeat(numbers[name][rows], draws) for name in ("price", "advertising", "cycle_time"))
    today = Decisions(
        figures["current_price"], todays_advertising(figures), figures.otherwise("current_cycle", todays_cycle)
    )
    profit = cost_table(model, plan)["profit"].reshape(-1, draws)
    gain = profit - cost_table(model, today)["profit"].reshape(-1, draws)
    # Where the plan is today's, rounding alone must not decide which is ahead.
    ahead = gain > 1e-9 * np.abs(profit)
    numbers["chance_of_gain"][rows] = np.where(np.isnan(gain).any(axis=1), np.nan, ahead.mean(axis=1))

    best = best_plans(drawn)
    endless = best.status == Status.UNBOUNDED
    falls = model.cost_elasticity * (model.price_elasticity - model.advertising_elasticity) > 0.5
    price = np.where(endless, np.where(falls, -np.inf, np.inf), best.numbers["price"]).reshape(-1, draws)
    for name, outcomes, percents in (("profit", profit, (5, 50, 95)), ("price", price, (5, 95))):
        for percent, found in zip(percents, _percentiles(outcomes, percents), strict=True):
            numbers[f"{name}_p{percent}"][rows] = np.where(np.isfinite(found), found, np.nan)

    notes = Messages()
    for found, text in (
        (endless, "profit has no maximum; a limit on the price would give it one."),
        (best.status == Status.UNPROFITABLE, "no plan makes money; the range of the best price leaves them out."),
        (best.status >= Status.INFEASIBLE, "no plan keeps the limits; the range of the best price leaves them out."),
    ):
        share = found.reshape(-1, draws).mean(axis=1)
        notes.add(share > _WORTH_SAYING, "In {share:.0%} of the draws " + text, share=share)
    plans.messages.extend(notes, rows)


def _percentiles(outcomes: Floats, percents: Sequence[int]) -> Floats:
    """Of each row, leaving out NaN. NumPy's own would work row by row, and can't interpolate beside infinity."""
    known = np.count_nonzero(~np.isnan(outcomes), axis=1)
    places = known[:, None] * np.array(percents) // 100
    return np.take_along_axis(np.sort(outcomes, axis=1), places, axis=1).T
