"""Paths of demand. Every item is dealt the same ranks, so its paths depend on nothing but its own figures."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xlinv.demand.distributions import discrete_sample, normal_sample, stratified_sample
from xlinv.model.arrays import Column, Floats, Index
from xlinv.ordering.instance import WEEK, InventoryInstance

_FEW_CUSTOMERS = 24
"""Up to so many, the number who take the oldest unit is binomial. Beyond, the normal distribution serves."""
_TABLED_CUSTOMERS = 400
"""Up to so many, its quantiles are kept in a table, which still fits the processor's cache."""
_SPLITS = 256
"""The quantiles of it that are told apart."""
_LEAST_DIMENSIONS = 32
"""Of a lattice that is built. Its tables cost more than so many dimensions do."""


class DemandPaths(NamedTuple):
    """By day, item, option and path. All options may share one entry."""

    demand: Column
    oldest_first: Column
    """The part of the demand that takes the oldest unit."""


def coming_days(instance: InventoryInstance, days: int, paths: int) -> DemandPaths:
    """Paths that cover the ways in which the next days may go evenly. `paths` is a prime."""
    # A lattice's first dimensions don't depend on how many follow, so one serves for many lengths.
    ranks = _lattice(paths, max(_LEAST_DIMENSIONS, 2 ** (2 * days).bit_length()))[: 2 * days]
    certain = instance.certain_units(days)
    drawn = _dealt(instance, np.maximum(instance.means(days) - certain, 0), ranks[0::2], ranks[1::2])
    # What was ordered ahead is picked by the staff, who take the oldest units.
    demand, oldest_first = (
        each + certain.T[:, :, None].astype(each.dtype) if certain.any() else each for each in drawn
    )
    return DemandPaths(demand[:, :, None], oldest_first[:, :, None])


def ordinary_weeks(instance: InventoryInstance, weeks: int, paths: int, seed: int = 0) -> DemandPaths:
    """Paths on which each weekday has just its distribution, in a random order."""
    ranks = _shuffled(weeks * paths, seed)

    def week_by_week(drawn: Column) -> Column:
        by_week = drawn.reshape(WEEK, instance.size, weeks, paths).transpose(2, 0, 1, 3)
        return by_week.reshape(weeks * WEEK, instance.size, 1, paths)

    return DemandPaths(*map(week_by_week, _dealt(instance, instance.means(WEEK), ranks[:WEEK], ranks[WEEK:])))


def as_recorded(instance: InventoryInstance, demand: Floats, dates: Index) -> DemandPaths:
    """Real days, as one path. The date alone decides who took the freshest unit."""
    by_day = demand.T[:, :, None]
    ranks = (dates * (np.sqrt(5) - 1) / 2 % 1 * _SPLITS).astype(np.intp)
    return DemandPaths(by_day[:, :, None], _oldest_first(instance, by_day, ranks[:, None])[:, :, None])


def _dealt(
    instance: InventoryInstance, means: Floats, demand_ranks: Index, split_ranks: Index
) -> tuple[Column, Column]:
    days, paths = demand_ranks.shape
    rising = stratified_sample(
        means.T.ravel(), np.tile(instance.dispersion, days), np.tile(instance.is_counted, days), paths
    )
    by_day = rising.reshape(days, instance.size, paths)
    demand = np.stack([by_day[day].take(ranks, axis=1) for day, ranks in enumerate(demand_ranks)])
    return demand, _oldest_first(instance, demand, (2 * split_ranks + 1) * _SPLITS // (2 * paths))


def _oldest_first(instance: InventoryInstance, demand: Column, ranks: Index) -> Column:
    """Each of a day's customers chooses alone, so their number is binomial. Weighed goods divide in proportion."""
    share = (1 - instance.freshest_first).astype(demand.dtype)[:, None]
    by_chance = instance.is_counted & (instance.freshest_first > 0) & (instance.freshest_first < 1)
    shares = np.unique(instance.freshest_first[by_chance]).tolist()
    if len(shares) == 1 and by_chance.all():
        return _split(demand, shares[0], ranks)
    found: Column = demand * share
    for freshest in shares:
        rows = np.flatnonzero(by_chance & (instance.freshest_first == freshest))
        found[:, rows] = _split(demand[:, rows], freshest, ranks)
    return found


def _split(customers: Column, freshest: float, ranks: Index) -> Column:
    """How many of the customers take the oldest unit. Up to `_TABLED_CUSTOMERS`, it is looked up."""
    cell = np.minimum(customers, _TABLED_CUSTOMERS).astype(np.intp)
    cell *= _SPLITS
    cell += ranks[:, None]
    split: Column = _splits(freshest).take(cell).astype(customers.dtype, copy=False)
    if customers.max() > _TABLED_CUSTOMERS:
        many = _normal_split(customers, freshest, normal_sample(_SPLITS)[ranks][:, None])
        return np.where(customers > _TABLED_CUSTOMERS, many, split)
    return split


def _normal_split(customers: Column, freshest: float, score: Column) -> Column:
    sd = np.sqrt(customers * (freshest * (1 - freshest)))
    split: Column = np.clip(np.rint(customers * customers.dtype.type(1 - freshest) + sd * score), 0, customers)
    return split


@lru_cache(maxsize=16)
def _splits(freshest: float) -> Column:
    """The quantiles for each number of customers, end to end: binomial for a few, and normal for more."""
    customers = np.arange(_FEW_CUSTOMERS + 1, _TABLED_CUSTOMERS + 1, dtype=np.float32)[:, None]
    return np.append(_binomial(1 - freshest), _normal_split(customers, freshest, normal_sample(_SPLITS)))


def _binomial(chance: float) -> Column:
    chances = np.zeros((_FEW_CUSTOMERS + 1, _FEW_CUSTOMERS + 1))
    chances[0, 0] = 1
    for customers in range(_FEW_CUSTOMERS):
        chances[customers + 1] = np.convolve(chances[customers], [1 - chance, chance])[:-1]
    return discrete_sample(chances, _SPLITS).ravel()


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
    bernoulli = ((point / points) ** 2 - point / points + 1 / 6)[multiples]
    product, random, ranks = np.ones(points), np.random.default_rng(0), []
    for dimension in range(dimensions):
        error = np.einsum("gp,p->g", bernoulli, product) / product.sum()
        best = np.argmin(error.round(12))  # or the last bit would settle ties
        product *= 1 + 2 * max(0.9**dimension, 0.1) * bernoulli[best]
        shifted = (multiples[best] + random.integers(points)) % points
        ranks.append(np.minimum(2 * shifted, 2 * (points - shifted) - 1))
    return np.array(ranks)
