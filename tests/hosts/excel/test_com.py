"""The installed add-in's formulas in Windows' own Python, through xlwings' real DLL and real COM.

Excel alone is missing: the add-in's VBA runs in an interpreter, and what it asks of Windows is passed on to Wine.
"""

import pytest
from pyopenvba.interpreter import NOTHING, method

from tests.hosts.excel.interpreter import Server, Windows, calculate, excel_with, with_bakery
from tests.hosts.sample_calls import assert_as_here, calls_of
from tests.reference import BAKERY, PLANS
from xlinv.formulas import FORMULAS
from xlinv.hosts.calls import DAY_ZERO
from xlinv.hosts.excel.errors import ERROR_MARK

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("wine")]

LABELS, VALUES = list(BAKERY), list(BAKERY.values())
PROFIT = pytest.approx(PLANS["bakery"]["outputs"]["profit"], rel=1e-8)
ERRORS = {
    "#NULL!": 2000,
    "#DIV/0!": 2007,
    "#VALUE!": 2015,
    "#REF!": 2023,
    "#NAME?": 2029,
    "#NUM!": 2036,
    "#N/A": 2042,
    "#GETTING_DATA": 2043,
    "#SPILL!": 2045,
    "#CONNECT!": 2046,
    "#BLOCKED!": 2047,
    "#UNKNOWN!": 2048,
    "#FIELD!": 2049,
    "#CALC!": 2050,
    "#BUSY!": 2051,
}


class Wine(Windows):
    def __init__(self, computer):
        super().__init__(lambda *call: computer.ask("call_udf", *call))
        self.ask, self.failure = computer.ask, ""

    @method
    def Load(self, file_name):
        self.ask("load", file_name)
        return 1

    @method
    def Failure(self):
        return self.failure

    @method
    def Folder(self):
        return self.ask("folder")

    @method
    def ChangeFolder(self, folder):
        self.ask("change_folder", folder)
        return 1

    @method
    def Activate(self, command, mode):
        is_running, self.failure = self.ask("activate", command, mode)
        return Server(self.answer) if is_running else NOTHING


@pytest.fixture(scope="module")
def excel(computer):
    """Its first call starts Python, by the command and in the folder that the installed add-in holds."""
    with pytest.MonkeyPatch.context() as monkeypatch:
        excel = with_bakery(excel_with(computer.addin, Wine(computer)), monkeypatch)
        assert calculate(excel, 'INV_OPTIMIZE(Range("A1:K2"), , "profit")') == [["Profit"], [PROFIT]]
        yield excel


@pytest.fixture
def udf(computer, excel):
    def call(name, *arguments, dates="1900"):
        left_out = [None] * (len(FORMULAS[name].arguments) - len(arguments))
        return computer.ask("call_udf", f"xlinv.hosts.excel.udfs_{dates}", name, [*arguments, *left_out])

    return call


def test_real_errors_from_cell_to_cell(excel):
    first = 'Range("A2:K3").FillDown: Range("F3").Value = CVErr(xlErrDiv0)'
    _, good, bad = calculate(excel, 'INV_OPTIMIZE(Range("A1:K3"), , "profit, message")', first)
    assert (good, bad[0]) == ([PROFIT, ""], {"error": 2042})
    assert "#DIV/0!" in bad[1]


@pytest.mark.parametrize("name", FORMULAS)
def test_each_formula_answers_as_it_does_here(udf, name):
    for arguments in calls_of(name):
        found = udf(name, *arguments)
        rows = [[found]] if not isinstance(found, list) else found if isinstance(found[0], list) else [found]
        assert_as_here(rows, name, arguments, day_zero=DAY_ZERO)


@pytest.mark.parametrize("left_out", [{"missing": True}, None, ""])
def test_an_omitted_argument_and_a_blank_cell(udf, left_out):
    assert udf("INV_OPTIMIZE", [LABELS, VALUES], left_out, "profit") == [["Profit"], [PROFIT]]


@pytest.mark.parametrize(("text", "number"), [*ERRORS.items(), ("#UNKNOWN!", 2058)])
def test_an_error_in_an_optional_input_is_not_a_blank(udf, text, number):
    data = [[*LABELS, "max_price"], [*VALUES, {"error": number}], [*VALUES, None]]
    _, bad, good = udf("INV_OPTIMIZE", data, None, "status, profit, message")
    assert bad[:2] == ["invalid", "#N/A" + ERROR_MARK]
    assert text in bad[2]
    assert good == ["optimal", PROFIT, ""]


def test_an_error_for_settings_fails_the_call(udf):
    error, reason = udf("INV_OPTIMIZE", [LABELS, VALUES], {"error": ERRORS["#REF!"]})
    assert error == "#VALUE!" + ERROR_MARK
    assert "#REF!" in reason


def test_currency_cells(udf):
    assert udf("INV_VALUE", "profit", [LABELS], [[{"currency": str(value)} for value in VALUES]]) == PROFIT


def test_a_column_and_an_array_constant(udf):
    assert udf("INV_VALUE", "profit", [[label] for label in LABELS], VALUES) == PROFIT


def test_single_cells(udf):
    settings = [list(pair) for pair in BAKERY.items()]
    capped = udf("INV_VALUE", "profit", "Max price", 80.0, settings)
    assert capped == pytest.approx(PLANS["price ceiling"]["outputs"]["profit"], rel=1e-8)
    assert udf("INV_VALUE", "profit", "Max price", None, settings) == PROFIT


def test_a_blank_cell_for_data_fails_the_call(udf):
    assert udf("INV_OPTIMIZE", None)[0] == "#VALUE!" + ERROR_MARK


def test_long_text_is_cut_only_in_an_array(udf):
    data = [["item", *LABELS], ["🥐" * 200, *VALUES]]
    assert udf("INV_OPTIMIZE", data, None, "item, profit")[1] == ["🥐" * 127 + "…", PROFIT]
    assert udf("INV_VALUE", "item", *data) == "🥐" * 200


@pytest.mark.parametrize(("dates", "serial"), [("1900", 45352), ("1904", 43890)])
def test_a_date_is_its_number_in_the_workbook(udf, dates, serial):
    data = [["item", *LABELS], [{"date": 45352}, *VALUES]]
    assert udf("INV_OPTIMIZE", data, None, "item, profit", dates=dates)[1] == [serial, PROFIT]


def test_xlwings_own_import_finds_every_formula(computer):
    script = (
        "import sys, types, xlwings.udfs, xlinv.udfs;"
        "xlwings.udfs.generate_vba_wrapper('xlinv.udfs', xlinv.udfs, sys.stdout, types.SimpleNamespace(Name='a.xlsm'))"
    )
    wrappers = computer.python("-c", script)
    assert all(f"Function {name}(" in wrappers for name in FORMULAS)
    assert "Function INV_OPTIMIZE(data, Optional settings, Optional outputs)" in wrappers
