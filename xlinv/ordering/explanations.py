"""Why an item is ordered or not, as a shop manager would say it, and what its terms cost."""

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.dates import spoken
from xlinv.model.messages import Messages
from xlinv.ordering.instance import KEEPS, WEEK, InventoryInstance
from xlinv.ordering.instance_builder import OrderInputs
from xlinv.ordering.policy.joint_replenishment import Settled
from xlinv.ordering.policy.rollout import Proposal
from xlinv.ordering.policy.safety_stock_search import ASSUMED_HOLDING_RATE, Policy
from xlinv.ordering.projection import Outlook
from xlinv.ordering.verdicts import Verdicts, in_days, in_units


def judge_terms(shop: InventoryInstance, policy: Policy, rows: Index, verdicts: Verdicts) -> None:
    """Of the items at `rows`: what their terms cost in sales or stock whatever is ordered."""
    reached, unmet = policy.usual.fill_rate[:, 0], Messages()
    unmet.add(
        reached < shop.min_fill_rate,
        "Min fill rate is {wanted:.1%}, but the shelf life, delivery days and limits on orders and stock allow only "
        "about {reached:.0%}. Lower it, or loosen them.",
        wanted=shop.min_fill_rate,
        reached=reached,
    )
    causes, warnings, notes = Messages(), Messages(), Messages()
    causes.extend(unmet, rows)
    verdicts.refuse_all(causes, "infeasible")

    _warn_of_gaps(shop, warnings)
    sells = shop.level * shop.life
    too_large = (shop.min_order > 2 * sells) & (shop.min_order > 1)
    if too_large.any():
        warnings.add(
            too_large,
            "The smallest order is {least:,.6g}, but only about {sells} sell in its shelf life, so most would expire. "
            "Ask for a smaller pack or minimum.",
            least=shop.min_order,
            sells=in_units(sells),
        )
    notes.add(
        (shop.holding_rate == 0) & (shop.life == KEEPS) & (shop.survival == 1),
        f"With no Shelf life or Interest rate, it is ordered as if it kept, and stock cost {ASSUMED_HOLDING_RATE:.0%} "
        "a year.",
    )
    verdicts.warnings.extend(warnings, rows)
    verdicts.notes.extend(notes, rows)


def _warn_of_gaps(shop: InventoryInstance, warnings: Messages) -> None:
    rows = np.flatnonzero(shop.life < shop.longest_gap)
    part = shop.take(rows)
    day = np.arange(2 * WEEK + (part.lead + 2 * part.longest_gap).max(initial=0))
    latest = np.maximum.accumulate(np.where(part.deliveries(day.size), day, day.size * -1), axis=1)
    age = np.where(latest >= 0, day - latest, 0)
    is_open = np.take_along_axis(part.pattern, part.weekdays(day.size), axis=1) > 0
    found = Messages()
    found.add(
        (age * is_open).max(axis=1) >= part.life,
        "Its shelf life is {life}, but deliveries are up to {gap} apart, so the shelf will be empty in between. "
        "Ask for more delivery days.",
        life=in_days(part.life),
        gap=in_days(age.max(axis=1) + 1),
    )
    warnings.extend(found, rows)


def note_shared_deliveries(goods: OrderInputs, verdicts: Verdicts) -> None:
    verdicts.warnings.add(
        goods.suppliers.delivery >= 0,
        "The supplier's Delivery fee and Min delivery value are left out here. To count a fee, give each item its part "
        "as Ordering cost.",
    )


def why_it_loses(shop: InventoryInstance, where: Mask) -> Messages:
    found = Messages()
    cost = shop.lowest_cost
    text = "Not worth ordering: a sale brings {price:,.6g} and a unit costs {cost:,.6g}. Check Price and Unit cost."
    found.add(where & (shop.price <= cost), text, price=shop.price, cost=cost)
    where = where & (shop.price > cost)
    text = "Not worth ordering: at {level} sold a day, an order would lose more to "
    found.add(
        where & (shop.ordering_cost > 0),
        text + "its fixed cost and unsold stock than it earns.",
        level=in_units(shop.level),
    )
    found.add(where & (shop.ordering_cost == 0), text + "unsold stock than it earns.", level=in_units(shop.level))
    return found


def reasons(
    goods: OrderInputs,
    shop: InventoryInstance,
    policy: Policy,
    wanted: Floats,
    proposal: Proposal,
    settled: Settled,
    ahead: Outlook,
) -> Messages:
    found, orders, suppliers = Messages(), settled.orders, goods.suppliers
    left = proposal.stock_at_delivery
    arrival = spoken(goods.today, shop.lead)
    fields = {
        "arrival": arrival,
        "demand": in_units(ahead.demand),
        "left": in_units(left),
        "span": np.where(ahead.last_day > shop.lead, "through " + spoken(goods.today, ahead.last_day), "that day"),
        "supplier": suppliers.supplier,
    }
    unexplained = np.ones(shop.size, dtype=np.bool_)

    def say(where: Mask, text: str, **more: Floats) -> None:
        found.add(where & unexplained, text, **{n: c for n, c in (fields | more).items() if f"{{{n}" in text})
        unexplained[where] = False

    is_placed, has_stock = orders > 0, left >= shop.level / 100
    order = "Order {units:,.10g} for {arrival}: about {demand} should sell {span}"
    say(is_placed & has_stock, order + ", and about {left} will be left when it comes.", units=orders)
    say(is_placed, order + ", and none will be left when it comes.", units=orders)
    text = "{extra:,.10g} of these make up {supplier}'s minimum of {minimum:,.6g}."
    found.add(orders > wanted, text, extra=orders - wanted, supplier=suppliers.supplier, minimum=suppliers.minimum)
    found.add((orders > wanted) & (orders > 1.5 * shop.level * shop.life), "Many of them will expire.")
    has_reserve = (orders == wanted) & (orders > shop.min_order) & (orders + left > 1.2 * ahead.demand + 1)
    found.add(has_reserve & (shop.dispersion > 0), "The rest is a reserve.")
    is_full = is_placed & (orders >= proposal.room * (1 - 1e-9))
    found.add(is_full & (orders >= shop.max_order), "Max order allows no more.")
    found.add(is_full & (orders < shop.max_order), "Max stock leaves room for no more.")
    found.add(is_placed & (shop.cost_at(orders) < shop.unit_cost), "It reaches a price break.")

    can_order = shop.delivery_days[np.arange(shop.size), (shop.weekday + shop.lead) % WEEK]
    fields["next"] = spoken(goods.today, ahead.next_delivery)
    fields["then"] = spoken(goods.today, ahead.next_delivery - shop.lead)
    say(~can_order, "Wait: there is no delivery on {arrival}. Order on {then} for {next}.")
    say(
        settled.is_put_off & (settled.value < suppliers.minimum),
        "Wait: only {value:,.2f} is needed from {supplier}, and topping up to its minimum of {minimum:,.6g} would not "
        "pay.",
        value=settled.value,
        minimum=suppliers.minimum,
    )
    text = "Wait: what is needed from {supplier} today is not worth its delivery fee of {fee:,.6g}."
    say(settled.is_put_off, text, fee=suppliers.fee)
    say(ahead.demand < 1e-4, "Wait: no sales are expected for {arrival}.")
    loses = unexplained & (policy.usual.bought[:, 0] == 0)
    found.extend(why_it_loses(shop, loses))
    unexplained &= ~loses
    stock = "about {left} will be in stock for {arrival}, and about {demand} should sell {span}"
    say(left >= ahead.demand, f"Wait: {stock}.")
    say(proposal.room == 0, "Wait: Max stock leaves no room for an order, with about {left} in stock for {arrival}.")
    say(unexplained.copy(), f"Wait: {stock}. An order would cost more than the sales it saves.")
    return found
