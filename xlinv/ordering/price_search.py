"""The allowed price and advertising with the highest simulated profit, by the response surface method.

    profit(P, A) = (s·P − A − C)·D(P, A) − M(P, A)

The first term, the riskless profit, is known exactly. M is what ordering, holding, waste and lost sales take from it.
It is simulated at a few prices, each under its own best policy and on common random numbers, and a parabola through
them stands for it in between. An item whose order is only a few units or packs gets a second look: more points for the
parabola or, where it lasts only a day and M has a kink at each whole unit, a direct comparison of nearby prices.
Advertising is then searched in the same way, at the chosen price.
References: Petruzzi and Dada (1999), Pricing and the newsvendor problem, Operations Research 47(2); Kleijnen (2015),
Design and Analysis of Simulation Experiments, chapter 6.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask, take
from xlinv.model.increments import Grid, ending_faults, price_grid
from xlinv.model.limits import exceeds, limits_of, touches
from xlinv.model.memo import memoized_by_item
from xlinv.model.outputs import DAYS_PER_YEAR, Status
from xlinv.model.problem import Problem
from xlinv.model.tax import least_markup
from xlinv.model.time_limit import paced
from xlinv.ordering.instance import InventoryInstance
from xlinv.ordering.instance_builder import Offer, OrderInputs
from xlinv.ordering.policy.evaluation import evaluate_rollout, evaluate_rule
from xlinv.ordering.policy.safety_stock_search import MANY_ITEMS, best_policy
from xlinv.ordering.verdicts import Verdicts
from xlinv.solvers.unbounded import by_theorem, without_a_price_cap

_ITEMS_AT_ONCE = 1000
"""Searched together, which bounds the memory."""
_LOWEST_MULTIPLE = 0.7
"""Of the monopoly price c·α/(α − 1): where the first range of prices starts."""
_HIGHEST_MULTIPLE = 6
"""And where it ends, far above, as waste can multiply the cost of a sale."""
_ADVERTISING_RANGE = (0.4, 1.3)
"""The first range of advertising, as multiples of the riskless best."""
_POINTS = 5
"""Of each range, evenly spaced in the logarithm."""
_SMOOTH_STEP = 0.15
"""The spacing of those points, in logarithms, from which a parabola is trusted."""
_MOST_ROUNDS = 12
"""Times that a range is moved or halved."""
_LOCALITY = 2
"""A point's weight in the fit is its share of the best profit, to this power, as M is a parabola only nearby."""
_FINE_POINTS = 401
"""At which the parabola is read."""
_MORE_POINTS = 13
"""Of the second look that a slow seller gets, as its trials are noisy and its M has kinks."""
_WIDE = 1.25
"""The factor either way that they span, for a parabola."""
_NEARBY = 1.12
"""And for a direct comparison."""
_HALVINGS = 2
"""Times that the best of those is then compared with the points half a step to either side."""
_SHORT_TRIAL = 7000
"""Days simulated at each point of a parabola."""
_LONG_TRIAL = 28_000
"""And at each that is compared directly."""
_FEW_STEPS = 12
"""Orders of at most so many units or packs give M kinks."""
_KINKS_MATTER = 0.1
"""The size of M, as a share of the profit, from which its kinks can be worth half a percent."""
_RULE_MISLEADS = (1.2, 4)
"""The same, from which the rule falls so unevenly short of INV_ORDER's orders that those are simulated instead; and up
to which, as the estimate of what they add fails for an item that barely pays."""


def best_offers(inputs: OrderInputs, chooses: Mask, verdicts: Verdicts, *, with_advertising: bool) -> Offer:
    """The best offer of each item that `chooses` one, and today's of the others."""
    figures, (price, advertising) = inputs.figures, map(np.copy, inputs.todays_offer)
    limits, grid = limits_of(figures), allowed_prices(inputs)
    if not with_advertising:
        limits = limits._replace(min_advertising=advertising.copy(), max_advertising=advertising.copy())
    limits = limits._replace(min_price=grid.at_or_above(limits.min_price), max_price=grid.at_or_below(limits.max_price))
    problem = Problem(inputs.model, limits)
    verdicts.refuse_all(ending_faults(figures).only(chooses))
    verdicts.refuse(
        chooses & exceeds(limits.min_price, limits.max_price),
        "no_allowed_price",
        "No price keeps all of the limits on it, the Min margin and the price endings. Loosen one of them.",
        Status.INFEASIBLE,
    )
    verdicts.refuse_all(without_a_price_cap(problem).only(chooses), Status.UNBOUNDED)
    verdicts.refuse_all(by_theorem(Problem(inputs.model, limits_of(figures)))[1].only(chooses), Status.UNBOUNDED)

    every = np.flatnonzero(chooses & verdicts.is_open)
    for rows in paced(np.array_split(every, every.size // _ITEMS_AT_ONCE + 1)) if every.size else ():
        part, is_brief = take(inputs, rows), every.size > MANY_ITEMS
        price[rows], advertising[rows] = _search(part.instance(), part, problem.take(rows), grid.take(rows), is_brief)
    text = "At no allowed price are the Min margin and Min fill rate met. Loosen one of them."
    verdicts.refuse(chooses & np.isnan(price), "no_feasible_price", text, Status.INFEASIBLE)

    is_limited = chooses & exceeds(limits.max_price, limits.min_price)
    for limit, which in ((limits.max_price, "highest"), (limits.min_price, "lowest")):
        text = f"The price is the {which} that its limits allow."
        verdicts.messages.note(is_limited & touches(price, limit), "price_on_limit", text)
        is_limited &= ~touches(price, limit)
    return Offer(price, advertising)


def allowed_prices(inputs: OrderInputs) -> Grid:
    """Without endings or steps, prices have three or four digits."""
    grid, today = price_grid(inputs.figures), inputs.figures["current_price"]
    limits = limits_of(inputs.figures)
    fine = np.minimum(10 ** (np.floor(np.log10(today)) - 2), 0.01)
    has_room = limits.max_price - limits.min_price > 2 * fine
    return Grid(grid.offsets, np.where(grid.applies | ~has_room, grid.step, fine))


@memoized_by_item
def _search(today: InventoryInstance, inputs: OrderInputs, problem: Problem, grid: Grid, is_brief: bool) -> Offer:
    model, limits = problem
    alpha, gamma = model.price_elasticity, model.advertising_elasticity
    marginal_cost, is_daily = today.lowest_cost * (1 - model.cost_elasticity), today.life == 1

    def riskless_advertising(item: Index, price: Floats) -> Offer:
        """A = γ·(s·P − c)/(1 + γ), which is kept above 0 where the price does not cover the cost."""
        net = model.net_share[item] * price
        best = gamma[item] / (1 + gamma[item]) * np.maximum(net - marginal_cost[item], net / 100)
        return Offer(price, np.clip(best, limits.min_advertising[item], limits.max_advertising[item]))

    # Waste and ordering add to the cost of a sale, so the best price lies above that of the unit cost alone.
    cost = (marginal_cost + limits.min_advertising) / model.net_share
    monopoly_price = np.where(alpha > 1, cost * alpha / (alpha - 1), np.inf)
    start = np.minimum(_LOWEST_MULTIPLE * monopoly_price, limits.max_price / 2)
    end = np.maximum(_HIGHEST_MULTIPLE * monopoly_price, 2 * limits.min_price)
    line = _Line(inputs, riskless_advertising, grid, limits.min_price, limits.max_price, is_daily, is_brief)
    each = np.arange(alpha.size)
    price, advertising = riskless_advertising(each, line.best(each, start, end, may_have_kinks=True))

    low, high = limits.min_advertising, limits.max_advertising
    rows = np.flatnonzero((gamma > 0) & (high > low) & (price > 0))
    line = _Line(
        inputs, lambda item, spend: Offer(price[item], spend), grid.only(gamma < 0), low, high, is_daily, is_brief
    )
    advertising[rows] = line.best(rows, *np.outer(_ADVERTISING_RANGE, advertising[rows]), may_have_kinks=False)
    return Offer(np.where(np.isnan(advertising), np.nan, price), advertising)


@dataclass
class _Line:
    """The search along one decision. Arrays of its values have a row for each point and a column for each item."""

    inputs: OrderInputs
    offer: Callable[[Index, Floats], Offer]
    grid: Grid
    low: Floats
    high: Floats
    is_daily: Mask
    """The items that last a day. Nothing evens out their kinks, and their rule is all but the best policy."""
    is_brief: bool
    _known: dict[tuple[int, int, float], tuple[float, float]] = field(default_factory=dict)

    def best(self, rows: Index, start: Floats, end: Floats, *, may_have_kinks: bool) -> Floats:
        """The best value of each of the items at `rows`, from a first range. NaN where none is feasible."""
        start, end = (np.clip(edge, self.low[rows], self.high[rows]) for edge in (start, end))
        best, is_open = self._allowed(rows, start), np.flatnonzero(exceeds(self.high[rows], self.low[rows]))
        if not is_open.size:
            return best
        rows = rows[is_open]
        points = self._bracket(rows, np.log(start[is_open]), np.log(end[is_open]))
        profit, steps = self._tried(rows, points, _SHORT_TRIAL)
        found = self._by_parabola(rows, points, profit)
        mismatch = _at_best(self._riskless(rows, points) / profit - 1, profit)
        is_rough = may_have_kinks & (_at_best(steps, profit) <= _FEW_STEPS) & (mismatch > _KINKS_MATTER)
        is_rough |= (profit <= 0).any(axis=0) & (profit != 0).any(axis=0)
        is_direct = self.is_daily[rows] | np.isinf(profit).any(axis=0) | (mismatch >= _RULE_MISLEADS[1])
        if (some := np.flatnonzero(is_rough & is_direct)).size:
            found[some] = self._by_comparison(rows[some], found[some])
        misleads = mismatch > _RULE_MISLEADS[0]
        for by_rollout in (False, True):
            if (some := np.flatnonzero(is_rough & ~is_direct & (misleads == by_rollout))).size:
                # Points beyond a limit are no answer, but they tell the slope on it.
                points = np.geomspace(found[some] / _WIDE, found[some] * _WIDE, _MORE_POINTS)
                profit = self._tried(rows[some], points, _LONG_TRIAL if by_rollout else _SHORT_TRIAL, by_rollout)[0]
                found[some] = self._by_parabola(rows[some], points, profit)
        best[is_open] = found
        return best

    def _bracket(self, rows: Index, start: Floats, end: Floats) -> Floats:
        """Points close enough for a parabola, with the best one inside them or on a limit. Ranges are in logarithms."""
        low, high = np.log(self.low[rows]), np.log(self.high[rows])
        for number in range(_MOST_ROUNDS):
            spaced, step = np.linspace(start, end, _POINTS), (end - start) / (_POINTS - 1)
            points = self._allowed(rows, np.exp(spaced))
            profit = self._tried(rows, points, _SHORT_TRIAL)[0]
            centre, pays = _at_best(spaced, profit), (profit > 0).any(axis=0)
            if not number and (lost := np.flatnonzero(~pays)).size:
                spaced = np.linspace(start[lost], end[lost], _MORE_POINTS)
                more = self._tried(rows[lost], self._allowed(rows[lost], np.exp(spaced)), _SHORT_TRIAL)[0]
                centre[lost], step[lost] = _at_best(spaced, more), spaced[1] - spaced[0]
            at_edge = np.where(profit.argmax(axis=0) == 0, start > low, False)
            at_edge |= (profit.argmax(axis=0) == _POINTS - 1) & (end < high)
            at_edge &= pays & (points[0] < points[1]) & (points[-2] < points[-1])
            is_over = ~at_edge & (step <= _SMOOTH_STEP) & (pays | (number > 0))
            if is_over.all():
                break
            reach = np.where(at_edge, 2, 1) * step
            start = np.where(is_over, start, np.maximum(np.minimum(centre - reach, high - 2 * reach), low))
            end = np.where(is_over, end, np.minimum(start + 2 * reach, high))
        return points

    def _by_parabola(self, rows: Index, points: Floats, profit: Floats) -> Floats:
        """The best allowed value among the points that pay, if M is the parabola that fits it best in logarithms."""
        pays = profit > 0
        first, last = np.where(pays, points, np.inf).min(axis=0), np.where(pays, points, 0).max(axis=0)
        centre = _at_best(points, profit)
        fine = self._allowed(rows, np.geomspace(np.minimum(first, centre), np.maximum(last, centre), _FINE_POINTS))
        known, wanted = (np.log(x / centre).T[:, :, None] ** np.arange(3) for x in (points, fine))
        weight = np.where(pays, (profit / profit.max(axis=0)) ** _LOCALITY, 0).T[:, :, None]
        mismatch = np.where(pays, self._riskless(rows, points) - profit, 0).T[:, :, None]
        fitted = wanted @ (np.linalg.pinv(known * weight, rcond=1e-9) @ (mismatch * weight))
        return _at_best(fine, self._riskless(rows, fine) - fitted[:, :, 0].T)

    def _by_comparison(self, rows: Index, centre: Floats) -> Floats:
        """The best of some points near a value, and then of ever nearer ones. NaN where none is feasible."""
        changes = np.linspace(-1, 1, _MORE_POINTS) * np.log(_NEARBY)
        for _ in range(_HALVINGS + 1):
            points = self._allowed(rows, centre * np.exp(changes)[:, None])
            profit = self._tried(rows, points, _LONG_TRIAL)[0]
            centre, changes = _at_best(points, profit), (changes[1] - changes[0]) / 2 * np.array([-1, 0, 1])
        return np.where(profit.max(axis=0) > -np.inf, centre, np.nan)

    def _allowed(self, rows: Index, values: Floats) -> Floats:
        return np.clip(self.grid.take(rows).nearest(values), self.low[rows], self.high[rows])

    def _riskless(self, rows: Index, points: Floats) -> Floats:
        """A day's, at the unit cost before any price break."""
        model, (price, advertising) = self.inputs.model.take(rows), self.offer(rows, points)
        demand = model.demand(price, advertising)
        margin = model.net_share * price - advertising - model.cost_scale * demand**-model.cost_elasticity
        today = model.demand(*take(self.inputs.todays_offer, rows))
        riskless: Floats = margin * demand / today * self.inputs.todays_level[rows]
        return riskless

    def _tried(self, rows: Index, points: Floats, days: int, by_rollout: bool = False) -> Floats:
        """At each point, a day's profit and the units or packs in an order. No point is simulated twice."""
        keys = [(days, item, value) for row in points.tolist() for item, value in zip(rows.tolist(), row, strict=True)]
        if new := sorted(set(keys) - set(self._known)):
            _, item, value = map(np.array, zip(*new, strict=True))
            found = _trial(take(self.inputs, item), self.offer(item, value), days, by_rollout, self.is_brief)
            self._known.update(zip(new, zip(*found, strict=True), strict=True))
        known: Floats = np.array([self._known[key] for key in keys]).T.reshape(2, *points.shape)
        return known


def _at_best(values: Floats, profit: Floats) -> Floats:
    best: Floats = np.take_along_axis(values, profit.argmax(axis=0)[None], axis=0)[0]
    return best


def _trial(inputs: OrderInputs, offer: Offer, days: int, by_rollout: bool, is_brief: bool) -> tuple[Floats, Floats]:
    """A day's profit, which is -∞ where the margin or the fill rate is not met; and the steps in an order."""
    instance = inputs.instance(offer).ordinary()
    policy = best_policy(instance)._replace(is_brief=is_brief)
    day, _ = (evaluate_rollout if by_rollout else evaluate_rule)(instance, policy, days, 0)
    paid = np.where(day.bought > 0, day.spend / day.bought, instance.unit_cost[:, None])[:, 0]
    too_thin = ~inputs.figures.held & (least_markup(inputs.figures) * paid > offer.price * (1 + 1e-6))
    falls_short = policy.long_run.fill_rate[:, 0] < instance.min_fill_rate
    profit = (day.profit(instance) - inputs.capital_cost(day) / DAYS_PER_YEAR)[:, 0]
    return np.where(too_thin | falls_short, -np.inf, profit), (day.bought / day.orders)[:, 0] / instance.order_step
