"""An average day of ordering as INV_ORDER does, on ordinary weeks."""

import numpy as np

from xlinv.model.arrays import Floats
from xlinv.ordering.instance import WEEK, InventoryInstance
from xlinv.ordering.policy.rollout import best_orders, looks_ahead, outcomes, proposed
from xlinv.ordering.policy.safety_stock_search import Policy, long_runs
from xlinv.ordering.simulation.accounting import Totals
from xlinv.ordering.simulation.demand_paths import DemandPaths, ordinary_weeks
from xlinv.ordering.simulation.inventory import Stock, one_day

_SAMPLES = 16
_MORNINGS_AT_ONCE = 4096
_CHAINS = 8
_SETTLING_DAYS = 2


def under_the_rule(shop: InventoryInstance, policy: Policy, days: int, seed: int) -> tuple[Totals, Floats]:
    """An average day out of about so many, and the standard error of its profit."""
    samples = Totals.zeros(shop.size, _SAMPLES)
    for run in long_runs(shop, policy.rule, days // _SAMPLES, _SAMPLES):
        samples.put(run.rows, run.average_day(policy.rule.take(run.rows), run.customers(_SAMPLES, seed + 1)))
    # The mean demand is known, so the luck of having drawn more or less of it can be taken out.
    luck = samples.demand - shop.level[:, None]
    varying = luck - luck.mean(axis=1, keepdims=True)
    squares = (varying**2).sum(axis=1, keepdims=True) + (1e-4 * shop.level[:, None]) ** 2
    fair = Totals._make(part - luck * (part * varying).sum(axis=1, keepdims=True) / squares for part in samples)
    return _mean(fair), fair.profit(shop).std(axis=1, ddof=2) / np.sqrt(_SAMPLES)


def as_ordered(shop: InventoryInstance, policy: Policy, days: int, seed: int) -> tuple[Totals, Floats]:
    """The same, with what is gained by trying each order before it is placed."""
    average, error = under_the_rule(shop, policy, days, seed)
    tried = np.flatnonzero(looks_ahead(shop, policy))
    for start in range(0, tried.size, _MORNINGS_AT_ONCE // _CHAINS):
        rows = tried[start : start + _MORNINGS_AT_ONCE // _CHAINS]
        gains = _gains(shop.take(rows), policy.take(rows), seed)
        chains = Totals._make(usual + gain for usual, gain in zip(average.take(rows), gains, strict=True))
        average.put(rows, _mean(chains))
        error[rows] = np.hypot(error[rows], chains.profit(shop.take(rows)).std(axis=1, ddof=1) / np.sqrt(_CHAINS))
    return average, error


def _gains(shop: InventoryInstance, policy: Policy, seed: int) -> Totals:
    """By item and chain of days: how an average day changes when the best order is placed in place of the rule's.

    The long-run gain of a policy is the mean of its gains over the rule on the mornings that it meets. That takes a
    few dozen mornings, where following it until chance has averaged out would take a hundred thousand.
    """
    rule_weeks, copies = 3, np.repeat(np.arange(shop.size), _CHAINS)
    first, days = rule_weeks * WEEK + _SETTLING_DAYS, (rule_weeks + 2) * WEEK
    drawn = ordinary_weeks(shop, days // WEEK, _CHAINS, seed + 1)
    customers = DemandPaths._make(part.reshape(days, -1, 1, 1).astype(np.float64) for part in drawn)
    shop, policy, stock = shop.take(copies), policy.take(copies), Stock.none()
    deliveries = shop.deliveries(days + int(shop.lead.max()))
    total = np.zeros((len(Totals._fields), shop.size))
    for day in range(first + WEEK):
        today, can_order = shop.days_later(day), deliveries[np.arange(shop.size), day + shop.lead]
        if day < rule_weeks * WEEK:
            orders = proposed(today, policy.rule, stock).order * can_order
        else:
            orders, proposal = best_orders(today, policy, stock, can_order)
            rows = np.flatnonzero((orders != proposal.order) & (day >= first))
            options = np.column_stack([proposal.order, orders])[rows]
            both = np.array(outcomes(today.take(rows), policy.take(rows), stock.take(rows), options, afresh=True))
            total[:, rows] += (both[:, :, 1] - both[:, :, 0]) / WEEK
        stock, _ = one_day(today, stock, orders, DemandPaths._make(part[day : day + 1] for part in customers))
    return Totals._make(total.reshape(len(total), -1, _CHAINS))


def _mean(samples: Totals) -> Totals:
    return Totals._make(np.maximum(part.mean(axis=1, keepdims=True), 0) for part in samples)
