"""Seeded random assortments against SLSQP and brute force, on a model that shares no code with xlinv's."""

import itertools

import numpy as np
import pytest

from tests.assortment.oracle import Shop, random_limits, random_rows
from tests.assortment.shops import DAIRY, FRIDGE, JUICES, changed, planned, planned_and_totalled

DAY = 1 / 365


def assert_best(rows, limits, best):
    """The plan keeps every limit, earns what it says, and is as good as `best`, which its gap does not rule out."""
    shop, (plans, totals) = Shop(rows, **limits), planned_and_totalled(rows, **limits)
    if best == -np.inf:
        assert set(plans.status) == {"infeasible"}
        return plans
    intervals = [row.value * DAY for name, row in totals.items() if name.startswith("days_between")]
    plan, profit = (plans.price, plans.advertising, plans.cycle_time, *intervals), plans.profit.sum()
    assert min(shop.slack(*plan).min(), shop.own_slack(*plan[:3])[0].min()) > -1e-9
    assert profit == pytest.approx(shop.profit(*plan), rel=1e-9)
    assert profit >= best * (1 - 1e-5)
    assert not profit * (1 + totals["gap"].value + 1e-7) < best
    return plans


def with_own_limits(random, rows):
    free = planned(rows)
    for row, order, cycle in zip(rows, free.order_quantity, free.cycle_time, strict=True):
        margin = 1 - row["current_unit_cost"] / row["current_price"]
        kinds = (
            {"max_order": order * 0.8},
            {"min_order": order * 0.6},
            {"shelf_life": cycle * 0.8},
            {"min_cycle": cycle * 0.5},
            {"min_margin": margin + 0.04},
            {"tax_rate": 0.1, "prices_include_tax": True},
        )
        row |= kinds[random.integers(len(kinds))]
    return rows


@pytest.mark.parametrize("seed", range(4))
def test_shared_limits_with_the_items_own(seed):
    random = np.random.default_rng(seed)
    rows = with_own_limits(random, random_rows(random, 3))
    limits = random_limits(random, rows, planned(rows))
    assert_best(rows, limits, Shop(rows, **limits).by_slsqp(starts=1))


@pytest.mark.parametrize("seed", range(8))
def test_every_term_of_the_shelf(seed):
    random = np.random.default_rng(seed)
    rows = random_rows(random, 3, advertised=False)
    for number, row in enumerate(rows):
        weekly = row["current_demand"] / 52
        row |= ({"price_ending": "0.49, 0.99"}, {"price_step": 0.25}, {"max_price_change": 0})[(seed + number) % 3]
        row |= {"pack_size": int(weekly / 4)} if random.random() < 0.7 else {"cycle_step": 2 * DAY}
        row |= {"tax_rate": 0.1, "prices_include_tax": True} if number == 1 else {}
        row |= {"min_margin": 0.3} if "price_ending" in row else {}
        if "cost_elasticity" not in row and random.random() < 0.5:
            row["price_breaks"] = f"{int(weekly * 1.5)}: {row['current_unit_cost'] * 0.97:.3f}"
    limits = random_limits(random, rows, planned(rows), most=2)
    assert_best(rows, limits, Shop(rows, **limits).by_brute_force(most=16))


def test_whole_packs_with_a_free_price():
    rows, limits = changed(FRIDGE[2:], pack_size=150), {"max_total_space": 500, "max_total_advertising": 2500}
    shop = Shop(rows, **limits)
    best = max(shop.by_slsqp(1, orders=np.multiply(packs, 150)) for packs in itertools.product((2, 3, 4), (1, 2)))
    assert (assert_best(rows, limits, best).packs % 1 == 0).all()


def test_price_endings_with_rivals_and_a_limit():
    rows, limits = changed(JUICES, price_ending="0.49, 0.99"), {"max_total_space": 1000}
    shop = Shop(rows, **limits)
    assert_best(
        rows, limits, max(shop.by_slsqp(1, prices=at) for at in itertools.product(*map(shop.allowed_prices, rows)))
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_rivals(seed):
    random = np.random.default_rng(seed)
    rows = random_rows(random, 3)
    for row in rows:
        row |= {"category": "Juice", "cross_elasticity": row["price_elasticity"] * random.uniform(0.2, 0.8)}
    limits = random_limits(random, rows, planned(rows), most=1) if seed % 2 else {}
    assert_best(rows, limits, Shop(rows, **limits).by_slsqp(starts=3))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("inputs", "limits"),
    [
        ({}, {"max_total_space": 900, "max_average_price_change": 0}),
        ({"min_delivery_value": 1800}, {}),
        ({"min_delivery_value": 1400, "shelf_life": 6 * DAY}, {}),
        ({"ordering_cost": 0, "max_order": 700}, {}),
        ({"category": "Dairy", "cross_elasticity": 0.6}, {"max_total_waste": 2500}),
    ],
)
def test_one_supplier_with_free_prices(inputs, limits):
    rows = changed([DAIRY[0], DAIRY[2]], max_price_change=0.3, **inputs)
    shop = Shop(rows, **limits)
    assert_best(rows, limits, max(shop.by_slsqp(1, multiples=(1, k)) for k in (1, 2, 3)))


def test_prices_are_rounded_down_to_reach_a_minimum():
    rows = changed(
        [DAIRY[0], DAIRY[2]], max_price_change=0.3, price_step=0.2, shelf_life=6 * DAY, min_delivery_value=1400
    )
    shop = Shop(rows)
    prices = itertools.product((1.0, 1.2), (3.0, 4.0, 4.4))
    plans = assert_best(rows, {}, max(shop.by_slsqp(1, multiples=(1, 1), prices=at) for at in prices))
    np.testing.assert_allclose(plans.price * 5, np.rint(plans.price * 5))


def test_a_supplier_that_comes_on_whole_days():
    rows, limits = changed(DAIRY, cycle_step=DAY), {"max_total_space": 1500}
    shop, price = Shop(rows, **limits), np.array([row["current_price"] for row in rows])
    days, *multiples = np.array(list(itertools.product(range(1, 9), *[range(1, 6)] * 4))).T
    cycles = (days * np.array(multiples)).T * DAY
    fits = shop.shared_slack(shop.figures(price, 0, cycles))[0] >= 0
    plans = assert_best(rows, limits, shop.profit(price, 0, cycles, days * DAY)[fits].max())
    np.testing.assert_allclose(plans.cycle_days, np.rint(plans.cycle_days), rtol=1e-12)


def test_a_limit_so_tight_that_items_lose_money():
    limits = {"max_total_space": 20}
    plans = assert_best(FRIDGE, limits, Shop(FRIDGE, **limits).by_slsqp(starts=1))
    assert set(plans.status) == {"optimal"}
    assert all("Consider dropping it" in message for message in plans.message)


def test_items_that_are_torn_between_their_lowest_and_highest_price():
    # Demand ignores the price, so every point on the basket adds a hundredth of its cost to the profit.
    rows = changed(FRIDGE[:2], price_elasticity=0) + changed(JUICES, price_elasticity=0, cross_elasticity=0)
    basket = sum(row["current_price"] * row["current_demand"] for row in rows)
    plans, totals = planned_and_totalled(rows, max_average_price_change=0.05)
    assert plans.profit.sum() == pytest.approx(planned(rows).profit.sum() - 0.15 * basket, rel=1e-4)
    assert totals["average_price_change"].shadow_price == pytest.approx(basket, rel=1e-4)
    assert totals["gap"].value < 1e-4


def test_many_copies_of_one_item_part_between_two_prices():
    rows = changed(FRIDGE[2:3] * 400, price_ending=0.99, pack_size=100)
    plans, totals = planned_and_totalled(rows, max_average_price_change=0, max_total_space=400 * 0.3 * 450)
    assert set(plans.price) == {2.99, 3.99}
    assert plans.price.mean() == pytest.approx(3.4, rel=1e-12)
    assert plans.order_quantity.mean() <= 450
    assert totals["gap"].value < 1e-3
