"""The commands and formulas that the manual runs on its own item lists."""

import csv
import re
from pathlib import Path

import openpyxl
import pytest

from tests.docs.pages import assert_prints_what_it_shows, blocks, page
from xlinv.cli import main

PRICES = page("set-prices", "From an item list", "Add your limits")
NAMING = page("reading-input", "Naming a column")
WORKBOOK = page("add-to-a-workbook")


@pytest.mark.parametrize("block", blocks(PRICES + NAMING, "console"), ids=lambda block: block.split()[3])
def test_a_command_prints_what_the_page_shows(block, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, content in zip(("items.csv", "artikel.csv"), blocks(PRICES + NAMING, "csv"), strict=True):
        Path(name).write_text(content, encoding="utf-8")
    assert_prints_what_it_shows(block, capsys)


def test_the_formulas_give_the_plan_of_the_command(tmp_path):
    book = openpyxl.Workbook()
    items, settings, plan = book.active, book.create_sheet("Settings"), book.create_sheet("Plan")
    items.title = "Items"
    for row in csv.reader(blocks(PRICES, "csv")[0].splitlines()):
        items.append(row)
    for row in re.findall(r"^\| \d \| (.+) \| (.+) \|$", WORKBOOK, re.MULTILINE):
        settings.append(row)
    optimize, value, check = (block.strip() for block in blocks(WORKBOOK, "excel"))
    plan["A1"], items["J2"], plan["A10"] = optimize, value, check
    book.save(tmp_path / "plan.xlsx")

    assert main(["recalc", str(tmp_path / "plan.xlsx"), "--in-place"]) == 0
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx", data_only=True)
    shown = [float(line.split()[1]) for line in blocks(PRICES, "console")[1].splitlines()[-4:]]
    assert [cell.value for cell in book["Plan"]["C"][1:5]] == pytest.approx(shown)
    assert book["Items"]["J2"].value == pytest.approx(shown[0])
    assert "Read as Current demand, per week." in [cell.value for cell in book["Plan"]["F"]]
