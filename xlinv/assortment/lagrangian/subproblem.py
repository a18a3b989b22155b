"""The Lagrangian subproblem: each item's best response to the shadow prices of the shared limits.

The item maximises its own profit, less a charge for what it uses:

    (r·P - w·A)·D - O/T - C·D·g(T) - σ·Q - ν·P + μ·log P

The prices of revenue, stock and waste fold into r and g. The other terms have no place in the model of one item, and
an item that they turn to a loss still needs its best plan. So this is a search of its own, like that of `auto`: for a
given demand the best price, spend and cycle are known directly, and one sign tells whether to sell more.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlinv.assortment.problem import ADVERTISING, BASKET, REVENUE, SPACE, STOCK_VALUE, WASTE, JointProblem
from xlinv.assortment.single_item import clamp, find_crossing
from xlinv.model.arrays import BLOCK, Floats, Index, Mask, take
from xlinv.model.breaks import tiers
from xlinv.model.costs import Overhead
from xlinv.model.decay import decay_factors, stock_to_last, time_to_sell
from xlinv.model.grouping import best_by
from xlinv.model.limits import log_demands_with_margin, snap
from xlinv.model.problem import TOUCHING, Decisions, Problem

_LEAST_LOG_ADVERTISING = -160.0
"""log A that stands for no advertising, as its logarithm must be finite."""
_SLICES = 8
"""The slices of log D in which an item at a loss is searched for a second peak."""
_SLICED_LOG_DEMAND = 4.5
"""The least span of log D that they cover, up from the lowest demand: a factor of 90."""


class LagrangianSubproblem(NamedTuple):
    problem: Problem
    min_log_demand_ratio: Floats
    advertising_weight: Floats  # w
    space_charge: Floats  # σ
    basket_charge: Floats  # ν
    spillover: Floats  # μ: what its rivals gain from its price, per unit of log P

    @staticmethod
    def of(assortment: JointProblem, prices: Floats, spillover: Floats) -> LagrangianSubproblem:
        """`prices` has the six shadow prices, or a row of them for each item."""
        model, price = assortment.problem.model, prices.T
        model = model._replace(
            holding_rate=model.holding_rate + price[STOCK_VALUE] + price[WASTE] * model.deterioration_rate,
            net_share=model.net_share * (1 + price[REVENUE]),
        )
        return LagrangianSubproblem(
            Problem(model, assortment.problem.limits),
            assortment.min_log_demand_ratio,
            np.ones(assortment.size) + price[ADVERTISING],
            price[SPACE] * assortment.space_per_unit,
            price[BASKET] * assortment.basket_weight,
            spillover,
        )

    def at_cycle(self, cycle: Floats, rebate: Floats | float = 0) -> LagrangianSubproblem:
        """With the cycle fixed where one is given, and `rebate` paid each year on the value of an order."""
        model, limits = self.problem
        model = model._replace(interest_per_order=model.interest_per_order - rebate)
        low, high = (np.where(np.isnan(cycle), side, cycle) for side in (limits.min_cycle, limits.max_cycle))
        return self._replace(problem=Problem(model, limits._replace(min_cycle=low, max_cycle=high)))


class Response(NamedTuple):
    price: Floats
    advertising: Floats
    cycle: Floats
    value: Floats
    """Profit less the charges; -inf where the limits leave no plan."""
    by_demand: Floats
    """What the value gains per unit of log k."""
    by_cycle: Floats
    """What it gains per unit of log T, where the cycle is fixed."""

    @property
    def plan(self) -> Decisions:
        return Decisions(self.price, self.advertising, self.cycle)


def best_response(subproblem: LagrangianSubproblem, start: Decisions, global_search: Mask | bool = True) -> Response:
    """The best plans. Without `global_search`, an item with two peaks may stay on the one that `start` is near."""
    is_global = np.broadcast_to(global_search, subproblem.problem.size)
    if not subproblem.problem.model.price_breaks.size:
        return _in_blocks(subproblem, start, is_global)
    item, tiered = tiers(subproblem.problem)
    found = _in_blocks(take(subproblem, item)._replace(problem=tiered), start.take(item), is_global[item])
    return take(found, best_by(item, found.value))


def cycle_range(subproblem: LagrangianSubproblem) -> tuple[Floats, Floats]:
    """The cycles at which some allowed demand keeps the limits on the order."""
    model, limits = subproblem.problem
    least, most = np.exp(_log_demands(subproblem))
    theta = model.deterioration_rate
    return (
        np.fmax(limits.min_cycle, time_to_sell(limits.min_order / most, theta)),
        np.fmin(limits.max_cycle, time_to_sell(limits.max_order / least, theta)),
    )


def cycle_corners(subproblem: LagrangianSubproblem) -> Floats:
    """The fixed cycles past which a limit on the order pulls the price off a limit of its own. Two rows."""
    model, limits = subproblem.problem
    stock = np.array([limits.min_order, limits.max_order]) / np.exp(_log_demands(subproblem))
    return time_to_sell(stock, model.deterioration_rate)


def _in_blocks(subproblem: LagrangianSubproblem, start: Decisions, global_search: Mask) -> Response:
    count = subproblem.problem.size
    if count <= BLOCK:
        return _best_response(subproblem, start, global_search)
    blocks = np.array_split(np.arange(count), -(-count // BLOCK))
    parts = [_best_response(take(subproblem, rows), start.take(rows), global_search[rows]) for rows in blocks]
    return Response._make(np.hstack(parts))


def _log_advertising(problem: Problem) -> tuple[Floats, Floats]:
    """Its range. Advertising beyond the highest price can only lose money."""
    model, limits = problem
    low = np.maximum(np.log(limits.min_advertising), _LEAST_LOG_ADVERTISING)
    high = np.maximum(np.log(np.minimum(limits.max_advertising, limits.max_price)), low)
    return low, np.where(model.advertising_elasticity > 0, high, low)


def _log_demands(subproblem: LagrangianSubproblem) -> tuple[Floats, Floats]:
    """The range of log D that the limits on price, margin and advertising allow."""
    model, limits = subproblem.problem
    alpha, gamma, scale = model.price_elasticity, model.advertising_elasticity, model.log_demand_scale
    least_spend, most_spend = _log_advertising(subproblem.problem)
    low = scale + np.maximum(gamma * least_spend - alpha * np.log(limits.max_price), subproblem.min_log_demand_ratio)
    high = scale + gamma * most_spend - alpha * np.log(limits.min_price)
    if not limits.min_markup.any():
        return low, high
    with_margin = log_demands_with_margin(subproblem.problem, np.log(limits.max_price), most_spend)
    return np.maximum(low, with_margin[0]), np.minimum(high, with_margin[1])


class _Point(NamedTuple):
    price: Floats
    advertising: Floats
    cycle: Floats
    value: Floats
    slope: Floats
    """d(value)/d(log D), as the decisions follow."""
    turnover: Floats
    by_demand: Floats
    by_cycle: Floats


class _Curve(NamedTuple):
    """The value as a function of log D. Bounds on price and advertising are logarithms."""

    scale: Floats
    alpha: Floats
    gamma: Floats
    cost_scale: Floats
    beta: Floats
    ordering_cost: Floats
    revenue_weight: Floats
    advertising_weight: Floats
    space_charge: Floats
    basket_charge: Floats
    spillover: Floats
    min_price: Floats
    max_price: Floats
    margin_floor: Floats
    min_advertising: Floats
    max_advertising: Floats
    min_cycle: Floats
    max_cycle: Floats
    min_order: Floats
    max_order: Floats
    base: Floats
    stocking: Floats
    interest: Floats
    theta: Floats

    def take(self, rows: Index) -> _Curve:
        return _Curve._make(column[rows] for column in self)

    def selling(self, log_demand: Floats, demand: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The best log P and log A for a demand, and how each moves with log D."""
        alpha, gamma, shortfall = self.alpha, self.gamma, self.scale - log_demand
        floor = np.maximum(self.min_price, self.margin_floor - self.beta * log_demand)
        if not gamma.any():
            log_price = clamp(shortfall / alpha, self.min_price, self.max_price)
            return log_price, self.min_advertising, -1 / alpha, gamma

        # A = γP/α, but for the charges. The spillover is a small part of them, so a few passes settle it.
        share, kept = gamma / (alpha * self.advertising_weight), self.revenue_weight - self.basket_charge / demand
        weight = kept
        for _ in range(4 if self.spillover.any() else 1):
            wanted = (alpha * np.log(share * weight) + shortfall) / np.maximum(alpha - gamma, 0)
            spend = clamp(np.where(gamma < alpha, wanted, weight * np.inf), self.min_advertising, self.max_advertising)
            free_price = (shortfall + gamma * spend) / alpha
            log_price = clamp(free_price, floor, self.max_price)
            weight = kept + self.spillover * np.exp(-log_price - log_demand)

        price_is_held = (log_price != free_price) & (gamma > 0)
        by_margin = -self.beta * ((log_price == floor) & (floor > self.min_price))
        return (
            log_price,
            np.where(price_is_held, spend + alpha * (log_price - free_price) / gamma, spend),
            np.where(price_is_held, by_margin, -1 / alpha),
            np.where(price_is_held, (1 + alpha * by_margin) / gamma, 0),
        )

    def cycle(self, overhead: Overhead, demand: Floats, purchases: Floats) -> tuple[Floats, Mask | None]:
        """The cheapest allowed cycle, and whether a limit on the order is what sets it."""
        if (self.min_cycle >= self.max_cycle).all():
            return self.max_cycle, None
        free = overhead.best_cycle(self.ordering_cost, purchases)
        if not (self.min_order.any() or np.isfinite(self.max_order).any()):
            return clamp(free, self.min_cycle, self.max_cycle), None
        ordered = clamp(free, *(time_to_sell(order / demand, self.theta) for order in (self.min_order, self.max_order)))
        cycle = clamp(ordered, self.min_cycle, self.max_cycle)
        return cycle, (ordered != free) & (cycle == ordered) & (self.min_cycle < self.max_cycle)

    def at(self, log_demand: Floats) -> _Point:
        demand = np.exp(log_demand)
        log_price, log_advertising, price_moves, spend_moves = self.selling(log_demand, demand)
        price, advertising = np.exp(log_price), np.exp(log_advertising)
        revenue, spend = self.revenue_weight * price * demand, self.advertising_weight * advertising * demand
        by_price = revenue - self.basket_charge * price + self.spillover

        purchases = self.cost_scale * np.exp((1 - self.beta) * log_demand)
        room = self.space_charge * demand
        overhead = Overhead(self.base, self.stocking, self.interest + room / purchases, self.theta)
        cycle, order_binds = self.cycle(overhead, demand, purchases)
        g, g_slope, _ = overhead.at(cycle)
        ordering, supply = self.ordering_cost / cycle, purchases * g
        by_cycle = ordering - purchases * cycle * g_slope

        by_demand = revenue - spend - (1 - self.beta) * supply
        if self.beta.any():
            by_demand -= self.beta * room * stock_to_last(cycle, self.theta)
        if order_binds is not None:
            # With the order on a limit, more demand also shortens the cycle.
            x = self.theta * cycle + 1e-300
            by_demand += np.where(order_binds, np.expm1(-x) / x * by_cycle, 0)
        value = revenue - spend - ordering - supply - self.basket_charge * price + self.spillover * log_price
        slope = by_demand + by_price * price_moves - spend * spend_moves
        return _Point(price, advertising, cycle, value, slope, revenue + np.abs(supply), by_demand, by_cycle)

    def scaled_slope(self, log_demand: Floats) -> Floats:
        """Positive where it is better to sell more. It is scaled to fall by about 1/2 for each unit of log D."""
        point = self.at(log_demand)
        return np.arcsinh(point.slope * (1 + self.alpha) / point.turnover)

    def corners(self) -> list[Floats]:
        """The demands at which one limit takes over from another, so that the slope may jump."""
        found = []
        if self.gamma.any():
            found.append(self.scale + self.gamma * self.min_advertising - self.alpha * self.min_price)
            found.append(self.scale + self.gamma * self.max_advertising - self.alpha * self.max_price)
        for order, cycle in ((self.min_order, self.min_cycle), (self.max_order, self.max_cycle)):
            if ((order > 0) & (order < np.inf)).any():
                found.append(np.log(order / stock_to_last(cycle, self.theta)))
        return found

    def peak(self, low: Floats, high: Floats, start: Floats) -> Floats:
        def scaled_slope(rows: Index, log_demand: Floats) -> Floats:
            return (self if rows.size == low.size else self.take(rows)).scaled_slope(log_demand)

        return find_crossing(scaled_slope, low, high, start, self.corners())


def _curve_of(subproblem: LagrangianSubproblem, start: Decisions) -> _Curve:
    model, limits = subproblem.problem
    scale, alpha = model.log_demand_scale, model.price_elasticity
    min_price, max_price = np.log(limits.min_price), np.log(limits.max_price)
    margin_floor = np.log(limits.min_markup * model.cost_scale)
    if not alpha.all():
        # A price that demand ignores goes to one of its limits. Once it is fixed there, any elasticity will do.
        ignored, log_demand = alpha == 0, model.log_demand(start.price, start.advertising)
        gain = model.net_share * np.exp(log_demand) - subproblem.basket_charge + subproblem.spillover / limits.max_price
        lowest = clamp(margin_floor - model.cost_elasticity * log_demand, min_price, max_price)
        fixed = np.where(gain >= 0, max_price, lowest)
        min_price, max_price = np.where(ignored, fixed, min_price), np.where(ignored, fixed, max_price)
        scale, alpha = scale + ignored * fixed, alpha + ignored
    return _Curve(
        scale, alpha, model.advertising_elasticity, model.cost_scale, model.cost_elasticity, model.ordering_cost,
        model.net_share, subproblem.advertising_weight, subproblem.space_charge, subproblem.basket_charge,
        subproblem.spillover,
        min_price, max_price, margin_floor, *_log_advertising(subproblem.problem),
        limits.min_cycle, limits.max_cycle, limits.min_order, limits.max_order, *Overhead.of(model),
    )  # fmt: skip


def _best_response(subproblem: LagrangianSubproblem, start: Decisions, global_search: Mask) -> Response:
    model, limits = subproblem.problem
    curve, theta = _curve_of(subproblem, start), model.deterioration_rate
    least, most = _log_demands(subproblem)
    least_ordered = np.log(limits.min_order / stock_to_last(limits.max_cycle, theta))
    most_ordered = np.log(limits.max_order / stock_to_last(limits.min_cycle, theta))
    low, high = np.maximum(least, least_ordered), np.minimum(most, most_ordered)
    possible = low <= high + TOUCHING / 2
    for floor, cap in limits.ranges():
        possible &= floor <= cap * (1 + TOUCHING)
    low = np.minimum(low, high)

    from_start = model.log_demand(clamp(start.price, limits.min_price, limits.max_price), start.advertising)
    log_demand = curve.peak(low, high, clamp(from_start, low, high))
    point = curve.at(log_demand)
    # The logarithm of a positive value is concave, so only an item at a loss can have a second peak.
    rows = (global_search & possible & ~(point.value > 0) & (high - low > 1e-6)).nonzero()[0]
    if rows.size:
        log_demand[rows] = _highest_peak(curve.take(rows), low[rows], high[rows], log_demand[rows])
        point = curve.at(log_demand)

    # Where the order and the cycle are both fixed, they set the demand: a longer cycle then sells less.
    too_little, too_much = log_demand < least_ordered + TOUCHING, log_demand > most_ordered - TOUCHING
    by_order = ((too_little & (point.slope < 0)) | (too_much & (point.slope > 0))) & (most - least > TOUCHING)
    x = theta * point.cycle
    held_back = np.where(by_order, point.slope, 0)
    advertising = snap(point.advertising, limits.min_advertising, limits.max_advertising)
    return Response(
        snap(point.price, limits.min_price, limits.max_price),
        np.where(model.advertising_elasticity > 0, advertising, limits.min_advertising),
        snap(point.cycle, limits.min_cycle, limits.max_cycle, TOUCHING / 10),
        np.where(possible & np.isfinite(point.value), point.value, -np.inf),
        point.by_demand - held_back,
        point.by_cycle - held_back * np.exp(x) / decay_factors(x)[0],
    )


def _highest_peak(curve: _Curve, low: Floats, high: Floats, known: Floats) -> Floats:
    """Cut the range of demand into slices, each too thin to hold two peaks, and search those that hold one."""
    count = low.size
    top = np.minimum(high, np.maximum(low + _SLICED_LOG_DEMAND, known + 0.5))
    inner = np.linspace(low + 1e-9, top - 1e-9, _SLICES + 1)
    rising = curve.take(np.tile(np.arange(count), _SLICES + 1)).scaled_slope(inner.ravel()).reshape(inner.shape) > 0
    edges, always = np.vstack([low, inner, high]), np.ones(count, dtype=np.bool_)
    turns = np.vstack([always, rising]) & np.vstack([~rising, always])
    piece, item = (turns & ((known < edges[:-1]) | (known > edges[1:]))).nonzero()
    if not item.size:
        return known
    left, right = edges[piece, item], edges[piece + 1, item]
    found = np.concatenate([known, curve.take(item).peak(left, right, left)])
    item = np.concatenate([np.arange(count), item])
    return found[best_by(item, np.nan_to_num(curve.take(item).at(found).value, nan=-np.inf))]
