"""Histories that would mislead a plain fit, and sound ones that must pass without a word."""

import numpy as np
import pytest

from tests.benchmarks import doubts
from tests.demand.curves import WEEKS_PER_YEAR, changed, fit_one, noise, simulated_weeks
from tests.demand.shops import MONDAY
from xlinv.analyses.sales import sales_table
from xlinv.demand.elasticity.fit import fit
from xlinv.demand.history import History

WEEKS = np.arange(51)
DAYS = MONDAY + 7.0 * WEEKS
PRICES = np.resize([3, 2.6, 3.5, 2.8, 3.2], 51)
UNITS = 3600 * PRICES**-2 * noise(0, 51, 0.05)
PROMOTED = np.isin(WEEKS, [9, 30, 50])
WITH_PROMOTIONS = np.where(PROMOTED, 2, changed(PRICES, r49=3))


def weekly(price=PRICES, quantity=None, **more):
    return fit_one(price, 3600 * price**-2 if quantity is None else quantity, day=DAYS, **more)


@pytest.mark.parametrize(
    "flag",
    [
        PROMOTED * 1.0,
        PROMOTED * WEEKS / 100,
        np.where(PROMOTED, "x", "").astype(object),
        np.where(PROMOTED, "yes", "no").astype(object),
        np.where(PROMOTED, np.where(WEEKS > 9, "multibuy", "leaflet"), "none").astype(object),
    ],
)
def test_today_is_the_last_week_without_a_promotion(flag):
    row = weekly(WITH_PROMOTIONS, controls={"Deal": flag}, unit_cost=np.where(PROMOTED, 1.2, 1.6))
    assert (row["current_price"], row["current_unit_cost"]) == (3, 1.6)
    assert row["current_demand"] == pytest.approx(400 * WEEKS_PER_YEAR)
    assert 'The latest price, 2, falls under "Deal"' in row["message"]


@pytest.mark.parametrize("control", [(WEEKS > 24) * 1.0, WEEKS % 7 + 1.0, np.resize(["dry", "wet"], 51).astype(object)])
def test_other_controls_leave_the_latest_price_alone(control):
    row = weekly(controls={"Other": control})
    assert (row["current_price"], row["message"]) == (3, "")


@pytest.mark.parametrize("latest", [2, 4.5])
def test_an_unusual_latest_price_is_pointed_out_until_it_has_lasted(latest):
    row = weekly(changed(PRICES, r50=latest))
    assert row["current_price"] == latest
    assert f"the latest, {latest}, but the usual one of late is 3." in row["message"]
    assert weekly(np.where(WEEKS > 47, latest, PRICES))["message"] == ""


def test_an_unusual_latest_cost_is_pointed_out():
    assert "Check today's unit cost" in weekly(unit_cost=changed(np.full(51, 1.6), r50=0.16))["message"]


@pytest.mark.parametrize(
    "cost",
    [
        np.where(PRICES == 2.6, 1.3, 1.6),
        np.where(PRICES == 2.6, 1.3, 1.6) * noise(1, 51, 0.02),
        np.where((PRICES == 2.6) & (WEEKS < 25), 1.3, 1.6),
    ],
    ids=["always", "with scatter", "sometimes"],
)
def test_a_suppliers_deals_are_no_volume_discount(cost):
    row = weekly(quantity=UNITS, unit_cost=cost)
    assert np.isnan(row["cost_elasticity"])
    assert row["current_unit_cost"] == cost[-1]
    assert "supplier's deals" in row["message"]


def test_a_discount_that_follows_the_quantity_is_kept_although_rounded_to_cents():
    row = weekly(quantity=UNITS, unit_cost=(1.6 * (UNITS / 400) ** -0.1).round(2))
    assert (row["cost_elasticity"], row["message"]) == (pytest.approx(0.1, abs=0.005), "")


@pytest.mark.parametrize("typos", [{1: 10}, {2: 0.1}, {0: 10}, {1: 10, 6: 10}])
def test_mistyped_quantities_are_named_and_stay_in_the_fit(typos):
    quantity = UNITS * [typos.get(week, 1) for week in WEEKS]
    row = weekly(quantity=quantity, pooling="none", promotions="none")
    slope, rest = (
        -np.polyfit(np.log(PRICES[rows]), np.log(quantity[rows]), 1)[0] for rows in (WEEKS, np.delete(WEEKS, [*typos]))
    )
    assert row["price_elasticity"] == pytest.approx(slope if slope > 0 else np.nan, nan_ok=True)
    notes = sales_table(History(1, np.zeros(51, dtype=np.intp), PRICES, quantity, day=DAYS))["note"]
    said = " ".join([row["message"], *notes])
    assert "Check row" in row["message"]
    assert [week for week in WEEKS if f"Check row {week + 1}:" in said] == list(typos)
    assert f"the price elasticity is {rest:.3g} ±" in said


def test_quantities_that_no_display_could_explain_are_named_and_left_out():
    row, sound = weekly(quantity=UNITS * np.where(np.isin(WEEKS, [2, 7]), 30, 1)), np.delete(WEEKS, [2, 7])
    assert row["price_elasticity"] == pytest.approx(-np.polyfit(np.log(PRICES[sound]), np.log(UNITS[sound]), 1)[0])
    assert "and 1 more" in row["message"]
    assert "is far beyond the rest, and was left out" in row["message"]


def test_quantities_that_can_only_be_codes_are_named_and_left_out():
    row, sound = weekly(quantity=UNITS * np.where(np.isin(WEEKS, [2, 7]), 1e4, 1)), np.delete(WEEKS, [2, 7])
    assert row["price_elasticity"] == pytest.approx(-np.polyfit(np.log(PRICES[sound]), np.log(UNITS[sound]), 1)[0])
    assert row["message"].startswith("Check the sales of ")
    assert "and 1 more" in row["message"]


def test_a_peak_that_a_control_explains_is_no_outlier():
    assert "Check row" in weekly(quantity=UNITS * 6**PROMOTED)["message"]
    assert weekly(quantity=UNITS * 6**PROMOTED, controls={"Fair": PROMOTED + 1.0})["message"] == ""


def test_an_item_that_is_no_longer_sold_is_pointed_out_but_one_wrong_date_ages_no_other():
    days = [DAYS, DAYS - 7 * 74, DAYS - 14, changed(DAYS, r4=MONDAY + 9999), DAYS]
    quantity = np.concatenate([*[UNITS] * 4, np.where(WEEKS < 36, UNITS, 0)])
    table = fit(History(5, np.repeat(np.arange(5), 51), np.tile(PRICES, 5), quantity, day=np.concatenate(days)))
    assert ["No recent sales" in message for message in table["message"]] == [False, True, False, False, True]


@pytest.mark.slow
@pytest.mark.parametrize("scatter", [0.1, 0.3])
def test_sound_history_is_seldom_warned_of(scatter):
    messages = simulated_weeks(scatter)["message"]
    for warning in doubts.WARNINGS.values():
        assert np.mean([warning in message for message in messages]) < 0.02
