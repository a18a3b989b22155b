"""What to order today.

Each item gets an order-up-to policy, and each supplier a review period. Rollout then improves on the policy's order
for this morning's stock, and the orders of one delivery are made to meet its fee and minimum together.
"""

import numpy as np

from xlinv.demand.panel import SalesPanel
from xlinv.model.arrays import Index, Table, take
from xlinv.model.dates import as_dates
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.model.outputs import Status
from xlinv.ordering.demand_input import demand_input
from xlinv.ordering.explanations import check_policy, reasons
from xlinv.ordering.instance import InventoryInstance
from xlinv.ordering.instance_builder import OrderInputs
from xlinv.ordering.outputs import ORDER_OUTPUTS
from xlinv.ordering.policy.joint_replenishment import best_review_period, coordinate_orders
from xlinv.ordering.policy.rollout import best_orders
from xlinv.ordering.policy.safety_stock_search import best_policy
from xlinv.ordering.projection import project
from xlinv.ordering.simulation.inventory import Stock
from xlinv.ordering.stock import Lots, morning_stock
from xlinv.ordering.validation import validated_inputs
from xlinv.ordering.verdicts import Verdicts, within_limit

MOST_ITEMS = 50_000


def order(items: Items, panel: SalesPanel | None, lots: Lots | None) -> Table:
    """`ORDER_OUTPUTS` for each item, with its sales from `panel` and its dated stock from `lots`, if given."""
    within_limit(items.count, MOST_ITEMS, "items to order")
    verdicts = Verdicts(items)
    # Refused items go through the arithmetic as NaN, and absent limits as infinity.
    with np.errstate(all="ignore"):
        demand = demand_input(items, panel)
        inputs = validated_inputs(items, demand, verdicts)
        instance = inputs.instance()
        is_weekly = ~instance.delivery_days.all(axis=1) | (np.ptp(instance.pattern, axis=1) > 0)
        is_stated = np.any([~np.isnan(days[:, 0]) for days in inputs.weekly.values()], axis=0)
        verdicts.refuse(
            np.isnan(inputs.today) & is_weekly & is_stated,
            "order_date_missing",
            "Order date is missing; Delivery days and Weekday pattern need today's weekday. Give it, such as "
            "order_date=2027-03-01.",
        )
        stock = morning_stock(inputs, instance, lots, verdicts)
        rows = np.flatnonzero(verdicts.is_open)
        found = _orders(take(inputs, rows), take(instance, rows), stock.take(rows), rows, verdicts)
    verdicts.messages.extend(demand.messages)

    results = verdicts.scatter(found, rows)
    results["supplier"] = items.texts.get("supplier", np.full(items.count, "", dtype=object))
    results["order_date"] = inputs.today
    table = verdicts.table(ORDER_OUTPUTS, np.where(results["order_quantity"] > 0, Status.ORDER, Status.WAIT), results)
    return table | {name: as_dates(table[name]) for name in ("order_date", "delivery_date", "covers_until")}


def _orders(inputs: OrderInputs, instance: InventoryInstance, stock: Stock, rows: Index, verdicts: Verdicts) -> Table:
    policy = best_policy(instance)
    check_policy(instance, policy, rows, verdicts)
    instance, policy = best_review_period(instance, policy, inputs.suppliers)
    wanted, proposal = best_orders(instance, policy, stock, verdicts.is_open[rows])
    joint = coordinate_orders(instance, policy, stock, inputs.suppliers, wanted, proposal)
    orders = joint.orders.round(9)
    # An item that is not ordered today can next be delivered a day after today's order would have been.
    next_chance = instance._replace(first_delivery=(instance.lead + 1) * (orders == 0))
    projection = project(next_chance, policy.rule, stock, orders, proposal.stock_at_delivery)
    said = reasons(inputs, instance, policy, wanted.round(9), proposal, joint._replace(orders=orders), projection)
    explained = Messages()
    explained.extend(said, rows)
    verdicts.messages.lead_with(explained)
    return {
        "order_quantity": orders,
        "packs": np.rint(orders / inputs.figures["pack_size"]),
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
    }
