"""The one rule for which prices are regular."""

import numpy as np
import pytest
from scipy.ndimage import grey_closing

from tests.demand.shops import history_of
from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.demand.cleaning.regular_price import prices_of
from xlinv.demand.cleaning.temporary_cuts import filled

STEADY = [2] * 10


def prices(weekly, days_a_row=7, planned=0, **more):
    price = np.repeat(weekly, 7 // days_a_row)
    units = np.where(np.arange(price.size) < price.size - planned * 7 // days_a_row, 50, np.nan)
    return prices_of(build_panel(history_of(units, price, spacing=days_a_row, **more)))


@pytest.mark.parametrize("longest", [0, 1, 6, 42])
def test_filling_is_scipys_closing(longest):
    price = np.random.default_rng(0).random((3, 30))
    padded = np.pad(price, ((0, 0), (50, 50)), mode="edge")
    assert filled(price, longest).tolist() == grey_closing(padded, (1, longest + 1))[:, 50:-50].tolist()


@pytest.mark.parametrize("days_a_row", [1, 7])
@pytest.mark.parametrize(
    ("weekly", "regular"),
    [
        pytest.param([1.5, 1.6, *STEADY], [2, 2, *STEADY], id="a cut"),
        pytest.param([1.8] * 6 + STEADY, [2] * 6 + STEADY, id="six weeks"),
        pytest.param([1.8] * 7 + STEADY, [1.8] * 7 + STEADY, id="seven weeks are lasting"),
        pytest.param([1.5] * 13 + STEADY, [2] * 13 + STEADY, id="unless the cut is deep"),
        pytest.param([1.5] * 14 + STEADY, [1.5] * 14 + STEADY, id="over a quarter is lasting"),
        pytest.param([1.95, *STEADY], [1.95, *STEADY], id="too small"),
        pytest.param([1.5] + [2.2] * 9, [2] + [2.2] * 9, id="a cut and then a rise"),
        pytest.param(
            [1.8, 2, 2, 1.94] + [2.15] * 9, [2, 2, 2] + [2.15] * 10, id="a cut from a price that has just risen"
        ),
        pytest.param([1.5], [1.5], id="a first fall may last"),
        pytest.param([1.5, *STEADY, 1.6], [2, *STEADY, 2], id="the history ends in another"),
        pytest.param([1.5, *STEADY, 1.85], [2, *STEADY, 1.85], id="a fall unlike its cuts"),
        pytest.param([1.5, *STEADY] + [1.5] * 4, [2, *STEADY] + [1.5] * 4, id="longer than its cuts"),
    ],
)
def test_the_regular_price(weekly, regular, days_a_row):
    found = prices(STEADY * 2 + weekly, days_a_row)
    assert found.regular[0, :: 7 // days_a_row].tolist() == STEADY * 2 + regular
    assert found.today[0] == regular[-1]


@pytest.mark.parametrize("spread", [0.2, 0.3, 0.4])
def test_prices_that_wander_have_no_cuts(spread):
    price = np.random.default_rng(0).uniform(2 - spread, 2 + spread, (200, 52))
    assert not prices_of(build_panel(history_of(np.full(price.shape, 50), price, spacing=7))).is_cut.any()


def test_averages_that_are_a_little_off_still_show_their_cuts():
    is_cut = np.arange(52) % 8 == 3
    found = prices(np.where(is_cut, 1.5, 2) * np.random.default_rng(0).lognormal(0, 0.01, 52))
    assert found.is_cut[0].tolist() == is_cut.tolist()


def test_a_planned_price_is_a_cut_unless_it_is_to_last():
    assert prices(STEADY + [1.5] * 2, planned=2).is_cut[0, 10:].all()
    assert not prices(STEADY + [1.5] * 8, planned=8).is_cut.any()


def test_promotions_none_takes_every_price_for_a_regular_one():
    found = prices([*STEADY, 1.5, *STEADY, 1.5], promotions="none")
    assert (found.is_cut.any(), found.today[0]) == (False, 1.5)
