"""An item's moving level, by a bank of Kalman filters that are averaged by their likelihood (a multi-process model).

Each filter is a local linear trend, damped, with an autoregressive transient for a few days of good or poor trade:

    sales = exposure × level × (1 + transient) + noise,    variance of the noise ∝ the mean
    level' = level × (1 + trend + shock),    trend' = φ trend + shock,    transient' = ρ transient + shock

See West and Harrison, "Bayesian Forecasting and Dynamic Models". The states' errors are shares of the forecast, so a
slow item is smoothed more than a fast one, and a level can't turn negative. Sales are counted in units of the item's
dispersion, which makes all items' noise alike. Errors are clipped, and a run of them is taken for a shift of the level.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlinv.demand.distributions import Tail, upper_tail
from xlinv.demand.rowwise import moving_sum, ratio
from xlinv.model.arrays import BLOCK, Floats, Mask

Grid = NDArray[Any]
"""A row for each filter and a column for each item, in single precision, which is twice as fast."""


class _Filter(NamedTuple):
    drift: float
    """The level's standard step in a day, in units of the item's volatility."""
    transient: float
    """The standard size of a transient, in the same units."""
    trend: float = 0
    """The standard growth in a day, as a share of the level."""
    trend_days: float = 1
    """How long a trend takes to halve."""
    shift: float = 8
    """The run of errors that it takes for a shift of the level. Three outliers in a row make 7.7."""


_TREND_ODDS = 6  # For the persistent level, a lasting trend is about as likely as a level that only drifts.
_BANK = (
    *(_Filter(drift, transient) for drift in (0.01, 0.05) for transient in (0, 0.5, 1.2)),
    _Filter(0.15, 0.5),
    _Filter(0.4, 0),
    _Filter(0.02, 0, shift=4.5),
    _Filter(0.01, 0, 0.002, 365),
    _Filter(0.04, 0.5, 0.008, 30),
)
_SETTINGS = np.array(_BANK).T[:, :, None]
_TREND_PRIOR = np.array([[_TREND_ODDS if each.trend_days > 100 else 1] for each in _BANK])
_SHIFTS = _SETTINGS[-1].astype(np.float32)
_FOLLOWED = 182  # The latest periods, which are filtered one by one. Half a year of days is all that a filter recalls.
_START_ERROR = 0.2  # Of the level that the older periods give, as a share of it.
_TRANSIENT_KEPT = 0.7  # ρ, from one period to the next: a transient halves in two.
_CLIP = 3.0  # Standard errors, beyond which an error moves a filter no further.
_MOST_SURPRISE = 2 * _CLIP**2  # The most deviance that one period counts against a filter.
_RUN_KEPT = 0.85  # The discount of the run of errors, for each period: it recalls about a week of days.
_SCORE_HALF_LIFE = 180  # Periods, of a filter's record of likelihood.
_SCALE_HALF_LIFE = 60  # Periods, of the estimate of the noise.
_PRIOR_PERIODS = 8  # What the decomposition's dispersion is worth in that estimate.
_PRIOR_ITEMS = 3  # What equal weights are worth beside the other items' weights.
_MOST_OVER_SALES = 1.5  # Times its best week: the most that an item that sells out is taken to be wanted.
_TEMPER = 0.75  # The power of the likelihood, which is only roughly right and so is given less than its full say.
_MOST_BEHIND = 13  # In deviance, behind the best filter: a few telling periods make that up.
_LEAST_SCALE, _MOST_SCALE = 0.01, 100  # Bounds on the noise, as multiples of the decomposition's dispersion.
_LEAST = 1e-6  # Keeps levels and logarithms within single precision.
_LEAST_VOLATILITY = 0.03  # As a share of the level, so that the level of a very steady item can still move.
_MOST_VOLATILITY = 0.3  # Beyond this, scatter is the chance of few buyers, and says nothing of the level's moves.


class Observed(NamedTuple):
    """Items by periods. Demand is expected to be `exposure` times the level, which is 0 for no evidence."""

    sold: Floats
    exposure: Floats
    sold_out: Mask


class Noise(NamedTuple):
    """By item."""

    volatility: Floats
    """The size of its ups and downs, as a share of its level."""
    unit: Floats
    """The size of one unit sold, or 0 for goods sold by weight."""

    @staticmethod
    def of(mean: Floats, dispersion: Floats, by_weight: Mask) -> Noise:
        volatility = np.clip(np.sqrt(ratio(dispersion, mean)), _LEAST_VOLATILITY, _MOST_VOLATILITY)
        return Noise(volatility, ~by_weight / dispersion)


class Outlook(NamedTuple):
    level: Floats
    """Items by coming periods."""
    variance: Floats
    """Of that level, as a share of its square."""
    scale: Floats
    """By item: the noise, as a multiple of the dispersion that sales were counted in."""


@dataclass(frozen=True)
class Levels:
    """The filters as they stand before a period."""

    level: Grid
    trend: Grid
    transient: Grid
    covariance: Grid
    """The three states' variances; then level with trend, level with transient, and trend with transient."""
    run: Grid
    """The latest errors, in standard errors, summed with a discount."""
    last_miss: Grid
    """As a share of the forecast."""
    scale: Grid
    periods: Grid
    """How many periods `scale` rests on."""
    loss: Grid
    """Minus twice the log likelihood, with old periods discounted."""
    best_sales: Grid
    """By item, as are the rest: the level of its best week of sales, once it has sold out; else 0."""
    volatility: Grid
    unit: Grid

    @classmethod
    def start(cls, noise: Noise, level: Floats | float = 1, variance: Floats | float = 1) -> Levels:
        """By default at the level that the exposures expect, as a guess that is worth about one sale."""
        zero = np.zeros((len(_BANK), noise.unit.size))
        _, transient, trend, *_ = _SETTINGS
        covariance = np.array([zero + variance, zero + trend**2, (transient * noise.volatility) ** 2, zero, zero, zero])
        parts = zero + level, zero, zero, covariance, zero, zero, zero + 1, zero + _PRIOR_PERIODS, zero, zero[0]
        return cls(*(part.astype(np.float32) for part in (*parts, *noise)))

    @classmethod
    def of(cls, observed: Observed, noise: Noise, period_days: float, followed: int = _FOLLOWED) -> Levels:
        """The filters have forgotten all but the latest periods, so older ones only give them their start."""
        older = max(observed.sold.shape[1] - followed, 0)
        weights = 0.5 ** (np.arange(older)[::-1] / _SCALE_HALF_LIFE)
        sales, expected = observed.sold[:, :older] @ weights + 1, observed.exposure[:, :older] @ weights + 1
        start = cls.start(noise, sales / expected, np.minimum(1 / sales + _START_ERROR**2, 1))
        return start.after(Observed._make(column[:, older:] for column in observed), period_days)

    def replaced(self, where: Mask, other: Levels) -> Levels:
        return Levels(*(np.where(where, *parts) for parts in zip(other.parts, self.parts, strict=True)))

    @property
    def parts(self) -> list[Grid]:
        return [getattr(self, part.name) for part in fields(self)]

    def after(self, observed: Observed, period_days: float) -> Levels:
        size = 4 * BLOCK // len(_BANK)
        blocks = [
            _filter(
                Levels(*(part[..., first : first + size].copy() for part in self.parts)),
                Observed._make(column[first : first + size] for column in observed),
                period_days,
            )
            for first in range(0, max(self.unit.size, 1), size)
        ]
        return Levels(
            *(np.concatenate(parts, axis=-1) for parts in zip(*(block.parts for block in blocks), strict=True))
        )

    def outlook(self, periods: int, period_days: float) -> Outlook:
        weights, motion = self._weights(), _Motion.of(self.volatility, period_days)
        covariance, growth = self.covariance.copy(), np.zeros_like(self.trend)
        trend, transient = self.trend, self.transient
        scale = np.maximum(self.scale, np.maximum(self.unit, _LEAST_SCALE))
        level, variance = np.empty((2, self.unit.size, periods))
        for period in range(periods):
            # Growth is linear, so that it does not explode, and decline exponential, so that it stays above 0.
            own = self.level * (1 + transient) * np.where(growth > 0, 1 + growth, np.exp(np.minimum(growth, 0)))
            level[:, period] = (weights * own).sum(axis=0)
            error = scale * (covariance[0] + covariance[2] + 2 * covariance[4])
            variance[:, period] = (weights * (error + (own / level[:, period] - 1) ** 2)).sum(axis=0)
            growth = growth + trend * motion.days
            trend, transient = trend * motion.trend_kept, transient * _TRANSIENT_KEPT
            motion.spread(covariance)
        # Sales that always sell out put no upper bound on demand, so it is given one.
        ceiling = np.where(self.best_sales > 0, _MOST_OVER_SALES * self.best_sales, np.inf)
        return Outlook(np.minimum(level, ceiling[:, None]), variance, (weights * scale).sum(axis=0))

    def persistent(self, pooled: bool) -> tuple[Floats, Floats]:
        """By item: the level without the transient, and its standard error as a share."""
        weights = (self._weights() if pooled else self._own_weights()) * _TREND_PRIOR
        weights /= weights.sum(axis=0)
        level = (weights * self.level).sum(axis=0)
        scale = np.maximum(self.scale, np.maximum(self.unit, _LEAST_SCALE))
        return level, np.sqrt((weights * (scale * self.covariance[0] + (self.level / level - 1) ** 2)).sum(axis=0))

    def _own_weights(self) -> Floats:
        likelihood = np.exp((self.loss.min(axis=0) - self.loss).astype(np.float64) * _TEMPER / 2)
        weights: Floats = likelihood / likelihood.sum(axis=0)
        return weights

    def _weights(self) -> Floats:
        """By Bayes' rule, from a prior that the shop's items settle between them: a new item moves as they do."""
        weights = likelihood = self._own_weights()
        for _ in range(3):
            prior = weights.sum(axis=1, keepdims=True) - weights + max(_PRIOR_ITEMS, self.unit.size / 20) / len(_BANK)
            weights = prior * likelihood / (prior * likelihood).sum(axis=0)
        return weights


class _Motion(NamedTuple):
    """What a period does to each filter's states."""

    days: float
    trend_kept: Grid
    noise: Grid

    @classmethod
    def of(cls, volatility: Grid, days: float) -> _Motion:
        drift, transient, trend, trend_days, _ = _SETTINGS + 0 * volatility
        kept = 0.5 ** (days / trend_days)
        noise = (
            (drift * volatility) ** 2 * days,
            trend**2 * (1 - kept**2),
            (transient * volatility) ** 2 * (1 - _TRANSIENT_KEPT**2),
        )
        return cls(float(days), kept.astype(np.float32), np.array(noise, dtype=np.float32))

    def spread(self, covariance: Grid) -> None:
        level, trend, transient, level_trend, level_transient, trend_transient = covariance
        # The error of the level stops growing at 100%, however long the item is not on offer.
        is_known = level < 1
        moved = level_trend + self.days * trend
        level += (self.days * (level_trend + moved) + self.noise[0]) * is_known
        level_trend[:] = moved * self.trend_kept * is_known
        level_transient += self.days * trend_transient
        level_transient *= _TRANSIENT_KEPT
        trend_transient *= self.trend_kept * _TRANSIENT_KEPT
        trend *= self.trend_kept**2
        transient *= _TRANSIENT_KEPT**2
        covariance[1:3] += self.noise[1:]


def _filter(levels: Levels, observed: Observed, period_days: float) -> Levels:
    """Bring `levels` up to date, in place."""
    level, trend, transient, covariance = levels.level, levels.trend, levels.transient, levels.covariance
    motion = _Motion.of(levels.volatility, period_days)
    least_scale = np.maximum(levels.unit, _LEAST_SCALE)
    sales, exposures = (np.ascontiguousarray(column.T, dtype=np.float32) for column in observed[:2])
    _note_best_sales(levels.best_sales, observed, 3 if period_days == 1 else 1)
    for sold, exposure, sold_out in zip(sales, exposures, observed.sold_out.T, strict=True):
        seen = (exposure > 0).astype(np.float32)
        demand = level * (1 + transient)
        mean = demand * (exposure + (1 - seen))
        # The covariance of each state with the demand, and that of the demand itself.
        with_level, with_transient = covariance[0] + covariance[4], covariance[4] + covariance[2]
        with_trend, uncertainty = covariance[3] + covariance[5], with_level + with_transient
        inflation = 1 + mean * uncertainty
        dispersion = np.maximum(levels.scale, least_scale) * inflation
        error, square, evidence, surprise = _compared(sold, seen, sold_out, mean, dispersion, levels.unit)

        # The upper limit grows with the dispersion, as a slow item's sales are skewed: three in a day are no outlier.
        deviation = np.sqrt(mean * dispersion) + dispersion * (error > 0) * 0.5
        limit = _CLIP * deviation
        believed = np.minimum(np.maximum(error, -limit), limit)
        _keep_score(levels, surprise, np.minimum(square, limit * limit) / (mean * inflation), evidence)

        run, miss = levels.run, error / mean
        run *= 1 - (1 - _RUN_KEPT) * seen
        run += believed / deviation
        if (is_run := np.abs(run) > _SHIFTS).any():
            shifted = np.divmod(np.flatnonzero(is_run & (miss * run > 0)), seen.size)
            # After a shift the old level is worth one period, and an error counts up to the size of the one before.
            jump = np.minimum(levels.scale[shifted] / mean[shifted], 1)
            for part in covariance[0], with_level, uncertainty:
                part[shifted] += jump
            inflation[shifted] += mean[shifted] * jump
            most = np.maximum(limit[shifted], np.abs(levels.last_miss[shifted]) * mean[shifted])
            believed[shifted] = np.clip(error[shifted], -most, most)
        levels.last_miss[:] = levels.last_miss * (1 - seen) + miss

        step = believed / inflation
        level *= 1 + with_level * step
        np.clip(level, _LEAST, 1 / _LEAST, out=level)
        trend += with_trend * step
        transient[:] = (demand * (1 + uncertainty * step) / level - 1) * _TRANSIENT_KEPT
        gain = evidence * mean / inflation
        level_gain, trend_gain = gain * with_level, gain * with_trend
        covariance[0] -= level_gain * with_level
        covariance[1] -= trend_gain * with_trend
        covariance[2] -= gain * with_transient * with_transient
        covariance[3] -= level_gain * with_trend
        covariance[4] -= level_gain * with_transient
        covariance[5] -= trend_gain * with_transient

        level *= np.maximum(1 + trend * (motion.days * seen), 0.5)
        trend *= motion.trend_kept
        motion.spread(covariance)
    return levels


def _note_best_sales(best: Grid, observed: Observed, reach: int) -> None:
    rows = observed.sold_out.any(axis=1) | (best > 0)
    rates = ratio(moving_sum(observed.sold[rows], reach), moving_sum(observed.exposure[rows], reach))
    best[rows] = np.maximum(best[rows], rates.max(axis=1, initial=0))


def _compared(sold: Grid, seen: Grid, sold_out: Mask, mean: Grid, dispersion: Grid, unit: Grid) -> Tail:
    """A period's sales against each filter's forecast. The surprise is that of the extended quasi-likelihood."""
    error = (sold - mean) * seen
    deviance = 2 * (sold * np.log((sold + _LEAST) / mean) - error) / dispersion
    surprise = (np.minimum(deviance, _MOST_SURPRISE) + np.log(dispersion)) * seen
    if not (out := np.flatnonzero(sold_out & (seen > 0))).size:
        return Tail(error, error * error, seen, surprise)
    found = Tail(error, error * error, np.tile(seen, (len(_BANK), 1)), surprise)
    tail = upper_tail(sold[out], mean[:, out], dispersion[:, out], unit[out])
    for whole, part in zip(found, tail._replace(surprise=np.minimum(tail.surprise, _MOST_SURPRISE)), strict=True):
        whole[:, out] = part
    return found


def _keep_score(levels: Levels, surprise: Grid, square: Grid, evidence: Grid) -> None:
    loss, periods, scale = levels.loss, levels.periods, levels.scale
    loss *= 0.5 ** (1 / _SCORE_HALF_LIFE)
    loss += surprise
    # No filter falls so far behind that it could not take the lead within days, when the item changes its ways.
    np.minimum(loss - loss.min(axis=0), _MOST_BEHIND, out=loss)
    periods += evidence * (1 - (1 - 0.5 ** (1 / _SCALE_HALF_LIFE)) * periods)
    np.minimum(scale + (square - evidence * scale) / periods, _MOST_SCALE, out=scale)
