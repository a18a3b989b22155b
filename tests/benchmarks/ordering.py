"""How long today's orders take, as a whole process, and what they lose against exact optima."""

import csv
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.history import DAYS, PANDAS, _run, write_csv
from tests.benchmarks.measure import Row, fastest, memory, peak_memory, relative
from tests.ordering.exact import SmallShop
from tests.ordering.losses import loss_of
from tests.ordering.shops import items_of
from xlinv.ordering.order import order

ITEMS = 4000
SHOPS = 24


def speed():
    with tempfile.TemporaryDirectory() as folder:
        sales, items, result = (Path(folder, name) for name in ("sales.csv", "items.csv", "orders.csv"))
        write_csv(sales, ITEMS)
        last_week = list(csv.reader(sales.read_text().splitlines()[-7 * ITEMS :]))
        units, price = np.array([row[2:] for row in last_week], dtype=float).reshape(7, ITEMS, 2).mean(axis=0).T
        rows = [(f"Item {at}", price[at].round(2), (0.5 * price[at]).round(2), round(units[at])) for at in range(ITEMS)]
        with items.open("w", newline="") as file:
            csv.writer(file).writerows([("Item", "Price", "Unit cost", "On hand"), *rows])
        command = ["order", str(items), "--history", str(sales), "--set", "shelf_life=4 days; lead_time=1 day"]
        command += ["-o", str(result)]
        ours, _ = fastest(lambda: _run("-m", "xlinv", *command), 2)
        theirs, _ = fastest(lambda: _run("-c", PANDAS, sales))
        size = peak_memory(f"from xlinv.cli import main; main({command!r})")
        orders = list(csv.DictReader(result.read_text(encoding="utf-8-sig").splitlines()))
    # Today's stock is about gone tonight, so the order is tomorrow's demand and a reserve.
    assert [row["status"] for row in orders] == ["order"] * ITEMS
    assert 1 < sum(float(row["order_quantity"]) for row in orders) / units.sum() < 2
    work = f"`xlinv order`, {ITEMS:,} items × {len(DAYS)} days, life 4 days"
    yield relative(work, ours, "pandas reading and grouping it", theirs, 12)
    yield memory("Its memory", size, 2e9)

    few, many = (fastest(lambda count=count: order(_varied(count), None, None), 1)[0] for count in (1000, 10_000))
    yield relative("Ordering 10,000 items with lives of 1 to 180 days, half in packs", many, "1,000", few, 12)


def _varied(count):
    random = np.random.default_rng(0)
    demand = np.exp(random.uniform(np.log(0.3), np.log(300), count))
    return items_of(
        price=2,
        unit_cost=random.uniform(0.6, 1.5, count),
        demand=365 * demand,
        on_hand=np.rint(demand * random.uniform(0, 3, count)),
        shelf_life=[f"{days} days" for days in random.choice([1, 2, 4, 7, 14, 30, 180], count)],
        lead_time=[f"{days} days" for days in random.choice([1, 2], count)],
        pack_size=random.choice([1, 6], count),
    )


def small_shop(seed, has_ordering_cost):
    """As large as value iteration solves in a second or so."""
    random = np.random.default_rng([seed, has_ordering_cost])
    life, lead = [(2, 1), (2, 0), (3, 0), (3, 1), (2, 2), (4, 0), (4, 1), (3, 2)][seed % 8]
    days = (0, 2, 4) if random.random() < 0.25 else tuple(range(7))
    largest = {1: 30, 2: 24, 3: 12, 4: 7}[life + lead - 1]
    covered = min(life, 3) if has_ordering_cost or len(days) < 7 else 1.4
    mean = largest / covered / 1.9 * random.uniform(0.5, 1)
    pattern = np.array([3, 3, 4, 4, 6, 9, 6]) / 5 if random.random() < 0.6 else np.ones(7)
    return SmallShop(
        daily_means=tuple((mean * pattern).round(2).tolist()),
        variance_over_mean=random.choice([1, 1.5, 2.5]),
        freshest_first=random.choice([0, 0.4, 0.4, 0.8, 1]),
        unit_cost=random.choice([0.3, 0.45, 0.6]),
        pack_size=random.choice([1, 1, 1, 2]),
        life=life,
        lead=lead,
        ordering_cost=has_ordering_cost * mean * random.choice([0.1, 0.3]),
        delivery_days=days,
        largest=largest,
    )


def losses():
    for has_cost, work in ((False, "without"), (True, "with")):
        lost = np.array([loss_of(small_shop(seed, has_cost)) for seed in range(SHOPS)])
        found = f"{lost.mean():.2%} on average, {lost.max():.2%} at worst, {np.sum(lost > 0.01)} over 1%"
        met = lost.mean() <= 0.003 and lost.max() <= 0.01
        yield Row(f"Loss in {SHOPS} small shops {work} an ordering cost", found, "value iteration", "", "0.3%, 1%", met)
