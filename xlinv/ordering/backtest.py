"""A rolling-origin backtest: the last real days are ordered again, each morning from the sales before it alone.

The benchmark, called the habit, orders a seasonal moving average with no safety stock, as a planner would by hand.
Reference: Tashman (2000), Out-of-sample tests of forecasting accuracy, International Journal of Forecasting 16(4).
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlinv.demand.forecasting.forecast import past_forecasts
from xlinv.demand.forecasting.plans import Plans
from xlinv.demand.panel import SalesPanel
from xlinv.model.arrays import Floats, Index, Mask, Table, take
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.model.outputs import DAYS_PER_YEAR, Status
from xlinv.model.time_limit import paced
from xlinv.ordering.demand_input import END_OF_HISTORY, OrderForecast, demand_input, with_guesses
from xlinv.ordering.explanations import check_policy, warn_of_shared_terms
from xlinv.ordering.instance import WEEK, InventoryInstance
from xlinv.ordering.instance_builder import OrderInputs
from xlinv.ordering.outputs import BACKTEST_OUTPUTS
from xlinv.ordering.policy.rollout import best_orders, proposed
from xlinv.ordering.policy.safety_stock_search import MANY_ITEMS, Policy, best_policy
from xlinv.ordering.simulation.accounting import Day, Totals, totals_of
from xlinv.ordering.simulation.demand_paths import as_recorded
from xlinv.ordering.simulation.inventory import Stock, one_day
from xlinv.ordering.validation import validated_inputs
from xlinv.ordering.verdicts import Verdicts, within_limit

MOST_ITEM_DAYS = 1_000_000

_LEARNING_DAYS = 2 * WEEK
"""Of an item's sales, before its first order: each weekday has then been seen twice."""
_FORECAST_DAYS = 9 * WEEK
"""The days that each morning's forecast covers."""
_MORNINGS_AT_ONCE = 2 * WEEK
"""So many mornings' forecasts are made together, and share a fit of the forecast's patterns."""
_BRIEF_TUNING_DAYS = 5 * WEEK
"""A brief backtest tunes the safety factors so often, not weekly. In standard deviations, they change slowly."""
_HABIT_WEEKS = 4
"""The weeks that the habit averages."""


class Replayed(NamedTuple):
    period: int
    policy: Day
    habit: Day
    is_known: Mask
    """By item: whether the day's sales are on record."""


def backtest(items: Items, panel: SalesPanel) -> Table:
    """`BACKTEST_OUTPUTS` for each item, over the last `days` of a daily history."""
    verdicts = Verdicts(items)
    verdicts.refuse(
        np.full(items.count, panel.period_days != 1 or not panel.past),
        "needs_daily_sales",
        "A backtest orders day by day, so it needs daily sales or till lines, with their dates.",
    )
    # Refused items go through the arithmetic as NaN, and absent limits as infinity.
    with np.errstate(all="ignore"):
        demand = demand_input(items.without("order_date"), panel, days=1)
        inputs = validated_inputs(items, demand, verdicts)
        asked, lead = inputs.value("days"), inputs.instance().lead
        within_limit(int(np.minimum(asked, panel.past)[verdicts.is_open].sum()), MOST_ITEM_DAYS, "item-days to order")
        seen = np.column_stack([~np.isnan(panel.units[:, : panel.past]), np.ones(items.count, dtype=np.bool_)])
        earliest = seen.argmax(axis=1) + _LEARNING_DAYS
        first = np.maximum(panel.past - np.nan_to_num(asked).astype(np.intp), earliest + lead)
        verdicts.refuse(
            first >= panel.past,
            "history_too_short",
            f"Its history is too short: the first {_LEARNING_DAYS} days and the lead time pass before the first "
            "delivery. Give more days of sales.",
        )
        rows = np.flatnonzero(verdicts.is_open)
        part = take(inputs, rows)
        instance = part.instance()
        check_policy(instance, best_policy(instance), rows, verdicts)
        # The shelf starts empty, so ordering starts a week and a lead time before the days that count.
        starts = np.maximum(first - lead - WEEK, earliest)
        found = _compared(part, instance, with_guesses(panel, items).take(rows), starts[rows], first[rows])

    results = verdicts.scatter(found, rows)
    _explain(results, asked, panel, first, verdicts)
    warn_of_shared_terms(inputs, verdicts)
    verdicts.messages.extend(demand.messages.without(*END_OF_HISTORY))
    return verdicts.table(BACKTEST_OUTPUTS, Status.EVALUATED, results)


def _compared(
    inputs: OrderInputs, instance: InventoryInstance, panel: SalesPanel, starts: Index, first: Index
) -> Table:
    instance = instance.ordinary()
    totals, days = np.zeros((2, len(Totals._fields), instance.size, 1)), np.zeros((instance.size, 1))
    for day in replay(inputs, panel, starts) if instance.size else ():
        counts = (day.is_known & (day.period >= first))[:, None]
        totals += np.array([totals_of(instance, [one], np.ones(1)) for one in (day.policy, day.habit)]) * counts
        days += counts

    found = {"days": days}
    for prefix, total in zip(("", "habit_"), map(Totals._make, totals), strict=True):
        # Stock at the start and the end counts at cost.
        net = total.net_of_leftovers(instance)._replace(orders=total.orders)
        capital = inputs.capital_cost(net) * days / DAYS_PER_YEAR
        found[f"{prefix}profit"] = net.profit(instance) - capital
        found[f"{prefix}waste_share"], found[f"{prefix}fill_rate"] = net.waste_share, net.fill_rate
    demand = Totals._make(totals[0]).demand
    return found | {"demand": demand, "perfect_profit": demand * (instance.price - instance.lowest_cost)[:, None]}


def _explain(results: Table, asked: Floats, panel: SalesPanel, first: Index, verdicts: Verdicts) -> None:
    gain, days = results["profit"] - results["habit_profit"], results["days"]
    text = "Over {days:,.0f} days these orders earn {gain:,.2f} {than} than the habit. Past sales are taken for demand"
    sold_out = (panel.sold_out[:, : panel.past] & (np.arange(panel.past) >= first[:, None])).sum(axis=1)
    fields = {"days": days, "gain": np.abs(gain), "than": np.where(gain < 0, "less", "more")}
    explained = Messages()
    explained.note(sold_out == 0, "gain_over_habit", text + ".", **fields)
    explained.note(
        sold_out > 0, "gain_over_habit", text + ", though it sold out on {out} of the days.", **fields, out=sold_out
    )
    verdicts.messages.lead_with(explained)
    text = "Only {days:,.0f} of the {asked:,.0f} days could be counted: the others have no record, or too few before."
    verdicts.messages.note(days < asked, "fewer_days_counted", text, days=days, asked=asked)


def replay(inputs: OrderInputs, panel: SalesPanel, starts: Index) -> Iterator[Replayed]:
    """Each item starts with an empty shelf on its own period of `starts`, and runs to the end of the history."""
    instance, each = inputs.instance(), np.arange(panel.count)
    first_weekday = (panel.days[starts].astype(np.intp) - 1) % WEEK
    deliveries = (
        instance.ordinary()._replace(weekday=first_weekday).deliveries(panel.past - starts.min() + instance.lead.max())
    )
    stock = habit_stock = Stock.none()
    policy = Policy.blank(panel.count)._replace(is_brief=panel.count > MANY_ITEMS)
    tuning_days = _BRIEF_TUNING_DAYS if policy.is_brief else WEEK
    for period, expected in _forecasts(panel, range(starts.min(), panel.past)):
        today = np.full(panel.count, panel.days[period])
        has_begun = period >= starts
        # Before an item's start, and on its first days, there may be nothing to forecast it from.
        expected = expected._replace(level=np.nan_to_num(expected.level))
        instance = replace(inputs, today=today, expected=expected).instance()
        retuned = np.flatnonzero(has_begun & ((period - starts) % tuning_days == 0))
        policy.put(retuned, best_policy(take(instance, retuned)))

        can_order = has_begun & deliveries[each, np.maximum(period - starts, 0) + instance.lead]
        can_order &= ~instance.no_delivery[each, np.minimum(instance.lead, _FORECAST_DAYS - 1)]
        orders, _ = best_orders(instance, policy, stock, can_order)
        by_habit = _habit(instance, panel.units[:, :period], policy, habit_stock) * can_order

        units = np.where(panel.closed[:, period], 0, np.maximum(panel.units[:, period], 0) + instance.certain[:, 0])
        is_known = ~np.isnan(units)
        guess = np.where(instance.is_counted, np.rint(instance.forecast[:, 0]), instance.forecast[:, 0])
        demand_paths = as_recorded(instance, np.where(is_known, units, guess)[:, None], today[:1].astype(np.intp))
        stock, policy_day = one_day(instance, stock, orders, demand_paths)
        habit_stock, habit_day = one_day(instance, habit_stock, by_habit, demand_paths)
        yield Replayed(period, policy_day, habit_day, is_known)


def _forecasts(panel: SalesPanel, periods: range) -> Iterator[tuple[int, OrderForecast]]:
    """Each morning's forecast. Batches begin on fixed periods, so that no item's start changes another's forecast."""
    for start in paced(range(periods.start - periods.start % _MORNINGS_AT_ONCE, periods.stop, _MORNINGS_AT_ONCE)):
        some = range(start, min(start + _MORNINGS_AT_ONCE, periods.stop))
        for period, found in zip(some, past_forecasts(panel, some, _FORECAST_DAYS), strict=True):
            if period in periods:
                plans = Plans.of(panel.calendar, panel.count, found.first_day + np.arange(_FORECAST_DAYS))
                yield period, OrderForecast.of(found)._replace(no_delivery=plans.no_delivery == 1)


def _habit(instance: InventoryInstance, sales: Floats, policy: Policy, stock: Stock) -> Floats:
    """The mean of the last four such weekdays for each day to cover, less the stock that would be left."""
    weeks = min(3 * _HABIT_WEEKS, sales.shape[1] // WEEK)
    latest_first = sales[:, sales.shape[1] - weeks * WEEK :].reshape(instance.size, weeks, WEEK)[:, ::-1]
    is_used = ~np.isnan(latest_first) & (np.cumsum(~np.isnan(latest_first), axis=1) <= _HABIT_WEEKS)
    week = np.where(is_used, latest_first, 0).sum(axis=1) / np.maximum(is_used.sum(axis=1), 1)
    # For a fair comparison, the habit is told the closed days, the pre-orders and how many days an order should last.
    expects = np.tile(week, _FORECAST_DAYS // WEEK) * (instance.forecast > 0) + instance.certain
    no_safety = np.zeros((instance.size, 1))
    rule = policy.rule._replace(reorder_safety=no_safety, level_safety=no_safety)
    return proposed(instance._replace(forecast=expects), rule, stock).order
