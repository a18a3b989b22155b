"""Real days lived again, with each morning's order made from the days before it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlinv.demand.forecasting.forecast import past_forecasts
from xlinv.demand.panel import SalesPanel
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.ordering.demand_input import Expected
from xlinv.ordering.instance import WEEK, InventoryInstance
from xlinv.ordering.instance_builder import OrderInputs
from xlinv.ordering.policy.rollout import best_orders, proposed
from xlinv.ordering.policy.safety_stock_search import Policy, best_policy
from xlinv.ordering.simulation.accounting import Day
from xlinv.ordering.simulation.demand_paths import as_recorded
from xlinv.ordering.simulation.inventory import Stock, one_day

_FORESIGHT = 9 * WEEK
_MORNINGS_AT_ONCE = 2 * WEEK
_HABIT_WEEKS = 4


class Replayed(NamedTuple):
    period: int
    ours: Day
    habit: Day
    is_known: Mask
    """By item: whether the day's demand is."""


def replay(goods: OrderInputs, panel: SalesPanel, starts: Index) -> Iterator[Replayed]:
    """Each item starts with an empty shelf on its own period of `starts`, and runs to the end of the history."""
    shop, each = goods.shop(), np.arange(panel.count)
    first_weekday = (panel.days[starts].astype(np.intp) - 1) % WEEK
    deliveries = shop._replace(weekday=first_weekday).deliveries(panel.past - starts.min() + shop.lead.max())
    ours = habits = Stock.none()
    policy = Policy.blank(panel.count)
    for period, expected in _forecasts(panel, range(starts.min(), panel.past)):
        today = np.full(panel.count, panel.days[period])
        has_begun = period >= starts
        # Before an item's start, and on its first days, there may be nothing to forecast it from.
        expected = expected._replace(level=np.nan_to_num(expected.level))
        shop = replace(goods, today=today, expected=expected).shop()
        retuned = np.flatnonzero(has_begun & ((period - starts) % WEEK == 0))
        policy.put(retuned, best_policy(shop.take(retuned)))

        can_order = has_begun & deliveries[each, np.maximum(period - starts, 0) + shop.lead]
        orders, _ = best_orders(shop, policy, ours, can_order)
        by_habit = _habit(shop, panel.units[:, :period], policy, habits) * can_order

        units = np.where(panel.closed[:, period], 0, np.maximum(panel.units[:, period], 0))
        is_known = ~np.isnan(units)
        guess = np.where(shop.is_counted, np.rint(shop.forecast[:, 0]), shop.forecast[:, 0])
        customers = as_recorded(shop, np.where(is_known, units, guess)[:, None], today[:1].astype(np.intp))
        ours, our_day = one_day(shop, ours, orders, customers)
        habits, habits_day = one_day(shop, habits, by_habit, customers)
        yield Replayed(period, our_day, habits_day, is_known)


def _forecasts(panel: SalesPanel, periods: range) -> Iterator[tuple[int, Expected]]:
    """The forecast's model is fitted anew for each batch, so batches begin on days that no item's start moves."""
    for start in range(periods.start - periods.start % _MORNINGS_AT_ONCE, periods.stop, _MORNINGS_AT_ONCE):
        some = range(start, min(start + _MORNINGS_AT_ONCE, periods.stop))
        for period, found in zip(some, past_forecasts(panel, some, _FORESIGHT), strict=True):
            if period in periods:
                yield period, Expected.of(found)


def _habit(shop: InventoryInstance, sales: Floats, policy: Policy, stock: Stock) -> Floats:
    """The mean of the last four such weekdays for each day to cover, less the stock that would be left."""
    weeks = min(3 * _HABIT_WEEKS, sales.shape[1] // WEEK)
    latest_first = sales[:, sales.shape[1] - weeks * WEEK :].reshape(shop.size, weeks, WEEK)[:, ::-1]
    is_used = ~np.isnan(latest_first) & (np.cumsum(~np.isnan(latest_first), axis=1) <= _HABIT_WEEKS)
    week = np.where(is_used, latest_first, 0).sum(axis=1) / np.maximum(is_used.sum(axis=1), 1)
    # It knows as well as we do when the shop is closed, and how many days an order should last.
    expects = np.tile(week, _FORESIGHT // WEEK) * (shop.forecast > 0)
    no_safety = np.zeros((shop.size, 1))
    rule = policy.rule._replace(reorder_safety=no_safety, level_safety=no_safety)
    return proposed(shop._replace(forecast=expects), rule, stock).order
