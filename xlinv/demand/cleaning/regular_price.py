"""Every item's price in each period of a series, against its regular price of today."""

from dataclasses import dataclass, replace

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.aggregation import coded
from xlinv.demand.elasticity.today import CHEAPER, LONGEST_PROMOTION, OFF
from xlinv.demand.panel import SalesPanel
from xlinv.model.arrays import Column, Floats, Mask
from xlinv.model.outputs import DAYS_PER_YEAR

FAR_FROM_USUAL = 5

_AVERAGED_PERIODS = 5
_FLEETING = 0.3
_MANY_PRICES, _AT_THE_TOP = 15, 0.1


@dataclass(frozen=True)
class Prices:
    seen: Floats
    """Of the past periods that are evidence; NaN where there is none, or it can't be believed."""
    log_ratio: Floats
    """Against today's, in every period. The past takes a missing price from the nearest, and the future today's."""
    today: Floats
    latest: Floats
    """Lower than today's where the history ends in a promotion."""
    oddest: Floats
    """A price that was too far from the usual to be believed, or NaN."""
    is_averaged: Mask
    """Whether a period's price is an average over customers who paid different ones."""
    is_fleeting: Mask
    """Whether such an average moves mostly by the day, which a shelf price does not."""
    promotions: dict[str, Mask]
    """For each control, the items whose promotions it marks."""
    running: dict[str, Mask]
    """For each control, the items whose history ends in such a promotion."""


def prices_of(panel: SalesPanel) -> Prices:
    past = max(panel.past, 1)
    listed = panel.price if panel.shelf_price is None else panel.shelf_price
    seen = np.where(np.isnan(panel.units[:, :past]), np.nan, listed[:, :past])
    usual, top = (column[:, None] for column in rowwise.quantiles(seen, 0.5, 1))
    is_odd = (seen > FAR_FROM_USUAL * usual) | (seen < usual / FAR_FROM_USUAL)
    oddest = rowwise.latest(np.where(is_odd, seen, np.nan))
    seen[is_odd] = np.nan
    known = ~np.isnan(seen)

    is_averaged = np.zeros(panel.count, dtype=np.bool_) if panel.is_averaged is None else panel.is_averaged.copy()
    is_fleeting = (rowwise.persistence(seen, known) < _FLEETING) & panel.has_weekdays
    # Daily totals hide their markdowns, but for the pattern: many days at one top price, and the rest all different.
    rows = np.flatnonzero(is_fleeting & ~is_averaged)
    distinct = (np.diff(np.sort(seen[rows], axis=1), axis=1) > 0).sum(axis=1)
    at_the_top = rowwise.mean(seen[rows] > 0.999 * top[rows], known[rows])
    is_averaged[rows] = (distinct >= _MANY_PRICES) & (at_the_top >= _AT_THE_TOP)

    flags = {label: is_on(column[:, :past]) for label, column in panel.controls.items()}
    promotions = {label: _marks_promotions(panel.controls[label][:, :past], on, seen) for label, on in flags.items()}
    latest = _latest(seen, is_averaged)
    regular, running = seen, {}
    for label, on in flags.items():
        end, last_off = rowwise.last_true(known), rowwise.last_true(known & ~on)
        is_running = (end > last_off) & ((end - last_off) * panel.period_days <= LONGEST_PROMOTION * DAYS_PER_YEAR)
        running[label] = promotions[label] & is_running
        regular = np.where(on & running[label][:, None], np.nan, regular)
    today = np.fmax(latest, _latest(regular, is_averaged)) if flags else latest

    every = np.concatenate([rowwise.from_nearest(seen, known), listed[:, past:]], axis=1)
    log_ratio = np.log(rowwise.ratio(every, today[:, None], 1.0))
    log_ratio[np.isnan(log_ratio)] = 0
    return Prices(seen, log_ratio, today, latest, oddest, is_averaged, is_fleeting & is_averaged, promotions, running)


def weekly_median(price: Floats) -> Floats:
    """Of the seven days around each. It keeps a lasting change as sharp as it was."""
    weeks = np.lib.stride_tricks.sliding_window_view(np.pad(price, ((0, 0), (3, 3)), constant_values=np.nan), 7, axis=1)
    return rowwise.quantiles(weeks.reshape(-1, 7), 0.5)[0].reshape(price.shape)


def with_weekly_prices(panel: SalesPanel, items: Mask) -> SalesPanel:
    shelf_price = (panel.price if panel.shelf_price is None else panel.shelf_price).copy()
    shelf_price[items, : panel.past] = weekly_median(shelf_price[items, : panel.past])
    return replace(panel, shelf_price=shelf_price)


def between_sales(log_price: Floats, is_seen: Mask, buyers: Floats, slope: Floats) -> Floats:
    """The expected log price where it changed, unseen, between two sales. `buyers` are those at a log price of 0.

    The change is as likely on any of the days, but a wait without a sale is likelier at the dearer price.
    """
    size = log_price.shape[1]
    before, after = rowwise.known_before(is_seen), size - 1 - rowwise.known_before(is_seen[:, ::-1])[:, ::-1]
    item, period = np.nonzero(~is_seen & (before >= 0) & (after < size))
    first, last = before[item, period], after[item, period]
    old, new, running = log_price[item, first], log_price[item, last], np.cumsum(buyers, axis=1)
    rate = (running[item, last - 1] - running[item, first]) / (last - first - 1)
    # Each further day at the old price makes the wait less likely by this much, in logarithms.
    cost = rate * (np.exp(slope[item, 0] * old) - np.exp(slope[item, 0] * new))
    decay = np.maximum(np.abs(cost), 1e-9)
    days = np.where(cost > 0, period - first, last - period)
    has_changed = np.expm1(-decay * days) / np.expm1(-decay * (last - first))
    expected = log_price.copy()
    expected[item, period] = old + np.where(cost > 0, has_changed, 1 - has_changed) * (new - old)
    return expected


def is_on(control: Column) -> Mask:
    if control.dtype == np.float64:
        return np.abs(control) > 0
    texts, codes = coded(control)
    return ~np.isin(texts, OFF)[codes]


def _marks_promotions(control: Column, on: Mask, price: Floats) -> Mask:
    """A flag does. A column of several values, such as a discount, must show that it goes with lower prices."""
    is_flag = ~(on & (control != rowwise.at(control, on.argmax(axis=1))[:, None])).any(axis=1)
    (during,), (otherwise,) = (rowwise.quantiles(np.where(where, price, np.nan), 0.5) for where in (on, ~on))
    marks: Mask = on.any(axis=1) & ~on.all(axis=1) & (is_flag | (during < CHEAPER * otherwise))
    return marks


def _latest(price: Floats, is_averaged: Mask) -> Floats:
    """One day's average is chance, so it is the middle one of the last few, unless the last two agree."""
    latest = rowwise.latest(price)
    (middle,) = rowwise.quantiles(rowwise.last_few(price[is_averaged], _AVERAGED_PERIODS), 0.5)
    low, high = rowwise.quantiles(rowwise.last_few(price[is_averaged], 2), 0, 1)
    latest[is_averaged] = np.where(low == high, high, middle)
    return latest
