"""Nothing is silently stale, and nothing is calculated that need not be."""

import re
from datetime import date

import openpyxl
import pytest
from openpyxl.worksheet.table import Table

from tests.xlsx.books import (
    BEST,
    BLOCK,
    PRICE,
    as_if_by_excel,
    by_openpyxl,
    by_xlsxwriter,
    edit,
    parts,
    sheet_xml,
    table,
    values,
    write_parts,
)
from xlinv.xlsx import recalculate

price = pytest.approx(BEST["price"], rel=1e-6)


def named(report):
    return {
        cell: problem.dependents
        for problem in report.problems
        for cell in problem.cells
        if problem.kind == "not_calculated"
    }


def test_unrelated_formulas_keep_what_excel_saved(book):
    other = {
        "A1": ("=1+1", 3),
        "A2": ("=NOSUCH()", 4),
        "A3": ("=A3", 5),
        "A4": ('=INDIRECT("A1")', 6),
        "A5": ("=TODAY()", 7),
    }
    before = parts(as_if_by_excel(book, BLOCK | {"D1": f"={PRICE}", "D2": ("=B6*2", 1)}, Other=other))
    assert recalculate(book, book).problems == []
    assert [name for name, content in parts(book).items() if content != before[name]] == ["xl/worksheets/sheet1.xml"]
    assert (values(book)["D1"], values(book)["D2"]) == (price, 1)


def test_placeholder_zeros_mean_nothing(book):
    report = recalculate(
        by_xlsxwriter(book, BLOCK | {"B6": "=C6*2", "C6": "=25+25", "D1": f"={PRICE}", "D2": "=1+1"}), book
    )
    assert (report.problems, values(book)["D1"]) == ([], price)
    assert "S!D2" in report.notes[0]
    assert (recalculate(book, book, everything=True).notes, values(book)["D2"]) == ([], 2)


@pytest.mark.parametrize("formula", ["=IFERROR(MYRATE(),1)", "=[1]Costs!A1", "=RAND()*200", "=C6", "=B6"])
def test_a_doubtful_feeder_keeps_its_value_and_is_named_with_its_dependents(book, formula):
    as_if_by_excel(book, BLOCK | {"B6": (formula, 100), "C6": ("=B6", 100), "D1": f"={PRICE}", "D2": "=D1*2"})
    assert {"S!D1", "S!D2"} <= set(named(recalculate(book, book))["S!B6"])
    assert (values(book)["B6"], values(book)["D1"]) == (100, price)


@pytest.mark.parametrize("write", [by_openpyxl, by_xlsxwriter])
def test_a_feeder_without_a_value_is_neither_blank_nor_zero(book, write):
    cells = table(2, D3="=IFERROR(NOSUCH(),0)", N1='=INV_OPTIMIZE(A1:L3,,"status, price")', N6="=D3+1", N7="=N6+O2")
    report = recalculate(write(book, cells), book)
    assert named(report) == {"S!D3": ["S!N1", "S!N6", "S!N7"]}
    result = values(book)
    assert (result["O2"], result["N3"], result["O3"], result.get("N7", 0)) == (price, "invalid", "#N/A", 0)


def test_saved_values_check_the_engine(book):
    """The saved 7 stands for any formula that Excel calculates otherwise than we do."""
    as_if_by_excel(book, {"A1": 2, "A2": ("=A1*3", 7), "A3": ("=A2+1", 8), "A4": ("=A1*4", 8)})
    report = recalculate(book, book, assignments={"A1": 10})
    assert named(report) == {"S!A2": ["S!A3"]}
    assert "gets 6, but Excel saved 7" in report.problems[0].message
    assert values(book) == {"A1": 10, "A2": 7, "A3": 8, "A4": 40}
    # The doubt outlasts the run that raised it.
    assert named(recalculate(book, book, assignments={"A1": 20})) == {"S!A2": ["S!A3"]}
    assert values(book) == {"A1": 20, "A2": 7, "A3": 8, "A4": 80}


def test_a_problem_elsewhere_does_not_change_how_the_next_run_reads_a_formula(book):
    cells = {"A1": 1, "A2": 2, "B1": ("=SUM(A1:A2*2)", 2), "C1": ("=NOSUCH(A1)", 0)}
    as_if_by_excel(book, cells)
    for value in (3, 4):
        assert list(named(recalculate(book, book, assignments={"A1": value}))) == ["S!C1"]
        assert values(book)["B1"] == 2 * value


def test_an_input_that_another_program_changed_is_noticed(book):
    as_if_by_excel(book, BLOCK | {"B6": ("=C6", 100), "C6": 500, "D1": f"={PRICE}"})
    assert named(recalculate(book, book)) == {"S!B6": ["S!D1"]}


def test_a_function_that_we_lack_is_current_until_its_inputs_change(book):
    as_if_by_excel(book, BLOCK | {"B6": ("=SERIESSUM(C6,2,C7,1)", 100), "C6": 10, "C7": 0, "D1": f"={PRICE}"})
    assert recalculate(book, book).problems == []
    assert named(recalculate(book, book, assignments={"C6": 11})) == {"S!B6": ["S!D1"]}
    # The file now looks untouched, but its value is still stale, for the next run and for Excel.
    stale = book.read_bytes()
    assert named(recalculate(book, book)) == {"S!B6": ["S!D1"]}
    assert openpyxl.load_workbook(book).calculation.fullCalcOnLoad
    assert book.read_bytes() == stale


def test_manual_calculation_vouches_for_nothing(book):
    as_if_by_excel(book, BLOCK | {"B6": ("=C6", 5), "C6": 100, "D1": f"={PRICE}", "D2": ("=B6+1", 6)})
    edit(book, "xl/workbook.xml", "<calcPr ", '<calcPr calcMode="manual" ')
    assert recalculate(book, book).problems == []
    assert (values(book)["D1"], values(book)["D2"]) == (price, 101)


def test_today_is_not_the_day_of_saving(book):
    as_if_by_excel(book, BLOCK | {"C1": ("=YEAR(TODAY())", 1999), "D1": f"={PRICE}+0*C1"})
    assert recalculate(book, book).problems == []
    assert values(book)["C1"] == date.today().year


def test_every_member_of_a_cycle_keeps_its_value(book):
    cells = {"B6": ("=D2", 100), "D1": (f"={PRICE}+0*D3", 1), "D2": ("=D1", 2), "D3": ("=D1", 3), "F1": ("=D2*2", 4)}
    report = recalculate(as_if_by_excel(book, BLOCK | cells), book)
    assert set(named(report)) == {"S!B6", "S!D1", "S!D2", "S!D3"}
    assert {address: values(book)[address] for address in cells} == {
        address: cell[1] for address, cell in cells.items()
    }


def test_a_spill_into_its_own_input_is_a_cycle(book):
    report = recalculate(by_openpyxl(book, BLOCK | {"D1": '=INV_OPTIMIZE(A1:B11,IF(COUNT(E2:E9)>99,1,""))'}), book)
    assert "circular" in report.problems[0].message
    assert "E2" not in values(book)


def test_counting_rows_is_no_cycle(book):
    cells = BLOCK | {"D1": f"={PRICE}", "E1": "=ROWS(E$1:E1)*D1", "E2": "=OFFSET(E2,-1,0)+ROW(E2)"}
    assert recalculate(by_openpyxl(book, cells), book).problems == []
    assert values(book)["E2"] - 2 == price


def test_offset_and_indirect_are_followed(book):
    cells = {"A1": 1, "A2": ("=A1*2", 2), "B1": ('=INDIRECT("A"&C1)', 2), "C1": 2, "B2": ("=B1+1", 3)}
    cells |= {
        "B3": ("=OFFSET(C1,0,-2)", 1),
        "B4": ("=NOSUCH(OFFSET(C1,0,-2))", 9),
        "B5": ("=NOSUCH(OFFSET(C1,1,0))", 9),
    }
    cells |= {"B6": ("=INDIRECT(NOSUCH())", 9), "B7": ('=INDIRECT("[other.xlsx]S!A1")', 9)}
    report = recalculate(as_if_by_excel(book, cells), book, assignments={"A1": 5})
    assert set(named(report)) == {"S!B4", "S!B6"}
    assert [values(book)[f"B{row}"] for row in (1, 2, 3)] == [10, 11, 5]


def test_a_spill_that_was_never_calculated_is_found_under_a_range(book):
    cells = BLOCK | {"B6": "=SUM(G2:G4)", "G1": "{=SEQUENCE(4,1,0,50/3)}", "D1": f"={PRICE}", "J1": "{=SEQUENCE(4)}"}
    assert recalculate(by_xlsxwriter(book, cells), book).problems == []
    assert (values(book)["D1"], values(book).get("J2")) == (price, None)


def test_a_spill_of_unknown_size_beside_a_range_is_reported(book):
    cells = BLOCK | {"B6": "=100+SUM(G2:G4)", "G1": "{=NOSUCH()}", "D1": f"={PRICE}", "J1": "{=NOSUCH()}"}
    assert list(named(recalculate(by_xlsxwriter(book, cells), book))) == ["S!G1"]


def test_a_plain_formula_takes_the_cell_in_its_own_row(book):
    cells = {"A1": 1, "A2": 2, "A3": 3, "B2": "=A1:A3*10", "B3": "=Column+1", "B7": "=A1:A3"}
    assert (
        recalculate(by_openpyxl(book, cells, names={"Column": "S!$A:$A"}), book, assignments={"A2": 5}).problems == []
    )
    assert {cell: value for cell, value in values(book).items() if cell[0] == "B"} == {
        "B2": 50,
        "B3": 4,
        "B7": "#VALUE!",
    }


def test_excel_may_intersect_inside_an_aggregate(book):
    as_if_by_excel(book, {"A1": 1, "A2": 2, "B1": ("=MAX(0,Price*2)", 2)}, names={"Price": "S!$A$1:$A$2"})
    assert recalculate(book, book, assignments={"A1": 1.5}).problems == []
    assert values(book)["B1"] == 3


def test_a_program_that_wrote_an_array_inside_an_aggregate_meant_it(book):
    cells = {"A1": 1, "A2": 2, "B1": "=SUM(A1:A2*A1:A2)", "B2": "=MAX(0,Price*2)", "B3": "=SUMPRODUCT(IF(A1:A2>2,1,0))"}
    cells |= {"B4": "=SUMPRODUCT(A1:A2*A1:A2)"}
    report = recalculate(by_openpyxl(book, cells, names={"Price": "S!$A$1:$A$2"}), book, assignments={"A1": 3})
    assert (list(named(report)), values(book)["B1"], values(book)["B3"], values(book)["B4"]) == (["S!B2"], 13, 1, 13)
    # Excel must read them the same way.
    assert [f'ref="B{row}"' in sheet_xml(book) for row in (1, 3, 4)] == [True, True, False]


def test_subtotal_leaves_out_hidden_rows_and_other_subtotals(book):
    def hide(book):
        book["S"].row_dimensions[2].hidden = True

    cells = {"A1": 1, "A2": 2, "A3": 4, "A4": "=SUBTOTAL(9,A1:A3)", "A5": "=SUBTOTAL(109,A1:A4)"}
    recalculate(by_openpyxl(book, cells, finish=hide), book, everything=True)
    assert (values(book)["A4"], values(book)["A5"]) == (7, 5)


def test_subtotal_counts_a_row_that_is_hidden_outside_the_filter(book):
    def hide(book):
        book["S"].auto_filter.ref = "A1:B4"
        book["S"].auto_filter.add_filter_column(0, ["10", "40"])
        book["S"].row_dimensions[3].hidden = book["S"].row_dimensions[23].hidden = True

    cells = {"A1": "x", "A2": 10, "A3": 20, "A4": 40, "N21": 1, "N22": 2, "N23": 3}
    cells |= {"P1": "=SUBTOTAL(9,N21:N23)", "Q1": "=SUBTOTAL(109,N21:N23)", "R1": "=SUBTOTAL(9,A2:A4)"}
    recalculate(by_openpyxl(book, cells, finish=hide), book, everything=True)
    assert [values(book)[cell] for cell in ("P1", "Q1", "R1")] == [6, 3, 50]


def test_a_what_if_table_over_a_call_is_reported(book):
    as_if_by_excel(book, BLOCK | {"E1": f"={PRICE}", "D2": 2.0, "E2": ("=1", 9)})
    edit(book, "xl/worksheets/sheet1.xml", "<f>1</f>", '<f t="dataTable" ref="E2:E2" dt2D="0" dtr="0" r1="B2"/>')
    assert list(named(recalculate(book, book))) == ["S!E2"]


@pytest.mark.slow
def test_long_chains_and_running_totals(book):
    cells = {"A1": 1} | {f"A{row}": f"=A{row - 1}+1" for row in range(2, 1501)}
    cells |= {f"B{row}": f"=SUM(A$1:A{row})" for row in range(1, 1501)}
    assert recalculate(by_openpyxl(book, cells), book, assignments={"A1": 2}).problems == []
    assert values(book)["B1500"] == sum(range(2, 1502))


def test_a_name_that_refers_to_itself(book):
    by_openpyxl(book, BLOCK | {"D1": f"={PRICE}+Loop"}, names={"Loop": "Loop+1"})
    assert list(named(recalculate(book, book))) == ["S!D1"]


def test_hundreds_of_doubts_are_all_named(book):
    cells = {"A1": 1} | {f"B{row}": f"=NOSUCH($A$1,{row})" for row in range(1, 301)} | {"C1": "=SUM(B:B)"}
    report = recalculate(by_openpyxl(book, cells), book, assignments={"A1": 2})
    assert named(report) == {f"S!B{row}": ["S!C1"] for row in range(1, 301)}


@pytest.mark.parametrize("source", ['ref="A1:B3" sheet="T"', 'name="Sales"', 'name="Whole"'])
def test_a_pivot_table_whose_source_changed_gets_a_note(book, source):
    def add_table(book):
        book["T"].add_table(Table(displayName="Sales", ref="A1:B3"))

    sales = {"A1": "Item", "B1": "Sold", "A2": "Rye", "B2": "=S!A1*2", "A3": "Tart", "B3": 5}
    by_openpyxl(book, {"A1": 1, "B2": 1}, T=sales, names={"Whole": "T!$A$1:$B$3"}, finish=add_table)
    link = '<Relationship Id="rId99" Type="x/pivotCacheDefinition" Target="cache.xml"/></Relationships>'
    edit(book, "xl/_rels/workbook.xml.rels", "</Relationships>", link)
    cache = f"<pivotCacheDefinition><cacheSource><worksheetSource {source}/></cacheSource></pivotCacheDefinition>"
    write_parts(book, parts(book) | {"xl/cache.xml": cache})
    (note,) = recalculate(book, book, assignments={"S!A1": 2}).notes
    assert re.fullmatch(r"A PivotTable is made from T!A[12]:B3, which changed\. Refresh it in Excel\.", note)
    assert recalculate(book, book, assignments={"S!B2": 2}).notes == []
    assert recalculate(book, book, assignments={"T!B3": 5}).notes == []


def test_setting_what_is_there_already_changes_no_input(book):
    as_if_by_excel(book, {"A1": 10, "A2": ("=SUMX2MY2(A1,Rate)", 96)}, names={"Rate": "2"})
    before = book.read_bytes()
    assert recalculate(book, book, assignments={"A1": 10, "Rate": 2}).problems == []
    assert book.read_bytes() == before
