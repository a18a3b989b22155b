"""Tax, margin, price breaks, endings, packs and cycle steps in random combinations, with limits."""

import numpy as np
import pytest

import xlinv
from tests import oracle
from tests.solvers import shelf


def decisions(plan):
    return plan.price, plan.advertising, plan.cycle_time


def evens_out(item, plan):
    """Whether the plan's packs are an average, as only a cycle step may make them."""
    is_uneven = plan.status != "optimal" or plan.packs % 1 != 0 or "price_ending" in item
    return "pack_size" in item and "cycle_step" in item and is_uneven


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100))
def test_a_plan_keeps_its_terms_and_brute_force_finds_none_better(seed):
    item, free = shelf.random_case(seed)
    plan = xlinv.optimize(**shelf.as_typed(item))
    uneven = evens_out(item, plan)
    if plan.status != "optimal":
        assert plan.status in ("unprofitable", "infeasible")
        assert "Loosen" in plan.message or "loosen" in plan.message
        assert shelf.best_profit(item, free, uneven) <= (0 if plan.status == "unprofitable" else -np.inf)
        return
    assert shelf.is_allowed(item, *decisions(plan), uneven)
    expected = oracle.cost_table(item, *decisions(plan))
    assert {name: plan[name] for name in expected} == pytest.approx(expected, rel=1e-8)
    assert shelf.best_profit(item, plan, uneven) <= plan.profit + 1e-9 * plan.revenue


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_a_margin_on_a_cost_that_moves_with_price_and_advertising(seed):
    random = np.random.default_rng(seed)
    while True:
        item = oracle.random_item(random) | {"advertising_elasticity": 0.15, "cost_elasticity": random.uniform(0, 0.2)}
        if (free := xlinv.optimize(**item)).status == "optimal" and free.price > item["cost_scale"] / 30:
            break
    item["min_margin"] = 1 - free.unit_cost / free.price * random.uniform(0.6, 0.95)
    item |= oracle.random_limits(random, item, free) if seed % 2 else {}
    plan = xlinv.optimize(**item)
    if plan.status == "optimal":
        for method in ("auto", "gp", "ga") if seed < 6 else ("auto",):
            found = xlinv.optimize(**item, method=method)
            assert oracle.keeps_limits(item, *decisions(found))
            assert found.profit == pytest.approx(plan.profit, rel=1e-3)
            assert "is by auto" not in found.message
    assert oracle.best_profit(item) <= np.nan_to_num(plan.profit) * (1 + 1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("method", ["gp", "ga"])
def test_the_other_methods_keep_the_terms(seed, method):
    item, _ = shelf.random_case(seed)
    best, plan = (xlinv.optimize(**shelf.as_typed(item), method=name) for name in ("auto", method))
    assert plan.status == best.status
    if plan.status == "optimal":
        assert shelf.is_allowed(item, *decisions(plan), evens_out(item, best))
        assert plan.profit == pytest.approx(best.profit, rel=1e-3)
        assert "auto" not in plan.message or "Taylor" in plan.message


def test_an_items_plan_is_the_same_among_others_with_other_terms():
    items = [shelf.as_typed(shelf.random_case(seed)[0]) for seed in range(12)]
    for item in items:
        if "price_breaks" in item:
            item["price_breaks"] = "; ".join(f"{size}: {cost}" for size, cost in item["price_breaks"].items())
    together = xlinv.optimize({name: [item.get(name) for item in items] for item in items for name in item})
    alone = [xlinv.optimize(**item) for item in items]
    np.testing.assert_allclose(together.profit, [plan.profit for plan in alone], rtol=1e-12)
    assert together.message.tolist() == [plan.message for plan in alone]
    assert together.binding_limits.tolist() == [plan.binding_limits for plan in alone]
