"""What a planner should hear before relying on a forecast."""

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.regular_price import is_on
from xlinv.demand.forecasting.plans import Plans
from xlinv.demand.forecasting.promotions import NOTICEABLE_CHANGE, Coming, warn_of_prices
from xlinv.demand.panel import SalesPanel
from xlinv.demand.periods import Periods
from xlinv.demand.special_days import DayKind, SpecialDays
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.dates import as_dates
from xlinv.model.messages import Messages
from xlinv.model.names import short

_RECENT = 14  # Periods, over which sell-outs are counted.
_OFTEN = 0.4  # The share of them from which the forecast is noticeably above the sales.
_NEARLY_ALWAYS = 0.85  # The share from which the sales put no useful bound on demand.
_SHORT_DAYS = 21  # A history with fewer has seen each weekday less than three times.
_SHORT_PERIODS = 6  # The same for weeks and months.
_STALE_PERIODS = 2  # Without evidence, at the end. One may be the incomplete last one.
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_OPEN_OF_LATE = 8  # Weeks, in which trade on a closed weekday is mentioned.


def doubts(panel: SalesPanel, responds: Mask, coming: Coming, plans: Plans, ahead: slice) -> Messages:
    """The periods `ahead` are forecast, and `responds` marks the items whose forecast moves with the price."""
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
    _note_closed_weekdays(panel, notes)
    _note_prices(panel, seen, responds, coming, plans, ahead, notes)
    return notes


def _note_closed_weekdays(panel: SalesPanel, notes: Messages) -> None:
    """Those that are taken to be closed, though they had sales of late."""
    recent = slice(max(panel.past - 7 * _OPEN_OF_LATE, 0), panel.past)
    is_open = ~panel.closed[:, recent]
    for weekday in np.flatnonzero(panel.weekdays_closed.any(axis=0)):
        name, is_due = _WEEKDAYS[weekday], panel.weekday[recent] == weekday
        since = rowwise.count(is_due & (np.arange(is_due.size) > rowwise.last_true(is_open & is_due)[:, None]))
        notes.note(
            panel.weekdays_closed[:, weekday] & rowwise.ever(is_open & is_due),
            "closed_weekday",
            f"{name}s are taken to be closed, as {{why}}. If one is open, give it in the calendar with Closed as no.",
            why=np.array([f"the last {n} were" if n > 2 else "all but one were" for n in range(_OPEN_OF_LATE + 1)])[
                since
            ],
        )


def doubts_about_days(
    panel: SalesPanel, periods: Periods, special: SpecialDays, unseen: SpecialDays, soon: Index, plans: Plans
) -> Messages:
    """`soon` has the period of each of the next days, and `plans` start with the same day."""
    notes = Messages()
    if panel.has_weekdays and panel.has_calendar:
        _warn_of_closures(panel, periods, special.of_kinds(DayKind.HOLIDAY), soon, plans, notes)
        rests = panel.weekdays_closed[:, periods.weekday[soon]] & np.isnan(plans.closed[:, : soon.size])
        is_lost = rests & (plans.extra[:, : soon.size] > 0)
        notes.warn(
            rowwise.ever(is_lost),
            "extra_units_on_closed_day",
            "The Extra units of {day} were left out, as that weekday is closed. Move them to an open day, or give "
            "Closed as no.",
            day=as_dates(periods.start[soon])[is_lost.argmax(axis=1)],
        )
    unseen = unseen.only((unseen.kind == DayKind.EVENT) & np.isin(unseen.period, soon))
    unseen = unseen.only(~plans.has_uplift[unseen.item, np.searchsorted(soon, unseen.period)])
    for name in np.unique(unseen.name):
        notes.warn(
            np.unique(unseen.item[unseen.name == name]),
            "event_effect_unknown",
            f'The history has no day of "{short(unseen.names[name])}", so the forecast leaves out its effect. Give it '
            "an Uplift, or add its past dates to the calendar.",
        )
    return notes


def _warn_of_closures(
    panel: SalesPanel, periods: Periods, holidays: SpecialDays, soon: Index, plans: Plans, notes: Messages
) -> None:
    """Each store's next day that is forecast as open, though it was closed on that holiday or date before."""
    holiday = np.full(periods.start.size, -1)
    holiday[holidays.period] = holidays.name
    is_shut = rowwise.all_by(panel.store, panel.closed)
    rests = rowwise.all_by(panel.store, panel.weekdays_closed)[:, periods.weekday]
    # A day on which it would have been closed anyway, or had not yet opened, tells nothing.
    tells = ~rests[:, : panel.past] & np.logical_or.accumulate(~is_shut[:, : panel.past], axis=1)
    is_warned = np.zeros(panel.count, dtype=np.bool_)
    for day, period in enumerate(soon.tolist()):
        if holiday[period] < 0:
            earlier = np.flatnonzero(((periods.in_year == periods.in_year[period]) & (holiday < 0))[: panel.past])
            was_closed = rowwise.mean(is_shut[:, earlier], tells[:, earlier]) == 1
            when = np.full(panel.count, "this date")
        else:
            seen = tells & (holiday == holiday[period])[: panel.past]
            on_others = rowwise.mean(is_shut[:, : panel.past], tells & (holiday >= 0)[: panel.past]) >= 0.5
            was_closed = np.where(rowwise.ever(seen), rowwise.at(is_shut, rowwise.last_true(seen)), on_others)
            when = np.where(rowwise.ever(seen), holidays.names[holiday[period]], "most holidays")
        is_settled = rests[:, period] | rowwise.ever(panel.closed[:, period : period + 1]) | (plans.closed[:, day] >= 0)
        where = was_closed & ~is_settled & ~is_warned
        is_warned |= where
        notes.warn(
            where,
            "holiday",
            f"Check the holiday: the shop was closed on {{when}} before, but {as_dates(periods.start)[period]} is "
            "taken to be open. Give it in the calendar, with Closed as yes or no.",
            when=when,
        )


def _share_sold_out(panel: SalesPanel) -> Floats:
    recent = slice(max(panel.past - _RECENT, 0), panel.past)
    return rowwise.mean(1.0 * panel.sold_out[:, recent], ~np.isnan(panel.units[:, recent]))


def _note_prices(
    panel: SalesPanel, seen: Mask, responds: Mask, coming: Coming, plans: Plans, ahead: slice, notes: Messages
) -> None:
    latest, planned = rowwise.latest(panel.price[:, : panel.past]), panel.price[:, ahead]
    notes.note(
        coming.ends_in_cut,
        "price_cut_ends",
        "The latest price, {price:,.4g}, is lower than usual, and is taken to end as such prices have. If you know "
        "better, give the coming prices in the calendar.",
        price=latest,
    )
    changes = np.abs(rowwise.ratio(planned, latest[:, None], 1.0) - 1) > NOTICEABLE_CHANGE
    is_priced, has_uplift = plans.price > 0, plans.uplift_price > 0
    is_left_out = rowwise.ever(changes) | (np.isnan(latest) & rowwise.ever(is_priced) & rowwise.ever(seen))
    is_left_out &= ~responds & (rowwise.ever(is_priced & ~has_uplift) | ~rowwise.ever(has_uplift))
    warn_of_prices(coming.is_unseen, is_left_out, notes)
    for label, control in panel.controls.items():
        is_new = ~(is_on(control[:, : panel.past]) & seen).any(axis=1)
        notes.warn(
            np.flatnonzero(is_new & is_on(control[:, ahead]).any(axis=1)),
            "control_effect_unknown",
            f'"{label}" is planned but was never on while the item sold, so the forecast leaves out its effect.',
        )
