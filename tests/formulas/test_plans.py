"""INV_OPTIMIZE, INV_EVALUATE, INV_RISK and INV_VALUE."""

import pytest

from tests.formulas.ranges import BAKERY_BLOCK, BUN, HEADER, SETTINGS, TART, bun_with, call, records
from tests.reference import BAKERY, PLANS
from xlinv.formulas import FORMULAS
from xlinv.model.inputs import as_words
from xlinv.tables.text.values import CellError

BEST = PLANS["bakery"]["outputs"]
DEFAULT_HEADERS = [
    "Status", "Price", "Advertising", "Cycle time", "Cycle days", "Order quantity", "Demand", "Unit cost", "Profit",
    "Revenue", "Purchasing cost", "Advertising cost", "Annual ordering cost", "Holding cost", "Deterioration cost",
    "Capital cost", "Message",
]  # fmt: skip


def test_a_block_gives_a_block():
    rows = call("OPTIMIZE", BAKERY_BLOCK).rows
    assert [label for label, _ in rows] == DEFAULT_HEADERS
    assert {name: dict(rows)[as_words(name)] for name in BEST} == pytest.approx(BEST, rel=1e-5)


def test_every_reference_plan_from_one_table_with_gaps():
    labels = sorted({name for case in PLANS.values() for name in case["inputs"]})
    rows = [[name, *(case["inputs"].get(label) for label in labels)] for name, case in PLANS.items()]
    found = records(call("OPTIMIZE", [["item", *labels], *rows]))
    assert [row["Item"] for row in found] == list(PLANS)
    for row, case in zip(found, PLANS.values(), strict=True):
        assert row["Status"] == case["status"], row
        if case["status"] == "optimal":
            assert row["Profit"] == pytest.approx(case["outputs"]["profit"], rel=1e-8)
            assert row["Price"] == pytest.approx(case["outputs"]["price"], rel=1e-5)


def test_a_table_lines_up_beside_its_data():
    blank = [None] * 5
    data = [["Items", *blank[1:]], HEADER, BUN, blank, TART, ["Total", None, None, 150.0, None], blank]
    rows = call("OPTIMIZE", data, SETTINGS, "item").rows
    assert rows == [[""], ["Item"], ["007"], [""], ["008"], [""], [""]]


def test_an_earlier_result_beside_the_data_is_not_read_as_input():
    data = [HEADER, BUN, TART]
    result = call("OPTIMIZE", data, SETTINGS)
    assert call("OPTIMIZE", [[*a, *b] for a, b in zip(data, result.rows, strict=True)], SETTINGS) == result


def test_a_whole_column_does_not_spill_its_empty_rows():
    assert len(call("OPTIMIZE", [HEADER, BUN, *[[None] * 5] * 20_000], SETTINGS).rows) == 2


def test_one_bad_item_does_not_stop_the_others():
    answer = call("OPTIMIZE", [HEADER, [*BUN[:4], "high"], TART], SETTINGS)
    bad, good = records(answer)
    assert [bad[header] for header in DEFAULT_HEADERS[:-1]] == ["invalid", *[CellError.NA] * 15]
    assert bad["Message"] == '"Elasticity" is "high", which is not a number.'
    assert good == records(call("OPTIMIZE", [HEADER, TART], SETTINGS))[0]
    assert answer.invalid_items == 1


def test_invalid_items_are_counted_without_the_status_column():
    assert call("OPTIMIZE", bun_with("Max price", "?"), SETTINGS, "price").invalid_items == 1


@pytest.mark.parametrize("name", ["007", "=1+1", 7.0, "Crème"])
def test_an_item_is_passed_through_unchanged(name):
    assert records(call("OPTIMIZE", [HEADER, [name, *BUN[1:]]], SETTINGS))[0]["Item"] == name


@pytest.mark.parametrize(
    "outputs", ["profit, order_quantity", "Profit; Order quantity", [["profit", "Q"]], [["PROFIT"], [None], ["EOQ"]]]
)
def test_forms_of_outputs(outputs):
    assert call("OPTIMIZE", BAKERY_BLOCK, None, outputs).rows == [
        ["Profit", pytest.approx(BEST["profit"])],
        ["Order quantity", pytest.approx(BEST["order_quantity"], rel=1e-5)],
    ]


def test_blank_arguments_are_left_out():
    assert call("OPTIMIZE", BAKERY_BLOCK, [[None]], "") == call("OPTIMIZE", BAKERY_BLOCK)


def test_a_call_that_fails_has_its_reason_beside_the_error():
    reason = '"prise" is not an output. Did you mean Price?'
    answer = call("OPTIMIZE", BAKERY_BLOCK, None, "prise")
    assert (answer.rows, answer.failure) == ([[CellError.VALUE, reason]], reason)


def test_evaluating_the_best_plan_gives_its_cost_table():
    plan = [["Price", BEST["price"]], ["Advertising", BEST["advertising"]], ["Cycle time", BEST["cycle_time"]]]
    found = dict(call("EVALUATE", BAKERY_BLOCK + plan).rows)
    assert found["Status"] == "evaluated"
    assert {name: found[as_words(name)] for name in BEST} == pytest.approx(BEST, rel=1e-7)


def test_risk_reads_standard_errors():
    (row,) = records(call("RISK", bun_with("Elasticity SE", 0.2), SETTINGS))
    assert row["Profit p5"] < row["Profit p50"] < row["Profit p95"]
    assert row["Price p5"] < row["Price"] < row["Price p95"]


def test_value_takes_a_row_or_a_column():
    labels, values = list(BAKERY), list(BAKERY.values())
    for arguments in ([[labels], [values]], [[[label] for label in labels], [[value] for value in values]]):
        assert call("VALUE", "Profit", *arguments).rows == [[pytest.approx(BEST["profit"])]]


@pytest.mark.parametrize(
    ("output", "table", "cell", "reason"),
    [
        ("price", bun_with("Max prise", 3.0), CellError.NA, "Did you mean Max price?"),
        ("status", bun_with("Max prise", 3.0), "invalid", ""),
        ("price", [HEADER, [None] * 5], "", ""),
        ("prise", [HEADER, BUN], CellError.VALUE, "not an output"),
        ("price, profit", [HEADER, BUN], CellError.VALUE, "must be one name"),
        ("price", [HEADER, BUN[:4]], CellError.VALUE, "5 labels, but 4 values"),
        ("price", [HEADER, BUN, TART], CellError.VALUE, "one row or one column"),
        ("price", [BUN, HEADER], CellError.VALUE, "None of the labels is known"),
    ],
)
def test_value_is_one_cell_whatever_goes_wrong(output, table, cell, reason):
    answer = call("VALUE", output, table[:1], table[1:], SETTINGS)
    assert answer.rows == [[cell]]
    assert reason in answer.failure
    assert bool(reason) == bool(answer.failure)


@pytest.mark.parametrize(
    ("own", "shared", "is_refused"),
    [(5.0, "", True), (None, "; shelf_life=5", True), ("5 years", "; shelf_life=5", False), (0.5, "", False)],
)
def test_value_gives_no_number_where_it_would_have_to_warn_of_a_unit(own, shared, is_refused):
    header, row = bun_with("Shelf life", own)
    answer = call("VALUE", "price", [header], [row], SETTINGS + shared)
    assert (answer.rows == [[CellError.NA]]) == is_refused == ("For days, write 5 days" in answer.failure)


def test_value_does_not_take_true_for_a_remembered_one():
    one, true = (call("VALUE", "status", [HEADER], [BUN], [["Seed", seed], ["Interest", 0.1]]) for seed in (1, True))
    assert not one.failure
    assert "TRUE" in true.failure


def test_a_call_learns_no_decimal_mark_from_the_calls_beside_it():
    rows = [["a", "4,50", 2.0, 100.0, 2.2], ["b", 4.5, 2.0, "1,250", 2.2]]
    answers = FORMULAS["INV_VALUE"].call_many([([["status"]], [HEADER], [row], [[SETTINGS]]) for row in rows])
    assert [answer.rows for answer in answers] == [[["optimal"]], [["invalid"]]]


def history():
    """Sales of exactly 1000·P^-2.5 a week at one level of advertising, and of an item with a single price."""
    rows = [["Item", "Price", "Units", "Advertising spend"]]
    for price in [2.0, 2.5, 3.0, 3.5, 4.0, 4.5] * 3:
        rows += [["007", price, 1000 * price**-2.5, 0.0], ["flat", 3.0, 50.0, 0.0]]
    return rows


@pytest.mark.parametrize("unknown", ["", CellError.NA])
def test_optimize_takes_a_fit_as_it_stands(unknown):
    fit = call("FIT", history())
    data = [[unknown if cell == "" else cell for cell in row[:-1]] + row[-1:] for row in fit.rows]
    # With nothing to pay for ordering, the best price is the textbook markup C·α/(α - 1).
    settings = "unit_cost=1.8; ordering_cost=0; interest_rate=0; deterioration_rate=0; min_cycle=0.1; max_cycle=0.1"
    fitted, flat = records(call("OPTIMIZE", data, settings))
    assert (fitted["Item"], fitted["Status"], fitted["Price"]) == ("007", "optimal", pytest.approx(3.0))
    assert records(fit)[0]["Message"] in fitted["Message"]
    assert (flat["Status"], flat["Price"]) == ("held", records(fit)[1]["Current price"])
    assert f"From the fit: {records(fit)[1]['Message']}" in flat["Message"]


def test_an_error_in_a_column_joined_to_a_fit_is_still_an_error():
    header, fitted, _ = call("FIT", history()).rows
    (row,) = records(call("OPTIMIZE", [[*header, "Shelf life"], [*fitted, CellError.NA]], SETTINGS + "; unit_cost=2"))
    assert row["Status"] == "invalid"
    assert '"Shelf life" is #N/A' in row["Message"]
