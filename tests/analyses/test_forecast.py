from dataclasses import replace
from datetime import date

import numpy as np
import pytest

import xlinv
from tests.benchmarks.forecast import restaurant, rolling, till
from tests.demand.forecast_shops import MONDAY, drawn, history_with, weekly
from xlinv.analyses.forecast import forecast_table
from xlinv.errors import InputError
from xlinv.model.messages import Messages

FIGURES = "forecast", "forecast_p10", "forecast_p90"


def test_a_row_for_each_item_and_coming_day():
    table = forecast_table(history_with(np.repeat([[100], [4]], 28, axis=1)), 3)
    assert list(table) == ["item", "date", *FIGURES, "status", "message", "severity"]
    assert table["item"].tolist() == ["Item 0"] * 3 + ["Item 1"] * 3
    assert table["date"].tolist() == [date(2021, 3, day) for day in (29, 30, 31)] * 2
    assert table["forecast"] == pytest.approx([100] * 3 + [4] * 3, rel=1e-4)
    assert ((table["forecast_p10"] < table["forecast"]) & (table["forecast"] < table["forecast_p90"])).all()
    assert set(table["status"]) == {"forecast"}
    assert set(table["message"]) == {""}


def troubled_shop(**settings):
    units, faults = drawn(weekly(np.full(140, 20), 8)), Messages()
    units[1, 70:], units[2], units[4, 130:] = 0, np.nan, 0
    faults.error(np.array([3]), "unreadable", "Row 9 can't be read.")
    return forecast_table(history_with(units, faults=faults, **settings), 1)


def test_an_item_without_a_forecast_says_why_and_stops_no_other():
    table = troubled_shop()
    assert table["status"].tolist() == ["forecast", "inactive", "invalid", "invalid"] + ["forecast"] * 4
    for name in FIGURES:
        assert np.flatnonzero(np.isnan(table[name])).tolist() == [1, 2, 3]
    assert "no longer sold" in table["message"][1]
    assert "no sales to forecast from" in table["message"][2]
    assert table["message"][3] == "Row 9 can't be read."
    assert "not to have been on sale for the last 10 days" in table["message"][4]
    assert table["forecast"][4] == pytest.approx(12, rel=0.2)


def test_an_inactive_item_is_forecast_on_request():
    table = troubled_shop(include_inactive=True)
    assert table["status"][1] == "forecast"
    assert table["forecast"][1] == pytest.approx(12, rel=0.2)


def test_the_days_of_a_week_add_up_to_its_forecast_and_range():
    units = drawn(np.full((200, 31), 700), 10)
    table = forecast_table(history_with(units[:, :30], MONDAY + 7 * np.arange(30)), 7)
    assert table["date"][0] == np.datetime64(date.fromordinal(MONDAY + 210))
    mean, low, high = (table[name].reshape(200, 7).sum(axis=1) for name in FIGURES)
    assert mean.mean() == pytest.approx(700, rel=0.02)
    assert 0.75 < ((low <= units[:, 30]) & (units[:, 30] <= high)).mean() < 0.9
    assert "equal share of the forecast and range for its week" in table["message"][0]


@pytest.mark.parametrize("dated", ["first", "last"])
def test_months_have_their_own_lengths(dated):
    edges = np.arange("2023-01", "2024-03", dtype="datetime64[M]").astype("datetime64[D]")
    dates = edges[:-1] if dated == "first" else edges[1:] - np.timedelta64(1, "D")
    table = forecast_table(history_with(100 * np.diff(edges).astype(int), [d.toordinal() for d in dates.tolist()]), 60)
    assert table["date"][[0, -1]].tolist() == [date(2024, 2, 1), date(2024, 3, 31)]
    assert table["forecast"] == pytest.approx(100, rel=1e-3)


def test_a_history_without_dates_or_names_has_none_in_its_forecast():
    table = forecast_table(replace(history_with([70] * 12), day=None, names=None), 2)
    assert "item" not in table
    assert np.isnat(table["date"]).all()
    assert table["forecast"] == pytest.approx(10, rel=1e-3)
    assert "no dates" in table["message"][0]


def test_undated_rows_that_are_not_one_series_have_no_forecast():
    table = forecast_table(replace(history_with(drawn(np.full(2000, 70))), day=None), 1)
    assert table["status"].tolist() == ["invalid"]
    assert "Add a date column" in table["message"][0]


@pytest.mark.slow
@pytest.mark.parametrize("read", [restaurant, till])
def test_real_sales_are_forecast_better_than_by_habit_and_the_range_holds(corpus, read):
    def habit(sales):
        return np.tile(sales[-28:].reshape(4, 7).mean(axis=0), 2)

    sales, mean, low, high, usual = rolling(*read(corpus / "sales"), peer=habit)
    assert np.nanmean(np.abs(mean - sales)) < 0.97 * np.nanmean(np.abs(usual - sales))
    assert 0.75 < ((low <= sales) & (sales <= high))[~np.isnan(sales)].mean() < 0.9


def planned(price, **more):
    units = np.where(np.arange(142) < 140, drawn(weekly(50 * (np.fmax(price, 1.5) / 2) ** -3, 1)), np.nan)
    return forecast_table(history_with(units, price=price, **more), 2)


def test_a_planned_price_whose_effect_is_unknown_is_pointed_out():
    assert "leaves out the planned change of price" in planned(np.repeat([2.0, 1.5], [140, 2]))["message"][0]


def test_a_planned_promotion_whose_effect_is_unknown_is_pointed_out():
    table = planned(np.full(142, 2.0), controls={"Flyer {A}": np.arange(142) >= 140})
    assert '"Flyer {A}" is planned but was never on' in table["message"][0]


def test_a_mistyped_planned_price_is_limited_and_pointed_out():
    table = planned(np.append(np.where(np.arange(141) // 7 % 4 == 1, 1.5, 2.0), 0.2))
    assert table["forecast"][1] < 200  # The elasticity would give 30,000.
    assert "far beyond any in the history" in table["message"][1]


@pytest.mark.parametrize("days", [0, -1, 2.5, 1097, 5000])
def test_days_out_of_range_are_refused(days):
    with pytest.raises(InputError, match=r"at least 1 and at most 1,096"):
        xlinv.forecast({"Units": [1, 2, 3]}, days)


def test_a_result_that_would_not_fit_a_sheet_is_refused():
    with pytest.raises(InputError, match=r"1,100,000 rows.*fewer days"):
        forecast_table(history_with(np.ones((1100, 2))), 1000)
