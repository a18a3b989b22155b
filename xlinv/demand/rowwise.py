"""Statistics along the periods of all items at once. Arrays have a row for each item, and NaN for the unknown."""

import numpy as np

from xlinv.model.arrays import Column, Floats, Index, Mask


def ratio(above: Column, below: Column, otherwise: float = 0.0) -> Floats:
    """A quotient, or `otherwise` where the divisor is not above zero."""
    quotient = np.full(np.broadcast(above, below).shape, otherwise)
    np.divide(above, below, out=quotient, where=below > 0)
    return quotient


def count(where: Mask) -> Index:
    """Several times as fast as a plain sum, which widens every cell to eight bytes."""
    narrow = np.uint16 if where.shape[1] < 2**16 else np.intp
    counts: Index = where.view(np.uint8).sum(axis=1, dtype=narrow).astype(np.intp)
    return counts


def mean(values: Column, where: Mask) -> Floats:
    total = count(values & where) if values.dtype == np.bool_ else np.where(where, values, 0.0).sum(axis=1)
    return ratio(total, count(where))


def centred(values: Floats, where: Mask) -> Floats:
    """Less their mean, and 0 elsewhere."""
    return np.where(where, values - mean(values, where)[:, None], 0.0)


def dot(left: Floats, right: Floats) -> Floats:
    products: Floats = np.einsum("it,it->i", left, right)
    return products


def persistence(values: Floats, where: Mask) -> Floats:
    """The correlation of each period with the one before; 1 where nothing varies."""
    pairs = where[:, 1:] & where[:, :-1]
    later, earlier = centred(values[:, 1:], pairs), centred(values[:, :-1], pairs)
    return ratio(dot(later, earlier), np.sqrt(dot(later, later) * dot(earlier, earlier)), 1.0)


def quantiles(values: Floats, *shares: float) -> list[Floats]:
    """Each is one of the values, so a price stays one that was charged."""
    ordered, last = np.sort(values, axis=1), np.maximum(count(~np.isnan(values)) - 1, 0)
    return [at(ordered, np.floor(share * last + 0.5).astype(np.intp)) for share in shares]


def at(values: Column, periods: Index) -> Column:
    picked: Column = values[np.arange(periods.size), periods]
    return picked


def ever(where: Mask) -> Mask:
    return np.asarray(where.any(axis=1))


def last_true(where: Mask) -> Index:
    """-1 where there is none."""
    return np.where(where.any(axis=1), where.shape[1] - 1 - where[:, ::-1].argmax(axis=1), -1)


def latest(values: Floats) -> Floats:
    return at(values, last_true(~np.isnan(values)))


def last_few(values: Floats, few: int) -> Floats:
    """The latest known values, with NaN for the earlier ones."""
    return np.where(np.cumsum(~np.isnan(values[:, ::-1]), axis=1)[:, ::-1] <= few, values, np.nan)


def known_before(known: Mask) -> Index:
    """For each period, the latest known one up to it, or -1."""
    return np.maximum.accumulate(np.where(known, np.arange(known.shape[1]), -1), axis=1)


def carried_forward(values: Floats) -> Floats:
    return np.take_along_axis(values, np.maximum(known_before(~np.isnan(values)), 0), axis=1)


def from_nearest(values: Column, known: Mask) -> Column:
    """With each unknown value taken from the nearest period that has one."""
    rows, size = np.flatnonzero(known.any(axis=1) & ~known.all(axis=1)), known.shape[1]
    before, after = known_before(known[rows]), size - 1 - known_before(known[rows, ::-1])[:, ::-1]
    is_after = (before < 0) | ((after < size) & (after + before < 2 * np.arange(size)))
    filled = values.copy()
    filled[rows] = np.take_along_axis(values[rows], np.where(is_after, after, before), axis=1)
    return filled


def moving_sum(values: Floats, reach: int) -> Floats:
    """Along the last axis, over `reach` places either way."""
    totals = np.cumsum(np.pad(values, [(0, 0)] * (values.ndim - 1) + [(reach + 1, reach)]), axis=-1)
    return totals[..., 2 * reach + 1 :] - totals[..., : -2 * reach - 1]


def sum_by(group: Index, values: Column) -> Floats:
    """The sum of the rows in each group. Groups are numbered from 0, without gaps."""
    if not group.any():
        return np.asarray(values.sum(axis=0, keepdims=True, dtype=np.float64))
    order = np.argsort(group, kind="stable")
    starts = np.searchsorted(group[order], np.arange(group.max() + 1))
    return np.asarray(np.add.reduceat(values[order], starts, axis=0, dtype=np.float64))


def all_by(group: Index, where: Mask) -> Mask:
    """For each row, whether `where` holds for all the rows of its group."""
    return np.asarray(sum_by(group, ~where) == 0)[group]


def are_whole(values: Floats) -> Mask:
    return ~ever(_has_fraction(values))


def are_weighed(sold: Floats) -> Mask:
    """Half a loaf now and then does not make bread so."""
    return mean(_has_fraction(sold), sold > 0) > 1 / 3


def _has_fraction(values: Floats) -> Mask:
    return np.abs(values - np.rint(values)) > 1e-6
