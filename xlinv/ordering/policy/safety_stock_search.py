"""Each item's best rule: a cycle from the costs, then safety stocks by trial on ordinary weeks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.ordering.instance import KEEPS, SHORT_LIFE, WEEK, InventoryInstance, blocks
from xlinv.ordering.policy.initial_guess import LONGEST_CYCLE, economic_cycle, likely_weekdays, safety_factor, stakes
from xlinv.ordering.policy.order_up_to import Rule, Schedule, follow
from xlinv.ordering.simulation.accounting import Totals, tally_of
from xlinv.ordering.simulation.demand_paths import DemandPaths, ordinary_weeks
from xlinv.ordering.simulation.inventory import Stock

ASSUMED_HOLDING_RATE = 0.1
"""A year's, where none is given. Stock that cost nothing to hold would be ordered without end."""

_TRIAL_DAYS = 896
_FEWEST_PATHS = 32
_NEVER = -1e6
_NEGLIGIBLE = 0.01
"""An ordering cost below this share of a day's takings is no reason to skip a delivery."""
_OTHER_CYCLES = np.array([0.5, 0.7, 1, 1.4, 2.4])
_WEEKDAY_SETS, _FINALISTS = 6, 4
_DOUBT = 0.04
"""How far a short trial may misjudge a day's profit, in standard deviations of a day's takings."""

# Moves of the reorder point and the level, in spreads.
_WIDE = np.array([(0.0, 0), (-1, -1), (1, 1), (-2.5, -2.5)])
_NEAR = _WIDE[1:3]
_CROSS = np.array([(0.0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)])
_WIDE_PAIRS = np.vstack([_CROSS, _WIDE[1:], (-2, 0)])
_NEAR_PAIRS = _WIDE_PAIRS[1:7]
# A fill rate has to be met, not only neared, so it is tried on more days, and a share of its shortfall is kept in hand.
_FILL_RATE_EFFORT = 16
_FILL_RATE_RESERVE = 0.04


class Policy(NamedTuple):
    rule: Rule
    usual: Totals
    """An average day under the rule."""

    @staticmethod
    def blank(count: int) -> Policy:
        rule = Rule(np.ones(count), np.ones((count, WEEK), dtype=np.bool_), np.ones(count), *np.zeros((2, count, 1)))
        return Policy(rule, Totals.zeros(count, 1))

    def take(self, rows: Index) -> Policy:
        return Policy(self.rule.take(rows), self.usual.take(rows))

    def put(self, rows: Index, part: Policy) -> None:
        self.rule.put(rows, part.rule)
        self.usual.put(rows, part.usual)


class LongRun(NamedTuple):
    """A block of items on ordinary weeks, for long enough to show their averages."""

    rows: Index
    schedule: Schedule
    weights: Floats
    paths: int
    opens: Index
    """The paths start at different points of a cycle."""

    def customers(self, samples: int = 1, seed: int = 0) -> DemandPaths:
        """With a sample of its own for each option, if there are several."""
        drawn = ordinary_weeks(self.schedule.shop, self.schedule.days // WEEK, samples * self.paths, seed)
        return DemandPaths._make(part.reshape(*part.shape[:2], samples, self.paths) for part in drawn)

    def average_day(self, rule: Rule, customers: DemandPaths) -> Totals:
        shop = self.schedule.shop
        return tally_of(shop, follow(self.schedule, rule, customers, opens=self.opens), self.weights).settled(shop)


def is_short_lived(shop: InventoryInstance) -> Mask:
    """Whether an order's whole life is near enough to look ahead to."""
    return (shop.life <= SHORT_LIFE) & (shop.lead <= SHORT_LIFE)


def as_planned(shop: InventoryInstance) -> InventoryInstance:
    """With the costs that orders are chosen by."""
    assumed = ASSUMED_HOLDING_RATE / DAYS_PER_YEAR
    return shop._replace(holding_rate=np.where(shop.holding_rate > 0, shop.holding_rate, assumed))


def best_policy(shop: InventoryInstance) -> Policy:
    shop = as_planned(shop.ordinary())
    cycle, least = np.ones(shop.size), shop.min_order.copy()
    rows = np.flatnonzero((shop.ordering_cost > 0) | np.isfinite(shop.break_sizes).any(axis=1))
    cycle[rows], least[rows] = economic_cycle(shop.take(rows))
    in_batches = (cycle > 1) | (shop.ordering_cost > _NEGLIGIBLE * shop.price * shop.level)
    rule = _first_guess(shop, cycle, np.ones_like(shop.delivery_days), least, in_batches)
    rows = np.flatnonzero(in_batches & (shop.life > 1) & (shop.life <= SHORT_LIFE))
    rule.put(rows, _best_cycle(shop.take(rows), rule.take(rows)))

    has_target = shop.min_fill_rate > 0
    # A rule that only proposes orders may be rough, unless sales are so rare that few days show nothing.
    is_rough = is_short_lived(shop) & ~in_batches & (shop.level >= 2)
    days = _TRIAL_DAYS * np.where(has_target, _FILL_RATE_EFFORT, np.where(is_rough, 1, 2))
    usual = Totals.zeros(shop.size, 1)
    for run in long_runs(shop, rule, days, 4, has_target, in_batches):
        first = run.rows[0]
        moves = [_WIDE_PAIRS, *[_NEAR_PAIRS] * 4] if in_batches[first] else [_WIDE, _NEAR, _NEAR]
        best, average = _search(run, rule.take(run.rows), moves + moves[-1:] * 8 * bool(has_target[first]))
        rule.put(run.rows, best)
        usual.put(run.rows, average)

    idle = Totals.zeros(shop.size, 1)._replace(demand=shop.level[:, None])
    loses = np.flatnonzero((usual.profit(shop) <= idle.profit(shop))[:, 0] & ~has_target)
    rule.reorder_safety[loses] = _NEVER
    usual.put(loses, idle.take(loses))
    return Policy(rule, usual)


def _first_guess(shop: InventoryInstance, cycle: Floats, weekdays: Mask, least: Floats, in_batches: Mask) -> Rule:
    is_chancy, is_short = shop.dispersion > 0, shop.life <= SHORT_LIFE
    days = np.maximum(np.maximum(cycle, shop.usual_gap), WEEK / weekdays.sum(axis=1))
    safety = safety_factor(*stakes(shop, least, days)) * is_chancy
    reorder = safety - 0.75 * (in_batches & is_short & is_chancy)
    return Rule(cycle, weekdays, least, reorder[:, None], np.where((cycle > 1) & ~is_short, 0, safety)[:, None])


def _best_cycle(shop: InventoryInstance, rule: Rule) -> Rule:
    """Within a short life, chance can favour another cycle than an even pace does, and the week fixed days."""
    cycles = np.clip(rule.cycle[:, None] * _OTHER_CYCLES, 1, 2 * shop.life[:, None])
    weekdays, is_allowed = likely_weekdays(shop, rule.least_order, _WEEKDAY_SETS)
    is_weekly = ((np.ptp(shop.pattern, axis=1) > 0) | (shop.longest_gap > 1)) & (shop.spacing == 1)
    # Only looking ahead can tell when to order on another day after all.
    is_weekly &= is_short_lived(shop) & (shop.min_fill_rate == 0)
    is_tried = np.hstack([np.diff(cycles, axis=1, prepend=0) > 0, is_allowed & is_weekly[:, None]])
    weekdays = np.hstack([np.ones((*cycles.shape, WEEK), dtype=np.bool_), weekdays])[is_tried]
    cycle = np.hstack([cycles, np.ones(is_allowed.shape)])[is_tried]
    item = is_tried.nonzero()[0]
    tried = _first_guess(shop.take(item), cycle, weekdays, rule.least_order[item], np.ones(item.size, dtype=np.bool_))
    merit, rows = np.zeros(item.size), np.arange(item.size)
    doubt = (_DOUBT * np.abs(shop.price) * np.sqrt(shop.dispersion * shop.level))[item]
    # Looking ahead gains more on a rule that may order on any day, so fixed days have to be clearly better.
    handicap = doubt / 3 * ~weekdays.all(axis=1)
    # Those that come close to the best, by less than a short trial may err, get a long one.
    for days, moves in ((2 * _TRIAL_DAYS, [0.75 * _CROSS]), (8 * _TRIAL_DAYS, [0.4 * _CROSS, 0.4 * _CROSS[1:]])):
        for run in long_runs(shop.take(item[rows]), tried.take(rows), days, 4):
            best, average = _search(run, tried.take(rows[run.rows]), moves)
            tried.put(rows[run.rows], best)
            merit[rows[run.rows]] = merit_of(run.schedule.shop, average)[:, 0] - handicap[rows[run.rows]]
        ranked = np.lexsort([-merit, item])
        first = np.searchsorted(item, item)
        is_close = (merit[ranked] > merit[ranked[first]] - doubt) & (np.arange(item.size) - first < _FINALISTS)
        is_close &= (np.bincount(item, is_close) > 1)[item] & (doubt > _NEGLIGIBLE * merit[ranked[first]])
        rows = ranked[is_close]
        merit[ranked[~is_close & (np.arange(item.size) > first)]] = -np.inf
    return tried.take(ranked[np.unique(first)])


def days_between_orders(shop: InventoryInstance, rule: Rule) -> Floats:
    """Roughly."""
    lasts = np.maximum(np.maximum(rule.least_order / shop.level, rule.cycle), WEEK / rule.weekdays.sum(axis=1))
    between: Floats = np.minimum(np.maximum(np.minimum(lasts, shop.life), shop.usual_gap), LONGEST_CYCLE)
    return between


def long_runs(shop: InventoryInstance, rule: Rule, days: Index | int, options: int, *alike: Mask) -> Iterator[LongRun]:
    """Blocks whose paths have about so many `days` in all, after a start that is left out."""
    between = days_between_orders(shop, rule)
    # Where even the customers who take the oldest unit clear the shelf in good time, nothing ever expires.
    exposed = shop.level * (shop.lead + between)
    peak = np.maximum(rule.least_order, shop.level * between) + 4 * np.sqrt(shop.dispersion * exposed) + 1
    clearing = shop.level * shop.life * (1 - shop.freshest_first)
    keeps = (shop.life > 2 * WEEK) & (clearing - 4 * np.sqrt(shop.dispersion * clearing) > 1.5 * peak)
    shop = shop._replace(life=np.where(keeps | (shop.life > 3 * DAYS_PER_YEAR), KEEPS, shop.life))

    def in_weeks(days: Floats, fewest: int) -> Index:
        """Rounded up to a power of two, so that many items have the same."""
        weeks: Index = (2 ** np.ceil(np.log2(np.maximum(days / WEEK, fewest)))).astype(np.intp)
        return weeks

    ageing = np.where(shop.life < KEEPS, shop.life, 0)
    start = shop.lead + np.maximum(ageing, between) + between
    first_weeks = np.where(start > 8 * WEEK, 8 * np.ceil(start / (8 * WEEK)), in_weeks(start, 1)).astype(np.intp)
    weeks = in_weeks(np.maximum(np.minimum(2 * between, 360), np.minimum(shop.lead, 56)), 2)
    paths = np.maximum(days // (weeks * WEEK), _FEWEST_PATHS)
    load = paths * options * (1 + (first_weeks + weeks) // 40)  # all their days' customers are in memory at once
    for rows in blocks(shop, load, first_weeks, weeks, paths, *alike):
        skipped, counted, count = (int(column[rows[0]]) for column in (first_weeks * WEEK, weeks * WEEK, paths))
        schedule = Schedule(shop.take(rows), rule.take(rows), Stock.none(), skipped + counted)
        weights = np.repeat([0, 1 / counted], [skipped, counted])
        opens = (between[rows, None] * (np.arange(count) + 0.5) / count).astype(np.intp)
        yield LongRun(rows, schedule, weights, count, opens)


def _search(run: LongRun, rule: Rule, rounds: Sequence[Floats]) -> tuple[Rule, Totals]:
    """A pattern search over the two safety stocks, with every move tried on the same customers."""
    shop, customers = run.schedule.shop, run.customers()
    best, usual = np.full((shop.size, 1), -np.inf), Totals.zeros(shop.size, 1)
    step = np.ones((shop.size, 1))
    for number, moves in enumerate(rounds):
        tried = rule._replace(
            reorder_safety=rule.reorder_safety + step * moves[:, 0], level_safety=rule.level_safety + step * moves[:, 1]
        )
        average = run.average_day(tried, customers)
        merit = merit_of(shop, average)
        option = merit.argmax(axis=1)
        at = np.arange(shop.size), option
        better = merit[at][:, None] > best
        best = np.maximum(best, merit[at][:, None])
        usual = Totals._make(np.where(better, new, old) for new, old in zip(average.pick(option), usual, strict=True))
        rule = rule._replace(
            reorder_safety=np.where(better, tried.reorder_safety[at][:, None], rule.reorder_safety),
            level_safety=np.where(better, tried.level_safety[at][:, None], rule.level_safety),
        )
        falls_short = usual.fill_rate < shop.min_fill_rate[:, None]
        step = step * np.where(falls_short, 1.5, np.where(better & (number > 0), 0.8, 0.5))
    return rule, usual


def merit_of(shop: InventoryInstance, average: Totals) -> Floats:
    """Profit, less far more than that for falling short of a fill rate."""
    target = np.where(shop.min_fill_rate > 0, 1 - (1 - shop.min_fill_rate) * (1 - _FILL_RATE_RESERVE), 0)
    worth = 1e4 * ((shop.price + shop.unit_cost) * shop.level + shop.ordering_cost)
    return average.profit(shop) - worth[:, None] * np.maximum(target[:, None] - average.fill_rate, 0)
