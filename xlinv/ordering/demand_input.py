"""The demand that orders are made for: the history's forecast, with whatever the user states in its place."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlinv.demand.forecasting.forecast import Forecast, forecast, past_forecasts
from xlinv.demand.panel import SalesPanel
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.messages import Messages
from xlinv.ordering.instance import WEEK

FORESIGHT = 182
"""The days that are forecast. Later ones are taken to be ordinary."""


class Expected(NamedTuple):
    """As in a `Forecast`, but from each item's own order date on. `level` is NaN where the history tells nothing."""

    level: Floats
    pattern: Floats
    dispersion: Floats
    by_weight: Mask
    mean: Floats
    error: Floats
    shelf_price: Floats
    """Where one is planned that is not the last known."""

    @staticmethod
    def unknown(count: int, days: int = 1) -> Expected:
        level, by_weight = np.full(count, np.nan), np.zeros(count, dtype=np.bool_)
        return Expected(level, np.ones((count, WEEK)), np.ones(count), by_weight, *np.full((3, count, days), np.nan))

    @staticmethod
    def of(found: Forecast) -> Expected:
        mean, error = found.mean, np.broadcast_to(found.error, found.mean.shape)
        return Expected(found.level, found.weekday_pattern, found.dispersion, found.by_weight, mean, error, mean[:, :0])

    def take(self, rows: Index) -> Expected:
        return Expected._make(column[rows] for column in self)


def day_after(panel: SalesPanel) -> float:
    """The first day that the history does not cover; NaN if it has no dates."""
    if not panel.has_calendar or not panel.past:
        return np.nan
    if panel.past < panel.days.size:
        return float(round(panel.days[panel.past]))
    last = round(panel.days[-1])
    if panel.period_days > 28:
        month = (np.datetime64("0001-01-01") + (last - 1)).astype("datetime64[M]")
        return float(((month + 1).astype("datetime64[D]") - np.datetime64("0001-01-01")).astype(int) + 1)
    return float(last + round(panel.period_days))


def expected_from(panel: SalesPanel, today: Floats, wanted: Mask, days: int, notes: Messages) -> Expected:
    """An order date within the history sees only the periods before it."""
    expected = Expected.unknown(panel.count, days)
    if not panel.past:
        return expected
    end = day_after(panel)
    ahead = np.nan_to_num(today - end).astype(np.intp)
    over = np.where(ahead < 0, np.searchsorted(panel.days + panel.period_days, today + 0.5), panel.past)
    for origin in np.unique(over[wanted & (over > 0)]).tolist():
        chosen = wanted & (over == origin)
        if origin == panel.past:
            found = forecast(panel, days + int(ahead[chosen].max()))
        else:
            found = past_forecasts(panel, [origin], days + 31)[0]
        skipped = np.clip(np.nan_to_num(today - found.first_day), 0, found.mean.shape[1] - days).astype(np.intp)
        rows = np.flatnonzero(chosen)
        coming = skipped[rows, None] + np.arange(days)
        whole = Expected.of(found)
        for column, values in zip(expected[:4], whole, strict=False):
            column[rows] = values[rows]
        expected.mean[rows], expected.error[rows] = (
            whole.mean[rows[:, None], coming],
            whole.error[rows[:, None], coming],
        )
        if panel.period_days == 1 and origin == panel.past < panel.days.size:
            planned = np.column_stack([_planned_prices(panel), np.full(panel.count, np.nan)])
            expected.shelf_price[rows] = planned[rows[:, None], np.minimum(coming, planned.shape[1] - 1)]
        notes.extend(found.notes.only(chosen))
    return expected


def _last_prices(panel: SalesPanel) -> Floats:
    past = panel.price[:, : panel.past]
    last: Floats = past[np.arange(panel.count), panel.past - 1 - np.isfinite(past[:, ::-1]).argmax(axis=1)]
    return last


def _planned_prices(panel: SalesPanel) -> Floats:
    planned = panel.price[:, panel.past :]
    return np.where(np.isclose(planned, _last_prices(panel)[:, None]), np.nan, planned)
