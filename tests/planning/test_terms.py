"""The shelf's terms, on one item. The expected figures are from a grid search, good to 0.1%."""

import pytest

import xlinv
from tests.planning.items import BREAKS, SETTINGS, TAXED, item, plan


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (TAXED, {"price": 3.18, "profit": 12_936}),
        (TAXED | {"Price ending": "0.49, 0.99"}, {"price": 2.99, "profit": 12_832}),
        ({"Elasticity": 4, "Min margin": "35%"}, {"price": 2.308, "profit": 14_013}),
        (BREAKS, {"order_quantity": 500, "price": 2.41, "profit": 13_895}),
        ({"Cycle step": "7 days"}, {"cycle_days": 7, "price": 2.685, "profit": 12_868}),
        ({"Elasticity": None, "Max price change": 0}, {"price": 2.49, "order_quantity": 242.1, "profit": 12_806}),
    ],
)
def test_each_term_gives_the_searched_optimum(change, expected):
    found = plan(change)
    assert found.status == "optimal"
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-3)


def test_a_wholesalers_pack_gives_whole_packs():
    found = plan({"Pack size": "12 x 340g"})
    assert (found.status, found.order_quantity % 12, found.packs) == ("optimal", 0, found.order_quantity / 12)


def test_limits_that_look_like_stock_levels_are_kept_with_a_warning():
    found = plan({"Min qty": 40, "Max qty": 120, "On hand": 55})
    assert found.profit == plan({"Min order": 40, "Max order": 120}).profit
    assert "may be stock levels" in found.message


@pytest.mark.parametrize("days", [-1, 0])
def test_a_shelf_life_of_nothing(days):
    found = plan({"Best before days": days})
    assert found.status == "invalid"
    assert f"is {days};" in found.message
    assert "Leave it blank for goods that keep" in found.message


def test_tax_changes_the_prices_in_and_out_and_nothing_else():
    gross = plan(TAXED, BREAKS, {"Max price": 2.70, "Min margin": "20%"})
    net = plan({"Price": 2.99 / 1.2, "Max price": 2.70 / 1.2, "Min margin": "20%"}, BREAKS)
    assert (gross.price, gross.binding_limits) == (2.70, "max_price, price_breaks")
    for name in ("profit", "revenue", "demand", "unit_cost", "order_quantity", "current_profit", "price_change"):
        assert gross[name] == pytest.approx(net[name]), name


def test_a_tax_column_alone_changes_nothing():
    assert plan({"VAT": "20%"}).profit == plan().profit
    assert "tax_rate" not in xlinv.drivers(item({"VAT": "20%"}), **SETTINGS).parameter


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        (TAXED | {"VAT": None}, "invalid", "Tax rate is missing"),
        (BREAKS | {"Cost elasticity": 0.1}, "invalid", "two kinds of volume discount"),
        ({"Price breaks": "; ".join(f"{n}: 1.4" for n in range(1, 52))}, "invalid", "more than 50 Price breaks"),
        ({"Elasticity": None}, "invalid", "set Max price change to 0"),
        ({"Elasticity": None, "Max price change": "1%"}, "invalid", "Price elasticity is missing"),
        ({"Elasticity": None, "Min price": 3, "Max price": 3}, "invalid", "Price elasticity is missing"),
        ({"Price ending": "0.49, 99"}, "invalid", "Price ending is 99"),
        ({"Price ending": "0.5, 0.99", "Price step": 0.05}, "infeasible", "end in 0.99"),
        (TAXED | {"Min margin": "50%", "Max price": 3}, "infeasible", "Min margin allows (3.6) is above Max price (3)"),
        (BREAKS | {"Min margin": "45%", "Max price": 2.5, "Max order": 600}, "infeasible", "leaves the Min margin"),
        ({"Cost elasticity": 0.1, "Min margin": "50%", "Max price": 2.6}, "infeasible", "leaves the Min margin"),
        ({"Cycle step": "7 days", "Shelf life": "5 days"}, "infeasible", "Cycle step (7 days) fits within Shelf life"),
        ({"Elasticity": None, "Max price change": 0, "Unit cost": 30}, "unprofitable", "both are for one unit"),
        ({"Price breaks": "500: 14.0"}, "optimal", "costs more than a smaller order"),
        ({"Cross elasticity": 1.5}, "optimal", "INV_PORTFOLIO uses it"),
    ],
)
def test_terms_that_need_a_word(change, status, words):
    found = plan(change)
    assert found.status == status
    assert words in found.message


@pytest.mark.parametrize(
    ("change", "binding"),
    [
        ({"Elasticity": 4, "Min margin": "35%"}, "min_margin"),
        ({"Elasticity": 4, "Min margin": "35%", "Price ending": "0.09, 0.49"}, "min_margin"),
        ({"Elasticity": 4, "Min margin": "35%", "Cost elasticity": 0.05}, "min_margin"),
        ({"Min margin": "35%"}, ""),
        (BREAKS, "price_breaks"),
        (BREAKS | {"Pack size": 12}, "price_breaks"),
        (BREAKS | {"Max order": 400}, "max_order"),
    ],
)
def test_the_terms_that_bind_are_named(change, binding):
    assert plan(change).binding_limits == binding


def test_a_price_break_lowers_the_price_that_a_margin_allows():
    found = plan({"Price breaks": "500: 1.40", "Elasticity": 4, "Min margin": "40%"})
    assert (found.order_quantity, found.unit_cost, found.price) == pytest.approx((500, 1.40, 1.40 / 0.6))


def test_room_for_one_pack_only_fits_no_whole_cycle_at_an_allowed_price():
    cramped = {"Pack size": 200, "Max order": 300, "Cycle step": "1 day", "Price ending": 0.49, "Max price": 4}
    found = plan(cramped, {"Min price": [2, 1]})
    assert found.status.tolist() == ["infeasible", "unprofitable"]
    assert all("the Cycle step, the Pack size" in message for message in found.message)


def test_with_free_ordering_a_break_must_beat_ever_smaller_orders():
    # Those approach (2.50 - 1.50) × 15,487 a year. The first break saves 1% of the cost, and wastes 11% of the stock.
    assert plan({"Price breaks": "500: 1.485"}, ordering_cost=0).status == "unbounded"
    assert plan({"Price breaks": "500: 1.20"}, ordering_cost=0).order_quantity == 500
    assert plan(BREAKS, {"Elasticity": 0.8}).status == "unbounded"


def test_limits_at_todays_price_need_no_elasticity():
    assert plan({"Elasticity": None, "Min price": 2.49, "Max price": 2.49}).profit == pytest.approx(12_806, rel=1e-3)


def test_packs_and_whole_cycles_both_hold_where_the_price_is_free_and_else_packs_even_out():
    both = {"Pack size": 12, "Cycle step": "1 day"}
    free, on_endings = plan(both), plan(both, {"Price ending": 0.69})
    assert (free.packs % 1, free.cycle_days % 1, "average" in free.message) == (0, 0, False)
    assert on_endings.profit == pytest.approx(plan({"Cycle step": "1 day", "Price ending": 0.69}).profit)
    assert "The order is an average" in on_endings.message


def test_packs_even_out_where_no_allowed_price_makes_them_whole():
    found = plan({"Pack size": 200, "Cycle step": "1 week", "Shelf life": "15 days", "Max price change": "1%"})
    assert (found.status, found.cycle_days) == ("optimal", pytest.approx(7))
    assert "deliveries are of 1 or 2 packs" in found.message
