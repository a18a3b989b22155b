from datetime import date, datetime, timedelta

import pytest

import xlinv
from tests.templates.books import WORKBOOKS, filled, recalculated, records, values
from xlinv.templates.orders import sample

SOURCE = WORKBOOKS / "orders.xlsx"


@pytest.fixture(scope="module")
def book():
    return values(SOURCE)


def columns(header, rows):
    return dict(zip(header, zip(*rows, strict=True), strict=True))


def test_the_list_has_pythons_orders_by_supplier_and_says_that_it_is_generated(book):
    orders = xlinv.order(
        columns(sample.FACTS, sample.facts()),
        columns(("Date", "Item", "Units", "Price"), sample.sales()),
        columns(("Item", "Quantity", "Expiry date"), sample.lots()),
    )
    due = [row for row in zip(orders.supplier, orders.item, orders.order_quantity, strict=True) if row[2] > 0]
    found = [(row["Supplier"], row["Item"], row["Order quantity"]) for row in records(book["Order"], 4)]
    assert found == sorted(due, key=lambda row: row[0])
    assert book["Order"]["I1"].value == f"{len(due)} items, costing {orders.order_value.sum():,.2f}"
    assert book["Order"]["G1"].value.date() == sample.TODAY
    assert "generated" in book["Order"]["B2"].value


def test_what_expires_comes_first(book):
    rows = records(book["Expiring"], 4)
    units = [row["Expiring units"] for row in rows]
    assert (len(rows), units) == (len(sample.PRODUCTS), sorted(units, reverse=True))
    assert rows[0]["Item"] == "Double cream 300 ml"  # 16 go out of date tomorrow, and it sells 6 a day.


def test_the_chart_follows_the_chosen_item(tmp_path):
    days = records(recalculated(SOURCE, tmp_path, "chosen_item=Rye bread")["Item"], 8)
    assert [row["Date"].date() for row in days] == [sample.TODAY + timedelta(day) for day in range(-42, 14)]
    assert [row["Sold"] for row in days[:42]] == [day.units for day in sample.sales() if day.item == "Rye bread"][-42:]
    assert all(row["Low"] <= row["Forecast"] <= row["High"] for row in days[42:])


def test_new_fills_it_with_the_users_files(tmp_path):
    sales = [["Date", "Loaf"], *([date(2025, 1, 1) + timedelta(day), 20] for day in range(70))]
    items = [["Item", "Price", "Cost", "Shelf life (days)"], ["Loaf", 2, 1, 1]]
    book = values(
        filled(
            tmp_path, "orders", history=[[*row, row[1] if at else "Bun"] for at, row in enumerate(sales)], items=items
        )
    )
    (order,) = records(book["Order"], 4)
    assert (order["Order quantity"], order["Delivery date"]) == (20, datetime(2025, 3, 13))
    assert "generated" not in book["Order"]["B2"].value
