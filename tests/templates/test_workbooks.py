"""What holds for each of the committed workbooks."""

import re
from importlib import import_module
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from tests.templates.books import WORKBOOKS, recalculated, values

pytestmark = pytest.mark.parametrize("name", ["bakery", "planner", "orders"])


def cells(book):
    return {
        (sheet.title, cell.coordinate): cell.value
        for sheet in book
        for row in sheet.iter_rows()
        for cell in row
        if cell.value not in (None, "")
    }


def assert_same_values(book, expected):
    # A pack's text depends on the build of zlib. What it holds shows in every result.
    found, saved = ({at: value for at, value in cells(each).items() if at[0] != "Packed"} for each in (book, expected))
    assert found.keys() == saved.keys()
    for (sheet, cell), value in saved.items():
        if not isinstance(value, float):
            assert found[sheet, cell] == value, (sheet, cell)
        elif sheet != "Methods":
            assert found[sheet, cell] == pytest.approx(value, rel=1e-6), (sheet, cell)
        elif not cell.startswith("T"):  # the seconds; and gp and ga find their plans to fewer digits
            assert found[sheet, cell] == pytest.approx(value, rel=0.01), (sheet, cell)


def formulas_of(name):
    found = (getattr(value, "text", value) for value in cells(load_workbook(WORKBOOKS / f"{name}.xlsx")).values())
    return [value for value in found if str(value)[0] == "="]


def design(path):
    """The sheets, charts and names without the values."""
    with ZipFile(path) as archive:
        parts = {part: archive.read(part) for part in archive.namelist() if part.startswith("xl/")}
    return {part: re.sub(rb"<v>[^<]*</v>", b"", content) for part, content in parts.items()}


@pytest.mark.slow
def test_the_committed_workbook_is_current(name, tmp_path):
    """If this fails, delete the workbook and write it again with `xlinv new`."""
    committed, fresh = WORKBOOKS / f"{name}.xlsx", tmp_path / "fresh.xlsx"
    import_module(f"xlinv.templates.{name}").write(fresh)
    expected = design(committed)
    assert [part for part, content in design(fresh).items() if content != expected.get(part)] == []
    assert_same_values(values(fresh), values(committed))


@pytest.mark.slow
def test_it_recalculates_cleanly_to_the_values_that_it_shows(name, tmp_path):
    source = WORKBOOKS / f"{name}.xlsx"
    book = recalculated(source, tmp_path)
    assert_same_values(book, values(source))
    shown = {place: value for place, value in cells(book).items() if book[place[0]].sheet_state == "visible"}
    errors = {place for place, value in shown.items() if re.match("#[A-Z]", str(value))}
    assert errors == set()


def test_excel_is_not_asked_to_recalculate_on_opening(name):
    """Without the add-in, that would turn the saved values into #NAME?."""
    assert b"fullCalcOnLoad" not in design(WORKBOOKS / f"{name}.xlsx")["xl/workbook.xml"]


def test_its_formulas_are_within_excels_limits(name):
    formulas = formulas_of(name)
    assert max(map(len, formulas)) <= 8192
    assert max(len(text) for formula in formulas for text in formula.split('"')[1::2]) <= 255


def test_no_program_hides_in_its_cells(name):
    formulas = formulas_of(name)
    assert len(formulas) <= 300
    assert max(map(len, formulas)) <= (250 if name == "planner" else 450)


def test_it_uses_no_function_that_older_spreadsheets_lack(name):
    assert [part for part, content in design(WORKBOOKS / f"{name}.xlsx").items() if b"_xlfn." in content] == []
