"""Two items that many tests plan: the paper's bakery as it stands today, and an item on a shop's shelf."""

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
