"""Whatever is typed is read or refused in words, and whatever is written in a usual way is read back."""

from contextlib import suppress
from datetime import date, datetime, timedelta
from math import isfinite

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.tables.fuzzing import FUZZ
from tests.tables.histories import read
from xlinv.errors import InputError
from xlinv.model.inputs import INPUTS, LIST_KINDS, Kind
from xlinv.tables.items.settings import read_settings
from xlinv.tables.layout.columns import read_column
from xlinv.tables.sales.detect import history_settings
from xlinv.tables.sales.labels import HISTORY_LABELS
from xlinv.tables.text.dates import read_dates
from xlinv.tables.text.numbers import UnreadableError, decimal_marks, parse_number
from xlinv.tables.text.terms import parse_list_input, parse_pack
from xlinv.tables.text.values import CellError, Percentage

fuzz = settings(FUZZ)


def made_of(*pieces):
    """Text from the pieces that a parser cares about, with now and then any other character."""
    return st.lists(st.sampled_from(pieces) | st.sampled_from(pieces) | st.characters(), max_size=9).map("".join)


DIGITS = ("0", "1", "7", "12", "31", "250", "2025", "99999999999", "٣", "²")
NUMBERS = made_of(*DIGITS, *".,' -+()%$€/ek", "\xa0", " per ", "day", "e308")
DATES = made_of(*DIGITS, *"./-: TZh+W", "Jan", "mär", "Mon", "PM", "2025-01-31", "13:22", "week ")
TERMS = made_of(*DIGITS, *":,;|@x/-.% ", "g", "ct", "Mon", "Fri", " to ", "$", "500: 1.4")
SETTINGS = made_of(*'=;,[]: \n"', "price", "item", "controls", "rivals", "ignore", "date", "none", "Price", "8%", "all")
CELLS = (
    NUMBERS | DATES | st.floats() | st.integers() | st.booleans() | st.none() | st.datetimes() | st.times()
    | st.sampled_from([CellError.NA, Percentage(0.5), timedelta(hours=3), "Total", "Refund", "yes", "Loaf", 45670.0])
)  # fmt: skip


@fuzz
@given(NUMBERS, st.frozensets(st.sampled_from(".,")))
def test_text_is_a_finite_number_or_is_refused(text, marks):
    with suppress(UnreadableError):
        assert isfinite(parse_number(text, marks)[0])


@fuzz
@given(
    st.integers(-(10**11), 10**11),
    st.sampled_from([",.", ".,", " ,", "'.", "\xa0,"]),
    st.sampled_from(["{sign}{digits}", "{sign}${digits}", "{sign}{digits} €", "{digits}{sign}", "EUR {sign}{digits}"]),
)
def test_money_is_read_back(cents, separators, form):
    digits = f"{abs(cents) / 100:,.2f}".translate(str.maketrans(",.", separators))
    assert parse_number(form.format(sign="-" * (cents < 0), digits=digits))[0] == cents / 100


@fuzz
@given(st.lists(NUMBERS, min_size=1, max_size=4))
def test_a_long_column_is_read_as_its_cells_are(cells):
    def values(column):
        return read_column(column, INPUTS["current_price"], "Price", marks=decimal_marks(cells)).values

    assert np.array_equal(values(cells * 50)[: len(cells)], values(cells), equal_nan=True)


@fuzz
@given(st.lists(CELLS, min_size=1, max_size=4), st.sampled_from(list(INPUTS.values())))
def test_any_cells_give_a_number_or_none_for_each(cells, declared):
    read = read_column(cells, declared, "Label")
    assert read.values.size == len(cells)
    assert np.isnan(read.values[read.faults.mask(len(cells))]).all()


@fuzz
@given(st.lists(DATES | CELLS, min_size=1, max_size=5), st.sampled_from([None, "week", "month"]))
def test_any_cells_are_dates_or_are_marked(cells, period):
    with suppress(InputError):
        dates = read_dates(cells, "Date", period, None)
        assert np.isnan(dates.days[dates.unreadable]).all()
        assert dates.times is None or not ((dates.times < 0) | (dates.times >= 1)).any()


@fuzz
@given(
    st.lists(st.datetimes(datetime(1990, 1, 1), datetime(2049, 1, 1)), min_size=1, max_size=4),
    st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%y", "%b %d, %Y", "%a %d %B %Y", "%d-%b-%y", "%Y%m%d"]),
    st.sampled_from([" %H:%M:%S", " %I:%M %p", ", %H:%M", " %H:%M:%S +0100", " at %I:%M:%S%p EST", " %Hh%M"]),
)
def test_stamps_are_read_back(stamps, day_form, time_form):
    dates = read_dates([f"{stamp:{day_form}{time_form}}" for stamp in stamps], "Date", None, "dmy")
    assert list(map(date.fromordinal, dates.days.astype(int))) == [stamp.date() for stamp in stamps]
    assert (dates.times * 1440 + 1e-6).astype(int).tolist() == [60 * stamp.hour + stamp.minute for stamp in stamps]


@fuzz
@given(TERMS, st.sampled_from(sorted(LIST_KINDS, key=str)))
def test_terms_are_read_or_refused(text, kind):
    with suppress(UnreadableError):
        assert (parse_pack(text) or 0) >= 0
    with suppress(UnreadableError):
        found = np.array(parse_list_input(text, kind, frozenset()))
        assert np.isfinite(found).all()
        assert found.size == 7 or kind is Kind.BREAKS


@fuzz
@given(
    st.dictionaries(st.integers(1, 10**6), st.integers(1, 10**5), min_size=1, max_size=4), st.sampled_from(["; ", ", "])
)
def test_price_breaks_are_read_back(cents, separator):
    text = separator.join(f"{size}: {cost / 100:.2f}" for size, cost in cents.items())
    assert dict(parse_list_input(text, Kind.BREAKS, frozenset())) == {size: cost / 100 for size, cost in cents.items()}


@fuzz
@pytest.mark.parametrize("reader", [read_settings, history_settings])
@given(
    rows=SETTINGS.map(lambda text: [[text]]) | st.lists(st.lists(SETTINGS | CELLS, min_size=2, max_size=2), max_size=3)
)
def test_settings_are_read_or_refused(reader, rows):
    with suppress(InputError):
        assert all(setting.value not in (None, "") for setting in reader(rows).values())


LABELS = st.sampled_from(
    [*HISTORY_LABELS.inputs, "Sales", "Week", "Total", "Discount %", "Bun", "", "2025-01-13", "Jan"]
)
USUAL = st.sampled_from(["2025-01-13", "2025-01-14 09:30", "Loaf", "Bun", 1.0, 2.5, 0.0, -1.0, None])
OPTIONS = ["", "rows=lines", "controls=[Bun]", "rivals=[Bun]", "item=[Bun],[item]", "date=none", "ignore=[price]"]


@fuzz
@given(st.lists(LABELS, min_size=1, max_size=5), st.booleans(), st.sampled_from(OPTIONS), st.data())
def test_any_table_is_a_history_or_is_refused(labels, is_usual, options, data):
    labels = ["date", "item", "demand"] * is_usual + labels
    row = st.lists(USUAL | USUAL | CELLS, min_size=len(labels) - 1, max_size=len(labels) + 1)
    with suppress(InputError):
        history = read([labels, *data.draw(st.lists(row, max_size=6))], options)
        assert set(history.item) == set(range(history.count))
        assert history.price.shape == history.quantity.shape == history.row.shape == history.item.shape
        assert not np.isinf([history.price, history.quantity]).any()
