"""Which inputs tie the items, which items take part, and what is said of the rest."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from tests.assortment.oracle import Shop
from tests.assortment.shops import DAIRY, FRIDGE, JUICES, changed, planned, read, without
from xlinv.assortment import optimize
from xlinv.assortment.report.joint_plan import joint_plan
from xlinv.errors import InputError
from xlinv.model.inputs import INPUTS
from xlinv.model.outputs import OUTPUTS
from xlinv.planning.optimize import best_plans

UNCAPPED = without(FRIDGE, "max_price_change")


def test_with_no_tie_the_plans_are_those_made_alone():
    rows = changed(FRIDGE, supplier="Dairy", category="Fresh", pack_size=12, lead_time="2 days")
    items = read(changed(changed(rows, 0, ordering_cost=-1), 2, price_ending=0.99))
    found, apart = (plans.table(list(OUTPUTS)) for plans in (joint_plan(items).plans(), best_plans(items.only(INPUTS))))
    for name in OUTPUTS:
        np.testing.assert_array_equal(found[name], apart[name], err_msg=name)


def test_an_item_that_nothing_ties_keeps_its_own_plan():
    assert planned(DAIRY + FRIDGE).profit[4:].tolist() == planned(FRIDGE).profit.tolist()


@pytest.mark.parametrize(
    ("rows", "text"),
    [
        ([FRIDGE[0] | {"max_total_space": 500}, FRIDGE[1] | {"max_total_space": 600}], "one limit for all"),
        (changed(FRIDGE, max_total_waste=-1), "Max total waste is -1; it must be"),
    ],
)
def test_a_faulty_shared_limit_stops_the_call(rows, text):
    with pytest.raises(InputError, match=text):
        planned(rows)


def test_too_many_items_are_refused(monkeypatch):
    monkeypatch.setattr(optimize, "MOST_ITEMS", 3)
    with pytest.raises(InputError, match="At most 3 items can be planned together"):
        planned(FRIDGE, max_total_space=500)


def test_a_supplier_with_two_fees_stops_only_its_own_items():
    plans = planned(changed(DAIRY, 1, delivery_fee=50, supplier="DAIRY ") + FRIDGE[:1])
    assert list(plans.status) == ["invalid"] * 4 + ["optimal"]
    assert plans.message[0].startswith("Delivery fee is 50 for one item and 60 for another from Dairy.")


@pytest.mark.parametrize("rows", [DAIRY[:1] + without(DAIRY[1:], "delivery_fee"), without(DAIRY, "supplier")])
def test_a_fee_holds_for_the_whole_supplier(rows):
    assert planned(rows).profit.sum() == pytest.approx(48918.18, abs=0.01)


def test_a_suppliers_only_item_keeps_whole_packs():
    plans = planned(changed(DAIRY[:1], pack_size=100, min_delivery_value=1500))
    assert plans.order_quantity[0] == np.ceil(1500 / 0.7 / 100) * 100
    assert plans.annual_ordering_cost[0] == pytest.approx(63 / plans.cycle_time[0])


def test_a_minimum_that_no_delivery_reaches():
    plans = planned(changed(DAIRY, min_delivery_value=2500, shelf_life="5 days") + FRIDGE[:1])
    most = Shop(DAIRY).figures(Shop(DAIRY).of("current_price"), 0, 5 / 365)
    assert list(plans.status) == ["infeasible"] * 4 + ["optimal"]
    assert f"a delivery from Dairy can cost at most {int(most['cost'] @ most['order']):,}." in plans.message[0]


def test_each_row_says_which_deliveries_it_is_on():
    assert planned(DAIRY).message[2].startswith("Dairy delivers every 4.97 days; order this one time in 3.")


def test_a_category_of_one_item():
    plans = planned(changed(JUICES, 0, category="Water"))
    assert "no other valid item is in the category Water" in plans.message[0]
    assert plans.profit[0] == planned(without(JUICES[:1], "cross_elasticity")).profit[0]


def test_a_rival_needs_a_price_limit():
    plans = planned(without(JUICES[:1], "max_price_change") + JUICES[1:])
    assert list(plans.status) == ["unbounded", "optimal", "optimal"]
    assert "Add a Max price" in plans.message[0]
    # The others face it at today's price.
    np.testing.assert_allclose(plans.demand[1:], Shop(JUICES).demand(np.array([1.74, *plans.price[1:]]), 0)[1:])


def test_a_shared_limit_can_bound_an_item():
    rows, limit = changed(UNCAPPED, 1, price_elasticity=0.7), {"max_average_price_change": 0.05}
    plans = planned(rows, **limit)
    assert plans.profit.sum() == pytest.approx(Shop(rows, **limit).by_slsqp(starts=1), rel=1e-6)
    assert "only limits hold its price down" in plans.message[1]
    assert list(planned(rows, max_total_space=700).status) == ["optimal", "unbounded", "optimal", "optimal"]


def test_an_item_that_does_not_earn_its_space_stays_on_sale():
    rows = changed(UNCAPPED, 0, space_per_unit=100)
    plans = planned(rows, max_total_space=700)
    assert plans.demand[0] == pytest.approx(planned(rows).demand[0] / 20)
    assert "Consider dropping it" in plans.message[0]
    assert "max_total_space" in plans.binding_limits[0]


def test_held_items_share_the_limits_and_inactive_ones_do_not():
    items = read(without(FRIDGE[:1], "price_elasticity") + FRIDGE[1:], max_total_space=400)
    items = replace(items, held=np.arange(4) == 0, inactive=np.arange(4) == 1)
    plans = joint_plan(items).plans().table(["status", "price", "profit"])
    assert list(plans["status"]) == ["held", "inactive", "optimal", "optimal"]
    assert plans["price"][0] == 1.2
    rows = changed(FRIDGE[:1], max_price_change=0) + FRIDGE[2:]
    assert np.nansum(plans["profit"]) == pytest.approx(Shop(rows, max_total_space=400).by_slsqp(starts=1), rel=1e-6)
    assert joint_plan(items).totals()["message"][0] == "Left out of the totals: 1 item no longer sold."


@pytest.mark.slow
def test_the_default_method_needs_only_numpy():
    code = (
        "import sys; from tests.assortment.shops import *; totalled(DAIRY + JUICES, max_total_space=2000);"
        "assert not {'scipy', 'cvxpy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
