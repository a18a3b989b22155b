"""Labels and values as people type them, each with the value that it means or the message that it gets."""

import random
from datetime import date, timedelta
from decimal import Decimal

import numpy as np
import pytest

from tests.tables.reading import read_columns
from xlinv.errors import InputError
from xlinv.model.inputs import INPUTS
from xlinv.tables.items.reader import read_range
from xlinv.tables.items.settings import read_settings
from xlinv.tables.layout.columns import read_numbers
from xlinv.tables.layout.labels import INPUT_LABELS
from xlinv.tables.text.values import UNSAVED, CellError, Percentage

RIGHT = [
    # Labels
    ("price_elasticity", 2.1, "price_elasticity", 2.1),
    ("  PRICE-Elasticity: ", 2.1, "price_elasticity", 2.1),
    ("PriceElasticity", 2.1, "price_elasticity", 2.1),
    ("Price\nelasticity (α)", 2.1, "price_elasticity", 2.1),
    ("α", 2.1, "price_elasticity", 2.1),
    ("Alpha", 2.1, "price_elasticity", 2.1),
    ("Set-up cost ($)", 100, "ordering_cost", 100),
    ("Ordering cost (€/order)", 100, "ordering_cost", 100),
    ("Installments", 3, "instalments", 3),
    ("MOQ", 48, "min_order", 48),
    ("Min. order qty", 48, "min_order", 48),
    ("Maximum retail price", 9, "max_price", 9),
    ("Min. sale price", 3, "min_price", 3),
    ("Supplier MOQ", 48, "min_order", 48),
    ("MOQ (eaches)", 48, "min_order", 48),
    ("Units per carton", 12, "pack_size", 12),
    ("Price ex VAT", 4.5, "current_price", 4.5),
    ("Buy price", 2, "current_unit_cost", 2),
    ("Maximum price", 9, "max_price", 9),
    ("Price", 4.5, "current_price", 4.5),
    ("Demand", 500, "current_demand", 500),
    ("Advertising", 0.1, "current_advertising", 0.1),
    ("Cycle time", 0.1, "current_cycle", 0.1),
    ("Unit cost", 2, "current_unit_cost", 2),
    ("Elasticity std. error", 0.2, "price_elasticity_se", 0.2),
    ("Weekly demand SE", 7, "current_demand_se", 365),
    # Units in the label
    ("Shelf life (days)", 73, "shelf_life", 0.2),
    ("shelf_life_days", 73, "shelf_life", 0.2),
    ("Shelf life (d)", 73, "shelf_life", 0.2),
    ("Shelf life [hours]", 48, "shelf_life", 2 / 365),
    ("Lead time in weeks", 2, "lead_time", 14 / 365),
    ("Prepayment period (months)", 3, "prepayment_period", 0.25),
    ("Weekly demand", 70, "current_demand", 3650),
    ("Use by (days)", 73, "shelf_life", 0.2),
    ("Demand p/w", 70, "current_demand", 3650),
    ("Demand p.m.", 100, "current_demand", 1200),
    ("Demand per fortnight", 140, "current_demand", 3650),
    ("Units sold/day", 10, "current_demand", 3650),
    ("Demand per 4 weeks", 280, "current_demand", 3650),
    ("Annual demand ('000)", 12, "current_demand", 12_000),
    ("Interest rate (%)", 8, "interest_rate", 0.08),
    ("Interest rate % p.a.", "8%", "interest_rate", 0.08),
    ("Interest rate (%)", Percentage(0.005), "interest_rate", 0.005),
    ("Monthly interest rate", 0.01, "interest_rate", 0.12),
    ("Spoilage % per day", 2, "deterioration_rate", 7.3),
    ("Deterioration rate", 7.3, "deterioration_rate", 7.3),
    # Units in the value
    ("Shelf life", "126 days", "shelf_life", 126 / 365),
    ("Shelf life", "5d", "shelf_life", 5 / 365),
    ("Shelf life", timedelta(days=73), "shelf_life", 0.2),
    ("Shelf life (days)", "2 weeks", "shelf_life", 14 / 365),
    ("Deterioration rate", "2% per day", "deterioration_rate", 7.3),
    ("Deterioration rate (per day)", "2 %", "deterioration_rate", 7.3),
    ("Demand", "70/week", "current_demand", 3650),
    ("Demand", "12k", "current_demand", 12_000),
    ("Holding rate", "150%", "holding_rate", 1.5),
    ("Max price change", "±10%", "max_price_change", 0.1),
    ("Max price change", "+/-10%", "max_price_change", 0.1),
    ("Method", " GA ", "method", 2),
    # Numbers stored as text
    ("Price", " 4.50\xa0", "current_price", 4.5),
    ("Price", "'4.50", "current_price", 4.5),
    ("Price", "4,50", "current_price", 4.5),
    ("Price", "0,125", "current_price", 0.125),
    ("Price", "1.125", "current_price", 1.125),
    ("Price", "$1,250", "current_price", 1250),
    ("Price", "$1,250.50", "current_price", 1250.5),
    ("Price", "1.250,50 €", "current_price", 1250.5),
    ("Price", "1\u202f250,50", "current_price", 1250.5),
    ("Price", "CHF 1'250.50", "current_price", 1250.5),
    ("Price", "Rs.500", "current_price", 500),
    ("Price", "$.50", "current_price", 0.5),
    ("Price", "5,-", "current_price", 5),
    ("Price", "４．５", "current_price", 4.5),
    ("Price", Decimal("4.50"), "current_price", 4.5),
    ("Price ending", ".99", "price_ending", 0.99),
    ("Demand scale", "2,000,000", "demand_scale", 2e6),
    ("Demand scale", "2.000.000", "demand_scale", 2e6),
    ("Demand scale", "20,00,000", "demand_scale", 2e6),
    ("Demand scale", "2,5E+06", "demand_scale", 2.5e6),
    ("Elasticity", "(2.1)", "price_elasticity", -2.1),
    ("Elasticity", "−2,1", "price_elasticity", -2.1),
    ("Elasticity", "2.1-", "price_elasticity", -2.1),
]

REFUSED = [
    ("Interest rate", 5, "could mean 5% or 500%"),
    ("Max price change", 10, "could mean 10% or 1000%"),
    ("Prepaid fraction", 40, "could mean 40% or 4000%"),
    ("Interest rate (%)", 0.5, "could be 0.5% or 50.0%"),
    ("Prepaid %", 1, "could be 1% or 100.0%"),
    ("Max price", "1,250", "could mean 1250 or 1.25"),
    ("Max price", "1,2,3", "not a number"),
    ("Max price", "about 5", "not a number"),
    ("Max price", "10²", "not a number"),
    ("Max price", "nan", "not a number"),
    ("Max price", True, "not a number"),
    ("Max price", "1e999", "too large"),
    ("Max price", "10%", "an amount of money"),
    ("Max price", Percentage(0.1), "an amount of money"),
    ("Max price", CellError.NA, "#N/A, an error value"),
    ("Max price", "#DIV/0!", "an error value"),
    ("Max price", UNSAVED, "no saved value"),
    ("Shelf life", date(2025, 3, 1), "a date"),
    ("Shelf life", "3-5 days", "not a number"),
    ("Shelf life", "5 shifts", "unit that is not known"),
    ("Demand", "3 weeks", "units over time"),
    ("Interest rate", "n/a", "not a number"),
    ("Method", "simplex", "auto, gp or ga"),
]

DOUBTFUL_LABELS = [
    ("Max prise", "Did you mean Max price?"),
    ("Mx price", "Did you mean Max price?"),
    ("Max prc", "Did you mean Max price?"),
    ("Pack sise", "Did you mean Pack size?"),
    ("Shelf live (days)", "Did you mean Shelf life?"),
    ("Instalements", "Did you mean Instalments?"),
    ("Holding cost", "not an amount of money"),
    ("Min order value", "units, not money"),
    ("MOQ ($)", "a number of units"),
    ("MOQ at depot", "may not be the Min order"),
    ("Max net retail price", "may not be the Max price"),
    ("Minimum purchase", "units, not money"),
    ("Shelf life (working days)", "may not be the Shelf life"),
]

OTHER_COLUMNS = [
    "Supplier", "Category", "Notes", "Stock on hand", "Margin %", "Weight (kg)",
    "Last order date", "Best before date", "Last price change", "Order quantity", "Reorder point", "Competitor price",
    "Price per case", "Cost centre", "Sales", "Delivery method", "Status", "Speed", "N/A", "Unnamed: 0",
]  # fmt: skip


def in_table(label, value):
    return read_range([["SKU", "Seed", label], ["a", 1, value]], {}).items


def in_block(label, value):
    return read_range([["SKU", "a"], ["Seed", 1], [label, value]], {}).items


def in_python(label, value):
    return read_columns({"SKU": ["a"], label: [value]})


def in_long_column(label, value):
    return read_columns({label: [value] * 100}).take(np.array([99]))


def in_settings(label, value):
    return read_range([["SKU", "Seed"], ["a", 1]], read_settings([["Draws", 100], [label, value]])).items


PLACES = [in_table, in_block, in_python, in_long_column]


def said(items):
    return items.faults.render(items.count).tolist(), items.notes.render(items.count).tolist()


@pytest.mark.parametrize(("label", "value", "name", "meant"), RIGHT)
def test_a_form_has_its_value(label, value, name, meant):
    for read in (*PLACES, in_settings):
        items = read(label, value)
        assert said(items) == ([""], [""]), read.__name__
        assert items.values[name] == pytest.approx([meant], rel=1e-12), read.__name__


@pytest.mark.parametrize(("label", "value", "cause"), REFUSED)
def test_a_form_that_is_unclear_names_its_label_and_the_cause(label, value, cause):
    with pytest.raises(InputError) as refusal:
        in_settings(label, value)
    for message in (str(refusal.value), *(said(read(label, value))[0][0] for read in PLACES)):
        assert f'"{label}"' in message
        assert cause in message


@pytest.mark.parametrize(("label", "advice"), DOUBTFUL_LABELS)
def test_a_doubtful_label_does_not_leave_a_default(label, advice):
    with pytest.raises(InputError) as refusal:
        in_settings(label, 3.0)
    for message in (str(refusal.value), *(said(read(label, 3.0))[0][0] for read in PLACES)):
        assert f'"{label}"' in message
        assert advice in message


@pytest.mark.parametrize("label", OTHER_COLUMNS)
def test_another_column_changes_nothing(label):
    items = read_range([["Price", "Unit cost", "Demand", label], [4.0, 2.0, 100.0, 3.0]], {}).items
    assert said(items) == ([""], [""])
    assert {name: column.tolist() for name, column in items.values.items()} == {
        "current_price": [4],
        "current_unit_cost": [2],
        "current_demand": [100],
    }


@pytest.mark.parametrize(
    ("label", "value", "note"),
    [
        ("Shelf life", 5, "read as years"),
        ("Shelf life", 1, "read as years"),
        ("Max stock", 100, "the plan may not keep it"),
        ("Min stock", 10, "the plan may not keep it"),
        ("Shelf capacity", 100, "the plan may not keep it"),
        ("Deterioration rate per day", 2, "read as 200%"),
        ("Max price", "n/a", "taken as blank"),
        ("Price elasticity SD", 0.2, "standard error"),
    ],
)
def test_a_surprising_form_is_read_with_a_note(label, value, note):
    for read in PLACES:
        faults, notes = said(read(label, value))
        assert faults == [""]
        assert note in notes[0]


def test_every_declared_label_names_its_own_input():
    for declared in INPUTS.values():
        for label in (declared.name, declared.label, *declared.symbols, *declared.synonyms):
            assert INPUT_LABELS.match(label).input is declared, label
        for label in declared.lookalikes:
            assert INPUT_LABELS.match(label) is None, label


@pytest.mark.parametrize(("beside", "meant"), [("4,50", 1.25), ("4.50", 1250)])
def test_other_numbers_show_what_a_comma_means(beside, meant):
    assert read_columns({"Price": [beside], "Demand": ["1,250"]}).values["current_demand"] == [meant]


def test_a_point_groups_thousands_among_decimal_commas():
    assert read_columns({"Price": ["4,50"], "Demand": ["1.250"]}).values["current_demand"] == [1250]


@pytest.mark.slow
@pytest.mark.parametrize("marks", ["", ".", ","])
def test_a_long_column_is_read_as_its_cells_are_one_by_one(marks):
    rng = random.Random(marks)
    before = ["", "", "", "$", "€ ", "-", "−", "(", "Rs. ", "kr.", "'", "x"]
    after = ["", "", "", " €", ")", "%", ",-", "k", " per kg", "e2", " (000)", "."]
    numbers = ("".join(rng.choices("0001259,. ", k=rng.randint(1, 9))) for _ in range(3000))
    cells = [rng.choice(before) + number + rng.choice(after) for number in numbers] + [None, 2.5, CellError.NA]

    def read(some):
        return read_numbers(some, INPUTS["current_price"], "Price", marks=frozenset(marks))

    together, alone = read(cells), [read([cell]) for cell in cells]
    np.testing.assert_array_equal(together.values, [one.values[0] for one in alone])
    assert together.faults.render(len(cells)).tolist() == [one.faults.render(1)[0] for one in alone]
    assert np.isfinite(together.values).sum() > 500
