"""What a year of INV_ORDER's orders earns, wastes and misses: a Monte Carlo estimate of the long-run averages."""

import numpy as np

from xlinv.demand.panel import SalesPanel
from xlinv.model.arrays import Table, take
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.model.outputs import DAYS_PER_YEAR, Status
from xlinv.ordering.demand_input import demand_input
from xlinv.ordering.explanations import check_policy, warn_of_shared_terms, why_it_loses
from xlinv.ordering.outputs import SIMULATE_OUTPUTS
from xlinv.ordering.policy.evaluation import evaluate_rollout
from xlinv.ordering.policy.safety_stock_search import MANY_ITEMS, best_policy
from xlinv.ordering.price_search import best_offers
from xlinv.ordering.simulation.accounting import Totals, share
from xlinv.ordering.validation import validated_inputs
from xlinv.ordering.verdicts import Verdicts, within_limit
from xlinv.planning.diagnostics.price_warnings import FAR_FROM_TODAY

MOST_ITEMS = 10_000
_DAYS = 120_000
"""Simulated for each item. The standard error of its profit falls as one over the root of this."""


def simulate(items: Items, panel: SalesPanel | None) -> Table:
    """`SIMULATE_OUTPUTS` for each item, at today's price or, with `choose_price`, at the best allowed one."""
    within_limit(items.count, MOST_ITEMS, "items to simulate")
    verdicts = Verdicts(items)
    # Refused items go through the arithmetic as NaN, and absent limits as infinity.
    with np.errstate(all="ignore"):
        demand = demand_input(items, panel)
        inputs = validated_inputs(items, demand, verdicts, chooses_price=True)
        asked = inputs.value("choose_price") == 1
        offer = best_offers(inputs, asked & ~inputs.figures.held, verdicts, with_advertising=False)
        price = offer.price
        rows = np.flatnonzero(verdicts.is_open)
        part = take(inputs, rows)
        instance = part.instance(take(offer, rows)).ordinary()
        policy = best_policy(instance)._replace(is_brief=rows.size > MANY_ITEMS)
        check_policy(instance, policy, rows, verdicts)

        day, error = Totals.zeros(rows.size, 1), np.zeros(rows.size)
        for seed in np.unique(part.figures["seed"]):
            alike = np.flatnonzero(part.figures["seed"] == seed)
            average, error[alike] = evaluate_rollout(take(instance, alike), take(policy, alike), _DAYS, int(seed))
            day.put(alike, average)
        year = Totals._make(column * DAYS_PER_YEAR for column in day)
        found = {
            "profit": year.profit(instance) - part.capital_cost(year),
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

    results = verdicts.scatter(found | {"price": price[rows]}, rows)
    status = np.where(asked, np.where(inputs.figures.held, Status.HELD, Status.OPTIMAL), Status.EVALUATED)
    status = np.where(results["orders_per_year"] == 0, Status.UNPROFITABLE, status)
    explained = Messages()
    explained.extend(why_it_loses(instance, year.orders[:, 0] == 0), rows)
    explained.note(asked & inputs.figures.held, "price_held", "Its elasticity is not known, so it keeps today's price.")
    explained.warn(
        np.abs(results["price"] / inputs.todays_offer.price - 1) > FAR_FROM_TODAY,
        "price_far_from_today",
        "The price is far from today's, where the elasticity may not hold. Set a Max price change.",
    )
    verdicts.messages.lead_with(explained)
    warn_of_shared_terms(inputs, verdicts)
    verdicts.messages.extend(demand.messages)
    return verdicts.table(SIMULATE_OUTPUTS, status, results)
