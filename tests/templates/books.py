"""Reading and changing the example workbooks as a user would."""

import csv
from pathlib import Path

from openpyxl import load_workbook

from xlinv.cli import main

WORKBOOKS = Path(__file__).parents[2] / "workbook"


def values(path):
    return load_workbook(path, data_only=True)


def recalculated(source, folder, *assignments, status=0):
    target = folder / "recalculated.xlsx"
    options = [part for assignment in assignments for part in ("--set", assignment)]
    assert main(["recalc", str(source), "-o", str(target), *options]) == status
    return values(target)


def records(sheet, header_row, most=1000):
    """The rows under a header, up to the first empty one, by label."""
    header, *rows = sheet.iter_rows(min_row=header_row, max_row=header_row + most, min_col=2, values_only=True)
    filled = next((at for at, row in enumerate(rows) if row[0] in (None, "")), len(rows))
    return [dict(zip(header, row, strict=True)) for row in rows[:filled]]


def filled(folder, template, status=0, **tables):
    """A new workbook with the user's `history` and `items`, which are written as CSV files first."""
    options = []
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
        options += [f"--{name}", str(folder / f"{name}.csv")]
    assert main(["new", str(folder / "own.xlsx"), "--template", template, *options]) == status
    return folder / "own.xlsx"


def pasted(source, folder, *assignments, status=0, typed=(), **sheets):
    """A workbook with whole sheets cleared and other rows pasted in, and single cells typed."""
    book = load_workbook(source)
    for name, rows in sheets.items():
        book[name].delete_rows(1, book[name].max_row)
        for row, cells in enumerate(rows, 1):
            for column, value in enumerate(cells, 1):
                book[name].cell(row, column, value)
    for address, value in dict(typed).items():
        sheet, cell = address.split("!")
        book[sheet][cell] = value
    book.save(folder / "pasted.xlsx")
    return recalculated(folder / "pasted.xlsx", folder, *assignments, status=status)
