"""Whether elasticities foretell later, lasting price changes, and what a simulated shop earns by them.

Run as `XLINV_CORPUS=folder python -m tests.benchmarks.elasticities`. Without that folder, only the simulations run.
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd

import xlinv
from tests.demand.grocer import grocer

AS_IN_0_2_0 = {"pooling": "none", "promotions": "none"}
SEEDS = 20
_UNLIKE = np.random.default_rng(0).lognormal(np.log(1.8), 0.4, 40)
SHOPS = {
    "As described": {},
    "With shop-wide swings of 10%, and items that wander by 25% a year": {"swings": 0.1, "wander": 0.25},
    "40 items that sell 8 a day, with unlike elasticities": {"items": 40, "rate": 8, "elasticity": _UNLIKE},
    "The same, at 3 a day and with no promotions": {"items": 40, "rate": 3, "elasticity": _UNLIKE, "cuts": 0},
    "An elasticity of 2.5, for cuts and steps alike": {"boost": 1, "elasticity": 2.5},
    "No lasting steps": {"steps": 0},
}


def real_shops(folder):
    """Each with the columns Week, Item, Units and Price. Where a file has no dates, an item's rows are its weeks."""
    grocery, tuna, juice, cheese = (
        pd.read_csv(folder / f"{name}.csv") for name in ("grocery_weeks", "tuna", "orange_juice", "cheese")
    )
    juice = juice.rename(columns={"sales": "Units", "price": "Price", "brand": "Category"})
    juice["Item"] = juice.Category.ne(juice.Category.shift()).cumsum()
    cheese = cheese.rename(columns={"RETAILER": "Item", "VOLUME": "Units", "PRICE": "Price"})
    for undated in (juice, cheese):
        undated["Week"] = undated.groupby("Item").cumcount() + 1
    shops = {"grocery_weeks": grocery, "orange_juice": juice, "cheese": cheese, "tuna": tuna[tuna.Units > 0]}
    return {name: rows.filter(["Week", "Item", "Category", "Units", "Price"]) for name, rows in shops.items()}


def steps(rows):
    """The item, week, and logarithmic changes in price and in sales, of each step that is steady for five weeks."""
    price = rows.pivot(index="Item", columns="Week", values="Price").ffill(axis=1).bfill(axis=1)
    units = rows.pivot(index="Item", columns="Week", values="Units").fillna(0).to_numpy()
    highest = price.T.rolling(7, center=True, min_periods=1).max()
    regular = np.log(highest.rolling(7, center=True, min_periods=1).min().T.to_numpy())
    is_ordinary = np.log(price.to_numpy() / 0.95) >= regular
    ordinary = np.ma.masked_array(units, ~is_ordinary)
    trade, week = (ordinary / ordinary.mean(axis=1)[:, None]).mean(axis=0).filled(np.nan), np.arange(price.shape[1])
    for item, at in zip(*np.nonzero(np.abs(np.diff(regular, prepend=regular[:, :1])) >= 0.04), strict=True):
        level = regular[item]
        if 5 <= at < week.size - 5 and max(np.ptp(level[at - 5 : at]), np.ptp(level[at : at + 5])) <= 0.03:
            sides = [
                is_ordinary[item] & (week >= first) & (week < first + 8) & (np.abs(level - level[edge]) < 0.03)
                for first, edge in ((at - 8, at - 1), (at, at))
            ]
            if all(side.sum() >= 3 and units[item, side].any() for side in sides):
                before, after = (units[item, side].sum() / trade[side].sum() for side in sides)
                yield str(price.index[item]), price.columns[at], level[at] - level[at - 1], np.log(after / before)


def scores(rows, **settings):
    """The number of changes, the error as a share of no response's, and the real over the foretold response."""
    changes, first, last = list(steps(rows)), rows.Week.min(), rows.Week.max()
    origins, pairs = [first + round(share * (last - first)) for share in (0.4, 0.52, 0.64, 0.76)], []
    for origin, end in zip(origins, [*origins[1:], last], strict=True):
        fit = xlinv.fit(rows[rows.Week <= origin], **settings)
        alpha = dict(zip(map(str, fit.item), np.nan_to_num(fit.price_elasticity), strict=True))
        pairs += [(-alpha.get(item, 0) * step, real) for item, week, step, real in changes if origin < week <= end]
    foretold, real = np.transpose(pairs)
    return real.size, np.linalg.norm(real - foretold) / np.linalg.norm(real), real @ foretold / (foretold @ foretold)


def outcome(shop, **settings):
    """The mean elasticity over the truth, and the yearly gains that were promised and earned, over the seeds."""
    found = []
    for seed in range(SEEDS):
        simulated = grocer(seed, **shop)
        fit, plan, gain = simulated.advice(**settings)
        ratio = pd.Series(fit.price_elasticity).mean() / simulated.elasticity.mean()
        found.append((ratio, np.nansum(plan.profit_gain), gain))
    return np.array(found)


def main():
    print("| Shop | Elasticity over the truth | Promised | Earned | Worst seed | Promised, both `none` | Earned |")
    for name, shop in SHOPS.items():
        now, before = outcome(shop), outcome(shop, **AS_IN_0_2_0).mean(axis=0)
        money = " | ".join(
            f"{round(each, -2) + 0:,.0f}" for each in (*now.mean(axis=0)[1:], now[:, 2].min(), *before[1:])
        )
        print(f"| {name} | {now[:, 0].mean():.2f} ({now[:, 0].min():.2f} to {now[:, 0].max():.2f}) | {money} |")
    if folder := os.environ.get("XLINV_CORPUS"):
        print("\n| Sales | Changes | Error | Real ÷ foretold | Error, both `none` | Real ÷ foretold |")
        for name, rows in real_shops(Path(folder, "sales")).items():
            count, *figures = *scores(rows), *scores(rows, **AS_IN_0_2_0)[1:]
            print(f"| `{name}.csv` | {count} | {' | '.join(f'{each:.2f}' for each in figures)} |")


if __name__ == "__main__":
    main()
