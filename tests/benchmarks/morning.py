"""A morning in the orders workbook, beside the order alone: by the commands, and live in Calc. All in CPU time."""

import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import xlsxwriter

from tests.benchmarks.measure import relative
from tests.benchmarks.mornings import DAYS, cpu_seconds, shop
from tests.hosts.calc.conftest import Computer, _uno_python
from tests.morning.shop import write_csv
from xlinv.formulas.pages.morning import MOVEMENTS
from xlinv.hosts.calc.office import Office
from xlinv.templates import orders

ITEMS, TURNS = 200, 5
SHOPS = {"with no movements": False, "with a year of movements": True}


@contextmanager
def workbook(*, with_books):
    """A folder with the orders workbook; its sheets; and the sales of each of the next days."""
    items, sales, movements = shop(ITEMS, more_days=TURNS)
    coming = [sales[at : at + ITEMS] for at in range(1 + ITEMS * len(DAYS), len(sales), ITEMS)]
    sales = sales[: 1 + ITEMS * len(DAYS)]
    movements = [row for row in movements[1:] if row[0] <= DAYS[-1]] * with_books
    with tempfile.TemporaryDirectory() as name:
        orders.write(Path(name, "orders.xlsx"), sales, items, movements=movements)
        yield Path(name), {"Items": items, "Sales": sales, "Stock": [MOVEMENTS[:4], *movements]}, coming


def commands():
    for books, with_books in SHOPS.items():
        with workbook(with_books=with_books) as (folder, sheets, coming):
            items, sales, stock = (write_csv(folder / f"{name}.csv", rows) for name, rows in sheets.items())
            book, export = folder / "copy.xlsx", write_csv(folder / "export.csv", [sheets["Sales"][0], *coming[0]])

            def xlinv(*arguments, book=book):
                shutil.copy(book.with_name("orders.xlsx"), book)
                subprocess.run([sys.executable, "-m", "xlinv", *map(str, arguments)], check=True, capture_output=True)

            alone, recalc, morning, confirm = cpu_seconds([
                partial(xlinv, "order", items, "--history", sales, *["--stock", stock] * with_books),
                partial(xlinv, "recalc", book, "--in-place", "--set", "Today!C5=7"),
                partial(xlinv, "morning", book, export), partial(xlinv, "confirm", book, "--yes"),
            ])  # fmt: skip
        yield relative(f"`xlinv recalc` of the orders workbook, {books}", recalc, "`xlinv order`", alone, 3)
        yield relative("`xlinv morning`", morning, "`xlinv order`", alone, 4)
        yield relative("`xlinv confirm`", confirm, "`xlinv order`", alone)


def in_calc():
    office = Office.find()
    for books, with_books in SHOPS.items():
        with workbook(with_books=with_books) as (folder, sheets, coming):
            with xlsxwriter.Workbook(folder / "alone.xlsx", {"default_date_format": "yyyy-mm-dd"}) as book:
                call = f"=INV_ORDER(Items!A:F,Sales!A:D{',Stock!A:D' * with_books})"
                book.add_worksheet("Order").write_dynamic_array_formula(f"A1:K{ITEMS + 1}", call)
                for name, rows in sheets.items():
                    sheet = book.add_worksheet(name)
                    for at, row in enumerate(rows):
                        sheet.write_row(at, 0, row)
            computer = Computer(office, _uno_python(office), folder)
            assert computer.xlinv("install", "calc").returncode == 0
            alone, _ = _edits(computer, folder / "alone.xlsx", coming, types=False)
            pasting, typing = _edits(computer, folder / "orders.xlsx", coming, types=True)
        yield relative(f"Pasting a day's sales in Calc, {books}", pasting, "INV_ORDER alone in a workbook", alone, 2)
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
        for turn, rows in enumerate(coming):
            top, day = 2 + ITEMS * (len(DAYS) + turn), (rows[0][0] - date(1899, 12, 30)).days
            pasting.append(seconds(calc.put, f"Sales!A{top}:D{top + ITEMS - 1}", [[day, *row[1:]] for row in rows]))
            if types:
                assert calc.value("Order!C1") == day + 1
                calc.put("Today!C3", [[day + 1]])
                for column, beside in (("C", "F"), ("D", "H")):
                    typing[column].append(seconds(calc.enter, f"Today!{column}{5 + turn}", "77"))
                    assert calc.value(f"Today!{beside}{5 + turn}") == 77
                calc.put(f"Today!C{5 + turn}:D{5 + turn}", [["", ""]])
    return np.median(pasting), {column: np.median(times) for column, times in typing.items() if times}
