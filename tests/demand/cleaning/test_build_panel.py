"""Rows to a series: their periods, their totals, and every kind of day."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from tests.demand.shops import MONDAY, history_of, simulated
from xlinv.demand.cleaning import frequency
from xlinv.demand.cleaning.build_panel import as_known_on, build_panel
from xlinv.demand.history import History
from xlinv.demand.panel import PeriodStatus
from xlinv.demand.regression.price_response import lift

DAYS = np.arange(140)


def busy(items=5, rate=20):
    return np.random.default_rng(0).poisson(rate, (items, DAYS.size)).astype(float)


def lines(*rows, **more):
    """Of one item: the day, the quantity and the price."""
    day, quantity, price = np.array(rows, float).T
    return History(1, np.zeros(day.size, np.intp), price, quantity, day=MONDAY + day, **more)


def notes(panel):
    return panel.notes.render(panel.count)


class TestTotals:
    def test_lines_are_summed_with_returns_netted_and_the_price_is_revenue_over_units(self):
        panel = build_panel(lines((0, 2, 8), (0, 1, 5), (1, 3, 8), (1, -1, 8), (2, 1, 8), (2, -2, 8), rows="lines"))
        np.testing.assert_array_equal(panel.units, [[3, 2, 0]])
        np.testing.assert_allclose(panel.price, [[7, 8, 8]])

    def test_a_price_that_grows_with_the_quantity_is_a_line_total(self):
        quantity = np.random.default_rng(1).integers(1, 4, 300)
        price = np.where(np.arange(300) < 150, 2, 2.5)
        panel = build_panel(lines(*zip(np.arange(300) // 10, quantity, quantity * price, strict=True)))
        np.testing.assert_allclose(panel.price[0], np.repeat([2, 2.5], 15))
        assert "line total" in notes(panel)[0]

    def test_stores_are_summed(self):
        panel = build_panel(lines(*[(7 * week, 100 + store, 2 + store) for week in range(9) for store in (0, 1)]))
        assert (panel.period_days, panel.source.are_lines) == (7, False)
        np.testing.assert_allclose(panel.units * panel.price, np.full((1, 9), 200 + 303))

    def test_the_order_of_dated_rows_never_matters(self):
        history = simulated(3, items=4, weeks=12, sold_out=0.2).history()
        order = np.random.default_rng(2).permutation(history.item.size)
        columns = {name: column[order] for name, column in vars(history).items() if isinstance(column, np.ndarray)}
        first, second = build_panel(history), build_panel(replace(history, **columns))
        for name in ("units", "price", "reading"):
            np.testing.assert_array_equal(getattr(first, name), getattr(second, name))


class TestPeriods:
    @pytest.mark.parametrize("spacing", [1, 7, 14, 28])
    def test_the_spacing_is_that_of_the_dates_although_rows_are_missing(self, spacing):
        panel = build_panel(history_of(busy(), listed=DAYS % 10 != 3, spacing=spacing))
        assert (panel.period_days, panel.past) == (spacing, DAYS.size)

    def test_months_keep_their_dates(self):
        days = np.array([date(2024 + n // 12, n % 12 + 1, 1).toordinal() for n in range(30)])
        panel = build_panel(lines(*((day - MONDAY, 500, 2) for day in days)))
        assert panel.period_days == 365 / 12
        np.testing.assert_array_equal(panel.days, days)

    def test_weekly_items_may_be_counted_on_different_weekdays(self):
        history = history_of(busy(3), spacing=7)
        panel = build_panel(replace(history, day=history.day + history.item))
        assert panel.period_days == 7
        np.testing.assert_array_equal(panel.units, busy(3))

    def test_slow_movers_without_rows_for_their_zeros_are_still_daily(self):
        units = busy(20, 0.1)
        assert build_panel(history_of(units, listed=units > 0)).period_days == 1

    def test_undated_items_end_together(self):
        panel = build_panel(History(2, np.array([0, 1, 0, 0]), np.full(4, 2.0), np.array([5.0, 9, 6, 7])))
        np.testing.assert_array_equal(panel.units, [[5, 6, 7], [np.nan, np.nan, 9]])
        assert not panel.has_calendar

    @pytest.mark.parametrize("slip", [-36_500, 365, 2_000_000])
    def test_a_mistyped_date_is_named_and_left_out(self, slip):
        history = history_of(busy())
        history.day[150] += slip
        panel = build_panel(history)
        assert (panel.days.size, panel.inactive.any()) == (DAYS.size, False)
        assert ["row 151" in note for note in notes(panel)] == [False, True, False, False, False]

    def test_a_history_beyond_the_limit_keeps_its_latest_periods(self, monkeypatch):
        monkeypatch.setattr(frequency, "MOST_TOTALS", 500)
        panel = build_panel(history_of(busy()))
        np.testing.assert_array_equal(panel.units, busy()[:, -100:])
        assert "Left out 40 rows" in notes(panel)[0]


class TestKindsOfDay:
    @pytest.mark.parametrize("lists_zeros", [True, False])
    @pytest.mark.parametrize("size", [1, 12, 0.35], ids=["counted", "by the case", "weighed"])
    def test_a_slow_movers_empty_days_count(self, lists_zeros, size):
        units = np.vstack([busy(), size * np.append(1, busy(1, 0.8)[0, 1:])])
        panel = build_panel(history_of(units, listed=lists_zeros | (units > 0)))
        np.testing.assert_array_equal(panel.units, units)

    @pytest.mark.parametrize("items", [1, 5])
    def test_a_day_without_any_sale_is_closed_and_a_weekday_stays_so(self, items):
        is_shut = (DAYS % 7 == 6) | (DAYS == 30)
        units = np.where(DAYS < 126, busy(items), np.nan)
        panel = build_panel(history_of(units, 2, listed=~is_shut))
        np.testing.assert_array_equal(panel.closed[0], is_shut[:-1])
        np.testing.assert_array_equal(panel.closed_weekdays[0], np.arange(7) == 6)
        assert np.isnan(panel.units[panel.closed]).all()

    def test_a_lone_slow_movers_empty_days_are_not_closed(self):
        units = busy(1, 0.7)
        assert not build_panel(history_of(units, listed=units > 0)).closed.any()

    def test_a_flagged_day_is_closed_whatever_sold(self):
        panel = build_panel(history_of(busy(), closed=DAYS == 9))
        np.testing.assert_array_equal(np.isnan(panel.units), np.tile(DAYS == 9, (5, 1)))

    @pytest.mark.parametrize("rate", [1.5, 200])
    def test_before_the_first_sale_in_a_long_gap_and_after_the_last_it_is_not_on_offer(self, rate):
        item = np.maximum(busy(1, rate)[0], DAYS % 10 == 0)
        item[:10] = item[41:60] = item[101:] = 0
        panel = build_panel(history_of(np.vstack([item, busy()])))
        kinds = panel.reading[0]
        assert (kinds[:10] == PeriodStatus.NOT_YET_SOLD).all()
        assert (kinds[41:60] == PeriodStatus.NOT_ON_OFFER).all()
        assert (kinds[101:] == PeriodStatus.NO_LONGER_SOLD).all()
        assert np.isfinite(panel.units[0]).sum() == 72
        assert panel.inactive.tolist() == [True] + [False] * 5

    def test_a_fast_sellers_one_empty_day_is_no_chance_and_a_week_is_no_delisting(self):
        units = busy(rate=60)
        units[0, 50] = units[0, -7:] = 0
        panel = build_panel(history_of(units))
        np.testing.assert_array_equal(np.isnan(panel.units), units == 0)
        assert not panel.inactive.any()

    def test_an_item_that_sells_on_saturdays_only_has_no_demand_on_other_days(self):
        units = np.vstack([busy(1, 80) * (DAYS % 7 == 5), busy()])
        np.testing.assert_array_equal(build_panel(history_of(units)).units[0, 5:], units[0, 5:])

    def test_sold_out_is_a_lower_bound_and_with_no_sale_it_is_nothing(self):
        units = busy()
        units[:, 4] = [0, 1, 2, 3, 4]
        panel = build_panel(history_of(units, sold_out=DAYS == 4))
        np.testing.assert_array_equal(panel.units[:, 4], [np.nan, 1, 2, 3, 4])
        assert panel.sold_out.sum() == 4

    def test_blanks_are_zeros_in_a_sheet_that_has_no_zeros(self):
        units = np.vstack([busy(), np.append(1, busy(1, 1)[0, 1:])])
        blank = np.where(units == 0, np.nan, units)
        np.testing.assert_array_equal(build_panel(history_of(blank)).units, units)
        blank[5, np.argmin(units[5])] = 0
        np.testing.assert_array_equal(build_panel(history_of(blank)).units, blank)

    @pytest.mark.parametrize(("opens", "ends", "cut"), [(0, 1, []), (0.55, 1, [0]), (0, 0.55, [29])])
    def test_a_file_that_begins_or_ends_within_a_day(self, opens, ends, cut):
        when = np.repeat(np.arange(30), 40) + np.random.default_rng(3).uniform(0.35, 0.75, 1200)
        when = when[(when > opens) & (when < 29 + ends)]
        panel = build_panel(lines(*((day, 1, 2) for day in when // 1), time=when % 1))
        assert np.flatnonzero(panel.reading[0] == PeriodStatus.INCOMPLETE).tolist() == cut

    def test_a_last_week_of_two_days_is_incomplete(self):
        units = busy(rate=140) * np.where(DAYS == 139, 2 / 7, 1)
        assert np.isnan(build_panel(history_of(units, spacing=7)).units).any(axis=0).tolist() == [False] * 139 + [True]

    def test_rows_with_a_coming_date_and_no_quantity_are_plans(self):
        units, price = np.where(DAYS < 137, busy(), np.nan), np.where(DAYS == 138, 1.5, 2)
        panel = build_panel(history_of(units, price, closed=DAYS == 139, controls={"Deal": 1.0 * (DAYS == 138)}))
        assert panel.past == 137
        assert panel.price[0, 137:].tolist() == [2, 1.5, 2]
        assert panel.controls["Deal"][0, 137:].tolist() == [0, 1, 0]
        assert panel.closed[0, 137:].tolist() == [False, False, True]


def test_row_minus_one_is_an_item_with_no_sales_in_the_same_shop():
    panel = build_panel(history_of(busy(), 2, listed=DAYS % 7 != 6))
    taken = panel.take(np.array([3, -1, 3]))
    np.testing.assert_array_equal(taken.units, [panel.units[3], np.full(139, np.nan), panel.units[3]])
    np.testing.assert_array_equal(taken.closed[1], panel.closed[0])
    assert not as_known_on(taken, 100).inactive.any()
    assert (lift(taken).factors[1] == 1).all()


@pytest.mark.parametrize("past", [20, 60, 100])
def test_an_earlier_day_knows_what_a_history_cut_there_does_and_nothing_later(past):
    shop = simulated([0.5, 2, 5, 30, 30], items=5, weeks=20, sold_out=0.2)
    shop.units[3, 50:] = 0
    cut = build_panel(history_of(shop.units[:, :past], shop.price[:, :past], sold_out=shop.sold_out[:, :past]))
    known = as_known_on(build_panel(shop.history()), past)
    np.testing.assert_array_equal(known.units[:, :past], cut.units)
    np.testing.assert_array_equal(known.inactive, cut.inactive)
    np.testing.assert_allclose(lift(known).factors[:, :past], lift(cut).factors)

    shop.units[:, past:], shop.sold_out[:, past:] = 7 * (DAYS[past:] % 3), True
    other = as_known_on(build_panel(shop.history()), past)
    for name in ("units", "price", "sold_out", "closed", "inactive", "reading"):
        np.testing.assert_array_equal(getattr(known, name), getattr(other, name))
