"""The commands and formulas that the manual runs on the generated shop."""

import csv
import shutil
from pathlib import Path

import pytest
import xlsxwriter

from tests.docs.pages import assert_prints_what_it_shows, blocks, page
from tests.templates.books import WORKBOOKS, recalculated
from xlinv.cli import main
from xlinv.templates.orders import sample

TEXT = page("set-prices", "From the till's export") + page("order-each-morning")


@pytest.fixture(autouse=True)
def _in_the_shop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sample.write_files(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("block", blocks(TEXT, "console"), ids=lambda block: block.split()[2])
def test_a_command_prints_what_the_page_shows(block, capsys):
    if "orders.xlsx" in block:  # As in the demo, Thursday's order has been sent.
        assert main(["confirm", shutil.copy(WORKBOOKS / "orders.xlsx", "orders.xlsx")]) == 0
        capsys.readouterr()
    assert_prints_what_it_shows(block, capsys)


@pytest.mark.slow
def test_the_formulas_give_each_item_a_plan_and_an_order(tmp_path):
    with xlsxwriter.Workbook("shop.xlsx") as book:
        for name in ("till", "items", "stock"):
            sheet = book.add_worksheet(name)
            for at, row in enumerate(csv.reader(Path(f"{name}.csv").read_text(encoding="utf-8").splitlines())):
                sheet.write_row(at, 0, row)
            book.define_name(name, f"={name}!$A$1:$H${at + 1}")
        for name, formula in zip(("Plan", "Order"), blocks(TEXT, "excel"), strict=True):
            book.add_worksheet(name).write_dynamic_array_formula("A1", formula.strip())
    book = recalculated(tmp_path / "shop.xlsx", tmp_path)
    for sheet, statuses in (("Plan", {"optimal", "held"}), ("Order", {"order", "wait"})):
        found = dict(book[sheet].iter_rows(2, None, 1, 2, values_only=True))
        assert (set(found), set(found.values())) == ({product.name for product in sample.PRODUCTS}, statuses)
