"""How many days an order should last, reckoned from the costs. These are first guesses, for `tuning` to try."""

import numpy as np

from xlinv.model.arrays import Floats, Mask
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.ordering.instance import WEEK, InventoryInstance, along

LONGEST_CYCLE = DAYS_PER_YEAR

_CYCLES = np.unique(np.rint(np.geomspace(1, LONGEST_CYCLE, 120)))
_LOGISTIC_SCALE = 0.56
"""Of the logistic distribution that stands in for the standard normal."""

_WEEKDAY_SETS: Mask = (np.arange(1, 2**WEEK)[:, None] >> np.arange(WEEK)) % 2 == 1
_DAYS_TO_NEXT = 1 + _WEEKDAY_SETS[:, (np.arange(WEEK)[:, None] + np.arange(1, WEEK + 1)) % WEEK].argmax(axis=2)


def economic_cycle(shop: InventoryInstance) -> tuple[Floats, Floats]:
    """The days and the smallest order, such as a price break, that earn most at an even pace."""
    level, life, decay = shop.level[:, None], shop.life[:, None], 1e-9 - np.log(shop.survival)[:, None]
    most = np.minimum(shop.max_order, shop.max_stock)[:, None]
    days = np.minimum(_CYCLES, np.minimum(shop.life, np.maximum(shop.longest_cycle, 1))[:, None])
    to_last = np.minimum(level * np.expm1(np.minimum(decay * days, 50)) / np.expm1(decay), most)
    best, cycle, least = np.full(shop.size, -np.inf), np.ones(shop.size), shop.min_order
    for size in (shop.min_order, *shop.break_sizes.T):
        floor = np.maximum(shop.in_steps(np.where(np.isfinite(size), size, 0)), shop.min_order)
        quantity = np.maximum(to_last, floor[:, None])
        lasts = np.log1p(quantity * np.expm1(decay) / level) / decay
        unsold = _expected_excess(level * (lasts - life), np.sqrt(shop.dispersion[:, None] * level * life))
        sold = np.maximum(level * lasts - unsold, 1e-9 * level)
        cost = shop.cost_at(quantity)
        earned = (
            (shop.price + shop.shortage_cost)[:, None] * sold
            - cost * quantity * (1 + shop.holding_rate[:, None] * np.minimum(lasts, life) / 2)
            - shop.waste_cost[:, None] * (quantity - sold)
            - shop.ordering_cost[:, None]
        )
        allowed = (quantity <= most) & ((lasts <= shop.longest_cycle[:, None]) | (size == shop.min_order)[:, None])
        # By the unit sold, so that an item which loses money is not told to buy more for the sake of a longer cycle.
        each = np.where(allowed, earned / sold, -np.inf)
        better = each.max(axis=1) > best
        at = np.arange(shop.size), each.argmax(axis=1)
        cycle = np.where(better, np.minimum(days[at], np.ceil(lasts[at])), cycle)
        best, least = np.maximum(best, each[at]), np.where(better, floor, least)
    return np.maximum(cycle, 1), least


def _expected_excess(mean: Floats, sd: Floats) -> Floats:
    """The mean of the positive part of a logistic variable."""
    scale = _LOGISTIC_SCALE * sd + 1e-9
    excess: Floats = scale * np.logaddexp(0, mean / scale)
    return excess


def stakes(shop: InventoryInstance, least_order: Floats, days: Floats) -> tuple[Floats, Floats]:
    """Roughly what a unit too few costs, and a unit too many, in an order for some days."""
    cost = along(shop.cost_at(least_order), days)
    too_few = along(shop.price + shop.shortage_cost, days) - cost
    lost = 1 - along(shop.survival, days) ** days * (1 - np.minimum(days / along(shop.life, days), 1) ** 2)
    too_many = (cost + along(shop.waste_cost, days)) * lost + cost * along(shop.holding_rate, days) * days
    return np.maximum(too_few, 1e-9 * cost), np.maximum(too_many, 1e-9 * cost)


def safety_factor(too_few: Floats, too_many: Floats) -> Floats:
    """The newsvendor's, in standard deviations."""
    return np.clip(_LOGISTIC_SCALE * np.log(too_few / too_many), -2, 3)


def likely_weekdays(shop: InventoryInstance, least_order: Floats, count: int) -> tuple[Mask, Mask]:
    """The best few sets of weekdays to take deliveries on, if each were a newsvendor's; and which are allowed."""
    days = np.minimum(np.arange(1.0, WEEK + 1), shop.life[:, None, None])
    ahead = shop.pattern[:, (np.arange(WEEK)[:, None] + np.arange(WEEK)) % WEEK]
    demand = shop.level[:, None, None] * np.cumsum(ahead * (np.arange(WEEK) < shop.life[:, None, None]), axis=2)
    # Leftovers are older than the next delivery, and count for little beside it.
    life = shop.life[:, None, None]
    too_few, too_many = stakes(shop, least_order, life * (days / life) ** 0.2)
    both = too_few + too_many
    per_sd = -_LOGISTIC_SCALE * (too_few * np.log(too_few / both) + too_many * np.log(too_many / both))
    earned = (
        too_few * demand
        - per_sd * np.sqrt(along(shop.dispersion, days) * demand)
        - too_many * np.maximum(along(least_order, days) - demand, 0)
        - along(shop.ordering_cost, days)
    )
    allowed = shop.delivery_days[:, :, None] & (np.arange(1, WEEK + 1) <= along(shop.longest_cycle, days))
    earned = np.where(allowed, earned, -np.inf)
    by_set = sum(np.where(_WEEKDAY_SETS[:, day], earned[:, day, _DAYS_TO_NEXT[:, day] - 1], 0) for day in range(WEEK))
    best = np.argsort(-np.asarray(by_set), axis=1, kind="stable")[:, :count]
    return _WEEKDAY_SETS[best], np.isfinite(np.take_along_axis(np.asarray(by_set), best, axis=1))
