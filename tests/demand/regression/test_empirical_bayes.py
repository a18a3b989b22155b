"""The pass up and down the tree of groups, against the same normal model as one covariance matrix."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from xlinv.demand.regression.empirical_bayes import _SPREADS, shrink_nested


def test_nested_pooling_is_the_posterior_of_the_joint_normal_model():
    draw = np.random.default_rng(0)
    category = np.array([0, 0, 0, 1, 1, 2, 2, 2])
    estimates, errors = draw.normal(2 + category, 0.7), draw.uniform(0.2, 1.5, 8)
    estimates[4], errors[4] = np.nan, np.inf
    seen, chances, moments = np.isfinite(errors), [], []
    for within, between in product(_SPREADS, repeat=2):
        prior = 1.5**2 + between**2 * (category[:, None] == category) + within**2 * np.eye(8)
        joint = prior[seen][:, seen] + np.diag(errors[seen] ** 2)
        gain = prior[:, seen] @ np.linalg.inv(joint)
        mean = 2 + gain @ (estimates[seen] - 2)
        moments.append([mean, np.diag(prior - gain @ prior[seen]) + mean**2])
        belief = stats.norm.pdf(np.log([within, between]), np.log(0.5)).prod()
        chances.append(belief * stats.multivariate_normal.pdf(estimates[seen] - 2, cov=joint))
    first, second = np.average(moments, axis=0, weights=chances)
    values, spreads = shrink_nested(estimates, errors, [np.arange(8), category])
    assert values == pytest.approx(first)
    assert spreads == pytest.approx(np.sqrt(second - first**2))
