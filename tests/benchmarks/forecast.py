"""The forecast's error, range and speed, beside statsforecast's AutoETS. The sales are in `$XLINV_CORPUS/sales`.

At each origin both see only the rows before it, so neither knows the coming prices.
"""

import os
import tracemalloc
from dataclasses import replace
from functools import partial
from pathlib import Path
from time import process_time
from timeit import repeat

import numpy as np

import xlinv
from tests.benchmarks.measure import Row, faster, relative
from tests.demand.forecast_shops import drawn, history_with, weekly
from xlinv.analyses.forecast import forecast_table
from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.demand.forecasting.forecast import forecast
from xlinv.demand.public_holidays import Region
from xlinv.model.dates import as_dates
from xlinv.model.names import in_stores

DAYS = 14
ORIGINS = 16


def auto_ets(sales, days=DAYS):
    from statsforecast.models import AutoETS

    return np.maximum(AutoETS(season_length=7).forecast(sales, days)["mean"], 0)


def restaurant(folder):
    """Units and prices, each with a row for each day and a column for each item."""
    import pandas as pd

    units = pd.read_csv(folder / "restaurant.csv", index_col="date", parse_dates=True).iloc[:, 2:]
    return units, units * np.nan


def till(folder):
    import pandas as pd

    lines = pd.read_csv(folder / "till.csv", parse_dates=["transaction_timestamp"])
    totals = lines.groupby([lines.transaction_timestamp.dt.normalize(), "product"])[["quantity", "sales_value"]].sum()
    totals = totals.unstack().asfreq("D").iloc[:-1]  # The last day is incomplete.
    return totals["quantity"].fillna(0), totals["sales_value"] / totals["quantity"]


def rolling(units, price, peer=auto_ets):
    """Origins × items × days, over the later two thirds: the sales, our forecast, p10, p90, and the peer's forecast."""
    days = np.array([day.toordinal() for day in units.index])
    # Days on which nothing at all sold are closed. They are not scored, and AutoETS is given the week before's.
    actual = units.where(units.sum(axis=1) > 0)
    filled = actual.fillna(actual.shift(7)).ffill().bfill().to_numpy().T
    found = []
    for origin in np.linspace(days.size / 3, days.size - DAYS, ORIGINS).astype(int):
        table = forecast_table(history_with(units[:origin].T, days[:origin], price[:origin].T.to_numpy()), DAYS)
        ours = [table[name].reshape(-1, DAYS) for name in ("forecast", "forecast_p10", "forecast_p90")]
        found.append([actual[origin : origin + DAYS].T, *ours, [peer(sales[:origin]) for sales in filled]])
    return np.array(found).swapaxes(0, 1)


def accuracy():
    if "XLINV_CORPUS" not in os.environ:
        yield Row("Forecasts of real sales", "not run: XLINV_CORPUS is not set", "", "")
        return
    for read in (restaurant, till):
        sales, mean, low, high, theirs = rolling(*read(Path(os.environ["XLINV_CORPUS"]) / "sales"))
        is_open = ~np.isnan(sales)
        for name, power in (("absolute", 1), ("root mean square", 2)):
            error, peer = (
                np.mean(np.abs(figures - sales)[is_open] ** power) ** (1 / power) / sales[is_open].mean()
                for figures in (mean, theirs)
            )
            work = f"Forecast of {read.__name__}.csv, {name} error"
            yield Row(work, f"{error:.1%}", f"AutoETS, {peer:.1%}", f"{error / peer:.3f}×", "at most 1×", error <= peer)
        held = ((low <= sales) & (sales <= high))[is_open].mean()
        yield Row(
            f"Days of {read.__name__}.csv in p10 to p90", f"{held:.1%}", "", "", "75% to 90%", 0.75 <= held <= 0.9
        )


def chain(stores, items=200, days=364):
    """A chain's daily sales."""
    random = np.random.default_rng(0)
    units = drawn(weekly(random.lognormal(2, 1, (stores * items, 1)) * np.ones(days), stores * items))
    names = in_stores(np.repeat(np.arange(stores), items), np.tile(np.arange(items), stores))
    return replace(history_with(units), names=names, region=Region("DE", "BW"))


def cpu_seconds(work):
    return min(repeat(work, timer=process_time, repeat=3, number=1))


def many_stores():
    """Ten times the stores take at most twelve times the CPU time and memory."""
    costs = []
    for history in chain(5), chain(50):
        seconds = cpu_seconds(partial(forecast_table, history))
        tracemalloc.start()
        forecast_table(history)
        costs.append((seconds, tracemalloc.get_traced_memory()[1] / 1e6))
        tracemalloc.stop()
    for name, unit, few, many in zip(("CPU time", "memory"), ("s", "MB"), *costs, strict=True):
        work, ratio = f"Forecasting 50 stores × 200 items × 364 days with holidays, {name}", many / few
        yield Row(
            work, f"{many:,.1f} {unit}", f"5 stores, {few:,.1f} {unit}", f"{ratio:.1f}×", "at most 12×", ratio <= 12
        )


def orders_with_holidays(items=200):
    sales = chain(1, items)
    history = {"Item": sales.item, "Date": as_dates(sales.day), "Units": sales.quantity}
    listed = {"Item": np.arange(items), "Shelf life (days)": 1 + np.arange(items) % 14}
    order = partial(xlinv.order, listed, history, price=3, unit_cost=1)
    seconds = cpu_seconds(order), cpu_seconds(partial(order, country="DE", region="BW"))
    yield relative(f"Orders of {items} items with a country, CPU time", seconds[1], "without", seconds[0], 1.5)


def speed(items=4000, days=364, sample=8):
    random = np.random.default_rng(0)
    price = np.where(np.repeat(random.random((items, days // 7 + 2)) < 0.15, 7, axis=1), 1.6, 2.0)
    price[:, days:] = 2
    mean = weekly(random.lognormal(2, 1, (items, 1)) * (price / 2) ** -2, items)
    sales = drawn(mean)[:, :days]
    panel = build_panel(history_with(np.pad(sales, [(0, 0), (0, DAYS)], constant_values=np.nan), price=price))
    auto_ets(sales[0, :56])
    started = process_time()
    found = forecast(panel, DAYS)
    between = process_time()
    theirs = np.array([auto_ets(row) for row in sales[:sample]])
    ended = process_time()
    errors = [np.abs(figures / mean[: len(figures), days:] - 1).mean() for figures in (found.mean, theirs)]
    assert errors[0] < min(errors[1], 0.1), errors
    work = f"Forecasting {items:,} items × {days} days with prices, CPU time"
    yield faster(work, between - started, "AutoETS", (ended - between) / sample, items, 100)
