"""The forecasts of past mornings."""

import numpy as np
import pytest

from tests.demand.forecast_shops import MONDAY, drawn, history_with, weekly
from xlinv.demand.cleaning.build_panel import as_known_on, build_panel
from xlinv.demand.forecasting.forecast import forecast, past_forecasts
from xlinv.demand.regression import price_response

PRICE = np.where(np.arange(150) // 5 % 4 == 1, 1.5, 2.0)
FIGURES = "mean", "dispersion", "level_error", "weekday_pattern", "level", "by_weight", "error"


def sales():
    units = drawn(weekly((PRICE / 2) ** -2, 6) * np.array([0.3, 2, 10, 30, 30, 100])[:, None])
    units[3, :112] = 0
    units[4, 108:125] = 0
    return units


def shop(units):
    return build_panel(history_with(units, price=PRICE, sold_out=(sales() > 200) & (units > 0)))


@pytest.mark.slow
@pytest.mark.parametrize(("origin", "later"), [(100, 7.5), (109, 1000), (113, 0), (113, 7.5), (114, 1000), (120, 0)])
def test_later_sales_change_nothing(origin, later):
    changed = np.where(np.arange(150) < origin, sales(), later)
    before, after = (past_forecasts(shop(units), range(100, origin + 2), 5) for units in (sales(), changed))
    for one, other in zip(before[:-1], after[:-1], strict=True):
        for name in FIGURES:
            np.testing.assert_array_equal(getattr(one, name), getattr(other, name))
    if later:
        assert not np.array_equal(before[-1].mean, after[-1].mean, equal_nan=True)


def test_each_is_close_to_a_fresh_forecast_of_that_morning():
    panel, origins = shop(sales()), range(100, 140, 3)
    for origin, found in zip(origins, past_forecasts(panel, origins, 3), strict=True):
        fresh = forecast(as_known_on(panel, origin), 3)
        assert found.first_day == fresh.first_day == MONDAY + origin
        np.testing.assert_array_equal(np.isnan(found.mean), np.isnan(fresh.mean))
        # The fourth item is new, and the effect of its price waits for the next fit.
        assert (np.delete(np.abs(found.mean / fresh.mean - 1) / fresh.error, 3, axis=0) < 1).all()


def test_an_item_is_forecast_from_the_morning_after_its_first_sale():
    found = past_forecasts(shop(sales()), [110, 112, 113, 119], 7)
    assert [np.isnan(each.level[3]) for each in found] == [True, True, False, False]
    assert found[-1].level[3] == pytest.approx(30, rel=0.35)


def test_origins_share_their_fits(monkeypatch):
    fitted, lift = [], price_response.lift
    monkeypatch.setattr(price_response, "lift", lambda panel, stated: fitted.append(panel.past) or lift(panel, stated))
    past_forecasts(shop(sales()), range(94, 150), 2)
    assert fitted == [94, 108, 122, 136]


def test_origins_may_be_in_any_order_and_before_any_sale():
    panel = shop(sales())
    late, first, second = past_forecasts(panel, [150, 0, 1], 2)
    assert late.mean == pytest.approx(forecast(panel, 2).mean)
    assert np.isnan(first.mean).all()
    assert (first.first_day, second.first_day) == (MONDAY, MONDAY + 1)
    assert past_forecasts(panel, [], 2) == []
