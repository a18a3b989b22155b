"""Newton's method on the Lagrangian dual: the shadow prices at which the items' best responses just keep the limits.

    minimise L(λ) over λ ≥ 0,   ∇L = b - usage(λ),   H = ∇²L = -∂usage/∂λ

Each step solves the quadratic model of L with its bounds, and then searches along that line. H comes from finite
differences and is kept up by BFGS. L has a corner, a *breakpoint*, where an item is indifferent between two plans; if
the minimum lies there, that choice is fixed and the other items adapt. Reference: Bertsekas, "Nonlinear Programming",
on dual methods.
"""

from __future__ import annotations

from itertools import product

import numpy as np

from xlinv.assortment.lagrangian.iterate import ROUNDING_ERROR, Budget, Iterate, plans_at
from xlinv.assortment.problem import BASKET, copied, put, tier_limits
from xlinv.model.arrays import Floats, Index, take
from xlinv.model.problem import Decisions, Limits, Problem

PROHIBITIVE = 1e8
"""At so many times `Budget.unit`, a shadow price outweighs all profit. A limit that is still broken can't be kept."""

_INSIDE = 4e-8
"""Newton's method aims this share inside each limit, so that its last error does not break it."""
_DIFFERENCE_STEP = 1e-4
"""The step of a finite difference, as a share of the shadow price plus its `Budget.unit`."""
_UNMOVED = 1e-6
"""A total whose elasticity to its shadow price is below this counts as not responding."""
_LONGEST_STEP = 10
"""The most that a shadow price rises in a step, as a multiple of itself plus its `Budget.unit`."""
_USUAL_STEPS = 8
"""Newton steps within which a smooth dual converges."""
_MOST_STEPS = 40
"""Newton steps after which the prices are simply raised until the limits are kept."""
_ROUGH = 1e-4
"""Past the usual steps, an excess of this share of a limit that no longer halves ends the iteration."""
_MOST_CUTS = 20
"""The most evaluations in one line search."""
_CURVATURE = 0.7
"""A line search ends once the slope has shrunk to this share of the first: the strong Wolfe condition."""
_SAMPLE = 600
"""The items from which the Hessian of a large assortment is estimated. Its error slows the steps, and no more."""
_JUMP = 1e-3
"""A change in the logarithms of a plan, between all but equal shadow prices, that marks a breakpoint."""


class QuadraticDualModel:
    """The profit lost in removing an excess e over the limits, to second order: max of δ·e - δ·H·δ/2 over δ ≥ -λ.

    δ is the change in the shadow prices λ, and H, the dual Hessian, says how the totals fall as they rise.
    """

    def __init__(self, hessian: Floats, prices: Floats) -> None:
        self.hessian, self.prices = hessian, prices
        # Each price either stays free or rests on 0. There are at most 64 such cases, and all are tried at once.
        free = np.array(list(product((True, False), repeat=prices.size)), dtype=np.bool_)
        both = free[:, :, None] & free[:, None, :]
        scale = np.sqrt(np.outer(hessian.diagonal(), hessian.diagonal()))
        self._inverse = both * np.linalg.inv(np.where(both, hessian / scale, np.eye(prices.size))) / scale
        resting = -prices * ~free
        self._offset = resting - np.einsum("cij,cj->ci", self._inverse, resting @ hessian)

    def __call__(self, excess: Floats) -> tuple[Floats, Floats]:
        """For each row of excesses, the loss beyond their charge at the current prices, and the change in those."""
        change = np.maximum(excess @ self._inverse + self._offset[:, None, :], -self.prices)
        loss = np.einsum("csi,csi->cs", change, excess - change @ self.hessian / 2)
        case, row = loss.argmax(axis=0), np.arange(len(excess))
        return loss[case, row], change[case, row]


def dual_hessian(iterate: Iterate, budget: Budget) -> Floats:
    """How each limited total falls as each shadow price rises, by finite differences. It is positive definite."""
    active, (sample, weight) = budget.active, _sample(iterate, budget)
    reach = (iterate.prices + budget.unit)[active]
    rows, copy = np.tile(sample, active.size), np.repeat(np.arange(active.size), sample.size)
    prices = np.tile(iterate.prices, (active.size, 1))
    prices[np.arange(active.size), active] += _DIFFERENCE_STEP * reach
    nudged = plans_at(
        iterate.assortment.take(rows, copy), prices[copy], take(iterate.market, rows), iterate.plan.take(rows), False
    )
    fall = weight @ (iterate.usage[rows] - nudged.usage)[:, active].reshape(active.size, sample.size, -1)
    hessian = np.nan_to_num(fall) / (_DIFFERENCE_STEP * reach[:, None])

    natural = np.maximum(np.abs(iterate.total), budget.size)[active] / reach
    moves = hessian.diagonal() > _UNMOVED * natural
    spread = np.sqrt(np.where(moves, hessian.diagonal(), 1e-20 * natural))
    correlation = np.where(
        np.outer(moves, moves), (hessian + hessian.T) / 2 / np.outer(spread, spread), np.eye(active.size)
    )
    sizes, axes = np.linalg.eigh(correlation)
    definite: Floats = (axes * np.maximum(sizes, 1e-7)) @ axes.T * np.outer(spread, spread)
    return definite


def _sample(iterate: Iterate, budget: Budget) -> tuple[Index, Floats]:
    """Some of the items that can adapt, the larger the likelier, and how many each stands for."""
    assortment, limits = iterate.assortment, iterate.assortment.problem.limits
    if assortment.size <= 2 * _SAMPLE or assortment.suppliers.number.max() >= 0:
        return np.arange(assortment.size), np.ones(assortment.size)
    used = np.abs(iterate.usage[:, budget.active])
    size = (used / (used.sum(axis=0) + 1e-300)).sum(axis=1) + 1 / assortment.size
    on_limit = (iterate.plan.price == limits.min_price) | (iterate.plan.price == limits.max_price)
    chance = np.zeros(assortment.size)
    for kind in (on_limit, ~on_limit):
        chance[kind] = np.minimum(size[kind] / size[kind].sum() * _SAMPLE / 2, 1)
    # Steps of the golden ratio fall evenly, and in step with no pattern that a table is likely to have.
    rows = (np.arange(assortment.size) * (1 + 5**0.5) / 2 % 1 < chance).nonzero()[0]
    return rows, 1 / chance[rows]


def solve_dual(iterate: Iterate, budget: Budget, global_search: bool = True, thorough: bool = True) -> Iterate:
    """From any iterate, to the one whose shadow prices are optimal. It keeps the limits, if any prices do."""
    active, hessian, last_error = budget.active, iterate.hessian, np.inf
    for done in range(_MOST_STEPS):
        excess = budget.excess(iterate.total)[active]
        broken, on_limit = excess > ROUNDING_ERROR, (excess <= ROUNDING_ERROR) & (excess >= -2 * _INSIDE)
        error = np.abs(excess)[broken | (~on_limit & (iterate.prices[active] > 0))].max(initial=0)
        is_hopeless = (broken & (iterate.prices > PROHIBITIVE * budget.unit)[active]).any()
        if not error or is_hopeless or not np.isfinite(iterate.profit).all():
            return iterate._replace(hessian=hessian)
        if done > _USUAL_STEPS and last_error / 2 < error < _ROUGH:
            break
        if hessian is None or error > last_error / 8:
            hessian = dual_hessian(iterate, budget)
        moves = hessian.diagonal() * (iterate.prices + budget.unit)[active] > _UNMOVED * budget.size[active]
        last_error, wanted = error, np.where(on_limit & ~moves, 0, excess + _INSIDE) * budget.size[active]

        step = np.zeros_like(iterate.prices)
        step[active] = _newton_step(iterate, budget, hessian, wanted)
        found, beyond = _line_search(iterate, step, iterate.total[active] - wanted, budget, global_search)
        if beyond is not None:
            return _break_ties(found, beyond, budget, thorough)._replace(breakpoint_prices=found.prices)
        hessian = _bfgs_update(hessian, (found.prices - iterate.prices)[active], (iterate.total - found.total)[active])
        iterate = found
    return _raised_until_kept(iterate, budget)


def _bfgs_update(hessian: Floats, step: Floats, fall: Floats) -> Floats:
    """The BFGS update, where the totals fell nearly as was expected."""
    expected = hessian @ step
    if not 0.8 < step @ fall / (step @ expected) < 1.25:
        return hessian
    return hessian + np.outer(fall, fall) / (step @ fall) - np.outer(expected, expected) / (step @ expected)


def _newton_step(iterate: Iterate, budget: Budget, hessian: Floats, wanted: Floats) -> Floats:
    active = budget.active
    prices, total = iterate.prices[active], iterate.total[active]
    reach = prices + budget.unit[active]
    # A total that does not move yet gets a step of a few times its price.
    dual_model = QuadraticDualModel(hessian + np.diag(np.abs(wanted) / (3 * _LONGEST_STEP * reach)), prices)
    # Stock and advertising fall as a power of their price, which a step for their logarithm follows more closely.
    logarithmic = np.where(
        (active < BASKET) & (total > wanted) & (wanted > 0), -total * np.log1p(-wanted / total), wanted
    )
    log_step, linear_step = dual_model(np.array([logarithmic, wanted]))[1]
    step: Floats = log_step if log_step @ wanted > linear_step @ wanted / 2 else linear_step
    return step / max(1, float(np.max(step / reach)) / _LONGEST_STEP)


def _line_search(
    iterate: Iterate, step: Floats, aim: Floats, budget: Budget, global_search: bool
) -> tuple[Iterate, Iterate | None]:
    """An iterate near the least of the dual along a step. If that is a breakpoint, one on each side of it."""
    active = budget.active

    def dual(of: Iterate) -> tuple[float, float]:
        return float(of.worth.sum() + of.prices[active] @ aim), float(step[active] @ (aim - of.total[active]))

    first, first_slope = dual(iterate)
    noise = 1e-12 * (np.abs(iterate.profit).sum() + np.abs(iterate.total) @ iterate.prices)
    length = np.max(np.abs(step) / (iterate.prices + budget.unit))
    near, far, share = (0.0, first, first_slope, iterate), (1.0, first, first_slope, iterate), 1.0
    for _ in range(_MOST_CUTS):
        prices = np.maximum(iterate.prices + share * step, 0)
        found = plans_at(iterate.assortment, prices, iterate.market, near[3].plan, global_search)
        value, slope = dual(found)
        flat_enough = abs(slope) <= _CURVATURE * abs(first_slope) and value <= first + noise
        if flat_enough or (share == 1 and slope <= 0):
            return found, None
        near, far = ((share, value, slope, found), far) if slope < 0 else (near, (share, value, slope, found))
        width = far[0] - near[0]
        if width * length < 1e-6 and _moves(near[3].plan, far[3].plan).max() > _JUMP:
            return near[3], far[3]
        if width * length < 1e-9:
            break
        # The tangents meet where the dual has a corner, and halfway where it has none.
        meeting = (near[1] - far[1] + far[2] * width) / ((far[2] - near[2]) * width)
        share = near[0] + width * (min(max(meeting, 0.01), 0.99) if 0 <= meeting <= 1 else 0.5)
    return found, None


def _moves(one: Decisions, other: Decisions) -> Floats:
    """The distance between two plans in logarithms, with advertising counting for a tenth."""
    moved: Floats = np.array([1, 0.1, 1]) @ np.nan_to_num(np.abs(np.log(np.array(one) / np.array(other))))
    return moved


def _break_ties(one: Iterate, other: Iterate, budget: Budget, thorough: bool) -> Iterate:
    """At a breakpoint some items are indifferent between two plans. Fix their choice, and let the rest adapt."""
    weights = (one.prices + other.prices) * np.isfinite(budget.limit)
    using_more, using_less = (one, other) if one.total @ weights > other.total @ weights else (other, one)
    moves = _moves(using_more.plan, using_less.plan)
    indifferent = (moves > moves.max() / 3).nonzero()[0]
    saved = np.maximum((using_more.usage - using_less.usage)[indifferent] @ weights, 1e-300)
    # As many go over to the plan that uses less as the limits need, the last of them part of the way.
    shares = np.clip((using_more.total @ weights - budget.worth(weights) - np.cumsum(saved) + saved) / saved, 0, 1)

    found, problem = [], one.assortment.problem.take(indifferent)
    for share in (shares, np.ceil(shares), np.floor(shares))[: 3 if thorough else 1]:
        decided, narrowed = _decided(
            problem, using_more.plan.take(indifferent), using_less.plan.take(indifferent), share
        )
        if np.array_equal(narrowed, problem.limits):
            continue
        limits, plan = copied(one.assortment.problem.limits), copied(using_more.plan)
        put(limits, indifferent, narrowed)
        put(plan, indifferent, decided)
        start = plans_at(one.assortment.within(limits), using_more.prices, one.market, plan, global_search=False)
        found.append(solve_dual(start, budget, global_search=False, thorough=False))
    best = max(found, key=lambda iterate: iterate.merit(budget), default=using_less)
    return best if best.keeps(budget) else _raised_until_kept(using_less, budget)


def _decided(problem: Problem, using_more: Decisions, using_less: Decisions, share: Floats) -> tuple[Decisions, Limits]:
    """The plans that lie a share of the way from one peak to the other, and limits that keep them there.

    A plan at either peak is only barred from the other, by its tier of price breaks or by price. One between is fixed.
    """
    plan = Decisions._make(np.array(using_more) ** (1 - share) * np.array(using_less) ** share)
    limits, middle = tier_limits(problem, plan), np.sqrt(using_more.price * using_less.price)
    by_price = (limits.min_order == problem.limits.min_order) & (limits.max_order == problem.limits.max_order)
    between = by_price & (share > 0) & (share < 1)
    low = np.where(between, plan.price, np.where(by_price & (plan.price > middle), middle, 0))
    high = np.where(between, plan.price, np.where(by_price & (plan.price < middle), middle, np.inf))
    return plan, limits._replace(
        min_price=np.clip(low, limits.min_price, limits.max_price),
        max_price=np.clip(high, limits.min_price, limits.max_price),
        min_advertising=np.where(between, plan.advertising, limits.min_advertising),
        max_advertising=np.where(between, plan.advertising, limits.max_advertising),
    )


def _raised_until_kept(iterate: Iterate, budget: Budget) -> Iterate:
    """The fallback: raise the prices of the broken limits in growing steps."""
    for rise in np.minimum(1e-6 * 4.0 ** np.arange(24), 4):
        if iterate.keeps(budget):
            break
        broken = budget.excess(iterate.total) > ROUNDING_ERROR
        iterate = plans_at(
            iterate.assortment,
            iterate.prices + broken * rise * (iterate.prices + budget.unit),
            iterate.market,
            iterate.plan,
        )
    return iterate
