"""Workbooks that Excel made: with a call added, and as a check on the engine."""

import re
from xml.etree import ElementTree

import openpyxl
import pytest

from tests.reference import BAKERY
from tests.xlsx.books import BEST, parts, through_libreoffice, write_parts
from xlinv.xlsx import recalculate
from xlinv.xlsx.file.book import Book
from xlinv.xlsx.file.package import Package

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:openpyxl")

_FIRST_ROW = 5001
_LISTS_OF_PARTS = {"[Content_Types].xml", "xl/_rels/workbook.xml.rels"}


def _with_a_call(source, target):
    """The bakery and a call, below all else on the first sheet. Returns that sheet's name and part."""
    sheet = next(sheet for sheet in Book(Package(source.read_bytes())).sheets if sheet.part)
    rows = "".join(
        f'<row r="{row}"><c r="A{row}" t="inlineStr"><is><t>{label}</t></is></c><c r="B{row}"><v>{value}</v></c>'
        + (f'<c r="D{row}"><f>INV_OPTIMIZE(A{row}:B{row + 10},,"price, profit")</f></c>' if row == _FIRST_ROW else "")
        + "</row>"
        for row, (label, value) in enumerate(BAKERY.items(), _FIRST_ROW)
    )
    write_parts(target, parts(source) | {sheet.part: sheet.head + sheet.body + rows + sheet.tail})
    return sheet.name, sheet.part


def _without_the_call(xml):
    return re.sub(rb'<c r="[DE]500[12]".*?</c>|<dimension [^>]*>', b"", xml)


@pytest.mark.slow
def test_a_call_is_added_and_nothing_else_changes(corpus, tmp_path):
    results = {}
    for original in sorted((corpus / "workbooks").glob("*.xlsx")):
        book = tmp_path / original.name
        name, part = _with_a_call(original, book)
        before = parts(book)
        assert recalculate(book, book).problems == [], book.name
        after, once = parts(book), book.read_bytes()
        changed = {name for name in after if after[name] != before.get(name)}
        assert changed == {part} | (set() if "xl/metadata.xml" in before else _LISTS_OF_PARTS | {"xl/metadata.xml"})
        assert before.keys() <= after.keys()
        assert _without_the_call(after[part]) == _without_the_call(before[part])
        for content in map(after.get, changed):
            ElementTree.fromstring(content)
        plan = openpyxl.load_workbook(book, data_only=True)[name]
        assert [plan["E5001"].value, plan["E5002"].value] == pytest.approx([BEST["price"], BEST["profit"]], rel=1e-6)
        recalculate(book, book)
        assert book.read_bytes() == once
        copy = tmp_path / f"values of {book.name}"
        recalculate(book, copy, values_only=True)
        results[book] = results[copy] = name
    assert results
    for book, opened in zip(results, through_libreoffice(list(results), tmp_path / "calc"), strict=True):
        plan = openpyxl.load_workbook(opened, data_only=True, read_only=True)[results[book]]
        assert plan["B5002"].value == 2.1
        if book.name.startswith("values"):
            assert plan["E5001"].value == pytest.approx(BEST["price"], rel=1e-6)


@pytest.mark.slow
def test_the_engine_gets_what_excel_saved(corpus, tmp_path):
    """Each file is told to trust no saved value, so that every formula is calculated from the constants."""
    right = reported = 0
    for original in sorted((corpus / "workbooks").glob("*.xlsx")):
        contents, book = parts(original), tmp_path / original.name
        text = re.sub(rb"<calcPr [^>]*>", b'<calcPr calcMode="manual"/>', contents["xl/workbook.xml"])
        report = recalculate(write_parts(book, contents | {"xl/workbook.xml": text}), book, everything=True)
        right += report.formulas
        reported += sum(len(problem.cells) for problem in report.problems)
        ours, excels = (openpyxl.load_workbook(path, data_only=True) for path in (book, original))
        for sheet in excels.worksheets:
            for saved in (cell for row in sheet.iter_rows() for cell in row):
                expected = pytest.approx(saved.value, rel=1e-12) if isinstance(saved.value, float) else saved.value
                assert ours[sheet.title][saved.coordinate].value == expected, (book.name, sheet.title, saved.coordinate)
    print(f"{right} right, {reported} reported")
    assert right > 20 * reported
