"""What xlinv's orders earn in a small shop, worked out exactly."""

import numpy as np

from tests.ordering.exact import WEEKDAYS
from tests.ordering.shops import day, items_of
from xlinv.model.arrays import take
from xlinv.ordering.demand_input import demand_input
from xlinv.ordering.policy.rollout import best_orders
from xlinv.ordering.policy.safety_stock_search import best_policy
from xlinv.ordering.simulation.inventory import Stock
from xlinv.ordering.validation import validated_inputs
from xlinv.ordering.verdicts import Verdicts


def inputs_of(small):
    mean = np.mean(small.daily_means)
    return {
        "price": 1,
        "unit_cost": small.unit_cost,
        "demand": 365 * mean,
        "daily_sd": np.sqrt(mean * small.variance_over_mean),
        "weekday_pattern": ", ".join(map(str, small.daily_means)),
        "freshest_first": small.freshest_first,
        "pack_size": small.pack_size,
        "shelf_life": f"{small.life} days",
        "lead_time": f"{small.lead} days",
        "ordering_cost": small.ordering_cost,
        "delivery_days": ", ".join(WEEKDAYS[weekday] for weekday in small.delivery_days),
        "order_date": day(0),
    }


def decider(small):
    """`order`'s decision for many states, with the item's rule tuned once for all of them."""
    items = items_of(inputs_of(small))
    with np.errstate(all="ignore"):
        instance = validated_inputs(items, demand_input(items, None), Verdicts(items)).instance()
        policy = best_policy(instance)

    def decide(weekday, states):
        item, expiry = np.nonzero(states)
        stock = Stock(item, states[item, expiry].astype(float), np.maximum(expiry - small.life + 1, 0), expiry)
        copies = np.zeros(len(states), dtype=int)
        return best_orders(take(instance, copies).days_later(weekday), take(policy, copies), stock)[0]

    return decide


def profit_of(small):
    return small.profit_per_day(small.orders_by(decider(small)))


def loss_of(small):
    return 1 - profit_of(small) / small.profit_per_day()
