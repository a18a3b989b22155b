"""Surrogates for the joint search: steady items that behave as the shelf's do near their own best offers.

A stand-in has its item's sales, marginal cost and cycle, and the waste that a further sale brings. It may be ordered
more often, but not less.
"""

from dataclasses import replace

import numpy as np

from xlinv.model.arrays import Floats, Index
from xlinv.model.costs import Overhead
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.ordering.price_search import allowed_prices
from xlinv.planning.plans import Plans
from xlinv.shelf_model.shelves import Shelves, Year

_TAKEN_IN = (
    "cost_elasticity", "current_unit_cost", "prepaid_fraction", "shelf_life", "min_order", "max_order", "pack_size",
    "min_margin", "max_price_change", "current_cycle", "cycle_step", "delivery_fee", "min_delivery_value",
    "method",
)  # fmt: skip
"""The inputs that a stand-in lacks, as its other figures have taken them in."""


def with_stand_ins(items: Items, rows: Index, shelves: Shelves, year: Year, plans: Plans, waste_share: Floats) -> Items:
    """All items, with stand-ins at `rows`. An item that has no plan on the shelf is left out by a fault."""
    values, lists, faults = dict(items.values), dict(items.lists), Messages()
    for name, column in (dict.fromkeys(_TAKEN_IN, np.nan) | _figures(shelves, year, plans, waste_share)).items():
        values[name] = items.column(name).copy()
        values[name][rows] = column
    if "price_breaks" in lists:
        lists["price_breaks"] = lists["price_breaks"].copy()
        lists["price_breaks"][rows] = np.nan
    faults.extend(items.faults)
    faults.error(rows[~plans.planned], "no_plan", "It has no plan on the shelf.")
    return replace(items, values=values, lists=lists, faults=faults)


def _figures(shelves: Shelves, year: Year, plans: Plans, waste_share: Floats) -> dict[str, Floats]:
    (table, instance, _), (model, limits) = year, shelves.pricing.problem
    price, advertising, sold = table["price"], table["advertising"], table["demand"]
    days = np.maximum(np.rint(table["cycle_days"]), 1)
    cycle, takings = days / DAYS_PER_YEAR, model.net_share * price - advertising

    # The mismatch cost grows at most as the root of demand. Within that, a free price shows the marginal cost.
    least = table["unit_cost"] * (1 - model.cost_elasticity)
    most = least + np.maximum(takings - table["unit_cost"] - table["profit"] / sold, 0) / 2
    shown = np.clip(takings - model.net_share * price / model.price_elasticity, least, most)
    marginal_cost = np.where(plans.messages.having("price_on_limit").mask(price.size), most, shown)
    # Steady decay wastes θT/2 of an order. By the same root, a further sale brings half the average waste.
    decay = waste_share / cycle
    overhead, slope, _ = Overhead(np.ones(1), model.holding_rate + decay, np.zeros(1), decay).at(cycle)
    unit_cost = marginal_cost / overhead

    shortest = np.ceil(np.maximum(instance.usual_gap, instance.min_order * DAYS_PER_YEAR / sold))
    shortest = np.where(shelves.inputs.suppliers.delivery >= 0, days, np.minimum(shortest, days))
    is_fixed = limits.min_price >= limits.max_price
    return {
        "demand_scale": np.exp(model.log_demand_scale) * sold / model.demand(price, advertising),
        "current_demand": model.demand(*shelves.today),
        "price_elasticity": model.price_elasticity,
        "cost_scale": unit_cost,
        "deterioration_rate": decay,
        # At least the ordering cost at which the cycle is the stand-in's best too.
        "ordering_cost": np.maximum(instance.ordering_cost, unit_cost * sold * slope * cycle**2),
        "min_price": np.minimum(np.maximum(limits.min_price, limits.min_markup * table["unit_cost"]), price),
        "max_price": np.where(np.isinf(limits.max_price), np.nan, limits.max_price),
        "price_ending": np.where(is_fixed, np.nan, shelves.items.column("price_ending")),
        "price_step": np.where(is_fixed, np.nan, allowed_prices(shelves.inputs).step),
        "min_cycle": shortest / DAYS_PER_YEAR,
        "max_cycle": cycle,
    }
