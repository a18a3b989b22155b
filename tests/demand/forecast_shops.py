"""Simulated shops whose true demand is known."""

from datetime import date
from typing import NamedTuple

import numpy as np

from xlinv.demand.history import History
from xlinv.demand.panel import SalesPanel

MONDAY = date(2021, 3, 1).toordinal()
WEEK = np.array([3, 3, 4, 4, 6, 9, 6]) / 5


def series_with(units, period_days=1, sold_out=None):
    """Every figure is meant as it stands; NaN is no evidence."""
    units = np.atleast_2d(np.array(units, dtype=float))
    no, days = np.zeros(units.shape, dtype=bool), MONDAY + period_days * np.arange(units.shape[1], dtype=float)
    sold_out = no if sold_out is None else sold_out
    return SalesPanel(None, days, period_days, days.size, units, units * np.nan, sold_out, no, no[:, 0])


def history_with(units, days=None, price=np.nan, **more):
    """A row for each item and period. Arrays of two dimensions are items by periods."""
    units = np.atleast_2d(np.array(units, dtype=float))
    count, periods = units.shape

    def rows(values):
        return np.broadcast_to(values, units.shape).ravel().copy()

    return History(
        count,
        np.repeat(np.arange(count), periods),
        rows(price).astype(float),
        rows(units),
        np.array([f"Item {at}" for at in range(count)], dtype=object),
        rows(MONDAY + np.arange(periods) if days is None else days).astype(float),
        controls={label: rows(values).astype(float) for label, values in more.pop("controls", {}).items()},
        rows="periods",
        **{name: rows(value) if isinstance(value, np.ndarray) else value for name, value in more.items()},
    )


def drawn(mean, dispersion=2, seed=1):
    random = np.random.default_rng(seed)
    if dispersion == 1:
        return random.poisson(mean).astype(float)
    return random.negative_binomial(mean / (dispersion - 1), 1 / dispersion).astype(float)


def weekly(level, items=40):
    """True means, items by days, from the level of each day."""
    return level * WEEK[np.arange(np.shape(level)[-1]) % 7] * np.ones((items, 1))


class Score(NamedTuple):
    bias: float
    error: float
    """The root mean square, as a share of the true mean."""
    coverage: float


def score(found, mean, demand):
    """Against the last days of `mean` and `demand`."""
    days = found.mean.shape[1]
    errors, (low, high) = found.mean / mean[:, -days:] - 1, found.interval()
    is_inside = (low <= demand[:, -days:]) & (demand[:, -days:] <= high)
    return Score(errors.mean(), np.sqrt((errors**2).mean()), is_inside.mean())
