"""The README's example and first command work as printed, and every link in the manual leads somewhere."""

import re
import sys
from pathlib import Path

import pytest

import run
from tests.reference import PLANS
from xlinv.udfs import INV_OPTIMIZE

ROOT = Path(__file__).parents[2]
README = (ROOT / "README.md").read_text(encoding="utf-8")


def table_headed(first_labels):
    header, _, *lines = README[README.index(first_labels) :].split("\n\n")[0].splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in (header, *lines)]


def test_the_example_gives_the_table_shown():
    settings = re.search(r'=INV_OPTIMIZE\(A1:F3, "(.*)"\)', README)[1]
    header, *rows = INV_OPTIMIZE(table_headed("| SKU | Price"), settings)
    labels, *shown = table_headed("| Item | Status")
    for row, printed in zip(rows, shown, strict=True):
        for label, text in zip(labels, printed, strict=True):
            value = row[header.index(label)]
            assert text == (value if isinstance(value, str) else f"{value:,.{len(text.partition('.')[2])}f}")


def test_the_demo_prints_the_recalculated_plan_and_then_a_shops(monkeypatch, tmp_path, capfd):
    (tmp_path / "workbook").mkdir()
    (tmp_path / "workbook/bakery.xlsx").write_bytes((ROOT / "workbook/bakery.xlsx").read_bytes())
    monkeypatch.setattr(run, "ROOT", tmp_path)
    monkeypatch.setattr(run, "PYTHON", sys.executable)
    monkeypatch.setattr(run, "set_up", lambda: None)
    assert run.demo("--set", "max_price=80") == 0
    printed = capfd.readouterr().out
    assert re.search(r"^Butter croissant +held .*^Dairy +Whole milk 1 L +order +\d", printed, re.MULTILINE | re.DOTALL)
    profit = re.search(r"Profit +([\d,.]+)", printed)[1]
    assert float(profit.replace(",", "")) == pytest.approx(PLANS["price ceiling"]["outputs"]["profit"], abs=1e-3)


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
