"""The shelf's terms, and items that are held or inactive, in the formulas that build on a plan."""

import numpy as np
import pytest
from scipy.stats import norm

import xlinv
from tests import oracle
from tests.planning.items import BREAKS, SETTINGS, TAXED, item, plan
from tests.solvers import shelf
from xlinv.errors import InputError

ALL = item(TAXED, BREAKS, {"Price ending": "0.49, 0.99", "Cycle step": "1 day", "Min margin": "30%"})
# As INV_FIT gives them.
FITTED = {
    "item": ["Milk", "Cream", "Eggnog"],
    "status": ["fitted", "held", "inactive"],
    "price_elasticity": [2.5, None, None],
    "current_price": 2.49,
    "current_demand": 300 * 365 / 7,
    "current_unit_cost": 1.5,
    "message": "",
}


@pytest.mark.parametrize("change", [BREAKS, {"Cycle step": "2 days"}, BREAKS | {"Pack size": 48}, TAXED | BREAKS])
def test_todays_plan_is_the_best_that_the_terms_allow_at_todays_price(change):
    today = xlinv.evaluate(item(change), **SETTINGS)
    assert today.profit == plan(change).current_profit == pytest.approx(plan(change, {"Max price change": 0}).profit)


def test_todays_own_cycle_decides_its_price_break_and_its_margin():
    days = {"Days between orders": [3, 14, 28], "Min margin": "42%"}
    today = xlinv.evaluate(item(BREAKS, days), **SETTINGS)
    assert today.unit_cost.tolist() == [1.50, 1.40, 1.35]
    assert today.message.tolist() == ["Today's plan breaks Min margin.", "", ""]


def test_every_study_starts_from_the_same_plan():
    best = xlinv.optimize(ALL, **SETTINGS)
    assert xlinv.sensitivity(ALL, "ordering_cost", [0], **SETTINGS).profit[0] == best.profit
    assert xlinv.grid(ALL, "profit", "tax_rate", [0.2], "ordering_cost", [20], **SETTINGS).item() == best.profit
    assert xlinv.compare(ALL, **SETTINGS).profit == pytest.approx([best.profit] * 3)
    assert xlinv.stock(ALL, **SETTINGS).stock[0] == pytest.approx(best.order_quantity)
    assert xlinv.payments(ALL, **SETTINGS).amount.sum() == pytest.approx(1.40 * best.order_quantity)
    risk = xlinv.risk(ALL, **SETTINGS, ordering_cost_se=0.01, draws=100)
    assert (risk.profit_p50, risk.price_p5, risk.price_p95) == pytest.approx((best.profit, 2.99, 2.99), rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_drivers_agree_with_finite_differences_on_any_terms(seed):
    case, _ = shelf.random_case(seed)
    typed = shelf.as_typed(case)
    names = [name for name, value in case.items() if isinstance(value, float) and value and name != "pack_size"]
    outputs = ["price", "profit", "order_quantity"]
    moved = xlinv.sensitivity(None, names, [1e-6, -1e-6], outputs=outputs, **typed)
    for output in outputs if np.isfinite(moved.profit).all() else ():
        found = xlinv.drivers(None, output, **typed)
        expected = np.diff(np.log(moved[output].reshape(-1, 2)))[:, 0] / -2e-6
        by_name = dict(zip(found.parameter, found.elasticity, strict=True))
        assert [by_name[name] for name in names] == pytest.approx(expected, abs=2e-3, rel=1e-3), output


def test_in_every_draw_the_plan_keeps_its_price_break():
    best = plan(BREAKS)
    found = xlinv.risk(item(BREAKS, {"Weekly demand SE": 30}), **SETTINGS)
    low = {"price_elasticity": 2.5, "cost_scale": 1.40, "ordering_cost": 20, "interest_rate": 0.08}
    low |= {"deterioration_rate": 7.3, "demand_scale": norm(300, 30).ppf(0.05) * 365 / 7 * 2.49**2.5}
    assert found.profit_p5 == pytest.approx(oracle.cost_table(low, best.price, 0, best.cycle_time)["profit"], rel=1e-3)


def test_more_draws_than_the_limit_are_refused():
    with pytest.raises(InputError, match="900,000,000 draws, and the limit is 100,000,000"):
        xlinv.risk(item({"Elasticity": np.full(9000, 2.5), "Elasticity SE": 0.2}), **SETTINGS, draws=100_000)


def test_a_held_item_keeps_todays_price_and_an_inactive_one_has_no_plan():
    plans = xlinv.optimize(FITTED, **SETTINGS, price_ending=0.99, min_margin="45%", max_price=3)
    assert plans.status.tolist() == ["optimal", "held", "inactive"]
    assert plans.price[:2].tolist() == [2.99, 2.49]
    assert (plans.order_quantity[1], plans.profit[1]) == pytest.approx((242.1, 12_806), rel=1e-3)
    assert plans.message[1].startswith("Today's price breaks Min margin, but is kept. The elasticity is not known")
    assert np.isnan(plans.profit[2])
    assert "include_inactive=yes" in plans.message[2]


def test_the_fits_own_word_on_a_held_item_is_not_said_twice():
    plans = xlinv.optimize(FITTED | {"message": ["", "The price never changed.", ""]}, **SETTINGS, outputs="message")
    assert xlinv.optimize(FITTED, **SETTINGS).message[1].startswith("The elasticity is not known")
    assert plans.message[1].startswith("From the fit: The price never changed.")
    assert "elasticity" not in plans.message[1]


def test_held_and_inactive_items_in_the_studies():
    def of(table, name, column):
        return table[column][table["item"] == name]

    risk = xlinv.risk(FITTED, **SETTINGS, ordering_cost_se=2, draws=100)
    assert risk.status.tolist() == ["optimal", "held", "inactive"]
    assert risk.profit_p5[1] < risk.profit[1] < risk.profit_p95[1]
    assert (risk.price_p5[1], risk.price_p95[1], "of the draws" in risk.message[1]) == (2.49, 2.49, False)

    drivers = xlinv.drivers(FITTED, "price", **SETTINGS)
    assert (of(drivers, "Cream", "parameter")[0], of(drivers, "Cream", "elasticity")[0]) == ("current_price", 1)
    payments = xlinv.payments(FITTED, **SETTINGS, prepaid_fraction=0.5)
    assert of(payments, "Cream", "payment").tolist() == ["Instalment 1", "Balance"]
    moved = xlinv.sensitivity(FITTED, "ordering_cost", [0.5], **SETTINGS)
    assert moved.status.tolist() == ["optimal", "held", "inactive"]
    assert xlinv.evaluate(FITTED, **SETTINGS).status.tolist() == ["evaluated", "evaluated", "inactive"]
    assert of(xlinv.compare(FITTED, **SETTINGS), "Cream", "price").tolist() == [2.49] * 3

    check = xlinv.check(FITTED, **SETTINGS)
    assert of(check, "Eggnog", "value").tolist() == ["inactive"]
    assert not any(subject.startswith("Theorem") for subject in of(check, "Cream", "subject"))


@pytest.mark.parametrize("function", [xlinv.optimize, xlinv.portfolio])
@pytest.mark.parametrize(("pack", "order"), [(None, 200), (150, 150)])
def test_a_held_item_that_loses_money_gets_the_order_that_loses_least(function, pack, order):
    fit = {"status": "held", "observations": 9, "current_price": 1.1, "current_demand": 100}
    plan = function(fit, unit_cost=1, ordering_cost=20, interest_rate=0.1, deterioration_rate=0, pack_size=pack)
    loss = 20 * 100 / order + 0.1 * order / 2 - 0.1 * 100  # Harris's lot size is √(2·20·100/0.1) = 200.
    assert (plan.status, plan.price, plan.order_quantity, plan.profit) == pytest.approx(("held", 1.1, order, -loss))
    assert (plan.attention, plan.message[:28]) == ("Loses money", f"Even this order loses {loss:.2f} ")
