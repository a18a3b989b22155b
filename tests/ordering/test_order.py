import numpy as np
import pytest

from tests.ordering.exact import SmallShop
from tests.ordering.losses import decider, inputs_of
from tests.ordering.shops import BREAD, day, items_of, lots_of, ordered, series_from
from xlinv.errors import InputError
from xlinv.ordering.order import MOST_ITEMS, order
from xlinv.ordering.outputs import ORDER_OUTPUTS

NAN = np.nan
STEADY = {"daily_sd": 0, "freshest_first": 0}
SALES = np.random.default_rng(0).poisson(30, 140).astype(float)


def test_an_order_has_every_output_and_a_reason():
    found = ordered(item="Rye", on_hand=25, pack_size=6, supplier="Mill", **STEADY)
    assert list(found) == list(ORDER_OUTPUTS)
    assert (found.status, found.order_quantity, found.packs, found.order_value) == ("order", 18, 3, 9)
    assert (found.delivery_date, found.covers_until) == (np.datetime64(day(1)),) * 2
    assert (found.expected_demand, found.sellout_chance, found.expiring_units) == (20, 0, 0)
    assert found.message.startswith("Order 18 for Tue 2 Mar: about 20 should sell that day, and about 5 will be left")


def test_it_is_the_decision_that_is_measured_against_the_optimum():
    small = SmallShop((3, 3, 4, 4, 6, 9, 6), 1.5, life=3, lead=2)
    states = np.random.default_rng(0).integers(0, 7, (20, 4))
    item, age = np.nonzero(states)
    lots = lots_of(*zip(item, states[item, age], 3 + age, 3 + age - 2, strict=True))
    found = order(items_of(*[inputs_of(small) | {"order_date": day(3)}] * 20), None, lots)
    assert found["order_quantity"].tolist() == decider(small)(3, states).tolist()


@pytest.mark.parametrize(
    ("change", "lots", "units"),
    [
        ({}, [(0, 50, 0, NAN)], 20),  # 30 expire tonight
        ({}, [(0, 30, 1, NAN)], 10),
        ({"lead_time": "3 days"}, [(0, 50, NAN, 2)], 0),
        ({"lead_time": "3 days"}, [(0, 25, NAN, 2)], 15),  # the demand before that lot comes is lost
        ({"lead_time": 0}, [(0, 8, 0, NAN)], 12),
        ({"delivery_days": "Tue, Fri"}, [], 60),
        ({"delivery_days": "Tue, Fri", "weekday_pattern": "1, 2, 3, 0, 4, 4, 6"}, [], 35),
        ({"demand": "2.5 per day"}, [], 2.5),
        ({"min_order": 45}, [], 45),
        ({"max_order": 15, "pack_size": 4}, [], 12),
        ({"max_stock": 16}, [(0, 25, 2, NAN)], 11),
        ({"price_breaks": "55: 0.4"}, [], 55),
        ({"price_breaks": "100: 0.45"}, [], 20),
        ({"ordering_cost": 5}, [], 60),
        ({"ordering_cost": 5, "max_cycle": "2 days"}, [], 40),
        ({"cycle_step": "1 week", "shelf_life": "10 days"}, [], 140),
        ({"lead_time": "90 days", "shelf_life": None}, [(0, 4, NAN, 89)], 20),
    ],
)
def test_steady_demand_gives_the_order_that_sums_do(change, lots, units):
    assert ordered(lots=lots_of(*lots), **STEADY | change).order_quantity == pytest.approx(units, rel=0.011)


def test_max_cycle_bounds_an_order_when_demand_varies_too():
    found = ordered(demand="50 per day", shelf_life="12 days", ordering_cost=1.5, max_cycle="5 days", on_hand=50)
    assert found.order_quantity == 250
    assert "Max cycle allows no more" in found.message


def test_goods_that_keep_get_the_economic_order_quantity():
    found = ordered(shelf_life=None, ordering_cost=2, holding_rate="25%", on_hand=20, **STEADY)
    assert found.order_quantity == pytest.approx(np.sqrt(2 * 2 * 7300 / (0.25 * 0.5)), rel=0.05)
    assert found.expected_demand == pytest.approx(found.order_quantity, rel=0.05)


def test_a_large_order_on_its_way_is_not_placed_again():
    change = {"shelf_life": None, "ordering_cost": 2, "holding_rate": "25%"} | STEADY
    assert ordered(lots=lots_of((0, 20, NAN, NAN), (0, 480, NAN, 3)), **change).order_quantity <= 45


def test_what_will_expire_is_counted():
    assert ordered(lots=lots_of((0, 50, 0, NAN), (0, 25, 1, NAN)), **STEADY).expiring_units == pytest.approx(35)
    slow = ordered(lots=lots_of((0, 500, 99, NAN)), demand="2 per day", shelf_life="200 days")
    assert (slow.status, slow.expiring_units) == ("wait", pytest.approx(300, abs=3))


def test_no_order_is_due_unless_the_lead_time_lands_on_a_delivery_day():
    found = ordered(delivery_days="Mon, Thu")
    assert (found.status, found.order_quantity) == ("wait", 0)
    assert np.isnat(found.delivery_date)
    assert "Order on Wed 3 Mar for Thu 4 Mar" in found.message


def test_the_history_gives_the_date_and_the_demand():
    found = ordered(series_from(SALES), order_date=None, demand="5 per day")
    assert found.order_date == np.datetime64(day(0))
    assert found.expected_demand == pytest.approx(30, rel=0.1)
    assert "not the Demand of 5.0 a day" in found.message


def test_an_earlier_order_date_sees_no_later_sales():
    changed = np.where(np.arange(140) < 130, SALES, 90)
    found = ordered(series_from(changed, ends=9), demand=None)
    assert found.order_quantity == ordered(series_from(SALES[:130]), demand=None).order_quantity


def test_nothing_is_ordered_for_a_day_on_which_the_shop_will_be_closed():
    history = series_from([*SALES, NAN, NAN], ends=1, closed=np.arange(142) == 141)
    assert ordered(history, demand=None).delivery_date == np.datetime64(day(2))


def test_weighed_goods_are_ordered_in_fractions():
    kilos = np.random.default_rng(0).gamma(25, 0.02, 140).round(3)
    assert 0.4 < ordered(series_from(kilos), demand=None, shelf_life="1 day").order_quantity < 0.6


def test_a_weekly_history_serves():
    found = ordered(series_from(7 * SALES, ends=-7, step=7), demand=None, order_date=None)
    assert found.order_date == np.datetime64(day(0))
    assert found.expected_demand == pytest.approx(30, rel=0.15)


def test_an_item_depends_neither_on_its_neighbours_nor_on_its_place():
    random = np.random.default_rng(1)
    choices = {
        "demand": ["2 per week", "4 per day", "3000 per day"],
        "shelf_life": ["2 days", "2 days", "30 days"],
        "lead_time": ["1 day", "1 day", "4 days"],
        "on_hand": [0, 3, 40],
        "pack_size": [None, 6, 0.5],
        "ordering_cost": [None, 1],
        "delivery_days": [None, "Tue, Fri"],
        "freshest_first": [0.4, 0.4, 1],
        "max_stock": [None, 50],
        "price_breaks": [None, "12: 0.45"],
    }
    rows = [
        BREAD | {"order_date": day(0)} | {name: pick[random.integers(len(pick))] for name, pick in choices.items()}
        for _ in range(14)
    ]
    together = order(items_of(*rows), None, None)
    for part in (range(13, 6, -1), range(0, 7, 2), [1], [3]):
        alone = order(items_of(*(rows[row] for row in part)), None, None)
        for name, column in alone.items():
            np.testing.assert_array_equal(column, together[name][list(part)], err_msg=name)


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        ({"delivery_days": "Tue"}, "order", "shelf life is 3 days, but deliveries are up to 7 days apart"),
        ({"min_order": 200}, "wait", "only about 60 sell in its shelf life, so most would expire. Ask for a smaller"),
        ({"price": 0.4}, "wait", "Check Price and Unit cost"),
        ({"on_hand": -4}, "order", "On hand is -4, and was taken as 0"),
        ({"on_hand": 4}, "order", "use-by dates were estimated"),
        ({"on_order": 4}, "order", "on order was estimated"),
        ({"daily_sd": 1}, "order", "less than chance alone gives"),
        ({"shelf_life": 3}, "invalid", 'write "3 days" or "3 years"'),
        ({"shelf_life": "3 years"}, "order", "Order"),
        ({"lead_time": 1}, "invalid", 'write "1 day"'),
        ({"cycle_step": 7}, "invalid", 'write "7 days"'),
        ({"shelf_life": "-1 days"}, "invalid", "Leave it blank for goods that keep"),
        ({"price": None}, "invalid", "Price is missing"),
        ({"unit_cost": None}, "invalid", "Unit cost is missing"),
        ({"demand": None}, "invalid", "Demand is missing"),
        ({"demand": 1e300}, "invalid", "Count it in larger units"),
        ({"daily_sd": 7000}, "invalid", "one day's units"),
        ({"shortage_cost": -1}, "invalid", "Shortage cost is -1; it must be"),
        ({"salvage_value": 0.6}, "invalid", "every order would pay"),
        ({"order_date": None, "delivery_days": "Tue"}, "invalid", "Order date is missing"),
        ({"pack_size": 24, "max_stock": 20}, "infeasible", "Max stock is 20"),
        ({"min_order": 30, "max_order": 20}, "infeasible", "Max order is 20"),
        ({"min_fill_rate": "95%", "delivery_days": "Tue"}, "infeasible", "only about 43%"),
    ],
)
def test_a_doubtful_input_gets_its_cause_and_stops_no_other_item(change, status, words):
    sound = BREAD | {"order_date": day(0)}
    found = order(items_of(sound | change, sound), None, None)
    assert found["status"].tolist() == [status, "order"]
    assert words in found["message"][0]
    assert len(found["message"][0]) <= 300
    assert np.isnan(found["order_quantity"][0]) == (status not in ("order", "wait"))


def test_a_history_that_ended_months_ago_is_named():
    found = ordered(series_from(SALES, ends=-100), demand=None)
    assert found.message.startswith(f"The history ends on {day(-100)}, 100 days before the order date")
    assert "Add the sales since then" in found.message


def test_a_price_that_the_history_has_not_seen_is_named():
    history = series_from(SALES, price=np.full(140, 1.5))
    assert "forecast at the history's price of 1.5, not at 1" in ordered(history).message
    assert "forecast at" not in ordered(history, price=1.5).message


def test_a_planned_promotion_is_ordered_for_at_its_own_margin():
    price = np.where(np.arange(142) % 20 == 1, 0.7, 1.0)
    units = np.random.default_rng(0).poisson(30 * price**-3).astype(float)
    units[140:] = NAN
    found = ordered(series_from(units, ends=1, price=price), demand=None, shelf_life="1 day", unit_cost=0.6)
    assert found.expected_demand == pytest.approx(30 / 0.7**3, rel=0.15)
    assert found.sellout_chance == pytest.approx(0.6 / 0.7, abs=0.04)


def test_an_item_with_no_sales_yet_needs_a_demand():
    history = series_from(SALES).take(np.array([-1, -1, 0]))
    found = order(items_of(BREAD | {"demand": None}, BREAD, BREAD | {"demand": None}), history, None)
    assert found["status"].tolist() == ["invalid", "order", "order"]
    assert "Give a first guess as its Demand" in found["message"][0]
    assert found["expected_demand"][1] == pytest.approx(20, rel=0.1)


def test_an_item_that_is_no_longer_sold_is_inactive():
    history = series_from([np.where(np.arange(140) < 40, SALES, 0), SALES])
    items = items_of(BREAD, BREAD)
    assert order(items, history, None)["status"].tolist() == ["inactive", "order"]
    assert order(items.with_values(include_inactive=np.ones(2)), history, None)["status"][0] in ("order", "wait")


@pytest.mark.parametrize(
    ("change", "lots", "on_hand", "words"),
    [
        ({"on_hand": 50}, [(0, 10, 1, NAN)], 10, "On hand is 50, but its lots add up to 10. The lots were used"),
        ({}, [(0, 7, -1, NAN), (0, 10, 1, NAN)], 10, "Take 7 off the shelf"),
        ({}, [(0, 7, NAN, -5)], 0, "Take 7 off the shelf"),
        ({"on_hand": 6}, [(0, 10, NAN, 1)], 6, "estimated"),
        ({"order_date": None}, [(0, 10, 1, NAN)], NAN, "Order date is missing"),
        ({}, [(0, 10, 1, 2)], NAN, "expires before it arrives"),
    ],
)
def test_doubtful_lots_are_named(change, lots, on_hand, words):
    found = ordered(lots=lots_of(*lots), **change)
    assert found.on_hand == pytest.approx(on_hand, nan_ok=True)
    assert words in found.message


def test_too_many_items_are_refused():
    with pytest.raises(InputError, match="the limit is"):
        order(items_of(price=np.ones(MOST_ITEMS + 1)), None, None)
