"""The inventory dynamics: stock by age, with lost sales and a mix of FIFO and LIFO issuing.

There is one shelf for each item, option and demand path. A day receives what is due, places an order, sells
min(stock, demand), throws away what is on its last day, and loses a share of the rest to decay.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from xlinv.model.arrays import Column, Floats, Index, Mask
from xlinv.ordering.instance import NO_EXPIRY, InventoryInstance
from xlinv.ordering.simulation.accounting import Day
from xlinv.ordering.simulation.demand_paths import DemandPaths

_RECOUNT_DAYS = 16
"""Positions in the queue are counted afresh so often, before they grow large enough to lose digits."""
_SPAN_CLASSES = (16, 128, 1024)
"""Days. Lots that last up to each are run together, as a day's work grows with the longest among them."""


class Stock(NamedTuple):
    """Lots on the shelf, which arrive on day 0, and on their way."""

    item: Index
    quantity: Floats
    arrival: Index
    expiry: Index
    """The last day on sale."""

    @staticmethod
    def none() -> Stock:
        days = np.zeros(0, dtype=np.intp)
        return Stock(days, np.zeros(0), days, days)

    @staticmethod
    def joined(parts: Sequence[Stock]) -> Stock:
        return Stock._make(map(np.concatenate, zip(Stock.none(), *parts, strict=True)))

    def only(self, kept: Mask | Index | slice) -> Stock:
        return Stock(self.item[kept], self.quantity[kept], self.arrival[kept], self.expiry[kept])

    def take(self, rows: Index) -> Stock:
        """The lots of some items, numbered by their place in `rows`, which rise."""
        place = np.minimum(np.searchsorted(rows, self.item), rows.size - 1)
        return self._replace(item=place).only(rows[place] == self.item) if rows.size else Stock.none()

    def totals(self, count: int) -> Floats:
        return np.bincount(self.item, self.quantity, count).astype(np.float64)


class AgedStock:
    """The stock of a block of items, as a queue from the oldest unit to the freshest.

    `_gone` units have left by its old end, and `_expiring` holds the place in the queue at which each day's units end.
    Those who take the oldest move the first, and those who take the freshest cut the second short. So a day costs one
    operation for each day of life, and the order in which the customers come makes no difference.
    """

    def __init__(self, shape: tuple[int, int, int], span: int, survival: Floats, dtype: DTypeLike) -> None:
        """For so many items, options and paths. Units that last more than `span` days are taken to keep."""
        self.day = 0
        self.on_hand: Column = np.zeros(shape, dtype)
        self._survival = survival.astype(dtype)[:, None, None] if (survival < 1).any() else None
        self._span = span
        self._gone = np.zeros_like(self.on_hand)
        self._expiring = np.zeros((span, *shape), dtype)  # a ring, by day

    def shelve(self, lots: Stock) -> None:
        if lots.item.size:
            count, life = len(self.on_hand), np.maximum(np.minimum(lots.expiry - self.day, self._span), 0)
            by_life = np.bincount(life * count + lots.item, lots.quantity, (self._span + 1) * count).reshape(-1, count)
            by_then = by_life.cumsum(axis=0).astype(self.on_hand.dtype, copy=False)[:, :, None, None]
            self.on_hand += by_then[-1]
            np.maximum(self._expiring, self._gone, out=self._expiring)
            self._expiring += by_then[(np.arange(self._span) - self.day) % max(self._span, 1)]

    def discard(self, units: Column) -> None:
        """Take away the oldest units, as far as there are any."""
        units = np.minimum(units, self.on_hand)
        self._gone += units
        self.on_hand -= units

    def trade(self, demand: Column, oldest_first: Column) -> tuple[Column, Column]:
        """Serve the day's customers and close. Gives the units sold, and those thrown away or spoiled."""
        sold = np.minimum(self.on_hand, demand)
        self.on_hand -= sold
        wasted = self._expire(oldest_first) if self._span else np.zeros_like(sold)
        self.day += 1
        if self._survival is not None or self.day % _RECOUNT_DAYS == 0:
            self._expiring -= self._gone
            self._gone.fill(0)
        if self._survival is not None:
            wasted += self.on_hand * (1 - self._survival)
            self.on_hand *= self._survival
            self._expiring *= self._survival
        return sold, wasted

    def _expire(self, oldest_first: Column) -> Column:
        self._gone += oldest_first
        np.minimum(self._expiring, self._gone + self.on_hand, out=self._expiring)
        today = self._expiring[self.day % self._span]
        gone = np.maximum(today, self._gone)
        expired: Column = np.minimum(gone - self._gone, self.on_hand)
        self._gone = gone
        self.on_hand -= expired
        today[...] = self._expiring[(self.day - 1) % self._span]
        return expired

    def left_to_expire(self, taken: Column) -> Column | float:
        """What would expire in the next days if the oldest went at a known pace: `taken` by each day's end, in all."""
        taken = taken[: self._span]
        if not len(taken):
            return 0.0
        if len(taken) == 1:
            furthest = self._expiring[self.day % self._span] - taken[0]
        else:
            furthest = (self._expiring[(self.day + np.arange(len(taken))) % self._span] - taken).max(axis=0)
        left: Column = np.maximum(furthest, self._gone) - self._gone
        return left

    def lots(self) -> Stock:
        """What is on the first path's shelves, as seen from today."""
        on_hand = self.on_hand[:, 0, 0]
        by_then = np.roll(self._expiring - self._gone, -self.day, axis=0)[:, :, 0, 0]
        quantity = np.diff(np.vstack([np.clip(by_then, 0, on_hand), on_hand]), axis=0, prepend=0)
        day, item = np.nonzero(quantity > 1e-9)
        return Stock(item, quantity[day, item], np.zeros_like(day), np.where(day < self._span, day, NO_EXPIRY))


class Shelf(AgedStock):
    """Aged stock with its orders and the lots on their way. Its items have one life and one lead time."""

    def __init__(
        self,
        instance: InventoryInstance,
        stock: Stock,
        options: int,
        paths: int,
        horizon: int,
        dtype: DTypeLike = np.float32,
    ) -> None:
        """Units that last beyond the `horizon` are taken to keep."""
        self._life, self._lead = int(instance.life[0]), int(instance.lead[0])
        self._stock = stock
        self._due_days = set(stock.arrival.tolist())
        self._on_order: dict[int, Column] = {}
        self._orders_expire = self._lead + self._life <= horizon
        lives = (stock.expiry - stock.arrival + 1)[stock.expiry < horizon]
        span = max(self._life * self._orders_expire, int(lives.max(initial=0)))
        super().__init__((instance.size, options, paths), span, instance.survival, dtype)

    def receive(self) -> None:
        """Take in what is due today."""
        if self.day in self._due_days:
            self.shelve(self._stock.only(self._stock.arrival == self.day))
        if self.day in self._on_order:
            self._shelve_order(self._on_order.pop(self.day))

    def order(self, quantity: Column) -> None:
        if self._lead:
            self._on_order[self.day + self._lead] = quantity
        else:
            self._shelve_order(quantity)

    def _shelve_order(self, quantity: Column) -> None:
        self.on_hand += quantity
        if self._orders_expire:
            for day in range(self.day + self._life - 1, self.day + self._span):
                place = self._expiring[day % self._span]
                np.maximum(place, self._gone, out=place)
                place += quantity


def by_span(lots: Stock, least: Index) -> Iterator[tuple[Index, int]]:
    """Items that can share an `AgedStock`, and its span: the longest that their lots last, and at `least` so long."""
    dated, span = lots.only(lots.expiry < NO_EXPIRY // 2), least.copy()
    np.maximum.at(span, dated.item, dated.expiry - dated.arrival + 1)
    span_class = np.searchsorted(_SPAN_CLASSES, span)
    for number in np.unique(span_class):
        rows = np.flatnonzero(span_class == number)
        yield rows, int(span[rows].max())


def one_day(instance: InventoryInstance, stock: Stock, orders: Floats, demand_paths: DemandPaths) -> tuple[Stock, Day]:
    """Tomorrow's stock and today's figures, for any items, with one demand path and one order each."""
    today = Day._make(np.zeros((len(Day._fields), instance.size, 1, 1)))
    placed = np.flatnonzero(orders)
    stock = Stock.joined(
        [stock, Stock(placed, orders[placed], instance.lead[placed], (instance.lead + instance.life - 1)[placed])]
    )
    coming = stock.only(stock.arrival > 0)
    tomorrow = [coming._replace(arrival=coming.arrival - 1, expiry=coming.expiry - 1)]
    here = stock.only(stock.arrival == 0)
    for rows, span in by_span(here, np.zeros(instance.size, dtype=np.intp)):
        shelf = AgedStock((rows.size, 1, 1), span, instance.survival[rows], np.float64)
        shelf.shelve(here.take(rows))
        today.sold[rows], today.wasted[rows] = shelf.trade(
            demand_paths.demand[0, rows], demand_paths.oldest_first[0, rows]
        )
        today.held[rows] = shelf.on_hand
        left = shelf.lots()
        tomorrow.append(left._replace(item=rows[left.item]))
    return Stock.joined(tomorrow), today._replace(ordered=orders[:, None, None], demand=demand_paths.demand[0])
