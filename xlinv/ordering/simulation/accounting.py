"""What was sold, wasted, held and bought, and the profit of it.

profit = net revenue − purchases − ordering cost − holding cost − shortage cost − disposal less salvage
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Column, Floats, Index
from xlinv.ordering.instance import InventoryInstance, along


class Day(NamedTuple):
    """By item, option and path."""

    ordered: Column
    demand: Column
    sold: Column
    wasted: Column
    held: Column


class Totals(NamedTuple):
    """Sums over some days, by item and option."""

    demand: Floats
    sold: Floats
    net_revenue: Floats
    wasted: Floats
    held: Floats
    """Units kept overnight, summed over the nights."""
    bought: Floats
    spend: Floats
    orders: Floats

    @staticmethod
    def zeros(*shape: int) -> Totals:
        return Totals._make(np.zeros((len(Totals._fields), *shape)))

    def pick(self, option: Index) -> Totals:
        """One option of each item, as its only one."""
        return Totals._make(np.take_along_axis(column, option[:, None], axis=1) for column in self)

    def put(self, rows: Index, part: Totals) -> None:
        for column, values in zip(self, part, strict=True):
            column[rows] = values

    def net_of_leftovers(self, instance: InventoryInstance, long_run: Totals | None = None) -> Totals:
        """The totals as if only the units sold or wasted had been bought.

        What is left at the end is credited at the `long_run` spend and orders per unit. Without this correction for
        the end of the horizon, it would matter where in an order cycle the days happen to stop.
        """
        long_run = self if long_run is None else long_run
        smallest = along(instance.min_order, self.sold)
        unused = self.bought - self.sold - self.wasted
        return self._replace(
            bought=self.sold + self.wasted,
            spend=self.spend - unused * share(long_run.spend, long_run.bought, instance.cost_at(smallest)),
            orders=self.orders - unused * share(long_run.orders, long_run.bought, 1 / smallest),
        )

    def profit(self, instance: InventoryInstance) -> Floats:
        def each(rate: Floats) -> Floats:
            return along(rate, self.sold)

        return (
            self.net_revenue
            - each(1 + instance.prepaid_interest) * self.spend
            - each(instance.ordering_cost) * self.orders
            - each(instance.holding_rate) * share(self.spend, self.bought, each(instance.unit_cost)) * self.held
            - each(instance.shortage_cost) * (self.demand - self.sold)
            - each(instance.waste_cost) * self.wasted
        )

    @property
    def fill_rate(self) -> Floats:
        return np.clip(share(self.sold, self.demand, 1.0), 0, 1)

    @property
    def waste_share(self) -> Floats:
        return np.clip(share(self.wasted, self.sold + self.wasted, 0.0), 0, 1)


def totals_of(instance: InventoryInstance, days: Iterable[Day], weights: Floats) -> Totals:
    """The mean over the paths of the sum over the days, each day with its weight."""
    prices = instance.prices(len(weights))
    has_breaks = np.isfinite(instance.break_sizes[:, :1])
    total = np.zeros(())
    for number, (day, weight) in enumerate(zip(days, weights.tolist(), strict=True)):
        if not weight:
            continue
        today = np.empty((len(Totals._fields), *day.sold.shape[:2]))
        demand, sold, net_revenue, wasted, held, bought, spend, orders = today
        for sums, values in (
            (demand, day.demand),
            (sold, day.sold),
            (wasted, day.wasted),
            (held, day.held),
            (bought, day.ordered),
            (orders, (day.ordered > 0).astype(np.float32)),
        ):
            sums[...] = np.einsum("iop->io", values)
        np.multiply(sold, prices[:, number, None], out=net_revenue)
        np.multiply(bought, instance.unit_cost[:, None], out=spend)
        if has_breaks.any():
            np.copyto(spend, (day.ordered * instance.cost_at(day.ordered)).sum(axis=2), where=has_breaks)
        total = total + today * (weight / day.sold.shape[2])
    return Totals._make(total)


def share(part: Floats, whole: Floats, otherwise: Floats | float) -> Floats:
    return np.where(whole > 0, part / np.where(whole > 0, whole, 1), otherwise)
