"""A price trial: each item's two prices, what it will learn and cost, and its schedule as a calendar."""

from typing import NamedTuple

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.regular_price import TRIAL_EVENT
from xlinv.demand.panel import SalesPanel
from xlinv.errors import InputError
from xlinv.experiments.baseline import USUAL_SCATTER, baselines_of
from xlinv.experiments.contrasts import contrasts_of
from xlinv.experiments.inputs import TRIAL_CHANGE, TRIAL_WEEKS
from xlinv.experiments.placebo import noise_of
from xlinv.experiments.schedule import FEWEST_SPELLS, schedules
from xlinv.experiments.timeline import timeline_of
from xlinv.model.arrays import Column, Floats, Index, Mask, Table
from xlinv.model.dates import as_dates
from xlinv.model.figures import Figures
from xlinv.model.grouping import group_total
from xlinv.model.increments import Grid, ending_faults, price_grid
from xlinv.model.inputs import INPUTS
from xlinv.model.items import Items
from xlinv.model.limits import BITS, bounds, exceeds, limit_labels
from xlinv.model.marked_text import marked_columns
from xlinv.model.messages import Messages
from xlinv.model.names import groups, name_key, product_index, store_index
from xlinv.model.outputs import DAYS_PER_YEAR, MOST_ROWS
from xlinv.model.parameters import out_of_range
from xlinv.model.tax import net_share

ON_REQUEST = ("price_elasticity_se", "trial_cost", "status", "severity")

_SPELL_UP_TO = (7, 30)  # Days that goods may keep for spells of one week, and of two. The others get three.
_UNKNOWN_LIFE = 30  # Days, for an item that says nothing of how it keeps.
_SPOILT = 0.2  # The share that has spoilt when a customer's stock counts as past its best.
_FURTHEST = 1.5  # Of the Trial change: how far a price may go to reach an allowed ending.
_NARROWEST = 0.02  # In logarithms. Two prices that are closer teach nothing.
_WHOLE_FROM = 50  # A shop whose prices are all whole numbers, and mostly above this, has no cents.
_LOOSEST = 1.0  # A standard error. Elasticities differ by about as much, so a looser one says nothing new.
_USUAL_ELASTICITIES = np.array([[1.1], [2.9]])  # For an item that has none: the usual 2, less and plus its spread.
_USED = (
    "current_price", "current_unit_cost", "current_demand", "min_price", "max_price", "max_price_change", "min_margin",
    "price_step", "price_ending", "tax_rate", "shelf_life", "deterioration_rate", "seed",
)  # fmt: skip


class Schedule(NamedTuple):
    table: Table
    verdicts: Table
    """A row for each item."""


def refuse_too_large(count: int, weeks: int) -> None:
    if count * weeks > MOST_ROWS:
        raise InputError(
            f"{count:,} items over {weeks} weeks may take {count * weeks:,} rows, and a sheet holds {MOST_ROWS:,}. "
            "Give fewer items, or lower Trial weeks."
        )


def trial(items: Items, panel: SalesPanel, sold: Index, start: float, weeks: int) -> Schedule:
    """`sold` is each item's row in `panel`, or -1, and `start` the first day, or NaN."""
    figures, messages = Figures(items.count, items.values, lists=items.lists), Messages()
    _check(items, figures, messages)
    is_invalid = messages.mask(items.count)
    change = figures.otherwise(TRIAL_CHANGE.name, TRIAL_CHANGE.default or 0)
    takes_part = ~is_invalid & ~items.skipped() & (change > 0)
    messages.note(~is_invalid & items.skipped(), "inactive", "Left out, as it is no longer sold.")
    messages.note(~is_invalid & (change == 0), "not_on_trial", "Left out, as its Trial change is 0.")
    no_start = "The history has no dates to start from. Set Trial start to a date, such as 2026-03-02."
    messages.error(takes_part & np.isnan(start), "no_dates", no_start)
    takes_part &= ~np.isnan(start)
    with np.errstate(all="ignore"):
        low, high = _two_prices(figures, change, takes_part, messages)
        takes_part &= ~np.isnan(low)
        spell, product = _spell_weeks(figures, weeks), product_index(items.names, items.count)
        weekly = figures["current_demand"] * 7 / DAYS_PER_YEAR
        error = np.sqrt(_variance(panel, sold, weekly, spell, weeks)) / np.log(high / low)
        in_all_stores = group_total(product, np.where(takes_part, error**-2, 0)) ** -0.5
        is_slow = takes_part & ~(in_all_stores <= _LOOSEST)
        cost = _cost(figures, low, high) * weekly * weeks
    _explain(figures, takes_part, is_slow, error, in_all_stores, cost, spell, weeks, messages)
    takes_part &= ~is_slow
    messages.extend(items.notes.only(takes_part))

    # In the order of their names, so that sorting the list leaves the schedule as it is.
    rows = np.flatnonzero(takes_part)
    if items.names is not None:
        rows = rows[np.argsort([name_key(name) for name in items.names[rows]], kind="stable")]
    names, signs = None if items.names is None else items.names[rows], np.zeros((items.count, weeks))
    if rows.size:
        category = groups(items.texts.get("category", np.full(items.count, ""))[rows])[0]
        weight = np.fmax(weekly * (high - low), 1e-9)[rows]
        in_stores = store_index(names, rows.size), product_index(names, rows.size)
        signs[rows] = schedules(weeks, spell[rows], weight, *in_stores, category, int(figures["seed"][rows[0]]))

    item, week = np.nonzero(np.diff(signs, axis=1, prepend=2))
    end = np.where(np.diff(item, append=-1) == 0, np.roll(week, -1), weeks)
    named: Table = {} if items.names is None else {"item": items.names}
    said = marked_columns(messages, items.count)
    verdicts = named | {"status": np.select([is_invalid, takes_part], ["invalid", "trial"], "held").astype(object)}

    def if_tried(values: Column) -> Floats:
        return np.where(takes_part[item], values, np.nan)

    table = {name: column[item] for name, column in named.items()} | {
        "date": as_dates(if_tried(start + 7 * week)),
        "until": as_dates(if_tried(start + 7 * end - 1)),
        "price": if_tried(np.where(signs[item, week] > 0, high[item], low[item])),
        "event": np.where(takes_part[item], TRIAL_EVENT, "").astype(object),
        "price_elasticity_se": if_tried(error[item]),
        "trial_cost": if_tried(cost[item]),
        # An item that is left out has blanks and no #N/A, so that the result still reads back as a calendar.
        "status": np.where(takes_part[item], "trial", "held").astype(object),
    }
    return Schedule(table | {name: column[item] for name, column in said.items()}, verdicts | said)


def _check(items: Items, figures: Figures, messages: Messages) -> None:
    messages.extend(items.faults)
    for declared in (*(INPUTS[name] for name in _USED), TRIAL_CHANGE):
        values = items.column(declared.name)
        messages.error(declared.allowed.refuses(values), "out_of_range", out_of_range(declared), value=values)
    messages.extend(ending_faults(figures))
    is_sound = ~messages.mask(items.count) & ~items.skipped()
    messages.error(
        is_sound & ~figures.has("current_price"), "missing_input", "It has no price. Give it one in the list of items."
    )
    messages.error(
        is_sound & figures.has("min_margin") & ~figures.has("current_unit_cost"),
        "missing_input",
        "Its Min margin can't be kept without a Unit cost. Give it one.",
    )
    messages.error(
        is_sound & np.isnan(net_share(figures)), "missing_input", "Its prices include tax. Give the Tax rate."
    )


def _two_prices(figures: Figures, change: Floats, takes_part: Mask, messages: Messages) -> tuple[Floats, Floats]:
    """The allowed prices nearest to today's less and plus the change; NaN where there are no two."""
    today, grid = figures["current_price"], price_grid(figures)
    has_grid, known = grid.applies, today[today > 0]
    coin = 1.0 if known.size and (known % 1 == 0).all() and np.median(known) >= _WHOLE_FROM else 0.01
    grid = Grid(grid.offsets, np.where(has_grid, grid.step, coin))
    reach = change * np.where(has_grid, _FURTHEST, 1)
    cost = figures["current_unit_cost"] / net_share(figures)
    floor, cap, tight = np.fmax(today * (1 - reach), cost), today * (1 + reach), np.zeros(figures.count, np.int32)
    for bound in (bound for bound in bounds(figures, figures["current_unit_cost"]) if bound.output == "price"):
        binds = bound.value > today * (1 - reach) if bound.is_floor else bound.value < today * (1 + reach)
        tight[binds] |= bound.bit
        floor, cap = (np.fmax(floor, bound.value), cap) if bound.is_floor else (floor, np.fmin(cap, bound.value))
    for name in ("price_ending", "price_step"):
        tight[figures.has(name)] |= BITS[name]
    floor, cap = grid.at_or_above(floor), grid.at_or_below(cap)
    low, high = (np.clip(grid.nearest(today * (1 + side * change)).round(8), floor, cap) for side in (-1, 1))
    has_two = ~exceeds(floor, cap) & (np.log(high / low) >= _NARROWEST)
    rules = limit_labels(tight)
    is_dear = cost > today * (1 - change)
    rules = np.where(is_dear, np.where(rules == "", "its Unit cost", "its Unit cost, " + rules), rules)
    messages.warn(
        takes_part & ~has_two,
        "no_two_prices",
        "Left out: there are no two prices near {today:,.6g} within {rules}. Loosen a limit, or raise Trial change.",
        today=today,
        rules=np.where(rules == "", "the Trial change", rules),
    )
    return np.where(has_two, low, np.nan), np.where(has_two, high, np.nan)


def _spell_weeks(figures: Figures, weeks: int) -> Index:
    """Customers stock up on goods that keep, so a short spell would show when they buy and not how much."""
    life = np.fmin(figures["shelf_life"], _SPOILT / figures["deterioration_rate"]) * DAYS_PER_YEAR
    wanted = 1 + np.searchsorted(_SPELL_UP_TO, np.where(np.isnan(life), _UNKNOWN_LIFE, life).round(6))
    return np.minimum(wanted, weeks // FEWEST_SPELLS)


def _variance(panel: SalesPanel, sold: Index, weekly: Floats, spell: Index, weeks: int) -> Floats:
    """That of the logarithm of the sales at the higher price over those at the lower, at the trial's end."""
    timeline = timeline_of(panel)
    periods = spell * 7 / panel.period_days * (1 - panel.closed[:, : panel.past].mean(axis=1))[sold]
    baselines = baselines_of(timeline, contrasts_of(timeline))
    of_a_spell = np.min([noise_of(timeline, baseline).variance(sold, periods) for baseline in baselines], axis=0)
    counting = 1 / (weekly * spell)
    is_weighed = rowwise.are_weighed(np.nan_to_num(timeline.sold))[sold]
    of_a_spell = np.where(sold < 0, counting + USUAL_SCATTER / 7, np.maximum(of_a_spell, counting * ~is_weighed))
    variance: Floats = 4 * of_a_spell * spell / weeks
    return variance


def _cost(figures: Figures, low: Floats, high: Floats) -> Floats:
    """The margin that is given up, for each unit that would have sold at today's price."""
    today, alpha = figures["current_price"], np.abs(figures["price_elasticity"])
    alpha = np.where(np.isnan(alpha), _USUAL_ELASTICITIES, alpha)
    usual, lower, higher = (
        (price * net_share(figures) - figures["current_unit_cost"]) * (price / today) ** -alpha
        for price in (today, low, high)
    )
    return np.asarray((usual - (lower + higher) / 2).mean(axis=0))


def _explain(
    figures: Figures, takes_part: Mask, is_slow: Mask, error: Floats, in_all_stores: Floats, cost: Floats,
    spell: Index, weeks: int, messages: Messages,
) -> None:  # fmt: skip
    needed = np.ceil(np.nan_to_num(weeks * (in_all_stores / _LOOSEST) ** 2, nan=1e3).clip(max=1e3)).astype(np.intp)
    is_hopeless, slow = needed > TRIAL_WEEKS.allowed.high, "Left out: its sales are too slow or uneven to learn from"
    messages.note(is_slow & is_hopeless, "too_slow", f"{slow}, even in a year.")
    remedy = "It would take {needed} weeks, or a larger Trial change."
    messages.note(is_slow & ~is_hopeless, "too_slow", f"{slow} in {weeks} weeks. {remedy}", needed=needed)
    tried, is_shared = takes_part & ~is_slow, in_all_stores < 0.999 * error
    sure = "The trial should tell its elasticity to ± {error:.2f}"
    messages.note(tried & ~is_shared, "precision", f"{sure}.", error=error)
    messages.note(
        tried & is_shared,
        "precision",
        f"{sure}, and to ± {{all:.2f}} with the other stores.",
        error=error,
        all=in_all_stores,
    )
    messages.note(tried & (cost >= 0.5), "trial_cost", "It should cost about {cost:,.0f} in all.", cost=cost)
    messages.note(tried & (cost < 0.5), "trial_cost", "It should cost nothing.")
    messages.note(tried & np.isnan(cost), "no_cost", "Give its Unit cost to see what the trial should cost.")
    messages.note(
        tried & (spell > 1) & ~figures.has("shelf_life") & ~figures.has("deterioration_rate"),
        "spell_assumed",
        "With no Shelf life, each price stands two weeks or more.",
    )
