import numpy as np
import pytest

import xlinv
from tests.formulas.ranges import call
from tests.planning.items import doubtful_shop

SOUND = {
    "current_price": 3.0, "current_unit_cost": 1.6, "current_demand": 20_000, "price_elasticity": 2.5,
    "price_elasticity_se": 0.1, "ordering_cost": 20, "interest_rate": 0.08, "deterioration_rate": 3,
    "max_price_change": 0.15,
}  # fmt: skip


@pytest.mark.parametrize(
    ("change", "mark"),
    [
        ({}, ""),
        ({"max_price": 2.9}, ""),
        ({"current_unit_cost": None}, "Mend its inputs"),
        ({"min_price": 5}, "Limits conflict"),
        ({"price_elasticity": 0.7, "max_price_change": None}, "Needs a limit"),
        ({"current_unit_cost": 4}, "Loses money"),
        ({"ordering_cost": 0.0001}, "Can't be ordered so"),
        ({"max_price": 2.0, "max_price_change": None}, "Worse than today"),
        ({"price_elasticity_se": 1.5}, "Elasticity unsure"),
        ({"price_elasticity_se": 0.8}, "Could lose"),
        ({"price_elasticity": 0.7}, "How far to raise?"),
        ({"deterioration_rate": 40, "current_demand": 8000}, "High waste"),
    ],
)
def test_each_mark(change, mark):
    assert xlinv.optimize(**SOUND | change).attention == mark


def test_the_worst_comes_first_and_of_equals_the_larger():
    plans = xlinv.optimize(
        SOUND, price_elasticity=[0.7, 2.5, 0.7, 2.5], current_demand=[9000, 9000, 30_000, 9000], min_price=[1, 1, 1, 5]
    )
    np.testing.assert_equal(plans.attention_rank, [3, np.nan, 2, 1])


def test_a_sound_items_rank_is_a_blank_cell_and_no_error():
    data = [list(SOUND), list(SOUND.values()), list((SOUND | {"price_elasticity": 0.7}).values())]
    assert call("OPTIMIZE", data, None, "attention_rank").rows[1:] == [[""], [1]]


def test_few_sound_items_are_marked():
    random = np.random.default_rng(1)
    alpha, cost = random.uniform(1.8, 3.5, 200), random.uniform(0.5, 5, 200)
    plans = xlinv.optimize(
        SOUND,
        price_elasticity=alpha,
        price_elasticity_se=0.06 * alpha,
        current_unit_cost=cost,
        current_price=cost * random.uniform(1.4, 2.2, 200),
        current_demand=random.uniform(5000, 50_000, 200),
    )
    assert (plans.attention != "").sum() <= 4


def test_doubts_about_the_sales_and_todays_price_are_marked_also_through_the_cells_of_a_fit():
    items, history = doubtful_shop()
    settings = "ordering_cost=2; interest_rate=8%; deterioration_rate=3"
    fit = call("FIT", history, None, items).rows
    marks = call("OPTIMIZE", fit, settings, "attention").rows[1:]
    assert marks == [[""], ["Check its sales"], ["Check today's price"]]


@pytest.mark.parametrize("error", [0.1, 0.2, 0.3, 0.5])
def test_a_gain_that_is_within_the_elasticitys_error_says_so(error):
    plan = xlinv.optimize(**SOUND | {"price_elasticity_se": error})
    flatter = SOUND | {"price_elasticity": 2.5 - 1.28 * error, "min_price": plan.price, "max_price": plan.price}
    assert ("takes the elasticity as exact" in plan.message) == (xlinv.optimize(**flatter).profit_gain < 0)
