"""Small files with everyday slips, through the commands. Each is made up, and stands for its whole kind.

Two such cases need a workbook: SUBTOTAL's is in xlsx/recalc/test_trust.py, and "#N/A x" in templates/test_orders.py.
"""

import csv
import io
import re
from collections import defaultdict
from datetime import date
from pathlib import Path

import pytest

from tests.formulas.ranges import BUN, HEADER, SETTINGS, call, records
from tests.tables.histories import read
from xlinv.cli import main
from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.tables.text.values import CellError
from xlinv.templates.orders import sample

FILES = Path(__file__).parent / "files"
OUTPUTS = "item,status,order_quantity,unit,on_hand,order_date,delivery_date,expected_demand,severity,message"
CLEAN = 36


@pytest.fixture
def xlinv(capsys, monkeypatch):
    monkeypatch.chdir(FILES)

    def run(*arguments, status=0):
        found = main([*arguments, "--format", "csv"])
        out, run.err = capsys.readouterr()
        assert found == status, out + run.err
        return list(csv.DictReader(io.StringIO(out)))

    return run


@pytest.fixture
def order(xlinv):
    def run(items="items", history="daily", stock="stock24", settings=""):
        files = {"--history": history, "--stock": stock}
        flags = [
            part for flag, name in files.items() if name for part in (flag, name if "." in name else f"{name}.csv")
        ]
        return xlinv("order", f"{items}.csv", *flags, "--set", settings, "--outputs", OUTPUTS)

    return run


def quantity(rows):
    return float(rows[0]["order_quantity"])


def test_the_clean_files(order):
    for history in ("daily", "till"):
        rows = order(history=history)
        assert (quantity(rows), rows[0]["severity"], rows[0]["unit"]) == (CLEAN, "note", "")


@pytest.mark.parametrize("name", ["daily_twice", "daily_week_twice", "till_week_x3", "till_partial_overlap"])
def test_sales_that_stand_twice_count_once(order, name):
    rows = order(history=f"repeats/{name}")
    assert (quantity(rows), rows[0]["severity"]) == (CLEAN, "note")
    assert "Counted once" in rows[0]["message"]
    assert quantity(order(history=f"repeats/{name}", settings="repeats=add")) > CLEAN


def test_of_two_counts_the_later_stands(order):
    assert quantity(order(stock="repeats/stock24_twice")) == CLEAN


@pytest.mark.parametrize(
    ("name", "named"),
    [("till_two_2052", "rows 134, 141"), ("daily_two_2052", "rows 5, 11"), ("till_date_plus9", "row 141")],
)
def test_mistyped_dates_are_named_first(order, name, named):
    rows = order(history=f"dates/{name}")
    assert (quantity(rows), rows[0]["order_date"]) == (CLEAN, "2025-10-02")
    assert rows[0]["message"].startswith(f"Check the sales: {named} ")


@pytest.mark.parametrize("name", ["stock_uom", "stock_cases_loose", "stock_dozen"])
def test_stock_in_cases_and_dozens(order, name):
    rows = order(stock=f"units/{name}")
    assert (quantity(rows), float(rows[0]["on_hand"])) == (12, 48)


@pytest.mark.parametrize("stock", ["ham_stock_kg", "ham_stock_g"])
@pytest.mark.parametrize("history", ["ham_kg", "ham_g"])
def test_grams_beside_a_price_per_kilogram(order, history, stock):
    rows = order("units/items_kg", f"units/{history}", f"units/{stock}")
    assert (quantity(rows), rows[0]["unit"], float(rows[0]["on_hand"])) == (pytest.approx(3.3, abs=0.2), "kg", 0.8)
    assert rows[0]["message"].startswith(f"Order {rows[0]['order_quantity']} kg for ")


def test_grams_and_kilograms_in_one_column(order, tmp_path):
    text = (FILES / "units/ham_mixed.csv").read_text().replace(" kg", "")
    (tmp_path / "kg.csv").write_text(re.sub(r"(\d+) g", r"0.\1", text))
    mixed, plain = (
        order("units/items_kg", name, "units/ham_stock_g") for name in ("units/ham_mixed", str(tmp_path / "kg.csv"))
    )
    assert mixed == plain


@pytest.mark.parametrize(("name", "price"), [("items_rupiah", 20_000), ("items_yen", 1200)])
def test_currencies_without_decimals(xlinv, name, price):
    (row,) = xlinv("simulate", f"units/{name}.csv", "--history", "daily.csv")
    assert float(row["price"]) == price


def test_a_point_that_may_separate_thousands(order):
    assert order("units/items_rupiah2")[0]["message"].startswith('"20.000" was read as 20.')


def test_a_cell_that_the_order_does_not_need(order):
    rows = order(history="exports/till_one_na")
    assert (quantity(rows), rows[0]["severity"]) == (CLEAN, "note")
    assert 'Row 2: "Net sales" is "#DIV/0!"' in rows[0]["message"]


@pytest.mark.parametrize(
    ("name", "on_hand"),
    [(name, 30) for name in ("month", "name", "iso", "short", "dashes", "unit", "table.xls")]
    + [("negative_same_date", 2)],
)
def test_lots_as_pharmacies_keep_them(order, name, on_hand):
    (row,) = order("lots/items", None, f"lots/{name}", "order_date=2026-05-10")
    assert (float(row["on_hand"]), row["severity"]) == (on_hand, "note")


def test_reserved_stock_is_not_for_sale(order):
    (row,) = order("lots/cake", None, "lots/reserved_lots", "order_date=2026-05-10")
    assert (row["status"], float(row["on_hand"])) == ("order", 0)


def test_one_stray_sale_opens_no_weekday(order):
    rows = order("weekdays/items", "weekdays/one_sunday", None)
    assert not any(row["delivery_date"] and date.fromisoformat(row["delivery_date"]).weekday() == 6 for row in rows)


def test_a_weekday_that_has_closed(xlinv):
    rows = xlinv("forecast", "weekdays/mondays_stopped.csv", "--days", "7")
    mondays = [row for row in rows if date.fromisoformat(row["date"]).weekday() == 0]
    assert {float(row["forecast"]) for row in mondays} == {0}
    assert "Monday" in rows[0]["message"]


@pytest.mark.parametrize(("name", "weekdays"), [("until_friday", (5, 0)), ("until_saturday", (0, 1))])
def test_no_order_is_due_on_a_closed_day(order, name, weekdays):
    (row,) = order("weekdays/bread", f"weekdays/{name}", None)
    assert tuple(date.fromisoformat(row[name]).weekday() for name in ("order_date", "delivery_date")) == weekdays


@pytest.mark.parametrize("name", ["loyverse_items", "loyverse_items_es"])
def test_a_tills_own_list_of_products(order, name):
    rows = order(f"lists/{name}", "lists/till", None)
    assert [(row["item"], row["status"], float(row["on_hand"])) for row in rows] == [
        ("Oat bar", "wait", 500),
        ("Plum jam", "wait", 300),
        ("Rye loaf", "wait", 200),
    ]


def test_one_code_under_two_names(order):
    assert quantity(order("lists/items", "lists/renamed", None)) == 10


def test_products_and_orders_join_by_their_codes(xlinv):
    files = "lists/shopify_products.csv", "--history", "lists/shopify_orders.csv"
    rows = xlinv("simulate", *files, "--outputs", "item,price,demand")
    found = [(row["item"], float(row["price"]), round(float(row["demand"]) / 365)) for row in rows]
    assert found == [("T-S", 2, 6), ("T-L", 3, 4), ("J", 4, 4)]


def sold(rows):
    """By item, the different pairs of a day's units and price."""
    found = defaultdict(set)
    for row in rows:
        found[row["item"]].add((float(row["units"]), float(row["price"] or 0)))
    return found


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("clover_each", {"Roll": {(3, 3)}, "Soup": {(3, 6)}}),
        ("clover", {"Roll": {(2, 3)}, "Ham": {(2.5, 12)}}),
        ("lightspeed", {"Pie": {(2, 4), (2, 3)}}),
        ("zettle_da", {"Juice / Small": {(4, 2)}, "Juice / Large": {(4, 3)}, "Scone": {(4, 4)}}),
        ("zettle_fr", {"Juice / Small": {(4, 2)}, "Juice / Large": {(4, 3)}, "Scone": {(4, 4)}}),
        ("odoo_technical", {"Bun": {(4, 2)}}),
        ("odoo_technical2", {"Bun": {(4, 2)}, "Tart": {(3, 2)}}),
        ("two_row_header_en", {"A-1": {(10, 5), (12, 5), (11, 5)}, "A-2": {(4, 7), (5, 7), (6, 7)}}),
    ],
)
def test_exports(xlinv, name, expected):
    assert sold(xlinv("sales", f"exports/{name}.csv")) == expected


def test_a_receipts_discount_is_in_the_price_of_its_day(xlinv):
    assert [row["date"] for row in xlinv("sales", "exports/lightspeed.csv") if float(row["price"]) == 3] == [
        "2025-03-05"
    ]


def test_a_layout_that_cannot_be_read_is_named(xlinv):
    xlinv("sales", "exports/tally_daybook.csv", status=2)
    assert "Tally's Day Book" in xlinv.err


@pytest.mark.parametrize(("name", "count"), [("wide_units_row", 3), ("wide_names", 20)])
def test_a_column_for_each_item(xlinv, name, count):
    labels = next(csv.reader((FILES / f"exports/{name}.csv").read_text().splitlines()))[1:]
    items = [label for label in labels if not label.endswith(" price")]
    assert (list(sold(xlinv("sales", f"exports/{name}.csv"))), len(items)) == (items, count)


@pytest.fixture
def demo(tmp_path, xlinv):
    """The order of the sample shop, with one of its files changed."""

    def run(name="till", change=str, *more):
        sample.write_files(tmp_path)
        path = tmp_path / f"{name}.csv"
        path.write_text(change(path.read_text()))
        items, till, stock = (str(tmp_path / f"{each}.csv") for each in ("items", "till", "stock"))
        return {row["item"]: row for row in xlinv("order", items, "--history", till, "--stock", stock, *more)}

    return run


MILK = "Whole milk 1 L"


@pytest.mark.slow
def test_a_giveaway_is_no_price_cut(demo):
    clean, changed = demo()[MILK], demo("till", lambda text: f"{text}2025-10-01 18:55:00,{MILK},12,0.00\n")[MILK]
    assert float(changed["order_quantity"]) == pytest.approx(float(clean["order_quantity"]), abs=12)


@pytest.mark.slow
def test_a_hundred_for_one_with_the_same_takings(demo):
    changed = demo("till", lambda text: f"{MILK},100,1.25".join(text.rsplit(f"{MILK},1,1.25", 1)))[MILK]
    assert changed["order_quantity"] == demo()[MILK]["order_quantity"]
    assert re.match(r"Check the sales: row \d+ has 100 for 1.25", changed["message"])


@pytest.mark.slow
def test_a_barcode_as_the_stock_is_shown_first(demo, xlinv):
    view = "--outputs", "item,order_quantity,message,leave_out=wait"
    found = demo("stock", lambda text: text.replace("Vine tomatoes,18", "Vine tomatoes,5012345678900"), *view)
    assert found["Vine tomatoes"]["message"].startswith("Check the stock")
    assert "Vine tomatoes: Check the stock" in xlinv.err


def test_advertising_that_is_on_and_off(xlinv):
    row = xlinv("fit", "advertising/flyers.csv")[0]
    assert "200 on average" in row["message"]
    assert int(re.search(r"sell (\d+)%", row["message"])[1]) == pytest.approx(30, abs=4)


def test_a_shops_advertising_is_charged_once(xlinv):
    terms = "ordering_cost=5; interest_rate=8%; deterioration_rate=1% per day"
    rows = xlinv("fit", "advertising/shop_wide.csv", "--set", terms)
    weekly = sum(float(row["current_advertising"]) * float(row["current_demand"]) for row in rows) * 7 / 365
    spend = [
        float(row["Advertising spend"])
        for row in csv.DictReader(io.StringIO((FILES / "advertising/shop_wide.csv").read_text()))
    ]
    assert weekly == pytest.approx(sum(spend) / len(spend), rel=0.35)


@pytest.mark.parametrize("error", [CellError.VALUE, "#VALUE!"])
def test_an_error_value_beside_a_label(error):
    block = [*map(list, zip(HEADER, BUN, strict=True)), ["Max price", error]]
    assert ["Status", "invalid"] in call("OPTIMIZE", block, SETTINGS).rows
    settings = [*(pair.split("=") for pair in SETTINGS.split(";")), ["Max price", error]]
    assert "an error value" in call("OPTIMIZE", [HEADER, BUN], settings).failure


def test_the_textbooks_label_for_demand_and_a_column_of_arrivals():
    (expected,) = records(call("OPTIMIZE", [[*HEADER[:3], "Annual demand", HEADER[4]], BUN], SETTINGS))
    header = [*HEADER[:3], "Annual Demand (D)", HEADER[4], "ETA"]
    (found,) = records(call("OPTIMIZE", [header, [*BUN, 46_000]], SETTINGS))
    assert found == expected | {"Message": f'{expected["Message"]} Columns not read: "ETA".'.strip()}


def test_a_shelf_life_in_german_is_named_by_a_plan():
    (row,) = records(call("OPTIMIZE", [[*HEADER, "Haltbarkeit"], [*BUN, "3 Tage"]], SETTINGS))
    assert row["Message"].startswith('"Haltbarkeit" was not read.')


def test_one_bulk_day():
    def history(bulk):
        days = [[date.fromordinal(739_000 + day), bulk if day == 81 else 12, 2] for day in range(84)]
        return [["Date", "Units", "Price"], *days]

    (fit,), forecast = records(call("FIT", history(90))), records(call("FORECAST", history(90), None, 7))
    assert fit["Current demand"] / 365 == pytest.approx(12, rel=0.1)
    assert sum(row["Forecast"] for row in forecast) / 7 == pytest.approx(12, rel=0.1)
    assert all(str(history(90)[82][0]) in row["Message"] for row in (fit, forecast[0]))


@pytest.mark.slow
def test_mistyped_years_do_not_stretch_a_long_history():
    lines = [[date(2025, 9, 1 + day), item, 20] for day in range(28) for item in range(1000)]
    for row in (5000, 20_000):
        lines[row][0] = lines[row][0].replace(year=2052)
    assert build_panel(read([["Date", "Item", "Units"], *lines])).days.size == 28
