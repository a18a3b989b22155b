"""What to order today."""

import numpy as np

from xlinv.demand.panel import SalesPanel
from xlinv.model.arrays import Index, Table
from xlinv.model.dates import as_dates
from xlinv.model.items import Items
from xlinv.ordering.demand_input import FORESIGHT
from xlinv.ordering.explanations import judge_terms, reasons
from xlinv.ordering.instance import InventoryInstance
from xlinv.ordering.instance_builder import OrderInputs
from xlinv.ordering.lots import Lots
from xlinv.ordering.outputs import ORDER_OUTPUTS
from xlinv.ordering.policy.joint_replenishment import in_rhythm, settle
from xlinv.ordering.policy.rollout import best_orders
from xlinv.ordering.policy.safety_stock_search import best_policy
from xlinv.ordering.projection import outlook
from xlinv.ordering.simulation.inventory import Stock
from xlinv.ordering.stock import morning_stock
from xlinv.ordering.validation import checked
from xlinv.ordering.verdicts import Verdicts, within_limit

MOST_ITEMS = 50_000


def order(items: Items, panel: SalesPanel | None, lots: Lots | None) -> Table:
    within_limit(items.count, MOST_ITEMS, "items to order")
    verdicts = Verdicts(items)
    # Refused items go through the arithmetic as NaN, and absent limits as infinity.
    with np.errstate(all="ignore"):
        goods = checked(items, panel, verdicts, FORESIGHT)
        shop = goods.shop()
        is_weekly = ~shop.delivery_days.all(axis=1) | (np.ptp(shop.pattern, axis=1) > 0)
        is_stated = np.any([~np.isnan(days[:, 0]) for days in goods.weekly.values()], axis=0)
        verdicts.refuse(
            np.isnan(goods.today) & is_weekly & is_stated,
            "Order date is missing; Delivery days and Weekday pattern need today's weekday. Give it, such as "
            "order_date=2027-03-01.",
        )
        stock = morning_stock(goods, shop, lots, verdicts)
        rows = verdicts.open_rows
        found = _orders(goods.take(rows), shop.take(rows), stock.take(rows), rows, verdicts)
    verdicts.notes.extend(goods.history_notes)

    results = {name: verdicts.spread(column, rows) for name, column in found.items()}
    verdicts.status[verdicts.is_open] = np.where(results["order_quantity"] > 0, "order", "wait")[verdicts.is_open]
    given = {
        "supplier": items.texts.get("supplier", np.full(items.count, "", dtype=object)),
        "order_date": as_dates(goods.today),
    }
    table = verdicts.table(ORDER_OUTPUTS, results, given)
    return table | {name: as_dates(table[name]) for name in ("delivery_date", "covers_until")}


def _orders(goods: OrderInputs, shop: InventoryInstance, stock: Stock, rows: Index, verdicts: Verdicts) -> Table:
    policy = best_policy(shop)
    judge_terms(shop, policy, rows, verdicts)
    shop, policy = in_rhythm(shop, policy, goods.suppliers)
    wanted, proposal = best_orders(shop, policy, stock, verdicts.is_open[rows])
    settled = settle(shop, policy, stock, goods.suppliers, wanted, proposal)
    orders = settled.orders.round(9)
    next_chance = shop._replace(first_delivery=(shop.lead + 1) * (orders == 0))
    ahead = outlook(next_chance, policy.rule, stock, orders, proposal.stock_at_delivery)
    said = reasons(goods, shop, policy, wanted.round(9), proposal, settled._replace(orders=orders), ahead)
    verdicts.reasons.extend(said, rows)
    return {
        "order_quantity": orders,
        "packs": np.rint(orders / goods.figures["pack_size"]),
        "order_value": (orders * shop.cost_at(orders)).round(9),
        "delivery_date": np.where(orders > 0, goods.today + shop.lead, np.nan),
        "covers_until": goods.today + ahead.last_day,
        "expected_demand": ahead.demand.round(4),
        "sellout_chance": ahead.sellout_chance.round(3),
        "expiring_units": ahead.expiring,
        "on_hand": stock.only(stock.arrival == 0).totals(shop.size).round(9),
        "on_order": stock.only(stock.arrival > 0).totals(shop.size).round(9),
        "unit_cost": shop.cost_at(orders),
        "stock_at_delivery": proposal.stock_at_delivery.round(4),
    }
