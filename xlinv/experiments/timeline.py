"""What happened to each item in each past period: its regular price, and any promotion, event, flyer or trial."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.regular_price import Prices, is_on, is_trial, prices_of
from xlinv.demand.cleaning.temporary_cuts import filled
from xlinv.demand.panel import PeriodStatus, SalesPanel
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.grouping import runs

_ROUNDING = 0.01  # In logarithms. A smaller move of the regular price is no move.
_LEAST_STEP = 0.02  # In logarithms, within a week. No shop's sales could show what a smaller one did.
_STEP_IN_JITTERS = 4.5  # Median weekly moves: three standard deviations, for a price that never stands still.
_LASTING_WEEKS = 7  # On either side of such a price's step. Their medians must differ by as much.
_LONGEST_BLIP = 3  # Days, or one week in weekly rows. A price that is gone so soon was no new regular one.
_MOST_ADVERTISED = 0.8  # The share of the periods with a spend, beyond which it is not on and off.


class Kind(IntEnum):
    PRICE_CHANGE = 0
    PROMOTION = 1
    EVENT = 2
    FLYER = 3
    TRIAL = 4


@dataclass(frozen=True)
class Timeline:
    """Arrays have a row for each item and a column for each past period."""

    panel: SalesPanel
    sold: Floats
    """NaN where a period is no evidence."""
    price: Floats
    regular: Floats
    """The price without cuts and trials."""
    is_restless: Mask
    """By item: whether its regular price moves in most weeks."""
    regime: Index
    """How many lasting steps the regular price has made so far."""
    cause: Index
    """What was special about the period, as a place in `causes`; -1 for nothing."""
    causes: list[tuple[Kind, str]]
    """Each with its name."""
    planned: Floats
    """The price that a trial asked for; NaN outside one."""

    @property
    def is_ordinary(self) -> Mask:
        return (self.cause < 0) & ~np.isnan(self.sold)

    def periods(self, days: float, least: int = 1) -> int:
        return max(round(days / self.panel.period_days), least)


def timeline_of(panel: SalesPanel) -> Timeline:
    past, prices = panel.past, prices_of(panel)
    cause, causes, planned = _causes(panel, prices)
    sold = panel.units[:, :past]
    if panel.reading is not None and panel.recorded is not None:
        # A fair's sales are far beyond the rest, and they are what is being asked about.
        is_explained = (panel.reading[:, :past] == PeriodStatus.OUTLIER) & (cause >= 0)
        sold = np.where(is_explained, panel.recorded.sold[:, :past], sold)
    regular = np.where(np.isnan(planned) & ~np.isnan(prices.seen), prices.regular[:, :past], np.nan)
    regular = rowwise.carried_forward(regular)
    regular = rowwise.from_nearest(regular, ~np.isnan(regular))
    regular = np.where(np.isnan(regular), prices.today[:, None], regular)
    price = np.where(np.isnan(planned), prices.regular[:, :past], planned)
    price = np.where(np.isnan(panel.price[:, :past]), price, panel.price[:, :past])
    regime, is_restless = _regimes(np.nan_to_num(np.log(regular)), panel.period_days)
    return Timeline(panel, sold, price, regular, is_restless, regime, cause, causes, planned)


def _regimes(log_price: Floats, period_days: float) -> tuple[Index, Mask]:
    week = max(round(7 / period_days), 1)
    jitter = np.zeros(len(log_price))
    if log_price.shape[1] > 4 * week:
        jitter = np.median(np.abs(log_price[:, week:] - log_price[:, :-week]), axis=1)
    blip = _LONGEST_BLIP if period_days == 1 else int(7 / period_days)
    steady = -filled(-filled(log_price, blip), blip)
    # A price that is averaged over stores or a week gets to its new level in stages, and the last one counts.
    moves = np.abs(np.diff(steady, axis=1, prepend=steady[:, :1])) > _ROUNDING
    stages, period = max(week - 1, int(period_days == 7)), np.arange(steady.shape[1])
    so_far = np.cumsum(moves, axis=1)
    is_last = moves & (so_far.take(period + stages, axis=1, mode="clip") == so_far)
    step = np.abs(steady - steady.take(period - stages - 1, axis=1, mode="clip"))
    # A restless price makes a large move now and then by chance, so its step must also last.
    is_restless, reach = jitter > _ROUNDING, np.arange(_LASTING_WEEKS) * week
    for at in np.flatnonzero(is_restless):
        before, after = (log_price[at].take(period[:, None] + side, mode="clip") for side in (-reach - week, reach))
        step[at] = np.minimum(step[at], np.abs(np.median(after, axis=1) - np.median(before, axis=1)))
    is_step = is_last & (step > np.maximum(_LEAST_STEP, _STEP_IN_JITTERS * jitter)[:, None])
    return np.cumsum(is_step, axis=1), is_restless


def _causes(panel: SalesPanel, prices: Prices) -> tuple[Index, list[tuple[Kind, str]], Floats]:
    """Where two fall together, the later one here stands: a cut that came with a flyer counts as the flyer."""
    past = panel.past
    cause, planned = np.full((panel.count, past), -1, dtype=np.intp), np.full((panel.count, past), np.nan)
    causes: dict[tuple[Kind, str], int] = {}

    def number(kind: Kind, name: str = "") -> int:
        return causes.setdefault((kind, name), len(causes))

    is_cut = prices.is_cut[:, :past]
    cause[is_cut] = number(Kind.PROMOTION)
    for label, is_flag in prices.promotions.items():
        on = is_on(panel.controls[label][:, :past]) & is_flag[:, None]
        comes_with_cuts = np.count_nonzero(on & is_cut) > np.count_nonzero(on) / 2
        cause[on] = number(Kind.PROMOTION if comes_with_cuts or "promo" in label.casefold() else Kind.EVENT, label)
    calendar = panel.calendar if panel.has_calendar else None
    if calendar is not None:
        events = calendar.only(
            ((calendar.event != "") | ~np.isnan(calendar.uplift)) & ~is_trial(calendar.event) & (calendar.closed != 1)
        )
        events = events.only(np.argsort(events.first_day - events.last_day, kind="stable"))  # the shortest stands
        starts = panel.days[:past]
        first = np.searchsorted(starts + panel.period_days, events.first_day, side="right")
        entry, period = runs(first, np.maximum(np.searchsorted(starts, events.last_day, side="right"), first))
        numbers = np.array([number(Kind.EVENT, name) for name in events.event], dtype=np.intp)
        cause[events.item[entry], period] = numbers[entry]
    if panel.advertising_spend is not None:
        on = panel.advertising_spend[:, :past] > 0
        is_on_and_off = rowwise.mean(on, ~np.isnan(panel.units[:, :past])) <= _MOST_ADVERTISED
        cause[on & is_on_and_off[:, None]] = number(Kind.FLYER)
    if calendar is not None:
        trials = calendar.only(is_trial(calendar.event) & ~np.isnan(calendar.price))
        entry, period = trials.cells(panel.days[:past] + panel.period_days // 2)
        numbers = np.array([number(Kind.TRIAL, name) for name in trials.event], dtype=np.intp)
        cause[trials.item[entry], period], planned[trials.item[entry], period] = numbers[entry], trials.price[entry]
    return cause, list(causes), planned
