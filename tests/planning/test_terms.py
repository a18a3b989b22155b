"""The shelf's terms, on one item. The expected figures are from a grid search, good to 0.1%."""

import pytest

import xlinv

SETTINGS = {"ordering_cost": 20, "interest_rate": "8%", "deterioration_rate": "2% per day"}
ITEM = {"Unit cost": 1.50, "Weekly demand": 300, "Elasticity": 2.5, "Price": 2.49}
TAXED = {"Price": None, "Price incl. VAT": 2.99, "VAT": "20%"}
BREAKS = {"Price breaks": "500: 1.40, 1000: 1.35"}


def item(*changes):
    merged = ITEM | {label: value for change in changes for label, value in change.items()}
    return {label: value for label, value in merged.items() if value is not None}


def plan(*changes, **settings):
    return xlinv.optimize(item(*changes), **SETTINGS | settings)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (TAXED, {"price": 3.18, "profit": 12_936}),
        (TAXED | {"Price ending": "0.49, 0.99"}, {"price": 2.99, "profit": 12_832}),
        ({"Elasticity": 4, "Min margin": "35%"}, {"price": 2.308, "profit": 14_013}),
        (BREAKS, {"order_quantity": 500, "price": 2.41, "profit": 13_895}),
        ({"Cycle step": "7 days"}, {"cycle_days": 7, "price": 2.685, "profit": 12_868}),
        ({"Elasticity": None, "Max price change": 0}, {"price": 2.49, "order_quantity": 242.1, "profit": 12_806}),
    ],
)
def test_each_term_gives_the_searched_optimum(change, expected):
    found = plan(change)
    assert found.status == "optimal"
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-3)
