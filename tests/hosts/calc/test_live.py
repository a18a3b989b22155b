"""The add-in in a real LibreOffice Calc."""

import re
import shutil
import zipfile
from datetime import datetime
from pathlib import Path

import openpyxl
import psutil
import pytest
import xlsxwriter
from openpyxl.utils.datetime import to_excel

from tests.reference import BAKERY, PLANS
from xlinv.formulas import FORMULAS
from xlinv.templates import selftest

WORKBOOKS = Path(__file__).parents[3] / "workbook"
BEST = PLANS["bakery"]["outputs"]
NA = {"error": "#N/A"}


def profit(case):
    return pytest.approx(PLANS[case]["outputs"]["profit"], rel=1e-8)


def as_calc_shows(cell):
    if cell.data_type == "e":
        return {"error": cell.value}
    if isinstance(cell.value, datetime):
        return to_excel(cell.value)
    if isinstance(cell.value, int | float):
        return pytest.approx(cell.value, rel=1e-6, abs=1e-9)
    return cell.value or ""


def test_the_bakery_follows_its_price_elasticity(calc, tmp_path):
    calc.open(shutil.copyfile(WORKBOOKS / "bakery.xlsx", tmp_path / "bakery.xlsx"))
    plan = openpyxl.load_workbook(WORKBOOKS / "bakery.xlsx")["Plan"].array_formulae.values()
    for case in ("barely profitable", "bakery"):
        calc.put("price_elasticity", [[PLANS[case]["inputs"]["price_elasticity"]]])
        shown = dict(calc.read(f"Plan!{next(iter(plan))}"))
        assert shown["Status"] == "optimal"
        assert shown["Profit"] == profit(case)
        assert shown["Price"] == pytest.approx(PLANS[case]["outputs"]["price"], rel=1e-5)


@pytest.mark.parametrize("name", ["bakery.xlsx", "planner.xlsx"])
def test_calc_gives_what_recalc_saved(calc, name, tmp_path):
    """Every spill of an INV_ formula, calculated again by the other host."""
    calc.open(shutil.copyfile(WORKBOOKS / name, tmp_path / name))
    calc.recalculate()
    saved = openpyxl.load_workbook(WORKBOOKS / name, data_only=True)
    compared = 0
    for sheet in openpyxl.load_workbook(WORKBOOKS / name):
        for corner, cells in sheet.array_formulae.items():
            if ":" not in cells or not re.match(r"=INV_(?!COMPARE)", sheet[corner].value.text):
                continue
            for saved_row, row in zip(saved[sheet.title][cells], calc.read(f"{sheet.title}!{cells}"), strict=True):
                assert row == list(map(as_calc_shows, saved_row)), f"{sheet.title}!{cells}"
                compared += 1
    assert compared > 20


def test_the_self_test_passes_on_opening(calc, tmp_path):
    selftest.write(tmp_path / "selftest.xlsx")
    calc.open(tmp_path / "selftest.xlsx")
    assert [row for row in calc.read("B8:G40") if row[0] and row[-1] != "PASS"] == []
    assert calc.value("verdict") == "PASS"


def test_a_saved_pass_is_a_fail_without_the_add_in(calc, new_computer, tmp_path):
    selftest.write(tmp_path / "selftest.xlsx")
    calc.open(tmp_path / "selftest.xlsx")
    calc.save(tmp_path / "passed.xlsx")
    assert openpyxl.load_workbook(tmp_path / "passed.xlsx", data_only=True).active["B4"].value == "PASS"
    with new_computer().calc() as bare:
        bare.open(tmp_path / "passed.xlsx")
        assert {row[-1] for row in bare.read("B8:G40") if row[0]} == {"FAIL"}
        assert bare.value("verdict") == "FAIL"


def test_an_error_or_a_blank_stops_only_its_own_item(calc, open_book):
    items = [BAKERY | {"ordering_cost": "=1/0"}, BAKERY | {"deterioration_rate": None}, BAKERY]
    open_book({"N1:P4": '=INV_OPTIMIZE(A1:K4,,"status, profit, message")'}, items)
    _, error, blank, good = calc.read("N1:P4")
    assert error[:2] == blank[:2] == ["invalid", NA]
    assert "#DIV/0!" in error[2]
    assert "eterioration rate" in blank[2]
    assert good == ["optimal", profit("bakery"), ""]


def test_item_names_come_back_as_they_were(calc, open_book):
    names = ["Crème 日本 🥐", "007", "#N/A", 42]
    open_book({"N1:O5": '=INV_OPTIMIZE(A1:L5,"","item, profit")'}, [{"item": name} | BAKERY for name in names])
    assert calc.read("N2:O5") == [[name, profit("bakery")] for name in names]


def test_a_failed_call_is_an_error_with_its_reason(calc, open_book):
    open_book(
        {"N1:O1": '=INV_OPTIMIZE(A1:K2,"","prophet")', "N2": '=IFERROR(INV_VALUE("prophet",A1:K1,A2:K2),"caught")'}
    )
    [[error, reason]] = calc.read("N1:O1")
    assert error == {"error": "#VALUE!"}
    assert "prophet" in reason
    assert calc.value("N2") == "caught"


@pytest.mark.parametrize(
    ("formula", "case"),
    [
        ('=INDEX(INV_OPTIMIZE(A:K,Z9,"profit"),2,1)', "bakery"),
        ('=INDEX(INV_OPTIMIZE(1:2,"","profit"),2,1)', "bakery"),
        ('=INV_VALUE("profit",A1:K1,A2:K2,{"Max price",80})', "price ceiling"),
        ('=INV_VALUE("profit",A1:K1,A2:K2,"min_price="&120)', "price floor"),
    ],
)
def test_kinds_of_argument(calc, open_book, formula, case):
    open_book({"N5": formula})
    assert calc.value("N5") == profit(case)


def test_whole_columns_of_labels_and_values_stay_in_pairs(calc, open_book):
    open_book({"N1": '=INV_VALUE("profit",P:P,Q:Q)'})
    calc.put("P1:Q12", [*BAKERY.items(), ["Max price", ""]])
    assert calc.value("N1") == profit("bakery")


def test_one_python_serves_and_starts_again_if_it_dies(calc, open_book):
    open_book({"N1": '=INV_VALUE("profit",A1:K1,A2:K2)'})
    [first] = calc.pythons()
    first.kill()
    psutil.wait_procs([first], timeout=0.2)
    calc.put("H2", [[0]])
    assert calc.value("N1") == profit("no decay")
    [second] = calc.pythons()
    assert second.pid != first.pid


def test_typed_formulas_are_saved_under_the_names_that_excel_knows(calc, open_book, tmp_path):
    open_book({})
    calc.type("N1", '=ROUND(INV_VALUE("profit";A1:K1;A2:K2);2)')
    calc.type_array("N3:O4", '=INV_OPTIMIZE(A1:K2;;"status, profit")')
    calc.save(tmp_path / "saved.xlsx")
    assert calc.value("N1") == round(BEST["profit"], 2)
    assert calc.read("N4:O4") == [["optimal", profit("bakery")]]
    sheet = zipfile.ZipFile(tmp_path / "saved.xlsx").read("xl/worksheets/sheet1.xml").decode()
    assert re.findall(r"[\w.]*INV_\w+", sheet) == ["INV_VALUE", "INV_OPTIMIZE"]


def test_saving_leaves_a_typed_table_reference_as_it_was(calc, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "table.xlsx") as book:
        columns = [{"header": label} for label in BAKERY]
        book.add_worksheet().add_table("A1:K2", {"name": "Items", "columns": columns, "data": [list(BAKERY.values())]})
    calc.open(tmp_path / "table.xlsx")
    calc.type("N1", '=INV_VALUE("profit";A1:K1;Items[[demand_scale]:[instalments]])')
    calc.save(tmp_path / "saved.xlsx")
    assert calc.value("N1") == profit("bakery")
    saved = openpyxl.load_workbook(tmp_path / "saved.xlsx").active["N1"].value
    assert saved.endswith('INV_VALUE("profit",A1:K1,Items[[demand_scale]:[instalments]])')


@pytest.mark.parametrize("name", FORMULAS)
def test_the_function_wizard_has_the_help(calc, name):
    formula = FORMULAS[name]
    assert calc.wizard(name) == [formula.help, [[argument.name, argument.help] for argument in formula.arguments]]
