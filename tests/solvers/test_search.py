"""The facts that the search under limits rests on, and its hardest corners."""

import numpy as np
import pytest

import xlinv
from tests import oracle
from tests.reference import BAKERY
from xlinv.solvers.search import CONVEX_HOLDING_OVER_CYCLE, CONVEX_HOLDING_TO_DECAY


def bend_of_log_cost(holding_to_decay):
    """With the order fixed: h·T, and the second difference of log(purchases·g) along log D."""
    item = {"demand_scale": 1, "price_elasticity": 1, "cost_scale": 1, "ordering_cost": 0, "deterioration_rate": 1}
    demand = np.exp(np.linspace(-14, 6, 2001))
    cycle = np.log1p(1 / demand)
    table = oracle.cost_table(item | {"interest_rate": holding_to_decay}, 1 / demand, 0.0, cycle)
    return holding_to_decay * cycle[1:-1], np.diff(np.log(table["revenue"] - table["profit"]), 2)


@pytest.mark.parametrize("holding_to_decay", [0.01, 1, 5, CONVEX_HOLDING_TO_DECAY, 20, 50, 1e3])
def test_the_cost_of_a_fixed_order_is_log_convex_within_the_stated_bounds(holding_to_decay):
    holding_over_cycle, bend = bend_of_log_cost(holding_to_decay)
    covered = (holding_to_decay <= CONVEX_HOLDING_TO_DECAY) | (holding_over_cycle <= CONVEX_HOLDING_OVER_CYCLE)
    assert covered.any()
    assert bend[covered].min() > -1e-12


def test_beyond_those_bounds_it_is_not():
    assert bend_of_log_cost(1e3)[1].min() < -1e-7


@pytest.mark.parametrize("seed", range(12))
def test_a_minimum_order_that_lasts_for_decades(seed):
    random = np.random.default_rng(seed)
    item = BAKERY | {
        "demand_scale": 1e4,
        "price_elasticity": random.uniform(1.05, 1.3),
        "holding_rate": random.uniform(0.5, 3),
        "deterioration_rate": 10 ** random.uniform(-3, -1.5),
        "min_order": 10 ** random.uniform(1, 2.2),
    }
    plan = xlinv.optimize(item, holding_rate=f"{100 * item['holding_rate']}%")
    assert plan.status in ("optimal", "unprofitable")
    assert oracle.best_profit(item, starts=4) <= np.nan_to_num(plan.profit) * (1 + 1e-9)


def test_a_minimum_order_and_a_minimum_cycle_that_meet_just_below_the_price_cap():
    item = {"demand_scale": 219053, "price_elasticity": 1.356, "cost_scale": 1.0866, "cost_elasticity": 0.1112}
    item |= {"ordering_cost": 0.15, "interest_rate": 0.1, "deterioration_rate": 9.888}
    item |= {"max_price": 2.0596, "min_cycle": 0.14443, "min_order": 26395}
    assert xlinv.optimize(**item).profit == pytest.approx(oracle.best_profit(item), rel=1e-8)


def test_clipping_the_free_optimum_would_earn_less():
    free, capped = xlinv.optimize(**BAKERY), xlinv.optimize(**BAKERY, max_price=80)
    assert capped.profit > oracle.cost_table(BAKERY, 80, free.advertising, free.cycle_time)["profit"] + 10


def test_textbook_economic_order_quantity():
    plan = xlinv.optimize(
        current_price=2, current_demand=1300, current_unit_cost=0.75, price_elasticity=0, max_price_change=0,
        ordering_cost=8, interest_rate=0.3, deterioration_rate=0,
    )  # fmt: skip
    assert plan.order_quantity == pytest.approx(np.sqrt(2 * 8 * 1300 / (0.3 * 0.75)), rel=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_extreme_figures_give_a_sound_plan_or_a_reason(seed):
    random, count = np.random.default_rng(seed), 4000

    def spread(low, high, absent=0.0, zero=0.0):
        chance = random.random(count)
        return np.where(chance < absent, np.nan, 10 ** random.uniform(low, high, count) * (chance > absent + zero))

    items = {
        "demand_scale": spread(-3, 25),
        "price_elasticity": spread(-1, 1.3, zero=0.05),
        "advertising_elasticity": spread(-4, -0.01, zero=0.3),
        "cost_scale": spread(-4, 7),
        "cost_elasticity": spread(-3, -0.01, zero=0.3),
        "ordering_cost": spread(-4, 8, zero=0.05),
        "holding_rate": spread(-3, 0, zero=0.1),
        "deterioration_rate": spread(-9, 4, zero=0.1),
        "pack_size": spread(0, 3, absent=0.8),
        "price_step": spread(-2, 1, absent=0.8),
    }
    sides = {"price": (-3, 7), "advertising": (-5, 4), "cycle": (-4, 0), "order": (-1, 7)}
    items |= {f"{side}_{name}": spread(*ends, absent=0.75) for name, ends in sides.items() for side in ("min", "max")}
    plans = xlinv.optimize(items, interest_rate=0.05)

    optimal = plans.status == "optimal"
    assert optimal.sum() > count / 10
    assert (plans.message[~optimal] != "").all()
    assert np.isnan(plans.profit[~optimal]).all()
    assert (plans.profit[optimal] > 0).all()
    for name, output in zip(sides, ("price", "advertising", "cycle_time", "order_quantity"), strict=True):
        assert np.isfinite(plans[output][optimal]).all()
        assert not (plans[output] < items[f"min_{name}"] * (1 - 1e-6)).any()
        assert not (plans[output] > items[f"max_{name}"] * (1 + 1e-6)).any()
