"""The commands in Windows' own Python, with its registry, its locks on open files, and no shell to fill in a `*`."""

import csv
import json
import shutil
from contextlib import contextmanager
from pathlib import Path

import openpyxl
import pytest

from tests.hosts.excel.wine import OVERRIDES, windows_path
from tests.hosts.other_pythons import ROOT
from tests.hosts.sample_calls import nearly, small_shop
from xlinv.analyses.registry import ANALYSES
from xlinv.cli import main
from xlinv.templates.orders.sample import write_files

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("wine")]


@pytest.fixture
def shop(tmp_path, monkeypatch):
    folder = tmp_path / "Bäckerei 日本"
    folder.mkdir()
    write_files(folder)
    monkeypatch.chdir(folder)
    return folder


@contextmanager
def open_in_excel(computer, path):
    computer.ask("open", windows_path(path))
    try:
        yield
    finally:
        computer.ask("close", windows_path(path))


def test_doctor_finds_every_link_whole(computer):
    status, said = computer.xlinv("doctor")
    assert status == 0, said
    assert all(part in said for part in ("Method gp solves it too", "has every formula", "xlwings has its DLL"))


def test_doctor_finds_a_solver_that_cannot_load_and_settings_that_block_the_add_in(computer):
    settings = {
        r"HKCU\Software\Policies\Microsoft\Office\16.0\Excel\Security": "RequireAddinSig",
        r"HKLM\Software\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules": (
            "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
        ),
    }
    for key, name in settings.items():
        computer.run("wine", "reg", "add", key, "/v", name, "/t", "REG_DWORD", "/d", "1", "/f")
    try:
        status, said = computer.xlinv("doctor", WINEDLLOVERRIDES=f"{OVERRIDES};bcryptprimitives=d")
    finally:
        for key in settings:
            computer.run("wine", "reg", "delete", key, "/f")
    assert status == 1
    assert "BROKEN  Method gp needs Clarabel, which can't be loaded (DLL load failed" in said
    assert "Trusted Publisher" in said
    assert "child processes" in said


def test_an_add_in_that_excel_has_open_stays_whole_and_uninstall_removes_it_alone(computer):
    before, neighbour = computer.addin.read_bytes(), computer.addin.with_name("PERSONAL.XLSB")
    neighbour.touch()
    try:
        with open_in_excel(computer, computer.addin):
            for command in ("install", "uninstall"):
                status, said = computer.xlinv(command, "excel")
                assert status == 2
                assert "Excel" in said
        assert computer.addin.read_bytes() == before
        assert computer.xlinv("uninstall", "excel")[0] == 0
        assert list(neighbour.parent.iterdir()) == [neighbour]
    finally:
        computer.addin.write_bytes(before)


def test_a_morning_leaves_a_workbook_that_is_open_whole_and_is_then_as_here(computer, shop):
    book = shop / "orders.xlsx"
    before = shutil.copy(ROOT / "workbook" / "orders.xlsx", book).read_bytes()
    files = set(shop.iterdir())
    with open_in_excel(computer, book):
        status, said = computer.xlinv("morning", book.name, "thurs*.csv")
    assert (status, book.read_bytes(), set(shop.iterdir())) == (2, before, files)
    assert "open in Excel" in said

    shutil.copy(book, "here.xlsx")
    for run, name in (
        (lambda *arguments: computer.xlinv(*arguments)[0], "orders"),
        (lambda *given: main(given), "here"),
    ):
        assert run("morning", f"{name}.xlsx", "thurs*.csv") == 0
        assert run("confirm", f"{name}.xlsx", "--to", name) == 0
    there, here = ({form.name: form.read_bytes() for form in shop.glob(f"{name}/*.csv")} for name in ("orders", "here"))
    assert there == here != {}


def test_stores_side_by_side_from_a_wildcard(computer, shop):
    shutil.copy("till.csv", "till 2.csv")
    status, said = computer.xlinv("fit", "till*.csv", "--jobs", "2", "-o", "fitted.json")
    assert status == 0, said
    assert {row["file"] for row in json.loads(Path("fitted.json").read_bytes())} == {"till.csv", "till 2.csv"}


def test_every_other_command_gives_what_it_gives_here(computer, shop):
    """In one process, as each start costs seconds under Wine. Four items, and those files that a command needs."""
    for name, rows in small_shop().items():
        with Path(f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    commands = {}
    for analysis in (each for each in ANALYSES.values() if each.command):
        first, *others = analysis.tables
        needed = {"history", *(each.table for each in others if not each.optional)} - {first.table}
        commands[analysis.command.name] = [
            f"{first.table}.csv",
            *(f"--{table}={table}.csv" for table in sorted(needed)),
        ]
    commands["solve"].append("--set=ordering_cost=2; interest_rate=8%; deterioration_rate=700%; max_price_change=15%")
    commands["backtest"].append("--set=days=7")

    there = [[name, *arguments, "-o", f"{name} there.json"] for name, arguments in commands.items()]
    there += [["new", "selftest.xlsx", "--template", "selftest"], ["recalc", "self*.xlsx", "--in-place"]]
    script = f"from xlinv.cli import main; raise SystemExit(max(map(main, {there})))"
    computer.python("-c", script)
    assert openpyxl.load_workbook("selftest.xlsx", data_only=True).active["B4"].value == "PASS"
    for name, arguments in commands.items():
        assert main([name, *arguments, "-o", f"{name} here.json"]) == 0
        found, expected = (json.loads(Path(f"{name} {side}.json").read_bytes()) for side in ("there", "here"))
        assert [list(row.values()) for row in found] == [nearly(row.values()) for row in expected], name
