"""One file with a chain's stores, beside one of its stores alone, as whole processes."""

import csv
import tempfile
from pathlib import Path

from tests.benchmarks.history import _run
from tests.benchmarks.measure import fastest, memory, peak_memory, relative
from tests.benchmarks.mornings import shop

STORES, ITEMS = 50, 200


def write_chain(folder, stores):
    """The files of a chain whose stores each have the same shop's sales, scaled. Gives the command that orders."""
    items, (header, *sales), _ = shop(ITEMS)
    with Path(folder, "items.csv").open("w", newline="") as file:
        csv.writer(file).writerows(items)
    with Path(folder, "sales.csv").open("w", newline="") as file:
        csv.writer(file).writerow(["Store", *header])
        for store in range(stores):
            size = 1 + store / stores
            rows = ([f"Store {store}", day, item, round(units * size), price] for day, item, units, price in sales)
            csv.writer(file).writerows(rows)
    files = [f"{folder}/items.csv", "--history", f"{folder}/sales.csv", "-o", f"{folder}/orders.csv"]
    return ["order", *files, "--set", "by_store=yes"]


def speed():
    seconds = {}
    for stores in (1, STORES):
        with tempfile.TemporaryDirectory() as folder:
            command = write_chain(folder, stores)
            seconds[stores], _ = fastest(lambda command=command: _run("-m", "xlinv", *command), 2)
            size = peak_memory(f"from xlinv.cli import main; main({command!r})")
            assert len(Path(folder, "orders.csv").read_text(encoding="utf-8-sig").splitlines()) == 1 + stores * ITEMS
    work = f"`xlinv order --set by_store=yes`, {STORES} stores × {ITEMS} items × 365 days"
    yield relative(work, seconds[STORES], "one store", seconds[1], 60)
    yield memory("Its memory", size, 2e9)
