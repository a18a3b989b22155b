"""Items on the shelf model that share limits or rivals, planned by output space mapping.

The joint search needs a smooth, cheap model. So the items' `stand_ins` are planned together with the steady items,
and their offers are simulated. Each limit is then corrected by how far the stand-ins misjudged its total,

    next limit = limit × (the stand-ins' total ÷ the shelf's total),

until the shelf keeps them all. Every figure that is given is the shelf's.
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
from xlinv.assortment.problem import BASKET, REVENUE
from xlinv.assortment.problem_builder import Today
from xlinv.assortment.report import items as steady_items
from xlinv.assortment.report import totals as steady_totals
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
from xlinv.shelf_model.shelves import Comparison, Shelves, with_figures
from xlinv.shelf_model.stand_ins import with_stand_ins
from xlinv.wording import listed

_MOST_ROUNDS = 8
"""Corrections of the limits, after which the best plan that keeps them is taken."""
_INSIDE = 0.002
"""The share by which a correction aims inside a limit, as the simulated totals move in small jumps."""
_NEAR_ENOUGH = 0.01
"""A limit that has a price is used up if no more than this share of it is left."""
_LARGEST_AIM = 0.1
"""The most that a correction aims further inside a limit than the one before."""
_IS_BASKET = np.arange(len(SHARED_LIMITS)) == BASKET
_SIGN = np.where(np.arange(len(SHARED_LIMITS)) == REVENUE, -1, 1)
_REFUSALS = (Status.INVALID, Status.INFEASIBLE, Status.UNBOUNDED)
"""A stand-in has these statuses only for its couplings, so they are its item's too."""
_OF_THE_COUPLINGS = ("crowded_out", "displaces_profit", "category_missing", "cross_elasticity_unused")
"""The codes of the other messages about a stand-in that hold for its item."""


def plans_together(items: Items) -> Plans:
    with np.errstate(all="ignore"):
        found = _planned(items)
        return found.plans() if isinstance(found, _Mapping) else steady_items.plans_of(found)


def totals(items: Items) -> Table:
    with np.errstate(all="ignore"):
        found = _planned(items)
        return found.totals() if isinstance(found, _Mapping) else steady_totals.totals_of(found)


def _planned(items: Items) -> "_Mapping | Together":
    if not asks_for_the_shelf(items):
        return plan_together(items)
    # An item's supplier sets its cycle, and the supplier's items must be on one model.
    couplings = couplings_of(items)
    choice = choice_of(items, steady.best_plans)
    is_valid = choice.is_valid & ~couplings.faults.mask(items.count)
    on_shelf = choice.on_shelf | (group_total(couplings.supplier, choice.on_shelf & is_valid) > 0)
    if not (on_shelf & is_valid).any():
        return plan_together(choice.items)
    # A term may stand only on a row that is not simulated.
    terms = {"delivery_fee": couplings.fee, "min_delivery_value": couplings.minimum}
    known = {name: np.where(term > 0, term, np.nan) for name, term in terms.items()}
    shelves = choice._replace(items=choice.items.with_values(**known), is_valid=is_valid, on_shelf=on_shelf).shelves()
    return _Mapping(choice.items, *shelves)


class _Round(NamedTuple):
    together: Together
    joint: Plans
    """The plans of the steady items and the stand-ins."""
    shelf: Comparison
    is_capped: Mask
    """The shelf's items that are to be ordered more often than they would be alone."""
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
        self.stand_ins = with_stand_ins(items, rows, shelves, self.alone.new, self.alone_plans)
        self.free = self.found = self._simulated(self._together(np.full(self.caps.size, np.inf)))
        if not (self._excess(self.free) <= 0).all():
            self.found = self._within_limits()

    def _within_limits(self) -> _Round:
        last, best, aim = self.free, None, np.full(self.caps.size, _INSIDE)
        for number in range(_MOST_ROUNDS):
            # The shelf may answer less than its stand-ins, so an excess that outlasts a correction counts twice.
            aim += np.clip(self._excess(last), 0, _LARGEST_AIM) * (number > 1)
            together = self._together(self.caps * last.ratio * np.where(_IS_BASKET, 1, 1 - aim * _SIGN))
            if together.conflict is not None:
                return best or self._in_conflict(together, last)
            last = self._simulated(together)
            if ((excess := self._excess(last)) <= 0).all():
                best = last if best is None or last.sums.profit.sum() > best.sums.profit.sum() else best
                if (excess[_shadow_prices(last) > 0] > -_NEAR_ENOUGH).all():
                    break
                aim = np.full(self.caps.size, _INSIDE)
        return best or last

    def _excess(self, found: _Round) -> Floats:
        """Over each limit, as a share of it."""
        over = (found.sums.usage.sum(axis=0) - self.caps) / np.maximum(np.abs(self.caps), ROUNDING_ERROR)
        return np.where(np.isinf(self.caps), -1, np.nan_to_num(over, nan=_LARGEST_AIM) - ROUNDING_ERROR)

    def _together(self, caps: Floats) -> Together:
        """The search within some caps. Its result has the limits as they were given, and the shelf's statuses."""
        limits = np.where(np.isinf(caps), np.nan, (caps - _IS_BASKET) * _SIGN)
        given = {each.name: np.full(self.items.count, at) for each, at in zip(SHARED_LIMITS, limits, strict=True)}
        together, has_none = plan_together(self.stand_ins.with_values(**given)), ~self.alone_plans.planned
        together.alone.solution.status[self.rows[has_none]] = self.alone_plans.status[has_none]
        return together._replace(couplings=together.couplings._replace(limits=self.limits))

    def _in_conflict(self, together: Together, last: _Round) -> _Round:
        assert together.conflict is not None
        nearest = {limit: usage / last.ratio[limit] for limit, usage in together.conflict.nearest.items()}
        # A limit that only the simulation's jumps put out of reach needs loosening too.
        nearest = {
            limit: max(usage, self.caps[limit]) + _NEAR_ENOUGH * abs(usage) * (limit != BASKET)
            for limit, usage in nearest.items()
        }
        together = together._replace(conflict=together.conflict._replace(nearest=nearest))
        return last._replace(together=together, joint=steady_items.plans_of(together))

    def _simulated(self, together: Together) -> _Round:
        joint, rows, inputs, shelf = steady_items.plans_of(together), self.rows, self.shelves.inputs, self.alone
        alone, numbers = shelf.new.table, {name: column[rows] for name, column in joint.numbers.items()}
        moves = np.isin(rows, together.joint.rows if together.joint else ())
        is_capped = moves & (numbers["cycle_days"] < np.rint(alone["cycle_days"]) - 0.5)
        if moves.any():
            offer = Offer._make(np.where(moves, numbers[name], alone[name]) for name in Offer._fields)
            on_own_curve = together.alone.instance.problem.model.take(rows).demand(*offer)
            by_rivals = np.where(moves, numbers["demand"] / on_own_curve, 1)
            inputs = replace(
                with_figures(inputs, max_cycle=np.where(is_capped, numbers["cycle_time"], inputs.figures["max_cycle"])),
                model=inputs.model._replace(log_demand_scale=inputs.model.log_demand_scale + np.log(by_rivals)),
                stated=inputs.stated | {"daily_sd": inputs.stated["daily_sd"] * np.sqrt(by_rivals)},
            )
            shelf = self.shelves.compared(inputs, offer)
        by_stand_ins = sums_of(together)
        sums = self._sums(together, joint, shelf.new.table, by_stand_ins)
        ratio = by_stand_ins.usage.sum(axis=0) / sums.usage.sum(axis=0)
        return _Round(together, joint, shelf, is_capped, sums, np.where((ratio > 0) & (ratio < np.inf), ratio, 1))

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
        shelf.messages.warn(
            found.is_capped & shelf.planned,
            "cycle_capped",
            "For the shared limits it is ordered more often: give INV_ORDER a Max cycle of {days:.0f} days for it.",
            days=joint.numbers["cycle_days"][rows],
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
        plans = Plans.merged(count, [(np.arange(count), replace(joint, details="")), (rows, shelf)], self.items.names)
        if found.together.conflict is None:
            plans.messages.warn(plans.planned, "limit_missed", self._missed())
        return plans

    def _missed(self) -> str:
        over = zip(SHARED_LIMITS, self._excess(self.found), strict=True)
        missed = listed([f"{declared.label} by {excess:.1%}" for declared, excess in over if excess > 0] or [""])
        return missed and f"No plan was found that keeps every shared limit on the shelf: this one misses {missed}."

    def totals(self) -> Table:
        found, together = self.found, self.found.together
        if together.conflict is not None or not found.sums.planned.any():
            return steady_totals.totals_of(together)
        profit, free = found.sums.profit.sum(), self.free.sums.profit.sum()
        more = (
            "as much"
            if found is self.free
            else f"{amount(abs(free - profit))} a year {'more' if free > profit else 'less'}"
        )
        rows = [
            Row(
                "profit",
                profit,
                message=f"{self._missed()} {steady_totals.names_left_out(together, found.sums.planned)}",
            ),
            Row("profit_alone", free, message=f"Without the shared limits, the items earn {more}."),
            Row("gap", message="On the shelf model no bound is known. This is the best plan found."),
        ]
        usage, prices = found.sums.usage.sum(axis=0), _shadow_prices(found) * found.ratio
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
    return np.zeros(len(SHARED_LIMITS)) if joint is None else joint.outcome.shadow_prices
