"""`xlinv install calc`, `doctor` and `uninstall` with a real LibreOffice."""

import os
import shutil
import sys
import zipfile

import psutil
import pytest
import xlsxwriter

from tests.reference import BAKERY, PLANS
from xlinv.cli import main
from xlinv.hosts.calc.office import Office

PROFIT = pytest.approx(PLANS["bakery"]["outputs"]["profit"], rel=1e-8)


@pytest.fixture
def book(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row("A1", list(BAKERY))
        sheet.write_row("A2", list(BAKERY.values()))
        sheet.write_dynamic_array_formula("A4:B5", '=INV_OPTIMIZE(A1:K2,"","profit, status")', None, "")
    return tmp_path / "book.xlsx"


def test_from_install_to_uninstall(new_computer, awkward_python, book, tmp_path):
    computer = new_computer()
    assert computer.xlinv("install", "calc", python=awkward_python).returncode == 0
    doctor = computer.xlinv("doctor", python=awkward_python)
    assert doctor.returncode == 0, doctor.stdout
    assert "gives the bakery's profit in Calc" in doctor.stdout

    # A module of the same name as one of ours, beside the workbook, is not imported.
    (tmp_path / "numpy.py").write_text("raise ImportError")
    with computer.calc(cwd=tmp_path) as calc:
        calc.open(book)
        assert calc.value("A5") == PROFIT
        [child] = calc.pythons()
        assert child.cmdline()[0] == str(awkward_python)

        shutil.move(awkward_python.parents[1], tmp_path / "moved")
        child.kill()
        calc.recalculate()
        assert calc.read("A4:B4") == [
            [{"error": "#VALUE!"}, 'Python did not answer. Run "xlinv doctor" in a terminal.']
        ]
    doctor = computer.xlinv("doctor")
    assert doctor.returncode == 1
    assert "no longer exists" in doctor.stdout
    assert "xlinv install calc" in doctor.stdout

    assert computer.xlinv("install", "calc").returncode == 0
    with computer.calc() as calc:
        calc.open(book)
        assert calc.value("A5") == PROFIT
        children = calc.pythons()
    _, outliving = psutil.wait_procs(children, timeout=5)
    assert [child for child in outliving if child.status() != psutil.STATUS_ZOMBIE] == []

    assert "Removed" in computer.xlinv("uninstall", "calc").stdout
    # LibreOffice keeps a copy among its own temporary files until it next installs something.
    temporary = computer.folder / "profile" / "user" / "extensions" / "tmp"
    files = [path for path in computer.folder.rglob("*") if path.is_file() and temporary not in path.parents]
    assert [path for path in files if b"INV_OPTIMIZE" in path.read_bytes()] == []
    assert "not installed" in computer.xlinv("uninstall", "calc").stdout
    with computer.calc() as calc:
        calc.open(book)
        assert calc.value("A5") == {"error": "#NAME?"}


@pytest.mark.skipif(sys.platform != "linux", reason="only a Linux distribution's LibreOffice looks for python3")
def test_an_active_environment_does_not_crash_libreoffice(new_computer, awkward_python, book):
    computer = new_computer()
    assert computer.xlinv("install", "calc").returncode == 0
    with computer.calc(PATH=f"{awkward_python.parent}{os.pathsep}{os.environ['PATH']}") as calc:
        calc.open(book)
        calc.type("D4", '=INV_VALUE("profit";A1:K1;A2:K2)')
        [error, reason], [profit, _] = calc.read("A4:B5")
    # A LibreOffice that brings its own Python is not misled.
    assert profit == PROFIT or (error == {"error": "#VALUE!"} and "Start LibreOffice from the desktop" in reason)


@pytest.mark.slow
def test_dir_writes_the_extension_and_needs_no_libreoffice(monkeypatch, tmp_path):
    monkeypatch.setattr(Office, "find", lambda: None)
    assert main(["install", "calc", "--dir", str(tmp_path / "new")]) == 0
    assert [path.name for path in (tmp_path / "new").iterdir()] == ["xlinv.oxt"]
    assert "META-INF/manifest.xml" in zipfile.ZipFile(tmp_path / "new" / "xlinv.oxt").namelist()


def test_without_libreoffice_install_names_another_route(monkeypatch, capsys):
    monkeypatch.setattr(Office, "find", lambda: None)
    assert main(["install", "calc"]) == 2
    assert "xlinv recalc" in capsys.readouterr().err
