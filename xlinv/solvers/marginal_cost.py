"""The optimum under limits, as a fixed point of the marginal cost m = dK/dD.

Given m, the price and advertising that maximise (s·P - A - m)·D within their limits have a closed form. Their demand
has a cheapest allowed cycle, which gives m again. As m depends little on demand, the secant method settles it in a few
steps. A fixed point meets the KKT conditions, so if it pays it is the one peak that `search` describes. Where limits on
the order and the cycle bind together, m jumps and there may be none: such items are left unproved.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask, take
from xlinv.model.costs import Overhead
from xlinv.model.decay import time_to_sell
from xlinv.model.limits import touches
from xlinv.model.outputs import Status
from xlinv.model.problem import Decisions, Problem
from xlinv.solvers.frontier import clamp
from xlinv.solvers.search import may_not_be_convex
from xlinv.solvers.solution import Solution
from xlinv.solvers.unbounded import KNIFE_EDGE, is_real_cycle, within_horizon

_SETTLED = 1e-10
"""The relative change in each decision below which the fixed point is reached."""
_MOST_STEPS = 10
"""Steps after which an item is left to the bracketed search."""
_LEAST_STRIDE = 0.2
"""The shortest secant step that is trusted, as a multiple of the plain fixed-point step."""
_MOST_STRIDE = 5.0
"""The longest. Outside this range the plain step is taken."""


class _Seller(NamedTuple):
    """The demand curve, and the limits on what moves along it. Prices are without tax."""

    log_scale: Floats
    alpha: Floats
    gamma: Floats
    markup: Floats  # P/(A + m)
    spend_per_cost: Floats  # A/m, where neither P nor A is on a limit
    spend_per_margin: Floats  # A/(P - m)
    min_price: Floats
    max_price: Floats
    min_advertising: Floats
    max_advertising: Floats

    @staticmethod
    def of(problem: Problem) -> _Seller:
        model, limits = problem
        alpha, gamma, share = model.price_elasticity, model.advertising_elasticity, model.net_share
        return _Seller(
            model.log_scale_without_tax(),
            alpha,
            gamma,
            alpha / np.maximum(alpha - 1, 0),
            gamma / np.maximum(alpha - gamma - 1, 1e-300),
            gamma / (1 + gamma),
            limits.min_price * share,
            limits.max_price * share,
            limits.min_advertising,
            limits.max_advertising,
        )

    def offer(self, cost: Floats) -> tuple[Floats, Floats]:
        """The best price and advertising at this marginal cost. An undefined price goes to its cap."""
        advertising = clamp(self.spend_per_cost * cost, self.min_advertising, self.max_advertising)
        price = np.fmax(np.fmin(self.markup * (advertising + cost), self.max_price), self.min_price)
        return price, clamp(self.spend_per_margin * (price - cost), self.min_advertising, self.max_advertising)

    def log_demand(self, price: Floats, advertising: Floats) -> Floats:
        found: Floats = self.log_scale - self.alpha * np.log(price)
        if np.count_nonzero(self.gamma):
            found += self.gamma * np.log(advertising + (self.gamma == 0))
        return found


class _Buyer(NamedTuple):
    cost_scale: Floats
    beta: Floats
    ordering_cost: Floats
    min_cycle: Floats
    max_cycle: Floats
    min_order: Floats
    max_order: Floats

    def allowed(self, cycle: Floats, demand: Floats, theta: Floats) -> tuple[Floats, Mask]:
        """The nearest cycle that keeps the limits on the order, and whether they are what sets it."""
        unmoved = moved = np.minimum(np.maximum(cycle, self.min_cycle), self.max_cycle)
        if np.count_nonzero(self.min_order):
            moved = np.maximum(moved, time_to_sell(self.min_order / demand, theta))
        if np.count_nonzero(self.max_order < np.inf):
            moved = np.minimum(moved, time_to_sell(self.max_order / demand, theta))
        return moved, moved != unmoved


def solve(problem: Problem, rough: Decisions) -> tuple[Solution, Mask]:
    """Each item's plan, and whether it is proved to be the optimum. `rough` only saves steps, and may be NaN."""
    model, limits = problem
    seller, buyer = (
        _Seller.of(problem),
        _Buyer(model.cost_scale, model.cost_elasticity, model.ordering_cost, *limits[4:8]),
    )
    found = np.full((6, problem.size), np.nan)
    _settle(seller, buyer, Overhead.of(model), _first_cost(seller, problem, rough), found)
    net_price, advertising, cycle, profit, log_demand, unit_cost = found

    price = net_price / model.net_share
    if np.count_nonzero(model.net_share != 1):
        price = np.where(net_price == seller.min_price, limits.min_price, price)
        price = np.where(net_price == seller.max_price, limits.max_price, price)
    proved = (profit > 0) & within_horizon(price, log_demand) & is_real_cycle(cycle) & ~may_not_be_convex(problem)
    proved &= (cycle >= limits.min_cycle) & (cycle <= limits.max_cycle) & (price >= limits.min_markup * unit_cost)
    proved &= (limits.max_price < np.inf) | (seller.alpha - seller.gamma > 1 + KNIFE_EDGE)
    return Solution(
        np.full(problem.size, Status.OPTIMAL, np.int8), Decisions(price, advertising, cycle), profit
    ), proved


def _first_cost(seller: _Seller, problem: Problem, rough: Decisions) -> Floats:
    """The marginal cost at which the rough plan would be best."""
    price = rough.price * problem.model.net_share
    cost = np.where(seller.gamma > 0, price - rough.advertising / seller.spend_per_margin, price / seller.markup)
    return np.where(cost > 0, cost, problem.model.cost_scale)


class _Iterate(NamedTuple):
    """What the offer at one marginal cost leads to."""

    cost: Floats
    price: Floats
    advertising: Floats
    log_demand: Floats
    unit_cost: Floats
    balance: Floats  # O/(C·D)
    cycle: Floats
    wanted_cycle: Floats
    slope: Floats  # g'
    power: Floats  # d log(T²·g')/d log T
    profit: Floats
    cost_found: Floats


def _iterate_at(seller: _Seller, buyer: _Buyer, overhead: Overhead, cost: Floats, last: _Iterate | None) -> _Iterate:
    """The cycle takes one step from the `last` iterate's, and so settles together with the cost."""
    price, advertising = seller.offer(cost)
    log_demand = seller.log_demand(price, advertising)
    demand, theta, unit_cost = np.exp(log_demand), overhead.deterioration_rate, buyer.cost_scale
    if np.count_nonzero(buyer.beta):
        unit_cost = unit_cost * np.exp(-buyer.beta * log_demand)
    balance = buyer.ordering_cost / (unit_cost * demand)
    wanted = overhead.rough_cycle(balance) if last is None else _towards_balance(last, balance)
    cycle, by_order = buyer.allowed(wanted, demand, theta)
    g, slope, bend = overhead.at(cycle)
    ordering = balance / cycle

    marginal = (1 - buyer.beta) * g
    if np.count_nonzero(by_order):
        # With the order on a limit, more demand also shortens the cycle: d log T/d log D is -Q/(D·T·e^θT).
        stock = np.where(by_order, np.where(cycle > wanted, buyer.min_order, buyer.max_order), 0) / demand
        marginal += stock / (cycle * (1 + theta * stock)) * (ordering - cycle * slope)
    profit = (price - advertising - unit_cost * (g + ordering)) * demand
    of_cycle = (balance, cycle, wanted, slope, 2 + bend / slope)
    return _Iterate(cost, price, advertising, log_demand, unit_cost, *of_cycle, profit, unit_cost * marginal)


def _settle(seller: _Seller, buyer: _Buyer, overhead: Overhead, cost: Floats, found: Floats) -> None:
    """Fill in the columns of `found` for the items that settle. The closed forms need a positive cost."""
    rows: Index = np.arange(cost.size)
    is_open, last = np.ones(cost.size, dtype=np.bool_), None
    for _ in range(_MOST_STEPS):
        iterate = _iterate_at(seller, buyer, overhead, cost, last)
        cost = iterate.cost_found if last is None else _secant(last, iterate)
        last = iterate
        is_open &= iterate.cost_found > 0
        price, advertising = seller.offer(iterate.cost_found)
        settled = (
            is_open & touches(price, iterate.price, _SETTLED) & touches(advertising, iterate.advertising, _SETTLED)
        )
        if np.count_nonzero(settled):
            # On a limit, the cycle has settled if it still presses on it.
            better = _towards_balance(iterate, iterate.balance)
            presses = (better - iterate.cycle) * (iterate.wanted_cycle - iterate.cycle) > 0
            done = (settled & (presses | touches(better, iterate.cycle, _SETTLED))).nonzero()[0]
            cycle = np.where(iterate.wanted_cycle == iterate.cycle, better, iterate.cycle)
            answer = (iterate.price, iterate.advertising, cycle, iterate.profit, iterate.log_demand, iterate.unit_cost)
            for column, values in zip(found, answer, strict=True):
                column[rows[done]] = values[done]
            is_open[done] = False

        remaining = np.count_nonzero(is_open)
        if not remaining:
            return
        if remaining < rows.size // 2:
            left = is_open.nonzero()[0]
            seller, buyer = take(seller, left), take(buyer, left)
            overhead, last = take(overhead, left), take(iterate, left)
            rows, is_open, cost = rows[left], is_open[left], cost[left]


def _secant(last: _Iterate, iterate: _Iterate) -> Floats:
    gap = iterate.cost_found - iterate.cost
    stride = (iterate.cost - last.cost) / (last.cost_found - last.cost - gap)
    return iterate.cost + gap * np.where((stride > _LEAST_STRIDE) & (stride < _MOST_STRIDE), stride, 1)


def _towards_balance(iterate: _Iterate, balance: Floats) -> Floats:
    """A step from the iterate's cycle towards T²·g'(T) = `balance`, by Halley's formula for the root of a power."""
    ratio = balance / (iterate.cycle * iterate.cycle * iterate.slope)
    return iterate.cycle * (1 + 2 * (ratio - 1) / (iterate.power + 1 + (iterate.power - 1) * ratio))
