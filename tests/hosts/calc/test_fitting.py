"""Results take their size in a real LibreOffice Calc, as if they spilled."""

import openpyxl
import pytest

from tests.reference import BAKERY, PLANS

PROFIT = pytest.approx(PLANS["bakery"]["outputs"]["profit"], rel=1e-8)
VALUE, NA = {"error": "#VALUE!"}, {"error": "#N/A"}
ITEMS = [{"item": name} | BAKERY for name in ("Buns", "Cake", "Pie")]
PLAN = 'INV_OPTIMIZE(A1:L4,"","item, profit")'
OPEN_ENDED = '=INV_OPTIMIZE(A:L,"","item, profit")'
FIT = "service:xlinv.Bridge?fit"


def add_item(calc, row, name="Tart"):
    calc.put(f"A{row}:L{row}", [[name, *BAKERY.values()]])


def names(calc, cells):
    return [name for name, *_ in calc.read(cells)]


def test_plain_enter_shows_the_whole_result_and_one_undo_takes_it_back(calc, open_book):
    open_book({}, ITEMS)
    calc.enter("N1", f"={PLAN}")
    whole = [["Item", "Profit"], ["Buns", PROFIT], ["Cake", PROFIT], ["Pie", PROFIT], ["", ""]]
    assert calc.read("N1:O5") == whole
    assert calc.state()["undo"] == ["Input"]
    calc.run(".uno:Undo")
    assert calc.read("N1:O5") == [["", ""]] * 5
    calc.run(".uno:Redo")
    assert calc.read("N1:O5") == whole


def test_the_code_names_that_fitting_lends_are_taken_back(calc, open_book):
    open_book({}, ITEMS, finish=lambda book, sheet: book.add_worksheet("Named").set_vba_name("Mine"))
    calc.enter("N1", f"={PLAN}")
    assert calc.extent("N1") == "N1:O4"
    assert calc.code_names() == ["", "", "Mine"]


def test_an_inserted_row_and_its_undoing(calc, open_book):
    open_book({"N10:O13": f"={PLAN}", "Q1": "=SUM(O1:O99)/6051.580817"}, ITEMS)
    calc.run(".uno:InsertRowsBefore", "A3")
    add_item(calc, 3)
    assert names(calc, "N11:N16") == ["Item", "Buns", "Tart", "Cake", "Pie", ""]
    assert calc.value("Q1") == pytest.approx(4)
    assert len(calc.state()["undo"]) == 2
    for _ in range(2):
        calc.run(".uno:Undo")
    assert calc.extent("N10") == "N10:O13"
    assert (calc.state()["undo"], len(calc.state()["redo"])) == ([], 2)
    for _ in range(2):
        calc.run(".uno:Redo")
    assert names(calc, "N11:N16") == ["Item", "Buns", "Tart", "Cake", "Pie", ""]


def test_pasted_rows_grow_it_and_cleared_rows_shrink_it(calc, open_book):
    open_book({"N1:O4": OPEN_ENDED}, ITEMS)
    calc.run(".uno:Copy", "A2:L4")
    calc.run(".uno:Paste", "A5")
    assert calc.extent("N1") == "N1:O7"
    calc.run(".uno:ClearContents", "A3:L7")
    assert names(calc, "N1:N3") == ["Item", "Buns", ""]


def test_on_opening_which_is_no_change_to_save_or_undo(calc, open_book):
    open_book({"N1:N2": f"={PLAN}", "R1:V9": f"={PLAN}", "X1": f"={PLAN}"}, ITEMS, recalculates=False)
    assert [calc.extent(cell) for cell in ("N1", "R1", "X1")] == ["N1:O4", "R1:S4", "X1:Y4"]
    assert calc.state() == {"undo": [], "redo": [], "is_modified": False, "warns": False}


def test_a_result_with_no_room_says_so_and_comes_back(calc, open_book, tmp_path):
    open_book({"N1:O4": OPEN_ENDED, "Q1": "=SUM(O2:O4)"}, ITEMS)
    calc.enter("O5", "mine")
    calc.run(".uno:Copy", "A4:L4")
    calc.run(".uno:Paste", "A5")
    refusal = [[VALUE, "#SPILL! No room for 5 × 2 cells. Clear O5, or move the formula."], [NA, NA]]
    assert (calc.read("N1:O2"), calc.value("O5"), calc.value("Q1")) == (refusal, "mine", NA)
    assert calc.state()["warns"]
    calc.recalculate()
    assert calc.read("N1:O2") == refusal
    calc.save(tmp_path / "saved.xlsx")
    assert openpyxl.load_workbook(tmp_path / "saved.xlsx", data_only=True).active["O1"].value == refusal[0][1]

    calc.run(".uno:ClearContents", "O5")
    assert (calc.read("N5:O5"), calc.state()["warns"]) == ([["Pie", PROFIT]], False)
    calc.run(".uno:Undo")
    assert (calc.read("N1:O2"), calc.value("O5")) == (refusal, "mine")
    calc.run(".uno:Undo")
    assert calc.read("N4:O5") == [["Pie", PROFIT], ["", "mine"]]
    assert not calc.state()["warns"]


@pytest.mark.parametrize(
    ("cell", "finish", "advice"),
    [
        ("N1", lambda book, sheet: sheet.write("O3", '=""'), "Clear O3"),
        ("N1", lambda book, sheet: sheet.merge_range("M3:N3", ""), "Unmerge"),
        ("N1048575", None, "edge of the sheet"),
    ],
)
def test_what_is_in_the_way_of_a_typed_formula(calc, open_book, cell, finish, advice):
    open_book({}, ITEMS, finish)
    calc.enter(cell, f"={PLAN}")
    assert calc.value(cell).startswith("#SPILL! No room for 4 × 2 cells.")
    assert advice in calc.value(cell)


def test_a_protected_sheet_is_left_alone_with_a_warning(calc, open_book):
    open_book({"N1:O3": f"={PLAN}"}, ITEMS, lambda book, sheet: sheet.protect())
    assert (calc.extent("N1"), calc.state()["warns"]) == ("N1:O3", True)


def test_blanks_at_the_end_are_neither_cut_off_nor_a_reason_to_grow(calc, open_book):
    padded = '=INV_OPTIMIZE(A1:L9,"","item, profit")'
    open_book({"N1:O9": padded, "Q1:R5": padded, "T1:U2": padded, "T7": "=1"}, ITEMS)
    assert [calc.extent(cell) for cell in ("N1", "Q1", "T1")] == ["N1:O9", "Q1:R5", "T1:U4"]
    assert not calc.state()["warns"]


def test_results_that_start_alike_are_told_apart(calc, open_book):
    open_book({"N1:O4": OPEN_ENDED, "Q1:R4": f"={PLAN}", "T1": f"=INDEX({OPEN_ENDED[1:]},2,1)"}, ITEMS)
    add_item(calc, 5)
    assert [calc.extent(cell) for cell in ("N1", "Q1", "T1")] == ["N1:O5", "Q1:R4", "T1"]
    calc.put("A2", [["Rolls"]])
    assert [calc.extent(cell) for cell in ("N1", "Q1", "T1")] == ["N1:O5", "Q1:R4", "T1"]


def test_a_result_out_of_sight_and_one_that_reads_it(calc, open_book):
    def finish(book, sheet):
        more = book.add_worksheet("More")
        more.write_dynamic_array_formula("A1:B4", '=INV_OPTIMIZE(Items!A:L,"","item, price")')
        more.write_dynamic_array_formula("D1:E4", '=INV_EVALUATE(A:B,Items!B1:L2,"item, status")')

    open_book({}, ITEMS, finish)
    add_item(calc, 5)
    assert [calc.extent(cell) for cell in ("More!A1", "More!D1")] == ["A1:B5", "D1:E5"]


def test_a_failed_call_shrinks_to_its_reason_and_grows_again(calc, open_book):
    open_book({"N2:O5": '=INV_OPTIMIZE(A1:L4,"",N1)'}, ITEMS)
    calc.enter("N1", "prophet")
    assert (calc.extent("N2"), calc.value("N2")) == ("N2:O2", VALUE)
    calc.enter("N1", "profit")
    assert calc.read("N2:O3") == [["Profit", ""], [PROFIT, ""]]


def test_a_larger_formula_is_fitted_if_it_is_an_array_or_on_request(calc, open_book):
    across = '=TRANSPOSE(INV_OPTIMIZE(OFFSET(A1,0,0,COUNTA(A1:A9),12),"","item, profit"))'
    open_book({"N1:Q2": across, "N5": f"=IFERROR({PLAN},0)"}, ITEMS)
    add_item(calc, 5)
    assert [calc.extent(cell) for cell in ("N1", "N5")] == ["N1:R2", "N5"]
    calc.run(FIT, "N5")
    assert names(calc, "N5:N9") == ["Item", "Buns", "Cake", "Pie", ""]
    calc.enter("S2", "mine")
    add_item(calc, 6)
    assert "Clear S2" in calc.value("N2")


def test_a_table_reference_survives(calc, open_book):
    def finish(book, sheet):
        sheet.add_table("A1:L4", {"name": "Goods", "columns": [{"header": label} for label in ITEMS[0]]})

    open_book({"N1:O2": '=INV_OPTIMIZE(Goods[[#All],[item]:[instalments]],"","item, profit")'}, ITEMS, finish)
    assert names(calc, "N1:N4") == ["Item", "Buns", "Cake", "Pie"]
    calc.enter("Q1", '=INV_OPTIMIZE(Goods[[#All];[item]:[instalments]];"";"item")')
    assert names(calc, "Q1:Q4") == ["Item", "Buns", "Cake", "Pie"]


def test_results_that_are_deleted_or_moved(calc, open_book):
    open_book({"N1:O4": OPEN_ENDED, "Q1:R4": OPEN_ENDED}, ITEMS)
    calc.run(".uno:ClearContents", "N1:O4")
    calc.run(".uno:Cut", "Q1:R4")
    calc.run(".uno:Paste", "U3")
    add_item(calc, 5)
    assert (calc.value("N1"), calc.value("Q1"), calc.extent("U3")) == ("", "", "U3:V7")
    assert not calc.state()["warns"]
