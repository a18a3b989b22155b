import csv
from datetime import date, datetime

import pandas as pd
import pytest

from tests.tables.histories import lines, notes, read
from xlinv.errors import InputError
from xlinv.tables.sales.detect import history_score, read_history_columns

UNITS = {"Loaf": [5, 6, 7], "Holiday cake": [1, 0, 2], "Sun dried tomatoes": [9, 8, 3]}
DAYS = [date(2025, 1, day) for day in (13, 14, 15)]
SOLD = sorted((name, f"{day:%m-%d}", n, None) for name in UNITS for day, n in zip(DAYS, UNITS[name], strict=True))
SPELLINGS = [
    DAYS,
    [45670.0, 45671.0, 45672.0],
    [f"{day:%a %d.%m.%Y}" for day in DAYS],
    [datetime(*day.timetuple()[:3]) for day in DAYS],
]


def down(columns):
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


@pytest.mark.parametrize("days", SPELLINGS)
@pytest.mark.parametrize("corner", ["Item", "", "Varer"])
def test_a_column_for_each_date(days, corner):
    rows = [["Sales"], [], [corner, *days, "Total"], *([name, *units, sum(units)] for name, units in UNITS.items())]
    history = read([*rows, ["Total", 15, 14, 12, 41]])
    assert (sorted(lines(history)), history.rows, notes(history)) == (SOLD, "periods", "")
    assert history.names.tolist() == list(UNITS)


@pytest.mark.parametrize("days", SPELLINGS)
@pytest.mark.parametrize("corner", ["Date", "", "Day"])
def test_a_column_for_each_item(days, corner):
    history = read([["Sales"], *down({corner: days} | UNITS), ["Total", 18, 3, 20]])
    assert (sorted(lines(history)), history.rows) == (SOLD, "periods")


@pytest.mark.parametrize(
    "label",
    ["is_holiday", "Temp (°C)", "Rain mm", "Weekday", "Year", "Total", "Total units", "Alle Brote", "Store ID"],
)
def test_columns_that_are_no_items(label):
    assert sorted(lines(read(down({"Date": DAYS} | UNITS | {label: [15, 14, 12]})))) == SOLD


def test_a_weekday_or_month_is_an_item_unless_it_is_a_flag():
    assert read(down({"Date": DAYS, "MON": [1, 0, 0], "Mars": [4, 0, 2]} | UNITS)).names.tolist() == ["Mars", *UNITS]


def test_closed_days_controls_and_ignored_columns_of_a_wide_table():
    more = {"is_closed": [0, 1, 0], "Fair": [0, 2, 1], "Staff": [2, 3, 2]}
    history = read(down({"Date": DAYS} | more | UNITS), "controls=Fair; ignore=[Staff]")
    assert sorted(lines(history)) == SOLD
    assert (history.closed.tolist(), history.controls["Fair"].tolist()) == ([False, True, False] * 3, [0, 2, 1] * 3)


@pytest.mark.parametrize(
    "text",
    [
        "Date,Loaf,Bun,Pie\n2025-01-13,5,,1\n2025-01-14,6,2,1\n2025-01-15,,,",
        "Date,Loaf,Bun,Pie\n2025-01-12,5,-,1\n2025-01-13,5,-,1\n2025-01-14,6,2,1\n2025-01-15,,,",
        "Item,2025-01-13,2025-01-14,2025-01-15\nLoaf,5,6,\nBun,,2,\nPie,1,1,",
    ],
)
def test_a_blank_is_no_row_but_a_blank_day_is_to_come(text):
    assert [line[1:3] for line in lines(read(text)) if line[0] == "Bun"] == [("01-14", 2), ("01-15", None)]


def test_prices_in_wide_tables():
    beside = read("Date,Loaf units,Loaf price,Bun,Price Bun,Pie\n2025-01-13,5,4,2,1.5,1")
    assert lines(beside) == [("Loaf", "01-13", 5, 4), ("Bun", "01-13", 2, 1.5), ("Pie", "01-13", 1, None)]
    assert lines(read("Item;Price;13.01.2025;14.01.2025\nLoaf;4,5;5;6"))[1] == ("Loaf", "01-14", 6, 4.5)


@pytest.mark.parametrize("header", ["Week 1,Week 2,Week 3,Week 4", "1,2,3,4"])
def test_a_column_for_each_numbered_week(header):
    history = read(f"Item,{header}\nLoaf,5,6,7,8")
    assert (history.day.tolist(), history.quantity.tolist(), history.has_calendar) == (
        [7, 14, 21, 28],
        [5, 6, 7, 8],
        False,
    )


def test_a_cell_that_cannot_be_read_stops_only_its_item():
    history = read(down({"Date": DAYS} | UNITS | {"Loaf": [5, "lots", 7]}))
    first, *others = history.faults.render(3)
    assert (first[:25], others) == ('Row 3: "Units" is "lots",', ["", ""])


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (
            "Date,Towar,Ilosc\n2025-01-13,a,1\n2025-01-13,b,2\n2025-01-14,a,3\n2025-01-14,b,1",
            "no column for the quantity",
        ),
        ("Item,Measure,2025-01-13,2025-01-14\nLoaf,Units,1,2\nLoaf,Revenue,4,8", "rows of their own"),
    ],
)
def test_what_only_looks_wide_is_refused(text, reason):
    with pytest.raises(InputError, match=reason):
        read(text)


def test_unknown_labels_that_were_taken_for_items_are_named():
    assert '("Cena", "Ilosc") was read as an item' in notes(read("Date,Cena,Ilosc\n2025-01-13,4,2\n2025-01-14,3,5"))


def test_wide_data_frames():
    frame = pd.DataFrame(UNITS, index=pd.to_datetime(DAYS))
    assert sorted(lines(read_history_columns(frame.reset_index(names="Date")))) == SOLD
    assert sorted(lines(read_history_columns(frame.T.reset_index(names="Item")))) == SOLD


def test_a_sheet_of_sales_beats_a_list_of_items():
    items = history_score([["Item", "Price", "Unit cost", "Weekly demand", "Status"], ["Loaf", 4, 2, 30, "ok"]], {})
    sheets = [
        down({"Date": DAYS} | UNITS),
        [["Item", *DAYS], ["Loaf", 1, 2, 3]],
        down({"Date": DAYS, "Qty": [1, 2, 3]}),
    ]
    assert min(history_score(rows, {}) for rows in sheets) > items > history_score([["Read me"]], {}) == 0


@pytest.mark.parametrize(("name", "items", "rows"), [("restaurant", 7, 765 * 7), ("tuna", 7, 338 * 7)])
def test_the_corpus_is_read_with_no_setting(corpus, name, items, rows):
    with (corpus / "sales" / f"{name}.csv").open() as file:
        history = read(list(csv.reader(file)))
    assert (history.count, history.item.size, notes(history), bool(history.faults)) == (items, rows, "", False)


@pytest.mark.parametrize("header", ["Date,Ilosc,Cena,Wartosc", "Date,Vch No.,Debit Amount,Credit Amount"])
def test_the_figures_of_an_account_are_not_items(header):
    with pytest.raises(InputError, match="layout is not known"):
        read(f"{header}\n2025-01-13,4,2.5,10\n2025-01-14,3,2.5,7.5\n2025-01-15,6,2,12")


def test_a_header_of_figures_over_months():
    history = read(",Quantity,,Revenue,\nItem,Jun 2025,Jul 2025,Jun 2025,Jul 2025\nLoaf,10,12,50,48")
    assert lines(history) == [("Loaf", "06-01", 10, 5), ("Loaf", "07-01", 12, 4)]
