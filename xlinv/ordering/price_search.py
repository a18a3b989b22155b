"""The allowed price at which a simulated shop earns most."""

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.increments import Grid, ending_faults, price_ladder
from xlinv.model.limits import exceeds, limits_of, touches
from xlinv.model.messages import Messages
from xlinv.model.tax import least_markup
from xlinv.ordering.instance_builder import OrderInputs
from xlinv.ordering.long_run import under_the_rule
from xlinv.ordering.policy.safety_stock_search import best_policy
from xlinv.ordering.simulation.accounting import share
from xlinv.ordering.verdicts import Verdicts

_PRICES_A_ROUND, _ROUNDS = 7, 4
_TRIAL_DAYS = 16_000
_ITEMS_AT_ONCE = 1000


def chosen_prices(goods: OrderInputs, chooses: Mask, verdicts: Verdicts) -> Floats:
    """Today's price where none is chosen."""
    figures, model = goods.figures, goods.model
    price = figures["current_price"].copy()
    verdicts.refuse_all(ending_faults(figures).only(chooses))
    limits, grid = limits_of(figures), _ladder(goods)
    low, high = grid.at_or_above(limits.min_price), grid.at_or_below(limits.max_price)
    verdicts.refuse(
        chooses & exceeds(low, high),
        "No price keeps all of the limits on it, the Min margin and the price endings. Loosen one of them.",
        "infeasible",
    )
    alpha = model.price_elasticity
    verdicts.refuse(
        chooses & (alpha <= 1) & np.isinf(high),
        "Price elasticity is {alpha:.3g}, so profit keeps rising with price. Add a Max price.",
        "unbounded",
        alpha=alpha,
    )

    # Waste and ordering add to the cost of a sale, so the best price lies above that of the unit cost alone.
    shop = goods.shop()
    cost = shop.lowest_cost - goods.takings(0 * price)
    plain = np.where(alpha > 1, cost / model.net_share * alpha / (alpha - 1), np.inf)
    start, end = np.clip(np.minimum(0.7 * plain, high / 2), low, high), np.clip(6 * plain, 2 * low, np.inf)
    end = np.minimum(np.maximum(end, 1.5 * price), high)
    every = np.flatnonzero(chooses & verdicts.is_open)
    for rows in np.array_split(every, every.size // _ITEMS_AT_ONCE + 1) if every.size else ():
        price[rows] = _best(goods, rows, start[rows], end[rows], low[rows], high[rows])
    text = "At no allowed price are the Min margin and Min fill rate met. Loosen one of them."
    verdicts.refuse(chooses & np.isnan(price), text, "infeasible")

    warnings = Messages()
    is_limited = chooses & exceeds(high, low)
    warnings.add(is_limited & touches(price, high), "The price is the highest that its limits allow.")
    warnings.add(is_limited & touches(price, low), "The price is the lowest that its limits allow.")
    warnings.add(
        chooses & (np.abs(price / figures["current_price"] - 1) > 0.5),
        "The price is far from today's, where the elasticity may not hold. Set a Max price change.",
    )
    verdicts.warnings.extend(warnings)
    return price


def _ladder(goods: OrderInputs) -> Grid:
    """Without endings or steps, prices have three or four digits."""
    grid, today = price_ladder(goods.figures), goods.figures["current_price"]
    limits = limits_of(goods.figures)
    fine = np.minimum(10 ** (np.floor(np.log10(today)) - 2), 0.01)
    has_room = limits.max_price - limits.min_price > 2 * fine
    return Grid(grid.offsets, np.where(grid.applies | ~has_room, grid.step, fine))


def _best(goods: OrderInputs, rows: Index, start: Floats, end: Floats, low: Floats, high: Floats) -> Floats:
    """Ever finer grids of prices, each with its own best rule and the same customers. NaN where none is allowed."""
    grid, each = _ladder(goods).take(rows), np.arange(rows.size)
    price, best = np.full(rows.size, np.nan), np.full(rows.size, -np.inf)
    known: dict[tuple[int, float], float] = {}
    for _ in range(_ROUNDS):
        spaced = np.geomspace(start, end, _PRICES_A_ROUND)
        prices = np.clip(grid.nearest(spaced), grid.at_or_above(low), high)
        pairs = [(item, tried) for row in prices.tolist() for item, tried in enumerate(row)]
        if untried := sorted(set(pairs) - set(known)):
            item, tried = map(np.array, zip(*untried, strict=True))
            known.update(zip(untried, _profits(goods.take(rows[item]), tried).tolist(), strict=True))
        profit = np.array([known[pair] for pair in pairs]).reshape(prices.shape)
        at = profit.argmax(axis=0)
        price, best = np.where(profit[at, each] > best, prices[at, each], price), np.maximum(best, profit[at, each])
        centre, step = np.where(np.isnan(price), end, price), spaced[1] / spaced[0]
        start, end = np.maximum(centre / step, low), np.minimum(centre * step, high)
    return price


def _profits(goods: OrderInputs, price: Floats) -> Floats:
    shop = goods.shop(price).ordinary()
    policy = best_policy(shop)
    average, _ = under_the_rule(shop, policy, _TRIAL_DAYS, 0)
    paid = share(average.spend[:, 0], average.bought[:, 0], shop.unit_cost)
    too_thin = least_markup(goods.figures) * paid > price * (1 + 1e-6)
    falls_short = policy.usual.fill_rate[:, 0] < shop.min_fill_rate
    return np.where(too_thin | falls_short, -np.inf, average.profit(shop)[:, 0])
