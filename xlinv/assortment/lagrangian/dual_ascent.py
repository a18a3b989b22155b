"""The prices on the shared limits at which the items' own best plans just keep them: Newton's method on the dual."""

from __future__ import annotations

from itertools import product

import numpy as np

from xlinv.assortment.lagrangian.iterate import ROUNDING_ERROR, Budget, Iterate, plans_at
from xlinv.assortment.problem import BASKET, copied, put, tier_limits
from xlinv.model.arrays import Floats, Index, take
from xlinv.model.problem import Decisions, Limits, Problem

PROHIBITIVE = 1e8
"""At so many times `Budget.unit`, a shadow price outweighs all profit. A limit that is still broken can't be kept."""

# Newton's method aims inside each limit, so that its last error does not break it.
_INSIDE = 4e-8
_DIFFERENCE_STEP = 1e-4
_UNMOVED = 1e-6
_LONGEST_STEP = 10
_USUAL_STEPS, _MOST_STEPS = 8, 40
# Past the usual steps, an error as small as this that no longer halves is left as it is.
_ROUGH = 1e-4
_MOST_CUTS = 20
_SAMPLE = 600
_JUMP = 1e-3


class QuadraticDualModel:
    """What the plans lose in mending an excess, to second order: the dual of that loss is a small quadratic program.

    `hessian` says how the totals fall as the shadow prices rise. The prices can fall no further than to 0.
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
        """For each row of excesses, the loss beyond their charge at today's prices, and the change in those."""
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
    """From any trial, to the one whose shadow prices are right. It keeps the limits, unless no prices make it."""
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
    """A trial near the least of the dual along a step. If that is where some plan jumps, one on each side of it."""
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
        flat_enough = abs(slope) <= 0.7 * abs(first_slope) and value <= first + noise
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
    moved: Floats = np.array([1, 0.1, 1]) @ np.nan_to_num(np.abs(np.log(np.array(one) / np.array(other))))
    return moved


def _break_ties(one: Iterate, other: Iterate, budget: Budget, thorough: bool) -> Iterate:
    """No shadow prices fit, as some items are torn between two plans. Decide for those, and let the rest adapt."""
    weights = (one.prices + other.prices) * np.isfinite(budget.limit)
    using_more, using_less = (one, other) if one.total @ weights > other.total @ weights else (other, one)
    moves = _moves(using_more.plan, using_less.plan)
    indifferent = (moves > moves.max() / 3).nonzero()[0]
    saved = np.maximum((using_more.usage - using_less.usage)[indifferent] @ weights, 1e-300)
    # As many go over to the frugal plan as it takes, and the last of them part of the way.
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

    One on a peak is only kept from the other, by its tier of price breaks or else by its price. One between is fixed.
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
