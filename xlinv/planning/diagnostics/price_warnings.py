"""What a planner should know before acting on a plan, or on the lack of one."""

from collections.abc import Callable, Sequence

import numpy as np

from xlinv.model.arrays import Column, Floats, Mask
from xlinv.model.figures import Figures
from xlinv.model.inputs import INPUTS, LIMITS, ROUNDING, Input
from xlinv.model.limits import BITS, exceeds, labels_setting, limit_labels, touches
from xlinv.model.messages import Messages
from xlinv.model.outputs import Status
from xlinv.model.problem import Problem
from xlinv.planning.baseline import bounds_passed, is_material, steps_missed
from xlinv.planning.binding_limits import plans_on_limits
from xlinv.planning.problem_builder import Instance
from xlinv.solvers import newton
from xlinv.solvers.unbounded import KNIFE_EDGE, elasticity_at_high_prices

FAR_FROM_TODAY = 0.5
"""The relative change in price beyond which a plan extrapolates: a shop's history seldom spans more."""
PRICE_MOVES = 0.005
"""The relative change from which a price counts as moved: from here it rounds to 1%."""
_ONE_IN_TEN = 1.2816
"""The standard errors by which an estimate is out, in one direction, one time in ten: the normal's 90th percentile."""
_FAR_IN_DEMAND = 3
"""The same for demand, as a factor either way."""
_FAR_IN_ADVERTISING = 5
"""The same for advertising, as a multiple of today's."""
_COSTLY_ROUNDING = 0.2
"""The share of profit lost to packs and price steps from which that loss is mentioned."""


def why_unprofitable(figures: Figures, problem: Problem, losing: Mask) -> Messages:
    """Say whether it is an item's limits that keep it from paying, or whether no plan could."""
    messages = Messages()
    if not np.count_nonzero(losing):
        return messages
    at_todays_price = losing & ~figures.has("price_elasticity")
    by_limits = losing & ~at_todays_price & (_given(figures, (*LIMITS, *ROUNDING)) != 0)
    rows = by_limits.nonzero()[0]
    if rows.size:
        free, proved = newton.solve(problem.model.take(rows))
        by_limits[rows] = ~proved | (free.status == Status.OPTIMAL) | figures.has("price_breaks")[rows]
    messages.error(
        losing & ~by_limits & ~at_todays_price,
        "unprofitable",
        "No price, advertising and cycle earns back this item's costs. Cut its ordering or unit cost, or drop it.",
    )
    messages.error(
        by_limits,
        "unprofitable",
        "Every allowed plan loses money. Loosen a limit, lower the ordering or unit cost, or drop the item.",
    )
    messages.error(
        at_todays_price,
        "unprofitable",
        "At today's price every allowed plan loses money. Raise the price, lower the ordering or unit cost, or drop "
        "the item.",
    )
    return messages


def gain_at_worst(number: Callable[[str], Floats], error: Floats) -> Floats:
    """What the gain would be if demand answered the new price as badly as it does one time in ten."""
    shortfall = np.expm1(-_ONE_IN_TEN * error * np.abs(np.log1p(number("price_change"))))
    gain: Floats = number("profit_gain") + (number("profit") + number("annual_ordering_cost")) * shortfall
    return gain


def against_today(instance: Instance, numbers: dict[str, Floats], today: dict[str, Floats]) -> Messages:
    """Say what is amiss with today's figures, and where the plan does worse than today's, why."""
    figures, grids, warnings = instance.figures, instance.grids, Messages()
    warnings.warn(
        instance.solvable & (today["purchasing_cost"] >= today["revenue"]),
        "cost_above_price",
        "The unit cost, {cost:,.4g}, takes all of today's price, {price:,.4g}. Check that both are for one unit.",
        cost=today["unit_cost"],
        price=today["price"],
    )
    if figures.held.any():
        broken = np.where(figures.held, bounds_passed(figures, numbers, only="price"), 0)
        warnings.warn(
            broken != 0,
            "held_price_breaks_limits",
            "Today's price breaks {limits}, but is kept.",
            limits=limit_labels(broken),
        )
    loss = -numbers["profit_gain"]
    if "price_elasticity_se" in figures and "price_change" in numbers:
        at_worst = gain_at_worst(numbers.__getitem__, figures["price_elasticity_se"])
        warnings.note(
            (np.abs(numbers["price_change"]) > PRICE_MOVES) & (loss < 0) & (at_worst < 0),
            "gain_within_error",
            "The gain takes the elasticity as exact. Within its error, the new price may earn less than today's.",
        )
    if np.count_nonzero(worse := exceeds(numbers["revenue"] + loss, numbers["revenue"])):
        broken = bounds_passed(figures, today) | (0 if grids is None else steps_missed(figures, grids, today))
        warnings.warn_or_note(
            worse & (broken != 0),
            is_material(loss, today["profit"]),
            "worse_than_today",
            "This plan earns {loss} a year less than today's. Today's plan breaks {limits}.",
            loss=_amounts(loss, worse),
            limits=limit_labels(broken),
        )
    return warnings


def price_warnings(instance: Instance, numbers: dict[str, Floats]) -> Messages:
    """Say where a limit and not demand sets the price, or the plan lies far from today's figures."""
    figures, problem, grids = instance[:3]
    warnings = Messages()
    limits, price = problem.limits, numbers["price"]
    unlimited = exceeds(limits.max_price, limits.min_price)
    inelastic = elasticity_at_high_prices(problem) <= 1 + KNIFE_EDGE
    if "rounding_loss" in numbers:
        # A plan that earns less than today's has named its steps already.
        share = numbers["rounding_loss"] / (numbers["profit"] + numbers["rounding_loss"])
        if (costly := (share > _COSTLY_ROUNDING) & ~(numbers.get("profit_gain", share) < 0)).any():
            warnings.note(
                costly,
                "costly_rounding",
                "Keeping to the {steps} costs {share:.0%} of the profit. Use finer steps if you can.",
                steps=limit_labels(_given(figures, ROUNDING)),
                share=share,
            )
    for bound, held in plans_on_limits(figures, problem, grids, numbers, only="price"):
        said = held & unlimited
        unlimited &= ~held
        cause = f"The price is set by {INPUTS[bound.name].label}, not by demand"
        if bound.is_floor:
            warnings.note(said, "price_on_limit", f"{cause}: a lower one would earn more.")
        else:
            warnings.note(said & ~inelastic, "price_on_limit", f"{cause}: a higher one would earn more.")
            warnings.note(
                said & inelastic,
                "price_on_limit",
                f"{cause}: at this elasticity, profit rises with price up to any cap.",
            )
    warnings.warn(
        unlimited & inelastic & (price > 0),
        "inelastic",
        "Demand is inelastic, and only the need to sell each order in time holds the price down. Check the Max price.",
    )
    if "min_order" in figures or "pack_size" in figures or "max_order" in figures:
        warnings.extend(_set_by_the_order(instance, numbers, unlimited & ~inelastic))
    if "current_price" in figures:
        warnings.extend(far_from_today(figures, numbers, unlimited))
    return warnings


def _set_by_the_order(instance: Instance, numbers: dict[str, Floats], where: Mask) -> Messages:
    """Where the order and the cycle are on opposite limits, only the price can make them meet."""
    figures, (_, limits), grids = instance[:3]
    order, cycle, warnings = numbers["order_quantity"], numbers["cycle_time"], Messages()
    tight = limits if grids is None else grids.tighten(limits)
    cut = where & touches(cycle, tight.max_cycle) & touches(order, tight.min_order)
    if cut.any():
        warnings.note(
            cut,
            "price_set_by_order",
            "The price is cut so that the {order} sells within the {cycle}. A smaller order would earn more.",
            order=np.where(touches(order, figures["pack_size"]), "Pack size", "Min order"),
            cycle=labels_setting(figures, limits, ("max_cycle",), cut),
        )
    warnings.note(
        where & touches(cycle, tight.min_cycle) & touches(order, tight.max_order),
        "price_set_by_order",
        "The price is raised so that the Max order lasts a whole cycle. More room would earn more.",
    )
    return warnings


def far_from_today(figures: Figures, numbers: dict[str, Floats], unlimited: Mask) -> Messages:
    warnings = Messages()
    ratio = numbers["price"] / figures["current_price"]
    far = unlimited & (np.abs(ratio - 1) > FAR_FROM_TODAY)
    seldom = "today's, and an elasticity seldom holds that far. "
    warnings.warn(
        far,
        "extrapolation",
        f"The price is {{ratio:,.2f}} times {seldom}A Max price change would keep it closer.",
        ratio=ratio,
    )
    ratio = numbers["demand"] / figures["current_demand"]
    warnings.warn(
        unlimited & ~far & ~figures.has("demand_scale") & (np.maximum(ratio, 1 / ratio) > _FAR_IN_DEMAND),
        "extrapolation",
        f"Demand is {{ratio:,.2f}} times {seldom}A Max price change would keep it closer.",
        ratio=ratio,
    )
    if "current_advertising" in figures:
        ratio = numbers["advertising"] / figures["current_advertising"]
        warnings.warn(
            (ratio > _FAR_IN_ADVERTISING)
            & (ratio < np.inf)
            & ~figures.has("max_advertising")
            & (figures["advertising_elasticity"] > 0),
            "extrapolation",
            f"Advertising is {{ratio:,.1f}} times {seldom}A Max advertising would keep it closer.",
            ratio=ratio,
        )
    return warnings


def _given(figures: Figures, inputs: Sequence[Input]) -> Column:
    """Which of some limits each item has, as bits."""
    bits = np.zeros(figures.count, dtype=np.int32)
    for declared in inputs:
        bits[figures.has(declared.name)] |= BITS[declared.name]
    return bits


def _amounts(money: Floats, where: Mask) -> Column:
    """Large amounts in whole units, and small ones to two digits."""
    texts = np.full(money.size, "", dtype=object)
    texts[where] = [f"{amount:,.0f}" if amount >= 10 else f"{amount:.2g}" for amount in money[where].tolist()]
    return texts
