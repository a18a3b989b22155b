import pytest
from openpyxl import load_workbook

from xlinv.cli import main


def test_the_bakery_is_the_default_and_shows_values(tmp_path):
    assert main(["new", str(tmp_path / "Bäckerei 1.xlsx")]) == 0
    (path,) = tmp_path.iterdir()
    assert load_workbook(path, data_only=True)["Plan"]["L5"].value == pytest.approx(6051.580817)


@pytest.mark.slow
@pytest.mark.parametrize(("template", "formula"), [("planner", "INV_FIT"), ("selftest", "INV_OPTIMIZE")])
def test_the_other_templates(tmp_path, template, formula):
    assert main(["new", str(tmp_path / "book.xlsx"), "--template", template]) == 0
    cells = (cell for sheet in load_workbook(tmp_path / "book.xlsx") for row in sheet.values for cell in row)
    assert any(formula in str(getattr(cell, "text", cell)) for cell in cells)


@pytest.mark.parametrize(
    ("name", "message"),
    [("mine.xlsx", "already exists"), ("book.xls", "as in book.xlsx"), ("missing/book.xlsx", "cannot be written")],
)
def test_a_refusal_says_why_and_changes_nothing(tmp_path, capsys, name, message):
    (tmp_path / "mine.xlsx").write_text("years of work")
    assert main(["new", str(tmp_path / name)]) == 2
    assert message in capsys.readouterr().err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("mine.xlsx", "years of work")]


def test_own_tables_need_a_template_that_takes_them(tmp_path, capsys):
    assert main(["new", str(tmp_path / "book.xlsx"), "--items", "items.csv"]) == 2
    assert "--template planner" in capsys.readouterr().err


def test_it_needs_no_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "missing"))
    assert main(["new", str(tmp_path / "book.xlsx")]) == 0
