"""Building workbooks for the tests, and reading them back with other people's readers."""

import os
import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from tests.reference import BAKERY, PLANS
from xlinv.xlsx import recalculate

BEST = PLANS["bakery"]["outputs"]
LABELS, VALUES = list(BAKERY), list(BAKERY.values())
BLOCK = {
    f"{column}{row}": cell
    for row, pair in enumerate(BAKERY.items(), 1)
    for column, cell in zip("AB", pair, strict=True)
}
"""The bakery in A1:B11. Its price elasticity is in B2, its cost scale in B4 and its ordering cost in B6."""

PRICE = 'INV_VALUE("price",A1:A11,B1:B11)'


def table(count, **changes):
    """The bakery `count` times in A1:L, its items named "item 1" and so on."""
    rows = [["item", *LABELS]] + [[f"item {number + 1}", *VALUES] for number in range(count)]
    return {f"{'ABCDEFGHIJKL'[c]}{r}": cell for r, row in enumerate(rows, 1) for c, cell in enumerate(row)} | changes


def by_openpyxl(path, cells=None, *, names=None, finish=None, **sheets):
    """A workbook with no saved values. `cells` is the sheet "S", by address."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, content in _sheets(cells, sheets):
        sheet = book.create_sheet(title)
        for address, cell in content.items():
            sheet[address] = cell
    for name, text in (names or {}).items():
        book.defined_names[name] = openpyxl.workbook.defined_name.DefinedName(name, attr_text=text)
    if finish:
        finish(book)
    book.save(path)
    return path


def by_xlsxwriter(path, cells=None, *, names=None, finish=None, **sheets):
    """A cell may be `(formula, saved value)`. A formula in braces is a dynamic array, which may have a range."""
    with xlsxwriter.Workbook(path, {"use_future_functions": True}) as book:
        for title, content in _sheets(cells, sheets):
            sheet = book.add_worksheet(title)
            for address, cell in content.items():
                formula, value = cell if isinstance(cell, tuple) else (cell, 0)
                if str(formula).startswith("{="):
                    sheet.write_dynamic_array_formula(address, formula[1:-1], None, value)
                elif isinstance(cell, tuple):
                    sheet.write_formula(address, formula, None, value)
                else:
                    sheet.write(address, cell)
        for name, text in (names or {}).items():
            book.define_name(name, f"={text}")
        if finish:
            finish(book)
    return path


def as_if_by_excel(path, cells=None, **options):
    """The same, but the file says that its saved values are those of a finished calculation."""
    by_xlsxwriter(path, cells, **options)
    return edit(path, "xl/workbook.xml", "<calcPr [^>]*>", '<calcPr calcId="191029"/>')


def _sheets(cells, sheets):
    return (({} if cells is None else {"S": cells}) | sheets).items()


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def write_parts(path, contents):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return path


def edit(path, part, pattern, replacement):
    contents = parts(path)
    text, count = re.subn(pattern, lambda _: replacement, contents[part].decode(), count=1)
    assert count, f"{pattern} is not in {part}"
    return write_parts(path, contents | {part: text.encode()})


def sheet_xml(path, number=1):
    return parts(path)[f"xl/worksheets/sheet{number}.xml"].decode()


def values(path, sheet=None):
    """The saved values of a sheet, by address."""
    book = openpyxl.load_workbook(path, data_only=True)
    rows = (book[sheet] if sheet else book.worksheets[0]).iter_rows()
    return {cell.coordinate: cell.value for row in rows for cell in row if cell.value is not None}


def results(folder, cells, formulas, **options):
    """By formula, the rows that it spills beside `cells`, up to six by six, and why it was reported, if it was."""
    places = {formula: 10 + 6 * number for number, formula in enumerate(formulas)}
    cells = cells | {f"K{row}": f"{{={formula}}}" for formula, row in places.items()}
    report = recalculate(by_xlsxwriter(folder / "in.xlsx", cells, **options), folder / "out.xlsx", everything=True)
    named = {cell: problem.message for problem in report.problems for cell in problem.cells}
    sheet = openpyxl.load_workbook(folder / "out.xlsx", data_only=True)["S"]

    def spilled(top):
        rows = sheet.iter_rows(top, top + 5, 11, 16, values_only=True)
        return [cells for row in rows if (cells := [cell for cell in row if cell is not None])]

    return {formula: (spilled(row), named.get(f"S!K{row}")) for formula, row in places.items()}


def through_libreoffice(paths, folder):
    """The files as LibreOffice saves them again. It calculates the formulas that have no saved value."""
    if not (soffice := shutil.which("soffice")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice is not installed")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [soffice, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder, *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=300, env=os.environ | {"LC_ALL": "en_US.UTF-8"})
    return [folder / f"{Path(path).stem}.xlsx" for path in paths]
