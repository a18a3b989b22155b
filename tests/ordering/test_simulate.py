import numpy as np
import pytest

from tests.ordering import unit_by_unit
from tests.ordering.exact import SmallShop, demand_distribution
from tests.ordering.losses import decider, inputs_of
from tests.ordering.shops import BREAD, items_of, series_from, simulated
from tests.reference import PLANS
from xlinv.ordering.outputs import SIMULATE_OUTPUTS
from xlinv.ordering.simulate import simulate

STEADY = {"daily_sd": 0}
# Steady demand, and no cost but the unit cost: the best price is that cost times α/(α - 1), which is 1.50.
CHOOSING = STEADY | {"choose_price": "yes", "elasticity": 3, "price": 1.6, "unit_cost": 1, "shelf_life": "1 day"}


@pytest.mark.slow
@pytest.mark.parametrize(
    "small",
    [
        SmallShop((3, 3, 4, 4, 6, 9, 6), 1.5, unit_cost=0.6, largest=16),
        SmallShop((2, 2, 2, 2, 3, 4, 3), 2, freshest_first=0.8, life=3, lead=0, ordering_cost=0.8, largest=14),
    ],
)
def test_it_promises_what_the_orders_earn_unit_by_unit(small):
    table = small.orders_by(decider(small)).reshape(7, *[small.largest + 1] * small.states.shape[1])
    demand, sold, wasted, _, ordered = unit_by_unit.run(
        lambda weekday, lots: table[weekday][tuple(lots)],
        small.daily_means,
        small.variance_over_mean,
        small.life,
        small.lead,
        small.freshest_first,
        days=140_000,
    )
    years = 365 * (sold - small.unit_cost * ordered - small.ordering_cost * (ordered > 0)).reshape(50, -1).mean(axis=1)
    found = simulated(**inputs_of(small))
    assert found.profit == pytest.approx(years.mean(), abs=3 * np.hypot(found.profit_se, years.std() / 7))
    assert found.profit == pytest.approx(365 * small.profit_per_day(table.reshape(7, -1)), abs=3 * found.profit_se)
    assert found.profit_se < 0.01 * found.profit
    assert found.fill_rate == pytest.approx(sold.sum() / demand.sum(), abs=0.015)
    assert found.waste_share == pytest.approx(wasted.sum() / ordered.sum(), abs=0.015)
    assert found.orders_per_year == pytest.approx(365 * (ordered > 0).mean(), rel=0.05)


@pytest.mark.parametrize("case", ["bakery", "annual capital cost"])
def test_steady_demand_earns_the_papers_profit(case):
    inputs, plan = PLANS[case]["inputs"], PLANS[case]["outputs"]
    found = simulate(items_of(inputs | STEADY | {"price": plan["price"], "advertising": plan["advertising"]}), None)
    assert found["profit"][0] == pytest.approx(plan["profit"], rel=0.002)
    assert found["orders_per_year"][0] == pytest.approx(1 / plan["cycle_time"], rel=0.1)
    assert found["fill_rate"][0] > 0.999


def test_every_cost_counts():
    """A weekly delivery of 100 with a life of 3 days: 60 are sold, 40 thrown away and 80 missed."""
    found = simulated(
        **STEADY,
        price=2.4,
        tax_rate="20%",
        prices_include_tax="yes",
        advertising=0.1,
        delivery_days="Tue",
        min_order=100,
        price_breaks="90: 0.45",
        ordering_cost=3,
        holding_rate="36.5%",
        shortage_cost=0.05,
        disposal_cost=0.2,
        salvage_value=0.08,
    )
    week = 60 * (2 - 0.1) - 100 * 0.45 - 3 - (80 + 60) * 0.45 * 0.001 - 80 * 0.05 - 40 * (0.2 - 0.08)
    assert found.profit == pytest.approx(week * 365 / 7, rel=1e-4)
    assert (found.waste_share, found.fill_rate) == pytest.approx((0.4, 3 / 7), rel=1e-4)
    assert list(found) == list(SIMULATE_OUTPUTS)[1:]


@pytest.mark.parametrize("life", ["1 day", "2 days"])
def test_a_fill_rate_is_met_at_a_cost(life):
    free, bound = (simulated(shelf_life=life, daily_sd=8, min_fill_rate=rate) for rate in (None, "98%"))
    assert free.fill_rate < 0.97
    assert 0.98 <= bound.fill_rate < 0.986
    assert bound.profit < free.profit


def test_a_cycle_step_sets_the_rhythm():
    found = simulated(shelf_life="20 days", cycle_step="1 week")
    assert found.orders_per_year == pytest.approx(365 / 7, rel=0.01)


def test_a_slow_mover_that_keeps_is_nearly_always_there():
    found = simulated(demand="1 per week", shelf_life="180 days", lead_time="10 days", pack_size=6, interest_rate="8%")
    assert found.demand == pytest.approx(365 / 7, rel=1e-3)
    assert found.fill_rate > 0.97
    assert 0.95 < found.profit / (0.5 * 365 / 7) < 1


def test_a_history_gives_the_demand():
    sales = np.random.default_rng(0).negative_binomial(15, 1 / 3, 364)
    assert simulated(series_from(sales), demand=None).profit == pytest.approx(
        simulated(demand="30 per day", daily_sd=90**0.5).profit, rel=0.08
    )


def test_an_item_that_cannot_pay_is_unprofitable():
    found = simulated(ordering_cost=50)
    assert (found.status, found.profit, found.orders_per_year) == ("unprofitable", 0, 0)
    assert "fixed cost" in found.message


def test_results_do_not_depend_on_the_neighbours():
    rows = [BREAD, BREAD | {"demand": "3 per day", "pack_size": 4}, BREAD | {"price_breaks": "30: 0.45", "seed": 4}]
    together = simulate(items_of(*rows), None)["profit"]
    assert together.tolist() == [simulate(items_of(row), None)["profit"][0] for row in rows]


def test_the_best_allowed_price_is_chosen():
    cases = [
        ({}, 1.5),
        ({"price_ending": "0.29, 0.59, 0.99"}, 1.59),
        ({"price_step": 0.2}, 1.6),
        ({"min_margin": "50%"}, 2),
        ({"max_price": 1.3}, 1.3),
        ({"max_price_change": 0, "elasticity": None}, 1.6),
        ({"elasticity": 0.5, "max_price": 2.2}, 2.2),
        ({"tax_rate": "20%", "prices_include_tax": "yes"}, 1.8),
        ({"advertising": 0.2}, 1.8),
    ]
    found = simulate(items_of(*(BREAD | CHOOSING | change for change, _ in cases)), None)
    assert set(found["status"]) == {"optimal"}
    assert found["price"] == pytest.approx([price for _, price in cases], abs=0.021)


def test_the_chosen_price_earns_what_the_best_newsvendors_does():
    def profit(price):
        demand = demand_distribution(20 * (1.6 / price) ** 3, 81 / 20)
        return 365 * np.maximum(price * demand.sf(np.arange(500)) - 1, 0).sum()

    found = simulated(**CHOOSING | {"daily_sd": 9})
    assert profit(found.price) > 0.997 * max(map(profit, np.arange(1.2, 2.2, 0.02)))
    assert found.profit == pytest.approx(profit(found.price), abs=3 * found.profit_se)


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        ({"elasticity": 0.8}, "unbounded", "Add a Max price"),
        ({"elasticity": None}, "invalid", "Price elasticity is missing"),
        ({"min_margin": "50%", "max_price": 1.7}, "infeasible", "Loosen"),
    ],
)
def test_a_price_that_cannot_be_chosen_says_why(change, status, words):
    found = simulated(**CHOOSING | change)
    assert found.status == status
    assert words in found.message
    assert np.isnan(found.profit)
