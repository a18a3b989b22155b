"""Whole packs and allowed prices."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import xlinv
from tests import oracle
from tests.reference import BAKERY, PLANS

UNADVERTISED = BAKERY | {"advertising_elasticity": 0}


def brute_force(item, prices, orders, advertising):
    """The profit of every allowed pair of price and order, at one spend."""
    price, order = np.meshgrid(prices, orders)
    demand = oracle.cost_table(item, price, advertising, 1.0 + 0 * price)["demand"]
    theta = item["deterioration_rate"]
    cycle = np.log1p(theta * order / demand) / theta if theta else order / demand
    profit = oracle.cost_table(item, price, advertising, cycle)["profit"]
    return np.where(oracle.keeps_limits(item, price, advertising, cycle), profit, -np.inf)


def stepped_item(random, advertised):
    while True:
        item = oracle.random_item(random) | {"advertising_elasticity": 0.08 if advertised else 0}
        if (free := xlinv.optimize(**item)).status == "optimal" and 2 < free.price < 150 and free.order_quantity > 5:
            break
    item["pack_size"] = float(np.ceil(free.order_quantity * random.uniform(0.05, 1.2)))
    if random.random() < 0.5:
        item["price_ending"], prices = 0.99, np.arange(5 * free.price + 20) // 1 + 0.99
    else:
        item["price_step"] = step = round(free.price * random.uniform(0.02, 0.2), 2)
        prices = step * np.arange(1, 300)
    return item, free, prices, item["pack_size"] * np.arange(1, 100)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(120))
def test_rounded_plans_equal_brute_force(seed):
    random = np.random.default_rng(seed)
    item, free, prices, orders = stepped_item(random, advertised=False)
    item |= {name: value for name, value in oracle.random_limits(random, item, free).items() if "advert" not in name}
    plan, profits = xlinv.optimize(**item), brute_force(item, prices, orders, 0.0)
    if profits.max() <= 0:
        assert plan.status in ("unprofitable", "infeasible")
        assert plan.status == "unprofitable" or profits.max() == -np.inf
        return
    order, price = np.unravel_index(profits.argmax(), profits.shape)
    assert (plan.price, plan.order_quantity) == pytest.approx((prices[price], orders[order]), rel=1e-12)
    assert plan.profit == pytest.approx(profits.max(), rel=1e-9)
    assert plan.packs == order + 1


@pytest.mark.parametrize("seed", range(15))
def test_advertising_is_solved_again_for_the_rounded_plan(seed):
    item, free, prices, orders = stepped_item(np.random.default_rng(seed), advertised=True)
    plan = xlinv.optimize(**item)
    nearest = prices[np.argsort(np.abs(prices - free.price))[:5]]
    best = max(
        -minimize_scalar(
            lambda spend, price=price, order=order: -brute_force(item, [price], [order], spend).item(),
            bounds=(price / 1e4, price / 2),
        ).fun
        for price in nearest
        for order in orders[np.argsort(np.abs(orders - free.order_quantity))[:4]]
    )
    assert best * (1 - 1e-9) <= plan.profit <= best * (1 + 1e-6)
    assert plan.rounding_loss == pytest.approx(free.profit - plan.profit, abs=1e-9 * free.profit)


def test_rounding_loss_is_measured_from_the_unrounded_optimum():
    case = PLANS["packs and price ending"]
    expected = PLANS["no advertising"]["outputs"]["profit"] - case["outputs"]["profit"]
    assert xlinv.optimize(**case["inputs"]).rounding_loss == pytest.approx(expected, abs=1e-5)
    assert xlinv.optimize(**BAKERY).rounding_loss == 0


def test_with_a_fixed_cycle_packs_show_their_average():
    fixed = BAKERY | {"min_cycle": 0.25, "max_cycle": 0.25}
    plan, free = xlinv.optimize(**fixed, pack_size=24), xlinv.optimize(**fixed)
    assert plan.profit == pytest.approx(free.profit)
    assert plan.packs == pytest.approx(free.order_quantity / 24)
    assert plan.packs % 1 > 0.01


@pytest.mark.parametrize(
    ("rule", "price"),
    [
        ({"price_step": 0.05}, 93.05),
        ({"price_step": 5}, 95),
        ({"price_ending": 0}, 93),
        ({"price_ending": 9, "price_step": 10}, 89),
        ({"price_ending": 0.09, "price_step": 0.1}, 92.99),
        ({"price_ending": 0.95, "price_step": 0.05}, 92.95),
        ({"price_ending": 0.99, "max_price": 80}, 79.99),
    ],
)
def test_an_allowed_price_is_exactly_the_number_on_the_label(rule, price):
    assert xlinv.optimize(**UNADVERTISED, **rule).price == price  # the free optimum is 93.0305


@pytest.mark.parametrize(
    ("rule", "status", "words"),
    [
        ({"pack_size": 24, "min_order": 50, "max_order": 70}, "infeasible", "Min order and Max order"),
        ({"pack_size": 24, "max_order": 20}, "infeasible", "Pack size 24"),
        ({"price_ending": 0.99, "min_price": 90, "max_price": 90.5}, "infeasible", "Min price and Max price"),
        ({"price_ending": 0.99, "price_step": 0.05}, "infeasible", "not all multiples"),
        ({"price_ending": 99}, "invalid", "such as 0.99"),
        ({"pack_size": 1e6}, "unprofitable", "Every allowed plan"),
        ({"pack_size": 24, "price_elasticity": 0.8}, "unbounded", "Max price"),
    ],
)
def test_rounding_that_leaves_no_plan_says_why(rule, status, words):
    plan = xlinv.optimize(**UNADVERTISED | rule)
    assert plan.status == status
    assert words in plan.message


def test_a_limit_that_keeps_out_a_better_pack_binds():
    # Three packs are best, and a storage of 70 admits only two, though the order then sits well under it.
    assert xlinv.optimize(**UNADVERTISED, pack_size=24).packs == 3
    plan = xlinv.optimize(**UNADVERTISED, pack_size=24, max_order=70, max_price=200)
    assert (plan.packs, plan.binding_limits) == (2, "max_order")
