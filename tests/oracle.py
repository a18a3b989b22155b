"""The model once more, written from the paper with no code of xlinv's, and a plain search for its optimum."""

import itertools

import numpy as np
from scipy.optimize import minimize

COSTS = (
    "purchasing_cost",
    "advertising_cost",
    "annual_ordering_cost",
    "holding_cost",
    "deterioration_cost",
    "capital_cost",
)

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


def cost_table(item, price, advertising, cycle):
    """By integrating the stock on hand, so that no closed form is shared with the code under test."""
    theta, interest, count = item["deterioration_rate"], item["interest_rate"], item.get("instalments", 1)
    demand = item["demand_scale"] * price ** -item["price_elasticity"]
    demand = demand * advertising ** item.get("advertising_elasticity", 0)
    unit_cost = item["cost_scale"] * demand ** -item.get("cost_elasticity", 0)

    time_left = np.multiply.outer(cycle, (_NODES + 1) / 2)
    stock_years = demand * cycle / 2 * ((np.expm1(theta * time_left) / theta if theta else time_left) @ _WEIGHTS)
    order = demand * cycle + theta * stock_years
    for size, cost in sorted(item.get("price_breaks", {}).items()):
        unit_cost = np.where(order >= size * (1 - 1e-10), cost, unit_cost)[()]
    years_ahead = sum(item.get("prepayment_period", 0) * n / count for n in range(1, int(count) + 1)) / count
    capital = item.get("prepaid_fraction", 0) * unit_cost * order * interest * years_ahead
    table = {
        "order_quantity": order,
        "demand": demand,
        "unit_cost": unit_cost,
        "revenue": without_tax(item, price) * demand,
        "purchasing_cost": unit_cost * demand,
        "advertising_cost": advertising * demand,
        "annual_ordering_cost": item["ordering_cost"] / cycle,
        "holding_cost": item.get("holding_rate", interest) * unit_cost * stock_years / cycle,
        "deterioration_cost": unit_cost * theta * stock_years / cycle,
        "capital_cost": capital / cycle if item.get("capital_basis") == "annual" else capital,
    }
    return table | {"profit": table["revenue"] - sum(table[name] for name in COSTS)}


def without_tax(item, price):
    return price / (1 + item["tax_rate"]) if item.get("prices_include_tax") else price


def limits(item):
    """The range of price, advertising, cycle and order."""
    return [
        (item.get(f"min_{name}", 0), item.get(f"max_{name}", np.inf))
        for name in ("price", "advertising", "cycle", "order")
    ]


def keeps_limits(item, price, advertising, cycle, tolerance=1e-8):
    table = cost_table(item, price, advertising, cycle)
    values = (price, advertising, cycle, table["order_quantity"])
    kept = 1 - table["unit_cost"] / without_tax(item, price) >= item.get("min_margin", -np.inf) - tolerance
    for value, (low, high) in zip(values, limits(item), strict=True):
        kept = kept & (value >= low * (1 - tolerance)) & (value <= high * (1 + tolerance))
    return kept


def best_profit(item, starts=2):
    """The most that a grid search, polished by SLSQP, can earn within the limits; -inf if it finds no plan."""
    cost, advertised = item["cost_scale"], item.get("advertising_elasticity", 0) > 0
    reach = [(cost / 100, cost * 300), (cost * 1e-6, cost * 30), (1e-5, 12 / (item["deterioration_rate"] + 0.2))]
    box = np.log([np.clip(ends, *allowed) for ends, allowed in zip(reach, limits(item), strict=False)])
    if not advertised:
        box[1] = np.log(max(item.get("min_advertising", 0), 1e-300))
    least, most = np.log(np.clip(limits(item)[3], 1e-300, 1e300))

    def at(logs):
        return cost_table(item, *np.exp(logs))

    def shortfall(table):
        # Scale-free, and still pointing somewhere where the plan makes a loss.
        return np.where(table["profit"] > 0, -np.log1p(np.abs(table["profit"])), -table["profit"] / table["revenue"])

    def slack(logs):
        table = at(logs)
        order, margin = np.log(table["order_quantity"]), 1 - table["unit_cost"] * table["demand"] / table["revenue"]
        spare = [margin - item["min_margin"]] if "min_margin" in item else []
        return np.array([order - least, most - order, *spare])

    grid = np.array(list(itertools.product(*(np.unique(np.linspace(*ends, 14)) for ends in box)))).T
    ranked = np.argsort(shortfall(at(grid)) - 10 * np.minimum(slack(grid).min(axis=0), 0))
    best = -np.inf
    for start in grid.T[ranked[:starts]]:
        options = {"ftol": 1e-13, "maxiter": 150}
        constraints = {"type": "ineq", "fun": slack}
        found = minimize(
            lambda logs: shortfall(at(logs)),
            start,
            method="SLSQP",
            bounds=box,
            constraints=constraints,
            options=options,
        )
        if keeps_limits(item, *np.exp(found.x), tolerance=1e-10):
            best = max(best, float(at(found.x)["profit"]))
    return best


def random_item(random):
    """An item of any size that meets Theorem 1, from slow-moving hardware to fresh bread."""

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    def maybe(value):
        return value if random.random() < 0.75 else 0

    alpha, cost = random.uniform(1.4, 4), between(0.2, 200)
    return {
        "demand_scale": between(100, 1e5) * (2 * cost) ** alpha,
        "price_elasticity": alpha,
        "advertising_elasticity": maybe(random.uniform(0.01, 0.2)),
        "cost_scale": cost,
        "cost_elasticity": maybe(random.uniform(0, 0.08)),
        "ordering_cost": cost * between(0.3, 30),
        "interest_rate": random.uniform(0.02, 0.3),
        "deterioration_rate": maybe(between(0.01, 30)),
        "prepaid_fraction": maybe(random.random()),
        "prepayment_period": random.uniform(0, 0.5),
        "instalments": int(random.integers(1, 6)),
        "capital_basis": ("paper", "annual")[random.integers(2)],
    }


def random_limits(random, item, plan):
    """Limits scattered about a plan, so that about half of those drawn cut it off."""
    found = {}
    for name, output in (
        ("price", "price"),
        ("advertising", "advertising"),
        ("cycle", "cycle_time"),
        ("order", "order_quantity"),
    ):
        centre = plan[output] or item["cost_scale"] / 50
        low, high = np.sort(centre * np.exp(random.normal(0, 0.25 if name == "price" else 0.7, 2)))
        kind = random.integers(8)
        found |= {f"min_{name}": low} if kind in (0, 1, 2) else {}
        found |= {f"max_{name}": high} if kind in (2, 3, 4) else {}
    return found
