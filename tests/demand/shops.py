"""Histories for the tests: from arrays, and of simulated shops whose truth is known."""

from datetime import date
from functools import cache
from typing import NamedTuple

import numpy as np

from xlinv.demand.elasticity.fit import fit
from xlinv.demand.history import History

MONDAY = date(2024, 1, 1).toordinal()
WEEK = np.array([0.8, 0.8, 0.9, 1.0, 1.3, 1.6, 0.0])


def history_of(units, price=np.nan, listed=True, spacing=1, controls=None, **more):
    """Arrays have a row for each item and a column for each period. Only the `listed` cells become rows."""
    units = np.atleast_2d(np.array(units, float))
    item, period = np.indices(units.shape)
    listed = np.broadcast_to(listed, units.shape)

    def rows(values):
        return np.broadcast_to(values, units.shape)[listed]

    columns = {name: rows(value) if np.ndim(value) and name != "category" else value for name, value in more.items()}
    return History(
        len(units), rows(item), rows(np.array(price, float)), rows(units), day=rows(MONDAY + 1.0 * spacing * period),
        controls={label: rows(values) for label, values in (controls or {}).items()}, **columns,
    )  # fmt: skip


class Shop(NamedTuple):
    units: np.ndarray
    price: np.ndarray
    sold_out: np.ndarray
    yearly: np.ndarray
    """Each item's true demand at the end, at its last price."""

    def history(self, **more):
        return history_of(self.units, self.price, **{"sold_out": self.sold_out} | more)


def simulated(rate, items=200, weeks=52, elasticity=2.0, growth=0.0, wander=0.0, dispersion=1.5, sold_out=0.0, seed=0):
    """A shop that is closed on Sundays, and sets its prices by the week. `rate` is the units on an average day at 2."""
    draw, days = np.random.default_rng(seed), 7 * weeks
    by_week = draw.choice([1.4, 1.7, 2.0, 2.0, 2.3], (items, weeks))
    by_week[:, -3:] = 2
    price = np.repeat(by_week, 7, axis=1)
    drift = np.linspace(0, growth, days) + np.cumsum(draw.normal(0, wander / days**0.5, (items, days)), axis=1)
    level = np.reshape(rate, (-1, 1)) * np.exp(drift - drift[:, -1:])
    mean = level * np.resize(WEEK / WEEK[:6].mean(), days) * (price / 2) ** -elasticity

    def demands():
        return draw.poisson(draw.gamma(mean / (dispersion - 1), dispersion - 1) if dispersion > 1 else mean)

    demand, stock = demands(), np.inf
    if sold_out:
        # The stock is another draw, raised until the wanted share of the days sell out.
        tried = [np.maximum(1, np.rint((demands() + mean) / 2 * more)) for more in np.arange(0.6, 2.5, 0.1)]
        stock = min(tried, key=lambda each: abs((demand >= each)[mean > 0].mean() - sold_out))
    return Shop(np.minimum(demand, stock), price, demand >= stock, level[:, -1] * 365 * 6 / 7)


SHOPS = {
    "Steady": {},
    "Growing by half": {"growth": 0.4},
    "Wandering, a third of days sold out": {"wander": 0.3, "sold_out": 1 / 3},
    "Halving, a third of days sold out": {"growth": -0.7, "sold_out": 1 / 3},
}


@cache
def outcome(name):
    """Mean demand over the truth, the mean elasticity, and the intervals' coverage. There are no rows for zeros."""
    shop = simulated(np.geomspace(1, 50, 500), items=500, **SHOPS[name])
    table = fit(shop.history(listed=shop.units > 0))
    alpha, error = table["price_elasticity"], table["price_elasticity_se"]
    return np.mean(table["current_demand"] / shop.yearly), np.nanmean(alpha), np.mean(abs(alpha - 2) < 1.96 * error)
