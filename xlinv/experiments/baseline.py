"""What each item would have sold with no change: a Poisson model with two-way fixed effects,

    E sold(i, t) = level(i, the price that stood at t) × weekday(i, t) × swing(t),

fitted to ordinary periods by iterative proportional fitting. As each price has a level of its own, the swing rests on
the items whose price stayed. An item's own sales are left out of the swing that it is judged against. See Wooldridge
(1999), Distribution-free estimation of some nonlinear panel data models, Journal of Econometrics 90.
"""

from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from xlinv.demand import rowwise
from xlinv.experiments.contrasts import Contrasts
from xlinv.experiments.timeline import Kind, Timeline
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.names import has_stores, product_index, store_index

USUAL_SCATTER = 0.04
"""The squared relative scatter of a period's demand beyond counting noise: 20%, as real shops have."""

_WEEKDAY_PRIOR = 5.0  # Units of an average day that are added to each weekday, to steady a slow seller's pattern.
_LOOSEST_SLOPE = 0.5  # The standard error beyond which a restless price's effect is not taken out.
_MOST_ROUNDS = 100
_SETTLED = 2e-4  # The relative move of every level in a round, below which the fit has converged.


class Yardstick(StrEnum):
    """In the words of a message."""

    OWN = "its own sales alone"
    ITEMS = "the other items"
    STORES = "the other stores"


class Baseline(NamedTuple):
    yardstick: Yardstick
    shape: Floats
    """By item and period: the weekday and the swing. NaN where no other item tells the swing."""
    level: Floats
    is_fitted: Mask
    """The periods that it was fitted to."""
    group: Index
    """By item. Those of a group share their swings."""
    weight: Floats
    """By item: the precision with which one of its periods shows the swing."""

    def of_others(self, values: Floats) -> Floats:
        """By item and period, the sum over the rest of its group."""
        return rowwise.sum_by(self.group, values)[self.group] - values


def baselines_of(timeline: Timeline, contrasts: Contrasts) -> Iterator[Baseline]:
    """One for each yardstick that the history has."""
    panel, (cell, is_fitted) = timeline.panel, _levels(timeline, contrasts)
    sold = np.where(is_fitted, timeline.sold, 0.0)
    totals = np.bincount(cell.ravel(), sold.ravel())

    def levels(shape: Floats) -> Floats:
        return rowwise.ratio(totals, np.bincount(cell.ravel(), (shape * is_fitted).ravel()))

    own = np.ones(sold.shape)
    if panel.has_weekdays:
        is_day = panel.weekday[: panel.past, None] == np.arange(7)
        usual = levels(own)[cell] * is_fitted
        own = ((sold @ is_day + _WEEKDAY_PRIOR) / (usual @ is_day + _WEEKDAY_PRIOR)) @ is_day.T
    if timeline.is_restless.any():
        own *= _price_response(timeline, cell, levels(own)[cell] * own)
    mean = rowwise.mean(sold, is_fitted)
    share = 1 / (1 + USUAL_SCATTER * mean)  # Or the best seller's own luck would pass for the shop's.
    yield Baseline(Yardstick.OWN, own, levels(own)[cell], is_fitted, np.arange(panel.count), mean * share)

    groups = {Yardstick.ITEMS: store_index(panel.names, panel.count)}
    if has_stores(panel.names):
        groups[Yardstick.STORES] = product_index(panel.names, panel.count)
    for yardstick, group in groups.items():
        if group.max() + 1 == panel.count:
            continue
        level, seen, exposure = levels(own), sold * share[:, None], own * is_fitted * share[:, None]
        together = rowwise.sum_by(group, seen)
        for _ in range(_MOST_ROUNDS):
            swing = rowwise.ratio(together, rowwise.sum_by(group, level[cell] * exposure), 1.0)
            before, level = level, levels(own * swing[group])
            if np.allclose(level, before, rtol=_SETTLED, atol=0):
                break
        fitted = Baseline(yardstick, own, level[cell], is_fitted, group, mean * share)
        others = fitted.of_others(fitted.level * exposure)
        yield fitted._replace(
            shape=own * rowwise.ratio(np.fmax(fitted.of_others(seen), 0), others * (others > 1e-9), np.nan)
        )


def _levels(timeline: Timeline, contrasts: Contrasts) -> tuple[Index, Mask]:
    """A number for each level of any item, by item and period; and the periods that have one."""
    regimes, is_fitted = timeline.regime[:, -1] + 1, timeline.is_ordinary
    cell = timeline.regime + (np.cumsum(regimes) - regimes)[:, None]
    for offset, side in enumerate((contrasts.treated, contrasts.reference)):
        on_trial = contrasts.kind[side.change] == Kind.TRIAL
        change, period = side.change[on_trial], side.period[on_trial]
        cell[contrasts.item[change], period] = regimes.sum() + 2 * change + offset
        is_fitted[contrasts.item[change], period] = True
    return cell, is_fitted


def _price_response(timeline: Timeline, cell: Index, expected: Floats) -> Floats:
    """What the constant moves of a restless price do to sales, by least squares in logarithms on ordinary periods."""
    used = timeline.is_ordinary & (timeline.sold > 0) & (expected > 0) & timeline.is_restless[:, None]
    log_price = np.nan_to_num(np.log(timeline.regular))
    middle = rowwise.ratio(np.bincount(cell.ravel(), log_price.ravel()), np.bincount(cell.ravel()))
    log_price -= middle[cell]
    x = rowwise.centred(log_price, used)
    y = rowwise.centred(np.log(np.where(used, rowwise.ratio(timeline.sold, expected), 1)), used)
    spread = rowwise.dot(x, x)
    slope = rowwise.ratio(rowwise.dot(x, y), spread)
    unexplained = rowwise.dot(y, y) - slope**2 * spread
    is_known = rowwise.ratio(unexplained, spread * (rowwise.count(used) - 2), np.inf) < _LOOSEST_SLOPE**2
    response: Floats = np.exp(np.where(is_known & (slope < 0), slope, 0)[:, None] * log_price)
    return response
