"""The allowed price with the highest simulated profit, by grid search with successive refinement.

Each price is judged under its own best policy, on common random numbers. The search starts around the monopoly price
P = c α / (α − 1), for a unit cost c and an elasticity α.
"""

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask, take
from xlinv.model.increments import Grid, ending_faults, price_ladder
from xlinv.model.limits import exceeds, limits_of, touches
from xlinv.model.outputs import Status
from xlinv.model.tax import least_markup
from xlinv.ordering.instance_builder import OrderInputs
from xlinv.ordering.policy.evaluation import evaluate_rule
from xlinv.ordering.policy.safety_stock_search import best_policy
from xlinv.ordering.simulation.accounting import share
from xlinv.ordering.verdicts import Verdicts

_PRICES_A_ROUND = 7
"""Points of each grid, evenly spaced in the logarithm."""
_ROUNDS = 4
"""Grids in all. Each spans two steps of the one before, so it is three times as fine."""
_TRIAL_DAYS = 16_000
"""Simulated at each price."""
_ITEMS_AT_ONCE = 1000
"""Searched together, which bounds the memory."""
_LOWEST_MULTIPLE = 0.7
"""Of the monopoly price: where the first grid starts."""
_HIGHEST_MULTIPLE = 6
"""And where it ends, far above, as waste can multiply the cost of a sale."""
_FAR_FROM_TODAY = 0.5
"""A change of price by more than this share gets a warning."""


def chosen_prices(inputs: OrderInputs, chooses: Mask, verdicts: Verdicts) -> Floats:
    """The best price of each item that `chooses` one, and today's price of the others."""
    figures, model = inputs.figures, inputs.model
    price = figures["current_price"].copy()
    verdicts.refuse_all(ending_faults(figures).only(chooses))
    limits, grid = limits_of(figures), _price_grid(inputs)
    low, high = grid.at_or_above(limits.min_price), grid.at_or_below(limits.max_price)
    verdicts.refuse(
        chooses & exceeds(low, high),
        "no_allowed_price",
        "No price keeps all of the limits on it, the Min margin and the price endings. Loosen one of them.",
        Status.INFEASIBLE,
    )
    alpha = model.price_elasticity
    verdicts.refuse(
        chooses & (alpha <= 1) & np.isinf(high),
        "price_unbounded",
        "Price elasticity is {alpha:.3g}, so profit keeps rising with price. Add a Max price.",
        Status.UNBOUNDED,
        alpha=alpha,
    )

    # Waste and ordering add to the cost of a sale, so the best price lies above that of the unit cost alone.
    instance = inputs.instance()
    cost = instance.lowest_cost - inputs.net_price(0 * price)
    monopoly_price = np.where(alpha > 1, cost / model.net_share * alpha / (alpha - 1), np.inf)
    start, end = (
        np.clip(np.minimum(_LOWEST_MULTIPLE * monopoly_price, high / 2), low, high),
        np.clip(_HIGHEST_MULTIPLE * monopoly_price, 2 * low, np.inf),
    )
    end = np.minimum(np.maximum(end, 1.5 * price), high)
    every = np.flatnonzero(chooses & verdicts.is_open)
    for rows in np.array_split(every, every.size // _ITEMS_AT_ONCE + 1) if every.size else ():
        price[rows] = _grid_search(inputs, rows, start[rows], end[rows], low[rows], high[rows])
    text = "At no allowed price are the Min margin and Min fill rate met. Loosen one of them."
    verdicts.refuse(chooses & np.isnan(price), "no_feasible_price", text, Status.INFEASIBLE)

    is_limited = chooses & exceeds(high, low)
    verdicts.messages.note(
        is_limited & touches(price, high), "price_at_limit", "The price is the highest that its limits allow."
    )
    verdicts.messages.note(
        is_limited & touches(price, low), "price_at_limit", "The price is the lowest that its limits allow."
    )
    verdicts.messages.warn(
        chooses & (np.abs(price / figures["current_price"] - 1) > _FAR_FROM_TODAY),
        "price_far_from_today",
        "The price is far from today's, where the elasticity may not hold. Set a Max price change.",
    )
    return price


def _price_grid(inputs: OrderInputs) -> Grid:
    """Without endings or steps, prices have three or four digits."""
    grid, today = price_ladder(inputs.figures), inputs.figures["current_price"]
    limits = limits_of(inputs.figures)
    fine = np.minimum(10 ** (np.floor(np.log10(today)) - 2), 0.01)
    has_room = limits.max_price - limits.min_price > 2 * fine
    return Grid(grid.offsets, np.where(grid.applies | ~has_room, grid.step, fine))


def _grid_search(inputs: OrderInputs, rows: Index, start: Floats, end: Floats, low: Floats, high: Floats) -> Floats:
    """Ever finer grids of prices, each with its own best rule and the same demand paths. NaN where none is allowed."""
    grid, each = take(_price_grid(inputs), rows), np.arange(rows.size)
    price, best = np.full(rows.size, np.nan), np.full(rows.size, -np.inf)
    known: dict[tuple[int, float], float] = {}
    for _ in range(_ROUNDS):
        spaced = np.geomspace(start, end, _PRICES_A_ROUND)
        prices = np.clip(grid.nearest(spaced), grid.at_or_above(low), high)
        pairs = [(item, tried) for row in prices.tolist() for item, tried in enumerate(row)]
        if untried := sorted(set(pairs) - set(known)):
            item, tried = map(np.array, zip(*untried, strict=True))
            known.update(zip(untried, _profits(take(inputs, rows[item]), tried).tolist(), strict=True))
        profit = np.array([known[pair] for pair in pairs]).reshape(prices.shape)
        at = profit.argmax(axis=0)
        price, best = np.where(profit[at, each] > best, prices[at, each], price), np.maximum(best, profit[at, each])
        centre, step = np.where(np.isnan(price), end, price), spaced[1] / spaced[0]
        start, end = np.maximum(centre / step, low), np.minimum(centre * step, high)
    return price


def _profits(inputs: OrderInputs, price: Floats) -> Floats:
    instance = inputs.instance(price).ordinary()
    policy = best_policy(instance)
    average, _ = evaluate_rule(instance, policy, _TRIAL_DAYS, 0)
    paid = share(average.spend[:, 0], average.bought[:, 0], instance.unit_cost)
    too_thin = least_markup(inputs.figures) * paid > price * (1 + 1e-6)
    falls_short = policy.long_run.fill_rate[:, 0] < instance.min_fill_rate
    return np.where(too_thin | falls_short, -np.inf, average.profit(instance)[:, 0])
