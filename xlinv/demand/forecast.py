"""Every item's demand on the coming days, and how far off that may be."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from xlinv.demand.series import Series
from xlinv.model.arrays import Floats, Mask
from xlinv.model.messages import Messages

_HALF_LIFE_DAYS = 28


@dataclass(frozen=True)
class Forecast:
    """A day's demand is negative binomial, Poisson or (by weight) gamma, with variance in proportion to its mean."""

    first_day: int
    """The day after the history ends, as `date.toordinal` counts."""
    mean: Floats
    """Items by days, whatever the history's period. 0 on closed days, and NaN for an item with no evidence."""
    dispersion: Floats
    """By item: the variance of one day's demand over its mean. At least 1, unless it is sold by weight."""
    level_error: Floats
    """By item: the standard error of the next few days' means, as a share of them. It does not average out."""
    weekday_pattern: Floats
    """Items by seven weights from Monday, with a mean of 1. A weekday that is always closed has 0."""
    level: Floats
    """By item: today's demand on an average day, closed weekdays counted, so that it multiplies the pattern."""
    by_weight: Mask
    notes: Messages


def forecast(series: Series, days: int) -> Forecast:
    """The `days` after the history ends."""
    units, dates = series.units[:, : series.past] / series.period_days, series.days[: series.past]
    first_day = round(dates[-1] + series.period_days)
    seen = np.isfinite(units)
    sold = np.where(seen, units, 0)
    weekday = (dates.astype(int) - 1) % 7
    pattern = np.ones((series.count, 7))
    with np.errstate(invalid="ignore", divide="ignore"):
        if series.period_days == 1:
            on = np.eye(7)[weekday]
            usual = (sold.sum(axis=1) / seen.sum(axis=1))[:, None]
            pattern = np.nan_to_num(((sold @ on + usual) / (seen @ on + 1)) / usual, nan=1)
            pattern *= (~series.closed[:, : series.past] @ on > 0) | (on.sum(axis=0) < 2)
            pattern /= pattern.mean(axis=1, keepdims=True)
        exposure = seen * pattern[:, weekday]
        weight = 0.5 ** ((dates[-1] - dates) / _HALF_LIFE_DAYS)
        level = sold @ weight / (exposure @ weight)
        squares = (sold - level[:, None] * exposure) ** 2
        by_weight = (np.nan_to_num(series.units) % 1 != 0).any(axis=1)
        dispersion = np.fmax(series.period_days * (squares @ weight) / (sold @ weight), np.where(by_weight, 1e-9, 1))
        error = np.fmin(np.sqrt(dispersion / series.period_days / (sold @ weight)), 1)
    mean = level[:, None] * pattern[:, (first_day - 1 + np.arange(days)) % 7]
    if series.period_days == 1:
        planned = series.closed[:, series.past : series.past + days]
        mean[:, : planned.shape[1]] *= ~planned
    return Forecast(first_day, mean, dispersion, error, pattern, level, by_weight, Messages())


def past_forecasts(series: Series, origins: Iterable[int], days: int) -> list[Forecast]:
    """For each origin, a number of past periods, the forecast of that morning. Origins come in rising order."""
    found = []
    for origin in origins:
        units = np.where(np.arange(series.days.size) < origin, series.units, np.nan)
        found.append(forecast(replace(series, past=origin, units=units), days))
    return found
