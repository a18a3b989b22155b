from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from xlinv.demand.elasticity.fit import fit
from xlinv.errors import InputError
from xlinv.tables.sales.detect import find_history, history_settings, read_history, read_history_columns
from xlinv.tables.text.values import CellError

PRICES = [2.0, 2.5, 4.0, 1.25] * 4
UNITS = [400, 256, 100, 1024] * 4  # 1600/P²
REVENUE = [price * units for price, units in zip(PRICES, UNITS, strict=True)]
WEEKS = [date(2025, 1, 6) + timedelta(weeks=week) for week in range(16)]
PLAIN = {"Date": WEEKS, "Price": PRICES, "Units": UNITS}
YEARLY = 1024 * 365 / 7


def rows_of(columns):
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def fitted(rows, settings=""):
    parsed = history_settings([[settings]])
    table = fit(read_history(find_history(rows_of(rows) if isinstance(rows, dict) else rows, parsed), parsed))
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def assert_is_the_curve(row, message="", yearly=YEARLY):
    assert (row["price_elasticity"], row["current_price"], row["current_demand"]) == pytest.approx((2, 1.25, yearly))
    assert message in row["message"] if message else not row["message"]


@pytest.mark.parametrize(
    ("columns", "settings"),
    [
        *(({"Date": WEEKS, "Price": PRICES, label: UNITS}, "") for label in ("Sales", "VOLUME", "Quantity", "Qty")),
        ({"Week ending": WEEKS, "AveragePrice": PRICES, "Total Volume": UNITS, "Year": [2025] * 16}, ""),
        ({"Week": range(1, 17), "Unit price (€)": PRICES, "Units sold": UNITS}, ""),
        ({"Price": PRICES, "Weekly sales": UNITS}, ""),
        (PLAIN | {"Sales": REVENUE, "Unit": ["kg"] * 16, "Month": [day.month for day in WEEKS]}, ""),
        ({"Date": WEEKS, "Price": PRICES, "Units (000)": [units / 1000 for units in UNITS]}, ""),
        ({"Tag": WEEKS, "Preis": PRICES, "Menge": UNITS}, "date=[Tag]; price=[Preis]; demand=Menge"),
        (PLAIN | {"Units": UNITS[::-1], "Cases": UNITS}, "demand=[Cases]"),
        ({"Date": WEEKS, "Price": PRICES, "Sales ($)": REVENUE}, ""),
        ({"Date": WEEKS, "Units": UNITS, "Net sales": REVENUE}, ""),
        ({"Datum": WEEKS, "Preis": PRICES, "Menge": UNITS}, ""),
        (PLAIN | {"Date": ["?"] * 16}, "date=none; period=weekly"),
        ({label: column[::-1] for label, column in PLAIN.items()}, ""),
        (PLAIN | {"Price": ["2,00 €", "2,50", "4", "1,25"] * 4, "Units": ["400", "256", "100", "1.024"] * 4}, ""),
    ],
)  # fmt: skip
def test_every_form_gives_the_same_curve(columns, settings):
    assert_is_the_curve(*fitted(columns, settings))


def test_titles_blank_rows_and_totals_are_passed_over():
    header, *body = rows_of(PLAIN)
    blank = [None] * 3
    rows = [["Till export", None, None], blank, header, *body[:5], blank, *body[5:], ["Total", None, sum(UNITS)], blank]
    assert_is_the_curve(*fitted(rows))


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"Shop": ["North", "South"] * 8}, "set by_store=yes"),
        ({"Item": [None] * 16}, '"Item" is empty'),
        ({"Unit cots": [1] * 16}, "set unit_cost=[Unit cots]"),
        ({"Advertising per unit": [0.1] * 16}, "not the spend per unit"),
        ({"Advertising": [30] * 16}, "read as the total spend"),
        ({"Cost": [0.5 * units for units in UNITS]}, "above every price"),
    ],
)
def test_a_column_that_may_be_misunderstood_is_named(more, message):
    assert_is_the_curve(*fitted(PLAIN | more), message)


DAYS = [date(2025, 1, 6) + timedelta(day) for day in range(16)]


@pytest.mark.parametrize("label", ["Invoice date", "Transaction date", "Order date", "PostingDate", "Date of sale"])
@pytest.mark.parametrize("days", [DAYS, [45663.0 + day for day in range(16)], [f"{day:%d/%m/%Y}" for day in DAYS]])
def test_dates_under_other_labels(label, days):
    columns = {"Expiry date": WEEKS, label: days, "Price": PRICES, "Units": UNITS}
    assert_is_the_curve(*fitted({name: column[::-1] for name, column in columns.items()}), yearly=1024 * 365)


@pytest.mark.parametrize(
    ("more", "message", "per_year"),
    [
        ({"Buchungstag": DAYS}, '"Buchungstag" was read as the date', 365),
        ({"Order date": DAYS, "Delivery date": WEEKS}, '"Order date" was read as the date', 365),
        ({"Order date": DAYS, "Date": WEEKS}, "", 365 / 7),
        ({"Fiscal week": range(202501, 202517)}, "", 365 / 7),
        ({"Best before date": DAYS, "Invoice": range(45000, 45016)}, "With no dates", 365 / 7),
    ],
)
def test_a_doubtful_column_of_dates(more, message, per_year):
    assert_is_the_curve(*fitted(more | {"Price": PRICES, "Units": UNITS}), message, 1024 * per_year)


def test_an_odd_row_is_named_as_the_sheet_numbers_it():
    rows = [["Till export", None, None], *rows_of({label: column[::-1] for label, column in PLAIN.items()})]
    rows[4][2] *= 10
    assert "Check row 5: 2,560 sold at 2.5, where the other rows suggest 260." in fitted(rows)[0]["message"]


def test_week_numbers_that_start_again_make_no_item_look_old():
    weeks = [*range(45, 53), *range(1, 9)]
    columns = {"Item": ["A"] * 16 + ["B"] * 16, "Week": weeks * 2, "Price": PRICES * 2, "Units": UNITS * 2}
    assert ["No recent sales" in row["message"] for row in fitted(columns)] == [False, False]


def test_sales_that_may_be_money_are_pointed_out():
    (row,) = fitted({"Date": WEEKS, "Price": PRICES, "Sales": REVENUE})
    assert "If it is money, the elasticity is too low by 1" in row["message"]


def test_prices_and_quantities_in_different_units_are_pointed_out():
    assert_is_the_curve(*fitted({"Date": WEEKS, "Price per kg": PRICES, "Quantity (cases)": UNITS}), "different units")


@pytest.mark.parametrize(
    ("label", "numbers", "message", "per_year"),
    [
        ("Week", [*range(45, 53), *range(1, 9)], "start again", 365 / 7),
        ("Month", [*range(1, 13), *range(1, 5)], "start again", 12),
        ("Day", range(16), "", 365),
        ("Period", range(16), "taken to count weeks", 365 / 7),
    ],
)
def test_numbered_periods(label, numbers, message, per_year):
    assert_is_the_curve(*fitted({label: numbers, "Price": PRICES, "Units": UNITS}), message, 1024 * per_year)


@pytest.mark.parametrize(
    ("columns", "settings", "message"),
    [
        ({"Prise": PRICES, "Units": UNITS}, "", r"no column for the price.* set price=\[Prise\]"),
        ({"Date": WEEKS, "Sales ($)": REVENUE}, "", "no column for the quantity"),
        ({"Price": PRICES, "Amount": [7] * 16}, "", "could be units or money"),
        (PLAIN, "include_inactive=perhaps", "must be yes or no"),
        ({"Price": PRICES, "Umsatz (€)": REVENUE}, "demand=[Umsatz (€)]", "is money"),
        (PLAIN | {"Quantity": UNITS}, "", '"Units" and "Quantity" could both be the demand'),
        (PLAIN, "item=[Brand]", r"column \[Brand\], but the data has only"),
        (PLAIN, "controls=Promotion", "Change or clear the Controls setting"),
        (PLAIN, "controls=[Units]", "for two things"),
        (PLAIN, "period=fortnight", "must be day, week or month"),
        (PLAIN, "poling=partial", "Did you mean Pooling"),
        ({"Price": [], "Units": []}, "", "no rows"),
    ],
)
def test_a_history_that_cannot_be_read_says_why(columns, settings, message):
    with pytest.raises(InputError, match=message):
        fitted(columns, settings)


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        (2, CellError.DIV0, 'Row 4: "Price" is #DIV/0!, an error value.'),
        (3, "lots", 'Row 4: "Units" is "lots", which is not a number.'),
        (3, "€400", 'Row 4: "Units" is "€400", but'),
        (3, float("inf"), 'Row 4: "Units" is infinite.'),
        (3, 1e300, 'Row 4: "Units" is too large to be real.'),
        (1, "someday", 'Row 4: "Date" is "someday", which is not a date.'),
    ],
)
def test_an_unreadable_cell_stops_its_own_item_only(column, cell, message):
    rows = rows_of({"SKU": ["007"] * 16 + [12] * 16} | {label: values * 2 for label, values in PLAIN.items()})
    rows[3][column] = cell
    first, second = fitted(rows)
    assert (first["item"], first["status"], second["item"]) == ("007", "invalid", 12)
    assert first["message"].startswith(message)
    assert_is_the_curve(second)


def test_items_are_matched_as_excel_matches_them_and_rows_without_one_are_reported():
    nameless, milk = fitted(PLAIN | {"Item": [None, "Milk ", "MILK", *["Milk"] * 13]})
    assert_is_the_curve(milk, '"Milk" and "MILK" were taken as one item')
    assert nameless["message"].startswith('Row 2: "Item" is blank')


def test_an_item_may_be_told_by_two_columns():
    rows = fitted(PLAIN | {"Shop": ["North"] * 8 + ["South"] * 8, "SKU": [5] * 16}, "item=[Shop],[SKU]")
    assert [row["item"] for row in rows] == ["North / 5", "South / 5"]


@pytest.mark.parametrize(("on", "off"), [(1, 0), (1, None), ("x", ""), ("Yes", "no"), (True, False), ("20%", "0%")])
def test_a_promotion_flag_in_any_form_is_held_fixed(on, off):
    promoted = [week in (0, 3, 7, 11) for week in range(16)]
    units = [units * (3 if flag else 1) for units, flag in zip(UNITS, promoted, strict=True)]
    columns = PLAIN | {"Units": units, "Promo": [on if flag else off for flag in promoted]}
    assert fitted(columns)[0]["price_elasticity"] > 2.3
    assert_is_the_curve(*fitted(columns, "controls=[Promo]"), yearly=1.5 * YEARLY)


def test_the_date_as_a_control_is_a_trend():
    growing = PLAIN | {"Date": [f"{day:%d/%m/%Y}" for day in WEEKS], "Units": UNITS * 1.05 ** np.arange(16)}
    assert fitted(growing, "controls=Date")[0]["price_elasticity"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("columns", "settings"),
    [
        (PLAIN, None),
        (None, {"price": PRICES, "demand": np.array(UNITS), "period": "week"}),
        ({"p": PRICES, "q": UNITS}, {"price": "p", "demand": "[q]", "date": np.array(WEEKS, "datetime64[ns]")}),
        (PLAIN | {"Heat": range(16)}, {"controls": ["Heat"], "pooling": None}),
        (PLAIN, {"controls": {"Heat": range(16)}}),
        (pd.DataFrame(PLAIN).assign(Date=pd.to_datetime(WEEKS), Item="Milk").convert_dtypes(), {}),
    ],
)
def test_columns_from_python(columns, settings):
    assert_is_the_curve({name: column[0] for name, column in fit(read_history_columns(columns, settings)).items()})


def test_the_blanks_of_pandas_are_blanks():
    frame = pd.DataFrame(PLAIN).assign(Date=pd.to_datetime(WEEKS, utc=True)).convert_dtypes()
    frame.loc[0, "Units"], frame.loc[1, "Date"] = pd.NA, pd.NaT
    table = fit(read_history_columns(frame))
    assert (table["status"][0], table["observations"][0]) == ("fitted", 14)


def test_columns_of_different_lengths_are_refused():
    with pytest.raises(InputError, match='"Price" 16, "Units" 3'):
        read_history_columns({"Price": PRICES, "Units": UNITS[:3]})


def test_a_name_is_one_item_however_its_accents_are_encoded():
    names = ["Cr\N{LATIN SMALL LETTER E WITH GRAVE}me", "Cre\N{COMBINING GRAVE ACCENT}me"]
    assert read_history_columns({"Item": names, "Price": [1.0, 2.0], "Units": [9.0, 4.0]}).count == 1


@pytest.mark.parametrize(
    ("columns", "gaps"),
    [
        ({"Year": [2021, 2020, 2020, 2021], "Week": [1, 53, 52, 52]}, [14, 7, 0, 371]),
        ({"Jahr": [2025, 2024, 2024], "Monat": ["Jan", "Jan", "Dez"]}, [365, 0, 335]),
        ({"Year": [2025, 2024, 2024], "Month": [1, 12, 2], "Day": [1, 31, 29]}, [307, 306, 0]),
    ],
)
def test_a_column_of_years_puts_numbered_periods_in_order(columns, gaps):
    history = read_history_columns(columns | {"Units": [1] * len(gaps)})
    assert (history.day - history.day.min()).tolist() == pytest.approx(gaps, abs=1)
