"""Items together on the shelf. They last a day, so each plan can be checked against the newsvendor's exact profit."""

import numpy as np
import pytest
from scipy import stats

import xlinv

pytestmark = pytest.mark.slow

DAILY, PRICE, COST, ALPHA = np.array([[40, 25, 60], [2, 3, 1.5], [0.9, 1.5, 0.8], [2, 2.5, 1.8]])
ITEMS = {"Item": ["Bun", "Tart", "Roll"], "Price": PRICE, "Unit cost": COST, "Demand": 365 * DAILY, "Elasticity": ALPHA}
SHELF = {"shelf_life": "1 day", "max_price_change": 0.2, "model": "shelf"}


def newsvendor(price, boost=1, disposal=0):
    """A year's profit and cost of waste of each item, ordered as if waste cost `disposal` more a unit."""
    sells = stats.poisson.sf(np.arange(300)[:, None], DAILY * boost * (price / PRICE) ** -ALPHA)
    is_bought = (price + disposal) * sells > COST + disposal
    return 365 * ((price * sells - COST) * is_bought).sum(axis=0), 365 * COST * ((1 - sells) * is_bought).sum(axis=0)


def together(items=ITEMS, **settings):
    totals = xlinv.totals(items, **SHELF | settings)
    return xlinv.portfolio(items, **SHELF | settings), dict(zip(totals.measure, totals.value, strict=True))


def test_limits_that_are_slack_leave_each_item_its_own_plan():
    plans, totals = together(max_total_space=1000)
    assert plans.price.tolist() == xlinv.optimize(ITEMS, **SHELF).price.tolist()
    assert totals["profit"] == pytest.approx(plans.profit.sum())


def test_the_basket_is_kept_at_nearly_the_least_cost():
    plans, totals = together(max_average_price_change=-0.1)
    assert (DAILY @ plans.price) / (DAILY @ PRICE) - 1 == pytest.approx(totals["average_price_change"])
    assert -0.105 < totals["average_price_change"] <= -0.1 + 1e-9
    assert plans.profit == pytest.approx(newsvendor(plans.price)[0], rel=0.005)
    prices = np.linspace(0.8, 1.2, 41)[:, None] * PRICE
    profits, spend = np.array([newsvendor(row)[0] for row in prices]), prices * DAILY
    total, basket = (sum(np.ix_(*columns.T)) for columns in (profits, spend))
    assert plans.profit.sum() > 0.997 * total[basket <= 0.9 * DAILY @ PRICE].max()


def test_waste_is_cut_by_a_disposal_cost_that_the_orders_are_to_be_given():
    plans, totals = together(max_total_waste=1000)
    assert 850 < totals["total_waste"] <= 1000 < newsvendor(PRICE)[1].sum() / 2
    disposal = np.array([float(message.split("Disposal cost of ")[1].split()[0]) for message in plans.message])
    profit, waste = newsvendor(plans.price, disposal=disposal)
    assert profit.sum() == pytest.approx(totals["profit"], rel=0.01)
    assert waste.sum() < 1150
    assert all("max_total_waste" in limits for limits in plans.binding_limits)


@pytest.mark.parametrize(("limit", "given"), [("max_total_space", 20), ("min_total_revenue", 200_000)])
def test_a_limit_out_of_reach_names_a_value_that_can_be_kept(limit, given):
    plans, totals = together(**{limit: given})
    assert set(plans.status) == {"infeasible"}
    nearest = totals[limit.partition("_")[2]]
    assert set(xlinv.portfolio(ITEMS, **SHELF, **{limit: nearest}).status) == {"optimal"}


def test_rivals_prices_move_the_demand_that_is_simulated():
    plans, _ = together(category="Bakes", cross_elasticity=0.6)
    moved = DAILY * PRICE * np.log(plans.price / PRICE)
    boost = np.exp(0.6 * (moved.sum() - moved) / (DAILY @ PRICE - DAILY * PRICE))
    assert plans.profit == pytest.approx(newsvendor(plans.price, boost)[0], rel=0.005)
    assert plans.price[0] > 1.1 * xlinv.optimize(ITEMS, **SHELF).price[0]


def test_a_suppliers_fee_is_paid_once_for_each_delivery():
    plans, totals = together(supplier="Mill", delivery_fee=5)
    assert plans.annual_ordering_cost.sum() == pytest.approx(5 * 365)
    assert totals["days_between_deliveries: Mill"] == pytest.approx(1)


@pytest.mark.parametrize("model", ["steady", "shelf"])
def test_with_stores_each_has_its_own_limits_and_deliveries(model):
    terms = SHELF | {"model": model, "supplier": "Mill", "delivery_fee": 5, "max_average_price_change": -0.1}
    terms |= {"interest_rate": 0.1, "deterioration_rate": 0}
    chain = {label: [*column, *column] for label, column in ITEMS.items()} | {"Store": ["North"] * 3 + ["South"] * 3}
    plans, totals = (each(chain, by_store="yes", **terms) for each in (xlinv.portfolio, xlinv.totals))
    alone = xlinv.portfolio(ITEMS, **terms)
    assert plans.profit.tolist() == [*alone.profit, *alone.profit]
    assert totals.store[totals.measure == "profit"].tolist() == ["North", "South"]
    assert totals.value[totals.measure == "profit"] == pytest.approx([alone.profit.sum()] * 2)
