"""A morning in the orders workbook, beside the order alone: by the commands, and live in Calc. All in CPU time."""

import resource
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import psutil
import xlsxwriter

from tests.benchmarks.measure import relative
from tests.hosts.calc.conftest import Computer, _uno_python
from tests.morning.shop import write_csv
from xlinv.formulas.pages.morning import MOVEMENTS
from xlinv.hosts.calc.office import Office
from xlinv.templates import orders

ITEMS, DAYS, BOOKED_DAYS, TURNS = 200, 365, 28, 3
TODAY = date(2025, 10, 2)
SALES = ["Date", "Item", "Units sold", "Price"]


def tables():
    """The items, a year of sales, four weeks of orders, and the sales of each of the next days."""
    random = np.random.default_rng(0)
    means, lives = np.exp(random.uniform(np.log(3), np.log(80), ITEMS)), random.integers(1, 15, ITEMS)
    names, days = [f"Item {at}" for at in range(ITEMS)], [TODAY + timedelta(at) for at in range(-DAYS, TURNS + 1)]
    week = np.array([0.85, 0.8, 0.9, 1.0, 1.25, 1.45, 0.75])[[day.weekday() for day in days]]
    units = random.poisson(np.outer(week, means) * random.gamma(25, 1 / 25, (len(days), ITEMS))).tolist()
    items = [["Item", "Supplier", "Price", "Unit cost", "Shelf life (days)", "Lead time (days)"]]
    items += [[name, f"Supplier {at % 8}", 2.0, 1.0, int(lives[at]), 1] for at, name in enumerate(names)]
    by_day = [
        [[day, *row, 2.0] for row in zip(names, sold, strict=True)] for day, sold in zip(days, units, strict=True)
    ]
    stock = [
        [day - timedelta(1), name, "ordered", sold + 1, day]
        for rows in by_day[DAYS - BOOKED_DAYS : DAYS + 1]
        for day, name, sold, _ in rows
    ]
    return items, [SALES, *(row for rows in by_day[:DAYS] for row in rows)], stock, by_day[DAYS:]


@contextmanager
def shop():
    items, sales, stock, coming = tables()
    with tempfile.TemporaryDirectory() as name:
        orders.write(Path(name, "orders.xlsx"), sales, items, movements=stock)
        yield Path(name), {"Items": items, "Sales": sales, "Stock": [MOVEMENTS[:5], *stock]}, coming


def commands():
    def seconds(*arguments):
        def once():
            shutil.copy(folder / "orders.xlsx", folder / "copy.xlsx")
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            subprocess.run([sys.executable, "-m", "xlinv", *map(str, arguments)], check=True, capture_output=True)
            return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

        return min(once() for _ in range(TURNS))

    with shop() as (folder, sheets, coming):
        items, sales, stock = (write_csv(folder / f"{name}.csv", rows) for name, rows in sheets.items())
        book, export = folder / "copy.xlsx", write_csv(folder / "export.csv", [SALES, *coming[0]])
        alone = seconds("order", items, "--history", sales, "--stock", stock)
        recalc = seconds("recalc", book, "--in-place", "--set", "Today!C5=7")
        yield relative(
            f"`xlinv recalc` of the orders workbook, {ITEMS} items × {DAYS} days", recalc, "`xlinv order`", alone, 3
        )
        yield relative("`xlinv morning`", seconds("morning", book, export), "`xlinv order`", alone, 4)
        yield relative("`xlinv confirm`", seconds("confirm", book), "`xlinv order`", alone)


def in_calc():
    office = Office.find()
    with shop() as (folder, sheets, coming):
        with xlsxwriter.Workbook(folder / "alone.xlsx", {"default_date_format": "yyyy-mm-dd"}) as book:
            call = "=INV_ORDER(Items!A:F,Sales!A:D,Stock!A:E)"
            book.add_worksheet("Order").write_dynamic_array_formula(f"A1:K{ITEMS + 1}", call)
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for at, row in enumerate(rows):
                    sheet.write_row(at, 0, row)
        computer = Computer(office, _uno_python(office), folder)
        assert computer.xlinv("install", "calc").returncode == 0
        alone, _ = _edits(computer, folder / "alone.xlsx", coming, types=False)
        pasting, typing = _edits(computer, folder / "orders.xlsx", coming, types=True)
    yield relative("Pasting a day's sales, live in Calc", pasting, "INV_ORDER alone in a workbook", alone, 2)
    yield relative("Typing one count", typing["C"], "pasting a day", pasting, 0.25)
    yield relative("Typing one quantity", typing["D"], "pasting a day", pasting, 0.25)


def _edits(computer, book, coming, *, types):
    """The median time of a paste, and of typing in each column of the Today sheet."""
    with computer.calc() as calc:

        def finish():
            time.sleep(1)  # Results are fitted to their size once Calc has been idle for a moment.
            calc.settle()

        def seconds(work, *arguments):
            finish()
            processes = [office := psutil.Process(calc._office.pid), *office.children(recursive=True)]
            before = [sum(each.cpu_times()[:2]) for each in processes]
            work(*arguments)
            finish()
            return sum(sum(each.cpu_times()[:2]) - start for each, start in zip(processes, before, strict=True))

        calc.open(book)
        calc.recalculate()
        pasting, typing = [], {"C": [], "D": []}
        for turn, rows in enumerate(coming[:TURNS]):
            top, day = 2 + ITEMS * (DAYS + turn), (rows[0][0] - date(1899, 12, 30)).days
            pasting.append(seconds(calc.put, f"Sales!A{top}:D{top + ITEMS - 1}", [[day, *row[1:]] for row in rows]))
            if types:
                assert calc.value("Order!C1") == day + 1
                calc.put("Today!C3", [[day + 1]])
                for column, beside in (("C", "F"), ("D", "H")):
                    typing[column].append(seconds(calc.enter, f"Today!{column}{5 + turn}", "77"))
                    assert calc.value(f"Today!{beside}{5 + turn}") == 77
                calc.put(f"Today!C{5 + turn}:D{5 + turn}", [["", ""]])
    return np.median(pasting), {column: np.median(times) for column, times in typing.items() if times}
