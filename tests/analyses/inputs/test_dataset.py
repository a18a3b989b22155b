"""The tables of one call, as a shop has them. Each item sells exactly 10 a day, until Tuesday 11 March 2025."""

from datetime import date, timedelta

import pytest

import xlinv
from tests.formulas.ranges import call, records
from xlinv.tables.items.schemas import SETTING_LABELS

DAYS = [date(2025, 3, 11) - timedelta(days=back) for back in range(41, -1, -1)]
SALES = [["Date", "Item", "Units", "Price"], *([day, name, 10, 2.4] for name in ("Loaf", "Bun") for day in DAYS)]
ITEMS = [["Item", "Unit cost", "Shelf life (days)"], ["Loaf", 1, 3], ["Bun", 1, 3]]


def orders(items=ITEMS, sales=SALES, stock=None, settings=None):
    return records(call("ORDER", items, sales, stock, settings, "item, status, order_date, on_hand, message"))


def columns(rows):
    return {label: [row[at] for row in rows[1:]] for at, label in enumerate(rows[0])}


def test_every_setting_is_known_by_its_own_name():
    assert [SETTING_LABELS.match(name).input.name for name in SETTING_LABELS.inputs] == list(SETTING_LABELS.inputs)


@pytest.mark.parametrize(
    "settings",
    ["order_date=2025-03-13", "order_date=13/03/2025; date_order=dmy", [["Order date", date(2025, 3, 13)]]],
)
def test_the_order_date_is_not_the_date_order(settings):
    assert orders(settings=settings)[0]["Order date"] == date(2025, 3, 13)


def test_the_order_date_in_python():
    found = xlinv.order(columns(ITEMS), columns(SALES), order_date=date(2025, 3, 13))
    assert found.delivery_date.tolist() == [date(2025, 3, 13)] * 2
    alone = xlinv.order(price=2, unit_cost=1, demand="10 per day", order_date="2025-03-13")
    assert alone.delivery_date == date(2025, 3, 13)


def on_hand(stock, items=ITEMS, **more):
    return [order["On hand"] for order in orders(items, stock=stock, **more)]


CODED = [["SKU", "Description", "Unit cost", "Pack size"], ["001", "Loaf", 1, 6], ["002", "Bun", 1, None]]


@pytest.mark.parametrize(
    "stock",
    [
        [["SKU", "Description", "Qty"], ["002", "Bun", 7], ["001", "Loaf", 5]],
        [["SKU", "Qty"], ["002", 7], ["001", 5]],
        [["Bezeichnung", "Bestand"], ["Bun", 7], ["Loaf", 5]],
        [["Aisle", "What", "Qty"], ["001", "Bun", 7], ["002", "Loaf", 5]],
    ],
)
def test_lots_meet_the_list_by_any_of_its_names(stock):
    assert on_hand(stock, CODED) == [5, 7]
    assert xlinv.order(columns(CODED), columns(SALES), columns(stock)).on_hand.tolist() == [5, 7]


def test_the_list_is_named_by_the_column_that_meets_most():
    items = [["Name", "Description", "Unit cost"], ["Loaf", "Loaf", 1], ["Small bun", "Bun", 1]]
    assert [order["Status"] for order in orders(items)] == ["order", "order"]


def test_the_history_is_named_by_the_column_that_the_list_has():
    sales = [["SKU", "Date", "Description", "Units", "Price"], *([len(row[1]), *row] for row in SALES[1:])]
    assert orders(sales=sales) == orders()
    assert [row["Item"] for row in records(call("FIT", sales, None, ITEMS))] == ["Loaf", "Bun"]


def test_a_misspelt_name_is_given_its_likely_meaning():
    loaf, _ = orders([ITEMS[0], ["Loafe", 1, 3], ITEMS[2]])
    assert loaf["Status"] == "invalid"
    assert 'Is it the history\'s "Loaf"?' in loaf["Message"]


@pytest.mark.parametrize(("name", "shown"), [("Buns", '"Buns"'), (None, "no name")])
def test_a_stray_lot_is_named_to_the_item_that_it_may_be_of(name, shown):
    lots = [["Loaf", 1, "2025-03-13"], ["Bun", 2, "2025-03-13"], [name, 4, "2025-03-14"]]
    loaf, bun = orders(stock=[["Item", "Qty", "Use by"], *lots])
    assert f"A lot under {shown} was not counted" in bun["Message"]
    assert "not counted" not in loaf["Message"]


@pytest.mark.parametrize(("expired", "fresh"), [("10/03/2025", "12/03/2025"), ("03/10/2025", "03/12/2025")])
def test_the_day_and_month_of_a_use_by_date_are_told_from_today(expired, fresh):
    assert on_hand([["Item", "Qty", "Use by"], ["Loaf", 5, expired], ["Loaf", 7, fresh]]) == [7, 0]


def test_use_by_dates_that_could_be_either_are_refused():
    keeps = [row[:2] for row in ITEMS]
    stock = [["Item", "Qty", "Use by"], ["Loaf", 5, "04/05/2025"], ["Loaf", 5, "04/12/2025"]]
    assert "date_order" in call("ORDER", keeps, SALES, stock).failure


@pytest.mark.parametrize("label", ["Exp. date", "BBD", "Best by", "Verfallsdatum", "Date de péremption"])
def test_other_labels_of_the_use_by_date(label):
    assert on_hand([["Item", "Qty", label], ["Loaf", 5, "2025-03-01"], ["Loaf", 7, "2025-03-13"]]) == [7, 0]


@pytest.mark.parametrize(
    ("label", "cell", "remedy"), [("Good for", "2025-03-01", "expiry_date=["), ("On order", 9, "Arrival")]
)
def test_an_unread_column_of_the_stock_that_matters_is_named(label, cell, remedy):
    message = orders(stock=[["Item", "Qty", label], ["Loaf", 5, cell]])[0]["Message"]
    assert f'"{label}" was not read' in message
    assert remedy in message


@pytest.mark.parametrize(("label", "cell"), [("Qty (cases)", 2), ("Cases", 2), ("Qty", "2 cases")])
def test_stock_in_cases_is_counted_in_units(label, cell):
    loaf, bun = orders(CODED, stock=[["Item", label], ["Loaf", cell], ["Bun", cell]])
    assert loaf["On hand"] == 12
    assert bun["Status"] == "invalid"
    assert "Give the item's Pack size" in bun["Message"]


def test_on_hand_in_cases():
    assert on_hand(None, [["Item", "Unit cost", "Pack size", "On hand (cases)"], ["Loaf", 1, 6, 2]]) == [12]


@pytest.mark.parametrize(
    "header",
    [
        ["Réf", "Désignation", "Prix d'achat HT", "Prix de vente TTC", "TVA", "Colisage", "DLC (jours)"],
        ["Artikelnummer", "Bezeichnung", "EK netto", "VK brutto", "MwSt", "VPE", "Haltbarkeit (Tage)"],
        ["Código", "Descripción", "Coste", "PVP con IVA", "IVA", "Unidades por caja", "Vida útil (días)"],
    ],
)
def test_a_list_in_the_languages_of_the_history(header):
    english = ["SKU", "Description", "Unit cost", "Price incl. VAT", "VAT", "Pack size", "Shelf life (days)"]
    row = ["001", "Loaf", 1, 2.4, "20%", 6, 3]
    assert call("SIMULATE", [header, row], SALES).rows == call("SIMULATE", [english, row], SALES).rows
    assert call("FIT", SALES, None, [header, row]).rows[:2] == call("FIT", SALES, None, [english, row]).rows[:2]


@pytest.mark.parametrize(
    ("label", "settings", "price"),
    [("Price ex VAT", "prices_include_tax=yes", 2.4 * 1.05), ("Price incl. VAT", "prices_include_tax=no", 2.4 / 1.05)],
)
@pytest.mark.parametrize("items", [None, ITEMS])
def test_the_historys_prices_are_put_on_the_basis_of_the_items(label, settings, price, items):
    sales = [[*SALES[0][:3], label], *SALES[1:]]
    fitted = records(call("FIT", sales, f"{settings}; tax_rate=5%", items))
    assert [row["Current price"] for row in fitted] == pytest.approx([price] * 2)


def test_a_price_that_differs_from_the_historys_by_just_its_tax_is_doubted():
    items = [["Item", "Price incl. VAT", "VAT"], ["Loaf", 2.52, "5%"], ["Bun", 2.45, "5%"]]
    loaf, bun = records(call("FIT", SALES, None, items))
    assert "with or without tax" in loaf["Message"]
    assert "with or without tax" not in bun["Message"]


def test_a_figure_among_the_settings_of_a_fit_is_for_the_items():
    assert records(call("FIT", SALES, "unit_cost=1.1"))[0]["Current unit cost"] == 1.1
    assert xlinv.fit(columns(SALES), unit_cost=1.1).current_unit_cost.tolist() == [1.1, 1.1]


def test_settings_name_the_columns_of_the_stock():
    stock = [["Wat", "Aantal", "THT"], ["Loaf", 5, "2025-03-01"], ["Loaf", 7, "2025-03-13"]]
    named = {"item": "[Wat]", "quantity": "[Aantal]", "expiry_date": "[THT]"}
    assert on_hand(stock, settings="; ".join(map("=".join, named.items()))) == [7, 0]
    assert xlinv.order(columns(ITEMS), columns(SALES), columns(stock), **named).on_hand.tolist() == [7, 0]
