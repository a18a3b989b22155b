"""Units, prices and revenue, and the columns and settings that say more of a row."""

import numpy as np
import pytest

from tests.tables.histories import clock, lines, notes, read


def one_day(header, *rows, settings=""):
    return read("\n".join([f"Date,Item,{header}", *(f"2025-01-13,Loaf,{row}" for row in rows)]), settings)


@pytest.mark.parametrize(
    ("header", "row", "settings"),
    [
        ("Qty,Gross Sales,Discounts,Net Sales", "3,$4.00,-$0.70,$3.30", ""),
        ("Qty,Gross Sales,Discounts", "3,4,-0.7", ""),
        ("Qty,Gross Sales,Discounts,Total", "3,4,0.7,9.99", ""),
        ("Qty,Gross Sales,Discount %", "3,4,17.5", ""),
        ("Qty,Gross Sales,Discount", "3,4,17.5%", ""),
        ("Qty,Gross Sales,Discount", "3,3.3,", ""),
        ("Units,Sales", "3,3.3", ""),
        ("Sales,Sales (£)", "3,3.3", ""),
        ("Price,Sales", "1.1,$3.30", ""),
        ("Unit price,Revenue", "1.1,3.3", ""),
        ("Qty,Price,Line total", "3,3.3,3.3", ""),
        ("Qty,Price,Discount,Net sales", "3,2,2.7,3.3", ""),
        ("Qty,Price,Net sales", "3,2,3.3", "rows=lines"),
        ("Qty,Price,Takings", "3,,3.3", ""),
        ("Qty,Price,Paid", "3,2,3.3", "revenue=[Paid]"),
        ("Qty,Turnover (000)", "3,0.0033", ""),
    ],
)
def test_any_two_give_the_third(header, row, settings):
    history = one_day(header, row, settings=settings)
    assert (history.quantity.tolist(), history.price.tolist(), notes(history)) == ([3], [1.1], "")
    assert history.revenue == pytest.approx([3.3])


def test_a_price_of_zero_gives_no_quantity_and_stops_nothing():
    history = one_day("Unit price,Revenue", "2,8", "0,0", "2.99,1.2")
    assert [line[2] for line in lines(history)] == [4, None, round(1.2 / 2.99, 6)]


def test_a_history_needs_no_price():
    history = one_day("Units", "3")
    assert (lines(history), history.revenue, notes(history)) == ([("Loaf", "01-13", 3, None)], None, "")


@pytest.mark.parametrize(
    ("header", "row", "note"),
    [
        ("Qty,Price,Total", "1,2,19.5", '"Total" is not "Price" times "Qty", and was not used'),
        ("Qty,Price,Discount", "1,2,0.5", '"Discount" was not taken off the price'),
        ("Qty,Competitor price", "1,2", "to use it, set price=[Competitor price]"),
        ("Sales", "19.5", '"Sales" was read as units sold'),
        ("Qty,Price,Closed", "1,2,maybe", '"Closed" was not used'),
    ],
)
def test_a_figure_that_may_be_misread_is_named(header, row, note):
    history = one_day(header, row)
    assert note in notes(history)
    assert history.revenue is None


def test_a_periods_price_stands_beside_a_lower_revenue_which_is_named():
    history = one_day("Qty,Price,Net sales", "3,2,3.3")
    assert history.price.tolist() == [2]
    assert "set revenue=[Net sales]" in notes(history)


def test_a_named_discount_is_taken_off_the_price():
    history = one_day("Qty,Price,Discount", "2,2,0.5", settings="discount=[Discount]")
    assert (history.revenue.tolist(), history.price.tolist()) == ([3.5], [1.75])


@pytest.mark.parametrize(
    ("header", "row", "with_tax"),
    [
        ("Qty,Price incl. VAT", "1,1.2", True),
        ("Qty,Sales incl. VAT", "1,1.2", True),
        ("Menge,Umsatz brutto", "1,1.2", True),
        ("Qty,Price incl. VAT,Net sales", "1,1.2,1", True),
        ("Qty,Price,Revenue incl. VAT", "1,1.2,1.44", None),
        ("Qty,Revenue incl. VAT,Revenue excl. VAT", "1,1.44,1.2", False),
    ],
)
def test_prices_are_on_the_basis_that_their_label_gives(header, row, with_tax):
    history = one_day(header, row)
    assert (history.price.tolist(), history.prices_include_tax) == ([1.2], with_tax)
    assert history.revenue is None or history.revenue.tolist() == [1.2]


@pytest.mark.parametrize(
    "times", [("9:05", "17:30"), ("9:05 AM", "5:30 pm"), (545 / 1440, 1050 / 1440), ("090500", "173000")]
)
def test_the_time_in_a_column_of_its_own(times):
    assert clock(one_day("Time,Qty", *(f"{time},1" for time in times))) == ["09:05", "17:30"]


def test_one_time_on_every_row_is_no_time_of_day():
    assert read("Date,Units\n2025-01-13 00:00:00,1\n2025-01-14 00:00:00,2").time is None


def test_sold_out_by_a_flag_or_by_the_closing_stock():
    history = one_day("Units,Sold out,Closing stock", "1,yes,4", "1,,0", "1,0.0,", "1,sold out,2", "1,no,2")
    assert history.sold_out.tolist() == [True, True, False, True, False]
    never = one_day("Units,Closing stock", "1,0", "1,0")
    assert not never.sold_out.any()
    assert "never above 0" in notes(never)


def test_coming_days_stay_and_a_closed_day_holds_for_every_item():
    history = read("""
        Date,Item,Units,Price,Closed
        2025-01-13,Loaf,5,4,
        2025-01-13,Bun,2,1,
        2025-01-14,Loaf,,3,
        2025-01-15,Loaf,,,
        2025-01-15,,,,yes""")
    assert lines(history)[2:] == [
        ("Loaf", "01-14", None, 3),
        ("Loaf", "01-15", None, None),
        ("Bun", "01-15", None, None),
    ]
    assert history.closed.tolist() == [False, False, False, True, True]


def test_a_coming_date_alone_is_a_row():
    assert np.isnan(read("Date,Units,Price\n2025-01-13,5,4\n2025-01-14,,").quantity).tolist() == [False, True]


def test_the_settings_reach_the_history():
    text = "Item,Category,Units,Price,Revenue\nLoaf,Bread,1,2,2\nMilk,,1,2,2\nLoaf,Bakery,1,2,2"
    history = read(text, "rows=lines; level=history; include_inactive=yes; rivals=[Category]; ignore=[Revenue]")
    assert (history.rows, history.level, history.include_inactive, history.revenue) == ("lines", "history", True, None)
    assert (history.category.tolist(), notes(history)) == (
        ["Bakery", ""],
        "It is in several categories; Bakery was used.",
    )
    assert (read(text, "rivals=all").category.tolist(), read(text).category) == (["all", "all"], None)


@pytest.mark.parametrize("costs", [(3, 6, 1.5), (1.5, 1.5, 1.5)])
def test_the_cost_of_a_row_becomes_that_of_a_unit(costs):
    history = one_day("Qty,Revenue,Cost", *(f"{n},{4 * n},{cost}" for n, cost in zip((2, 4, 1), costs, strict=True)))
    assert (history.unit_cost.tolist(), "row's total" in notes(history)) == ([1.5] * 3, costs[0] == 3)


@pytest.mark.parametrize(
    "rows",
    [
        ["2025-01-13,Loaf,1", ",Bun,2", "2025-01-14,Loaf,3", ",Bun,4"],
        ["2025-01-13,Loaf,1", "2025-01-14,,3", "2025-01-13,Bun,2", "2025-01-14,,4"],
    ],
)
def test_a_date_or_name_that_heads_its_rows_holds_for_them(rows):
    history = read("\n".join(["Date,Item,Units", *rows]))
    sold = [("Bun", "01-13", 2), ("Bun", "01-14", 4), ("Loaf", "01-13", 1), ("Loaf", "01-14", 3)]
    assert sorted(line[:3] for line in lines(history)) == sold
    assert "the one above was used" in notes(history)


def test_lines_without_a_quantity_are_one_unit_each():
    history = read("Date,Timestamp,Item\n2025-01-13,2025-01-13 09:05,Loaf\n2025-01-13,2025-01-13 17:30,Loaf")
    assert (history.quantity.tolist(), clock(history)) == ([1, 1], ["09:05", "17:30"])
    assert "each line is taken as one unit" in notes(history)
