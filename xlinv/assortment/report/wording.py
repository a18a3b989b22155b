"""The shared limits in words: what each costs, and why they can't be kept."""

from __future__ import annotations

import math

from xlinv.assortment.inputs import SHARED_LIMITS
from xlinv.assortment.problem import ADVERTISING, BASKET, REVENUE
from xlinv.assortment.report.infeasibility import Conflict
from xlinv.model.arrays import Floats

_LOOSENED = (
    "{step} more {units} of space",
    "{step} more in stock",
    "{step} more on advertising, once paid for,",
    "Allowing {step} more of waste",
    "Letting prices rise {step} percentage {points} more",
    "Asking for {step} less revenue",
)
# A shadow price holds for a small change: a round number near this share of the limit.
_SMALL_CHANGE = 0.02


def as_given(limit: int, usage: float) -> float:
    """A total of a table of usage, in the terms of its limit's setting."""
    return usage - 1 if limit == BASKET else -usage if limit == REVENUE else usage


def amount(value: float) -> str:
    """Whole from 100 up, and else to three digits."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def what_it_costs(limit: int, given: float, shadow_price: float) -> str:
    """`shadow_price` is the profit from loosening the limit by one unit."""
    if limit == BASKET:
        step, gain = 1.0, shadow_price / 100
    else:
        step = 10.0 ** math.floor(math.log10(given * _SMALL_CHANGE)) if given > 0 else 1
        gain = shadow_price * step
    loosened = _LOOSENED[limit].format(step=f"{step:,.12g}", units="unit" if step == 1 else "units", points="point")
    return f"{loosened} would earn about {amount(gain)} a year."


def nearest_value(limit: int, usage: float) -> float:
    """The nearest value that can be kept, rounded outward to six digits so that it can be typed in."""
    value, outward = as_given(limit, usage), math.floor if limit == REVENUE else math.ceil
    digit = 1e-6 if limit == BASKET or not value else 10.0 ** (math.floor(math.log10(abs(value))) - 5)
    return float(f"{outward(value / digit - (-1e-6 if limit == REVENUE else 1e-6)) * digit:.6g}")


def _shown(limit: int, value: float) -> str:
    return f"{100 * value + 0:.6g}%" if limit == BASKET else f"{value:,.12g}"


def why_not_kept(limits: Floats, conflict: Conflict, limit: int) -> str:
    label, nearest = SHARED_LIMITS[limit].label, _shown(limit, nearest_value(limit, conflict.nearest[limit]))
    remedy = "Lower" if limit == REVENUE else "Raise"
    if limit == ADVERTISING and not limits[limit]:
        return f"{label} is 0, but an item with an Advertising elasticity or a Min advertising needs some. Raise it."
    if not conflict.is_joint:
        return (
            f"{label} is {_shown(limit, limits[limit])}, but the nearest that the items' own limits and terms allow is "
            f"{nearest}. {remedy} it to that, or loosen those limits."
        )
    others = " and ".join(SHARED_LIMITS[other].label for other in conflict.nearest if other != limit)
    return (
        f"{label} of {_shown(limit, limits[limit])} contradicts {others or 'the other shared limits'}: with the rest "
        f"kept, the nearest is {nearest}. {remedy} it to that, or loosen another."
    )


def conflict_in_brief(limits: Floats, conflict: Conflict) -> str:
    if conflict.nearest:
        return why_not_kept(limits, conflict, next(iter(conflict.nearest)))
    if conflict.is_joint:
        return "The shared limits contradict each other, and loosening only one is not enough. Add them one at a time."
    given = [declared.label for declared, limit in zip(SHARED_LIMITS, limits, strict=True) if not math.isnan(limit)]
    return (
        f"No plan was found that keeps {' and '.join(given) or 'the deliveries'} along with the items' own limits, "
        "their packs and prices, and any Min delivery value. Loosen one of them."
    )
