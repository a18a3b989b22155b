"""What to order today.

Each item gets an order-up-to policy, and each supplier a review period. Rollout then improves on the policy's order
for this morning's stock, and the orders of one delivery are made to meet its fee and minimum together.

A morning orders for every delivery that the next order day would be too late for. Those are decided in turn, each as
an order with a longer lead time.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlinv.demand.calendar import Calendar
from xlinv.demand.panel import SalesPanel
from xlinv.demand.public_holidays import Region
from xlinv.model.arrays import Floats, Index, Mask, Table, take
from xlinv.model.dates import as_dates, spoken
from xlinv.model.grouping import numbered
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.model.outputs import Status
from xlinv.ordering.books.bookkeeping import Books, keep_books
from xlinv.ordering.books.movements import Movements
from xlinv.ordering.covered_days import covered_days
from xlinv.ordering.demand_input import demand_input
from xlinv.ordering.explanations import (
    Timing,
    check_policy,
    expected_waste,
    expiring_stock,
    reasons,
    warn_of_shrinking,
)
from xlinv.ordering.instance import WEEK, InventoryInstance, next_day
from xlinv.ordering.instance_builder import OrderInputs
from xlinv.ordering.order_days import OrderDays, useful
from xlinv.ordering.outputs import ORDER_OUTPUTS
from xlinv.ordering.override import override_gains, override_reasons
from xlinv.ordering.policy.joint_replenishment import best_review_period, coordinate_orders
from xlinv.ordering.policy.rollout import best_orders
from xlinv.ordering.policy.safety_stock_search import Policy, best_policy
from xlinv.ordering.projection import project
from xlinv.ordering.simulation.inventory import Stock
from xlinv.ordering.stock import check_surplus, morning_stock
from xlinv.ordering.validation import validated_inputs
from xlinv.ordering.verdicts import Verdicts, within_limit

MOST_ITEMS = 50_000

_DATES = ("order_date", "delivery_date", "covers_until", "expiring_date", "last_counted")
_OF_THE_MORNING = ("expiring_units", "expiring_value", "expiring_date", "count_rank", "override_gain")
"""The outputs that only an item's first row has, so that a column's total counts nothing twice."""


class _Delivery(NamedTuple):
    """The orders of some items for one of their deliveries."""

    rows: Index
    figures: Table
    messages: Messages


def order(
    items: Items,
    panel: SalesPanel | None,
    stock: Movements | None,
    sees_sellouts: bool = False,
    calendar: Calendar | None = None,
    region: Region | None = None,
) -> Table:
    """`ORDER_OUTPUTS` for each item, and after them a row for each further delivery that is ordered today.

    `sees_sellouts` says that the history has a column that tells the days which sold out. `calendar` and `region`
    are those of the panel, if there is one.
    """
    within_limit(items.count, MOST_ITEMS, "items to order")
    is_asked = np.where(items.column("final_quantity") > 0, 1, items.column("include_inactive"))
    items = items.with_values(include_inactive=is_asked)
    verdicts, order_days = Verdicts(items), OrderDays.of(items, panel, calendar)
    # Refused items go through the arithmetic as NaN, and absent limits as infinity.
    with np.errstate(all="ignore"):
        books = keep_books(items, panel, stock) if stock else None
        censored = books.censoring(panel) if books and panel else panel
        demand = demand_input(items, censored, order_days=order_days, calendar=calendar)
        inputs = validated_inputs(items, demand, verdicts)
        instance = inputs.instance()
        _require_date(inputs, instance, order_days, verdicts)
        lots = morning_stock(inputs, instance, books.lots if books else None, verdicts)
        rows = np.flatnonzero(verdicts.is_open)
        policy = best_policy(take(instance, rows))
        check_policy(take(instance, rows), policy, rows, verdicts)
        parts = take(inputs, rows), take(instance, rows), policy, lots.take(rows), take(order_days, rows)
        first, *further = _deliveries(*parts, verdicts.is_open[rows])

    results = verdicts.scatter(first.figures, rows) | _as_given(items, books)
    results["order_date"] = inputs.today
    until = results["covers_until"].copy()
    for delivery in further:
        np.fmax.at(until, rows[delivery.rows], delivery.figures["covers_until"])
    explained, verdict = Messages(), ("order", "overruled", "enough_stock")
    explained.extend(first.messages.having(*verdict), rows)
    for delivery in further:
        explained.extend(_mentions(delivery), rows[delivery.rows])
    covered = covered_days(inputs, instance, until, calendar, region)
    # Where nothing is to sell or to come, the reason to wait already names the day.
    explained.extend(covered.having("special_days").only(explained.mask(items.count)))
    explained.extend(covered.without("special_days"))
    explained.extend(first.messages.without(*verdict), rows)
    verdicts.messages.lead_with(explained)
    check_surplus(results["expiring_units"], instance, books.lots if books else None, verdicts.messages)
    verdicts.messages.extend(demand.messages)
    is_blind = ~np.isnan(demand.forecast.level) & ~_records_deliveries(stock, books, items.count)
    warn_of_shrinking(is_blind & (not sees_sellouts), results["sellout_share"], verdicts.messages)
    table = verdicts.table(ORDER_OUTPUTS, np.where(results["order_quantity"] > 0, Status.ORDER, Status.WAIT), results)
    tables = [table, *(_further_rows(table, rows, delivery) for delivery in further)]
    table = {name: np.concatenate([part[name] for part in tables]) for name in table}
    return table | {name: as_dates(table[name]) for name in _DATES}


def _require_date(inputs: OrderInputs, instance: InventoryInstance, order_days: OrderDays, verdicts: Verdicts) -> None:
    is_weekly = ~(instance.delivery_days & order_days.weekdays).all(axis=1) | (np.ptp(instance.pattern, axis=1) > 0)
    is_stated = np.any([~np.isnan(days[:, 0]) for days in inputs.weekly.values()], axis=0)
    verdicts.refuse(
        np.isnan(inputs.today) & is_weekly & is_stated,
        "order_date_missing",
        "Order date is missing; Delivery days, Order days and Weekday pattern need today's weekday. Give it, such as "
        "order_date=2027-03-01.",
    )


def _deliveries(
    inputs: OrderInputs, instance: InventoryInstance, policy: Policy, stock: Stock, days: OrderDays, is_open: Mask
) -> Iterator[_Delivery]:
    """First that of every item, whether it is ordered or not."""
    instance, policy = best_review_period(instance, policy, inputs.suppliers)
    today, final, each = np.nan_to_num(inputs.today), inputs.stated["final_quantity"], np.arange(instance.size)
    end = (days.first_from(today + 1) - today).astype(np.intp) + instance.lead
    ahead = np.arange(end.max(initial=0) + 3 * WEEK + instance.longest_break)
    possible = instance._replace(review_period=np.ones_like(end)).deliveries(ahead.size)
    following = next_day(useful(possible, days.is_open(today.astype(np.intp)[:, None] + ahead)))
    soonest, later = following[each, instance.lead], following[each, end]
    is_order_day = days.first_from(today) == today
    lead = np.where((is_order_day & (soonest < end)) | (final > 0), soonest, instance.lead)
    comes = instance._replace(lead=lead).deliveries(following.shape[1] + 1)[each, lead]
    then = (days.last_by(today + later - instance.lead) - today).astype(np.intp)
    timing = Timing(is_order_day, comes & (lead < end), then, later)

    rows, number = each, 1
    while rows.size or number == 1:
        part = take(instance, rows)._replace(lead=lead[rows])
        parts = take(inputs, rows), part, take(policy, rows), stock.take(rows), take(timing, rows)
        figures, messages = _decided(*parts, is_open[rows], final[rows], is_first=number == 1)
        yield _Delivery(rows, figures | {"delivery_number": np.full(rows.size, float(number))}, messages)
        orders = figures["order_quantity"]
        placed = Stock(rows, orders, part.lead, part.lead + part.life - 1)
        stock = Stock.joined([stock, placed.only(orders > 0)])
        earliest = part.lead + np.where(orders > 0, part.review_period, 1)
        lead[rows] = following[rows, np.minimum(earliest, end[rows])]
        rows, number, final = rows[(is_order_day & is_open & (lead < end))[rows]], number + 1, final * np.nan
        timing = timing._replace(has_delivery=np.ones_like(comes))


def _decided(
    inputs: OrderInputs,
    instance: InventoryInstance,
    policy: Policy,
    stock: Stock,
    timing: Timing,
    is_open: Mask,
    final: Floats,
    is_first: bool,
) -> tuple[Table, Messages]:
    """The orders that arrive after each item's lead time, and the reasons for them."""
    shared = inputs.suppliers.delivery
    shared = numbered(np.where(shared < 0, -1, shared * (instance.lead.max(initial=0) + 1) + instance.lead))
    inputs = replace(inputs, suppliers=inputs.suppliers._replace(delivery=shared))
    is_due = is_open & timing.is_order_day & timing.has_delivery
    wanted, proposal = best_orders(instance, policy, stock, is_due)
    joint = coordinate_orders(instance, policy, stock, inputs.suppliers, wanted, proposal)
    advised = joint.orders.round(9)
    orders = np.where(np.isnan(final), advised, final)
    gains = override_gains(instance, policy, stock, advised, final, is_due)
    # An item that is not ordered today can next be delivered a day after today's order would have been.
    next_chance = instance._replace(first_delivery=(instance.lead + 1) * (orders == 0))
    projection = project(next_chance, policy.rule, stock, orders, proposal.stock_at_delivery)

    joint = joint._replace(orders=advised)
    said = reasons(inputs, instance, policy, timing, wanted.round(9), proposal, joint, projection)
    if (orders != advised).any():
        said = said.only(orders == advised)
        said.extend(override_reasons(inputs, instance, advised, orders, gains, projection))
    said.extend(expected_waste(instance, orders, projection))
    if is_first:
        said.extend(expiring_stock(inputs, instance, projection))
    figures = {
        "order_quantity": orders,
        "packs": (orders / inputs.figures["pack_size"]).round(6),
        "order_value": (orders * instance.cost_at(orders)).round(9),
        "delivery_date": np.where(orders > 0, inputs.today + instance.lead, np.nan),
        "covers_until": inputs.today + projection.last_day,
        "expected_demand": projection.demand.round(4),
        "sellout_chance": projection.sellout_chance.round(3),
        "expiring_units": projection.expiring,
        "on_hand": stock.only(stock.arrival == 0).totals(instance.size).round(9),
        "on_order": stock.only(stock.arrival > 0).totals(instance.size).round(9),
        "unit_cost": instance.cost_at(orders),
        "stock_at_delivery": proposal.stock_at_delivery.round(4),
        "advised_quantity": advised,
        "override_gain": gains,
        "expected_waste": projection.waste,
        "expiring_value": (projection.expiring * instance.unit_cost).round(4),
        "expiring_date": np.where(projection.expiring > 0, inputs.today + projection.expiring_from, np.nan),
        "sellout_share": projection.sellout_share * (advised > 0),
    }
    return figures, said


def _as_given(items: Items, books: Books | None) -> Table:
    blank, nothing = np.full(items.count, "", dtype=object), np.full(items.count, np.nan)
    return {
        **{name: items.texts.get(name, blank) for name in ("supplier", "supplier_code", "unit")},
        "pack_size": items.column("pack_size"),
        "count_rank": books.count_rank if books else nothing,
        "last_counted": books.last_counted if books else nothing,
    }


def _records_deliveries(stock: Movements | None, books: Books | None, count: int) -> Mask:
    """By item. A table of movements that has no delivery yet is taken as the promise of them."""
    if books is None or stock is None:
        return np.zeros(count, dtype=np.bool_)
    records: Mask = books.has_receipts | (stock.is_log and not books.delivered.any())
    return records


def _mentions(delivery: _Delivery) -> Messages:
    """For an item's first row, which is all that a lookup finds."""
    found, orders = Messages(), delivery.figures["order_quantity"]
    day = spoken(delivery.figures["delivery_date"], np.zeros(orders.size, dtype=np.intp))
    found.note(orders > 0, "further_delivery", "Also order {units:,.10g} for {day}.", units=orders, day=day)
    return found


def _further_rows(table: Table, rows: Index, delivery: _Delivery) -> Table:
    count = delivery.rows.size
    own = (
        delivery.figures | delivery.messages.columns(count) | {name: np.full(count, np.nan) for name in _OF_THE_MORNING}
    )
    own |= {"status": np.full(count, "order", dtype=object), "expiring_units": np.zeros(count)}
    is_placed = delivery.figures["order_quantity"] > 0
    return {name: own.get(name, column[rows[delivery.rows]])[is_placed] for name, column in table.items()}
