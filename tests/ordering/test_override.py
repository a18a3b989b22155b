import re

import numpy as np
import pytest
from scipy.stats import poisson

from tests.ordering.shops import BREAD, day, items_of, lots_of, ordered
from xlinv.ordering.order import order


@pytest.mark.parametrize("final", [0, 14, 26])
def test_the_managers_figure_wins_and_costs_what_the_newsvendor_says(final):
    found, demand = ordered(shelf_life="1 day", final_quantity=final), np.arange(100)
    sales = {units: poisson.pmf(demand, 20) @ np.minimum(demand, units) for units in (20, final)}
    assert (found.order_quantity, found.advised_quantity, found.order_value) == (final, 20, final / 2)
    assert found.status == ("order" if final else "wait")
    assert found.override_gain == pytest.approx(sales[final] - final / 2 - sales[20] + 10, abs=0.02)
    assert found.expected_waste == pytest.approx(final - sales[final], abs=0.05)
    assert f"is expected to cost about {-found.override_gain:.2f}" in found.message


@pytest.mark.parametrize(
    ("change", "severity", "words"),
    [
        ({"final_quantity": 20, "pack_size": 6}, "warning", "no whole number of packs of 6"),
        ({"final_quantity": 5, "min_order": 10}, "warning", "below the smallest order, 10"),
        ({"final_quantity": 400}, "warning", "far more than could sell"),
        ({"final_quantity": 4006381333931}, "warning", "far more than could sell"),
        ({"final_quantity": -3}, "error", "Final quantity is -3"),
        ({"final_quantity": 30, "delivery_days": "Mon, Thu, Sat"}, "note", "Your 30 for Thu 4 Mar"),
    ],
)
def test_a_doubtful_figure_is_named(change, severity, words):
    found = ordered(**change)
    assert found.severity == severity
    assert words in found.message


def test_a_figure_changes_no_other_order_but_a_minimum_that_it_breaks_is_named():
    item = BREAD | {"order_date": day(0), "supplier": "Mill", "min_delivery_value": 20}
    before, after = (order(items_of(item, item | {"final_quantity": final}), None, None) for final in (None, 0))
    assert after["order_quantity"].tolist() == [before["order_quantity"][0], 0]
    assert "below its minimum of 20" in after["message"][1]


@pytest.mark.parametrize("final", [0, 12])
@pytest.mark.parametrize("terms", [{}, {"pack_size": 6, "on_hand": 4, "order_days": "Mon, Thu"}, {"delivery_fee": 5}])
def test_a_new_item_needs_only_the_managers_figure(final, terms):
    old = BREAD | {"order_date": day(0), "supplier": "Mill"} | terms
    new = old | {"demand": None, "final_quantity": final}
    alone, found = (order(items_of(*rows), None, None) for rows in ([old, old], [old, old, new]))
    assert np.delete(found["order_quantity"], 2).tolist() == alone["order_quantity"].tolist()
    assert (found["order_quantity"][2], found["order_value"][2], found["severity"][2]) == (final, final / 2, "note")
    assert found["message"][2].startswith(f"Your {final} stands unchecked")
    assert np.isnan([found[name][2] for name in ("expected_demand", "expected_waste", "override_gain")]).all()


def test_a_message_never_promises_more_sales_than_the_shelf_will_hold():
    random = np.random.default_rng(0)
    columns = {"demand": 365 * random.uniform(1, 60, 60), "unit_cost": random.uniform(0.5, 0.9, 60)}
    columns |= {"on_hand": random.integers(0, 70, 60), "shelf_life": ["1 day", "2 days"] * 30}
    found = order(items_of(**BREAD | columns), None, None)
    promises = [re.search(r"about ([\d.]+) should sell", text) for text in found["message"]]
    promised = np.array([float(each[1]) if each else 0 for each in promises])
    assert np.count_nonzero(promised) > 50
    assert (promised <= found["order_quantity"] + found["stock_at_delivery"]).all()
    assert (found["expected_demand"] > found["order_quantity"] + found["stock_at_delivery"]).any()


def test_what_will_expire_has_a_date_and_a_value():
    found = ordered(lots=lots_of((0, 15, 0, np.nan), (0, 55, 1, np.nan)), daily_sd=0, freshest_first=0)
    assert (found.expiring_units, found.expiring_value, found.expiring_date) == (30, 15, np.datetime64(day(1)))
    assert "worth 15.00" in found.message
    assert "Tue 2 Mar" in found.message
