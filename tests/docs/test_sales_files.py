"""The examples, labels and settings of docs/sales-files.md."""

import re
from datetime import date
from pathlib import Path

import numpy as np
import pytest

from tests.tables.histories import read
from xlinv.tables.sales.labels import HISTORY, HISTORY_LABELS
from xlinv.tables.sales.pos_exports import EXPORTS
from xlinv.tables.text.dates import read_dates

TEXT = (Path(__file__).parents[2] / "docs" / "sales-files.md").read_text(encoding="utf-8")


def table(start):
    _, _, *rows = re.search(rf"^{re.escape(start)}.*\n(\|.*\n)+", TEXT, re.MULTILINE)[0].splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in rows]


def in_code(cell):
    return re.findall("`(.*?)`", cell)


@pytest.mark.parametrize("example", re.findall(r"^```csv\n(.*?)^```", TEXT, re.MULTILINE | re.DOTALL))
def test_each_shape_holds_the_same_sales(example):
    history = read(example)
    day = (history.day - date(2025, 1, 13).toordinal()).astype(int)
    assert (history.names.tolist(), np.bincount(day, history.quantity).tolist()) == (["Loaf"], [1, 1])
    assert ";" in example or np.bincount(day, history.quantity * history.price).tolist() == [4, 3]


def test_every_column_and_setting_is_listed_with_labels_that_work():
    columns = table("| Setting | Some")
    assert {name for row in columns + table("| Setting | Default") for name in in_code(row[0])} == set(HISTORY.inputs)
    for name, labels, _ in columns:
        assert {HISTORY_LABELS.match(label).input.name for label in labels.split(", ")} == set(in_code(name))


def test_the_dates_are_read():
    days, stamps, periods, numbers = (
        [read_dates([text], "Date", None, None) for text in in_code(row[1])] for row in table("| Kind")
    )
    assert {dates.days[0] for dates in days + stamps} == {date(2025, 1, 31).toordinal()}
    assert {dates.times[0] * 24 for dates in stamps} == {17.5}
    assert {date.fromordinal(int(dates.days[0])) for dates in periods} == {date(2025, 1, 27), date(2025, 1, 1)}
    assert {(dates.days[0], dates.are_counts) for dates in numbers} == {(5, True)}


def test_the_known_exports_are_as_declared():
    listed = {
        system: (signs, re.findall(r"(\w+)=\[?([^];`]+)", settings)) for system, signs, settings in table("| System")
    }
    assert listed == {each.system: (", ".join(each.signs), list(each.columns.items())) for each in EXPORTS}
