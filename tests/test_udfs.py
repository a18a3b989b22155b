import doctest
import inspect
from datetime import date
from pathlib import Path

import numpy as np
import pytest

from tests.reference import BAKERY, PLANS
from xlinv import udfs
from xlinv.formulas import FORMULAS
from xlinv.hosts.xlwings_cells import Result

ROOT = Path(__file__).parents[1]
BLOCK = [list(pair) for pair in BAKERY.items()]
PROFIT = pytest.approx(PLANS["bakery"]["outputs"]["profit"], rel=1e-8)


@pytest.mark.parametrize("name", FORMULAS)
def test_each_function_is_as_declared(name):
    function, formula = getattr(udfs, name), FORMULAS[name]
    assert (function.__name__, function.__doc__) == (name, formula.help)
    parameters = inspect.signature(function).parameters.values()
    assert [(p.name, p.default is None) for p in parameters] == [(a.name, a.optional) for a in formula.arguments]


def test_lists_of_rows_in_and_out():
    assert udfs.INV_OPTIMIZE(BLOCK, outputs="status, profit") == [["Status", "optimal"], ["Profit", PROFIT]]


def test_flat_lists_and_arrays():
    assert udfs.INV_VALUE("profit", list(BAKERY), np.array(list(BAKERY.values()))) == PROFIT


def test_short_rows_end_in_blanks():
    rows = [[*BAKERY, "max_price"], list(BAKERY.values())]
    assert udfs.INV_OPTIMIZE(rows, None, ["profit"]) == [["Profit"], [PROFIT]]


def test_an_error_is_a_cell_error():
    assert udfs.INV_VALUE("profit", list(BAKERY), list(BAKERY.values()), "max_price=40") is udfs.CellError.NA


def test_a_missing_argument_is_a_type_error():
    with pytest.raises(TypeError, match="values"):
        udfs.INV_VALUE("profit", ["price"])


def test_the_example_in_the_docs():
    failed, tried = doctest.testfile(str(ROOT / "docs" / "hosts.md"), module_relative=False, encoding="utf-8")
    assert tried > 0
    assert failed == 0


class TestLite:
    """What Office.js hands over and takes back. tests/hosts/lite runs the formulas in Pyodide."""

    def test_an_error_from_office_js_is_not_a_blank(self):
        error = {"type": "Error", "basicType": "Error", "basicValue": "#DIV/0!"}
        status, message = udfs.INV_OPTIMIZE([*BLOCK, ["max_price", error]], None, "status, message")
        assert status[1] == "invalid"
        assert "#DIV/0!" in message[1]

    def test_errors_go_back_as_office_js_errors_and_text_as_text(self):
        written = Result.write_value([[udfs.CellError.NA, "#N/A", 1.5]], {"runtime": "1.4"})
        assert written == [[{"type": "Error", "errorType": "NotAvailable"}, "#N/A", 1.5]]

    def test_dates_go_back_as_numbers_that_show_as_dates(self):
        day = {"type": "FormattedNumber", "basicValue": 45352, "numberFormat": "dd.mm.yyyy"}
        assert Result.write_value(date(2024, 3, 1), {"runtime": "1.4", "date_format": "dd.mm.yyyy"}) == [[day]]
        assert Result.write_value(date(2024, 3, 1), {"runtime": "1.3"}) == [[45352]]
