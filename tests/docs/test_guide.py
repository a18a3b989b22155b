"""Every command and formula of docs/guide.md, run on the item list that it shows."""

import csv
import re
import shlex
from pathlib import Path

import openpyxl
import pytest

from xlinv.cli import main

TEXT = (Path(__file__).parents[2] / "docs" / "guide.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", TEXT, re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("block", blocks("console"), ids=lambda block: block.split()[3])
def test_a_command_prints_what_the_guide_shows(block, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, content in zip(("items.csv", "artikel.csv"), blocks("csv"), strict=True):
        Path(name).write_text(content, encoding="utf-8")
    command, _, shown = block.replace("\\\n", "").partition("\n")
    assert main(shlex.split(command)[2:]) == 0
    assert capsys.readouterr().out == shown


def test_the_formulas_give_the_plan_of_the_command(tmp_path):
    book = openpyxl.Workbook()
    items, settings, plan = book.active, book.create_sheet("Settings"), book.create_sheet("Plan")
    items.title = "Items"
    for row in csv.reader(blocks("csv")[0].splitlines()):
        items.append(row)
    for row in re.findall(r"^\| \d \| (.+) \| (.+) \|$", TEXT, re.MULTILINE):
        settings.append(row)
    optimize, value, check = (block.strip() for block in blocks("excel"))
    plan["A1"], items["J2"], plan["A10"] = optimize, value, check
    book.save(tmp_path / "plan.xlsx")

    assert main(["recalc", str(tmp_path / "plan.xlsx"), "--in-place"]) == 0
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx", data_only=True)
    shown = [float(line.split()[1]) for line in blocks("console")[1].splitlines()[-4:]]
    assert [cell.value for cell in book["Plan"]["C"][1:5]] == pytest.approx(shown)
    assert book["Items"]["J2"].value == pytest.approx(shown[0])
    assert "Read as Current demand, per week." in [cell.value for cell in book["Plan"]["F"]]
