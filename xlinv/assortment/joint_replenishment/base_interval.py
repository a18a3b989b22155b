"""The base interval B of each supplier in the joint replenishment problem, for given multiples k.

    maximise Σᵢ valueᵢ(Tᵢ = kᵢ·B) - fee/B   subject to   the cost of the items with kᵢ = 1 ≥ the minimum delivery

It is solved by Newton's method on log B and the multiplier of the minimum, with each item's price and advertising
following. Reference: Silver (1976), "A simple method of determining order quantities in joint replenishments under
deterministic demand", Management Science 22(12).
"""

from __future__ import annotations

import numpy as np

from xlinv.assortment.inputs import SHARED_LIMITS
from xlinv.assortment.lagrangian.subproblem import (
    LagrangianSubproblem,
    Response,
    best_response,
    cycle_corners,
    cycle_range,
)
from xlinv.assortment.problem import JointProblem, Suppliers, copied, put
from xlinv.assortment.single_item import clamp, find_crossing
from xlinv.model.arrays import Floats, Index, Mask, take
from xlinv.model.breaks import unit_cost_of_order
from xlinv.model.costs import cost_table
from xlinv.model.decay import stock_to_last
from xlinv.model.grouping import least_by, most_by, numbered, sum_by
from xlinv.model.limits import exceeds, snap
from xlinv.model.problem import TOUCHING, Decisions, Model

_ABOVE_THE_MINIMUM = 1 + TOUCHING / 10
"""A delivery aims at this multiple of its minimum, so that rounding does not leave it short."""
_USUAL_DISCOUNT = 0.2
"""The scale of the minimum's multiplier, as a share of the purchase cost. Steps are measured against it."""
_LARGEST_DISCOUNT = 1e4
"""A multiplier at which the items buy all that their limits allow. A delivery that is still short is infeasible."""
_DIFFERENCE_STEP = 1e-6
"""The step of a finite difference in log B or the multiplier, and the Newton step that counts as none."""
_BESIDE = 4 * TOUCHING
"""The distance in log B from a corner at which one of its sides is evaluated."""
_MOST_STEPS = 20
"""Newton steps after which a bracketed search makes up what a delivery lacks."""


def solve_with_deliveries(
    subproblem: LagrangianSubproblem, suppliers: Suppliers, start: Decisions, global_search: bool
) -> tuple[Response, Floats]:
    """The best plans, with those of each supplier on its best interval; and the rebate that each is planned with.

    The rebate is the shadow price of the minimum delivery. The items of a supplier that can't reach it have no plan.
    """
    rows = (suppliers.number >= 0).nonzero()[0]
    cycle, rebate = np.full(subproblem.problem.size, np.nan), np.zeros(subproblem.problem.size)
    if not rows.size:
        return best_response(subproblem, start, global_search), rebate

    intervals = _IntervalSearch(take(subproblem, rows), take(suppliers, rows), start.take(rows))
    cycle[rows], rebate[rows], possible = intervals.best(global_search)
    start = copied(start)
    put(start, rows, intervals.plan)
    response = best_response(subproblem.at_cycle(cycle, rebate), start, global_search & (suppliers.number < 0))
    short = delivery_values(subproblem.problem.model, suppliers, response.plan)[suppliers.number] < suppliers.minimum
    response.value[rows[~possible | short[rows]]] = -np.inf
    return response, rebate


def delivery_values(model: Model, suppliers: Suppliers, plan: Decisions) -> Floats:
    """What each supplier's smallest delivery costs, but for rounding: it has the items that are on every one."""
    table = cost_table(model, plan)
    value = table["unit_cost"] * table["order_quantity"] * (1 + TOUCHING)
    return sum_by(suppliers.number, np.where(suppliers.multiple == 1, value, 0))


def largest_deliveries(assortment: JointProblem) -> Floats:
    """For each item, the most that every one of its supplier's deliveries could cost."""
    (model, limits), number = assortment.problem, assortment.suppliers.number
    longest = least_by(
        number, cycle_range(LagrangianSubproblem.of(assortment, np.zeros(len(SHARED_LIMITS)), 0 * limits.min_price))[1]
    )[number]
    lasting = stock_to_last(longest, model.deterioration_rate)
    most = model.demand(limits.min_price, np.minimum(limits.max_advertising, limits.max_price))
    order = np.minimum(most * lasting, limits.max_order)
    unit_cost = unit_cost_of_order(
        order, model.cost_scale * (order / lasting) ** -model.cost_elasticity, model.price_breaks
    )
    on_every = ~exceeds(limits.min_cycle, longest) & ~exceeds(limits.min_order, order)
    return sum_by(number, np.where(on_every, unit_cost * order, 0))[number]


class _IntervalSearch:
    """Some suppliers and their items. Each evaluation starts from the plans at which the last one ended.

    A delivery that is too small grows by waiting longer, or by selling more. The second is planned with a *discount*
    on the goods of every delivery, which is the shadow price of the minimum.
    """

    def __init__(self, subproblem: LagrangianSubproblem, suppliers: Suppliers, start: Decisions) -> None:
        self.subproblem, self.plan = subproblem, copied(start)
        self.number, self.multiple = numbered(suppliers.number), suppliers.multiple
        self.fee, self.minimum = (most_by(self.number, terms)[:-1] for terms in (suppliers.fee, suppliers.minimum))

    def best(self, global_search: bool) -> tuple[Floats, Floats, Mask]:
        """Each item's cycle and rebate, and whether any interval keeps the limits of all its supplier's items."""
        number, multiple, limits = self.number, self.multiple, self.subproblem.problem.limits
        shortest, longest = cycle_range(self.subproblem)
        shortest, longest = most_by(number, shortest / multiple)[:-1], least_by(number, longest / multiple)[:-1]
        possible = shortest <= longest * (1 + TOUCHING)
        low, high = np.log(np.minimum(shortest, longest)), np.log(longest)
        log_interval = clamp(np.log(least_by(number, self.plan.cycle / multiple)[:-1]), low, high)
        log_interval, discount = self._by_newton(possible.nonzero()[0], log_interval, low, high, global_search)
        some = (possible & (self.minimum > 0) & (discount < _LARGEST_DISCOUNT)).nonzero()[0]
        if some.size:
            log_interval[some], discount[some] = self._topped_up(some, log_interval[some], discount[some], high[some])
        interval = snap(np.exp(log_interval), shortest, longest, 1e-14)
        cycle = snap(interval[number] * multiple, limits.min_cycle, limits.max_cycle, 1e-14)
        return cycle, (discount / interval)[number] * (multiple == 1), possible[number]

    def _by_newton(
        self, some: Index, log_interval: Floats, low: Floats, high: Floats, global_search: bool
    ) -> tuple[Floats, Floats]:
        """The best interval and discount. A supplier whose steps swing takes shorter ones, and stops at each corner."""
        corners, owner = np.log(cycle_corners(self.subproblem) / self.multiple).ravel(), np.tile(self.number, 2)
        discount, trust_radius, last = np.zeros(low.size), np.ones(low.size), np.zeros((2, low.size))
        has_crossed = np.zeros(low.size, dtype=np.bool_)
        for done in range(_MOST_STEPS):
            if not some.size:
                break
            ahead = corners - log_interval[owner]
            matters = np.isfinite(ahead) & ((trust_radius < 1)[owner] | (np.abs(ahead) < _DIFFERENCE_STEP))
            left = most_by(owner, np.where(matters & (ahead <= 0), corners, -np.inf))[some] + _BESIDE
            right = least_by(owner, np.where(matters & (ahead > 0), corners, np.inf))[some] - _BESIDE
            at, ends = (log_interval[some], discount[some]), (np.fmax(low[some], left), np.fmin(high[some], right))
            step, wanted = self._newton_step(some, *at, ends[0], np.maximum(*ends), global_search and not done)

            # At a corner, look at its other side once. If the way from there leads back, the corner is best.
            onward = (wanted > 0) & (right < high[some] - 2 * _BESIDE) & (right - at[0] < _BESIDE / 2)
            back = (wanted < 0) & (left > low[some] + 2 * _BESIDE) & (at[0] - left < _BESIDE / 2)
            crosses = (onward | back) & ~has_crossed[some]
            has_crossed[some] = onward | back
            size = np.maximum(np.abs(step[0]), np.abs(step[1]) / (at[1] + _USUAL_DISCOUNT))
            swings = (step * last[:, some]).sum(axis=0) < 0
            trust_radius[some] = np.where(swings, trust_radius[some] / 2, trust_radius[some])
            last[:, some] = step = step * np.minimum(1, trust_radius[some] / (size + 1e-300))
            across = np.where(onward, right + 2 * _BESIDE, left - 2 * _BESIDE)
            log_interval[some], discount[some] = np.where(crosses, across, at[0] + step[0]), at[1] + step[1]
            some = some[((size > _DIFFERENCE_STEP) | crosses) & (discount[some] < _LARGEST_DISCOUNT)]
        return log_interval, discount

    def _newton_step(
        self, some: Index, log_interval: Floats, discount: Floats, low: Floats, high: Floats, global_search: bool
    ) -> tuple[Floats, Floats]:
        """Towards no gain from a longer interval, and either no discount or a delivery of just the minimum.

        With it comes the step that the interval would take if it had no bounds.
        """
        nudge = np.where(log_interval + _DIFFERENCE_STEP > high, -_DIFFERENCE_STEP, _DIFFERENCE_STEP)
        points = 3 if self.minimum[some].any() else 2
        gains, shortfalls, saved = self._evaluate(
            some,
            np.array([log_interval, log_interval + nudge, log_interval])[:points],
            np.array([discount, discount, discount + _DIFFERENCE_STEP])[:points],
            global_search,
        )
        gain, shortfall = gains[0], shortfalls[0]
        gain_by_wait = np.minimum((gains[1] - gain) / nudge, -(saved + np.abs(saved - gain)) / 10 - 1e-300)
        gain_by_discount = np.maximum(gains[-1] - gain, 0) / _DIFFERENCE_STEP * (points == 3)
        free = (gain_by_discount * discount - gain) / gain_by_wait
        wait = clamp(free, low - log_interval, high - log_interval)
        if points == 2:
            return np.array([wait, -discount]), free

        short_by_wait = np.minimum((shortfalls[1] - shortfall) / nudge, -1e-3)
        short_by_discount = np.minimum((shortfalls[2] - shortfall) / _DIFFERENCE_STEP, -1e-12)
        is_short = shortfall + short_by_wait * wait - short_by_discount * discount > 0
        determinant = gain_by_wait * short_by_discount - gain_by_discount * short_by_wait
        wanted = (gain_by_discount * shortfall - short_by_discount * gain) / determinant
        longer = clamp(wanted, low - log_interval, high - log_interval)
        cheaper = np.where(
            longer == wanted,
            (short_by_wait * gain - gain_by_wait * shortfall) / determinant,
            -(shortfall + short_by_wait * longer) / short_by_discount,
        )
        step = np.where(is_short, [longer, np.fmax(cheaper, -discount)], [wait, -discount])
        return step, np.where(is_short, wanted, free)

    def _topped_up(self, some: Index, log_interval: Floats, discount: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Mend what a delivery still lacks where Newton's method has not settled: by waiting, and else by selling."""

        def shortfall(rows: Index, log_interval: Floats, discount: Floats) -> Floats:
            return self._evaluate(some[rows], log_interval[None], discount[None])[1].ravel() / 2

        def is_short() -> Mask:
            return shortfall(np.arange(some.size), log_interval, discount) > TOUCHING / 5

        if (short := is_short()).any():
            longest = np.where(short, high, log_interval)
            log_interval = find_crossing(
                lambda rows, at: shortfall(rows, at, discount[rows]), log_interval, longest, log_interval, []
            )
            largest = np.where(is_short(), _LARGEST_DISCOUNT, discount)
            discount = find_crossing(
                lambda rows, at: shortfall(rows, log_interval[rows], at), discount, largest, discount, []
            )
        return log_interval, discount

    def _evaluate(
        self, some: Index, log_intervals: Floats, discounts: Floats, global_search: bool = False
    ) -> tuple[Floats, Floats, Floats]:
        """At each row of points: the gain per unit of log interval, and the log of the minimum over the delivery.

        Also the fees and ordering costs per year at the first.
        """
        places = np.full(self.fee.size, -1)
        places[some] = np.arange(some.size)
        members = (places[self.number] >= 0).nonzero()[0]
        rows, intervals = np.tile(members, len(log_intervals)), np.exp(log_intervals)
        place = (np.arange(len(intervals))[:, None] * some.size + places[self.number[members]]).ravel()
        multiple, subproblem = self.multiple[rows], take(self.subproblem, rows)
        rebate = (discounts / intervals).ravel()[place] * (multiple == 1)
        found = best_response(
            subproblem.at_cycle(intervals.ravel()[place] * multiple, rebate), self.plan.take(rows), global_search
        )
        put(self.plan, members, found.plan.take(np.arange(members.size)))

        def summed(values: Floats) -> Floats:
            return np.bincount(place, values).reshape(intervals.shape).astype(np.float64)

        fees, shortfall = self.fee[some] / intervals, np.zeros(intervals.shape)
        if self.minimum[some].any():
            table = cost_table(subproblem.problem.model, found.plan)
            value = summed(table["unit_cost"] * table["order_quantity"] * (multiple == 1))
            shortfall = np.log((self.minimum[some] * _ABOVE_THE_MINIMUM + 1e-200) / (value + 1e-100))
        saved = fees + summed(subproblem.problem.model.ordering_cost / found.cycle)
        return fees + summed(found.by_cycle), shortfall, saved[0]
