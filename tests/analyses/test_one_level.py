"""The fit and the forecast share one outlier screen and one level, so they tell a planner the same."""

import numpy as np
import pytest

import xlinv

DATES = np.arange("2026-03-02", "2026-05-25", dtype="datetime64[D]")


def shop(units):
    return {"Date": DATES, "Item": ["Bun"] * DATES.size, "Units": units, "Price": [2.0] * DATES.size}


def a_day(history):
    """By the fit and by the forecast."""
    return xlinv.fit(history).current_demand[0] / 365, xlinv.forecast(history, 7).forecast.mean()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("bulk", [30, 90])
def test_one_bulk_day_moves_neither(seed, bulk):
    units = np.random.default_rng(seed).poisson(12, DATES.size) if seed else np.full(DATES.size, 12)
    usual = a_day(shop(units.copy()))
    units[-3] = bulk
    fitted, forecast = a_day(shop(units))
    assert (fitted, forecast) == pytest.approx(usual, rel=0.1)
    assert fitted == pytest.approx(forecast, rel=0.1)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("rate", [12, 100])
def test_both_follow_a_rise_by_half_within_two_weeks(seed, rate):
    mean = np.repeat([rate, 1.5 * rate], [DATES.size - 14, 14])
    fitted, forecast = a_day(shop(np.random.default_rng(seed).poisson(mean) if seed else mean))
    assert fitted == pytest.approx(forecast, rel=0.1)
    assert fitted == pytest.approx(1.5 * rate, rel=0.2)


def test_in_a_whole_shop_nearly_every_item_agrees_after_the_rise():
    units = np.random.default_rng(0).poisson(np.repeat([12, 18], [DATES.size - 14, 14]), (40, DATES.size))
    history = {"Date": np.tile(DATES, 40), "Item": np.repeat(np.arange(40), DATES.size), "Units": units.ravel()}
    forecast = xlinv.forecast(history, 7).forecast.reshape(40, 7).mean(axis=1)
    assert xlinv.fit(history).current_demand / 365 == pytest.approx(forecast, rel=0.1)


def test_every_analysis_names_the_same_day():
    history = shop(np.where(np.datetime64("2026-05-22") == DATES, 90, 12))
    items = {"Item": ["Bun"], "Unit cost": [1], "Shelf life (days)": [1]}
    for result in xlinv.fit(history), xlinv.forecast(history), xlinv.order(items, history), xlinv.sales(history):
        assert "Check the sales of 2026-05-22: 90 sold" in result.warnings[0]
    sales = xlinv.sales(history, outputs="units, note, severity")
    assert np.flatnonzero(np.isnan(sales.units)).tolist() == [81]
    assert (sales.note[81][:17], sales.severity[81]) == ("Left out: 90 sold", "warning")
