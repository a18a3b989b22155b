"""`by_store=yes`: a chain's tables give a result for each store and item."""

import csv
from datetime import date, timedelta

import numpy as np
import pytest

import xlinv
from xlinv.analyses import chains
from xlinv.analyses.registry import ANALYSES
from xlinv.cli import main
from xlinv.errors import InputError
from xlinv.formulas import FORMULAS

SUNDAY = date(2025, 3, 16)
DAYS = [SUNDAY - timedelta(ago) for ago in range(70)][::-1]
SOLD = {("North", "Bun"): 10, ("North", "Tart"): 4, ("South", "Bun"): 30, ("South", "Tart"): 12}
ITEMS = {"Item": ["Bun", "Tart"], "Price": [2, 2], "Unit cost": [1, 1]}
TERMS = {"shelf_life": "1 day", "by_store": "yes", "daily_sd": 0}


def columns(header, rows):
    return dict(zip(header, map(list, zip(*rows, strict=True)), strict=True))


def rows_of(table):
    return [list(table), *map(list, zip(*table.values(), strict=True))]


def history(sold=SOLD, is_open=lambda store, day: True, store_label="Store"):
    rows = [(day, *key, units, 2.0) for day in DAYS for key, units in sold.items() if is_open(key[0], day)]
    return columns(["Date", store_label, "Item", "Units", "Price"], rows)


def by_key(result, output):
    return dict(zip(zip(result.store, result.item, strict=True), result[output].tolist(), strict=True))


def test_each_store_orders_what_it_sells():
    result = xlinv.order(ITEMS, history(), **TERMS)
    assert list(result)[:3] == ["store", "item", "status"]
    assert by_key(result, "order_quantity") == SOLD


def test_without_the_setting_the_stores_are_added_up_and_the_message_names_it():
    result = xlinv.order(ITEMS, history(), shelf_life="1 day", daily_sd=0)
    assert result.order_quantity.tolist() == [40, 16]
    assert "for each alone, set by_store=yes" in xlinv.forecast(history(), 1).message[0]


def test_stock_is_its_own_stores_and_none_may_lack_one():
    stock = {"Branch": ["south"], "Location": ["Fridge"], "Item": ["Bun"], "Quantity": [25]}
    assert by_key(xlinv.order(ITEMS, history(), stock, **TERMS), "order_quantity") == SOLD | {("South", "Bun"): 5}
    with pytest.raises(InputError, match='all stock needs its Store, but that of "Bun" has none'):
        xlinv.order(ITEMS, history(), stock | {"Branch": [None]}, **TERMS)
    del stock["Branch"]
    with pytest.raises(InputError, match="the stock needs a Store column"):
        xlinv.order(ITEMS, history(), stock, **TERMS)
    listed = xlinv.order(ITEMS | {"Stock": [25, None]}, history(), **TERMS)
    assert listed.status.tolist() == ["invalid", "order"] * 2
    assert listed.message[0].startswith("Its Stock is for no one store.")


def test_a_stores_own_row_stands_over_the_row_for_all():
    items = columns(
        ["Store", "Item", "Price", "Unit cost", "Stock"],
        [(None, "Bun", 2, 1, None), ("South", "Bun", 2, 1, 8), ("North", "Tart", 2, 1, None)],
    )
    result = xlinv.order(items, history(), **TERMS)
    assert by_key(result, "order_quantity") == {("North", "Bun"): 10, ("North", "Tart"): 4, ("South", "Bun"): 22}
    assert result.warnings == ['The history has 1 item that the list lacks: "South / Tart".']


def test_an_item_is_not_ordered_for_a_store_that_never_sold_it():
    sold = {key: units for key, units in SOLD.items() if key != ("North", "Tart")}
    assert by_key(xlinv.order(ITEMS, history(sold), **TERMS), "order_quantity") == sold


def test_a_store_has_its_own_closed_days():
    sales = history(is_open=lambda store, day: store == "South" or day.weekday() != 0)
    monday = by_key(xlinv.forecast(sales, 1, by_store=True), "forecast")
    assert monday == pytest.approx(SOLD | {("North", "Bun"): 0, ("North", "Tart"): 0}, rel=0.02)


def test_a_row_that_closes_one_store_leaves_the_other_open():
    sales = history(is_open=lambda store, day: (store, day) != ("North", DAYS[-3]))
    sales["Closed"] = [None] * len(sales["Date"])
    for label, cell in zip(sales, (DAYS[-3], "North", None, None, None, "yes"), strict=True):
        sales[label].append(cell)
    read = xlinv.sales(sales, by_store=True)
    on_the_day = read.date == np.datetime64(DAYS[-3])
    assert np.nan_to_num(read.units[on_the_day]).tolist() == [0, 0, 30, 12]
    assert ["losed" in note for note in read.note[on_the_day]] == [True, True, False, False]


def test_a_suppliers_minimum_is_met_in_each_store():
    terms = TERMS | {"shelf_life": "7 days", "supplier": "Mill", "min_delivery_value": 30}
    together = xlinv.order(ITEMS, history(), **terms)
    for store in ("North", "South"):
        alone = xlinv.order(ITEMS, history({key: SOLD[key] for key in SOLD if key[0] == store}), **terms)
        assert together.order_quantity[together.store == store].tolist() == alone.order_quantity.tolist()
        assert alone.order_value.sum() >= 30


def test_the_store_column_may_be_named_and_must_be_there():
    sales = history(store_label="Depot")
    with pytest.raises(InputError, match=r"needs a Store column in the history. Name it with store=\[Your column\]"):
        xlinv.forecast(sales, 1, by_store=True)
    assert by_key(xlinv.forecast(sales, 1, by_store=True, store="Depot"), "forecast") == pytest.approx(SOLD, rel=0.02)
    sales["Depot"][5] = None
    with pytest.raises(InputError, match='each sale needs its "Depot", but row 6 has none'):
        xlinv.forecast(sales, 1, by_store=True, store="Depot")


def test_a_column_for_each_item_and_stores_by_number():
    rows = [(day, store, bun, tart) for day in DAYS for store, bun, tart in ((7, 10, 4), (12, 30, 12))]
    found = xlinv.forecast(columns(["Date", "Store", "Bun", "Tart"], rows), 1, by_store=True)
    expected = {(7, "Bun"): 10, (7, "Tart"): 4, (12, "Bun"): 30, (12, "Tart"): 12}
    assert by_key(found, "forecast") == pytest.approx(expected, rel=0.02)


def test_a_fit_by_store_is_the_data_of_a_plan_by_store():
    fit = FORMULAS["INV_FIT"](rows_of(history()), [["by_store=yes"]], rows_of(ITEMS)).rows
    costs = "ordering_cost=1; interest_rate=0; deterioration_rate=5% per day; by_store=yes"
    header, *plans = FORMULAS["INV_OPTIMIZE"](fit, [[costs]], [["item, demand"]]).rows
    assert header == ["Store", "Item", "Demand"]
    assert {(store, item): demand / 365 for store, item, demand in plans} == pytest.approx(SOLD, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)
def test_every_analysis_has_the_store_first(analysis):
    tables = {
        "items": ITEMS | {"Weekly demand": [70, 30], "Elasticity": [2, 2], "Store": ["North", "South"]},
        "history": history(),
        "stock": {"Store": ["North", "South"], "Item": ["Bun", "Tart"], "Quantity": [3, 4], "Date": DAYS[-2:]},
    }
    tables["stock"]["Movement"] = ["counted"] * 2
    sales = tables["history"]
    sales["Price"] = [
        2.2 if item == "Bun" and day > DAYS[34] else 2.0 for day, item in zip(sales["Date"], sales["Item"], strict=True)
    ]
    settings = "by_store=yes"
    if any(each.table == "items" for each in analysis.tables):
        settings += "; ordering_cost=1; interest_rate=8%; deterioration_rate=5% per day; shelf_life=5 days"
    given = {each.name: rows_of(tables[each.table]) for each in analysis.tables if each.table in tables}
    answer = FORMULAS[analysis.formula](*((given | {"settings": [[settings]]}).get(a.name) for a in analysis.arguments))
    assert not answer.failure
    assert answer.rows[0][0] == "Store"
    assert {"North", "South"} <= {row[0] for row in answer.rows}


@pytest.mark.slow
def test_a_large_chains_orders_are_the_same_in_groups_and_in_several_processes(tmp_path, capsys, monkeypatch):
    sold = {(f"S{store}", item): (store + 2) * size for store in range(9) for item, size in (("Bun", 5), ("Tart", 2))}
    stock = {"Store": ["S1", "S8"], "Item": ["Bun", "Tart"], "Quantity": [4, 3]}
    for name, table in {"items": ITEMS, "sales": history(sold), "stock": stock}.items():
        with (tmp_path / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows_of(table))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(chains, "_ITEMS_IN_A_GROUP", 4)
    command = ["order", "items.csv", "--history", "sales.csv", "--stock", "stock.csv", "--format", "csv"]
    command += ["--set", "by_store=yes; shelf_life=1 day; daily_sd=0"]
    printed = []
    for jobs in ("1", "2"):
        assert main([*command, "--jobs", jobs]) == 0
        printed.append(capsys.readouterr().out)
    assert printed[0] == printed[1]
    orders = {(r["store"], r["item"]): float(r["order_quantity"]) for r in csv.DictReader(printed[0].splitlines())}
    assert orders == sold | {("S1", "Bun"): 11, ("S8", "Tart"): 17}
