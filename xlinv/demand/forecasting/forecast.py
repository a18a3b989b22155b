"""Every item's demand on the coming days, and how far off that may be.

demand = level × weekday × season × price and controls × holidays and events + what was ordered ahead
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.build_panel import as_known_on
from xlinv.demand.cleaning.planned_days import special_days
from xlinv.demand.distributions import quantile
from xlinv.demand.forecasting.decomposition import Patterns, patterns_of, usual_dispersion
from xlinv.demand.forecasting.diagnostics import doubts, doubts_about_days
from xlinv.demand.forecasting.event_effects import Effects, event_effects
from xlinv.demand.forecasting.new_items import towards_guess
from xlinv.demand.forecasting.plans import Learned, Plans
from xlinv.demand.forecasting.promotions import coming_lift, price_lift, usual_event_lift
from xlinv.demand.forecasting.state_space import Levels, Observed
from xlinv.demand.panel import SalesPanel
from xlinv.demand.periods import Periods
from xlinv.demand.regression.price_response import Lift
from xlinv.demand.special_days import DayKind, SpecialDays
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.messages import Messages
from xlinv.model.names import product_index

_REFIT_DAYS = 14  # In a replay of the past, the patterns are fitted again after so many,
_REFIT_GROWTH = 0.2  # or when the history has grown by this share.
_NEXT_DAYS = 3  # Those that `level_error` is averaged over, as an order covers about so many.
_SUNDAY = 6
_SEASON_ERROR = 0.2  # Of the logarithm of the season's change: no two years are alike.
_FEW_BUYERS = 2.3  # On average, for none to come in one period out of ten.
_TENTH = 1.2816  # Standard deviations from the mean to the 90th percentile.


@dataclass(frozen=True)
class Forecast:
    """A day's demand is negative binomial, Poisson or (by weight) gamma, with variance in proportion to its mean."""

    first_day: int
    """The day after the history ends, as `date.toordinal` counts."""
    mean: Floats
    """Items by days, whatever the history's period. 0 on closed days, and NaN for an item with no evidence."""
    dispersion: Floats
    """By item: the variance of one day's demand over its mean. At least 1, unless it is sold by weight."""
    level_error: Floats
    """By item: the standard error of the next few days' means, as a share of them. It does not average out."""
    weekday_pattern: Floats
    """Items by seven weights from Monday, with a mean of 1. A weekday that is always closed has 0."""
    level: Floats
    """By item: today's demand on an average day, closed weekdays counted, so that it multiplies the pattern."""
    by_weight: Mask
    notes: Messages
    error: Floats | float = 0
    """Items by days: the standard error of each day's mean, as a share of it. It grows with the horizon."""
    period_length: Index | int = 1
    """By day: how many days its period has."""
    price_swing: Floats | float = 0
    """Down and up, by items and days: the logarithm of how far prices that are not yet planned may move demand."""
    extra: Floats | float = 0
    """Items by days: the part of `mean` that was ordered ahead, and so has no variance."""
    factor: Floats | float = 1
    """Items by days: what prices, events and closures make of an ordinary day. An item without sales has it too."""
    event_variance: Floats | float = 0
    """Items by days: the part of `error` squared that is due to holidays and events, and so to that day alone."""

    def interval(self) -> tuple[Floats, Floats]:
        """The 10th and 90th percentiles. Weeks and months say nothing of single days, so a day has its share."""
        total, dispersion = (self.mean - self.extra) * self.period_length, self.dispersion[:, None]
        noise = _TENTH * np.sqrt(rowwise.ratio(dispersion, total) + self.error**2)
        # Independent errors add in squares.
        down, up = np.hypot(noise, np.broadcast_to(self.price_swing, (2, *total.shape))) - noise
        low, high = (
            quantile(share, mean, dispersion + mean * self.error**2, self.by_weight[:, None]) / self.period_length
            for share, mean in ((0.1, total * np.exp(-down)), (0.9, total * np.exp(up)))
        )
        # A gamma is never 0, but goods that are weighed have days without a buyer too.
        low = np.where(self.by_weight[:, None] & (total < _FEW_BUYERS * dispersion), 0, low)
        return low + self.extra, high + self.extra


def forecast(panel: SalesPanel, days: int, notice: int = 7) -> Forecast:
    """The `days` after the history ends. Doubts about single days are given for the first `notice` of them."""
    if not panel.past:
        unknown, each = np.full(panel.count, np.nan), np.ones((panel.count, 1))
        mean, pattern = each * np.full(days, np.nan), each * np.ones(7)
        return Forecast(int(panel.days[0]), mean, unknown, unknown, pattern, unknown, unknown > 0, Messages())
    return _Model.fitted(panel, panel.past, days).forecast(panel, days, notice)


def past_forecasts(panel: SalesPanel, origins: Iterable[int], days: int) -> list[Forecast]:
    """For each origin, a number of past periods, the forecast of that morning. No later sale has a part in it.

    The levels follow every day. The patterns and the effects, which change slowly and cost most, are fitted again
    every two weeks, and more often while the history is short.
    """
    origins = [min(origin, panel.past) for origin in origins]
    found, model = [], None
    for origin in origins:
        known = as_known_on(panel, origin)
        if not origin:
            found.append(forecast(known, days))
            continue
        lasts = min(_REFIT_DAYS / panel.period_days, _REFIT_GROWTH * origin)
        if model is None or not 0 <= origin - model.past < lasts:
            model = _Model.fitted(known, max(origins), days)
        found.append(model.brought_up_to(known).forecast(known, days))
    return found


@dataclass(frozen=True)
class _Model:
    past: int
    periods: Periods
    lift: Lift
    special: SpecialDays
    events: Effects
    patterns: Patterns
    by_weight: Mask
    levels: Levels

    @classmethod
    def fitted(cls, panel: SalesPanel, last_origin: int, days: int) -> _Model:
        past = panel.past
        periods = Periods.of(panel, max(last_origin + int(days / panel.period_days) + 2, panel.days.size))
        lift = price_lift(panel, periods.start.size)
        observed = _observed(panel, slice(past), lift.factors, periods)
        by_weight = rowwise.are_weighed(observed.sold)
        groups = [product_index(panel.names, panel.count), store] if (store := panel.store).any() else []
        special = special_days(panel, periods.edges, panel.weekdays_closed)
        events = Effects(np.broadcast_to(1.0, lift.factors.shape), np.broadcast_to(0.0, lift.factors.shape), special)
        if special.item.size:
            rest_day = panel.region.rest_day if panel.region else _SUNDAY
            events = event_effects(special, observed, periods, by_weight, groups, rest_day)
            observed = events.applied_to(observed, slice(past))
            named = special.of_kinds(DayKind.EVENT, DayKind.PRICED_EVENT)
            events.factor[named.item, named.period] *= usual_event_lift(panel, lift.factors, named)
        patterns = patterns_of(observed, periods, by_weight, groups)
        levels = Levels.of(
            patterns.counted(observed, periods, slice(past)), patterns.noise(by_weight), panel.period_days
        )
        return cls(past, periods, lift, special, events, patterns, by_weight, levels)

    def brought_up_to(self, panel: SalesPanel) -> _Model:
        """With the levels moved by the periods of `panel` that have passed since the fit."""
        since = slice(self.past, panel.past)
        observed = _observed(panel, since, self.lift.factors, self.periods)
        patterns, by_weight, levels = self.patterns, self.by_weight, self.levels
        if (is_new := (patterns.mean == 0) & observed.sold.any(axis=1)).any():
            by_weight = np.where(is_new, rowwise.are_weighed(observed.sold), by_weight)
            mean = rowwise.ratio(observed.sold.sum(axis=1), observed.exposure.sum(axis=1))
            patterns = patterns._replace(
                mean=np.where(is_new, mean, patterns.mean),
                dispersion=np.where(is_new, usual_dispersion(mean, np.where(by_weight, 0.0, 1.0)), patterns.dispersion),
            )
            levels = levels.replaced(is_new, Levels.start(patterns.noise(by_weight)))
        observed = self.events.applied_to(observed, since)
        levels = levels.after(patterns.counted(observed, self.periods, since), panel.period_days)
        return replace(self, past=panel.past, patterns=patterns, by_weight=by_weight, levels=levels)

    def forecast(self, panel: SalesPanel, days: int, notice: int = 0) -> Forecast:
        periods, patterns, past = self.periods, self.patterns, self.past
        first_day = int(periods.start[past])
        period = np.searchsorted(periods.start, first_day + np.arange(days), side="right") - 1 - past
        ahead = slice(past, past + int(period.max(initial=0)) + 1)
        outlook, notes = self.levels.outlook(ahead.stop - past, panel.period_days), Messages()
        known = np.where((panel.units[:, :past] >= 0).any(axis=1), 1, np.nan)
        level = outlook.level * (known * patterns.mean / panel.period_days)[:, None]
        season = patterns.seasons(periods, ahead) * np.ones_like(level)
        weights = patterns.weekday * ~panel.weekdays_closed
        average = weights.mean(axis=1)
        level *= towards_guess(panel, level[:, 0] * season[:, 0] * average, patterns.dispersion, notes)[:, None]

        weekday, coming = periods.weekday[ahead], coming_lift(panel, self.lift, ahead)
        is_open, closed = ~panel.weekdays_closed[:, weekday], panel.closed[:, ahead]
        is_open[:, : closed.shape[1]] &= ~closed
        variance = outlook.variance + patterns.weekday_variance[:, weekday]
        variance += (_SEASON_ERROR * np.log(season / patterns.seasons(periods, slice(past - 1, past)))) ** 2
        learned = Learned(
            coming.lift[:, period],
            coming.variance[:, period],
            self.events.factor[:, ahead][:, period],
            self.events.variance[:, ahead][:, period],
            is_open[:, period],
        )
        plans = Plans.of(panel.calendar, panel.count, first_day + np.arange(days))
        factor, price_variance, event_variance = plans.applied_to(learned)
        by_day = season[:, period]
        if patterns.season is not None and periods.is_daily and plans.has_uplift.any():
            # An uplift also replaces the feast that the season has on its date.
            week = (periods.in_year[ahead, None] + np.arange(-3, 4)) % periods.per_year
            by_day = np.where(plans.has_uplift, np.median(patterns.season[:, week], axis=2), by_day)
        extra = plans.extra * (factor > 0)
        notes.extend(doubts(panel, self.lift.responds, coming, plans, ahead))
        if notice:
            soon = past + period[:notice]
            notes.extend(doubts_about_days(panel, periods, self.special, self.events.unseen, soon, plans))
        return Forecast(
            first_day,
            (level * patterns.weekday[:, weekday])[:, period] * by_day * factor + extra,
            known * patterns.dispersion * outlook.scale,
            known * np.sqrt(outlook.variance[:, : _NEXT_DAYS if periods.is_daily else 1].mean(axis=1)),
            rowwise.ratio(weights, average[:, None], 1.0),
            level[:, 0] * season[:, 0] * average,
            self.by_weight,
            notes,
            np.sqrt(variance[:, period] + price_variance + event_variance),
            periods.length[ahead][period],
            coming.swing[..., period],
            extra,
            factor,
            event_variance,
        )


def _observed(panel: SalesPanel, span: slice, lift: Floats, periods: Periods) -> Observed:
    units, sold_out = panel.units[:, span], panel.sold_out[:, span]
    sold = np.fmax(units, 0)
    # With nothing on the shelf, a period says only that demand was 0 or more.
    is_evidence = ~np.isnan(units) & ~(sold_out & (sold == 0))
    exposure = is_evidence * lift[:, span] * (periods.length[span] / panel.period_days)
    return Observed(sold, exposure, sold_out & is_evidence)
