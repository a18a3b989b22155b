import math

import numpy as np
import pytest
from scipy.stats import norm, truncnorm

import xlinv
from tests import oracle
from tests.planning.items import BEST, TODAY
from tests.reference import BAKERY

PLAN = (BEST["price"], BEST["advertising"], BEST["cycle_time"])


def turned(alpha):
    """The bakery with another elasticity, on a curve through today's point."""
    return BAKERY | {"price_elasticity": alpha, "demand_scale": 2e6 * 80 ** (alpha - 2.1)}


def test_percentiles_and_chance_of_gain_equal_those_of_the_exact_distribution():
    found = xlinv.risk(TODAY, current_cycle=0.35, price_elasticity_se=0.3)
    # Above today's price, profit and the best price both fall as α rises.
    for percent in (5, 50, 95):
        alpha = norm(2.1, 0.3).isf(percent / 100)
        assert found[f"profit_p{percent}"] == pytest.approx(oracle.cost_table(turned(alpha), *PLAN)["profit"], rel=1e-3)
        if percent != 50:
            assert found[f"price_p{percent}"] == pytest.approx(xlinv.optimize(turned(alpha)).price, rel=3e-3)
    alphas = np.linspace(2.1, 3, 9001)
    gains = oracle.cost_table(turned(alphas), *PLAN)["profit"] - oracle.cost_table(BAKERY, 80, 2, 0.35)["profit"]
    assert found.chance_of_gain == pytest.approx(norm(2.1, 0.3).cdf(alphas[gains > 0].max()), abs=1e-3)


def test_draws_stay_within_the_inputs_valid_range():
    found = xlinv.risk(BAKERY, ordering_cost_se=200)
    cheapest = truncnorm(-0.5, np.inf, 100, 200).ppf(0.05)
    assert found.profit_p95 == pytest.approx(BEST["profit"] + (100 - cheapest) / BEST["cycle_time"], rel=1e-4)


def test_inputs_are_drawn_independently():
    found = xlinv.risk(BAKERY, ordering_cost_se=10, cost_scale_se=0.2, draws=20_000)
    in_proportion_to_cost = sum(BEST[name] for name in oracle.COSTS[:1] + oracle.COSTS[3:])
    spread = math.hypot(10 / BEST["cycle_time"], in_proportion_to_cost * 0.2 / 50)
    assert found.profit_p95 - found.profit_p5 == pytest.approx(2 * norm.ppf(0.95) * spread, rel=0.02)


def test_a_seed_repeats_its_result_whatever_else_is_in_the_table():
    uncertain = TODAY | {"price_elasticity_se": 0.2, "ordering_cost_se": 30}
    table = xlinv.risk(uncertain, seed=[3, 0, 3, 0], ordering_cost=[100, 100, -1, 50], current_demand_se=[0, 0, 0, 9])
    assert table.profit_p5[0] == xlinv.risk(uncertain, seed=3).profit_p5 != table.profit_p5[1]
    assert table.profit_p5[1] == xlinv.risk(uncertain).profit_p5
    assert table.status[2] == "invalid"
    assert math.isnan(table.profit_p5[2])


def test_a_best_price_with_no_ceiling_is_not_shown_as_a_number():
    found = xlinv.risk(TODAY, price_elasticity=1.3, price_elasticity_se=0.3)
    assert math.isnan(found.price_p95)
    assert f"In {norm(1.3, 0.3).cdf(1.03):.0%} of the draws profit has no maximum" in found.message
    assert xlinv.risk(TODAY, price_elasticity=1.3, price_elasticity_se=0.3, max_price=150).price_p95 == 150


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({}, "No input has a standard error"),
        ({"max_price_se": 5}, "Max price plays no part"),
        ({"advertising_elasticity": 0, "advertising_elasticity_se": 0.1}, "Advertising elasticity plays no part"),
    ],
)
def test_no_spread_is_never_passed_off_as_no_risk(more, words):
    found = xlinv.risk(BAKERY | more)
    assert found.profit_p5 == found.profit_p95 == pytest.approx(found.profit)
    assert words in found.message


def test_with_no_plan_of_today_there_is_no_chance_of_gain():
    found = xlinv.risk(BAKERY, price_elasticity_se=0.01)
    assert math.isnan(found.chance_of_gain)
    assert "No Current price" in found.message
