"""Paths of demand. Every item is dealt the same ranks, so its paths depend on nothing but its own figures."""

from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Column, Floats, Index, Mask
from xlinv.ordering.instance import WEEK, InventoryInstance

# Chances are summed one by one up to so many units. Beyond, a gamma curve with the same three moments is as good.
_SUPPORTS = (16, 32, 64, 128, 256)
_LEAST_SMOOTH_SHAPE = 4
_FEW_CUSTOMERS = 24
_SPLITS = 256


class DemandPaths(NamedTuple):
    """By day, item, option and path. All options may share one entry."""

    demand: Column
    oldest_first: Column
    """The part of the demand that takes the oldest unit."""


def coming_days(shop: InventoryInstance, days: int, paths: int) -> DemandPaths:
    """Paths that cover the ways in which the next days may go evenly. `paths` is a prime."""
    ranks = _lattice(paths, 2 * days)
    demand, oldest_first = _dealt(shop, shop.means(days), ranks[0::2], ranks[1::2])
    return DemandPaths(demand[:, :, None], oldest_first[:, :, None])


def ordinary_weeks(shop: InventoryInstance, weeks: int, paths: int, seed: int = 0) -> DemandPaths:
    """Paths on which each weekday has just its distribution, in a random order."""
    ranks = _shuffled(weeks * paths, seed)

    def week_by_week(drawn: Column) -> Column:
        by_week = drawn.reshape(WEEK, shop.size, weeks, paths).transpose(2, 0, 1, 3)
        return by_week.reshape(weeks * WEEK, shop.size, 1, paths)

    return DemandPaths(*map(week_by_week, _dealt(shop, shop.means(WEEK), ranks[:WEEK], ranks[WEEK:])))


def as_recorded(shop: InventoryInstance, demand: Floats, dates: Index) -> DemandPaths:
    """Real days, as one path. The date alone decides who took the freshest unit."""
    by_day = demand.T[:, :, None]
    ranks = (dates * (np.sqrt(5) - 1) / 2 % 1 * _SPLITS).astype(np.intp)
    return DemandPaths(by_day[:, :, None], _oldest_first(shop, by_day, ranks[:, None])[:, :, None])


def _dealt(shop: InventoryInstance, means: Floats, demand_ranks: Index, split_ranks: Index) -> tuple[Column, Column]:
    days, paths = demand_ranks.shape
    rising = quantiles(means.T.ravel(), np.tile(shop.dispersion, days), np.tile(shop.is_counted, days), paths)
    by_day = rising.reshape(days, shop.size, paths)
    demand = np.stack([by_day[day].take(ranks, axis=1) for day, ranks in enumerate(demand_ranks)])
    return demand, _oldest_first(shop, demand, (2 * split_ranks + 1) * _SPLITS // (2 * paths))


def quantiles(mean: Floats, dispersion: Floats, is_counted: Mask, count: int) -> Column:
    """The middles of `count` equally likely slices of each demand: negative binomial if counted, else gamma."""
    found = np.empty((mean.size, count), dtype=np.float32)
    is_steady = (dispersion == 0) | (mean == 0)
    found[is_steady] = mean[is_steady, None]
    reach = mean + 5 * np.sqrt(mean * dispersion) + 8 * (dispersion - is_counted) + 2 * is_counted
    is_smooth = (mean >= _LEAST_SMOOTH_SHAPE * dispersion) & (reach > 64) & (count < 1000)  # to within one slice
    by_units = ~is_steady & is_counted & (reach <= _SUPPORTS[-1]) & ~is_smooth
    # A very skew demand is, in a unit of the right size, all but negative binomial.
    is_skew = ~is_steady & ~by_units & (mean < _LEAST_SMOOTH_SHAPE * dispersion)
    unit = np.where(is_skew, reach / _SUPPORTS[-1], 1)
    support = np.where(by_units, np.searchsorted(_SUPPORTS, reach), np.where(is_skew, len(_SUPPORTS) - 1, -1))
    for size in np.unique(support[support >= 0]):
        rows = np.flatnonzero(support == size)
        found[rows] = _negative_binomial(mean[rows] / unit[rows], dispersion[rows] / unit[rows], _SUPPORTS[size], count)
    found[is_skew] *= unit[is_skew, None]
    smooth = ~is_steady & (support < 0)
    found[smooth] = _gamma(mean[smooth], dispersion[smooth], is_counted[smooth], count)
    rounded = is_counted & ~by_units
    found[rounded] = np.rint(found[rounded])
    return found


def _negative_binomial(mean: Floats, dispersion: Floats, support: int, count: int) -> Column:
    excess = np.maximum(dispersion - 1, 1e-9)[:, None]  # next to none gives Poisson's
    units = np.arange(support - 1)
    ratios = np.empty((mean.size, support))
    ratios[:, :1] = np.exp(-mean[:, None] * np.log1p(excess) / excess)
    ratios[:, 1:] = (mean[:, None] + excess * units) / ((1 + excess) * (units + 1))
    return _slices(np.cumprod(ratios, axis=1), count)


def _slices(chances: Column, count: int) -> Column:
    """The quantiles of distributions over 0, 1, 2, …"""
    up_to = np.rint(np.cumsum(chances, axis=1) * count).astype(np.intp)
    up_to[:, -1] = count
    units = np.tile(np.arange(chances.shape[1], dtype=np.float32), len(chances))
    up_to[:, 1:] -= up_to[:, :-1].copy()
    return np.repeat(units, up_to.ravel()).reshape(-1, count)


def _gamma(mean: Floats, dispersion: Floats, is_counted: Mask, count: int) -> Column:
    """By Wilson and Hilferty's cube, moved so that it has the negative binomial's skewness where that is meant."""
    sd = np.sqrt(mean * dispersion)
    sixth = ((2 * dispersion - is_counted) / sd / 6).astype(np.float32)[:, None]
    normal = _normal_quantiles(count) - sixth
    step = sixth * normal
    standard = normal * (1 + step * (1 + step / 3))
    found: Column = np.maximum(mean.astype(np.float32)[:, None] + sd.astype(np.float32)[:, None] * standard, 0)
    return found


def _oldest_first(shop: InventoryInstance, demand: Column, ranks: Index) -> Column:
    """Each of a day's customers chooses alone, so their number is binomial. Weighed goods divide in proportion."""
    share = (1 - shop.freshest_first).astype(demand.dtype)[:, None]
    found: Column = demand * share
    by_chance = shop.is_counted & (shop.freshest_first > 0) & (shop.freshest_first < 1)
    for freshest in np.unique(shop.freshest_first[by_chance]).tolist():
        rows = np.flatnonzero(by_chance & (shop.freshest_first == freshest))
        customers = demand[:, rows]
        few = np.minimum(customers, _FEW_CUSTOMERS).astype(np.intp)
        split = _binomial(1 - freshest).take(few * _SPLITS + ranks[:, None])
        if customers.max() > _FEW_CUSTOMERS:
            sd = np.sqrt(customers * (freshest * (1 - freshest)))
            normal = np.rint(found[:, rows] + sd * _normal_quantiles(_SPLITS)[ranks][:, None])
            split = np.where(customers > _FEW_CUSTOMERS, np.clip(normal, 0, customers), split)
        found[:, rows] = split
    return found


@lru_cache(maxsize=64)
def _binomial(chance: float) -> Column:
    """The quantiles for each small number of customers, end to end."""
    chances = np.zeros((_FEW_CUSTOMERS + 1, _FEW_CUSTOMERS + 1))
    chances[0, 0] = 1
    for customers in range(_FEW_CUSTOMERS):
        chances[customers + 1] = np.convolve(chances[customers], [1 - chance, chance])[:-1]
    return _slices(chances, _SPLITS).ravel()


@lru_cache(maxsize=64)
def _normal_quantiles(count: int) -> Column:
    inverse = NormalDist().inv_cdf
    return np.array([inverse((rank + 0.5) / count) for rank in range(count)], dtype=np.float32)


@lru_cache(maxsize=16)
def _shuffled(count: int, seed: int) -> Index:
    return np.random.default_rng(seed).permuted(np.tile(np.arange(count), (2 * WEEK, 1)), axis=1)


@lru_cache(maxsize=64)
def _lattice(points: int, dimensions: int) -> Index:
    """The ranks of a lattice rule, which averages far better than as many random paths do.

    Its generator is built a component at a time (Sloan and Reztsov), and its points are shifted and folded.
    """
    point = np.arange(points)
    multiples = np.arange(1, min(points // 2, 256) + 1)[:, None] * point % points
    bernoulli = (multiples / points) ** 2 - multiples / points + 1 / 6
    product, random, ranks = np.ones(points), np.random.default_rng(0), []
    for dimension in range(dimensions):
        error = (bernoulli * product).mean(axis=1) / product.mean()
        best = np.argmin(error.round(12))  # or the last bit would settle ties
        product *= 1 + 2 * max(0.9**dimension, 0.1) * bernoulli[best]
        shifted = (multiples[best] + random.integers(points)) % points
        ranks.append(np.minimum(2 * shifted, 2 * (points - shifted) - 1))
    return np.array(ranks)
