"""Items that take sales from each other.

Each is planned against its rivals' prices, and is credited with what they gain from its own. Where that leaves the
prices as they were, the category is on a peak of its profit. It may have several, such as one for each item that could
be its cheap brand, so the search also starts from elsewhere.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from xlinv.assortment.choice import Options
from xlinv.assortment.goods import ADVERTISING, REVENUE, Goods, Rivals, most_by, ranks, sum_by
from xlinv.assortment.trial import Market, Trial, plans_at
from xlinv.model.arrays import Floats
from xlinv.model.costs import cost_table
from xlinv.model.problem import Decisions

SETTLED = 1e-10
_MOST_PASSES = 60
_PLANS_IN_A_SEARCH = 30_000
_MOST_CHEAP_BRANDS = 12

Replan = Callable[[Market, Decisions], Trial]


def log_factors(rivals: Rivals, price: Floats) -> Floats:
    """η·log R, for R = Π (Pj ÷ P0j)^wj over the others in the category."""
    number, cross_elasticity, weight, todays_price = rivals
    moved = weight * np.log(price / todays_price)
    return np.where(number < 0, 0, cross_elasticity * (sum_by(number, moved)[number] - moved) / (1 - weight))


def _market(rivals: Rivals, price: Floats, by_demand: Floats) -> Market:
    number, cross_elasticity, weight, _ = rivals
    gain = cross_elasticity * by_demand / (1 - weight)
    return Market(log_factors(rivals, price), np.where(number < 0, 0, weight * (sum_by(number, gain)[number] - gain)))


def compete(
    goods: Goods, prices: Floats, start: Decisions, replan: Replan, tolerance: float = SETTLED
) -> tuple[Trial, bool]:
    """The peak that lies uphill of `start`, and whether the prices came to rest on it."""
    rivals = goods.rivals
    table = cost_table(goods.shifted(log_factors(rivals, start.price)).problem.model, start)
    takings = table["revenue"] * (1 + prices[REVENUE])
    margin = takings - table["advertising_cost"] * (1 + prices[ADVERTISING]) - table["purchasing_cost"]
    scale = np.array([np.ones(goods.size), takings])
    market = np.array(_market(rivals, start.price, margin))
    pace, last_change = np.ones(rivals.number.max() + 2), np.zeros_like(market)

    for _ in range(_MOST_PASSES):
        trial = replan(Market(*market), start)
        start = trial.plan
        change = np.nan_to_num((np.array(_market(rivals, start.price, trial.by_demand)) - market) / scale)
        if np.abs(change).max() <= tolerance:
            return trial, True
        # Aitken's rule lengthens the steps of a category that creeps, and shortens those of one that swings.
        turn = change - last_change
        along = sum_by(rivals.number, (last_change * turn).sum(axis=0)) / sum_by(
            rivals.number, (turn * turn).sum(axis=0)
        )
        pace = np.where(along < 0, np.clip(-pace * along, 0.2, 3), 1)
        market, last_change = market + pace[rivals.number] * change * scale, change
    return trial, False


def peak_options(all_goods: Goods, trial: Trial) -> Options:
    """The peaks of each category that some starts lead to, at the shadow prices and deliveries of a trial."""
    members = (all_goods.rivals.number >= 0).nonzero()[0]
    goods, plan = all_goods.take(members), trial.plan.take(members)
    limits, number = goods.problem.limits, goods.rivals.number
    usual = np.clip(goods.rivals.todays_price, limits.min_price, limits.max_price)
    cheap, rank = np.maximum(limits.min_price, usual * 0.8), ranks(number, goods.rivals.weight)
    brands = range(min(rank.max() + 1, _PLANS_IN_A_SEARCH // goods.size, _MOST_CHEAP_BRANDS))
    starts = [plan.price, usual, limits.max_price]
    starts += [np.where(rank == brand, cheap, limits.max_price) for brand in brands]
    starts += [
        np.where(rank == brand, np.where(plan.price < limits.max_price, limits.max_price, cheap), plan.price)
        for brand in brands
    ]

    item, copy = np.tile(np.arange(goods.size), len(starts)), np.repeat(np.arange(len(starts)), goods.size)
    copies = goods.take(item, copy)
    start = plan.take(item)._replace(price=np.concatenate(starts))
    found, _ = compete(
        copies, trial.prices, start, lambda market, plan: plans_at(copies, trial.prices, market, plan, False), 1e-5
    )

    option = copies.rivals.number
    # The last pass faced prices that were not quite these.
    stale = log_factors(copies.rivals, found.plan.price) - found.market.log_factor
    value = sum_by(option, found.values + found.by_demand * stale)[:-1]
    usage = np.column_stack([sum_by(option, column)[:-1] for column in found.usage.T])
    owner = most_by(option, number[item].astype(np.float64))[:-1].astype(np.intp)
    # Most starts lead to the same few peaks.
    level = np.rint(sum_by(option, np.log(found.plan.price) * (1 + rank[item]))[:-1] * 100)
    _, first = np.unique(np.column_stack([owner, level]), axis=0, return_index=True)
    value = np.where(np.isin(np.arange(value.size), first) & np.isfinite(value), value, -np.inf)
    return Options(
        owner, value, usage, option, members[item], copies.problem.limits, copies.suppliers.multiple, found.plan
    )
