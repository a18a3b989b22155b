"""The commands that take a history, on the generated shop and on a real till's lines."""

import csv
import io
import json
import re
import shutil
from collections import Counter
from datetime import timedelta

import openpyxl
import pytest

from tests.formulas.ranges import call, records
from xlinv.cli import main
from xlinv.templates.orders import sample

TERMS = "ordering_cost=2; interest_rate=8%; deterioration_rate=2% per day; max_price_change=15%"
NAMES = [product.name for product in sample.PRODUCTS]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shop")
    sample.write_files(folder)
    return folder


@pytest.fixture
def xlinv(files, tmp_path, monkeypatch, capsys):
    shutil.copytree(files, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(command, *more, status=0):
        found = main([*command.split(), *more, "--format", "csv"])
        out, run.err = capsys.readouterr()
        assert found == status, run.err
        return list(csv.DictReader(io.StringIO(out)))

    return run


def test_sales_adds_the_lines_up_to_the_days_that_they_were_made_from(xlinv):
    days = {(row["item"], row["date"]): float(row["units"]) for row in xlinv("sales till.csv") if row["units"]}
    assert days == {(day.item, str(day.day)): day.units for day in sample.sales()}


def test_solve_plans_each_listed_item_from_the_till(xlinv):
    rows = xlinv(
        "solve items.csv --history till.csv --outputs item,status,price_elasticity,price_elasticity_se", "--set", TERMS
    )
    assert [row["item"] for row in rows] == NAMES
    for row, product in zip(rows, sample.PRODUCTS, strict=True):
        assert row["status"] == ("optimal" if product.price_elasticity else "held")
        if product.price_elasticity:
            assert abs(float(row["price_elasticity"]) - product.price_elasticity) < 3 * float(
                row["price_elasticity_se"]
            )


def test_fit_with_items_and_then_solve_gives_the_same_plans(xlinv):
    assert main(["fit", "till.csv", "--items", "items.csv", "-o", "fitted.csv"]) == 0
    chained, direct = (
        {row["item"]: (row["status"], pytest.approx(float(row["profit"]))) for row in xlinv(command, "--set", TERMS)}
        for command in ("solve fitted.csv", "solve items.csv --history till.csv")
    )
    assert chained == {name: (status, profit.expected) for name, (status, profit) in direct.items()}


def test_items_of_the_history_that_the_list_lacks_are_named(xlinv, tmp_path):
    (tmp_path / "few.csv").write_text("Item,Unit cost\nRye bread,1.6\nCaviar,40\n")
    rows = xlinv("solve few.csv --history till.csv", "--set", TERMS, status=1)
    assert [row["status"] for row in rows] == ["optimal", "invalid"]
    assert rows[1]["message"].startswith("The item is not in the history.")
    assert "The history has 9 items that the list lacks" in xlinv.err


def test_together_keeps_a_shared_limit_and_totals_says_what_it_costs(xlinv):
    options = ("--set", TERMS, "--set", "max_total_space=300")
    plans = xlinv("solve items.csv --history till.csv --together", *options)
    totals = {row["measure"]: row for row in xlinv("solve items.csv --history till.csv --totals", *options)}
    assert 280 < sum(float(row["order_quantity"]) for row in plans) <= 300
    assert float(totals["profit"]["value"]) == pytest.approx(sum(float(row["profit"]) for row in plans))
    assert float(totals["total_space"]["shadow_price"]) > 0


def test_forecast_gives_iso_dates_from_the_day_after_the_history(xlinv, capsys):
    assert main(["forecast", "till.csv", "--days", "3", "--format", "json"]) == 0
    rows = json.loads(capsys.readouterr().out)
    assert Counter(row["date"] for row in rows) == {str(sample.TODAY + timedelta(day)): len(NAMES) for day in range(3)}


@pytest.mark.slow
def test_order_is_that_of_the_formula_and_of_one_workbook_with_all_three_tables(xlinv, tmp_path):
    tables = {
        name: list(csv.reader((tmp_path / f"{name}.csv").read_text().splitlines()))
        for name in ("items", "till", "stock")
    }
    book = openpyxl.Workbook()
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("shop.xlsx")
    expected = [row["Order quantity"] for row in records(call("ORDER", *tables.values()))]
    for command in (
        "items.csv --history till.csv --stock stock.csv",
        "shop.xlsx --history shop.xlsx --stock shop.xlsx",
    ):
        assert [float(row["order_quantity"]) for row in xlinv(f"order {command}")] == expected
    assert sum(quantity > 0 for quantity in expected) >= 3


def test_a_lot_under_a_misspelt_name_is_named_where_it_is_missed(xlinv, tmp_path):
    stock = tmp_path / "stock.csv"
    stock.write_text(stock.read_text().replace("Vine tomatoes", "Vine tomatos"))
    rows = xlinv("order items.csv --history till.csv --stock stock.csv")
    assert [row["item"] for row in rows if '"Vine tomatos"' in row["message"]] == ["Vine tomatoes"]


@pytest.mark.slow
@pytest.mark.parametrize(("command", "column"), [("simulate", "profit_se"), ("backtest", "habit_profit")])
def test_simulate_and_backtest(xlinv, command, column):
    rows = xlinv(f"{command} items.csv --history till.csv --set days=14")
    assert [row["item"] for row in rows] == NAMES
    assert all(0.5 < float(row["fill_rate"]) <= 1 and row[column] for row in rows)


@pytest.fixture
def scheduler():
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, dashboard_address=None) as cluster:
        yield cluster.scheduler_address


@pytest.mark.slow
@pytest.mark.parametrize("how", ["in turn", "--jobs", "--scheduler"])
@pytest.mark.parametrize("command", ["fit", "order items.csv --history"])
def test_a_chains_stores_are_worked_on_one_by_one_and_a_bad_file_stops_no_other(xlinv, tmp_path, request, command, how):
    shutil.copy("till.csv", "north.csv")
    (tmp_path / "bad.csv").write_text("nothing,useful\n")
    options = {"--jobs": "2", "--scheduler": how == "--scheduler" and request.getfixturevalue("scheduler")}
    rows = xlinv(f"{command} till.csv bad.csv north.csv", *([how, options[how]] if how in options else []), status=1)
    assert re.search(r"^xlinv: bad.csv: ", xlinv.err, re.MULTILINE)
    alone = xlinv(f"{command} till.csv")
    assert rows == [{"file": name} | row for name in ("till.csv", "north.csv") for row in alone]


def test_a_store_whose_export_is_old_is_named(xlinv, tmp_path):
    lines = (tmp_path / "till.csv").read_text().splitlines()
    (tmp_path / "old.csv").write_text("\n".join(line for line in lines if not line.startswith("2025-10")))
    xlinv("order items.csv --history till.csv old.csv")
    assert "old.csv: Its order is for 2025-10-01, but another's is for 2025-10-02." in xlinv.err


def test_no_input_is_overwritten(xlinv):
    xlinv("order items.csv --history till.csv -o till.csv", status=2)
    assert "would overwrite till.csv" in xlinv.err


def test_a_real_tills_lines_give_ten_plans_with_no_column_named(xlinv, corpus, tmp_path):
    till = corpus / "sales" / "till.csv"
    with till.open(encoding="utf-8") as file:
        names = sorted({line["product"] for line in csv.DictReader(file)})
    (tmp_path / "list.csv").write_text("Item,Unit cost\n" + "".join(f"{name},0.45\n" for name in names))
    outputs = "item,status,price,order_quantity,price_elasticity,price_elasticity_se,message"
    plans = {
        row["item"]: row for row in xlinv(f"solve list.csv --outputs {outputs} --history", str(till), "--set", TERMS)
    }
    assert len(plans) == 10
    assert all(float(plan["order_quantity"]) > 0 and len(plan["message"]) <= 300 for plan in plans.values())
    assert plans["Head lettuce"]["status"] == "held"
    # By statsmodels' Poisson regression on the daily totals, without and with a level for every four weeks.
    known = {
        "Milk": (3.52, 3.57, 0.08), "Strawberries 16 oz": (2.54, 2.76, 0.09), "Eggs XL": (2.56, 3.06, 0.17),
        "Shredded cheese": (1.72, 1.97, 0.18), "Baby carrots": (1.45, 1.47, 0.10),
    }  # fmt: skip
    for name, (low, high, error) in known.items():
        assert low - 2 * error <= float(plans[name]["price_elasticity"]) <= high + 2 * error, name
