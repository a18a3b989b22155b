import numpy as np
import pytest
from scipy import stats

import xlinv
from tests.formulas.ranges import call
from tests.ordering.exact import SmallShop
from tests.reference import BAKERY, PLANS
from tests.shelf_model.exact_prices import verdict

COSTS = ("purchasing", "advertising", "annual_ordering", "holding", "deterioration", "capital")
BREAD = {"price": 2.0, "unit_cost": 0.9, "demand": "30 per day", "elasticity": 2.2, "shelf_life": "1 day"}
# Steady demand, and no cost but the unit cost: the best price is that cost times α/(α - 1), which is 1.50.
SURE = BREAD | {"price": 1.6, "unit_cost": 1, "elasticity": 3, "daily_sd": 0, "model": "shelf"}
KEEPS = BREAD | {"shelf_life": "300 days", "ordering_cost": 20, "interest_rate": "8%", "deterioration_rate": 0}


def table_of(base, *changes):
    return {name: [(base | change).get(name) for change in changes] for name in dict(base, **_merged(changes))}


def _merged(changes):
    return {name: value for change in changes for name, value in change.items()}


@pytest.mark.parametrize(
    ("price", "daily", "alpha", "cost", "best_profit"),
    [(5, 6, 2, 2.5, 3721), (1.2, 60, 2, 0.45, 16_101), (3, 2, 3, 1.6, 551)],
)
def test_goods_that_last_a_day_get_the_newsvendors_price(price, daily, alpha, cost, best_profit):
    plan = xlinv.optimize(
        BREAD, price=price, demand=365 * daily, elasticity=alpha, unit_cost=cost, max_price_change=0.2, model="shelf"
    )
    chances = stats.poisson.sf(np.arange(300), daily * (plan.price / price) ** -alpha)
    earned = 365 * np.maximum(plan.price * chances - cost, 0).sum()
    assert earned > 0.995 * best_profit
    assert plan.profit == pytest.approx(earned, rel=0.005)
    assert (plan.status, plan.model, plan.attention) == ("optimal", "shelf", "")


@pytest.mark.slow
@pytest.mark.parametrize(
    "small",
    [
        SmallShop((3, 3, 4, 4, 6, 8, 7), 1.5, unit_cost=0.5, life=2, lead=0, largest=30),
        SmallShop((2.5,) * 7, unit_cost=0.55, life=3, lead=0, ordering_cost=0.4, largest=17),
    ],
)
def test_lives_of_two_and_three_days_agree_with_value_iteration(small):
    found = verdict(small, alpha=2.4)
    assert found.loss < 0.005
    assert abs(found.error) < 0.02


@pytest.mark.slow
def test_the_papers_model_is_the_shelfs_limit():
    plan, paper = xlinv.optimize(**BAKERY, daily_sd=0, model="shelf"), PLANS["bakery"]["outputs"]
    for name in ("price", "advertising", "profit"):
        assert plan[name] == pytest.approx(paper[name], rel=0.01)


@pytest.mark.slow
def test_every_term_of_a_price_is_honoured():
    cases = [
        ({}, 1.5),
        ({"price_ending": "0.29, 0.59, 0.99"}, 1.59),
        ({"min_margin": "50%"}, 2),
        ({"max_price": 1.3}, 1.3),
        ({"max_price_change": 0, "elasticity": None}, 1.6),
        ({"tax_rate": "20%", "prices_include_tax": "yes"}, 1.8),
        ({"price_breaks": "10: 0.8"}, 1.2),
        ({"price_breaks": "10: 0.8", "min_margin": "50%"}, 1.6),
        ({"min_advertising": 0.2}, 1.8),
        # Half is paid a year ahead at 40%, which adds a fifth to the unit cost.
        (
            {"prepaid_fraction": 0.5, "prepayment_period": "365 days", "interest_rate": 0.4, "capital_basis": "annual"},
            1.8,
        ),
    ]
    plans = xlinv.optimize(table_of(SURE, *(change for change, _ in cases)))
    assert set(plans.status) == {"optimal"}
    assert plans.price == pytest.approx([price for _, price in cases], abs=0.021)
    assert "max_price" in plans.binding_limits[3]


def test_advertising_is_chosen_at_a_free_price_and_at_a_fixed_one():
    # P = c·α/(α - 1 - γ) with A = γ·P/α; and at a fixed price, A = γ·(P - c)/(1 + γ).
    plans = xlinv.optimize(SURE, advertising=0.1, advertising_elasticity=0.2, max_price_change=[None, 0])
    assert plans.price == pytest.approx([3 / 1.8, 1.6], rel=0.01)
    assert plans.advertising == pytest.approx([0.2 / 1.8, 0.1], rel=0.01)


@pytest.mark.slow
def test_the_rows_of_the_cost_table_add_up_and_agree_with_the_simulation():
    terms = BREAD | {
        "shelf_life": "4 days", "delivery_days": "Mon, Wed, Fri", "daily_sd": 9, "pack_size": 6, "ordering_cost": 3,
        "holding_rate": 0.5, "interest_rate": 0.1, "deterioration_rate": "1% per day", "shortage_cost": 0.2,
        "disposal_cost": 0.1, "prepaid_fraction": 0.5, "prepayment_period": "60 days", "capital_basis": "annual",
        "advertising": 0.05, "min_advertising": 0.05, "max_price_change": 0.1,
    }  # fmt: skip
    plan = xlinv.optimize(**terms, model="shelf")
    assert all(plan[f"{cost}_cost"] > 0 for cost in COSTS)
    assert plan.revenue - sum(plan[f"{cost}_cost"] for cost in COSTS) == pytest.approx(plan.profit)
    assert plan.revenue == pytest.approx(plan.price * plan.demand)
    chosen, today = (xlinv.simulate(**terms, choose_price=choice) for choice in ("yes", "no"))
    assert plan.price == chosen.price
    assert (plan.profit, plan.current_profit) == pytest.approx((chosen.profit, today.profit), rel=0.01)
    assert xlinv.evaluate(**terms, model="shelf").profit == pytest.approx(plan.current_profit, rel=0.005)


def test_todays_plan_has_todays_cycle():
    # Every third day 90 come, of which 60 would be for the days after their life.
    plan = xlinv.optimize(SURE, current_cycle="3 days", max_price_change=0)
    assert (plan.profit, plan.current_profit) == pytest.approx((365 * 30 * 0.6, 365 * 10 * 0.6), rel=0.01)


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        ({"elasticity": 0.8}, "unbounded", "Add a Max price"),
        ({"unit_cost": None}, "invalid", "unit cost is missing"),
        ({"min_price": 3, "max_price": 2}, "infeasible", "Min price"),
        ({"min_order": 50, "max_stock": 40}, "infeasible", "Max stock"),
        ({"unit_cost": 3, "max_price_change": 0.1}, "unprofitable", "Not worth ordering"),
        ({"delivery_days": "whenever"}, "invalid", "days of the week"),
    ],
)
def test_an_item_without_a_plan_says_why_and_leaves_the_others_alone(change, status, words):
    plans = xlinv.optimize(table_of(SURE, change, {}))
    assert plans.status.tolist() == [status, "optimal"]
    assert words in plans.message[0]
    assert np.isnan(plans.profit[0])


def test_a_minimum_that_cannot_sell_in_time_is_bought_and_partly_thrown_away():
    bulky = SURE | {"min_order": 35, "max_price_change": 0, "ordering_cost": 0, "interest_rate": 0, "theta": 0}
    assert xlinv.optimize(bulky, model="steady").status == "infeasible"
    assert xlinv.optimize(bulky, model="auto").profit == pytest.approx(365 * (30 * 1.6 - 35), rel=1e-3)


@pytest.mark.slow
def test_auto_keeps_the_steady_plan_where_the_shelf_agrees():
    items = table_of(KEEPS | {"max_price_change": 0}, {}, {"shelf_life": "1 day", "ordering_cost": 1})
    steady, auto, shelf = (xlinv.optimize(items, model=model) for model in ("steady", "auto", "shelf"))
    assert auto.model.tolist() == ["steady", "shelf"]
    assert auto.profit.tolist() == [steady.profit[0], shelf.profit[1]]
    assert shelf.profit[0] == pytest.approx(steady.profit[0], rel=0.01)
    assert steady.attention.tolist() == ["", "Profit too high"]
    assert shelf.profit[1] < 0.9 * steady.profit[1]


def test_the_steady_model_says_when_goods_that_spoil_are_to_last_for_weeks():
    milk = KEEPS | {"deterioration_rate": "1% per day", "demand": "15 per day", "shelf_life": None}
    plans = xlinv.optimize(table_of(milk, {}, {"shelf_life": "30 days"}, {"deterioration_rate": 0.1}))
    assert plans.cycle_days.min() > 14
    assert plans.attention.tolist() == ["Needs a shelf life", "", ""]


def test_a_column_of_the_makers_models_is_not_the_input():
    assert (
        xlinv.optimize(KEEPS | {"Model": ["XR-200", "Mini"], "Delivery days": "soon"}).model.tolist() == ["steady"] * 2
    )
    assert xlinv.optimize(SURE | {"model": ["shelf", "shlef"]}).status.tolist() == ["optimal", "invalid"]


@pytest.mark.slow
def test_the_studies_follow_the_model_or_say_that_they_do_not():
    varied = xlinv.sensitivity(SURE, parameters="current_unit_cost", changes=[0, 0.2])
    assert varied.price == pytest.approx([1.5, 1.8], abs=0.011)
    labels, cells = [list(SURE)], [list(SURE.values())]
    assert call("VALUE", "price", labels, cells).rows == [[pytest.approx(1.5, abs=0.011)]]
    assert "optimal" in xlinv.check(SURE).value.tolist()
    for study in (xlinv.risk, xlinv.drivers, xlinv.stock, xlinv.payments):
        assert "uses the steady model" in np.ravel(study(KEEPS, model="auto").message)[0]


def test_too_many_items_are_refused_before_any_is_simulated():
    with pytest.raises(xlinv.InputError, match="10,001 items for the shelf model"):
        xlinv.optimize(SURE, unit_cost=np.linspace(0.5, 1, 10_001))
