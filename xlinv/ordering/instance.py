"""An instance of the periodic-review perishable inventory problem, with lost sales and a fixed lead time.

Everything is in days and units, and days are counted from today.
Reference: Nahmias (1982), Perishable inventory theory: a review, Operations Research 30(4).
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Column, Floats, Index, Mask
from xlinv.model.time_limit import paced

WEEK = 7
NO_EXPIRY = 10**6
"""The life, or the last day on sale, of goods that don't expire."""

SHORT_LIFE = 14
"""The longest life, in days, that a rollout follows an order through."""

_LONGEST_BREAK = 9 * WEEK
"""Days. An order is not made to last for a longer break in the deliveries."""

_PATHS_AT_ONCE = 24_000
"""With about so many, a day's arrays stay in the processor's cache and NumPy's overhead is small."""


class InventoryInstance(NamedTuple):
    """Each field has an entry, or a row, for each item."""

    price: Floats
    """What a sale brings: without tax, and less its advertising."""
    unit_cost: Floats
    break_sizes: Floats
    """Rising along a row, and infinite where an item has no more."""
    break_costs: Floats
    prepaid_interest: Floats
    """As a share of the bill."""
    ordering_cost: Floats
    holding_rate: Floats
    """A day's, as a share of unit cost."""
    shortage_cost: Floats
    waste_cost: Floats
    """Disposal less salvage."""

    life: Index
    survival: Floats
    """The share of the stock that does not spoil in a night."""
    lead: Index
    weekday: Index
    """Today's, from 0 for Monday."""
    delivery_days: Mask
    review_period: Index
    """The fewest days from one delivery to the next."""
    first_delivery: Index
    """The first day on which one may come, if that is later than the lead time."""
    longest_cycle: Floats

    order_step: Floats
    """A pack, a unit, or a small fraction of one."""
    min_order: Floats
    """In whole steps, and at least one."""
    max_order: Floats
    max_stock: Floats
    min_fill_rate: Floats

    level: Floats
    """Demand on an average day."""
    pattern: Floats
    """The weekdays' factors, from Monday."""
    dispersion: Floats
    """A day's variance over its mean; 0 for steady demand."""
    is_counted: Mask
    """Whether customers buy whole units."""
    freshest_first: Floats
    forecast: Floats
    """The mean demand of the next days. Later days are ordinary."""
    planned_price: Floats
    """`price` on the next days, or NaN where it is as usual."""
    certain: Floats
    """The part of `forecast` that was ordered ahead, and so has no variance."""
    no_delivery: Mask
    """The next days on which the supplier does not come, whatever their weekday."""

    @property
    def size(self) -> int:
        return self.price.size

    def ordinary(self) -> InventoryInstance:
        """The stationary problem: the same week over and over, from a Monday unless the review period starts today."""
        return self._replace(
            weekday=np.where(self.review_period > 1, self.weekday, 0),
            forecast=self.forecast[:, :0],
            planned_price=self.planned_price[:, :0],
            certain=self.certain[:, :0],
            no_delivery=self.no_delivery[:, :0],
        )

    def days_later(self, days: int) -> InventoryInstance:
        return self._replace(
            weekday=(self.weekday + days) % WEEK,
            forecast=self.forecast[:, days:],
            planned_price=self.planned_price[:, days:],
            certain=self.certain[:, days:],
            no_delivery=self.no_delivery[:, days:],
        )

    def weekdays(self, days: int) -> Index:
        return (self.weekday[:, None] + np.arange(days)) % WEEK

    def means(self, days: int) -> Floats:
        means = self.level[:, None] * np.take_along_axis(self.pattern, self.weekdays(days), axis=1)
        means[:, : self.forecast.shape[1]] = self.forecast[:, :days]
        return means

    def certain_units(self, days: int) -> Floats:
        units = np.zeros((self.size, days))
        units[:, : self.certain.shape[1]] = self.certain[:, :days]
        return units

    def prices(self, days: int) -> Floats:
        prices = np.repeat(self.price[:, None], days, axis=1)
        planned = self.planned_price[:, :days]
        np.copyto(prices[:, : planned.shape[1]], planned, where=~np.isnan(planned))
        return prices

    def deliveries(self, days: int) -> Mask:
        """The days on which an order of today or later can arrive."""
        possible = np.take_along_axis(self.delivery_days, self.weekdays(days), axis=1)
        possible &= np.arange(days) >= np.maximum(self.lead, self.first_delivery)[:, None]
        possible[:, : self.no_delivery.shape[1]] &= ~self.no_delivery[:, :days]
        if (self.review_period > 1).any():
            earliest = np.zeros(self.size, dtype=np.intp)
            for day in range(days):
                possible[:, day] &= day >= earliest
                earliest = np.where(possible[:, day], day + self.review_period, earliest)
        return possible

    @property
    def usual_gap(self) -> Floats:
        """About how many days lie between two possible deliveries."""
        gap = WEEK / self.delivery_days.sum(axis=1)
        return np.where(gap == WEEK, WEEK * np.ceil(self.review_period / WEEK), np.maximum(gap, self.review_period))

    @property
    def longest_gap(self) -> Index:
        """An upper bound on the days between two possible deliveries."""
        gap: Index = self.review_period + WEEK - self.delivery_days.sum(axis=1)
        return gap

    @property
    def longest_break(self) -> int:
        """A bound on the days by which those without a delivery put off any item's next ones."""
        near = self.no_delivery[:, : self.lead.max(initial=0) + _LONGEST_BREAK]
        return int(min(WEEK * near.sum(axis=1).max(initial=0), _LONGEST_BREAK))

    @property
    def lowest_cost(self) -> Floats:
        lowest: Floats = np.column_stack([self.unit_cost, self.break_costs]).min(axis=1)
        return lowest

    def cost_at(self, quantity: Column) -> Column:
        """The cost of each unit in an order, which has the items along its first axis."""
        cost = along(self.unit_cost, quantity)
        for size, lower in zip(self.break_sizes.T, self.break_costs.T, strict=True):
            cost = np.where(quantity >= along(size * (1 - 1e-6), quantity), along(lower, quantity), cost)
        return cost

    def in_steps(self, quantity: Floats) -> Floats:
        """Rounded up to what can be ordered."""
        step = along(self.order_step, quantity)
        rounded: Floats = np.ceil(quantity / step - 1e-9) * step
        return rounded


class Deliveries(NamedTuple):
    """By item: its supplier's terms, and the items with which it shares them today."""

    supplier: Column
    """Its name in a message."""
    delivery: Index
    """The same number for items that share a fee or a minimum today, and -1 for the others."""
    fee: Floats
    minimum: Floats


def along(by_item: Column, other: Column) -> Column:
    """A figure for each item, shaped to go with an array that has the items along its first axis."""
    return by_item.reshape(-1, *(1,) * (other.ndim - 1))


def next_day(chosen: Mask) -> Index:
    """For each item and day, the first chosen day from then on; the number of days where there is none."""
    days = chosen.shape[1]
    return np.minimum.accumulate(np.where(chosen, np.arange(days), days)[:, ::-1], axis=1)[:, ::-1]


def blocks(instance: InventoryInstance, paths: Index | int, *alike: Column) -> Iterator[Index]:
    """Items that can be simulated at once: they agree in life, lead time, decay, their `paths` and all of `alike`."""
    if not instance.size:
        return
    keys = np.array(
        np.broadcast_arrays(paths, instance.life, instance.lead, instance.survival < 1, *alike), dtype=np.int64
    )
    in_order = np.lexsort(keys)
    groups = np.split(in_order, np.flatnonzero(np.diff(keys[:, in_order]).any(axis=0)) + 1)
    parts = (
        np.array_split(rows, min(rows.size, -(-rows.size * keys[0, rows[0]] // _PATHS_AT_ONCE))) for rows in groups
    )
    yield from paced(chain.from_iterable(parts), are_alike=False)
