"""The covariates of each item's Poisson regression, and whether they identify its price elasticity.

    log E[units] = level(t) + weekday - α·log(P / P0) + η·log R + b·log(spend) + the controls' effects

P0 is today's regular price and R the rivals' price index. Every covariate is 0 in an ordinary period of today. See
Cameron and Trivedi (2013), Regression Analysis of Count Data, chapter 3.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.aggregation import coded
from xlinv.demand.cleaning.regular_price import (
    Prices,
    between_sales,
    is_on,
    prices_of,
    weekly_median,
    with_weekly_prices,
)
from xlinv.demand.panel import SalesPanel
from xlinv.demand.regression.ols import SPARE_ROWS, SPEND_FOLLOWS_SALES
from xlinv.demand.regression.poisson import LEVEL_DAYS, LEVEL_PERIODS, Fitted, TimeFixedEffects, regress_counts
from xlinv.model.arrays import Floats, Index, Mask, take
from xlinv.model.messages import Messages

MOST_TEXTS = 40
"""Of a control. Its rarer values share one effect."""

PRICE, RIVALS, SPEND, ADVERTISED = "price", "rivals", "spend", "advertised"
CUT, CUT_DEPTH = "cut", "cut depth"
"""Where temporary cuts are fitted apart: whether there is one, and log(P / regular). `PRICE` is then the regular."""

_BLOCK = 500_000  # Items × periods. More leave the cache, and fewer spend their time on the level filter's calls.
_RUN_DAYS = 7  # How long the noise in sales may last, for the standard errors.
_FREE = 1e3  # The prior standard deviation of an elasticity: so wide that it has no effect.
_CONTROL_SPREAD = 2.0  # That of a control's effect, in logarithms. It matters only where the sales say nothing.
_CUT_SPREAD = 0.5  # That of the lift that a cut brings at any depth, as its display does.
_ONE_PRICE = 0.01  # In logarithms. Prices that differ by less are one price, rounded.
_TOGETHER = 0.98  # The squared correlation at which the price moves only with a control.
_FEWEST_SALES = 10  # Periods with a sale, unless the history is shorter.
_OFTEN_UNPRICED = 0.15  # The share of periods with no sale and so no price, from which their prices are imputed.
_MOST_DAYS = 0.5  # The share of days on which a price must change to be suspected of following the sales.
_BY_CHANCE = 3.5  # Standard errors, which chance exceeds for one item in 4,000.
_MOSTLY_SOLD_OUT = 0.85  # Of the periods.


class Identification(IntEnum):
    """Whether the sales tell the price elasticity, or else why not."""

    IDENTIFIED = 0
    NO_PRICE = 1
    ONE_PRICE = 2
    SOLD_OUT = 3
    FEW_SALES = 4
    FLEETING = 5
    ONE_WAY = 6
    WITH_CONTROL = 7


@dataclass(frozen=True)
class Effects:
    """Of some items of a panel, each with a sale."""

    panel: SalesPanel
    prices: Prices
    units: Floats
    """The past periods that were fitted; NaN for the others."""
    identification: Index
    regressors: Floats
    """Items × slopes × periods, each 0 at today's regular point."""
    labels: list[str]
    """Of each slope: one of those above, or its control's label in square brackets."""
    fitted: Fitted
    is_smoothed: Mask
    """Whether the item's daily average price followed its sales, and so gave way to the median of a week."""

    def slope(self, label: str) -> tuple[Floats, Floats]:
        """With its standard error; NaN for an item in which that regressor never moved."""
        if label not in self.labels:
            return np.full(self.panel.count, np.nan), np.full(self.panel.count, np.nan)
        at = self.labels.index(label)
        moves = _moves(self.regressors[:, at, : self.panel.past], ~np.isnan(self.units))
        error = np.sqrt(self.fitted.covariance[:, at, at])
        return np.where(moves, self.fitted.slopes[:, at], np.nan), np.where(moves, error, np.nan)

    def lift(self) -> Floats:
        logs = np.einsum("ik,ikt->it", self.fitted.slopes, self.regressors)
        factors: Floats = np.exp(np.clip(logs, -20, 20))
        return factors

    def with_slope(self, label: str, slope: Floats) -> "Effects":
        """With another slope for each item, unless it is NaN, and no new fit."""
        slopes, at = self.fitted.slopes.copy(), self.labels.index(label)
        slopes[:, at] = np.where(np.isnan(slope), slopes[:, at], slope)
        return replace(self, fitted=replace(self.fitted, slopes=slopes))

    def trusted(self) -> "Effects":
        """With each effect but the price's shrunk by the share of it that may be noise."""
        slopes, variances = self.fitted.slopes, np.einsum("ikk->ik", self.fitted.covariance)
        is_price = np.isin(self.labels, (PRICE, CUT, CUT_DEPTH))
        share = np.where(is_price, 1, np.maximum(0, 1 - rowwise.ratio(variances, slopes**2)))
        return replace(self, fitted=replace(self.fitted, slopes=slopes * share))

    def at_elasticity(self, elasticity: Floats) -> "Effects":
        """With another response to the regular price for each item, unless it is NaN, even if the fit had none."""
        regressors, is_given = self.regressors.copy(), ~np.isnan(elasticity)
        lacks = is_given & ~regressors[:, 0].any(axis=1)
        regressors[lacks, 0] = self.prices.log_ratio[lacks]
        if CUT_DEPTH in self.labels:
            regressors[lacks, 0] -= regressors[lacks, self.labels.index(CUT_DEPTH)]
        return replace(self, regressors=regressors).with_slope(PRICE, -elasticity)

    def cut_elasticity(self) -> tuple[Floats, Floats]:
        """That of the item's average temporary cut, with its error; NaN unless its cuts were fitted apart."""
        if CUT not in self.labels:
            return self.slope(CUT)
        at = [self.labels.index(CUT_DEPTH), self.labels.index(CUT)]
        sums = np.einsum("ikt,it->ik", self.regressors[:, at, : self.panel.past], ~np.isnan(self.units))
        weights = rowwise.ratio(sums, -sums[:, :1], np.nan)
        variance = np.einsum("ij,ijk,ik->i", weights, self.fitted.covariance[:, at][:, :, at], weights)
        return rowwise.dot(weights, self.fitted.slopes[:, at]), np.sqrt(variance)

    def usual_lift(self) -> Floats:
        """Of the regressors that are 0 at their average, such as the weather: their factors average more than 1."""
        known, past = ~np.isnan(self.units), self.regressors[:, 1:, : self.panel.past]
        is_centred = np.abs(np.einsum("ikt,it->ik", past, known)) < 1e-6
        return rowwise.mean(np.exp(np.einsum("ik,ikt->it", self.fitted.slopes[:, 1:] * is_centred, past)), known)

    def without(self, label: str, items: Mask) -> "Effects":
        """Fitted again with a regressor left out for some items, so that the others get the credit that is theirs."""
        if label not in self.labels or not items.any():
            return self
        regressors = self.regressors.copy()
        regressors[items, self.labels.index(label)] = 0
        return self.refitted(regressors, items)

    def refitted(self, regressors: Floats, items: Mask) -> "Effects":
        again = _regress(self.panel, self.units, regressors, self.labels, np.flatnonzero(items))
        merged = {name: column.copy() for name, column in vars(self.fitted).items()}
        for name, column in merged.items():
            column[items] = getattr(again, name)
        return replace(self, regressors=regressors, fitted=Fitted(**merged))


def effects_by_block(
    panel: SalesPanel, prices: Prices, wanted: Mask, apart: Mask | None = None
) -> Iterator[tuple[Index, Effects]]:
    """The wanted items that have a sale, a block at a time. The cuts of those that are `apart` get their own slopes."""
    apart = np.zeros_like(wanted) if apart is None else apart
    rows = np.flatnonzero(wanted & (panel.units[:, : panel.past] > 0).any(axis=1))
    size = max(1, _BLOCK // panel.days.size)
    bare = replace(panel, faults=Messages(), notes=Messages(), recorded=None)
    for start in range(0, rows.size, size):
        block = rows[start : start + size]
        effects = _effects(bare.take(block), take(prices, block), apart[block])
        if (follows := _price_follows_sales(effects) & ~apart[block]).any():
            smoothed = with_weekly_prices(effects.panel, follows)
            effects = replace(_effects(smoothed, prices_of(smoothed), apart[block]), is_smoothed=follows)
        yield block, effects


def is_mostly_sold_out(panel: SalesPanel) -> Mask:
    """Such an item's demand has no upper bound in its sales, so they are taken as they are."""
    return rowwise.mean(panel.sold_out, ~np.isnan(panel.units)) > _MOSTLY_SOLD_OUT


def _effects(panel: SalesPanel, prices: Prices, apart: Mask) -> Effects:
    past = panel.past
    units = panel.units[:, :past]
    known = ~np.isnan(units)
    columns = [(PRICE, prices.log_ratio)]
    if apart.any():
        is_cut = prices.is_cut & apart[:, None]
        depth = np.where(is_cut, prices.log_ratio - np.log(prices.regular / prices.today[:, None]), 0.0)
        columns = [(PRICE, prices.log_ratio - depth), (CUT_DEPTH, depth), (CUT, 1.0 * is_cut)]
    if panel.rival_price is not None:
        columns.append((RIVALS, np.nan_to_num(panel.rival_price)))
    if panel.advertising_spend is not None:
        columns += _spend_columns(panel.advertising_spend, known)
    for label in panel.controls:
        columns += [(f"[{label}]", column) for column in _control_columns(panel, label, prices, known)]
    labels = [label for label, _ in columns]
    regressors = np.stack([column * _moves(column[:, :past], known)[:, None] for _, column in columns], axis=1)

    identification = _identification(panel, prices, units, regressors[:, [label[0] == "[" for label in labels], :past])
    regressors[identification != Identification.IDENTIFIED, 0] = 0
    fitted = _regress(panel, units, regressors, labels, np.arange(panel.count))
    identification[(identification == Identification.IDENTIFIED) & (fitted.spare_periods < SPARE_ROWS)] = (
        Identification.FEW_SALES
    )
    effects = Effects(panel, prices, units, identification, regressors, labels, fitted, np.zeros(panel.count, np.bool_))
    effects = _with_likelier_prices(effects, ~apart)
    effects = effects.without(PRICE, (identification != Identification.IDENTIFIED) & regressors[:, 0].any(axis=1))
    # A budget that is set from the sales would take the credit for everything.
    return effects.without(SPEND, effects.slope(SPEND)[0] >= SPEND_FOLLOWS_SALES)


def _price_follows_sales(effects: Effects) -> Mask:
    """Where the price changes most days, and sales answer its jumps of a day far less than its lasting changes.

    A day's average does that when what is left over is marked down: poor sales bring a low price.
    """
    panel, fitted, seen = effects.panel, effects.fitted, effects.prices.seen
    follows = rowwise.mean(seen[:, 1:] != seen[:, :-1], seen[:, 1:] + seen[:, :-1] > 0) > _MOST_DAYS
    follows &= (effects.identification == Identification.IDENTIFIED) & panel.has_weekdays
    if follows.any():
        jumps = np.nan_to_num(np.log(seen[follows] / weekly_median(seen[follows])))
        weight = rowwise.dot(fitted.mean[follows], jumps**2)
        extra = rowwise.ratio(rowwise.dot((fitted.demand - fitted.mean)[follows], jumps), weight)
        is_clear = extra * np.sqrt(weight / fitted.dispersion[follows]) > _BY_CHANCE
        follows[follows] = is_clear & (extra > -fitted.slopes[follows, 0] / 2)
    return follows


def _with_likelier_prices(effects: Effects, among: Mask) -> Effects:
    """A till has no price for a day without a sale. Taking the nearest one would understate the elasticity."""
    known, past = ~np.isnan(effects.units), effects.panel.past
    is_seen, fitted = ~np.isnan(effects.prices.seen), effects.fitted
    items = (
        among
        & (effects.identification == Identification.IDENTIFIED)
        & (rowwise.mean(~is_seen & (effects.units == 0), known) > _OFTEN_UNPRICED)
    )
    if not items.any():
        return effects
    slope, log_price = fitted.slopes[items, :1], effects.regressors[items, 0, :past]
    spread = np.maximum(fitted.dispersion[items, None], 1 + 1e-6)
    buyers = fitted.mean[items] * np.exp(-slope * log_price) * np.log(spread) / (spread - 1)
    regressors = effects.regressors.copy()
    regressors[items, 0, :past] = between_sales(log_price, is_seen[items], buyers, slope)
    return effects.refitted(regressors, items)


def _regress(panel: SalesPanel, units: Floats, regressors: Floats, labels: list[str], rows: Index) -> Fitted:
    past = panel.past
    spacing = max(LEVEL_DAYS / panel.period_days, LEVEL_PERIODS) if panel.is_dated else None
    calendar = TimeFixedEffects(past, spacing, panel.weekday[:past] if panel.has_weekdays and past >= 14 else None)
    censored = panel.sold_out[:, :past] & (units > 0) & ~is_mostly_sold_out(panel)[:, None]
    priors = dict.fromkeys((PRICE, RIVALS, SPEND, CUT_DEPTH), _FREE) | {CUT: _CUT_SPREAD}
    spreads = np.array([priors.get(label, _CONTROL_SPREAD) for label in labels])
    run = max(1, round(_RUN_DAYS / panel.period_days))
    return regress_counts(units[rows], censored[rows], regressors[rows, :, :past], spreads, calendar, run)


def _moves(values: Floats, known: Mask) -> Mask:
    first = rowwise.at(values, known.argmax(axis=1))[:, None]
    return rowwise.ever(known & (np.abs(values - first) > 1e-9))


def _spend_columns(spend: Floats, known: Mask) -> list[tuple[str, Floats]]:
    """Zero has no logarithm, so periods without spend get a level of their own. The future is as usual."""
    past = known.shape[1]
    advertised = spend > 0
    logs = np.log(np.where(advertised, spend, 1.0))
    logs = np.where(advertised, logs - rowwise.mean(logs[:, :past], known & advertised[:, :past])[:, None], 0.0)
    share = advertised - rowwise.mean(advertised[:, :past], known)[:, None]
    share[:, past:] *= advertised[:, past:]
    return [(SPEND, logs), (ADVERTISED, share)]


def _control_columns(panel: SalesPanel, label: str, prices: Prices, known: Mask) -> list[Floats]:
    """Each is 0 in an ordinary period: without the promotion, or at the average of anything else."""
    control, past = panel.controls[label], panel.past
    on = is_on(control)
    # A flag that is on most of the time, or has been for long, is the ordinary state.
    is_usual = rowwise.mean(on[:, :past], known) > 0.5
    is_promotion = (prices.promotions[label] & ~is_usual)[:, None]
    if control.dtype == np.float64:
        given, columns = ~np.isnan(control), [control]
    else:
        texts, codes = coded(control)
        given = (texts != "")[codes] | (np.arange(panel.days.size) < past)
        commonest = np.argsort(-np.bincount(codes[:, :past][on[:, :past]]), kind="stable")[:MOST_TEXTS]
        columns = [1.0 * ((codes == code) & on) for code in commonest]
    found = []
    for column in columns:
        seen = known & given[:, :past]
        values = np.where(given, column - np.where(is_promotion, 0, rowwise.mean(column[:, :past], seen)[:, None]), 0.0)
        values = rowwise.ratio(values, np.abs(values[:, :past] * seen).max(axis=1, keepdims=True))
        # A trend, or a change that has lasted, is the level's to follow.
        steps = np.diff(rowwise.carried_forward(np.where(seen, values[:, :past], np.nan)), axis=1)
        is_one_way = ~(rowwise.ever(steps > 0) & rowwise.ever(steps < 0))[:, None] & ~is_promotion
        found.append(
            np.where(is_one_way, values - rowwise.at(values, rowwise.last_true(seen))[:, None], values) * given
        )
    return found


def _identification(panel: SalesPanel, prices: Prices, units: Floats, controls: Floats) -> Index:
    known, log_price = ~np.isnan(units), prices.log_ratio[:, : panel.past]
    steps = np.diff(log_price, axis=1)
    own = rowwise.centred(log_price, known)
    is_shared = np.zeros(panel.count, dtype=np.bool_)
    for at in range(controls.shape[1]):
        control = rowwise.centred(controls[:, at], known)
        is_shared |= rowwise.dot(own, control) ** 2 > _TOGETHER * rowwise.dot(own, own) * rowwise.dot(control, control)
    reasons = {
        Identification.NO_PRICE: np.isnan(prices.today),
        Identification.ONE_PRICE: np.ptp(log_price, axis=1) < _ONE_PRICE,
        Identification.SOLD_OUT: is_mostly_sold_out(panel),
        Identification.FEW_SALES: (units > 0).sum(axis=1) < np.minimum(_FEWEST_SALES, known.sum(axis=1)),
        Identification.FLEETING: prices.is_fleeting,
        Identification.ONE_WAY: ~(rowwise.ever(steps > _ONE_PRICE / 2) & rowwise.ever(steps < -_ONE_PRICE / 2))
        & panel.is_dated,
        Identification.WITH_CONTROL: is_shared,
    }
    return np.select(list(reasons.values()), [int(reason) for reason in reasons], int(Identification.IDENTIFIED))
