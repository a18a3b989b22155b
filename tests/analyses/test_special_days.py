"""Forecasts and orders with a calendar, a country and several stores, as a user asks for them."""

import numpy as np
import pytest

import xlinv
from xlinv.errors import InputError

WEEK = np.array([1, 1, 1, 1, 1.2, 1.8, 1.5])
ITEM = {"Item": ["Bun"], "Price": [3], "Unit cost": [1], "Shelf life (days)": [1]}


def dates(first, end):
    return np.arange(first, end, dtype="datetime64[D]")


def weekday(days):
    return (days.astype(int) + 3) % 7


def history(days, means, seed=0, **more):
    """`means` are by item and day. A day with none has no row."""
    means = np.broadcast_to(means, (len(np.atleast_2d(means)), days.size))
    item, day = np.nonzero(means)
    units = np.random.default_rng(seed).poisson(means[item, day])
    columns = {name: np.broadcast_to(values, means.shape)[item, day] for name, values in more.items()}
    return {"Date": days[day], "Item": np.array(["Bun", "Tart", "Pie", "Roll", "Cake"])[item], "Units": units} | columns


def rows(*entries):
    labels = dict.fromkeys(label for entry in entries for label in entry)
    return {label: [entry.get(label, "") for entry in entries] for label in labels}


SPRING = dates("2026-01-05", "2026-03-30")  # Twelve weeks, up to a Sunday.
STEADY = history(SPRING, 100, Price=3.0)


def coming(sales, *entries, days=3, **settings):
    return xlinv.forecast(sales, days, calendar=rows(*entries), **settings)


def ordered(*entries, item=ITEM, sales=STEADY, **settings):
    if sales is None:
        settings |= {"demand": "100 per day", "order_date": "2026-03-30"}
    else:
        sales = sales | {"Sold out": np.zeros(len(sales["Date"]))}
    return xlinv.order(item, sales, calendar=rows(*entries) if entries else None, **settings)


class TestCalendar:
    def test_past_rows_teach_an_event_and_leave_the_level_alone(self):
        is_fair = np.isin(np.arange(84), [20, 21, 50, 51, 82, 83])
        past = [{"Date": str(day), "Event": "Fair"} for day in SPRING[is_fair]]
        result = coming(history(SPRING, 100 * (1 + 3 * is_fair)), *past, {"Date": "2026-03-31", "Event": "fair"})
        assert result.forecast == pytest.approx([100, 400, 100], rel=0.08)
        assert result.message.tolist() == ["", "It is Fair.", ""]

    def test_a_long_event_is_measured_against_the_weeks_around_it(self):
        works = {"Date": "2026-02-02", "Until": "2026-03-01", "Event": "Roadworks"}
        sales = history(SPRING, np.where((np.arange(84) >= 28) & (np.arange(84) < 56), 60, 100))
        result = coming(sales, works, {"Date": "2026-03-31", "Event": "Roadworks"})
        assert result.forecast == pytest.approx([100, 60, 100], rel=0.06)

    def test_an_event_that_came_with_a_cut_has_its_effect_once(self):
        is_on = np.arange(84) // 7 % 4 == 1
        sales = history(SPRING, 100 * (1 + is_on), Price=np.where(is_on, 2.0, 3.0))
        past = [{"Date": str(day), "Event": "Flyer"} for day in SPRING[is_on]]
        plans = {"Date": "2026-03-31", "Event": "Flyer"}, {"Date": "2026-04-01", "Event": "Flyer", "Price": 2}
        assert coming(sales, *past, *plans).forecast == pytest.approx([100, 200, 200], rel=0.08)

    def test_an_event_never_seen_is_named_and_widens_the_range(self):
        result = coming(STEADY, {"Date": "2026-03-31", "Event": "Fair"})
        width = result.forecast_p90 - result.forecast_p10
        assert result.forecast == pytest.approx(100, rel=0.05)
        assert width[1] > 3 * width[0]
        assert 'no day of "Fair"' in result.warnings[0]

    @pytest.mark.parametrize("says", [{"Extra units": 50}, {"Closed": "yes"}, {"No delivery": "yes"}])
    def test_a_new_name_on_a_row_that_says_more_is_only_a_label(self, says):
        named, plain = (coming(STEADY, {"Date": "2026-03-31"} | says | more) for more in ({"Event": "Wedding"}, {}))
        assert named.forecast_p90.tolist() == plain.forecast_p90.tolist()
        assert not named.warnings

    def test_an_uplift_replaces_what_was_learned(self):
        is_fair = np.arange(84) % 20 == 5
        past = [{"Date": str(day), "Event": "Fair"} for day in SPRING[is_fair]]
        plan = {"Date": "2026-03-31", "Event": "Fair", "Uplift": "30%"}
        result = coming(history(SPRING, 100 * (1 + is_fair)), *past, plan)
        assert result.forecast == pytest.approx([100, 130, 100], rel=0.05)
        assert not result.warnings

    def test_an_uplift_under_way_is_not_counted_twice(self):
        sales = history(SPRING, np.where(np.arange(84) >= 74, 150, 100))
        result = coming(sales, {"Date": "2026-03-20", "Until": "2026-03-31", "Uplift": "50%"})
        assert result.forecast == pytest.approx([150, 150, 100], rel=0.07)

    def test_pre_orders_leave_the_history_and_are_certain(self):
        sales = STEADY | {"Units": STEADY["Units"] + 500 * (np.arange(84) == 82)}
        result = coming(sales, {"Date": "2026-03-28", "Extra units": 500}, {"Date": "2026-03-31", "Extra units": 300})
        assert result.forecast == pytest.approx([100, 400, 100], abs=5)
        assert np.ptp(result.forecast_p90 - result.forecast_p10) <= 2
        assert not result.warnings

    def test_a_day_is_closed_or_opened(self):
        sales = history(SPRING, 100 * (weekday(SPRING) != 0))
        result = coming(sales, {"Date": "2026-03-30", "Closed": "no"}, {"Date": "2026-03-31", "Closed": "yes"})
        assert result.forecast == pytest.approx([100, 0, 100], rel=0.1)

    def test_a_planned_price_is_the_same_as_a_planned_row(self):
        price = np.where(np.arange(84) // 7 % 4 == 1, 2.4, 3.0)
        sales = history(SPRING, 100 * (price / 3) ** -2, Price=price)
        row = {"Date": np.datetime64("2026-03-31"), "Item": "Bun", "Units": np.nan, "Price": 2.4}
        by_row = xlinv.forecast({label: np.append(cells, row[label]) for label, cells in sales.items()}, 3)
        result = coming(sales, {"Date": "2026-03-31", "Price": 2.4})
        assert result.forecast == pytest.approx(by_row.forecast)
        assert result.forecast == pytest.approx([100, 100 * 0.8**-2, 100], rel=0.06)

    def test_a_planned_price_takes_a_stated_elasticity_where_the_history_has_none(self):
        result = coming(STEADY, {"Date": "2026-03-31", "Price": 2}, price_elasticity=2.5)
        assert result.forecast == pytest.approx([100, 100 * 1.5**2.5, 100], rel=0.05)
        assert set(result.message) == {""}

    def test_weekly_sales_take_the_calendar_day_by_day(self):
        plans = {"Date": "2026-03-31", "Uplift": "50%"}, {"Date": "2026-04-01", "Closed": "yes"}
        assert coming(history(SPRING[::7], 700), *plans).forecast == pytest.approx([100, 150, 0], rel=0.05)

    def test_a_history_without_dates_says_that_it_has_no_use_for_one(self):
        result = coming({"Units": [70] * 12}, {"Date": "2026-03-31", "Uplift": "50%"})
        assert "calendar and holidays were not used" in result.warnings[0]


UNPRICED = {label: cells for label, cells in STEADY.items() if label != "Price"}


@pytest.mark.parametrize("sales", [STEADY, UNPRICED, None], ids=["with prices", "without prices", "no history"])
class TestOrders:
    def test_a_cut_of_a_third_uses_the_stated_elasticity(self, sales):
        result = ordered({"Date": "2026-03-30", "Price": 2}, sales=sales, price_elasticity=2.5)
        # At half the price as its cost, the best order is the median.
        assert result.order_quantity[0] == pytest.approx(100 * 1.5**2.5, rel=0.06)
        assert not result.warnings

    def test_a_cut_whose_effect_nobody_knows_gets_a_warning(self, sales):
        assert "Give a Price elasticity" in ordered({"Date": "2026-03-30", "Price": 2}, sales=sales).warnings[0]

    def test_an_uplift_beside_a_price_is_its_whole_effect(self, sales):
        result = ordered({"Date": "2026-03-30", "Price": 2, "Uplift": "50%"}, sales=sales, price_elasticity=2.5)
        assert result.order_quantity[0] == pytest.approx(150, rel=0.06)

    def test_a_pre_order_is_added_without_a_reserve(self, sales):
        result = ordered({"Date": "2026-03-30", "Extra units": 400}, sales=sales)
        assert result.order_quantity[0] == pytest.approx(ordered(sales=sales).order_quantity[0] + 400, abs=2)
        assert "It covers Mon 30 Mar (400 ordered ahead)." in result.message[0]

    def test_an_order_lasts_through_days_without_a_delivery(self, sales):
        plan = {"Date": "2026-03-31", "Until": "2026-04-01", "No delivery": "yes"}
        result = ordered(plan, item=ITEM | {"Shelf life (days)": [5]}, sales=sales)
        assert result.covers_until[0] == np.datetime64("2026-04-01")
        assert 300 < result.order_quantity[0] < 400
        assert "Tue 31 Mar (no delivery)" in result.message[0]

    def test_nothing_is_ordered_for_a_closed_day(self, sales):
        result = ordered({"Date": "2026-03-31", "Closed": "yes"}, sales=sales, lead_time="1 day")
        assert not (result.delivery_date == np.datetime64("2026-03-31")).any()


def bakery(days, items=3):
    """Holidays sell as Sundays do and their eves as Saturdays, and Christmas Eve half as much again."""
    from holidays import country_holidays

    listed = np.array(list(country_holidays("DE", "BW", range(2023, 2028))), dtype="datetime64[D]")
    factor = np.select(
        [np.isin(days, listed), np.isin(days + np.timedelta64(1, "D"), listed)], WEEK[[6, 5]], WEEK[weekday(days)]
    )
    return np.outer(
        [200, 60, 30, 20, 5][:items], factor * np.where(np.char.endswith(days.astype(str), "12-24"), 1.5, 1)
    )


class TestHolidays:
    def test_a_holiday_and_its_eve_are_learned_by_name(self):
        days = dates("2024-06-01", "2026-12-29")
        means = bakery(days)
        result = xlinv.forecast(history(days[:-7], means[:, :-7]), 7, country="Germany", region="Baden-Wuerttemberg")
        assert result.forecast.reshape(3, 7).sum(axis=0) == pytest.approx(means[:, -7:].sum(axis=0), rel=0.12)
        assert result.message[2:4].tolist() == ["It is the eve of Christmas Day.", "It is Christmas Day."]

    def test_one_never_seen_has_the_usual_effect_and_a_wider_range(self):
        days = dates("2026-01-12", "2026-05-16")
        means = bakery(days)
        result = xlinv.forecast(history(days[:-5], means[:, :-5]), 5, country="DE", region="BW")
        assert result.forecast[:5] == pytest.approx(means[0, -5:], rel=0.15)
        width = (result.forecast_p90 - result.forecast_p10) / result.forecast
        assert width[3] > 2 * width[0]

    def test_an_order_names_the_days_that_it_covers(self):
        days = dates("2025-01-06", "2026-05-13")
        result = ordered(sales=history(days, bakery(days, 1)), country="DE", region="BW")
        assert "It covers the eve of Ascension Day on Wed 13 May (+" in result.message[0]
        assert result.order_quantity[0] == pytest.approx(200 * 1.8, rel=0.15)

    @pytest.mark.parametrize(("first", "when"), [("2025-03-03", "Good Friday"), ("2025-09-01", "most holidays")])
    def test_a_holiday_on_which_the_shop_was_closed_is_named_until_it_is_settled(self, first, when):
        days = dates(first, "2026-03-30")
        closed = np.array(["2025-04-18", "2025-10-03", "2025-12-25", "2025-12-26", "2026-01-01"], "datetime64[D]")
        sales = history(days, 100 * ~np.isin(days, closed))
        (warning,) = xlinv.forecast(sales, 5, country="DE").warnings
        assert f"closed on {when} before, but 2026-04-03 is taken to be open" in warning
        for answer in ("yes", "no"):
            assert not coming(sales, {"Date": "2026-04-03", "Closed": answer}, days=5, country="DE").warnings

    @pytest.mark.parametrize(
        ("place", "said"),
        [
            ({"country": "Germny"}, 'Is it "Germany"'),
            ({"country": "XX"}, "Give its name in English or its code"),
            ({"country": "DE", "region": "Bavaria"}, "Its regions are BB, BE, BW"),
            ({"country": "CZ", "region": "Brno"}, "clear Region"),
            ({"region": "BW"}, "needs its country"),
        ],
    )
    def test_an_unknown_place_is_refused_with_a_remedy(self, place, said):
        with pytest.raises(InputError, match=said):
            xlinv.forecast(STEADY, **place)


class TestStores:
    @staticmethod
    def chain(**stores):
        parts = [
            (sales := history(SPRING, means, seed)) | {"Store": np.full(len(sales["Date"]), name)}
            for seed, (name, means) in enumerate(stores.items())
        ]
        return {label: np.concatenate([part[label] for part in parts]) for label in parts[0]}

    def test_each_has_its_own_closed_days(self):
        means = np.outer([40, 30, 20, 10, 2], np.ones(84))
        sales = self.chain(North=means * (weekday(SPRING) != 0), South=means * (np.arange(84) != 80))
        result = xlinv.forecast(sales, 2, by_store=True)
        found = result.forecast.reshape(2, 5, 2)
        assert (found[0, :, 0] == 0).all()
        assert found[1] == pytest.approx(means[:, :2], rel=0.25)
        assert not result.warnings

    def test_a_new_stores_product_has_the_weekdays_that_it_has_elsewhere(self):
        means = 100 * np.array([WEEK[weekday(SPRING)], WEEK[::-1][weekday(SPRING)]])
        sales = self.chain(A=means, B=means, C=means, New=means * (np.arange(84) >= 81))
        found = xlinv.forecast(sales, 7, by_store=True).forecast.reshape(4, 2, 7)
        assert found[3] == pytest.approx(means[:, :7], rel=0.17)


class TestNewItems:
    @staticmethod
    def expected(units):
        sales = {
            "Date": [*SPRING, *SPRING[-len(units) :]],
            "Item": ["Tart"] * 84 + ["Bun"] * len(units),
            "Units": [10] * 84 + units,
        }
        result = xlinv.order(ITEM | {"Unit cost": [0.1]}, sales, demand="20 per day", outputs="expected_demand")
        return result.expected_demand[0]

    def test_one_poor_day_only_lowers_the_guess(self):
        assert 12 < self.expected([3]) < 18

    def test_the_sales_take_over_within_two_weeks(self):
        found = [self.expected([3] * days) for days in (1, 3, 7, 14, 21)]
        assert found == sorted(found, reverse=True)
        assert found[-2:] == pytest.approx([3, 3], rel=0.1)


class TestWeekdays:
    @staticmethod
    def week(units, items):
        sales = history(SPRING, np.outer([20, 3, 10, 5, 8][:items], units))
        return xlinv.forecast(sales, 7)

    @pytest.mark.parametrize("items", [1, 2, 5])
    @pytest.mark.parametrize("stray", [34, 83])
    def test_one_stray_day_opens_no_weekday(self, items, stray):
        result = self.week((weekday(SPRING) != 6) | (np.arange(84) == stray), items)
        assert ((result.forecast == 0) == (weekday(result.date) == 6)).all()

    @pytest.mark.parametrize("items", [1, 2, 5])
    @pytest.mark.parametrize(("weeks", "is_closed"), [(2, False), (3, True)])
    def test_a_weekday_that_was_closed_three_weeks_running_stays_so(self, items, weeks, is_closed):
        result = self.week((weekday(SPRING) != 0) | (np.arange(84) < 84 - 7 * weeks), items)
        assert (result.forecast[0] == 0) == is_closed
        assert ("Mondays are taken to be closed, as the last 3 were" in result.message[0]) == is_closed

    def test_three_weeks_away_close_no_weekday(self):
        assert (self.week((np.arange(84) < 60) | (np.arange(84) >= 82), 5).forecast > 0).all()


def test_a_warning_does_not_crowd_out_the_special_day():
    wedding = rows({"Date": "2026-03-30", "Event": "The wedding at the town hall", "Extra units": 200})
    result = xlinv.order(ITEM, STEADY, calendar=wedding)
    assert result.message[0].startswith("Its orders will shrink")
    assert "The wedding at the town hall on Mon 30 Mar (200 ordered ahead)" in result.message[0]


@pytest.mark.parametrize(("says", "is_lost"), [({}, True), ({"Closed": "no"}, False)])
def test_a_pre_order_for_a_closed_weekday_is_not_lost_in_silence(says, is_lost):
    sales = history(SPRING[:-2], 100 * (weekday(SPRING[:-2]) < 6))
    result = ordered({"Date": "2026-03-29", "Extra units": 80} | says, sales=sales, lead_time="1 day")
    assert ("Extra units of 2026-03-29 were left out" in result.message[0]) == is_lost


@pytest.mark.parametrize(("final", "is_short"), [(12, True), (80, False)])
def test_a_new_items_figure_is_held_against_its_pre_orders(final, is_short):
    plan = rows({"Date": "2026-03-30", "Extra units": 80})
    result = xlinv.order(ITEM, calendar=plan, order_date="2026-03-30", final_quantity=final)
    assert result.order_quantity == final
    assert ("Extra units alone need 80" in result.message[0]) == is_short
