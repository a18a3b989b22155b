from datetime import date

import numpy as np
import pytest

import xlinv
from tests.experiments.shops import Grocer, day, history, prices_under, through_a_trial
from xlinv import udfs
from xlinv.experiments import trial

DAYS = 84


def sales(*daily, price=2.0):
    return history(np.random.default_rng(1).poisson(np.array(daily)[:, None], (len(daily), DAYS)), price)


def items(count, **columns):
    return {"Item": [f"Item {at}" for at in range(count)], "Unit cost": [1] * count} | columns


def weekly_prices(schedule, names, price=2.0, weeks=12, before=DAYS):
    return prices_under(schedule, names, np.broadcast_to(price, len(names)), before + 7 * weeks)[:, before::7]


def two_prices(price=2.0, **settings):
    return sorted(set(xlinv.trial(items(1), sales(60, price=price), **settings).price.tolist()))


@pytest.mark.parametrize("weeks", [4, 8, 10, 12, 26])
def test_each_item_is_dearer_in_half_of_the_weeks_from_the_monday_after_the_history(weeks):
    listed = items(6, **{"Shelf life (days)": [1, 3, 14, 30, 90, 365]})
    schedule = xlinv.trial(listed, sales(*[200] * 6), trial_weeks=weeks)
    assert list(schedule) == ["item", "date", "until", "price", "event", "message"]
    assert (schedule.date.min(), schedule.until.max()) == (day(DAYS), day(DAYS + 7 * weeks - 1))
    for prices in weekly_prices(schedule, listed["Item"], weeks=weeks):
        assert sorted(prices) == [1.8] * (weeks // 2) + [2.2] * (weeks // 2)


def test_goods_that_keep_get_longer_spells():
    listed = items(30, **{"Shelf life (days)": [2, 21, 200] * 10})
    schedule = xlinv.trial(listed, sales(*[50] * 30))
    days = (schedule.until - schedule.date).astype(int) + 1
    assert [days[np.isin(schedule.item, listed["Item"][at::3])].min() for at in range(3)] == [7, 14, 21]


def test_the_average_price_stays_level():
    shop = Grocer(3)
    prices = weekly_prices(shop.plan_trial(), shop.names, shop.price, before=shop.before)
    assert np.abs(shop.daily @ prices / (shop.daily @ shop.price) - 1).max() < 0.005


def test_rivals_get_schedules_that_are_neither_alike_nor_opposite():
    listed = items(8, Category=["Bread", "Cake"] * 4, **{"Shelf life (days)": [2] * 8})
    prices = weekly_prices(xlinv.trial(listed, sales(*[50] * 8)), listed["Item"])
    for rivals in (prices[::2], prices[1::2]):
        assert np.abs(np.corrcoef(rivals) - np.eye(4)).max() < 0.7


def test_stores_take_turns():
    chain = sales(*[50] * 12) | {"Item": np.repeat(["Bun", "Tart", "Pie"] * 4, DAYS)}
    chain["Store"] = np.repeat(list("NSEW"), 3 * DAYS)
    schedule = xlinv.trial({"Item": ["Bun", "Tart", "Pie"], "Unit cost": [1] * 3}, chain, by_store=True)
    assert next(iter(schedule)) == "store"
    for week in day(DAYS + 7 * np.arange(12)):
        for name in ("Bun", "Tart", "Pie"):
            prices = schedule.price[(schedule.item == name) & (schedule.date <= week) & (week <= schedule.until)]
            assert sorted(prices) == [1.8, 1.8, 2.2, 2.2]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, [1.8, 2.2]),
        ({"trial_change": "20%"}, [1.6, 2.4]),
        ({"max_price": 2.1}, [1.8, 2.1]),
        ({"max_price_change": "5%"}, [1.9, 2.1]),
        ({"min_margin": "50%"}, [2.0, 2.2]),
        ({"min_margin": "38%", "tax_rate": "20%", "prices_include_tax": True}, [1.94, 2.2]),
        ({"price_step": 0.25}, [1.75, 2.25]),
        ({"price": 4.99, "price_ending": "0.49, 0.99"}, [4.49, 5.49]),
        ({"price": 1.05}, [1.0, 1.15]),  # never below the unit cost
        ({"price": 345.0}, [311, 379]),  # a currency without cents
    ],
)
def test_the_prices_are_ones_that_the_items_rules_allow(settings, expected):
    assert two_prices(**settings) == expected


@pytest.mark.parametrize(
    ("settings", "named"),
    [({"min_price": 2, "max_price": 2}, "Min price and Max price"), ({"price_ending": 0.99}, "Price ending")],
)
def test_limits_that_leave_no_two_prices_are_named(settings, named):
    schedule = xlinv.trial(items(1), sales(60), **settings)
    assert np.isnan(schedule.price).all()
    assert f"no two prices near 2 within {named}. Loosen" in schedule.warnings[0]


def test_an_item_that_is_too_slow_is_left_out_and_told_so():
    schedule = xlinv.trial(items(3, **{"Trial change": [0.1, 0.1, 0]}), sales(60, 0.5, 60))
    assert set(schedule.item[schedule.price > 0]) == {"Item 0"}
    assert "too slow" in schedule.message[-2]
    assert "Trial change is 0" in schedule.message[-1]


def test_the_precision_and_the_cost_are_those_worked_out_by_hand():
    steady = history(np.full((1, DAYS), 50), 2.0)
    schedule = xlinv.trial(items(1), steady, elasticity=3, shelf_life="1 day")
    assert schedule.price_elasticity_se[0] == pytest.approx((2 / (50 * 42)) ** 0.5 / np.log(2.2 / 1.8), rel=0.01)
    assert schedule.trial_cost[0] == pytest.approx(50 * 84 * (1 - (0.8 * 0.9**-3 + 1.2 * 1.1**-3) / 2), rel=0.01)


def test_the_schedule_is_the_same_for_a_sorted_list_and_while_the_sales_come_in():
    shop = Grocer(4, count=8)
    schedule = shop.plan_trial()
    backwards = {label: cells[::-1] for label, cells in shop.items.items()}
    again = xlinv.trial(backwards, shop.run(schedule, 5), trial_start=str(schedule.date[0]))
    prices = [
        weekly_prices(each, shop.names, before=shop.before) for each in (schedule, again, shop.plan_trial(seed=1))
    ]
    assert (prices[0] == prices[1]).all()
    assert (prices[0] != prices[2]).any()


def test_the_formula_reads_back_as_a_calendar_with_the_items_that_were_left_out():
    def rows(table):
        return [list(table), *map(list, zip(*(np.asarray(column).tolist() for column in table.values()), strict=True))]

    sold = sales(60, 0.3, 60)
    schedule = udfs.INV_TRIAL(rows(items(3, **{"Max price": [3, 3, -1]})), rows(sold))
    assert schedule[1][1] == date(2025, 3, 31) or schedule[1][1].date() == date(2025, 3, 31)
    _, *fitted = udfs.INV_FIT(rows(sold), "outputs=message", None, schedule)
    assert not any("calendar" in message for (message,) in fitted)


@pytest.mark.parametrize(
    ("settings", "reason"),
    [({"trial_weeks": 2}, "Trial weeks is 2; it must be"), ({"trial_start": "2020-01-06"}, "before the history")],
)
def test_a_setting_that_makes_no_trial_is_refused(settings, reason):
    with pytest.raises(xlinv.InputError, match=reason):
        xlinv.trial(items(1), sales(60), **settings)


def test_a_schedule_that_no_sheet_would_hold_is_refused(monkeypatch):
    monkeypatch.setattr(trial, "MOST_ROWS", 20)
    with pytest.raises(xlinv.InputError, match="2 items over 12 weeks"):
        xlinv.trial(items(2), sales(60, 60))


@pytest.mark.slow
def test_a_shop_that_follows_it_gets_most_of_the_best_gain_and_what_it_was_promised():
    share, _, cost, promised, error = np.mean([through_a_trial(seed) for seed in range(4)], axis=0)
    assert share >= 0.9
    assert promised == pytest.approx(cost, abs=0.004)
    assert 0.75 < error < 1.25
