"""The formulas that give an item many rows."""

import pytest

from tests.formulas.ranges import BAKERY_BLOCK, BUN, HEADER, SETTINGS, TART, bun_with, call, records
from tests.reference import PAPER_ROWS, PLANS, printed_tolerance
from xlinv.tables.text.values import CellError

BEST = PLANS["bakery"]["outputs"]


def test_sensitivity_is_by_default_the_papers_tables():
    found = {(row["Parameter"], row["Change"]): row for row in records(call("SENSITIVITY", BAKERY_BLOCK))}
    assert len(found) == 15
    for printed in PAPER_ROWS:
        if printed["method"] == "gp" and printed["parameter"] == "cost_elasticity":
            profit = found[printed["parameter"], float(printed["change"])]["Profit"]
            assert profit == pytest.approx(float(printed["profit"]), abs=printed_tolerance(printed["profit"]))


@pytest.mark.parametrize("changes", ["+10%, -10%", "0,1; −0,1", [[0.1], [-0.1]], [["10%", None, -0.1]]])
def test_forms_of_parameters_and_changes(changes):
    rows = call("SENSITIVITY", [HEADER, BUN], "Setup cost, α", changes, SETTINGS, "profit").rows
    assert [row[:4] for row in rows] == [
        ["Item", "Parameter", "Change", "Value"],
        ["007", "ordering_cost", 0.1, pytest.approx(22)],
        ["007", "ordering_cost", -0.1, pytest.approx(18)],
        ["007", "price_elasticity", 0.1, pytest.approx(2.42)],
        ["007", "price_elasticity", -0.1, pytest.approx(1.98)],
    ]


@pytest.mark.parametrize(
    ("name", "arguments", "reason"),
    [
        ("SENSITIVITY", [None, "10, 20"], "could mean 10% or 1000%"),
        ("SENSITIVITY", [None, [[0.1, CellError.NA]]], "an error value"),
        ("SENSITIVITY", ["elasticty"], "Did you mean Price elasticity?"),
        ("SENSITIVITY", [CellError.REF], "the error #REF!"),
        ("STOCK", [None, "many"], "not a number"),
        ("STOCK", [None, [[5, 6]]], "one number"),
        ("GRID", ["profit", "interest_rate", "5, 10", "alpha", 2], "could mean 5% or 500%"),
        ("GRID", ["profit", None, 1, "alpha", 2], "row_parameter must be one name"),
    ],
)
def test_an_argument_that_cannot_be_read_says_why(name, arguments, reason):
    assert reason in call(name, BAKERY_BLOCK, *arguments).failure


@pytest.mark.parametrize("name", ["SENSITIVITY", "STOCK", "PAYMENTS", "DRIVERS", "CHECK"])
def test_an_invalid_item_counts_once_however_many_rows_it_has(name):
    data = [[*HEADER, "Ordering cost", "i", "θ"], [*BUN, "?", 0.1, 1.0], [*TART, 20.0, 0.1, 1.0]]
    answer = call(name, data)
    assert answer.invalid_items == 1
    assert {"007", "008"} <= {row["Item"] for row in records(answer)}


def test_compare_has_a_row_for_each_method():
    found = records(call("COMPARE", BAKERY_BLOCK))
    assert {row["Method"]: row["Profit"] for row in found} == dict.fromkeys(
        ["auto", "gp", "ga"], pytest.approx(BEST["profit"], rel=1e-5)
    )


def test_stock_falls_from_the_order_to_nothing():
    stock = [row["Stock"] for row in records(call("STOCK", BAKERY_BLOCK, None, "5"))]
    assert (len(stock), stock[0], stock[-1]) == (5, pytest.approx(BEST["order_quantity"], rel=1e-5), 0)


def test_payments_add_up_to_the_cost_of_an_order():
    amounts = [row["Amount"] for row in records(call("PAYMENTS", BAKERY_BLOCK))]
    assert (len(amounts), sum(amounts)) == (4, pytest.approx(BEST["order_quantity"] * BEST["unit_cost"], rel=1e-5))


def test_drivers_explain_profit_unless_told_otherwise():
    found = {row["Parameter"]: row["Elasticity"] for row in records(call("DRIVERS", BAKERY_BLOCK))}
    assert found["ordering_cost"] == pytest.approx(-BEST["annual_ordering_cost"] / BEST["profit"], rel=1e-5)
    assert call("DRIVERS", BAKERY_BLOCK, None, "Price") != call("DRIVERS", BAKERY_BLOCK)


def test_a_grid_is_headed_by_its_values_as_they_were_given():
    rows = call("GRID", BAKERY_BLOCK, "Cycle days", "Alpha", "2.1, 0.5", "Shelf life (days)", [[30], ["1 year"]]).rows
    assert rows == [
        ["Alpha \\ Shelf life (days)", 30, "1 year"],
        [2.1, pytest.approx(30), pytest.approx(BEST["cycle_time"] * 365, rel=1e-5)],
        [0.5, CellError.NA, CellError.NA],
    ]


def lines(answer):
    return [tuple(row.values()) for row in records(answer)]


def test_check_shows_how_each_label_and_value_was_read():
    data = [["My items"], *bun_with("Shelf life (days)", "73", "Aisle", 4.0, "Max prise", 5.0)]
    found = lines(call("CHECK", data, SETTINGS))
    for line in [
        ("", "Current demand", "Weekly demand", "", "", "Read as Current demand, per week."),
        ("", "Ignored", "Aisle", "", "", "It names no input."),
        ("", "Ignored", "Max prise", "", "", "Did you mean Max price?"),
        ("", "Ignored", "", "", "", "Row 1 of the data: read as a title."),
        ("007", "Shelf life", "Shelf life (days)", "73", 0.2, "In years."),
        ("007", "Interest rate", "interest_rate", "8%", 0.08, "From the settings. Per year."),
    ]:
        assert line in found
    assert ("", "Instalments", "", "", 1) in [line[:5] for line in found]
    assert found[-1][:5] == ("007", "Status", "", "", "invalid")


def test_check_quotes_what_it_could_not_read():
    (row,) = (r for r in records(call("CHECK", bun_with("MOQ", CellError.NA), SETTINGS)) if r["Typed"] == "#N/A")
    assert (row["Subject"], row["Value"]) == ("Min order", "")
    assert "an error value" in row["Finding"]


def test_check_tests_theorem_1():
    verdicts = [row["Finding"] for row in records(call("CHECK", [HEADER, [*BUN[:4], 0.8]], SETTINGS))]
    assert any(verdict.startswith("Fails") for verdict in verdicts)


def test_check_of_a_long_table_still_shows_its_invalid_items():
    found = records(call("CHECK", [HEADER, *[BUN] * 1500, ["last", *BUN[1:4], "?"]], SETTINGS))
    assert sum(row["Subject"] == "Status" for row in found) == 1000
    assert (found[-1]["Item"], found[-1]["Value"]) == ("last", "invalid")
    assert any("Only 1,000 of the 1,501 items" in row["Finding"] for row in found)


@pytest.mark.parametrize(
    ("parameter", "values", "reason"),
    [
        ("price", "3, 4", "not profit against price"),
        ("shelf_life", "1, 2", "For days, write 1 days"),
        ("demand", "420", 'the data\'s "Weekly demand" is not by the year'),
    ],
)
def test_a_grid_refuses_values_that_it_would_have_to_warn_of(parameter, values, reason):
    assert reason in call("GRID", [HEADER, BUN], "profit", parameter, values, "alpha", "2", SETTINGS).failure


def test_check_shows_lists_and_flags_as_they_are_typed():
    terms = ("Price breaks", "1000: 1.35; 500: 1.4", "Price ending", "0.99|0.49", "Prices include tax", False)
    found = {row["Label"]: row["Value"] for row in records(call("CHECK", bun_with(*terms), SETTINGS))}
    assert [found[label] for label in terms[::2]] == ["500: 1.4, 1000: 1.35", "0.49, 0.99", "no"]


def test_check_takes_a_header_alone():
    rows = records(call("CHECK", [["Weekly demand", "Supplier", "Buyer"]]))
    assert [(row["Subject"], row["Finding"]) for row in rows] == [
        ("Current demand", "Read as Current demand, per week."),
        ("Supplier", "It is an input of INV_PORTFOLIO."),
        ("Ignored", "It names no input."),
    ]
