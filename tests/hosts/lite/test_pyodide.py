"""The built wheel in Pyodide, the Python of xlwings Lite, under Node. Lite's own dispatcher is not free to run."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.hosts import other_pythons
from tests.hosts.sample_calls import assert_as_here, calls_of
from tests.reference import BAKERY
from xlinv.formulas import FORMULAS

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("pyodide")]

PYODIDE, PYTHON, PLATFORM = "pyodide@314.0.8", "3.14", "pyemscripten_2026_0_wasm32"
WHEELS = {"numpy": "==2.6.0rc1", "xlwings": "==0.37.8"}
"""The first that were built for that platform. Lite brings xlwings itself."""
NOT_ON_PYPI = {"scipy", "clarabel", "cvxpy-base"}
"""Pyodide has these only on its own site."""


def needs_them(name, arguments):
    return name in ("INV_RISK", "INV_COMPARE") or "method=gp" in str(arguments)


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    """To each call of each formula: its rows, or a traceback."""
    other_pythons.require("node", "npm")
    needed = other_pythons.dependencies(sys_platform="emscripten")
    requirements = {name: wanted for name, wanted in needed.items() if name not in NOT_ON_PYPI} | WHEELS

    def set_up(cache):
        other_pythons.run("npm", "install", "--prefix", cache, "--no-audit", "--no-fund", "--no-package-lock", PYODIDE)
        other_pythons.download_wheels(requirements, cache / "wheels", python=PYTHON, platform=PLATFORM)

    folder = tmp_path_factory.mktemp("pyodide")
    other_pythons.build_wheel(folder)
    (folder / "calls.json").write_text(json.dumps({name: calls_of(name) for name in FORMULAS}))
    with other_pythons.cached("pyodide", (PYODIDE, PLATFORM, requirements), set_up) as cache:
        other_pythons.run("node", Path(__file__).with_name("runner.mjs"), cache, folder)
    return json.loads((folder / "answers.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", [name for name in FORMULAS if not needs_them(name, ())])
def test_each_formula_answers_as_it_does_here(answers, name):
    compared = [pair for pair in zip(calls_of(name), answers[name], strict=True) if not needs_them(name, pair[0])]
    assert compared
    for arguments, found in compared:
        assert isinstance(found, list), found
        assert_as_here(found, name, arguments, runtime="1.4")


def test_without_clarabel_gp_says_so_and_the_other_methods_answer(answers):
    header, *rows = answers["INV_COMPARE"][0]
    found = {row[0]: dict(zip(header, row, strict=True)) for row in rows}
    assert "Method gp needs Clarabel" in found["gp"]["Message"]
    assert found["ga"]["Profit"] == pytest.approx(6051.58, abs=0.01)


def test_the_rest_needs_only_what_pyodide_has():
    """In this Python, with every other library of ours and of cvxpy's blocked."""
    script = f"""
import sys
sys.modules.update(dict.fromkeys([
    "charset_normalizer", "dask", "defusedxml", "highspy", "lxml", "matplotlib", "olefile", "openpyxl", "osqp",
    "pandas", "pyarrow", "pyopenvba", "python_calamine", "scs", "tqdm", "xlsxwriter",
]))
from xlinv import udfs
bakery = {[list(pair) for pair in BAKERY.items()]}
assert udfs.INV_OPTIMIZE(bakery, "method=gp", "status, message") == [["Status", "optimal"], ["Message", ""]]
assert udfs.INV_RISK(bakery, "ordering_cost_se=2", "status") == [["Status", "optimal"]]
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
