"""Items that take sales from each other.

Each is planned against its rivals' prices, and is credited with what they gain from its own. Where that leaves the
prices as they were, the category is on a peak of its profit. It may have several, such as one for each item that could
be its cheap brand, so the search also starts from elsewhere.
"""

from __future__ import annotations

import numpy as np

from xlinv.assortment.discrete.knapsack import Options
from xlinv.assortment.lagrangian.dual_ascent import balance
from xlinv.assortment.lagrangian.iterate import Budget, Iterate, Market, plans_at
from xlinv.assortment.problem import ADVERTISING, REVENUE, JointProblem, Rivals, copied, put
from xlinv.model.arrays import Floats, Index
from xlinv.model.costs import cost_table
from xlinv.model.grouping import label_by, most_by, ranks, sum_by
from xlinv.model.problem import Decisions

_AT_REST, _ROUGHLY_AT_REST, _NEARLY_AT_REST = 1e-10, 1e-6, 1e-4
_MOST_PASSES = 60
_PLANS_IN_A_SEARCH = 8000
_MOST_CHEAP_BRANDS = 12


def log_factors(rivals: Rivals, price: Floats) -> Floats:
    """η·log R, for R = Π (Pj ÷ P0j)^wj over the others in the category."""
    number, cross_elasticity, weight, todays_price = rivals
    moved = weight * np.log(price / todays_price)
    return np.where(number < 0, 0, cross_elasticity * (sum_by(number, moved)[number] - moved) / (1 - weight))


def _market(rivals: Rivals, price: Floats, by_demand: Floats) -> Market:
    number, cross_elasticity, weight, _ = rivals
    gain = cross_elasticity * by_demand / (1 - weight)
    return Market(log_factors(rivals, price), np.where(number < 0, 0, weight * (sum_by(number, gain)[number] - gain)))


def compete(goods: JointProblem, budget: Budget, prices: Floats, start: Decisions) -> Iterate:
    """The peak that lies uphill of `start`, within the shared limits."""
    ascent, give, tolerance = _Ascent(goods, prices, start), None, _ROUGHLY_AT_REST
    for _ in range(_MOST_PASSES):
        trial = plans_at(goods, prices, Market(*ascent.market), start, look_around=False)._replace(give=give)
        trial = balance(trial, budget, look_around=False, thorough=False)
        prices, start, give = trial.prices, trial.plan, trial.give
        unrest = ascent.follow(start.price, trial.by_demand).max()
        if unrest <= _AT_REST or (unrest <= tolerance and not trial.keeps(budget)):
            return trial
        if unrest <= tolerance:
            if (fixed := _with_prices_fixed(trial, budget)).keeps(budget):
                return fixed
            tolerance /= 100
    return _with_prices_fixed(trial, budget)


def _with_prices_fixed(trial: Iterate, budget: Budget) -> Iterate:
    """The rivals' prices stay where they are, so that every figure is exact though they had not quite come to rest."""
    goods, price = trial.goods, trial.plan.price
    limits, is_rival = goods.problem.limits, goods.rivals.number >= 0
    low, high = (np.where(is_rival, price, side) for side in (limits.min_price, limits.max_price))
    market = trial.market._replace(log_factor=log_factors(goods.rivals, price))
    fixed = goods.within(limits._replace(min_price=low, max_price=high))
    found = balance(plans_at(fixed, trial.prices, market, trial.plan, False), budget, False, thorough=False)
    return found._replace(goods=goods, prices=trial.prices, give=trial.give, torn_at=trial.torn_at)


class _Ascent:
    """The market that each item is planned against, as it follows their plans."""

    def __init__(self, goods: JointProblem, prices: Floats, start: Decisions) -> None:
        self.rivals = goods.rivals
        table = cost_table(goods.shifted(log_factors(self.rivals, start.price)).problem.model, start)
        takings = table["revenue"] * (1 + prices[REVENUE])
        margin = takings - table["advertising_cost"] * (1 + prices[ADVERTISING]) - table["purchasing_cost"]
        self.market = np.array(_market(self.rivals, start.price, margin))
        self.scale = np.array([np.ones(goods.size), takings])
        self.pace, self.last_change = np.ones(self.rivals.number.max() + 2), np.zeros_like(self.market)

    def follow(self, price: Floats, by_demand: Floats) -> Floats:
        """Take a step, and return how far each item's category was from rest."""
        number = self.rivals.number
        change = np.nan_to_num((np.array(_market(self.rivals, price, by_demand)) - self.market) / self.scale)
        # Aitken's rule lengthens the steps of a category that creeps, and shortens those of one that swings.
        turn = change - self.last_change
        along = sum_by(number, (self.last_change * turn).sum(axis=0)) / sum_by(number, (turn * turn).sum(axis=0))
        self.pace = np.where(along < 0, np.clip(-self.pace * along, 0.2, 3), 1)
        self.market, self.last_change = self.market + self.pace[number] * change * self.scale, change
        return most_by(number, np.abs(change).max(axis=0))[number]


def peak_options(all_goods: JointProblem, trial: Iterate) -> Options:
    """The peaks of each category that some starts lead to, at the shadow prices and deliveries of a trial."""
    members = (all_goods.rivals.number >= 0).nonzero()[0]
    goods, plan = all_goods.take(members), trial.plan.take(members)
    limits, rank = goods.problem.limits, ranks(goods.rivals.number, goods.rivals.weight)
    starts = _starts(goods, plan.price, rank)
    item, copy = np.tile(np.arange(goods.size), len(starts)), np.repeat(np.arange(len(starts)), goods.size)

    is_supplied = goods.suppliers.number >= 0
    low, high = (np.where(is_supplied, plan.cycle, side) for side in (limits.min_cycle, limits.max_cycle))
    held = goods.within(limits._replace(min_cycle=low, max_cycle=high))
    copies = held._replace(suppliers=goods.suppliers._replace(number=np.full(goods.size, -1))).take(item, copy)
    found, values, usage = _climbed(copies, trial.prices, plan.take(item)._replace(price=np.concatenate(starts)))

    option = copies.rivals.number
    owner, value = label_by(option, goods.rivals.number[item]), sum_by(option, values)[:-1]
    # Most starts lead to the same few peaks.
    level = np.rint(sum_by(option, np.log(found.price) * (1 + rank[item]))[:-1] * 100)
    _, first = np.unique(np.column_stack([owner, level]), axis=0, return_index=True)
    value = np.where(np.isin(np.arange(value.size), first) & np.isfinite(value), value, -np.inf)
    usage = np.column_stack([sum_by(option, column)[:-1] for column in usage.T])
    return Options(owner, value, usage, option, members[item], limits.take(item), goods.suppliers.multiple[item], found)


def _starts(goods: JointProblem, known: Floats, rank: Index) -> list[Floats]:
    """The known prices, today's and the highest; each large item as the one cheap brand, and changing sides."""
    limits = goods.problem.limits
    usual = np.clip(goods.rivals.todays_price, limits.min_price, limits.max_price)
    cheap = np.maximum(limits.min_price, usual * 0.8)
    other_side = np.where(known < limits.max_price, limits.max_price, cheap)
    starts = [known, usual, limits.max_price]
    for brand in range(min(rank.max() + 1, max(_PLANS_IN_A_SEARCH // goods.size, 1), _MOST_CHEAP_BRANDS)):
        starts += [np.where(rank == brand, cheap, limits.max_price), np.where(rank == brand, other_side, known)]
    return starts


def _climbed(goods: JointProblem, prices: Floats, start: Decisions) -> tuple[Decisions, Floats, Floats]:
    """Plans near each category's peak, with their values and usage. Only those that still move are solved again."""
    ascent, plan, rows = _Ascent(goods, prices, start), copied(start), np.arange(goods.size)
    (values, by_demand, faced), usage = np.zeros((3, goods.size)), np.zeros((goods.size, prices.size))
    for _ in range(_MOST_PASSES // 2):
        found = plans_at(goods.take(rows), prices, Market(*ascent.market[:, rows]), plan.take(rows), look_around=False)
        put(plan, rows, found.plan)
        values[rows], by_demand[rows], faced[rows] = found.values, found.by_demand, found.market.log_factor
        usage[rows] = found.usage
        rows = (ascent.follow(plan.price, by_demand) > _NEARLY_AT_REST).nonzero()[0]
        if not rows.size:
            break
    # The last pass faced prices that were not quite these.
    return plan, values + by_demand * (log_factors(goods.rivals, plan.price) - faced), usage
