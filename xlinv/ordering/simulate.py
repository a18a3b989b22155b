"""What a year of INV_ORDER's orders earns, wastes and misses."""

import numpy as np

from xlinv.demand.panel import SalesPanel
from xlinv.model.arrays import Table
from xlinv.model.items import Items
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.ordering.demand_input import FORESIGHT
from xlinv.ordering.explanations import judge_terms, note_shared_deliveries, why_it_loses
from xlinv.ordering.long_run import as_ordered
from xlinv.ordering.outputs import SIMULATE_OUTPUTS
from xlinv.ordering.policy.safety_stock_search import best_policy
from xlinv.ordering.price_search import chosen_prices
from xlinv.ordering.simulation.accounting import Totals, share
from xlinv.ordering.validation import checked
from xlinv.ordering.verdicts import Verdicts, within_limit

MOST_ITEMS = 10_000
_DAYS = 120_000


def simulate(items: Items, panel: SalesPanel | None) -> Table:
    within_limit(items.count, MOST_ITEMS, "items to simulate")
    verdicts = Verdicts(items)
    # Refused items go through the arithmetic as NaN, and absent limits as infinity.
    with np.errstate(all="ignore"):
        goods = checked(items, panel, verdicts, FORESIGHT, chooses_price=True)
        asked = goods.value("choose_price") == 1
        price = chosen_prices(goods, asked & ~goods.figures.held, verdicts)
        rows = verdicts.open_rows
        part = goods.take(rows)
        shop = part.shop(price[rows]).ordinary()
        policy = best_policy(shop)
        judge_terms(shop, policy, rows, verdicts)

        day, error = Totals.zeros(rows.size, 1), np.zeros(rows.size)
        for seed in np.unique(part.figures["seed"]):
            alike = np.flatnonzero(part.figures["seed"] == seed)
            average, error[alike] = as_ordered(shop.take(alike), policy.take(alike), _DAYS, int(seed))
            day.put(alike, average)
        year = Totals._make(column * DAYS_PER_YEAR for column in day)
        found = {
            "profit": year.profit(shop) - part.capital_cost(year),
            "profit_se": error * DAYS_PER_YEAR,
            "waste_share": year.waste_share,
            "fill_rate": year.fill_rate,
            "orders_per_year": year.orders,
            "demand": year.demand,
            "revenue": year.sold * (price[rows] * part.model.net_share)[:, None],
            "waste_units": year.wasted,
            "order_quantity": share(year.bought, year.orders, 0.0),
            "average_stock": day.held,
        }

    results = {name: verdicts.spread(column.ravel(), rows) for name, column in found.items()} | {"price": price}
    status = np.where(asked, np.where(goods.figures.held, "held", "optimal"), "evaluated")
    status = np.where(results["orders_per_year"] == 0, "unprofitable", status)
    verdicts.status[verdicts.is_open] = status[verdicts.is_open]
    verdicts.reasons.extend(why_it_loses(shop, year.orders[:, 0] == 0), rows)
    verdicts.reasons.add(asked & goods.figures.held, "Its elasticity is not known, so it keeps today's price.")
    note_shared_deliveries(goods, verdicts)
    verdicts.notes.extend(goods.history_notes)
    return verdicts.table(SIMULATE_OUTPUTS, results)
