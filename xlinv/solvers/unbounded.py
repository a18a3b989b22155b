"""When profit has no maximum, and which limit would give it one."""

import numpy as np

from xlinv.model.arrays import Floats, Mask
from xlinv.model.messages import Messages
from xlinv.model.problem import Decisions, Problem

KNIFE_EDGE = 1e-9
"""A condition of Theorem 1 that holds by less than this holds only through rounding, as in 1.03 - 0.03 > 1."""

LOG_PRICE_HORIZON = 80.0
"""The largest |log P| searched. Each *horizon* is far beyond any real figure, and an optimum on one is no optimum."""
LOG_DEMAND_HORIZON = 160.0
"""The largest |log D|, at which P·D still fits a float."""
SHORTEST_CYCLE = 1e-30
"""The horizon of short cycles, in years."""
LONGEST_CYCLE = 1e30
"""That of long ones."""
_NEARLY = 1 - 1e-6
"""A plan beyond this share of a horizon is on it."""
_HIGHEST_PRICE = float(np.exp(LOG_PRICE_HORIZON * _NEARLY))


def within_horizon(price: Floats, log_demand: Floats) -> Mask:
    return (price < _HIGHEST_PRICE) & (price > 1 / _HIGHEST_PRICE) & (np.abs(log_demand) < LOG_DEMAND_HORIZON * _NEARLY)


def is_real_cycle(cycle: Floats) -> Mask:
    return (cycle * _NEARLY > SHORTEST_CYCLE) & (cycle < LONGEST_CYCLE * _NEARLY)


def elasticity_at_high_prices(problem: Problem) -> Floats:
    """α - γ, as advertising rises with the price; but α where a limit stops advertising from following."""
    model, limits = problem
    return model.price_elasticity - model.advertising_elasticity * np.isinf(limits.max_advertising)


def by_theorem(problem: Problem) -> tuple[Mask, Messages]:
    """The items that fail Theorem 1 with no limit in the way, which takes no search to see."""
    model, limits = problem
    rising = np.isinf(limits.max_price) & (limits.min_order == 0)
    rising &= elasticity_at_high_prices(problem) < 1 - KNIFE_EDGE
    falling = (limits.min_price == 0) & (limits.min_advertising == 0) & np.isinf(limits.max_order)
    falling &= model.cost_elasticity * (model.price_elasticity - model.advertising_elasticity) > 1 + KNIFE_EDGE
    return rising | falling, _price_messages(problem, rising, falling)


def without_a_price_cap(problem: Problem) -> Messages:
    """The reason of each item whose profit keeps rising with price, where an order need not be sold in full."""
    rising = np.isinf(problem.limits.max_price) & (elasticity_at_high_prices(problem) <= 1 + KNIFE_EDGE)
    return _price_messages(problem, rising, np.zeros_like(rising))


def at_horizon(problem: Problem, plan: Decisions, pays: Mask) -> tuple[Mask, Messages]:
    """The items whose search for a profitable plan ran off the scale."""
    model, limits = problem
    log_demand = model.log_demand(plan.price, plan.advertising)
    astray = pays & ~within_horizon(plan.price, log_demand)
    falling = astray & ((log_demand > LOG_DEMAND_HORIZON * _NEARLY) | (plan.price < 1))
    # With an elasticity of exactly 1, profit creeps up to a ceiling, and a search stops where it seems flat.
    free_to_shrink = (limits.min_order == 0) | (np.isinf(limits.max_cycle) & (model.cost_elasticity == 0))
    creeping = np.isinf(limits.max_price) & free_to_shrink & (elasticity_at_high_prices(problem) <= 1 + KNIFE_EDGE)
    rising = (astray | (pays & creeping)) & ~falling
    messages = _price_messages(problem, rising, falling)

    free_orders = pays & ~rising & ~falling & (plan.cycle * _NEARLY < SHORTEST_CYCLE)
    free_stock = pays & ~rising & ~falling & (plan.cycle > LONGEST_CYCLE * _NEARLY)
    messages.error(
        free_orders,
        "unbounded",
        "Ordering cost is 0, so ever shorter cycles earn more. Add a Min cycle or a Min order.",
    )
    messages.error(
        free_stock,
        "unbounded",
        "Stock neither spoils nor costs anything to hold, so ever longer cycles earn more. "
        "Add a Max cycle or a Max order.",
    )
    return rising | falling | free_orders | free_stock, messages


def _price_messages(problem: Problem, rising: Mask, falling: Mask) -> Messages:
    model = problem.model
    alpha, gamma = model.price_elasticity, model.advertising_elasticity
    messages = Messages()
    if not np.count_nonzero(rising | falling):
        return messages
    through_advertising = (alpha > 1 + KNIFE_EDGE) & (gamma > 0) & np.isinf(problem.limits.max_advertising)
    messages.error(
        rising & ~through_advertising,
        "unbounded",
        "Price elasticity is {alpha:.4g}, so profit keeps rising with price. Add a Max price or a Max price change.",
        alpha=alpha,
    )
    messages.error(
        rising & through_advertising,
        "unbounded",
        "Price elasticity {alpha:.4g} less Advertising elasticity {gamma:.4g} is not above 1, so profit keeps rising "
        "with price and advertising. Add a Max price or a Max advertising.",
        alpha=alpha,
        gamma=gamma,
    )
    by_discount = model.cost_elasticity * alpha > 0.5
    messages.error(
        falling & ~by_discount,
        "unbounded",
        "With Price elasticity {alpha:.4g}, a lower price would sell more than can be computed. Check that figure, "
        "or add a Min price.",
        alpha=alpha,
    )
    messages.error(
        falling & by_discount,
        "unbounded",
        "With Cost elasticity {beta:.4g} and Price elasticity {alpha:.4g}, the volume discount outruns every price "
        "cut, so profit keeps rising as the price falls. Add a Min price or a Max order.",
        alpha=alpha,
        beta=model.cost_elasticity,
    )
    return messages
