"""Ordinary formulas filled down a long list of sales, at two lengths. Each column's last cell is checked."""

from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np
import xlsxwriter
from python_calamine import CalamineWorkbook

from tests.benchmarks.measure import relative
from xlinv.xlsx import recalculate

_MOST_GROWTH = 12
_ROWS_FOR_AN_ITEM = 10

# Sales has the item in A, the day in B and the units in D. Items has each item, its price and a day.
CASES = {
    "VLOOKUP": ("VLOOKUP(A{n},Items!A:B,2,FALSE)", lambda item, day, units: 1 + item[-1] / 4),
    "Approximate VLOOKUP": ("VLOOKUP(B{n},Items!C:C,1)", lambda item, day, units: day[-1]),
    "INDEX and MATCH": ("INDEX(Items!B:B,MATCH(A{n},Items!A:A,0))", lambda item, day, units: 1 + item[-1] / 4),
    "XLOOKUP": ("_xlfn.XLOOKUP(A{n},A:A,D:D)", lambda item, day, units: units[item == item[-1]][0]),
    "SUMIFS": ("SUMIFS(D:D,A:A,A{n})", lambda item, day, units: units[item == item[-1]].sum()),
    "SUMIFS between days": (
        'SUMIFS(D:D,D:D,">1",B:B,">"&B{n}-7,B:B,"<="&B{n})',
        lambda item, day, units: units[(units > 1) & (day > day[-1] - 7)].sum(),
    ),
    "COUNTIFS": (
        'COUNTIFS(A:A,A{n},B:B,"<="&B{n})',
        lambda item, day, units: (item == item[-1]).sum(),
    ),
    "SUM(D$2:Dn)": ("SUM(D$2:D{n})", lambda item, day, units: units.sum()),
    "SUMIF(A$2:An)": ("SUMIF(A$2:A{n},A{n},D$2:D{n})", lambda item, day, units: units[item == item[-1]].sum()),
    "COUNTIF(D$2:Dn)": ('COUNTIF(D$2:D{n},">50")', lambda item, day, units: (units > 50).sum()),
    "RANK": ("RANK(D{n},D:D)", lambda item, day, units: (units > units[-1]).sum() + 1),
    "A chain through MAX(E$1:En)": ("MAX(E$1:E{above})+D{n}", lambda item, day, units: units.sum()),
}


def growth():
    for name, (formula, expected) in CASES.items():
        small = min(seconds(formula, expected, 10_000) for _ in range(3))
        large = seconds(formula, expected, 100_000)
        yield relative(f"{name} filled down 100,000 rows", large, "10,000 rows", small, most=_MOST_GROWTH)


def seconds(formula, expected, rows):
    """Of the processor, from file to file."""
    random, items = np.random.default_rng(0), rows // _ROWS_FOR_AN_ITEM
    item, units = random.integers(items, size=rows), random.integers(1, 10_000, size=rows) / 100
    day = 30_000 + np.arange(rows) // _ROWS_FOR_AN_ITEM
    with TemporaryDirectory() as folder:
        path = Path(folder, "sales.xlsx")
        with xlsxwriter.Workbook(path) as book:
            sales, prices = book.add_worksheet("Sales"), book.add_worksheet("Items")
            sales.write_row(0, 0, ["Item", "Day", "", "Units", "Result"])
            for row in range(1, rows + 1):
                sales.write_row(row, 0, [f"SKU-{item[row - 1]}", day[row - 1], None, units[row - 1]])
                sales.write_formula(row, 4, formula.format(n=row + 1, above=row))
            for number in range(items):
                prices.write_row(number, 0, [f"SKU-{number}", 1 + number / 4, 30_000 + number])
        started = process_time()
        assert recalculate(path, path, everything=True).problems == []
        spent = process_time() - started
        last = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()[-1][4]
    np.testing.assert_allclose(last, expected(item, day, units), rtol=1e-9)
    return spent
