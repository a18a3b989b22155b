"""The effect of prices and promotions on the coming periods: as planned, and where there is no plan, as is usual."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.regular_price import is_on
from xlinv.demand.panel import SalesPanel
from xlinv.demand.regression import price_response
from xlinv.demand.regression.price_response import Lift
from xlinv.demand.special_days import SpecialDays
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.messages import Messages

_USUAL_DAYS = 182  # The latest, which show how often prices change and how far.
_FEWEST_PERIODS = 26  # The same for weeks and months.
_CUT = 0.1  # A price cut that lifts demand by less is not taken for a promotion.
_BEYOND_SEEN = 2  # Times the largest lift in the history: the most that a plan is credited with.
_MOST_STATED = 8  # The most that a stated elasticity is credited with: half price at an elasticity of 3.
NOTICEABLE_CHANGE = 0.03  # Of a price, as a share of it.
_ERROR = 0.2  # Of an effect's logarithm: no two promotions are alike.


class Coming(NamedTuple):
    """Items by coming periods, unless by item."""

    lift: Floats
    variance: Floats
    """Of the lift at the price that was assumed, as a share of its square."""
    swing: Floats
    """Two of them: how far, in logarithms, unplanned prices move demand down and up in one period out of ten."""
    ends_in_cut: Mask
    """By item: whether its latest price is taken for a promotion that will end."""
    is_unseen: Mask
    """By item: whether a plan goes so far beyond the history that its effect was limited."""


def price_lift(panel: SalesPanel, periods: int) -> Lift:
    """Over so many `periods`. A stated elasticity serves where a price is planned and the sales tell none."""
    factors = np.ones((panel.count, periods))
    if not (panel.controls or panel.advertising_spend is not None or (panel.price > 0).any()):
        return Lift(factors, *np.zeros((2, panel.count), dtype=np.bool_))
    if panel.special is not None:
        # Special days would pass for the effect of a price, unless they have a price of their own to teach it.
        usual = rowwise.from_nearest(panel.price, ~panel.special & (panel.price > 0))
        is_left_out = panel.special & ~(np.abs(panel.price / usual - 1) > NOTICEABLE_CHANGE)
        is_left_out &= rowwise.ever((panel.units > 0) & ~is_left_out)[:, None]
        panel = replace(panel, units=np.where(is_left_out, np.nan, panel.units))
    found = price_response.lift(panel, _stated_elasticity(panel))
    factors[:, : panel.days.size] = found.factors
    return found._replace(factors=factors)


def _stated_elasticity(panel: SalesPanel) -> Floats:
    stated = np.nan if panel.guesses is None else panel.guesses.price_elasticity
    is_planned = rowwise.ever(panel.price[:, panel.past :] > 0)
    if panel.calendar is not None:
        is_planned[panel.calendar.item[panel.calendar.price > 0]] = True
    return np.where(is_planned, stated, np.nan)


def usual_event_lift(panel: SalesPanel, lift: Floats, events: SpecialDays) -> Floats:
    """By entry. A coming event without a planned price is taken to have the prices that it had before."""
    same = np.unique(events.item * len(events.names) + events.name, return_inverse=True)[1]
    is_past, logs = events.period < panel.past, np.log(lift[events.item, events.period])
    usual = rowwise.ratio(np.bincount(same, logs * is_past), np.bincount(same, is_past))[same]
    price = panel.price[events.item, np.minimum(events.period, panel.days.size - 1)]
    is_unplanned = ~is_past & (logs == 0) & ((events.period >= panel.days.size) | np.isnan(price))
    factors: Floats = np.exp(usual * is_unplanned)
    return factors


def coming_lift(panel: SalesPanel, response: Lift, ahead: slice) -> Coming:
    """`response` covers the past and the periods `ahead`."""
    past, lift, planned = panel.past, response.factors, response.factors[:, ahead]
    recent = slice(max(past - max(round(_USUAL_DAYS / panel.period_days), _FEWEST_PERIODS), 0), past)
    # A constant elasticity knows no bounds, but a shop has only so many customers.
    most = _BEYOND_SEEN * lift[:, :past].max(axis=1, keepdims=True, initial=1)
    most = np.maximum(most, _MOST_STATED * (_stated_elasticity(panel) > 0)[:, None])
    logs, swing = np.log(np.minimum(planned, most)), np.zeros((2, *planned.shape))
    ends_in_cut = np.zeros(panel.count, dtype=np.bool_)

    unplanned = np.maximum(np.arange(planned.shape[1]) - _last_planned(panel, ahead)[:, None], 0)
    seen = ~np.isnan(panel.units[:, recent])
    if (rows := np.flatnonzero(unplanned.any(axis=1) & (seen & (lift[:, recent] != 1)).any(axis=1))).size:
        before, seen = np.log(lift[rows, recent]), seen[rows]
        low, usual, high = rowwise.quantiles(np.where(seen, before, np.nan), 0.1, 0.5, 0.9)
        kept = np.clip(rowwise.persistence(before, seen), 0, 1)[:, None] ** unplanned[rows]
        ends_in_cut[rows] = (usual < -_CUT) & _is_cheap(panel.price[rows, recent])
        logs[rows] += np.where(ends_in_cut[rows, None], np.log(kept + (1 - kept) * np.exp(usual)[:, None]), 0)
        # A cut that is known to be one fades from its present effect, unless something says when it ends.
        is_running = response.ends_in_cut[rows] & (unplanned[rows, 0] > 0) & ~_is_scheduled(panel)[rows]
        ends_in_cut[rows] |= is_running
        logs[rows] += is_running[:, None] * np.log(kept * lift[rows, past - 1, None] + 1 - kept)
        swing[:, rows] = np.maximum([logs[rows] - low[:, None], high[:, None] - logs[rows]], 0) * np.sqrt(1 - kept**2)

    latest = np.log(lift[:, max(past - max(round(7 / panel.period_days), 1), 0) : past])
    variance = (_ERROR * (logs - latest.mean(axis=1, keepdims=True))) ** 2
    return Coming(np.exp(logs), variance, swing, ends_in_cut, (planned > most).any(axis=1))


def stated_lift(change: Floats, elasticity: Floats, notes: Messages) -> Floats:
    """For an item without sales. `change` is by item and day: the planned price over today's, or NaN."""
    changes = rowwise.ever(np.abs(change - 1) > NOTICEABLE_CHANGE)
    lift = np.nan_to_num(change ** -elasticity[:, None], nan=1)
    warn_of_prices(rowwise.ever(lift > _MOST_STATED), changes & np.isnan(elasticity), notes)
    limited: Floats = np.minimum(lift, _MOST_STATED)
    return limited


def warn_of_prices(is_unseen: Mask, is_unknown: Mask, notes: Messages) -> None:
    notes.warn(
        is_unseen,
        "plan_beyond_history",
        "A planned price or promotion goes far beyond any in the history, so its effect is a guess. Check the plan.",
    )
    notes.warn(
        is_unknown,
        "price_effect_unknown",
        "The history can't tell how price moves demand, so the forecast leaves out the planned change of price. Give "
        "a Price elasticity, or an Uplift beside the price.",
    )


def _last_planned(panel: SalesPanel, ahead: slice) -> Index:
    """By item, the last coming period with a price or a control, or -1. Up to there, no plan means no change."""
    is_planned = panel.price[:, ahead] > 0
    for control in panel.controls.values():
        is_planned |= is_on(control[:, ahead])
    return rowwise.last_true(is_planned) if is_planned.size else np.full(panel.count, -1)


def _is_scheduled(panel: SalesPanel) -> Mask:
    """Whether the calendar has the latest price, and so its last day."""
    if panel.calendar is None:
        return np.zeros(panel.count, dtype=np.bool_)
    return panel.calendar.daily(panel.calendar.price, panel.count, panel.days[[panel.past - 1]])[:, 0] > 0


def _is_cheap(price: Floats) -> Mask:
    """Whether the latest price is below the usual one."""
    return rowwise.latest(price) < rowwise.quantiles(price, 0.5)[0]
