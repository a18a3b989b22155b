"""This morning's stock, from lots or from totals. What has no date is given a likely one."""

from dataclasses import dataclass, field

import numpy as np

from xlinv.demand.cleaning.outliers import SMALLEST_CODE
from xlinv.model.arrays import Column, Floats, Index, Mask, take
from xlinv.model.grouping import most_by
from xlinv.model.messages import Messages
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.ordering.instance import NO_EXPIRY, WEEK, InventoryInstance
from xlinv.ordering.instance_builder import OrderInputs
from xlinv.ordering.simulation.inventory import Stock
from xlinv.ordering.verdicts import Verdicts
from xlinv.ordering.wording import in_units

_OLDEST_ESTIMATE = 8 * WEEK
"""Stock without a date is taken to be at most so many days old."""
LONGEST_WAIT = 3650
"""Days. A lot that arrives later is left out, and one that expires later is taken to keep."""
_FAR_MORE = 20
"""Stock of so many times what sells in a shelf life, and as large as a product code, is probably such a code."""
_FEW_UNITS = 4
"""So many of an item that seldom sells may expire by chance."""


@dataclass(frozen=True)
class Lots:
    """The stock as it was given. Dates count as `date.toordinal` does, and are NaN where a lot has none."""

    item: Index
    """Whose lot each is: a position among the items that are ordered."""
    quantity: Floats
    expiry_day: Floats
    arrival_day: Floats
    row: Floats
    """Its number in the table of stock; NaN for a lot that the books have worked out."""
    faults: Messages = field(default_factory=Messages)
    """By item: what could not be read of its lots."""
    notes: Messages = field(default_factory=Messages)
    """By item."""

    @property
    def has_date(self) -> Mask:
        return ~np.isnan(self.expiry_day) | ~np.isnan(self.arrival_day)

    def rows_of(self, where: Mask, count: int) -> Column:
        """For each of `count` items, the words that name the first row of such a lot, if it has one."""
        found = np.full(count, "", dtype=object)
        for at in np.flatnonzero(where & (self.row > 0))[::-1]:
            found[self.item[at]] = f" (row {self.row[at]:.0f} of the stock)"
        return found

    def days_from(self, today: Floats, life: Index) -> tuple[Floats, Floats]:
        """Each lot's arrival and its last day on sale, counted from its item's order date."""
        arrival, expiry = np.floor(self.arrival_day) - today[self.item], np.floor(self.expiry_day) - today[self.item]
        return arrival, np.where(np.isnan(expiry), arrival + life[self.item] - 1, expiry)


def morning_stock(inputs: OrderInputs, instance: InventoryInstance, lots: Lots | None, verdicts: Verdicts) -> Stock:
    count, messages = instance.size, verdicts.messages
    on_hand, on_order = inputs.stated["on_hand"], inputs.value("on_order")
    messages.warn(
        on_hand < 0, "negative_stock", "On hand is {units:,.6g}, and was taken as 0. Count the stock.", units=on_hand
    )
    dated, has_lots = Stock.none(), np.zeros(count, dtype=np.bool_)
    undated = np.fmax(on_hand, 0)
    if lots is not None:
        check_lots(lots, inputs.today, instance.life, verdicts)
        has_lots[lots.item] = True
        dated, undated, on_order = _from_lots(inputs, instance, lots, verdicts)
    messages.note(
        np.isnan(on_hand) & ~has_lots, "no_stock_given", "No stock is given, so the shelf was taken to be empty."
    )

    undated, on_order = (np.where(verdicts.is_open, units, 0) for units in (undated, on_order))
    text = "Without lots, the stock's use-by dates were estimated."
    messages.note((undated > 0) & (instance.life > 1) & (instance.life < NO_EXPIRY), "ages_estimated", text)
    messages.note(
        on_order > 0, "arrival_estimated", "The arrival of the {units:,.6g} on order was estimated.", units=on_order
    )
    stock = Stock.joined([dated, _aged(instance, undated), _on_their_way(instance, on_order)])
    check_size(stock.totals(count), instance.level, instance.life, lots, messages)
    return stock.only(verdicts.is_open[stock.item] & (stock.quantity > 0))


def check_size(units: Floats, level: Floats, life: Index, lots: Lots | None, messages: Messages) -> None:
    is_code = units > np.maximum(SMALLEST_CODE, _FAR_MORE * level * np.minimum(life, DAYS_PER_YEAR))
    if is_code.any():
        text = "Check the stock: {units:,.0f} is far more than could sell{row}."
        messages.warn(is_code, "stock_far_too_large", text, units=units, row=_largest_lots(lots, units.size))


def check_surplus(expiring: Floats, instance: InventoryInstance, lots: Lots | None, messages: Messages) -> None:
    """A cross-check of a count against the sales. Whoever orders with care seldom has a day's sales to throw away."""
    row = _largest_lots(lots, instance.size)
    is_surplus = (expiring > instance.level + instance.min_order + _FEW_UNITS) & (row != "")
    is_surplus &= ~messages.having("stock_far_too_large").mask(instance.size)
    text = "Check the stock: much of it can't sell by its date{row}."
    messages.warn(is_surplus, "stock_surplus", text, row=row)


def _largest_lots(lots: Lots | None, count: int) -> Column:
    if lots is None:
        return np.full(count, "", dtype=object)
    return lots.rows_of(lots.quantity == most_by(lots.item, lots.quantity)[lots.item], count)


def check_lots(lots: Lots, today: Floats, life: Index, verdicts: Verdicts) -> None:
    verdicts.refuse_all(lots.faults)
    verdicts.messages.extend(lots.notes)
    arrival, expiry = lots.days_from(today, life)

    def has(where: Mask) -> Mask:
        return np.bincount(lots.item, where, life.size) > 0

    verdicts.refuse(
        has(lots.has_date) & np.isnan(today),
        "order_date_missing",
        "Order date is missing; it says how old the lots are. Give it, such as order_date=2027-03-01.",
    )
    verdicts.refuse(
        has(lots.expiry_day < np.floor(lots.arrival_day)),
        "lot_expires_before_arrival",
        "A lot expires before it arrives. Check its Expiry date and Arrival date.",
    )
    verdicts.messages.warn(has(lots.quantity < 0), "negative_stock", "A lot with a negative quantity was taken as 0.")
    past = np.bincount(lots.item, np.fmax(lots.quantity, 0) * (expiry < 0), life.size).astype(np.float64)
    if past.any():
        text = "Take {units} off the shelf: past the expiry date, and not counted{row}."
        verdicts.messages.warn(
            past > 0,
            "lot_expired",
            text,
            units=in_units(past),
            row=lots.rows_of((expiry < 0) & (lots.quantity > 0), life.size),
        )
    verdicts.messages.warn(
        has(expiry < NO_EXPIRY // 2) & (life == NO_EXPIRY),
        "shelf_life_missing",
        "Its lots expire, but no Shelf life is given, so new stock is taken to keep. Give one.",
    )
    outlasts = expiry - np.fmax(arrival, 0) > 2 * life[lots.item]
    text = "A lot lasts far longer than the Shelf life. Check its Expiry date{row}."
    verdicts.messages.warn(has(outlasts), "lot_outlasts_shelf_life", text, row=lots.rows_of(outlasts, life.size))


def _from_lots(
    inputs: OrderInputs, instance: InventoryInstance, lots: Lots, verdicts: Verdicts
) -> tuple[Stock, Floats, Floats]:
    """The lots with a date, the units on hand without one, and those on order that no lot accounts for."""
    item, quantity, has_date = lots.item, np.fmax(lots.quantity, 0), lots.has_date

    def total(values: Floats | Index) -> Floats:
        return np.bincount(item, values, instance.size).astype(np.float64)

    arrival, expiry = lots.days_from(inputs.today, instance.life)
    is_coming, is_past = arrival > 0, expiry < 0
    past, coming, here = total(quantity * is_past), total(quantity * is_coming), total(quantity * ~is_coming)
    on_hand, on_order = np.maximum(inputs.stated["on_hand"], 0), inputs.stated["on_order"]
    lists_shelf = total(~is_coming * 1) > 0
    for label, stated, listed, applies in (
        ("On hand", on_hand, here, lists_shelf & ~np.isclose(on_hand, here - past)),
        ("On order", on_order, coming, coming > 0),
    ):
        text = f"{label} is {{stated:,.6g}}, but its lots add up to {{listed:,.6g}}. The lots were used; count again."
        differs = applies & ~np.isnan(stated) & ~np.isclose(stated, listed)
        verdicts.messages.warn(differs, "lots_disagree", text, stated=stated, listed=listed)

    usable = (expiry >= 0) & ~(arrival > LONGEST_WAIT)
    last_day = np.where(expiry > LONGEST_WAIT, NO_EXPIRY, expiry)[usable].astype(np.intp)
    dated = Stock(item[usable], quantity[usable], np.fmax(arrival[usable], 0).astype(np.intp), last_day)
    undated = np.where(lists_shelf, total(quantity * ~has_date), np.nan_to_num(on_hand))
    return dated, undated, np.where(coming > 0, 0, np.nan_to_num(on_order))


def _aged(instance: InventoryInstance, units: Floats) -> Stock:
    usual = np.maximum(instance.level * instance.usual_gap, instance.min_order)
    # With no lead time, today's delivery is the order itself.
    return likely_lots(
        units, usual, instance.is_counted, instance.life, instance.delivery_days, instance.weekday, instance.lead == 0
    )


def likely_lots(
    units: Floats, usual: Floats, is_whole: Mask, life: Index, delivery_days: Mask, weekday: Index, is_older: Mask
) -> Stock:
    """Undated units as lots: as if from the last deliveries, each of the `usual` size, and the oldest sold first.

    Where an item's units are known to be older than today's delivery, that one is passed over.
    """
    rows, age = np.flatnonzero(units), np.arange(_OLDEST_ESTIMATE)
    came = np.take_along_axis(delivery_days[rows], (weekday[rows, None] - age) % WEEK, axis=1)
    came &= (age >= is_older[rows, None]) & (age < life[rows, None])
    unexplained = np.flatnonzero(~came.any(axis=1))
    came[unexplained, np.minimum(life[rows[unexplained]], _OLDEST_ESTIMATE) - 1] = True
    by_then = np.cumsum(came, axis=1) * np.maximum(usual[rows], units[rows] / came.sum(axis=1))[:, None]
    by_then = np.minimum(np.where(is_whole[rows, None], np.ceil(by_then - 1e-9), by_then), units[rows, None])
    quantity = np.diff(by_then, axis=1, prepend=0)
    item, days = np.nonzero(quantity)
    return Stock(rows[item], quantity[item, days], np.zeros_like(item), life[rows[item]] - 1 - days)


def _on_their_way(instance: InventoryInstance, units: Floats) -> Stock:
    """Units on order as lots, shared evenly by the delivery days within the lead time, or else due on the next."""
    rows = np.flatnonzero(units)
    instance = take(instance, rows)
    day = np.arange(instance.lead.max(initial=0) + WEEK)
    possible = np.take_along_axis(instance.delivery_days, instance.weekdays(day.size), axis=1)
    comes = possible & (day > 0) & (day < instance.lead[:, None])
    unexplained = np.flatnonzero(~comes.any(axis=1))
    comes[unexplained, possible[unexplained].argmax(axis=1)] = True
    item, arrival = np.nonzero(comes)
    return Stock(rows[item], (units[rows] / comes.sum(axis=1))[item], arrival, arrival + instance.life[item] - 1)
