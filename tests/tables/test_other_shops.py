"""What other shops' lists, sales and data frames hold, beside the columns that are read."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import xlinv
from tests.analyses.inputs.test_dataset import DAYS, ITEMS, SALES, columns
from tests.formulas.ranges import BUN, HEADER, SETTINGS, bun_with, call, records
from xlinv.errors import InputError
from xlinv.wording import LONGEST_MESSAGE


@pytest.mark.parametrize(
    ("label", "cell"),
    [("Price tiers", "A"), ("Price tier", 1), ("Quantity breaks", "see list"), ("Min markup", 0.2),
     ("Cost ex VAT", 1.7), ("Price before tax", 3.75), ("Price HT", 3.75)],
)  # fmt: skip
def test_a_column_of_the_workbooks_own_keeps_its_plan_and_gets_a_note(label, cell):
    (plain,), (plan,) = (records(call("OPTIMIZE", data, SETTINGS)) for data in ([HEADER, BUN], bun_with(label, cell)))
    assert label in plan["Message"]
    assert plan | {"Message": ""} == plain


def test_mistyped_price_breaks_are_a_fault():
    assert records(call("OPTIMIZE", bun_with("Price breaks", "500=1.40"), SETTINGS))[0]["Status"] == "invalid"
    assert "price_breaks" in call("OPTIMIZE", [HEADER, BUN], f"{SETTINGS}; price_breaks=500").failure


def test_rounded_barcodes_yield_to_the_names_or_are_a_fault():
    sales = [["EAN", "Date", "Bezeichnung", "Units", "Price"], *(["5.01235E+12", *row] for row in SALES[1:])]
    assert [row["Item"] for row in records(call("FIT", sales))] == ["Loaf", "Bun"]
    (merged,) = records(call("FIT", sales, "item=[EAN]"))
    assert merged["Status"] == "invalid"
    assert "a spreadsheet has rounded" in merged["Message"]


def test_a_unit_of_measure_is_not_the_units_sold():
    sales = [["Date", "Item", "Unit", "Price", "Revenue"], *([day, "Plums", "kg", 2, 7] for day in DAYS)]
    assert {row["Units"] for row in records(call("SALES", sales))} == {3.5}


def test_a_unit_price_suits_kilos():
    sales = [["Date", "Item", "Quantity (kg)", "Unit price"], *SALES[1:]]
    assert "different units" not in records(call("FIT", sales))[0]["Message"]


def test_the_column_to_suggest_as_the_item_is_one_of_products():
    sales = [
        ["Branch", "Date", "Product line", "Units", "Price"],
        *(["NS"[at % 2], *r] for at, r in enumerate(SALES[1:])),
    ]
    assert "item=[Product line]" in records(call("FIT", sales))[0]["Message"]


def test_lines_with_only_their_money():
    lines = [["datetime", "money", "coffee_name"], *([f"{d} {h}:15", 3.5, "Latte"] for d in DAYS for h in (10, 12))]
    assert "item=[Your column]" in call("SALES", lines).failure
    assert {(row["Units"], row["Price"]) for row in records(call("SALES", lines, "item=[coffee_name]"))} == {(2, 3.5)}


@pytest.mark.parametrize("settings", ["zzz=1", "item=[zzz]"])
def test_a_list_of_the_known_names_is_brief(settings):
    wide = bun_with(*(cell for number in range(40) for cell in (f"Remark number {number}", None)))
    failure = call("OPTIMIZE", wide, settings).failure
    assert failure.endswith(" more.")
    assert len(failure) <= LONGEST_MESSAGE


def test_settings_in_the_place_of_a_table():
    assert "looks like settings" in call("ORDER", ITEMS, SALES, "lead_time=1 day").failure


SOLD = pd.DataFrame(columns(SALES)).astype({"Date": "datetime64[s]"})
LISTED = pd.DataFrame(columns(ITEMS))


@pytest.mark.parametrize(
    "sold",
    [
        SOLD.set_index("Date"),
        SOLD.set_index("Date").rename_axis(None),
        SOLD.set_index("Date", drop=False),
        SOLD.set_index(["Item", "Date"]),
        SOLD.groupby(["Item", "Date"]).Units.sum(),
        SOLD.pivot_table(index="Date", columns="Item", values="Units"),
        SOLD.pivot_table(index="Item", columns="Date", values="Units"),
    ],
)
def test_the_index_of_a_frame_holds_its_dates_or_items(sold):
    found = xlinv.forecast(sold, days=1)
    assert sorted(found.item) == ["Bun", "Loaf"]
    assert found.date.tolist() == [date(2025, 3, 12)] * 2
    assert found.forecast == pytest.approx(10, rel=0.01)


def test_a_list_indexed_by_item():
    expected = xlinv.order(LISTED, SOLD)
    np.testing.assert_equal(dict(xlinv.order(LISTED.set_index("Item"), SOLD)), dict(expected))
    assert xlinv.fit(SOLD, items=LISTED.set_index("Item")).current_unit_cost.tolist() == [1, 1]


def test_python_names_what_is_amiss():
    with pytest.raises(InputError, match="no items"):
        xlinv.order(LISTED[:0], SOLD)
    with pytest.raises(InputError, match=r"xlinv\.fit\(history, items=items\)"):
        xlinv.optimize(LISTED, history=SOLD)


def test_one_days_lines_are_a_day_and_not_a_week():
    lines = [SALES[0], *([DAYS[-1], "Loaf", 1, 2.4] for _ in range(20))]
    (first,) = records(call("FORECAST", lines, None, 1))
    assert (first["Date"], first["Forecast"]) == (date(2025, 3, 12), pytest.approx(20, rel=0.1))


def test_a_history_with_no_readable_sale_has_no_coming_dates():
    assert np.isnat(xlinv.forecast(SOLD.assign(Units="many"), days=1).date).all()
