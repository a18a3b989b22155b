"""Sums, extremes and ranks over groups of rows, such as the items of one supplier.

Groups are numbered from 0, and -1 marks a row that is in none. `sum_by`, `least_by` and `most_by` give an entry for
each group and one more at the end, which the rows of group -1 read when the result is indexed by `group`.
"""

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask


def numbered(group: Index) -> Index:
    """The same groups, numbered from 0 without gaps; -1 stays."""
    if group.max(initial=-1) < 0:
        return group
    distinct, number = np.unique(group, return_inverse=True)
    return number - int(distinct[0] < 0)


def sum_by(group: Index, values: Floats | Mask, count: int = 0) -> Floats:
    """The sum over each of at least `count` groups, and then 0."""
    size = max(count, group.max(initial=-1) + 1) + 1
    return np.bincount(group % size, np.where(group < 0, 0.0, values), size).astype(np.float64)


def group_total(group: Index, values: Floats | Mask) -> Floats:
    """For each row, the sum over its group; 0 for a row that is in none."""
    return sum_by(group, values)[group]


def least_by(group: Index, values: Floats) -> Floats:
    """The least in each group, ignoring NaN, and then the least of the rows that are in none. Of nothing it is ∞."""
    least = np.full(group.max(initial=-1) + 2, np.inf)
    np.fmin.at(least, group, values)
    return least


def most_by(group: Index, values: Floats) -> Floats:
    """Likewise the greatest, which of nothing is -∞."""
    return -least_by(group, -values)


def label_by(group: Index, label: Index) -> Index:
    """For each group, the label that all its rows share. Every row must be in a group."""
    labels = np.empty(group.max() + 1, dtype=np.intp)
    labels[group] = label
    return labels


def ranks(group: Index, merit: Floats) -> Index:
    """Each row's place in its group, from 0 for the highest merit."""
    order = np.lexsort((-merit, group))
    rank = np.empty_like(order)
    rank[order] = np.arange(order.size) - np.searchsorted(group[order], group[order])
    return rank


def best_by(group: Index, merit: Floats) -> Index:
    """The first row with the highest merit in each group, in the order of the groups."""
    rows: Index = (merit == most_by(group, merit)[group]).nonzero()[0]
    first: Index = np.unique(group[rows], return_index=True)[1]
    return rows[first]


def runs(first: Index, end: Index) -> tuple[Index, Index]:
    """Every number from each `first` up to its `end`, after the place of the run that it is in."""
    run = np.repeat(np.arange(first.size), end - first)
    return run, np.arange(run.size) - (np.cumsum(end - first) - end)[run]


def members_of(group: Index, wanted: Index) -> tuple[Index, Index]:
    """The rows of each `wanted` group in turn, and for each the place of its group in `wanted`."""
    order = np.argsort(group, kind="stable")
    first, end = np.searchsorted(group[order], wanted), np.searchsorted(group[order], wanted, side="right")
    place, at = runs(first, np.where(wanted < 0, first, end))
    return order[at], place
