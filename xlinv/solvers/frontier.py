"""The cheapest way to sell each volume: a line of prices and advertising spends, with one number for a place on it.

Among the (P, A) within the limits that give one demand, the widest margin has A = γP/α if it can. So as demand
falls the frontier has three legs: advertising falls at the lowest price; the price rises, with advertising at γP/α or
its own limit; advertising falls at the highest price. A *position* is log P on the middle leg, and carries on past
its ends by the change in log A.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats
from xlinv.model.problem import Problem
from xlinv.solvers.unbounded import LOG_PRICE_HORIZON


def clamp(value: Floats, low: Floats, high: Floats) -> Floats:
    """As `np.clip` at half the cost, and with NaN going to `low`."""
    return np.fmin(np.fmax(value, low), high)


class Frontier(NamedTuple):
    """All but the elasticities are logarithms."""

    scale: Floats
    alpha: Floats
    gamma: Floats
    net_share: Floats
    advertising_share: Floats
    min_price: Floats
    max_price: Floats
    min_advertising: Floats
    max_advertising: Floats

    @staticmethod
    def of(problem: Problem) -> Frontier:
        model, limits = problem
        alpha, gamma = model.price_elasticity, model.advertising_elasticity
        max_price = np.minimum(np.log(limits.max_price), LOG_PRICE_HORIZON)
        min_price = np.minimum(np.maximum(np.log(limits.min_price), -LOG_PRICE_HORIZON), max_price)
        min_advertising = np.maximum(np.log(limits.min_advertising), -2 * LOG_PRICE_HORIZON)
        # Advertising beyond the highest price can only lose money.
        max_advertising = np.maximum(np.minimum(np.log(limits.max_advertising), max_price), min_advertising)
        return Frontier(
            model.log_demand_scale,
            alpha,
            gamma,
            np.log(model.net_share),
            # Where γ ≥ α, more advertising with a higher price always widens the margin.
            np.where(gamma < alpha, np.log(model.net_share * gamma / alpha + (gamma == 0)), 4 * LOG_PRICE_HORIZON),
            np.where(alpha > 0, min_price, max_price),
            max_price,
            min_advertising,
            np.where(gamma > 0, max_advertising, min_advertising),
        )

    def advertising_for(self, log_price: Floats) -> Floats:
        return clamp(log_price + self.advertising_share, self.min_advertising, self.max_advertising)

    def ends(self) -> tuple[Floats, Floats]:
        return (
            self.min_price - (self.max_advertising - self.advertising_for(self.min_price)),
            self.max_price + (self.advertising_for(self.max_price) - self.min_advertising),
        )

    def at(self, position: Floats) -> tuple[Floats, Floats, Floats]:
        """log P, log A and log D."""
        price = clamp(position, self.min_price, self.max_price)
        advertising = self.advertising_for(price) - (position - price)
        return price, advertising, self.scale - self.alpha * price + self.gamma * advertising

    def position_of(self, log_demand: Floats) -> Floats:
        """Where the frontier sells this much, or its nearer end."""
        shortfall = self.scale - log_demand
        free_price = (shortfall + self.gamma * self.advertising_share) / (self.alpha - self.gamma)
        advertising = np.where(self.gamma < self.alpha, self.advertising_for(free_price), self.max_advertising)
        wanted = (np.where(self.gamma > 0, self.gamma * advertising, 0) + shortfall) / self.alpha
        price = clamp(wanted, self.min_price, self.max_price)
        beyond = self.advertising_for(price) - (self.alpha * price - shortfall) / self.gamma
        return clamp(np.where((price == wanted) | (self.gamma == 0), price, price + beyond), *self.ends())

    def margin_given_up(self, position: Floats, price: Floats, advertising: Floats) -> Floats:
        """-d(P - A)/d(log D), for P without tax: the margin that each unit gives up for demand to grow."""
        on_middle_leg = (position > self.min_price) & (position < self.max_price)
        return np.where(on_middle_leg, price / self.alpha, advertising / self.gamma)

    def corners(self) -> list[Floats]:
        """Where one leg meets the next with advertising on a limit, so that `margin_given_up` jumps; else NaN."""
        return [
            np.where(self.advertising_for(price) == price + self.advertising_share, np.nan, price)
            for price in (self.min_price, self.max_price)
        ]
