"""The demand that orders are made for: a sales history becomes a forecast from each item's order date on.

The policy and the simulator see only that forecast. All that has to read the history's panel is here, but for the
backtest, which replays its days.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.calendar import Calendar
from xlinv.demand.cleaning.planned_days import with_planned_prices
from xlinv.demand.forecasting.forecast import Forecast, forecast, past_forecasts
from xlinv.demand.forecasting.plans import Learned, Plans
from xlinv.demand.forecasting.promotions import stated_lift
from xlinv.demand.panel import Guesses, PeriodStatus, SalesPanel
from xlinv.model.arrays import Floats, Mask
from xlinv.model.dates import EPOCH, as_dates, in_full
from xlinv.model.grouping import least_by
from xlinv.model.items import Items
from xlinv.model.memo import memoized
from xlinv.model.messages import Messages, Severity
from xlinv.model.names import store_index
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.ordering.instance import WEEK
from xlinv.ordering.order_days import OrderDays

FORECAST_DAYS = 182
"""The days that are forecast: half a year. Later ones are taken to be ordinary."""
END_OF_HISTORY = ("history_ends_midday", "history_ends_without_sales")
"""The codes of the doubts about the default order date."""

_FRESH_HISTORY_DAYS = 14
"""A history that ends longer before the order date gets a warning."""
_OLDEST_HISTORY_DAYS = 2 * DAYS_PER_YEAR
"""One that ends longer before it is refused."""
_RECENT_PRICE_DAYS = 28
"""The history's prices of so many last days are those that the forecast is for."""
_PRICE_DISAGREEMENT = 1.1
"""The factor by which an item's price may lie outside them without a warning."""

_forecast = memoized(forecast)


class OrderForecast(NamedTuple):
    """As in a `Forecast`, but from each item's own order date on. `level` is NaN where the history tells nothing."""

    level: Floats
    pattern: Floats
    dispersion: Floats
    by_weight: Mask
    mean: Floats
    """By item and day, as are the rest. It is without `extra`, as `error` is without `event_variance`."""
    error: Floats
    event_variance: Floats
    factor: Floats
    extra: Floats
    shelf_price: Floats
    """A planned price that differs from the last known one, else NaN."""
    no_delivery: Mask

    @staticmethod
    def unknown(count: int, days: int = 1) -> OrderForecast:
        by_item = np.full(count, np.nan), np.ones((count, WEEK)), np.ones(count), np.zeros(count, dtype=np.bool_)
        by_day = (np.full((count, days), blank) for blank in (np.nan, np.nan, 0.0, 1.0, 0.0, np.nan, False))
        return OrderForecast._make([*by_item, *by_day])

    @staticmethod
    def of(found: Forecast) -> OrderForecast:
        mean, error, event_variance, factor, extra = np.broadcast_arrays(
            found.mean - found.extra, found.error, found.event_variance, found.factor, found.extra
        )
        return OrderForecast(
            found.level, found.weekday_pattern, found.dispersion, found.by_weight, mean,
            np.sqrt(np.maximum(error**2 - event_variance, 0)), event_variance, factor, extra,
            np.full(mean.shape, np.nan), np.zeros(mean.shape, dtype=np.bool_),
        )  # fmt: skip


class DemandInput(NamedTuple):
    """All that an order takes from a history, by item."""

    today: Floats
    """The order date; NaN where neither the item nor the history gives one."""
    forecast: OrderForecast
    has_history: bool
    inactive: Mask
    """The items that are no longer sold, and were not asked for all the same."""
    faults: Messages
    messages: Messages


def order_dates(items: Items, panel: SalesPanel | None, order_days: OrderDays | None) -> Floats:
    """Each item's own, or else the first day after the history on which its store orders anything; or else NaN."""
    after = np.full(items.count, np.nan if panel is None else day_after(panel))
    if order_days is not None and not np.isnan(after).all():
        store = store_index(items.names, items.count)
        after = least_by(store, order_days.first_from(after))[store]
    stated = np.floor(items.column("order_date"))
    return np.where(np.isnan(stated), after, stated)


def demand_input(
    items: Items,
    panel: SalesPanel | None,
    days: int = FORECAST_DAYS,
    order_days: OrderDays | None = None,
    calendar: Calendar | None = None,
) -> DemandInput:
    """A forecast of so many `days` from the order date. `calendar` is for where no panel has one."""
    today = order_dates(items, panel, order_days)
    inactive = np.zeros(items.count, dtype=np.bool_)
    for source in (items, panel):
        if source is not None and source.inactive is not None:
            inactive |= source.inactive & (items.column("include_inactive") != 1)
    faults, messages = Messages(), Messages()
    if panel is None:
        expected = OrderForecast.unknown(items.count, days if calendar else 1)
        if calendar:
            text = "The calendar was not used, as today's date is not known. Give it, such as order_date=2027-03-01."
            messages.warn(np.unique(calendar.item[np.isnan(today)[calendar.item]]), "calendar_needs_dates", text)
        expected = _with_plans(expected, items, calendar, today, messages, is_applied=False)
        return DemandInput(today, expected, False, inactive, faults, messages)

    faults.extend(panel.faults)
    _check_end(panel, np.isnan(items.column("order_date")), messages)
    _check_age(panel, today, faults, messages)
    wanted = ~(items.faults.mask(items.count) | faults.mask(items.count) | inactive)
    panel = with_guesses(panel, items)
    notice = WEEK + int(np.ceil(np.fmax.reduce(items.column("lead_time")[wanted], initial=0) * DAYS_PER_YEAR))
    expected = _forecast_from(panel, today, wanted, days, notice, messages)
    expected = _with_plans(expected, items, panel.calendar, today, messages, is_applied=True)
    _check_price(panel, items.column("current_price"), expected, messages)
    if not panel.has_weekdays:
        pattern = items.lists.get("weekday_pattern", np.full((items.count, 1), np.nan))
        text = f"Sales by the {panel.period_name} show no weekdays, so all days are taken to be alike."
        messages.note(
            np.isnan(pattern[:, 0]) & ~np.isnan(expected.level), "no_weekdays", f"{text} Give a Weekday pattern."
        )
    messages.extend(panel.notes)
    return DemandInput(today, expected, True, inactive, faults, messages.at_most(Severity.WARNING))


def with_guesses(panel: SalesPanel, items: Items) -> SalesPanel:
    """With what the list states, for where the sales say too little."""
    guesses = Guesses(items.column("current_demand") / DAYS_PER_YEAR, items.column("price_elasticity"))
    return with_planned_prices(replace(panel, guesses=guesses), items.column("current_price"))


def _with_plans(
    expected: OrderForecast, items: Items, calendar: Calendar | None, today: Floats, notes: Messages, is_applied: bool
) -> OrderForecast:
    """The calendar's prices and deliveries, and its effect on the items that have no sales.

    `is_applied` says that a forecast has already allowed for its uplifts, pre-orders and closed days.
    """
    if calendar is None:
        return expected
    plans = Plans.of(calendar, items.count, np.arange(expected.mean.shape[1]), np.nan_to_num(today).astype(np.intp))
    if not is_applied:
        factor, _, event_variance = plans.applied_to(Learned())
        expected = expected._replace(factor=factor, event_variance=event_variance, extra=plans.extra * (factor > 0))
    change = np.where(plans.uplift_price > 0, np.nan, plans.price / items.column("current_price")[:, None])
    change[~np.isnan(expected.level)] = np.nan
    lift = stated_lift(change, items.column("price_elasticity"), notes)
    return expected._replace(
        factor=expected.factor * lift,
        shelf_price=np.where(plans.price > 0, plans.price, expected.shelf_price),
        no_delivery=plans.no_delivery == 1,
    )


def _check_end(panel: SalesPanel, is_default: Mask, messages: Messages) -> None:
    """The default order date is the day after the history. That may not be today if its end is partial or empty."""
    if np.isnan(end := day_after(panel)) or not panel.has_weekdays or panel.reading is None:
        return
    recent = slice(max(panel.past - WEEK, 0), panel.past)
    is_shut = rowwise.all_by(panel.store, panel.closed[:, recent])
    is_odd = is_shut & ~panel.weekdays_closed[:, panel.weekday[recent]] & ~panel.may_be_closed[:, recent]
    is_cut = ~rowwise.all_by(panel.store, panel.reading[:, panel.past - 1] != PeriodStatus.INCOMPLETE)
    last, today = in_full(np.array([end - 1, end]))
    text = f"The history ends in the middle of {last}. If that is today, set order_date={last}."
    messages.warn(is_default & is_cut, "history_ends_midday", text)
    text = f"The history ends with days that have no sales. If today is not {today}, set order_date."
    is_empty = rowwise.ever(is_shut[:, -2:]) & (rowwise.count(is_odd) > 1)
    messages.warn(is_default & is_empty & ~is_cut, "history_ends_without_sales", text)


def _check_age(panel: SalesPanel, today: Floats, faults: Messages, messages: Messages) -> None:
    end = day_after(panel)
    gap = today - end
    is_stale = gap > _FRESH_HISTORY_DAYS + panel.period_days - 1
    if is_stale.any():
        text = f"The history ends on {in_full(np.array([end - 1]))[0]}, {{gap:,.0f}} days before the order date"
        remedy = " Add the sales since then, or check Order date."
        faults.error(
            (gap > _OLDEST_HISTORY_DAYS) & ~faults.mask(panel.count), "history_too_old", f"{text}.{remedy}", gap=gap + 1
        )
        messages.warn(is_stale, "stale_history", f"{text}, so this may be far off.{remedy}", gap=gap + 1)
    messages.note(gap < 0, "later_sales_left_out", "Sales from the order date on were left out.")


def _check_price(panel: SalesPanel, price: Floats, expected: OrderForecast, messages: Messages) -> None:
    """The forecast is for the history's prices, whatever the item's own."""
    recent = panel.price[:, max(panel.past - int(max(_RECENT_PRICE_DAYS // panel.period_days, 2)), 0) :]
    low, high = np.fmin.reduce(recent, axis=1, initial=np.nan), np.fmax.reduce(recent, axis=1, initial=np.nan)
    messages.warn(
        ((price < low / _PRICE_DISAGREEMENT) | (price > high * _PRICE_DISAGREEMENT)) & ~np.isnan(expected.level),
        "price_not_in_history",
        "Demand is forecast at the history's price of {known:,.4g}, not at {price:,.6g}. If the price changes, give it "
        "in the calendar for the coming dates.",
        known=np.clip(price, low, high),
        price=price,
    )


def day_after(panel: SalesPanel) -> float:
    """The first day that the history does not cover; NaN if it has no dates."""
    if not panel.has_calendar or not panel.past:
        return np.nan
    if panel.past < panel.days.size:
        return float(round(panel.days[panel.past]))
    last = round(panel.days[-1])
    if panel.period_days > 28:
        next_month = as_dates(np.array([last])).astype("datetime64[M]")[0] + 1
        return float(next_month.astype("datetime64[D]").astype(int) + EPOCH)
    return float(last + round(panel.period_days))


def _forecast_from(
    panel: SalesPanel, today: Floats, wanted: Mask, days: int, notice: int, notes: Messages
) -> OrderForecast:
    """An order date within the history sees only the periods before it."""
    expected = OrderForecast.unknown(panel.count, days)
    if not panel.past:
        return expected
    end = day_after(panel)
    ahead = np.nan_to_num(today - end).astype(np.intp)
    periods_known = np.where(ahead < 0, np.searchsorted(panel.days + panel.period_days, today + 0.5), panel.past)
    for origin in np.unique(periods_known[wanted & (periods_known > 0)]).tolist():
        chosen = wanted & (periods_known == origin)
        if origin == panel.past:
            found = _forecast(panel, days + int(ahead[chosen].max()), notice + int(ahead[chosen].max()))
        else:
            found = past_forecasts(panel, [origin], days + 31)[0]
        skipped = np.clip(np.nan_to_num(today - found.first_day), 0, found.mean.shape[1] - days).astype(np.intp)
        rows = np.flatnonzero(chosen)
        coming = skipped[rows, None] + np.arange(days)
        whole = OrderForecast.of(found)
        for column, values in zip(expected[:4], whole, strict=False):
            column[rows] = values[rows]
        for column, values in zip(expected[4:], whole[4:], strict=True):
            column[rows] = values[rows[:, None], coming]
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
