"""Plans that were found by grid search and SLSQP on numerically integrated stock."""

import math

import numpy as np
import pytest

import xlinv
from tests import oracle
from tests.reference import PLANS

TOLERANCES = {"auto": (1e-8, 1e-5), "gp": (1e-6, 2e-3), "ga": (1e-5, 5e-3)}
# θT is 0.4 to 0.6 here, where the Taylor model's optimum is a little off the true one.
BEYOND_TAYLOR = {"fast decay", "barely profitable"}


@pytest.mark.slow
@pytest.mark.parametrize("method", TOLERANCES)
@pytest.mark.parametrize("case", PLANS)
def test_reference_plan(case, method):
    reference = PLANS[case]
    plan = xlinv.optimize(**reference["inputs"], method=method)
    assert plan.status == reference["status"]
    if plan.status != "optimal":
        assert math.isnan(plan.price)
        assert math.isnan(plan.profit)
        assert plan.message
        return
    on_profit, on_the_rest = (1e-3, 2e-2) if method == "gp" and case in BEYOND_TAYLOR else TOLERANCES[method]
    for name, expected in reference["outputs"].items():
        assert plan[name] == pytest.approx(expected, rel=on_profit if name == "profit" else on_the_rest), name


def test_an_items_plan_does_not_depend_on_its_neighbours():
    items = [case["inputs"] for case in PLANS.values()]
    names = {name for item in items for name in item}
    together = xlinv.optimize({name: [item.get(name) for item in items] for name in names})
    for row, item in enumerate(items):
        alone = xlinv.optimize(**item)
        assert (together.status[row], together.message[row]) == (alone.status, alone.message)
        assert together.binding_limits[row] == alone.binding_limits
        np.testing.assert_allclose(together.price[row], alone.price, rtol=1e-12)


@pytest.mark.parametrize("case", [case for case, reference in PLANS.items() if reference["status"] == "optimal"])
def test_the_tests_own_model_agrees_with_the_reference(case):
    item, outputs = PLANS[case]["inputs"], PLANS[case]["outputs"]
    table = oracle.cost_table(item, outputs["price"], outputs["advertising"], outputs["cycle_time"])
    assert table == pytest.approx({name: outputs[name] for name in table}, rel=1e-7)
