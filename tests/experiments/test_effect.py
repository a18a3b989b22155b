import numpy as np
import pytest

import xlinv
from tests.experiments.shops import MONDAY, WEEKDAYS, Grocer, day, history, planted
from xlinv.experiments import effect

DAYS = 210
COSTS = {"Item": [f"Item {at}" for at in range(5)], "Unit cost": [1] * 5}


def shop(days=DAYS):
    """Five items with no noise at all, and their prices."""
    return np.outer([100.0, 80, 60, 120, 200], np.tile(WEEKDAYS, days // 7)).round(), np.full((5, days), 2.0)


def only_row(found):
    (row,) = zip(*found.values(), strict=True)
    return dict(zip(found, row, strict=True))


def test_a_price_rise_is_judged_against_the_items_whose_price_stayed():
    units, price = shop()
    units[:, 140:] *= 1.5  # The season, on the very same day.
    units[0, 140:], price[0, 140:] = units[0, 140:] * 0.8, 2.2
    found = xlinv.effect(history(units, price), COSTS)
    assert list(found) == [
        "item", "kind", "date", "until", "old_price", "price", "units_change", "units_change_p10", "units_change_p90",
        "profit_change", "message",
    ]  # fmt: skip
    row = only_row(found)
    assert list(row.values())[:6] == ["Item 0", "price change", day(140), day(195), 2, 2.2]
    assert row["units_change_p10"] < row["units_change"] == pytest.approx(-0.2, abs=0.002)
    assert row["profit_change"] == pytest.approx(150 * 56 * (0.8 * 1.2 - 1), rel=0.05)
    assert "Sales fell, judged by the other items" in row["message"]
    assert found.warnings == []


def test_prices_that_all_rose_together_point_to_a_trial():
    units, price = shop()
    price[:, 140:] = 2.2
    found = xlinv.effect(history(units, price), COSTS)
    assert found.severity.tolist() == ["warning"] * 5
    assert "can't be told from the season's" in found.message[0]
    assert "INV_TRIAL" in found.message[0]


def test_a_store_that_raised_all_its_prices_is_judged_against_the_others():
    units, price = (np.vstack([each, each]) for each in shop())
    units[:, 140:] *= 1.5
    units[:5, 140:], price[:5, 140:] = units[:5, 140:] * 0.8, 2.2
    chain = history(units, price, COSTS["Item"] * 2) | {"Store": np.repeat(["North", "South"], 5 * DAYS)}
    found = xlinv.effect(chain, COSTS, by_store=True)
    assert found.store.tolist() == ["North"] * 5
    assert found.units_change == pytest.approx(-0.2, abs=0.002)
    assert "the other stores" in found.message[0]


def test_a_change_that_is_too_recent_says_how_long_to_wait():
    units, price = shop()
    price[1, -5:] = 2.2
    row = only_row(xlinv.effect(history(units, price)))
    assert (row["old_price"], row["price"], np.isnan(row["units_change"])) == (2, 2.2, True)
    assert row["message"] == "It is too recent to judge. Add 9 more days of sales."


def test_a_promotion_is_not_flattered_by_the_dip_after_it_and_its_profit_is_without_tax():
    units, price = shop()
    units[0, 70:77], units[0, 77:84], price[0, 70:77] = 2 * units[0, 70:77], 0.6 * units[0, 77:84], 1.5
    row = only_row(xlinv.effect(history(units, price), COSTS, tax_rate=0.25, prices_include_tax=True))
    assert (row["kind"], row["old_price"], row["price"]) == ("promotion", 2, 1.5)
    assert row["units_change"] == pytest.approx(1, abs=0.01)
    assert row["profit_change"] == pytest.approx(1400 * 0.2 - 700 * 0.6, rel=0.03)
    assert row["message"].endswith("It did not pay.")


def test_a_flag_marks_a_promotion_in_a_history_without_prices_across_a_closed_day():
    units, flag = shop()[0], np.zeros((5, DAYS))
    units[2, 70:84], flag[2, 70:84] = 1.5 * units[2, 70:84], 1
    units[:, 6::7] = flag[:, 6::7] = 0
    row = only_row(xlinv.effect(history(units, Promotion=flag), controls="Promotion"))
    assert (row["kind"], row["units_change"]) == ("promotion", pytest.approx(0.5, abs=0.005))
    assert "give the item a Price and a Unit cost" in row["message"]


def test_an_event_of_the_whole_shop_is_judged_by_the_weeks_around_it():
    units, price = shop()
    units[:, 100:102] *= 8
    calendar = {"Date": [day(100)], "Until": [day(101)], "Event": ["Fair"]}
    found = xlinv.effect(history(units, price), COSTS, calendar)
    assert (set(found.kind), found.message[0][:5]) == ({"event"}, "Fair.")
    assert found.units_change == pytest.approx(7, rel=0.005)
    assert found.profit_change[0] == pytest.approx(7 * (90 + 100), rel=0.005)


def test_an_event_that_comes_every_month_gets_one_row():
    units, price = shop()
    units[0, 5::28] *= 1.4
    days = MONDAY + np.arange(5, DAYS, 28)
    found = xlinv.effect(history(units, price), COSTS, {"Date": days, "Event": ["Market"] * 8, "Item": ["Item 0"] * 8})
    assert only_row(found)["units_change"] == pytest.approx(0.4, abs=0.01)
    assert "All 8 times together" in found.message[0]


@pytest.mark.parametrize(("spend", "verdict"), [(50, "It paid."), (400, "It did not pay.")])
def test_a_flyer_is_told_from_the_prices_that_move_meanwhile_and_set_against_its_cost(spend, verdict):
    random = np.random.default_rng(5)
    is_on, price = random.random(104) < 0.3, (2 * random.lognormal(0, 0.08, 104)).round(2)
    units = (500 * (price / 2) ** -2 * np.where(is_on, 1.3, 1) * random.lognormal(0, 0.04, 104)).round()
    weeks = {"Week": MONDAY + 7 * np.arange(104), "Units": units, "Price": price, "Advertising spend": spend * is_on}
    row = only_row(xlinv.effect(weeks, unit_cost=1))
    assert (row["kind"], row["units_change"]) == ("flyer", pytest.approx(0.3, abs=0.03))
    assert row["profit_change"] == pytest.approx(is_on.sum() * (150 - spend), rel=0.1)
    assert row["message"].endswith(verdict)


def test_a_trial_is_too_recent_until_each_price_has_stood_two_weeks():
    grocer = Grocer(2, count=4)
    schedule = grocer.plan_trial()
    assert all("too recent" in text for text in xlinv.effect(grocer.run(schedule, 3), calendar=schedule).message)


@pytest.mark.slow
def test_the_range_of_a_trial_so_far_holds_the_truth_for_eight_items_in_ten():
    holds = []
    for seed in range(10):
        grocer = Grocer(seed, count=12)
        schedule = grocer.plan_trial()
        found = xlinv.effect(grocer.run(schedule, 8), grocer.items, schedule)
        assert (found.item.tolist(), set(found.kind), found.warnings) == (grocer.names, {"trial"}, [])
        truth = (found.price / found.old_price) ** -grocer.elasticity - 1
        holds.append((found.units_change_p10 < truth) & (truth < found.units_change_p90))
    assert 0.7 <= np.mean(holds) <= 0.9


def test_a_trial_that_the_till_did_not_follow_is_named():
    grocer = Grocer(2, count=4)
    schedule = grocer.plan_trial()
    sales = grocer.run(schedule, 12)
    sales["Price"] = np.where(sales["Item"] == "Item 1", grocer.price[1], sales["Price"])
    found = xlinv.effect(sales, calendar=schedule)
    assert np.isnan(found.units_change).tolist() == [False, True, False, False]
    (warning,) = found.warnings
    assert warning.startswith("Item 1: Warning: The trial was not followed: 100% of its days")


def test_a_history_without_a_change_or_without_dates_says_so():
    assert "INV_TRIAL" in only_row(xlinv.effect(history(*shop())))["message"]
    assert "only in a history with dates" in xlinv.effect({"Price": [2, 2, 3, 3], "Units": [9, 9, 5, 5]}).warnings[0]


def test_numbered_weeks_keep_their_numbers():
    weeks = {"Week": list(range(1, 31)), "Price": [2] * 20 + [2.2] * 10, "Units": [500] * 20 + [400] * 10}
    row = only_row(xlinv.effect(weeks))
    assert (row["date"], row["until"], row["units_change"]) == (21, 28, pytest.approx(-0.2))


def test_a_history_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(effect, "MOST_PERIODS", 1000)
    with pytest.raises(xlinv.InputError, match="5 items over 210 days"):
        xlinv.effect(history(*shop()))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["price change", "promotion"])
def test_the_range_allows_for_good_and_bad_weeks(kind):
    """Each item has long good and bad spells of its own, beside which its counting noise is next to nothing."""
    random, found = np.random.default_rng(7), []
    for _ in range(100):
        weeks = np.cumsum(random.normal(0, 0.03, (4, 52)), axis=1) + random.normal(0, 0.08, (4, 52))
        units = random.poisson(300 * np.exp(np.repeat(weeks + random.normal(0, 0.1, 52), 7, axis=1)))
        found.append(planted(MONDAY + np.arange(364), units, random, 0, kind))
    low, _, high = np.transpose(found)
    assert 0.7 <= np.mean((low < 0) & (high > 0)) <= 0.9


@pytest.mark.slow
@pytest.mark.usefixtures("corpus")
@pytest.mark.parametrize("sales", ["restaurant", "bakery_chain"])
def test_in_real_sales_the_range_holds_a_made_up_change_and_a_real_one_is_found(sales):
    from tests.benchmarks import experiments

    shops = getattr(experiments, sales)()
    low, _, high = experiments.plant(shops, 0, "price change", 80)
    assert 0.7 <= np.mean((low < 0) & (high > 0)) <= 0.9
    _, middle, high = experiments.plant(shops, -0.2, "price change", 40)
    assert np.mean(high < 0) > 0.7
    assert np.median(middle) == pytest.approx(-0.2, abs=0.03)


def test_a_price_that_gets_to_its_new_level_in_stages_is_one_change():
    units, price = shop()
    price[0, 139], price[0, 140:] = 2.1, 2.3
    row = only_row(xlinv.effect(history(units, price)))
    assert (row["date"], row["price"]) == (day(140), 2.3)


def test_where_the_till_has_no_prices_a_calendars_are_set_against_the_lists():
    units = shop()[0]
    units[0, 70:77] *= 2
    sale = {"Date": [day(70)], "Until": [day(76)], "Item": ["Item 0"], "Event": ["Sale"], "Price": [1.25]}
    row = only_row(xlinv.effect(history(units), COSTS | {"Price": [2] * 5}, sale))
    assert (row["old_price"], row["price"], row["profit_change"]) == (
        2,
        1.25,
        pytest.approx(1400 * 0.25 - 700, rel=0.01),
    )
    assert np.isnan(only_row(xlinv.effect(history(units), COSTS, sale))["profit_change"])


def test_a_trial_is_judged_by_its_calendar_where_the_till_has_no_prices():
    grocer = Grocer(2, count=6)
    schedule = grocer.plan_trial()
    sales = grocer.run(schedule, 12)
    priced = xlinv.effect(sales, grocer.items, schedule)
    del sales["Price"]
    assert xlinv.effect(sales, grocer.items, schedule).profit_change == pytest.approx(priced.profit_change)


def test_of_a_price_that_moves_every_week_only_a_large_and_lasting_step_is_a_change():
    random = np.random.default_rng(8)
    price = 2 * random.lognormal(0, 0.02, (5, 52))
    price[0, 30:] *= 1.25
    price[1, 20:22] *= 1.25
    weeks = history(4000 * price**-2, price) | {"Date": np.tile(MONDAY + 7 * np.arange(52), 5)}
    row = only_row(xlinv.effect(weeks, promotions="none"))
    assert (row["item"], row["units_change"]) == ("Item 0", pytest.approx(1.25**-2 - 1, abs=0.02))
