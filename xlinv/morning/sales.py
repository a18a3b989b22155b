"""Adding a till's exports to the Sales sheet, which holds daily totals. A day that is there already is replaced."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta

from xlinv.analyses.arguments import given_table
from xlinv.analyses.inputs.dataset import Dataset, dataset_of
from xlinv.errors import InputError, XlinvError
from xlinv.formulas.pages.lines import as_day, in_words
from xlinv.model.names import name_key
from xlinv.morning.daily_totals import DATE, ITEM, LABELS, STORE, UNITS, DailyTotals, daily_totals
from xlinv.morning.lists import Record, SheetList
from xlinv.morning.workbook import OrdersWorkbook
from xlinv.tables.layout.header import Heading
from xlinv.tables.layout.settings import Setting
from xlinv.tables.sales.labels import HISTORY_LABELS, HISTORY_SETTINGS
from xlinv.tables.source import RowSource, TableSource
from xlinv.tables.text.dates import DayOrMonthError
from xlinv.tables.text.values import as_text, quoted
from xlinv.wording import counted, listed
from xlinv.xlsx.file import reshaping
from xlinv.xlsx.file.areas import Area

Day = tuple[str, date]
"""A store's key, which is empty where there are no stores, and a date."""

_RECENT_WEEKS = 4
_MOST_WEEKS = 0.75  # A weekday with sales in this share of the recent weeks is one on which the shop is open.
_NEAR = 14  # Days. Swapping the day and the month moves a date by four weeks or more.
_FRAGMENT = 0.5  # A day with less than this share of the items that it had before is only part of that day.
_HOW_TO_READ = frozenset({*HISTORY_LABELS.inputs, "store", "rows"})


def add_sales(book: OrdersWorkbook, exports: TableSource, *, allow_gap: bool) -> tuple[str, list[str]]:
    """Gives what was done, and warnings."""
    sales = SheetList(book.editor, book.area("sales_history"))
    is_sale = [units is not None for units in sales.column(UNITS)]
    days = _days_of_rows(sales)
    held = Counter(day for day, sold in zip(days, is_sale, strict=True) if day and sold)
    settings = book.text("export_settings") + "; by_store=yes" * any(store for store, _ in held)
    new = _read(book, exports, settings, max((day for _, day in held), default=None))
    _check_same_shop(sales, new)
    given, warnings = Counter(map(_day, new.rows)), list(new.warnings)
    if not allow_gap:
        _refuse_gap(book, set(held), {_day(row) for row in new.rows if row[UNITS] is not None})
    # An export that begins in the evening, or a line with a wrong date, must not take the place of a whole day.
    if len({day for _, day in given}) > 1:
        for part in [day for day, items in given.items() if items < _FRAGMENT * held[day]]:
            warnings.append(
                f"Only a part of {part[1]} is in the export, so that day was kept. To replace it, give it alone."
            )
            del given[part]
    old = [number for number, day in enumerate(days) if day in given]
    labels = list(dict.fromkeys([*LABELS, *new.labels]))
    sales.replace(old, [row for row in new.rows if _day(row) in given], labels, _key)
    dates = sorted({day for _, day in given})
    replaced = len({day for store, day in given if held[store, day]})
    span = " to ".join(map(in_words, dict.fromkeys([*dates[:1], *dates[-1:]])))
    again = f" Replaced {counted(replaced, 'day')} that the workbook had." if replaced else ""
    return f"Took in the sales of {span or 'no day'}.{again}", warnings


def holds_daily_totals(book: OrdersWorkbook) -> bool:
    """Whether the sheet has our labels, and at most one row for each day, store and item."""
    sales = SheetList(book.editor, book.area("sales_history"))
    if None in map(sales.place, (DATE, ITEM, UNITS)):
        return False
    rows = [row for row in zip(*map(sales.column, (DATE, STORE, ITEM)), strict=True) if row != (None, None, None)]
    return len(set(rows)) == len(rows) and all(
        type(day) is float and day.is_integer() for day in {row[0] for row in rows}
    )


def add_up_by_day(book: OrdersWorkbook) -> list[str]:
    """Turn a sheet of a till's lines, or of any other shape, into daily totals. Gives warnings."""
    editor, area = book.editor, book.area("sales_history")
    sheet, rows = editor.book.sheets[area.sheet], book.cells("sales_history")
    if sheet.formulas or sheet.merged or editor.book.table_at(area) or area[1:3] != (1, 1):
        raise XlinvError(
            f"The sheet {sheet.name} has to be turned into daily totals, but it has formulas, merged cells or a Table. "
            "Paste its values alone into it, from A1."
        )
    totals = DailyTotals([], [DATE, ITEM, UNITS, "Price"], [])
    if len(rows) > 1:
        try:
            totals = daily_totals(_dataset(book, RowSource(rows)))
        except InputError as error:
            raise XlinvError(f"The sheet {sheet.name}: {error}") from None
    _move_reading_settings(book, RowSource(rows))
    stock = editor.book.sheets[book.area("stock_movements").sheet]
    like = [{DATE: 1, STORE: 2, ITEM: 2}.get(label, 4) for label in totals.labels]
    reshaping.start_afresh(sheet, totals.labels, [reshaping.look_of(stock, column) for column in like])
    editor.write(area, [[None] * len(rows[0])] * len(rows))
    editor.write(area, [totals.labels, *(list(row.values()) for row in totals.rows)])
    return totals.warnings


def _move_reading_settings(book: OrdersWorkbook, old: TableSource) -> None:
    """A setting that names a column of the till's file is from now on for the exports alone."""
    area, moved = book.area("settings"), [book.text("export_settings")]
    items = RowSource(book.cells("item_facts"))
    for row, (label, value, *_) in enumerate(([*row, None] for row in book.cells("settings")), area.top):
        match = HISTORY_SETTINGS.match(as_text(label)) if value is not None else None
        columns = Setting("", value).columns or (as_text(value),)
        if match and match.input.name in _HOW_TO_READ and (old.has_labels(columns) or match.input.name == "rows"):
            moved.append(f"{match.input.name}={as_text(value)}")
            if not items.has_labels(columns):
                book.editor.write(Area.cell(area.sheet, row, area.left), [[None, None]])
    if len(moved) > 1 and (cell := book.editor.area("export_settings")):
        book.editor.write(cell, [["; ".join(filter(None, moved))]])


def _dataset(book: OrdersWorkbook, history: TableSource, more: str = "") -> Dataset:
    """A setting in `more` takes the place of one with the same meaning."""

    def meaning(heading: Heading) -> str:
        return match.input.name if (match := HISTORY_SETTINGS.match(*heading)) else heading.label

    dataset, own = dataset_of(book.cells("settings"), book.cells("item_facts")), dataset_of([[more]]).settings
    taken = {meaning(heading) for heading, _ in own}
    settings = [pair for pair in dataset.settings if meaning(pair[0]) not in taken and pair[1] is not None]
    return Dataset([*settings, *own], dataset.tables | {"history": history})


def _read(book: OrdersWorkbook, exports: TableSource, settings: str, last: date | None) -> DailyTotals:
    """One day's export can't show whether 03/04 is in March or April, but the sales before it can."""
    try:
        return daily_totals(_dataset(book, exports, settings))
    except DayOrMonthError:
        both = [daily_totals(_dataset(book, exports, f"{settings}; date_order={order}")) for order in ("dmy", "mdy")]
        near = [each for each in both if last and all(abs((_day(row)[1] - last).days) <= _NEAR for row in each.rows)]
        if len(near) != 1:
            raise
        return near[0]


def _check_same_shop(sales: SheetList, new: DailyTotals) -> None:
    known, names = (
        set(map(name_key, set(sales.column(ITEM)))) - {""},
        list(dict.fromkeys(row[ITEM] for row in new.rows)),
    )
    if known and names and known.isdisjoint(map(name_key, names)):
        raise XlinvError(
            f"The export has {listed(list(map(quoted, names)), 2)}, but none of the items on the Sales sheet. If that "
            "still holds the sample, start with xlinv new NEW.xlsx --template orders --history YOUR_SALES. If the "
            "wrong column was read, give item=[Its label] under Exports on the Settings sheet."
        )
    if known and STORE in new.labels and not any(sales.column(STORE)):
        raise XlinvError("By store is set, but the Sales sheet names no stores. Give it a Store column, or clear that.")


def _refuse_gap(book: OrdersWorkbook, held: set[Day], given: set[Day]) -> None:
    """A day without sales passes for one on which the shop was closed, and its goods would stay in the books."""
    if not (held and given):
        return
    last, end = (max(day for _, day in days) for days in (held, given))
    recent = Counter((store, day.weekday()) for store, day in held if (last - day).days < 7 * _RECENT_WEEKS)
    usual = {key for key, weeks in recent.items() if weeks >= _MOST_WEEKS * max(recent.values())}
    between = sorted({last + timedelta(ahead + 1) for ahead in range((end - last).days)} - _closed_days(book))
    for store in sorted({store for store, _ in usual}):
        if missing := [day for day in between if (store, day.weekday()) in usual and (store, day) not in given]:
            where = f" of {quoted(store)}" if store else ""
            raise XlinvError(
                f"There are no sales{where} for {listed([str(day) for day in missing], 3)}, and nothing was changed. "
                "Give the exports of those days too. If the shop was closed, say so on the Calendar sheet. If they are "
                "lost, add --allow-gap, and count the stock."
            )


def _closed_days(book: OrdersWorkbook) -> set[date]:
    calendar = dataset_of(None, calendar=given_table(book.cells("shop_calendar"), "calendar")).calendar
    if calendar is None:
        return set()
    rows = calendar.entries.only((calendar.entries.closed == 1) & calendar.entries.is_for_all)
    spans = zip(rows.first_day.tolist(), rows.last_day.tolist(), strict=True)
    return {date.fromordinal(day) for first, last in spans for day in range(max(first, 1), last + 1)}


def _days_of_rows(sales: SheetList) -> Sequence[Day | None]:
    pairs = list(zip(sales.column(STORE), sales.column(DATE), strict=True))
    days = {pair: (name_key(pair[0]), day) if (day := as_day(pair[1])) else None for pair in set(pairs)}
    return [days[pair] for pair in pairs]


def _day(row: Record) -> Day:
    return name_key(row.get(STORE)), as_day(row[DATE]) or date.min


def _key(row: Record) -> tuple[Day, str]:
    return _day(row), name_key(row[ITEM])
