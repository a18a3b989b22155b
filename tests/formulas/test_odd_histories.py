"""What goes wrong in a shop's own files. Each must give the right figure, or say so before anything else."""

from datetime import date, timedelta

import numpy as np
import pytest

from tests.formulas.ranges import SETTINGS, bun_with, call, records

START = date(2023, 1, 2)
NAMES = ["Loaf", "Bun", "Tart", "Roll", "Pie"]
HEADER = ["Date", "Item", "Units"]
ITEMS = [["Item", "Price", "Unit cost", "Shelf life (days)", "Lead time (days)"], ["Loaf", 3, 1, 2, 1]]


def on(day):
    return START + timedelta(day)


def daily(days):
    return [[on(day), name, 38 + (day + at) % 5] for day in days for at, name in enumerate(NAMES)]


def lines(days):
    """Of a shop that sells from 8 to 18."""
    return [[f"{on(day)} {hour:02}:{day % 60:02}", name, 1] for day in days for hour in range(8, 19) for name in NAMES]


def order(sales, stock=None, settings=None, header=HEADER, items=ITEMS):
    return records(call("ORDER", items, [header, *sales], stock, settings))[0]


def fit(header, sales, settings=None):
    return records(call("FIT", [header, *sales], settings))[0]


class TestTheOrderDate:
    @pytest.mark.parametrize("days_open", [1, 2, 6])
    def test_it_follows_the_sales_since_a_long_closure(self, days_open):
        found = order(daily([*range(400), *range(430, 430 + days_open)]))
        assert found["Delivery date"] == on(431 + days_open)
        assert "Left out" not in found["Message"]

    def test_a_day_under_a_mistyped_year_does_not_move_it(self):
        assert order(daily([*range(400), 399 + 365]))["Delivery date"] == on(401)

    def test_an_export_of_this_morning_is_pointed_out_unless_the_date_is_given(self):
        sales = lines(range(61))[: -9 * len(NAMES)]
        assert order(sales)["Message"].startswith(f"The history ends in the middle of {on(60)}. If that is today")
        assert order(sales, settings=f"order_date={on(60)}")["Message"].startswith("Order ")

    def test_so_is_a_sheet_that_is_filled_with_zeros(self):
        sales = daily(range(60)) + [[*row[:2], 0] for row in daily(range(60, 70))]
        assert order(sales)["Message"].startswith("The history ends with days that have no sales.")

    def test_a_weekend_on_which_the_shop_is_always_closed_is_not(self):
        assert order(daily(day for day in range(64) if day % 7 < 5))["Message"].startswith("Order ")

    def test_a_date_on_which_the_shop_was_closed_in_earlier_years_is_named(self):
        sales = daily(day for day in range(720) if (on(day).month, on(day).day) != (12, 25))
        assert "closed on this date before, but 2024-12-25" in order(sales)["Message"]
        assert order(sales[: -14 * len(NAMES)])["Message"].startswith("Order ")


class TestWeeks:
    WEEKS = daily(range(6, 140, 7))

    def test_a_week_that_ends_on_its_date_is_followed_by_the_next_day(self):
        history = [["Week ending", *HEADER[1:]], *self.WEEKS]
        assert records(call("FORECAST", history, None, 1))[0]["Date"] == on(140)
        assert records(call("SALES", history))[0]["Date"] == on(6)

    def test_an_order_says_that_it_knows_no_weekdays(self):
        assert "show no weekdays" in order(self.WEEKS)["Message"]
        assert "show no weekdays" not in order(self.WEEKS, settings="weekday_pattern=1,1,1,1,2,3,1")["Message"]

    def test_part_of_a_week_at_the_end_of_a_season_is_no_evidence(self):
        totals = [*(3000 * 0.88 ** np.arange(12)).round(), 200]
        sales = [[on(7 * week), name, units] for week, units in enumerate(totals) for name in NAMES]
        assert records(call("SALES", [HEADER, *sales]))[12]["Note"].startswith("Incomplete")


class TestSlips:
    @pytest.mark.parametrize(("days", "code"), [(60, 5_012_345_678_900), (3, 4011)])
    def test_a_code_in_the_quantity_is_left_out_and_named(self, days, code):
        sales = daily(range(days))
        sales[-2 * len(NAMES)][2] = code
        found = order(sales)
        assert found["Expected demand"] == pytest.approx(40, rel=0.08)
        assert found["Message"].startswith(f"Check the sales of {on(days - 2)}: {code:,} sold looks like a code")

    def test_nor_does_it_count_in_a_backtest(self):
        sales = daily(range(40))
        sales[-2 * len(NAMES)][2] = 5_012_345_678_900
        (found,) = records(call("BACKTEST", ITEMS, [HEADER, *sales], "days=7"))
        assert found["Perfect profit"] == pytest.approx(6 * 40 * 2, rel=0.03)

    @pytest.mark.parametrize("rows", [daily, lines])
    def test_exports_that_overlap_count_once_or_are_named(self, rows):
        overlapping = rows(range(200)) + rows(range(197, 200))
        assert order(overlapping)["Order quantity"] == order(rows(range(200)))["Order quantity"]
        said = order(overlapping, settings="repeats=add")["Message"]
        assert said.startswith(f"Check the sales of {on(197)} and 2 more: rows seem to be repeated")
        assert order(rows(range(200)))["Message"].startswith("Order ")

    def test_half_a_loaf_does_not_make_bread_weighed(self):
        sales = daily(range(60))
        sales[0][2] += 0.5
        assert order(sales)["Order quantity"] % 1 == 0

    def test_numbers_that_part_the_dates_may_be_items(self):
        sales = [[day, NAMES.index(name) + 101, units] for day, name, units in daily(range(30))]
        assert fit(["Date", "Grp", "Units"], sales)["Message"].startswith("Warning: All rows were taken as one")

    def test_a_new_items_bare_demand_is_said_to_be_a_years(self):
        items = [[*ITEMS[0], "Demand"], ["New", *ITEMS[1][1:], 20]]
        assert order(daily(range(30)), items=items)["Message"].startswith("Its Demand was read as 20 a year.")


class TestStock:
    SALES = daily(range(60))

    def test_a_code_in_the_quantity_is_pointed_out(self):
        assert order(self.SALES, [["Item", "Quantity"], ["Loaf", 4011]])["Message"].startswith("Check the stock: 4,011")

    def test_nothing_is_ordered_while_a_lot_lasts(self):
        found = order(self.SALES, [["Item", "Quantity", "Expiry date"], ["Loaf", 170, on(400)]])
        assert found["Status"] == "wait"
        assert found["Message"].startswith("A lot lasts far longer than the Shelf life.")

    def test_several_stores_are_pointed_out(self):
        stock = [["Store", "Item", "Quantity"], ["North", "Loaf", 4], ["South", "Loaf", 9]]
        assert "all stores were added up" in order(self.SALES, stock)["Message"]

    def test_an_item_that_bears_its_suppliers_minimum_alone_is_told_why(self):
        items = [
            [*ITEMS[0], "Supplier", "Min delivery value"],
            [*ITEMS[1], "Mill", 90],
            ["Bun", 3, 1, 2, 2, "Mill", 90],
        ]
        assert order(self.SALES, items=items)["Message"].startswith("No other item of Mill has its Lead time")


class TestPrices:
    SWING = np.resize([1, 0.8, 1.1, 0.9, 1.2, 1], 30)

    @pytest.mark.parametrize("stores", [("North", "South"), (7, 12)])
    def test_a_large_store_with_low_prices_does_not_pass_for_their_effect(self, stores):
        sales = [
            [on(7 * week), store, "Loaf", size * swing**-1.5, usual * swing]
            for week, swing in enumerate(self.SWING)
            for store, size, usual in zip(stores, (900, 100), (2, 3), strict=True)
        ]
        found = fit(["Date", "Store", "Item", "Units", "Price"], sales)
        assert (found["Price elasticity"], found["Current price"]) == pytest.approx((1.5, 2.1))
        assert "set by_store=yes" in found["Message"]

    @pytest.mark.parametrize(("net", "beside"), [("Net sales", "Tax"), ("Umsatz netto", "Notiz")])
    def test_takings_without_the_tax_do_not_lose_it_twice(self, net, beside):
        sold = ([on(7 * week), "Loaf", 500 / swing**2, 1000 / swing, 200] for week, swing in enumerate(self.SWING))
        history = [["Date", "Item", "Qty", net, beside], *sold]
        (found,) = records(call("FIT", history, "tax_rate=20%; prices_include_tax=yes", [["Item"], ["Loaf"]]))
        assert found["Current price"] == pytest.approx(2.4)

    @pytest.mark.parametrize(("labels", "power"), [(("Loaf qty", "Loaf sales"), -1), (("Sales Loaf", "Price Loaf"), 1)])
    def test_a_wide_sheets_money_belongs_to_its_item(self, labels, power):
        money = 1000 if power < 0 else 2
        sales = [[on(7 * week), 500 / swing**2, money * swing**power] for week, swing in enumerate(self.SWING)]
        (found,) = records(call("FIT", [["Date", *labels], *sales]))
        assert (found["Item"], found["Price elasticity"], found["Current price"]) == (
            "Loaf",
            *map(pytest.approx, (2, 2)),
        )

    def test_a_price_break_in_cases_is_not_read_as_units(self):
        (found,) = records(call("OPTIMIZE", bun_with("Price breaks", "100 cases: 1.80", "Pack size", 48), SETTINGS))
        assert found["Status"] == "invalid"
        assert "by the case" in found["Message"]

    def test_a_shopify_export_meets_a_list_of_skus(self):
        header = ["Name", "Created at", "Lineitem quantity", "Lineitem name", "Lineitem price", "Lineitem sku"]
        sales = [[f"#{day}", f"{on(day)} 10:{day:02}", 3, "Large loaf", 2.5, "L-1"] for day in range(40)]
        (found,) = records(call("FIT", [header, *sales], None, [["SKU", "Cost"], ["L-1", 1]]))
        assert (found["Item"], found["Current price"]) == ("L-1", 2.5)

    def test_check_does_not_call_a_column_ignored_that_the_join_reads(self):
        subjects = [row["Subject"] for row in records(call("CHECK", [["Item", "VK brutto", "EK netto"]]))]
        assert subjects == ["Item", "Current price", "Current unit cost"]
