"""What a planner should know before acting on a plan, or on the lack of one."""

import numpy as np

from xlinv.model.arrays import Floats, Mask
from xlinv.model.increments import Ladders
from xlinv.model.inputs import INPUTS, LIMITS, ROUNDING
from xlinv.model.limits import exceeds
from xlinv.model.messages import Messages
from xlinv.model.outputs import Status
from xlinv.model.parameters import Figures
from xlinv.model.problem import Problem
from xlinv.planning.binding import plans_on_limits
from xlinv.solvers import newton
from xlinv.solvers.unbounded import KNIFE_EDGE, elasticity_at_high_prices

_FAR_FROM_TODAY = 0.5
_IMPLAUSIBLE_CYCLE = 10
_IMPLAUSIBLE_WASTE = 1 / 3


def why_unprofitable(figures: Figures, problem: Problem, losing: Mask) -> Messages:
    """Tell the items that their limits keep from paying from those that nothing could make pay."""
    by_limits = np.zeros_like(losing)
    for declared in (*LIMITS, *ROUNDING):
        if declared.name in figures:
            by_limits |= losing & figures.has(declared.name)
    rows = by_limits.nonzero()[0]
    if rows.size:
        free, proved = newton.solve(problem.model.take(rows))
        by_limits[rows] = ~proved | (free.status == Status.OPTIMAL)
    messages = Messages()
    messages.add(
        losing & ~by_limits,
        "No price, advertising and cycle earns back this item's costs. Cut its ordering or unit cost, or drop it.",
    )
    messages.add(
        by_limits, "Every allowed plan loses money. Loosen a limit, lower the ordering or unit cost, or drop the item."
    )
    return messages


def cycle_warnings(numbers: dict[str, Floats]) -> Messages:
    """A demand per week that was read as per year still has an optimum, but a strange one."""
    warnings = Messages()
    warnings.add(
        numbers["cycle_time"] > _IMPLAUSIBLE_CYCLE,
        "One order lasts {years:,.3g} years. Check that demand and rates are per year, or add a Max cycle.",
        years=numbers["cycle_time"],
    )
    warnings.add(
        numbers["waste_share"] > _IMPLAUSIBLE_WASTE,
        "{share:.0%} of each order spoils. Check that demand has its period, as in Weekly demand, or it is per year.",
        share=numbers["waste_share"],
    )
    return warnings


def price_warnings(figures: Figures, problem: Problem, ladders: Ladders | None, numbers: dict[str, Floats]) -> Messages:
    """Say where the price is not the market's own answer, or lies far from anything that was ever charged."""
    warnings = Messages()
    limits, price = problem.limits, numbers["price"]
    unlimited = np.ones(figures.count, dtype=np.bool_)
    inelastic = elasticity_at_high_prices(problem) <= 1 + KNIFE_EDGE
    for bound, held in plans_on_limits(figures, problem, ladders, numbers, only="price"):
        said = held & unlimited & exceeds(limits.max_price, limits.min_price)
        unlimited &= ~held
        cause = f"The price is set by {INPUTS[bound.name].label}, not by demand"
        if bound.is_floor:
            warnings.add(said, f"{cause}: a lower one would earn more.")
        else:
            warnings.add(said & ~inelastic, f"{cause}: a higher one would earn more.")
            warnings.add(said & inelastic, f"{cause}: at this elasticity, profit rises with price up to any cap.")
    warnings.add(
        unlimited & inelastic & (price > 0) & exceeds(limits.max_price, limits.min_price),
        "Demand is inelastic, and only the need to sell each order in time holds the price down. Check the Max price.",
    )
    if "current_price" in figures:
        ratio = price / figures["current_price"]
        warnings.add(
            unlimited & (np.abs(ratio - 1) > _FAR_FROM_TODAY),
            "The price is {ratio:,.2f} times today's, and an elasticity seldom holds that far. "
            "A Max price change would keep it closer.",
            ratio=ratio,
        )
    return warnings
