"""What was ordered, delivered, counted and wasted, and which of those rows stand on the morning of an order."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask, take
from xlinv.model.dates import in_full
from xlinv.model.grouping import least_by, most_by
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.ordering.instance import WEEK
from xlinv.ordering.instance_builder import delivery_weekdays, lead_days, life_days, survival_of
from xlinv.ordering.order_days import OrderDays, useful

_LONGEST_DELAY = 9 * WEEK
"""Days after the lead time, within which a delivery day is looked for."""


class Movement(IntEnum):
    ORDERED = 0
    DELIVERED = 1
    COUNTED = 2
    WASTED = 3
    LISTED = 4
    """A row of a table of lots. It is a count, of this morning unless it has a date."""


class Rows(NamedTuple):
    """Dates count as `date.toordinal` does, and are NaN where a row has none."""

    item: Index
    """A position among the items that are ordered."""
    kind: Index
    day: Floats
    quantity: Floats
    expiry_day: Floats
    arrival_day: Floats
    advised: Floats
    """Of an order: the quantity that had been advised."""
    row: Floats
    """Its number in the table, for a message."""


@dataclass(frozen=True)
class Movements:
    """A table of stock as it was given. Its messages are by item."""

    rows: Rows
    faults: Messages = field(default_factory=Messages)
    notes: Messages = field(default_factory=Messages)
    is_log: bool = False
    """Whether the table is one in which deliveries are recorded, even if it has none yet."""


class ShelfTerms(NamedTuple):
    """What the books need of each item. They need no price, cost or forecast."""

    today: Floats
    life: Index
    lead: Index
    survival: Floats
    freshest_first: Floats
    delivery_days: Mask
    order_days: OrderDays

    @staticmethod
    def of(items: Items, today: Floats, order_days: OrderDays, freshest_first: Floats) -> ShelfTerms:
        life, lead = life_days(items.column("shelf_life")), lead_days(items.column("lead_time"))
        survival = survival_of(np.nan_to_num(items.column("deterioration_rate")))
        two_weeks = (
            np.tile(days, 2) for days in (delivery_weekdays(items.lists, items.count), order_days.open_weekdays)
        )
        delivery_days = useful(*two_weeks)[:, :WEEK]
        return ShelfTerms(today, life, lead, survival, freshest_first, delivery_days, order_days)


def standing(rows: Rows, terms: ShelfTerms, history_end: float, messages: Messages) -> Rows:
    """The rows that count this morning, each with its date. Those that bring goods have their day of arrival."""
    rows = _dated(rows._replace(day=np.floor(rows.day), arrival_day=np.floor(rows.arrival_day)), terms)
    rows = _by_the_order_date(rows, terms.today, history_end, messages)
    kind, today = rows.kind, terms.today[rows.item]
    # Today's own orders must not lower today's advice, and today's waste is written off only tonight.
    rows = take(rows, ~(np.isin(kind, (Movement.ORDERED, Movement.WASTED)) & (rows.day >= today)))
    return rows._replace(quantity=np.where(rows.kind == Movement.WASTED, np.abs(rows.quantity), rows.quantity))


def _dated(rows: Rows, terms: ShelfTerms) -> Rows:
    """An order that has only one of its two dates gets the other from the lead time."""
    day, arrival = rows.day.copy(), rows.arrival_day.copy()
    is_order, lead = rows.kind == Movement.ORDERED, terms.lead[rows.item]
    at = np.flatnonzero(is_order & np.isnan(arrival))
    arrival[at] = day[at] + lead[at]
    for _ in range(_LONGEST_DELAY):
        item, due = rows.item[at], arrival[at].astype(np.intp)
        at = at[
            ~terms.delivery_days[item, (due - 1) % WEEK] | terms.order_days.has_no_delivery(item, due[:, None])[:, 0]
        ]
        arrival[at] += 1

    at = np.flatnonzero(is_order & np.isnan(day))
    for latest in np.unique(arrival[at] - lead[at]):
        alike = at[arrival[at] - lead[at] == latest]
        placed = terms.order_days.last_by(np.full(terms.today.size, latest))
        day[alike] = np.minimum(placed, terms.today)[rows.item[alike]]

    is_delivery = rows.kind == Movement.DELIVERED
    day = np.where(is_delivery & np.isnan(day), arrival, day)
    day = np.where((rows.kind == Movement.LISTED) & np.isnan(day), terms.today[rows.item], day)
    return rows._replace(day=day, arrival_day=np.where(is_delivery, day, arrival))


def _by_the_order_date(rows: Rows, today: Floats, history_end: float, messages: Messages) -> Rows:
    """Without what is dated after it, but for deliveries that are announced. Lots become counts."""
    is_late = (rows.day > today[rows.item]) & (rows.kind != Movement.DELIVERED)
    is_listed = rows.kind == Movement.LISTED
    is_count = is_listed | (rows.kind == Movement.COUNTED)
    # A table of lots with no earlier count is all that is known of the shelf, so it stands for this morning.
    stands_in = is_late & is_listed & np.isnan(latest(rows, is_count & ~is_late, today.size))[rows.item]
    stands_in &= rows.day == latest(rows, stands_in, today.size)[rows.item]
    # An order date within the history is a look back, from which later rows are rightly hidden.
    is_wrong = is_late & ~(rows.day <= history_end)
    for where, what, outcome in (
        (is_wrong & stands_in, "count", "taken as this morning's"),
        (is_wrong & is_count & ~stands_in, "count", "left out"),
        (is_wrong & ~is_count, "movement", "left out"),
    ):
        if where.any():
            day = latest(rows, where, today.size)
            text = f"A {what} is dated {{day}}, after the order date {{today}}, and was {outcome}. "
            text += "Check its date; if it is right, add the sales until then or set order_date."
            messages.warn(~np.isnan(day), "movement_of_the_future", text, day=in_full(day), today=in_full(today))
    rows = rows._replace(kind=np.where(is_listed, Movement.COUNTED, rows.kind))
    return take(rows._replace(day=np.where(stands_in, today[rows.item], rows.day)), ~is_late | stands_in)


def receipts(rows: Rows, terms: ShelfTerms) -> Rows:
    """The goods that came or will come, with their expiry. A delivery replaces the orders that were due that day."""
    # A count may list what was on its way, which then says as much as a delivery note.
    is_count = rows.kind == Movement.COUNTED
    is_announced = is_count & (rows.arrival_day > rows.day)
    is_announced &= rows.day == latest(rows, is_count, terms.today.size)[rows.item]
    key, chosen = item_days(rows.item, rows.arrival_day), rows.kind == Movement.DELIVERED
    for source in (is_announced, rows.kind == Movement.ORDERED):
        chosen = chosen | (source & ~np.isin(key, key[chosen]))
    return with_expiry(take(rows, chosen), terms)


def with_expiry(rows: Rows, terms: ShelfTerms) -> Rows:
    by_life = rows.arrival_day + terms.life[rows.item] - 1
    return rows._replace(expiry_day=np.where(np.isnan(rows.expiry_day), by_life, np.floor(rows.expiry_day)))


def netted(rows: Rows, day: Floats, least: float = 0.0) -> Rows:
    """With the rows of one item, day and expiry added up, so that a negative one corrects another, down to `least`."""
    if not (rows.quantity < 0).any():
        return rows
    keys = np.column_stack([rows.item, day, np.nan_to_num(rows.expiry_day)])
    _, first, group = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return take(rows, first)._replace(quantity=np.maximum(np.bincount(group.ravel(), rows.quantity), least))


def with_counts(movements: Movements, on_hand: Floats, today: Floats) -> Movements:
    """With each item's stated `on_hand` as a count of this morning, if it has movements and no such count."""
    rows = movements.rows
    is_count = np.isin(rows.kind, (Movement.COUNTED, Movement.LISTED)) & ~(rows.day < today[rows.item])
    has_rows, has_count = (np.bincount(rows.item, where, today.size) > 0 for where in (None, is_count))
    item = np.flatnonzero((on_hand >= 0) & has_rows & ~has_count)
    blank = np.full(item.size, np.nan)
    counts = Rows(item, np.full(item.size, Movement.COUNTED), today[item], on_hand[item], blank, blank, blank, blank)
    return replace(movements, rows=Rows._make(map(np.concatenate, zip(rows, counts, strict=True))))


def latest(rows: Rows, where: Mask, count: int) -> Floats:
    """For each of `count` items, the last date of some rows; NaN where it has none."""
    return _for_items(most_by(rows.item[where], rows.day[where]), count)


def earliest(item: Index, day: Floats, count: int) -> Floats:
    return _for_items(least_by(item, day), count)


def _for_items(by_group: Floats, count: int) -> Floats:
    found = np.full(count, np.nan)
    found[: by_group.size - 1] = by_group[:-1]
    return np.where(np.isfinite(found), found, np.nan)


def item_days(item: Index, day: Floats) -> Floats:
    """One number for each pair. No date has more than seven digits."""
    return item * 1e7 + day
