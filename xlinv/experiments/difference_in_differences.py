"""The effect of each change on units, by difference in differences in logarithms:

    effect = log(sold / baseline, while it applied) - log(sold / baseline, in the periods that it is compared with).

Each change takes the yardstick that gives it the narrowest range. See Angrist and Pischke (2009), Mostly Harmless
Econometrics, chapter 5.
"""

from typing import NamedTuple

import numpy as np

from xlinv.demand import rowwise
from xlinv.experiments.baseline import Baseline, Yardstick, baselines_of
from xlinv.experiments.contrasts import Cells, Contrasts
from xlinv.experiments.placebo import half_a_unit, noise_of
from xlinv.experiments.timeline import Kind, Timeline
from xlinv.model.arrays import Column, Floats, Mask
from xlinv.model.grouping import group_total

_OWN_HANDICAP = 2.0
"""An item's own past can't show this year's season, so its variance must be this many times lower to be preferred."""

_P90 = 1.2816  # Of the standard normal distribution.
_TOGETHER_DAYS = 7  # Steps that are no further apart were made together.
_LEAST_COVER = 2 / 3  # The share of a change's periods in which the yardstick must be known.
_FEWEST_SCHEDULES = 3  # With fewer different ones, a trial's prices can't be told from the shop's swings.


class Effects(NamedTuple):
    """An entry for each change; NaN where nothing can be compared."""

    effect: Floats
    error: Floats
    margin: Floats
    """From the effect to its 10th and 90th percentile."""
    yardstick: Column
    others_moved: Floats
    """For a step: the share of the shop's other items, by weight, that made one at the same time."""


def effects_of(timeline: Timeline, contrasts: Contrasts) -> Effects:
    best, *others = (_against(baseline, timeline, contrasts) for baseline in baselines_of(timeline, contrasts))
    bar, moved = _OWN_HANDICAP * best.margin**2, others[0].others_moved if others else best.others_moved
    for other in others:
        is_better = other.margin**2 < bar
        bar = np.where(is_better, other.margin**2, bar)
        best = Effects._make(np.where(is_better, new, old) for new, old in zip(other, best, strict=True))
    return best._replace(others_moved=moved)


def _against(baseline: Baseline, timeline: Timeline, contrasts: Contrasts) -> Effects:
    item, noise, half = contrasts.item, noise_of(timeline, baseline), half_a_unit(timeline)[contrasts.item]
    changes_level = np.isin(contrasts.kind, (Kind.PRICE_CHANGE, Kind.TRIAL))

    def side(cells: Cells) -> tuple[Floats, Floats, Floats]:
        """log(sold / baseline), its variance, and the part of that which counting alone would give."""
        at = item[cells.change], cells.period
        expected = baseline.shape[at] * np.where(changes_level[cells.change], 1, baseline.level[at])
        is_known = ~np.isnan(expected)
        sold = np.maximum(cells.total(timeline.sold[at] * is_known), half)
        periods, total = cells.total(is_known), cells.total(np.nan_to_num(expected))
        ratio = rowwise.ratio(sold, total * (periods >= _LEAST_COVER * cells.total()), np.nan)
        spells = np.maximum(cells.spells, 1)
        return np.log(ratio), noise.variance(item, periods / spells) / spells, 2 * half / sold

    treated, reference = side(contrasts.treated), side(contrasts.reference)
    effect, variance, counting = treated[0] - reference[0], treated[1] + reference[1], treated[2] + reference[2]
    # Where a trial or a promotion came between the old price and the new, demand had that long to drift.
    last_seen = np.zeros(item.size)
    np.maximum.at(last_seen, contrasts.reference.change, contrasts.reference.period)
    gap = np.where(contrasts.kind == Kind.PRICE_CHANGE, contrasts.first - last_seen - 1, 0)
    variance += noise.variance(item, gap) * (gap > timeline.periods(_TOGETHER_DAYS))
    others_moved = np.zeros(item.size)
    if baseline.yardstick is not Yardstick.OWN:
        own, usual = baseline.weight[item], (group_total(baseline.group, baseline.weight) - baseline.weight)[item]
        present, steady = _unchanged_weight(baseline, timeline, contrasts)
        others_moved = 1 - rowwise.ratio(steady, present, 1.0)
        # The placebo windows had all the other items as their yardstick, and this change has only some.
        variance *= np.maximum(rowwise.ratio((own + steady) * usual, (own + usual) * steady, np.nan), 1)
    error = np.where(np.isnan(effect), np.nan, np.sqrt(np.maximum(variance, counting)))
    freedom = noise.degrees_of_freedom(item, contrasts.treated.total() / np.maximum(contrasts.treated.spells, 1))
    students_t = _P90 * (1 + (_P90**2 + 1) / (4 * freedom))  # By the Cornish-Fisher expansion.
    return Effects(effect, error, students_t * error, np.full(item.size, baseline.yardstick, object), others_moved)


def _unchanged_weight(baseline: Baseline, timeline: Timeline, contrasts: Contrasts) -> tuple[Floats, Floats]:
    """By change: the weight of the other items that were on sale then, and of those that did not change with it."""
    item, cells, weight = contrasts.item, contrasts.treated, baseline.weight[:, None]
    near, period = timeline.periods(_TOGETHER_DAYS), np.arange(timeline.panel.past)
    before, after = (timeline.regime.take(period + shift, axis=1, mode="clip") for shift in (-near - 1, near))
    at = item[cells.change], cells.period
    present = rowwise.ratio(cells.total(baseline.of_others(weight * baseline.is_fitted)[at]), cells.total())
    stepping = baseline.of_others(weight * (after > before))[item, contrasts.first]
    steady = np.where(contrasts.kind == Kind.PRICE_CHANGE, present - stepping, present)
    steady[(contrasts.kind == Kind.TRIAL) & ~_schedules_differ(baseline, timeline, contrasts)] = 0
    return present, np.where(steady > 1e-9 * present, steady, 0)


def _schedules_differ(baseline: Baseline, timeline: Timeline, contrasts: Contrasts) -> Mask:
    """By change. A schedule and its mirror image count as one, and so do all the items that are not on trial."""
    mark, signature = np.random.default_rng(0).random(timeline.panel.past), np.zeros(timeline.panel.count)
    for sign, cells in ((1, contrasts.treated), (-1, contrasts.reference)):
        on_trial = sign * cells.total(mark[cells.period]) * (contrasts.kind == Kind.TRIAL)
        signature += np.bincount(contrasts.item, on_trial, signature.size)
    distinct = np.unique(np.column_stack([baseline.group, np.abs(signature).round(6)]), axis=0)
    differ: Mask = np.bincount(distinct[:, 0].astype(np.intp))[baseline.group[contrasts.item]] >= _FEWEST_SCHEDULES
    return differ
