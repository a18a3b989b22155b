"""The effects of holidays and events, by a hierarchical negative binomial regression on their past days.

Against the demand that an ordinary day would have had, a special day has the factor

    log factor = a[kind] × likeness + b[kind, weekend] + c[kind, name] + the day's own shock.

The likeness is the logarithm of how much more the item sells on the weekday that such a day resembles: a holiday is
like a Sunday, and its eve like a Saturday. Each coefficient is a sum over layers: the whole shop's, and the departures
of the product, the store and the item from it. All are shrunk towards 0 by normal priors, and fitted from the top layer
down, as in Jewell's (1975) hierarchical credibility. So a name that was never seen has the effect of its kind, and its
prior's variance widens the range.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xlinv.demand.distributions import upper_tail
from xlinv.demand.forecasting.decomposition import baseline, decomposed
from xlinv.demand.forecasting.state_space import Observed
from xlinv.demand.periods import Periods
from xlinv.demand.rowwise import ratio
from xlinv.demand.special_days import DayKind, SpecialDays
from xlinv.model.arrays import Floats, Index, Mask


class _Prior(NamedTuple):
    """For each entry, of the whole shop's coefficients. All but the first are standard deviations."""

    likeness: Floats
    """The mean of a."""
    a: Floats
    b: Floats
    c: Floats
    shock: Floats


_PRIORS = {
    DayKind.HOLIDAY: (0.75, 0.3, 0.12, 0.2, 0.12),
    DayKind.EVE: (0.55, 0.3, 0.1, 0.18, 0.1),
    DayKind.DAY_AFTER: (0.3, 0.2, 0.08, 0.06, 0.06),
    DayKind.RUN_UP: (0, 0, 0.06, 0.06, 0.06),
    DayKind.SCHOOL_HOLIDAY: (0, 0, 0.06, 0.04, 0.06),
    DayKind.EVENT: (0, 0, 0, 0.5, 0.1),
    DayKind.PRICED_EVENT: (0, 0, 0, 0.25, 0.08),
}
_BY_KIND = np.array([_PRIORS[kind] for kind in DayKind])
_ITEM_SPREAD = 0.7  # Of an item's departures from its shop, as a multiple of the priors above.
_CHAIN_SPREADS = (0.6, 0.4, 0.3)  # The same in a chain: of a product's, a store's, and a product's in one store.
_NEW_SHOCK = 0.5  # The share of a shock's variance that an ordinary day's scatter does not already have.
_MOST_LIKENESS = 1.5  # In logarithms. A weekday that differs by more is hardly open.
_ROUNDS = 4  # Of backfitting in each layer. A step changes a factor at most e² times.


class Effects(NamedTuple):
    """By item and period, past and coming."""

    factor: Floats
    variance: Floats
    """Of the factor, as a share of its square, beyond an ordinary day's scatter."""
    unseen: SpecialDays
    """The entries whose name no item has sold on."""
    size: Floats | float = 0
    """By item: an ordinary period's demand over its dispersion, which is what a variance is weighed against."""

    def applied_to(self, observed: Observed, span: slice) -> Observed:
        """A special period counts for less, as far as its factor is uncertain."""
        exposure = observed.exposure * self.factor[:, span]
        weight = 1 / (1 + self.variance[:, span] * exposure * np.reshape(self.size, (-1, 1)))
        return Observed(observed.sold * weight, exposure * weight, observed.sold_out)


class _Term(NamedTuple):
    """For each entry of the special days."""

    code: Index
    x: Floats
    spread: Floats


def event_effects(
    special: SpecialDays, observed: Observed, periods: Periods, by_weight: Mask, groups: list[Index], rest_day: int
) -> Effects:
    """`groups` number each item's product and store, if there are several stores."""
    shape = observed.sold.shape
    is_usual = ~special.of_kinds(DayKind.HOLIDAY, DayKind.EVE).mask(*shape)
    usual = Observed._make(column * is_usual for column in observed)
    patterns, counted = decomposed(usual, periods, by_weight, groups)
    level = baseline(counted, ~special.mask(*shape), periods)
    expected = observed.exposure * level * patterns.weekday[:, periods.weekday[: shape[1]]]
    was_open = (usual.exposure > 0) @ (periods.weekday[: shape[1], None] == np.arange(7))
    likeness = _likeness(special, patterns.weekday * was_open, periods, rest_day)
    is_weekend = (rest_day - periods.weekday[special.period]) % 7 < 2 * periods.is_daily
    prior = _Prior(*_BY_KIND[special.kind].T)
    terms = (
        _Term(special.kind, likeness, prior.a),
        _Term(2 * special.kind + is_weekend, special.share, prior.b),
        _Term(special.name * len(DayKind) + np.minimum(special.kind, DayKind.EVENT), special.share, prior.c),
    )
    ordinary = observed._replace(exposure=expected)
    found = _regressed(special, terms, prior, ordinary, patterns.dispersion, ~by_weight, groups, periods.start.size)
    return found._replace(size=patterns.mean / patterns.dispersion)


def _regressed(
    special: SpecialDays, terms: tuple[_Term, ...], prior: _Prior, ordinary: Observed, dispersion: Floats,
    is_counted: Mask, groups: list[Index], size: int,
) -> Effects:  # fmt: skip
    """`ordinary` has the past sales, and as its exposure those that an ordinary day would have had."""
    count, past = ordinary.sold.shape
    cells, cell = np.unique(special.item * size + special.period, return_inverse=True)
    item, period = np.divmod(cells, size)
    at = item, np.minimum(period, past - 1)
    expected = ordinary.exposure[at] * (period < past) / dispersion[item]
    sold, out = ordinary.sold[at] * (expected > 0) / dispersion[item], ordinary.sold_out[at] & (expected > 0)

    # The logarithms that are forecast, and the shocks of past days, which are not.
    logs, shocks = np.bincount(cell, prior.likeness * terms[0].x, cells.size), np.zeros(cells.size)
    variance, shock_variance = np.zeros(cells.size), np.zeros(cells.size)
    np.maximum.at(shock_variance, cell, np.square(prior.shock * special.share))
    overlaps = np.bincount(cell)[cell]
    for group, spread, below in _layers(count, groups):
        day = np.unique(group[item] * size + period, return_inverse=True)[1]
        keys = [
            np.unique(group[special.item] * (term.code.max() + 1) + term.code, return_inverse=True)[1] for term in terms
        ]
        coefficients = [np.zeros(key.size) for key in keys]
        for _ in range(_ROUNDS):
            for term, key, coefficient in zip(terms, keys, coefficients, strict=True):
                mean = expected * np.exp(logs + shocks)
                demand = _demand(sold, mean, out, is_counted[item] / dispersion[item])
                own = 1 / (1 + below * shock_variance * mean)
                # However many items a day has, it is one observation of the shock that they share.
                weight = own / (1 + spread**2 * shock_variance * np.bincount(day, own * mean)[day])
                score = np.bincount(key, term.x * (weight * (demand - mean))[cell])[key]
                curvature = np.bincount(key, term.x**2 * overlaps * (weight * (demand + mean) / 2)[cell])[key]
                prior_variance = (spread * term.spread) ** 2
                step = (score * prior_variance - coefficient) / (curvature * prior_variance + 1)
                coefficient += step
                logs += np.bincount(cell, term.x * step)
        for term, key in zip(terms, keys, strict=True):
            prior_variance, information = (
                (spread * term.spread) ** 2,
                np.bincount(key, term.x**2 * (weight * mean)[cell]),
            )
            variance += np.bincount(cell, term.x**2 * prior_variance / (1 + prior_variance * information[key]))
        variance += spread**2 * shock_variance * _NEW_SHOCK
        total, fitted = (spread**2 * shock_variance * np.bincount(day, own * each)[day] for each in (demand, mean))
        shocks += np.log((1 + total) / (1 + fitted))

    factor, errors = np.ones((count, size)), np.zeros((count, size))
    factor[item, period], errors[item, period] = np.exp(logs), variance
    is_seen = np.bincount(terms[-1].code, expected[cell]) > 0
    return Effects(factor, errors, special.only(~is_seen[terms[-1].code]))


def _layers(count: int, groups: list[Index]) -> Iterator[tuple[Index, float, float]]:
    """Each layer's group for each item, its spread, and the summed squares of the spreads below it."""
    spreads = (1.0, *_CHAIN_SPREADS) if groups else (1.0, _ITEM_SPREAD)
    for at, group in enumerate((np.zeros(count, dtype=np.intp), *groups, np.arange(count))):
        yield group, spreads[at], sum(spread**2 for spread in spreads[at + 1 :])


def _demand(sold: Floats, mean: Floats, sold_out: Mask, unit: Floats) -> Floats:
    """The sales, and on a day that sold out the demand to be expected above them."""
    if not sold_out.any():
        return sold
    demand, expected = sold.copy(), mean[sold_out]
    demand[sold_out] = expected + upper_tail(sold[sold_out], expected, np.ones(expected.size), unit[sold_out]).excess
    return demand


def _likeness(special: SpecialDays, weekday_factors: Floats, periods: Periods, rest_day: int) -> Floats:
    """For each entry. `weekday_factors` are items by seven, with 0 for a closed one."""
    resembled = np.zeros((len(weekday_factors), len(DayKind)))
    resembled[:, DayKind.HOLIDAY] = weekday_factors[:, rest_day]
    resembled[:, DayKind.EVE] = weekday_factors[:, [rest_day - 1, rest_day - 2]].max(axis=1)
    resembled[:, DayKind.DAY_AFTER] = weekday_factors[:, (rest_day + 1) % 7]
    times = ratio(resembled[special.item, special.kind], weekday_factors[special.item, periods.weekday[special.period]])
    found: Floats = np.clip(np.log(np.where(times > 0, times, 1)), -_MOST_LIKENESS, _MOST_LIKENESS)
    return found
