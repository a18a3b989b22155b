"""One unit for each item, in the list, the sales and the stock."""

import pytest

from tests.formulas.ranges import call, records
from tests.tables.histories import lines, read
from tests.tables.reading import read_columns
from xlinv.tables.items.schemas import SHOP

POUND = 0.45359237


def order(items, sales=None, stock=None):
    """Each table is a mapping of labels to the cells of one item."""
    items = {"Item": "Ham", "Shelf life (days)": 5, "Lead time (days)": 1} | items
    history = [["Date", "Item", *sales[0]]] if sales else None
    for day in range(28) if sales else ():
        history += [[f"2025-09-{day + 1:02}", "Ham", *row.values()] for row in sales]
    lots = stock and [["Item", *stock], ["Ham", *stock.values()]]
    outputs = "status, order_quantity, unit, on_hand, order_value, severity, message"
    return records(call("ORDER", [list(items), list(items.values())], history, lots, "order_date=2025-09-29", outputs))[
        0
    ]


def figures(row):
    return pytest.approx([row[name] for name in ("Order quantity", "On hand", "Order value")])


BY_THE_KILO = {"Price per kg": 20, "Unit cost per kg": 10}
BY_THE_PIECE = {"Price": 2, "Unit cost": 1, "Pack size": 6}


def test_a_list_is_converted_to_the_unit_of_its_price():
    columns = {"Price per kg": 20, "Cost per lb": 4, "On hand (g)": 800, "Daily demand": "500 g", "Pack size": "250 g"}
    items = read_columns(columns, schema=SHOP)
    found = [items.values[name][0] for name in ("current_unit_cost", "on_hand", "current_demand", "pack_size")]
    assert (found, items.unit[0], bool(items.faults)) == (pytest.approx([4 / POUND, 0.8, 182.5, 0.25]), "kg", False)


def test_a_column_of_units_gives_each_item_its_own():
    columns = {"Unit": ["kg", "Bottles", "case", None], "Price": 2, "Pack size": [None, None, 6, 6]}
    assert read_columns(columns, schema=SHOP).unit.tolist() == ["kg", "bottle", "", ""]
    assert read_columns({"Price": 2, "Size": 500, "Unit": "g"}, schema=SHOP).unit.tolist() == [""]


@pytest.mark.parametrize(
    ("items", "sales", "stock"),
    [
        (BY_THE_KILO, [{"Qty (g)": 2500}], {"Quantity": "800 g"}),
        (BY_THE_KILO, [{"Qty": 2, "UOM": "KG"}, {"Qty": 500, "UOM": "gr"}], {"Quantity": 800, "Einheit": "g"}),
        (BY_THE_KILO, [{"Qty (lb)": 2.5 / POUND}], {"Quantity": 0.8}),
        ({"Unit": "kg", "Price": 20, "Unit cost": 10}, [{"Qty": "2500 g"}], {"Quantity (g)": 800}),
        ({"Price": 20, "Unit cost": 10}, [{"Qty (kg)": 2.5}], {"Quantity (g)": 800}),
        ({"Unit": "kg", "Unit cost": 10}, [{"Qty (g)": 2500, "Net sales": 50}], {"Quantity": 0.8}),
        ({"Unit cost per kg": 10}, [{"Qty (g)": 2500, "Price per kg": 20}], {"Quantity": 0.8}),
    ],
)
def test_weights_in_the_label_the_cell_or_a_column(items, sales, stock):
    found, plain = order(items, sales, stock), order(BY_THE_KILO, [{"Qty": 2.5}], {"Quantity": 0.8})
    assert (figures(found), found["Unit"]) == (figures(plain).expected, "kg")


@pytest.mark.parametrize(
    ("sales", "stock"),
    [
        ([{"Qty": 3, "Unit": "case"}, {"Qty": 2, "Unit": "each"}], {"Cases": 2, "Units": 3}),
        ([{"Qty": 1, "Unit": "dozen"}, {"Qty": 8, "Unit": None}], {"Cases": 2.5, "Units": 15}),
        ([{"Qty": 20}], {"Quantity": 19, "Reserved": 4}),
        ([{"Qty": 20}], {"Available": 15, "Reserved": 4}),
    ],
)
def test_cases_dozens_and_reserved_stock(sales, stock):
    plain = order(BY_THE_PIECE, [{"Qty": 20}], {"Quantity": 15})
    assert figures(order(BY_THE_PIECE, sales, stock)) == figures(plain).expected


@pytest.mark.parametrize(
    ("items", "sales", "stock", "said"),
    [
        (BY_THE_KILO, [{"Qty (litres)": 2}], None, "by the litre, but the list has it by the kg"),
        (BY_THE_KILO, [{"Qty": 2, "Unit": "each"}], None, "by the unit, but the list has it by the kg"),
        (BY_THE_KILO, [{"Qty": "2 kg"}, {"Qty": "3 pcs"}], None, "Row 3 and 27 other rows: It is counted by the unit"),
        (BY_THE_KILO, [{"Qty": "2 kg"}, {"Qty": "1 case"}], None, "Give the item's Pack size"),
        (BY_THE_KILO, [{"Qty": 2}], {"Quantity": 3, "Unit": "pcs"}, "row 2: The quantity is by the unit"),
        (BY_THE_KILO, [{"Qty": 2}], {"Cases": 3, "Units": 1}, "Give the item's Pack size"),
        (BY_THE_KILO | {"Unit": "litre"}, [{"Qty": 2}], None, "in one unit"),
    ],
)
def test_units_that_cannot_be_reconciled_are_refused(items, sales, stock, said):
    found = order(items, sales, stock)
    assert (found["Status"], said in found["Message"]) == ("invalid", True), found["Message"]


@pytest.mark.parametrize(("sales", "stock"), [([{"Qty (g)": 2500}], None), ([{"Qty": 2.5}], {"Quantity (g)": 800})])
def test_grams_beside_a_price_for_no_unit_need_a_look(sales, stock):
    found = order({"Price": 20, "Unit cost": 10}, sales, stock)
    assert (found["Severity"], "read as per g" in found["Message"]) == ("warning", True)


def test_a_history_alone_keeps_its_only_unit():
    history = read("Date,Item,Qty (g),Net sales\n2025-01-13,Ham,500,10\n2025-01-14,Ham,250,5")
    assert (lines(history)[0], history.unit.tolist()) == (("Ham", "01-13", 500, 0.02), ["g"])
