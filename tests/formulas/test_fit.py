import csv
from collections import Counter

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from xlinv.formulas import FORMULAS
from xlinv.tables.text.values import CellError

FIT, OPTIMIZE = FORMULAS["INV_FIT"], FORMULAS["INV_OPTIMIZE"]
PRICES = [2.0, 2.5, 4.0, 1.25] * 4
NO_STOCK_COSTS = "ordering_cost=0.000001; interest_rate=0.0001%; deterioration_rate=0"


def records(answer):
    assert not answer.failure
    header, *rows = answer.rows
    return [dict(zip(header, row, strict=True)) for row in rows]


def sales(corpus, name):
    with (corpus / "sales" / name).open(newline="") as file:
        return list(csv.reader(file))


@pytest.fixture
def history():
    curves = {"Steep": -2, "Flat": -0.5, "Rising": 1}
    rows = [[name, price, 1600 * price**slope, 0, 1.2] for name, slope in curves.items() for price in PRICES]
    return [["Item", "Price", "Units", "Ad spend", "Unit cost"], *rows, ["Garbled", 2, "many", 0, 1.2]]


def test_what_the_history_cannot_tell_is_blank_and_a_failed_item_is_not_available(history):
    answer = FIT(history)
    steep, _, rising, garbled = records(answer)
    assert (steep["Status"], steep["Advertising elasticity"], steep["Cost elasticity"]) == ("fitted", "", "")
    assert (rising["Status"], rising["Current price"], rising["Current unit cost"]) == ("held", 1.25, 1.2)
    assert (garbled["Status"], garbled["Price elasticity"], answer.invalid_items) == ("invalid", CellError.NA, 1)


def test_the_result_is_data_for_inv_optimize(history):
    steep, flat, rising, garbled = records(OPTIMIZE(FIT(history).rows, [[NO_STOCK_COSTS]]))
    assert steep["Price"] == pytest.approx(1.2 * 2 / (2 - 1), rel=1e-4)  # The textbook's markup, α/(α - 1).
    assert (flat["Status"], flat["Price"]) == ("optimal", pytest.approx(4))  # No higher than the history went.
    assert (rising["Status"], rising["Price"]) == ("held", 1.25)
    assert (garbled["Status"], garbled["Price"]) == ("invalid", CellError.NA)
    assert "Demand rises with price" in rising["Message"]


@pytest.mark.parametrize(("least", "empty"), [(2, 0), (6, 2)])
def test_min_rows_adds_empty_rows_and_cuts_none(history, least, empty):
    rows = FIT(history).rows
    assert FIT(history, [[f"min_rows={least}"]]).rows == rows + [[""] * len(rows[0])] * empty


def test_min_columns_adds_empty_columns(history):
    assert FIT(history, [["min_columns=21"]]).rows == [[*row, "", ""] for row in FIT(history).rows]


def test_a_call_that_fails_gives_the_reason():
    error, reason = FIT([["Price", "Weather"], [1, "fine"]]).rows[0]
    assert error is CellError.VALUE
    assert "no column for the quantity sold" in reason


@pytest.mark.parametrize(
    ("brand", "settings", "elasticity", "error"),
    [
        ("dominicks", "", 3.3775, 0.0424),
        ("minute.maid", "", 3.3207, 0.0438),
        ("tropicana", "", 2.7118, 0.0320),
        ("dominicks", "controls=[feat]", 2.9034, 0.0404),
    ],
)
def test_orange_juice(corpus, brand, settings, elasticity, error):
    brands = records(FIT(sales(corpus, "orange_juice.csv"), [[f"item=[brand]; {settings}"]]))
    row = next(row for row in brands if row["Item"] == brand)
    assert (round(row["Price elasticity"], 4), round(row["Price elasticity se"], 4)) == (elasticity, error)


def test_every_cheese_retailer_gets_a_plan_or_a_reason(corpus):
    history = sales(corpus, "cheese.csv")
    answer = FIT(history, [["item=[RETAILER]"]])
    settings = "unit_cost=1.5; ordering_cost=40; interest_rate=8%; deterioration_rate=0.2% per day"
    fits, plans = records(answer), records(OPTIMIZE(answer.rows, [[settings]]))
    low = 0
    for fit, plan in zip(fits, plans, strict=True):
        volume, price = np.array([[row[1], row[3]] for row in history if row[0] == plan["Item"]], dtype=float).T
        elasticity = -np.polyfit(np.log(price), np.log(volume), 1)[0]
        low += elasticity <= 1
        if elasticity > 0:
            assert fit["Price elasticity"] == pytest.approx(elasticity)
            assert price.min() - 1e-9 <= plan["Price"] <= price.max() + 1e-9
        else:
            assert "Demand rises with price" in plan["Message"]
    assert low == 6
    assert Counter(plan["Status"] for plan in plans) == {"optimal": 86, "held": 2}


def test_a_tills_lines_give_the_elasticities_of_its_days(corpus):
    """Each range is that of statsmodels' Poisson fits with and without a level for every four weeks."""
    fits = {row["Item"]: row for row in records(FIT(sales(corpus, "till.csv")))}
    for item, low, high, error in (
        ("Milk", 3.52, 3.57, 0.08),
        ("Strawberries 16 oz", 2.54, 2.76, 0.09),
        ("Eggs XL", 2.56, 3.06, 0.17),
        ("Shredded cheese", 1.72, 1.97, 0.18),
        ("Baby carrots", 1.45, 1.47, 0.10),
    ):
        assert low - 2 * error < fits[item]["Price elasticity"] < high + 2 * error, item
    assert Counter(row["Status"] for row in fits.values()) == {"fitted": 9, "held": 1}
    assert (fits["Head lettuce"]["Status"], fits["Head lettuce"]["Current price"]) == ("held", 0.99)


def test_a_restaurant_without_prices_has_todays_demand(corpus):
    header, *days = history = sales(corpus, "restaurant.csv")
    fits = records(FIT(history))
    assert [(row["Item"], row["Status"]) for row in fits] == [(item, "held") for item in header[3:]]
    of_late = 365 * np.array([day[3:] for day in days[-56:]], dtype=float).mean(axis=0)
    assert [row["Current demand"] for row in fits] == pytest.approx(of_late, rel=0.15)


def test_tuna_brands_take_sales_from_each_other(corpus):
    plain = "rivals=all; controls=[Display]; pooling=none; promotions=none"
    fits = {row["Item"]: row for row in records(FIT(sales(corpus, "tuna.csv"), [[plain]]))}
    labels = ("Price elasticity", "Price elasticity se", "Cross elasticity", "Cross elasticity se")
    weeks = pd.read_csv(corpus / "sales" / "tuna.csv")
    weeks.loc[weeks.Units == 338_586, "Units"] = np.nan  # An outlier, which the fit leaves out.
    units, price, display = (
        weeks.pivot(index="Week", columns="Item", values=name) for name in ("Units", "Price", "Display")
    )
    revenue = (units * price).sum()
    for item in ("Star Kist 6 oz", "Chicken of the Sea 6 oz", "Bumble Bee Chunk 6.12 oz", "HH Chunk Lite 6.5 oz"):
        weights = revenue.drop(item)
        rivals = np.log(price.where(units > 0).ffill()[weights.index]) @ weights / weights.sum()
        columns = sm.add_constant(np.column_stack([np.log(price[item]), rivals, display[item]]))
        found = sm.OLS(np.log(units[item]).to_numpy(), columns, missing="drop").fit()
        expected = [-found.params[1], found.bse[1], found.params[2], found.bse[2]]
        assert [fits[item][label] for label in labels] == pytest.approx(expected)
