"""Weekly sales on a known demand curve, and their fits."""

from functools import cache

import numpy as np

from xlinv.demand.elasticity.fit import ON_REQUEST, fit
from xlinv.demand.history import History

WEEKS_PER_YEAR = 365 / 7
PRICES = np.tile([2.0, 2.5, 3.0, 2.2], 6)
UNITS = 800 * PRICES**-2
STEPS = np.arange(24.0)
SWINGS = np.tile(np.repeat([0.9, 1.1], 4), 3)  # Demand that has nothing to do with the price.
_SPECIAL = set(ON_REQUEST) - {"severity"}


def fit_one(price=PRICES, quantity=UNITS, **more):
    history = History(1, np.zeros(len(price), dtype=np.intp), np.array(price, float), np.array(quantity, float), **more)
    return {name: column[0] for name, column in fit(history).items() if name not in _SPECIAL}


def fit_many(price, quantity, pooling="none", **columns):
    """Each argument has a row for each item and a column for each week."""
    count, weeks = price.shape
    flat = {name: column.ravel() for name, column in columns.items()}
    return fit(
        History(count, np.repeat(np.arange(count), weeks), price.ravel(), quantity.ravel(), pooling=pooling, **flat)
    )


def noise(seed, shape=PRICES.shape, sigma=0.1):
    return np.random.default_rng(seed).lognormal(0, sigma, shape)


def changed(column, **rows):
    column = column.copy()
    for row, value in rows.items():
        column[int(row[1:])] = value
    return column


@cache
def simulated_weeks(scatter):
    """1,000 items of 104 weeks. The planner sets the price and the total spend, and demand follows the model."""
    shape, alpha, gamma, beta = (1000, 104), 2.1, 0.15, 0.08
    price, spend = 4 * noise(10, shape, 0.15), 50 * noise(11, shape, 0.7)
    price[:, -1], spend[:, -1] = 4, 50
    shock = noise(12, shape, scatter) * np.exp(-(scatter**2) / 2)
    quantity = (9000 * price**-alpha * spend**gamma) ** (1 / (1 + gamma)) * shock  # D = k·P^-α·(M/D)^γ, solved for D
    cost = 3 * quantity**-beta * noise(13, shape, 0.03)
    return fit_many(price, quantity, advertising_spend=spend, unit_cost=cost)
