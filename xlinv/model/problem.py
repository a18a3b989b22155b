"""The optimisation problem of many items: the model's parameters, and a range for each decision."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Index

TOUCHING = 1e-9
"""Two figures within this share of each other are the same: the gap is rounding."""


class Limits(NamedTuple):
    """The tightest of the user's limits on each side; 0 and infinity where there is none."""

    min_price: Floats
    max_price: Floats
    min_advertising: Floats
    max_advertising: Floats
    min_cycle: Floats
    max_cycle: Floats
    min_order: Floats
    max_order: Floats
    min_markup: Floats
    """The least price as a multiple of the unit cost. It is 0 where that cost is fixed: `min_price` then has it."""

    def ranges(self) -> list[tuple[Floats, Floats]]:
        """The floor and cap of the price, advertising, cycle and order."""
        return list(zip(self[0:8:2], self[1:8:2], strict=True))

    def take(self, rows: Index) -> Limits:
        return Limits._make(column[rows] for column in self)


class Model(NamedTuple):
    """The parameters of the profit function. Every formula on them broadcasts, and accepts complex numbers."""

    log_demand_scale: Floats  # log k, as k itself overflows for a dear item with a steep demand curve
    price_elasticity: Floats  # α
    advertising_elasticity: Floats  # γ
    cost_scale: Floats  # u
    cost_elasticity: Floats  # β
    ordering_cost: Floats  # O
    holding_rate: Floats  # h
    deterioration_rate: Floats  # θ
    # The interest on prepayments, c = ζiλ(N + 1)/2N, is in one of these two by the capital basis; the other is 0.
    interest_per_order: Floats
    interest_per_year: Floats
    net_share: Floats  # s: revenue is s·P·D, as P may include a tax
    price_breaks: Floats  # as in `breaks`; an order below the first costs u a unit

    def take(self, rows: Index) -> Model:
        return Model._make(column.take(rows, axis=0) for column in self)

    def log_scale_without_tax(self) -> Floats:
        """log k, of the same demand curve over the price without tax."""
        if not np.count_nonzero(self.net_share != 1):
            return self.log_demand_scale
        return self.log_demand_scale + self.price_elasticity * np.log(self.net_share)

    def log_demand(self, price: Floats, advertising: Floats) -> Floats:
        """log D, for D = k·P^-α·A^γ (eq. 1). With γ = 0, advertising may be 0."""
        gamma = self.advertising_elasticity
        advertised: Floats = gamma * np.log(advertising + (gamma == 0))
        return self.log_demand_scale - self.price_elasticity * np.log(price) + advertised

    def demand(self, price: Floats, advertising: Floats) -> Floats:
        return np.exp(self.log_demand(price, advertising))


class Problem(NamedTuple):
    model: Model
    limits: Limits

    @property
    def size(self) -> int:
        return self.model.cost_scale.size

    def take(self, rows: Index) -> Problem:
        return Problem(self.model.take(rows), self.limits.take(rows))

    def with_limits(self, **limits: Floats) -> Problem:
        return Problem(self.model, self.limits._replace(**limits))


class Decisions(NamedTuple):
    price: Floats
    advertising: Floats
    cycle: Floats

    def take(self, rows: Index) -> Decisions:
        return Decisions._make(column[rows] for column in self)
