"""The commands in Windows' own Python, with its registry, its locks on open files, and no shell to fill in a `*`."""

import json
from contextlib import contextmanager

import openpyxl
import pytest

from tests.hosts.excel.wine import OVERRIDES, windows_path
from tests.hosts.sample_calls import nearly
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


def test_the_self_test_passes_and_a_workbook_that_is_open_stays_whole(computer, shop):
    book = shop / "selftest.xlsx"
    assert computer.xlinv("new", book.name, "--template", "selftest")[0] == 0
    before, files = book.read_bytes(), set(shop.iterdir())
    with open_in_excel(computer, book):
        status, said = computer.xlinv("recalc", "*.xlsx", "--in-place")
    assert (status, book.read_bytes(), set(shop.iterdir())) == (2, before, files)
    assert "open in Excel" in said
    status, said = computer.xlinv("recalc", "*.xlsx", "--in-place")
    assert status == 0, said
    assert openpyxl.load_workbook(book, data_only=True).active["B4"].value == "PASS"


@pytest.mark.parametrize(
    "command",
    [
        "fit t*.csv --items items.csv --jobs 2",
        "solve items.csv --history till.csv --set ordering_cost=2;interest_rate=8%;deterioration_rate=700%;"
        "max_price_change=15%",
        "order items.csv --history till.csv --stock stock.csv",
    ],
    ids=lambda command: command.split()[0],
)
def test_a_command_gives_what_it_gives_here(computer, shop, command):
    (shop / "two.csv").write_bytes((shop / "till.csv").read_bytes())
    status, said = computer.xlinv(*command.split(), "-o", "there.json")
    assert status == main([*command.split(), "-o", "here.json"]) == 0, said
    there, here = (json.loads((shop / name).read_bytes()) for name in ("there.json", "here.json"))
    assert [list(row.values()) for row in there] == [nearly(row.values()) for row in here]
