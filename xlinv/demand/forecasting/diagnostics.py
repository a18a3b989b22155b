"""What a planner should hear before relying on a forecast."""

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.calendar import Calendar, as_dates
from xlinv.demand.cleaning.regular_price import is_on
from xlinv.demand.forecasting.promotions import Coming
from xlinv.demand.history import CHECK_HOLIDAY
from xlinv.demand.panel import SalesPanel
from xlinv.model.arrays import Floats, Mask
from xlinv.model.messages import Messages

_RECENT = 14  # Periods.
_OFTEN, _NEARLY_ALWAYS = 0.4, 0.85
_SHORT_DAYS, _SHORT_PERIODS = 21, 6
_STALE_PERIODS = 2  # One may be the incomplete last one.
_NOTICEABLE_CHANGE = 0.03
_HOLIDAY_NOTICE = 7  # Days.


def doubts(panel: SalesPanel, calendar: Calendar, lift: Floats, coming: Coming, ahead: slice) -> Messages:
    """`lift` covers the past and the periods `ahead`, which are forecast."""
    notes, seen = Messages(), ~np.isnan(panel.units[:, : panel.past])
    period = panel.period_name
    share = _share_sold_out(panel)
    notes.add(
        share > _NEARLY_ALWAYS,
        "It nearly always sells out, so demand can only be guessed and may be far from this. Stock more for a while to "
        "find out.",
    )
    notes.add(
        (share > _OFTEN) & (share <= _NEARLY_ALWAYS),
        f"It sold out in {{share:.0%}} of the latest {period}s, so the forecast is above its sales.",
        share=share,
    )
    periods = seen.sum(axis=1)
    notes.add(
        (periods > 0) & (periods < (_SHORT_DAYS if panel.has_weekdays else _SHORT_PERIODS)),
        f"It has only {{periods}} {period}{{s}} of history, so the forecast is rough.",
        periods=periods,
        s=np.where(periods == 1, "", "s"),
    )
    is_later = np.arange(panel.past) > rowwise.last_true(seen)[:, None]
    silence = (is_later & ~panel.closed[:, : panel.past]).sum(axis=1)
    notes.add(
        (periods > 0) & (silence >= _STALE_PERIODS),
        f"It seems not to have been on sale for the last {{silence:,}} {period}s. The forecast is for when it is back.",
        silence=silence,
    )
    _note_holidays(panel, calendar, ahead, notes)
    _note_prices(panel, seen, lift, coming, ahead, notes)
    return notes


def _note_holidays(panel: SalesPanel, calendar: Calendar, ahead: slice, notes: Messages) -> None:
    """The next date that is forecast as open, though the shop was closed on it in every earlier year."""
    if not (panel.has_weekdays and panel.has_calendar):
        return
    is_shut, is_rest_day = panel.is_shut, panel.rest_days[calendar.weekday]
    for period in range(ahead.start, min(ahead.stop, ahead.start + _HOLIDAY_NOTICE)):
        earlier = np.flatnonzero((calendar.in_year == calendar.in_year[period])[: panel.past])
        is_known = is_rest_day[period] or is_shut[period : period + 1].any()
        if not is_known and is_shut[earlier].all() and not is_rest_day[earlier].all():
            day = as_dates(calendar.start[period])
            text = f"{CHECK_HOLIDAY}: the shop was closed on this date before, but {day} is taken to be open."
            notes.add(np.arange(panel.count), f"{text} If it is not, add it as Closed.")
            return


def _share_sold_out(panel: SalesPanel) -> Floats:
    recent = slice(max(panel.past - _RECENT, 0), panel.past)
    return rowwise.mean(1.0 * panel.sold_out[:, recent], ~np.isnan(panel.units[:, recent]))


def _note_prices(panel: SalesPanel, seen: Mask, lift: Floats, coming: Coming, ahead: slice, notes: Messages) -> None:
    latest, planned = rowwise.latest(panel.price[:, : panel.past]), panel.price[:, ahead]
    notes.add(
        coming.ends_in_cut,
        "The latest price, {price:,.4g}, is lower than usual, and is taken to end as such prices have. If you know "
        "better, add rows with the coming dates and prices.",
        price=latest,
    )
    notes.add(
        coming.is_unseen,
        "A planned price or promotion goes far beyond any in the history, so its effect is a guess. Check the plan.",
    )
    changes = np.abs(rowwise.ratio(planned, latest[:, None], 1.0) - 1) > _NOTICEABLE_CHANGE
    notes.add(
        changes.any(axis=1) & (lift[:, : ahead.stop] == 1).all(axis=1),
        "The history can't tell how price moves demand, so the forecast leaves out the planned change of price.",
    )
    for label, control in panel.controls.items():
        is_new = ~(is_on(control[:, : panel.past]) & seen).any(axis=1)
        notes.add(
            np.flatnonzero(is_new & is_on(control[:, ahead]).any(axis=1)),
            f'"{label}" is planned but was never on while the item sold, so the forecast leaves out its effect.',
        )
