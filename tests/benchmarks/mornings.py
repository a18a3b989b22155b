"""The morning's work beside INV_ORDER alone, and what shops earn that follow it."""

import csv
import os
import tempfile
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import numpy as np

from tests.benchmarks.history import _run
from tests.benchmarks.measure import Row, relative
from tests.ordering.closed_loop import Shop, follow
from xlinv.analyses.inputs.dataset import dataset_of
from xlinv.analyses.outcome import run
from xlinv.analyses.registry import ANALYSES

DAYS = [date(2025, 1, 1) + timedelta(day) for day in range(365)]


def shop(count, more_days=0, reserve=0.0):
    """Items with lives of 1 to 14 days, a year of their sales, and its movements: an order a day and a count a week.

    Each item's price changes every three months, and is 2 at the end. `reserve` is further stock, in days of demand.
    """
    random = np.random.default_rng(0)
    names, level = [f"Item {at}" for at in range(count)], np.exp(random.uniform(np.log(2), np.log(80), count))
    life, cost = 1 + np.arange(count) % 14, random.uniform(0.7, 1.3, count).round(2)
    days = [DAYS[0] + timedelta(day) for day in range(len(DAYS) + more_days)]
    spell = np.minimum((np.arange(len(days))[:, None] + random.integers(0, 60, count)) // 91, 3)
    price = np.take_along_axis(np.vstack([random.uniform(1.7, 2.3, (3, count)).round(1), [2.0] * count]), spell, 0)
    week = np.array([0.85, 0.85, 0.9, 0.95, 1.2, 1.35, 0.9])[[day.weekday() for day in days], None]
    mean = week * level * (price / 2) ** -2.2
    demand = random.negative_binomial(mean / 1.5, 1 / 2.5)
    sales, moves, left = [], [], np.zeros(count)
    for day, usual, asked, prices in zip(days, mean, demand, price.tolist(), strict=True):
        came = np.maximum(np.rint(usual * (np.where(life > 1, 1.6, 1) + reserve)) - left, 0)
        units = np.minimum(asked, left + came)
        moves += [[day - timedelta(1), name, "ordered", each] for name, each in zip(names, came.tolist(), strict=True)]
        if day.weekday() == 0:
            moves += [[day, name, "counted", each] for name, each in zip(names, (left + came).tolist(), strict=True)]
        sales += [[day, *row] for row in zip(names, units.tolist(), prices, strict=True)]
        left = (left + came - units) * (life > 1)
    items = [[name, f"Supplier {at % 8}", 2.0, float(cost[at]), float(life[at]), 1.0] for at, name in enumerate(names)]
    return (
        [["Item", "Supplier", "Price", "Unit cost", "Shelf life (days)", "Lead time (days)"], *items],
        [["Date", "Item", "Units", "Price"], *sales],
        [["Date", "Item", "Movement", "Quantity"], *moves],
    )


def cpu_seconds(works, turns=3):
    """The least of each, in turns, so that a slow minute of the machine falls on all."""

    def timed(work):
        started = sum(os.times()[:4])  # with that of child processes
        work()
        return sum(os.times()[:4]) - started

    return np.min([[timed(work) for work in works] for _ in range(turns)], axis=0)


def _from_cells(name, items, history, settings="", **more):
    """As its formula does, but without the memory of the last call."""
    return run(ANALYSES[name], dataset_of([[settings]], items, history, **more)).table


def speed():
    items, history, _ = tables = shop(200)
    for name in ("order", "simulate", "backtest"):
        assert set(_from_cells(name, items, history)["status"]) <= {"order", "wait", "evaluated"}
    order, simulate, backtest = cpu_seconds(
        [partial(_from_cells, name, items, history) for name in ("order", "simulate", "backtest")]
    )
    yield relative(
        "`INV_BACKTEST`, 56 days of 200 items with lives of 1 to 14 days", backtest, "`INV_ORDER`", order, 12
    )
    yield relative("`INV_SIMULATE` of the same", simulate, "`INV_ORDER`", order, 5)

    # Most of what movements add is the forecast's work on the days that they show to have sold out.
    for *own, movements in (shop(200, reserve=1), tables):
        share = np.mean(_from_cells("ledger", *own, "days=364", stock=movements)["sold_out"] == "yes")
        works = [
            partial(_from_cells, "order", *own),
            partial(_from_cells, "order", *own, "country=DE", stock=movements),
        ]
        order, with_books = cpu_seconds(works, turns=9)
        work = f"`INV_ORDER` with a country and a year of movements, {share:.0%} of days sold out"
        yield relative(work, with_books, "without them", order, 1.5)

    with tempfile.TemporaryDirectory() as folder:
        paths = [str(Path(folder, f"{name}.csv")) for name in ("items", "sales", "movements", "orders")]
        for path, rows in zip(paths, tables, strict=False):
            with Path(path).open("w", newline="") as file:
                csv.writer(file).writerows(rows)
        plain = ["order", paths[0], "--history", paths[1], "-o", paths[3]]
        commands = plain, [*plain, "--stock", paths[2], "--set", "country=DE"]
        order, with_books = cpu_seconds([partial(_run, "-m", "xlinv", *words) for words in commands], turns=7)
    yield relative("`xlinv order` on the latter, from files", with_books, "without them", order, 1.5)


SHOPS = {
    "1 day, 0.60": Shop(1, 0.6),
    "1 day, 0.35": Shop(1, 0.35),
    "3 days, 0.60, 1% a day lost": Shop(3, 0.6, lost_a_day=0.01),
}


def closed_loop():
    """A year of following the orders, told only sales, orders and a weekly count, beside being told the truth."""
    for name, each in SHOPS.items():
        (profit, demand, _, orders), (best, _, _, right) = (follow(each, 364, told) for told in ("books", "truth"))
        perfect = demand.sum() * (1 - each.unit_cost)
        first, last = (orders[days].sum() / right[days].sum() for days in (slice(91), slice(-91, None)))
        yield Row(
            f"A year by the books: {name}",
            f"{profit.sum() / perfect:.3f} of perfect profit",
            f"told the truth, {best.sum() / perfect:.3f}",
            f"{profit.sum() / best.sum():.1%}; orders {first:.1%} in the first quarter, {last:.1%} in the last",
            "99%, no drift",
            profit.sum() >= 0.99 * best.sum() and last >= 0.99,
        )
    yield from recovery()


def recovery():
    """The orders after a history of capped sales that nothing marks, beside those of a shop that never was."""
    for name, each in SHOPS.items():
        orders, right = follow(replace(each, cap=0.8), 56, "books")[3], follow(each, 56, "truth")[3]
        first, last = (orders[days].sum() / right[days].sum() for days in (slice(7), slice(-7, None)))
        found = f"orders {first:.1%} in week 1, {last:.1%} in week 8"
        yield Row(f"After sales capped at 80%: {name}", "", "never capped", found, "within 3%", abs(last - 1) <= 0.03)
