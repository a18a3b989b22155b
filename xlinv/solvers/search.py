"""The optimum under any limits, by a bracketed search over demand alone.

For a given demand D, the widest margin is on the frontier, and the cheapest allowed cycle is an EOQ problem. That
leaves profit as R(D) - K(D): revenue after advertising, less all other costs. In log D, log R is concave and log K is
convex. So where R > K profit has one peak, and elsewhere R/K rises towards that region, or towards a peak below 1
that proves there is none. One sign tells the way in both cases, and the search finds where it changes.

The one exception is a minimum order that lasts for decades; see `_may_hide_a_second_peak`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask, take
from xlinv.model.costs import Overhead, cost_table, order_quantity
from xlinv.model.decay import stock_to_last, time_to_sell
from xlinv.model.limits import exceeds, log_demands_with_margin, snap
from xlinv.model.outputs import Status
from xlinv.model.problem import Decisions, Problem
from xlinv.solvers import unbounded
from xlinv.solvers.crossing import find_crossing
from xlinv.solvers.frontier import Frontier, clamp
from xlinv.solvers.solution import Solution

CONVEX_HOLDING_TO_DECAY = 10
"""With the order held at its minimum, log K is convex while h is at most this multiple of θ."""
CONVEX_HOLDING_OVER_CYCLE = 17
"""It is also convex while h·T is at most this."""
_PIECES = 40
"""The slices of demand that are searched where neither holds."""
_LARGEST_DECAY = 300
"""The largest θT, at which e^θT and its square still fit a float."""


class _Supply(NamedTuple):
    """What it costs to buy and stock a given demand."""

    cost_scale: Floats
    undiscounted: Floats
    ordering_cost: Floats
    min_cycle: Floats
    max_cycle: Floats
    min_order: Floats
    max_order: Floats
    # Below the first position it is the maximum order, not the maximum cycle, that caps the cycle.
    # Above the second it is the minimum order, not the minimum cycle, that holds it up.
    storage_until: Floats
    minimum_from: Floats
    min_markup: Floats


class _Curve(NamedTuple):
    """Profit along the frontier."""

    frontier: Frontier
    overhead: Overhead
    supply: _Supply

    def take(self, rows: Index) -> _Curve:
        if rows.size == self.supply.cost_scale.size:
            return self
        return take(self, rows)

    def offer(self, position: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The price without tax, the advertising, log D, and the margin that is given up for demand to grow.

        Where the frontier's price leaves less than the Min margin, the price is the least that leaves it, and more
        advertising sells the same volume.
        """
        frontier, supply = self.frontier, self.supply
        log_price, log_advertising, log_demand = frontier.at(position)
        price, advertising = np.exp(log_price + frontier.net_share), np.exp(log_advertising)
        given_up = frontier.margin_given_up(position, price, advertising)
        if supply.min_markup.any():
            alpha, gamma, beta = frontier.alpha, frontier.gamma, 1 - supply.undiscounted
            lift = np.log(supply.min_markup * supply.cost_scale) - beta * log_demand - log_price
            lift = np.where((lift > 0) & (gamma > 0), lift, 0)
            price, advertising = price * np.exp(lift), advertising * np.exp(np.where(lift > 0, alpha * lift / gamma, 0))
            given_up = np.where(lift > 0, beta * price + (1 - alpha * beta) * advertising / gamma, given_up)
        return price, advertising, log_demand, given_up

    def cycle(self, position: Floats, demand: Floats, purchases: Floats) -> tuple[Floats, Mask]:
        """The cheapest allowed cycle, and whether a limit on the order is what sets it."""
        supply, theta = self.supply, self.overhead.deterioration_rate
        by_storage, by_minimum = position < supply.storage_until, position > supply.minimum_from
        longest, shortest = supply.max_cycle, supply.min_cycle
        if by_storage.any():
            longest = np.where(by_storage, time_to_sell(supply.max_order / demand, theta), longest)
        if by_minimum.any():
            shortest = np.where(by_minimum, time_to_sell(supply.min_order / demand, theta), shortest)
        free = self.overhead.best_cycle(supply.ordering_cost, purchases)
        return clamp(free, shortest, longest), (by_storage & (free > longest)) | (by_minimum & (free < shortest))

    def pull(self, position: Floats) -> Floats:
        """Positive where it is better to sell less, negative where to sell more."""
        supply = self.supply
        price, advertising, log_demand, given_up = self.offer(position)
        demand = np.exp(log_demand)
        purchases = supply.cost_scale * np.exp(supply.undiscounted * log_demand)
        cycle, order_binds = self.cycle(position, demand, purchases)
        g, slope, _ = self.overhead.at(cycle)
        ordering = supply.ordering_cost / cycle

        # dK/d(log D). With the order on a limit, more demand also shortens the cycle.
        growth = supply.undiscounted * purchases * g
        if order_binds.any():
            x = self.overhead.deterioration_rate * cycle + 1e-300
            growth += np.where(order_binds, np.expm1(-x) / x * (purchases * cycle * slope - ordering), 0)
        covered = np.minimum(np.maximum((price - advertising) * demand / (purchases * g + ordering), 0), 1)
        marginal_cost: Floats = advertising + given_up + covered * growth / demand
        return np.arcsinh(marginal_cost / price - 1)


def solve(problem: Problem, rough_price: Floats) -> Solution:
    """The best plan of items whose limits are feasible. `rough_price` only saves steps, and may be NaN."""
    curve, low, high = _curve_of(problem)
    frontier = curve.frontier
    fallback = np.log(2 * problem.model.cost_scale)
    start = clamp(np.where(rough_price > 0, np.log(rough_price), np.inf), frontier.min_price, frontier.max_price)
    start = np.where(np.abs(start) < unbounded.LOG_PRICE_HORIZON, start, fallback)
    position = _peak(curve, low, high, start)
    solution = _solution_at(problem, curve, position)

    rows = _may_hide_a_second_peak(problem, curve, high, position, solution.objective).nonzero()[0]
    if rows.size:
        solution.put(rows, _solve_in_pieces(problem.take(rows), start[rows]))

    pays = solution.objective > 0
    endless, solution.messages = unbounded.at_horizon(problem, solution.plan, pays)
    solution.status[~pays] = Status.UNPROFITABLE
    solution.status[endless] = Status.UNBOUNDED

    # Only figures beyond the horizons get here, such as a γ so small that demand yields only to advertising of 1e-99.
    order = order_quantity(problem.model, solution.plan) * np.array([[1 - 1e-7], [1 + 1e-7]])
    breaks_limits = (order[0] > problem.limits.max_order) | (order[1] < problem.limits.min_order)
    unsolved = np.isnan(position) | (pays & ~endless & breaks_limits)
    solution.status[unsolved] = Status.INFEASIBLE
    solution.messages.error(
        unsolved,
        "limits_conflict",
        "No price and advertising of any real size keeps the limits on order and cycle. Loosen one of them.",
    )
    return solution


def _curve_of(problem: Problem) -> tuple[_Curve, Floats, Floats]:
    """The curve, and the range of positions at which some cycle keeps the limits on the order."""
    model, limits = problem
    frontier, theta = Frontier.of(problem), model.deterioration_rate
    min_cycle = np.maximum(limits.min_cycle, unbounded.SHORTEST_CYCLE)
    max_cycle = np.minimum(limits.max_cycle, np.minimum(unbounded.LONGEST_CYCLE, _LARGEST_DECAY / theta))
    max_cycle = np.maximum(max_cycle, min_cycle)
    log_min_order, log_max_order = np.log(limits.min_order), np.log(limits.max_order)
    log_shortest, log_longest = np.log(stock_to_last(min_cycle, theta)), np.log(stock_to_last(max_cycle, theta))

    most = np.minimum(log_max_order - log_shortest, unbounded.LOG_DEMAND_HORIZON)
    least = np.maximum(log_min_order - log_longest, -unbounded.LOG_DEMAND_HORIZON)
    if limits.min_markup.any():
        with_margin = log_demands_with_margin(problem, frontier.max_price, frontier.max_advertising)
        least, most = np.maximum(least, with_margin[0]), np.minimum(most, with_margin[1])
    low, high = frontier.position_of(most), frontier.position_of(least)
    supply = _Supply(
        model.cost_scale,
        1 - model.cost_elasticity,
        model.ordering_cost,
        min_cycle,
        max_cycle,
        limits.min_order,
        limits.max_order,
        _switch(frontier, log_max_order - log_longest),
        _switch(frontier, log_min_order - log_shortest),
        limits.min_markup,
    )
    return _Curve(frontier, Overhead.of(model), supply), low, np.maximum(high, low)


def _switch(frontier: Frontier, log_demand: Floats) -> Floats:
    """The position that sells this much; infinite if the whole frontier sells more, or less."""
    if np.isinf(log_demand).all():
        return -log_demand
    first, last = frontier.ends()
    position = np.where(log_demand < frontier.at(last)[2], np.inf, frontier.position_of(log_demand))
    return np.where(log_demand > frontier.at(first)[2], -np.inf, position)


def _peak(curve: _Curve, low: Floats, high: Floats, start: Floats) -> Floats:
    jumps = [*curve.frontier.corners(), curve.supply.storage_until, curve.supply.minimum_from]
    return find_crossing(lambda rows, position: curve.take(rows).pull(position), low, high, start, jumps)


def _solution_at(problem: Problem, curve: _Curve, position: Floats) -> Solution:
    model, limits = problem
    price, advertising, _, _ = curve.offer(position)
    price = snap(price / model.net_share, limits.min_price, limits.max_price)
    advertising = snap(advertising, limits.min_advertising, limits.max_advertising)
    advertising = np.where(model.advertising_elasticity > 0, advertising, limits.min_advertising)
    demand = model.demand(price, advertising)
    cycle, _ = curve.cycle(position, demand, model.cost_scale * demand**curve.supply.undiscounted)
    cycle = snap(clamp(cycle, curve.supply.min_cycle, curve.supply.max_cycle), limits.min_cycle, limits.max_cycle)

    plan = Decisions(price, advertising, cycle)
    profit = cost_table(model, plan)["profit"]
    return Solution(np.full(problem.size, Status.OPTIMAL, dtype=np.int8), plan, profit)


def may_not_be_convex(problem: Problem) -> Mask:
    model, theta = problem.model, problem.model.deterioration_rate
    return (problem.limits.min_order > 0) & (theta > 0) & (model.holding_rate > CONVEX_HOLDING_TO_DECAY * theta)


def _convex_until(problem: Problem, frontier: Frontier) -> Floats:
    """The position past which a minimum order lasts so long that log K may not be convex."""
    model = problem.model
    longest = stock_to_last(CONVEX_HOLDING_OVER_CYCLE / model.holding_rate, model.deterioration_rate)
    return frontier.position_of(np.log(problem.limits.min_order / longest))


def _may_hide_a_second_peak(problem: Problem, curve: _Curve, high: Floats, position: Floats, profit: Floats) -> Mask:
    """Whether a better plan could lie among the tiny demands where log K may not be convex."""
    doubtful, frontier = may_not_be_convex(problem), curve.frontier
    if not doubtful.any():
        return doubtful
    edge = _convex_until(problem, frontier)
    price, advertising, log_demand, given_up = curve.offer(edge)
    margin = price - advertising
    # If R falls from the edge on, and is already below the profit found, nothing out there can beat that profit.
    outdone = (margin >= given_up) & exceeds(profit, margin * np.exp(log_demand))
    return doubtful & (edge < high) & ~(outdone & (position < edge))


def _solve_in_pieces(problem: Problem, start: Floats) -> Solution:
    """Search the convex part, then many slices of the rest, each too thin to hold two peaks, and keep the best."""
    count = problem.size
    copies = np.tile(np.arange(count), _PIECES)
    pieces = problem.take(copies)
    curve, low, high = _curve_of(pieces)
    model = pieces.model
    # log K is convex again once θT has passed about log(h/θ), so the slices need reach no further.
    first = np.log(stock_to_last(CONVEX_HOLDING_OVER_CYCLE / model.holding_rate, model.deterioration_rate))
    last = np.log(np.maximum(model.holding_rate / model.deterioration_rate, 1e3) / model.deterioration_rate)
    piece = np.repeat(np.arange(_PIECES), count)

    def edge(number: Index) -> Floats:
        log_stock = first + (last - first) * (number - 1) / (_PIECES - 2)
        inner = clamp(curve.frontier.position_of(np.log(pieces.limits.min_order) - log_stock), low, high)
        return np.where(number == 0, low, np.where(number == _PIECES, high, inner))

    found = _solution_at(pieces, curve, _peak(curve, edge(piece), edge(piece + 1), start[copies]))
    best = np.nan_to_num(found.objective, nan=-np.inf).reshape(_PIECES, count).argmax(axis=0)
    return found.take(best * count + np.arange(count))
