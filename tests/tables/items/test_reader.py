import numpy as np
import pandas as pd
import pytest

from tests.tables.reading import read_columns
from xlinv.errors import InputError
from xlinv.tables.items.reader import read_range
from xlinv.tables.items.schemas import LOTS, SHOP
from xlinv.tables.items.settings import read_settings
from xlinv.tables.source import RowSource
from xlinv.tables.text.values import CellError

HEADER = ["SKU", "Price", "Unit cost", "Demand"]
BUN, TART = ["007", 4.5, 2.0, 100.0], ["008", 3.5, 1.0, 50.0]


def read(rows, settings=""):
    return read_range(rows, read_settings([[settings]] if isinstance(settings, str) else settings))


def values(items):
    return {name: [None if np.isnan(v) else v for v in column.tolist()] for name, column in items.values.items()}


def faults(items):
    return items.faults.render(items.count).tolist()


def with_columns(settings="", **columns):
    extra = {label.replace("_", " "): cells for label, cells in columns.items()}
    return read_columns(dict(zip(HEADER, zip(BUN, TART, strict=True), strict=True)) | extra, settings)


TABLES = {
    "titles": [["Bakery list"], ["Exported 2024-03-01", None, "Page 1"], [], HEADER, BUN, TART],
    "blank rows": [HEADER, [None] * 4, BUN, ["", " ", "", ""], TART, [None] * 4],
    "a margin": [[None, *row] for row in (HEADER, BUN, TART)],
    "a total": [HEADER, BUN, TART, ["Total", None, None, 150.0]],
    "a total of everything": [HEADER, BUN, TART, ["TOTAL:", 8.0, 3.0, 150.0]],
    "a counted total": [HEADER, BUN, TART, ["Total (2 items)", None, None, 150.0]],
    "a nameless total": [HEADER, BUN, TART, [None, None, None, 150.0]],
    "a group's total": [HEADER, BUN, TART, ["Bakery total", None, None, "150"]],
    "an average": [HEADER, BUN, TART, ["Avg.", 4.0, 1.5, 75.0], ["Total", None, None, 150.0]],
    "a subtotal": [HEADER, BUN, ["Subtotal", None, None, 100.0], TART],
    "notes": [HEADER, BUN, TART, [], ["Prices exclude VAT"], ["Source: the till"]],
    "the header again": [HEADER, BUN, HEADER, TART],
    "a row of units": [HEADER, [None, "€", "€", "units/year"], BUN, TART],
    "other columns": [["Aisle", *HEADER, "Notes"], [3.0, *BUN, "see Price"], [4.0, *TART, None]],
    "columns of units": [["Price unit", *HEADER, "Price currency"], ["each", *BUN, "EUR"], ["kg", *TART, "EUR"]],
    "two names": [["Description", *HEADER], ["Bun", *BUN], ["Tart", *TART]],
}


@pytest.mark.parametrize("rows", TABLES.values(), ids=TABLES)
def test_an_untidy_table_is_read_as_a_clean_one(rows):
    items = read(rows).items
    assert items.names.tolist() == ["007", "008"]
    assert values(items) == {"current_price": [4.5, 3.5], "current_unit_cost": [2, 1], "current_demand": [100, 50]}
    assert not items.faults
    assert not items.notes


BLOCKS = {
    "plain": [["Price", 4.5], ["Shelf life (days)", 73]],
    "titles": [["My bun", None], [None, None], ["Input", "Value"], ["Price", 4.5], ["Shelf life", "73 days"]],
    "units beside": [["Price", 4.5, "€"], ["Shelf life", 73, "days"]],
    "units between": [["Input", "Unit", "Value"], ["Price", "€", 4.5], ["Shelf life", "days", 73]],
    "values first": [["Value", "Input"], [4.5, "Price"], [0.2, "Shelf life"]],
    "remarks": [[None, "Price", "P", 4.5, "on the shelf"], [None, "Shelf life", None, 0.2, "by the label"]],
}


@pytest.mark.parametrize("rows", BLOCKS.values(), ids=BLOCKS)
def test_an_untidy_block_is_read_as_a_clean_one(rows):
    found = read(rows)
    assert found.layout.is_block
    assert values(found.items) == {"current_price": [4.5], "shelf_life": [0.2]}


def test_a_group_name_above_completes_a_label():
    rows = [[None, "Price", None, "Order", None], ["SKU", "Min", "Max", "Min", "Max"], ["a", 1, 2, 3, 4]]
    rows = [[*rows[0], None, None], [*rows[1], "Demand", "Unit cost"], [*rows[2], 5, 6]]
    assert values(read(rows).items).items() >= {"min_price": [1], "max_price": [2], "max_order": [4]}.items()


@pytest.mark.parametrize("name", ["Colgate Total", "Total 0% yogurt", "Summer loaf"])
def test_an_item_that_sounds_like_a_total_is_kept(name):
    assert read([HEADER, BUN, TART, [name, 3.0, 1.5, 150.0]]).items.names[-1] == name


@pytest.mark.parametrize("names", [list("ABCIKNOU"), ["Alpha", "Beta", "Gamma", "Theta", "Zeta"]])
def test_items_may_be_named_like_symbols(names):
    assert read([HEADER, *([name, *BUN[1:]] for name in names)]).items.names.tolist() == names


def test_a_block_of_settings_may_name_columns():
    items = read([HEADER, BUN], [["Min price", "[Unit cost]"], ["Max price", "[Price]"]]).items
    assert (values(items)["min_price"], values(items)["max_price"]) == ([2], [4.5])


def test_an_item_with_only_a_name_is_kept():
    assert read([HEADER, BUN, ["Scone", None, None, None], TART]).items.names.tolist() == ["007", "Scone", "008"]


@pytest.mark.parametrize("title", [["Max price change", "10%"], ["Max price change: 10%"]])
def test_an_input_above_the_table_is_not_dropped_in_silence(title):
    assert '"Max price change" in row 1 is outside' in read([title, HEADER, BUN]).items.notes.render(1)[0]
    assert not read([title, HEADER, BUN], "max_price_change=10%").items.notes


def test_an_unquoted_separator_is_a_fault():
    table = read([HEADER, ["007", "4.5", "2", "1", "250"], TART]).items
    block = read([["Price", "4.5"], ["Unit cost", "2"], ["Demand", "1", "250"]]).items
    assert ["more values than labels" in fault for fault in faults(table) + faults(block)] == [True, False, True]


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ([[None, None]], "The data is empty"),
        ([BUN, TART], "No label in the data is known"),
        ([HEADER], "no items below it"),
        ([HEADER, BUN, [], ["SKU", "Unit cost", "Price", "Daily demand"], TART], "Row 4 .* a second table"),
        ([[CellError.VALUE, "Price is missing."]], "the error #VALUE!. Price is missing."),
        ([["Price", 4.5, 3.5], ["Demand", 100, 50]], "more than one column of numbers"),
        ([["Price", 4.5, "Max price", 5], ["Demand", 9, None, None], ["Cost", 2, None, None]], "second column"),
    ],
)
def test_a_range_that_cannot_be_read_says_why(rows, reason):
    with pytest.raises(InputError, match=reason):
        read(rows)


def test_two_columns_for_one_input_must_agree():
    found = faults(with_columns(Selling_price=[4.5, 9.0]))
    assert found[0] == ""
    assert 'given twice, as "Price" and "Selling price"' in found[1]


def test_a_setting_chooses_between_two_columns():
    items = with_columns("price=[Selling price]", Selling_price=[4.5, 9.0])
    assert values(items)["current_price"] == [4.5, 9]
    assert not items.faults


def test_a_misspelt_column_is_a_fault_only_where_it_has_a_value_even_beside_a_setting():
    assert [bool(fault) for fault in faults(with_columns("max_price=9", Max_prise=[4.0, None]))] == [True, False]


def test_a_doubtful_column_can_be_named_or_ignored():
    named, ignored = (with_columns(f"{name}=[Max prise]", Max_prise=[4.0, 3.0]) for name in ("max_price", "ignore"))
    assert values(named)["max_price"] == [4, 3]
    assert "max_price" not in ignored.values
    assert faults(named) == faults(ignored) == ["", ""]


def test_a_label_that_is_an_error_value_is_a_fault():
    assert "the error #REF!" in faults(read([[*HEADER, CellError.REF], [*BUN, 5.0]]).items)[0]


def test_a_setting_serves_blank_cells_but_not_errors():
    items = read_columns({"Max price": [4.0, None, "", CellError.NA]}, "max_price=9")
    assert values(items)["max_price"] == [4, 9, 9, None]
    assert [bool(fault) for fault in faults(items)] == [False, False, False, True]


@pytest.mark.parametrize(
    "settings",
    [
        "method=ga; interest_rate=8%",
        "Method = GA, Interest rate = 0,08;",
        "method: ga\ni: 8 %",
        [["method=ga"], ["interest_rate=8%"]],
        [["Settings", None], ["Method", "ga"], ["Interest rate (%)", 8.0], ["Max price", None]],
        [["Method", "Interest rate"], ["ga", 0.08]],
    ],
)
def test_forms_of_settings(settings):
    assert values(read([["SKU", "Seed"], ["a", 1]], settings).items) == {
        "seed": [1],
        "method": [2],
        "interest_rate": [0.08],
    }


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ("max_price", 'has no "="'),
        ("colour=red", "is not a setting"),
        ("max_price=4; Max price=5", "set twice"),
        ("max_price=[Cap]", r"the column \[Cap\], but the data has only"),
        ("max_price=[Price]*1.1", "must name one column"),
        ([[CellError.REF]], "the error #REF!"),
    ],
)
def test_settings_that_cannot_be_read_say_why(settings, reason):
    with pytest.raises(InputError, match=reason):
        read([HEADER, BUN], settings)


def test_settings_name_columns_in_another_language():
    rows = [["Artikel", "Verkaufspreis", "Absatz", "Haltbar (Tage)"], ["Brot", "4,50", "1.400", "73"]]
    settings = "item=[Artikel]; current_price=[verkaufspreis]; demand=[Absatz] per week; shelf_life=[Haltbar (Tage)]"
    items = read(rows, settings).items
    assert items.names.tolist() == ["Brot"]
    assert values(items) == {"current_price": [4.5], "current_demand": [73_000], "shelf_life": [0.2]}


def test_a_column_named_as_a_limit_keeps_its_own_meaning_but_no_other_does():
    assert values(with_columns("max_price=[Price]")).items() >= {"current_price": [4.5, 3.5]}.items()
    assert "current_price" not in with_columns("unit_cost=[Price]").values


def test_an_order_limit_in_cases_becomes_units():
    items = read_columns({"Price": 4.5, "MOQ (cases)": [5, 5], "Case size": [12, None]})
    assert values(items)["min_order"][0] == 60
    assert faults(items)[0] == ""
    assert "give a Pack size" in faults(items)[1]


@pytest.mark.parametrize(
    ("columns", "reason"),
    [
        ({"Price (€)": 4, "Unit cost": "$2"}, "one currency"),
        ({"Price (CAD)": 4, "Unit cost (USD)": 2}, "in CAD, but"),
        ({"Price": 4, "Price currency": "SEK", "Unit cost": "2 DKK"}, "one currency"),
        ({"Price per kg": 4, "Demand (litres/week)": 9}, "one unit"),
        ({"Price": 4, "Cost per case": 24}, "one unit"),
        ({"Price": 4, "Pack size (g)": 500}, "one unit"),
    ],
)
def test_units_that_disagree_are_a_fault(columns, reason):
    assert reason in faults(read_columns(columns))[0]


def test_each_item_may_have_its_own_currency_and_measure():
    assert not read_columns({"Price": ["€4/kg", "$4"], "Cost": ["€2/kg", "$2"], "Demand": [10, 10]}).faults


def test_a_currency_sign_agrees_with_any_code_that_shares_it():
    assert not read_columns({"Price (CAD)": 4, "Unit cost": "$2"}).faults


def test_a_cost_per_thousand_is_not_a_cost_in_thousands():
    assert "current_unit_cost" not in read_columns({"Price": 4, "Cost per thousand": 1600}).values


@pytest.mark.parametrize("above", ["Weekly", "Per week"])
def test_a_period_above_a_label_is_its_unit(above):
    assert values(read([[None, None, None, above], HEADER, BUN]).items)["current_demand"] == [pytest.approx(36500 / 7)]


@pytest.mark.parametrize(
    ("rows", "settings", "words"),
    [
        ([[*HEADER, "Period"], [*BUN, "week"]], "", '"Period" was not read'),
        ([["Price", 4.5, None], ["Demand", 420, "loaves per week"]], "", '"Demand (loaves per week)" was not read'),
        ([["Price", "Demand Q1"], [4.5, 420]], "demand=[Demand Q1]", "was read as per year"),
        ([["Weekly demand", "Demand SE"], [420, 60]], "", '"Demand SE" names no unit of time'),
    ],
)
def test_a_period_that_was_not_understood_is_not_dropped_in_silence(rows, settings, words):
    assert words in read(rows, settings).items.notes.render(1)[0]


def test_a_period_in_a_remark_beside_a_setting_is_not_dropped_in_silence():
    with pytest.raises(InputError, match="of stock per day"):
        read([HEADER, BUN], [["Interest", 0.08, None], ["Deterioration rate", 0.03, "of stock per day"]])


def test_a_setting_of_a_thousand_units_with_a_point_is_not_read_as_one():
    with pytest.raises(InputError, match="could mean 1000 or 1"):
        read([HEADER, BUN], "min_order=1.000")


FITTED = {"Status": "fitted", "Observations": 52, "Min price": [2, 3], "Max price": [5, 3.5], "Unit cost": 1.5}


def test_a_limit_in_the_settings_holds_within_the_range_of_a_fit():
    found = values(read_columns(FITTED, "min_price=2.5; max_price=4"))
    assert (found["min_price"], found["max_price"]) == ([2.5, 3], [4, 3.5])


def test_so_does_a_limit_in_a_column_beside_the_fit():
    items = read_columns(FITTED | {"Price cap": [4, None], "Price floor": [1, 3.2]})
    assert (values(items)["min_price"], values(items)["max_price"]) == ([2, 3.2], [4, 3.5])
    assert not items.faults


def test_a_setting_that_a_fit_overrules_gets_a_note():
    items = read_columns(FITTED, "unit_cost=1.2")
    assert values(items)["current_unit_cost"] == [1.5, 1.5]
    assert "The fit's Current unit cost was used, not the setting" in items.notes.render(2)[0]


def test_the_status_of_an_earlier_plan_is_not_that_of_a_fit():
    assert not read_columns({"Price": 4, "Status": "invalid", "Message": "Demand is missing."}).faults


def test_an_array_of_floats_is_not_copied():
    prices = np.array([4.5, 3.5])
    for items in (read_columns({"Price": prices}), read_columns(None, {"current_price": prices})):
        assert np.shares_memory(items.values["current_price"], prices)


def test_a_data_frame_with_missing_values_and_durations():
    frame = pd.DataFrame(
        {
            "SKU": ["007", "008"],
            "MOQ": pd.array([12, None], dtype="Int64"),
            "Interest": pd.array(["8%", None], dtype="string"),
            "Shelf life": pd.to_timedelta([73, None], unit="D"),
        }
    )
    items = read_columns(frame, {"ordering_cost": 20})
    assert not items.faults
    assert values(items) == {
        "min_order": [12, None],
        "interest_rate": [0.08, None],
        "shelf_life": [0.2, None],
        "ordering_cost": [20, 20],
    }


@pytest.mark.parametrize(
    ("keywords", "reason"),
    [
        ({"max_prise": 4}, "Did you mean Max price"),
        ({"alpha": 2, "price_elasticity": 3}, "given twice"),
        ({"price": [1, 2], "demand": [1, 2, 3]}, "has 3, but|has 3 values"),
        ({"price": np.ones((2, 2))}, "2 dimensions"),
    ],
)
def test_keywords_that_cannot_be_read_say_why(keywords, reason):
    with pytest.raises(InputError, match=reason):
        read_columns(None, keywords)


@pytest.mark.parametrize("name", ["#N/A x", "(old) Bun", "Tart, lg.", "Bun with seeds of five or six kinds"])
def test_a_list_of_names_alone_keeps_an_odd_name_and_those_after_it(name):
    rows = [["Item", "Unit cost"], ["Roll", None], [name, None], ["Pie", None]]
    assert RowSource(rows).items((), SHOP).items.names.tolist() == ["Roll", name, "Pie"]


def test_one_column_of_dates_settles_the_order_of_another():
    lots = read_columns({"Quantity": 1, "Arrival date": "28/09/2025", "Expiry date": "04/10/2025"}, schema=LOTS)
    assert lots.values["expiry_date"] - lots.values["arrival_date"] == 6
