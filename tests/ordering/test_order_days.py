import numpy as np
import pytest

import xlinv
from tests.morning.shop import write_csv
from tests.ordering.mornings import LOAF, from_monday, moved, run, sold
from tests.ordering.shops import day
from xlinv.cli import main
from xlinv.udfs import INV_ORDER

STEADY = {"shelf_life": "1 day", "daily_sd": 0}


def closed_on_sundays(ends):
    history = sold(ends=ends)
    kept = [at for at in range(56) if (ends - 55 + at) % 7 != 6]
    return {label: [column[at] for at in kept] for label, column in history.items()}


def deliveries(found):
    rows = zip(from_monday(found.delivery_date), found.order_quantity.round().tolist(), strict=True)
    return [(arrival, units) for arrival, units in rows if units]


@pytest.mark.parametrize("delivery_days", [None, "Mon-Sat"])
@pytest.mark.parametrize(("ends", "today", "arrival"), [(-3, -2, 0), (-2, 0, 1)])
def test_saturday_orders_for_monday_and_monday_for_tuesday(delivery_days, ends, today, arrival):
    found = run(xlinv.order, closed_on_sundays(ends), None, delivery_days=delivery_days, **STEADY)
    assert (from_monday(found.order_date), deliveries(found)) == ([today], [(arrival, 10)])


def test_the_day_before_a_holiday_orders_for_the_day_after_it():
    found = run(xlinv.order, sold(), None, calendar={"Date": [day(1)], "Closed": ["yes"]}, **STEADY)
    assert (found.status.tolist(), deliveries(found)) == (["order"], [(2, 10)])


def test_no_order_is_due_on_a_closed_day_unless_it_is_an_order_day():
    found = run(xlinv.order, closed_on_sundays(-2), None, order_date=day(-1), **STEADY)
    assert found.status == "wait"
    assert "Order on Mon 1 Mar for Tue 2 Mar" in found.message[0]
    assert deliveries(run(xlinv.order, closed_on_sundays(-2), None, order_days="Mon-Sun", **STEADY)) == [(0, 10)]


@pytest.mark.slow
@pytest.mark.parametrize("lead", [0, 1, 2, 4])
@pytest.mark.parametrize(("order_days", "delivery_days"), [("Mon-Fri", None), ("Tue", "Mon, Wed, Sat")])
def test_every_delivery_of_a_week_is_ordered_once(lead, order_days, delivery_days):
    terms = {"order_days": order_days, "delivery_days": delivery_days, "lead_time": f"{lead} days", "demand": 3650}
    mornings = [run(xlinv.order, None, None, order_date=day(today), **terms, **STEADY) for today in range(7)]
    weekdays = sorted((arrival % 7, units) for found in mornings for arrival, units in deliveries(found))
    assert weekdays == [(weekday, 10) for weekday in ((0, 2, 5) if delivery_days else range(7))]
    assert [today for today in range(7) if deliveries(mornings[today])] == ([1] if delivery_days else [0, 1, 2, 3, 4])


def test_a_fridays_deliveries_are_further_rows_that_are_read_back():
    friday = run(xlinv.order, sold(ends=-4), None, order_days="Mon-Fri", **STEADY)
    assert deliveries(friday) == [(-2, 10), (-1, 10), (0, 10)]
    assert friday.delivery_number.tolist() == [1, 2, 3]
    assert "Also order 10 for Sun 28 Feb" in friday.message[0]
    again = run(xlinv.order, sold(ends=-4), dict(friday), order_days="Mon-Fri", **STEADY)
    assert deliveries(again) == deliveries(friday)
    assert run(xlinv.order, sold(), dict(friday), order_days="Mon-Fri", **STEADY).on_hand == 10


def test_an_item_that_is_ordered_on_another_weekday_waits_while_the_others_are_ordered():
    history = {label: column * 2 for label, column in sold().items()} | {"Item": np.repeat(["Loaf", "Bun"], 56)}
    items = {"Item": ["Loaf", "Bun"], "Price": [2, 2], "Unit cost": [1, 1], "Order days": ["", "Thu"]}
    found = xlinv.order(items, history, lead_time="1 day", **STEADY)
    assert (from_monday(found.order_date), found.status.tolist()) == ([0, 0], ["order", "wait"])
    assert "Order on Thu 4 Mar for Fri 5 Mar" in found.message[1]


def test_a_later_delivery_counts_what_the_earlier_ones_leave():
    terms = {"order_days": "Mon-Fri", "pack_size": 25, "daily_sd": 0}
    found = run(xlinv.order, sold(ends=-4), moved((-3, "counted", 10)), **terms)
    assert deliveries(found) == [(-2, 25), (0, 25)]


def test_further_rows_leave_each_item_beside_its_data():
    data = [["Item", "Price", "Unit cost"], ["Loaf", 2, 1], ["", "", ""], ["Bun", 2, 1]]
    terms = f"demand=10 per day; shelf_life=1 day; lead_time=1 day; order_days=Mon-Sat; order_date={day(-2)}"
    assert [row[0] for row in INV_ORDER(data, None, None, terms)] == ["Item", "Loaf", "", "Bun", "Loaf", "Bun"]


def test_a_supplier_delivers_to_each_store_alone():
    history = {label: column * 2 for label, column in sold().items()} | {"Store": np.repeat(["N", "S"], 56)}
    terms = {"supplier": "Mill", "min_delivery_value": 15, "shelf_life": "1 day", "daily_sd": 0}
    assert xlinv.order(LOAF, history, by_store="yes", **terms).order_quantity.tolist() == [15, 15]


def test_what_every_saved_order_gives_cause_for_is_said_once(tmp_path, capsys):
    (tmp_path / "orders").mkdir()
    for ago in (-1, -2):
        rows = [
            ["Date", "Item", "Movement", "Quantity"],
            *([day(ago), name, "ordered", 9] for name in ("Loaf", "Kiwi")),
        ]
        write_csv(tmp_path / "orders" / f"{day(ago)}.csv", rows)
    items = write_csv(tmp_path / "items.csv", [["Item", "Price", "Unit cost", "Demand"], ["Loaf", 2, 1, "9 per day"]])
    main(["order", str(items), "--stock", str(tmp_path / "orders"), "--set", f"order_date={day(0)}", "--format", "csv"])
    assert capsys.readouterr().out.count("Kiwi") == 1
