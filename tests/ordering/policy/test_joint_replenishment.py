import numpy as np
import pytest

from tests.ordering.shops import BREAD, day, items_of, lots_of, ordered, simulated
from xlinv.ordering.order import order
from xlinv.ordering.simulate import simulate

DAIRY = BREAD | {"order_date": day(0), "supplier": "Dairy", "daily_sd": 0, "freshest_first": 0}
KEEPING = DAIRY | {"shelf_life": None, "holding_rate": "365%"}


def orders(*rows, lots=None):
    return order(items_of(*rows), None, lots)


def test_a_fee_spaces_the_deliveries_as_the_economic_order_quantity_does():
    """Holding a day's demand of both costs 0.20 a day, so the best gap is √(2 × 4.9 / 0.2) = 7 days."""
    found = orders(KEEPING | {"delivery_fee": 4.9}, KEEPING | {"supplier": " dairy"})
    assert found["order_quantity"] == pytest.approx([140, 140], rel=0.02)
    assert (found["covers_until"] == np.datetime64(day(7))).all()


def test_a_max_cycle_holds_against_the_fee():
    found = orders(KEEPING | {"delivery_fee": 4.9}, KEEPING | {"max_cycle": "3 days"})
    assert found["order_quantity"] == pytest.approx([60, 60], rel=0.02)


@pytest.mark.parametrize("on_hand", [159, 140, 70, 40])
def test_a_delivery_waits_while_the_stock_lasts(on_hand):
    found = orders(*[KEEPING | {"delivery_fee": 4.9, "on_hand": on_hand}] * 2)
    assert found["status"].tolist() == ["wait", "wait"]
    assert "not worth its delivery fee of 4.9" in found["message"][0]


def test_one_item_that_runs_out_brings_the_others_along():
    found = orders(*(KEEPING | {"delivery_fee": 4.9, "on_hand": units} for units in (20, 70)))
    assert found["order_quantity"] == pytest.approx([140, 90], rel=0.02)


def test_a_minimum_is_made_up_with_what_keeps():
    fresh = DAIRY | {"shelf_life": "1 day", "min_delivery_value": 18}
    found = orders(fresh, DAIRY | {"shelf_life": "30 days", "on_hand": 60})
    assert found["order_quantity"] == pytest.approx([20, 16], abs=0.5)
    assert found["order_value"].sum() >= 18
    assert "make up Dairy's minimum of 18" in found["message"][1]


def test_a_minimum_that_would_be_thrown_away_is_not_ordered():
    found = orders(*[DAIRY | {"shelf_life": "1 day", "min_delivery_value": 100}] * 2)
    assert found["status"].tolist() == ["wait", "wait"]
    assert "minimum of 100" in found["message"][0]


@pytest.mark.parametrize("seed", range(3))
def test_every_delivery_keeps_its_minimum_and_its_items_limits(seed):
    random = np.random.default_rng(seed)
    supplier, pack = np.arange(12) % 3, random.choice([1, 4, 6], 12)
    items = items_of(
        price=2,
        unit_cost=1,
        demand=365 * random.uniform(3, 12, 12),
        shelf_life="4 days",
        on_hand=random.integers(0, 12, 12),
        pack_size=pack,
        max_order=24,
        supplier=[f"S{number}" for number in supplier],
        min_delivery_value=50,
    )
    found = order(items, None, None)
    value = np.bincount(supplier, found["order_value"])
    assert ((value == 0) | (value >= 50)).all()
    assert value.any()
    assert (found["order_quantity"] % pack == 0).all()
    assert (found["order_quantity"] <= 24).all()


def test_a_suppliers_only_item_bears_its_terms_alone():
    assert ordered(supplier="Dairy", delivery_fee=5).order_quantity == ordered(ordering_cost=5).order_quantity
    assert ordered(supplier="Dairy", min_delivery_value=22).order_quantity == ordered(min_order=44).order_quantity
    assert simulated(supplier="Dairy", delivery_fee=5).profit == simulated(ordering_cost=5).profit


def test_a_supplier_with_two_fees_is_refused():
    found = orders(DAIRY | {"delivery_fee": 5}, DAIRY | {"delivery_fee": 8}, DAIRY | {"supplier": "Mill"})
    assert found["status"].tolist() == ["invalid", "invalid", "order"]
    assert "Delivery fee is 5 for one item and 8 for another from Dairy" in found["message"][0]


def test_an_invalid_item_does_not_count_towards_the_minimum():
    rows = [DAIRY | {"min_delivery_value": 25}] * 3
    found = orders(*rows, lots=lots_of((2, 5, 1, 2)))
    assert found["status"][2] == "invalid"
    assert found["order_value"][:2].sum() >= 25


def test_a_simulation_says_that_it_leaves_a_shared_fee_out():
    assert "left out here" in simulate(items_of(*[DAIRY | {"delivery_fee": 5}] * 2), None)["message"][0]
