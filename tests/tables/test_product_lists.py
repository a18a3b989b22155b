"""A till's own list of products, and items that are known by their codes."""

import pytest

from tests.formulas.ranges import call, records
from tests.tables.histories import notes, read


def sales(*names):
    """Four weeks of some codes, names and prices, each sold on a range of days."""
    rows = [[f"2025-09-{day + 1:02}", code, name, 10, 10 * price] for code, name, price, days in names for day in days]
    return [["Date", "SKU", "Item", "Qty", "Net sales"], *sorted(rows)]


ALWAYS, EARLY, LATE = range(28), range(14), range(14, 28)
RENAMED = sales(("11", "Oat bar", 2, EARLY), ("11", "Flapjack", 2.5, LATE), ("12", "Jam", 4, ALWAYS))


def demands(items, history):
    rows = records(call("SIMULATE", items, history, None, "item, demand, message"))
    return {row["Item"]: round(row["Demand"] / 365) for row in rows if isinstance(row["Demand"], float)}


def test_a_code_outlives_a_change_of_name():
    history = read(RENAMED)
    assert (history.names.tolist(), history.item.size) == (["Flapjack", "Jam"], 56)
    assert notes(history) == '"Oat bar" has the same code, so its sales count here.'
    assert read(RENAMED, "item=[Item]").count == 3


@pytest.mark.parametrize(
    "names",
    [
        [("11", "Small tea", 2, ALWAYS), ("11", "Large tea", 3, ALWAYS)],
        [("0", "Tea", 2, ALWAYS), ("0", "Coffee", 2, ALWAYS)],
        [("99", name, 2, ALWAYS) for name in "ABCD"],
        [("11", "Tea", 2, EARLY), ("11", "Chai", 2, LATE), ("13", "Tea", 2, LATE)],
    ],
    ids=["sizes", "no code", "odds and ends", "the name lives on"],
)
def test_names_that_only_share_a_code_stay_apart(names):
    history = read(sales(*names, ("12", "Jam", 4, ALWAYS)))
    assert set(history.names) == {name for _, name, *_ in names} | {"Jam"}


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        (["Item"], ["Oat bar"], ["Jam"]),
        (["Item"], ["Flapjack"], ["Jam"]),
        (["SKU"], ["11"], ["12"]),
        (["Item", "SKU"], ["Oat slice", "11"], ["Jam", "12"]),
    ],
)
def test_a_list_may_have_the_old_name_the_new_or_only_the_code(header, first, second):
    items = [[*header, "Price", "Unit cost"], [*first, 2.5, 1], [*second, 4, 2]]
    assert demands(items, RENAMED) == {first[0]: 10, second[0]: 10}


def test_two_names_that_the_list_keeps_apart_stay_apart():
    history = sales(("11", "Red", 2, ALWAYS), ("11", "White", 2, ALWAYS), ("12", "Jam", 4, ALWAYS))
    items = [["Item", "Price", "Unit cost"], ["Red", 2, 1], ["White", 2, 1]]
    assert demands(items, history) == {"Red": 10, "White": 10}


def order(columns, stock=None):
    columns = {"Name": "Jam", "Cost": 2} | columns
    items = [list(columns), list(columns.values())]
    return records(call("ORDER", items, RENAMED, stock, None, "status, on_hand, severity, message"))[0]


@pytest.mark.parametrize(
    "columns",
    [
        {"Price [Corner Shop]": 4, "In stock [Corner Shop]": 500, "Low stock [Corner Shop]": 5},
        {"Price": 4, "Current Quantity Main St": 500, "New Quantity Main St": None, "Stock Alert Count Main St": 5},
        {"Variant Price": 4, "Variant Compare At Price": 5, "Variant Inventory Qty": 500},
        {"Regular price": 4, "In stock?": 1, "Stock": 500, "Low stock amount": 5},
    ],
    ids=["Loyverse", "Square", "Shopify", "WooCommerce"],
)
def test_the_stock_in_a_tills_list(columns):
    found = order(columns)
    assert (found["On hand"], found["Severity"]) == (500, "note"), found["Message"]


@pytest.mark.parametrize(
    ("columns", "label"),
    [
        ({"Price": 4, "In stock [North]": 500, "In stock [South]": 3}, "In stock [North]"),
        ({"Price": 4, "Warehouse stock qty": 500}, "Warehouse stock qty"),
        ({"Precio tienda": 4}, "Precio tienda"),
    ],
)
def test_an_unread_column_that_looks_like_stock_or_a_price_is_a_warning(columns, label):
    found = order(columns)
    assert found["Severity"] in ("warning", "error")
    assert found["Message"].startswith(f'"{label}" was not read.')


def test_a_table_of_stock_makes_that_warning_needless():
    assert order({"Price": 4, "Warehouse stock qty": 500}, [["Item", "Quantity"], ["Jam", 9]])["Severity"] == "note"


def test_an_order_needs_no_elasticity():
    found = order({"Price": 4, "Elasticity": "#N/A", "Max price": "ask Jo"})
    assert (found["Status"], found["Severity"]) == ("order", "note")
    assert order({"Price": 4, "Elasticity": "#N/A", "Choose price": "yes"})["Status"] == "invalid"
