"""Each item's best rule: a cycle from the costs, then safety stocks by trial on ordinary weeks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.ordering.customers import Customers, ordinary_weeks
from xlinv.ordering.ledger import Tally, tally_of
from xlinv.ordering.rule import Rule, Schedule, follow
from xlinv.ordering.shelf import Stock
from xlinv.ordering.shop import KEEPS, WEEK, Shop, blocks

ASSUMED_HOLDING_RATE = 0.1
"""A year's, where none is given. Stock that cost nothing to hold would be ordered without end."""
LONGEST_CYCLE = DAYS_PER_YEAR

_CYCLES = np.unique(np.rint(np.geomspace(1, LONGEST_CYCLE, 120)))
_TRIAL_DAYS = 1792
_FEWEST_PATHS = 32
_NEVER = -1e6
# A fill rate has to be met, not only neared, so it is tried on more days, and a share of its shortfall is kept in hand.
_FILL_RATE_EFFORT = 8
_FILL_RATE_RESERVE = 0.04


class Policy(NamedTuple):
    rule: Rule
    usual: Tally
    """An average day under the rule."""

    @staticmethod
    def blank(count: int) -> Policy:
        return Policy(
            Rule(np.ones(count, dtype=np.intp), np.ones(count), *np.zeros((2, count, 1))), Tally.zeros(count, 1)
        )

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

    def customers(self, samples: int = 1, seed: int = 0) -> Customers:
        """With a sample of its own for each option, if there are several."""
        drawn = ordinary_weeks(self.schedule.shop, self.schedule.days // WEEK, samples * self.paths, seed)
        return Customers._make(part.reshape(*part.shape[:2], samples, self.paths) for part in drawn)

    def average_day(self, rule: Rule, customers: Customers) -> Tally:
        shop = self.schedule.shop
        return tally_of(shop, follow(self.schedule, rule, customers, opens=self.opens), self.weights).settled(shop)


def as_planned(shop: Shop) -> Shop:
    """With the costs that orders are chosen by."""
    assumed = ASSUMED_HOLDING_RATE / DAYS_PER_YEAR
    return shop._replace(holding_rate=np.where(shop.holding_rate > 0, shop.holding_rate, assumed))


def best_policy(shop: Shop) -> Policy:
    shop = as_planned(shop.ordinary())
    rule, usual = first_guess(shop), Tally.zeros(shop.size, 1)
    has_target = shop.min_fill_rate > 0
    in_batches = (shop.ordering_cost > 0) | (rule.cycle > 1)
    days = _TRIAL_DAYS * np.where(has_target, _FILL_RATE_EFFORT, 1)
    for run in long_runs(shop, rule, days, 4, has_target, in_batches):
        best, average = _search(run, rule.take(run.rows), bool(in_batches[run.rows[0]]))
        rule.put(run.rows, best)
        usual.put(run.rows, average)

    idle = Tally.zeros(shop.size, 1)._replace(demand=shop.level[:, None])
    loses = np.flatnonzero((usual.profit(shop) <= idle.profit(shop))[:, 0] & ~has_target)
    rule.reorder_safety[loses] = _NEVER
    usual.put(loses, idle.take(loses))
    return Policy(rule, usual)


def first_guess(shop: Shop) -> Rule:
    """The cycle and price break that earn most at a steady pace, with the newsvendor's safety stock."""
    cycle, least = np.ones(shop.size, dtype=np.intp), shop.min_order.copy()
    rows = np.flatnonzero((shop.ordering_cost > 0) | np.isfinite(shop.break_sizes).any(axis=1))
    if rows.size:
        cycle[rows], least[rows] = _economic_cycle(shop.take(rows))
    cost = shop.cost_at(least)
    days = np.maximum(cycle, shop.usual_gap)
    too_few = np.maximum(shop.price - cost + shop.shortage_cost, 1e-9 * cost)
    lost = 1 - shop.survival**days * (1 - np.minimum(days / shop.life, 1) ** 2)
    too_many = np.maximum((cost + shop.waste_cost) * lost + cost * shop.holding_rate * days, 1e-9 * cost)
    safety = np.clip(np.log(too_few / too_many) / 1.8, -2, 3) * (shop.dispersion > 0)  # logistic for normal
    return Rule(cycle, least, safety[:, None], np.where(cycle > 1, 0, safety)[:, None])


def _economic_cycle(shop: Shop) -> tuple[Index, Floats]:
    level, life, decay = shop.level[:, None], shop.life[:, None], 1e-9 - np.log(shop.survival)[:, None]
    most = np.minimum(shop.max_order, shop.max_stock)[:, None]
    days = np.minimum(_CYCLES, np.minimum(shop.life, np.maximum(shop.longest_cycle, 1))[:, None])
    to_last = np.minimum(level * np.expm1(np.minimum(decay * days, 50)) / np.expm1(decay), most)
    best, cycle, least = np.full(shop.size, -np.inf), np.ones(shop.size), shop.min_order
    for size in (shop.min_order, *shop.break_sizes.T):
        floor = np.maximum(shop.in_steps(np.where(np.isfinite(size), size, 0)), shop.min_order)
        quantity = np.maximum(to_last, floor[:, None])
        lasts = np.log1p(quantity * np.expm1(decay) / level) / decay
        unsold = _expected_excess(level * (lasts - life), np.sqrt(shop.dispersion[:, None] * level * life))
        sold = np.maximum(level * lasts - unsold, 1e-9 * level)
        cost = shop.cost_at(quantity)
        earned = (
            (shop.price + shop.shortage_cost)[:, None] * sold
            - cost * quantity * (1 + shop.holding_rate[:, None] * np.minimum(lasts, life) / 2)
            - shop.waste_cost[:, None] * (quantity - sold)
            - shop.ordering_cost[:, None]
        )
        allowed = (quantity <= most) & ((lasts <= shop.longest_cycle[:, None]) | (size == shop.min_order)[:, None])
        # By the unit sold, so that an item which loses money is not told to buy more for the sake of a longer cycle.
        each = np.where(allowed, earned / sold, -np.inf)
        better = each.max(axis=1) > best
        at = np.arange(shop.size), each.argmax(axis=1)
        cycle = np.where(better, np.minimum(days[at], np.ceil(lasts[at])), cycle)
        best, least = np.maximum(best, each[at]), np.where(better, floor, least)
    return np.maximum(cycle, 1).astype(np.intp), least


def _expected_excess(mean: Floats, sd: Floats) -> Floats:
    """The mean of the positive part of a logistic variable, which is close to a normal one's."""
    scale = 0.57 * sd + 1e-9
    excess: Floats = scale * np.logaddexp(0, mean / scale)
    return excess


def days_between_orders(shop: Shop, rule: Rule) -> Floats:
    """Roughly."""
    lasts = np.maximum(rule.least_order / shop.level, rule.cycle)
    return np.minimum(np.maximum(np.minimum(lasts, shop.life), shop.usual_gap), LONGEST_CYCLE)


def long_runs(shop: Shop, rule: Rule, days: Index | int, options: int, *alike: Mask) -> Iterator[LongRun]:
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
    weeks = in_weeks(np.maximum(np.minimum(2 * between, 360), np.minimum(shop.lead, 56)), 4)
    paths = np.maximum(days // (weeks * WEEK), _FEWEST_PATHS)
    load = paths * options * (1 + (first_weeks + weeks) // 40)  # all their days' customers are in memory at once
    for rows in blocks(shop, load, first_weeks, weeks, paths, *alike):
        skipped, counted, count = (int(column[rows[0]]) for column in (first_weeks * WEEK, weeks * WEEK, paths))
        schedule = Schedule(shop.take(rows), rule.cycle[rows], Stock.none(), skipped + counted)
        weights = np.repeat([0, 1 / counted], [skipped, counted])
        opens = (between[rows, None] * (np.arange(count) + 0.5) / count).astype(np.intp)
        yield LongRun(rows, schedule, weights, count, opens)


def _search(run: LongRun, rule: Rule, in_batches: bool) -> tuple[Rule, Tally]:
    """A pattern search, with every option tried on the same customers."""
    shop, customers = run.schedule.shop, run.customers()
    has_target = bool(shop.min_fill_rate[0] > 0)
    wide = np.array([0.0, -1, 1, -2.5])
    if in_batches:
        first = np.array([(reorder, level) for reorder in wide for level in (0, -1, 1)])
        around = np.array([(-1.0, 0), (1, 0), (0, -1), (0, 1), (-1, -1), (1, 1)])
    else:
        first, around = np.stack([wide, wide], axis=1), np.array([(-1.0, -1), (1, 1)])
    rounds = 3 + 2 * in_batches + 7 * has_target

    best, usual = np.full((shop.size, 1), -np.inf), Tally.zeros(shop.size, 1)
    step = np.ones((shop.size, 1))
    for moves in (first, *[around] * rounds):
        tried = rule._replace(
            reorder_safety=rule.reorder_safety + step * moves[:, 0], level_safety=rule.level_safety + step * moves[:, 1]
        )
        average = run.average_day(tried, customers)
        merit = merit_of(shop, average)
        option = merit.argmax(axis=1)
        at = np.arange(shop.size), option
        better = merit[at][:, None] > best
        best = np.maximum(best, merit[at][:, None])
        usual = Tally._make(np.where(better, new, old) for new, old in zip(average.pick(option), usual, strict=True))
        rule = rule._replace(
            reorder_safety=np.where(better, tried.reorder_safety[at][:, None], rule.reorder_safety),
            level_safety=np.where(better, tried.level_safety[at][:, None], rule.level_safety),
        )
        falls_short = usual.fill_rate < shop.min_fill_rate[:, None]
        step = step * np.where(falls_short, 1.5, np.where(better & (moves is around), 0.8, 0.5))
    return rule, usual


def merit_of(shop: Shop, average: Tally) -> Floats:
    """Profit, less far more than that for falling short of a fill rate."""
    target = np.where(shop.min_fill_rate > 0, 1 - (1 - shop.min_fill_rate) * (1 - _FILL_RATE_RESERVE), 0)
    worth = 1e4 * ((shop.price + shop.unit_cost) * shop.level + shop.ordering_cost)
    return average.profit(shop) - worth[:, None] * np.maximum(target[:, None] - average.fill_rate, 0)
