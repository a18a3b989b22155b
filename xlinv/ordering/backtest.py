"""The last real days ordered again, beside a planner's habit."""

import numpy as np

from xlinv.demand.panel import SalesPanel
from xlinv.model.arrays import Floats, Index, Table
from xlinv.model.items import Items
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.ordering.explanations import judge_terms, note_shared_deliveries
from xlinv.ordering.instance import WEEK, InventoryInstance
from xlinv.ordering.instance_builder import OrderInputs
from xlinv.ordering.outputs import BACKTEST_OUTPUTS
from xlinv.ordering.policy.safety_stock_search import best_policy
from xlinv.ordering.replay import replay
from xlinv.ordering.simulation.accounting import Totals, tally_of
from xlinv.ordering.validation import checked
from xlinv.ordering.verdicts import Verdicts, within_limit

MOST_ITEM_DAYS = 1_000_000
_LEARNING_DAYS = 2 * WEEK


def backtest(items: Items, panel: SalesPanel) -> Table:
    verdicts = Verdicts(items)
    verdicts.refuse(
        np.full(items.count, panel.period_days != 1 or not panel.past),
        "A backtest orders day by day, so it needs daily sales or till lines, with their dates.",
    )
    # Refused items go through the arithmetic as NaN, and absent limits as infinity.
    with np.errstate(all="ignore"):
        goods = checked(items, panel, verdicts, foresight=1, dated=False)
        asked, lead = goods.value("days"), goods.shop().lead
        within_limit(int(np.minimum(asked, panel.past)[verdicts.is_open].sum()), MOST_ITEM_DAYS, "item-days to order")
        seen = np.column_stack([~np.isnan(panel.units[:, : panel.past]), np.ones(items.count, dtype=np.bool_)])
        earliest = seen.argmax(axis=1) + _LEARNING_DAYS
        first = np.maximum(panel.past - np.nan_to_num(asked).astype(np.intp), earliest + lead)
        verdicts.refuse(
            first >= panel.past,
            f"Its history is too short: the first {_LEARNING_DAYS} days and the lead time pass before the first "
            "delivery. Give more days of sales.",
        )
        rows = verdicts.open_rows
        part = goods.take(rows)
        shop = part.shop()
        judge_terms(shop, best_policy(shop), rows, verdicts)
        # The shelf starts empty, so ordering starts a week and a lead time before the days that count.
        starts = np.maximum(first - lead - WEEK, earliest)
        found = _compared(part, shop, panel.take(rows), starts[rows], first[rows])

    results = {name: verdicts.spread(column.ravel(), rows) for name, column in found.items()}
    verdicts.status[verdicts.is_open] = "evaluated"
    _explain(results, asked, panel, first, verdicts)
    note_shared_deliveries(goods, verdicts)
    verdicts.notes.extend(goods.history_notes)
    return verdicts.table(BACKTEST_OUTPUTS, results)


def _compared(goods: OrderInputs, shop: InventoryInstance, panel: SalesPanel, starts: Index, first: Index) -> Table:
    shop = shop.ordinary()
    totals, days = np.zeros((2, len(Totals._fields), shop.size, 1)), np.zeros((shop.size, 1))
    for day in replay(goods, panel, starts) if shop.size else ():
        counts = (day.is_known & (day.period >= first))[:, None]
        totals += np.array([tally_of(shop, [one], np.ones(1)) for one in (day.ours, day.habit)]) * counts
        days += counts

    found = {"days": days}
    for prefix, total in zip(("", "habit_"), map(Totals._make, totals), strict=True):
        # Stock at the start and the end counts at cost.
        tally = total.settled(shop)._replace(orders=total.orders)
        capital = goods.capital_cost(tally) * days / DAYS_PER_YEAR
        found[f"{prefix}profit"] = tally.profit(shop) - capital
        found[f"{prefix}waste_share"], found[f"{prefix}fill_rate"] = tally.waste_share, tally.fill_rate
    demand = Totals._make(totals[0]).demand
    return found | {"demand": demand, "perfect_profit": demand * (shop.price - shop.lowest_cost)[:, None]}


def _explain(results: Table, asked: Floats, panel: SalesPanel, first: Index, verdicts: Verdicts) -> None:
    gain, days = results["profit"] - results["habit_profit"], results["days"]
    text = "Over {days:,.0f} days these orders earn {gain:,.2f} {than} than the habit. Past sales are taken for demand"
    sold_out = (panel.sold_out[:, : panel.past] & (np.arange(panel.past) >= first[:, None])).sum(axis=1)
    fields = {"days": days, "gain": np.abs(gain), "than": np.where(gain < 0, "less", "more")}
    verdicts.reasons.add(sold_out == 0, text + ".", **fields)
    verdicts.reasons.add(sold_out > 0, text + ", though it sold out on {out} of the days.", **fields, out=sold_out)
    text = "Only {days:,.0f} of the {asked:,.0f} days could be counted: the others have no record, or too few before."
    verdicts.notes.add(days < asked, text, days=days, asked=asked)
