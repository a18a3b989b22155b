"""The README's example and first command work as printed."""

import re
import sys

import pytest

import run
from tests.docs.pages import ROOT, table
from tests.reference import PLANS
from xlinv.udfs import INV_OPTIMIZE

README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_example_gives_the_table_shown():
    settings = re.search(r'=INV_OPTIMIZE\(A1:F3, "(.*)"\)', README)[1]
    header, *rows = INV_OPTIMIZE(table(README, "| SKU | Price"), settings)
    labels, *shown = table(README, "| Item | Status")
    for row, printed in zip(rows, shown, strict=True):
        for label, text in zip(labels, printed, strict=True):
            value = row[header.index(label)]
            assert text == (value if isinstance(value, str) else f"{value:,.{len(text.partition('.')[2])}f}")


@pytest.mark.slow
def test_the_demo_prints_the_recalculated_plan_and_then_a_shops(monkeypatch, tmp_path, capfd):
    (tmp_path / "workbook").mkdir()
    for name in ("workbook/bakery.xlsx", "workbook/orders.xlsx"):
        (tmp_path / name).write_bytes((ROOT / name).read_bytes())
    monkeypatch.setattr(run, "ROOT", tmp_path)
    monkeypatch.setattr(run, "PYTHON", sys.executable)
    monkeypatch.setattr(run, "set_up", lambda: None)
    assert run.demo("--set", "max_price=80") == 0
    printed = capfd.readouterr().out
    assert re.search(
        r"^Butter croissant +held .*^Dairy +Whole milk 1 L +\d.*^Fri 3 Oct: ", printed, re.MULTILINE | re.DOTALL
    )
    profit = re.search(r"Profit +([\d,.]+)", printed)[1]
    assert float(profit.replace(",", "")) == pytest.approx(PLANS["price ceiling"]["outputs"]["profit"], abs=1e-3)
