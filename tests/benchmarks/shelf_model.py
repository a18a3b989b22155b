"""Plans on the shelf model: their time beside INV_ORDER's, and their prices and profits beside exact ones."""

import numpy as np

from tests.benchmarks.measure import Row, relative
from tests.benchmarks.mornings import cpu_seconds, shop
from tests.shelf_model.exact_prices import random_shop, verdict
from xlinv import udfs

SHOPS = 84


def speed():
    def ordered(items, history):
        def call():
            udfs.INV_ORDER([["Price", 2], ["Unit cost", 1]], history[:2])  # or the last call could be remembered
            udfs.INV_ORDER(items, history)

        return call

    def planned(items, history):
        elasticities = iter(np.linspace(2.2, 2.3, 10))  # or the last search could be remembered

        def call():
            udfs.INV_FIT(history[:9])
            settings = f"model=shelf; elasticity={next(elasticities)}; max_price_change=15%"
            header, *rows = udfs.INV_OPTIMIZE(udfs.INV_FIT(history, settings, items))
            assert {row[header.index("Status")] for row in rows} == {"optimal"}

        return call

    few, many = shop(200)[:2], shop(2000)[:2]
    order, plan = cpu_seconds([ordered(*few), planned(*few)])
    yield relative("The fit and `model=shelf`, 200 items with lives of 1 to 14 days", plan, "`INV_ORDER`", order, 6)
    yield relative("The same for 2,000 items", cpu_seconds([planned(*many)], turns=1)[0], "200 items", plan, 12)


def accuracy():
    loss, error, mismatch = np.array([verdict(*random_shop(seed)) for seed in range(SHOPS)]).T
    for chosen, words, is_held in ((mismatch < 0.5, "under", True), (mismatch >= 0.5, "over", False)):
        shops = f"{chosen.sum()} small shops that lose {words} half their margin to chance and ordering"
        for work, found, most in (("Profit lost by the price", loss, 0.005), ("Error of the profit", error, 0.02)):
            found = np.abs(found[chosen])
            figures = f"mean {found.mean():.2%}, worst {found.max():.2%}"
            target = f"at most {most:.1%}" * is_held
            yield Row(f"{work}, {shops}", figures, "value iteration", "", target, not is_held or found.max() <= most)
