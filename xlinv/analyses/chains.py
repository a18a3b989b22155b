"""A large chain's orders, worked out for a few stores at a time, so that memory stays small and cores can share them.

Stores are tied only by the patterns that their forecasts share, and a group has enough stores for those. The groups
depend on the data alone, so the orders are the same however many workers there are.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from xlinv.demand.calendar import Calendar
from xlinv.demand.panel import SalesPanel
from xlinv.model.arrays import Table, take
from xlinv.model.items import Items
from xlinv.model.names import store_index
from xlinv.ordering.books.movements import Movements

Workers = Callable[[Callable[[Any], Table], Sequence[Any]], Iterable[Table]]
"""Does as `map` does, perhaps in other processes."""

_ITEMS_IN_A_GROUP = 2000
"""About so many, over all its stores. They need some 300 MB."""
_FEWEST_STORES = 4
"""In a group, however many items each has."""


class Stores(NamedTuple):
    """What the order of some stores is made from, by the names of `ordering.order.order`'s arguments."""

    items: Items
    panel: SalesPanel | None
    stock: Movements | None
    calendar: Calendar | None

    def part(self, start: int, end: int) -> "Stores":
        rows = np.arange(start, end)
        stock = self.stock
        if stock is not None:
            moved = take(stock.rows, (start <= stock.rows.item) & (stock.rows.item < end))
            faults, notes = stock.faults.take(rows), stock.notes.take(rows)
            stock = replace(stock, rows=moved._replace(item=moved.item - start), faults=faults, notes=notes)
        panel, calendar = self.panel and self.panel.take(rows), self.calendar and self.calendar.take(rows)
        return Stores(self.items.take(rows), panel, stock, calendar)


def in_groups(order: Callable[..., Table], chain: Stores, workers: Workers) -> Table:
    """`order` gives a row for each item, and perhaps further rows after them. So does the result."""
    store = store_index(chain.items.names, chain.items.count)
    stores = int(store.max(initial=0)) + 1
    count = max(min(store.size // _ITEMS_IN_A_GROUP, stores // _FEWEST_STORES), 1)
    if count == 1:
        (table,) = workers(partial(_order_of, order), [chain])
        return table
    # The items of a chain stand store by store, so each group is a run of rows.
    edges = np.searchsorted(store * count // stores, np.arange(count + 1)).tolist()
    groups = [chain.part(start, end) for start, end in pairwise(edges)]
    tables = list(zip(np.diff(edges), workers(partial(_order_of, order), groups), strict=True))
    return {
        name: np.concatenate([*(own[name][:size] for size, own in tables), *(own[name][size:] for size, own in tables)])
        for name in tables[0][1]
    }


def _order_of(order: Callable[..., Table], stores: Stores) -> Table:
    return order(**stores._asdict())
