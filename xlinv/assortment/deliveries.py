"""How often each supplier comes, once it is settled which of its deliveries each item is on."""

from __future__ import annotations

import numpy as np

from xlinv.assortment.alone import clamp, find_crossing
from xlinv.assortment.goods import Goods, Suppliers, copied, least_by, most_by, numbered, put, sum_by
from xlinv.assortment.inputs import SHARED_LIMITS
from xlinv.assortment.response import Charged, Response, cycle_range, respond
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.breaks import unit_cost_of_order
from xlinv.model.costs import cost_table
from xlinv.model.decay import stock_to_last
from xlinv.model.limits import exceeds, snap
from xlinv.model.problem import TOUCHING, Decisions, Model

_ABOVE_THE_MINIMUM = 1 + TOUCHING / 10
# A rebate of e⁸ times the cost of the goods buys all that their limits allow.
_LARGEST_LOG_REBATE = 8.0


def deliver(charged: Charged, suppliers: Suppliers, start: Decisions, look_around: bool) -> tuple[Response, Floats]:
    """The best plans, with those of each supplier on its best interval; and the rebate that each is planned with.

    The rebate is the shadow price of the minimum delivery. The items of a supplier that can't reach it have no plan.
    """
    rows = (suppliers.number >= 0).nonzero()[0]
    cycle, rebate = np.full(charged.problem.size, np.nan), np.zeros(charged.problem.size)
    if not rows.size:
        return respond(charged, start, look_around), rebate

    rounds = _Rounds(charged.take(rows), suppliers.take(rows), start.take(rows))
    cycle[rows], rebate[rows], possible = rounds.best(look_around)
    start = copied(start)
    put(start, rows, rounds.plan)
    response = respond(charged.at_cycle(cycle, rebate), start, look_around & (suppliers.number < 0))
    short = delivery_values(charged.problem.model, suppliers, response.plan)[suppliers.number] < suppliers.minimum
    response.value[rows[~possible | short[rows]]] = -np.inf
    return response, rebate


def delivery_values(model: Model, suppliers: Suppliers, plan: Decisions) -> Floats:
    """What each supplier's smallest delivery costs, but for rounding: it has the items that are on every one."""
    table = cost_table(model, plan)
    value = table["unit_cost"] * table["order_quantity"] * (1 + TOUCHING)
    return sum_by(suppliers.number, np.where(suppliers.multiple == 1, value, 0))


def largest_deliveries(goods: Goods) -> Floats:
    """For each item, the most that every one of its supplier's deliveries could cost."""
    (model, limits), number = goods.problem, goods.suppliers.number
    longest = least_by(number, cycle_range(Charged.of(goods, np.zeros(len(SHARED_LIMITS)), 0 * limits.min_price))[1])[
        number
    ]
    lasting = stock_to_last(longest, model.deterioration_rate)
    most = model.demand(limits.min_price, np.minimum(limits.max_advertising, limits.max_price))
    order = np.minimum(most * lasting, limits.max_order)
    unit_cost = unit_cost_of_order(
        order, model.cost_scale * (order / lasting) ** -model.cost_elasticity, model.price_breaks
    )
    on_every = ~exceeds(limits.min_cycle, longest) & ~exceeds(limits.min_order, order)
    return sum_by(number, np.where(on_every, unit_cost * order, 0))[number]


class _Rounds:
    """Some suppliers and their items. Each search starts from the plans at which the last one ended."""

    def __init__(self, charged: Charged, suppliers: Suppliers, start: Decisions) -> None:
        self.charged, self.plan = charged, copied(start)
        self.number, self.multiple = numbered(suppliers.number), suppliers.multiple
        self.fee, self.minimum = (most_by(self.number, terms)[:-1] for terms in (suppliers.fee, suppliers.minimum))
        self.everyone = np.arange(self.fee.size)

    def best(self, look_around: bool) -> tuple[Floats, Floats, Mask]:
        """Each item's cycle and rebate, and whether any interval keeps the limits of all its supplier's items."""
        number, multiple, limits = self.number, self.multiple, self.charged.problem.limits
        shortest, longest = cycle_range(self.charged)
        shortest, longest = most_by(number, shortest / multiple)[:-1], least_by(number, longest / multiple)[:-1]
        low, high = np.log(np.minimum(shortest, longest)), np.log(longest)
        start = clamp(np.log(least_by(number, self.plan.cycle / multiple)[:-1]), low, high)
        rebate = np.zeros(low.size)
        if look_around:
            self._respond(self.everyone, start, rebate, look_around=True)

        found = find_crossing(lambda some, at: self._pull(some, at, rebate[some]), low, high, start, [])
        bound = (self.minimum > 0).nonzero()[0]
        short = bound[self._shortfall(bound, found[bound], rebate[bound]) > 0] if bound.size else bound
        if short.size:
            found[short], rebate[short] = self._reaching_the_minimum(short, found[short], high[short])

        cycle = snap(np.exp(found), shortest, longest, TOUCHING / 20)[number] * multiple
        possible = shortest <= longest * (1 + TOUCHING)
        return (
            snap(cycle, limits.min_cycle, limits.max_cycle, 1e-14),
            rebate[number] * (multiple == 1),
            possible[number],
        )

    def _reaching_the_minimum(self, short: Index, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """A delivery grows by waiting longer, or by selling more. The best mix lies short of waiting alone."""
        waited = find_crossing(lambda some, at: self._shortfall(short[some], at, 0 * at), low, high, low, [])

        def pull(some: Index, at: Floats) -> Floats:
            return self._pull(short[some], at, self._rebate(short[some], at))

        nearly = np.maximum(waited - 1e-7, low)
        found = find_crossing(pull, low, nearly, nearly, [])
        found = np.where(found > nearly - TOUCHING, waited, found)
        return found, self._rebate(short, found, slack=TOUCHING / 10)

    def _rebate(self, some: Index, log_interval: Floats, slack: float = 0) -> Floats:
        """The least rebate at which a delivery reaches the minimum."""
        none, per_delivery = np.zeros(some.size), np.exp(-log_interval)

        def shortfall(rows: Index, size: Floats) -> Floats:
            return self._shortfall(some[rows], log_interval[rows], np.expm1(size) * per_delivery[rows])

        needed = self._shortfall(some, log_interval, none) > slack
        size = find_crossing(shortfall, none, np.where(needed, _LARGEST_LOG_REBATE, 0), none, [])
        return np.expm1(size) * per_delivery

    def _pull(self, some: Index, log_interval: Floats, rebate: Floats) -> Floats:
        """Positive where a longer interval is better."""
        rows, place, response = self._respond(some, log_interval, rebate)
        fees = self.fee[some] * np.exp(-log_interval)
        saved = fees + sum_by(place, self.charged.problem.model.ordering_cost[rows] / response.cycle)[:-1]
        gain = fees + sum_by(place, response.by_cycle)[:-1]
        return gain / (2 * (saved + np.abs(saved - gain)) + 1e-300)

    def _shortfall(self, some: Index, log_interval: Floats, rebate: Floats) -> Floats:
        rows, place, response = self._respond(some, log_interval, rebate)
        table = cost_table(self.charged.problem.model.take(rows), response.plan)
        value = sum_by(place, table["unit_cost"] * table["order_quantity"] * (self.multiple[rows] == 1))[:-1]
        return np.log(self.minimum[some] * _ABOVE_THE_MINIMUM / (value + 1e-300)) / 2

    def _respond(
        self, some: Index, log_interval: Floats, rebate: Floats, look_around: bool = False
    ) -> tuple[Index, Index, Response]:
        """The items of some suppliers, the place of each one's supplier among these, and their best plans."""
        places = np.full(self.fee.size, -1)
        places[some] = np.arange(some.size)
        rows = (places[self.number] >= 0).nonzero()[0]
        place, multiple = places[self.number[rows]], self.multiple[rows]
        charged = self.charged if some.size == places.size else self.charged.take(rows)
        charged = charged.at_cycle(np.exp(log_interval)[place] * multiple, rebate[place] * (multiple == 1))
        response = respond(charged, self.plan.take(rows), look_around)
        put(self.plan, rows, response.plan)
        return rows, place, response
