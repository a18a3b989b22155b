import doctest
import inspect
import subprocess
import sys
import tomllib
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from packaging.requirements import Requirement

from tests.reference import BAKERY, PLANS
from xlinv import udfs
from xlinv.formulas import FORMULAS
from xlinv.hosts.xlwings_cells import Result

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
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
    """All that can be shown without xlwings Lite itself."""

    def test_the_entry_point_is_this_module(self):
        assert list(PROJECT["entry-points"]["xlwings_lite"].values()) == [udfs.__name__]

    def test_only_packages_that_pyodide_has_are_required(self):
        requirements = map(Requirement, PROJECT["dependencies"])
        needed = {r.name for r in requirements if not r.marker or r.marker.evaluate({"sys_platform": "emscripten"})}
        assert needed <= {"numpy", "scipy", "clarabel", "cvxpy-base"}

    def test_every_formula_runs_without_the_other_packages(self):
        script = f"""
import sys
sys.modules.update(dict.fromkeys([
    "charset_normalizer", "dask", "defusedxml", "highspy", "lxml", "matplotlib", "olefile", "openpyxl", "osqp",
    "pandas", "pyarrow", "pyopenvba", "python_calamine", "scs", "tqdm", "xlsxwriter",
]))
from xlinv import udfs
from xlinv.formulas import FORMULAS
given = dict(
    data={[*BLOCK, ["current_price", 90], ["current_advertising", 1], ["current_cycle", 0.5]]},
    labels={list(BAKERY)}, values={list(BAKERY.values())}, output="profit",
    row_parameter="cost_scale", row_values=50, column_parameter="ordering_cost", column_values=100,
    history=[["Date", "Price", "Sales"], *([45_000 + day, 2 + day % 5, 900 // (2 + day % 5)**2] for day in range(120))],
)
for name, formula in FORMULAS.items():
    result = getattr(udfs, name)(*(given[each.name] for each in formula.arguments if not each.optional))
    assert "#VALUE!" not in repr(result), (name, result)
"""
        done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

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
