"""Policy evaluation: the long-run average day under the rule, and under the rollout that INV_ORDER follows.

The rule is simulated in independent replications, with demand as a control variate: Y − β (D − E[D]). Rollout adds the
mean, over the mornings that it meets, of its order's advantage over the rule's (the performance difference formula).
Reference: Law (2015), Simulation Modeling and Analysis, 5th edition, chapters 9 and 11.
"""

import numpy as np

from xlinv.model.arrays import Floats, take
from xlinv.model.time_limit import paced
from xlinv.ordering.instance import WEEK, InventoryInstance
from xlinv.ordering.policy.rollout import best_orders, outcomes, proposed, uses_rollout
from xlinv.ordering.policy.safety_stock_search import Policy, long_runs
from xlinv.ordering.simulation.accounting import Totals
from xlinv.ordering.simulation.demand_paths import DemandPaths, ordinary_weeks
from xlinv.ordering.simulation.inventory import Stock, one_day

_SAMPLES = 16
"""Independent replications of the rule, whose scatter gives the standard error."""
_CHAINS = 8
"""Independent runs of days on which the rollout's advantage is measured, for each item."""
_RULE_WEEKS = 3
"""The warm-up of such a run, under the rule alone."""
_SETTLING_DAYS = 2
"""The days under rollout that follow, before a week is counted."""
_MORNINGS_AT_ONCE = 4096
"""Items times chains that are rolled out together, which bounds the memory."""


def evaluate_rule(instance: InventoryInstance, policy: Policy, days: int, seed: int) -> tuple[Totals, Floats]:
    """An average day out of about so many, and the standard error of its profit."""
    samples = Totals.zeros(instance.size, _SAMPLES)
    for run in long_runs(
        instance, policy.rule, days // _SAMPLES, _SAMPLES, is_lengthy=policy.is_brief, in_whole_periods=True
    ):
        samples.put(run.rows, run.average_day(take(policy.rule, run.rows), run.demand_paths(_SAMPLES, seed + 1)))
    # The mean demand is known, so the effect of having drawn more or less of it can be regressed out.
    control = samples.demand - instance.level[:, None]
    centred = control - control.mean(axis=1, keepdims=True)
    squares = (centred**2).sum(axis=1, keepdims=True) + (1e-4 * instance.level[:, None]) ** 2
    adjusted = Totals._make(part - control * (part * centred).sum(axis=1, keepdims=True) / squares for part in samples)
    return _mean(adjusted), adjusted.profit(instance).std(axis=1, ddof=2) / np.sqrt(_SAMPLES)


def evaluate_rollout(instance: InventoryInstance, policy: Policy, days: int, seed: int) -> tuple[Totals, Floats]:
    """The same under rollout."""
    average, error = evaluate_rule(instance, policy, days, seed)
    tried = np.flatnonzero(uses_rollout(instance, policy))
    for start in paced(range(0, tried.size, _MORNINGS_AT_ONCE // _CHAINS), are_alike=False):
        rows = tried[start : start + _MORNINGS_AT_ONCE // _CHAINS]
        gains = _advantages(take(instance, rows), take(policy, rows), seed)
        chains = Totals._make(base + gain for base, gain in zip(take(average, rows), gains, strict=True))
        average.put(rows, _mean(chains))
        error[rows] = np.hypot(error[rows], chains.profit(take(instance, rows)).std(axis=1, ddof=1) / np.sqrt(_CHAINS))
    return average, error


def _advantages(instance: InventoryInstance, policy: Policy, seed: int) -> Totals:
    """By item and chain of days: how an average day changes when the best order is placed in place of the rule's.

    The long-run gain of a policy is the mean of its gains over the rule on the mornings that it meets. That takes a
    few dozen mornings, where following it until chance has averaged out would take a hundred thousand.
    """
    copies = np.repeat(np.arange(instance.size), _CHAINS)
    first, days = _RULE_WEEKS * WEEK + _SETTLING_DAYS, (_RULE_WEEKS + 2) * WEEK
    drawn = ordinary_weeks(instance, days // WEEK, _CHAINS, seed + 1)
    demand_paths = DemandPaths._make(part.reshape(days, -1, 1, 1).astype(np.float64) for part in drawn)
    instance, policy, stock = take(instance, copies), take(policy, copies), Stock.none()
    deliveries = instance.deliveries(days + int(instance.lead.max()))
    total = np.zeros((len(Totals._fields), instance.size))
    for day in range(first + WEEK):
        today, can_order = instance.days_later(day), deliveries[np.arange(instance.size), day + instance.lead]
        if day < _RULE_WEEKS * WEEK:
            orders = proposed(today, policy.rule, stock).order * can_order
        else:
            orders, proposal = best_orders(today, policy, stock, can_order)
            rows = np.flatnonzero((orders != proposal.order) & (day >= first))
            options = np.column_stack([proposal.order, orders])[rows]
            both = np.array(outcomes(take(today, rows), take(policy, rows), stock.take(rows), options, afresh=True))
            total[:, rows] += (both[:, :, 1] - both[:, :, 0]) / WEEK
        stock, _ = one_day(today, stock, orders, DemandPaths._make(part[day : day + 1] for part in demand_paths))
    return Totals._make(total.reshape(len(total), -1, _CHAINS))


def _mean(samples: Totals) -> Totals:
    return Totals._make(np.maximum(part.mean(axis=1, keepdims=True), 0) for part in samples)
