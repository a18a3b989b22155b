from datetime import date

import numpy as np
import pytest
from scipy import stats

from tests.demand.curves import (
    PRICES,
    STEPS,
    SWINGS,
    UNITS,
    WEEKS_PER_YEAR,
    changed,
    fit_many,
    fit_one,
    noise,
    simulated_weeks,
)
from tests.demand.shops import MONDAY
from xlinv.demand.regression.empirical_bayes import shrink
from xlinv.demand.regression.ols import Regression


def test_an_exact_curve_is_recovered_with_todays_point_at_the_last_row():
    row = fit_one(period="week")
    assert row == {
        "status": "fitted",
        "price_elasticity": pytest.approx(2),
        "price_elasticity_se": pytest.approx(0, abs=1e-12),
        "current_price": 2.2,
        "current_demand": pytest.approx(800 / 2.2**2 * WEEKS_PER_YEAR),
        "min_price": 2,
        "max_price": 3,
        "observations": 24,
        "r_squared": pytest.approx(1),
        "message": "",
        "severity": "",
    }


def test_slope_error_and_r_squared_are_those_of_scipy():
    quantity = UNITS * noise(1)
    expected = stats.linregress(np.log(PRICES), np.log(quantity))
    row = fit_one(quantity=quantity)
    assert row["price_elasticity"] == pytest.approx(-expected.slope)
    assert row["price_elasticity_se"] == pytest.approx(expected.stderr)
    assert row["r_squared"] == pytest.approx(expected.rvalue**2)


def test_controls_give_the_figures_of_the_full_regression():
    warmth = np.log(PRICES * noise(2, sigma=0.2))
    shelf = np.array(["top", "eye", "low"] * 8, dtype=object)
    quantity = UNITS * np.exp(0.4 * warmth + 0.5 * (shelf == "eye")) * noise(3)
    design = np.column_stack([np.log(PRICES), np.ones(24), warmth, shelf == "eye", shelf == "low"])
    slopes, (squares,), *_ = np.linalg.lstsq(design, np.log(quantity))
    row = fit_one(
        quantity=quantity, controls={"warmth": warmth, "shelf": shelf, "twice": 2 * warmth, "one": np.ones(24)}
    )
    assert row["price_elasticity"] == pytest.approx(-slopes[0])
    assert row["price_elasticity_se"] == pytest.approx(np.sqrt(squares / 19 * np.linalg.inv(design.T @ design)[0, 0]))


@pytest.mark.parametrize("spare", [3, 5, 10, 100])
def test_the_test_against_chance_is_students(spare):
    critical = stats.t.ppf(0.975, spare)
    assert Regression(np.array([1.01 * critical]), np.eye(1), 0, spare).is_significant(0)
    assert not Regression(np.array([0.99 * critical]), np.eye(1), 0, spare).is_significant(0)


@pytest.mark.slow
@pytest.mark.parametrize("scatter", [0.1, 0.3])
@pytest.mark.parametrize(
    ("name", "truth"), [("price_elasticity", 2.1), ("advertising_elasticity", 0.15), ("cost_elasticity", 0.08)]
)
def test_estimates_are_unbiased_and_intervals_cover(scatter, name, truth):
    table = simulated_weeks(scatter)
    told = ~np.isnan(table[name])
    estimates, errors = table[name][told], table[f"{name}_se"][told]
    # γ = b/(1 - b) is convex in the unbiased slope b, which lifts its mean by var(γ)/(1 + γ): 0.003 at most here.
    curvature = estimates.var() / (1 + truth) if name == "advertising_elasticity" else 0
    assert told.mean() > 0.98
    assert estimates.mean() == pytest.approx(truth + curvature, abs=3 * stats.sem(estimates))
    assert np.mean(abs(estimates - truth) < 1.96 * errors) == pytest.approx(0.95, abs=0.02)


@pytest.mark.slow
def test_todays_point_is_free_of_the_bias_of_averaging_logarithms():
    table = simulated_weeks(0.3)
    weekly = (9000 * 4**-2.1 * 50**0.15) ** (1 / 1.15)  # The mean of the logarithms is 4.4% lower.
    assert table["current_demand"].mean() == pytest.approx(weekly * WEEKS_PER_YEAR, rel=0.005)
    yearly_spend = table["current_advertising"] * table["current_demand"]
    assert yearly_spend[table["advertising_elasticity"] > 0] == pytest.approx(50 * WEEKS_PER_YEAR)
    assert table["current_unit_cost"].mean() == pytest.approx(3 * weekly**-0.08, rel=0.005)


@pytest.mark.parametrize(
    ("history", "message"),
    [
        ({"price": PRICES[:4], "quantity": UNITS[:4]}, "Too few rows: 4 usable rows, and a fit needs at least 5."),
        ({"price": np.full(24, np.nan)}, "The history has no price"),
        ({"price": np.full(24, 2.5)}, "only one price, 2.5,"),
        ({"quantity": 10 * PRICES**1.5}, "Demand rises with price in this history (slope 1.5 ± 0)"),
        ({"quantity": np.full(24, 7)}, "Demand does not fall with price"),
        ({"price": 2 + PRICES / 1000}, "differ too little"),
        ({"controls": {"Promo": np.log(PRICES)}}, 'moves only together with the control "Promo"'),
        ({"controls": {"Note": np.arange(24).astype(str).astype(object)}}, "with these controls needs at least 28"),
    ],
)
def test_an_item_whose_elasticity_cannot_be_told_is_held_with_a_reason_and_its_demand(history, message):
    row = fit_one(**history)
    assert row["status"] == "held"
    assert message in row["message"]
    assert np.isnan([row[name] for name in ("price_elasticity", "price_elasticity_se", "min_price", "max_price")]).all()
    assert row["current_price"] == pytest.approx(history.get("price", PRICES)[-1], nan_ok=True)
    assert row["current_demand"] == pytest.approx(history.get("quantity", UNITS).mean() * WEEKS_PER_YEAR, rel=0.06)


@pytest.mark.parametrize("quantity", [np.full(24, np.nan), np.full(24, -1)])
def test_an_item_without_a_sale_has_no_figures(quantity):
    row = fit_one(quantity=quantity)
    assert row.pop("status") != "fitted"
    assert "no sale" in row.pop("message")
    assert row.pop("severity") == "error"
    assert np.isnan(list(row.values())).all()


@pytest.mark.parametrize(
    ("history", "observations", "message"),
    [
        ({"quantity": changed(UNITS, r0=0)}, 23, "Left out 1 row with zero sales."),
        ({"quantity": np.where(np.arange(24) < 4, 0, UNITS)}, 20, "demand is overstated by about 20%"),
        ({"quantity": changed(UNITS, r0=-3, r5=-1)}, 22, "Left out 2 rows with a negative quantity (returns)."),
        ({"quantity": changed(UNITS, r0=np.nan)}, 23, "1 row with no quantity"),
        ({"price": changed(PRICES, r0=0, r1=np.nan)}, 22, "2 rows with no price above zero"),
        ({"controls": {"Heat": changed(noise(4), r2=np.nan)}}, 23, '1 row with no value for "Heat"'),
        ({"controls": {"Promo": np.log(PRICES * noise(4, sigma=0.03))}}, 24, '"Promo" moves with the price'),
        ({"day": changed(MONDAY + 7.0 * np.arange(24), r0=np.nan)}, 23, "1 row with no date"),
        ({"price": PRICES[:8], "quantity": UNITS[:8]}, 8, "With only 8 rows"),
        ({"price": [2] * 11 + [4], "quantity": [8] * 11 + [2]}, 12, "differs in one row only"),
        ({"price": changed(PRICES, r0=200), "quantity": changed(UNITS, r0=0.02)}, 24, "Check the price 200"),
    ],
)
def test_a_fit_tells_what_it_left_out_or_doubts(history, observations, message):
    row = fit_one(**history)
    assert (row["status"], row["observations"]) == ("fitted", observations)
    assert row["price_elasticity"] == pytest.approx(2)
    assert message in row["message"]


def test_weak_and_low_elasticities_are_pointed_out():
    assert "too uncertain" in fit_one(quantity=PRICES**-0.3 * np.repeat([1, 3], 12))["message"]
    assert "1 or less" in fit_one(quantity=PRICES**-0.7)["message"]


@pytest.mark.parametrize(
    ("days", "period", "per_year", "message"),
    [
        (None, None, WEEKS_PER_YEAR, "each row is taken as a week"),
        (None, "month", 12, ""),
        (STEPS, None, 365, ""),
        (7 * STEPS, None, WEEKS_PER_YEAR, ""),
        (np.array([date(2024 + n // 12, n % 12 + 1, 1).toordinal() - MONDAY for n in range(24)]), None, 12, ""),
        (28 * STEPS, None, 365 / 28, ""),
        (28 * (STEPS + 3 * (STEPS > 9)), None, 365 / 28, "no row for 3 periods"),
        (28 * STEPS, "month", 12, "although the dates are 28 days apart"),
        (28 * STEPS + 7 * (STEPS // 3), None, 12, ""),  # A 4-4-5 calendar.
        (14 * STEPS, None, 365 / 14, "taken as 14 days"),
        (STEPS + STEPS // 6, None, 365 * 6 / 7, "on sale 6 days a week"),
        (7 * (STEPS + 5 * (STEPS > 9)), None, WEEKS_PER_YEAR, "no row for 5 weeks"),
        (7 * STEPS, "day", 365, "although the dates are 7 days apart"),
    ],
)
def test_demand_is_per_year_whatever_a_row_covers(days, period, per_year, message):
    row = fit_one(day=None if days is None else MONDAY + days.astype(float), period=period)
    assert row["current_demand"] == pytest.approx(800 / 2.2**2 * per_year)
    assert message in row["message"] if message else not row["message"]


def test_today_is_the_latest_date_in_any_order():
    assert fit_one(day=MONDAY - 7 * STEPS)["current_price"] == PRICES[0]


def test_receipts_of_one_date_are_added_up():
    receipts = UNITS.round().astype(int)
    row = fit_one(np.repeat(PRICES, receipts), np.ones(receipts.sum()), day=np.repeat(MONDAY + STEPS, receipts))
    totals = fit_one(quantity=receipts, day=MONDAY + STEPS)
    assert row == totals | {"message": "Rows that share a date were added up.", "severity": "note"}


def test_outlets_with_their_own_prices_are_observations_and_demand_is_their_total():
    price = np.append(PRICES, changed(PRICES[::-1], r23=2.2))
    outlet = np.repeat(np.array(["North", "South"], dtype=object), 24)
    quantity = np.repeat([800, 200], 24) * price**-2
    row = fit_one(price, quantity, day=np.tile(MONDAY + 7 * STEPS, 2), controls={"Outlet": outlet})
    assert row["price_elasticity"] == pytest.approx(2)
    assert row["current_demand"] == pytest.approx(1000 / 2.2**2 * WEEKS_PER_YEAR)
    assert "Several rows share a date" in row["message"]


@pytest.mark.parametrize(
    ("spend", "reason"),
    [
        (np.full(24, 30.0), "never varies"),
        (np.repeat([0.0, 30.0], 12), "with advertising sell 0% ± 0% more, for 30 each"),
        (100 / PRICES, "only together with the price"),
        (np.repeat([20.0, 40.0], 12), "no clear rise"),
        (0.05 * PRICES * UNITS * SWINGS, "follow sales"),
    ],
)
def test_no_advertising_elasticity_is_invented_and_the_plan_keeps_the_spend(spend, reason):
    shock = SWINGS if reason == "follow sales" else 1
    row = fit_one(quantity=UNITS * shock, advertising_spend=spend)
    assert row["price_elasticity"] == pytest.approx(2)
    assert np.isnan([row["advertising_elasticity"], row["advertising_elasticity_se"]]).all()
    assert row["current_advertising"] * row["current_demand"] == pytest.approx(spend.mean() * WEEKS_PER_YEAR)
    assert row["min_advertising"] == row["current_advertising"] == row["max_advertising"]
    assert reason in row["message"]


def test_advertising_is_limited_to_the_range_seen():
    per_unit = 0.1 * noise(5, sigma=0.5)
    quantity = UNITS * per_unit**0.2
    row = fit_one(quantity=quantity, advertising_spend=per_unit * quantity)
    assert (row["price_elasticity"], row["advertising_elasticity"]) == pytest.approx((2, 0.2))
    assert row["current_demand"] == pytest.approx(quantity[-1] * WEEKS_PER_YEAR)
    assert [row[f"{end}_advertising"] for end in ("min", "current", "max")] == pytest.approx(
        [per_unit.min(), per_unit[-1], per_unit.max()]
    )


def test_weeks_without_advertising_still_count_and_gamma_is_that_of_the_yearly_budget():
    def units(budget):
        return UNITS * np.where(spend > 0, budget * spend, 1) ** 0.1

    spend = np.where(STEPS < 8, 0, 30 * noise(6, sigma=0.5))
    row = fit_one(quantity=units(1), advertising_spend=spend)
    demand_growth = np.log(units(1.0001).sum() / units(1).sum())
    assert row["observations"] == 24
    assert row["advertising_elasticity"] == pytest.approx(demand_growth / (np.log(1.0001) - demand_growth), rel=1e-4)


@pytest.mark.parametrize(
    ("cost", "message"),
    [
        (np.full(24, 1.2), ""),
        (np.repeat([1.0, 1.2], 12), "no clear fall with volume"),
        (0.6 * PRICES * noise(7, sigma=0.01), "moves with the selling price"),
        (changed(np.full(24, np.nan), r3=1, r23=1.1), "too few rows"),
    ],
)
def test_no_volume_discount_is_invented(cost, message):
    row = fit_one(quantity=UNITS * noise(8), unit_cost=cost, period="week")
    assert np.isnan(row["cost_elasticity"])
    assert row["current_unit_cost"] == cost[-1]
    assert message in row["message"] if message else not row["message"]


def test_todays_unit_cost_follows_a_lasting_rise():
    quantity = UNITS * noise(8)
    row = fit_one(quantity=quantity, unit_cost=np.repeat([2.0, 2.2], 12) * quantity**-0.2)
    assert row["cost_elasticity"] == pytest.approx(0.2, abs=0.02)
    assert row["current_unit_cost"] == pytest.approx(2.2 * (row["current_demand"] / WEEKS_PER_YEAR) ** -0.2, rel=0.01)


class TestPooling:
    def test_equal_errors_give_the_james_stein_estimate(self):
        estimates = np.array([1.0, 1.5, 2.0, 2.2, 3.1, 4.0])
        offsets = estimates - estimates.mean()
        values, _ = shrink(estimates, np.full(6, 0.5))
        assert values == pytest.approx(estimates - (6 - 3) * 0.25 / (offsets @ offsets) * offsets)

    @pytest.mark.slow
    def test_short_histories_come_closer_to_the_truth_and_intervals_still_cover(self):
        truth = np.random.default_rng(20).normal(2.5, 0.4, 1000)
        price = 3 * noise(21, (1000, 26), 0.1)
        quantity = 500 * price ** -truth[:, None] * noise(22, (1000, 26), 0.25)
        alone, pooled = fit_many(price, quantity), fit_many(price, quantity, "partial")
        misses = pooled["price_elasticity"] - truth
        assert np.nanstd(misses) < 0.7 * np.nanstd(alone["price_elasticity"] - truth)
        assert np.mean(abs(misses) < 1.96 * pooled["price_elasticity_se"]) == pytest.approx(0.95, abs=0.025)

    def test_rising_demand_is_not_rescued(self):
        price = np.tile(PRICES, (8, 1))
        quantity = price ** -np.array([2.0] * 7 + [-0.1])[:, None] * noise(23, price.shape, 0.05)
        quantity[-1] *= np.repeat([1, 30], 12)
        table = fit_many(price, quantity, "partial")
        assert list(table["status"]) == ["fitted"] * 7 + ["held"]
        assert np.isnan(table["price_elasticity"][-1])

    def test_too_few_items_are_fitted_alone(self):
        assert "each was fitted alone" in fit_one(pooling="partial")["message"]
