import json
import os
import socket
import sys
from pathlib import Path

import pytest

from tests.xlsx.books import BEST, BLOCK, PRICE, by_openpyxl, values
from xlinv import batch
from xlinv.cli import main

price = pytest.approx(BEST["price"], rel=1e-6)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def book(name="book.xlsx", **changes):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    return by_openpyxl(Path(name), BLOCK | {"D1": f"={PRICE}"} | changes)


@pytest.fixture
def stores():
    book("stores/north.xlsx")
    book("stores/south/quay.xlsx", B2="steep")
    Path("stores/broken.xlsx").write_bytes(b"PK half a file")
    Path("stores/~$north.xlsx").write_bytes(b"lock")
    Path("stores/notes.txt").write_text("not a workbook")


def test_one_workbook(capsys):
    before = book(B6=7).read_bytes()
    assert main(["recalc", "book.xlsx", "-o", "new/out.xlsx", "--set", "S!B6=100"]) == 0
    assert (values("new/out.xlsx")["D1"], Path("book.xlsx").read_bytes()) == (price, before)
    assert capsys.readouterr() == (f"{Path('new/out.xlsx')}: 1 call and 0 other formulas up to date.\n", "")


@pytest.mark.parametrize("folder", ["out", "out/", "v1.2/"])
def test_one_workbook_into_a_folder(folder):
    book()
    assert main(["recalc", "book.xlsx", "-o", folder]) == 0
    assert values(Path(folder, "book.xlsx"))["D1"] == price


def test_a_problem_is_named_on_standard_error_and_in_the_report(capsys):
    book(D2="=IFERROR(MYMACRO(D1),0)", D3="=D2+1")
    assert main(["recalc", "book.xlsx", "--in-place", "--report", "report.json"]) == 1
    message = "Not calculated, and has no value: xlinv does not calculate the function MYMACRO."
    assert capsys.readouterr().err == f"xlinv: book.xlsx: S!D2: {message} Depending on it: S!D3.\n"
    report = json.loads(Path("report.json").read_text(encoding="utf-8"))
    assert (report["exit_status"], report["workbooks"][0]["status"], values("book.xlsx")["D1"]) == (
        1,
        "incomplete",
        price,
    )
    assert report["workbooks"][0]["problems"] == [
        {"kind": "not_calculated", "cells": ["S!D2"], "formula": "=IFERROR(MYMACRO(D1),0)", "message": message,
         "dependents": ["S!D3"]}
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.xlsx -o out.xlsx", "missing.xlsx: The file cannot be read"),
        ("book.xlsx -o out.xlsx --set Nothing=1", "no such name"),
        ("book.xlsx -o out.csv", "End its name in .xlsx"),
        ("book.xlsx --in-place --values-only", "for good"),
        ("book.xlsx -o out.xlsx --report book.xlsx", "report can't be written"),
        ("book.xlsx a/book.xlsx -o out", "both be written"),
        ("book.xlsx a/book.xlsx -o out.xlsx", "names a folder"),
        ("empty --in-place", "no workbook in empty"),
    ],
)
def test_nothing_is_done(capsys, arguments, message):
    books = {path: path.read_bytes() for path in (book(), book("a/book.xlsx"))}
    Path("empty").mkdir()
    assert main(["recalc", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in Path().rglob("*.*")} == books


@pytest.mark.parametrize("arguments", ["book.xlsx", "book.xlsx --in-place --set 5", "book.xlsx --in-place --jobs 0"])
def test_bad_options(arguments):
    with pytest.raises(SystemExit, match="2"):
        main(["recalc", *arguments.split()])


def check_stores(capsys, *options):
    assert main(["recalc", "stores", "-o", "stores/out", "--report", "report.json", *options]) == 1
    out, err = capsys.readouterr()
    assert out.startswith("3 workbooks: 1 done, 1 with problems, 1 failed; 2 calls")
    assert "broken.xlsx: The workbook is damaged" in err
    assert "quay.xlsx: S!D1: 1 item is invalid" in err
    assert sorted(Path("stores/out").rglob("*.*")) == [
        Path("stores/out/north.xlsx"),
        Path("stores/out/south/quay.xlsx"),
    ]
    assert values("stores/out/north.xlsx")["D1"] == price
    reports = json.loads(Path("report.json").read_text(encoding="utf-8"))["workbooks"]
    assert [(Path(report["source"]).stem, report["status"]) for report in reports] == [
        ("broken", "failed"), ("north", "done"), ("quay", "incomplete")
    ]  # fmt: skip


@pytest.mark.slow
@pytest.mark.usefixtures("stores")
def test_a_folder_twice_and_one_bad_file_does_not_stop_the_rest(capsys):
    check_stores(capsys)
    check_stores(capsys, "--jobs", "2")


@pytest.mark.usefixtures("stores")
def test_a_progress_bar_in_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    main(["recalc", "stores", "--in-place"])
    assert "0/3" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.usefixtures("stores")
def test_on_a_dask_cluster(capsys):
    distributed = pytest.importorskip("distributed")
    options = {
        "host": "127.0.0.1",
        "scheduler_port": 0,
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, local_directory="dask", **options) as cluster:
        check_stores(capsys, "--scheduler", cluster.scheduler_address)
        with distributed.Client(cluster) as client:
            assert any(client.run(lambda: "xlinv.xlsx.recalc.workbook" in sys.modules).values())


def test_a_scheduler_that_is_down(capsys, monkeypatch):
    pytest.importorskip("distributed")
    book()
    monkeypatch.setattr(batch, "_CONNECTION_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert main(["recalc", "book.xlsx", "--in-place", "--scheduler", address]) == 2
    assert "Can't reach a Dask scheduler" in capsys.readouterr().err


def test_without_dask(capsys, monkeypatch):
    book()
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(["recalc", "book.xlsx", "--in-place", "--scheduler", "ADDRESS"]) == 2
    assert "xlinv[cluster]" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="named pipes are POSIX's")
def test_a_report_goes_into_a_pipe_and_does_not_replace_it():
    book()
    os.mkfifo("pipe")
    with os.fdopen(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        assert main(["recalc", "book.xlsx", "--in-place", "--report", "pipe"]) == 0
        assert json.loads(pipe.read())["exit_status"] == 0
    assert Path("pipe").is_fifo()
