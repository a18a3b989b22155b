"""Seasonal indices for the weekdays and the year, by empirical Bayes (Efron and Morris, 1975).

An item has the shop's pattern, and as much of its own departure from it as stands out from its noise:

    index = prior × (1 + k × own departure),    k = spread / (spread + noise),

where the spread of the true departures is estimated from all of them together.
"""

import numpy as np

from xlinv.demand.periods import Periods
from xlinv.demand.rowwise import mean, moving_sum, ratio, sum_by
from xlinv.model.arrays import Floats, Index

_HALF_LIFE_DAYS = 140  # Of a day's weight in the weekday pattern.
_SHOP_SPREAD = 0.2  # How far a shop's weekday factors are apt to be from 1, as a standard deviation.
_ITEM_SPREAD = 0.1  # The same for an item's from its shop's.
_LEAST_SPREAD = 0.02  # Keeps the weights finite where the departures seem to have no spread at all.
_PRIOR_VALUES = 3  # What those spreads are worth beside the measured departures, of which a week has seven.
_SURE_SALES = 7  # Where so many are expected, there are none by chance once in a thousand.
_LEAST_FACTOR = 0.01  # Of a day on which the item has ever sold.
_LEAST_BORROWED = 0.2  # The smallest factor that an item takes from the shop.
_SEASON_DAYS = (61, 1, 15)  # Widths of the windows. Feasts are found before the weeks around them, which they raise.
_MOST_YEARS = 4  # Older years are not used for the season.
_YEAR_END = 0.12  # Of a year, about six weeks: the part at either end on which its growth is measured.
_GROWTH_SPREAD = 0.15  # How far a year's growth is apt to be from that of the last half year.
_FEWEST_ITEMS = 3  # For a shop to have a season of its own.
_STRENGTH_SPREAD = 0.5  # Of the power to which an item raises the shop's season, around 1.
_FEASTS_DIFFER = 1.25  # The factor by which a feast may outdo that of another year, or of the other items.
_FEAST = 4  # Standard errors, from which a single date is believed on its own.
_GREAT_FEAST = 6  # Standard errors, beyond which a date says nothing about the ordinary dates' spread.


def weekday_factors(
    sold: Floats, expected: Floats, dispersion: Floats, weekday: Index, groups: list[Index]
) -> tuple[Floats, Floats]:
    """Items by seven factors, by empirical Bayes, and their variances as shares of their squares."""
    weights = np.eye(7)[weekday] * 0.5 ** (np.arange(weekday.size)[::-1, None] / _HALF_LIFE_DAYS)
    sales, total = sold @ weights, expected @ weights
    index = ratio(sales, total * ratio(sales.sum(axis=1), total.sum(axis=1), 1.0)[:, None], 1.0)
    noise = np.minimum(ratio(dispersion[:, None] * (expected @ weights**2), total**2, np.inf), 1e9)

    # An item's prior is the mean of all the others, and in a chain their departures for its product and its store.
    prior, doubt = np.ones_like(index), np.zeros_like(index)
    for at, group in enumerate((np.zeros(len(sold), dtype=np.intp), *groups)):
        # The items' spread limits the weight of even the best measured of them.
        precision, departure = 1 / (noise + _ITEM_SPREAD**2), index / prior - 1
        others = sum_by(group, precision)[group] - precision + 1e-9
        shared = (sum_by(group, precision * departure)[group] - precision * departure) / others
        error = 1 / others + (0 if at else _shared_noise(sold, expected, index, dispersion, weekday, weights))
        spread = _spread(shared, error, (_ITEM_SPREAD if at else _SHOP_SPREAD) ** 2)
        kept = spread / (spread + error)
        prior, doubt = np.maximum(prior * (1 + kept * shared), _LEAST_BORROWED), np.maximum(doubt, spread * (1 - kept))

    own, noise = index / prior - 1, noise / prior
    usual = _spread(own.reshape(1, -1), noise.reshape(1, -1), _ITEM_SPREAD**2)
    spread = _spread(own, noise, np.maximum(usual, doubt.mean(axis=1, keepdims=True)))
    kept = spread / (spread + noise)
    is_never_sold = (sales == 0) & (prior * total > _SURE_SALES * dispersion[:, None])
    return np.maximum(prior * (1 + kept * own), _LEAST_FACTOR) * ~is_never_sold, spread * (1 - kept)


def _shared_noise(
    sold: Floats, expected: Floats, index: Floats, dispersion: Floats, weekday: Index, weights: Floats
) -> Floats:
    """By weekday, the error that no number of items averages out: rain and holidays fall on all of them."""
    precision = 1 / (dispersion + _ITEM_SPREAD**2 * expected.mean(axis=1))
    sales, fitted, flat = precision @ sold, precision @ (expected * index[:, weekday]), precision @ expected
    age = weights.sum(axis=1)
    scatter = ratio(age @ ratio((sales - fitted) ** 2, fitted), age @ (fitted > 0))
    return scatter * ratio(flat @ weights**2, (flat @ weights) ** 2)


def _spread(values: Floats, noise: Floats, prior: Floats | float) -> Floats:
    """For each row, the variance of the truths that `values` measure with `noise`, by weighted moments."""
    spread = prior + np.zeros((len(values), 1))
    for _ in range(3):
        floor = spread + _LEAST_SPREAD**2
        weight = np.minimum((floor + noise.min(axis=1, keepdims=True, initial=1) / 2) / (floor + noise), 1) ** 2
        excess = np.maximum((weight * (values**2 * 7 / 6 - noise)).sum(axis=1, keepdims=True), -2 * prior)
        spread = (excess + _PRIOR_VALUES * prior) / (weight.sum(axis=1, keepdims=True) + _PRIOR_VALUES)
    return spread


def yearly_factors(
    sold: Floats, with_outliers: Floats, exposure: Floats, dispersion: Floats, periods: Periods, groups: list[Index]
) -> Floats | None:
    """The broad shape of the year, single days and the weeks between, each as far as the years agree on it."""
    (count, past), per_year = sold.shape, periods.per_year
    years = min(int(past / per_year + 0.01), _MOST_YEARS) if per_year > 1 else 0
    if years < 2:
        return None
    span = slice(max(past - years * per_year, 0), past)
    sold, exposure, in_year = sold[:, span], exposure[:, span], periods.in_year[span]
    year = np.arange(in_year.size)[::-1] // per_year
    folded = np.zeros((3, count, years, per_year))
    folded[:, :, year, in_year] = sold, with_outliers[:, span], exposure * _trend(sold, exposure, dispersion, per_year)
    sold, with_outliers, expected = folded / dispersion[:, None, None]
    # An outlier that another year repeats is a feast.
    repeated = np.sort(ratio(with_outliers, expected), axis=1)[:, -2, None] * expected
    with_feasts = np.maximum(sold, np.minimum(with_outliers, _FEASTS_DIFFER * repeated))
    season = np.ones((count, per_year))
    for days in _SEASON_DAYS:
        reach = (round(days * per_year / 365) + 2) // 4
        windows = per_year / (3 * reach + 1)
        sold = sold if reach else with_feasts
        sales, fitted = _around(sold, reach), _around(expected * season[:, None], reach)
        if count >= _FEWEST_ITEMS:
            shop = _shop_season(sales, fitted, windows)
            season *= shop
            fitted *= shop[:, None]
        for group in groups:
            shared = _agreed(sum_by(group, sales), sum_by(group, fitted), windows)[group]
            season *= shared
            fitted *= shared[:, None]
        season *= _agreed(sales, fitted, windows)
    season /= season.mean(axis=1, keepdims=True)
    return season


def _trend(sold: Floats, exposure: Floats, dispersion: Floats, per_year: int) -> Floats:
    """A centred moving average of a year, continued to each end by the growth over the same dates a year away.

    The years are counted back from today, so any growth that is left at their ends would fold into a step between
    today and tomorrow, and bias every forecast.
    """
    half, few = per_year // 2, max(round(_YEAR_END * per_year), 1)
    trend = ratio(moving_sum(sold, half), moving_sum(exposure, half))
    for order in (slice(None), slice(None, None, -1)):
        sales, exposed, level = sold[:, order], exposure[:, order], trend[:, order]
        growth = np.zeros(len(sold))
        for periods in (half, few):  # The shorter span corrects the longer, as far as its sales can tell.
            own, other = (
                np.array([sales[:, at : at + periods].sum(axis=1), exposed[:, at : at + periods].sum(axis=1)])
                for at in (0, per_year)
            )
            change = ratio(ratio(*own), ratio(*other))
            noise = dispersion * (ratio(np.ones(1), own[0]) + ratio(np.ones(1), other[0]))
            trust = (change > 0) * _GROWTH_SPREAD**2 / (_GROWTH_SPREAD**2 + noise)
            growth += trust * (np.log(np.where(change > 0, change, 1)) - growth)
        end = ratio(level[:, per_year + few // 2] * np.exp(growth), level[:, half]) * (growth != 0)
        way = (half - np.arange(half)) / (half - few // 2)
        level[:, :half] = np.where(end[:, None] > 0, level[:, half, None] * end[:, None] ** way, level[:, :half])
    return trend


def _around(values: Floats, reach: int) -> Floats:
    """Sums with triangular weights, in a year whose end joins its start."""
    if not reach:
        return values
    wrapped = np.pad(values, [(0, 0), (0, 0), (2 * reach, 2 * reach)], mode="wrap")
    return moving_sum(moving_sum(wrapped, reach), reach)[..., 2 * reach : -2 * reach] / (2 * reach + 1)


def _shop_season(sold: Floats, expected: Floats, windows: float) -> Floats:
    """The shop's factors, as strongly as each item follows them: fully, for one too new or slow to tell."""
    precision = 1 / (1 + expected.mean(axis=(1, 2)) * _SHOP_SPREAD**2)
    sales, usual = precision[:, None, None] * sold, precision[:, None, None] * expected
    # One item's own feast is not the shop's, so none counts for much more than the others bear out.
    borne_out = _FEASTS_DIFFER * expected * np.maximum(ratio(sales.sum(axis=0) - sales, usual.sum(axis=0) - usual), 1)
    shared = np.tensordot(precision, np.minimum(sold, borne_out + 2 * (np.sqrt(borne_out) + 1)), 1)
    logs = np.log(_agreed(shared[None], usual.sum(axis=0)[None], windows))
    sold, expected = (values.sum(axis=1) * windows / logs.size for values in (sold, expected))
    factors: Floats = np.exp(logs)
    strength = np.ones(len(sold))
    for _ in range(2):  # Newton's method on the Poisson likelihood.
        slope = (sold - expected * factors) @ logs[0] + (1 - strength) / _STRENGTH_SPREAD**2
        strength = np.clip(strength + slope / ((expected * factors) @ logs[0] ** 2 + 1 / _STRENGTH_SPREAD**2), 0, 2)
        factors = np.exp(strength[:, None] * logs)
    return factors


def _agreed(sold: Floats, expected: Floats, windows: float) -> Floats:
    """Sales over those expected, which are items by years by periods, shrunk to 1 as far as the years disagree."""
    total = expected.sum(axis=1)
    index = ratio(sold.sum(axis=1), total, 1.0)
    repeats = np.maximum((expected > 1e-9).sum(axis=1) - 1, 0.0)
    within = ratio((sold - index[:, None] * expected) ** 2, expected).sum(axis=1)
    noise = ratio(within.sum(axis=1), repeats.sum(axis=1))[:, None]
    # A feast stands out alone. The deviance judges it, because a slow item may well sell on one date twice.
    deviance = 2 * total * (index * np.log(np.maximum(index, 1e-9)) - index + 1)
    alone = 1 - ratio(np.maximum(_FEAST**2 * noise, _FEAST * ratio(within, repeats * index)), deviance, 1.0)
    # The other days are believed together, by how much more they differ from 1 than between the years.
    power = mean(total * (index - 1) ** 2, (repeats > 0) & (deviance < _GREAT_FEAST**2 * noise))[:, None]
    # With few windows in a year, the years agree by chance more often.
    together = 1 - ratio(noise * (1 + 2 / np.sqrt(windows)), power, 1.0)
    kept = np.maximum(np.maximum(together, alone), 0) * (repeats > 0)
    factors: Floats = np.maximum(1 + kept * (index - 1), _LEAST_FACTOR)
    return factors
