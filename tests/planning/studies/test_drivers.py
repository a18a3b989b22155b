import numpy as np
import pytest

import xlinv
from tests.planning.items import BEST, TODAY
from tests.reference import BAKERY, PLANS
from tests.solvers.random_items import limited_item

STEP = 1e-5
OUTPUTS = ("profit", "price", "cycle_time", "order_quantity", "holding_cost", "waste_share")
# Here a change one way is worth more than a change the other way.
FIXED_PRICE = ("fixed price", "textbook EOQ")


def elasticities(item, output="profit"):
    table = xlinv.drivers(item, output)
    return dict(zip(table.parameter, table.elasticity, strict=True))


def assert_finite_differences(item, outputs):
    names = [name for name in elasticities(item) if name != "instalments"]
    changed = xlinv.sensitivity(item, names, [STEP, -STEP], outputs=outputs)
    plan = xlinv.optimize(item)
    for output in outputs:
        if plan[output]:
            expected = -np.diff(changed[output].reshape(-1, 2)).ravel() / (2 * STEP * plan[output])
            found = elasticities(item, output)
            assert [found[name] for name in names] == pytest.approx(list(expected), rel=1e-4, abs=2e-6), output


@pytest.mark.slow
@pytest.mark.parametrize("case", [c for c in PLANS if PLANS[c]["status"] == "optimal" and c not in FIXED_PRICE])
def test_drivers_agree_with_finite_differences(case):
    assert_finite_differences(PLANS[case]["inputs"], OUTPUTS)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_and_under_random_limits(seed):
    random = np.random.default_rng(seed)
    while xlinv.optimize(item := limited_item(random)).status != "optimal":
        pass
    assert_finite_differences(item, OUTPUTS[:4])


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"current_cycle": 0.2},
        {"max_price_change": 0.1, "shelf_life": 0.1},
        {"max_order": 40},
        {"pack_size": 24, "price_step": 0.5},
    ],
)
def test_and_from_todays_point_for_the_outputs_on_request(more):
    outputs = ["profit", "advertising", "profit_gain", "current_profit", "price_change", "reorder_point"]
    assert_finite_differences(TODAY | {"lead_time": 0.13} | more, outputs + ["packs"] * ("pack_size" in more))


def test_the_elasticity_of_profit_to_a_cost_is_its_dual_weight():
    found = elasticities(BAKERY)
    assert found["ordering_cost"] == pytest.approx(-BEST["annual_ordering_cost"] / BEST["profit"])
    assert found["instalments"] == pytest.approx(BEST["capital_cost"] / BEST["profit"] / 4)  # c ∝ (N + 1)/N, N = 3


def test_largest_first_with_what_loosening_a_limit_is_worth():
    item = BAKERY | {"max_price": 80, "max_order": 1000}
    table = xlinv.drivers(item)
    assert (np.diff(np.abs(table.elasticity)) <= 1e-9).all()
    cap, storage = (list(table.parameter).index(name) for name in ("max_price", "max_order"))
    gain = xlinv.optimize(item, max_price=80.008).profit - xlinv.optimize(item).profit
    assert table.effect_of_1_percent[cap] == pytest.approx(100 * gain, rel=1e-3)
    assert table.message[cap] == "This limit binds."
    assert (table.elasticity[storage], table.message[storage]) == (0, "")


def test_of_a_fixed_price_only_the_side_that_presses_is_worth_loosening():
    found = elasticities(PLANS["fixed price"]["inputs"])  # 90, under the free optimum
    assert found["min_price"] == 0
    assert found["max_price"] == pytest.approx(elasticities(BAKERY | {"max_price": 90})["max_price"])


def test_limits_that_meet_are_pointed_out():
    assert "Several limits meet" in xlinv.drivers(BAKERY, max_cycle=0.1, shelf_life=0.1).message[0]


def test_an_item_with_no_answer_has_one_row_that_says_why():
    items = BAKERY | {"item": list("abc"), "price_elasticity": [0.8, 2.1, 2.1], "advertising_elasticity": [0, 0, 0.03]}
    table = xlinv.drivers(items, "advertising")
    assert list(table.item) == ["a", "b"] + ["c"] * len(BAKERY)
    assert "Max price" in table.message[0]
    assert "Advertising is 0" in table.message[1]


def test_text_has_no_elasticities():
    with pytest.raises(xlinv.InputError, match="Status has no elasticities"):
        xlinv.drivers(BAKERY, "status")
