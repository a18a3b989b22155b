"""What the totals say: shadow prices, comparisons, and limits that can't be kept."""

import numpy as np
import pytest

from tests.assortment.oracle import Shop
from tests.assortment.shops import CASES, DAIRY, FRIDGE, JUICES, changed, planned, planned_and_totalled, totalled
from tests.tables.reading import read_columns
from xlinv.model.outputs import DEFAULT_OUTPUTS
from xlinv.planning.optimize import best_plans

LIMITED = [(FRIDGE, case["settings"]) for case in CASES.values() if case["settings"]]
TIED = [(JUICES, {"max_total_space": 900}), (DAIRY, {"max_total_space": 900})]


def alone(rows):
    columns = {name: [row.get(name) for row in rows] for name in rows[-1] if name != "delivery_fee"}
    return best_plans(read_columns(columns)).table(DEFAULT_OUTPUTS)


@pytest.mark.slow
@pytest.mark.parametrize(("rows", "limits"), LIMITED + TIED)
def test_shadow_prices_agree_with_finite_differences(rows, limits):
    totals = totalled(rows, **limits)
    for name, limit in limits.items():
        step = 1e-3 * (1 if "price" in name else limit)
        more, less = (planned(rows, **limits | {name: limit + side}).profit.sum() for side in (step, -step))
        assert totals[name[4:]].shadow_price == pytest.approx((more - less) / (2 * step), rel=2e-3)


@pytest.mark.parametrize(("rows", "limits"), LIMITED[-2:] + TIED)
def test_the_duals_of_gp_agree(rows, limits):
    plans, totals = planned_and_totalled(rows, **limits, method="gp")
    np.testing.assert_allclose(plans.solver_objective, plans.profit, rtol=1e-3)
    for name in limits:
        row = totals[name[4:]]
        dual = float(row.message.partition("The dual of gp is ")[2].removesuffix(", which agrees.").replace(",", ""))
        assert dual == pytest.approx(row.shadow_price, rel=1e-3)


def test_each_limit_says_what_it_costs():
    totals = totalled(FRIDGE, max_total_space=500, max_total_waste=9000)
    gain = planned(FRIDGE, max_total_space=505).profit.sum() - planned(FRIDGE, max_total_space=495).profit.sum()
    assert totals["total_space"].message == f"10 more units of space would earn about {gain:.0f} a year."
    assert (totals["total_waste"].shadow_price, totals["total_waste"].limit) == (0, 9000)
    assert "costs nothing" in totals["total_waste"].message
    assert np.isnan(totals["total_revenue"].limit)


def test_plans_made_alone_lose_the_sales_that_move():
    apart, row = alone(JUICES), totalled(JUICES)["profit_alone"]
    assert row.value == pytest.approx(Shop(JUICES).profit(apart["price"], 0, apart["cycle_time"]))
    assert f"INV_OPTIMIZE shows {apart['profit'].sum():,.0f}" in row.message
    assert np.isnan(totalled(JUICES)["gap"].value)


def test_plans_made_alone_each_call_the_supplier():
    apart, totals = alone(DAIRY), totalled(DAIRY)
    assert totals["profit_alone"].value == pytest.approx((apart["profit"] - 60 / apart["cycle_time"]).sum())
    assert totals["days_between_deliveries: Dairy"].value == pytest.approx(4.975, abs=1e-3)


def test_todays_profit_pays_for_todays_deliveries():
    days = np.array([7, 7, 14, 10])
    plans = planned([row | {"current_cycle": f"{cycle} days"} for row, cycle in zip(DAIRY, days, strict=True)])
    before_fees = Shop(DAIRY).profit(plans.price, 0, days / 365)
    assert plans.current_profit.sum() == pytest.approx(before_fees - 60 * 365 / 7 - 60 * 365 / 10)
    # With no cycles given, today's are the best, and with fixed prices there is then nothing to gain.
    np.testing.assert_allclose(planned(DAIRY).profit_gain, 0, atol=1e-3)


def test_todays_profit_is_at_the_rivals_prices_of_today():
    rows = changed(JUICES, current_cycle="7 days")
    today = Shop(JUICES).figures(Shop(JUICES).of("current_price"), 0, 7 / 365)["profit"]
    np.testing.assert_allclose(planned(rows).current_profit, today)


@pytest.mark.parametrize(
    ("inputs", "name", "limit", "nearest"),
    [
        ({"pack_size": 100}, "max_total_space", 200, 100 * (0.5 + 0.4 + 0.3 + 1.1)),
        ({}, "max_average_price_change", -0.3, -0.2),
        ({"price_ending": 0.99, "max_price_change": 0.3}, "max_average_price_change", -0.25, 207_800 / 255_600 - 1),
    ],
)
def test_a_limit_that_cannot_be_kept_gives_the_nearest_that_can(inputs, name, limit, nearest):
    rows = changed(FRIDGE, **inputs)
    plans, totals = planned_and_totalled(rows, **{name: limit})
    assert set(plans.status) == {"infeasible"}
    assert "the nearest that the items' own limits and terms allow" in plans.message[0]
    assert np.isnan(totals["profit"].value)
    assert totals[name[4:]].value == pytest.approx(nearest, abs=2e-6)
    assert set(planned(rows, **{name: totals[name[4:]].value}).status) == {"optimal"}


def test_a_minimum_delivery_that_needs_more_space_than_there_is():
    rows = changed(DAIRY[:2], min_delivery_value=1400, max_price_change=0.1)
    plans, totals = planned_and_totalled(rows + FRIDGE[:1], max_total_space=1500)
    assert set(plans.status) == {"infeasible"}
    # Both cost 0.70 a unit, and the third item can be ordered in ever smaller lots.
    assert totals["total_space"].value == pytest.approx(1400 / 0.7, rel=0.01)


@pytest.mark.slow
def test_limits_that_contradict_each_other_are_named():
    rows, limits = changed(FRIDGE, min_cycle="3 days"), {"max_total_space": 400, "min_total_revenue": 290_000}
    plans, totals = planned_and_totalled(rows, **limits, max_total_waste=9000)
    assert plans.message[0].startswith("Max total space of 400 contradicts Min total revenue")
    assert not totals["total_waste"].message
    for name in limits:
        assert set(planned(rows, **limits | {name: totals[name[4:]].value}).status) == {"optimal"}


def test_items_without_a_plan_are_named_and_left_out():
    rows = changed(changed(FRIDGE, 0, space_per_unit=-1), 1, current_unit_cost=5)
    plans, totals = planned_and_totalled(rows, max_total_space=400)
    assert list(plans.status) == ["invalid", "unprofitable", "optimal", "optimal"]
    assert totals["profit"].message == "Left out of the totals: Yoghurt (invalid); Cream (unprofitable)."
    assert totals["profit"].value == pytest.approx(planned(FRIDGE[2:], max_total_space=400).profit.sum())


def test_many_long_names_fit_into_a_message():
    rows = [FRIDGE[0] | {"item": f"{'Long name ' * 9}{number}", "ordering_cost": -1} for number in range(300)]
    message = totalled(rows + FRIDGE, max_total_space=500)["profit"].message
    assert len(message) <= 300
    assert message.endswith(" more (invalid).")
