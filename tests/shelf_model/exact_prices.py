"""Small shops whose best profit is found at each price by value iteration, and what a plan loses against that."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

import xlinv
from tests.ordering.exact import SmallShop
from tests.ordering.losses import inputs_of

# A `SmallShop` has a price of 1. Here it is 10, so that a cent is a fine step.
TODAY = 10
PRICES = np.linspace(0.8, 1.2, 21)


class Verdict(NamedTuple):
    loss: float
    """Of the chosen price, as a share of the best price's profit."""
    error: float
    """Of the profit given, as a share of the best that the chosen price can earn."""
    mismatch: float
    """The share of the riskless margin that chance and ordering take at the best price."""


def random_shop(seed):
    """With a life of two or three days, a sale or a few a day, and its elasticity."""
    random = np.random.default_rng(seed)
    life, lead = [(2, 0), (2, 1), (3, 0), (3, 1)][seed % 4]
    largest, has_ordering_cost = {1: 30, 2: 20, 3: 11}[life + lead - 1], seed % 3 == 2
    alpha = random.uniform(1.8, 3.2)
    pattern = np.array([3, 3, 4, 4, 6, 8, 7]) / 5 if random.random() < 0.4 else np.ones(7)
    mean = largest / (life if has_ordering_cost else 1.5) / 1.7 / pattern.max() * 0.8**alpha * random.uniform(0.5, 1)
    unit_cost = (1 - 1 / alpha) * random.uniform(0.8, 1)
    scatter, freshest, pack = (random.choice(c) for c in ([1, 1, 1.5, 2.5], [0, 0.4, 0.4, 1], [1, 1, 1, 2]))
    fee = has_ordering_cost * mean * random.choice([0.1, 0.25])
    means = tuple((mean * pattern).tolist())
    return SmallShop(means, scatter, freshest, unit_cost, pack, life, lead, fee, largest=largest), alpha


def yearly_profit(small, alpha, price):
    means = tuple(mean * price**-alpha for mean in small.daily_means)
    at_price = replace(
        small, daily_means=means, unit_cost=small.unit_cost / price, ordering_cost=small.ordering_cost / price
    )
    return 365 * TODAY * price * at_price.profit_per_day()


def verdict(small, alpha):
    inputs = inputs_of(small) | {name: TODAY * getattr(small, name) for name in ("unit_cost", "ordering_cost")}
    inputs |= {"price": TODAY, "elasticity": alpha, "max_price_change": 0.2, "order_date": None}
    plan = xlinv.optimize(**inputs, model="shelf")
    profits = [yearly_profit(small, alpha, price) for price in PRICES]
    earned, best = yearly_profit(small, alpha, plan.price / TODAY), PRICES[np.argmax(profits)]
    riskless = 365 * TODAY * (best - small.unit_cost) * np.mean(small.daily_means) * best**-alpha
    return Verdict(1 - earned / max(*profits, earned), plan.profit / earned - 1, 1 - max(profits) / riskless)
