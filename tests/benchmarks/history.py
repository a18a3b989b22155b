"""From a long sales file to its fit, as whole processes, beside the libraries that only read it."""

import csv
import subprocess
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import xlsxwriter

from tests.benchmarks.measure import fastest, relative

DAYS = [date(2025, 1, 6) + timedelta(day) for day in range(364)]
HEADER = ("Date", "Item", "Units", "Price")
ELASTICITY = 2.0

PANDAS = """
import sys, pandas
sales = pandas.read_csv(sys.argv[1], parse_dates=["Date"])
print(sales.groupby(["Item", "Date"]).agg({"Units": "sum", "Price": "mean"})["Units"].sum())
"""
CALAMINE = """
import sys, python_calamine
print(len(python_calamine.load_workbook(sys.argv[1]).get_sheet_by_index(0).to_python()))
"""


def sales(items):
    """Daily rows of Poisson sales, with a weekly pattern and a price that changes by the week."""
    random = np.random.default_rng(0)
    usual = random.uniform(1, 8, (items, 1))
    price = (usual * random.choice([0.75, 0.9, 1, 1, 1.1], (items, 52))).round(2).repeat(7, axis=1)
    weekdays = np.tile([0.8, 0.8, 0.9, 1, 1.2, 1.4, 0.9], 52)
    units = random.poisson(random.uniform(3, 40, (items, 1)) * weekdays * (price / usual) ** -ELASTICITY)
    names = [f"Item {number}" for number in range(items)]
    for day, sold, prices in zip(DAYS, units.T.tolist(), price.T.tolist(), strict=True):
        yield from ((day, *row) for row in zip(names, sold, prices, strict=True))


def write_csv(path, items):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([HEADER, *sales(items)])


def write_workbook(path, items):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([HEADER, *sales(items)]):
            sheet.write_row(at, 0, row)


def _run(*arguments):
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, check=True).stdout


def _compared(name, write, items, peer, script, most):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        write(path, items)
        ours, printed = fastest(lambda: _run("-m", "xlinv", "fit", path, "--format", "csv"))
        theirs, _ = fastest(lambda: _run("-c", script, path))
    fitted = [float(row["price_elasticity"]) for row in csv.DictReader(printed.splitlines())]
    assert len(fitted) == items
    assert abs(np.mean(fitted) - ELASTICITY) < 0.02
    return relative(f"`xlinv fit`, {items:,} items × {len(DAYS)} days, {path.suffix}", ours, peer, theirs, most)


def from_files():
    yield _compared("sales.csv", write_csv, 4000, "pandas reading and grouping it", PANDAS, 5)
    yield _compared("sales.xlsx", write_workbook, 2750, "python-calamine reading it", CALAMINE, 2)
