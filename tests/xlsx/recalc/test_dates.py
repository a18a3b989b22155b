"""Dates into and out of a call, in both of Excel's date systems."""

from datetime import date, datetime, timedelta

import openpyxl
import pytest
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from tests.xlsx.books import by_openpyxl, parts, values
from xlinv.formulas import FORMULAS
from xlinv.formulas.declaration import Answer, Argument, Formula
from xlinv.xlsx import recalculate
from xlinv.xlsx.language import references

HISTORY = {"A1": date(2026, 1, 5), "B1": 46000, "A2": date(2026, 2, 28), "B2": 7, "G1": 1}
NEXT_DAYS = [datetime(2026, 1, 6), datetime(2026, 3, 1)]


@pytest.fixture(autouse=True)
def _next_day(monkeypatch):
    """INV_NEXT gives each row's next day and its units, or with a 2 the other way round. It reads dates as all do."""

    def next_day(history, order=((1,),)):
        days = [day if isinstance(day, date) else date(1899, 12, 30) + timedelta(day or 0) for day, _ in history]
        rows = [[day + timedelta(1), row[1]] for day, row in zip(days, history, strict=True)]
        return Answer(rows if order[0][0] == 1 else [row[::-1] for row in rows])

    arguments = Argument("history", ""), Argument("order", "", optional=True)
    monkeypatch.setitem(FORMULAS, "INV_NEXT", Formula("INV_NEXT", "", arguments, next_day))
    for name in ("_SPILLING", "_SPILLING_CALLS"):
        monkeypatch.setattr(references, name, getattr(references, name) | {"INV_NEXT"})


@pytest.fixture(params=[CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904], ids=["1900", "1904"])
def in_each_system(request):
    return lambda book: setattr(book, "epoch", request.param)


@pytest.mark.parametrize(
    "formula",
    ["=INV_NEXT(A1:B2)", "=INV_NEXT(A:B)", "=INV_NEXT(FILTER(A1:B2,B1:B2>0))", "=SORT(INV_NEXT(A1:B2))"],
)
def test_a_date_goes_in_and_shows_as_one(book, in_each_system, formula):
    by_openpyxl(book, HISTORY | {"D1": formula, "F1": '=TEXT(D2,"ddd d mmm yyyy")'}, finish=in_each_system)
    assert recalculate(book, book).problems == []
    cells, once = values(book), book.read_bytes()
    assert [cells[name] for name in ("D1", "D2", "E1", "E2", "F1")] == [*NEXT_DAYS, 46000, 7, "Sun 1 Mar 2026"]
    recalculate(book, book)
    assert book.read_bytes() == once


def test_one_call_reads_the_dates_of_another(book, in_each_system):
    by_openpyxl(book, HISTORY | {"D1": "=INV_NEXT(A1:B2)", "H1": "=INV_NEXT(D1:E2)"}, finish=in_each_system)
    recalculate(book, copy := book.with_name("copy.xlsx"), values_only=True)
    assert values(copy)["H2"] == datetime(2026, 3, 2)


def test_the_functions_of_dates_know_the_system(book, in_each_system):
    formulas = [
        "YEAR(A1)",
        "WEEKDAY(A1)",
        "DATE(2026,1,5)-A1",
        '"2026-01-06"-A1',
        "WORKDAY(A1,5)-A1",
        "DAY(EDATE(A2,1))",
    ]
    by_openpyxl(book, HISTORY | {f"D{row}": f"={text}" for row, text in enumerate(formulas, 1)}, finish=in_each_system)
    recalculate(book, book, everything=True)
    assert [values(book)[f"D{row}"] for row in range(1, 7)] == [2026, 2, 0, 1, 7, 28]


@pytest.mark.parametrize("second", [44566, date(2026, 1, 6)])
def test_bare_numbers_of_the_1904_system_are_not_taken_for_other_days(book, second):
    cells = {"A1": 44565, "B1": 7, "A2": second, "B2": 8, "D1": "=INV_NEXT(A1:B2)"}
    by_openpyxl(book, cells, finish=lambda book: setattr(book, "epoch", CALENDAR_MAC_1904))
    (problem,) = recalculate(book, book).problems
    assert "Format their cells as dates" in problem.message


def test_formats_are_kept_and_ours_is_taken_back(book):
    def finish(book):
        book["S"]["D1"].font = Font(bold=True)
        book["S"]["D2"].number_format = "0.0"

    by_openpyxl(book, HISTORY | {"D1": "=INV_NEXT(A1:B2,G1)"}, finish=finish)
    recalculate(book, book)
    sheet = openpyxl.load_workbook(book, data_only=True)["S"]
    assert (sheet["D1"].value, sheet["D1"].font.bold, sheet["D2"].number_format) == (NEXT_DAYS[0], True, "0.0")
    recalculate(book, book, assignments={"G1": 2})
    sheet = openpyxl.load_workbook(book, data_only=True)["S"]
    assert (sheet["D1"].value, sheet["D1"].font.bold, sheet["E1"].value) == (46000, True, NEXT_DAYS[0])
    styles = parts(book)["xl/styles.xml"]
    recalculate(book, book, assignments={"G1": 1})
    assert parts(book)["xl/styles.xml"] == styles


def test_a_forecast_starts_after_the_last_day_of_its_history(book, in_each_system):
    """Saturdays sell three times as much, so a calendar that is off by four years would show."""
    days = [date(2026, 1, 5) + timedelta(number) for number in range(56)]
    cells = {"A1": "Date", "B1": "Units", "D1": "=INV_FORECAST(A:B,,7)"}
    for row, day in enumerate(days, 2):
        cells |= {f"A{row}": day, f"B{row}": 30 if day.weekday() == 5 else 10}
    assert recalculate(by_openpyxl(book, cells, finish=in_each_system), book).problems == []
    header, *rows = openpyxl.load_workbook(book, data_only=True)["S"].iter_rows(1, 8, 4, values_only=True)
    forecast = {row[header.index("Date")]: row[header.index("Forecast")] for row in rows}
    assert list(forecast) == [datetime(2026, 3, day) for day in range(2, 9)]
    assert max(forecast, key=forecast.get) == datetime(2026, 3, 7)
