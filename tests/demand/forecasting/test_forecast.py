"""Forecasts of simulated shops, against their true demand."""

import numpy as np
import pytest

from tests.demand.forecast_shops import MONDAY, WEEK, drawn, history_with, score, series_with, weekly
from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.demand.forecasting.forecast import forecast
from xlinv.model.dates import as_dates

DAYS = 14


def scored(mean, dispersion=2):
    demand = drawn(mean, dispersion)
    return score(forecast(series_with(demand[:, :-DAYS]), DAYS), mean, demand)


def test_a_steady_shop_gives_back_its_level_weekdays_and_scatter():
    mean = weekly(np.full(378, 20))
    demand = drawn(mean, 3)
    found = forecast(series_with(demand[:, :-DAYS]), DAYS)
    assert found.first_day == MONDAY + 364
    assert found.level.mean() == pytest.approx(20, rel=0.02)
    assert found.weekday_pattern.mean(axis=0) == pytest.approx(WEEK, rel=0.04)  # Three standard errors.
    assert found.dispersion.mean() == pytest.approx(3, rel=0.1)
    assert not found.by_weight.any()
    assert not found.notes
    _, error, coverage = score(found, mean, demand)
    assert error < 0.06  # The mean of the last four such weekdays has 0.2.
    assert 0.77 < coverage < 0.87


@pytest.mark.parametrize(
    ("level", "most_bias", "most_error"),
    [
        pytest.param(20 + np.arange(378) / 10, 0.02, 0.05, id="growth"),
        pytest.param(np.repeat([20, 40], [190, 10 + DAYS]), 0.08, 0.15, id="doubled ten days ago"),
        pytest.param(np.repeat([40, 20], [170, 21 + DAYS]), 0.08, 0.15, id="halved three weeks ago"),
        pytest.param(np.repeat([200, 1000], [100, 7 + DAYS]), 0.1, 0.15, id="a far higher level for a week"),
        pytest.param(np.full(7 + DAYS, 20), 0.05, 0.17, id="one week of history"),
    ],
)
def test_the_level_is_followed(level, most_bias, most_error):
    bias, error, coverage = scored(weekly(level))
    assert abs(bias) < most_bias
    assert error < most_error
    assert coverage > 0.75


def test_the_range_widens_with_the_horizon_as_a_wandering_level_does():
    steps = np.random.default_rng(2).normal(0, 0.03, (150, 228))
    mean = weekly(300 * np.exp(np.cumsum(steps, axis=1)), 150)
    demand = drawn(mean)
    found = forecast(series_with(demand[:, :200]), 28)
    low, high = found.interval()
    width, is_inside = (high - low) / found.mean, (low <= demand[:, 200:]) & (demand[:, 200:] <= high)
    assert width[:, 21:].mean() > 1.4 * width[:, :7].mean()
    assert 0.74 < is_inside[:, :7].mean() < 0.88
    assert 0.72 < is_inside[:, 21:].mean() < 0.9
    errors = found.mean[:, :3].sum(axis=1) / mean[:, 200:203].sum(axis=1) - 1
    assert errors.std() == pytest.approx(np.sqrt((found.level_error**2).mean()), rel=0.3)


@pytest.mark.parametrize(("rate", "dispersion"), [(0.2, 1), (0.5, 4)])
def test_slow_items_are_not_biased_and_have_the_shops_weekdays(rate, dispersion):
    bias, error, coverage = scored(weekly(np.full(378, rate), 100), dispersion)
    assert abs(bias) < 0.08
    assert error < 0.27
    assert coverage > 0.8


@pytest.mark.parametrize("day", [-1, -2, -9])
def test_one_bulk_order_hardly_moves_the_forecast(day):
    mean = weekly(np.full(150, 20))
    demand = drawn(mean)
    demand[:, day - DAYS] = 2000
    bias, error, coverage = score(forecast(build_panel(history_with(demand[:, :-DAYS])), DAYS), mean, demand)
    assert abs(bias) < 0.07
    assert error < 0.12
    assert 0.75 < coverage < 0.93


def test_a_new_item_borrows_the_shops_weekdays():
    demand = drawn(weekly(np.full(112, 30), 10))
    demand[0, :-3] = np.nan
    found = forecast(series_with(demand), 7)
    assert found.weekday_pattern[0] == pytest.approx(WEEK, rel=0.12)
    assert found.level[0] == pytest.approx(demand[0, -3:].sum() / WEEK[-3:].sum(), rel=0.08)
    assert found.level_error[0] > 1.5 * found.level_error[1:].mean()
    assert "only 3 days of history" in found.notes.render(10)[0]


def test_an_item_keeps_weekdays_that_are_unlike_the_shops():
    mean = weekly(np.full(182, 40))
    mean[0] = 40 * np.tile(WEEK[::-1], 26)
    assert forecast(series_with(drawn(mean)), 7).weekday_pattern[0] == pytest.approx(WEEK[::-1], rel=0.15)


def test_an_item_that_is_sold_only_at_weekends_has_no_demand_on_other_days():
    mean = weekly(np.full(42, 30), 8)
    mean[0, np.arange(42) % 7 < 5] = 0
    found = forecast(build_panel(history_with(drawn(mean, 1))), 7)
    assert found.mean[0] == pytest.approx(mean[0, :7], rel=0.15)


def test_two_years_give_the_season_and_its_feast():
    day = np.arange(1028 + DAYS)
    dates = as_dates(MONDAY + day)
    is_feast = np.isin(dates, np.array([f"{year}-12-31" for year in (2021, 2022, 2023)], dtype="datetime64[D]"))
    assert is_feast[-DAYS:].any()
    level = 20 * (1 + 0.5 * np.sin((day - 1028) * 2 * np.pi / 365.25)) * (1 + 2 * is_feast)
    bias, error, _ = scored(weekly(level, 20))
    assert abs(bias) < 0.04
    assert error < 0.09


@pytest.mark.parametrize("items", [1, 20])
@pytest.mark.parametrize("growth", [0, 0.05])
def test_neither_noise_nor_growth_passes_for_a_season(items, growth):
    mean = weekly(20 + growth * np.arange(735 + 28), items)
    demand = drawn(mean)
    assert score(forecast(series_with(demand[:, :735]), 28), mean, demand).error < 0.07


@pytest.mark.parametrize(("rate", "dispersion"), [(0.05, 1), (0.3, 1), (1, 6)])
def test_chance_sales_of_slow_items_make_no_feasts(rate, dispersion):
    found = forecast(series_with(drawn(np.full((30, 731), rate), dispersion)), 182)
    assert (found.mean.max(axis=1) / np.median(found.mean, axis=1)).mean() < 1.4


def test_a_feast_of_one_item_is_its_own_however_large():
    is_feast = np.arange(800) % 365 == 20
    mean = np.full((6, 800), 20.0)
    mean[0, is_feast] = 1000
    found = forecast(series_with(drawn(mean)[:, :745]), 7)
    assert found.mean == pytest.approx(mean[:, 745:752], rel=0.25)


@pytest.mark.parametrize("stock", [1.2, 0.9, 0.75])
def test_days_that_sold_out_count_for_more_than_their_sales(stock):
    mean = weekly(np.full(214, 20))
    demand, shelf = drawn(mean), np.ceil(stock * mean)
    sales = series_with(np.minimum(demand, shelf)[:, :-DAYS], sold_out=(demand >= shelf)[:, :-DAYS])
    found = forecast(sales, DAYS)
    bias, error, coverage = score(found, mean, demand)
    assert abs(bias) < 0.025  # The sales are 5% to 27% too low.
    assert error < 0.08
    assert 0.75 < coverage < 0.9
    assert found.dispersion.mean() == pytest.approx(2, rel=0.2)


def test_an_item_that_always_sells_out_is_forecast_above_its_sales_but_within_reason():
    found = forecast(series_with(np.full(120, 10), sold_out=np.ones((1, 120), dtype=bool)), DAYS)
    assert ((found.mean > 11) & (found.mean < 16)).all()
    assert "nearly always sells out" in found.notes.render(1)[0]


def test_goods_sold_by_weight_may_scatter_less_than_counts():
    mean = weekly(np.full(150, 2.5))
    demand = np.random.default_rng(3).gamma(mean / 0.1, 0.1)
    found = forecast(series_with(demand[:, :-DAYS]), DAYS)
    assert found.by_weight.all()
    assert found.dispersion.mean() == pytest.approx(0.1, rel=0.12)
    assert 0.75 < score(found, mean, demand).coverage < 0.86


def test_the_unit_of_weight_does_not_matter():
    kilos = np.random.default_rng(4).gamma(8, 0.3, (5, 60))
    found, in_tons = (forecast(series_with(kilos * factor), 7) for factor in (1, 1e-3))
    assert in_tons.mean * 1e3 == pytest.approx(found.mean, rel=1e-3)


def promoted_shop(planned):
    """Every fourth week has a price cut of a quarter, at an elasticity of 2.5. The 25th is the first to come."""
    price = np.where(np.arange(182) // 7 % 4 == 1, 1.5, 2.0)
    mean = weekly(20 * (price / 2) ** -2.5, 20)
    demand = drawn(mean)
    known = np.where(np.arange(182) < 168, demand, np.nan)
    end = 182 if planned else 168
    return history_with(known[:, :end], price=price[:end]), mean, demand


def test_a_planned_price_cut_lifts_the_forecast():
    history, mean, demand = promoted_shop(planned=True)
    bias, error, coverage = score(forecast(build_panel(history), DAYS), mean, demand)
    assert abs(bias) < 0.03
    assert error < 0.08
    assert 0.75 < coverage < 0.92


def test_without_a_plan_the_forecast_is_at_todays_price_and_the_range_allows_for_a_cut():
    planned, unplanned = (forecast(build_panel(promoted_shop(plan)[0]), DAYS) for plan in (True, False))
    assert unplanned.mean.mean() == pytest.approx(20, rel=0.03)
    assert unplanned.interval()[1][:, 5].mean() > 1.2 * planned.interval()[1][:, 5].mean()
    assert unplanned.interval()[0][:, :7] == pytest.approx(planned.interval()[0][:, :7], abs=1)


def test_a_price_cut_that_the_history_ends_in_is_taken_to_end():
    price = np.where(np.arange(180) // 7 % 4 == 1, 1.5, 2.0)
    found = forecast(build_panel(history_with(drawn(weekly(50 * (price / 2) ** -2.5, 5)), price=price)), 28)
    assert found.mean[:, 0].mean() / WEEK[5] > 75
    assert found.mean[:, 21:].mean() == pytest.approx(50, rel=0.08)
    assert "The latest price, 1.5, is lower than usual" in found.notes.render(5)[0]


def test_a_planned_promotion_has_the_effect_of_the_past_ones():
    is_on = np.arange(147) % 11 == 0
    mean = weekly(30 * (1 + is_on), 10)
    demand = drawn(mean)
    history = history_with(np.where(np.arange(147) < 140, demand, np.nan), controls={"Promo": is_on})
    assert is_on[140:].any()
    assert score(forecast(build_panel(history), 7), mean, demand).error < 0.08


def test_closed_weekdays_and_planned_closing_days_have_no_demand():
    day = np.arange(77)
    units = np.where(day < 70, drawn(weekly(np.full(77, 30), 5)) * (day % 7 != 6), np.nan)
    found = forecast(build_panel(history_with(units, closed=day == 72)), DAYS)
    assert np.flatnonzero((found.mean == 0).all(axis=0)).tolist() == [2, 6, 13]
    assert (found.interval()[1][:, [2, 6, 13]] == 0).all()
    assert (found.weekday_pattern[:, 6] == 0).all()
    assert found.weekday_pattern.mean(axis=1) == pytest.approx(1)
    assert (found.level[:, None] * found.weekday_pattern).mean(axis=0)[:6] == pytest.approx(30 * WEEK[:6], rel=0.1)


def test_weekly_history_gives_daily_means_with_the_season():
    mean = 700 * (1 + 0.5 * np.sin((np.arange(118) - 110) * 2 * np.pi / 52.18)) * np.ones((20, 1))
    found = forecast(series_with(drawn(mean, 8)[:, :110], 7), 56)
    assert found.first_day == MONDAY + 770
    assert found.mean.reshape(20, 8, 7).sum(axis=2).mean(axis=0) == pytest.approx(mean[0, 110:], rel=0.05)
    assert (found.weekday_pattern == 1).all()


def test_an_item_without_evidence_has_no_forecast_and_spoils_no_other():
    demand = drawn(weekly(np.full(60, 10), 3))
    alone = forecast(series_with(demand), 7)
    found = forecast(series_with([*demand, np.full(60, np.nan), np.zeros(60)]), 7)
    assert np.isnan(found.mean[3]).all()
    assert (found.mean[4] == 0).all()
    assert found.mean[:3] == pytest.approx(alone.mean, rel=0.02)


@pytest.mark.parametrize("seed", range(30))
def test_any_sales_give_a_finite_forecast_within_their_reach(seed):
    random = np.random.default_rng(seed)
    shape = 6, random.choice([1, 2, 5, 9, 40, 120, 750])
    units = random.lognormal(0, random.choice([0, 0.1, 1, 3], (6, 1)), shape) * 10.0 ** random.integers(-3, 10, (6, 1))
    units = np.where(random.random((6, 1)) < 0.5, units.round(), units) * (random.random(shape) < random.random((6, 1)))
    units[random.random(shape) < random.random((6, 1)) ** 2] = np.nan
    sold_out = random.random(shape) < random.random((6, 1)) * (seed % 2)
    found = forecast(series_with(units, [1, 1, 7, 365 / 12][seed % 4], sold_out), 60)
    known = ~np.isnan(found.level)
    low, high = (bound[known] for bound in found.interval())
    assert (known | ~(units > 0).any(axis=1)).all()
    assert ((low >= 0) & (low <= high) & np.isfinite(high)).all()
    assert (found.mean[known] <= 10 * np.nan_to_num(units).max(axis=1, keepdims=True)[known]).all()
    assert (found.dispersion[known] >= np.where(found.by_weight, 0, 0.999)[known]).all()
    assert (found.level_error[known] < 10).all()
