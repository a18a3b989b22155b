"""Rows that stand twice, in one table and in the files of a folder."""

from datetime import date, datetime, timedelta
from random import Random

import pytest

from tests.tables.histories import notes, read
from xlinv.cli.reading import read_dataset
from xlinv.errors import XlinvError
from xlinv.model.messages import Severity

HEADER = ["Date", "Item", "Qty", "Price"]


def on(day):
    return date(2025, 3, 3) + timedelta(day)


def totals(days):
    return [[on(day), item, 5 + Random(f"{day}{item}").randrange(20), 2] for day in days for item in "ABC"]


def lines(days, customers=40, minutes=1):
    """With times to so many `minutes`, or with none. Most customers buy one, so many lines are alike."""
    found = []
    for day in days:
        draw = Random(day)
        for minute in sorted(draw.randrange(600) for _ in range(customers)):
            when = datetime(*on(day).timetuple()[:3], 8) + timedelta(minutes=minute - minute % (minutes or 1))
            found.append([when if minutes else on(day), draw.choice("ABCDEF"), draw.choice([1, 1, 1, 2]), 2])
    return found


def untimed(days):
    return lines(days, minutes=0)


def sold(rows):
    return sum(row[2] for row in rows)


@pytest.mark.parametrize("arrange", [list, sorted, lambda rows: rows[::-1]], ids=["pasted", "sorted", "reversed"])
@pytest.mark.parametrize("rows", [totals, lines, untimed])
@pytest.mark.parametrize("again", [[range(23, 30)], [range(23, 30)] * 2, [range(20, 30), range(25, 30)], [range(4, 7)]])
def test_overlapping_exports_count_once(rows, again, arrange):
    table = arrange(rows(range(30)) + [row for days in again for row in rows(days)])
    history = read([HEADER, *table])
    if len(set(again)) == 1 or rows is totals:
        assert history.quantity.sum() == sold(rows(range(30)))
    else:
        assert history.quantity.sum() == pytest.approx(sold(rows(range(30))), rel=0.002)
    assert "repeated rows" in notes(history)
    assert read([HEADER, *table], "repeats=add").quantity.sum() == sold(table)


@pytest.mark.parametrize("rows", [totals, lines, untimed])
def test_a_whole_export_twice_counts_once(rows):
    assert read([HEADER, *rows(range(30)) * 2]).quantity.sum() == sold(rows(range(30)))


@pytest.mark.slow
@pytest.mark.parametrize("customers", [1, 3, 40, 400])
@pytest.mark.parametrize("minutes", [0, 1, 60])
def test_customers_who_buy_alike_all_count(customers, minutes):
    table = lines(range(100), customers, minutes)
    assert read([HEADER, *table]).quantity.sum() == sold(table)


def test_rows_that_differ_in_a_column_that_is_not_read_all_count():
    table = [[*row, till] for till in ("front", "back") for row in totals(range(30))]
    assert read([[*HEADER, "Till"], *table]).quantity.sum() == sold(table)


def test_a_shop_whose_customers_always_buy_alike_is_not_halved():
    table = [[on(day), item, 1, 2] for day in range(60) for _ in range(4) for item in "ABC"]
    assert read([HEADER, *table]).quantity.sum() == sold(table)


@pytest.fixture
def folder(tmp_path):
    def history(*files, settings=""):
        for at, rows in enumerate(files):
            rows = rows if rows and isinstance(rows[0][0], str) else [HEADER, *rows]
            # The names sort the other way round, as "10 March" and "9 March" do.
            (tmp_path / f"{9 - at}.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
        return read_dataset(settings, {"history": tmp_path}, {})[0].sales

    return history


def warnings(history):
    return [entry.text for entry in history.notes if entry.severity is Severity.WARNING]


@pytest.mark.parametrize("rows", [totals, lines, untimed])
def test_a_folder_is_one_table(folder, tmp_path, rows):
    (tmp_path / "~$9.xlsx").write_text("locked")
    (tmp_path / "closed.csv").write_text("")
    turned = [["Sales of the day"], ["Item", "Units", "Date", "Price"], *([b, c, a, d] for a, b, c, d in rows([15]))]
    history = folder(rows(range(10))[:-2], rows(range(8, 15)), [], turned, rows([15]))
    assert (history.quantity.sum(), warnings(history)) == (sold(rows(range(16))), [])


def test_the_later_file_completes_a_day_and_any_other_difference_is_named(folder):
    at_noon = [[day, item, units // 2, price] for day, item, units, price in totals([9])]
    history = folder(totals(range(9)) + at_noon, totals(range(9, 12)))
    assert (history.quantity.sum(), warnings(history)) == (sold(totals(range(12))), [])
    history = folder(totals(range(10)), at_noon + totals(range(10, 12)))
    assert 'other sales for the day of row 29 of "9.csv"' in warnings(history)[0]


def test_a_gap_between_the_files_is_named_but_not_a_closing_day(folder):
    weeks = [totals(range(start, start + 6)) for start in (0, 7, 14)]
    assert warnings(folder(*weeks)) == []
    (warning,) = warnings(folder(*weeks, totals(range(23, 27))))
    assert warning.startswith("No file has the sales of 2025-03-24 to 2025-03-25.")


def test_a_fault_is_named_with_its_file(folder):
    history = folder(totals(range(3)), [[on(3), "A", "many", 2], [on(3), "B", 1, 2]])
    assert history.faults.render(3)[0].startswith('Row 2 of "8.csv": "Qty" is "many"')
    with pytest.raises(XlinvError, match=r'"8\.csv" has no quantities'):
        folder(totals(range(3)), [["Date", "Item", "Price"], [on(3), "A", 2]])
    with pytest.raises(XlinvError, match=r'"8\.csv": No label'):
        folder(totals(range(3)), [["Dear", "Sir"]])
