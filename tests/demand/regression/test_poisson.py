"""The regression of counts against statsmodels and SciPy, and on simulated shops whose truth is known."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

from tests.demand.shops import SHOPS, history_of, outcome, simulated
from xlinv.demand.distributions import censored_moments
from xlinv.demand.elasticity.fit import fit


def design(shop):
    """Of the first item's open days: log price, a line that bends every four weeks, and the weekdays."""
    day = np.flatnonzero(np.arange(shop.units.shape[1]) % 7 != 6)
    knots = np.linspace(0, shop.units.shape[1] - 1, shop.units.shape[1] // 28 + 1)
    level = [np.interp(day, knots, hat) for hat in np.eye(knots.size)]
    return day, np.column_stack([np.log(shop.price[0, day]), *level, *(day % 7 == n for n in range(1, 6))])


@pytest.mark.parametrize("rate", [3, 50])
def test_the_elasticity_and_its_error_are_those_of_statsmodels(rate):
    shop = simulated(rate, items=1, wander=0.2, dispersion=2, seed=rate)
    day, columns = design(shop)
    model = sm.GLM(shop.units[0, day], columns, sm.families.Poisson())
    plain = model.fit(scale="X2")
    robust = [model.fit(cov_type="HAC", cov_kwds={"maxlags": lags, "use_correction": True}) for lags in (0, 6)]
    table = fit(shop.history())
    assert table["price_elasticity"][0] == pytest.approx(-plain.params[0], abs=0.1 * plain.bse[0])
    assert table["price_elasticity_se"][0] == pytest.approx(max(each.bse[0] for each in (plain, *robust)), rel=0.04)


def test_with_sell_outs_it_is_the_censored_maximum_likelihood():
    shop = simulated(12, items=1, weeks=24, dispersion=1, sold_out=1 / 3)
    day, columns = design(shop)
    units, sold_out = shop.units[0, day], shop.sold_out[0, day]

    def loss(slopes):
        mean = np.exp(columns @ slopes)
        return -np.where(sold_out, stats.poisson.logsf(units - 1, mean), stats.poisson.logpmf(units, mean)).sum()

    best = optimize.minimize(loss, sm.GLM(units, columns, sm.families.Poisson()).fit().params)
    assert fit(shop.history())["price_elasticity"][0] == pytest.approx(-best.x[0], abs=0.03)


@pytest.mark.parametrize(
    ("sold", "mean", "dispersion"), [(1, 0.4, 2), (3, 5, 1.5), (9, 6, 1.01), (12, 15, 4), (900, 1000, 40)]
)
@pytest.mark.parametrize("is_counted", [True, False])
def test_demand_beyond_a_sell_out_is_the_distributions_own(sold, mean, dispersion, is_counted):
    if is_counted:
        demand = stats.nbinom(mean / (dispersion - 1), 1 / dispersion)
        values = np.arange(sold, 3000)
        expected = [np.average((values - mean) ** power, weights=demand.pmf(values)) for power in (1, 2)]
    else:
        mean = max(mean, dispersion)
        demand = stats.gamma(mean / dispersion, scale=dispersion)
        expected = [demand.expect(lambda x, n=n: (x - mean) ** n, lb=sold, conditional=True) for n in (1, 2)]
    found = censored_moments(*(np.array([each], float) for each in (sold, mean, dispersion, is_counted)))
    assert np.ravel(found) == pytest.approx(expected, rel=0.04)


@pytest.mark.slow
@pytest.mark.parametrize("name", SHOPS)
def test_simulated_shops_are_recovered(name):
    demand, elasticity, coverage = outcome(name)
    assert demand == pytest.approx(1, abs=0.05)
    assert elasticity == pytest.approx(2, rel=0.03)
    assert coverage >= 0.92


@pytest.mark.slow
@pytest.mark.parametrize(("elasticity", "sold_out"), [(1, 0), (2, 0), (2, 1 / 3), (3.5, 0)])
def test_one_unit_a_day_with_no_price_on_the_empty_days(elasticity, sold_out):
    shop = simulated(1, items=300, elasticity=elasticity, sold_out=sold_out)
    table = fit(shop.history(listed=shop.units > 0))
    assert np.nanmean(table["price_elasticity"]) == pytest.approx(elasticity, rel=0.1)
    assert np.nanmean(table["current_demand"] / shop.yearly) == pytest.approx(1, abs=0.05)


def test_the_unit_of_weight_does_not_matter():
    shop = simulated(3, items=5, growth=0.5, sold_out=0.2)
    kilos, pounds = (fit(history_of(shop.units * unit, shop.price, sold_out=shop.sold_out)) for unit in (0.31, 0.683))
    assert kilos["price_elasticity"] == pytest.approx(pounds["price_elasticity"], rel=0.005)
    assert kilos["current_demand"] / 0.31 == pytest.approx(pounds["current_demand"] / 0.683, rel=0.01)


def test_without_pooling_an_items_figures_do_not_depend_on_its_neighbours():
    shop = simulated(np.geomspace(5, 50, 6), items=6, wander=0.3, sold_out=0.2)
    together = fit(shop.history(pooling="none"))
    alone = fit(history_of(shop.units[3], shop.price[3], sold_out=shop.sold_out[3], pooling="none"))
    for name in ("price_elasticity", "price_elasticity_se", "current_demand"):
        assert together[name][3] == pytest.approx(alone[name][0])
