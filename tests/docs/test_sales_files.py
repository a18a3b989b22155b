"""The examples, labels and settings of docs/sales-files.md."""

import re
from datetime import date

import numpy as np
import pytest

from tests.demand.shops import history_of
from tests.docs.pages import assert_shows, blocks, page, table
from tests.tables.histories import read
from xlinv.analyses.sales import sales_table
from xlinv.tables.sales.labels import HISTORY, HISTORY_LABELS
from xlinv.tables.sales.pos_exports import EXPORTS
from xlinv.tables.text.dates import read_dates

TEXT = page("sales-files")


def rows(start):
    return table(TEXT, start)[1:]


def in_code(cell):
    return re.findall("`(.*?)`", cell)


@pytest.mark.parametrize("example", blocks(TEXT, "csv"))
def test_each_shape_holds_the_same_sales(example):
    history = read(example)
    day = (history.day - date(2025, 1, 13).toordinal()).astype(int)
    assert (history.names.tolist(), np.bincount(day, history.quantity).tolist()) == (["Loaf"], [1, 1])
    assert ";" in example or np.bincount(day, history.quantity * history.price).tolist() == [4, 3]


def test_every_column_and_setting_is_listed_with_labels_that_work():
    columns = rows("| Setting | Some")
    assert {name for row in columns + rows("| Setting | Default") for name in in_code(row[0])} == set(HISTORY.inputs)
    for name, labels, _ in columns:
        assert {HISTORY_LABELS.match(label).input.name for label in labels.split(", ")} == set(in_code(name))


def test_the_dates_are_read():
    days, stamps, periods, numbers = (
        [read_dates([text], "Date", None, None) for text in in_code(row[1])] for row in rows("| Kind")
    )
    assert {dates.days[0] for dates in days + stamps} == {date(2025, 1, 31).toordinal()}
    assert {dates.times[0] * 24 for dates in stamps} == {17.5}
    assert {date.fromordinal(int(dates.days[0])) for dates in periods} == {date(2025, 1, 27), date(2025, 1, 1)}
    assert {(dates.days[0], dates.are_counts) for dates in numbers} == {(5, True)}


def test_the_known_exports_are_as_declared():
    def first(translations):
        return translations.split("|")[0].strip()

    listed = {
        name: (signs, re.findall(r"(\w+)=\[?([^];`]+)", settings)) for name, signs, settings, _ in rows("| System")
    }
    assert listed == {
        each.system: (", ".join(map(first, each.signs)), [(name, first(label)) for name, label in each.columns.items()])
        for each in EXPORTS
    }


def test_the_bakers_days():
    day = np.arange(56)
    units = np.where(day % 7 == 6, 0, [np.where((day < 3) | (day == 9), 0, 28 + day % 4), *[day % 5 + 20] * 4])
    units[0, 5] = 40
    sales = sales_table(history_of(units, 2, listed=units > 0, sold_out=units == 40))
    for when, *row in table(TEXT, "| Date | Units")[1:]:
        at = np.argmax(sales["date"] == np.datetime64(when))
        figures = ("" if np.isnan(sales[name][at]) else sales[name][at] for name in ("units", "price"))
        assert_shows(row, [*figures, sales["note"][at]])
