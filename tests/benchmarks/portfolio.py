"""Items planned together, beside the same items planned alone, and beside cvxpy."""

import warnings

import numpy as np

from tests.benchmarks import assortment
from tests.benchmarks.measure import Row, faster, fastest, relative
from tests.tables.reading import read_columns
from xlinv.assortment.report.joint_plan import joint_plan
from xlinv.model.outputs import DEFAULT_OUTPUTS
from xlinv.planning.optimize import best_plans
from xlinv.tables.items.schemas import ASSORTMENT


def alone(columns):
    return best_plans(read_columns(columns)).table(DEFAULT_OUTPUTS)


def together(columns, limits):
    return joint_plan(read_columns(columns, limits, ASSORTMENT)).plans().table(DEFAULT_OUTPUTS)


def totalled(columns, limits):
    table = joint_plan(read_columns(columns, limits, ASSORTMENT)).totals()
    return {name: (table["value"][row], table["shadow_price"][row]) for row, name in enumerate(table["measure"])}


def shelved(count):
    """Items that sell near their best price today, and may move from it by a quarter."""
    items = assortment.varied(count)
    best = alone(items)
    price = best["price"] * np.random.default_rng(4).uniform(0.85, 1.1, count)
    return items | {
        "current_price": price,
        "current_advertising": best["advertising"],
        "max_price_change": np.full(count, 0.25),
    }


def three_limits(columns):
    free = totalled(columns, {})
    return {
        "max_total_space": 0.6 * free["total_space"][0],
        "max_total_advertising": 0.7 * free["total_advertising"][0],
        "max_average_price_change": free["average_price_change"][0] - 0.03,
    }


def by_cvxpy(columns, limits, start):
    """One geometric program: a product of the items' profits, each to the power of its share at the optimum.

    The sum of the profits is no geometric program. Without being told those shares, cvxpy would need several rounds.
    """
    import cvxpy as cp

    constraints, space, spend, basket = [], [], [], []
    today = columns["demand_scale"] * columns["current_price"] ** -columns["price_elasticity"]
    today = today * columns["current_advertising"] ** columns["advertising_elasticity"]
    profits = []
    for row, item in enumerate(assortment.one_by_one(columns, today.size)):
        unit = {name: float(start[name][row]) for name in ("price", "advertising", "cycle_time", "demand", "unit_cost")}
        profit, price, advertising, cycle = (cp.Variable(pos=True) for _ in range(4))
        demand = price ** -item["price_elasticity"] * advertising ** item["advertising_elasticity"]
        years, theta, count = unit["cycle_time"] * cycle, item["deterioration_rate"], item["instalments"]
        f1 = 1 + theta / 2 * years + theta**2 / 6 * years**2 + theta**3 / 24 * years**3
        f2 = 1 / 2 + theta / 6 * years + theta**2 / 24 * years**2
        prepaid = item["prepaid_fraction"] * item["interest_rate"] * item["prepayment_period"] * (count + 1) / 2 / count
        g = 1 + (item["interest_rate"] + theta) * years * f2 + prepaid * years * f1
        revenue, promotion = unit["price"] * unit["demand"], unit["advertising"] * unit["demand"] * advertising * demand
        purchases = unit["unit_cost"] * unit["demand"] * demand ** (1 - item["cost_elasticity"])
        constraints.append(
            profit + (promotion + item["ordering_cost"] / years + purchases * g) / revenue <= price * demand
        )
        moved = unit["price"] / item["current_price"] * price
        constraints += [moved >= 1 - item["max_price_change"], moved <= 1 + item["max_price_change"]]
        profits.append((revenue, profit))
        space.append(unit["demand"] * demand * years * f1)
        spend.append(promotion)
        basket.append(today[row] * unit["price"] * price)
    objective = cp.prod(
        cp.hstack(
            [
                profit ** float(share)
                for (_, profit), share in zip(profits, start["profit"] / start["profit"].sum(), strict=True)
            ]
        )
    )
    most = (
        limits["max_total_space"],
        limits["max_total_advertising"],
        (1 + limits["max_average_price_change"]) * today @ columns["current_price"],
    )
    constraints += [
        cp.sum(cp.hstack(parts)) <= limit for parts, limit in zip((space, spend, basket), most, strict=True)
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        cp.Problem(cp.Maximize(objective), constraints).solve(gp=True, solver=cp.CLARABEL)
    return sum(revenue * profit.value for revenue, profit in profits)


def shared_limits():
    columns = shelved(10_000)
    packs = {"pack_size": np.random.default_rng(2).choice([6.0, 12.0, 24.0], 10_000)}
    for work, items in (
        ("10,000 items with three shared limits that bind", columns),
        ("The same with packs", columns | packs),
    ):
        limits = three_limits(items)
        ours, plans = fastest(lambda items=items, limits=limits: together(items, limits))
        found = totalled(items, limits)
        assert (plans["status"] == "optimal").all()
        assert all(found[name[4:]][0] <= limit and found[name[4:]][1] > 0 for name, limit in limits.items())
        yield relative(work, ours, "each alone", fastest(lambda items=items: alone(items))[0], most=50)
        gap = found["gap"][0]
        yield Row("Its gap", f"{100 * gap:.1g}%", "", "", "under 0.1%", gap < 1e-3)

    columns = shelved(200)
    limits = three_limits(columns)
    ours, plans = fastest(lambda: together(columns, limits), repeats=10)
    theirs, profit = fastest(lambda: by_cvxpy(columns, limits, plans), repeats=1)
    np.testing.assert_allclose(profit, plans["profit"].sum(), rtol=2e-4)
    yield faster("200 items with those limits", ours, "cvxpy, one program", theirs, target=100)
    checked, _ = fastest(lambda: together(columns, limits | {"method": "gp"}), repeats=2)
    yield faster("", ours, "`method=gp`, in vectors and started at the optimum", checked - ours)
