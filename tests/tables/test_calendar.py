"""The calendar's rows, given to the items that they hold for."""

from datetime import date

import numpy as np
import pytest

from xlinv.analyses.inputs.dataset import dataset_of
from xlinv.errors import InputError
from xlinv.model.messages import Severity
from xlinv.tables.items.schemas import SHOP

HISTORY = [["Date", "Store", "Item", "Units"]] + [
    [f"2025-03-{day:02}", store, item, 5.0]
    for day in range(1, 21)
    for store in ("North", "South")
    for item in ("Bun", "Tart")
]
ITEMS = [["Item", "SKU", "Category"], ["Bun", "B1", "Bread"], ["Tart", "T1", "Cake"], ["Pie", "P1", "Cake"]]
DAYS = np.arange(date(2025, 3, 21).toordinal(), date(2025, 3, 25).toordinal())
NO = np.nan


def read(*rows, settings="", items=ITEMS):
    dataset = dataset_of([[settings]], items, HISTORY, calendar=rows)
    listed = dataset.read_items(SHOP).items
    return dataset, listed


def daily(dataset, name):
    calendar = dataset.sales.calendar
    return calendar.daily(getattr(calendar, name), dataset.sales.count, DAYS)


def warnings(dataset):
    return dataset.sales.notes.having("calendar_row", "calendar_contradiction").render(dataset.sales.count).tolist()


def test_a_row_for_one_item_stands_over_its_category_and_that_over_all():
    dataset, _ = read(
        ["Date", "Until", "Item", "Category", "Uplift"],
        ["2025-03-22", None, "tart", None, "50%"],
        ["2025-03-22", "2025-03-23", None, "Cake", "20%"],
        ["2025-03-21", "2025-03-23", None, None, "-10%"],
    )
    np.testing.assert_allclose(daily(dataset, "uplift"), [[-0.1, -0.1, -0.1, NO], [-0.1, 0.5, 0.2, NO]])
    assert warnings(dataset) == ["", ""]
    assert dataset.stray_calendar_rows() == []


def test_an_item_may_be_named_by_any_column_of_the_list_and_need_not_be_in_the_history():
    dataset, listed = read(["Datum", "Artikel", "Vorbestellung"], ["22.03.2025", "P1", 6.0], ["22.03.2025", "P1", 4.0])
    assert dataset.calendar_of(listed).daily_extra_units(3, DAYS).tolist() == [[0] * 4, [0] * 4, [0, 10, 0, 0]]
    assert dataset.stray_calendar_rows() == []


def test_a_store_may_stay_open_when_the_chain_is_closed():
    rows = ["Date", "Store", "Closed"], ["2025-03-21", "south", "no"], ["2025-03-21", None, "yes"]
    dataset, _ = read(*rows, settings="by_store=yes")
    assert dataset.sales.names.tolist() == ["North / Bun", "North / Tart", "South / Bun", "South / Tart"]
    assert daily(dataset, "closed")[:, 0].tolist() == [1, 1, 0, 0]
    assert daily(dataset, "closed")[[3, 0]][:, 0].tolist() == [
        *(taken := dataset.sales.calendar.take(np.array([3, 0, -1]))).daily(taken.closed, 3, DAYS)[:2, 0]
    ]


def test_an_event_is_one_however_it_is_spelt():
    dataset, _ = read(["Date", "Event"], ["2025-03-02", "Spring fair"], ["2025-03-23", " spring  FAIR"])
    assert set(dataset.sales.calendar.event) == {"Spring fair"}


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (["2025-03-23", "2025-03-21", "Bun", "30%"], "Until, 2025-03-21, is before its Date, 2025-03-23. Swap"),
        ([None, None, "Bun", "30%"], "It has no Date."),
        (["2025-03-23", None, "Bun", 30.0], "percent sign"),
        (["2025-03-23", None, "Bun", "lots"], '"lots"'),
        (["2025-03-23", None, "Bun", None], "It says nothing of its day."),
    ],
)
def test_a_row_that_cannot_be_used_is_left_out_and_named_to_its_item(row, words):
    dataset, _ = read(["Date", "Until", "Item", "Uplift"], ["2025-03-22", None, "Tart", "10%"], row)
    bun, tart = warnings(dataset)
    assert bun.startswith("Row 3 of the calendar was not used. ")
    assert words in bun
    assert not tart
    np.testing.assert_allclose(daily(dataset, "uplift"), [[NO] * 4, [NO, 0.1, NO, NO]])


def test_rows_that_contradict_each_other_are_named():
    dataset, _ = read(
        ["Date", "Until", "Item", "Price", "Extra units", "Closed"],
        ["2025-03-21", "2025-03-24", "Bun", 2.0, None, None],
        ["2025-03-22", None, "Bun", 2.0, None, None],
        ["2025-03-23", None, "Bun", 1.5, None, None],
        ["2025-03-24", None, "Tart", None, 20.0, None],
        ["2025-03-24", None, None, None, None, "yes"],
    )
    assert warnings(dataset) == [
        "Rows 2 and 4 of the calendar differ in Price; the later was used. Keep one.",
        "Row 5 of the calendar has Extra units for a closed day. Move them.",
    ]
    assert daily(dataset, "price")[0].tolist() == [2, 2, 1.5, 2]


@pytest.mark.parametrize(
    ("row", "settings", "severity", "words"),
    [
        (["2025-03-23", "Tarte", None, None], "", Severity.WARNING, 'There is no item "Tarte". Is it "Tart"?'),
        (["2025-03-02", "Scone", None, None], "", Severity.NOTE, 'There is no item "Scone". Mend its name.'),
        (["2025-03-23", None, "Meat", None], "", Severity.WARNING, 'There is no category "Meat".'),
        (["2025-03-23", None, None, "North"], "", Severity.WARNING, "Set by_store=yes"),
        (["2025-03-23", None, None, "Nort"], "by_store=yes", Severity.WARNING, 'no store "Nort". Is it "North"?'),
    ],
)
def test_a_row_for_no_item_says_why(row, settings, severity, words):
    dataset, _ = read(["Date", "Item", "Category", "Store", "Event"], [*row, "Fair"], settings=settings)
    ((found, text),) = dataset.stray_calendar_rows()
    assert found is severity
    assert text.startswith("Row 2 of the calendar was not used. ")
    assert words in text


def test_a_calendar_may_have_only_its_labels_but_needs_a_date():
    assert read(["Date", "Event"], [None, None])[0].sales.calendar.item.size == 0
    with pytest.raises(InputError, match="The calendar has no Date column"):
        _ = read(["Event", "Item", "Uplift"], ["Fair", "Bun", "10%"])[0].sales
