"""Each change as a contrast: the periods in which it applied, and the periods that those are compared with.

A lasting step is compared with the weeks before it. A promotion, event or flyer is compared with the ordinary weeks on
both sides, which cancels a steady trend. A trial's higher price is compared with its lower one.
"""

from typing import NamedTuple

import numpy as np

from xlinv.demand import rowwise
from xlinv.experiments.timeline import Kind, Timeline
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.grouping import least_by, most_by, runs

STEP_DAYS = 56
"""On either side of a step. Further away, the season says more than the price does."""

_FEWEST_STEP_PERIODS = 4  # The same for monthly rows.
_AROUND_DAYS = 28  # On either side of a promotion, event or flyer.
_PANTRY_DAYS = 7  # After a promotion, customers live off what they bought, so these days are no yardstick.
_BETWEEN_TRIALS = 21  # Days without a trial price, after which the next one begins another trial.
_FOLLOWED = 0.25  # Of the gap between a trial's prices. A price this near to the planned one counts as it.
_MOST_SPELLS = {Kind.PROMOTION: 52, Kind.EVENT: 6, Kind.FLYER: 0, Kind.TRIAL: 0}
"""An item's spells of one cause get a row each up to this many, and beyond it one row together."""


class Cells(NamedTuple):
    """Pairs of a change and one of its item's periods."""

    change: Index
    period: Index
    spells: Floats
    """By change: how many separate runs of periods it has."""

    def total(self, values: Floats | Mask | None = None) -> Floats:
        """By change. Without `values`, the number of its periods."""
        return np.bincount(self.change, values, self.spells.size).astype(np.float64)


class Contrasts(NamedTuple):
    """The arrays have an entry for each change."""

    item: Index
    kind: Index
    cause: Index
    first: Index
    last: Index
    ignored: Floats
    """The share of a trial's periods in which the price charged was not the one planned."""
    treated: Cells
    reference: Cells


def contrasts_of(timeline: Timeline) -> Contrasts:
    parts = [_steps(timeline), _spells(timeline), _trials(timeline)]
    offsets = np.cumsum([0, *(part.item.size for part in parts)])

    def cells(sides: list[Cells]) -> Cells:
        moved = (side._replace(change=side.change + offset) for side, offset in zip(sides, offsets, strict=False))
        return Cells(*map(np.concatenate, zip(*moved, strict=True)))

    *figures, treated, reference = map(list, zip(*parts, strict=True))
    return Contrasts._make([*map(np.concatenate, figures), cells(treated), cells(reference)])


def _steps(timeline: Timeline) -> Contrasts:
    item, first = np.nonzero(np.diff(timeline.regime, axis=1, prepend=0))
    reach, regime = timeline.periods(STEP_DAYS, _FEWEST_STEP_PERIODS), timeline.regime[item, first]
    change = np.arange(item.size)
    # The old price may last have been seen before a trial or a long promotion.
    end = rowwise.known_before(timeline.is_ordinary)[item, first - 1] + 1
    treated = _ordinary(timeline, change, item, regime, first, first + reach, item.size)
    reference = _ordinary(timeline, change, item, regime - 1, end - reach, end, item.size)
    last = first.copy()
    last[treated.change] = treated.period
    kind = np.full(item.size, Kind.PRICE_CHANGE)
    return Contrasts(item, kind, np.full(item.size, -1), first, last, np.zeros(item.size), treated, reference)


def _spells(timeline: Timeline) -> Contrasts:
    item, period, cause, starts = _special_cells(timeline, np.isnan(timeline.planned))
    spell = np.cumsum(starts) - 1
    own, why, first, last = item[starts], cause[starts], period[starts], period[np.roll(starts, -1)]
    kinds = np.array([kind for kind, _ in timeline.causes])
    alike = np.unique(own * kinds.size + why, return_inverse=True)[1]
    is_pooled = np.bincount(alike)[alike] > np.array([_MOST_SPELLS[kind] for kind, _ in timeline.causes])[why]
    _, leader, change = np.unique(np.where(is_pooled, -1 - alike, np.arange(own.size)), True, True)

    reach, pantry = timeline.periods(_AROUND_DAYS, 2), timeline.periods(_PANTRY_DAYS, 0)
    after = last + 1 + pantry * (kinds[why] == Kind.PROMOTION) * ~is_pooled
    start, end = first - reach, after + reach
    # Spells that share a row must not count the days between them twice.
    order = np.argsort(change, kind="stable")
    earlier, later = (side[np.diff(change[order]) == 0] for side in (order[:-1], order[1:]))
    end[earlier] = np.minimum(end[earlier], first[later])
    start[later] = np.maximum(start[later], end[earlier])
    regimes = np.append(timeline.regime[own, first], timeline.regime[own, last])
    windows = np.append(start, after), np.append(first, end)
    reference = _ordinary(timeline, np.tile(change, 2), np.tile(own, 2), regimes, *windows, leader.size)
    treated = Cells(change[spell], period, np.bincount(change).astype(np.float64))
    until = most_by(change, last.astype(np.float64))[:-1].astype(np.intp)
    why = why[leader]
    return Contrasts(own[leader], kinds[why], why, first[leader], until, np.zeros(leader.size), treated, reference)


def _trials(timeline: Timeline) -> Contrasts:
    item, period, cause, starts = _special_cells(timeline, ~np.isnan(timeline.planned))
    starts = (np.diff(item, prepend=-1) != 0) | (np.diff(cause, prepend=-1) != 0)
    starts |= np.diff(period, prepend=0) > timeline.periods(_BETWEEN_TRIALS)
    change, count = np.cumsum(starts) - 1, np.count_nonzero(starts)
    planned, charged = timeline.planned[item, period], timeline.price[item, period]
    low, high = least_by(change, planned)[change], most_by(change, planned)[change]
    gap = np.maximum(high - low, np.abs(planned - timeline.regular[item, period]))
    # A day without a sale shows no price.
    is_seen = timeline.sold[item, period] > 0
    strays = is_seen & (np.abs(charged - planned) > np.maximum(_FOLLOWED * gap, 0.005 * planned))
    is_high = planned > (low + high) / 2
    begins = starts | (is_high != np.roll(is_high, 1))

    def side(where: Mask) -> Cells:
        spells = np.bincount(change, where & begins, count).astype(np.float64)
        return Cells(change[where & ~strays], period[where & ~strays], spells)

    ignored = rowwise.ratio(np.bincount(change, strays, count), np.bincount(change, is_seen, count))
    first, last, kind = period[starts], period[np.roll(starts, -1)], np.full(count, Kind.TRIAL)
    return Contrasts(item[starts], kind, cause[starts], first, last, ignored, side(is_high), side(~is_high))


def _special_cells(timeline: Timeline, where: Mask) -> tuple[Index, Index, Index, Mask]:
    """The item, period and cause of each, and whether it begins a spell. A closed day does not end one."""
    item, period = np.nonzero(~np.isnan(timeline.sold))
    cause = timeline.cause[item, period]
    starts = (np.diff(item, prepend=-1) != 0) | (np.diff(cause, prepend=-1) != 0)
    kept = (cause >= 0) & where[item, period]
    return item[kept], period[kept], cause[kept], starts[kept]


def _ordinary(
    timeline: Timeline, change: Index, item: Index, regime: Index, first: Index, end: Index, count: int
) -> Cells:
    """The ordinary periods of some windows, as far as the regular price was that of each window's `regime`."""
    first = np.clip(first, 0, timeline.panel.past)
    window, period = runs(first, np.clip(end, first, timeline.panel.past))
    kept = timeline.is_ordinary[item[window], period] & (timeline.regime[item[window], period] == regime[window])
    is_used = np.bincount(window[kept], minlength=first.size) > 0
    return Cells(change[window[kept]], period[kept], np.bincount(change, is_used, count).astype(np.float64))
