"""The formulas and commands of the last release, beside that release's own code."""

import csv
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks import formulas, history, workbooks
from tests.benchmarks.assortment import varied
from tests.benchmarks.measure import NO_SLOWER, RELEASE, ROOT, fastest, relative, release

_TURNS = 5
_ITEMS = {
    "INV_SALES": 1000, "INV_FIT": 1000, "INV_FORECAST": 1000, "INV_ORDER": 1000, "INV_SIMULATE": 100,
    "INV_BACKTEST": 100, "INV_PORTFOLIO": 1000, "INV_TOTALS": 1000,
}  # fmt: skip
# A small call comes first, to load the code and to put any earlier call out of memory.
_TIMED_FORMULAS = """
import pickle, sys, time
from xlinv import udfs
for name, small, arguments in pickle.load(sys.stdin.buffer):
    getattr(udfs, name)(*small)
    started = time.perf_counter()
    assert len(getattr(udfs, name)(*arguments)) > 1
    print(time.perf_counter() - started)
"""


def no_slower():
    with release() as folder:
        yield from _formulas(folder)
        yield from _commands(folder)


def _in_turns(work, released_code):
    """The least seconds of today's code and of the release's. A slow minute of the machine falls on both."""
    return np.min([[work(code) for code in (ROOT, released_code)] for _ in range(_TURNS)], axis=0)


def _formulas(released_code):
    calls = {count: formulas.calls(count) for count in (5, *_ITEMS.values())}
    asked = [(name, calls[5][name][0], calls[count][name][0]) for name, count in _ITEMS.items()]
    columns = varied(100_000)
    table = [list(columns), *np.column_stack(list(columns.values())).tolist()]
    asked.append(("INV_OPTIMIZE", [table[:3]], [table]))

    def timed(code):
        command = [sys.executable, "-c", _TIMED_FORMULAS]
        run = subprocess.run(command, input=pickle.dumps(asked), cwd=code, capture_output=True, check=True)
        return list(map(float, run.stdout.split()))

    counts = _ITEMS | {"INV_OPTIMIZE": len(table) - 1}
    for (name, count), ours, theirs in zip(counts.items(), *_in_turns(timed, released_code), strict=True):
        yield relative(f"`{name}`, {count:,} items", ours, RELEASE, theirs, NO_SLOWER)


def _commands(released_code):
    with tempfile.TemporaryDirectory() as name:
        sales, items, spill, filled = (Path(name, file) for file in ("sales.csv", "items.csv", "a.xlsx", "b.xlsx"))
        history.write_csv(sales, 4000)
        with items.open("w", newline="") as file:
            csv.writer(file).writerows([("Item", "Unit cost"), *((f"Item {at}", 0.5) for at in range(4000))])
        workbooks.write(spill, 10_000, is_filled_down=False)
        workbooks.write(filled, 10_000, is_filled_down=True)
        terms = "shelf_life=4 days; lead_time=1 day; on_hand=10"
        for work, words in {
            "`xlinv fit`, 4,000 items × 364 days": ["fit", sales],
            "`xlinv order` on the same": ["order", items, "--history", sales, "--set", terms],
            "`xlinv recalc`, 10,000 items in one spill": ["recalc", spill, "--in-place", "--all"],
            "The same as `INV_VALUE` cells": ["recalc", filled, "--in-place", "--all"],
            "`xlinv --help`": ["--help"],
        }.items():

            def timed(code, command=(sys.executable, "-m", "xlinv", *words)):
                return fastest(lambda: subprocess.run(command, cwd=code, capture_output=True, check=True), 1)[0]

            ours, theirs = _in_turns(timed, released_code)
            yield relative(work, ours, RELEASE, theirs, NO_SLOWER)
