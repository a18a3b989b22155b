"""Statuses, messages, and the outputs that are given on request."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import minimize_scalar

import xlinv
from tests import oracle
from tests.planning.items import BEST, TODAY
from tests.reference import BAKERY


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        ({"price_elasticity": None}, "invalid", ["Price elasticity is missing"]),
        ({"ordering_cost": -5}, "invalid", ["Ordering cost is -5", "at least 0"]),
        ({"cost_scale": math.inf}, "invalid", ["Cost scale"]),
        ({"cost_elasticity": 1}, "invalid", ["Cost elasticity is 1", "below 1"]),
        ({"instalments": 2.5}, "invalid", ["Instalments is 2.5", "whole number"]),
        ({"demand_scale": None}, "invalid", ["Current price is missing", "Current demand is missing"]),
        ({"cost_scale": None}, "invalid", ["Current unit cost is missing"]),
        ({"max_price_change": 0.1}, "invalid", ["Current price is missing"]),
        ({"price_elasticity": 0.8}, "unbounded", ["is 0.8", "Max price"]),
        ({"price_elasticity": 1, "advertising_elasticity": 0}, "unbounded", ["is 1,", "Max price"]),
        ({"price_elasticity": 1.03}, "unbounded", ["Max advertising"]),
        ({"cost_elasticity": 0.6}, "unbounded", ["Min price"]),
        ({"ordering_cost": 0}, "unbounded", ["Min cycle"]),
        ({"interest_rate": 0, "deterioration_rate": 0}, "unbounded", ["Max cycle"]),
        ({"price_elasticity": 3.5}, "unprofitable", ["No price"]),
        ({"price_elasticity": 3.5, "max_price": 200}, "unprofitable", ["No price"]),
        ({"max_price": 40}, "unprofitable", ["Loosen a limit"]),
        ({"min_price": 100, "max_price": 90}, "infeasible", ["Min price (100)", "Max price (90)"]),
        ({"min_cycle": 0.2, "shelf_life": 0.1}, "infeasible", ["Min cycle (73 days)", "Shelf life (36.5 days)"]),
        ({"min_order": 500, "min_price": 90, "max_advertising": 2, "shelf_life": 0.1}, "infeasible", ["Shelf life"]),
        ({"current_price": 80, "max_price_change": 0.1, "min_price": 95}, "infeasible", ["Max price change"]),
        ({"price_elasticity": 220, "cost_elasticity": 0, "cost_scale": 0.1}, "unbounded", ["Check that figure"]),
        ({"deterioration_rate": 5, "min_cycle": 0.2}, "optimal", ["42% of each order spoils"]),  # 1 - 1/(e - 1)
        ({"max_price": 80}, "optimal", ["set by Max price, not by demand"]),
        ({"min_price": 120}, "optimal", ["set by Min price, not by demand"]),
        ({"max_price": 90, "price_elasticity": 0.8}, "optimal", ["up to any cap"]),
        ({"current_price": 50, "current_advertising": 1}, "optimal", ["1.92 times today's"]),
        ({"deterioration_rate": 0, "price_elasticity": 1.8, "ordering_cost": 1e6}, "optimal", ["years"]),
    ],
)
def test_status_and_message(change, status, words):
    plan = xlinv.optimize(**BAKERY | change)
    assert plan.status == status
    assert all(word in plan.message for word in words), plan.message
    assert math.isnan(plan.profit) == (status != "optimal")


def test_one_bad_item_never_stops_the_others_in_any_block():
    elasticity = np.full(20_000, 2.1)
    elasticity[[5, 9000, 19_999]] = np.nan, 0.5, 3.5
    plans = xlinv.optimize(**BAKERY | {"price_elasticity": elasticity})
    assert list(plans.status[[5, 9000, 19_999]]) == ["invalid", "unbounded", "unprofitable"]
    assert list(np.flatnonzero(plans.message != "")) == [5, 9000, 19_999]
    assert plans.profit[plans.status == "optimal"] == pytest.approx(np.full(19_997, BEST["profit"]))


def test_an_elasticity_may_have_the_economists_sign():
    assert xlinv.optimize(**BAKERY | {"price_elasticity": -2.1}).profit == pytest.approx(BEST["profit"])


@pytest.mark.parametrize(
    ("limits", "binding"),
    [
        ({}, ""),
        ({"max_price": 200, "min_order": 1}, ""),
        ({"max_price": 85, "max_advertising": 0.6, "max_cycle": 0.2}, "max_price, max_advertising, max_cycle"),
        ({"shelf_life": 0.1, "max_cycle": 0.2}, "shelf_life"),
        ({"min_order": 120}, "min_order"),
        ({"current_price": 80, "max_price_change": 0.05, "max_price": 90}, "max_price_change"),
    ],
)
def test_binding_limits(limits, binding):
    assert xlinv.optimize(**BAKERY, **limits).binding_limits == binding


def test_todays_point_stands_in_for_the_two_scales():
    plan = xlinv.optimize(**TODAY, current_cycle=0.25)
    today = oracle.cost_table(BAKERY, 80, 2, 0.25)["profit"]
    assert (plan.price, plan.profit) == pytest.approx((BEST["price"], BEST["profit"]))
    assert (plan.current_profit, plan.profit_gain) == pytest.approx((today, BEST["profit"] - today))
    assert plan.price_change == pytest.approx(BEST["price"] / 80 - 1)
    assert plan.message == ""


def test_without_todays_cycle_the_best_one_at_todays_price_is_used_and_said():
    found = minimize_scalar(lambda cycle: -oracle.cost_table(BAKERY, 80, 2, cycle)["profit"], bounds=(0.01, 2))
    plan, today = xlinv.optimize(**TODAY), xlinv.evaluate(**TODAY)
    assert plan.current_profit == today.profit == pytest.approx(-found.fun, rel=1e-9)
    assert today.cycle_time == pytest.approx(found.x, rel=1e-4)
    assert "best cycle at today's price" in plan.message
    assert "best cycle at today's price" in today.message


def test_where_both_forms_disagree_the_message_says_which_was_used():
    assert "was used" not in xlinv.optimize(**TODAY | BAKERY).message
    plan = xlinv.optimize(**TODAY | BAKERY | {"current_demand": 300, "current_unit_cost": 40})
    assert plan.profit == pytest.approx(BEST["profit"])
    assert "Demand scale was used, not Current demand" in plan.message
    assert "Cost scale was used, not Current unit cost" in plan.message


def test_evaluate_gives_the_cost_table_even_of_a_loss():
    plan = xlinv.evaluate(**BAKERY, current_price=30, current_advertising=2, current_cycle=0.5, min_price=50)
    expected = oracle.cost_table(BAKERY, 30, 2, 0.5)
    assert plan.status == "evaluated"
    assert {name: plan[name] for name in expected} == pytest.approx(expected)
    assert plan.profit < 0
    assert plan.message == "Today's plan breaks Min price."


def test_evaluate_needs_todays_plan():
    plan = xlinv.evaluate(**BAKERY)
    assert plan.status == "invalid"
    assert "Current price is missing" in plan.message


def test_a_loss_against_today_is_explained_by_the_limit_that_today_breaks():
    plan = xlinv.optimize(**TODAY, current_cycle=0.4, shelf_life=0.02)
    assert plan.profit_gain < 0
    assert "Today's plan breaks Shelf life." in plan.message


@pytest.mark.parametrize(("theta", "cycles", "words"), [(18.25, 0.4, ""), (0, 0.4, ""), (18.25, 2.4, "2 earlier")])
def test_stock_at_the_reorder_point_runs_out_as_a_delivery_arrives(theta, cycles, words):
    item = BAKERY | {"deterioration_rate": theta}
    cycle = xlinv.optimize(**item).cycle_time
    plan = xlinv.optimize(**item, lead_time=cycles * cycle)
    run_down = solve_ivp(
        lambda _, stock: -theta * stock - plan.demand, (0, 0.4 * cycle), [plan.reorder_point], rtol=1e-10, atol=1e-12
    )
    assert run_down.y[0, -1] == pytest.approx(0, abs=1e-7)
    assert words in plan.message


def test_with_no_lead_time_stock_may_run_down_to_nothing():
    assert xlinv.optimize(**BAKERY).reorder_point == 0
