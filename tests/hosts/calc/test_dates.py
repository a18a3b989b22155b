"""Dates in and out of a real LibreOffice Calc."""

from datetime import date, datetime, timedelta

import pytest

from tests.reference import BAKERY
from xlinv.hosts.calc import server
from xlinv.hosts.calls import DAY_ZERO, DAY_ZERO_1904


@pytest.mark.parametrize(("day_zero", "serial"), [(DAY_ZERO, 45352), (DAY_ZERO_1904, 43890)])
def test_dates_go_to_calc_as_numbers_with_their_places(day_zero, serial):
    rows = [["Date", ""], [date(2024, 3, 1), ""], ["none", ""], [datetime(2024, 3, 1, 12), ""], [2, ""], ["", ""]]
    cells, filled, dates = server._to_calc(rows, day_zero)
    assert [row[0] for row in cells] == ["Date", serial, "none", serial + 0.5, 2, ""]
    assert (filled, dates) == ((5, 1), ((0, 1, 3),))


@pytest.fixture
def dated(open_book):
    """An item's name comes back as it was given, so in a workbook of the 1904 system a date there is read as one."""

    def finish(book, sheet):
        for row in (1, 2):
            sheet.write_datetime(row, 0, datetime(2024, 3, row), book.add_format({"num_format": "d mmm yy"}))
        sheet.write_blank("N3", None, book.add_format({"num_format": "dd/mm/yyyy"}))
        sheet.write("M1", "item, price")

    open_book({"N1:O2": '=INV_OPTIMIZE(A1:L3,"",M1)'}, [{"item": 0} | BAKERY] * 2, finish, date_1904=True)


@pytest.mark.usefixtures("dated")
def test_dates_show_as_dates_unless_the_user_has_chosen_a_format(calc):
    assert (calc.shown("N2"), calc.shown("N3"), calc.shown("O2")[:5]) == ("2024-03-01", "02/03/2024", "95.77")
    assert calc.value("N2") == calc.value("A2") == 43890
    calc.enter("M1", "price, item")
    assert (calc.shown("N2")[:5], calc.shown("O2")) == ("95.77", "2024-03-01")


@pytest.mark.usefixtures("dated")
def test_each_open_workbook_keeps_its_own_day_zero(calc):
    calc.open_beside("private:factory/scalc")
    calc.put("A2", [[43900]])
    assert (calc.value("N2"), calc.shown("N2")) == (43900, "2024-03-11")
    calc.close_others()


@pytest.mark.parametrize("is_1904", [False, True])
@pytest.mark.parametrize("history", ["A1:C61", "INV_SALES(A1:C61)", "E1:G61"])
def test_a_forecast_starts_on_the_day_after_its_history(calc, open_book, is_1904, history):
    """Whether the history has dates, comes from another formula, or has its dates as text."""

    def finish(book, sheet):
        form = book.add_format({"num_format": "d mmm"})
        sheet.write_row("E1", ["Day", "Price", "Units"])
        for row in range(1, 61):
            day = date(2024, 3, 1) - timedelta(days=61 - row)
            sheet.write_datetime(row, 0, day, form)
            sheet.write_row(row, 4, [day.isoformat(), 2, 20 + row % 3])

    sales = [{"Day": 0, "Price": 2, "Units": 20 + row % 3} for row in range(1, 61)]
    open_book({"N1:N2": f'=INV_FORECAST({history},"",3)'}, sales, finish, date_1904=is_1904)
    column = "NOP"[calc.read("N1:P1")[0].index("Date")]
    assert [calc.shown(f"{column}{row}") for row in (2, 4, 5)] == ["2024-03-01", "2024-03-03", ""]
