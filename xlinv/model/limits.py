"""The user's limits: which is tightest, which contradict each other, and which a plan sits on."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Column, Floats, Mask
from xlinv.model.decay import stock_to_last, time_to_sell
from xlinv.model.inputs import INPUTS, LIMITS
from xlinv.model.messages import Messages
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.model.parameters import Figures
from xlinv.model.problem import Decisions, Limits, Problem

TOUCHING = 1e-9
"""Two figures within this share of each other are the same: the gap is rounding."""

# The output that each side of `Limits` bounds, and the inputs that can set that side.
_SIDES = {
    "min_price": ("price", ("min_price", "max_price_change")),
    "max_price": ("price", ("max_price", "max_price_change")),
    "min_advertising": ("advertising", ("min_advertising",)),
    "max_advertising": ("advertising", ("max_advertising",)),
    "min_cycle": ("cycle_time", ("min_cycle",)),
    "max_cycle": ("cycle_time", ("max_cycle", "shelf_life")),
    "min_order": ("order_quantity", ("min_order",)),
    "max_order": ("order_quantity", ("max_order",)),
}
_BITS = {declared.name: 1 << position for position, declared in enumerate(LIMITS)}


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
        return _BITS[self.name]


def bounds(figures: Figures) -> Iterator[Bound]:
    for side, (output, names) in _SIDES.items():
        for name in names:
            if name not in figures:
                continue
            value = figures[name]
            if name == "max_price_change":
                value = figures["current_price"] * (1 - value if side == "min_price" else 1 + value)
            yield Bound(name, side, output, value)


def limits_of(figures: Figures) -> Limits:
    floor = np.zeros(figures.count)
    sides = dict(zip(_SIDES, (floor, floor + np.inf) * 4, strict=True))
    for bound in bounds(figures):
        sides[bound.side] = (np.fmax if bound.is_floor else np.fmin)(sides[bound.side], bound.value)
    return Limits(**sides)


def touches(value: Floats, limit: Floats, tolerance: float = TOUCHING) -> Mask:
    return np.abs(value - limit) <= tolerance * value


def exceeds(value: Floats, limit: Floats) -> Mask:
    return value > limit * (1 + TOUCHING)


def snap(value: Floats, low: Floats, high: Floats, tolerance: float = TOUCHING) -> Floats:
    """`value`, but exactly the limit where it all but is, so that a cap of 80 gives 80 and not 79.99999999."""
    return np.where(touches(value, high, tolerance), high, np.where(touches(value, low, tolerance), low, value))


def limit_names(bits: Column) -> Column:
    """Sets of limits, each a sum of `Bound.bit`, as text such as "max_price, shelf_life"."""
    distinct, position = np.unique(bits, return_inverse=True)
    texts = [", ".join(name for name, bit in _BITS.items() if chosen & bit) for chosen in distinct.tolist()]
    return np.array(texts, dtype=object)[position]


def order_range(problem: Problem) -> tuple[Floats, Floats]:
    """The smallest and largest order that the limits on price, advertising and cycle leave possible."""
    model, limits = problem
    priced = model.price_elasticity > 0
    advertised = model.advertising_elasticity > 0
    least = model.demand(np.where(priced, limits.max_price, 1), np.where(advertised, limits.min_advertising, 0))
    most = model.demand(np.where(priced, limits.min_price, 1), np.where(advertised, limits.max_advertising, 0))
    theta = model.deterioration_rate
    return least * stock_to_last(limits.min_cycle, theta), most * stock_to_last(limits.max_cycle, theta)


def is_feasible(problem: Problem) -> Mask:
    limits = problem.limits
    smallest, largest = order_range(problem)
    contradictory = exceeds(smallest, limits.max_order) | exceeds(limits.min_order, largest)
    for low, high in zip(limits[::2], limits[1::2], strict=True):
        contradictory |= exceeds(low, high)
    return ~contradictory


def contradictions(figures: Figures, problem: Problem) -> Messages:
    """Why no plan keeps all of an item's limits, for each item where none does."""
    found = Messages()
    given = list(bounds(figures))
    for floor in (bound for bound in given if bound.is_floor):
        for cap in (bound for bound in given if bound.output == floor.output and not bound.is_floor):
            scale = DAYS_PER_YEAR if floor.output == "cycle_time" else 1
            found.add(
                exceeds(floor.value, cap.value),
                f"{_described(floor, 'floor')} is above {_described(cap, 'cap')}. Loosen one of them.",
                floor=floor.value * scale,
                cap=cap.value * scale,
            )
    if "max_advertising" in figures:
        found.add(
            (problem.limits.max_advertising == 0) & (problem.model.advertising_elasticity > 0),
            "Max advertising is 0, and with an Advertising elasticity above 0 nothing sells unadvertised. "
            "Raise the limit, or set the elasticity to 0.",
        )
    if "min_order" in figures or "max_order" in figures:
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
                found.add(
                    where,
                    f"{INPUTS[name].label} is {{limit:,.6g}}, but within {{others}} an order is {side} "
                    "{reach:,.6g} units. Loosen one of them.",
                    limit=figures[name],
                    reach=reach,
                    others=labels_setting(figures, limits, causes, where),
                )
    return found


def labels_setting(figures: Figures, limits: Limits, sides: tuple[str, ...], where: Mask) -> Column:
    """The labels of the inputs that set these sides of the limits, as one phrase for each item."""
    phrases = np.full(figures.count, "", dtype=object)
    for bound in bounds(figures):
        if bound.side in sides:
            label = INPUTS[bound.name].label
            rows = (where & (bound.value == getattr(limits, bound.side))).nonzero()[0]
            phrases[rows] = [
                phrase if label in phrase.split(" and ") else f"{phrase} and {label}".removeprefix(" and ")
                for phrase in phrases[rows]
            ]
    return phrases


def _described(bound: Bound, field: str) -> str:
    if bound.name == "max_price_change":
        return (
            f"{'The lowest' if bound.is_floor else 'the highest'} price that Max price change allows ({{{field}:,.6g}})"
        )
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
