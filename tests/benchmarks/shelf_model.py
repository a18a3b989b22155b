"""Plans on the shelf model: their time beside INV_ORDER's, and their prices and profits beside exact ones."""

from functools import partial
from unittest.mock import patch

import numpy as np

from tests.benchmarks.measure import Row, relative
from tests.benchmarks.mornings import cpu_seconds, shop
from tests.shelf_model.exact_prices import random_shop, verdict
from xlinv import udfs

SHOPS = 84


@patch("xlinv.formulas.adapter._OFTEN_EDITED", ())  # or a repeat would be answered from memory
def _ordered(items, history):
    udfs.INV_ORDER(items, history)


@patch("xlinv.formulas.adapter._OFTEN_EDITED", ())
def _planned(items, history):
    header, *rows = udfs.INV_OPTIMIZE(udfs.INV_FIT(history, "model=shelf; max_price_change=15%", items))
    assert np.mean([row[header.index("Status")] == "optimal" for row in rows]) > 0.9


def speed():
    few, many = shop(200)[:2], shop(2000)[:2]
    order, plan = cpu_seconds([partial(_ordered, *few), partial(_planned, *few)])
    yield relative("The fit and `model=shelf`, 200 items with lives of 1 to 14 days", plan, "`INV_ORDER`", order, 6)
    yield relative(
        "The same for 2,000 items", cpu_seconds([partial(_planned, *many)], turns=1)[0], "200 items", plan, 12
    )


def accuracy():
    loss, error, mismatch = np.array([verdict(*random_shop(seed)) for seed in range(SHOPS)]).T
    for chosen, words, is_held in ((mismatch < 0.5, "under", True), (mismatch >= 0.5, "over", False)):
        shops = f"{chosen.sum()} small shops that lose {words} half their margin to chance and ordering"
        for work, found, most in (("Profit lost by the price", loss, 0.005), ("Error of the profit", error, 0.02)):
            found = np.abs(found[chosen])
            figures = f"mean {found.mean():.2%}, worst {found.max():.2%}"
            target = f"at most {most:.1%}" * is_held
            yield Row(f"{work}, {shops}", figures, "value iteration", "", target, not is_held or found.max() <= most)
