"""Plans rest on the response to a lasting change, in simulated shops whose truth is known."""

from datetime import timedelta

import numpy as np
import pytest

import xlinv
from tests.benchmarks.elasticities import real_shops, scores
from tests.demand.grocer import START, Grocer, grocer

RELEASED = {"pooling": "none", "promotions": "none"}
FIGURES = "status, price_elasticity, price_elasticity_se, current_price, min_price, price_evidence, message"
COSTS = {"unit_cost": 1, "ordering_cost": 1, "interest_rate": 0.1, "deterioration_rate": 0.1}


def shop(weekly_price, elasticity=1.5, rate=30, lift=1, seed=0):
    """Without promotions. The prices and `lift` are items by weeks."""
    price = np.repeat(weekly_price, 7, axis=1)
    elasticity = np.broadcast_to(elasticity, len(price))
    mean = rate * (price / 2) ** -elasticity[:, None] * np.repeat(np.broadcast_to(lift, weekly_price.shape), 7, axis=1)
    return Grocer(price, price, np.random.default_rng(seed).poisson(mean), elasticity, rate)


def risen(weeks, total=52):
    """Each item's price rises by a tenth in its week."""
    return np.where(np.arange(total) < np.array(weeks)[:, None], 2, 2.2)


def random_prices(items, weeks=26, spread=0.1, seed=1):
    return (2 * np.random.default_rng(seed).lognormal(0, spread, (items, weeks))).round(2)


@pytest.mark.slow
def test_a_supermarkets_later_price_changes_are_foretold(corpus):
    count, error, ratio = scores(real_shops(corpus / "sales")["grocery_weeks"])
    assert (count, error <= 0.78, 0.85 <= ratio <= 1.2) == (242, True, True)


class TestPromotions:
    @pytest.mark.parametrize(("seed", "days_a_row"), [(0, 1), (1, 7), (2, 7)])
    def test_the_grocer_gains_what_it_is_promised(self, seed, days_a_row):
        simulated = grocer(seed)
        fit, plan, gain = simulated.advice(days_a_row)
        assert fit.price_elasticity.mean() == pytest.approx(1.5, rel=0.15)
        assert fit.current_price.tolist() == simulated.regular[:, -1].tolist()
        assert fit.current_demand == pytest.approx(simulated.demand(fit.current_price), rel=0.06)
        assert 0 < plan.profit_gain.sum() < 1.5 * gain
        assert not fit.warnings

    @pytest.mark.parametrize(("cuts", "items"), [(0.45, 12), (0.5, 12), (0.6, 12), (0.55, 2)])
    def test_a_shop_that_is_often_on_promotion_still_has_regular_prices(self, cuts, items):
        simulated = grocer(2, items, cuts=cuts, rate=30 * 12 / items)
        fit, plan, gain = simulated.advice(7)
        assert fit.price_elasticity == pytest.approx(1.5, rel=0.15)
        assert fit.current_price.tolist() == simulated.regular[:, -1].tolist()
        assert 0 < plan.profit_gain.sum() < 1.5 * gain

    def test_a_shop_that_is_nearly_always_on_promotion_is_warned_and_cuts_no_price(self):
        fit, plan, _ = grocer(1, cuts=0.7).advice(7)
        assert (plan.price >= fit.current_price).all()
        assert all("Only temporary cuts" in message for message in fit.message)

    def test_offers_among_uneven_prices_are_no_ground_for_a_lower_price(self):
        simulated = grocer(6)
        averages = simulated.price * np.random.default_rng(0).lognormal(0, 0.03, (12, 104)).repeat(7, axis=1)
        fit, plan, _ = simulated._replace(price=averages.round(2)).advice(7)
        is_wrong = fit.price_elasticity > 2.5
        assert is_wrong.any()
        assert (plan.price >= fit.current_price)[is_wrong].all()
        assert all("Only temporary cuts" in message for message in fit.message[is_wrong])

    def test_cuts_too_small_to_be_told_get_a_warning_if_they_sell_too_much(self):
        is_cut = np.random.default_rng(0).random((3, 104)) < 0.2
        fit = xlinv.fit(shop(np.where(is_cut, 1.92, 2), lift=np.where(is_cut, 1.4, 1)).sales(7))
        assert all("Warning: So high an elasticity is rare" in message for message in fit.message)

    def test_taking_every_price_for_a_regular_one_loses_money(self):
        fit, plan, gain = grocer(1).advice(7, **RELEASED)
        assert fit.price_elasticity.mean() > 3
        assert gain < 0 < plan.profit_gain.sum()

    def test_the_response_to_cuts_is_given_on_request(self):
        fit = xlinv.fit(grocer(1).sales(7), outputs="promotion_elasticity, price_evidence")
        depth = -np.log([0.7, 0.8]).mean()
        assert fit.promotion_elasticity.mean() == pytest.approx(1.5 + np.log(2) / depth, rel=0.03)
        assert set(fit.price_evidence) == {"lasting"}

    def test_the_sales_show_the_cuts_that_the_fit_found(self):
        simulated = grocer(1, items=2)
        regular, price = simulated.regular[:, ::7].ravel(), simulated.price[:, ::7].ravel()
        notes = xlinv.sales(simulated.sales(7)).note
        assert ["Temporary cut" in note for note in notes] == (price < regular).tolist()
        first = np.argmax(price < regular)
        assert notes[first].startswith(f"Temporary cut from {regular[first]:g}.")

    def test_where_the_two_are_alike_all_prices_tell_the_elasticity(self):
        sales = grocer(3, boost=1, elasticity=2.5).sales(7)
        fit = xlinv.fit(sales)
        assert fit.price_elasticity.tolist() == xlinv.fit(sales, **RELEASED).price_elasticity.tolist()
        assert not any("Only temporary cuts" in message for message in fit.message)

    @pytest.mark.parametrize("days_a_row", [1, 7])
    def test_cuts_alone_are_no_ground_for_a_lower_price(self, days_a_row):
        fit, plan, _ = grocer(4, steps=0, items=4).advice(days_a_row)
        assert plan.price == pytest.approx(2)
        assert set(plan.attention) == {"Only promotions tell"}
        assert all("INV_TRIAL" in message for message in fit.message)

    def test_the_users_own_elasticity_is_such_a_ground(self):
        items = {"Item": ["Item 0", "Item 1"], "Price elasticity": [3, None]}
        fit = xlinv.fit(grocer(4, steps=0, items=2).sales(7), items)
        plan = xlinv.optimize(fit, **COSTS, outputs="price, attention")
        assert plan.price == pytest.approx([1.5, 2], rel=0.01)
        assert plan.attention.tolist() == ["", "Only promotions tell"]

    def test_an_item_with_only_cuts_borrows_the_lasting_response_of_the_others(self):
        both = [grocer(5), grocer(6, steps=0, items=1)]
        joined = Grocer(*(np.concatenate(parts) for parts in list(zip(*both, strict=True))[:4]), 30)
        fit = xlinv.fit(joined.sales(7), outputs=FIGURES)
        assert fit.price_elasticity[-1] == pytest.approx(1.5, rel=0.15)
        assert (fit.price_evidence[-1], fit.min_price[-1]) == ("other items", 2)

    @pytest.mark.slow
    def test_a_forecast_takes_each_response_where_it_holds(self):
        simulated = grocer(7, items=8, rate=100)
        today = simulated.regular[:, -1]
        first = START + timedelta(simulated.units.shape[1] + 14)
        items = [f"Item {number}" for number in range(8)]
        for change, days, lift in ((0.8, 7, 2 * 0.8**-1.5), (0.7, 7, 2 * 0.7**-1.5), (1.1, 70, 1.1**-1.5)):
            calendar = {"Item": items, "Date": [first] * 8, "Until": [first + timedelta(days - 1)] * 8}
            found = xlinv.forecast(simulated.sales(), 21, calendar | {"Price": today * change}).forecast.reshape(8, 21)
            assert np.mean(found[:, 14:].mean(axis=1) * 365 / simulated.demand(today)) == pytest.approx(lift, rel=0.05)


class TestSteps:
    @pytest.mark.parametrize("days_a_row", [1, 7])
    def test_a_shop_with_steps_alone_gets_no_warning(self, days_a_row):
        fit = xlinv.fit(grocer(4, cuts=0).sales(days_a_row))
        assert fit.price_elasticity.mean() == pytest.approx(1.5, rel=0.1)
        assert not fit.warnings

    def test_steps_that_the_other_items_contradict_keep_their_warning(self):
        price = risen(range(16, 40, 2))
        fit = xlinv.fit(shop(price, lift=np.linspace(1, 1.2, 52), rate=100).sales(7))
        is_wrong = np.abs(fit.price_elasticity - 1.5) > 3 * fit.price_elasticity_se
        assert is_wrong.any()
        assert all("Warning" in message for message in fit.message[is_wrong])

    def test_a_price_that_only_rose_is_judged_against_those_that_stayed(self):
        boom = np.where(np.arange(52) < 26, 1, 1.3)  # The whole shop sells more from the same week on.
        fit = xlinv.fit(shop(risen([26] * 4 + [99] * 8), rate=60, lift=boom).sales(), outputs=FIGURES)
        assert fit.status.tolist() == ["fitted"] * 4 + ["held"] * 8
        assert fit.price_elasticity[:4].mean() == pytest.approx(1.5, abs=0.2)

    @pytest.mark.parametrize("days_a_row", [1, 7])
    def test_prices_that_all_rose_together_tell_nothing(self, days_a_row):
        fit = xlinv.fit(shop(risen([26] * 8)).sales(days_a_row))
        assert set(fit.status) == {"held"}
        assert fit.current_price == pytest.approx(2.2)
        assert all("All prices moved together" in message and "INV_TRIAL" in message for message in fit.message)

    def test_a_lone_items_one_rise_tells_nothing(self):
        assert xlinv.fit(shop(risen([26])).sales()).status.tolist() == ["held"]

    @pytest.mark.slow
    def test_the_errors_hold_where_demand_wanders(self):
        simulated = grocer(8, items=150, cuts=0, swings=0.1, wander=0.3, rate=60)
        fit = xlinv.fit(simulated.sales(), pooling="none")
        misses = (fit.price_elasticity - 1.5) / fit.price_elasticity_se
        assert np.sqrt(np.nanmean(misses**2)) == pytest.approx(1, abs=0.2)


class TestPooling:
    def test_a_sure_estimate_and_an_undated_history_keep_their_numbers(self):
        sales = shop(random_prices(8), rate=np.array([[200]] * 4 + [[3]] * 4)).sales(7)
        alone, pooled = xlinv.fit(sales, **RELEASED), xlinv.fit(sales)
        is_sure = alone.price_elasticity_se <= 0.3
        assert 4 <= is_sure.sum() < 8
        assert (pooled.price_elasticity == alone.price_elasticity).tolist() == is_sure.tolist()
        del sales["Date"]
        assert xlinv.fit(sales).price_elasticity.tolist() == xlinv.fit(sales, **RELEASED).price_elasticity.tolist()

    @pytest.mark.parametrize("is_listed", [False, True])
    def test_a_noisy_estimate_moves_toward_its_category(self, is_listed):
        truth, category = np.repeat([1.2, 3.5], 15), np.repeat(["Milk", "Crisps"], 15)
        sales = shop(random_prices(30, spread=0.05), truth, rate=4).sales(7)
        items = {"Item": sales["Item"][::26], "Category": category}
        fit = xlinv.fit(sales, items) if is_listed else xlinv.fit(sales | {"Category": category.repeat(26)})
        error, without = (np.sqrt(np.nanmean((each.price_elasticity - truth) ** 2)) for each in (fit, xlinv.fit(sales)))
        assert error < 0.6 * without

    @pytest.mark.parametrize("days_a_row", [1, 7])
    @pytest.mark.parametrize("pooling", ["auto", "partial", "none"])
    def test_other_items_never_cover_up_a_history_with_a_fault(self, days_a_row, pooling):
        sales = shop(random_prices(8, spread=0.05), rate=4).sales(days_a_row)
        sales["Units"] = [*sales["Units"][:-3].tolist(), "lots", 4, 4]
        fit = xlinv.fit(sales, pooling=pooling)
        assert (fit.status == "invalid").tolist() == [False] * 7 + [True]
        assert '"lots", which is not a number' in fit.message[-1]

    def test_an_item_borrows_from_its_other_stores(self):
        truth = np.tile([1.2, 2, 3, 4], 8)
        sales = shop(random_prices(32, spread=0.05), truth, rate=4).sales(7)
        chain = {"Store": np.arange(32).repeat(26) // 4, "Item": np.tile(list("ABCD"), 8).repeat(26)}
        fits = xlinv.fit(sales | chain, by_store="yes"), xlinv.fit(sales)
        error, without = (np.sqrt(np.nanmean((each.price_elasticity - truth) ** 2)) for each in fits)
        assert error < 0.6 * without

    @pytest.mark.slow
    def test_the_promise_allows_for_the_error(self):
        totals = np.zeros((2, 2))
        for seed in range(4):
            truth = np.random.default_rng(10 + seed).normal(2, 0.6, 100)
            simulated = shop(random_prices(100, spread=0.05, seed=20 + seed), truth, rate=5, seed=seed)
            for total, settings in zip(totals, ({}, RELEASED), strict=True):
                _, plan, gain = simulated.advice(7, **settings)
                total += np.nansum(plan.profit_gain), gain
        pooled, alone = totals[:, 0] / totals[:, 1]
        assert pooled == pytest.approx(1, abs=0.25)
        assert alone > 1.5


class TestCalendar:
    def on_trial(self, lift=1, weeks=12):
        """Half of the items are a tenth dearer in each of the last weeks, and the others a tenth cheaper."""
        draw, price = np.random.default_rng(3), np.full((10, 30), 2.0)
        price[:, -weeks:] = np.transpose([draw.permutation([1.8, 2.2] * 5) for _ in range(weeks)])
        item, week = np.nonzero(price != 2)
        calendar = {
            "Item": [f"Item {number}" for number in item],
            "Date": [START + timedelta(7 * number) for number in week.tolist()],
            "Until": [START + timedelta(7 * number + 6) for number in week.tolist()],
            "Price": price[item, week],
            "Event": ["price trial, spring"] * item.size,
        }
        return shop(price, 2.5, lift=lift * draw.lognormal(0, 0.2, 30)), calendar

    @pytest.mark.parametrize(("days_a_row", "weeks", "has_prices"), [(1, 12, True), (7, 30, True), (1, 12, False)])
    def test_a_trial_tells_the_regular_response_and_leaves_todays_price(self, days_a_row, weeks, has_prices):
        simulated, calendar = self.on_trial(weeks=weeks)
        sales = {name: column for name, column in simulated.sales(days_a_row).items() if has_prices or name != "Price"}
        fit = xlinv.fit(sales, calendar=calendar, outputs=FIGURES)
        assert fit.price_elasticity == pytest.approx(2.5, abs=0.35)
        assert (fit.current_price, fit.min_price) == (pytest.approx(2), pytest.approx(1.8))
        assert set(fit.price_evidence) == {"trial"}

    def test_a_till_without_prices_sold_at_the_lists_price_before_the_trial(self):
        simulated, calendar = self.on_trial()
        sales = {name: column for name, column in simulated.sales().items() if name != "Price"}
        rises = {name: np.array(column)[calendar["Price"] > 2] for name, column in calendar.items()}
        sales["Units"] = shop(np.maximum(simulated.price[:, ::7], 2), 2.5, rate=100).units.ravel()
        fit = xlinv.fit(sales, {"Item": sorted(set(sales["Item"])), "Price": [2] * 10}, rises)
        assert fit.price_elasticity == pytest.approx(2.5, abs=0.35)

    def test_a_promotion_during_a_trial_is_no_part_of_it(self):
        simulated, calendar = self.on_trial()
        week = slice(7 * 24, 7 * 25)
        simulated.price[:3, week], simulated.units[:3, week] = 1.4, 200
        assert xlinv.fit(simulated.sales(), calendar=calendar).price_elasticity == pytest.approx(2.5, abs=0.35)

    @pytest.mark.parametrize("days_a_row", [1, 7])
    def test_an_event_does_not_pass_for_the_effect_of_its_price(self, days_a_row):
        price = random_prices(4, 52)
        is_fair = np.arange(52) % 9 == 4
        price[:, is_fair] = 1.6
        sales = shop(price, lift=np.where(is_fair, 2, 1), rate=60).sales(days_a_row)
        days = [START + timedelta(7 * week) for week in np.flatnonzero(is_fair).tolist()]
        calendar = {"Date": days, "Until": [day + timedelta(6) for day in days], "Event": ["Fair"] * len(days)}
        assert xlinv.fit(sales).price_elasticity.mean() > 2
        assert xlinv.fit(sales, calendar=calendar).price_elasticity == pytest.approx(1.5, abs=0.2)


class TestAdvertising:
    @pytest.mark.parametrize("days_a_row", [1, 7])
    def test_a_flyer_for_the_whole_shop_is_paid_once_and_its_lift_is_told(self, days_a_row):
        is_on = np.arange(52) % 5 == 2
        simulated = shop(random_prices(3, 52), rate=np.array([[60], [30], [10]]), lift=np.where(is_on, 1.3, 1))
        spend = np.tile(is_on.repeat(7 // days_a_row), 3) * 210 * days_a_row / 7
        sales = simulated.sales(days_a_row) | {"Advertising spend": spend}
        fit = xlinv.fit(sales, outputs="advertising_lift, current_advertising, current_demand, message")
        assert fit.advertising_lift == pytest.approx(0.3, abs=0.1)
        yearly = fit.current_advertising * fit.current_demand
        assert yearly == pytest.approx(210 * is_on.sum() * np.array([0.6, 0.3, 0.1]), rel=0.06)
        assert all("taken as the shop's" in message and "more, for" in message for message in fit.message)

    def test_each_items_own_spend_stays_its_own(self):
        spend = np.repeat([50.0, 20.0], 52)
        fit = xlinv.fit(shop(random_prices(2, 52)).sales(7) | {"Advertising spend": spend})
        assert fit.current_advertising * fit.current_demand == pytest.approx(np.array([50, 20]) * 365 / 7)
