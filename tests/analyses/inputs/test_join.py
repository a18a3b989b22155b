"""A history with a list of items, by formula. Sales are exactly 1600/P² a week, so the best price is twice the cost."""

from datetime import date, timedelta

import pytest

import xlinv
from tests.formulas.ranges import call, records
from xlinv.tables.text.values import CellError

PRICES = [2.0, 2.5, 4.0, 1.25, 2.0] * 3
NO_STOCK_COSTS = "ordering_cost=0.000001; interest_rate=0.0001%; deterioration_rate=0"
WEEKS_A_YEAR = 365 / 7


def history(*names, flat=(), header=("Date", "Item", "Price", "Units")):
    rows = [list(header)]
    for name in (*names, *flat):
        for week, price in enumerate([2.0] * len(PRICES) if name in flat else PRICES):
            rows.append([date(2024, 1, 1) + timedelta(weeks=week), name, price, 1600 / price**2])
    return rows


def by_item(answer):
    return {row["Item"]: row for row in records(answer)}


def plans(sales, items, settings=None, plan_settings=NO_STOCK_COSTS):
    return by_item(call("OPTIMIZE", call("FIT", sales, settings, items).rows, plan_settings))


def test_without_items_the_columns_are_as_released():
    assert call("FIT", history("A"), None, [[None]]).rows == call("FIT", history("A")).rows


def test_an_items_own_limits_hold_together_with_its_history():
    items = [
        ["Item", "Unit cost", "Min price", "Maximum retail price"],
        ["Free", 1.1, None, None],
        ["Capped", 1.1, None, 2.1],
        ["Floored", 1.1, 2.4, None],
        ["Wide", 3.0, 0.5, 9.0],
    ]
    found = plans(history("Free", "Capped", "Floored", "Wide"), items)
    assert {name: plan["Price"] for name, plan in found.items()} == pytest.approx(
        {"Free": 2.2, "Capped": 2.1, "Floored": 2.4, "Wide": 4}, rel=1e-3
    )


def test_an_own_price_beats_the_fits_and_demand_follows_the_curve():
    found = by_item(call("FIT", history("A", "B"), None, [["Item", "Price"], ["A", 2.5], ["B", None]]))
    assert [(row["Current price"], row["Current demand"]) for row in found.values()] == [
        pytest.approx((2.5, 256 * WEEKS_A_YEAR)),
        pytest.approx((2, 400 * WEEKS_A_YEAR)),
    ]
    assert "the list has 2.5, the history 2." in found["A"]["Message"]


def test_an_own_elasticity_beats_the_fits_but_a_setting_does_not():
    found = by_item(call("FIT", history("A", "B"), "elasticity=5", [["Item", "Elasticity"], ["A", 3.0], ["B", None]]))
    assert [row["Price elasticity"] for row in found.values()] == pytest.approx([3, 2])
    assert found["A"]["Price elasticity se"] == ""
    assert "not the setting" in found["B"]["Message"]


def test_a_held_item_keeps_its_price_until_an_elasticity_frees_it():
    sales, items = history(flat=["A", "B"]), [["Item", "Unit cost", "Elasticity"], ["A", 1.5, None], ["B", 1.5, 3.0]]
    found = plans(sales, items)
    assert [(plan["Status"], plan["Price"]) for plan in found.values()] == [
        ("held", 2),
        ("optimal", pytest.approx(1.5 * 3 / 2, rel=1e-3)),
    ]
    freed = plans(sales, items, plan_settings=f"{NO_STOCK_COSTS}; elasticity=2; max_price=2.8")["A"]
    assert (freed["Status"], freed["Price"]) == ("optimal", 2.8)


def test_names_meet_as_they_read():
    names = {57.0: "57", "58": 58.0, "Brie*": "Brie*", "Wh?": "wh?", "Feta": " Feta\xa0", "Crème": "Cre\u0300me"}
    items = [["Item", "Unit cost"], ["Brie 2", 1.0], ["057", 1.0], *([name, 1.1] for name in names.values())]
    found = plans(history(*names), items)
    assert [found[name]["Price"] for name in names] == pytest.approx([2.2] * 6, rel=1e-3)
    assert [found[name]["Status"] for name in ("Brie 2", "057")] == ["invalid"] * 2


def test_an_item_in_only_one_table_or_twice_in_the_list_is_named():
    items = [["Item", "Unit cost"], ["Twice", 1.1], ["Unsold", 1.0], ["twice", 1.9]]
    found = by_item(call("FIT", history("Unlisted", "Twice"), "unit_cost=0.5", items))
    assert [(name, row["Status"], row["Message"]) for name, row in found.items()] == [
        ("Unlisted", "fitted", "The item is not in the list of items."),
        ("Twice", "fitted", "Warning: It is listed twice, and its first row was used."),
        ("Unsold", "invalid", "The item is not in the history."),
    ]
    assert [row["Current unit cost"] for row in found.values()] == [0.5, 1.1, 1.0]


def test_the_list_is_named_by_the_column_that_the_history_uses():
    items = [["SKU", "Description", "Unit cost"], ["0041", "Brie", 1.1]]
    assert plans(history("Brie"), items)["Brie"]["Price"] == pytest.approx(2.2, rel=1e-3)


def test_where_no_name_meets_the_message_shows_one_of_the_historys():
    found = by_item(call("FIT", history("Brie"), None, [["SKU", "Unit cost"], ["0041", 1.1]]))
    assert 'such as "Brie"' in found["0041"]["Message"]


def test_a_setting_that_names_a_column_goes_to_the_table_that_has_it():
    sales = history("A", header=("Date", "Ware", "VK", "Units"))
    found = plans(sales, [["Ware", "EK"], ["A", 1.1]], "item=[Ware]; price=[VK]; unit_cost=[EK]")
    assert found["A"]["Price"] == pytest.approx(2.2, rel=1e-3)
    assert "[Nowhere]" in call("FIT", sales, "item=[Ware]; price=[Nowhere]", [["Ware"], ["A"]]).failure


def test_every_kind_of_input_reads_back_as_it_was_given():
    own = {
        "Unit cost": 1.1, "Shelf life (days)": 730.0, "Pack size": "12 x 340g", "Price ending": "0.49, 0.99",
        "Price breaks": "500: 1.00, 1000: 0.95", "VAT": "20%", "Prices include tax": "yes", "Supplier": "Dairy",
        "Delivery days": "Mon-Wed", "Order date": "2024-05-01",
    }  # fmt: skip
    direct = {"Price": 2.0, "Weekly demand": 400.0, "Elasticity": 2.0, "Min price": 1.25, "Max price": 4.0} | own
    settings = "ordering_cost=20; interest_rate=8%; deterioration_rate=1% per day"
    joined = call("FIT", history("A"), None, [["Item", *own], ["A", *own.values()]])
    (found,), (expected,) = (
        records(call("OPTIMIZE", data, settings, "price, order_quantity, profit, message"))
        for data in (joined.rows, [list(direct), list(direct.values())])
    )
    assert found == pytest.approx(expected)
    assert [records(joined)[0][label] for label in ("Supplier", "Delivery days", "Order date")] == [
        "Dairy", "Mon, Tue, Wed", date(2024, 5, 1),
    ]  # fmt: skip


def test_a_column_that_only_an_order_needs_stops_only_the_order():
    joined = call("FIT", history("A"), None, [["Item", "Unit cost", "Stock"], ["A", 1.1, "low"]]).rows
    assert records(call("OPTIMIZE", joined, NO_STOCK_COSTS))[0]["Status"] == "optimal"
    (order,) = records(call("ORDER", joined))
    assert (order["Status"], order["Order quantity"]) == ("invalid", CellError.NA)
    assert '"On hand"' in order["Message"]


def test_a_history_whose_label_includes_the_tax_says_so_for_the_list():
    sales = history("A", header=("Date", "Item", "Price incl. VAT", "Units"))
    found = plans(sales, [["Item", "Unit cost", "VAT"], ["A", 1.1, "25%"]])["A"]
    assert (found["Price"], found["Revenue"]) == pytest.approx((2.75, 2.2 * 1600 / 2.75**2 * WEEKS_A_YEAR), rel=1e-3)


def test_rivals_may_be_grouped_by_a_column_of_the_list():
    items = [["Item", "Shelf"], ["A", "Tins"], ["B", "Tins"]]
    found = by_item(call("FIT", history("A", "B"), "rivals=[Shelf]", items))
    assert [(row["Category"], "Cross elasticity" in row) for row in found.values()] == [("Tins", True)] * 2


def test_python_joins_in_the_same_way():
    header, *rows = history("A", "B")
    sales = dict(zip(header, zip(*rows, strict=True), strict=True))
    fit = xlinv.fit(sales, items={"Item": ["B", "A"], "Unit cost": [1.5, 1.1]}, shelf_life="73 days")
    assert (fit.item.tolist(), fit.current_unit_cost.tolist(), fit.shelf_life.tolist()) == (
        ["A", "B"], [1.1, 1.5], [0.2, 0.2],
    )  # fmt: skip
    plan = xlinv.optimize(fit, ordering_cost=1e-6, interest_rate=1e-6, deterioration_rate=0)
    assert plan.price == pytest.approx([2.2, 3], rel=1e-3)


def test_a_historys_setting_without_a_history_is_refused():
    assert (
        "none is given"
        in call("ORDER", [["Price", "Unit cost", "Demand"], [2, 1, 99]], None, None, "period=week").failure
    )


def test_a_history_is_fitted_again_when_a_cell_or_a_setting_changes():
    def demand(settings=None):
        return records(call("FIT", sales, settings, [["Item", "Unit cost"], ["A", 1.1]]))[0]["Current demand"]

    sales = history("A")
    assert demand() == pytest.approx(400 * WEEKS_A_YEAR)
    for row in sales[1:]:
        row[3] *= 2
    assert demand() == pytest.approx(800 * WEEKS_A_YEAR)
    assert demand("period=month") == pytest.approx(800 * 12)
