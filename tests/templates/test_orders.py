from datetime import date, timedelta

import pytest
from openpyxl import load_workbook

import xlinv
from tests.morning.shop import table
from tests.templates.books import WORKBOOKS, filled, recalculated
from xlinv.formulas.pages.morning import MOVEMENTS
from xlinv.templates.orders import sample

SOURCE = WORKBOOKS / "orders.xlsx"
DAYS = [date(2025, 1, 1) + timedelta(day) for day in range(70)]
LOAF = [["Item", "Price", "Cost", "Shelf life (days)", "Lead time (days)"], ["Loaf", 2, 1, 1, 1]]

pytestmark = pytest.mark.slow


def columns(header, rows):
    return dict(zip(header, zip(*rows, strict=True), strict=False))


def changed(folder, *assignments, source=SOURCE, status=0):
    recalculated(source, folder, *assignments, status=status)
    return folder / "recalculated.xlsx"


def cell(path, address):
    sheet, name = address.split("!")
    return load_workbook(path, data_only=True)[sheet][name].value


@pytest.fixture(scope="module")
def orders():
    return xlinv.order(
        columns(sample.FACTS, sample.facts()),
        columns(("Date", "Item", "Units", "Price"), sample.sales()),
        columns(MOVEMENTS[:7], sample.movements()),
    )


def test_the_list_has_pythons_orders_by_supplier_and_says_that_it_is_generated(orders):
    due = [row for row in zip(orders.supplier, orders.item, orders.order_quantity, strict=True) if row[2] > 0]
    found = [(row["Supplier"], row["Item"], row["Order"]) for row in table(SOURCE, "Order", 4)]
    assert found == sorted(due, key=lambda row: row[0])
    totals = f"{len(due)} items on 4 forms, costing {orders.order_value.sum():,.2f}. Not recorded yet."
    assert (cell(SOURCE, "Order!B2"), cell(SOURCE, "Order!C1").date()) == (totals, sample.TODAY)
    assert "generated" in cell(SOURCE, "Order!K1")


def test_expiring_gives_dates_and_money_the_soonest_first(orders):
    rows, costs = table(SOURCE, "Expiring", 4), {product.name: product.unit_cost for product in sample.PRODUCTS}
    assert {row["Item"] for row in rows} >= set(orders.item[orders.expiring_units > 1]) != set()
    assert [row["Last day on sale"] for row in rows] == sorted(row["Last day on sale"] for row in rows)
    assert all(row["At cost"] == pytest.approx(row["Likely unsold"] * costs[row["Item"]], abs=0.01) for row in rows)


def test_what_is_typed_reaches_the_order_its_form_and_the_record(tmp_path):
    book = changed(tmp_path, "Today!D8=120", "Today!C9=1000", "chosen_form=Dairy")
    assert [row["Order"] for row in table(book, "Today", 4)[3:5]] == [120, 0]
    milk, *others, total = table(book, "Form", 9)
    assert [milk[label] for label in ("Code", "Item", "Packs", "Value")] == ["D-104", "Whole milk 1 L", 10, 96]
    assert total["Value"] == pytest.approx(96 + sum(row["Value"] for row in others))
    recorded = {(row["Item"], row["Movement"]): row["Quantity"] for row in table(book, "Record", 4)}
    assert (recorded["Greek yogurt 500 g", "counted"], recorded["Whole milk 1 L", "ordered"]) == (1000, 120)


def test_yesterdays_figures_are_not_used_and_their_items_come_first(tmp_path, orders):
    book = changed(tmp_path, "Today!C3=2025-10-01", "Today!D8=12", "Today!C13=0")
    first, second, *_ = table(book, "Order", 4)
    assert {first["Item"], second["Item"]} == {"Whole milk 1 L", "Vine tomatoes"}
    assert "not dated 2025-10-02" in first["Why"]
    assert [row["Order"] for row in table(book, "Today", 4)] == orders.order_quantity.tolist()
    assert "The figures on Today are not used" in cell(book, "Order!B3")
    assert {row["Movement"] for row in table(book, "Record", 4)} == {"ordered"}


def test_the_costly_sheets_are_empty_and_say_so_until_they_are_asked_for(tmp_path):
    assert table(SOURCE, "Backtest", 4) == []
    assert all(cell(SOURCE, address).startswith("Not calculated") for address in ("Backtest!B3", "Item!B2"))
    book = changed(tmp_path, "chosen_item=Rye bread", "run_backtest=yes")
    assert len(table(book, "Backtest", 4)) == len(sample.PRODUCTS)
    days = [[each.value for each in row] for row in load_workbook(book, data_only=True)["Workings"]["J1:N56"]]
    assert [row[0].date() for row in days] == [sample.TODAY + timedelta(day) for day in range(-42, 14)]
    assert [row[1] for row in days[:42]] == [day.units for day in sample.sales() if day.item == "Rye bread"][-42:]
    assert all(low <= forecast <= high for _, _, forecast, low, high in days[42:])
    assert table(changed(tmp_path, "run_backtest=no", source=book), "Backtest", 4) == []


def test_new_fills_it_with_the_users_files_and_with_no_setting_of_the_samples(tmp_path):
    book = filled(tmp_path, "orders", history=[["Date", "Loaf", "Bun"], *([day, 20, 20] for day in DAYS)], items=LOAF)
    (order,) = table(book, "Order", 4)
    assert (order["Order"], order["Delivery"]) == (20, date(2025, 3, 13))
    assert "generated" not in cell(book, "Order!K1")
    assert table(book, "Stock") == table(book, "Calendar") == []
    settings = load_workbook(book)["Settings"].iter_rows(min_col=3, max_col=4, values_only=True)
    assert [pair for pair in settings if pair[1] is not None] == [("Days", 28)]


def test_an_item_whose_name_looks_like_an_error_is_on_the_order_with_those_after_it(tmp_path):
    names = ["Loaf", "#N/A x", "Bun"]
    book = filled(tmp_path, "orders", 1, history=[["Date", "Item", "Qty"], *([d, n, 9] for d in DAYS for n in names)])
    assert [row["Item"] for row in table(book, "Order", 4)] == names


def test_the_calendar_changes_the_order(tmp_path):
    sales = [["Date", "Item", "Units"], *([day, "Loaf", 20] for day in DAYS)]
    book = filled(tmp_path, "orders", history=sales, items=LOAF)
    (order,) = table(changed(tmp_path, "Calendar!A2=2025-03-13", "Calendar!H2=15", source=book), "Order", 4)
    assert order["Order"] == 35


def test_it_fits_a_laptop_and_shows_no_workings():
    book = load_workbook(SOURCE)
    assert [sheet.title for sheet in book if sheet.sheet_state != "visible"] == ["Advice", "Workings", "Packed"]
    for name in ("Order", "Today", "Form", "Record", "Expiring", "Review", "Backtest"):
        widths = (7 * each.width * (each.max - each.min + 1) for each in book[name].column_dimensions.values())
        assert sum(widths) <= 1140  # LibreOffice shows them an eighth wider, on a screen of 1,366.
    assert book["Order"].row_dimensions[6].height == book["Order"].sheet_format.defaultRowHeight
    texts = (getattr(value, "text", value) for sheet in book for row in sheet.values for value in row)
    assert max(len(text) for text in texts if str(text).startswith("=")) <= 250
