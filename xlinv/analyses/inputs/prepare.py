"""The tables of a dataset, read and joined: the items with what their history says of them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlinv.analyses.inputs.dataset import Dataset
from xlinv.analyses.inputs.join import (
    JoinIndex,
    join,
    ready_to_plan,
    repeated_names,
    rows_in_history,
)
from xlinv.analyses.inputs.joined_table import joined_table
from xlinv.analyses.inputs.scatter import at_the_forecasts_level, with_scatter
from xlinv.demand.elasticity.fit import fit as fit_history
from xlinv.demand.history import History
from xlinv.model.arrays import Index, Table
from xlinv.model.items import Items
from xlinv.model.memo import memoized
from xlinv.model.messages import Code, Messages
from xlinv.shelf_model.choice import asks_for_the_shelf
from xlinv.tables.items.schemas import ANY_ITEMS, SETTING_LABELS
from xlinv.tables.layout.schema import Schema
from xlinv.wording import listed

remembered_fit = memoized(fit_history)


class PreparedItems(NamedTuple):
    """The items of a list, with what their history says of them."""

    items: Items
    unlisted: tuple[object, ...] = ()
    """The history's items that the list lacks."""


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
        return remembered_fit(dataset.sales)
    reading = dataset.read_items(ANY_ITEMS, spare=True)
    history = dataset.with_categories(reading)
    return joined_table(reading, _for_the_model(remembered_fit(history), history, reading.items))


def _for_the_model(fit: Table, history: History, items: Items) -> Table:
    return at_the_forecasts_level(fit, history) if asks_for_the_shelf(items) else fit


def items_to_plan(dataset: Dataset, schema: Schema) -> PreparedItems:
    reading = dataset.read_items(schema)
    if dataset.history is None:
        return PreparedItems(reading.items)
    history, sold = dataset.with_categories(reading), rows_sold(dataset, reading.items)
    fit = _for_the_model(fit_history(history), history, reading.items)
    joined = join(reading, fit, JoinIndex(np.arange(sold.size), sold))
    joined.items.notes.extend(repeated_names(joined.items.names, "It is listed twice, and each row has all its sales."))
    items = ready_to_plan(joined, history.names)
    # A steady plan needs the scatter only to warn of what use-by dates would cost.
    if asks_for_the_shelf(items) or "shelf_life" in items.values:
        items = with_scatter(items, history, sold)
    return PreparedItems(items, unlisted_items(history, sold))


def rows_sold(dataset: Dataset, items: Items) -> Index:
    return rows_in_history(items.names, items.count, dataset.sales.names)


def unlisted_items(history: History, sold: Index) -> tuple[object, ...]:
    return () if history.names is None else tuple(np.delete(history.names, sold[sold >= 0]))
