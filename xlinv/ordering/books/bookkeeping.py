"""The books of some items, kept from their movements and sales up to the morning of the order."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.build_panel import as_known_on
from xlinv.demand.panel import SalesPanel
from xlinv.model.arrays import Floats, Index, Mask, take
from xlinv.model.dates import in_full
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.model.names import store_index
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.ordering.books.ceilings import at_a_ceiling
from xlinv.ordering.books.cycle_counting import count_ranks, doubts
from xlinv.ordering.books.daily_sales import DailySales, daily_sales
from xlinv.ordering.books.movements import (
    Movement,
    Movements,
    Rows,
    ShelfTerms,
    earliest,
    item_days,
    latest,
    netted,
    receipts,
    standing,
    with_counts,
    with_expiry,
)
from xlinv.ordering.books.perpetual_inventory import Balances, Events, run_books
from xlinv.ordering.books.sellouts import SLACK, sold_out_days
from xlinv.ordering.demand_input import day_after, order_dates
from xlinv.ordering.inputs import ORDER_INPUTS
from xlinv.ordering.instance import NO_EXPIRY
from xlinv.ordering.order_days import OrderDays
from xlinv.ordering.simulation.inventory import Stock
from xlinv.ordering.stock import LONGEST_WAIT, Lots
from xlinv.ordering.verdicts import within_limit
from xlinv.ordering.wording import in_units

MOST_ITEM_DAYS = 10_000_000


@dataclass(frozen=True)
class Books:
    """Arrays of two dimensions have a row for each item and a column for each of its `days`."""

    terms: ShelfTerms
    days: Index
    """Dates, of which the last is the item's order date."""
    rows: Rows
    """The movements that stand."""
    is_kept: Mask
    """The days from the item's first delivery or count on. Nothing is known of earlier ones."""
    delivered: Floats
    sales: DailySales
    balances: Balances
    sold_out: Mask
    lots: Lots
    """This morning's, with all that there is to say of the books."""
    count_rank: Floats
    last_counted: Floats
    is_wrong: Mask
    """By item, as are the two above: whether the sales show that its books are wrong."""

    @property
    def has_receipts(self) -> Mask:
        """By item: whether any order or delivery of it is on record."""
        is_receipt = np.isin(self.rows.kind, (Movement.ORDERED, Movement.DELIVERED))
        return np.bincount(self.rows.item, is_receipt, self.is_wrong.size) > 0

    def censoring(self, panel: SalesPanel) -> SalesPanel:
        """The history with the days marked that sold out: by the books, and before them by a ceiling in the sales."""
        if panel.recorded is None or not (panel.has_weekdays and panel.has_calendar and panel.past):
            return panel
        # Only books with deliveries go on to tell what lies above a ceiling. A history with its own marks needs none.
        is_judged = self.has_receipts & ~rowwise.ever(panel.recorded.sold_out)
        start = self.days[:, -1] + 1 - np.maximum(rowwise.count(self.is_kept), 1)
        earlier = np.where(is_judged[:, None] & (panel.days < start[:, None]), panel.units, np.nan)
        capped = at_a_ceiling(earlier, store_index(panel.names, panel.count))
        text = "Before its first movement, sales stop at a ceiling on {days:,} days, which were taken as sold out."
        notes = Messages()
        notes.extend(panel.notes)
        notes.note(rowwise.ever(capped), "sales_capped", text, days=rowwise.count(capped))

        sold_out = panel.recorded.sold_out | capped
        item, column = np.nonzero(self.sold_out)
        sold_out[item, self.days[item, column] - int(panel.days[0])] = True
        if (sold_out == panel.recorded.sold_out).all():
            return panel
        return as_known_on(replace(panel, recorded=replace(panel.recorded, sold_out=sold_out), notes=notes), panel.past)


def keep_books(items: Items, panel: SalesPanel | None, movements: Movements, least_days: int = 0) -> Books:
    """The books since the first movement, and for at least so many days."""
    count, messages, faults = items.count, Messages(), Messages()
    faults.extend(movements.faults)
    messages.extend(movements.notes)
    terms = _terms(items, panel, movements.rows, faults)
    movements = with_counts(movements, items.column("on_hand"), terms.today)
    rows = standing(movements.rows, terms, np.nan if panel is None else day_after(panel), messages)
    rows = _within_reach(rows, terms.today, panel, messages)
    # Where all that is known is this morning's lots, there are no books to keep.
    is_booked = np.bincount(rows.item, (rows.kind != Movement.COUNTED) | (rows.day < terms.today[rows.item]), count) > 0
    listed, booked = take(rows, ~is_booked[rows.item]), take(rows, is_booked[rows.item])
    listed = netted(listed, np.nan_to_num(listed.arrival_day), least=-np.inf)  # What stays negative gets a warning.

    came = receipts(booked, terms)
    _check_receipts(came, terms, faults, messages)
    came = netted(came, came.arrival_day)
    counts = with_expiry(take(booked, (booked.kind == Movement.COUNTED) & ~(booked.arrival_day > booked.day)), terms)
    counts = netted(counts, counts.day)
    is_here = came.arrival_day <= terms.today[came.item]
    coming, came = take(came, ~is_here), take(came, is_here)
    start = np.fmin(earliest(came.item, came.arrival_day, count), earliest(counts.item, counts.day, count))
    length = max(int(np.nan_to_num(terms.today - start).max(initial=0)), least_days) + 1
    within_limit(count * length, MOST_ITEM_DAYS, "item-days of movements")
    days = terms.today.astype(np.intp)[:, None] + np.arange(1 - length, 1)

    delivered, counted = by_day(came, came.arrival_day, days), by_day(counts, counts.day, days)
    waste = take(booked, booked.kind == Movement.WASTED)
    is_same_day = (came.kind == Movement.ORDERED) & (came.day == came.arrival_day)
    lots, dated = _as_lots(came, came.arrival_day, days), take(counts, ~np.isnan(counts.expiry_day))
    events = Events(
        lots.only(~is_same_day), lots.only(is_same_day), _as_lots(dated, dated.day, days), counted,
        np.nan_to_num(by_day(waste, waste.day, days)),
    )  # fmt: skip
    sales = daily_sales(panel, days, items.column("current_demand") / DAYS_PER_YEAR, delivered > 0)
    balances, shelf = run_books(terms, events, sales)
    is_kept, is_counted = days >= start[:, None], ~np.isnan(counted)
    error, is_wrong = doubts(terms, balances, sales, is_counted, is_kept, messages)
    _check_count(came, counted[:, -1], terms.today, messages)

    last_counted = latest(rows, rows.kind == Movement.COUNTED, count)
    _check_late(came, booked, last_counted, terms, messages)
    is_done = (last_counted == terms.today) | (items.column("on_hand") >= 0)
    store = store_index(items.names, count)

    expired = take(dated, (dated.day == terms.today[dated.item]) & (dated.expiry_day < dated.day))
    return Books(
        terms, days, rows, is_kept, np.nan_to_num(delivered), sales, balances,
        sold_out_days(terms, balances, sales, is_counted, ~np.isnan(delivered), store),
        _morning_lots(shelf, is_kept[:, -1], terms.today, [listed, expired, coming], faults, messages),
        count_ranks(terms, sales.usual, error, is_wrong, is_done, items.column("current_price"), store),
        np.where(last_counted > 0, last_counted, np.nan), is_wrong,
    )  # fmt: skip


def by_day(rows: Rows, day: Floats, days: Index) -> Floats:
    """The total quantity on each of the items' `days`; NaN where there is no row."""
    column = day.astype(np.intp) - days[rows.item, 0]
    is_within = (column >= 0) & (column < days.shape[1])
    cell = (rows.item * days.shape[1] + column)[is_within]
    total, has_rows = (np.bincount(cell, weights, days.size) for weights in (rows.quantity[is_within], None))
    return np.where(has_rows > 0, total, np.nan).reshape(days.shape)


def _terms(items: Items, panel: SalesPanel | None, rows: Rows, faults: Messages) -> ShelfTerms:
    """Without an order date, a table of counts is taken as of its last one, and undated lots as of day 0."""
    order_days = OrderDays.of(items, panel)
    today = order_dates(items, panel, order_days)
    is_log = np.bincount(rows.item, rows.kind != Movement.LISTED, items.count) > 0
    text = "Order date is missing; it says up to which day the movements count. Give it, such as order_date=2027-03-01."
    faults.error(np.isnan(today) & is_log, "order_date_missing", text)
    today = np.where(np.isnan(today), np.floor(np.nan_to_num(latest(rows, rows.day > 0, items.count))), today)
    freshest_first = np.nan_to_num(items.column("freshest_first"), nan=ORDER_INPUTS["freshest_first"].default or 0)
    return ShelfTerms.of(items, today, order_days, np.clip(freshest_first, 0, 1))


def _within_reach(rows: Rows, today: Floats, panel: SalesPanel | None, messages: Messages) -> Rows:
    """Without the rows from before the history and over a year old. A mistyped year must not cost its days of work."""
    first = np.inf if panel is None or not panel.has_calendar or not panel.past else panel.days[0]
    reach = np.maximum(np.minimum(first, today - DAYS_PER_YEAR), today - LONGEST_WAIT)
    is_old = np.fmax(rows.day, rows.arrival_day) < reach[rows.item]
    if is_old.any():
        day, has_later = latest(rows, is_old, today.size), np.bincount(rows.item, ~is_old, today.size) > 0
        text = "Movements until {day} were left out, as the history has no sales of that time."
        messages.warn_or_note(~np.isnan(day), ~has_later, "movement_too_old", text, day=in_full(day))
    return take(rows, ~is_old)


def _check_receipts(came: Rows, terms: ShelfTerms, faults: Messages, messages: Messages) -> None:
    count = terms.today.size
    for is_wrong, code, text in (
        (came.arrival_day < came.day, "arrives_before_order", "The order of {day} arrives before it is placed."),
        (came.expiry_day < came.arrival_day, "lot_expires_before_arrival", "A lot of {day} expires before it arrives."),
    ):
        if is_wrong.any():
            day = latest(came, is_wrong, count)
            faults.error(~np.isnan(day), code, f"In the stock: {text} Check its dates.", day=in_full(day))
    is_far = came.arrival_day > (terms.today + terms.lead)[came.item] + DAYS_PER_YEAR / 2
    if is_far.any():
        day = earliest(came.item[is_far], came.arrival_day[is_far], count)
        text = "A delivery is dated {day}, long after the lead time. Check its date."
        messages.warn(~np.isnan(day), "movement_of_the_future", text, day=in_full(day))


def _check_late(came: Rows, rows: Rows, last_counted: Floats, terms: ShelfTerms, messages: Messages) -> None:
    """A delivery for which no order was due, and that equals the order of the day before, is likely that one."""
    since = np.fmax(last_counted + 1, terms.today - terms.life)
    recent = take(came, came.arrival_day >= since[came.item])
    due, orders = take(rows, rows.kind == Movement.ORDERED), take(recent, recent.kind == Movement.ORDERED)
    key = item_days(recent.item, recent.arrival_day)
    is_unasked = (recent.kind == Movement.DELIVERED) & ~np.isin(key, item_days(due.item, due.arrival_day))
    before = dict(zip(item_days(orders.item, orders.arrival_day + 1).tolist(), orders.quantity.tolist(), strict=True))
    is_late = is_unasked & (recent.quantity > 0) & (recent.quantity == [before.get(each, 0) for each in key.tolist()])
    if is_late.any():
        day = latest(recent, is_late, terms.today.size)
        text = "The delivery of {day} was added to the order due a day earlier. If it is that order, record 0 as "
        messages.warn(~np.isnan(day), "delivery_may_be_late", text + "delivered on that day.", day=in_full(day))


def _check_count(came: Rows, counted: Floats, today: Floats, messages: Messages) -> None:
    due = take(came, (came.kind == Movement.ORDERED) & (came.arrival_day == today[came.item]))
    units = np.bincount(due.item, due.quantity, today.size).astype(np.float64)
    messages.warn(
        counted < units / 2 - SLACK,
        "count_before_delivery",
        "The count of {counted} is less than the {due} due this morning. If they are still to come, add them to it.",
        counted=in_units(np.nan_to_num(counted)),
        due=in_units(units),
    )


def _as_lots(rows: Rows, day: Floats, days: Index) -> Stock:
    first = days[rows.item, 0]
    expiry = np.where(rows.expiry_day - day > LONGEST_WAIT, NO_EXPIRY, rows.expiry_day - first)
    return Stock(rows.item, rows.quantity, day.astype(np.intp) - first, expiry.astype(np.intp))


def _morning_lots(
    shelf: Stock, is_known: Mask, today: Floats, others: list[Rows], faults: Messages, notes: Messages
) -> Lots:
    """A shelf that is known to be empty has a lot of nothing."""
    empty = np.flatnonzero(is_known & (shelf.totals(today.size) == 0))
    last_day = np.where(shelf.expiry < NO_EXPIRY, today[shelf.item] + shelf.expiry, np.nan)
    parts = [
        (shelf.item, shelf.quantity.round(9), last_day, last_day * np.nan, last_day * np.nan),
        (empty, np.zeros(empty.size), *np.full((3, empty.size), np.nan)),
        *((rows.item, rows.quantity, rows.expiry_day, rows.arrival_day, rows.row) for rows in others),
    ]
    item, quantity, expiry, arrival, row = map(np.concatenate, zip(*parts, strict=True))
    return Lots(
        item, quantity, np.where(expiry - arrival >= NO_EXPIRY - 1, np.nan, expiry), arrival, row, faults, notes
    )
