"""What is said where xlinv can't work: in an unsupported Python, and without a solver."""

import importlib.util
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from tests.reference import BAKERY, PLANS
from xlinv import udfs
from xlinv.hosts import builds
from xlinv.hosts.platforms import Python
from xlinv.templates import selftest
from xlinv.xlsx import recalculate

BLOCK = [list(pair) for pair in BAKERY.items()]
ON_ARM = Python((3, 13), "win-arm64")


@pytest.mark.parametrize("system", ["win-amd64", "macosx-10.13-universal2", "linux-x86_64", "linux-aarch64"])
@pytest.mark.parametrize("version", [(3, 11), (3, 14)])
def test_supported(version, system):
    assert not Python(version, system).advice()


@pytest.mark.parametrize(
    ("python", "words"),
    [
        (ON_ARM, ["on ARM", "(64-bit)"]),
        (Python((3, 12), "win32"), ["32-bit", "(64-bit)"]),
        (Python((3, 15), "win-amd64"), ["not support Python 3.15"]),
        (Python((3, 13), "linux-armv7l"), ["64-bit"]),
        (Python((3, 14), "win-amd64", is_standard=False), ["usual"]),
    ],
)
def test_elsewhere_it_names_the_python_to_install(python, words):
    assert all(word in python.advice() for word in [*words, "Python 3.14"])


def test_no_reinstall_is_advised_where_it_cannot_help(monkeypatch):
    monkeypatch.setattr(Python, "current", lambda: ON_ARM)
    assert builds.reinstall_advice("xlwings") == ON_ARM.advice()


def test_run_py_starts_no_compiler_and_names_the_python_to_install(monkeypatch, tmp_path):
    monkeypatch.setenv("XLINV_VENV", str(tmp_path / "venv"))
    specification = importlib.util.spec_from_file_location("run", Path(__file__).parents[2] / "run.py")
    script, commands = importlib.util.module_from_spec(specification), []
    specification.loader.exec_module(script)
    monkeypatch.setattr(Python, "current", lambda: ON_ARM)
    monkeypatch.setattr(script.venv, "create", lambda folder, **_: folder.mkdir())
    monkeypatch.setattr(script, "python", lambda *arguments: commands.append(arguments) or 1)
    with pytest.raises(SystemExit, match="on ARM"):
        script.set_up()
    assert "--only-binary=:all:" in commands[-1]
    assert not (tmp_path / "venv").exists()


@pytest.fixture(params=["Clarabel", "cvxpy"])
def missing(request, monkeypatch):
    monkeypatch.setitem(sys.modules, request.param.lower(), None)
    return f"Method gp needs {request.param}, which can't be loaded"


def test_gp_without_its_solver_warns_of_the_true_cause(missing):
    found = dict(udfs.INV_OPTIMIZE(BLOCK, "method=gp", "profit, severity, message"))
    assert (found["Profit"], found["Severity"]) == (pytest.approx(PLANS["bakery"]["outputs"]["profit"]), "warning")
    assert missing in found["Message"]
    assert missing in udfs.INV_COMPARE(BLOCK)[2][-1]
    assert any(missing in row[-1] for row in udfs.INV_TOTALS(BLOCK, "method=gp; max_total_space=40"))


@pytest.mark.slow
def test_the_self_test_fails_without_the_solver(missing, tmp_path):
    path = tmp_path / "selftest.xlsx"
    selftest.write(path)
    recalculate(path, path)
    sheet = openpyxl.load_workbook(path, data_only=True).active
    ((what, found),) = [(row[2], row[4]) for row in sheet.values if row[6] == "FAIL"]
    assert (sheet["B4"].value, what) == ("FAIL", "The price by geometric programming")
    assert missing in found


@pytest.mark.slow
def test_doctor_fails_without_the_solver(awkward_python):
    packages = next(awkward_python.parents[1].rglob("site-packages"))
    (packages / "clarabel.py").write_text("raise ImportError('DLL load failed while importing clarabel')")
    done = subprocess.run([awkward_python, "-m", "xlinv", "doctor"], capture_output=True, encoding="utf-8", timeout=300)
    assert done.returncode == 1
    assert "BROKEN  Method gp needs Clarabel, which can't be loaded (DLL load failed" in done.stdout
    assert "--force-reinstall clarabel" in done.stdout
