"""Items on the shelf model that share limits or rivals, planned by space mapping and Lagrangian relaxation.

The joint search needs a smooth, cheap model. So the items' `stand_ins` are planned together with the steady items, and
their offers are simulated, in rounds, until the shelf keeps every limit. Every figure that is given is the shelf's.

- Advertising, the basket and revenue follow from the offers. Such a limit is corrected by how far the stand-ins
  misjudged its total: next limit = limit × (the stand-ins' total ÷ the shelf's total).
- Space, stock and waste follow from the orders. Such a limit gets a shadow price, found by bisection, which the
  stand-ins pay and which steers the orders as a further holding rate or disposal cost.

Reference: Bandler and others (2004), Space mapping: the state of the art, IEEE Transactions on Microwave Theory and
Techniques 52(1).
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlinv.assortment.couplings import couplings_of
from xlinv.assortment.inputs import SHARED_LIMITS
from xlinv.assortment.lagrangian.iterate import ROUNDING_ERROR
from xlinv.assortment.optimize import Together, plan_together
from xlinv.assortment.problem import BASKET, REVENUE, SPACE, STOCK_VALUE, WASTE
from xlinv.assortment.problem_builder import Today
from xlinv.assortment.report import items as steady_items
from xlinv.assortment.report import totals as steady_totals
from xlinv.assortment.report.infeasibility import Conflict
from xlinv.assortment.report.joint_plan import JointPlan
from xlinv.assortment.report.joint_plan import joint_plan as steady_joint_plan
from xlinv.assortment.report.totals import Row, Sums, amount, sums_of
from xlinv.model.arrays import Floats, Index, Mask, Table
from xlinv.model.grouping import group_total
from xlinv.model.items import Items
from xlinv.model.messages import Messages, Severity
from xlinv.model.outputs import DAYS_PER_YEAR, Status
from xlinv.ordering.instance_builder import Offer
from xlinv.planning import optimize as steady
from xlinv.planning.plans import Plans
from xlinv.shelf_model.choice import asks_for_the_shelf, choice_of
from xlinv.shelf_model.cost_table import CostTable
from xlinv.shelf_model.shelves import Case, Comparison, Shelves
from xlinv.shelf_model.stand_ins import with_stand_ins

_MOST_ROUNDS = 12
"""After so many, the best plan that keeps the limits is taken."""
_INSIDE = 0.001
"""The share by which a correction aims inside a limit, as the simulated totals move in small jumps."""
_NEAR_ENOUGH = 0.01
"""A limit that has a price is used up if no more than this share of it is left."""
_FIRST_CHARGE = 0.01
"""The first shadow price makes its total cost this share of the revenue."""
_WIDENING = 4
"""The factor by which a shadow price moves until it is bracketed."""
_NARROW = 1.2
"""A bracket of this ratio is closed, as the simulated totals are not smooth enough for more."""
_MOST_CHARGED = 0.8
"""The share of an item's profit that the shadow prices may take, so that it stays worth ordering."""
_IS_BASKET = np.arange(len(SHARED_LIMITS)) == BASKET
_IS_CHARGED = np.isin(np.arange(len(SHARED_LIMITS)), (SPACE, STOCK_VALUE, WASTE))
_SIGN = np.where(np.arange(len(SHARED_LIMITS)) == REVENUE, -1, 1)
_REFUSALS = (Status.INVALID, Status.INFEASIBLE, Status.UNBOUNDED)
"""A stand-in has these statuses only for its couplings, so they are its item's too."""
_OF_THE_COUPLINGS = ("crowded_out", "displaces_profit", "category_missing", "cross_elasticity_unused")
"""The codes of the other messages about a stand-in that hold for its item."""


@np.errstate(all="ignore")
def joint_plan(items: Items) -> JointPlan:
    """As the steady model's, for items of which some may be on the shelf."""
    if not asks_for_the_shelf(items):
        return steady_joint_plan(items)
    # An item's supplier sets its cycle, and the supplier's items must be on one model.
    couplings = couplings_of(items)
    choice = choice_of(items, steady.best_plans)
    is_valid = choice.is_valid & ~couplings.faults.mask(items.count)
    on_shelf = choice.on_shelf | (group_total(couplings.supplier, choice.on_shelf & is_valid) > 0)
    if not (on_shelf & is_valid).any():
        return steady_joint_plan(choice.items)
    # A term may stand only on a row that is not simulated.
    terms = {"delivery_fee": couplings.fee, "min_delivery_value": couplings.minimum}
    known = {name: np.where(term > 0, term, np.nan) for name, term in terms.items()}
    shelves = choice._replace(items=choice.items.with_values(**known), is_valid=is_valid, on_shelf=on_shelf).shelves()
    mapping = _Mapping(choice.items, *shelves)
    return JointPlan(mapping.plans, mapping.totals)


class _Round(NamedTuple):
    together: Together
    joint: Plans
    """The plans of the steady items and the stand-ins."""
    shelf: Comparison
    charges: Floats
    """The shadow prices of the limits that are `_IS_CHARGED`."""
    sums: Sums
    """With the shelf's figures for its items."""
    ratio: Floats
    """By limit: the total with the stand-ins, over that with the shelf."""


class _Mapping:
    def __init__(self, items: Items, rows: Index, shelves: Shelves) -> None:
        self.items, self.rows, self.shelves = items, rows, shelves
        self.limits, self.alone = couplings_of(items).limits, shelves.best()
        self.caps = np.where(np.isnan(self.limits), np.inf, self.limits * _SIGN + _IS_BASKET)
        """The limits in the terms of a table of usage."""
        self.alone_plans = shelves.plans(self.alone)
        free = self._together(np.full(self.caps.size, np.inf), np.zeros(self.caps.size), self.alone)
        self.free = self.found = self._simulated(free, np.zeros(self.caps.size), None)
        if (self._excess(self.free) > 0).any():
            self.found = self._within_limits()

    def _within_limits(self) -> _Round:
        kept: list[_Round] = []
        last, least, is_joint = self.free, self.free.sums.usage.sum(axis=0), False
        first = _FIRST_CHARGE * -least[REVENUE] / least
        too_low, enough = np.zeros(least.size), np.full(least.size, np.inf)
        for number in range(_MOST_ROUNDS):
            excess, charges = self._excess(last), last.charges
            is_over = excess > 0
            too_low, enough = np.where(is_over, charges, too_low), np.where(is_over, enough, charges)
            is_closed = enough <= _NARROW * too_low
            is_settled = ~is_over & ((excess > -_NEAR_ENOUGH) | (_shadow_prices(last) == 0) | (_IS_CHARGED & is_closed))
            if is_settled.all():
                break
            # The other limits move a bracket, so one that has closed on the wrong side opens again.
            enough[is_over & (is_closed | (enough == 0))] = np.inf
            between = np.where(too_low > 0, np.sqrt(too_low * enough), enough / _WIDENING)
            higher = np.where(too_low > 0, too_low * (_NARROW if kept else _WIDENING), first)
            charges = np.where(is_settled, charges, np.where(np.isinf(enough), higher, between))
            charges = np.where(_IS_CHARGED, np.nan_to_num(charges), 0)
            inside = np.where(_IS_BASKET, 1, 1 - _INSIDE * _SIGN * (number + 1))
            caps = np.where(_IS_CHARGED, np.inf, self.caps * last.ratio * inside)
            together = self._together(caps, charges, last.shelf)
            # What the stand-ins can't keep, the shelf still may. So their nearest plan is simulated.
            out_of_reach = list(together.conflict.nearest) if together.conflict else []
            if together.conflict:
                caps[out_of_reach] = [usage + _INSIDE * abs(usage) for usage in together.conflict.nearest.values()]
                is_joint, together = together.conflict.is_joint, self._together(caps, charges, last.shelf)
            if together.conflict:
                break
            last = self._simulated(together, charges, last)
            least = np.fmin(least, last.sums.usage.sum(axis=0))
            if (self._excess(last) <= 0).all():
                kept.append(last)
            elif (self._excess(last)[out_of_reach] > 0).any():
                break
        if kept:
            return max(kept, key=lambda found: found.sums.profit.sum())
        # With room for the simulation's jumps, so that the value that is named can be kept.
        nearest = least + np.abs(least) * np.where(_IS_BASKET, _INSIDE, _NEAR_ENOUGH)
        blamed = {at: nearest[at] for at in np.flatnonzero(least > self.caps).tolist()}
        together = last.together._replace(joint=None, conflict=Conflict(blamed, is_joint or not blamed))
        solution = together.alone.solution
        solution.status[last.sums.planned] = Status.INFEASIBLE
        solution.messages = solution.messages.only(~last.sums.planned)
        return last._replace(together=together, joint=steady_items.plans_of(together))

    def _excess(self, found: _Round) -> Floats:
        """Over each limit, as a share of it. A basket that is not known counts as over, to get its fault."""
        over = (found.sums.usage.sum(axis=0) - self.caps) / np.maximum(np.abs(self.caps), ROUNDING_ERROR)
        return np.where(
            np.isinf(self.caps) | ~found.sums.planned.any(), -1, np.nan_to_num(over, nan=1) - ROUNDING_ERROR
        )

    def _together(self, caps: Floats, charges: Floats, last: Comparison) -> Together:
        """The joint search within some caps. Its result has the limits as given, and the shelf's statuses."""
        waste_share, has_none = last.new.table["waste_share"], ~self.alone_plans.planned
        items = with_stand_ins(self.items, self.rows, self.shelves, self.alone.new, self.alone_plans, waste_share)
        limits = np.where(np.isinf(caps), np.nan, (caps - _IS_BASKET) * _SIGN)
        given = {each.name: np.full(items.count, at) for each, at in zip(SHARED_LIMITS, limits, strict=True)}
        together = plan_together(items.with_values(**given), charges)
        together.alone.solution.status[self.rows[has_none]] = self.alone_plans.status[has_none]
        return together._replace(couplings=together.couplings._replace(limits=self.limits))

    def _simulated(self, together: Together, charges: Floats, last: _Round | None) -> _Round:
        rows, shelf, joint = self.rows, self.alone, steady_items.plans_of(together)
        moves = np.isin(rows, together.joint.rows if together.joint else ())
        if last is not None or moves.any():
            case = self._case(together, joint, moves)
            shelf = self.shelves.compared(case if last is None else self._charged(case, charges, last))
        by_stand_ins = sums_of(together)
        sums = self._sums(together, joint, shelf.new.table, by_stand_ins)
        ratio = by_stand_ins.usage.sum(axis=0) / sums.usage.sum(axis=0)
        return _Round(together, joint, shelf, charges, sums, np.where((ratio > 0) & (ratio < np.inf), ratio, 1))

    def _case(self, together: Together, joint: Plans, moves: Mask) -> Case:
        """The stand-ins' offers, with the demand that their rivals' prices bring."""
        rows, inputs, alone = self.rows, self.shelves.inputs, self.alone.new.table
        offer = Offer._make(np.where(moves, joint.numbers[name][rows], alone[name]) for name in Offer._fields)
        on_own_curve = together.alone.instance.problem.model.take(rows).demand(*offer)
        by_rivals = np.where(moves, joint.numbers["demand"][rows] / on_own_curve, 1)
        model = inputs.model._replace(log_demand_scale=inputs.model.log_demand_scale + np.log(by_rivals))
        stated = inputs.stated | {"daily_sd": inputs.stated["daily_sd"] * np.sqrt(by_rivals)}
        return Case(offer, replace(inputs, model=model, stated=stated))

    def _charged(self, case: Case, charges: Floats, last: _Round) -> Case:
        table, space = last.shelf.new.table, last.together.couplings.space_per_unit[self.rows]
        burden = np.nan_to_num(last.sums.usage[self.rows]) @ charges
        part = np.clip(np.nan_to_num(_MOST_CHARGED * table["profit"] / burden, nan=1), 0, 1)
        # The peak of an item's stock is about twice its average.
        rate = charges[STOCK_VALUE] + 2 * charges[SPACE] * space / table["unit_cost"]
        return case._replace(
            extra_holding_rate=part * rate / DAYS_PER_YEAR, extra_waste_cost=part * charges[WASTE] * table["unit_cost"]
        )

    def _sums(self, together: Together, joint: Plans, table: CostTable, by_stand_ins: Sums) -> Sums:
        planned, profit, usage = by_stand_ins.planned.copy(), by_stand_ins.profit.copy(), by_stand_ins.usage.copy()
        counts = self.alone_plans.planned & ~np.isin(joint.status[self.rows], _REFUSALS) & (table["demand"] > 0)
        # Stock is counted at noon. Its peak, just after a delivery, is half an order above that.
        stock, order = table["average_stock"] + table["demand"] / DAYS_PER_YEAR / 2, table["order_quantity"]
        space = together.couplings.space_per_unit[self.rows] * np.maximum(stock + order / 2, order)
        stock_value, waste = stock * table["unit_cost"], table["waste_units"] * table["unit_cost"]
        own = np.column_stack([space, stock_value, table["advertising_cost"], waste, table["price"], -table["revenue"]])
        planned[self.rows], profit[self.rows] = counts, np.where(counts, table["profit"], 0)
        usage[self.rows] = np.where(counts[:, None], own, 0)

        price, today = joint.numbers["price"].copy(), Today.of(together.alone.instance)
        price[self.rows] = table["price"]
        usage[:, BASKET] = np.where(planned, price * today.demand, 0) / today.takings[planned].sum()
        return Sums(planned, profit, usage)

    @np.errstate(all="ignore")
    def plans(self) -> Plans:
        found, rows = self.found, self.rows
        joint, said = found.joint, found.joint.messages.take(rows)
        for status in _REFUSALS:
            is_refused = self.alone_plans.planned & (joint.status[rows] == status)
            errors = Messages([entry for entry in said if entry.severity is Severity.ERROR])
            self.shelves.verdicts.refuse_all(errors.only(is_refused), status)
        shelf = self.shelves.plans(found.shelf)
        if found.shelf is not self.alone:
            shelf.messages = shelf.messages.without("price_on_limit")
        shelf.messages.extend(said.having(*_OF_THE_COUPLINGS).only(shelf.planned))
        steering, text = found.shelf.new.instance, "To keep the shared limits, give INV_ORDER "
        shelf.messages.note(
            shelf.planned & (steering.life > 1) & found.charges[[SPACE, STOCK_VALUE]].any(),
            "steered_by_holding_rate",
            text + "a Holding rate of {rate:,.0%} for it.",
            rate=steering.holding_rate * DAYS_PER_YEAR,
        )
        shelf.messages.note(
            shelf.planned & (found.charges[WASTE] > 0),
            "steered_by_disposal_cost",
            text + "a Disposal cost of {cost:,.3g} for it.",
            cost=steering.waste_cost + self.shelves.inputs.value("salvage_value"),
        )
        gain = shelf.numbers["profit_gain"]
        shelf.messages.note(
            (gain < 0) & (found.shelf is not self.alone) & ~shelf.messages.having("worse_than_today").mask(rows.size),
            "gives_way_to_others",
            "For the shared limits or its rivals, it earns {loss:,.2f} a year less than today.",
            loss=-gain,
        )
        [own_limits], shares_in = shelf.binding, (_shadow_prices(found) > 0) & (found.sums.usage[rows] != 0)
        shelf.binding = [lambda: steady_items.with_shared_limits(own_limits(), shares_in)]
        count = self.items.count
        return Plans.merged(count, [(np.arange(count), replace(joint, details="")), (rows, shelf)], self.items.names)

    @np.errstate(all="ignore")
    def totals(self) -> Table:
        found, together = self.found, self.found.together
        if together.conflict is not None or not found.sums.planned.any():
            return steady_totals.totals_of(together)
        profit, free = found.sums.profit.sum(), self.free.sums.profit.sum()
        more = f"{amount(abs(free - profit))} a year {'more' if free > profit else 'less'}"
        without = "" if found is self.free else f"Without the shared limits, the items earn {more}."
        rows = [
            Row("profit", profit, message=steady_totals.names_left_out(together, found.sums.planned)),
            Row("profit_alone", free, message=without),
            Row("gap", message="On the shelf model no bound is known. This is the best plan found."),
        ]
        usage, prices = found.sums.usage.sum(axis=0), _shadow_prices(found)
        rows += [steady_totals.limit_row(at, self.limits[at], usage[at], prices[at]) for at in range(usage.size)]
        if together.joint is not None:
            rows += steady_totals.delivery_rows(together, together.joint)
        return steady_totals.as_table(rows + self._delivery_rows())

    def _delivery_rows(self) -> list[Row]:
        couplings, year = couplings_of(self.items), self.found.shelf.new
        supplier = np.where(self.found.sums.planned, couplings.supplier, -1)[self.rows]
        shared, own = self.shelves.deliveries(year), 1 / year.table["cycle_time"]
        a_year = np.where(shared > 0, shared, own)
        rows = []
        for first in np.unique(supplier, return_index=True)[1][int(supplier.min() < 0) :]:
            name, fees = couplings.supplier_name[self.rows[first]], couplings.fee[self.rows[first]] * a_year[first]
            message = f"Its fees come to {amount(fees)} a year." if fees else ""
            measure = f"days_between_deliveries: {name}".removesuffix(": ")
            rows.append(Row(measure, DAYS_PER_YEAR / a_year[first], message=message))
        return rows


def _shadow_prices(found: _Round) -> Floats:
    joint = found.together.joint
    return np.where(
        _IS_CHARGED | (joint is None), found.charges, joint.outcome.shadow_prices * found.ratio if joint else 0
    )
