"""This morning's stock, from lots or from totals. What has no date is given a likely one."""

import numpy as np

from xlinv.demand.cleaning.outliers import SMALLEST_CODE
from xlinv.model.arrays import Floats, Index
from xlinv.model.messages import Messages
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.ordering.instance import KEEPS, WEEK, InventoryInstance
from xlinv.ordering.instance_builder import OrderInputs
from xlinv.ordering.lots import Lots
from xlinv.ordering.simulation.inventory import Stock
from xlinv.ordering.verdicts import Verdicts, in_units

_OLDEST_ESTIMATE = 8 * WEEK
_LONGEST_WAIT = 3650
_FAR_MORE = 20


def morning_stock(goods: OrderInputs, shop: InventoryInstance, lots: Lots | None, verdicts: Verdicts) -> Stock:
    count, notes = shop.size, verdicts.notes
    on_hand, on_order = goods.stated["on_hand"], goods.value("on_order")
    notes.add(on_hand < 0, "On hand is {units:,.6g}, and was taken as 0. Count the stock.", units=on_hand)
    dated, has_lots = Stock.none(), np.zeros(count, dtype=np.bool_)
    undated = np.fmax(on_hand, 0)
    if lots is not None:
        verdicts.refuse_all(lots.faults)
        notes.extend(lots.notes)
        has_lots[lots.item] = True
        dated, undated, on_order = _from_lots(goods, shop, lots, verdicts)
    notes.add(np.isnan(on_hand) & ~has_lots, "No stock is given, so the shelf was taken to be empty.")

    undated, on_order = (np.where(verdicts.is_open, units, 0) for units in (undated, on_order))
    text = "Without lots, the stock's use-by dates were estimated."
    notes.add((undated > 0) & (shop.life > 1) & (shop.life < KEEPS), text)
    notes.add(on_order > 0, "The arrival of the {units:,.6g} on order was estimated.", units=on_order)
    stock = Stock.joined([dated, _aged(shop, undated), _on_their_way(shop, on_order)])
    units, sells = stock.totals(count), shop.level * np.minimum(shop.life, DAYS_PER_YEAR)
    text = "Check the stock: {units:,.0f} is far more than could sell."
    verdicts.warnings.add(units > np.maximum(SMALLEST_CODE, _FAR_MORE * sells), text, units=units)
    return stock.only(verdicts.is_open[stock.item] & (stock.quantity > 0))


def _from_lots(
    goods: OrderInputs, shop: InventoryInstance, lots: Lots, verdicts: Verdicts
) -> tuple[Stock, Floats, Floats]:
    """The lots with a date, the units on hand without one, and those on order that no lot accounts for."""
    item, quantity = lots.item, np.fmax(lots.quantity, 0)

    def total(values: Floats | Index) -> Floats:
        return np.bincount(item, values, shop.size).astype(np.float64)

    has_date = ~np.isnan(lots.expiry_day) | ~np.isnan(lots.arrival_day)
    verdicts.refuse(
        (total(has_date * 1) > 0) & np.isnan(goods.today),
        "Order date is missing; it says how old the lots are. Give it, such as order_date=2027-03-01.",
    )
    verdicts.refuse(
        total((lots.expiry_day < np.floor(lots.arrival_day)) * 1) > 0,
        "A lot expires before it arrives. Check its Expiry date and Arrival date.",
    )
    verdicts.notes.add(total((lots.quantity < 0) * 1) > 0, "A lot with a negative quantity was taken as 0.")
    arrival = np.floor(lots.arrival_day) - goods.today[item]
    expiry = np.floor(lots.expiry_day) - goods.today[item]
    expiry = np.where(np.isnan(expiry), arrival + shop.life[item] - 1, expiry)
    is_coming, is_past = arrival > 0, expiry < 0
    past, coming, here = total(quantity * is_past), total(quantity * is_coming), total(quantity * ~is_coming)
    if past.any():
        text = "Take {units} off the shelf: past the expiry date, and not counted."
        verdicts.warnings.add(past > 0, text, units=in_units(past))
    verdicts.notes.add(
        (total((expiry < KEEPS // 2) * 1) > 0) & (shop.life == KEEPS),
        "Its lots expire, but no Shelf life is given, so new stock is taken to keep. Give one.",
    )
    verdicts.warnings.add(
        total((expiry - np.fmax(arrival, 0) > 2 * shop.life[item]) * 1) > 0,
        "A lot lasts far longer than the Shelf life. Check its Expiry date.",
    )

    on_hand, on_order = np.maximum(goods.stated["on_hand"], 0), goods.stated["on_order"]
    lists_shelf = total(~is_coming * 1) > 0
    disagreements = Messages()
    for label, stated, listed, applies in (
        ("On hand", on_hand, here, lists_shelf & ~np.isclose(on_hand, here - past)),
        ("On order", on_order, coming, coming > 0),
    ):
        text = f"{label} is {{stated:,.6g}}, but its lots add up to {{listed:,.6g}}. The lots were used; count again."
        differs = applies & ~np.isnan(stated) & ~np.isclose(stated, listed)
        disagreements.add(differs, text, stated=stated, listed=listed)
    verdicts.warnings.extend(disagreements)

    usable = (expiry >= 0) & ~(arrival > _LONGEST_WAIT)
    last_day = np.where(expiry > _LONGEST_WAIT, KEEPS, expiry)[usable].astype(np.intp)
    dated = Stock(item[usable], quantity[usable], np.fmax(arrival[usable], 0).astype(np.intp), last_day)
    undated = np.where(lists_shelf, total(quantity * ~has_date), np.nan_to_num(on_hand))
    return dated, undated, np.where(coming > 0, 0, np.nan_to_num(on_order))


def _aged(shop: InventoryInstance, units: Floats) -> Stock:
    """As if they had come with the last deliveries, each of the usual size, and the oldest had sold first."""
    rows = np.flatnonzero(units)
    shop, age = shop.take(rows), np.arange(_OLDEST_ESTIMATE)
    came = np.take_along_axis(shop.delivery_days, (shop.weekday[:, None] - age) % WEEK, axis=1)
    # With no lead time, today's delivery is the order itself.
    came &= (age >= (shop.lead == 0)[:, None]) & (age < shop.life[:, None])
    unexplained = np.flatnonzero(~came.any(axis=1))
    came[unexplained, np.minimum(shop.life[unexplained], _OLDEST_ESTIMATE) - 1] = True
    usual = np.maximum(shop.level * shop.usual_gap, shop.min_order)
    size = np.maximum(usual, units[rows] / came.sum(axis=1))
    by_then = np.cumsum(came, axis=1) * size[:, None]
    by_then = np.minimum(np.where(shop.is_counted[:, None], np.ceil(by_then - 1e-9), by_then), units[rows, None])
    quantity = np.diff(by_then, axis=1, prepend=0)
    item, days = np.nonzero(quantity)
    return Stock(rows[item], quantity[item, days], np.zeros_like(item), shop.life[item] - 1 - days)


def _on_their_way(shop: InventoryInstance, units: Floats) -> Stock:
    """Shared evenly by the deliveries before today's order's. If none can come, the next one brings them."""
    rows = np.flatnonzero(units)
    shop = shop.take(rows)
    day = np.arange(shop.lead.max(initial=0) + WEEK)
    possible = np.take_along_axis(shop.delivery_days, shop.weekdays(day.size), axis=1)
    comes = possible & (day > 0) & (day < shop.lead[:, None])
    unexplained = np.flatnonzero(~comes.any(axis=1))
    comes[unexplained, possible[unexplained].argmax(axis=1)] = True
    item, arrival = np.nonzero(comes)
    return Stock(rows[item], (units[rows] / comes.sum(axis=1))[item], arrival, arrival + shop.life[item] - 1)
