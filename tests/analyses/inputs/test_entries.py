"""The manager's counts and own quantities, and the memory that makes typing them quick."""

from random import Random

import pytest

import xlinv
from xlinv.formulas import FORMULAS
from xlinv.formulas.pages.morning import MOVEMENTS
from xlinv.ordering.policy import rollout
from xlinv.templates.orders import sample

LOAVES = {"Item": ["Loaf", "Bun"], "Price": [2, 2], "Unit cost": [1, 1], "Daily demand": [10, 10]}
TERMS = {"shelf_life": "1 day", "daily_sd": 0, "order_date": "2025-03-04"}


def as_columns(rows):
    return {label: list(cells) for label, *cells in zip(*rows, strict=True)}


def order(items=LOAVES, stock=None, **entries):
    return xlinv.order(items, stock=stock, entries={label: [cell] for label, cell in entries.items()}, **TERMS)


def test_an_entry_holds_on_its_date_and_on_no_other():
    assert order(Item="bun", Count=4, Date="2025-03-04").order_quantity.tolist() == [10, 6]
    assert order(Item="Bun", final_quantity=25, Date="2025-03-04").order_quantity.tolist() == [10, 25]
    for day in ("2025-03-03", "2025-03-05", None):
        result = order(Item="Bun", Count=4, final_quantity=25, Date=day)
        assert (result.order_quantity.tolist(), result.severity[1]) == ([10, 10], "warning")


def test_a_typed_count_replaces_one_that_was_recorded_that_morning():
    stock = {"Date": ["2025-03-04"], "Item": ["Bun"], "Movement": ["counted"], "Quantity": [9]}
    assert order(stock=stock, Item="Bun", Count=4, Date="2025-03-04").on_hand[1] == 4


@pytest.mark.parametrize("count", ["a few", -3, "2 cases"])
def test_a_count_that_is_no_number_of_units_stops_only_its_item(count):
    assert order(Item="Bun", Count=count, Date="2025-03-04").status.tolist() == ["order", "invalid"]


def test_an_entry_for_no_item_and_an_undated_stock_in_the_list_are_warned_of():
    assert '"Bnu" was not used' in order(Item="Bnu", Count=4, Date="2025-03-04").message[0]
    result = order(LOAVES | {"On hand": [3, 3]}, Item="Bun", Count=4, Date="2025-03-04")
    assert (result.on_hand.tolist(), result.severity[0]) == ([3, 4], "warning")


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"order_days": "Mon, Thu", "country": "DE", "delivery_fee": 8}])
def test_a_formula_that_remembers_gives_what_a_fresh_call_gives(settings, monkeypatch):
    tables = [[sample.FACTS, *sample.facts()], [("Date", "Item", "Units", "Price"), *sample.sales()]]
    tables.append([MOVEMENTS[:7], *sample.movements()])
    outputs, draw, searched = "order_quantity, sellout_chance, expected_waste, message", Random(1), []
    search = rollout._hill_climb
    monkeypatch.setattr(rollout, "_hill_climb", lambda *given: (searched.append(given[0].size), search(*given))[1])
    for turn in range(4):
        name, figures = draw.choice(sample.PRODUCTS).name, [draw.randrange(90), draw.choice([None, 24])]
        entries = [["Date", "Item", "Count", "Final quantity"], [sample.TODAY, name, *figures]]
        searched.clear()
        rows = FORMULAS["INV_ORDER"](*tables, list(settings.items()), [[outputs]], None, entries).rows
        assert not turn or settings or sum(searched) <= 2  # This item, and the one whose entry was taken back.
        *given, typed = map(as_columns, (*tables, entries))
        fresh = xlinv.order(*given, entries=typed, outputs=outputs, **settings)
        assert rows[1:] == [list(row) for row in zip(*(column.tolist() for column in fresh.values()), strict=True)]
