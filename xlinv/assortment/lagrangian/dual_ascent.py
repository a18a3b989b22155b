"""The prices on the shared limits at which the items' own best plans just keep them: Newton's method on the dual."""

from __future__ import annotations

from itertools import product

import numpy as np

from xlinv.assortment.lagrangian.iterate import ROUNDING_ERROR, Budget, Iterate, plans_at
from xlinv.assortment.problem import BASKET, copied, put, tier_limits
from xlinv.model.arrays import Floats, Index
from xlinv.model.problem import Decisions, Limits, Problem

PROHIBITIVE = 1e8
"""At so many times `Budget.unit`, a shadow price outweighs all profit. A limit that is still broken can't be kept."""

# Newton's method aims inside each limit, so that its last error does not break it.
_INSIDE = 4e-8
_NUDGE = 1e-4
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

    `give` says how the totals fall as the shadow prices rise. The prices can fall no further than to 0.
    """

    def __init__(self, give: Floats, prices: Floats) -> None:
        self.give, self.prices = give, prices
        # Each price either stays free or rests on 0. There are at most 64 such cases, and all are tried at once.
        free = np.array(list(product((True, False), repeat=prices.size)), dtype=np.bool_)
        both = free[:, :, None] & free[:, None, :]
        scale = np.sqrt(np.outer(give.diagonal(), give.diagonal()))
        self._inverse = both * np.linalg.inv(np.where(both, give / scale, np.eye(prices.size))) / scale
        resting = -prices * ~free
        self._offset = resting - np.einsum("cij,cj->ci", self._inverse, resting @ give)

    def __call__(self, excess: Floats) -> tuple[Floats, Floats]:
        """For each row of excesses, the loss beyond their charge at today's prices, and the change in those."""
        change = np.maximum(excess @ self._inverse + self._offset[:, None, :], -self.prices)
        loss = np.einsum("csi,csi->cs", change, excess - change @ self.give / 2)
        case, row = loss.argmax(axis=0), np.arange(len(excess))
        return loss[case, row], change[case, row]


def give_of(trial: Iterate, budget: Budget) -> Floats:
    """How each limited total falls as each shadow price rises, by finite differences. It is positive definite."""
    active, (sample, weight) = budget.active, _sample(trial, budget)
    reach = (trial.prices + budget.unit)[active]
    rows, copy = np.tile(sample, active.size), np.repeat(np.arange(active.size), sample.size)
    prices = np.tile(trial.prices, (active.size, 1))
    prices[np.arange(active.size), active] += _NUDGE * reach
    nudged = plans_at(trial.goods.take(rows, copy), prices[copy], trial.market.take(rows), trial.plan.take(rows), False)
    fall = weight @ (trial.usage[rows] - nudged.usage)[:, active].reshape(active.size, sample.size, -1)
    give = np.nan_to_num(fall) / (_NUDGE * reach[:, None])

    natural = np.maximum(np.abs(trial.total), budget.size)[active] / reach
    moves = give.diagonal() > _UNMOVED * natural
    spread = np.sqrt(np.where(moves, give.diagonal(), 1e-20 * natural))
    likeness = np.where(np.outer(moves, moves), (give + give.T) / 2 / np.outer(spread, spread), np.eye(active.size))
    sizes, axes = np.linalg.eigh(likeness)
    definite: Floats = (axes * np.maximum(sizes, 1e-7)) @ axes.T * np.outer(spread, spread)
    return definite


def _sample(trial: Iterate, budget: Budget) -> tuple[Index, Floats]:
    """Some of the items that can adapt, the larger the likelier, and how many each stands for."""
    goods, limits = trial.goods, trial.goods.problem.limits
    if goods.size <= 2 * _SAMPLE or goods.suppliers.number.max() >= 0:
        return np.arange(goods.size), np.ones(goods.size)
    used = np.abs(trial.usage[:, budget.active])
    size = (used / (used.sum(axis=0) + 1e-300)).sum(axis=1) + 1 / goods.size
    on_limit = (trial.plan.price == limits.min_price) | (trial.plan.price == limits.max_price)
    chance = np.zeros(goods.size)
    for kind in (on_limit, ~on_limit):
        chance[kind] = np.minimum(size[kind] / size[kind].sum() * _SAMPLE / 2, 1)
    # Steps of the golden ratio fall evenly, and in step with no pattern that a table is likely to have.
    rows = (np.arange(goods.size) * (1 + 5**0.5) / 2 % 1 < chance).nonzero()[0]
    return rows, 1 / chance[rows]


def balance(trial: Iterate, budget: Budget, look_around: bool = True, thorough: bool = True) -> Iterate:
    """From any trial, to the one whose shadow prices are right. It keeps the limits, unless no prices make it."""
    active, give, last_error = budget.active, trial.give, np.inf
    for done in range(_MOST_STEPS):
        excess = budget.excess(trial.total)[active]
        broken, on_limit = excess > ROUNDING_ERROR, (excess <= ROUNDING_ERROR) & (excess >= -2 * _INSIDE)
        error = np.abs(excess)[broken | (~on_limit & (trial.prices[active] > 0))].max(initial=0)
        is_hopeless = (broken & (trial.prices > PROHIBITIVE * budget.unit)[active]).any()
        if not error or is_hopeless or not np.isfinite(trial.profit).all():
            return trial._replace(give=give)
        if done > _USUAL_STEPS and last_error / 2 < error < _ROUGH:
            break
        if give is None or error > last_error / 8:
            give = give_of(trial, budget)
        moves = give.diagonal() * (trial.prices + budget.unit)[active] > _UNMOVED * budget.size[active]
        last_error, wanted = error, np.where(on_limit & ~moves, 0, excess + _INSIDE) * budget.size[active]

        step = np.zeros_like(trial.prices)
        step[active] = _newton_step(trial, budget, give, wanted)
        found, beyond = _along(trial, step, trial.total[active] - wanted, budget, look_around)
        if beyond is not None:
            return _between(found, beyond, budget, thorough)._replace(torn_at=found.prices)
        give = _corrected(give, (found.prices - trial.prices)[active], (trial.total - found.total)[active])
        trial = found
    return _raised_until_kept(trial, budget)


def _corrected(give: Floats, step: Floats, fall: Floats) -> Floats:
    """The BFGS update, where the totals fell nearly as was expected."""
    expected = give @ step
    if not 0.8 < step @ fall / (step @ expected) < 1.25:
        return give
    return give + np.outer(fall, fall) / (step @ fall) - np.outer(expected, expected) / (step @ expected)


def _newton_step(trial: Iterate, budget: Budget, give: Floats, wanted: Floats) -> Floats:
    active = budget.active
    prices, total = trial.prices[active], trial.total[active]
    reach = prices + budget.unit[active]
    # A total that does not move yet gets a step of a few times its price.
    forecast = QuadraticDualModel(give + np.diag(np.abs(wanted) / (3 * _LONGEST_STEP * reach)), prices)
    # Stock and advertising fall as a power of their price, which a step for their logarithm follows more closely.
    logarithmic = np.where(
        (active < BASKET) & (total > wanted) & (wanted > 0), -total * np.log1p(-wanted / total), wanted
    )
    bold, plain = forecast(np.array([logarithmic, wanted]))[1]
    step: Floats = bold if bold @ wanted > plain @ wanted / 2 else plain
    return step / max(1, float(np.max(step / reach)) / _LONGEST_STEP)


def _along(
    trial: Iterate, step: Floats, aim: Floats, budget: Budget, look_around: bool
) -> tuple[Iterate, Iterate | None]:
    """A trial near the least of the dual along a step. If that is where some plan jumps, one on each side of it."""
    active = budget.active

    def dual(of: Iterate) -> tuple[float, float]:
        return float(of.worth.sum() + of.prices[active] @ aim), float(step[active] @ (aim - of.total[active]))

    first, first_slope = dual(trial)
    noise = 1e-12 * (np.abs(trial.profit).sum() + np.abs(trial.total) @ trial.prices)
    length = np.max(np.abs(step) / (trial.prices + budget.unit))
    near, far, share = (0.0, first, first_slope, trial), (1.0, first, first_slope, trial), 1.0
    for _ in range(_MOST_CUTS):
        prices = np.maximum(trial.prices + share * step, 0)
        found = plans_at(trial.goods, prices, trial.market, near[3].plan, look_around)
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


def _between(one: Iterate, other: Iterate, budget: Budget, thorough: bool) -> Iterate:
    """No shadow prices fit, as some items are torn between two plans. Decide for those, and let the rest adapt."""
    weights = (one.prices + other.prices) * np.isfinite(budget.limit)
    ample, frugal = (one, other) if one.total @ weights > other.total @ weights else (other, one)
    moves = _moves(ample.plan, frugal.plan)
    torn = (moves > moves.max() / 3).nonzero()[0]
    saved = np.maximum((ample.usage - frugal.usage)[torn] @ weights, 1e-300)
    # As many go over to the frugal plan as it takes, and the last of them part of the way.
    shares = np.clip((ample.total @ weights - budget.worth(weights) - np.cumsum(saved) + saved) / saved, 0, 1)

    found, problem = [], one.goods.problem.take(torn)
    for share in (shares, np.ceil(shares), np.floor(shares))[: 3 if thorough else 1]:
        decided, narrowed = _decided(problem, ample.plan.take(torn), frugal.plan.take(torn), share)
        if np.array_equal(narrowed, problem.limits):
            continue
        limits, plan = copied(one.goods.problem.limits), copied(ample.plan)
        put(limits, torn, narrowed)
        put(plan, torn, decided)
        start = plans_at(one.goods.within(limits), ample.prices, one.market, plan, look_around=False)
        found.append(balance(start, budget, look_around=False, thorough=False))
    best = max(found, key=lambda trial: trial.merit(budget), default=frugal)
    return best if best.keeps(budget) else _raised_until_kept(frugal, budget)


def _decided(problem: Problem, ample: Decisions, frugal: Decisions, share: Floats) -> tuple[Decisions, Limits]:
    """The plans that lie a share of the way from one peak to the other, and limits that keep them there.

    One on a peak is only kept from the other, by its tier of price breaks or else by its price. One between is fixed.
    """
    plan = Decisions._make(np.array(ample) ** (1 - share) * np.array(frugal) ** share)
    limits, middle = tier_limits(problem, plan), np.sqrt(ample.price * frugal.price)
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


def _raised_until_kept(trial: Iterate, budget: Budget) -> Iterate:
    for rise in np.minimum(1e-6 * 4.0 ** np.arange(24), 4):
        if trial.keeps(budget):
            break
        broken = budget.excess(trial.total) > ROUNDING_ERROR
        trial = plans_at(
            trial.goods, trial.prices + broken * rise * (trial.prices + budget.unit), trial.market, trial.plan
        )
    return trial
