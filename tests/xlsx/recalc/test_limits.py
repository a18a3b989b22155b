"""Stray cells cost nothing, and what is too large is reported with its limit."""

import pytest

from tests.xlsx.books import BEST, BLOCK, by_xlsxwriter, sheet_xml, table
from xlinv.xlsx import recalculate
from xlinv.xlsx.file import limits
from xlinv.xlsx.file.areas import position
from xlinv.xlsx.file.book import Book
from xlinv.xlsx.file.package import Package


def _saved(path):
    """Not through openpyxl, which would make every cell up to the last."""
    grid = Book(Package(path.read_bytes())).sheets[0].saved
    return grid, lambda name: grid.value(*position(name))


def test_a_stray_cell_in_the_last_corner(book, monkeypatch):
    monkeypatch.setattr(limits, "CELLS_IN_A_RESULT", 20_000)
    formulas = {"D1": '=INV_VALUE("price",A:A,B:B)', "D2": '=COUNT(B:B)+SUMPRODUCT((A:A<>"")*1)', "D3": "=XFD1048576"}
    by_xlsxwriter(book, BLOCK | formulas | {"F1": '=INV_OPTIMIZE(A:B,,"price")', "XFD1048576": 5})
    assert recalculate(book, book, everything=True).problems == []
    _, value = _saved(book)
    assert [value(name) for name in ("D1", "G1", "D2", "D3")] == pytest.approx([BEST["price"], BEST["price"], 22, 5])


def test_a_stray_cell_at_the_end_of_every_row(book, monkeypatch):
    monkeypatch.setattr(limits, "CELLS_IN_A_SHEET", 10_000)
    strays = {f"XFD{row}": row for row in range(1, 202)}
    formulas = {"N1": '=INV_OPTIMIZE(A:L,,"price")', "P1": "=SUM(XFD:XFD)", "XFA200": "{=SEQUENCE(3,2)}"}
    by_xlsxwriter(book, table(200) | strays | formulas)
    assert recalculate(book, book, everything=True, assignments={"XFD1": 0}).problems == []
    grid, value = _saved(book)
    assert [value(name) for name in ("N201", "P1", "XFB202", "XFD201")] == pytest.approx([BEST["price"], 20300, 6, 201])
    assert max(map(len, grid.rows.values())) == 16
    assert '<c r="XFB201"><v>4</v></c><c r="XFD201">' in sheet_xml(book)


def test_a_stray_cell_blocks_a_spill(book):
    (problem,) = recalculate(
        by_xlsxwriter(book, {"A1": "{=SEQUENCE(2,200)}", "GA2": 1}), book, everything=True
    ).problems
    assert "the value in GA2" in problem.message


@pytest.mark.parametrize(
    ("limit", "cells", "words"),
    [
        ("CHARACTERS_IN_AN_ARRAY", {"A1": '{=SUM(LEN(REPT("x",SEQUENCE(30000))))}'}, "5,000,000 characters"),
        ("CHARACTERS_IN_AN_ARRAY", {"A1": '{=EXPAND(1,1000,1,REPT("x",30000))}'}, "5,000,000 characters"),
        ("BYTES_OF_RESULTS", {f"A{row}": '=REPT("x",30000)' for row in range(1, 200)}, "limit of 5 MB"),
        ("BYTES_OF_RESULTS", {"A1": "{=SEQUENCE(400,400)}"}, "limit of 5 MB"),
    ],
)
def test_too_much_is_reported_with_its_limit(book, monkeypatch, limit, cells, words):
    monkeypatch.setattr(limits, limit, 5_000_000)
    (problem,) = recalculate(by_xlsxwriter(book, cells), book, everything=True).problems
    assert words in problem.message


def test_a_chain_is_longer_than_any_stack(book):
    by_xlsxwriter(book, {"A5000": 1} | {f"A{row}": f"=A{row + 1}+1" for row in range(1, 5000)})
    recalculate(book, book, everything=True)
    assert _saved(book)[1]("A1") == 5000
