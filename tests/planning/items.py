"""Items that many tests plan: the paper's bakery as it stands today, an item on a shelf, and a shop with doubts."""

from datetime import date, timedelta

import numpy as np

import xlinv
from tests.reference import BAKERY, PLANS

BEST = PLANS["bakery"]["outputs"]
# A point on the bakery's own curves.
_DEMAND = 2e6 * 80**-2.1 * 2**0.03
TODAY = {name: value for name, value in BAKERY.items() if not name.endswith("_scale")} | {
    "current_price": 80,
    "current_advertising": 2,
    "current_demand": _DEMAND,
    "current_unit_cost": 50 * _DEMAND**-0.01,
}

SETTINGS = {"ordering_cost": 20, "interest_rate": "8%", "deterioration_rate": "2% per day"}
ITEM = {"Unit cost": 1.50, "Weekly demand": 300, "Elasticity": 2.5, "Price": 2.49}
TAXED = {"Price": None, "Price incl. VAT": 2.99, "VAT": "20%"}
BREAKS = {"Price breaks": "500: 1.40, 1000: 1.35"}


def item(*changes):
    merged = ITEM | {label: value for change in changes for label, value in change.items()}
    return {label: value for label, value in merged.items() if value is not None}


def plan(*changes, **settings):
    return xlinv.optimize(item(*changes), **SETTINGS | settings)


def doubtful_shop():
    """A list and its sales. The bun is sound, the tart has one absurd day, and the list prices the pie by the dozen."""
    random, rows = np.random.default_rng(3), []
    for at in range(168):
        day, price = str(date(2025, 1, 6) + timedelta(at)), (2.0, 2.8, 2.4)[at // 56]
        for name in ("Bun", "Tart", "Pie"):
            units = 9000 if (name, at) == ("Tart", 150) else random.poisson(900 / price**2.5)
            rows.append([day, name, float(units), price])
    items = [["Item", "Unit cost", "Price"], ["Bun", 1.3, 2.4], ["Tart", 1.3, 2.4], ["Pie", 1.3, 28.8]]
    return items, [["Date", "Item", "Units", "Price"], *rows]
