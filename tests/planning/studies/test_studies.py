"""Sensitivity, grid, compare, stock, payments and check."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import xlinv
from tests.planning.items import BEST, TODAY
from tests.reference import BAKERY, PLANS


def test_sensitivity_turns_the_demand_curve_about_todays_point():
    table = xlinv.sensitivity(
        TODAY, "alpha, beta", [0.25, -0.25], max_price_change=0, min_advertising=2, max_advertising=2
    )
    assert list(table.parameter) == ["price_elasticity"] * 2 + ["cost_elasticity"] * 2
    assert table.value == pytest.approx([2.625, 1.575, 0.0125, 0.0075])
    assert table.demand == pytest.approx([TODAY["current_demand"]] * 4)
    assert table.unit_cost == pytest.approx([TODAY["current_unit_cost"]] * 4)


def test_sensitivity_keeps_items_in_order_and_goes_on_past_bad_ones():
    items = BAKERY | {"item": ["a", "b", "c"], "max_price": [100, None, 100], "ordering_cost": [100, 100, -1]}
    table = xlinv.sensitivity(items, ["max_price"], [-0.2], outputs="status, profit, message")
    assert list(table) == ["item", "parameter", "change", "value", "status", "profit", "message"]
    assert list(table.status) == ["optimal", "invalid", "invalid"]
    assert table.profit[0] == pytest.approx(PLANS["price ceiling"]["outputs"]["profit"])
    assert table.message[1] == "Max price is not given, so it can't be changed."
    assert table.message[2].startswith("Ordering cost is -1")


def test_sensitivity_changes_a_default_or_derived_input_from_the_value_in_use():
    table = xlinv.sensitivity(TODAY, ["holding_rate", "demand_scale", "cost_scale"], [4])
    assert table.value == pytest.approx([0.25, 1e7, 250])
    assert table.profit[0] == pytest.approx(PLANS["own holding rate"]["outputs"]["profit"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((["method"], None), "can't be varied"),
        (([], None), "No parameter"),
        ((None, [-25]), "negative"),
        ((None, ["much"]), "must be a number"),
        ((None, np.zeros(400_000)), "more than a worksheet holds"),
    ],
)
def test_a_senseless_sensitivity_is_refused(arguments, words):
    with pytest.raises(xlinv.InputError, match=words):
        xlinv.sensitivity(BAKERY, *arguments)


def test_grid_solves_every_cell_again():
    grid = xlinv.grid(BAKERY, "profit", "price_elasticity", [2.1, 0.8, 3.5], "max_price", [80, 90])
    assert grid.shape == (3, 2)
    assert grid[0, 0] == pytest.approx(PLANS["price ceiling"]["outputs"]["profit"])
    assert grid[1, 1] == pytest.approx(PLANS["inelastic with ceiling"]["outputs"]["profit"])
    assert np.isnan(grid[2]).all()
    assert xlinv.grid(BAKERY, "status", "alpha", [3.5], "max_price", [80]).tolist() == [["unprofitable"]]


@pytest.mark.parametrize(
    ("item", "row", "words"),
    [
        (BAKERY | {"ordering_cost": [1, 2]}, "alpha", "one item"),
        (BAKERY, "max_price", "both"),
        (BAKERY, "price", "not profit against price"),
        (BAKERY, "Shelf life (days)", "years and fractions"),
        (BAKERY, "current_demand", "no effect"),
        (BAKERY | {"ordering_cost": None}, "alpha", "Ordering cost is missing"),
    ],
)
def test_a_senseless_grid_is_refused(item, row, words):
    with pytest.raises(xlinv.InputError, match=words):
        xlinv.grid(item, "profit", row, [2], "max_price", [80])


def test_compare_gives_table_2():
    table = xlinv.compare(BAKERY | {"item": ["bread", "cake"], "price_elasticity": [2.1, 0.8]})
    assert list(table.item) == ["bread"] * 3 + ["cake"] * 3
    assert list(table.method) == ["auto", "gp", "ga"] * 2
    assert table.profit[:3] == pytest.approx([BEST["profit"]] * 3)
    assert list(table.status[3:]) == ["unbounded"] * 3
    assert all("Max price" in message for message in table.message[3:])
    assert (table.seconds > 0).all()


def test_stock_follows_equation_3():
    best = PLANS["fast decay"]["outputs"]
    table = xlinv.stock(PLANS["fast decay"]["inputs"], points=11)
    times = np.linspace(0, best["cycle_time"], 11)
    order, demand = best["order_quantity"], best["demand"]
    run_down = solve_ivp(lambda _, stock: -18.25 * stock - demand, times[[0, -1]], [order], t_eval=times, rtol=1e-10)
    assert table.time == pytest.approx(times, rel=1e-5)
    assert table.stock == pytest.approx(run_down.y[0], abs=1e-4)
    assert table.stock_without_deterioration == pytest.approx(best["demand"] * times[::-1], rel=1e-5)


@pytest.mark.parametrize("points", [1, 2.5, float("nan"), 1e9])
def test_stock_needs_a_sensible_number_of_points(points):
    with pytest.raises(xlinv.InputError, match="oints"):
        xlinv.stock(BAKERY, points)


def test_payments_add_up_to_the_order_and_their_interest_to_equation_7():
    table, bill = xlinv.payments(BAKERY), BEST["unit_cost"] * BEST["order_quantity"]
    assert list(table.payment) == ["Instalment 1", "Instalment 2", "Instalment 3", "Balance"]
    assert table.years_before_delivery == pytest.approx([0.35, 0.35 * 2 / 3, 0.35 / 3, 0])
    assert table.amount == pytest.approx([bill * 0.4 / 3] * 3 + [bill * 0.6])
    assert table.interest.sum() == pytest.approx(BEST["capital_cost"])


def test_payments_of_items_with_no_prepayment_or_no_plan():
    table = xlinv.payments(BAKERY | {"prepaid_fraction": [0, 0.4], "instalments": [3, -1]})
    assert list(table.payment) == ["Balance", ""]
    assert table.share == pytest.approx([1, np.nan], nan_ok=True)
    assert table.message[1].startswith("Instalments is -1")


def test_check_shows_defaults_derived_figures_and_theorem_1():
    table = xlinv.check(TODAY | {"instalments": None})
    values = dict(zip(table.subject, table.value, strict=True))
    assert values["Instalments"] == 1
    assert (values["Demand scale"], values["Cost scale"]) == pytest.approx((2e6, 50))
    assert (values["Theorem 1: α - γ > 1"], values["Theorem 1: β(α - γ) < 1"]) == pytest.approx((2.07, 0.0207))
    assert values["Status"] == "optimal"


def test_check_tells_a_failed_theorem_from_a_failed_plan():
    table = xlinv.check(PLANS["inelastic with ceiling"]["inputs"])
    findings = dict(zip(table.subject, table.finding, strict=True))
    assert findings["Theorem 1: α - γ > 1"].startswith("Fails")
    assert table.value[-1] == "optimal"
