"""Price breaks: in an order of at least so many units, every unit costs so much.

`breaks` has a row of (size, unit cost) pairs for each item, by rising size and filled up with NaN. A *tier* is the
range of orders from one break to the next; the first runs from nothing, at the item's own unit cost.
"""

import numpy as np

from xlinv.model.arrays import Floats, Index
from xlinv.model.figures import Figures
from xlinv.model.problem import TOUCHING, Model, Problem

MOST_BREAKS = 50
"""The most breaks of one item. Each is a problem of its own to solve."""

_SHORT_OF_A_BREAK = 1 - 1e-7
"""A tier ends at this share of the next break, which is short of it by more than any solver's rounding."""


def breaks_of(figures: Figures) -> Floats:
    return figures.lists.get("price_breaks", np.empty((figures.count, 0, 2)))[:, :MOST_BREAKS]


def unit_cost_of_order(order: Floats, unit_cost: Floats, breaks: Floats) -> Floats:
    """What each unit of an order costs, given the cost below the first break. Items run along the last axis."""
    for size, cost in breaks.transpose(1, 2, 0):
        unit_cost = np.where(order.real >= size * (1 - TOUCHING), cost, unit_cost)
    return unit_cost


def in_tier_of(order: Floats, model: Model) -> Model:
    """The model without its breaks, in which any order costs as much a unit as this one."""
    cost = unit_cost_of_order(order, model.cost_scale, model.price_breaks)
    return model._replace(cost_scale=cost, price_breaks=model.price_breaks[:, :0])


def tiers(problem: Problem) -> tuple[Index, Problem]:
    """A problem without breaks for each tier of each item, and the item of each. Its limits may leave it no plan."""
    breaks, count = problem.model.price_breaks, problem.size
    starts = np.column_stack([np.zeros(count), breaks[:, :, 0]])
    ends = np.column_stack([breaks[:, :, 0] * _SHORT_OF_A_BREAK, np.full(count, np.inf)])
    item, tier = (~np.isnan(starts) & (ends != 0)).nonzero()
    costs = np.column_stack([problem.model.cost_scale, breaks[:, :, 1]])
    model = problem.model._replace(price_breaks=breaks[:, :0]).take(item)._replace(cost_scale=costs[item, tier])
    limits = problem.limits.take(item)
    cost_is_fixed = model.cost_elasticity == 0
    return item, Problem(model, limits).with_limits(
        min_order=np.maximum(limits.min_order, starts[item, tier]),
        max_order=np.fmin(limits.max_order, ends[item, tier]),
        min_price=np.maximum(limits.min_price, limits.min_markup * model.cost_scale * cost_is_fixed),
        min_markup=limits.min_markup * ~cost_is_fixed,
    )
