"""Why an item is ordered or not, as a shop manager would say it, and what its terms cost."""

from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask, take
from xlinv.model.dates import spoken
from xlinv.model.messages import Messages
from xlinv.model.outputs import Status
from xlinv.ordering.instance import NO_EXPIRY, SHORT_LIFE, WEEK, InventoryInstance
from xlinv.ordering.instance_builder import OrderInputs
from xlinv.ordering.policy.joint_replenishment import JointOrder
from xlinv.ordering.policy.rollout import Proposal
from xlinv.ordering.policy.safety_stock_search import ASSUMED_HOLDING_RATE, Policy
from xlinv.ordering.projection import Projection
from xlinv.ordering.verdicts import Verdicts
from xlinv.ordering.wording import after_a_number, in_days, in_units

_WASTEFUL_MINIMUM = 2
"""A smallest order of so many times what sells in a shelf life gets a warning, as most of it would expire."""
_WASTEFUL_TOP_UP = 1.5
"""The same for an order that was raised to meet a supplier's minimum."""
_VISIBLE_RESERVE = 1.2
"""Stock of so many times the expected demand is explained as a reserve."""
_LEAST_WASTE = 0.5
"""Units. Less is not worth a figure, unless the goods are weighed and sell under ten units a day."""
_OFTEN = 0.25
"""Selling out unseen on more than this share of days drags the forecast down faster than chance lifts it."""


def check_policy(instance: InventoryInstance, policy: Policy, rows: Index, verdicts: Verdicts) -> None:
    """Of the items at `rows`: refuse an unreachable fill rate, and warn of losses that no order can avoid."""
    reached, unmet = policy.long_run.fill_rate[:, 0], Messages()
    unmet.error(
        reached < instance.min_fill_rate,
        "fill_rate_unreachable",
        "Min fill rate is {wanted:.1%}, but the shelf life, delivery days and limits on orders and stock allow only "
        "about {reached:.0%}. Lower it, or loosen them.",
        wanted=instance.min_fill_rate,
        reached=reached,
    )
    causes, messages = Messages(), Messages()
    causes.extend(unmet, rows)
    verdicts.refuse_all(causes, Status.INFEASIBLE)

    _warn_of_gaps(instance, messages)
    sells = instance.level * instance.life
    too_large = (instance.min_order > _WASTEFUL_MINIMUM * sells) & (instance.min_order > 1)
    if too_large.any():
        messages.warn(
            too_large,
            "smallest_order_expires",
            "The smallest order is {least:,.6g}, but only about {sells} sell in its shelf life, so most would expire. "
            "Ask for a smaller pack or minimum.",
            least=instance.min_order,
            sells=in_units(sells),
        )
    messages.note(
        (instance.holding_rate == 0) & (instance.life == NO_EXPIRY) & (instance.survival == 1),
        "holding_rate_assumed",
        f"With no Shelf life or Interest rate, it is ordered as if it kept, and stock cost {ASSUMED_HOLDING_RATE:.0%} "
        "a year.",
    )
    verdicts.messages.extend(messages, rows)


def _warn_of_gaps(instance: InventoryInstance, messages: Messages) -> None:
    rows = np.flatnonzero(instance.life < instance.longest_gap)
    part = take(instance, rows)._replace(no_delivery=instance.no_delivery[rows, :0])
    day = np.arange(2 * WEEK + (part.lead + 2 * part.longest_gap).max(initial=0))
    latest = np.maximum.accumulate(np.where(part.deliveries(day.size), day, day.size * -1), axis=1)
    age = np.where(latest >= 0, day - latest, 0)
    is_open = np.take_along_axis(part.pattern, part.weekdays(day.size), axis=1) > 0
    found = Messages()
    found.warn(
        (age * is_open).max(axis=1) >= part.life,
        "life_shorter_than_gap",
        "Its shelf life is {life}, but deliveries are up to {gap} apart, so the shelf will be empty in between. "
        "Ask for more delivery days.",
        life=in_days(part.life),
        gap=in_days(age.max(axis=1) + 1),
    )
    messages.extend(found, rows)


def warn_of_shared_terms(inputs: OrderInputs, verdicts: Verdicts) -> None:
    verdicts.messages.warn(
        inputs.suppliers.delivery >= 0,
        "shared_terms_left_out",
        "The supplier's Delivery fee and Min delivery value are left out here. To count a fee, give each item its part "
        "as Ordering cost.",
    )


def why_it_loses(instance: InventoryInstance, where: Mask) -> Messages:
    found = Messages()
    cost = instance.lowest_cost
    text = "Not worth ordering: a sale brings {price:,.6g} and a unit costs {cost:,.6g}. Check Price and Unit cost."
    found.warn(where & (instance.price <= cost), "price_below_cost", text, price=instance.price, cost=cost)
    where = where & (instance.price > cost)
    text = "Not worth ordering: at {level} sold a day, an order would lose more to "
    found.note(
        where & (instance.ordering_cost > 0),
        "not_worth_ordering",
        text + "its fixed cost and unsold stock than it earns.",
        level=in_units(instance.level),
    )
    found.note(
        where & (instance.ordering_cost == 0),
        "not_worth_ordering",
        text + "unsold stock than it earns.",
        level=in_units(instance.level),
    )
    return found


class Timing(NamedTuple):
    """By item, of the delivery that is being decided. Days count from today."""

    is_order_day: Mask
    has_delivery: Mask
    next_order: Index
    """The day on which to order for `next_delivery`."""
    next_delivery: Index
    """The first that a later morning orders for."""


def reasons(
    inputs: OrderInputs,
    instance: InventoryInstance,
    policy: Policy,
    timing: Timing,
    wanted: Floats,
    proposal: Proposal,
    joint: JointOrder,
    projection: Projection,
) -> Messages:
    found, orders, suppliers = Messages(), joint.orders, inputs.suppliers
    left = proposal.stock_at_delivery
    fields = {
        "measure": after_a_number(inputs.unit, orders),
        "arrival": spoken(inputs.today, instance.lead),
        "sales": in_units(shown_sales(instance, orders + left, projection)),
        "left": in_units(left),
        "span": np.where(
            projection.last_day > instance.lead, "through " + spoken(inputs.today, projection.last_day), "that day"
        ),
        "supplier": suppliers.supplier,
    }
    unexplained = np.ones(instance.size, dtype=np.bool_)

    def say(where: Mask, code: str, text: str, **more: Floats) -> None:
        """The first reason that applies to an item is its only one."""
        found.note(where & unexplained, code, text, **{n: c for n, c in (fields | more).items() if f"{{{n}" in text})
        unexplained[where] = False

    is_placed, has_stock = orders > 0, left >= instance.level / 100
    order = "Order {units:,.10g}{measure} for {arrival}: about {sales} should sell {span}"
    say(is_placed & has_stock, "order", order + ", and about {left} will be left when it comes.", units=orders)
    say(is_placed, "order", order + ", and none will be left when it comes.", units=orders)
    text = "{extra:,.10g} of these make up {supplier}'s minimum of {minimum:,.6g}."
    found.note(
        orders > wanted,
        "topped_up",
        text,
        extra=orders - wanted,
        supplier=suppliers.supplier,
        minimum=suppliers.minimum,
    )
    found.warn(
        (orders > wanted) & (orders > _WASTEFUL_TOP_UP * instance.level * instance.life),
        "top_up_expires",
        "Much of what makes up {supplier}'s minimum will expire.",
        supplier=suppliers.supplier,
    )
    has_reserve = (
        (orders == wanted) & (orders > instance.min_order) & (orders + left > _VISIBLE_RESERVE * projection.demand + 1)
    )
    found.note(has_reserve & (instance.dispersion > 0), "safety_stock", "The rest is a reserve.")
    is_full = is_placed & (orders >= proposal.room * (1 - 1e-9))
    found.note(is_full & (orders >= instance.max_order), "at_max_order", "Max order allows no more.")
    is_full &= orders < instance.max_order
    has_room = orders + left + instance.order_step <= instance.max_stock
    found.note(is_full & ~has_room, "at_max_stock", "Max stock leaves room for no more.")
    found.note(is_full & has_room & np.isfinite(instance.longest_cycle), "at_max_cycle", "Max cycle allows no more.")
    found.note(
        is_placed & (instance.cost_at(orders) < instance.unit_cost), "price_break_reached", "It reaches a price break."
    )

    if not (timing.is_order_day & timing.has_delivery).all():
        fields["then"], fields["next"] = (spoken(inputs.today, day) for day in timing[2:])
        text = "Wait: today is not one of the Order days, which are the open days unless you give them. "
        say(~timing.is_order_day, "no_order_day", text + "Order on {then} for {next}.")
        say(~timing.has_delivery, "no_delivery", "Wait: there is no delivery on {arrival}. Order on {then} for {next}.")
    say(
        joint.is_put_off & (joint.value < suppliers.minimum),
        "below_minimum",
        "Wait: only {value:,.2f} is needed from {supplier}, and topping up to its minimum of {minimum:,.6g} would not "
        "pay.",
        value=joint.value,
        minimum=suppliers.minimum,
    )
    text = "Wait: what is needed from {supplier} today is not worth its delivery fee of {fee:,.6g}."
    say(joint.is_put_off, "not_worth_fee", text, fee=suppliers.fee)
    say(projection.demand < 1e-4, "no_demand", "Wait: no sales are expected for {arrival}.")
    loses = unexplained & (policy.long_run.bought[:, 0] == 0)
    found.extend(why_it_loses(instance, loses))
    unexplained &= ~loses
    enough = "about {left} will be in stock for {arrival}, and about {sales} should sell {span}"
    say(left >= projection.demand, "enough_stock", f"Wait: {enough}.")
    say(
        proposal.room == 0,
        "no_room",
        "Wait: Max stock leaves no room for an order, with about {left} in stock for {arrival}.",
    )
    say(unexplained.copy(), "order_would_not_pay", f"Wait: {enough}. An order would cost more than the sales it saves.")
    return found


def shown_sales(instance: InventoryInstance, on_shelf: Floats, projection: Projection) -> Floats:
    """The expected sales, kept so low that rounding can't lift them above what is said to be on the shelf."""
    return np.minimum(projection.sales, np.where(instance.is_counted | (on_shelf >= 10), np.floor(on_shelf), on_shelf))


def expected_waste(instance: InventoryInstance, orders: Floats, projection: Projection) -> Messages:
    """What will be thrown away of an order."""
    found, least = Messages(), _least_worth_saying(instance)
    cost = projection.waste * instance.cost_at(orders)
    text = "Expected waste: {units}, worth {cost:,.2f}."
    found.note(projection.waste >= least, "expected_waste", text, units=in_units(projection.waste), cost=cost)
    found.note(
        (projection.waste < least) & (orders > 0) & (instance.life <= SHORT_LIFE),
        "expected_waste",
        "Expect next to no waste.",
    )
    return found


def expiring_stock(inputs: OrderInputs, instance: InventoryInstance, projection: Projection) -> Messages:
    found = Messages()
    found.note(
        projection.expiring >= _least_worth_saying(instance),
        "stock_expires",
        "About {units} in stock, worth {cost:,.2f}, will expire from {day}.",
        units=in_units(projection.expiring),
        cost=projection.expiring * instance.unit_cost,
        day=spoken(inputs.today, projection.expiring_from),
    )
    return found


def _least_worth_saying(instance: InventoryInstance) -> Floats:
    return np.where(instance.is_counted, _LEAST_WASTE, _LEAST_WASTE * np.minimum(instance.level / 10, 1))


def warn_of_shrinking(is_blind: Mask, sellout_share: Floats, messages: Messages) -> None:
    """`is_blind` marks the items whose sales are taken for demand, with nothing to tell the days that sold out."""
    messages.warn(
        is_blind & (sellout_share > _OFTEN),
        "orders_will_shrink",
        "Its orders will shrink, as it should sell out unseen on {share:.0%} of days. Give past orders as the stock, "
        "or a Sold out column.",
        share=sellout_share,
    )
