"""Faults that `xlinv install excel` and `doctor` must find, staged without Windows. test_windows.py has the rest."""

import subprocess
import sys
from contextlib import nullcontext
from dataclasses import replace
from types import SimpleNamespace

import pytest

from xlinv.cli import main
from xlinv.hosts.builds import Build
from xlinv.hosts.calc.office import Office
from xlinv.hosts.excel import install
from xlinv.hosts.excel.addin import addin, build_of


@pytest.fixture(autouse=True)
def no_libreoffice(monkeypatch):
    monkeypatch.setattr(Office, "find", lambda: None)


@pytest.fixture
def windows(monkeypatch, tmp_path):
    def query(key, name):
        if (key, name) not in computer.registry:
            raise FileNotFoundError
        return computer.registry[key, name], 4

    def load_server(command):
        return subprocess.CompletedProcess(command, bool(computer.server_error), "", computer.server_error)

    roaming = tmp_path / "Zoë 日本" / "Roaming"
    computer = SimpleNamespace(
        xlam=roaming / "Microsoft" / "Excel" / "XLSTART" / "xlinv.xlam",
        dll=tmp_path / f"xlwings64-{Build.current().xlwings}.dll",
        registry={},
        server_error="",
    )
    computer.dll.touch()
    winreg = SimpleNamespace(HKEY_CURRENT_USER="", HKEY_LOCAL_MACHINE="HKLM\\", KEY_READ=0, KEY_WOW64_64KEY=0)
    winreg.OpenKey, winreg.QueryValueEx = lambda root, key, *_: nullcontext(root + key), query
    monkeypatch.setenv("APPDATA", str(roaming))
    monkeypatch.setattr(install, "import_module", {"winreg": winreg}.get)
    monkeypatch.setattr(install, "_on_windows", lambda: True)
    monkeypatch.setattr(install, "_library_folder", lambda: tmp_path)
    monkeypatch.setattr(install, "run", load_server)
    return computer


@pytest.fixture
def xlinv(capsys):
    def run(*arguments):
        status = main(arguments)
        return status, "".join(capsys.readouterr())

    return run


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "diagnosis"),
    [
        ({"xlwings": "0.33.0"}, "built for xlwings 0.33.0"),
        ({"xlinv": "0.0.1"}, "built for xlinv 0.0.1"),
        ({"formulas": "other"}, "formulas have changed"),
        ({"python": "/moved/python"}, "/moved/python no longer exists"),
        (None, "damaged"),
    ],
)
def test_doctor_finds_what_has_changed(windows, xlinv, change, diagnosis):
    windows.xlam.parent.mkdir(parents=True)
    windows.xlam.write_bytes(addin(replace(Build.current(), **change), "C:") if change else b"PK half a file")
    status, said = xlinv("doctor")
    assert status == 1
    assert diagnosis in said
    assert 'run "xlinv install excel"' in said


RULE = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
BY_POLICY = r"HKLM\Software\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules", RULE
LOCALLY = BY_POLICY[0].replace("\\Policies", ""), RULE
BY_INTUNE = r"HKLM\Software\Policies\Microsoft\Windows Defender\Policy Manager", "ASRRules"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("registry", "blocks"),
    [
        ({BY_POLICY: "1"}, True),
        ({LOCALLY: 6}, True),
        ({BY_INTUNE: f"other=2|{RULE.lower()}=1"}, True),
        ({BY_INTUNE: f"other=1|{RULE}=2"}, False),
        ({BY_POLICY: "0", LOCALLY: 1}, False),
    ],
)
def test_defender_may_stop_excel_from_starting_python(windows, xlinv, monkeypatch, registry, blocks):
    monkeypatch.setattr(Build, "of", lambda python: Build.current())
    windows.registry.update(registry)
    for status, said in (xlinv("install", "excel"), xlinv("doctor")):
        assert (status, "child processes" in said) == (blocks, blocks)


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["xlwings64", "pywin32", "Microsoft Store"])
def test_an_add_in_that_could_not_work_is_not_installed(windows, xlinv, monkeypatch, fault):
    if fault == "xlwings64":
        windows.dll.unlink()
    elif fault == "pywin32":
        windows.server_error = "Traceback\nImportError: Couldn't find 'pywin32'."
    else:
        monkeypatch.setattr(sys, "base_prefix", r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.12")
    status, said = xlinv("install", "excel")
    assert status == 2
    assert fault in said
    assert not windows.xlam.exists()


@pytest.mark.slow
def test_another_process_finds_the_same_formulas(awkward_python):
    assert Build.of(str(awkward_python)).formulas == Build.current().formulas


@pytest.mark.slow
def test_elsewhere_it_names_the_routes_that_work(xlinv, monkeypatch):
    monkeypatch.setattr(install, "_on_windows", lambda: False)
    for command, expected in ((("install", "excel"), 2), (("doctor",), 0)):
        status, said = xlinv(*command)
        assert status == expected
        assert all(route in said for route in ("only on Windows", "xlwings Lite", "xlinv install calc", "xlinv recalc"))


@pytest.mark.slow
def test_dir_writes_the_add_in_for_the_python_that_runs_it(awkward_python, tmp_path):
    subprocess.run([awkward_python, "-m", "xlinv", "install", "excel", "--dir", tmp_path / "out"], check=True)
    assert build_of(tmp_path / "out" / "xlinv.xlam").python == str(awkward_python)
