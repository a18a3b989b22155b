"""Pricing of substitutes within a category, by a fixed-point iteration with several starts.

    Dᵢ = kᵢ·Pᵢ^-α·Aᵢ^γ·Rᵢ^η,   log Rᵢ = Σ_{j≠i} wⱼ·log(Pⱼ/P0ⱼ) / (1 - wᵢ)

Each item is planned against its rivals' prices, and is credited with what they gain from its own. A fixed point meets
the first-order conditions of the category's profit. That may have several local optima, such as one for each item that
could be its cheap brand, so the search also starts from elsewhere.

The steps are relaxed by Aitken's rule, as in Irons and Tuck (1969), "A version of the Aitken accelerator for computer
iteration".
"""

from __future__ import annotations

import numpy as np

from xlinv.assortment.discrete.knapsack import Options
from xlinv.assortment.lagrangian.dual_ascent import solve_dual
from xlinv.assortment.lagrangian.iterate import Budget, Iterate, Market, plans_at
from xlinv.assortment.problem import ADVERTISING, REVENUE, JointProblem, Rivals, copied, put
from xlinv.model.arrays import Floats, Index
from xlinv.model.costs import cost_table
from xlinv.model.grouping import label_by, most_by, ranks, sum_by
from xlinv.model.problem import Decisions

_CONVERGED = 1e-10
"""The residual, in log demand or as a share of revenue, at which a category is at its fixed point."""
_ROUGHLY_CONVERGED = 1e-6
"""From this residual the prices are fixed as they are, if the shared limits can then be kept."""
_NEARLY_CONVERGED = 1e-4
"""The residual that is enough to tell local optima apart and rank them."""
_MOST_PASSES = 60
"""Passes after which the prices are fixed where they are. The search among local optima gets half as many."""
_PLANS_IN_A_SEARCH = 8000
"""A budget of work: the items times the cheap brands that are tried."""
_CHEAP_START = 0.8
"""A cheap brand's search starts at this share of today's price."""
_MOST_CHEAP_BRANDS = 12
"""So many of a category's largest items are tried as its one cheap brand."""


def log_factors(rivals: Rivals, price: Floats) -> Floats:
    """η·log R, for R = Π (Pj ÷ P0j)^wj over the others in the category."""
    number, cross_elasticity, weight, todays_price = rivals
    moved = weight * np.log(price / todays_price)
    return np.where(number < 0, 0, cross_elasticity * (sum_by(number, moved)[number] - moved) / (1 - weight))


def _market(rivals: Rivals, price: Floats, by_demand: Floats) -> Market:
    number, cross_elasticity, weight, _ = rivals
    gain = cross_elasticity * by_demand / (1 - weight)
    return Market(log_factors(rivals, price), np.where(number < 0, 0, weight * (sum_by(number, gain)[number] - gain)))


def solve_with_substitutes(assortment: JointProblem, budget: Budget, prices: Floats, start: Decisions) -> Iterate:
    """The local optimum that lies uphill of `start`, within the shared limits."""
    ascent, hessian, tolerance = _Ascent(assortment, prices, start), None, _ROUGHLY_CONVERGED
    for _ in range(_MOST_PASSES):
        iterate = plans_at(assortment, prices, Market(*ascent.market), start, global_search=False)._replace(
            hessian=hessian
        )
        iterate = solve_dual(iterate, budget, global_search=False, thorough=False)
        prices, start, hessian = iterate.prices, iterate.plan, iterate.hessian
        residual = ascent.follow(start.price, iterate.by_demand).max()
        if residual <= _CONVERGED or (residual <= tolerance and not iterate.keeps(budget)):
            return iterate
        if residual <= tolerance:
            if (fixed := _with_prices_fixed(iterate, budget)).keeps(budget):
                return fixed
            tolerance /= 100
    return _with_prices_fixed(iterate, budget)


def _with_prices_fixed(iterate: Iterate, budget: Budget) -> Iterate:
    """The rivals' prices stay where they are, so that every figure is exact though they have not quite converged."""
    assortment, price = iterate.assortment, iterate.plan.price
    limits, is_rival = assortment.problem.limits, assortment.rivals.number >= 0
    low, high = (np.where(is_rival, price, side) for side in (limits.min_price, limits.max_price))
    market = iterate.market._replace(log_factor=log_factors(assortment.rivals, price))
    fixed = assortment.within(limits._replace(min_price=low, max_price=high))
    found = solve_dual(plans_at(fixed, iterate.prices, market, iterate.plan, False), budget, False, thorough=False)
    return found._replace(
        assortment=assortment,
        prices=iterate.prices,
        hessian=iterate.hessian,
        breakpoint_prices=iterate.breakpoint_prices,
    )


class _Ascent:
    """The market that each item is planned against, as it follows their plans."""

    def __init__(self, assortment: JointProblem, prices: Floats, start: Decisions) -> None:
        self.rivals = assortment.rivals
        table = cost_table(assortment.shifted(log_factors(self.rivals, start.price)).problem.model, start)
        takings = table["revenue"] * (1 + prices[REVENUE])
        margin = takings - table["advertising_cost"] * (1 + prices[ADVERTISING]) - table["purchasing_cost"]
        self.market = np.array(_market(self.rivals, start.price, margin))
        self.scale = np.array([np.ones(assortment.size), takings])
        self.relaxation, self.last_change = np.ones(self.rivals.number.max() + 2), np.zeros_like(self.market)

    def follow(self, price: Floats, by_demand: Floats) -> Floats:
        """Take a step, and return the residual of each item's category."""
        number = self.rivals.number
        change = np.nan_to_num((np.array(_market(self.rivals, price, by_demand)) - self.market) / self.scale)
        # Aitken's rule lengthens the steps of a category that creeps, and shortens those of one that swings.
        turn = change - self.last_change
        along = sum_by(number, (self.last_change * turn).sum(axis=0)) / sum_by(number, (turn * turn).sum(axis=0))
        self.relaxation = np.where(along < 0, np.clip(-self.relaxation * along, 0.2, 3), 1)
        self.market, self.last_change = self.market + self.relaxation[number] * change * self.scale, change
        return most_by(number, np.abs(change).max(axis=0))[number]


def local_optimum_options(whole: JointProblem, iterate: Iterate) -> Options:
    """The local optima of each category that some starts lead to, at an iterate's shadow prices and deliveries."""
    members = (whole.rivals.number >= 0).nonzero()[0]
    assortment, plan = whole.take(members), iterate.plan.take(members)
    limits, rank = assortment.problem.limits, ranks(assortment.rivals.number, assortment.rivals.weight)
    starts = _starts(assortment, plan.price, rank)
    item, copy = np.tile(np.arange(assortment.size), len(starts)), np.repeat(np.arange(len(starts)), assortment.size)

    is_supplied = assortment.suppliers.number >= 0
    low, high = (np.where(is_supplied, plan.cycle, side) for side in (limits.min_cycle, limits.max_cycle))
    held = assortment.within(limits._replace(min_cycle=low, max_cycle=high))
    copies = held._replace(suppliers=assortment.suppliers._replace(number=np.full(assortment.size, -1))).take(
        item, copy
    )
    found, values, usage = _local_optima(copies, iterate.prices, plan.take(item)._replace(price=np.concatenate(starts)))

    option = copies.rivals.number
    owner, value = label_by(option, assortment.rivals.number[item]), sum_by(option, values)[:-1]
    # Most starts lead to the same few optima.
    level = np.rint(sum_by(option, np.log(found.price) * (1 + rank[item]))[:-1] * 100)
    _, first = np.unique(np.column_stack([owner, level]), axis=0, return_index=True)
    value = np.where(np.isin(np.arange(value.size), first) & np.isfinite(value), value, -np.inf)
    usage = np.column_stack([sum_by(option, column)[:-1] for column in usage.T])
    return Options(
        owner, value, usage, option, members[item], limits.take(item), assortment.suppliers.multiple[item], found
    )


def _starts(assortment: JointProblem, known: Floats, rank: Index) -> list[Floats]:
    """The known prices, today's and the highest; then each large item alone cheap, or moved to its other extreme."""
    limits = assortment.problem.limits
    usual = np.clip(assortment.rivals.todays_price, limits.min_price, limits.max_price)
    cheap = np.maximum(limits.min_price, usual * _CHEAP_START)
    other_side = np.where(known < limits.max_price, limits.max_price, cheap)
    starts = [known, usual, limits.max_price]
    for brand in range(min(rank.max() + 1, max(_PLANS_IN_A_SEARCH // assortment.size, 1), _MOST_CHEAP_BRANDS)):
        starts += [np.where(rank == brand, cheap, limits.max_price), np.where(rank == brand, other_side, known)]
    return starts


def _local_optima(assortment: JointProblem, prices: Floats, start: Decisions) -> tuple[Decisions, Floats, Floats]:
    """Plans near each category's optimum, with their values and usage. Only those that still move are solved again."""
    ascent, plan, rows = _Ascent(assortment, prices, start), copied(start), np.arange(assortment.size)
    (values, by_demand, faced), usage = np.zeros((3, assortment.size)), np.zeros((assortment.size, prices.size))
    for _ in range(_MOST_PASSES // 2):
        found = plans_at(
            assortment.take(rows), prices, Market(*ascent.market[:, rows]), plan.take(rows), global_search=False
        )
        put(plan, rows, found.plan)
        values[rows], by_demand[rows], faced[rows] = found.values, found.by_demand, found.market.log_factor
        usage[rows] = found.usage
        rows = (ascent.follow(plan.price, by_demand) > _NEARLY_CONVERGED).nonzero()[0]
        if not rows.size:
            break
    # Correct the values to first order, as the last pass was planned against slightly different rivals' prices.
    return plan, values + by_demand * (log_factors(assortment.rivals, plan.price) - faced), usage
