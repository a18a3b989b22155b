"""Stock that is given as Python's columns, which are read by distinct cell."""

from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import xlinv

TERMS = {"price": 2, "unit_cost": 1, "current_demand": "9 per day", "shelf_life": "3 days", "order_date": "2026-03-02"}


def ordered(**stock):
    return xlinv.order({"Item": ["Rye"]}, stock={"Item": "Rye"} | stock, **TERMS, outputs="status, on_hand, message")


@pytest.mark.parametrize(
    ("stock", "units"),
    [
        ({"Quantity": [3, 4]}, 7),
        ({"Quantity": np.array([127, *range(15)], dtype=np.int8)}, 232),
        ({"Quantity": [3, 4], "Expiry date": [pd.NaT, date(2026, 3, 3)]}, 7),
        ({"Quantity": [3, 4], "Expiry date": pd.to_datetime(["2026-03-01", "2026-03-03"]).to_series()}, 4),
        ({"Quantity": [3, 4], "Item": ["Rye", pd.NA]}, 3),
    ],
)
def test_scalars_small_integers_and_the_blanks_of_pandas(stock, units):
    assert ordered(**stock).on_hand.tolist() == [units]


@pytest.mark.parametrize("cells", [[1, True], [np.int64(1), True], [1, np.True_], [Decimal(1), True]])
def test_true_is_no_quantity_even_beside_a_one(cells):
    found = ordered(Quantity=cells)
    assert found.status.tolist() == ["invalid"]
    assert "not a number" in found.message[0]


def test_a_delivery_that_expired_long_before_it_came_is_refused():
    found = ordered(Date=["2026-02-28"], Movement="delivered", Quantity=[5], **{"Expiry date": ["2026-01-01"]})
    assert "expires before it arrives" in found.message[0]
