from datetime import date, datetime, timedelta

import pytest
from openpyxl import load_workbook

import xlinv
from tests.templates.books import WORKBOOKS, filled, pasted, recalculated, records, values
from xlinv.templates.planner import sample
from xlinv.templates.planner.inputs import FACTS

SOURCE = WORKBOOKS / "planner.xlsx"
SETTINGS = {"interest_rate": 0.08, "holding_rate": 0.25, "max_price_change": 0.15, "capital_basis": "annual"}
PRICES = [2.0, 2.5, 4.0, 1.25, 2.0]
SALES = ["Week ending", "SKU", "Shelf price", "Qty"]
ITEMS = ["SKU", "Unit cost", "Ordering cost", "Deterioration rate"]


@pytest.fixture(scope="module")
def book():
    return values(SOURCE)


def history(name, scale=1600):
    return [[date(2024, 1, 1) + timedelta(weeks=at), name, p, scale / p**2] for at, p in enumerate(PRICES * 3)]


def facts(name, cost=1.1):
    """With no stock costs to speak of, the best price is twice the cost."""
    return [name, cost, 1e-6, 0]


def decisions(book):
    return [(item, why) for item, why in book["Summary"].iter_rows(8, 13, 10, 11, values_only=True) if item]


def test_the_plan_is_that_of_the_python_functions_ranked_by_gain(book):
    weeks = list(sample.sales())
    columns = dict(zip(["Date", "Item", "Price", "Units", "Ad spend", "Deal"], zip(*weeks, strict=True), strict=True))
    own = dict(zip(FACTS, zip(*(product.facts for product in sample.PRODUCTS), strict=True), strict=False))
    own["Ordering cost"] = [cost or 20 for cost in own["Ordering cost"]]
    plans = xlinv.optimize(dict(xlinv.fit(columns, controls="Deal").items()) | own, **SETTINGS)
    expected = [pytest.approx(plan) for plan in sorted(zip(plans.profit_gain, plans.item, plans.price, strict=True))][
        ::-1
    ]
    assert [(row["Profit gain"], row["Item"], row["Price"]) for row in records(book["Plan"], 4)] == expected
    top = records(book["Summary"], 7, 10)
    assert [(row["Gain per year"], row["Largest gains"], row["New price"]) for row in top] == expected[:10]
    assert (book["Summary"]["F5"].value, book["Summary"]["C5"].value) == pytest.approx(
        (plans.profit_gain.sum(), plans.profit.sum())
    )


def test_the_sample_says_that_it_is_generated_and_its_known_weak_items_are_marked(book):
    assert "generated" in book["Summary"]["B2"].value
    assert not book["Summary"]["B3"].value
    assert book["Summary"]["K5"].value == "2 of 12"
    assert decisions(book) == [("Double cream 300 ml", "How far to raise?"), ("Cut tulips", "High waste")]


def test_the_charts_follow_the_chosen_item(tmp_path):
    book = recalculated(SOURCE, tmp_path, "chosen_item=Mature cheddar 350 g")
    (plan,) = (row for row in records(book["Plan"], 4) if row["Item"] == "Mature cheddar 350 g")
    assert book["Summary"]["B20"].value.endswith(plan["Item"])
    price, profit = max(book["Chosen"].iter_rows(28, 48, 2, 3, values_only=True), key=lambda point: point[1])
    assert (price, profit) == (pytest.approx(plan["Price"], abs=0.1), pytest.approx(plan["Profit"], rel=1e-3))
    bars = records(book["Chosen"], 12, 6)
    swings = [abs(row["10% higher"] - row["10% lower"]) for row in bars]
    assert (bars[0]["Largest first"], swings) == ("Unit cost", sorted(swings, reverse=True))


def test_a_shared_limit_is_kept_and_the_summary_says_what_it_costs(tmp_path):
    book = recalculated(SOURCE, tmp_path, "max_total_space=4000")
    assert 3900 < sum(row["Order quantity"] for row in records(book["Plan"], 4)) <= 4000
    assert "more units of space would earn" in book["Summary"]["J15"].value


@pytest.mark.parametrize("count", [1, 300])
def test_any_number_of_other_items_can_be_pasted(tmp_path, count):
    codes = [f"{number:04}" for number in range(1, count + 1)]
    sales = [row for at, code in enumerate(codes, 1) for row in history(code, 1600 * at)]
    book = pasted(SOURCE, tmp_path, "controls=none", Sales=[SALES, *sales], Items=[ITEMS, *map(facts, reversed(codes))])
    rows = records(book["Plan"], 4)
    assert [row["Item"] for row in rows] == codes[::-1]
    assert [row["Price"] for row in rows] == pytest.approx([2 * 1.1] * count, rel=1e-3)
    assert not book["Summary"]["B3"].value
    assert "generated" not in book["Summary"]["B2"].value
    assert book["Summary"]["K5"].value.endswith(f" of {count}")


def test_items_with_no_plan_come_last_and_are_the_first_to_decide(tmp_path):
    sales = [row for name in ("Milk*", "Dear", "Milk") for row in history(name)]
    items = [[*ITEMS, "Buyer"], ["Dear", 9, 5, 0], ["Milk", 1.1, 5, 0]]
    typed = {"Summary!K20": "Milk"}
    book = pasted(SOURCE, tmp_path, "controls=none", status=1, typed=typed, Sales=[SALES, *sales], Items=items)
    plans = records(book["Plan"], 4)
    assert [row["Item"] for row in plans] == ["Milk", "Milk*", "Dear"]
    assert decisions(book) == [("Milk*", "Mend its inputs"), ("Dear", "Loses money")]
    assert "not in the list" in plans[1]["Message"]
    assert book["Summary"]["F5"].value == pytest.approx(plans[0]["Profit gain"])
    assert book["Summary"]["B3"].value.startswith("Columns of Items that are not read: 1.")


def test_a_history_that_cannot_be_read_gives_its_reason_on_the_first_sheet(tmp_path):
    book = recalculated(SOURCE, tmp_path, "controls=Weather", status=1)
    assert "column [Weather]" in book["Summary"]["B3"].value
    assert records(book["Plan"], 4) == []


def test_further_settings_count_however_far_down_and_leave_the_chart_whole(tmp_path):
    typed = {"Settings!C31": "Price ending", "Settings!D31": 0.99, "Settings!C60": "Price cap", "Settings!D60": 3.5}
    tables = {"Sales": [SALES, *history("A")], "Items": [ITEMS, facts("A", 1.9)]}
    book = pasted(SOURCE, tmp_path, "controls=none", "max_price_change=100%", typed=typed, **tables)
    assert records(book["Plan"], 4)[0]["Price"] == 2.99  # It would be 3.80 without them, and 3.99 without the cap.
    assert book["Chosen"]["C48"].value == pytest.approx((3.5 - 1.9) * 1600 / 3.5**2 * 365 / 7, rel=1e-3)


def test_new_fills_it_with_the_users_files_and_their_text_stays_text(tmp_path):
    names = ["0041", "=1+1", "1.50", "http://example.com"]
    sales = [SALES, *(row for name in names for row in history(name))]
    path = filled(tmp_path, "planner", history=sales, items=[ITEMS, *([name, 1.1, 0.000001, 0] for name in names)])
    assert {row["Item"]: round(row["Price"], 2) for row in records(values(path)["Plan"], 4)} == dict.fromkeys(
        names, 2.2
    )
    typed = load_workbook(path)["Sales"]
    assert [cell.value for cell in typed[2]] == [datetime(2024, 1, 1), "0041", 2, 400]
    assert {(cell.data_type, cell.hyperlink) for cell in typed["B"]} == {("s", None)}


def test_new_starts_the_list_from_a_history_alone(tmp_path):
    book = values(filled(tmp_path, "planner", status=1, history=[SALES, *history("A"), *history("B")]))
    assert [cell.value for cell in book["Items"]["A"]] == ["Item", "A", "B"]
    assert all("unit cost is missing" in row["Message"] for row in records(book["Plan"], 4))


@pytest.mark.parametrize("beside", ["", "0.5"])
def test_new_reads_a_german_file_as_the_commands_do_whatever_else_it_holds(tmp_path, beside):
    name = "Cola 0.5 l"
    sold = [
        [day, name, str(price).replace(".", ","), f"{4 * units:,.0f}".replace(",", "."), beside]
        for day, _, price, units in history(name)
    ]
    path = filled(tmp_path, "planner", history=[[*SALES, "Size"], *sold], items=[ITEMS, [name, 1.1, 0.000001, 0]])
    assert records(values(path)["Fit"], 4)[0]["Current demand"] == pytest.approx(1600 * 365 / 7)
