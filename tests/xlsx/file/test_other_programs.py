"""Workbooks that another program saves between two runs, as in a nightly job."""

import openpyxl
import pytest
from openpyxl.worksheet.formula import ArrayFormula

from tests.xlsx.books import BEST, BLOCK, by_openpyxl, sheet_xml, table, through_libreoffice, values
from xlinv.xlsx import recalculate

PLAN = '=INV_OPTIMIZE(A:L,,"item, profit")'


def edited_by_openpyxl(path, cells):
    book = openpyxl.load_workbook(path)
    for address, cell in cells.items():
        book["S"][address] = cell
    book.save(path)
    return path


def items(count):
    return dict.fromkeys(table(9)) | table(count)


def profit_of(count):
    return pytest.approx(count * BEST["profit"], rel=1e-8)


@pytest.mark.parametrize("formula", [PLAN, f"=_xlfn.TAKE({PLAN[1:]},99)"])
def test_a_spill_follows_its_items_night_after_night(book, formula):
    recalculate(by_openpyxl(book, table(3, N1=formula, Q1="=SUM(O:O)", Q2="=ROWS(_xlfn.ANCHORARRAY(N1))")), book)
    for count in (5, 5, 1, 4):
        report = recalculate(edited_by_openpyxl(book, items(count)), book)
        result = values(book)
        assert (report.problems, report.notes) == ([], [])
        assert (result["Q1"], result["Q2"]) == (profit_of(count), count + 1)
        assert {cell for cell in result if cell[0] == "O"} == {f"O{row + 1}" for row in range(count + 1)}
        assert f'ref="N1:O{count + 1}"' in sheet_xml(book)
        assert 'cm="1"' in sheet_xml(book)


def test_a_spill_that_feeds_a_call_grows_from_one_cell(book):
    cells = BLOCK | {"D1": "=_xlfn.SEQUENCE(C1,1,0,50)", "C1": 1, "F1": '=INV_VALUE("profit",A1:A11,B1:B11)'}
    recalculate(by_openpyxl(book, cells | {"B6": "=MAX(D2:D9,1)", "D1": ArrayFormula("D1", cells["D1"])}), book)
    assert recalculate(edited_by_openpyxl(book, {"C1": 3}), book).problems == []
    assert values(book)["F1"] == profit_of(1)


def test_a_spill_is_blocked_and_unblocked(book):
    recalculate(by_openpyxl(book, table(2, N1=PLAN, O5="mine")), book)
    (problem,) = recalculate(edited_by_openpyxl(book, items(4)), book).problems
    assert (problem.kind, values(book)["O5"], values(book).get("O2")) == ("spill_blocked", "mine", None)
    assert recalculate(edited_by_openpyxl(book, {"O5": None}), book).problems == []
    assert values(book)["O5"] == profit_of(1)


def test_an_array_with_room_to_spare_keeps_it(book):
    recalculate(by_openpyxl(book, table(2, N1=ArrayFormula("N1:O8", PLAN))), book)
    assert recalculate(edited_by_openpyxl(book, items(4)), book).problems == []
    assert (values(book)["O5"], values(book)["O8"]) == (profit_of(1), "#N/A")
    assert "cm=" not in sheet_xml(book)


@pytest.mark.parametrize(
    ("reader", "kinds"), [("=SUM(O:O)", ["result_cut"]), ("=ROWS(N1#)", ["result_cut"]), ("=O2", [])]
)
def test_a_result_that_is_cut_short_is_a_problem_if_the_rest_is_read(book, reader, kinds):
    report = recalculate(by_openpyxl(book, table(3, N1=ArrayFormula("N1:O2", PLAN), Q1=reader)), book)
    assert ([problem.kind for problem in report.problems], len(report.notes)) == (kinds, 1 - len(kinds))


@pytest.mark.slow
def test_saved_by_libreoffice_without_the_add_in(book, tmp_path):
    cells = table(2, N1=PLAN, Q1="=SUM(O2:O3)", Q2="=Q1/2")
    recalculate(by_openpyxl(book, cells), book)
    (saved,) = through_libreoffice([book], tmp_path / "calc")
    assert values(saved)["N1"] == "#NAME?"
    assert recalculate(saved, saved).problems == []
    assert (values(saved)["O2"], values(saved)["Q1"], values(saved)["Q2"]) == (profit_of(1), profit_of(2), profit_of(1))
    (problem,) = recalculate(saved, saved, assignments=table(3)).problems
    assert (problem.kind, problem.message) == ("result_cut", "The result needs N1:O4, but its array is only N1:O3.")
