"""xlinv.xlam: read back, linted, and run in an interpreter."""

import json
import re
from datetime import datetime

import pytest
from oletools.olevba import VBA_Parser
from pyopenvba import check_file
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, VBAArray, VBAObject, member, method
from pyvbaanalysis import analyze_office_file

from tests.hosts.excel.interpreter import Windows, calculate, excel_with, give, plain, with_bakery
from tests.reference import PLANS
from xlinv.formulas import FORMULAS
from xlinv.hosts.builds import Build
from xlinv.hosts.excel import vba
from xlinv.hosts.excel.addin import addin, build_of

HOME = "C:\\Users\\Zoë O'Brien & 日本\\" + "Плановик " * 22 + "venv"
BUILD = Build(HOME + r"\Scripts\python.exe", "1.2.3", "0.37.8", "digest")
PROFIT = pytest.approx(PLANS["bakery"]["outputs"]["profit"], rel=1e-8)
NA, VALUE = {"error": 2042}, {"error": 2015}


@pytest.fixture(scope="module")
def xlam(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "xlinv.xlam"
    path.write_bytes(addin(BUILD, HOME))
    return path


@pytest.fixture
def windows():
    return Windows()


@pytest.fixture
def excel(xlam, windows, monkeypatch):
    return with_bakery(excel_with(xlam, windows), monkeypatch)


BAKERY_PROFIT = 'INV_VALUE("profit", Range("A1:K1"), Range("A2:K2"))'


def test_olevba_reads_back_every_module(xlam):
    parser = VBA_Parser(str(xlam))
    read = {name.rpartition(".")[0]: code for _, _, name, code in parser.extract_macros()}
    parser.close()
    written = vba.modules(BUILD, HOME)
    assert read.keys() == {*written, "Sheet1"}
    for name, source in written.items():
        assert source.splitlines() == read[name].splitlines()[-len(source.splitlines()) :]
        assert source.isascii()
        assert max(map(len, source.splitlines())) < 1024
    assert re.findall(r"Public Function (\w+)", read["Formulas"]) == list(FORMULAS)
    assert '"xlwings64-0.37.8.dll"' in read["Native"]
    assert '"xlwings32-0.37.8.dll"' in read["Native"]


@pytest.mark.slow
def test_the_linter_and_the_file_check_find_nothing(xlam):
    assert {name: found for name, found in analyze_office_file(xlam).items() if found} == {}
    assert not check_file(xlam).issues


def test_it_says_what_it_was_built_for(xlam):
    assert build_of(xlam) == BUILD


def test_a_table_with_real_errors_in_and_out(excel):
    first = """
        Range("A2:K4").FillDown
        Range("L1:L4").Value = Application.Transpose(Array("Item", "'#N/A", "Buns", "Cake"))
        Range("F3").Value = CVErr(xlErrDiv0)
        Range("F4").ClearContents
    """
    rows = calculate(excel, 'INV_OPTIMIZE(Range("A1:L4"), , "item, profit, message")', first)
    assert [row[:2] for row in rows] == [["Item", "Profit"], ["#N/A", PROFIT], ["Buns", NA], ["Cake", NA]]
    assert "#DIV/0!" in rows[2][2]


def test_one_value_and_one_error(excel):
    assert calculate(excel, BAKERY_PROFIT) == PROFIT
    assert calculate(excel, BAKERY_PROFIT.replace("profit", "prophet")) == VALUE


def test_a_failed_call_has_its_reason_beside_it(excel):
    error, reason = calculate(excel, 'INV_OPTIMIZE(Range("A1:K2"), , "prophet")')
    assert error == VALUE
    assert "prophet" in reason


@pytest.mark.slow
@pytest.mark.parametrize("name", FORMULAS)
def test_every_formula_hands_over_its_arguments_in_order(excel, windows, name):
    windows.answer = lambda module, called, arguments: f"{module} {called} {arguments}"
    given = [argument.name for argument in FORMULAS[name].arguments]
    call = f"{name}({', '.join(map(json.dumps, given))})"
    assert calculate(excel, call) == f"xlinv.hosts.excel.udfs_1900 {name} {given}"


def test_currency_is_not_rounded(excel, windows):
    calculate(excel, BAKERY_PROFIT, 'Range("D2").Value = 50.123456: Range("D2").NumberFormat = "$#,##0.00"')
    assert windows.server.calls[-1][2][0][3] == 50.123456


@pytest.mark.parametrize(("address", "shape"), [("A:K", (2, 11)), ("1:2", (2, 13)), ("A1:L5", (5, 12))])
def test_whole_columns_and_rows_end_with_their_content(excel, windows, address, shape):
    calculate(excel, f'INV_CHECK(Range("{address}"))', 'Range("M40").Value = "a note"')
    data = windows.server.calls[-1][0]
    assert (len(data), len(data[0])) == shape


def test_whole_columns_of_labels_and_values_stay_in_pairs(excel):
    first = """
        Range("P1:Q11").Value = Application.Transpose(Range("A1:K2").Value)
        Range("P12").Value = "Max price"
    """
    assert calculate(excel, 'INV_VALUE("profit", Range("P:P"), Range("Q:Q"))', first) == PROFIT


def test_a_range_in_several_parts_is_refused(excel):
    error, reason = calculate(excel, 'INV_OPTIMIZE(Range("A1:C2,E1:K2"))')
    assert error == VALUE
    assert "several parts" in reason


def test_one_python_starts_in_its_own_folder_whatever_the_workbook(excel, windows):
    calculate(excel, BAKERY_PROFIT)
    assert windows.folder == r"C:\Workbooks"
    windows.folder = r"D:\Other"
    calculate(excel, "INV_CHECK(1)", "Workbooks.Add")
    assert windows.libraries == [HOME + r"\xlwings64-0.37.8.dll"]
    assert windows.starts == [(HOME + r"\Scripts", r'".\python.exe" -E -P -m xlinv.hosts.excel.server $(CLSID)')]


def test_python_starts_again_if_it_dies(excel, windows):
    calculate(excel, BAKERY_PROFIT)
    windows.server = None
    assert calculate(excel, BAKERY_PROFIT) == PROFIT
    assert len(windows.starts) == 2


def test_a_python_that_fails_to_start_is_not_tried_for_every_cell(excel, windows):
    windows.can_start = False
    excel.freeze_clock(datetime(2025, 1, 1, 9, 0))
    for _ in range(2):
        error, reason = calculate(excel, "INV_CHECK(1)")
        assert error == VALUE
        assert reason.strip() == (
            'Python did not start. Run "xlinv doctor" in a terminal. Could not create Python process. Error message: '
            "Access is denied."
        )
    assert calculate(excel, BAKERY_PROFIT) == VALUE
    assert len(windows.starts) == 1
    assert windows.folder == r"C:\Workbooks"
    windows.can_start = True
    excel.freeze_clock(datetime(2025, 1, 1, 9, 1))
    assert calculate(excel, BAKERY_PROFIT) == PROFIT


def test_a_missing_dll_says_to_install_again(excel, windows):
    windows.has_library = False
    error, reason = calculate(excel, "INV_CHECK(1)")
    assert error == VALUE
    assert "xlinv install excel" in reason


def test_an_exception_is_an_error_value(excel, windows):
    windows.answer = lambda *call: 1 / 0
    error, reason = calculate(excel, "INV_CHECK(1)")
    assert error == VALUE
    assert reason.endswith("in a terminal. ZeroDivisionError: division by zero")


def test_help_is_set_once_a_workbook_is_visible(excel, monkeypatch):
    described, refusals = {}, [VBARuntimeError(1004, "Cannot edit a macro on a hidden workbook")]

    def macro_options(**options):
        if refusals:
            raise refusals.pop()
        options = {name.lower(): plain(value) for name, value in options.items()}
        described[options["macro"].partition("!")[2]] = (options["description"], options["argumentdescriptions"])

    give(monkeypatch, excel.application, "MacroOptions", macro_options)
    give(monkeypatch, excel.workbook, "LinkSources", lambda kind: EMPTY)
    excel.interpreter.run("Workbook_Open", module="ThisWorkbook")
    assert described == {}
    excel.interpreter.run("host_WorkbookActivate", [excel.workbook], module="ThisWorkbook")
    assert described == {name: (f.help, [each.help for each in f.arguments]) for name, f in FORMULAS.items()}


@pytest.mark.parametrize("protected", [False, True])
def test_only_links_to_another_copy_of_the_add_in_are_repaired(excel, monkeypatch, protected):
    theirs = [r"C:\Users\Other\XLSTART\XLINV.xlam", "https://example.com/shared/xlinv.xlam"]
    links = [r"C:\Prices.xlsx", r"C:\my-xlinv.xlam", *theirs]
    changed = []

    def change_link(old, new, kind):
        if protected:
            raise VBARuntimeError(1004, "The sheet is protected")
        changed.append((old, new))
        return EMPTY

    give(monkeypatch, excel.workbook, "LinkSources", lambda kind: VBAArray([(1, len(links))], items=links))
    give(monkeypatch, excel.workbook, "ChangeLink", change_link)
    calculate(excel, "0", 'Range("N1").Formula = "=IF(TRUE,1,INV_CHECK(1))"')
    excel.interpreter.run("host_WorkbookOpen", [excel.workbook], module="ThisWorkbook")
    assert changed == ([] if protected else [(link, excel.evaluate("ThisWorkbook.FullName")) for link in theirs])
    excel.run("XlinvRepair")
    assert ("Unprotect" if protected else "your own xlinv") in str(excel.dialogs)


def test_dates_in_a_workbook_that_counts_from_1904(excel, windows, monkeypatch):
    give(monkeypatch, excel.workbook, "Date1904", lambda: True)
    first = 'Range("L1").Value = "Item": Range("L2").Value = DateSerial(2024, 3, 1)'
    assert calculate(excel, 'INV_OPTIMIZE(Range("A1:L2"), , "item, profit")', first)[1] == [43890, PROFIT]
    assert windows.server.calls[-1][0][1][-1] == {"date": 45352}


@pytest.mark.parametrize(
    ("formula", "entered", "verdict"),
    [
        ("=_xldudf_INV_VALUE(1,2,3)", "=INV_VALUE(1,2,3)", "still show #NAME?: Sheet1!N1."),
        ("=1+XLINV.FUNCTIONS.INV_FIT(A1:B9)", "=1+INV_FIT(A1:B9)", "still show #NAME?: Sheet1!N1."),
        ("=INV_COUNT*2", "=INV_COUNT*2", "has no INV_ formula"),
    ],
)
def test_calls_that_show_name_errors_are_entered_again(excel, monkeypatch, formula, entered, verdict):
    """The model's cells cannot call VBA, so here the error stays, and the repair must admit it."""
    give(monkeypatch, excel.workbook, "LinkSources", lambda kind: EMPTY)
    assert calculate(excel, 'Range("N1").Value2', f'Range("N1").Formula2 = "{formula}"') == {"error": 2029}
    excel.interpreter.run("host_WorkbookOpen", [excel.workbook], module="ThisWorkbook")
    assert calculate(excel, 'Range("N1").Formula2') == entered
    excel.run("XlinvRepair")
    assert verdict in str(excel.dialogs)


@pytest.mark.parametrize(
    ("plain_formula", "entered"),
    [
        ("=@INV_OPTIMIZE(A1:K2)", "=INV_OPTIMIZE(A1:K2)"),
        ("=IFERROR(@_xldudf_INV_FIT(A1:B9),@INV_STOCK(A1:K2))", "=IFERROR(INV_FIT(A1:B9),INV_STOCK(A1:K2))"),
        ("=@INV_VALUE(1,2,3)", "=@INV_VALUE(1,2,3)"),
    ],
)
def test_a_call_that_was_saved_as_a_plain_formula_is_entered_so_that_it_spills(excel, plain_formula, entered):
    calculate(excel, "XlinvRebind(ActiveWorkbook)", f'Range("N1").Formula2 = "{plain_formula}"')
    assert calculate(excel, 'Range("N1").Formula2') == entered


def test_an_array_formula_too_long_to_enter_is_replaced_or_else_named(excel, monkeypatch):
    """The model knows the limit of FormulaArray, but can't replace in an array."""
    calculate(
        excel, "0", 'Range("N1:O2").FormulaArray = "=INV_FIT(A1:B9)": Range("N5:O6").FormulaArray = "=INV_FIT(1)"'
    )
    cells, replaced = excel.interpreter.run("Corner"), []
    get = type(cells).vba_get

    def vba_get(self, name, args=(), named=None):
        if name == "Replace":
            replaced.append((get(self, "Address"), *args, {key.lower(): value for key, value in named.items()}))
            return True
        found = get(self, name, args, named)
        return found + "+1" * 130 if name == "Formula" and found == "=INV_FIT(A1:B9)" else found

    monkeypatch.setattr(type(cells), "vba_get", vba_get)
    give(monkeypatch, excel.workbook, "LinkSources", lambda kind: EMPTY)
    give(monkeypatch, excel.application, "Visible", lambda: True)
    excel.interpreter.run("host_WorkbookOpen", [excel.workbook], module="ThisWorkbook")
    assert replaced[-1][:3] == ("$N$1:$O$2", "INV_", "INV_")
    assert replaced[-1][3]["formulaversion"] == 1
    assert "could not be entered again, and may show #NAME?: Sheet1!N1. " in str(excel.dialogs)


def test_our_error_numbers_are_outside_the_reserved_range():
    numbers = re.findall(r"= vbObjectError \+ (\d+)", "".join(vba.modules(BUILD, HOME).values()))
    assert len(set(numbers)) == len(numbers) > 0
    assert all(512 < int(number) < 2**16 for number in numbers)


@pytest.mark.parametrize(("systems", "serial"), [([False], 45352), ([True, True], 43890), ([True, False], None)])
def test_with_no_calling_cell_the_date_system_is_never_guessed(excel, monkeypatch, systems, serial):
    def no_cell():
        raise VBARuntimeError(1004, "Method 'ThisCell' of object '_Application' failed")

    calculate(excel, "0", 'Range("L1").Value = "Item": Range("L2").Value = DateSerial(2024, 3, 1)')
    calculate(excel, "0", "Workbooks.Add\n" * (len(systems) - 1) + "Workbooks(1).Activate")
    give(monkeypatch, excel.application, "ThisCell", no_cell)
    give(monkeypatch, excel.workbook, "Date1904", iter(systems).__next__)
    found = calculate(excel, 'INV_OPTIMIZE(Range("A1:L2"), , "item, profit")')
    if serial:
        assert found[1] == [serial, PROFIT]
    else:
        assert found[0] == VALUE
        assert "1904" in found[1]


class Toolbar(VBAObject):
    def __init__(self, is_enabled):
        self.is_enabled = is_enabled

    @method
    def Controls(self, number):
        return self

    @member
    def Enabled(self):
        return self.is_enabled


@pytest.mark.parametrize(
    ("in_front", "children", "has_toolbar", "is_calculated"),
    [
        pytest.param("bosa_sdm_XL9", ["EDTBX", "ScrollBar"], False, False, id="the function wizard"),
        pytest.param("bosa_sdm_XL9", ["EDTBX"], False, True, id="Replace"),
        pytest.param("XLMAIN", ["ScrollBar"], False, True, id="opening a workbook"),
        pytest.param("bosa_sdm_XL9", ["ScrollBar"], True, True, id="a dialog that leaves Excel usable"),
    ],
)
def test_tables_wait_for_the_function_wizard_to_close(
    excel, windows, monkeypatch, in_front, children, has_toolbar, is_calculated
):
    windows.in_front, windows.children = in_front, children
    give(monkeypatch, excel.application, "CommandBars", lambda name: Toolbar(has_toolbar))
    found = calculate(excel, 'INV_OPTIMIZE(Range("A1:K2"), , "profit")')
    assert found == ([["Profit"], [PROFIT]] if is_calculated else [NA, "This is calculated when you choose OK."])
    assert len(windows.starts) == is_calculated
    assert calculate(excel, BAKERY_PROFIT) == PROFIT
