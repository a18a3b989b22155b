"""The cost table of a year on the shelf, in the rows of the steady model's, so that they add up to the profit.

Demand is the units sold. Expiry, decay and disposal, less salvage, are the deterioration cost. A shortage cost stands
with the holding cost, as the two do in the textbook's one-period cost.
"""

import numpy as np

from xlinv.model.arrays import Floats, Mask, take
from xlinv.model.grouping import most_by
from xlinv.model.memo import memoized_by_item
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.ordering.instance import InventoryInstance
from xlinv.ordering.instance_builder import Offer, OrderInputs
from xlinv.ordering.policy.evaluation import evaluate_rollout, evaluate_rule
from xlinv.ordering.policy.order_up_to import Rule
from xlinv.ordering.policy.rollout import mismatch_cost
from xlinv.ordering.policy.safety_stock_search import Policy, best_policy
from xlinv.ordering.simulation.accounting import Totals, share

CostTable = dict[str, Floats]

_EFFORTS = (
    (0.0, 7000, evaluate_rule),
    (0.04, 28_000, evaluate_rule),
    (0.15, 28_000, evaluate_rollout),
    (0.6, 112_000, evaluate_rollout),
)
"""From a mismatch cost of such a share of the profit: the days to simulate, and under which orders. Each keeps the
error near a third of a percent, and what is left out of the gain from rollout to about one percent."""


@memoized_by_item
def average_days(
    new: InventoryInstance, old: InventoryInstance, wanted: Mask, seed: Floats, is_brief: bool
) -> tuple[Rule, Totals, Totals, Totals]:
    """The `new` items' best policy, in its two parts, and an average day of each instance.

    `wanted` has a column for each instance. An item's two get the same effort and the same days, so that they can be
    compared, and all go together, as small batches are slow.
    """
    rows = np.flatnonzero(wanted.T)
    item, both = rows % new.size, InventoryInstance._make(map(np.concatenate, zip(new, old, strict=True)))
    instance, policies, days = take(both, rows), Policy.blank(both.size), Totals.zeros(both.size, 1)
    policy = best_policy(instance)._replace(is_brief=is_brief)
    policies.put(rows, policy)
    days.put(rows, policy.long_run)

    is_ordered = policy.long_run.orders[:, 0] > 0
    mismatch = most_by(item, np.where(is_ordered, mismatch_cost(instance, policy), 0))[item]
    effort = np.searchsorted([least for least, _, _ in _EFFORTS[1:]], mismatch)
    for number, own_seed in np.unique(np.column_stack([effort, seed[item]])[is_ordered], axis=0):
        some = np.flatnonzero(is_ordered & (effort == number) & (seed[item] == own_seed))
        _, count, evaluate = _EFFORTS[int(number)]
        days.put(rows[some], evaluate(take(instance, some), take(policy, some), count, int(own_seed))[0])
    first, second = slice(new.size), slice(new.size, None)
    return take(policies.rule, first), take(policies.long_run, first), take(days, first), take(days, second)


def cost_table(inputs: OrderInputs, offer: Offer, instance: InventoryInstance, day: Totals) -> CostTable:
    """By output name; and the `fill_rate`, and the `average_stock` overnight in units."""
    year = Totals._make(column[:, 0] * DAYS_PER_YEAR for column in day)
    unit_cost, bought = share(year.spend, year.bought, instance.unit_cost), year.sold + year.wasted
    costs = {
        "purchasing_cost": unit_cost * year.sold,
        "advertising_cost": offer.advertising * year.sold,
        "annual_ordering_cost": instance.ordering_cost * year.orders,
        "holding_cost": instance.holding_rate * unit_cost * year.held
        + instance.shortage_cost * np.maximum(year.demand - year.sold, 0),
        "deterioration_cost": (unit_cost + instance.waste_cost) * year.wasted,
        "capital_cost": instance.prepaid_interest * unit_cost * bought + inputs.capital_cost(day)[:, 0],
    }
    revenue, cycle = inputs.model.net_share * offer.price * year.sold, share(np.ones(1), year.orders, np.nan)
    return costs | {
        "price": offer.price,
        "advertising": offer.advertising,
        "cycle_time": cycle,
        "cycle_days": cycle * DAYS_PER_YEAR,
        "order_quantity": bought * cycle,
        "packs": bought * cycle / inputs.figures["pack_size"],
        "demand": year.sold,
        "unit_cost": unit_cost,
        "revenue": revenue,
        "profit": revenue - sum(costs.values()),
        "waste_units": year.wasted,
        "waste_share": year.waste_share,
        "fill_rate": year.fill_rate,
        "average_stock": day.held[:, 0],
    }
