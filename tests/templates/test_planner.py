import csv
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from openpyxl import load_workbook

import xlinv
from tests.experiments import shops
from tests.experiments.shops import Grocer
from tests.templates.books import WORKBOOKS, filled, pasted, recalculated, records, values
from xlinv.cli import main
from xlinv.templates.planner import sample
from xlinv.templates.planner.inputs import FACTS

pytestmark = pytest.mark.slow

SOURCE = WORKBOOKS / "planner.xlsx"
SETTINGS = {"interest_rate": 0.08, "holding_rate": 0.25, "max_price_change": 0.15, "capital_basis": "annual"}
STEADY = ("controls=none", "model=steady")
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
    return [(item, why) for item, why in book["Summary"].iter_rows(8, 11, 2, 3, values_only=True) if item]


def assumed(book):
    return {label: value for label, value in book["Summary"].iter_rows(14, 23, 10, 11, values_only=True) if label}


def rows_of(table):
    return [list(table), *map(list, zip(*(np.asarray(column).tolist() for column in table.values()), strict=True))]


def test_the_plan_is_that_of_the_python_functions_ranked_by_gain(book):
    weeks = list(sample.sales())
    columns = dict(zip(["Date", "Item", "Price", "Units", "Ad spend", "Deal"], zip(*weeks, strict=True), strict=True))
    own = dict(zip(FACTS, zip(*(product.facts for product in sample.PRODUCTS), strict=True), strict=False))
    fitted = xlinv.fit(columns, {"Item": [each.name for each in sample.PRODUCTS]} | own, controls="Deal", model="auto")
    plans = xlinv.optimize(fitted, **SETTINGS)
    ranked = sorted(zip(plans.profit_gain, plans.item, plans.price, strict=True), reverse=True)
    expected = list(map(pytest.approx, ranked))
    marked, *others = ((row["Profit gain"], row["Item"], row["Price"]) for row in records(book["Plan"], 4))
    assert marked[1] == "Double cream 300 ml"
    assert others == [plan for plan in expected if plan != marked]
    top = records(book["Summary"], 13, 10)
    assert [(row["Gain per year"], row["Largest gains"], row["New price"]) for row in top] == expected[:10]
    assert (book["Summary"]["F5"].value, book["Summary"]["C5"].value) == pytest.approx(
        (plans.profit_gain.sum(), plans.profit.sum())
    )


def test_the_sample_says_that_it_is_generated_and_its_known_weak_items_are_marked(book):
    assert "generated" in book["Summary"]["B2"].value
    assert not book["Summary"]["B3"].value
    assert book["Summary"]["K5"].value == "1 of 12"
    assert decisions(book) == [("Double cream 300 ml", "How far to raise?")]
    assert "The price elasticity is 1 or less" in book["Summary"]["E8"].value


def test_every_setting_stands_on_the_summary_and_the_totals_are_in_words(book):
    shares = {"Interest rate": "8%", "Holding rate": "25%", "Max price change": "15%"}
    assert assumed(book) == shares | {"Model": "auto", "Controls": "Promotion"}
    totals = {row["Total"]: row["Value"] for row in records(book["Totals"], 4)}
    assert totals["Profit per year"] == pytest.approx(book["Summary"]["C5"].value)
    assert not any("_" in words for words in totals)


def test_the_samples_promotions_are_listed_with_their_true_effect_the_latest_first(book):
    changes = records(book["Changes"], 4)
    assert [row["From"] for row in changes] == sorted((row["From"] for row in changes), reverse=True)
    lifts = [row["Change in units"] for row in changes if row["What"] == "Promotion" and row["Change in units"]]
    assert np.median(lifts) == pytest.approx(0.25, abs=0.06)


def test_the_trials_columns_are_the_calendars_first_so_that_its_rows_can_be_pasted(book):
    assert [cell.value for cell in book["Trial"][4][1:7]] == [cell.value for cell in book["Calendar"][1][:6]]


def test_a_costly_sheet_says_when_it_is_not_calculated_and_then_shows_nothing(tmp_path):
    book = recalculated(SOURCE, tmp_path, "model=steady", "plan_trial=no", "judge_changes=no")
    assert all(book[name]["B3"].value.startswith("Not calculated") for name in ("Trial", "Changes"))
    assert [records(book[name], 4) for name in ("Trial", "Prices", "Changes")] == [[], [], []]


def bakery(grocer, sales):
    """A till without prices, and a list with a price, a unit cost and a life of one day."""
    items = {"Item": grocer.names, "Price": grocer.price, "Unit cost": grocer.cost, "Shelf life (days)": [1] * 3}
    return {"history": rows_of({label: sales[label] for label in ("Date", "Item", "Units")}), "items": rows_of(items)}


def assert_agrees_with_the_simulation(book, tables):
    items, sales = (
        {label: cells for label, *cells in zip(*tables[name], strict=True)} for name in ("items", "history")
    )
    assert book["Summary"]["B5"].value == pytest.approx(xlinv.simulate(items, sales).profit.sum(), rel=0.02)
    assert book["Summary"]["K5"].value == "0 of 3"


def test_where_no_price_can_be_set_it_says_why_assumes_no_costs_and_offers_the_trial(tmp_path):
    grocer = Grocer(1, count=3)
    tables = bakery(grocer, shops.history(grocer.sold))
    book = values(filled(tmp_path, "planner", **tables))
    assert_agrees_with_the_simulation(book, tables)
    assert (decisions(book), book["Summary"]["F5"].value) == (
        [("3 of 3 items", "No price can be set")],
        "Needs a trial",
    )
    assert assumed(book)["Ordering cost"] == "None: an order costs nothing"
    for row in records(book["Summary"], 13, 10):
        assert [row["Lower price"], row["Higher price"]] == pytest.approx(np.array([0.9, 1.1]) * row["Today's price"])
    assert len({profit for (profit,) in book["Chosen"].iter_rows(24, 44, 3, 3, values_only=True)}) >= 19
    assert sum(row["Item"].startswith("Week") for row in records(book["Prices"], 4)) == 12


def test_after_the_trial_it_says_what_each_price_did_and_sets_the_prices(tmp_path):
    grocer = Grocer(1, count=3)
    schedule = grocer.plan_trial()
    book = values(filled(tmp_path, "planner", **bakery(grocer, grocer.run(schedule, 12)), calendar=rows_of(schedule)))
    assert [row["What"] for row in records(book["Changes"], 4)] == ["Trial"] * 3
    assert [row["Status"] for row in records(book["Plan"], 4)] == ["optimal"] * 3
    assert book["Trial"]["B3"].value.startswith("The Calendar has a trial")
    assert book["Prices"]["C6"].value == schedule.price[0]


def test_a_real_bakerys_profit_agrees_with_the_simulation_and_nothing_is_marked(tmp_path, corpus):
    with (corpus / "sales" / "bakery_chain.csv").open(newline="") as file:
        header, *rows = csv.reader(file)
    items = [
        ["Item", "Price", "Unit cost", "Shelf life (days)"],
        *([name, 1, 0.35, 1] for name in ("P101", "P109", "P110")),
    ]
    tables = {"history": [header, *(row for row in rows if row[1] == rows[0][1])], "items": items}
    assert_agrees_with_the_simulation(values(filled(tmp_path, "planner", **tables)), tables)


def test_each_store_gets_its_own_plan_and_turns_and_the_country_is_read(tmp_path):
    sales = [[store, *row] for store, scale in (("North", 1600), ("South", 3200)) for row in history("Bun", scale)]
    path = filled(tmp_path, "planner", history=[["Store", *SALES], *sales], items=[ITEMS, ["Bun", 1.1, 5, 0]])
    book = recalculated(path, tmp_path, "by_store=yes", "country=DE", "region=BW", "chosen_item=North / Bun")
    south, north = records(book["Plan"], 4)
    assert (south["Item"], north["Item"]) == ("South / Bun", "North / Bun")
    assert south["Profit"] == pytest.approx(2 * north["Profit"], rel=0.02)
    assert book["Chosen"]["C47"].value == north["Current profit"]
    assert records(book["Totals"], 4)[0]["Total"] == "North: Profit per year"
    assert len({row["Price"] for row in records(book["Prices"], 4)[1:3]}) == 2
    assert "Narnia" in recalculated(path, tmp_path, "country=Narnia", status=1)["Summary"]["B3"].value


def test_new_puts_settings_into_their_fields_or_below_them(tmp_path):
    given = ["model=steady; interest_rate=5%; ordering_cost=3", "deterioration_rate=2% per week", "price_step=0.05"]
    options = [part for setting in given for part in ("--set", setting)]
    assert main(["new", str(tmp_path / "own.xlsx"), "--template", "planner", *options]) == 0
    book = values(tmp_path / "own.xlsx")
    found = {label: value for label, value in book["Settings"].iter_rows(4, 60, 3, 4, values_only=True) if value}
    expected = {"Interest rate": 0.05, "Ordering cost": 3, "deterioration_rate": "2% per week", "price_step": 0.05}
    assert expected.items() <= found.items()


def test_the_charts_follow_the_chosen_item(tmp_path):
    book = recalculated(SOURCE, tmp_path, "chosen_item=Mature cheddar 350 g", "model=steady")
    (plan,) = (row for row in records(book["Plan"], 4) if row["Item"] == "Mature cheddar 350 g")
    assert book["Summary"]["B26"].value.endswith(plan["Item"])
    price, profit = max(book["Chosen"].iter_rows(31, 37, 2, 3, values_only=True), key=lambda point: point[1])
    assert (price, profit) == (pytest.approx(plan["Price"], abs=0.12), pytest.approx(plan["Profit"], rel=1e-3))
    bars = records(book["Chosen"], 8, 6)
    swings = [abs(row["10% higher"] - row["10% lower"]) for row in bars]
    assert (bars[0]["Largest first"], swings) == ("Unit cost", sorted(swings, reverse=True))


def test_a_shared_limit_is_kept_and_the_summary_says_what_it_costs(tmp_path):
    book = recalculated(SOURCE, tmp_path, "max_total_space=4000", "model=steady")
    assert 3900 < sum(row["Order quantity"] for row in records(book["Plan"], 4)) <= 4000
    assert any("more units of space would earn" in (cell.value or "") for (cell,) in book["Summary"]["E8:E11"])


@pytest.mark.parametrize("count", [1, 300])
def test_any_number_of_other_items_can_be_pasted(tmp_path, count):
    codes = [f"{number:04}" for number in range(1, count + 1)]
    sales = [row for at, code in enumerate(codes, 1) for row in history(code, 1600 * at)]
    book = pasted(SOURCE, tmp_path, *STEADY, Sales=[SALES, *sales], Items=[ITEMS, *map(facts, reversed(codes))])
    rows = records(book["Plan"], 4)
    assert [row["Item"] for row in rows] == codes[::-1]
    assert [row["Price"] for row in rows] == pytest.approx([2 * 1.1] * count, rel=1e-3)
    assert not book["Summary"]["B3"].value
    assert "generated" not in book["Summary"]["B2"].value
    assert book["Summary"]["K5"].value.endswith(f" of {count}")


def test_items_with_no_plan_come_first(tmp_path):
    sales = [row for name in ("Milk*", "Dear", "Milk") for row in history(name)]
    items = [[*ITEMS, "Buyer"], ["Dear", 9, 5, 0], ["Milk", 1.1, 5, 0]]
    typed = {"Summary!K26": "Milk"}
    book = pasted(SOURCE, tmp_path, *STEADY, status=1, typed=typed, Sales=[SALES, *sales], Items=items)
    plans = records(book["Plan"], 4)
    assert [row["Item"] for row in plans] == ["Milk*", "Dear", "Milk"]
    # Each of this history's low prices is a deep cut that is over within a week or two.
    assert decisions(book) == [("Milk*", "Mend its inputs"), ("Dear", "Loses money"), ("Milk", "Only promotions tell")]
    assert "not in the list" in plans[0]["Message"]
    assert book["Summary"]["F5"].value == pytest.approx(plans[2]["Profit gain"])
    assert book["Summary"]["B3"].value.startswith("Columns of Items that are not read: 1.")


def test_a_history_that_cannot_be_read_gives_its_reason_on_the_first_sheet(tmp_path):
    book = recalculated(SOURCE, tmp_path, "controls=Weather", status=1)
    assert "column [Weather]" in book["Summary"]["B3"].value
    assert records(book["Plan"], 4) == []


def test_further_settings_count_however_far_down_and_leave_the_chart_whole(tmp_path):
    typed = {"Settings!C44": "Price ending", "Settings!D44": 0.99, "Settings!C90": "Price cap", "Settings!D90": 3.5}
    tables = {"Sales": [SALES, *history("A")], "Items": [ITEMS, facts("A", 1.9)]}
    book = pasted(SOURCE, tmp_path, *STEADY, "max_price_change=100%", typed=typed, **tables)
    assert records(book["Plan"], 4)[0]["Price"] == 2.99  # It would be 3.80 without them, and 3.99 without the cap.
    assert book["Chosen"]["C37"].value == pytest.approx((2.99 - 1.9) * 1600 / 2.99**2 * 365 / 7, rel=1e-3)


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


def test_a_history_of_numbered_weeks_keeps_its_numbers_and_is_asked_when_a_trial_starts(tmp_path):
    sales = [["Week", "Item", "Price", "Units"], *([week, "Bun", 2 + (week > 20), 500] for week in range(1, 31))]
    book = values(filled(tmp_path, "planner", history=sales, items=[ITEMS, ["Bun", 1.1, 5, 0]]))
    assert records(book["Changes"], 4)[0]["From"] == "No. 21"
    assert "Set Trial start" in book["Trial"]["H5"].value
