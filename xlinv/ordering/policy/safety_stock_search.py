"""Each item's best (s, S) rule, by simulation optimisation on ordinary weeks.

    maximise over k and K:  the mean daily profit − M × max(0, target fill rate − fill rate)

The cycle comes from the costs. The two safety factors come from a pattern search on common random numbers, in which a
large M makes the fill rate a constraint.
Reference: Hooke and Jeeves (1961), "Direct search" solution of numerical and statistical problems, Journal of the
ACM 8(2).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask, take
from xlinv.model.memo import memoized
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.ordering.instance import NO_EXPIRY, SHORT_LIFE, WEEK, InventoryInstance, blocks
from xlinv.ordering.policy.initial_guess import (
    LONGEST_CYCLE,
    economic_cycle,
    likely_weekdays,
    newsvendor_costs,
    safety_factor,
)
from xlinv.ordering.policy.order_up_to import Rule, Schedule, simulate_rule
from xlinv.ordering.simulation.accounting import Totals, totals_of
from xlinv.ordering.simulation.demand_paths import DemandPaths, ordinary_weeks
from xlinv.ordering.simulation.inventory import Stock

ASSUMED_HOLDING_RATE = 0.1
"""A year's, where none is given. Stock that cost nothing to hold would be ordered without end."""

MANY_ITEMS = 50
"""A backtest or a simulated year of more items than this is brief. Fewer take only seconds in full."""

_TRIAL_DAYS = 896
"""Simulated days in the shortest trial of a rule: two weeks on each of 64 paths."""
_FEWEST_PATHS = 32
"""In any trial, however long its paths have to be."""
_ENOUGH_PATHS = 64
"""With so many for each option, NumPy's overhead is small."""
_NEVER = -1e6
"""A safety factor so low that the reorder point is never reached."""
_NEGLIGIBLE = 0.01
"""The share of a day's revenue below which an ordering cost is ignored, and of its profit for a trial's error."""
_BATCH_REORDER_SHIFT = 0.75
"""Standard deviations by which the first guess at a reorder point is lowered, for perishables bought in batches."""
_OTHER_CYCLES = np.array([0.5, 0.7, 1, 1.4, 2.4])
"""The multiples of the economic cycle that are tried for a short life."""
_WEEKDAY_SETS = 6
"""The sets of fixed delivery days that are tried beside them."""
_FINALISTS = 4
"""The most candidates that go on from the short trial to the long one."""
_TRIAL_ERROR = 0.04
"""How far a short trial may misjudge a day's profit, in standard deviations of a day's revenue."""

# The search's patterns. Each row is a move of the two safety factors, (k, K). The wide ones open a search and the near
# ones go on with it. The factors move together, but in the `PAIRS`, which are for goods that are bought in batches.
_WIDE = np.array([(0.0, 0), (-1, -1), (1, 1), (-2.5, -2.5)])
_NEAR = _WIDE[1:3]
_CROSS = np.array([(0.0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)])
_WIDE_PAIRS = np.vstack([_CROSS, _WIDE[1:], (-2, 0)])
_NEAR_PAIRS = _WIDE_PAIRS[1:7]

_STEP_IF_INFEASIBLE = 1.5
"""The factor on the search's step while the fill rate falls short."""
_STEP_IF_BETTER = 0.8
"""The factor on it after a round that found a better rule."""
_STEP_OTHERWISE = 0.5
"""The factor on it after any other round, and after the first."""
_FILL_RATE_EFFORT = 16
"""A fill rate has to be met and not only neared, so its trials have so many times `_TRIAL_DAYS`."""
_FILL_RATE_RESERVE = 0.04
"""The share of the allowed shortage that is held back against a trial's error."""
_FILL_RATE_PENALTY = 1e4
"""M, in multiples of a day's revenue, purchases and ordering cost."""


class Policy(NamedTuple):
    rule: Rule
    long_run: Totals
    """An average day under the rule."""
    is_brief: bool = False
    """Whether effort is spared, as it must be where dozens of mornings are ordered for each of many items."""

    @staticmethod
    def blank(count: int) -> Policy:
        rule = Rule(np.ones(count), np.ones((count, WEEK), dtype=np.bool_), np.ones(count), *np.zeros((2, count, 1)))
        return Policy(rule, Totals.zeros(count, 1))

    def put(self, rows: Index, part: Policy) -> None:
        self.rule.put(rows, part.rule)
        self.long_run.put(rows, part.long_run)


class LongRun(NamedTuple):
    """A block of items on ordinary weeks, for long enough to show their averages."""

    rows: Index
    schedule: Schedule
    weights: Floats
    paths: int
    start_day: Index
    """The paths start at different points of a cycle."""

    def demand_paths(self, samples: int = 1, seed: int = 0) -> DemandPaths:
        """With a sample of its own for each option, if there are several."""
        drawn = ordinary_weeks(self.schedule.instance, self.schedule.days // WEEK, samples * self.paths, seed)
        return DemandPaths._make(part.reshape(*part.shape[:2], samples, self.paths) for part in drawn)

    def average_day(self, rule: Rule, demand_paths: DemandPaths) -> Totals:
        instance = self.schedule.instance
        return totals_of(
            instance, simulate_rule(self.schedule, rule, demand_paths, start_day=self.start_day), self.weights
        ).net_of_leftovers(instance)


def is_short_lived(instance: InventoryInstance) -> Mask:
    """Whether a rollout can follow an order through its lead time and its whole life."""
    return (instance.life <= SHORT_LIFE) & (instance.lead <= SHORT_LIFE)


def with_assumed_holding(instance: InventoryInstance) -> InventoryInstance:
    """With the assumed holding rate where none is given. Orders are chosen by it, but profit is not charged it."""
    assumed = ASSUMED_HOLDING_RATE / DAYS_PER_YEAR
    return instance._replace(holding_rate=np.where(instance.holding_rate > 0, instance.holding_rate, assumed))


@memoized
def best_policy(instance: InventoryInstance) -> Policy:
    instance = with_assumed_holding(instance.ordinary())
    cycle, least = np.ones(instance.size), instance.min_order.copy()
    rows = np.flatnonzero((instance.ordering_cost > 0) | np.isfinite(instance.break_sizes).any(axis=1))
    cycle[rows], least[rows] = economic_cycle(take(instance, rows))
    in_batches = (cycle > 1) | (instance.ordering_cost > _NEGLIGIBLE * instance.price * instance.level)
    rule = _first_guess(instance, cycle, np.ones_like(instance.delivery_days), least, in_batches)
    rows = np.flatnonzero(in_batches & (instance.life > 1) & (instance.life <= SHORT_LIFE))
    rule.put(rows, _best_cycle(take(instance, rows), take(rule, rows)))

    has_target = instance.min_fill_rate > 0
    # A rule that rollout will improve on needs only a short trial, unless sales are too rare for one to tell.
    is_rough = is_short_lived(instance) & ~in_batches & (instance.level >= 2)
    days = _TRIAL_DAYS * np.where(has_target, _FILL_RATE_EFFORT, np.where(is_rough, 1, 2))
    long_run = Totals.zeros(instance.size, 1)
    for run in long_runs(instance, rule, days, 4, has_target, in_batches):
        first = run.rows[0]
        moves = [_WIDE_PAIRS, *[_NEAR_PAIRS] * 4] if in_batches[first] else [_WIDE, _NEAR, _NEAR]
        best, average = _pattern_search(run, take(rule, run.rows), moves + moves[-1:] * 8 * bool(has_target[first]))
        rule.put(run.rows, best)
        long_run.put(run.rows, average)

    idle = Totals.zeros(instance.size, 1)._replace(demand=instance.level[:, None])
    loses = np.flatnonzero((long_run.profit(instance) <= idle.profit(instance))[:, 0] & ~has_target)
    rule.reorder_safety[loses] = _NEVER
    long_run.put(loses, take(idle, loses))
    return Policy(rule, long_run)


def _first_guess(instance: InventoryInstance, cycle: Floats, weekdays: Mask, least: Floats, in_batches: Mask) -> Rule:
    is_stochastic, is_short = instance.dispersion > 0, instance.life <= SHORT_LIFE
    days = np.maximum(np.maximum(cycle, instance.usual_gap), WEEK / weekdays.sum(axis=1))
    safety = safety_factor(*newsvendor_costs(instance, least, days)) * is_stochastic
    reorder = safety - _BATCH_REORDER_SHIFT * (in_batches & is_short & is_stochastic)
    return Rule(cycle, weekdays, least, reorder[:, None], np.where((cycle > 1) & ~is_short, 0, safety)[:, None])


def _best_cycle(instance: InventoryInstance, rule: Rule) -> Rule:
    """Ranking and selection, in two stages, among other cycles and among fixed delivery weekdays.

    Within a short life, random demand can favour another cycle than the economic one, and a weekly pattern fixed days.
    """
    cycles = np.clip(rule.cycle[:, None] * _OTHER_CYCLES, 1, 2 * instance.life[:, None])
    weekdays, is_allowed = likely_weekdays(instance, rule.least_order, _WEEKDAY_SETS)
    is_weekly = ((np.ptp(instance.pattern, axis=1) > 0) | (instance.longest_gap > 1)) & (instance.review_period == 1)
    # Fixed days are tried only with rollout, which can still order on another day when stock runs low.
    is_weekly &= is_short_lived(instance) & (instance.min_fill_rate == 0)
    is_tried = np.hstack([np.diff(cycles, axis=1, prepend=0) > 0, is_allowed & is_weekly[:, None]])
    weekdays = np.hstack([np.ones((*cycles.shape, WEEK), dtype=np.bool_), weekdays])[is_tried]
    cycle = np.hstack([cycles, np.ones(is_allowed.shape)])[is_tried]
    item = is_tried.nonzero()[0]
    tried = _first_guess(
        take(instance, item), cycle, weekdays, rule.least_order[item], np.ones(item.size, dtype=np.bool_)
    )
    objective, rows = np.zeros(item.size), np.arange(item.size)
    indifference = (_TRIAL_ERROR * np.abs(instance.price) * np.sqrt(instance.dispersion * instance.level))[item]
    # Rollout gains more on a rule that may order on any day, so fixed days have to be clearly better.
    handicap = indifference / 3 * ~weekdays.all(axis=1)
    # Those that come close to the best, by less than a short trial may err, get a long one.
    for days, moves in ((2 * _TRIAL_DAYS, [0.75 * _CROSS]), (8 * _TRIAL_DAYS, [0.4 * _CROSS, 0.4 * _CROSS[1:]])):
        for run in long_runs(take(instance, item[rows]), take(tried, rows), days, 4):
            best, average = _pattern_search(run, take(tried, rows[run.rows]), moves)
            tried.put(rows[run.rows], best)
            objective[rows[run.rows]] = (
                penalized_profit(run.schedule.instance, average)[:, 0] - handicap[rows[run.rows]]
            )
        ranked = np.lexsort([-objective, item])
        first = np.searchsorted(item, item)
        is_close = (objective[ranked] > objective[ranked[first]] - indifference) & (
            np.arange(item.size) - first < _FINALISTS
        )
        is_close &= (np.bincount(item, is_close) > 1)[item] & (indifference > _NEGLIGIBLE * objective[ranked[first]])
        rows = ranked[is_close]
        objective[ranked[~is_close & (np.arange(item.size) > first)]] = -np.inf
    return take(tried, ranked[np.unique(first)])


def days_between_orders(instance: InventoryInstance, rule: Rule) -> Floats:
    """An estimate, from the smallest order, the cycle and the delivery days."""
    lasts = np.maximum(np.maximum(rule.least_order / instance.level, rule.cycle), WEEK / rule.weekdays.sum(axis=1))
    between: Floats = np.minimum(np.maximum(np.minimum(lasts, instance.life), instance.usual_gap), LONGEST_CYCLE)
    return between


def long_runs(
    instance: InventoryInstance,
    rule: Rule,
    days: Index | int,
    options: int,
    *alike: Mask,
    is_lengthy: bool = False,
    in_whole_periods: bool = False,
) -> Iterator[LongRun]:
    """Blocks whose paths have about so many `days` in all, after a warm-up that is left out.

    With `is_lengthy` they are fewer and longer, so that less of the work is warm-up. All paths share their delivery
    days, so an average is true only `in_whole_periods` of review; a comparison of rules can do without.
    """
    between = days_between_orders(instance, rule)
    # Where even the customers who take the oldest unit clear the shelf in good time, nothing ever expires.
    exposed = instance.level * (instance.lead + between)
    peak = np.maximum(rule.least_order, instance.level * between) + 4 * np.sqrt(instance.dispersion * exposed) + 1
    clearing = instance.level * instance.life * (1 - instance.freshest_first)
    keeps = (instance.life > 2 * WEEK) & (clearing - 4 * np.sqrt(instance.dispersion * clearing) > 1.5 * peak)
    instance = instance._replace(life=np.where(keeps | (instance.life > 3 * DAYS_PER_YEAR), NO_EXPIRY, instance.life))

    def in_weeks(days: Floats, fewest: int) -> Index:
        """Rounded up to a power of two, so that many items have the same."""
        weeks: Index = (2 ** np.ceil(np.log2(np.maximum(days / WEEK, fewest)))).astype(np.intp)
        return weeks

    ageing = np.where(instance.life < NO_EXPIRY, instance.life, 0)
    start = instance.lead + np.maximum(ageing, between) + between
    warm_up_weeks = np.where(start > 8 * WEEK, 8 * np.ceil(start / (8 * WEEK)), in_weeks(start, 1)).astype(np.intp)
    weeks = in_weeks(np.maximum(np.minimum(2 * between, 360), np.minimum(instance.lead, 56)), 2)
    if is_lengthy:
        weeks = np.maximum(weeks, np.clip(days // (_ENOUGH_PATHS * WEEK), 2, 16))
    if in_whole_periods:
        repeats = instance.review_period // np.gcd(instance.review_period, WEEK)
        weeks = np.where(repeats <= SHORT_LIFE, repeats * -(-weeks // repeats), weeks)
    paths = np.maximum(days // (weeks * WEEK), _FEWEST_PATHS)
    load = paths * options * (1 + (warm_up_weeks + weeks) // 40)  # all their days' demand is in memory at once
    for rows in blocks(instance, load, warm_up_weeks, weeks, paths, *alike):
        skipped, counted, count = (int(column[rows[0]]) for column in (warm_up_weeks * WEEK, weeks * WEEK, paths))
        schedule = Schedule(take(instance, rows), take(rule, rows), Stock.none(), skipped + counted)
        weights = np.repeat([0, 1 / counted], [skipped, counted])
        start_day = (between[rows, None] * (np.arange(count) + 0.5) / count).astype(np.intp)
        yield LongRun(rows, schedule, weights, count, start_day)


def _pattern_search(run: LongRun, rule: Rule, rounds: Sequence[Floats]) -> tuple[Rule, Totals]:
    """A pattern search over the two safety factors, with every move tried on the same demand paths."""
    instance, demand_paths = run.schedule.instance, run.demand_paths()
    best, long_run = np.full((instance.size, 1), -np.inf), Totals.zeros(instance.size, 1)
    step = np.ones((instance.size, 1))
    for number, moves in enumerate(rounds):
        tried = rule._replace(
            reorder_safety=rule.reorder_safety + step * moves[:, 0], level_safety=rule.level_safety + step * moves[:, 1]
        )
        average = run.average_day(tried, demand_paths)
        objective = penalized_profit(instance, average)
        option = objective.argmax(axis=1)
        at = np.arange(instance.size), option
        better = objective[at][:, None] > best
        best = np.maximum(best, objective[at][:, None])
        long_run = Totals._make(
            np.where(better, new, old) for new, old in zip(average.pick(option), long_run, strict=True)
        )
        rule = rule._replace(
            reorder_safety=np.where(better, tried.reorder_safety[at][:, None], rule.reorder_safety),
            level_safety=np.where(better, tried.level_safety[at][:, None], rule.level_safety),
        )
        falls_short = long_run.fill_rate < instance.min_fill_rate[:, None]
        step = step * np.where(
            falls_short, _STEP_IF_INFEASIBLE, np.where(better & (number > 0), _STEP_IF_BETTER, _STEP_OTHERWISE)
        )
    return rule, long_run


def penalized_profit(instance: InventoryInstance, average: Totals) -> Floats:
    """The search's objective: profit, less a penalty for falling short of the fill rate."""
    target = np.where(instance.min_fill_rate > 0, 1 - (1 - instance.min_fill_rate) * (1 - _FILL_RATE_RESERVE), 0)
    penalty = _FILL_RATE_PENALTY * ((instance.price + instance.unit_cost) * instance.level + instance.ordering_cost)
    return average.profit(instance) - penalty[:, None] * np.maximum(target[:, None] - average.fill_rate, 0)
