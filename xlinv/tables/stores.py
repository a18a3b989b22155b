"""A chain's tables with `by_store=yes`: which column names the store, and a list's rows for each store."""

from dataclasses import replace

import numpy as np

from xlinv.errors import InputError
from xlinv.model.arrays import Column
from xlinv.model.names import groups, in_stores, name_key, positions, products_of
from xlinv.tables.items.reader import Reading
from xlinv.tables.layout.labels import normalise
from xlinv.tables.sales.labels import likeliest_store_column, may_be_on_the_shelf, names_outlets
from xlinv.tables.source import TableSource
from xlinv.tables.text.values import quoted

# A store's own stock and orders can't be given in a row that holds for every store.
_OF_ONE_STORE = {"on_hand": "Stock", "on_order": "On order", "final_quantity": "Final quantity"}


def store_column(table: TableSource, named: str, known: Column | None) -> int | None:
    """Where a table that was read has its stores: under the label that a setting `named`, or one such as "Branch".

    Of several, it is the one with most of the `known` stores. "Location" with none of them is a place on the shelf.
    """
    labels = table.labels
    found = [at for at, label in enumerate(labels) if named and normalise(label) == normalise(named)]
    found = found or [at for at, label in enumerate(labels) if names_outlets(label)]
    if known is None:
        return likeliest_store_column(labels, found)
    met = {at: np.count_nonzero(positions(known, table.cells(at)) >= 0) for at in found}
    found = [at for at in found if met[at] or not may_be_on_the_shelf(labels[at])]
    return max(found, key=met.__getitem__, default=None)


def for_each_store(
    reading: Reading, own_store: Column | None, stores: Column, sold: Column | None, spare: bool
) -> Reading:
    """A list with a row for each store and item, store by store. `sold` are the history's names, if there is one.

    A row without a store holds for every store that has no row of its own for the item. Where there is a history, it
    skips the stores that never sold the item, unless none has or the row gives the demand.
    """
    items, count = reading.items, reading.items.count - spare
    own_store = np.full(count, "", dtype=object) if own_store is None else np.broadcast_to(own_store, count)
    products = _products(reading, count, sold)
    stores = np.append(stores, own_store)
    stores = stores[groups(stores)[1]]
    if not stores.size:
        raise InputError("by_store=yes needs a Store column. Add one, or name it with store=[Your column].")
    home = positions(own_store, stores)
    store, row = np.nonzero((home == np.arange(stores.size)[:, None]) | (home < 0))
    names = in_stores(stores[store], products[row])
    is_general = home[row] < 0
    is_kept = ~is_general | (positions(names, names[~is_general]) < 0)
    if sold is not None:
        is_new = (positions(products, products_of(sold)) < 0) | ~np.isnan(items.column("current_demand")[:count])
        is_kept &= ~is_general | is_new[row] | (positions(names, sold) >= 0)
    rows, names, is_general = row[is_kept], names[is_kept], is_general[is_kept]
    if spare:
        rows, names, is_general = np.append(rows, count), np.append(names, ""), np.append(is_general, False)
    taken = reading.take(rows)
    for name, label in _OF_ONE_STORE.items() if stores.size > 1 else ():
        text = f"Its {label} is for no one store. Give it in a row with a Store, or in the table of stock."
        taken.items.faults.error(is_general & (np.nan_to_num(taken.items.column(name)) != 0), "no_store", text)
    return replace(taken, items=replace(taken.items, names=names))


def _products(reading: Reading, count: int, sold: Column | None) -> Column:
    """The names in the list. A lone item without one is the history's only product."""
    if reading.items.names is not None:
        return reading.items.names[:count]
    if sold is None:
        return np.full(count, "", dtype=object)
    if len(set(map(name_key, products_of(sold)))) > 1:
        raise InputError("The list of items has no Item column, so the two can't be matched. Set item=[Your column].")
    return np.repeat(products_of(sold[:1]), count)


def in_their_stores(stock: Reading, own_store: Column | None, listed: Column) -> Reading:
    """The rows of a table of stock, each named by its store and item. `listed` are the names of the items."""
    if own_store is None:
        raise InputError("With by_store=yes, the stock needs a Store column. Add one, or set store=[Your column].")
    rows = stock.items
    products = np.repeat(products_of(listed[:1]), rows.count) if rows.names is None else rows.names
    if lacking := [name for name, store in zip(products, own_store, strict=True) if not name_key(store)]:
        raise InputError(f"With by_store=yes, all stock needs its Store, but that of {quoted(lacking[0])} has none.")
    names = in_stores(own_store, products)
    return replace(stock, items=replace(rows, names=names, notes=rows.notes.without("stores_added_up")))
