"""The elasticity of demand to the regular price, from ordinary weeks, judged against the store's other items.

    log units(i, t) = level(i, t) + store(t) - α(i)·log price(i, t) + noise,    level(i, t) a random walk

It is a difference in differences: what the other items did in the same week stands for store(t). Each item's slope is
found by generalised least squares, with a Kalman filter to whiten the random walk (Harvey, 1989, Forecasting,
Structural Time Series Models and the Kalman Filter, section 3.4). So where demand is steady, all the weeks on either
side of a step count, and where it wanders only the nearest do. How fast it wanders is learned from the sales.
"""

from typing import NamedTuple

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.regular_price import Prices
from xlinv.demand.panel import SalesPanel
from xlinv.demand.regression.covariates import PRICE, Effects, effects_by_block, is_mostly_sold_out
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.grouping import group_total

LEAST_MOVE = 0.025
"""In logarithms. A regular price that has moved by less tells nothing."""

_WANDER = np.array([0, 0.003, 0.015, 0.07, 0.3, 1.5, 8])  # Variances of the level's weekly step, over the noise's.
_MOST_WEEKS = 260  # The latest. Older prices say little of today's customers.
_FEWEST_WEEKS = 6  # With fewer, the noise can't be measured.
_FEWEST_SALES = 6  # Ordinary periods with a sale.
_LOCAL_WEEKS = 6  # Either way, for the level against which a week's sales are put in logarithms.
_OFFSET = 2  # Times the squared scatter, added before taking logarithms. For small counts that avoids their bias.
_STORE_SWING = 0.15  # The prior standard deviation of store(t). A few slow items can't show it, and count for less.
_UNLIKE_THE_STORE = 0.07  # The least that an item is taken to differ from the store, so that none stands for it alone.
_FEW_STAYED = 0.05  # The share of the other items, below which a step was taken by all together.
_ROUNDS = 5  # Of the EM algorithm, for how many of the items wander at each speed.


class Lasting(NamedTuple):
    """By item. The figures are NaN where the regular price never moved."""

    elasticity: Floats
    error: Floats
    shared_error: Floats
    """A further error, which items that moved at the same time have in common."""
    is_compared: Mask
    """Whether other items kept their price, or went the other way, when it moved."""


class Underlying(NamedTuple):
    """By item and past period: the demand, with what sell-outs hid, and how all but the item's own price moved it."""

    demand: Floats
    lift: Floats

    @staticmethod
    def as_sold(panel: SalesPanel) -> "Underlying":
        return Underlying(panel.units[:, : panel.past].copy(), np.ones((panel.count, panel.past)))

    @staticmethod
    def of(panel: SalesPanel, prices: Prices) -> "Underlying":
        found = Underlying.as_sold(panel)
        for block in effects_by_block(panel, prices, rowwise.ever(panel.sold_out) | panel.has_covariates):
            found.learn(*block)
        return found

    def learn(self, rows: Index, effects: Effects) -> None:
        self.demand[rows] = np.where(np.isnan(effects.units), np.nan, effects.fitted.demand)
        self.lift[rows] = effects.with_slope(PRICE, np.zeros(rows.size)).trusted().lift()[:, : effects.panel.past]


class _Weeks(NamedTuple):
    """Items by weeks, or by the history's own periods if they are longer."""

    log_sales: Floats
    log_price: Floats
    weight: Floats
    """1 for an average week, and 0 for one that is no evidence."""
    variance: Floats
    """By item: that of its weekly sales, in logarithms."""


def lasting_response(panel: SalesPanel, prices: Prices, underlying: Underlying) -> Lasting:
    weeks, store = _ordinary_weeks(panel, prices, *underlying), panel.store
    known = weeks.weight > 0
    sales, price = rowwise.centred(weeks.log_sales, known), rowwise.centred(weeks.log_price, known)
    precision = weeks.weight / (weeks.variance[:, None] + _UNLIKE_THE_STORE**2)
    total = _of_the_others(precision, store) + _STORE_SWING**-2
    store_sales, store_price = (_of_the_others(precision * each, store) / total for each in (sales, price))

    information = _information(np.stack([sales - store_sales, price, store_price]), weeks.weight)
    (_, yx, yz), (_, xx, xz), (_, _, zz) = information
    # The others' sales moved with their own prices too, at the store's mean elasticity. That is found first.
    apart = np.maximum(group_total(store, xx - 2 * xz + zz), 1e-9)
    mean = -group_total(store, yx - yz) / apart
    has_moved = (np.ptp(price, axis=1) >= LEAST_MOVE) & (xx > 0)
    xx = np.where(has_moved, xx, np.nan)
    is_compared = _share_that_stayed(weeks, store) > _FEW_STAYED
    return Lasting((mean * xz - yx) / xx, xx**-0.5, np.abs(xz) / xx / np.sqrt(apart), is_compared)


def _ordinary_weeks(panel: SalesPanel, prices: Prices, demand: Floats, lift: Floats) -> _Weeks:
    past = panel.past
    ordinary = ~np.isnan(demand) & ~prices.is_cut[:, :past] & ~(prices.is_fleeting | is_mostly_sold_out(panel))[:, None]
    demand, exposure, starts = np.where(ordinary, demand, 0.0), ordinary * lift, np.arange(past)
    if panel.has_weekdays:
        is_weekday = 1.0 * (panel.weekday[:past, None] == np.arange(7))
        exposure = exposure * (rowwise.ratio(demand @ is_weekday, exposure @ is_weekday) @ is_weekday.T)
        starts = np.flatnonzero((panel.weekday[:past] == 0) | (starts == 0))
    enough = rowwise.count(demand > 0) >= _FEWEST_SALES
    demand, exposure, log_price = (
        np.add.reduceat(each, starts[-_MOST_WEEKS:], axis=1)
        for each in (demand, exposure, exposure * prices.log_ratio[:, :past])
    )
    local = rowwise.ratio(rowwise.moving_sum(demand, _LOCAL_WEEKS), rowwise.moving_sum(exposure, _LOCAL_WEEKS))
    known = (exposure * local > 0) & enough[:, None]
    known &= (rowwise.count(known) >= _FEWEST_WEEKS)[:, None]
    share = rowwise.ratio(demand, exposure * local, 1.0)
    weight = known * rowwise.ratio(exposure, rowwise.mean(exposure, known)[:, None])
    variance = rowwise.mean(weight * (share - 1) ** 2, known)
    offset = _OFFSET * variance[:, None] + 1e-9
    log_sales = np.log(np.where(known, local, 1)) + (1 + offset) * np.log((share + offset) / (1 + offset))
    return _Weeks(log_sales, rowwise.ratio(log_price, exposure), weight, variance)


def _of_the_others(values: Floats, store: Index) -> Floats:
    """For each item and week, the sum over the other items of its store."""
    others: Floats = rowwise.sum_by(store, values)[store] - values
    return others


def _share_that_stayed(weeks: _Weeks, store: Index) -> Floats:
    """Over an item's steps, by their size: the share of the other items that did not step the same way that month."""
    known = weeks.weight > 0
    price = rowwise.from_nearest(weeks.log_price, known)
    steps = np.diff(price, axis=1, prepend=price[:, :1])
    around = np.pad(price, ((0, 0), (2, 1)), mode="edge")
    move, near = around[:, 3:] - around[:, :-3], np.sign(rowwise.moving_sum(weeks.weight, _LOCAL_WEEKS))
    not_up, not_down = (_of_the_others(near * (way * move < LEAST_MOVE / 2), store) for way in (1, -1))
    stayed = rowwise.ratio(np.where(steps > 0, not_up, not_down), _of_the_others(near, store))
    return rowwise.ratio(rowwise.dot(stayed, steps**2), rowwise.dot(steps, steps))


def _information(series: Floats, weight: Floats) -> Floats:
    """The whitened products of sales, price and the store's price, over the noise's variance: 3 × 3 × items.

    They are averaged over the speeds of wandering, each by how likely it is for the item.
    """
    shape = (_WANDER.size, weight.shape[0])
    first = np.take_along_axis(series, (weight > 0).argmax(axis=1)[None, :, None], axis=2)
    level, products = np.zeros((3, *shape)), np.zeros((3, 3, *shape))
    variance, log_spread = np.full(shape, 1e8), np.zeros(shape)  # Nothing is known of the first level.
    for values, weights in zip(np.moveaxis(series - first, 2, 0).copy(), weight.T.copy(), strict=True):
        surprise, spread = values[:, None] - level, 1 + weights * variance
        scaled = surprise * (weights / spread)
        products += scaled[:, None] * surprise
        log_spread += np.log(spread)
        level += variance * scaled
        variance = variance / spread + _WANDER[:, None]

    (yy, yx, yz), (_, xx, xz), (_, _, zz) = products
    own = xx - 2 * xz + zz + 1e-12
    squares, spare = np.maximum(yy - (yx - yz) ** 2 / own, 1e-12), np.maximum(rowwise.count(weight > 0) - 2, 3)
    log_likelihood = -(spare * np.log(squares) + log_spread + np.log(own)) / 2
    likelihood, shares = np.exp(log_likelihood - log_likelihood.max(axis=0)), np.ones((_WANDER.size, 1))
    for _ in range(_ROUNDS):
        chance = shares * likelihood / (shares * likelihood).sum(axis=0)
        shares = 1 + chance.sum(axis=1, keepdims=True)
    # Two degrees of freedom fewer give the variance of Student's t.
    information: Floats = (products * (chance * (spare - 2) / squares)).sum(axis=2)
    return information
