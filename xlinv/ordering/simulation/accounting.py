"""What was sold, wasted, held and bought, and the profit of it."""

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
    takings: Floats
    wasted: Floats
    held: Floats
    """Units kept overnight, summed over the nights."""
    bought: Floats
    spend: Floats
    orders: Floats

    @staticmethod
    def zeros(*shape: int) -> Totals:
        return Totals._make(np.zeros((len(Totals._fields), *shape)))

    def take(self, rows: Index) -> Totals:
        return Totals._make(column[rows] for column in self)

    def pick(self, option: Index) -> Totals:
        """One option of each item, as its only one."""
        return Totals._make(np.take_along_axis(column, option[:, None], axis=1) for column in self)

    def put(self, rows: Index, part: Totals) -> None:
        for column, values in zip(self, part, strict=True):
            column[rows] = values

    def settled(self, shop: InventoryInstance, usual: Totals | None = None) -> Totals:
        """As if just what was used had been bought: the rest is credited with its part of the `usual` bills and orders.

        Otherwise it would matter where in a cycle the days happen to end.
        """
        usual = self if usual is None else usual
        smallest = along(shop.min_order, self.sold)
        unused = self.bought - self.sold - self.wasted
        return self._replace(
            bought=self.sold + self.wasted,
            spend=self.spend - unused * share(usual.spend, usual.bought, shop.cost_at(smallest)),
            orders=self.orders - unused * share(usual.orders, usual.bought, 1 / smallest),
        )

    def profit(self, shop: InventoryInstance) -> Floats:
        def each(rate: Floats) -> Floats:
            return along(rate, self.sold)

        return (
            self.takings
            - each(1 + shop.prepaid_interest) * self.spend
            - each(shop.ordering_cost) * self.orders
            - each(shop.holding_rate) * share(self.spend, self.bought, each(shop.unit_cost)) * self.held
            - each(shop.shortage_cost) * (self.demand - self.sold)
            - each(shop.waste_cost) * self.wasted
        )

    @property
    def fill_rate(self) -> Floats:
        return np.clip(share(self.sold, self.demand, 1.0), 0, 1)

    @property
    def waste_share(self) -> Floats:
        return np.clip(share(self.wasted, self.sold + self.wasted, 0.0), 0, 1)


def tally_of(shop: InventoryInstance, days: Iterable[Day], weights: Floats) -> Totals:
    """The mean over the paths of the sum over the days, each day with its weight."""
    prices = shop.prices(len(weights))
    has_breaks = np.isfinite(shop.break_sizes[:, :1])
    total = np.zeros(())
    for number, (day, weight) in enumerate(zip(days, weights.tolist(), strict=True)):
        if not weight:
            continue
        today = np.empty((len(Totals._fields), *day.sold.shape[:2]))
        demand, sold, takings, wasted, held, bought, spend, orders = today
        for sums, values in (
            (demand, day.demand),
            (sold, day.sold),
            (wasted, day.wasted),
            (held, day.held),
            (bought, day.ordered),
            (orders, (day.ordered > 0).astype(np.float32)),
        ):
            sums[...] = np.einsum("iop->io", values)
        np.multiply(sold, prices[:, number, None], out=takings)
        np.multiply(bought, shop.unit_cost[:, None], out=spend)
        if has_breaks.any():
            np.copyto(spend, (day.ordered * shop.cost_at(day.ordered)).sum(axis=2), where=has_breaks)
        total = total + today * (weight / day.sold.shape[2])
    return Totals._make(total)


def share(part: Floats, whole: Floats, otherwise: Floats | float) -> Floats:
    return np.where(whole > 0, part / np.where(whole > 0, whole, 1), otherwise)
