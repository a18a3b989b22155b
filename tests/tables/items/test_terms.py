"""Inputs that are more than a number, the sales tax, and the columns that only some formulas know."""

from datetime import date, datetime

import numpy as np
import pytest

from tests.tables.reading import read_columns
from xlinv.tables.items.schemas import ASSORTMENT, SHOP


def said(messages, count=1):
    return messages.render(count).tolist()


@pytest.mark.parametrize(
    ("typed", "units"),
    [("12 x 340g", 12), ("12X1L", 12), ("6/1 GAL", 6), ("24ct", 24), ("24 pk", 24), ("340 g x 12", 12), ("6/#10", 6),
     ("case of 8", 8), ("4/5 LB", 4), ("6 x 0,75 l", 6), ("12/16 fl oz", 12), ("12 x 1", 12), ("12", 12),
     ("6 × 2kg", 6)],
)  # fmt: skip
def test_a_pack_as_wholesalers_write_it(typed, units):
    items = read_columns({"Pack size": [typed]})
    assert (items.values["pack_size"].tolist(), said(items.faults)) == ([units], [""])


def test_packs_within_a_pack_are_not_guessed():
    assert "could be 4 or 24" in said(read_columns({"Pack size": ["4 x 6 x 330ml"]}).faults)[0]


@pytest.mark.parametrize("typed", ["0.49, 0.99", "0.49|0.99", "0.99; 0.49", "0,49; 0,99", "0.49,0.99", ".49 / .99"])
def test_a_list_of_price_endings(typed):
    items = read_columns({"Price ending": [typed, 0.95, None]}, "price_ending=0.09, 0.59, 0.79")
    np.testing.assert_equal(
        items.lists["price_ending"], [[0.49, 0.99, np.nan], [0.95, np.nan, np.nan], [0.09, 0.59, 0.79]]
    )
    assert items.values["price_ending"].tolist() == [0.49, 0.95, 0.09]


def test_a_decimal_comma_makes_no_list():
    items = read_columns({"Price ending": ["0,99"]})
    assert (items.values["price_ending"].tolist(), items.lists) == ([0.99], {})


@pytest.mark.parametrize(
    "typed", ["500: 1.40, 1000: 1.35", "1000: 1,35; 500: 1,40", "500+: $1.40 | 1,000+: $1.35", "500:1.4,1000:1.35"]
)
def test_price_breaks(typed):
    breaks = read_columns({"Price breaks": [typed, None]}).lists["price_breaks"]
    np.testing.assert_equal(breaks, [[[500, 1.4], [1000, 1.35]], np.full((2, 2), np.nan)])


@pytest.mark.parametrize("typed", ["500", "500: free", "500: 1.4, 500: 1.3", "500: 0", "500: -1"])
def test_price_breaks_that_make_no_sense(typed):
    assert said(read_columns({"Price breaks": [typed]}).faults)[0].startswith(f'"Price breaks" is "{typed}", ')


@pytest.mark.parametrize(
    ("typed", "days"),
    [("Mon, Wed, Fri", [0, 2, 4]), ("Mon-Sat", range(6)), ("Sat to Mon", [0, 5, 6]), ("Tue/Thu", [1, 3]),
     ("Mo - Fr", range(5)), ("daily", range(7)), ("Tuesday and Friday", [1, 4]), (["Mon", "Thu"], [0, 3])],
)  # fmt: skip
def test_delivery_days(typed, days):
    found = read_columns({"Price": 2}, {"delivery_days": typed}, SHOP).lists["delivery_days"]
    assert np.flatnonzero(found[0]).tolist() == list(days)


def test_a_number_of_days_is_no_weekday():
    assert "days of the week" in said(read_columns({"Delivery days": [2]}, None, SHOP).faults)[0]


def test_python_gives_lists_as_lists():
    items = read_columns({"Price": [2, 3]}, {"weekday_pattern": [3, 3, 4, 4, 6, 9, 6], "price_breaks": {50: 1.4}}, SHOP)
    assert items.lists["weekday_pattern"].tolist() == [[3, 3, 4, 4, 6, 9, 6]] * 2
    assert items.lists["price_breaks"].tolist() == [[[50, 1.4]]] * 2


@pytest.mark.parametrize("typed", ["2025-03-14", date(2025, 3, 14), datetime(2025, 3, 14, 8), 45730.0, "14/03/2025"])
def test_a_date(typed):
    items = read_columns({"Order date": [typed], "Daily SD": 3}, None, SHOP)
    assert {name: column.tolist() for name, column in items.values.items()} == {
        "order_date": [date(2025, 3, 14).toordinal()],
        "daily_sd": [3],
    }


def test_names_and_yearly_amounts():
    items = read_columns({"Supplier": ["Dairy", None, 57.0]}, "supplier=Other; max_total_waste=10 per day", ASSORTMENT)
    assert items.texts["supplier"].tolist() == ["Dairy", "Other", "57"]
    assert items.values["max_total_waste"].tolist() == [3650] * 3


def test_a_plan_ignores_the_columns_of_other_formulas():
    items = read_columns({"Price": 2, "Supplier": "A", "Category": "B", "Stock": "low", "Fat %": 3.5, "VAT code": 1})
    assert (list(items.values), said(items.faults), said(items.notes)) == (["current_price"], [""], [""])


def test_a_setting_for_another_formula_is_named():
    items = read_columns({"Price": 2}, "max_total_space=100")
    assert said(items.notes) == ["Not used here, but by INV_PORTFOLIO: Max total space."]


@pytest.mark.parametrize("label", ["Price incl. VAT", "Price (inc VAT)", "price_incl_tax", "Price, tax included"])
def test_a_label_says_that_prices_include_the_tax(label):
    values = read_columns({label: 2.99, "VAT": "20%"}).values
    assert {name: column.item() for name, column in values.items()} == {
        "current_price": 2.99,
        "tax_rate": 0.2,
        "prices_include_tax": 1,
    }


def test_amounts_are_put_on_one_basis():
    values = read_columns({"Price incl. VAT": 3, "Max price ex VAT": 5, "Cost incl. VAT": 1.8, "VAT": "20%"}).values
    assert [values[name].item() for name in ("current_price", "max_price", "current_unit_cost")] == pytest.approx(
        [3, 6, 1.5]
    )
    assert "Give the Tax rate" in said(read_columns({"Cost incl. VAT": 1.8}).faults)[0]


def test_of_two_prices_the_one_without_tax_is_read():
    items = read_columns({"Price incl. VAT": 3, "Price": 2.5})
    assert ({name: column.item() for name, column in items.values.items()}, bool(items.notes)) == (
        {"current_price": 2.5},
        False,
    )


@pytest.mark.parametrize("tax", ["20%", 20, "Standard"])
def test_a_tax_column_alone_is_no_fault_but_is_asked_about(tax):
    items = read_columns({"Price": 3, "VAT": tax})
    assert not items.faults
    assert "prices_include_tax=yes" in said(items.notes)[0]
    assert not read_columns({"Price": 3, "VAT": tax}, "prices_include_tax=no").notes


def test_a_tax_that_is_needed_must_be_readable():
    assert '"VAT" is "Standard"' in said(read_columns({"Price incl. VAT": 3, "VAT": "Standard"}).faults)[0]


@pytest.mark.parametrize("days", [-1, 0])
def test_a_shelf_life_of_nothing_is_refused_in_the_users_unit(days):
    assert said(read_columns({"Best before days": days}).faults) == [
        f'"Best before days" is {days}; it must be a number above 0. Leave it blank for goods that keep.'
    ]


def test_stock_levels_are_not_taken_for_order_limits_in_silence():
    assert "may be stock levels" in said(read_columns({"Min qty": 40, "Max qty": 120, "On hand": 55}).notes)[0]
    assert not read_columns({"Min order qty": 40, "Storage capacity": 120, "On hand": 55}).notes
