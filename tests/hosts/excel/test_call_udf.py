"""The functions through xlwings' own `call_udf`, with values as COM delivers them."""

import re
from datetime import UTC, datetime
from decimal import Decimal

import pytest

from tests.hosts.excel import com
from tests.reference import BAKERY, PLANS
from xlinv.formulas import FORMULAS
from xlinv.hosts.excel.errors import ERROR_MARK

LABELS = tuple(BAKERY)
VALUES = tuple(map(float, BAKERY.values()))
PROFIT = pytest.approx(PLANS["bakery"]["outputs"]["profit"], rel=1e-8)
MISSING = -2147352572
STATUSES = {
    "#NULL!": -2146826288,
    "#DIV/0!": -2146826281,
    "#VALUE!": -2146826273,
    "#REF!": -2146826265,
    "#NAME?": -2146826259,
    "#NUM!": -2146826252,
    "#N/A": -2146826246,
    "#GETTING_DATA": -2146826245,
    "#SPILL!": -2146826243,
    "#CONNECT!": -2146826242,
    "#BLOCKED!": -2146826241,
    "#UNKNOWN!": -2146826240,
    "#FIELD!": -2146826239,
    "#CALC!": -2146826238,
    "#BUSY!": -2146826237,
}


@pytest.fixture
def udf(on_windows):
    return lambda name, *arguments: on_windows(com.call_udf, "xlinv.udfs", name, arguments)


@pytest.mark.parametrize("left_out", [MISSING, None, ""])
def test_an_omitted_argument_and_a_blank_cell(udf, left_out):
    assert udf("INV_OPTIMIZE", (LABELS, VALUES), left_out, "profit") == [["Profit"], [PROFIT]]


@pytest.mark.parametrize(("text", "status"), [*STATUSES.items(), ("#UNKNOWN!", -2146826230)])
def test_an_error_in_an_optional_input_is_not_a_blank(udf, text, status):
    data = ((*LABELS, "max_price"), (*VALUES, status), (*VALUES, None))
    _, bad, good = udf("INV_OPTIMIZE", data, MISSING, "status, profit, message")
    assert bad[:2] == ["invalid", "#N/A" + ERROR_MARK]
    assert text in bad[2]
    assert good == ["optimal", PROFIT, ""]


def test_an_error_for_settings_fails_the_call(udf):
    error, reason = udf("INV_OPTIMIZE", (LABELS, VALUES), STATUSES["#REF!"], MISSING)
    assert error == "#VALUE!" + ERROR_MARK
    assert "#REF!" in reason


def test_currency_cells(udf):
    assert udf("INV_VALUE", "profit", (LABELS,), (tuple(Decimal(str(value)) for value in VALUES),), MISSING) == PROFIT


def test_a_column_a_row_and_an_array_constant(udf):
    assert udf("INV_VALUE", "profit", tuple((label,) for label in LABELS), VALUES, MISSING) == PROFIT


def test_single_cells(udf):
    settings = tuple(zip(LABELS, VALUES, strict=True))
    capped = udf("INV_VALUE", "profit", "Max price", 80.0, settings)
    assert capped == pytest.approx(PLANS["price ceiling"]["outputs"]["profit"], rel=1e-8)
    assert udf("INV_VALUE", "profit", "Max price", None, settings) == PROFIT


def test_a_blank_cell_for_data_fails_the_call(udf):
    assert udf("INV_OPTIMIZE", None, MISSING, MISSING)[0] == "#VALUE!" + ERROR_MARK


def test_long_text_is_cut_to_what_vba_can_return(udf):
    data = (("item", *LABELS), ("🥐" * 200, *VALUES))
    assert udf("INV_OPTIMIZE", data, MISSING, "item, profit")[1] == ["🥐" * 127 + "…", PROFIT]


@pytest.mark.parametrize(("module", "serial"), [("xlinv.udfs", 45352), ("xlinv.hosts.excel.udfs_1904", 43890)])
def test_a_date_is_its_number_in_the_workbook(on_windows, module, serial):
    data = (("item", *LABELS), (datetime(2024, 3, 1, tzinfo=UTC), *VALUES))
    assert on_windows(com.call_udf, module, "INV_OPTIMIZE", (data, MISSING, "item, profit"))[1] == [serial, PROFIT]


def test_xlwings_own_import_finds_every_formula(on_windows):
    found = dict(re.findall(r"^Function (\w+)\((.*)\)", on_windows(com.stock_wrappers), re.MULTILINE))
    assert found.keys() == FORMULAS.keys()
    assert found["INV_OPTIMIZE"] == "data, Optional settings, Optional outputs"
