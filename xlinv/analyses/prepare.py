"""The tables of a dataset, read and joined: the items with what their history and their stock say of them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlinv.analyses.dataset import Dataset
from xlinv.analyses.join import (
    JoinIndex,
    doubt_price_by_the_till,
    join,
    not_in_history,
    ready_to_plan,
    repeated_names,
    rows_in_history,
)
from xlinv.analyses.joined_table import joined_table
from xlinv.analyses.scatter import at_the_forecasts_level, with_scatter
from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.demand.elasticity.fit import fit as fit_history
from xlinv.demand.history import History
from xlinv.demand.panel import SalesPanel
from xlinv.errors import InputError
from xlinv.model.arrays import Index, Table
from xlinv.model.inputs import INPUTS
from xlinv.model.items import Items
from xlinv.model.memo import memoized
from xlinv.model.messages import Code, Messages, Severity
from xlinv.ordering.books.movements import Movements
from xlinv.ordering.inputs import BACKTEST_DAYS
from xlinv.shelf_model.choice import asks_for_the_shelf
from xlinv.tables.items.schemas import ANY_ITEMS, SETTING_LABELS, SHOP
from xlinv.tables.layout.schema import Schema
from xlinv.wording import listed

# An order takes its demand from the forecast, and needs the rest of the fit only to choose a price.
_FOR_AN_ORDER = frozenset({"current_price", "current_unit_cost"})
_FOR_A_PRICE = _FOR_AN_ORDER | {"price_elasticity", "min_price", "max_price"}

_fit = memoized(fit_history)


class PreparedItems(NamedTuple):
    """The items of a list, with what their history and stock say of them."""

    items: Items
    unlisted: tuple[object, ...] = ()
    """The history's items that the list lacks."""
    panel: SalesPanel | None = None
    lots: Movements | None = None


def history_alone(dataset: Dataset, *used: str) -> History:
    """The history, for a result that no input of an item changes but those that are `used`."""
    inputs = (SETTING_LABELS.name(heading.label, "a setting").input for heading, _ in dataset.item_settings)
    unused = [each.label for each in inputs if each.name not in used]
    if not unused:
        return dataset.sales
    notes = Messages()
    notes.extend(dataset.sales.notes)
    notes.note(np.arange(dataset.sales.count), Code.NOT_USED, f"Not used here: {listed(unused, most=3)}.")
    return replace(dataset.sales, notes=notes)


def fit_table(dataset: Dataset) -> Table:
    if dataset.items is None and not dataset.item_settings:
        return _fit(dataset.sales)
    reading = dataset.read_items(ANY_ITEMS, spare=True)
    history = dataset.with_categories(reading)
    return joined_table(reading, _for_the_model(_fit(history), history, reading.items))


def _for_the_model(fit: Table, history: History, items: Items) -> Table:
    return at_the_forecasts_level(fit, history) if asks_for_the_shelf(items) else fit


def items_to_plan(dataset: Dataset, schema: Schema) -> PreparedItems:
    reading = dataset.read_items(schema)
    if dataset.history is None:
        return PreparedItems(reading.items)
    history, sold = dataset.with_categories(reading), _rows_in_history(dataset, reading.items)
    fit = _for_the_model(fit_history(history), history, reading.items)
    joined = join(reading, fit, JoinIndex(np.arange(sold.size), sold))
    joined.items.notes.extend(repeated_names(joined.items.names, "It is listed twice, and each row has all its sales."))
    items = ready_to_plan(joined, history.names)
    # A steady plan needs the scatter only to warn of what use-by dates would cost.
    if asks_for_the_shelf(items) or "shelf_life" in items.values:
        items = with_scatter(items, history, sold)
    return PreparedItems(items, unlisted_items(history, sold))


def items_to_order(dataset: Dataset, *, in_the_past: bool = False) -> PreparedItems:
    """`in_the_past` is for a backtest, whose prices and costs must not come from the days that it orders again."""
    reading = dataset.read_items(SHOP)
    items, panel = reading.items, None
    unlisted: tuple[object, ...] = ()
    if dataset.history is not None:
        history, sold = dataset.sales.for_quantities(), _rows_in_history(dataset, items)
        panel, unlisted = build_panel(history), unlisted_items(history, sold)
        chooses_price = bool((items.column("choose_price") == 1).any())
        wanted = _FOR_A_PRICE if chooses_price else _FOR_AN_ORDER
        if chooses_price or _lacks(items, wanted):
            fit = fit_history(_before_the_test(history, panel, items)) if in_the_past else _fit(history, panel)
            items = join(reading, fit, JoinIndex(np.arange(sold.size), sold), wanted).items
        items.notes.note(sold < 0, "not_in_history", not_in_history(bool((sold >= 0).any()), history.names))
        panel = panel.take(sold, items.names)
        if panel.calendar is not None:  # It may name an item that has no sales yet.
            panel = replace(panel, calendar=dataset.calendar_of(items))
        doubt_price_by_the_till(items, panel)
    elif in_the_past:
        raise InputError("A backtest needs a history.")
    if dataset.history is not None or dataset.stock is not None:
        items.faults.extend(
            repeated_names(
                items.names, "It is listed twice, so it would be ordered twice. Keep one row.", Severity.ERROR
            )
        )
    return PreparedItems(items, unlisted, panel, dataset.read_stock(items))


def _rows_in_history(dataset: Dataset, items: Items) -> Index:
    return rows_in_history(items.names, items.count, dataset.sales.names)


def unlisted_items(history: History, sold: Index) -> tuple[object, ...]:
    return () if history.names is None else tuple(np.delete(history.names, sold[sold >= 0]))


def _lacks(items: Items, names: frozenset[str]) -> bool:
    return any(np.isnan(items.column(name)).any() for name in names & INPUTS.keys())


def _before_the_test(history: History, panel: SalesPanel, items: Items) -> History:
    days = np.fmax.reduce(items.column(BACKTEST_DAYS.name))
    tested = BACKTEST_DAYS.default if not days >= 1 else min(days, panel.past)
    if history.day is None or not panel.past:
        return history
    known = np.where(history.day > panel.days[panel.past - 1] - tested, np.nan, 1.0)
    return replace(
        history,
        price=history.price * known,
        quantity=history.quantity * known,
        revenue=None if history.revenue is None else history.revenue * known,
        unit_cost=None if history.unit_cost is None else history.unit_cost * known,
    )
