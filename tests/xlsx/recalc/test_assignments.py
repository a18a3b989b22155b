import openpyxl
import pytest
from openpyxl.worksheet.table import Table

from tests.xlsx.books import as_if_by_excel, by_openpyxl, values
from xlinv.errors import XlinvError
from xlinv.xlsx import recalculate


@pytest.fixture
def book(tmp_path):
    def finish(book):
        book["S"].merge_cells("E1:F1")
        book["S"].add_table(Table(displayName="T", ref="H1:H2"))
        book["S"]["A1"].number_format = "0.0%"
        book["Joe's list"].defined_names["Local"] = openpyxl.workbook.defined_name.DefinedName(
            "Local", attr_text="S!$A$1"
        )

    names = {"Rate": "S!$A$1", "Both": "S!$A$1:$A$2", "Twice": "S!$A$1*2", "Title": "S!$E$1:$F$1"}
    sheets = {"Joe's list": {"A1": 1}}
    return by_openpyxl(tmp_path / "book.xlsx", {"A1": 1, "B1": "=A1", "H1": "h"}, names=names, finish=finish, **sheets)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2.5", 2.5), ("-1e3", -1000), ("8%", 0.08), ("8 %", 0.08), ("−2", -2), ("0", 0), ("0.5", 0.5), ("true", True),
        ("", None), ("007", "007"), ("'12", "12"), ("=1+1", "=1+1"), ("126 days", "126 days"), ("nan", "nan"),
        ("2024-03-01", 45352), ("method=ga", "method=ga"), (3, 3),
    ],
)  # fmt: skip
def test_values(book, text, value):
    recalculate(book, book, assignments={"rate": text})
    assert (values(book).get("A1"), values(book)["B1"]) == (value, 0 if value is None else value)
    cell = openpyxl.load_workbook(book)["S"]["A1"]
    assert cell.data_type != "f"
    assert cell.number_format == "0.0%"


@pytest.mark.parametrize(
    ("name", "sheet", "cell"),
    [("s!$a$1", "S", "A1"), ("Local", "S", "A1"), ("Title", "S", "E1"), ("S!C9", "S", "C9"),
     ("Joe's list!B2", "Joe's list", "B2"), ("'Joe''s list'!B2", "Joe's list", "B2")],
)  # fmt: skip
def test_targets(book, name, sheet, cell):
    recalculate(book, book, assignments={name: "7"})
    assert values(book, sheet)[cell] == 7


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("Rat", "1", "no such name. Did you mean rate"),
        ("Inputs!A1", "1", 'no sheet "Inputs"'),
        ("A1", "1", "say which sheet"),
        ("Both", "1", "only one cell"),
        ("Twice", "1", "holds the formula"),
        ("S!B1", "1", "formula in S!B1, which would be lost"),
        ("S!F1", "1", "merged cells E1:F1"),
        ("S!H1", "1", "header of the Table T"),
        ("1+", "1", "neither a defined name nor a cell"),
        ("Rate", "1,250", "plain digits"),
        ("Rate", "$5", "plain digits"),
        ("Rate", float("inf"), "can't hold"),
    ],
)
def test_refusals_change_nothing(book, name, value, message):
    before = book.read_bytes()
    with pytest.raises(XlinvError, match=message):
        recalculate(book, book, assignments={"S!C1": "1", name: value})
    assert book.read_bytes() == before


def test_a_name_that_holds_a_constant(tmp_path):
    book = as_if_by_excel(tmp_path / "book.xlsx", {"A1": ("=Tax*100", 20), "A2": ("=A1+1", 21)}, names={"Tax": "20%"})
    assert recalculate(book, book, assignments={"Tax": "5%"}).problems == []
    assert values(book) == {"A1": 5, "A2": 6}
    assert openpyxl.load_workbook(book).defined_names["Tax"].attr_text == "0.05"


def test_a_name_holds_only_as_much_text_as_excel_will_open(tmp_path):
    book = by_openpyxl(tmp_path / "book.xlsx", {"A1": "=LEN(Terms)"}, names={"Terms": '"none"', "Cell": "S!$B$1"})
    recalculate(book, book, assignments={"Terms": "x" * 255, "Cell": "x" * 256})
    assert values(book) == {"A1": 255, "B1": "x" * 256}
    for text in ("x" * 256, "🥐" * 128):
        with pytest.raises(XlinvError, match="at most 255 characters"):
            recalculate(book, book, assignments={"Terms": text})
