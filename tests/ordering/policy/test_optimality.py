"""Orders against exact optima: value iteration for small shops, and the newsvendor's formula."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from tests.ordering.exact import SmallShop, best_profit_of_goods_that_keep, demand_distribution
from tests.ordering.losses import loss_of
from tests.ordering.shops import items_of, simulated
from xlinv.ordering.order import order

REFERENCE = json.loads((Path(__file__).parents[2] / "reference" / "shop.json").read_text(encoding="utf-8"))
BUSY, MODEST, QUIET = (3, 3, 4, 4, 6, 9, 6), (2, 2, 2, 2, 3, 4, 3), (1, 1, 1, 1, 2, 3, 2)
MON_WED_FRI = (0, 2, 4)
OTHERS = [
    SmallShop(MODEST, 1.5, life=3, largest=9),
    SmallShop(QUIET, 1.2, life=4, largest=6),
    SmallShop(MODEST, 1.5, life=3, lead=0),
    SmallShop(MODEST, 1.5, lead=2, largest=9),
    SmallShop(MODEST, 1.5, life=3, delivery_days=MON_WED_FRI, largest=14),
    SmallShop((2,) * 7, life=4, lead=0, delivery_days=MON_WED_FRI, largest=10),
    SmallShop(MODEST, 1.5, life=3, ordering_cost=1, unit_cost=0.4, largest=13),
    SmallShop(BUSY, 1.5, ordering_cost=2, largest=20),
]


def reference_shop(row):
    inputs = {name: value for name, value in row.items() if name != "best_profit_per_day"}
    return SmallShop(**inputs | {"daily_means": tuple(row["daily_means"])}, largest=20)


@pytest.mark.parametrize("row", [row for row in REFERENCE if row["freshest_first"] < 1])
def test_value_iteration_finds_the_reference_optima(row):
    assert reference_shop(row).profit_per_day() == pytest.approx(row["best_profit_per_day"], abs=1e-4)


def test_with_the_freshest_taken_first_a_steady_order_beats_the_reference():
    """So losses are measured from value iteration, which finds that order."""
    row, demand = REFERENCE[1], np.arange(40)
    chance = stats.poisson.pmf(demand, 5)
    shelf = 5 + np.maximum(5 - demand, 0)
    steady = chance @ np.minimum(shelf[:, None], demand) @ chance - 5 * row["unit_cost"]
    assert steady > row["best_profit_per_day"]
    assert reference_shop(row).profit_per_day() == pytest.approx(steady, abs=1e-4)


@pytest.mark.slow
def test_orders_lose_little_against_the_exact_optimum():
    losses = np.array([loss_of(shop) for shop in (*map(reference_shop, REFERENCE), *OTHERS)])
    assert losses.min() > -1e-5
    assert losses.mean() <= 0.003
    assert losses.max() <= 0.01


@pytest.mark.parametrize(
    ("mean", "dispersion", "ordering_cost", "holding_rate", "pack", "top"),
    [(0.2, 1, 1, 30, 1, 50), (5, 3, 0, 30, 1, 70), (5, 2, 1, 200, 6, 110)],
)
def test_goods_that_keep_earn_the_exact_optimum(mean, dispersion, ordering_cost, holding_rate, pack, top):
    best = best_profit_of_goods_that_keep(mean, dispersion, 0.5, ordering_cost, 0.5 * holding_rate / 36500, pack, top)
    costs = {"ordering_cost": ordering_cost, "holding_rate": f"{holding_rate}%", "pack_size": pack}
    found = simulated(demand=365 * mean, daily_sd=np.sqrt(mean * dispersion), shelf_life=None, **costs)
    assert found.profit == pytest.approx(365 * best, rel=0.002)


@pytest.mark.parametrize("lead", [0, 1, 3])
def test_with_a_life_of_one_day_the_order_is_the_newsvendors(lead):
    random = np.random.default_rng(lead)
    mean, dispersion = np.exp(random.uniform(-1, 6, 30)), random.choice([1, 1.5, 4], 30)
    cost = random.uniform(0.15, 0.85, 30)
    shortage, disposal, salvage = random.choice([0, 0.1], (3, 30))
    items = items_of(
        price=1,
        unit_cost=cost,
        demand=365 * mean,
        daily_sd=np.sqrt(mean * dispersion),
        shelf_life="1 day",
        lead_time=f"{lead} days",
        shortage_cost=shortage,
        disposal_cost=disposal,
        salvage_value=salvage,
    )
    found = order(items, None, None)
    demands = list(map(demand_distribution, mean, dispersion))
    ratio = (1 - cost + shortage) / (1 + shortage + disposal - salvage)
    for demand, share, units, sellout in zip(
        demands, ratio, found["order_quantity"], found["sellout_chance"], strict=True
    ):
        # Two orders tie where the critical ratio all but equals a chance.
        assert demand.ppf(share - 5e-4) <= units <= demand.ppf(share + 5e-4)
        assert sellout == pytest.approx(demand.sf(units), abs=0.006)


def test_weighed_goods_get_the_gamma_distributions_quantile():
    sd = np.array([1, 4, 12.0])
    items = items_of(price=1, unit_cost=0.3, demand="8 per day", daily_sd=sd, shelf_life="1 day", pack_size=0.01)
    best = stats.gamma(64 / sd**2, scale=sd**2 / 8).ppf(0.7)
    assert order(items, None, None)["order_quantity"] == pytest.approx(best, rel=0.03)
