"""A supplier's terms mean the same in an order and in a portfolio."""

from dataclasses import replace

import numpy as np
import pytest

from tests.assortment.shops import DAIRY, planned
from tests.ordering.shops import BREAD, day, items_of
from xlinv.model.messages import Messages
from xlinv.model.suppliers import supplier_terms
from xlinv.ordering.order import order

KEEPING = BREAD | {"order_date": day(0), "daily_sd": 0, "shelf_life": None, "holding_rate": "365%"}


def order_quantities(terms):
    found = order(items_of(*(KEEPING | term for term in terms)), None, None)
    return found["order_quantity"].tolist(), found["message"]


def portfolio_profits(terms):
    found = planned([row | term for row, term in zip(DAIRY, terms, strict=False)])
    return found.profit.tolist(), found.message


def terms(suppliers, fees):
    return [{"supplier": name, "delivery_fee": fee} for name, fee in zip(suppliers, fees, strict=True)]


@pytest.mark.parametrize("analysis", [order_quantities, portfolio_profits])
@pytest.mark.parametrize(
    ("given", "fees", "meant", "words"),
    [
        ([None, None], [5, 5], ["A", "A"], "taken to have the same one"),
        ([None, None], [5, 8], ["A", "B"], "in a delivery of its own"),
        ([None, None, "C"], [5, 5, 5], ["A", "B", "C"], "in a delivery of its own"),
    ],
)
def test_a_fee_with_no_supplier_means_one_thing(analysis, given, fees, meant, words):
    figures, messages = analysis(terms(given, fees))
    assert figures == pytest.approx(analysis(terms(meant, fees))[0])
    assert words in messages[0]


def test_a_fee_that_all_share_is_paid_once():
    """Holding a day's demand of both costs 0.20 a day, so the best gap is √(2 × 4.9 / 0.2) = 7 days."""
    assert order_quantities(terms([None, None], [4.9, 4.9]))[0] == pytest.approx([140, 140], rel=0.02)


@pytest.mark.parametrize(("fees", "fee"), [([9, 5], 5), ([9, None], 9)])
def test_the_fee_of_an_inactive_item_counts_only_if_its_supplier_has_no_other(fees, fee):
    items, faults = replace(items_of(*terms("AA", fees)), inactive=np.array([True, False])), Messages()
    assert supplier_terms(items, faults, Messages()).fee[1] == fee
    assert not faults
