from datetime import date

import numpy as np
import pytest

import xlinv
from tests.ordering.mornings import LOAF, TERMS, from_monday, moved, run, sold
from tests.ordering.shops import MONDAY, day
from xlinv.cli import main
from xlinv.errors import InputError
from xlinv.ordering.books import bookkeeping
from xlinv.ordering.outputs import ORDER_OUTPUTS


def beside_a_bun(history):
    """So that a day without the loaf's sales is no closed day."""
    bun = history | {"Item": ["Bun"] * 56, "Units": [5] * 56}
    return {label: column + bun[label] for label, column in history.items()}


def lots(history, stock, **changes):
    found = run(xlinv.shelf, history, stock, **changes)
    return list(zip(found.quantity.tolist(), from_monday(found.expiry_date), strict=True))


@pytest.mark.parametrize(
    ("rows", "change", "expected"),
    [
        ([(-3, "ordered", 25), (-2, "ordered", 12)], {}, [(5, 0), (12, 1)]),
        ([(-3, "ordered", 25), (-2, "ordered", 12)], {"freshest_first": 1}, [(15, 0), (2, 1)]),
        ([(-3, "ordered", 25), (-2, "ordered", 12)], {"freshest_first": 0.4}, [(9, 0), (8, 1)]),
        ([(-4, "ordered", 25, None, -1)], {}, [(15, 1)]),
        ([(-2, "ordered", 25), (-1, "delivered", 18)], {}, [(8, 1)]),
        ([(-1, "ordered", 25), (0, "delivered", 0)], {}, [(0, None)]),
        ([(-1, "delivered", 25, 4), (-1, "delivered", 6)], {}, [(21, 4)]),
        ([(-1, "delivered", 25), (-1, "Delivered", -5)], {}, [(10, 1)]),
        ([(-1, "delivered", 25), (-1, "wasted", 4), (0, "wasted", 3)], {}, [(11, 1)]),
        ([(-3, "delivered", 34), (-1, "delivered", 9), (-1, "wasted", 4)], {}, [(9, 1)]),
        ([(-3, "delivered", 34), (-1, "delivered", 9), (-1, "Waste", -6)], {}, [(7, 1)]),
        ([(-2, "delivered", 25), (0, "delivered", 12), (0, "counted", 14)], {}, [(2, 0), (12, 2)]),
        ([(-2, "delivered", 25), (0, "delivered", 12), (0, "counted", 20)], {}, [(5, 0), (3, 1), (12, 2)]),
        ([(-2, "delivered", 25), (0, "delivered", 12)], {"on_hand": 14}, [(2, 0), (12, 2)]),
        ([(-2, "delivered", 25), (-1, "counted", 13, 0), (-1, "counted", 6, 1)], {}, [(3, 0), (6, 1)]),
        ([(-2, "counted", 90, 0), (-1, "counted", 16, 1)], {}, [(6, 1)]),
        ([(-5, "counted", 90)], {"shelf_life": None}, [(40, None)]),
        ([(-1, "delivered", 30)], {"deterioration_rate": 365 * np.log(2)}, [(10, 1)]),
        ([(-1, "delivered", 12), (-1, "ordered", 9)], {"lead_time": "3 days"}, [(2, 1), (9, 4)]),
        ([(-2, "ordered", 9)], {"delivery_days": "Mon, Thu"}, [(9, 2)]),
        ([(-1, "counted", 3, 1), (-1, "ordered", 20)], {"lead_time": 0}, [(13, 1)]),
        ([(-1, "counted", 23, 1), (-1, "ordered", 20)], {"lead_time": 0}, [(13, 1)]),
    ],
)
def test_ten_sales_a_day_leave_the_lots_that_sums_do(rows, change, expected):
    assert lots(sold(), moved(*rows), **change) == expected


@pytest.mark.parametrize("seed", range(6))
def test_the_ledger_agrees_with_a_list_of_units(seed):
    random, life = np.random.default_rng(seed), 1 + seed * seed
    came, demand, shelf, expected = random.integers(0, 25, 50), random.poisson(10, 50), [], []
    for at in range(50):
        shelf += [at + life - 1] * came[at]
        units = min(demand[at], len(shelf))
        shelf = shelf[: len(shelf) - units] if seed % 2 else shelf[units:]
        expected.append((came[at], units, shelf.count(at), len(shelf) - shelf.count(at), not shelf))
        shelf = [last for last in shelf if last > at]
    delivered, units, wasted, closing, is_empty = map(list, zip(*expected, strict=True))
    stock = moved(*((at - 51, "ordered", came[at]) for at in range(50)))
    found = run(xlinv.ledger, sold(*units), stock, shelf_life=f"{life} days", freshest_first=seed % 2)
    assert from_monday(found.date) == list(range(-50, 0))
    assert [found[name].tolist() for name in ("delivered", "units", "wasted", "closing_stock")] == [
        delivered, units, wasted, closing,
    ]  # fmt: skip
    assert (found.sold_out[is_empty] == "yes").all()
    assert (found.sold_out[np.add(wasted, closing) > 1] == "no").all()


@pytest.mark.parametrize(
    ("last", "rows", "expected"),
    [
        ((100, 99, 90), [(-3, "delivered", 100), (-2, "delivered", 100), (-1, "delivered", 100)], "yes yes no"),
        ((100, 0, 100), [(-3, "delivered", 101), (-2, "delivered", 0), (-1, "delivered", 95)], "yes yes yes"),
        ((100, 100, 100), [(-3, "delivered", 100)], "yes no no"),  # the later deliveries were not recorded
        ((100,), [(-1, "delivered", 100), (-1, "wasted", 8)], "no"),
    ],
)
def test_a_day_that_ends_with_about_nothing_sold_out(last, rows, expected):
    history = beside_a_bun(sold(*last, usual=100))
    assert run(xlinv.ledger, history, moved(*rows), shelf_life="1 day").sold_out.tolist() == expected.split()


def test_a_later_count_corrects_the_days_before_it():
    phantom = moved((-3, "delivered", 16), (-1, "delivered", 20), (-1, "counted", 20))
    assert run(xlinv.ledger, sold(10, 2, 10), phantom, shelf_life=None).sold_out.tolist() == ["no", "yes", "no"]
    hidden = moved((-3, "delivered", 20), (-1, "counted", 17))
    assert run(xlinv.ledger, sold(), hidden, shelf_life=None).sold_out.tolist() == ["no"] * 3


def capped_shop():
    demand = np.random.default_rng(0).negative_binomial(20, 1 / 2.5, 84)  # 30 a day
    return sold(*np.minimum(demand, 24), days=84), moved(*((ago - 85, "ordered", 24) for ago in range(84)))


def test_the_order_and_a_forecast_of_the_ledger_see_the_demand_behind_the_sell_outs():
    history, stock = capped_shop()
    assert run(xlinv.order, history, None, shelf_life="1 day").expected_demand < 24
    assert run(xlinv.order, history, stock, shelf_life="1 day").expected_demand == pytest.approx(30, rel=0.07)
    ledger = run(xlinv.ledger, history, stock, shelf_life="1 day")
    assert xlinv.forecast(dict(ledger)).forecast.mean() == pytest.approx(30, rel=0.07)


def test_a_ledger_as_a_history_has_not_sold_out_where_its_last_units_expired():
    stock = moved(*((ago, "delivered", 26) for ago in range(-56, 0, 2)))
    ledger = run(xlinv.ledger, sold(), stock, shelf_life="2 days")
    assert xlinv.forecast(dict(ledger)).forecast == pytest.approx(10, rel=0.01)


def test_a_ceiling_from_before_the_books_is_not_taken_for_demand():
    found = run(xlinv.order, capped_shop()[0], moved((-1, "ordered", 24)), shelf_life="1 day")
    assert found.expected_demand == pytest.approx(30, rel=0.07)


def test_orders_that_will_shrink_are_warned_of_unless_sell_outs_can_be_seen():
    history = sold(*np.random.default_rng(0).poisson(30, 56))

    def is_warned(history, stock=None, life="1 day"):
        return "will shrink" in run(xlinv.order, history, stock, shelf_life=life).message[0]

    assert is_warned(history)
    assert not is_warned(history, life="5 days")
    assert not is_warned(history, moved((-1, "ordered", 27)))
    assert not is_warned(history | {"Sold out": ["no"] * 56})
    assert not is_warned(history | {"Closing stock": [3] * 56})


@pytest.mark.parametrize("lead", [0, 1, 2])
def test_a_saved_order_changes_nothing_today_and_is_on_its_way_tomorrow(lead):
    first = run(xlinv.order, sold(), None, lead_time=f"{lead} days")
    assert run(xlinv.order, sold(), dict(first), lead_time=f"{lead} days").order_quantity == first.order_quantity
    then = run(xlinv.order, sold(ends=0), dict(first), lead_time=f"{lead} days")
    assert then.on_hand + then.on_order == first.order_quantity - 10 * (lead == 0)
    assert then.severity == "note"


@pytest.mark.parametrize("outputs", [None, "all"])
def test_a_saved_order_is_read_with_its_waiting_and_invalid_rows(outputs, tmp_path, capsys):
    items, saved = tmp_path / "items.csv", tmp_path / "orders.csv"
    items.write_text("Item,Price,Unit cost,Daily demand,On hand\nLoaf,2,1,10,3\nBun,2,1,10,90\nPie,2,dear,10,0\n")
    terms = ["--set", "shelf_life=3 days; lead_time=2 days; daily_sd=0"]
    view = ["--set", f"outputs={', '.join(ORDER_OUTPUTS)}"] if outputs else []
    main(["order", str(items), *terms, *view, "--set", f"order_date={day(0)}", "-o", str(saved)])
    items.write_text("Item,Price,Unit cost,Daily demand\nLoaf,2,1,10\nBun,2,1,10\nPie,2,1,10\n")
    capsys.readouterr()
    view = ["--set", f"outputs=item, on_hand, on_order, severity; order_date={day(1)}", "--format", "csv"]
    assert main(["order", str(items), "--stock", str(saved), *terms, *view]) == 0
    assert capsys.readouterr().out.split()[1:] == ["Loaf,0.0,10.0,note", "Bun,0.0,0.0,note", "Pie,0.0,0.0,note"]


def test_an_inventorys_order_quantity_is_no_order():
    stock = {"Item": ["Loaf"], "On hand": [7], "Order quantity": [24], "Delivery date": [day(-1)]}
    assert lots(sold(), stock) == [(7, 1)]


def test_lots_with_a_count_date_are_run_forward_from_the_later_count():
    stock = {"Item": ["Loaf"] * 2, "Quantity": [40, 24], "Expiry date": [day(1)] * 2, "Count date": [day(-2), day(-1)]}
    assert lots(sold(), stock) == [(14, 1)]


def test_the_shelf_is_a_table_of_lots_that_gives_the_same_order():
    stock = moved((-3, "ordered", 25), (-2, "ordered", 12), (-1, "ordered", 9, None, 1))
    shelf = run(xlinv.shelf, sold(), stock)
    by_books, by_lots = (run(xlinv.order, sold(), each) for each in (stock, dict(shelf)))
    assert (by_lots.on_hand, by_lots.on_order, by_lots.severity) == (17, 9, "note")
    assert by_lots.order_quantity == by_books.order_quantity


@pytest.mark.slow
@pytest.mark.parametrize("function", [xlinv.order, xlinv.shelf])
@pytest.mark.parametrize(
    ("history", "stock", "severity", "words"),
    [
        (sold(), moved((-1, "delivered", 4)), "warning", "Count it: 10 sold on Sun 28 Feb, but the books had 4"),
        (sold(), moved((-1, "delivered", 9)), "note", "Count it: 10 sold"),
        (sold(), moved((-1, "borrowed", 9)), "error", 'is "borrowed" on 2027-02-28, but must be ordered, delivered'),
        (sold(), moved((-1, "", 9)), "error", "Movement is blank"),
        (sold(), moved((-1, "counted", None)), "error", "A movement has no Quantity"),
        (sold(), moved((-1, "counted", 9)) | {"Date": [None]}, "error", "A movement has no Date"),
        (sold(), moved((-1, "delivered", 19), (30, "counted", 9)), "warning", "A count is dated 2027-03-31, after"),
        (sold(), moved((-1, "ordered", 9, None, -3)), "error", "arrives before it is placed"),
        (sold(), moved((-1, "ordered", 9, None, 3650)), "warning", "long after the lead time"),
        (sold(), moved((-36500, "counted", 9)), "warning", "were left out"),
        (sold(), moved((-1, "delivered", 19)) | {"Item": ["Loaff"]}, "warning", 'A movement under "Loaff"'),
        (sold(), moved((-1, "delivered", 19)) | {"Item": ["Kiwi"]}, "warning", 'not listed were left out: "Kiwi"'),
        (sold(), moved((-3, "ordered", 30), (-1, "delivered", 30)), "warning", "If it is that order, record 0"),
        (sold(), {"Item": ["Loaf"] * 2, "Type": ["Count", "Waste"], "Quantity": [9, 4]}, "warning", "movement=[Type]"),
        (sold(), moved((-1, "ordered", 20), (0, "counted", 3)), "warning", "less than the 20 due this morning"),
        (sold(), moved((-1, "counted", 4006381333931, 1)), "warning", "far more than could sell"),
    ],
)
def test_doubtful_movements_are_named(function, history, stock, severity, words):
    found = run(function, history, stock)
    assert found.severity[0] == severity
    assert words in found.message[0]


def test_a_count_of_the_future_is_left_out_and_a_look_back_hides_later_rows():
    stock = moved((-3, "delivered", 45), (-1, "counted", 2), (30, "counted", 9))
    assert lots(sold(), stock, order_date=day(-2)) == [(35, -1)]
    assert (
        run(xlinv.order, sold(), moved((-3, "delivered", 45), (-1, "counted", 2)), order_date=day(-2)).severity
        == "note"
    )


def test_a_missing_export_is_estimated_and_named_until_the_next_count():
    history = {label: column[:-2] + column[-1:] for label, column in sold().items()}
    rows = (-3, "delivered", 12), (-2, "delivered", 25)
    found = run(xlinv.shelf, history, moved(*rows))
    assert (found.quantity.tolist(), found.count_rank.tolist()) == ([7], [1])
    assert "no sales on Sat 27 Feb" in found.message[0]
    assert run(xlinv.shelf, history, moved(*rows, (0, "counted", 6))).severity[0] == ""


def test_stock_that_does_not_sell_is_to_be_counted():
    history = beside_a_bun(sold(0, 0, 0))
    found = run(xlinv.shelf, history, moved((-5, "counted", 50)), shelf_life=None)
    assert "none has sold since Thu 25 Feb, though the books have 30" in found.message[0]


def test_the_few_items_to_count_are_those_whose_error_would_cost_most():
    names, price = [f"Item {at}" for at in range(9)], [2, 9, 3, 8, 4, 7, 50, 60, 1]
    history = {"Date": sold()["Date"] * 9, "Item": np.repeat(names, 56), "Units": [40] * 9 * 56}
    stock = {"Date": [day(-20)] * 9 + [day(0)], "Item": [*names, names[6]], "Movement": ["counted"] * 10}
    items = {"Item": names, "Price": price, "Shelf life (days)": [None] * 7 + [1, None]}
    rows = {"Date": [day(-ago) for ago in range(1, 21)], "Item": [names[7]] * 20, "Movement": ["delivered"] * 20}
    stock = {label: stock[label] + rows[label] for label in stock} | {"Quantity": [900] * 8 + [799, 100] + [45] * 20}
    # The last one's books are wrong, and this morning's count of Item 6 is one of the day's five.
    ranks = xlinv.shelf(items, history, stock, lead_time="1 day").count_rank
    np.testing.assert_array_equal(ranks, [np.nan, 2, np.nan, 3, 5, 4, np.nan, np.nan, 1])


def test_the_ledger_says_what_an_overruled_order_earned_in_hindsight():
    stock = moved((-4, "ordered", 14), (-3, "ordered", 14), (-2, "ordered", 11)) | {"Advised quantity": [10, 10, 15]}
    found = run(xlinv.ledger, sold(14, 11, 9), stock, shelf_life="1 day", unit_cost=0.5)
    assert found.override_gain.tolist() == [4 * 1.5, 1.5 - 3 * 0.5, 4 * 0.5]
    assert found.waste_value.tolist() == [0, 1.5, 1]


def test_days_reaches_back_before_the_first_movement_with_blanks():
    found = run(xlinv.ledger, sold(), moved((-1, "delivered", 12)), days=3)
    assert found.units.tolist() == [10] * 3
    np.testing.assert_array_equal(found.closing_stock, [np.nan, np.nan, 2])


def test_each_store_keeps_its_own_books_and_days():
    days = [date.fromordinal(MONDAY - ago) for ago in range(2, 58)]
    rows = [(each, store, "Loaf", 10) for each in days for store in "NS" if store == "N" or each.weekday() < 6]
    history = dict(zip(("Date", "Store", "Item", "Units"), zip(*rows, strict=True), strict=True))
    stock = moved((-2, "delivered", 14), (-2, "delivered", 17)) | {"Store": ["N", "S"]}
    found = xlinv.order(LOAF, history, stock, by_store="yes", **TERMS)
    assert sorted(zip(found.store, found.on_hand, from_monday(found.order_date), strict=True)) == [
        ("N", 4, -1),
        ("S", 7, 0),
    ]


def test_too_many_days_of_books_are_refused(monkeypatch):
    monkeypatch.setattr(bookkeeping, "MOST_ITEM_DAYS", 20)
    with pytest.raises(InputError, match="item-days of movements, and the limit is 20"):
        run(xlinv.shelf, sold(), moved((-30, "counted", 5)))
