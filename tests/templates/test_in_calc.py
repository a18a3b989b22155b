"""The example workbooks in a real LibreOffice with the add-in, whose engine also checks the saved values."""

import csv
import shutil
from datetime import date

import pytest
import xlsxwriter

from tests.benchmarks.mornings import shop
from tests.hosts.calc.conftest import calc, new_computer  # noqa: F401
from tests.templates.books import WORKBOOKS, recalculated, values
from xlinv import udfs


@pytest.fixture
def opened(calc, tmp_path):  # noqa: F811
    def open_copy(name):
        calc.open(shutil.copy(WORKBOOKS / name, tmp_path / name))
        calc.recalculate()
        return calc

    return open_copy


@pytest.mark.parametrize(
    ("name", "sheet", "cells"),
    [
        ("bakery.xlsx", "Plan", "B4:L25"),
        ("planner.xlsx", "Summary", "B2:L27"),
        ("planner.xlsx", "Chosen", "B3:O48"),
        ("orders.xlsx", "Order", "B2:G14"),
        ("orders.xlsx", "Review", "B4:I21"),
    ],
)
def test_calc_gets_the_saved_values(opened, name, sheet, cells):
    saved = [cell.value for row in values(WORKBOOKS / name)[sheet][cells] for cell in row]
    live = [cell for row in opened(name).read(f"{sheet}!{cells}") for cell in row]
    assert live == pytest.approx(["" if value is None else value for value in saved])


def weeks_of(names, scale=lambda at: 1600):
    prices = list(enumerate([2.0, 2.5, 4.0, 1.25, 2.0] * 3))
    return [
        [45000 + 7 * week, name, p, scale(at) / p**2, "", ""] for at, name in enumerate(names, 1) for week, p in prices
    ]


def test_the_planner_grows_with_what_is_pasted(opened):
    planner, names = opened("planner.xlsx"), [f"No. {n}" for n in range(1, 251)]
    planner.put("model", [["steady"]])
    planner.put("Items!A2:J251", [[name, 1.1, 1e-6, 0, *[""] * 6] for name in names])
    planner.put("Sales!A2:F3751", weeks_of(names, lambda at: 1600 * at))
    assert planner.read("Plan!B5:E255") == [
        *([name, "Can't be ordered so", 2, pytest.approx(2 * 1.1, rel=1e-3)] for name in reversed(names)),
        [""] * 4,
    ]
    assert planner.value("Summary!B3") == ""
    assert planner.value("Summary!K5").endswith(" of 250")


def test_the_order_follows_sales_that_outgrow_their_pack_and_shrink_again(opened):
    orders, (items, sales, _) = opened("orders.xlsx"), shop(40)
    sales = [sales[0], *([(day - date(1899, 12, 30)).days, *rest] for day, *rest in sales[1:])]
    orders.run(".uno:ClearContents", "Stock!A2:H2000")
    orders.put("Items!A1:I41", [[*row, "", "", ""] for row in items])
    for kept, height in ((sales, 128), (sales[:1] + sales[-40 * 28 :], 64)):
        orders.put(f"Sales!A1:D{len(sales)}", kept + [[""] * 4] * (len(sales) - len(kept)))
        assert orders.extent("Packed!A1") == f"A1:A{height}"
        direct = udfs.INV_ORDER(items, kept, None, "", "item, order_quantity")[1:]
        assert sorted([row[0], row[2]] for row in orders.read("Order!B5:D50") if row[0]) == sorted(direct)


def test_the_planner_takes_a_history_with_fewer_columns(opened):
    planner = opened("planner.xlsx")
    planner.put("Sales!E1:E625", [[""]] * 625)
    assert planner.value("Summary!B3") == ""
    assert planner.value("Summary!K5").endswith("of 12")
    assert all(profit > 0 for (profit,) in planner.read("Plan!L5:L16") + planner.read("Chosen!C24:C44"))


def test_a_trial_that_is_pasted_into_the_calendar_stays_as_it_is_and_prints_by_week(opened):
    planner = opened("planner.xlsx")
    rows = [row for row in planner.read("Trial!B5:G150") if row[0]]
    planner.put(f"Calendar!A2:F{1 + len(rows)}", rows)
    planner.put("trial_change", [[0.05]])
    planner.put("trial_week", [[1]])
    assert planner.value("Trial!B5") == ""
    heading, *listed = planner.read("Prices!B5:C18")
    assert heading == ["Week 1: Mon 5 Jan to Sun 11 Jan", ""]
    assert listed == [*([row[3], row[4]] for row in rows if row[0] == rows[0][0]), ["", ""]]


def test_the_planner_looks_up_a_name_as_it_reads(opened):
    planner, names = opened("planner.xlsx"), ["Brie 2", "Brie*"]
    planner.put("Sales!A2:F625", weeks_of(names, lambda at: 1600 * at) + [[""] * 6] * 594)
    planner.put("Items!A2:J13", [[name, 1.1, 1e-6, 0, *[""] * 6] for name in names] + [[""] * 10] * 10)
    planner.put("chosen_item", [["Brie*"]])
    assert planner.value("Chosen!R9") == "Brie*"


def test_one_formula_takes_a_real_tills_lines_to_plans(calc, corpus, tmp_path):  # noqa: F811
    with (corpus / "sales" / "till.csv").open(encoding="utf-8") as file:
        lines = list(csv.reader(file))
    names = sorted({line[2] for line in lines[1:]})
    terms = "ordering_cost=20; interest_rate=8%; deterioration_rate=2% per day; max_price_change=15%"
    with xlsxwriter.Workbook(tmp_path / "till.xlsx", {"strings_to_numbers": True}) as book:
        for name, rows in (("Till", lines), ("Items", [["Item", "Unit cost"], *([name, 0.45] for name in names)])):
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
        formula = (
            f'=INV_OPTIMIZE(INV_FIT(Till!A1:F{len(lines)},"",Items!A1:B11),"{terms}","item, status, price, profit")'
        )
        book.add_worksheet("Plan").write_dynamic_array_formula("A1:D11", formula)
    headless = [list(row) for row in recalculated(tmp_path / "till.xlsx", tmp_path)["Plan"].values][1:]
    calc.open(tmp_path / "till.xlsx")
    calc.recalculate()
    assert calc.read("Plan!A2:D11") == [pytest.approx(row) for row in headless]
    assert {name: status for name, status, *_ in headless} == dict.fromkeys(names, "optimal") | {"Head lettuce": "held"}


def test_without_the_add_in_the_workbooks_say_so(new_computer, tmp_path):  # noqa: F811
    with new_computer().calc() as bare:
        for name, cell in (("planner.xlsx", "Summary!B3"), ("orders.xlsx", "Order!B3"), ("bakery.xlsx", "Plan!B3")):
            bare.open(shutil.copy(WORKBOOKS / name, tmp_path / name))
            bare.recalculate()
            assert "add-in is missing" in bare.value(cell)
