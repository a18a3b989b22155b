"""An assortment's profit and limits once more, with no code of xlinv's, and plain searches for its optimum."""

import numpy as np
from scipy.optimize import minimize

LIMITS = (
    "max_total_space",
    "max_total_stock_value",
    "max_total_advertising",
    "max_total_waste",
    "max_average_price_change",
    "min_total_revenue",
)


class Shop:
    """Plans have the items along their last axis. Cycles are in years, and there is at most one supplier."""

    def __init__(self, rows, **limits):
        self.rows, self.limits, self.columns = rows, limits, {}
        self.supplied = self.of("delivery_fee") + self.of("min_delivery_value") > 0

    def of(self, name, default=0.0):
        if (name, default) not in self.columns:
            self.columns[name, default] = np.array([row.get(name, default) for row in self.rows], dtype=float)
        return self.columns[name, default]

    def demand(self, price, advertising):
        moved = price / self.of("current_price")
        spend = np.where(self.of("advertising_elasticity") > 0, advertising / self.of("current_advertising", 1), 1)
        demand = self.of("current_demand") * moved ** -self.of("price_elasticity")
        demand = demand * spend ** self.of("advertising_elasticity")
        if self.of("cross_elasticity").any():
            revenue = self.of("current_price") * self.of("current_demand") / (1 + self.of("tax_rate"))
            category = np.array([row.get("category", "") for row in self.rows])
            others = (category[:, None] == category) * (1 - np.eye(len(self.rows))) * revenue
            weights = others / np.maximum(others.sum(axis=1, keepdims=True), 1e-300)
            demand = demand * np.exp(np.log(moved) @ weights.T) ** self.of("cross_elasticity")
        return demand

    def figures(self, price, advertising, cycle):
        """Each item's profit before delivery fees, its order, its unit cost, and its part in each limit."""
        theta, demand = self.of("deterioration_rate"), self.demand(price, advertising)
        order = demand * np.expm1(theta * cycle) / theta
        spoiled = order / cycle - demand
        cost = self.of("current_unit_cost") * (demand / self.of("current_demand")) ** -self.of("cost_elasticity")
        for at, row in enumerate(self.rows):
            for tier in filter(None, row.get("price_breaks", "").split(",")):
                size, lower = map(float, tier.split(":"))
                cost = np.where((np.arange(len(self.rows)) == at) & (order >= size * (1 - 1e-9)), lower, cost)
        revenue, stock = price * demand / (1 + self.of("tax_rate")), cost * spoiled / theta
        spent = cost * order / cycle + advertising * demand + self.of("ordering_cost") / cycle
        basket = self.of("current_demand") / (self.of("current_demand") @ self.of("current_price"))
        parts = (
            self.of("space_per_unit", 1) * order,
            stock,
            advertising * demand,
            cost * spoiled,
            basket * (price - self.of("current_price")),
            revenue,
        )
        profit = revenue - spent - self.of("interest_rate") * stock
        return {"profit": profit, "order": order, "cost": cost} | dict(zip(LIMITS, parts, strict=True))

    def profit(self, price, advertising, cycle, interval=np.inf):
        return self.figures(price, advertising, cycle)["profit"].sum(axis=-1) - self.of("delivery_fee").max() / interval

    def own_slack(self, price, advertising, cycle):
        """By what share each item is within each limit of its own."""
        figures, change = self.figures(price, advertising, cycle), self.of("max_price_change", 1e6)
        margin = 1 - figures["cost"] * (1 + self.of("tax_rate")) / price
        return [
            change - np.abs(price / self.of("current_price") - 1),
            1 - cycle / self.of("shelf_life", 1e9),
            1 - self.of("min_cycle") / cycle,
            1 - figures["order"] / self.of("max_order", 1e18),
            1 - self.of("min_order") / figures["order"],
            margin - self.of("min_margin", -1e6),
        ]

    def shared_slack(self, figures):
        return [
            (limit - figures[name].sum(axis=-1)) / (1 if "price" in name else limit) * (-1 if "min" in name else 1)
            for name, limit in self.limits.items()
        ]

    def slack(self, price, advertising, cycle, interval=np.inf):
        figures = self.figures(price, advertising, cycle)
        slack = [*np.concatenate(self.own_slack(price, advertising, cycle)[1:]), *self.shared_slack(figures)]
        if self.of("min_delivery_value").any():
            on_every = self.supplied & (cycle < 1.5 * interval)
            slack.append(figures["cost"] * figures["order"] @ on_every / self.of("min_delivery_value").max() - 1)
        return np.array(slack)

    def by_slsqp(self, starts=2, multiples=None, prices=None, orders=None, cycles=None):
        """The most that it finds, or -inf. The other arguments fix those decisions, for the items where not NaN."""
        count, today = len(self.rows), self.of("current_price")
        free = np.full(count, np.nan)
        prices, orders, cycles = (free if given is None else np.array(given) for given in (prices, orders, cycles))
        change = self.of("max_price_change", 0.9)
        low = np.concatenate([np.log(1 - change), np.full(count, -9.0), np.full(count + 1, -5.0)])
        high = np.concatenate([np.log(1 + self.of("max_price_change", 20)), np.full(2 * count + 1, 3.5)])

        def plan(logs):
            price, spend, cycle = np.exp(logs[:-1]).reshape(3, count)
            interval = np.exp(logs[-1]) / 52 if multiples is not None else np.inf
            price, spend = np.where(np.isnan(prices), price * today, prices), spend * self.of("current_advertising")
            theta, cycle = self.of("deterioration_rate"), np.where(np.isnan(cycles), cycle / 52, cycles)
            cycle = np.where(np.isnan(orders), cycle, np.log1p(theta * orders / self.demand(price, spend)) / theta)
            return (
                price,
                spend,
                cycle if multiples is None else np.where(self.supplied, np.multiply(multiples, interval), cycle),
                interval,
            )

        random, best, scale = np.random.default_rng(0), -np.inf, self.of("current_demand") @ today / 10
        for start in range(starts):
            logs = np.zeros(low.size)
            logs[:count] = random.uniform(low[:count], np.log(1 + change)) * (start > 0)
            found = minimize(
                lambda logs: -self.profit(*plan(logs)) / scale,
                logs,
                method="SLSQP",
                bounds=list(zip(low, high, strict=True)),
                constraints={"type": "ineq", "fun": lambda logs: self.slack(*plan(logs))},
                options={"ftol": 1e-9, "maxiter": 60},
            )
            if self.slack(*plan(found.x)).min() > -1e-8:
                best = max(best, -found.fun * scale)
        return best

    def allowed_prices(self, row):
        today, change = row["current_price"], row["max_price_change"]
        if "price_ending" in row:
            endings = np.array(str(row["price_ending"]).split(","), dtype=float)
            prices = (np.arange(100)[:, None] + endings).ravel()
        else:
            prices = np.arange(1, 2000) * row["price_step"] if "price_step" in row else np.array([today])
        return prices[np.abs(prices / today - 1) <= change + 1e-12]

    def by_brute_force(self, most=40):
        """Every allowed price with every number of packs, or of cycle steps, for items without advertising."""
        each = []
        for row in self.rows:
            alone = Shop([row])
            price, steps = (grid.reshape(-1, 1) for grid in np.meshgrid(self.allowed_prices(row), np.arange(1, most)))
            theta, demand = row["deterioration_rate"], alone.demand(price, 0)
            by_packs = np.log1p(theta * steps * row.get("pack_size", 0) / demand) / theta
            cycle = steps * row["cycle_step"] if "cycle_step" in row else by_packs
            kept = (np.min(alone.own_slack(price, 0, cycle), axis=0) > -1e-12).ravel()
            figures = alone.figures(price[kept], 0, cycle[kept])
            share = (
                row["current_price"] * row["current_demand"] / (self.of("current_price") @ self.of("current_demand"))
            )
            figures["max_average_price_change"] = figures["max_average_price_change"] * share
            each.append({name: figures[name].ravel() for name in ("profit", *self.limits)})
        sums = {name: sum(np.ix_(*(item[name] for item in each)))[..., None] for name in each[0]}
        kept = np.min(self.shared_slack(sums), axis=0) > -1e-12
        return sums["profit"][..., 0][kept].max(initial=-np.inf)


def random_rows(random, count, advertised=True):
    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    rows = []
    for number in range(count):
        price = round(between(2, 9), 2)
        row = {
            "item": f"Item {number}",
            "current_price": price,
            "current_demand": between(3e3, 4e4),
            "current_unit_cost": price * random.uniform(0.45, 0.7),
            "price_elasticity": random.uniform(0.6, 4),
            "ordering_cost": between(5, 40),
            "deterioration_rate": between(0.3, 8),
            "interest_rate": 0.08,
            "max_price_change": random.choice([0.15, 0.3]),
            "space_per_unit": between(0.3, 2),
        }
        if advertised and (number == 0 or random.random() < 0.4):
            row |= {"advertising_elasticity": random.uniform(0.02, 0.12), "current_advertising": price * 0.03}
        rows.append(row | ({"cost_elasticity": random.uniform(0, 0.08)} if random.random() < 0.3 else {}))
    return rows


def random_limits(random, rows, plans, most=3):
    """Limits that cut off the given plans."""
    figures = Shop(rows).figures(plans.price, plans.advertising, plans.cycle_time)
    total = {name: float(figures[name].sum()) for name in LIMITS}
    names = [name for name in random.permutation(LIMITS) if total[name]][: random.integers(1, most + 1)]
    wanted = {name: total[name] * random.uniform(0.4, 0.9) for name in LIMITS[:4]}
    wanted["max_average_price_change"] = total["max_average_price_change"] - random.uniform(0.02, 0.1)
    wanted["min_total_revenue"] = total["min_total_revenue"] * random.uniform(1.01, 1.08)
    return {str(name): wanted[name] for name in names}
