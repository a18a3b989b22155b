"""One edit in the planner's workbook, live in LibreOffice Calc, beside the last release's workbook and add-in."""

import shutil
import sys
import sysconfig
import tempfile
import venv
from datetime import date, timedelta
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np

from tests.benchmarks.measure import NO_SLOWER, RELEASE, ROOT, relative, release
from tests.hosts.calc.conftest import Computer, _uno_python
from xlinv.hosts.calc.office import Office

_EDITS = 5


def shop(count):
    """A year of weekly sales and a list of items, in the columns of the workbook's own sheets."""
    random = np.random.default_rng(count)
    sales, items = [], []
    for number in range(count):
        cost, alpha, units = random.uniform(0.5, 5), random.uniform(1.8, 3.5), random.uniform(100, 1500)
        usual = round(cost * alpha / (alpha - 1) * random.uniform(0.95, 1.2), 2)
        for week in range(52):
            price = round(usual * (random.uniform(0.8, 1.2) if week < 50 else 1), 2)
            sold = round(units * (price / usual) ** -alpha * random.lognormal(0, 0.1))
            sales.append([(date(2025, 1, 6) + timedelta(weeks=week)).isoformat(), f"Item {number}", price, sold, "", 0])
        items.append([f"Item {number}", round(cost, 2), 20, 0.01, int(random.integers(4, 30)), 3.5, 1, 12, "", 0.05])
    return sales, items


def one_edit():
    if not (office := Office.find()):
        print("The planner's workbook is not measured, as LibreOffice is not installed.", file=sys.stderr)
        return
    workbook = ROOT / "workbook/planner.xlsx"
    new, price = _edit(office, sys.executable, workbook, 200, "Plan!B5:E204", "steady")
    with release() as folder:
        released = ROOT / "tests/released" / RELEASE / "planner.xlsx"
        old, released_price = _edit(office, _python_with(folder), released, 200, "Plan!B5:D204")
    assert price == released_price
    yield relative(
        "One edit in the planner's workbook in Calc, 200 items, `model=steady`", new, RELEASE, old, most=NO_SLOWER
    )
    large, _ = _edit(office, sys.executable, workbook, 2000, "Plan!B5:E2004", "steady")
    yield relative("The same with 2,000 items", large, "200 items", new, most=12)
    shelf, _ = _edit(office, sys.executable, workbook, 200, "Plan!B5:E204", "auto")
    yield relative("The same with 200 items and `model=auto`", shelf, "`model=steady`", new)


def _edit(office, python, workbook, count, plans, model=None):
    """The usual seconds from changing an item's unit cost to reading the plans, and that item's last price."""
    sales, items = shop(count)
    with tempfile.TemporaryDirectory() as folder:
        computer = Computer(office, _uno_python(office), Path(folder))
        assert computer.xlinv("install", "calc", python=python).returncode == 0
        with computer.calc() as calc:
            calc.open(Path(shutil.copy(workbook, folder)))
            if model:
                calc.put("model", [[model]])
            calc.put(f"Items!A2:J{len(items) + 1}", items)
            calc.put(f"Sales!A2:F{len(sales) + 1}", sales)
            calc.recalculate()
            seconds = []
            for edit in range(1, _EDITS + 1):
                started = perf_counter()
                calc.put("Items!B2", [[items[0][1] + edit / 100]])
                prices = {name: price for name, *_, price in calc.read(plans)}
                seconds.append(perf_counter() - started)
    assert len(prices) == count
    return median(seconds), round(prices[items[0][0]], 2)


def _python_with(code):
    """A Python that has this one's libraries, and the xlinv in that folder."""
    venv.create(code / "venv", symlinks=True)
    libraries = [path for path in sys.path if path.endswith("site-packages")]
    own = Path(sysconfig.get_path("purelib", vars={"base": str(code / "venv")}))
    (own / "release.pth").write_text("\n".join([str(code), *libraries]), encoding="utf-8")
    return code / "venv/bin/python"
