"""Why no plan keeps the shared limits, and the nearest values that can be kept."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlinv.assortment.decomposition import Outcome, Task, search, settle
from xlinv.assortment.lagrangian.dual_ascent import PROHIBITIVE
from xlinv.assortment.lagrangian.iterate import ROUNDING_ERROR, Budget, Iterate

# This price on a total all but outweighs the profit, and leaves room for other limits to outweigh it in turn.
_HEAVY = 1e4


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
            weight = _HEAVY if is_joint or task.goods.suppliers.minimum.any() else PROHIBITIVE
            prices = np.where(np.arange(budget.limit.size) == limit, budget.unit * weight, 0)
            trial = search(task, others, prices, bounded=False).best
            if trial.keeps(budget):
                return _polished(trial, budget, failed)
            if trial.keeps(others) and budget.excess(trial.total)[limit] > ROUNDING_ERROR:
                nearest[limit] = float(trial.total[limit])
        if nearest:
            return Conflict(nearest, is_joint)
    return Conflict({}, len(active) > 1)


def _polished(trial: Iterate, budget: Budget, failed: Outcome) -> Outcome:
    better = settle(trial.goods, budget, np.zeros(budget.limit.size), trial.plan)
    best = better if better.keeps(budget) else trial
    shadow_prices = failed.shadow_prices if failed.unrounded.keeps(budget) else best.prices
    return Outcome(best, best, shadow_prices, np.nan)
