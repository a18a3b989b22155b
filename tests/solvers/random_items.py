"""Seeded random items that have a best plan, with limits and without."""

import xlinv
from tests import oracle


def profitable_item(random):
    while True:
        item = oracle.random_item(random)
        if (plan := xlinv.optimize(**item)).status == "optimal":
            return item, plan


def limited_item(random):
    """Random limits. A third of the items break Theorem 1, and have the limit that makes them well posed."""
    item, plan = profitable_item(random)
    item |= oracle.random_limits(random, item, plan)
    alpha = item["price_elasticity"]
    kind = random.integers(6)
    if kind == 0:
        item["price_elasticity"] = random.choice([0, 1, random.uniform(0.1, 1.1)])
        item["demand_scale"] *= plan.price ** (item["price_elasticity"] - alpha)
        item.setdefault("max_price", plan.price * 1.5)
    elif kind == 1:
        item["cost_scale"] = plan.unit_cost * plan.demand**0.8
        item["cost_elasticity"] = 0.8
        item.setdefault("min_price", plan.price * 0.6)
        item.setdefault("max_advertising", plan.price)
    return item
