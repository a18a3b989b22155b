import numpy as np
import pytest

from tests.demand.shops import WEEK, history_of
from xlinv.demand.elasticity.fit import fit
from xlinv.demand.history import History

ONE = np.full(3, "Juice", dtype=object)


def market(eta, days=1, seed=0):
    """Three brands of one size, whose demand at prices of 1 is 100 a period. The third ends on a cut."""
    draw = np.random.default_rng(seed)
    logs = np.repeat(draw.normal(0, 0.15, (3, 104)), days, axis=1)
    logs[:, -4 * days :] = [[0], [0], [-0.2]]
    mean = 100 * np.exp(-2 * logs + eta * (logs.sum(axis=0) - logs) / 2)
    return draw.poisson(mean * (np.resize(WEEK / WEEK.mean(), 728) if days > 1 else 1)), np.exp(logs), mean[:, -1]


@pytest.mark.parametrize("days", [1, 7], ids=["weekly", "daily"])
def test_the_cross_elasticity_is_recovered_and_demand_is_at_the_rivals_prices_of_today(days):
    units, price, today = market(1.2, days)
    table = fit(history_of(units, price, spacing=7 // days, category=ONE))
    assert (abs(table["cross_elasticity"] - 1.2) < 3 * table["cross_elasticity_se"]).all()
    assert table["price_elasticity"] == pytest.approx(2, rel=0.1)
    assert table["current_demand"] == pytest.approx(today * 365 * days / 7, rel=0.04)


def test_it_is_the_slope_on_the_others_prices_weighted_by_revenue():
    units, price, _ = market(1.2)
    units = units * [[1], [5], [1]]
    weights = (units * price).sum(axis=1)[1:]
    design = np.column_stack([np.log(price[0]), weights @ np.log(price[1:]) / weights.sum(), np.ones(104)])
    slopes = np.linalg.lstsq(design, np.log(units[0]))[0]
    table = fit(history_of(units, price, spacing=7, category=ONE))
    assert (table["price_elasticity"][0], table["cross_elasticity"][0]) == pytest.approx((-slopes[0], slopes[1]))


def test_one_is_seldom_found_where_there_is_none():
    tables = [fit(history_of(*market(0, seed=seed)[:2], spacing=7, category=ONE)) for seed in range(40)]
    assert np.mean([table["cross_elasticity"] > 0 for table in tables]) < 0.06


def test_one_that_is_negative_is_left_empty():
    table = fit(history_of(*market(-1)[:2], spacing=7, category=ONE))
    assert np.isnan([table["cross_elasticity"], table["cross_elasticity_se"]]).all()
    assert all("no clear rise with the rivals' prices" in message for message in table["message"])


def test_an_item_alone_in_its_category_or_in_none_is_fitted_as_without_rivals():
    units, price, _ = market(1.2)
    table = fit(history_of(units, price, spacing=7, category=np.array(["Juice", "Milk", ""], dtype=object)))
    assert table["price_elasticity"] == pytest.approx(fit(history_of(units, price, spacing=7))["price_elasticity"])
    assert ["No other item" in message for message in table["message"]] == [True, True, False]


def test_rivals_need_dates():
    units, price, _ = market(1.2)
    table = fit(History(3, np.repeat(np.arange(3), 104), price.ravel(), 1.0 * units.ravel(), category=ONE))
    assert np.isnan(table["cross_elasticity"]).all()
    assert "only by date" in table["message"][0]


def test_a_rival_price_that_only_drifts_with_demand_is_doubted():
    draw, weeks = np.random.default_rng(0), np.arange(104)
    drift = np.exp(0.3 * np.sin(weeks / 15))
    price = np.exp(draw.normal(0, 0.1, (2, weeks.size))) * [np.ones(weeks.size), drift]
    units = 5000 * price**-2 * drift * np.exp(draw.normal(0, 0.03, price.shape))
    table = fit(history_of(units, price, spacing=7, category=np.array(["Juice"] * 2, dtype=object)))
    assert "Against demand's level of the time, the cross elasticity is" in table["message"][0]
