"""What must hold of any item, tried on seeded random ones."""

import numpy as np
import pytest

import xlinv
from tests import oracle
from tests.solvers.random_items import limited_item, profitable_item

MONEY = ("price", "advertising", "unit_cost", "profit", "revenue", *oracle.COSTS)
PHYSICAL = ("cycle_time", "order_quantity", "demand", "waste_units")


def decisions(plan):
    return plan.price, plan.advertising, plan.cycle_time


@pytest.mark.parametrize("seed", range(40))
def test_the_cost_table_is_the_models_and_adds_up(seed):
    item, plan = profitable_item(np.random.default_rng(seed))
    expected = oracle.cost_table(item, *decisions(plan))
    assert {name: plan[name] for name in expected} == pytest.approx(expected, rel=1e-9)
    assert plan.revenue - sum(plan[name] for name in oracle.COSTS) == pytest.approx(plan.profit, rel=1e-11)
    assert plan.waste_units == pytest.approx(
        plan.order_quantity / plan.cycle_time - plan.demand, abs=1e-9 * plan.demand
    )
    assert plan.waste_share == pytest.approx(1 - plan.demand * plan.cycle_time / plan.order_quantity, abs=1e-12)


@pytest.mark.parametrize("seed", range(40))
def test_no_nearby_plan_is_better(seed):
    random = np.random.default_rng(seed)
    item, plan = profitable_item(random)
    steps = random.normal(size=(3, 400)) * 10 ** random.uniform(-5, 0, 400)
    nearby = np.array(decisions(plan))[:, None] * np.exp(steps)
    assert oracle.cost_table(item, *nearby)["profit"].max() <= plan.profit + 1e-12 * plan.revenue


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(150))
def test_a_limited_plan_keeps_its_limits_and_a_search_finds_none_better(seed):
    item = limited_item(np.random.default_rng(seed))
    plan = xlinv.optimize(**item)
    if plan.status == "optimal":
        assert oracle.keeps_limits(item, *decisions(plan))
        assert plan.profit == pytest.approx(oracle.cost_table(item, *decisions(plan))["profit"], rel=1e-9)
        assert oracle.best_profit(item) <= plan.profit + 1e-9 * plan.revenue
    elif plan.status == "unprofitable":
        assert oracle.best_profit(item) <= 0
    else:
        assert plan.status == "infeasible"
        assert "Loosen" in plan.message
        assert any(low > high for low, high in oracle.limits(item)) or oracle.best_profit(item) == -np.inf


@pytest.mark.parametrize("seed", range(30))
def test_an_unprofitable_item_has_no_plan_that_pays(seed):
    random = np.random.default_rng(seed)
    item, _ = profitable_item(random)
    item["deterioration_rate"] += 0.05  # with no decay, an ever longer cycle can pay for any order
    dearer = item["ordering_cost"] * 1.5 ** np.arange(80)
    plans = xlinv.optimize(**item | {"ordering_cost": dearer})
    first_loss = list(plans.status).index("unprofitable")
    assert set(plans.status[first_loss:]) == {"unprofitable"}
    assert oracle.best_profit(item | {"ordering_cost": dearer[first_loss]}) <= 0
    assert (np.diff(plans.profit[:first_loss]) < 0).all()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_the_methods_agree_where_little_spoils(seed):
    random = np.random.default_rng(seed)
    while True:
        item = limited_item(random) if seed % 2 else oracle.random_item(random)
        plan = xlinv.optimize(**item)
        if plan.status == "optimal" and item["deterioration_rate"] * plan.cycle_time < 0.1:
            break
    for method in ("gp", "ga"):
        other = xlinv.optimize(**item, method=method)
        assert oracle.keeps_limits(item, *decisions(other))
        assert other.profit == pytest.approx(plan.profit, rel=1e-5), method
        assert other.message == plan.message


@pytest.mark.parametrize("seed", range(40))
def test_the_currency_unit_changes_no_physical_quantity(seed):
    random = np.random.default_rng(seed)
    item, rate = limited_item(random), 10 ** random.uniform(-4, 6)
    in_money = ("cost_scale", "ordering_cost", "min_price", "max_price", "min_advertising", "max_advertising")
    converted = item | {name: item[name] * rate for name in in_money if name in item}
    converted["demand_scale"] *= rate ** (item["price_elasticity"] - item["advertising_elasticity"])
    plan, other = xlinv.optimize(**item), xlinv.optimize(**converted)
    assert (other.status, other.binding_limits) == (plan.status, plan.binding_limits)
    for name in (*MONEY, *PHYSICAL):
        assert other[name] == pytest.approx(plan[name] * (rate if name in MONEY else 1), rel=1e-7, nan_ok=True), name
