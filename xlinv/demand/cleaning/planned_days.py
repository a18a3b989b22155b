"""The calendar's prices, closed days and pre-orders, entered in the panel as a history's own rows would enter them."""

from dataclasses import replace

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.calendar import Calendar
from xlinv.demand.cleaning.frequency import FURTHEST_PLAN, Timeline
from xlinv.demand.cleaning.regular_price import is_trial, midway, prices_of, trial_prices
from xlinv.demand.panel import Recorded, SalesPanel
from xlinv.demand.periods import Periods
from xlinv.demand.special_days import PEAKS, SpecialDays
from xlinv.model.arrays import Column, Floats, Index, Mask

_MOSTLY_CLOSED = 0.5  # The share of its days from which a week or month is no evidence.


def through_planned_prices(timeline: Timeline, calendar: Calendar | None) -> Timeline:
    """With coming periods up to the calendar's last price."""
    if calendar is None:
        return timeline
    last = min(calendar.last_day[calendar.price > 0].max(initial=0), timeline.days[timeline.past - 1] + FURTHEST_PLAN)
    more = np.arange(1, (last - timeline.days[-1]) // timeline.period_days + 1)
    return replace(timeline, days=np.append(timeline.days, timeline.days[-1] + more * timeline.period_days))


def special_days(panel: SalesPanel, edges: Index, closed_weekdays: Mask) -> SpecialDays:
    """A price trial is no event, and nor is a new name on a row that gives a price, a pre-order or a closure."""
    if (calendar := panel.calendar) is not None:
        past = set(calendar.event[calendar.first_day < panel.days[panel.past - 1] + panel.period_days])
        says_more = np.nansum([calendar.price, calendar.extra_units, calendar.closed, calendar.no_delivery], axis=0) > 0
        is_label = says_more & np.isnan(calendar.uplift) & np.array([name not in past for name in calendar.event], bool)
        calendar = calendar.only(~is_trial(calendar.event) & ~is_label)
    return SpecialDays.of(panel.region, calendar, edges, closed_weekdays)


def with_known_days(panel: SalesPanel, recorded: Recorded) -> tuple[SalesPanel, Recorded]:
    """With the special and closed periods marked, and the units that were ordered ahead set apart."""
    if panel.calendar is None and panel.region is None:
        return panel, recorded
    edges = Periods.of(panel, panel.days.size).edges
    days = special_days(panel, edges, np.zeros((panel.count, 7), dtype=np.bool_))
    special = days.of_kinds(*PEAKS).mask(panel.count, panel.days.size)
    if (calendar := panel.calendar) is not None:
        dates = np.arange(edges[0], edges[-1])
        if (calendar.closed == 1).any():
            shut = _by_period(1.0 * (calendar.daily(calendar.closed, panel.count, dates) == 1), edges) / np.diff(edges)
            is_past = np.arange(panel.days.size) < panel.past
            recorded = replace(recorded, closed=recorded.closed | (shut >= np.where(is_past, _MOSTLY_CLOSED, 1)))
        if (calendar.extra_units > 0).any():
            extra = _by_period(calendar.daily_extra_units(panel.count, dates), edges)
            recorded, special = replace(recorded, extra=extra), special | (extra > 0)
    return replace(panel, special=special), recorded


def with_planned_prices(panel: SalesPanel, list_price: Floats | None = None) -> SalesPanel:
    """The past has the prices that were paid. Only an item without any takes the calendar's, around its list price."""
    if (calendar := panel.calendar) is None or not (calendar.price > 0).any():
        return panel
    edges = Periods.of(panel, panel.days.size).edges
    daily = calendar.daily(calendar.price, panel.count, np.arange(edges[0], edges[-1]))
    share = _by_period(1.0 * (daily > 0), edges) / np.diff(edges)
    is_unpriced = ~rowwise.ever(panel.price[:, : panel.past] > 0)
    regular = np.where(is_unpriced, np.nan if list_price is None else list_price, prices_of(panel).today)[:, None]
    if (tried := trial_prices(panel)) is not None:
        regular = np.where(np.isnan(regular), midway(tried)[:, None], regular)
    planned = _by_period(np.nan_to_num(daily), edges) / np.diff(edges) + (1 - share) * regular
    is_past = np.arange(panel.days.size) < panel.past
    is_set = np.where(is_past, (is_unpriced & rowwise.ever(share > 0))[:, None], share > 0) & (regular > 0)
    shelf_price = None if panel.shelf_price is None else np.where(is_set, planned, panel.shelf_price)
    return replace(panel, price=np.where(is_set, planned, panel.price), shelf_price=shelf_price)


def _by_period(daily: Column, edges: Index) -> Floats:
    return np.add.reduceat(daily, edges[:-1] - edges[0], axis=1)
