"""A simulated grocer whose unflagged promotions sell more than their price alone would, and what its advice earns."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

import xlinv

PRICE, COST = 2.0, 1.0
WEEKDAYS = np.array([0.8, 0.8, 0.9, 1.0, 1.2, 1.4, 0.9])
START = date(2024, 1, 1)


class Grocer(NamedTuple):
    """Arrays are items by days."""

    regular: np.ndarray
    price: np.ndarray
    units: np.ndarray
    elasticity: np.ndarray
    rate: float

    def sales(self, days_a_row=1):
        count = len(self.units)
        units = self.units.reshape(count, -1, days_a_row).sum(axis=2)
        item, period = np.indices(units.shape).reshape(2, -1)
        return {
            "Item": [f"Item {number}" for number in item],
            "Date": [START + timedelta(days_a_row * number) for number in period.tolist()],
            "Units": units.ravel(),
            "Price": self.price[:, ::days_a_row].ravel(),
        }

    def demand(self, price):
        """A year's, at a regular price."""
        return 365 * self.rate * (price / PRICE) ** -self.elasticity

    def advice(self, days_a_row=1, **settings):
        """The fit, the plan, and the yearly gain that the plan really brings."""
        fit = xlinv.fit(self.sales(days_a_row), **settings)
        plan = xlinv.optimize(
            fit, unit_cost=COST, ordering_cost=1, interest_rate=0.1, deterioration_rate=0.1,
            outputs="price, profit_gain, attention",
        )  # fmt: skip
        new, old = ((price - COST) * self.demand(price) for price in (plan.price, self.regular[:, -1]))
        return fit, plan, float((new - old).sum())


def grocer(seed, items=12, weeks=104, rate=30, elasticity=1.5, steps=3, boost=2, cuts=0.15, swings=0.0, wander=0.0):
    """Each item has some lasting steps of 6% to 8%, and is cut by 20% or 30% in a share of the weeks.

    `swings` is the scatter of the whole shop's weeks, and `wander` that of each item's level over a year.
    """
    draw, changes = np.random.default_rng(seed), np.zeros((items, weeks))
    for row in changes:
        row[draw.choice(np.arange(8, weeks - 8), steps, replace=False)] = draw.uniform(0.06, 0.08, steps)
    regular = (PRICE * np.cumprod(1 + changes * draw.choice([-1, 1], changes.shape), axis=1)).round(2)
    is_cut = draw.random(regular.shape) < cuts
    price = (regular * np.where(is_cut, draw.choice([0.7, 0.8], regular.shape), 1)).round(2)
    elasticity = np.broadcast_to(elasticity, items)
    level = np.cumsum(draw.normal(0, wander / 52**0.5, regular.shape), axis=1)
    mean = rate * (price / PRICE) ** -elasticity[:, None] * np.where(is_cut, boost, 1)
    mean *= np.exp(level - level[:, -1:] + draw.normal(0, swings, weeks))
    regular, price, mean = (np.repeat(each, 7, axis=1) for each in (regular, price, mean))
    return Grocer(regular, price, draw.poisson(mean * np.tile(WEEKDAYS, weeks)), elasticity, rate)
