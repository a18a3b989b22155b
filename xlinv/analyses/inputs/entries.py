"""The manager's entries: this morning's counts and own quantities, which hold only on the date that they carry."""

from dataclasses import replace

import numpy as np

from xlinv.analyses.inputs.shop import Shop
from xlinv.model.arrays import Floats, take
from xlinv.model.dates import in_full
from xlinv.model.items import Items
from xlinv.model.messages import Severity
from xlinv.model.names import positions
from xlinv.ordering.books.movements import Movement, Movements
from xlinv.ordering.demand_input import order_dates
from xlinv.ordering.order_days import OrderDays
from xlinv.tables.entries import FIGURES, read_entries
from xlinv.tables.source import TableSource
from xlinv.tables.text.values import quoted
from xlinv.wording import counted, listed


def with_entries(shop: Shop, table: TableSource) -> Shop:
    """The items with the entries of their order date as `on_hand` and `final_quantity`."""
    items, entries = shop.items, read_entries(table)
    if items.names is None or entries.names is None:
        return shop
    _warn_of_undated(items)
    today = order_dates(items, shop.panel, OrderDays.of(items, shop.panel))
    owner = positions(entries.names, items.names)
    if strays := [quoted(name) for name in entries.names[owner < 0]]:
        text = f"What was typed for {listed(strays, most=3)} was not used, as no item has that name."
        items.notes.warn(np.zeros(1, dtype=np.intp), "unmatched_entry", text)

    is_current = (owner >= 0) & (np.floor(entries.column("date")) == today[owner])
    is_stale = np.bincount(owner[(owner >= 0) & ~is_current], minlength=items.count) > 0
    text = "What was typed for it was not used, as it is not dated {today}. Clear it, or correct its date."
    items.notes.warn(is_stale, "stale_entry", text, today=in_full(today))
    entries, owner = entries.take(np.flatnonzero(is_current)), owner[is_current]
    items.faults.extend(entries.faults, owner)
    items.notes.extend(entries.notes.at_most(Severity.WARNING), owner)

    typed = {name: np.full(items.count, np.nan) for name in FIGURES}
    for name, column in typed.items():
        is_given = ~np.isnan(entries.column(name))
        column[owner[is_given]] = entries.column(name)[is_given]
        text = "It has two entries. Keep one."
        items.faults.error(np.bincount(owner[is_given], minlength=items.count) > 1, "repeated_entry", text)
    values = {name: np.where(np.isnan(column), items.column(name), column) for name, column in typed.items()}
    stock = shop.lots and _without_counts(shop.lots, np.where(np.isnan(typed["on_hand"]), np.nan, today))
    return shop._replace(items=items.with_values(**values), lots=stock)


def _without_counts(stock: Movements, day: Floats) -> Movements:
    """A count that is typed is later than one of the same `day` that was recorded."""
    rows = stock.rows
    is_replaced = (rows.kind == Movement.COUNTED) & (np.floor(rows.day) == day[rows.item])
    is_replaced |= (rows.kind == Movement.LISTED) & np.isnan(rows.day + rows.arrival_day) & (day[rows.item] > 0)
    return replace(stock, rows=take(rows, ~is_replaced))


def _warn_of_undated(items: Items) -> None:
    """The same figures in the list of items would pass for today's on every morning."""
    for name, label in (("on_hand", "Stock"), ("on_order", "On order"), ("final_quantity", "Final quantity")):
        if (rows := np.flatnonzero(~np.isnan(items.column(name)))).size:
            text = f"The list gives {label} for {counted(rows.size, 'item')}. With no date, it passes for today's "
            items.notes.warn(rows[:1], "undated_figure", text + "every morning. Renew that column daily, or clear it.")
