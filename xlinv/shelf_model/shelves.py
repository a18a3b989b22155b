"""Valid items on the shelf model: their best offers, the cost tables of any offers, and those as `Plans`."""

from __future__ import annotations

from copy import deepcopy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Column, Floats, Mask, take
from xlinv.model.grouping import group_total
from xlinv.model.items import Items
from xlinv.model.limits import bounds, exceeds, limit_names, touches
from xlinv.model.messages import Messages
from xlinv.model.outputs import DAYS_PER_YEAR, Status
from xlinv.model.parameters import check_items, todays_advertising
from xlinv.model.problem import Decisions
from xlinv.ordering.demand_input import demand_input
from xlinv.ordering.explanations import check_policy, why_it_loses
from xlinv.ordering.instance import InventoryInstance
from xlinv.ordering.instance_builder import Offer, OrderInputs
from xlinv.ordering.policy.joint_replenishment import best_review_period, mean_gap
from xlinv.ordering.policy.safety_stock_search import MANY_ITEMS, Policy, best_policy, with_assumed_holding
from xlinv.ordering.price_search import allowed_prices, best_offers
from xlinv.ordering.simulation.accounting import share
from xlinv.ordering.validation import validated_inputs
from xlinv.ordering.verdicts import Verdicts, within_limit
from xlinv.planning.baseline import assumptions, bounds_passed, steps_missed
from xlinv.planning.diagnostics.price_warnings import against_today, far_from_today
from xlinv.planning.optimize import add_comparison, of_items
from xlinv.planning.plans import Plans
from xlinv.planning.problem_builder import build_problem
from xlinv.shelf_model.cost_table import CostTable, average_days, cost_table

MOST_ITEMS = 10_000

_ON_ORDERS = ("min_cycle", "max_cycle", "shelf_life", "min_order", "max_order", "pack_size", "cycle_step")
"""The limits that each order keeps on the shelf. They say nothing there of the price, or of the average order."""
_ON_LIMIT = 1e-5
"""An average within this share of a limit is on it. The simulator sums in single precision."""


class Year(NamedTuple):
    """Some offers, simulated. An item that is refused has figures that mean nothing."""

    table: CostTable
    instance: InventoryInstance
    """With the costs that the orders were chosen by."""
    policy: Policy


class Comparison(NamedTuple):
    new: Year
    today: CostTable
    """NaN where today's price or advertising is not known."""


class Case(NamedTuple):
    """An offer for each item, and what else differs where the items are planned together."""

    offer: Offer
    inputs: OrderInputs
    extra_holding_rate: Floats | float = 0
    """A day's. Like `extra_waste_cost`, it is a shadow price that steers the orders, and is not paid."""
    extra_waste_cost: Floats | float = 0

    def instances(self) -> tuple[InventoryInstance, InventoryInstance]:
        """With the costs that are paid, and with those that the orders are chosen by."""
        paid = self.inputs.instance(self.offer).ordinary()
        extra = np.where(self.extra_holding_rate, with_assumed_holding(paid).holding_rate + self.extra_holding_rate, 0)
        return paid, paid._replace(
            holding_rate=np.maximum(paid.holding_rate, extra), waste_cost=paid.waste_cost + self.extra_waste_cost
        )


class Shelves:
    """Call it with NumPy's warnings off."""

    def __init__(self, items: Items) -> None:
        within_limit(items.count, MOST_ITEMS, "items for the shelf model")
        self.items, self.verdicts = items, Verdicts(items)
        of_offers = items.only(items.values.keys() - set(_ON_ORDERS))
        self.pricing = build_problem(check_items(of_offers), items.skipped())
        """The steady model's problem, with only the limits on price and advertising."""
        figures, (model, limits) = self.pricing.figures, self.pricing.problem
        self.today = Offer(figures["current_price"], todays_advertising(figures))

        # The simulator measures demand from today's offer. A curve that is given by its scale has none, so any will do.
        usual = np.clip(2 * model.cost_scale / model.net_share, limits.min_price, limits.max_price)
        price = figures.otherwise("current_price", usual)
        advertising = np.where(
            np.isnan(self.today.advertising), model.advertising_elasticity * price / 2, self.today[1]
        )
        items = items.with_values(
            current_price=price, current_advertising=advertising, choose_price=figures.constant(1)
        )
        self.inputs = replace(validated_inputs(items, demand_input(items, None), self.verdicts, True), model=model)
        self.verdicts.messages = self.verdicts.messages.without("scale_overrules", "rising_price_break")
        self._share_deliveries()

    def _share_deliveries(self) -> None:
        """Each supplier comes as often as INV_ORDER would have it come today, whatever the prices then are."""
        rows = np.flatnonzero((self.inputs.suppliers.delivery >= 0) & self.verdicts.is_open)
        if rows.size:
            part = take(self.inputs, rows)
            instance = part.instance().ordinary()
            shortest = self.inputs.figures["min_cycle"].copy()
            shortest[rows] = best_review_period(instance, best_policy(instance), part.suppliers)[0].review_period
            shortest[rows] /= DAYS_PER_YEAR
            self.inputs = _with_figures(self.inputs, min_cycle=shortest)

    def best(self) -> Comparison:
        """The best offers. Today's is kept where it is allowed and the search's does not beat it in the longer run."""
        self.verdicts.refuse_all(self.pricing.reasons.only(self.pricing.invalid))
        self.verdicts.refuse_all(self.pricing.reasons, Status.INFEASIBLE)
        offer = best_offers(self.inputs, self.verdicts.is_open.copy(), self.verdicts, with_advertising=True)
        return self.compared(Case(offer, self.inputs), may_stay=~self.pricing.figures.has("current_cycle"))

    def compared(self, case: Case, may_stay: Mask | bool = False) -> Comparison:
        figures, grids, todays = self.pricing.figures, self.pricing.grids, self._todays_case()
        has_today = ~np.isnan(self.today.price + self.today.advertising)
        differs = (case.offer.price != self.today.price) | (case.offer.advertising != self.today.advertising)
        differs |= figures.has("current_cycle") | (case.inputs is not self.inputs)
        new, old = self._simulated(case, todays, has_today & differs)
        today = {name: np.where(differs, column, new.table[name]) for name, column in old.table.items()}
        today = {name: np.where(has_today, column, np.nan) for name, column in today.items()}

        broken = bounds_passed(figures, today) | (0 if grids is None else steps_missed(figures, grids, today))
        stays = may_stay & (broken == 0) & (today["profit"] > new.table["profit"])
        stays &= today["fill_rate"] >= old.instance.min_fill_rate
        table = {name: np.where(stays, today[name], column) for name, column in new.table.items()}
        return Comparison(self._with_fees(new._replace(table=table)), self._with_fees(old._replace(table=today)).table)

    def _todays_case(self) -> Case:
        """With a Current cycle, in whole days, in the place of any limits on the cycle."""
        figures = self.inputs.figures
        cycle = np.maximum(np.rint(figures["current_cycle"] * DAYS_PER_YEAR), 1) / DAYS_PER_YEAR
        fixed = {"min_cycle": cycle, "max_cycle": cycle, "cycle_step": figures.constant(np.nan)}
        limits = {name: np.where(cycle > 0, value, figures[name]) for name, value in fixed.items()}
        return Case(self.today, _with_figures(self.inputs, **limits))

    def _simulated(self, new: Case, old: Case, old_is_wanted: Mask) -> tuple[Year, Year]:
        (paid, steering), (paid_before, before) = new.instances(), old.instances()
        wanted = np.column_stack([self.verdicts.is_open, self.verdicts.is_open & old_is_wanted])
        rule, long_run, day, day_before = average_days(
            steering, before, wanted, self.inputs.figures["seed"], self.items.count > MANY_ITEMS
        )
        policy = Policy(rule, long_run)
        return (
            Year(cost_table(self.inputs, new.offer, paid, day), steering, policy),
            Year(cost_table(self.inputs, old.offer, paid_before, day_before), before, policy),
        )

    def _with_fees(self, year: Year) -> Year:
        """The items of a shared delivery bear its fees in proportion to their purchases, as in the steady model."""
        table, (_, delivery, fee, _) = year.table, self.inputs.suppliers
        purchases = np.nan_to_num(table["purchasing_cost"])
        part = fee * self.deliveries(year) * share(purchases, group_total(delivery, purchases), 0.0)
        charged = {"annual_ordering_cost": table["annual_ordering_cost"] + part, "profit": table["profit"] - part}
        return year._replace(table=table | charged)

    def deliveries(self, year: Year) -> Floats:
        """How many a year each item's shared delivery has: one at each chance, unless its items need fewer."""
        found, delivery = np.zeros(self.items.count), self.inputs.suppliers.delivery
        rows = np.flatnonzero((delivery >= 0) & self.verdicts.is_open)
        if rows.size:
            orders = group_total(delivery[rows], np.nan_to_num(1 / year.table["cycle_time"][rows]))
            found[rows] = np.minimum(DAYS_PER_YEAR / mean_gap(take(year.instance, rows), delivery[rows]), orders)
        return found

    def plans(self, comparison: Comparison) -> Plans:
        (table, instance, _), today = comparison
        figures, verdicts = self.pricing.figures, self._verdicts_on(comparison.new)
        verdicts.refuse_all(why_it_loses(instance, np.isnan(table["cycle_time"])), Status.UNPROFITABLE)
        plans = self._plans(comparison.new, verdicts, np.where(figures.held, Status.HELD, Status.OPTIMAL))
        numbers, planned = plans.numbers, plans.planned
        add_comparison(figures, numbers, np.where(planned, today["profit"], np.nan))
        plans.asides["current_profit"] = assumptions(figures, Decisions(*self.today, today["cycle_time"]), planned)
        plans.messages.extend(against_today(self.pricing, numbers, today).only(planned))
        limits = self.pricing.problem.limits
        is_free = exceeds(limits.max_price, limits.min_price) & ~plans.messages.having("price_on_limit").mask(
            planned.size
        )
        plans.messages.extend(far_from_today(figures, numbers, is_free))
        text = "Even these orders lose {loss:,.2f} a year. Loosen a limit, lower a cost, or drop the item."
        plans.messages.warn(numbers["profit"] < 0, "loses_money", text, loss=-numbers["profit"])
        return of_items(plans, self.items)

    def todays_plans(self) -> Plans:
        for name, figure in zip(("Current price", "Current advertising"), self.today, strict=True):
            self.verdicts.refuse(np.isnan(figure), "missing_input", f"{name} is missing; it is part of the plan.")
        case = self._todays_case()
        year = self._with_fees(self._simulated(case, case, np.zeros(self.items.count, dtype=np.bool_))[0])
        plans = self._plans(year, self._verdicts_on(year), np.full(self.items.count, Status.EVALUATED))
        add_comparison(self.pricing.figures, plans.numbers, plans.numbers["profit"].copy())
        plans.messages.extend(why_it_loses(year.instance, self.verdicts.is_open & np.isnan(year.table["cycle_time"])))
        return of_items(plans, self.items)

    def _verdicts_on(self, year: Year) -> Verdicts:
        verdicts, rows = deepcopy(self.verdicts), np.flatnonzero(self.verdicts.is_open)
        check_policy(take(year.instance, rows), take(year.policy, rows), rows, verdicts)
        return verdicts

    def _plans(self, year: Year, verdicts: Verdicts, status: Column) -> Plans:
        count = self.items.count
        is_open, messages, asides = verdicts.is_open, verdicts.shown(), Messages()
        messages.extend(self.pricing.notes)
        messages.extend(self._remarks(year).only(is_open))
        numbers = {name: np.where(is_open, column, np.nan) for name, column in year.table.items()}
        numbers |= {name: np.full(count, np.nan) for name in ("reorder_point", "rounding_loss")}
        text = "On the shelf, when to order depends on the weekday and on the stock's dates: INV_ORDER says when."
        asides.note(is_open & self.pricing.figures.has("lead_time"), "no_reorder_point", text)

        def binding() -> Column:
            bits, grid = np.zeros(count, dtype=np.int32), allowed_prices(self.inputs)
            for bound in bounds(self.inputs.figures, numbers["unit_cost"]):
                last = grid.at_or_above if bound.is_floor else grid.at_or_below
                value = numbers[bound.output]
                limit = last(bound.value) if bound.output == "price" else bound.value
                is_given = self.items.column(bound.name) >= 0
                bits[is_given & (value > 0) & touches(value, limit, _ON_LIMIT)] |= bound.bit
            return limit_names(bits)

        on_shelf = np.ones(count, dtype=np.bool_)
        return Plans(verdicts.statuses(status), numbers, messages, {"reorder_point": asides}, [binding], None, on_shelf)

    def _remarks(self, year: Year) -> Messages:
        items, remarks, (name, delivery, _, minimum) = self.items, Messages(), self.inputs.suppliers
        is_unknown = np.isnan(items.column("daily_sd"))
        if items.held is not None and "daily_sd" not in items.values:
            text = "The fit gave no Daily sd, so this profit may be too high. Give INV_FIT the setting model=auto too."
            remarks.warn(is_unknown, "scatter_missing", text)
        else:
            text = "No Daily sd is given, so demand varies by chance alone; real days vary more."
            remarks.note(is_unknown, "scatter_assumed", text)
        remarks.note(year.instance.shortage_cost > 0, "shortage_cost", "Holding cost includes the Shortage cost.")
        bill = year.table["unit_cost"] * (year.table["demand"] + year.table["waste_units"])
        value = group_total(delivery, np.nan_to_num(bill)) / self.deliveries(year)
        remarks.warn(
            (delivery >= 0) & exceeds(minimum, value),
            "below_minimum",
            "An average delivery from {name} costs {value:,.0f}, and its minimum is {minimum:,.6g}. Topping up will "
            "take some of this profit.",
            name=name, value=value, minimum=minimum,
        )  # fmt: skip
        return remarks


def _with_figures(inputs: OrderInputs, **values: Floats) -> OrderInputs:
    return replace(inputs, figures=inputs.figures.with_values(**values))
