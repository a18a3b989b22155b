"""Each item's price in every period, its regular price then, and its regular price of today.

This is the one rule for the fit, the forecast and INV_SALES. Today's regular price is the latest one, unless the
history ends in a temporary cut, a promotion that a control flags, or a price trial: then it is the last price before
that. The regressions take each period's price P as log(P / today's).
"""

from dataclasses import dataclass, replace

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.aggregation import coded
from xlinv.demand.cleaning.temporary_cuts import LONGEST_CUT, PROMOTIONAL, filled, regular_prices
from xlinv.demand.panel import SalesPanel
from xlinv.model.arrays import Column, Floats, Mask
from xlinv.model.item_messages import ItemMessages
from xlinv.model.messages import Code
from xlinv.model.outputs import DAYS_PER_YEAR

FAR_FROM_USUAL = 5
"""A price this many times the median, or that fraction of it, is a typing error or in another unit."""
TRIAL_EVENT = "Price trial"
"""How a calendar's event begins if its prices were set at random."""
LONGEST_PROMOTION = 0.25
"""Years. A flag that stays on for longer marks a lasting change."""

_UNDERCUT = 0.9  # Of the price that a trial planned. A lower one was no part of it.
_OFF = ("", "0", "no", "n", "false", "none", "off", "regular", "normal", "-")  # A text control that is not on.

# Prices that are averages over customers. These thresholds, like those below, are set by judgement.
_AVERAGED_PERIODS = 5  # Today's price is the median of so many such averages.
_TRANSIENT = 0.3  # The correlation of a day's price with the day before. A shelf price has far more.
_MANY_PRICES = 15  # Distinct daily prices: more than a shop sets on purpose.
_AT_THE_TOP = 0.1  # The share of days at the highest price, which shows that it is the full price.
_SAME_AS_TOP = 0.999  # Of the highest price, to allow for rounding.

# A latest price or cost that may not be the regular one.
_RECENT_DAYS = 91  # The usual value is the median of the last quarter,
_RECENT_PERIODS = 13  # or of so many periods if that is longer.
_SETTLED_DAYS = 15  # A value that has stood for over two weeks is the new regular one,
_SETTLED_PERIODS = 3  # if that is at least so many periods.
_SMALL_GAP = 0.15  # In logarithms. A smaller gap from the usual value is never pointed out.
_LARGE_GAP = 0.3  # In logarithms. A larger one always is, if that value is new.
_DEVIATIONS = 3  # Robust standard deviations of the recent values, which decide between those two.


@dataclass(frozen=True)
class Prices:
    seen: Floats
    """Of the past periods that are evidence; NaN where there is none, or it can't be believed."""
    log_ratio: Floats
    """Against today's, in every period. The past takes a missing price from the nearest, and the future today's."""
    regular: Floats
    """In every period: its own price, or in a temporary cut the price that was cut. A trial's prices are regular."""
    is_cut: Mask
    """In every period, past or planned, whether or not a control flags it."""
    is_blurred: Mask
    """By item: whether it is often on offer, but too often, or at prices too uneven, to show a regular one."""
    is_trial: Mask
    today: Floats
    latest: Floats
    """Lower than today's where the history ends in a promotion. A trial's prices don't count."""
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


def is_trial(events: Column) -> Mask:
    """Which of a calendar's events are price trials."""
    return np.array([event.casefold().startswith(TRIAL_EVENT.casefold()) for event in events], dtype=np.bool_)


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
    is_fleeting = (rowwise.persistence(seen, known) < _TRANSIENT) & panel.has_weekdays
    # In daily totals, markdowns show only as a pattern: many days at one top price, and the rest all different.
    rows = np.flatnonzero(is_fleeting & ~is_averaged)
    distinct = (np.diff(np.sort(seen[rows], axis=1), axis=1) > 0).sum(axis=1)
    at_the_top = rowwise.mean(seen[rows] > _SAME_AS_TOP * top[rows], known[rows])
    is_averaged[rows] = (distinct >= _MANY_PRICES) & (at_the_top >= _AT_THE_TOP)

    flags = {label: is_on(column[:, :past]) for label, column in panel.controls.items()}
    promotions = {label: marks_promotions(panel.controls[label][:, :past], on, seen) for label, on in flags.items()}
    on_trial, undercut = _trial_periods(panel, listed)
    untried = _without_trials(seen, on_trial[:, :past])
    latest, end = _latest(untried, is_averaged), rowwise.last_true(~np.isnan(untried))
    regular, is_blurred = _regular(panel, untried, is_averaged)
    is_cut = ~np.isnan(regular) & ~on_trial[:, :past]
    ordinary, running = np.where(is_cut & rowwise.at(is_cut, end)[:, None], np.nan, untried), {}
    for label, on in flags.items():
        last_off = rowwise.last_true(~np.isnan(untried) & ~on)
        is_running = (end > last_off) & ((end - last_off) * panel.period_days <= LONGEST_PROMOTION * DAYS_PER_YEAR)
        running[label] = promotions[label] & is_running
        ordinary = np.where(on & running[label][:, None], np.nan, ordinary)
    today = np.fmax(latest, _latest(ordinary, is_averaged)) if flags or is_cut.any() else latest

    planned = np.where(np.isnan(listed[:, past:]), today[:, None], listed[:, past:])
    every = np.concatenate([rowwise.from_nearest(seen, known), planned], axis=1)
    log_ratio = np.log(rowwise.ratio(every, today[:, None], 1.0))
    log_ratio[np.isnan(log_ratio)] = 0
    regular = np.concatenate([regular, _planned_regular(panel, planned, today)], axis=1)
    regular = np.where(on_trial, undercut, regular)
    is_cut = ~np.isnan(regular)
    return Prices(
        seen, log_ratio, np.where(is_cut, regular, every), is_cut, is_blurred, on_trial, today, latest, oddest,
        is_averaged, is_fleeting & is_averaged, promotions, running,
    )  # fmt: skip


def trial_prices(panel: SalesPanel) -> Floats | None:
    """By item and period, what the calendar's price trials planned for its middle day, or NaN."""
    if panel.calendar is None or not panel.has_calendar or not (is_tried := is_trial(panel.calendar.event)).any():
        return None
    trials = panel.calendar.only(is_tried)
    return trials.daily(trials.price, panel.count, panel.days + panel.period_days // 2)


def _trial_periods(panel: SalesPanel, price: Floats) -> tuple[Mask, Floats]:
    """Those on trial; and where a promotion undercut the trial's price, that price, or else NaN."""
    if (planned := trial_prices(panel)) is None:
        return np.zeros(price.shape, dtype=np.bool_), np.full((panel.count, 1), np.nan)
    # The calendar's prices and the till's may differ throughout, as by a tax.
    expected = planned * rowwise.quantiles(price / planned, 0.5)[0][:, None]
    return planned > 0, np.where(price < _UNDERCUT * expected, expected, np.nan)


def _without_trials(seen: Floats, on_trial: Mask) -> Floats:
    """An item that was only ever seen on trial had its regular price midway between those that were tried."""
    if not on_trial.any():
        return seen
    untried = np.where(on_trial, np.nan, seen)
    return np.where(rowwise.ever(untried > 0)[:, None], untried, midway(seen)[:, None])


def midway(price: Floats) -> Floats:
    middle: Floats = (np.fmin.reduce(price, axis=1) + np.fmax.reduce(price, axis=1)) / 2
    return middle


def _regular(panel: SalesPanel, seen: Floats, is_averaged: Mask) -> tuple[Floats, Mask]:
    """The regular price of each past period that is a temporary cut, and NaN for the others; and `is_blurred`."""
    if not panel.tells_cuts:
        return np.full(seen.shape, np.nan), np.zeros_like(is_averaged)
    known = ~np.isnan(seen)
    price = rowwise.from_nearest(seen, known)
    if panel.has_weekdays and is_averaged.any():
        price[is_averaged] = weekly_median(price[is_averaged])
    regular, is_blurred = regular_prices(price, known, panel.period_days)
    return np.where(regular > price, regular, np.nan), is_blurred


def _planned_regular(panel: SalesPanel, planned: Floats, today: Floats) -> Floats:
    """The same for the coming periods, which begin and end at today's price."""
    upper = filled(np.column_stack([today, planned, today]), int(LONGEST_CUT / panel.period_days))[:, 1:-1]
    return np.where((planned < PROMOTIONAL * upper) & panel.tells_cuts, upper, np.nan)


def unusual_latest(values: Floats, latest: Floats, period_days: float) -> tuple[Mask, Floats]:
    """The items whose latest price or cost is far from the usual one of late and has not yet lasted; and that one."""
    age = rowwise.last_true(~np.isnan(values))[:, None] - np.arange(values.shape[1])
    recent = np.where(age <= max(_RECENT_DAYS / period_days, _RECENT_PERIODS), values, np.nan)
    (usual,) = rowwise.quantiles(recent, 0.5)
    last_other = rowwise.last_true(np.abs(values / latest[:, None] - 1) > _SMALL_GAP / 2)
    has_lasted = (last_other < 0) | (rowwise.at(age, last_other) >= max(_SETTLED_DAYS / period_days, _SETTLED_PERIODS))
    gap = np.abs(np.log(latest / usual))
    is_unusual: Mask = (gap >= _SMALL_GAP) & ~has_lasted
    earlier = np.where(np.arange(values.shape[1]) <= last_other[:, None], recent, np.nan)
    was_seen = (np.fmin.reduce(earlier, axis=1) <= latest) & (latest <= np.fmax.reduce(earlier, axis=1))
    rows = np.flatnonzero(is_unusual & ((gap <= _LARGE_GAP) | was_seen))
    is_unusual[rows] = gap[rows] > _DEVIATIONS * robust_deviation(np.log(recent[rows]))
    return is_unusual, usual


def warn_unusual_latest(messages: ItemMessages, what: str, latest: float, usual: float) -> None:
    """`what` is "price" or "unit cost"."""
    messages.warn(
        Code.DOUBTFUL_PRICE if what == "price" else "doubtful_cost",
        f"Check today's {what}: it is taken as the latest, {latest:,.4g}, but the usual one of late is "
        f"{usual:,.4g}. If that was a promotion, mark it with a control or leave its rows out.",
    )


def note_promotion(messages: ItemMessages, latest: float, controls: list[str], regular: float) -> None:
    """Without `controls`, the promotion was told by its price alone."""
    flags = " and ".join(f'"{name}"' for name in controls)
    reason = f"falls under {flags}" if controls else "looks like another of its temporary cuts"
    messages.note(
        "ends_in_promotion",
        f"The latest price, {latest:,.6g}, {reason}, so today's price is the last one without it, {regular:,.6g}.",
    )


def weekly_median(price: Floats) -> Floats:
    """The running median of the seven days around each. It keeps a lasting change as sharp as it was."""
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


def robust_deviation(values: Floats) -> Floats:
    """By row: the median absolute deviation, scaled to equal the standard deviation of normal values."""

    def median(values: Floats) -> Floats:
        # Of an even number, one of the two quantiles is the upper middle value and the other the lower.
        return (rowwise.quantiles(values, 0.5)[0] - rowwise.quantiles(-values, 0.5)[0]) / 2

    return 1.4826 * median(np.abs(values - median(values)[:, None]))


def is_on(control: Column) -> Mask:
    if control.dtype == np.float64:
        return np.abs(control) > 0
    texts, codes = coded(control)
    return ~np.isin(texts, _OFF)[codes]


def marks_promotions(control: Column, on: Mask, price: Floats) -> Mask:
    """The items whose promotions a control marks.

    A yes-or-no flag is taken at its word. A column of several values, such as a discount, must go with lower prices.
    """
    is_flag = ~(on & (control != rowwise.at(control, on.argmax(axis=1))[:, None])).any(axis=1)
    (during,), (otherwise,) = (rowwise.quantiles(np.where(where, price, np.nan), 0.5) for where in (on, ~on))
    marks: Mask = on.any(axis=1) & ~on.all(axis=1) & (is_flag | (during < PROMOTIONAL * otherwise))
    return marks


def _latest(price: Floats, is_averaged: Mask) -> Floats:
    """The last price. An average over customers is noisy, so it is the median of a few unless the last two agree."""
    latest = rowwise.latest(price)
    (middle,) = rowwise.quantiles(rowwise.last_few(price[is_averaged], _AVERAGED_PERIODS), 0.5)
    low, high = rowwise.quantiles(rowwise.last_few(price[is_averaged], 2), 0, 1)
    latest[is_averaged] = np.where(low == high, high, middle)
    return latest
