"""Why no plan keeps the shared limits, and the nearest values that can be kept.

Each limit's total is minimised in turn, by a heavy penalty on it: first alone, and then within the other limits.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from xlinv.assortment.decomposition import Outcome, Task, search, solve_continuous
from xlinv.assortment.inputs import SHARED_LIMITS
from xlinv.assortment.lagrangian.dual_ascent import PROHIBITIVE
from xlinv.assortment.lagrangian.iterate import ROUNDING_ERROR, Budget, Iterate
from xlinv.assortment.problem import ADVERTISING, BASKET, REVENUE, as_given
from xlinv.model.arrays import Floats

_HEAVY = 1e4
"""A penalty, in `Budget.unit`, that all but outweighs the profit, and leaves room for other limits to outweigh it."""


class Conflict(NamedTuple):
    nearest: dict[int, float]
    """The limits to blame, each with the least usage that was reached."""
    is_joint: bool
    """Whether each of them could be kept but for the others. Its nearest value then keeps those."""


def explain(task: Task, budget: Budget, failed: Outcome) -> Conflict | Outcome:
    """The conflict; or a plan after all, if one turns up in looking for the nearest."""
    active = budget.active.tolist()
    for is_joint in (False, True)[: len(active)]:
        nearest = {}
        for limit in active:
            others = budget.only((np.arange(budget.limit.size) != limit) & is_joint)
            weight = _HEAVY if is_joint or task.assortment.suppliers.minimum.any() else PROHIBITIVE
            prices = np.where(np.arange(budget.limit.size) == limit, budget.unit * weight, 0)
            iterate = search(task, others, prices, bounded=False).best
            if iterate.keeps(budget):
                return _polished(iterate, budget, failed)
            if iterate.keeps(others) and budget.excess(iterate.total)[limit] > ROUNDING_ERROR:
                nearest[limit] = float(iterate.total[limit])
        if nearest:
            return Conflict(nearest, is_joint)
    return Conflict({}, len(active) > 1)


def _polished(iterate: Iterate, budget: Budget, failed: Outcome) -> Outcome:
    better = solve_continuous(iterate.assortment, budget, np.zeros(budget.limit.size), iterate.plan)
    best = better if better.keeps(budget) else iterate
    shadow_prices = failed.shadow_prices if failed.unrounded.keeps(budget) else best.prices
    return Outcome(best, best, shadow_prices, np.nan)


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
