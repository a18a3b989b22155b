"""The effect of prices and promotions on the coming periods: as planned, and where there is no plan, as is usual."""

from typing import NamedTuple

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.regular_price import is_on
from xlinv.demand.panel import SalesPanel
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


def coming_lift(panel: SalesPanel, lift: Floats, ahead: slice) -> Coming:
    """`lift` is 1 at today's price, and covers the past and the periods `ahead`."""
    past, planned = panel.past, lift[:, ahead]
    recent = slice(max(past - max(round(_USUAL_DAYS / panel.period_days), _FEWEST_PERIODS), 0), past)
    # A constant elasticity knows no bounds, but a shop has only so many customers.
    most = _BEYOND_SEEN * lift[:, :past].max(axis=1, keepdims=True, initial=1)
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


def _is_cheap(price: Floats) -> Mask:
    """Whether the latest price is below the usual one."""
    return rowwise.latest(price) < rowwise.quantiles(price, 0.5)[0]
