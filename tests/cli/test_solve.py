import csv
import io
import json
from typing import NamedTuple

import openpyxl
import pytest

from tests.formulas.ranges import SETTINGS
from tests.reference import BAKERY, PLANS
from xlinv.cli import main

CLEAN = "SKU,Price,Unit cost,Weekly demand,Elasticity\n007,4.5,2,1200,2.2\nCrème,1250.5,610,14,1.9\n"
GERMAN = "SKU;Price;Unit cost;Weekly demand;Elasticity\n007;4,50 €;2;1.200;−2,2\nCrème;1.250,50 €;610;14;(1,9)\n"


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.out)))


@pytest.fixture
def solve(tmp_path, capsys):
    def run(content, *options, name="items.csv", form=("--format", "csv")):
        path = tmp_path / name
        if isinstance(content, openpyxl.Workbook):
            content.save(path)
        elif content is not None:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return Run(main(["solve", str(path), "--set", SETTINGS, *form, *options]), *capsys.readouterr())

    return run


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def clean_rows():
    return [CLEAN.partition("\n")[0].split(","), ["007", 4.5, 2, 1200, 2.2], ["Crème", 1250.5, 610, 14, 1.9]]


@pytest.mark.parametrize(
    "content",
    [f"{','.join(BAKERY)}\n{','.join(map(str, BAKERY.values()))}", "".join(f"{k},{v}\n" for k, v in BAKERY.items())],
    ids=["table", "block"],
)
def test_an_item_is_a_row_whatever_the_layout(solve, content):
    run = solve(content)
    (row,) = run.rows
    assert run.status == 0
    assert run.err.splitlines() == [
        f"xlinv: The setting {name} was not used, as every item has a value of its own."
        for name in ("interest_rate", "ordering_cost", "deterioration_rate")
    ]
    assert float(row["profit"]) == pytest.approx(PLANS["bakery"]["outputs"]["profit"])


SAVED_AS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "code page 1252": CLEAN.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "sep line": "sep=|\r\n" + CLEAN.replace(",", "|"),
    "semicolons and decimal commas": GERMAN,
    "quoted thousands": CLEAN.replace("1200", '"1,200"').replace("1250.5", '"$1,250.50"'),
    "spaces": CLEAN.replace(",", " , "),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "a report": "Price list, March\n\n" + CLEAN.replace("\nC", "\n,,,,\nC") + "Total,,,1214,\n\nSource: the till\n",
}


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_an_ordinary_file_gives_the_result_of_a_clean_one(solve, content):
    run = solve(content)
    assert (run.status, run.out) == (0, solve(CLEAN).out)
    assert [(row["item"], row["status"]) for row in run.rows] == [("007", "optimal"), ("Crème", "optimal")]


def test_a_cyrillic_code_page_is_recognised_and_named(solve):
    run = solve(CLEAN.replace("Crème", "Хлеб ржаной нарезанный").encode("cp1251"))
    assert run.rows[1]["item"] == "Хлеб ржаной нарезанный"
    assert "cp1251" in run.err


def test_a_workbook_is_read_from_the_sheet_with_the_labels(solve):
    book = workbook(Cover=[["Plan for March"]], Items=clean_rows())
    assert solve(book, name="items.xlsx").out == solve(CLEAN).out
    assert "No label in the data is known" in solve(book, "--sheet", "cover", name="items.xlsx").err


def test_a_workbooks_formats_say_what_its_numbers_mean(solve):
    header, bun, _ = clean_rows()
    book = workbook(Items=[[*header, "Max price change (%)"], [7, *bun[1:], 0.005]])
    book["Items"]["A2"].number_format, book["Items"]["F2"].number_format = "000", "0.0%"
    (row,) = solve(book, name="items.xlsx").rows
    assert (row["item"], float(row["price"])) == ("007", pytest.approx(4.5 * 0.995))


@pytest.mark.parametrize(("cell", "reason"), [("#N/A", "an error value"), ("=B2*1.1", "no saved value")])
def test_a_cell_with_no_value_in_a_workbook_is_not_blank(solve, cell, reason):
    header, bun, _ = clean_rows()
    run = solve(workbook(Items=[[*header, "Max price"], [*bun, cell]]), name="items.xlsx")
    assert run.status == 1
    assert reason in run.rows[0]["message"]


def test_an_invalid_item_has_no_numbers_and_is_named_on_standard_error(solve):
    broken = CLEAN.replace("1.9", "high")
    run = solve(broken, "--outputs", "item,price")
    assert (run.status, run.rows[1]) == (1, {"item": "Crème", "price": ""})
    assert 'Row 3: "Elasticity" is "high"' in run.err
    assert json.loads(solve(broken, "--outputs", "price", "--format", "json").out)[1] == {"price": None}


def test_an_item_with_no_best_plan_is_not_a_failure(solve):
    run = solve(CLEAN.replace("1.9", "0.5"))
    assert (run.status, run.rows[1]["status"]) == (0, "unbounded")


def test_what_was_left_out_is_named(solve):
    err = solve(CLEAN.replace("Elasticity", "Elasticity,Höchstpreis") + "Total,,,1214,\n").err
    assert 'Columns not read: "Höchstpreis"' in err
    assert "Left out row 4 as a total" in err


def test_the_terminal_table_has_words_for_headers(solve):
    out = solve(CLEAN, "--outputs", "item,cycle_days", "--set", "shelf_life=1 day", form=()).out
    assert out == "Item   Cycle days\n007          1.00\nCrème        1.00\n"


@pytest.mark.parametrize("name", ["=1+1", "+31 20", "-x", "@SUM(A1)"])
def test_text_in_a_csv_file_cannot_run_as_a_formula(solve, name):
    content = CLEAN.replace("007", name)
    written = solve(content).rows[0]["item"]
    assert written == f"'{name}"
    assert json.loads(solve(CLEAN.replace("007", written), "--format", "json").out)[0]["item"] == name


def test_the_name_of_the_result_chooses_its_format(solve, tmp_path):
    run = solve(CLEAN, "-o", str(tmp_path / "plan.json"), form=())
    assert (run.status, run.out) == (0, "")
    assert json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))[1]["item"] == "Crème"


def test_the_data_is_never_overwritten(solve, tmp_path):
    assert solve(CLEAN, "-o", str(tmp_path / "items.csv")).status == 2
    assert (tmp_path / "items.csv").read_text(encoding="utf-8") == CLEAN


@pytest.mark.parametrize(
    ("content", "name", "options", "reason"),
    [
        (None, "missing.csv", [], "Can't read"),
        ("", "items.csv", [], "The data is empty"),
        (CLEAN.replace("007", '"007'), "items.csv", [], "quotation mark"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "items.xls", [], "Save it as .xlsx"),
        (b"PK\x03\x04 cut short", "items.xlsx", [], "as a workbook"),
        (CLEAN, "items.csv", ["--sheet", "Items"], "has no sheet"),
        (CLEAN, "items.csv", ["--set", "max_prise=5"], "Did you mean Max price?"),
        (CLEAN, "items.csv", ["--outputs", "proft"], "Did you mean Profit?"),
    ],
)
def test_when_nothing_can_be_done_the_reason_is_given(solve, content, name, options, reason):
    run = solve(content, *options, name=name)
    assert (run.status, run.out) == (2, "")
    assert reason in run.err


def test_the_result_of_fit_is_solved_as_it_stands(solve, tmp_path, capsys):
    sales = "".join(f"007,{price},{1000 * price**-2.5}\nflat,3,50\n" for price in [2, 2.5, 3, 3.5, 4, 4.5] * 3)
    (tmp_path / "history.csv").write_text("Item,Price,Units\n" + sales)
    main(["fit", str(tmp_path / "history.csv"), "-o", str(tmp_path / "fit.csv")])
    capsys.readouterr()
    run = solve(None, "--set", "unit_cost=3", name="fit.csv")
    fitted, flat = run.rows
    # The markup on a cost of 3 would give more than 5, so the highest price ever charged binds.
    assert (fitted["item"], fitted["price"]) == ("007", "4.5")
    assert (flat["status"], flat["price"]) == ("held", "3.0")
    assert "not read" not in run.err


@pytest.mark.parametrize(("elasticity", "is_warned"), [("2", True), ("2.2", False), ("2,2", False)])
def test_points_that_may_separate_thousands_are_warned_of_where_no_decimal_settles_it(solve, elasticity, is_warned):
    run = solve(f"SKU;Price;Unit cost;Weekly demand;Elasticity\na;1.990;900;1.420;{elasticity}\n")
    assert ('"1.990" was read as a decimal point' in run.err) == is_warned
