"""The tables of a dataset, read and joined for an order: the items with their sales by day, and their stock."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlinv.analyses.inputs.dataset import Dataset
from xlinv.analyses.inputs.join import (
    JoinIndex,
    doubt_price_by_the_till,
    join,
    not_in_history,
    repeated_names,
)
from xlinv.analyses.inputs.prepare import remembered_fit, rows_sold, unlisted_items
from xlinv.analyses.inputs.stock import movements_of
from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.demand.elasticity.fit import fit as fit_history
from xlinv.demand.history import History
from xlinv.demand.panel import SalesPanel
from xlinv.errors import InputError
from xlinv.model.inputs import INPUTS
from xlinv.model.items import Items
from xlinv.model.messages import Severity
from xlinv.ordering.books.movements import Movements
from xlinv.ordering.inputs import BACKTEST_DAYS
from xlinv.tables.items.schemas import SHOP

# An order takes its demand from the forecast, and needs the rest of the fit only to choose a price.
_FOR_AN_ORDER = frozenset({"current_price", "current_unit_cost"})
_FOR_A_PRICE = _FOR_AN_ORDER | {"price_elasticity", "min_price", "max_price"}


class Shop(NamedTuple):
    items: Items
    unlisted: tuple[object, ...]
    """The history's items that the list lacks."""
    panel: SalesPanel | None
    lots: Movements | None


def items_to_order(dataset: Dataset, *, in_the_past: bool = False) -> Shop:
    """`in_the_past` is for a backtest, whose prices and costs must not come from the days that it orders again."""
    reading = dataset.read_items(SHOP)
    items, panel = reading.items, None
    unlisted: tuple[object, ...] = ()
    if dataset.history is not None:
        history, sold = dataset.sales.for_quantities(), rows_sold(dataset, items)
        panel, unlisted = build_panel(history), unlisted_items(history, sold)
        chooses_price = bool((items.column("choose_price") == 1).any())
        wanted = _FOR_A_PRICE if chooses_price else _FOR_AN_ORDER
        if chooses_price or _lacks(items, wanted):
            fit = (
                fit_history(_before_the_test(history, panel, items)) if in_the_past else remembered_fit(history, panel)
            )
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
    return Shop(items, unlisted, panel, movements_of(dataset, items))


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
