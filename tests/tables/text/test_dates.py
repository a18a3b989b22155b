from datetime import date, datetime, timedelta

import numpy as np
import pytest

from xlinv.errors import InputError
from xlinv.tables.text.dates import read_dates
from xlinv.tables.text.values import CellError

MONDAYS = [date(2024, 12, 2) + timedelta(weeks=week) for week in range(8)]
FIRSTS = [date(2024, month, 1) for month in range(1, 13)]


def read(cells, period=None, order=None):
    dates = read_dates(cells, "Date", period, order)
    assert not dates.are_counts
    return [None if np.isnan(day) else date.fromordinal(int(day)) for day in dates.days]


@pytest.mark.parametrize(
    "form",
    ["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%Y-%m-%dT08:30:00Z", "%Y-%m-%d 00:00:00", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y",
     "%d.%m.%y", "%m/%d/%y 1:00 PM", "%d-%b-%y", "%d %B %Y", "%a, %b %d, %Y", "%A %dth %B %Y", "%Y年%m月%d日",
     "%G-W%V", "Week %V %G", "%G%V"],
)  # fmt: skip
def test_weekly_dates_as_text(form):
    assert read([f"{day:{form}}" for day in MONDAYS]) == MONDAYS


@pytest.mark.parametrize(
    "text",
    ["Di., 4. März 2025", "4. Mrz. 25", "mardi 4 mars 2025", "mar. 4 mars 2025 à 9h05", "martes, 4 de marzo de 2025",
     "mar, 04-mar-2025", "Tue Mar 4 09:05:00 CET 2025", "09:05 04.03.2025", "March 4th, 2025 at 9:05 am"],
)  # fmt: skip
def test_dates_in_words_and_other_languages(text):
    assert read([text, "00.00.0000"]) == [date(2025, 3, 4), None]


@pytest.mark.parametrize(
    "names",
    ["Jän Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez", "ene feb mar abr may jun jul ago sept oct nov dic",
     "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."],
)  # fmt: skip
def test_every_month_in_german_spanish_and_french(names):
    assert read([f"1 {name} 2024" for name in names.split()]) == FIRSTS


@pytest.mark.parametrize("form", ["%Y-%m", "%Y%m", "%m/%Y", "%b %Y", "%b-%y", "%B %Y", "%YM%m"])
def test_monthly_dates_as_text(form):
    assert read([f"{day:{form}}" for day in FIRSTS]) == FIRSTS


@pytest.mark.parametrize("cell", [date(2025, 1, 31), datetime(2025, 1, 31, 18), 45688, 45688.75, "45688", 20250131.0])
def test_dates_and_serial_numbers(cell):
    assert read([cell, None]) == [date(2025, 1, 31), None]


@pytest.mark.parametrize("form", ["%d %b", "%d-%b", "%b %d", "%a %B %dth"])
@pytest.mark.parametrize(("step", "count"), [(1, 10), (1, 365), (7, 12), (7, 52), (28, 13)])
def test_a_day_of_the_month_is_not_taken_for_a_year(form, step, count):
    days = [date(2025, 1, 6) + timedelta(step * at) for at in range(count)]
    assert read_dates([f"{day:{form}}" for day in days], "Date", None, None).unreadable.all()


@pytest.mark.parametrize("step", [1, 3])
def test_months_and_quarters_with_a_short_year_are_read_in_any_order(step):
    months = [date(2022 + at // 12, at % 12 + 1, 1) for at in range(36, 0, -step)]
    assert read([f"{month:%b %y}" for month in months]) == months


def test_day_and_month_are_told_apart_by_even_spacing_or_by_a_setting():
    assert read([f"{day:%d/%m/%Y}" for day in [*FIRSTS, date(2025, 1, 1)]])[:12] == FIRSTS
    one_year = [f"{day:%d/%m/%Y}" for day in FIRSTS]
    assert read(one_year, period="month") == read(one_year, order="dmy") == FIRSTS
    with pytest.raises(InputError, match=r'"01/02/2024" could have the day or the month first\. Set date_order'):
        read(one_year)


def test_dates_that_a_spreadsheet_half_converted_are_refused():
    cells = [date(day.year, day.day, day.month) if day.day <= 12 else f"{day:%d/%m/%Y}" for day in MONDAYS]
    with pytest.raises(InputError, match="probably swapped"):
        read(cells)


@pytest.mark.parametrize("cell", ["soon", "2025-02-30", CellError.NA, True, -3, 7, 1e300, "2025-W60"])
def test_what_is_not_a_date_is_marked(cell):
    assert read_dates([*MONDAYS, cell, ""], "Date", None, None).unreadable.tolist() == [False] * 8 + [True, False]


@pytest.mark.parametrize(
    ("cells", "period"), [([1, 2.0, "3"], None), (["W1", "Week 2", "wk 3"], "week"), (["Jan", "Feb", "March"], "month")]
)
def test_numbered_periods(cells, period):
    dates = read_dates(cells, "Date", None, None)
    assert (dates.days.tolist(), dates.are_counts, dates.period) == ([1, 2, 3], True, period)
