import numpy as np
import pytest
from scipy import stats

from xlinv.demand.distributions import quantile, upper_tail

MEANS = np.geomspace(0.01, 1e6, 120)


@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
@pytest.mark.parametrize("dispersion", [1, 1.5, 8, 300])
def test_quantiles_of_counts_are_scipys(share, dispersion):
    demand = stats.poisson(MEANS) if dispersion == 1 else stats.nbinom(MEANS / (dispersion - 1), 1 / dispersion)
    found = quantile(share, MEANS, np.array(dispersion), np.array(False))
    assert found[MEANS <= 30].tolist() == demand.ppf(share)[MEANS <= 30].tolist()
    assert found == pytest.approx(demand.ppf(share), abs=1)


@pytest.mark.parametrize("share", [0.1, 0.9])
def test_quantiles_of_weights_are_scipys(share):
    found = quantile(share, MEANS, np.array(0.3), np.array(True))
    assert found == pytest.approx(stats.gamma(MEANS / 0.3, scale=0.3).ppf(share), rel=0.01, abs=1e-4)


def test_no_demand_and_unknown_demand_stay_so():
    found = quantile(0.9, np.array([0, np.nan]), np.array(2.0), np.array([[False], [True]]))
    np.testing.assert_array_equal(found, [[0, np.nan]] * 2)


@pytest.mark.parametrize("z", [-2, -1, 0, 1, 2, 3])
def test_the_tail_of_large_demand_is_the_normals(z):
    mean = np.array([1e6])
    tail = upper_tail(mean + 1000 * z, mean, np.ones(1), np.ones(1))
    beyond = stats.truncnorm(z, np.inf)
    assert tail.excess / 1000 == pytest.approx(beyond.mean(), rel=0.01)
    assert tail.evidence == pytest.approx(1 - beyond.var(), rel=0.07)
    assert tail.surprise == pytest.approx(-2 * stats.norm.logsf(z), rel=0.05, abs=0.01)
