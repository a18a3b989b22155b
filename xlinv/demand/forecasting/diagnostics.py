"""What a planner should hear before relying on a forecast."""

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.regular_price import is_on
from xlinv.demand.forecasting.promotions import Coming
from xlinv.demand.panel import SalesPanel
from xlinv.demand.periods import Periods
from xlinv.model.arrays import Floats, Mask
from xlinv.model.dates import as_dates
from xlinv.model.messages import Messages

_RECENT = 14  # Periods, over which sell-outs are counted.
_OFTEN = 0.4  # The share of them from which the forecast is noticeably above the sales.
_NEARLY_ALWAYS = 0.85  # The share from which the sales put no useful bound on demand.
_SHORT_DAYS = 21  # A history with fewer has seen each weekday less than three times.
_SHORT_PERIODS = 6  # The same for weeks and months.
_STALE_PERIODS = 2  # Without evidence, at the end. One may be the incomplete last one.
_NOTICEABLE_CHANGE = 0.03  # Of a price, as a share of it.
_HOLIDAY_NOTICE = 7  # Days ahead, within which a day that was closed in earlier years is named.


def doubts(panel: SalesPanel, periods: Periods, lift: Floats, coming: Coming, ahead: slice) -> Messages:
    """`lift` covers the past and the periods `ahead`, which are forecast."""
    notes, seen = Messages(), ~np.isnan(panel.units[:, : panel.past])
    period = panel.period_name
    share = _share_sold_out(panel)
    notes.warn(
        share > _NEARLY_ALWAYS,
        "always_sold_out",
        "It nearly always sells out, so demand can only be guessed and may be far from this. Stock more for a while to "
        "find out.",
    )
    notes.note(
        (share > _OFTEN) & (share <= _NEARLY_ALWAYS),
        "often_sold_out",
        f"It sold out in {{share:.0%}} of the latest {period}s, so the forecast is above its sales.",
        share=share,
    )
    length = seen.sum(axis=1)
    notes.note(
        (length > 0) & (length < (_SHORT_DAYS if panel.has_weekdays else _SHORT_PERIODS)),
        "short_history",
        f"It has only {{length}} {period}{{s}} of history, so the forecast is rough.",
        length=length,
        s=np.where(length == 1, "", "s"),
    )
    is_later = np.arange(panel.past) > rowwise.last_true(seen)[:, None]
    silence = (is_later & ~panel.closed[:, : panel.past]).sum(axis=1)
    notes.warn(
        (length > 0) & (silence >= _STALE_PERIODS),
        "not_on_sale",
        f"It seems not to have been on sale for the last {{silence:,}} {period}s. The forecast is for when it is back.",
        silence=silence,
    )
    _note_holidays(panel, periods, ahead, notes)
    _note_prices(panel, seen, lift, coming, ahead, notes)
    return notes


def _note_holidays(panel: SalesPanel, periods: Periods, ahead: slice, notes: Messages) -> None:
    """The next date that is forecast as open, though the shop was closed on it in every earlier year."""
    if not (panel.has_weekdays and panel.has_calendar):
        return
    is_shut, is_rest_day = panel.is_shut, panel.rest_days[periods.weekday]
    for period in range(ahead.start, min(ahead.stop, ahead.start + _HOLIDAY_NOTICE)):
        earlier = np.flatnonzero((periods.in_year == periods.in_year[period])[: panel.past])
        is_known = is_rest_day[period] or is_shut[period : period + 1].any()
        if not is_known and is_shut[earlier].all() and not is_rest_day[earlier].all():
            day = as_dates(periods.start)[period]
            text = f"Check the holiday: the shop was closed on this date before, but {day} is taken to be open."
            notes.warn(np.arange(panel.count), "holiday", f"{text} If it is not, add it as Closed.")
            return


def _share_sold_out(panel: SalesPanel) -> Floats:
    recent = slice(max(panel.past - _RECENT, 0), panel.past)
    return rowwise.mean(1.0 * panel.sold_out[:, recent], ~np.isnan(panel.units[:, recent]))


def _note_prices(panel: SalesPanel, seen: Mask, lift: Floats, coming: Coming, ahead: slice, notes: Messages) -> None:
    latest, planned = rowwise.latest(panel.price[:, : panel.past]), panel.price[:, ahead]
    notes.note(
        coming.ends_in_cut,
        "price_cut_ends",
        "The latest price, {price:,.4g}, is lower than usual, and is taken to end as such prices have. If you know "
        "better, add rows with the coming dates and prices.",
        price=latest,
    )
    notes.warn(
        coming.is_unseen,
        "plan_beyond_history",
        "A planned price or promotion goes far beyond any in the history, so its effect is a guess. Check the plan.",
    )
    changes = np.abs(rowwise.ratio(planned, latest[:, None], 1.0) - 1) > _NOTICEABLE_CHANGE
    notes.warn(
        changes.any(axis=1) & (lift[:, : ahead.stop] == 1).all(axis=1),
        "price_effect_unknown",
        "The history can't tell how price moves demand, so the forecast leaves out the planned change of price.",
    )
    for label, control in panel.controls.items():
        is_new = ~(is_on(control[:, : panel.past]) & seen).any(axis=1)
        notes.warn(
            np.flatnonzero(is_new & is_on(control[:, ahead]).any(axis=1)),
            "control_effect_unknown",
            f'"{label}" is planned but was never on while the item sold, so the forecast leaves out its effect.',
        )
