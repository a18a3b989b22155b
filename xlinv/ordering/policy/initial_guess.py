"""First guesses at a policy, from closed forms. `safety_stock_search` refines them by simulation.

The cycle is that of the economic order quantity, with decay, expiry and all-units discounts. The safety factor is the
newsvendor's, z = F⁻¹(u / (u + o)) for an underage cost u and an overage cost o. With a logistic F of scale s in place
of the normal, that is z = s ln(u / o).
Reference: Silver, Pyke and Thomas (2017), Inventory and Production Management in Supply Chains, 4th edition.
"""

import numpy as np

from xlinv.model.arrays import Floats, Mask
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.ordering.instance import WEEK, InventoryInstance, along

LONGEST_CYCLE = DAYS_PER_YEAR
"""The most days that one order is made for."""

_CYCLES = np.unique(np.rint(np.geomspace(1, LONGEST_CYCLE, 120)))
"""The cycles that are compared, in days: every short one, and long ones about 5% apart."""
_LOGISTIC_SCALE = 0.56
"""Of the logistic distribution that stands in for the standard normal. √3/π = 0.55 gives the same variance."""
_SAFETY_RANGE = (-2, 3)
"""The least and the greatest safety factor, in standard deviations."""

_WEEKDAY_SETS: Mask = (np.arange(1, 2**WEEK)[:, None] >> np.arange(WEEK)) % 2 == 1
"""Every set of delivery weekdays but the empty one."""
_DAYS_TO_NEXT = 1 + _WEEKDAY_SETS[:, (np.arange(WEEK)[:, None] + np.arange(1, WEEK + 1)) % WEEK].argmax(axis=2)
"""By set and weekday: the days until the set's next delivery."""


def economic_cycle(instance: InventoryInstance) -> tuple[Floats, Floats]:
    """The days and the smallest order, such as a price break, that earn most at an even pace."""
    level, life, decay = instance.level[:, None], instance.life[:, None], 1e-9 - np.log(instance.survival)[:, None]
    most = np.minimum(instance.max_order, instance.max_stock)[:, None]
    days = np.minimum(_CYCLES, np.minimum(instance.life, np.maximum(instance.longest_cycle, 1))[:, None])
    to_last = np.minimum(level * np.expm1(np.minimum(decay * days, 50)) / np.expm1(decay), most)
    best, cycle, least = np.full(instance.size, -np.inf), np.ones(instance.size), instance.min_order
    for size in (instance.min_order, *instance.break_sizes.T):
        floor = np.maximum(instance.in_steps(np.where(np.isfinite(size), size, 0)), instance.min_order)
        quantity = np.maximum(to_last, floor[:, None])
        lasts = np.log1p(quantity * np.expm1(decay) / level) / decay
        unsold = _expected_excess(level * (lasts - life), np.sqrt(instance.dispersion[:, None] * level * life))
        sold = np.maximum(level * lasts - unsold, 1e-9 * level)
        cost = instance.cost_at(quantity)
        earned = (
            (instance.price + instance.shortage_cost)[:, None] * sold
            - cost * quantity * (1 + instance.holding_rate[:, None] * np.minimum(lasts, life) / 2)
            - instance.waste_cost[:, None] * (quantity - sold)
            - instance.ordering_cost[:, None]
        )
        allowed = (quantity <= most) & (
            (lasts <= instance.longest_cycle[:, None]) | (size == instance.min_order)[:, None]
        )
        # By the unit sold, so that an item which loses money is not told to buy more for the sake of a longer cycle.
        each = np.where(allowed, earned / sold, -np.inf)
        better = each.max(axis=1) > best
        at = np.arange(instance.size), each.argmax(axis=1)
        cycle = np.where(better, np.minimum(days[at], np.ceil(lasts[at])), cycle)
        best, least = np.maximum(best, each[at]), np.where(better, floor, least)
    return np.maximum(cycle, 1), least


def _expected_excess(mean: Floats, sd: Floats) -> Floats:
    """The mean of the positive part of a logistic variable."""
    scale = _LOGISTIC_SCALE * sd + 1e-9
    excess: Floats = scale * np.logaddexp(0, mean / scale)
    return excess


def newsvendor_costs(instance: InventoryInstance, least_order: Floats, days: Floats) -> tuple[Floats, Floats]:
    """The approximate underage and overage cost of a unit, in an order for so many `days`."""
    cost = along(instance.cost_at(least_order), days)
    underage = along(instance.price + instance.shortage_cost, days) - cost
    lost = 1 - along(instance.survival, days) ** days * (1 - np.minimum(days / along(instance.life, days), 1) ** 2)
    overage = (cost + along(instance.waste_cost, days)) * lost + cost * along(instance.holding_rate, days) * days
    return np.maximum(underage, 1e-9 * cost), np.maximum(overage, 1e-9 * cost)


def safety_factor(underage: Floats, overage: Floats) -> Floats:
    """The newsvendor's safety stock, in standard deviations."""
    return np.clip(_LOGISTIC_SCALE * np.log(underage / overage), *_SAFETY_RANGE)


def likely_weekdays(instance: InventoryInstance, least_order: Floats, count: int) -> tuple[Mask, Mask]:
    """The best few sets of delivery weekdays, with each delivery as a newsvendor problem, and which are allowed."""
    days = np.minimum(np.arange(1.0, WEEK + 1), instance.life[:, None, None])
    ahead = instance.pattern[:, (np.arange(WEEK)[:, None] + np.arange(WEEK)) % WEEK]
    demand = instance.level[:, None, None] * np.cumsum(ahead * (np.arange(WEEK) < instance.life[:, None, None]), axis=2)
    # Leftovers compete with a fresher delivery, so overage is costed as if the order were for most of a life.
    life = instance.life[:, None, None]
    underage, overage = newsvendor_costs(instance, least_order, life * (days / life) ** 0.2)
    both = underage + overage
    per_sd = -_LOGISTIC_SCALE * (underage * np.log(underage / both) + overage * np.log(overage / both))
    earned = (
        underage * demand
        - per_sd * np.sqrt(along(instance.dispersion, days) * demand)
        - overage * np.maximum(along(least_order, days) - demand, 0)
        - along(instance.ordering_cost, days)
    )
    allowed = instance.delivery_days[:, :, None] & (np.arange(1, WEEK + 1) <= along(instance.longest_cycle, days))
    earned = np.where(allowed, earned, -np.inf)
    by_set = sum(np.where(_WEEKDAY_SETS[:, day], earned[:, day, _DAYS_TO_NEXT[:, day] - 1], 0) for day in range(WEEK))
    best = np.argsort(-np.asarray(by_set), axis=1, kind="stable")[:, :count]
    return _WEEKDAY_SETS[best], np.isfinite(np.take_along_axis(np.asarray(by_set), best, axis=1))
