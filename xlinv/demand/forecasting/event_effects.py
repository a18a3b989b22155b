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

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlinv.demand.distributions import upper_tail
from xlinv.demand.forecasting.decomposition import baseline, decomposed
from xlinv.demand.forecasting.state_space import Observed
from xlinv.demand.periods import Periods
from xlinv.demand.rowwise import ratio
from xlinv.demand.special_days import DayKind, SpecialDays
from xlinv.model.arrays import Floats, Index, Mask

# Each kind's priors, for the whole shop: the mean of a, and the standard deviations of a, b, c and a day's shock.
# They are set by judgement, and were checked on a bakery chain, a restaurant and an online grocer.
_PRIORS = {
    DayKind.HOLIDAY: (0.75, 0.3, 0.12, 0.2, 0.12),
    DayKind.EVE: (0.55, 0.3, 0.1, 0.18, 0.1),
    DayKind.DAY_AFTER: (0.3, 0.2, 0.08, 0.06, 0.06),
    DayKind.RUN_UP: (0, 0, 0.06, 0.06, 0.06),
    DayKind.SCHOOL_HOLIDAY: (0, 0, 0.06, 0.04, 0.06),
    DayKind.EVENT: (0, 0, 0, 0.5, 0.1),
}
_MEAN_A, _SPREAD_A, _SPREAD_B, _SPREAD_C, _SHOCK = np.array(list(_PRIORS.values())).T
_ITEM_SPREAD = 0.7  # Of an item's departures from its shop, as a multiple of the priors above.
_CHAIN_SPREADS = (0.6, 0.4, 0.3)  # The same in a chain: of a product's, a store's, and a product's in one store.
_NEW_SHOCK = 0.5  # The share of a shock's variance that an ordinary day's scatter does not already have.
_MOST_LIKENESS = 1.5  # In logarithms. A weekday that differs by more is hardly open.
_TOP_ROUNDS = 4  # Of backfitting in the top layer, whose effects are large. A step changes a factor at most e² times.
_ROUNDS = 2  # In the layers below it.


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
    code: Index
    """By entry of the special days: which of the term's coefficients it has."""
    x: Floats
    """By entry: what that multiplies."""
    variance: Floats
    """By coefficient: that of its prior."""

    @staticmethod
    def of(label: Index, x: Floats, spread: Floats) -> _Term:
        _, first, code = np.unique(label, return_index=True, return_inverse=True)
        return _Term(code, x, spread[first] ** 2)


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
    kind = np.minimum(special.kind, DayKind.EVENT)
    terms = (
        _Term.of(kind, likeness, _SPREAD_A[kind]),
        _Term.of(2 * kind + is_weekend, special.share, _SPREAD_B[kind]),
        _Term.of(special.name * len(DayKind) + kind, special.share, _SPREAD_C[kind]),
    )
    size = periods.start.size
    fit = _Backfitting(special, observed._replace(exposure=expected), patterns.dispersion, by_weight, size)
    fit.add(_MEAN_A[kind] * likeness)
    spreads = (1.0, *_CHAIN_SPREADS) if groups else (1.0, _ITEM_SPREAD)
    for at, group in enumerate((np.zeros(shape[0], dtype=np.intp), *groups, np.arange(shape[0]))):
        fit.layer(terms, group, spreads[at], math.hypot(*spreads[at + 1 :]), _ROUNDS if at else _TOP_ROUNDS)

    factor, variance = np.ones((shape[0], size)), np.zeros((shape[0], size))
    factor[fit.item, fit.period], variance[fit.item, fit.period] = np.exp(fit.logs), fit.variance
    is_seen = np.bincount(terms[-1].code, fit.mean[fit.cell]) > 0
    return Effects(factor, variance, special.only(~is_seen[terms[-1].code]), patterns.mean / patterns.dispersion)


class _Backfitting:
    """Arrays are by cell, which is an item and period with any entry. Sales are in units of the item's dispersion."""

    def __init__(
        self, special: SpecialDays, ordinary: Observed, dispersion: Floats, by_weight: Mask, size: int
    ) -> None:
        """`ordinary` has the past sales, and as its exposure those that an ordinary day would have had."""
        cells, self.cell = np.unique(special.item * size + special.period, return_inverse=True)
        self.item, self.period = np.divmod(cells, size)
        past = ordinary.sold.shape[1]
        at = self.item, np.minimum(self.period, past - 1)
        self.mean = ordinary.exposure[at] * (self.period < past) / dispersion[self.item]
        self.sold = ordinary.sold[at] * (self.mean > 0) / dispersion[self.item]
        self.sold_out = np.flatnonzero(ordinary.sold_out[at] & (self.mean > 0))
        self.unit = (~by_weight / dispersion)[self.item[self.sold_out]]
        self.logs, self.variance, self.shock = np.zeros((3, cells.size))
        np.maximum.at(self.shock, self.cell, (_SHOCK[np.minimum(special.kind, DayKind.EVENT)] * special.share) ** 2)

    def add(self, logs: Floats) -> None:
        """`logs` are by entry."""
        change = np.bincount(self.cell, logs)
        self.logs += change
        self.mean *= np.exp(change)

    def layer(self, terms: Sequence[_Term], group: Index, spread: float, below: float, rounds: int) -> None:
        """Fit each group's departures. `spread` scales their priors, and `below` is that of all lower layers."""
        cell, shock = self.cell, spread**2 * self.shock
        day = group[self.item] * (self.period.max() + 1) + self.period
        keys = [group[self.item[cell]] * term.variance.size + term.code for term in terms]
        priors = [np.tile(spread**2 * term.variance, group.max() + 1) for term in terms]
        coefficients = [np.zeros(prior.size) for prior in priors]
        # Two events of one day each take half a step, or they would overshoot together.
        overlaps = np.bincount(cell)[cell]
        for _ in range(rounds):
            demand, own = self._demand(), 1 / (1 + below**2 * self.shock * self.mean)
            # However many items a day has, it is one observation of the shock that they share.
            weight = own / (1 + shock * np.bincount(day, own * self.mean)[day])
            for term, key, prior, coefficient in zip(terms, keys, priors, coefficients, strict=True):
                # Newton's method, with a curvature midway between the sales and their mean, which bounds the step.
                score = np.bincount(key, term.x * (weight * (demand - self.mean))[cell], prior.size)
                curvature = (
                    np.bincount(key, term.x**2 * overlaps * (weight * (demand + self.mean))[cell], prior.size) / 2
                )
                step = (score * prior - coefficient) / (curvature * prior + 1)
                coefficient += step
                self.add(term.x * step[key])
        for term, key, prior in zip(terms, keys, priors, strict=True):
            information = np.bincount(key, term.x**2 * (weight * self.mean)[cell], prior.size)
            self.variance += np.bincount(cell, term.x**2 * (prior / (1 + prior * information))[key])
        self.variance += _NEW_SHOCK * shock
        # Each day's shared shock is taken out before the next layer, but is not forecast.
        sales, fitted = (shock * np.bincount(day, own * each)[day] for each in (demand, self.mean))
        self.mean *= (1 + sales) / (1 + fitted)

    def _demand(self) -> Floats:
        """The sales, and on a day that sold out the demand to be expected above them."""
        demand: Floats = self.sold.copy()
        mean = self.mean[self.sold_out]
        demand[self.sold_out] = mean + upper_tail(demand[self.sold_out], mean, np.ones(mean.size), self.unit).excess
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
