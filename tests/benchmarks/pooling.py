"""How well `pooling=partial` predicts weeks of the cheese data that the fit has not seen.

Run as `XLINV_CORPUS=folder python -m tests.benchmarks.pooling`. The data is that of Boatwright, McCulloch and Rossi
(1999), from the R package bayesm, in `sales/cheese.csv` under that folder.
"""

import csv
import os
from collections import defaultdict
from pathlib import Path

import numpy as np

from xlinv.demand.elasticity.fit import fit
from xlinv.tables.sales.detect import read_history_columns

HELD_OUT = 13


def read_retailers():
    """Each retailer's weekly price and volume, in the order of the file."""
    weeks = defaultdict(list)
    with (Path(os.environ["XLINV_CORPUS"]) / "sales" / "cheese.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            weeks[row["RETAILER"]].append((float(row["PRICE"]), float(row["VOLUME"])))
    return [np.array(rows) for rows in weeks.values()]


def squared_errors(retailers, weeks, pooling):
    """Fit the `weeks` before the held-out ones. Each retailer's mean squared error in log volume; NaN if not fitted."""
    seen = [rows[:-HELD_OUT][-weeks:] for rows in retailers]
    item = np.repeat(np.arange(len(seen)), [len(rows) for rows in seen])
    price, volume = np.concatenate(seen).T
    table = fit(read_history_columns({"item": item, "price": price, "volume": volume}, {"pooling": pooling}))
    errors = []
    for at, rows in enumerate(retailers):
        price, volume = rows[-HELD_OUT:].T
        shift = (price / table["current_price"][at]) ** -table["price_elasticity"][at]
        errors.append(np.mean(np.log(volume / (table["current_demand"][at] * 7 / 365 * shift)) ** 2))
    return np.array(errors)


def main():
    retailers = read_retailers()
    print("| Weeks fitted | Retailers | Error alone | Error pooled | Change | Retailers that gain |")
    print("|---|---|---|---|---|---|")
    for label, weeks in (("8", 8), ("13", 13), ("26", 26), ("all", max(map(len, retailers)))):
        alone, pooled = (squared_errors(retailers, weeks, pooling) for pooling in ("none", "partial"))
        both = np.isfinite(alone + pooled)
        before, after = np.sqrt(alone[both].mean()), np.sqrt(pooled[both].mean())
        gain = np.sum(pooled[both] < alone[both])
        print(f"| {label} | {both.sum()} | {before:.3f} | {after:.3f} | {after / before - 1:+.1%} | {gain} |")


if __name__ == "__main__":
    main()
