"""The user's limits: which is tightest, which contradict each other, and which a plan sits on."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Column, Floats, Mask
from xlinv.model.breaks import breaks_of
from xlinv.model.decay import stock_to_last, time_to_sell
from xlinv.model.figures import Figures
from xlinv.model.inputs import INPUTS, LIMITS, PRICE_BREAKS, ROUNDING
from xlinv.model.messages import Messages
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.model.problem import TOUCHING as TOUCHING
from xlinv.model.problem import Decisions, Limits, Problem
from xlinv.model.tax import least_markup

# The output that each side of `Limits` bounds, and the inputs that can set that side.
_SIDES = {
    "min_price": ("price", ("min_price", "max_price_change", "min_margin")),
    "max_price": ("price", ("max_price", "max_price_change")),
    "min_advertising": ("advertising", ("min_advertising",)),
    "max_advertising": ("advertising", ("max_advertising",)),
    "min_cycle": ("cycle_time", ("min_cycle",)),
    "max_cycle": ("cycle_time", ("max_cycle", "shelf_life")),
    "min_order": ("order_quantity", ("min_order",)),
    "max_order": ("order_quantity", ("max_order",)),
}
BITS = {declared.name: 1 << position for position, declared in enumerate((*LIMITS, PRICE_BREAKS, *ROUNDING))}
"""A set of limits is the sum of these."""


class Bound(NamedTuple):
    """One input's bound on one output. `value` is NaN for an item that lacks the input."""

    name: str
    side: str
    output: str
    value: Floats

    @property
    def is_floor(self) -> bool:
        return self.side.startswith("min")

    @property
    def bit(self) -> int:
        return BITS[self.name]


def bounds(figures: Figures, unit_cost: Floats | None = None, of_held: bool = False) -> Iterator[Bound]:
    """Every bound that an item has. Those on the price of a held item are left out, unless `of_held`.

    The Min margin's is for `unit_cost`; by default for the least that a unit can cost, where that is known.
    """
    for side, (output, names) in _SIDES.items():
        for name in names:
            if name not in figures:
                continue
            value = figures[name]
            if name == "max_price_change":
                value = figures["current_price"] * (1 - value if side == "min_price" else 1 + value)
            if name == "min_margin":
                value = least_markup(figures) * (_least_unit_cost(figures) if unit_cost is None else unit_cost)
            if output == "price" and not of_held and np.count_nonzero(figures.held):
                value = np.where(figures.held, np.nan, value)
            yield Bound(name, side, output, value)


def _least_unit_cost(figures: Figures) -> Floats:
    least = figures.otherwise("cost_scale", figures["current_unit_cost"])
    for cost in breaks_of(figures)[:, :, 1].T:
        least = np.fmin(least, cost)
    return np.where(figures["cost_elasticity"] == 0, least, np.nan)


def limits_of(figures: Figures) -> Limits:
    floor = np.zeros(figures.count)
    sides = dict(zip(_SIDES, (floor, floor + np.inf) * 4, strict=True))
    for bound in bounds(figures):
        sides[bound.side] = (np.fmax if bound.is_floor else np.fmin)(sides[bound.side], bound.value)
    if np.count_nonzero(figures.held):
        for side in ("min_price", "max_price"):
            sides[side] = np.where(figures.held, figures["current_price"], sides[side])
    if "min_margin" not in figures:
        return Limits(**sides, min_markup=floor)
    cost_varies = (figures["cost_elasticity"] > 0) | figures.has("price_breaks")
    return Limits(**sides, min_markup=np.where(cost_varies & ~figures.held, np.fmax(least_markup(figures), 0), 0))


def touches(value: Floats, limit: Floats, tolerance: float = TOUCHING) -> Mask:
    return np.abs(value - limit) <= tolerance * value


def exceeds(value: Floats, limit: Floats) -> Mask:
    return value > limit * (1 + TOUCHING)


def snap(value: Floats, low: Floats, high: Floats, tolerance: float = TOUCHING) -> Floats:
    """`value`, but exactly the limit where it all but is, so that a cap of 80 gives 80 and not 79.99999999."""
    return np.where(touches(value, high, tolerance), high, np.where(touches(value, low, tolerance), low, value))


def limit_names(bits: Column) -> Column:
    """Sets of limits as text such as "max_price, shelf_life"."""
    return _as_text(bits, ", ".join)


def limit_labels(bits: Column) -> Column:
    """Sets of limits as words, such as "Max price and Shelf life"."""
    return _as_text(bits, lambda names: _all_of([INPUTS[name].label for name in names]))


def _all_of(labels: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(labels[:-1]), *labels[-1:]]))


def _as_text(bits: Column, joined: Callable[[list[str]], str]) -> Column:
    distinct, position = np.unique(bits, return_inverse=True)
    texts = [joined([name for name, bit in BITS.items() if chosen & bit]) for chosen in distinct.tolist()]
    return np.array(texts, dtype=object)[position]


def demand_range(problem: Problem) -> tuple[Floats, Floats]:
    """The least and most that sells within the limits on price, margin and advertising."""
    model, limits = problem
    priced = model.price_elasticity > 0
    advertised = model.advertising_elasticity > 0
    least = model.demand(np.where(priced, limits.max_price, 1), np.where(advertised, limits.min_advertising, 0))
    most = model.demand(np.where(priced, limits.min_price, 1), np.where(advertised, limits.max_advertising, 0))
    if not limits.min_markup.any():
        return least, most
    low, high = log_demands_with_margin(problem, np.log(limits.max_price), np.log(limits.max_advertising))
    return np.maximum(least, np.exp(low)), np.minimum(most, np.exp(high))


def log_demands_with_margin(problem: Problem, log_max_price: Floats, log_max_spend: Floats) -> tuple[Floats, Floats]:
    """The range of log D in which, under a Cost elasticity, the price P = markup·u·D^-β is within reach.

    It must not pass the highest price, nor need more than the most advertising to sell D.
    """
    model, limits = problem
    alpha, gamma, beta = model.price_elasticity, model.advertising_elasticity, model.cost_elasticity
    applies = (limits.min_markup > 0) & (beta > 0)
    log_floor = np.log(limits.min_markup * model.cost_scale)
    room = model.log_demand_scale + np.where(gamma > 0, gamma * log_max_spend, 0) - alpha * log_floor
    damping = 1 - alpha * beta
    low = np.fmax((log_floor - log_max_price) / beta, np.where(damping < 0, room / damping, -np.inf))
    return np.where(applies, low, -np.inf), np.where(applies & (damping >= 0), np.fmin(room / damping, np.inf), np.inf)


def order_range(problem: Problem) -> tuple[Floats, Floats]:
    """The smallest and largest order that the other limits leave possible."""
    (least, most), theta, limits = demand_range(problem), problem.model.deterioration_rate, problem.limits
    return least * stock_to_last(limits.min_cycle, theta), most * stock_to_last(limits.max_cycle, theta)


def is_feasible(problem: Problem) -> Mask:
    limits = problem.limits
    smallest, largest = order_range(problem)
    contradictory = exceeds(smallest, limits.max_order) | exceeds(limits.min_order, largest)
    if limits.min_markup.any():
        contradictory |= exceeds(*demand_range(problem))
    for low, high in limits.ranges():
        contradictory |= exceeds(low, high)
    return ~contradictory


def contradictions(figures: Figures, problem: Problem) -> Messages:
    """Why no plan keeps all of an item's limits, for each item where none does."""
    found = Messages()
    given = list(bounds(figures))
    for floor in (bound for bound in given if bound.is_floor):
        for cap in (bound for bound in given if bound.output == floor.output and not bound.is_floor):
            scale = DAYS_PER_YEAR if floor.output == "cycle_time" else 1
            found.error(
                exceeds(floor.value, cap.value),
                "limits_conflict",
                f"{_described(floor, 'floor')} is above {_described(cap, 'cap')}. Loosen one of them.",
                floor=floor.value * scale,
                cap=cap.value * scale,
            )
    if "max_advertising" in figures:
        found.error(
            (problem.limits.max_advertising == 0) & (problem.model.advertising_elasticity > 0),
            "limits_conflict",
            "Max advertising is 0, and with an Advertising elasticity above 0 nothing sells unadvertised. "
            "Raise the limit, or set the elasticity to 0.",
        )
    if problem.limits.min_markup.any():
        found.error(
            exceeds(*demand_range(problem)) & ~found.mask(figures.count),
            "limits_conflict",
            "No allowed price leaves the Min margin at the unit cost that its demand brings. Lower it, or loosen the "
            "limits on price.",
        )
    if "min_order" in figures or ("max_order" in figures and "min_cycle" in figures):
        unexplained = ~found.mask(figures.count)
        limits = problem.limits
        smallest, largest = order_range(problem)
        too_small = unexplained & exceeds(limits.min_order, largest)
        too_large = unexplained & exceeds(smallest, limits.max_order)
        for where, name, reach, side, causes in (
            (too_small, "min_order", largest, "at most", ("min_price", "max_advertising", "max_cycle")),
            (too_large, "max_order", smallest, "at least", ("max_price", "min_advertising", "min_cycle")),
        ):
            if where.any():
                found.error(
                    where,
                    "limits_conflict",
                    f"{INPUTS[name].label} is {{limit:,.6g}}, but within {{others}} an order is {side} "
                    "{reach:,.6g} units. Loosen one of them.",
                    limit=figures[name],
                    reach=reach,
                    others=labels_setting(figures, limits, causes, where),
                )
    return found


def labels_setting(figures: Figures, limits: Limits, sides: tuple[str, ...], where: Mask) -> Column:
    """The labels of the inputs that set these sides of the limits, as one phrase for each item."""
    bits = np.zeros(figures.count, dtype=np.int32)
    for bound in bounds(figures):
        if bound.side in sides:
            bits[where & is_tightest(bound, limits)] |= bound.bit
    return limit_labels(bits)


def is_tightest(bound: Bound, limits: Limits) -> Mask:
    """Where the bound sets its side of the limits, as a margin on a cost that varies always may."""
    sets_it: Mask = bound.value == getattr(limits, bound.side)
    return sets_it | (limits.min_markup > 0) if bound.name == "min_margin" else sets_it


def _described(bound: Bound, field: str) -> str:
    if bound.name in ("max_price_change", "min_margin"):
        end = "The lowest" if bound.is_floor else "the highest"
        return f"{end} price that {INPUTS[bound.name].label} allows ({{{field}:,.6g}})"
    return f"{INPUTS[bound.name].label} ({{{field}:,.6g}}{' days' if bound.output == 'cycle_time' else ''})"


def cycle_within_limits(problem: Problem, demand: Floats, cycle: Floats) -> Floats:
    """The allowed cycle nearest to `cycle` at this demand. If there is none, the limits on the order give way."""
    theta, limits = problem.model.deterioration_rate, problem.limits
    shortest, longest = time_to_sell(limits.min_order / demand, theta), time_to_sell(limits.max_order / demand, theta)
    return np.clip(np.clip(cycle, shortest, longest), limits.min_cycle, limits.max_cycle)


def nearest_allowed(problem: Problem, plan: Decisions) -> Decisions:
    """A plan close to `plan` that keeps every limit: the cycle gives way first, then price, then advertising."""
    model, limits = problem
    price = np.clip(plan.price, limits.min_price, limits.max_price)
    advertising = np.clip(plan.advertising, limits.min_advertising, limits.max_advertising)
    if limits.min_markup.any():
        # The unit cost rises with the price, as demand falls, so the price must move further than the shortfall.
        beta = model.cost_elasticity
        short = np.log(limits.min_markup * model.cost_scale / price) - beta * model.log_demand(price, advertising)
        lifted = price * np.exp(np.maximum(short, 0) / (1 - model.price_elasticity * beta))
        price = np.clip(lifted, limits.min_price, limits.max_price)
    if not (limits.min_order.any() or np.isfinite(limits.max_order).any()):
        return Decisions(price, advertising, np.clip(plan.cycle, limits.min_cycle, limits.max_cycle))

    alpha, gamma, theta = model.price_elasticity, model.advertising_elasticity, model.deterioration_rate
    least = np.log(limits.min_order / stock_to_last(limits.max_cycle, theta))
    most = np.log(limits.max_order / stock_to_last(limits.min_cycle, theta))

    def surplus() -> Floats:
        log_demand = model.log_demand(price, advertising)
        return log_demand - np.clip(log_demand, least, most)

    price = np.clip(price * np.exp(np.where(alpha > 0, surplus() / alpha, 0)), limits.min_price, limits.max_price)
    advertising = advertising * np.exp(np.where(gamma > 0, -surplus() / gamma, 0))
    advertising = np.clip(advertising, limits.min_advertising, limits.max_advertising)
    return Decisions(price, advertising, cycle_within_limits(problem, model.demand(price, advertising), plan.cycle))
