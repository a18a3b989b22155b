"""Patterns as they arrive from a shell that leaves them as typed."""

import json
from pathlib import Path

import pytest

from xlinv.cli import main


@pytest.fixture(autouse=True)
def stores(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("[new]").mkdir()
    for name, elasticity in {"south": 3, "north": 2, "~$north": 9}.items():
        lines = [f"Buns,{price},{64_000 / price**elasticity}" for price in (1, 1.25, 2, 2.5, 4, 5, 8, 10)]
        Path("[new]", f"{name}.csv").write_text("\n".join(["Item,Price,Quantity", *lines]))


@pytest.mark.parametrize("pattern", ["[new]/*.csv", "*/???th.csv"])
def test_a_pattern_is_its_files_in_order_of_name(pattern, capsys):
    assert main(["fit", pattern, "--format", "json"]) == 0
    found = [(Path(row["file"]).name, row["price_elasticity"]) for row in json.loads(capsys.readouterr().out)]
    assert found == [("north.csv", pytest.approx(2)), ("south.csv", pytest.approx(3))]


@pytest.mark.parametrize("option", [["--items", "list*"], ["--items=list*"]])
def test_after_an_option(option, capsys):
    Path("list.csv").write_text("Item,Unit cost\nBuns,0.75\n")
    assert main(["fit", "[new]/north.csv", *option, "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)[0]["current_unit_cost"] == 0.75


def test_several_files_where_one_is_wanted_are_refused(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["sales", "[new]/*.csv"])
    assert "south.csv" in capsys.readouterr().err


def test_no_match_is_said(capsys):
    assert main(["recalc", "*.xlsx", "--in-place"]) == 2
    assert capsys.readouterr().err == "xlinv: No file matches *.xlsx.\n"


def test_a_pattern_picks_no_file_to_overwrite():
    Path("kept.csv").write_text("mine")
    main(["fit", "[new]/north.csv", "-o", "k*.csv"])
    assert Path("kept.csv").read_text() == "mine"
