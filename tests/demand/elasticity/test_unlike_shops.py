"""Unlike shops: the fit is right, or its message says that it may not be."""

import numpy as np
import pytest
from scipy import stats

from tests.demand.shops import MONDAY, WEEK, history_of, simulated
from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.demand.elasticity.fit import fit
from xlinv.demand.history import History
from xlinv.demand.regression.price_response import lift

ITEMS, DAYS = 40, np.arange(364)
PATTERN = np.resize(WEEK / WEEK.mean(), DAYS.size)


@pytest.fixture
def draw():
    return np.random.default_rng(0)


def by_week(draw, spread):
    return np.repeat(draw.lognormal(0, spread, (ITEMS, 52)), 7, axis=1)


def weekly(units):
    return units.reshape(len(units), 52, 7).sum(axis=2)


def assert_recovers(table, elasticity, daily, tolerance=0.05):
    assert np.nanmean(table["price_elasticity"]) == pytest.approx(elasticity, rel=0.1)
    assert np.mean(table["current_demand"] / 365 / daily) == pytest.approx(1, abs=tolerance)


def share_told(table, text):
    return np.mean([text in message for message in table["message"]])


class TestGreengrocer:
    @pytest.mark.parametrize("spread", [0.08, 0.2])
    @pytest.mark.parametrize("is_weekly", [False, True])
    def test_produce_that_is_cheap_when_it_is_wanted(self, draw, spread, is_weekly):
        season = np.sin(2 * np.pi * DAYS / 364 + draw.uniform(0, 6.3, (ITEMS, 1)))
        price = np.repeat(np.exp(-0.3 * season[:, 3::7]), 7, axis=1) * by_week(draw, spread)
        mean = 20 * np.exp(0.8 * season) * price**-1.5
        units = draw.poisson(mean * PATTERN)
        table = fit(history_of(weekly(units), price[:, ::7], spacing=7) if is_weekly else history_of(units, price))
        assert_recovers(table, 1.5, mean[:, -1])

    @pytest.mark.parametrize("spacing", [1, 7])
    def test_todays_demand_is_not_the_average_unless_asked_for(self, spacing):
        shop = simulated(30, items=ITEMS, growth=-1.5)
        history = (shop.units, shop.price) if spacing == 1 else (weekly(shop.units), shop.price[:, ::7])
        today, average = (fit(history_of(*history, spacing=spacing, level=level)) for level in ("today", "history"))
        assert_recovers(today, 2, shop.yearly / 365)
        assert_recovers(average, 2, shop.yearly / 365 * np.expm1(1.5) / 1.5)
        assert (share_told(today, "below the history's average"), share_told(average, "drifted")) == (1, 0)

    def test_an_item_that_is_no_longer_sold_keeps_its_figures(self):
        shop = simulated(20, items=6)
        shop.units[0, 200:] = shop.units[1, -12:] = 0
        table, included = (fit(shop.history(listed=shop.units > 0, include_inactive=each)) for each in (False, True))
        assert table["status"].tolist() == ["inactive"] + ["fitted"] * 5
        assert table["message"][0].startswith("No recent sales: the last was 23 weeks")
        assert table["message"][1].startswith("Warning: It has not sold for 11 days")
        assert (included["status"][0], included["current_demand"][0]) == ("fitted", table["current_demand"][0])
        at_two = table["current_demand"][0] * (table["current_price"][0] / 2) ** 2
        assert at_two == pytest.approx(shop.yearly[0], rel=0.1)

    @pytest.mark.parametrize("kilos", [0.4, 400])
    def test_weighed_goods(self, draw, kilos):
        price = by_week(draw, 0.15)
        units = draw.gamma(4 * draw.poisson(3 * PATTERN * price**-2), kilos / 4).round(3 if kilos < 1 else 0)
        assert_recovers(fit(history_of(units, price, listed=units > 0)), 2, 3 * kilos * price[:, -1] ** -2)

    def test_a_price_that_only_rose_tells_nothing(self, draw):
        units, price = draw.poisson(40 * np.exp(-DAYS / 400) * PATTERN, (3, 364)), 2 + DAYS // 56 / 10
        daily, by_weeks = fit(history_of(units, price)), fit(history_of(weekly(units), price[::7], spacing=7))
        assert daily["status"].tolist() == ["held"] * 3
        assert share_told(daily, "calendar") == 1
        assert all("calendar" in text or "drift" in text for text in by_weeks["message"])


class TestBakery:
    """What is left of the day's bake is sold at half price, so a poor day has a low average price."""

    def bake(self, draw, price):
        full = draw.poisson(30 * (price / 2) ** -1.5, (ITEMS, DAYS.size))
        return full, draw.binomial(np.maximum((36 * (price / 2) ** -1.5).astype(int) - full, 0), 0.7)

    @pytest.mark.parametrize("has_times", [False, True])
    def test_its_lines_give_the_elasticity_of_the_full_price(self, draw, has_times):
        price = np.repeat(draw.choice([1.8, 2, 2.4], (ITEMS, 13)), 28, axis=1)
        units = np.array(self.bake(draw, price), float)
        is_late, item, day = (each[units > 0] for each in np.indices(units.shape))
        time = 0.4 + 0.3 * is_late + draw.uniform(0, 0.01, item.size) if has_times else None
        history = History(
            ITEMS,
            item,
            price[item, day] / (1 + is_late),
            units[units > 0],
            day=MONDAY + 1.0 * day,
            time=time,
            rows="lines",
            promotions="none",  # Four weeks at a low price, picked by chance, can look like a temporary cut.
        )
        table = fit(history)
        assert np.mean(table["price_elasticity"]) == pytest.approx(1.5, rel=0.05)
        assert table["current_price"] == pytest.approx(price[:, -1])
        assert share_told(table, "marked down") == 1

    def test_its_daily_totals_at_one_full_price_are_held(self, draw):
        full, reduced = self.bake(draw, np.array(2))
        table = fit(history_of(full + reduced, (2 * full + reduced) / (full + reduced)))
        assert set(table["status"]) == {"held"}
        assert share_told(table, "markdowns") == 1

    def test_its_daily_totals_at_several_are_doubted(self, draw):
        price = np.repeat(draw.choice([1.8, 2, 2.4], (ITEMS, 13)), 28, axis=1)
        full, reduced = self.bake(draw, price)
        table = fit(history_of(full + reduced, price * (full + reduced / 2) / (full + reduced)))
        assert share_told(table, "markdowns") > 0.95
        assert np.nanmean(table["price_elasticity"]) == pytest.approx(1.5, rel=0.25)

    def test_a_loaf_that_always_sells_out_is_held_at_its_sales(self, draw):
        table = fit(history_of(np.full((1, 364), 24), by_week(draw, 0.1)[0], sold_out=DAYS >= 0))
        assert (table["status"][0], table["current_demand"][0]) == ("held", pytest.approx(24 * 365))
        assert "demand is at least this" in table["message"][0]

    def test_a_stall_that_opens_when_it_can_has_fewer_days_in_its_year(self, draw):
        is_open = draw.random(364) < 0.6
        table = fit(history_of(draw.poisson(8, (6, 364)), 2, listed=is_open))
        assert table["current_demand"].mean() == pytest.approx(8 * 365 * is_open.mean(), rel=0.04)


class TestSlowMovers:
    def test_weekly_counts_with_zeros(self, draw):
        price = draw.lognormal(0, 0.2, (300, 52))
        table = fit(history_of(draw.poisson(2 * price**-2), price, spacing=7))
        assert_recovers(table, 2, 2 / 7 * price[:, -1] ** -2)

    def test_a_sale_every_few_weeks_gives_no_sure_elasticity(self, draw):
        units = draw.poisson(0.05, (ITEMS, 364))
        table = fit(history_of(units, by_week(draw, 0.15), listed=units > 0))
        is_sure = (table["status"] == "fitted") & (table["message"] == "")
        assert not is_sure.any()
        assert np.nanmean(table["current_demand"]) == pytest.approx(0.05 * 365, rel=0.2)

    def test_pooling_brings_them_closer_to_the_truth(self):
        shop = simulated(0.6, items=ITEMS)
        alone, pooled = (fit(shop.history(pooling=each))["price_elasticity"] for each in ("none", "partial"))
        assert np.nanmean((pooled - 2) ** 2) < np.nanmean((alone - 2) ** 2) / 3


class TestDailyColumns:
    @pytest.mark.parametrize("as_text", [False, True])
    def test_today_and_the_lift_are_against_the_regular_price_without_the_promotion(self, draw, as_text):
        is_deal = np.resize(np.repeat([False] * 5 + [True], 7), 378)
        is_deal[357:] = np.repeat([True, False, True], 7)
        price = np.hstack([by_week(draw, 0.1)[:, :343], np.ones((ITEMS, 35))]) * np.where(is_deal, 0.75, 1)
        truth = price**-2 * 1.5**is_deal
        units = np.where(np.arange(378) < 364, draw.poisson(30 * np.resize(PATTERN, 378) * truth), np.nan)
        flag = np.where(is_deal, "yes", "no").astype(object) if as_text else 1.0 * is_deal
        history = history_of(units, price, controls={"Deal": flag})
        table = fit(history)
        assert_recovers(table, 2, 30)
        assert (table["current_price"] == 1).all()
        assert (lift(build_panel(history)).factors / truth).mean(axis=0)[
            PATTERN[np.arange(378) % 7] > 0
        ] == pytest.approx(1, abs=0.03)

    def test_a_price_that_moves_only_with_its_flag_is_held_and_the_flag_still_lifts(self, draw):
        is_deal = DAYS // 7 % 6 == 2
        units = draw.poisson(30 * PATTERN * 3**is_deal, (ITEMS, 364))
        history = history_of(units, np.where(is_deal, 1.5, 2), controls={"Deal": 1.0 * is_deal})
        assert set(fit(history)["status"]) == {"held"}
        assert lift(build_panel(history)).factors[:, [0, 14]].mean(axis=0) == pytest.approx([1, 3], rel=0.03)

    def test_advertising_and_cost(self, draw):
        price, spend = by_week(draw, 0.15), 30 * by_week(draw, 0.7)
        units = draw.poisson(PATTERN * (40 * price**-2 * spend**0.15) ** (1 / 1.15))
        table = fit(history_of(units, price, advertising_spend=spend, unit_cost=0.5 + DAYS // 100 / 100))
        assert table["price_elasticity"].mean() == pytest.approx(2, rel=0.03)
        assert table["advertising_elasticity"].mean() == pytest.approx(0.15, rel=0.1)
        assert table["current_advertising"] * table["current_demand"] == pytest.approx(
            365 * spend.mean(axis=1), rel=0.01
        )
        assert table["current_unit_cost"] == pytest.approx(0.53)
        assert np.isnan(table["cost_elasticity"]).all()

    def test_a_scanned_barcode_and_a_price_in_pence_are_named_and_spoil_nothing(self):
        shop = simulated(20, items=1)
        sound = fit(shop.history())
        shop.units[0, 100], shop.price[0, 200] = 5_012_345_678_900, 200
        table = fit(shop.history())
        for name in ("price_elasticity", "current_demand", "max_price"):
            assert table[name] == pytest.approx(sound[name], rel=0.02)
        assert "Check the sales of 2024-04-10" in table["message"][0]
        assert "Check the price 200" in table["message"][0]

    @pytest.mark.parametrize("controls", [{}, {"Nothing": np.ones(364)}])
    def test_even_daily_sales_are_fitted_in_logarithms(self, draw, controls):
        price = by_week(draw, 0.15)[0]
        units = 200 * price**-2 * draw.lognormal(0, 0.1, 364)
        line = stats.linregress(np.log(price), np.log(units))
        table = fit(history_of(units, price, controls=controls))
        found = [table[name][0] for name in ("price_elasticity", "price_elasticity_se", "r_squared", "current_demand")]
        yearly = 365 * np.mean(units * (price[-1] / price) ** line.slope)
        assert found == pytest.approx([-line.slope, line.stderr, line.rvalue**2, yearly])


class TestUndated:
    def fit(self, price, units):
        return fit(History(1, np.zeros(price.size, np.intp), price, units))

    @pytest.mark.parametrize("has_zeros", [False, True])
    def test_many_stores_give_the_same_figures_in_any_order_and_say_so(self, draw, has_zeros):
        price = draw.lognormal(0, 0.3, 2000)
        units = 900 * price**-3 * draw.lognormal(0, 0.5, 2000)
        units = draw.poisson(units / 50).astype(float) if has_zeros else units
        orders = np.arange(2000), np.argsort(price), np.argsort(-price), np.argsort(-units)
        first, *others = (self.fit(price[order], units[order]) for order in orders)
        for table in others:
            assert table["message"][0].startswith("Warning: Today's demand can't be told")
            assert table["current_demand"] == pytest.approx(first["current_demand"], rel=0.05 * has_zeros + 1e-9)

    @pytest.mark.parametrize("rows", [12, 100])
    def test_sorted_rows_are_pointed_out(self, draw, rows):
        price = np.sort(draw.lognormal(0, 0.3, rows))
        assert "sorted" in self.fit(price, 900 * price**-3 * draw.lognormal(0, 0.1, rows))["message"][0]

    def test_till_lines_are_refused(self, draw):
        table = self.fit(draw.choice([1.0, 2], 2000), draw.choice([1.0, 2], 2000))
        assert table["status"][0] == "invalid"
        assert "Add a date column" in table["message"][0]
