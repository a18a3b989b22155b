"""The manager's own figure for today's order. It wins, and rollout says what it is expected to gain or cost."""

import numpy as np

from xlinv.model.arrays import Floats, Mask, Table, take
from xlinv.model.dates import spoken
from xlinv.model.grouping import group_total
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.ordering.instance import InventoryInstance
from xlinv.ordering.instance_builder import OrderInputs
from xlinv.ordering.policy.rollout import outcomes
from xlinv.ordering.policy.safety_stock_search import Policy, with_assumed_holding
from xlinv.ordering.projection import Projection
from xlinv.ordering.simulation.inventory import Stock

_LEAST_GAIN = 0.005
"""Money. Less rounds to nothing."""
_MOSTLY_WASTED = 0.5
"""An order of which this share is expected to be thrown away, and that is twice the advice, may be a typing error."""
_A_YEAR = 365
"""Days of demand. So may a larger one of goods that keep."""
_NO_DEMAND = 1e-3
"""Units a year. With so little, nothing is advised, and the supplier's other items are ordered as before."""
_FROM_DEMAND = (
    "covers_until", "expected_demand", "sellout_chance", "stock_at_delivery", "override_gain", "expected_waste",
    "expiring_units", "expiring_value", "expiring_date",
)  # fmt: skip
_ABOUT_DEMAND = (
    "overruled", "final_quantity_too_large", "expected_waste", "stock_expires", "demand_needs_period", "no_demand",
    "stated_demand_used", "smallest_order_expires", "not_worth_ordering", "enough_stock",
)  # fmt: skip


def with_new_items(items: Items, level: Floats) -> tuple[Items, Mask]:
    """An item with no sales and no demand can still be ordered by the manager's figure. Also gives which those are."""
    demand = items.column("current_demand")
    is_new = (items.column("final_quantity") >= 0) & np.isnan([level, demand, items.column("demand_scale")]).all(axis=0)
    return items.with_values(current_demand=np.where(is_new, _NO_DEMAND, demand)), is_new


def on_figure_alone(is_new: Mask, results: Table, messages: Messages) -> tuple[Table, Messages]:
    """Without the outputs and sentences that would need the demand of the new items."""
    found, text = Messages(), "Your {units:,.10g} stands unchecked, as it has no sales yet. For advice, give a Demand."
    found.note(is_new, "overruled", text, units=results["order_quantity"])
    needed, text = results["advised_quantity"], "Its Extra units alone need {units:,.10g}."
    found.warn(is_new & (results["order_quantity"] < needed), "final_quantity_too_small", text, units=needed)
    found.extend(messages.without(*_ABOUT_DEMAND).only(is_new))
    found.extend(messages.only(~is_new))
    return results | {name: np.where(is_new, np.nan, results[name]) for name in _FROM_DEMAND}, found


def override_gains(
    instance: InventoryInstance, policy: Policy, stock: Stock, advised: Floats, final: Floats, is_due: Mask
) -> Floats:
    """The expected profit of `final` less that of the advice. NaN without one, or where no order `is_due` today."""
    gains = np.where((final == advised) & is_due, 0.0, np.nan)
    rows = np.flatnonzero((np.abs(final - advised) > 0) & is_due)
    part, options = take(instance, rows), np.column_stack([advised, final])[rows]
    profit = outcomes(part, take(policy, rows), stock.take(rows), options, afresh=True).profit(
        with_assumed_holding(part)
    )
    gains[rows] = profit[:, 1] - profit[:, 0]
    return gains.round(4)


def override_reasons(
    inputs: OrderInputs,
    instance: InventoryInstance,
    advised: Floats,
    orders: Floats,
    gains: Floats,
    projection: Projection,
) -> Messages:
    """For the items whose `orders` differ from the advice, and the deliveries that this leaves too small."""
    found, differs = Messages(), orders != advised
    fields = {"units": orders, "advised": advised, "arrival": spoken(inputs.today, instance.lead)}
    start = "Your {units:,.10g} for {arrival} stands in place of the {advised:,.10g} advised"
    is_level = differs & ~(np.abs(gains) >= _LEAST_GAIN)
    text = start + ", and is expected to {verb} about {money:,.2f} on this forecast."
    verb = np.where(gains < 0, "cost", "gain")
    found.note(differs & ~is_level, "overruled", text, **fields, verb=verb, money=np.abs(gains))
    found.note(is_level & ~np.isnan(gains), "overruled", start + ", and is expected to cost next to nothing.", **fields)
    found.note(is_level & np.isnan(gains), "overruled", start + ", as no order is due today.", **fields)

    is_placed, pack = differs & (orders > 0), inputs.figures["pack_size"]
    is_huge = (projection.waste > _MOSTLY_WASTED * orders) | (orders > _A_YEAR * instance.level)
    text = "Check Final quantity: {units:,.10g} is far more than could sell."
    found.warn(is_placed & is_huge & (orders > 2 * advised), "final_quantity_too_large", text, units=orders)
    is_broken = is_placed & (np.abs(orders / pack - np.rint(orders / pack)) > 1e-6)
    text = "Final quantity is in units, and {units:,.10g} is no whole number of packs of {pack:,.10g}."
    found.warn(is_broken, "final_quantity_off_terms", text, units=orders, pack=pack)
    for is_outside, text, limit in (
        (orders < instance.min_order * (1 - 1e-9), "below the smallest order, {limit:,.10g}", instance.min_order),
        (orders > instance.max_order * (1 + 1e-9), "above Max order, {limit:,.10g}", instance.max_order),
    ):
        found.warn(
            is_placed & is_outside & ~is_broken, "final_quantity_off_terms", f"Final quantity is {text}.", limit=limit
        )
    suppliers = inputs.suppliers
    value = group_total(suppliers.delivery, orders * instance.cost_at(orders))
    found.warn(
        differs & (value > 0) & (value < suppliers.minimum - 1e-9),
        "final_quantity_off_terms",
        "With it, the order from {supplier} comes to {value:,.2f}, below its minimum of {minimum:,.6g}.",
        supplier=suppliers.supplier,
        value=value,
        minimum=suppliers.minimum,
    )
    return found
