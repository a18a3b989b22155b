"""The Python interface: broadcasting, scalars, mappings and data frames."""

import copy
import doctest
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import xlinv
from tests.reference import BAKERY, PLANS
from xlinv import api

BEST = PLANS["bakery"]["outputs"]


def test_scalars_in_give_scalars_out():
    plan = xlinv.optimize(**BAKERY)
    assert (type(plan.price), type(plan.status)) == (float, str)
    assert plan.price == plan["price"] == pytest.approx(BEST["price"])


def test_the_outputs_and_their_order():
    assert " ".join(xlinv.optimize(**BAKERY, item="007")) == (
        "item status price advertising cycle_time cycle_days order_quantity demand unit_cost profit revenue "
        "purchasing_cost advertising_cost annual_ordering_cost holding_cost deterioration_cost capital_cost message"
    )
    assert list(xlinv.optimize(**BAKERY, outputs="Profit, price")) == ["profit", "price"]


def test_arrays_broadcast():
    plans = xlinv.optimize(BAKERY, price_elasticity=[[2.1], [3.5]], holding_rate=np.array([0.05, 0.25, 1]))
    assert plans.price.shape == plans.message.shape == plans.binding_limits.shape == (2, 3)
    assert plans.profit[0, :2] == pytest.approx([BEST["profit"], PLANS["own holding rate"]["outputs"]["profit"]])
    assert set(plans.status[1]) == {"unprofitable"}


@pytest.mark.parametrize("count", [0, 1])
@pytest.mark.parametrize("function", ["optimize", "evaluate", "risk"])
def test_a_short_list_is_still_an_array(function, count):
    assert getattr(xlinv, function)(BAKERY, price_elasticity=[2.1] * count).price.shape == (count,)


@pytest.mark.parametrize("function", ["sensitivity", "drivers", "compare", "stock", "payments"])
def test_no_items_give_no_rows(function):
    assert getattr(xlinv, function)(BAKERY, price_elasticity=[]).status.size == 0


def test_a_data_frame_goes_in_and_comes_out():
    frame = pd.DataFrame([BAKERY, BAKERY]).rename(columns={"ordering_cost": "Setup cost"}).assign(SKU=["007", "008"])
    plans = pd.DataFrame(xlinv.optimize(frame, max_price=[None, 80]))
    assert list(plans["item"]) == ["007", "008"]
    assert list(plans.profit) == pytest.approx([BEST["profit"], PLANS["price ceiling"]["outputs"]["profit"]])


def test_a_keyword_replaces_the_column_for_its_input():
    plan = xlinv.optimize({"θ" if name == "deterioration_rate" else name: BAKERY[name] for name in BAKERY}, theta=0)
    assert plan.profit == pytest.approx(PLANS["no decay"]["outputs"]["profit"])


def test_a_generator_is_a_column():
    assert list(xlinv.optimize(BAKERY, max_price=(cap for cap in (80, 90))).price) == [80, 90]


def test_the_callers_arrays_are_left_alone():
    elasticity = np.array([-2.1, 0.8])
    xlinv.optimize(BAKERY, price_elasticity=elasticity)
    assert list(elasticity) == [-2.1, 0.8]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"max_prise": 80}, "Max price|max_price"),
        ({"max_price": [1, 2], "min_price": [1, 2, 3]}, r"max_price \(2,\), min_price \(3,\)"),
        ({"max_price": [[1, 2], [3]]}, "differ in length"),
        ({"outputs": "proffit"}, "[Pp]rofit"),
        ({"max_price": pd.Series({"a": 9, "b": 8}), "min_price": pd.Series({"b": 1, "a": 2})}, "different indexes"),
        ({"data": [1, 2]}, "mapping of columns"),
    ],
)
def test_a_mistake_in_the_call_is_named(arguments, words):
    with pytest.raises(xlinv.InputError, match=words):
        xlinv.optimize(**BAKERY, **arguments)


def test_a_result_can_be_listed_printed_copied_and_pickled():
    plan = xlinv.optimize(**BAKERY, max_price=80)
    assert "binding_limits" in dir(plan)
    assert "price: 80.0" in repr(plan)
    assert pickle.loads(pickle.dumps(plan)).binding_limits == copy.deepcopy(plan).binding_limits == "max_price"
    with pytest.raises(AttributeError, match="The outputs are status, price"):
        _ = plan.prize
    with pytest.raises(KeyError):
        plan["prize"]


def test_a_fit_is_the_data_of_a_plan():
    price = np.array([2.0, 2.2, 2.5, 2.8, 3.0, 3.5] * 3)
    fitted = xlinv.fit(price=price, demand=5000 * price**-2.5 * np.repeat([0.99, 1, 1.01], 6))
    assert (fitted.status, fitted.price_elasticity) == ("fitted", pytest.approx(2.5))
    plan = xlinv.optimize(fitted, current_unit_cost=1.5, ordering_cost=1e-6, interest_rate=0.05, deterioration_rate=0)
    assert plan.price == pytest.approx(1.5 * 2.5 / 1.5, rel=1e-4)


@pytest.mark.slow
def test_the_default_method_imports_neither_cvxpy_nor_scipy():
    code = f"import sys, xlinv; xlinv.optimize(**{BAKERY}, max_price=80, pack_size=6); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "numpy" in loaded
    assert not {"cvxpy", "scipy", "pandas", "xlwings", "openpyxl"} & set(loaded)


@pytest.mark.parametrize("name", sorted(set(api.__all__) - {"Result"}))
def test_each_function_has_an_example_that_runs_as_printed(name):
    function, runner = getattr(api, name), doctest.DocTestRunner()
    names = dict(vars(api))
    for text in (sys.modules[function.__module__].__doc__, function.__doc__):
        example = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
        failed, attempted = runner.run(example, clear_globs=False)
        names = example.globs
    assert (failed, attempted > 0) == (0, True)


def test_the_manuals_examples_run_as_printed():
    failed, attempted = doctest.testfile("../docs/python.md", encoding="utf-8")
    assert (failed, attempted > 5) == (0, True)
