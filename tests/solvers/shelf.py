"""Random items on random terms, and a brute force for them that shares no code with xlinv."""

import numpy as np

import xlinv
from tests import oracle

_NEAR = 1 + np.array([-1e-2, -1e-3, -1e-4, 0, 1e-4, 1e-3, 1e-2])


def random_case(seed):
    """An item with each term by the toss of a coin, at a size that matters, and some limits."""
    random = np.random.default_rng(seed)
    while True:
        item = oracle.random_item(random)
        item["advertising_elasticity"] *= random.random() < 0.5
        if random.random() < 0.5:
            item |= {"tax_rate": random.uniform(0.05, 0.27), "prices_include_tax": True}
        if has_breaks := random.random() < 0.5:
            item["cost_elasticity"] = 0
        free = xlinv.optimize(**item)
        if free.status == "optimal" and 2 < free.price < 60 and free.order_quantity > 5 and free.cycle_time < 1:
            break

    if has_breaks:
        sizes = np.unique(np.ceil(free.order_quantity * random.uniform(0.4, 4, random.integers(1, 4))))
        costs = free.unit_cost * np.cumprod(random.uniform(0.93, 1.01, sizes.size))
        item["price_breaks"] = dict(zip(sizes.tolist(), costs.round(4).tolist(), strict=True))
    margin = 1 - free.unit_cost / oracle.without_tax(item, free.price)
    terms = {
        "min_margin": min(margin * random.uniform(0.9, 1.3), 0.9),
        "pack_size": float(np.ceil(free.order_quantity * random.uniform(0.05, 0.8))),
        "cycle_step": free.cycle_time * random.uniform(0.1, 1.3),
        "price_ending": np.unique(random.choice([0, 0.29, 0.49, 0.5, 0.95, 0.99], random.integers(1, 4))).tolist(),
    }
    item |= {name: value for name, value in terms.items() if random.random() < 0.5}
    return item | {n: v for n, v in oracle.random_limits(random, item, free).items() if random.random() < 0.6}, free


def as_typed(item):
    endings = item.get("price_ending")
    return item | ({"price_ending": " | ".join(map(str, endings))} if endings else {})


def is_multiple(value, step):
    return abs(value / step - round(value / step)) < 1e-7 and value > step / 2


def is_allowed(item, price, advertising, cycle, evens_out):
    order = oracle.cost_table(item, price, advertising, cycle)["order_quantity"]
    return (
        oracle.keeps_limits(_for_each_delivery(item) if evens_out else item, price, advertising, cycle)
        and ("price_ending" not in item or round(price % 1, 9) in item["price_ending"])
        and ("cycle_step" not in item or is_multiple(cycle, item["cycle_step"]))
        and ("pack_size" not in item or evens_out or is_multiple(order, item["pack_size"]))
    )


def best_profit(item, around, evens_out):
    """The best of a grid that holds every allowed step, every limit, and points close `around` a plan; or -inf."""
    spends = [item.get("min_advertising", 0)]
    if item["advertising_elasticity"]:
        spends = np.clip(around.advertising * np.array([0.3, 0.8, 0.99, 1, 1.01, 1.25, 3]), *oracle.limits(item)[1])
    item = _for_each_delivery(item) if evens_out else item
    best = -np.inf
    for spend in np.unique(spends):
        price, cycle = _plans(item, around, spend, evens_out)
        real = (cycle > 0) & (cycle < 15 / (item["deterioration_rate"] + 0.01)) & (price > 0)
        price, cycle = price[real], cycle[real]
        table = oracle.cost_table(item, price, spend, cycle)
        kept = oracle.keeps_limits(item, price, spend, cycle, tolerance=1e-11)
        for size in item.get("price_breaks", ()) if evens_out else ():
            # An average between a break and the next whole pack would have deliveries on both sides of the break.
            below, above = (side(size / item["pack_size"]) for side in (lambda n: np.ceil(n) - 1, np.ceil))
            packs = table["order_quantity"] / item["pack_size"]
            kept &= (packs <= below + 1e-11) | (packs >= above - 1e-11)
        best = max(best, table["profit"][kept].max(initial=-np.inf))
    return best


def _for_each_delivery(item):
    """The limits on an average order whose deliveries, of whole packs, all keep the item's own."""
    pack, (least, most) = item["pack_size"], oracle.limits(item)[3]
    return item | {"min_order": max(np.ceil(least / pack), 1) * pack, "max_order": np.floor(most / pack) * pack}


def _plans(item, around, spend, evens_out):
    (price_ends, _, cycle_ends, order_ends), theta = oracle.limits(item), item["deterioration_rate"]
    at_one = item["demand_scale"] * spend ** item["advertising_elasticity"]
    in_packs = "pack_size" in item and not evens_out
    packs = item.get("pack_size", 1) * np.arange(1, 130)
    if "price_ending" in item:
        prices = np.add.outer(np.arange(int(2.5 * around.price) + 3), item["price_ending"]).ravel()
    else:
        prices = np.r_[around.price * np.r_[np.geomspace(0.5, 2.5, 40), _NEAR], price_ends]
    prices = prices[(prices > 0) & np.isfinite(prices), None]

    if "cycle_step" in item:
        cycles = item["cycle_step"] * np.arange(1, 60)
        if in_packs:
            stock = np.expm1(np.minimum(theta * cycles, 50)) / theta if theta else cycles
            prices = (at_one * stock / packs[:, None]) ** (1 / item["price_elasticity"])
        return np.broadcast_arrays(prices, cycles)

    orders = packs if in_packs else np.r_[order_ends, list(item.get("price_breaks", ())), around.order_quantity]
    stock = orders / (at_one * prices ** -item["price_elasticity"])
    cycles = np.log1p(theta * stock) / theta if theta else stock
    if not in_packs:
        free = np.r_[around.cycle_time * np.r_[np.geomspace(0.1, 6, 40), _NEAR], cycle_ends]
        cycles = np.hstack([cycles, np.tile(free, (prices.size, 1))])
    return np.broadcast_arrays(prices, cycles)
