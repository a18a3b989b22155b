"""What a price trial gains in a simulated shop, and whether INV_EFFECT's ranges hold on real sales.

Run as `XLINV_CORPUS=folder python -m tests.benchmarks.experiments [trial] [planted]`. The real sales are those of the
restaurant YAZ and of a bakery chain, in `sales/restaurant.csv` and `sales/bakery_chain.csv` under that folder. They
come from opimwue/ddop and opimwue/A-structured-evaluation-of-data-driven-newsvendor-approaches.
"""

import csv
import os
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np

from tests.experiments.shops import planted, through_a_trial

SEEDS = 20
PLANTED = 300


def _rows(name):
    with (Path(os.environ["XLINV_CORPUS"]) / "sales" / name).open(newline="") as file:
        return list(csv.DictReader(file))


def restaurant():
    """Its one shop: the days, and the units by item and day."""
    rows = _rows("restaurant.csv")
    items = [label for label in rows[0] if label not in ("date", "is_holiday", "is_closed")]
    days = np.array([row["date"] for row in rows], dtype="datetime64[D]")
    return [(days, np.array([[float(row[item]) for row in rows] for item in items]))]


def bakery_chain():
    """The same for each store. The real promotions stay in, unflagged."""
    stores = defaultdict(lambda: defaultdict(dict))
    for row in _rows("bakery_chain.csv"):
        stores[row["Store"]][row["Item"]][row["Date"]] = float(row["Units"])
    shops = []
    for items in stores.values():
        days = sorted({day for sold in items.values() for day in sold})
        units = [[sold.get(day, 0) for day in days] for sold in items.values()]
        shops.append((np.array(days, dtype="datetime64[D]"), np.array(units)))
    return shops


def plant(shops, response, kind, times=PLANTED):
    """The p10, figure and p90 of each planted change that was judged."""
    random = np.random.default_rng(20)
    found = np.array([planted(*shops[at % len(shops)], random, response, kind) for at in range(times)])
    return found[~np.isnan(found[:, 1])].T


def print_planted():
    print("| Sales | Planted | True effect | Judged | Range holds it | Told from zero | Median figure | Range |")
    print("|---|---|---|---|---|---|---|---|")
    for name, shops in (("Restaurant", restaurant()), ("Bakery chain", bakery_chain())):
        for kind, response in (("price change", 0), ("price change", -0.2), ("promotion", 0), ("promotion", 0.5)):
            low, middle, high = plant(shops, response, kind)
            holds, is_clear = (low <= response) & (response <= high), (low > 0) | (high < 0)
            print(
                f"| {name} | {kind} | {response:+.0%} | {middle.size} | {holds.mean():.0%} | {is_clear.mean():.0%} | "
                f"{np.median(middle):+.1%} | ±{np.median(high - low) / 2:.0%} |",
                flush=True,
            )


def print_trials():
    print("| Weeks | Share of the best gain | Worst seed | Best gain | Cost | Cost foretold | Error ÷ error foretold |")
    print("|---|---|---|---|---|---|---|")
    for weeks in (8, 12):
        outcomes = np.array([through_a_trial(seed, weeks) for seed in range(SEEDS)])
        share, best, cost, promised, error = outcomes.mean(axis=0)
        print(
            f"| {weeks} | {share:.1%} | {outcomes[:, 0].min():.1%} | {best:.1%} | {cost:.1%} | {promised:.1%} | "
            f"{error:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    for part in sys.argv[1:] or ("trial", "planted"):
        {"trial": print_trials, "planted": print_planted}[part]()
