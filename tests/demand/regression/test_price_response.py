"""The lift leaves out the regressions that can't matter. A control that is never on has them all run."""

import numpy as np
import pytest

import xlinv


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("stated", [{}, {"price_elasticity": 3}])
def test_the_forecast_of_a_slow_seller_is_the_same_with_them(seed, stated):
    random, days = np.random.default_rng(seed), np.datetime64("2026-01-01") + np.arange(200)
    units, price = random.poisson(0.7, 200), np.append(random.choice([1.6, 2, 2.4], 19), 2).repeat(10)
    sells = units > 0
    history = {
        "Date": np.append(days[sells], days),
        "Item": ["Brie"] * sells.sum() + ["Milk"] * 200,
        "Units": np.append(units[sells], [9] * 200),
        "Price": np.append(price[sells], [2] * 200),
    }
    calendar = {"Date": [days[-1] + 2], "Until": [days[-1] + 9], "Item": ["Brie"], "Price": [1.6]}
    quick, full = (
        xlinv.forecast(history, calendar=calendar, **stated, **more).forecast
        for more in ({}, {"controls": {"Flyer": np.zeros(len(history["Item"]))}})
    )
    assert quick == pytest.approx(full, rel=1e-4)
