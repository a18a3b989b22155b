import numpy as np

from xlinv.model.grouping import best_by, group_total, label_by, least_by, most_by, numbered, ranks, sum_by

GROUP = np.array([1, -1, 0, 1, 1])
VALUES = np.array([2.0, 7.0, 3.0, 5.0, 5.0])


def test_a_row_in_no_group_adds_to_no_sum():
    assert sum_by(GROUP, VALUES).tolist() == [3, 12, 0]
    assert sum_by(GROUP, VALUES, count=3).tolist() == [3, 12, 0, 0]
    assert group_total(GROUP, VALUES).tolist() == [12, 0, 3, 12, 12]
    assert group_total(GROUP[:0], VALUES[:0]).size == 0


def test_extremes_ignore_what_is_not_given():
    values = np.array([2.0, 7.0, np.nan, 5.0, np.nan])
    assert least_by(GROUP, values).tolist() == [np.inf, 2, 7]
    assert most_by(GROUP, values).tolist() == [-np.inf, 5, 7]


def test_ties_go_to_the_first_row():
    assert ranks(GROUP, VALUES).tolist() == [2, 0, 0, 0, 1]
    assert best_by(GROUP, VALUES).tolist() == [1, 2, 3]


def test_groups_are_numbered_without_gaps_and_keep_their_labels():
    assert numbered(np.array([9, -1, 4, 9])).tolist() == [1, -1, 0, 1]
    assert label_by(np.array([1, 0, 1]), np.array([9, 4, 9])).tolist() == [4, 9]
