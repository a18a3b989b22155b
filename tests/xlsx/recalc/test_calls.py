"""INV_ calls in every form that a file can hold them, and the spills that they make."""

import re

import openpyxl
import pytest
from openpyxl.styles import PatternFill
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table

from tests.reference import BAKERY, PLANS
from tests.xlsx.books import (
    BEST,
    BLOCK,
    LABELS,
    PRICE,
    VALUES,
    as_if_by_excel,
    by_openpyxl,
    by_xlsxwriter,
    edit,
    parts,
    sheet_xml,
    table,
    values,
)
from xlinv.xlsx import recalculate

price, profit = pytest.approx(BEST["price"], rel=1e-6), pytest.approx(BEST["profit"], rel=1e-8)


def calculated(path, **options):
    assert recalculate(path, path, **options).problems == []
    return values(path)


def test_a_plain_formula_spills_as_if_typed(book):
    cells = calculated(by_openpyxl(book, BLOCK | {"D1": "=INV_OPTIMIZE(A1:B11)"}))
    plan = {cells[f"D{row}"]: cells.get(f"E{row}") for row in range(1, 18)}
    assert (plan["Status"], plan["Price"], plan["Profit"]) == ("optimal", price, profit)
    formula = openpyxl.load_workbook(book).active["D1"].value
    assert (formula.ref, formula.text) == ("D1:E17", "=INV_OPTIMIZE(A1:B11)")
    assert re.search('<c r="D1"[^>]* cm="1"', sheet_xml(book))
    assert '<dimension ref="A1:E17"' in sheet_xml(book)
    contents = parts(book)
    assert b'fDynamic="1"' in contents["xl/metadata.xml"]
    assert b"/xl/metadata.xml" in contents["[Content_Types].xml"]
    assert b"sheetMetadata" in contents["xl/_rels/workbook.xml.rels"]


@pytest.mark.parametrize(
    "name",
    [
        "inv_value",
        "[1]!INV_VALUE",
        "_xldudf_INV_VALUE",
        "_xludf.INV_VALUE",
        "_xll.INV_VALUE",
        "[2]!_xldudf_INV_VALUE",
        "xlinv.xlam!INV_VALUE",
        "XLINV.FUNCTIONS.INV_VALUE",
        "_xll.xlinv.INV_VALUE",
        "_xldudf_XLWINGS_INV_VALUE",
        r"'C:\Users\O''Neil (home)\XLSTART\xlinv.xlam'!INV_VALUE",
    ],
)
def test_every_saved_spelling(book, name):
    assert calculated(by_openpyxl(book, BLOCK | {"D1": f'={name}("price", A1:A11, B1:B11)'}))["D1"] == price


@pytest.mark.parametrize("name", ["INV_OPTIMISE", "ACME.INV_OPTIMIZE", "_xldudf_ACME_INV_OPTIMIZE"])
@pytest.mark.parametrize(("saved", "is_reported"), [("#NAME?", True), (None, True), (12, False)])
def test_a_near_miss_is_reported_unless_it_is_a_macro_that_ran(book, name, saved, is_reported):
    formula = f"={name}(A1:B11)"
    by_openpyxl(book, {"D1": formula}) if saved is None else as_if_by_excel(book, {"D1": (formula, saved)})
    assert [problem.cells for problem in recalculate(book, book).problems] == [["S!D1"]] * is_reported


def test_text_that_looks_like_a_call_is_none(book):
    before = by_openpyxl(book, {"A1": '="INV_OPTIMIZE(A1:B2)"', "A2": "INV_VALUE("}).read_bytes()
    assert recalculate(book, book).calls == 0
    assert book.read_bytes() == before


_CONSTANT = "{" + ";".join(f'"{label}",{value}' for label, value in BAKERY.items()) + "}"


@pytest.mark.parametrize(
    "data",
    [
        "'My inputs'!$A$1:$B$11",
        "'my inputs'!A:B",
        "'My inputs'!1:11",
        "Bakery",
        "Growing",
        "Items[#All]",
        "Items[[#Headers],[#Data]]",
        _CONSTANT,
        "_xlfn.ANCHORARRAY(H1)",
        "H1#",
        "H1:I11",
        "IF(1>0,Bakery,0)",
        "_xlfn.HSTACK('My inputs'!A1:A11,'My inputs'!B1:B11*1)",
        "_xlfn._xlws.FILTER('My inputs'!A1:B99,'My inputs'!A1:A99<>\"\")",
        "'My inputs'!A1:INDEX('My inputs'!B:B,11)",
        "INDIRECT(\"'My inputs'!A1:B\"&11)",
    ],
)
def test_every_kind_of_argument(book, data):
    names = {"Bakery": "'My inputs'!$A$1:$B$11", "Growing": "OFFSET('My inputs'!$A$1,0,0,COUNTA('My inputs'!$A:$A),2)"}
    by_openpyxl(
        book,
        {"A1": f'=SUM(INV_OPTIMIZE({data},,"price"))', "H1": "=_xlfn.VSTACK(Bakery)"},
        names=names,
        finish=lambda book: book["List"].add_table(Table(displayName="Items", ref="A1:L2")),
        **{"My inputs": BLOCK, "List": table(1)},
    )
    assert calculated(book)["A1"] == price


def test_nested_in_other_formulas_and_in_names(book):
    cells = {
        "D1": f'=IF(B2>1,ROUND({PRICE},2),"")',
        "D2": '=VLOOKUP("Profit",INV_OPTIMIZE(A1:B11),2,FALSE)',
        "D3": "=BestPrice*2",
    }
    result = calculated(
        by_openpyxl(book, BLOCK | cells, names={"BestPrice": 'INV_VALUE("price",S!$A$1:$A$11,S!$B$1:$B$11)'})
    )
    assert (result["D1"], result["D2"], result["D3"] / 2) == (95.77, profit, price)
    assert 't="array"' not in sheet_xml(book)


def test_filled_down_a_table(book):
    cells = table(3, A4=None, M1="Best", E3=50_000, B3=2e6 * 1000**2.1 / 1000**0.03, G3=100_000)
    formula = '=INV_VALUE("price",Items[[#Headers],[item]:[instalments]],Items[[#This Row],[item]:[instalments]])'
    cells |= dict.fromkeys(("M2", "M3", "M4"), formula) | {"O1": "=SUM(Items[Best])"}
    by_openpyxl(book, cells, finish=lambda book: book["S"].add_table(Table(displayName="Items", ref="A1:M4")))
    result = calculated(book)
    # The second item is the first in a currency a thousand times smaller.
    assert (result["M2"], result["M3"] / 1000, result["M4"], result["O1"] / 1002) == (price,) * 4


def test_shared_formulas(book):
    by_openpyxl(book, table(3, N2="=1", N3="=1", N4="=1", C4=0.5))
    master = '<f t="shared" ref="N2:N4" si="0">INV_VALUE("status",$A$1:$L$1,A2:L2)</f>'
    for formula in (master, '<f t="shared" si="0"/>', '<f t="shared" si="0"/>'):
        edit(book, "xl/worksheets/sheet1.xml", "<f>1</f>", formula)
    result = calculated(book)
    assert [result[f"N{row}"] for row in (2, 3, 4)] == ["optimal", "optimal", "unbounded"]
    assert master in sheet_xml(book)


def test_a_shared_formula_that_spills_is_written_out(book):
    by_openpyxl(book, BLOCK | {"D1": "=1", "D2": "=1", "C1": "price", "C2": "profit"})
    edit(
        book,
        "xl/worksheets/sheet1.xml",
        "<f>1</f>",
        '<f t="shared" ref="D1:D2" si="0">INV_OPTIMIZE($A$1:$B$11,,C1)</f>',
    )
    edit(book, "xl/worksheets/sheet1.xml", "<f>1</f>", '<f t="shared" si="0"/>')
    result = calculated(book)
    assert (result["E1"], result["E2"]) == (price, profit)
    assert openpyxl.load_workbook(book).active["D2"].value.text == "=INV_OPTIMIZE($A$1:$B$11,,C2)"


def test_a_fixed_size_array_keeps_its_size(book):
    formula = '=INV_OPTIMIZE(A1:B11,,"price, profit")'
    by_openpyxl(book, BLOCK | {"D1": ArrayFormula("D1:E3", formula), "G1": ArrayFormula("G1:H1", formula)})
    report = recalculate(book, book)
    result = values(book)
    assert (result["E1"], result["E2"], result["D3"], result["H1"], result.get("H2")) == (
        price,
        profit,
        "#N/A",
        price,
        None,
    )
    assert "cm=" not in sheet_xml(book)
    assert report.notes == ["S!G1:H1 is a fixed-size array. Its whole result needs G1:H2."]


def test_calls_feed_each_other_whatever_their_order(book):
    cells = {
        "D1": '=INV_EVALUATE(A1:B11,G1:H3,"profit")',
        "G1": "current price",
        "G2": "current advertising",
        "G3": "current cycle",
        "H1": "=K5",
        "H2": "=K6",
        "H3": "=K7",
        "J5": '=INV_OPTIMIZE(A1:B11,,"price, advertising, cycle_time")',
    }
    assert calculated(by_openpyxl(book, BLOCK | cells))["E1"] == profit


def test_a_spill_shrinks_and_grows_and_formats_stay(book):
    def paint(book):
        book["S"]["O4"].fill = PatternFill("solid", fgColor="FFFF00")
        book["S"]["O4"].number_format = "0.00"

    cells = table(3, N1='=INV_OPTIMIZE(OFFSET(A1,0,0,Q1+1,12),,"price")', Q1=3, Q2="=COUNT(N1:O9)", Q3="=ROWS(N1#)")
    by_openpyxl(book, cells, finish=paint)
    for count in (3, 1, 2):
        result = calculated(book, assignments={"Q1": count})
        spilled = [cell for address, cell in result.items() if address[0] in "NO" and isinstance(cell, float)]
        assert (spilled, result["Q2"], result["Q3"]) == ([price] * count, count, count + 1)
        assert not any(f"{column}{count + 2}" in result for column in "NO")
        sheet = openpyxl.load_workbook(book).active
        assert sheet["N1"].value.ref.endswith(str(count + 1))
        assert (sheet["O4"].fill.fgColor.rgb, sheet["O4"].number_format) == ("00FFFF00", "0.00")


@pytest.mark.parametrize(
    ("cells", "finish", "obstacle"),
    [
        ({"E9": "mine"}, None, "the value in E9"),
        ({"E9": " "}, None, "the value in E9"),
        ({"D4": '=""'}, None, "the formula in D4"),
        ({}, lambda book: book["S"].merge_cells("E5:F5"), "the merged cells E5:F5"),
        ({"E17": "h"}, lambda book: book["S"].add_table(Table(displayName="T", ref="E17:E19")), "the Table T"),
    ],
)
def test_a_blocked_spill_overwrites_nothing(book, cells, finish, obstacle):
    by_openpyxl(book, BLOCK | cells | {"D1": "=INV_OPTIMIZE(A1:B11)", "H1": "=ROWS(D1#)"}, finish=finish)
    before = values(book)
    (problem,) = recalculate(book, book).problems
    assert (problem.kind, problem.cells) == ("spill_blocked", ["S!D1"])
    assert obstacle in problem.message
    assert values(book) == before | {"D1": "#SPILL!", "H1": "#REF!"}


def test_a_spill_that_grows_into_a_value_leaves_no_old_cells_and_comes_back(book):
    by_openpyxl(book, BLOCK | {"D1": "=INV_OPTIMIZE(A1:B11,,G1)", "G1": "price, profit", "E3": "mine"})
    calculated(book)
    recalculate(book, book, assignments={"G1": "price, profit, demand"})
    assert {cell: value for cell, value in values(book).items() if cell[0] in "DE"} == {"D1": "#SPILL!", "E3": "mine"}
    assert calculated(book, assignments={"E3": ""})["E3"] == pytest.approx(BEST["demand"], rel=1e-6)


def test_a_spill_takes_the_room_that_another_gives_up(book):
    cells = {
        "E1": "=INV_OPTIMIZE(A1:B11,,H1)",
        "H1": "price, profit, demand",
        "D3": '=IF(H2,INV_OPTIMIZE(A1:B11,,"price"),0)',
    }
    calculated(by_openpyxl(book, BLOCK | cells))
    result = calculated(book, assignments={"H1": "profit", "H2": True})
    assert (result["F1"], result["E3"], result.get("F3")) == (profit, price, None)


def test_a_spill_past_the_edge_of_the_sheet(book):
    (problem,) = recalculate(by_openpyxl(book, BLOCK | {"XFD1": "=INV_OPTIMIZE(A1:B11)"}), book).problems
    assert "edge of the sheet" in problem.message


def test_failed_calls_and_invalid_items_are_named(book):
    cells = table(
        3, C3="steep", N1="=INV_OPTIMIZE(A1:L4)", N9='=INV_OPTIMIZE(A1:L4,"method=magic")', N11="=INV_STOCK()"
    )
    invalid, failed, empty = recalculate(by_openpyxl(book, cells), book).problems
    assert (invalid.kind, invalid.cells, failed.kind, failed.cells) == (
        "invalid_items",
        ["S!N1"],
        "call_failed",
        ["S!N9"],
    )
    assert re.match("1 item is invalid. item 2: .*steep", invalid.message)
    assert "magic" in failed.message
    assert "INV_STOCK(data, [settings], [points])" in empty.message
    result = values(book)
    assert (result["P2"], result["P3"], result["P4"], result["N9"]) == (price, "#N/A", price, "#VALUE!")


@pytest.mark.parametrize("formula", ['=INV_OPTIMIZE(A1:B11,,"price")', "=INV_SENSITIVITY(A1:B11)", f"={PRICE}"])
def test_the_cause_is_named_whatever_the_outputs(book, formula):
    (problem,) = recalculate(by_openpyxl(book, BLOCK | {"B2": "steep", "D1": formula}), book).problems
    assert "steep" in problem.message


def test_an_item_without_a_best_plan_is_no_problem(book):
    assert calculated(by_openpyxl(book, BLOCK | {"B2": 0.5, "D1": f"={PRICE}"}))["D1"] == "#N/A"


@pytest.mark.parametrize("item", ["=1+1", "007", "#N/A", 'a<b & "c"', "two\nlines", "Crème 🥐", "_x0041_", "a\x01b"])
def test_text_stays_text(book, item):
    def write(book):
        book.worksheets()[0].write_string("A2", item)

    recalculate(
        by_xlsxwriter(book, table(1, N1="{=INV_OPTIMIZE(A1:L2)}", N5="=N2", N6="=EXACT(N2,A2)"), finish=write), book
    )
    sheet = openpyxl.load_workbook(book, data_only=True).active
    assert (sheet["N2"].data_type, sheet["N6"].value) == ("s", True)
    assert openpyxl.utils.escape.unescape(sheet["N2"].value) == item
    assert openpyxl.load_workbook(book).active["N2"].data_type == "s"


def test_lookups_before_and_totals_after_all_follow_one_set(book):
    case = PLANS["price ceiling"]
    limit = case["inputs"]["max_price"]
    cells = table(2, M1="max_price", N1="Shelf", N2="top", N3="low")
    cells |= {f"M{row}": f"=VLOOKUP(N{row},Rates!A:B,2,FALSE)" for row in (2, 3)}
    cells |= {"P1": '=INV_OPTIMIZE(A1:M3,,"item, price, profit")'}
    rates = {"A1": "top", "B1": "=Cap*1", "A2": "low", "B2": 1000, "D1": 1000}
    totals = {
        "A1": "=SUM(S!R:R)",
        "A2": '=SUMIFS(S!R2:R9,S!N2:N9,"top")',
        "A3": '=IF(A2<A1/2,"capped","free")',
        "A4": "=2+2",
    }
    by_openpyxl(book, cells, names={"Cap": "Rates!$D$1"}, Rates=rates, Totals=totals)
    calculated(book)
    assert values(book, "Totals")["A2"] == profit
    result, capped = calculated(book, assignments=[("Cap", str(limit))]), case["outputs"]["profit"]
    assert (result["M2"], result["Q2"], result["Q3"]) == (limit, pytest.approx(limit), price)
    assert values(book, "Totals") == {
        "A1": pytest.approx(capped + BEST["profit"]),
        "A2": pytest.approx(capped),
        "A3": "capped",
    }


def test_a_second_run_changes_nothing(book, tmp_path):
    rows = dict(zip(LABELS, VALUES, strict=True))
    cells = BLOCK | {
        "B6": f"={rows['ordering_cost']}/3*3",
        "D1": "=INV_OPTIMIZE(A1:B11)",
        "G1": "=SUM(E:E)",
        "G2": "=NOSUCH(G1)",
    }
    first = recalculate(by_xlsxwriter(book, cells), book)
    once = book.read_bytes()
    assert recalculate(book, tmp_path / "twice.xlsx").problems == first.problems
    assert (tmp_path / "twice.xlsx").read_bytes() == once


def test_whole_columns_of_labels_and_values_stay_equally_long(book):
    assert (
        calculated(by_openpyxl(book, BLOCK | {"A12": "max price", "D1": '=INV_VALUE("price",A:A,B:B)'}))["D1"] == price
    )


@pytest.mark.parametrize(
    "formula",
    ["INV_STOCK(A1:B11,,1E9)", 'INV_GRID(A1:B11,"profit","α",_xlfn.SEQUENCE(90000),"θ",_xlfn.SEQUENCE(90000))'],
)
def test_a_result_too_large_is_not_even_calculated(book, formula):
    (problem,) = recalculate(by_openpyxl(book, BLOCK | {"D1": f"={formula}"}), book).problems
    assert problem.kind == "call_failed"


_NEWER_ERRORS = {
    "D1": "=INV_OPTIMIZE(A1:B11)",
    "E3": "mine",
    "G1": f"=FILTER(B1:B2,B1:B2={PRICE})",
    "H1": "=G1+1",
    "I1": f"=HSTACK({PRICE},G1)",
    "K1": '=IFERROR(G1,"none")&IFERROR(J1,"none")&C1',
    "L1": f'=IF({PRICE},"#CALC!")',
    "M1": "=ISERROR(L1)",
}


@pytest.mark.parametrize("values_only", [False, True])
def test_no_error_is_saved_in_a_form_that_excel_calls_damage(book, tmp_path, values_only):
    recalculate(by_openpyxl(book, BLOCK | _NEWER_ERRORS), out := tmp_path / "out.xlsx", values_only=values_only)
    result = values(out)
    assert [result[cell] for cell in ("D1", "G1", "H1", "J1")] == ["#SPILL!", "#CALC!", "#CALC!", "#CALC!"]
    assert 't="e"' not in sheet_xml(out)
    calculated_on_opening = re.findall(r'<c r="(\w+)"[^>]*><f[^>]* ca="1"', sheet_xml(out))
    assert calculated_on_opening == ([] if values_only else ["D1", "G1", "H1", "I1"])


def test_an_error_that_is_saved_as_text_is_an_error_in_the_next_run(book):
    recalculate(by_openpyxl(book, BLOCK | _NEWER_ERRORS), book)
    edit(book, "xl/workbook.xml", "<calcPr [^>]*>", '<calcPr calcId="191029"/>')  # so saved values are checked
    before = book.read_bytes()
    assert [problem.kind for problem in recalculate(book, book).problems] == ["spill_blocked"]
    assert book.read_bytes() == before
    assert calculated(book, assignments={"C1": "!", "E3": ""})["K1"] == "nonenone!"
    assert (values(book)["E2"], values(book)["M1"]) == (price, False)
