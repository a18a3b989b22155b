"""From the columns of a history to a `History`. What its rows then mean is for `demand` to say."""

from dataclasses import replace

import numpy as np

from xlinv.demand.history import PACKS_AND_UNITS, PERIOD_DAYS, UNREADABLE_AMOUNT, History
from xlinv.errors import InputError
from xlinv.model.arrays import Column, Floats, Index, Mask
from xlinv.model.inputs import Input, Kind
from xlinv.model.messages import Messages, Severity
from xlinv.model.names import StoreItem, name_key, positions, stores_of
from xlinv.tables.layout.records import names_a_total
from xlinv.tables.sales import labels
from xlinv.tables.sales.amounts import Figures, amount, read_figures, unit_costs
from xlinv.tables.sales.codes import by_codes, note_former_names
from xlinv.tables.sales.columns import Columns, as_flag, find_columns, hint
from xlinv.tables.sales.dates import Days, counted_on, read_days
from xlinv.tables.sales.folders import name_gaps, refuse_unlike_files
from xlinv.tables.sales.keys import (
    Named,
    in_each_store,
    name_cells,
    number_items,
    read_categories,
    read_outlets,
    read_peer_groups,
    store_cells,
)
from xlinv.tables.sales.odd_lines import mend_odd_lines
from xlinv.tables.sales.pos_exports import (
    Statuses,
    apply_preset,
    fill_groups,
    fill_orders,
    read_statuses,
    spread_discounts,
    with_known_columns,
)
from xlinv.tables.sales.raw_table import HistoryTable
from xlinv.tables.sales.repeats import Sales, are_distinct, find_repeats
from xlinv.tables.sales.unpivot import by_date_columns, by_item_columns, by_period_and_figure
from xlinv.tables.text.coded import Coded, coded, paired
from xlinv.tables.text.values import CellError, Percentage, as_text, is_blank, quoted
from xlinv.wording import counted, listed

_WORTH_A_NOTE = 0.01


def history_in(table: HistoryTable) -> History:
    if not table.rows.size:
        raise InputError("The history has no rows. It needs one for each sale or period, under a row of labels.")
    table, columns = _long_form(table)
    apply_preset(table, columns)
    fill_orders(table, columns)
    fill_groups(table, columns)
    statuses = read_statuses(table, columns)
    days = read_days(table, columns)
    stated = table.choice("rows")
    are_lines = stated == "lines" or (stated is None and (days.time is not None or "receipt" in columns))
    names = name_cells(table, columns)
    figures = read_figures(table, columns, names, statuses.refund, are_lines)
    for declared in (labels.ITEM, labels.DATE, labels.SPEND, labels.UNIT_COST):
        if declared.name not in columns and declared.name not in table.settings:
            advice, is_misspelt = hint(table, columns, declared)
            matters = is_misspelt or declared in (labels.ITEM, labels.DATE)
            table.say(Severity.WARNING if matters else Severity.NOTE, "doubtful_label", advice)

    closed = _flags(table, columns, labels.CLOSED)
    nameless = np.zeros(table.rows.size, dtype=np.bool_) if names is None else names.where(is_blank)
    cancelled = _cancelled(statuses, figures.quantity)
    not_sales = statuses.other | _totals(table, columns, names, days, figures.quantity)
    not_sales |= _without_item(table, nameless & ~not_sales & ~cancelled, figures.quantity, closed, are_lines)
    if names is not None:
        not_sales |= spread_discounts(table, columns, names, figures, ~(cancelled | not_sales))
    if table.files is not None:
        has = {"quantities": ~np.isnan(figures.quantity), "items": ~nameless}
        refuse_unlike_files(table.files, has if days.day is None else has | {"dates": ~np.isnan(days.day)})
    kept = ~(cancelled | not_sales)
    if not kept.any():
        raise InputError("The history has no sales: each row is cancelled, a total, or for no item.")
    former, codes = dict[str, object](), dict[str, object]()
    if names is not None and columns.codes:
        when = np.arange(kept.size, dtype=np.float64) if days.day is None else days.day
        names, former, codes = by_codes(table, columns, names, when, figures.price, kept)
    kept[_repeats(table, names, days, figures, kept, are_lines)] = False
    named, stores = number_items(names, kept), store_cells(table, kept)
    note_former_names(named, former)
    if stores is not None:
        named, names = (
            in_each_store(named, stores.take(kept)),
            paired(stores, names or coded([""] * kept.size), StoreItem),
        )
    count = int(named.item.max()) + 1
    _note_cancelled(table, named, names, cancelled & ~not_sales & ~nameless)

    def of_kept(column: Column | None) -> Column | None:
        return None if column is None else column[kept]

    day, shares_calendar = _in_days(table, columns, days, kept, named.item)
    if day is not None and (are_lines or "price" not in columns):
        named.notes.extend(mend_odd_lines(table, figures, kept, named.item, day))
    history = History(
        count, named.item, figures.price[kept], figures.quantity[kept], named.names, day,
        amount(table, columns, "advertising_spend")[kept] if "advertising_spend" in columns else None,
        unit_costs(table, columns, figures, kept, named.item) if "unit_cost" in columns else None,
        {table.label(at): _control(table, columns, at, kept, day) for at in columns.controls},
        days.period, table.choice("pooling") or "auto", notes=named.notes, row=table.rows[kept],
        shares_calendar=shares_calendar, has_calendar=day is not None and not days.counted, time=of_kept(days.time),
        revenue=of_kept(figures.revenue), sold_out=_sold_out(table, columns, kept, named), closed=of_kept(closed),
        rows=stated, level=table.choice("level") or "today", include_inactive=table.is_set("include_inactive"),
        category=read_categories(table, kept, named, count), prices_include_tax=figures.include_tax,
        outlet=None if stores else read_outlets(table, columns, kept), dates_are_ends=days.are_ends,
        unit=figures.units.of_items(named.item, kept) if figures.units else None, former_names=former, codes=codes,
        marked_down_by=amount(table, columns, "marked_down_by")[kept] if "marked_down_by" in columns else None,
        name_label=table.label(columns.item[0]) if codes else "",
        in_packs=figures.units.in_packs[kept] if figures.units else None,
        promotions=table.choice("promotions") or "auto", peer_group=read_peer_groups(table, columns, kept, named),
    )  # fmt: skip
    table.faults.extend(table.money_faults.only(is_needed := np.isnan(figures.quantity)))
    for code, faults in (
        ("unreadable_row", table.faults.without(PACKS_AND_UNITS)),
        (PACKS_AND_UNITS, table.faults.having(PACKS_AND_UNITS)),
        (UNREADABLE_AMOUNT, table.money_faults.only(~is_needed)),
    ):
        history.faults.extend(_first_faults(table, faults, code, kept, named.item))
    history.notes.extend(table.notes.take(np.zeros(count, dtype=np.intp)))
    if closed is not None and days.day is not None:
        for_all = closed & nameless & np.isfinite(days.day)
        scale = PERIOD_DAYS[days.counted] if days.counted else 1
        where = np.full(kept.size, "") if stores is None else np.array(stores.distinct, dtype=object)[stores.codes]
        closed_days = np.round(days.day[for_all] * scale)
        history = _closed_for_all(history, closed_days, table.rows[for_all], where[for_all])
    return history


def _long_form(table: HistoryTable) -> tuple[HistoryTable, Columns]:
    table = by_period_and_figure(table) or by_date_columns(table) or table
    table.settings = with_known_columns(table.headings, table.settings)
    columns = find_columns(table)
    long = by_item_columns(table, columns)
    return (long, find_columns(long)) if long else (table, columns)


def _repeats(table: HistoryTable, names: Coded | None, days: Days, figures: Figures, kept: Mask, lines: bool) -> Index:
    """The records that stand twice. Numbered periods may start again each year, so only dates can show any."""
    if days.day is None or (days.counted and not days.has_years):
        return np.zeros(0, dtype=np.intp)
    is_past = kept & np.isfinite(days.day) & ~np.isnan(figures.quantity)
    if table.files is not None and is_past.any() and not days.counted:
        name_gaps(table, days.day[is_past], table.files.of_record[is_past])
    if table.choice("repeats") == "add":
        return np.zeros(0, dtype=np.intp)
    store, one = table.store_column(), np.zeros(kept.size, dtype=np.intp)
    outlet = one if store is None else table.cells(store).map(name_key).codes
    item = one if names is None else names.map(name_key).codes
    if not lines and are_distinct(days.day, item, *([] if store is None else [outlet])):
        return np.zeros(0, dtype=np.intp)
    sales = Sales(np.arange(kept.size), outlet, item, days.day, days.time, figures.quantity, figures.price)
    return find_repeats(table, sales.take(is_past & (figures.quantity != 0)), lines)


def _cancelled(statuses: Statuses, quantity: Floats) -> Mask:
    """A sale that is marked as refunded counts for nothing, unless the refunds have lines that take it back."""
    have_lines = (statuses.refunded & (quantity < 0)).any()
    return statuses.void if have_lines else statuses.void | (statuses.refunded & ~statuses.refund)


def _note_cancelled(table: HistoryTable, named: Named, names: Coded | None, cancelled: Mask) -> None:
    if not cancelled.any():
        return
    counts = np.array([cancelled.sum()])
    if names is not None and named.names is not None:
        cells = names.take(cancelled)
        found = positions(cells.distinct, named.names)
        if gone := [quoted(cell) for cell, at in zip(cells.distinct, found, strict=True) if at < 0]:
            table.note("cancelled_lines", f"Left out {listed(gone, 2)}, as every line is cancelled.")
        item = found[cells.codes]
        counts = np.bincount(item[item >= 0], minlength=named.names.size)
    lines = np.array([counted(count, "cancelled line") for count in counts])
    named.notes.note(counts > 0, "cancelled_lines", "Left out {lines}.", lines=lines)


def _totals(table: HistoryTable, columns: Columns, names: Coded | None, days: Days, quantity: Floats) -> Mask:
    """The subtotals that could not be told by their sums, such as those of a single line."""
    found = np.zeros(table.rows.size, dtype=np.bool_) if names is None else names.where(names_a_total)
    if days.day is not None and (undated := np.isnan(days.day)).any():
        found |= False if names is None else undated & names.where(is_blank) & ~np.isnan(quantity)
        for cells in filter(None, (names, table.cells(columns.at("date")))):
            found[undated] |= cells.take(undated).where(lambda cell: names_a_total(cell, among_words=True))
    return found


def _without_item(table: HistoryTable, nameless: Mask, quantity: Floats, closed: Mask | None, are_lines: bool) -> Mask:
    """The rows for no item that are no fault: those without sales, and a till's tips and custom amounts."""
    sold: Mask = nameless & (np.nan_to_num(quantity) != 0) & (True if closed is None else ~closed)
    if not are_lines:
        return nameless & ~sold
    if sold.mean() > _WORTH_A_NOTE:
        table.note(
            "lines_without_item",
            f"Left out {counted(int(sold.sum()), 'line')} for no item, first in row {table.rows[sold][0] + 1}.",
        )
    return nameless


def _in_days(table: HistoryTable, columns: Columns, days: Days, kept: Mask, item: Index) -> tuple[Floats | None, bool]:
    """The days of the rows, and whether one item's can be compared with another's."""
    if days.day is None or not days.counted:
        return None if days.day is None else days.day[kept], True
    numbers = days.day[kept]
    counts = numbers if days.has_years else counted_on(numbers, item)
    if counts is not numbers:
        table.note(
            "periods_restart",
            f"The numbers under {columns.label('date')} start again, so the rows are taken as later periods.",
        )
    return np.round(counts * PERIOD_DAYS[days.counted]), counts is numbers


def _flags(table: HistoryTable, columns: Columns, declared: Input) -> Mask | None:
    if declared.name not in columns:
        return None
    at = columns.at(declared.name)
    flags: Mask = table.numbers(at, declared, cells=table.cells(at).map(lambda cell: as_flag(cell, declared))) == 1
    return flags


def _sold_out(table: HistoryTable, columns: Columns, kept: Mask, named: Named) -> Mask | None:
    flags = _flags(table, columns, labels.SOLD_OUT)
    flags = None if flags is None else flags[kept]
    # A ledger's closing stock is what is left after the waste, so there 0 does not say that the item sold out.
    is_ledger = flags is not None and any(label.casefold() == "wasted" for label, _ in table.headings)
    if "closing_stock" not in columns or is_ledger:
        return flags
    stock = amount(table, columns, "closing_stock")[kept]
    is_counted = np.bincount(named.item, stock > 0) > 0
    never = ~is_counted & (np.bincount(named.item, stock <= 0) > 0)
    named.notes.note(
        never,
        "stock_not_counted",
        f"{columns.label('closing_stock')} is never above 0, so it was taken as not counted.",
    )
    empty: Mask = (stock <= 0) & is_counted[named.item]
    return empty if flags is None else empty | flags


def _control(table: HistoryTable, columns: Columns, at: int, kept: Mask, day: Floats | None) -> Column:
    cells = table.cells(at)
    # The date as a control is a trend, but "Month" with names in it is a season.
    if day is not None and at == columns.at("date") and not as_text(cells.distinct[0]).isalpha():
        return day
    errors = cells.where(lambda cell: isinstance(cell, CellError))
    table.faults.error(
        errors, "unreadable_cell", f"{quoted(table.label(at))} is an error value. Mend the formula that gave it."
    )
    texts = cells.map(lambda cell: "" if is_blank(cell) else as_text(cell).casefold())
    is_flag = len(set(texts.distinct) - {""}) == 1  # 1 or "x" in the promotion weeks, and nothing in the others
    if is_flag or not table.has_numbers(at):
        return np.array(texts.distinct, dtype=object)[texts.codes[kept]]
    is_share = any(isinstance(cell, Percentage) or "%" in as_text(cell) for cell in cells.distinct)
    plain = cells.map(lambda cell: None if isinstance(cell, CellError) else float(cell) if type(cell) is bool else cell)
    return table.numbers(at, Input("control", Kind.FRACTION if is_share else Kind.MONEY, ""), cells=plain)[kept]


def _first_faults(table: HistoryTable, of_records: Messages, code: str, kept: Mask, item: Index) -> Messages:
    """For each item its first fault, and how many more it has."""
    faults = Messages()
    if not of_records:
        return faults
    faulty = np.flatnonzero(of_records.mask(kept.size)[kept])
    numbers, first, counts = np.unique(item[faulty], return_index=True, return_counts=True)
    firsts = np.flatnonzero(kept)[faulty[first]]
    texts = of_records.take(firsts).render(firsts.size)
    for number, record, count, text in zip(numbers, firsts, counts, texts, strict=True):
        more = f" and {counted(count - 1, 'other row')}" if count > 1 else ""
        faults.error(np.array([number]), code, f"R{table.place(record)[1:]}{more}: {text}")
    return faults


def _closed_for_all(history: History, days: Floats, rows: Index, stores: Column) -> History:
    """Close some days for every item of a store, or of all if it is blank, with a row for each that has none then."""
    if not days.size or history.day is None or history.closed is None:
        return history
    own = np.full(history.count, "") if history.names is None else stores_of(history.names)
    is_anywhere = np.array([not name_key(store) for store in stores])
    concerns = is_anywhere[:, None] | (positions(stores, own)[:, None] == positions(own, own))
    days, first, nth = np.unique(days, return_index=True, return_inverse=True)
    lacking = np.zeros((days.size, history.count), dtype=np.bool_)
    np.logical_or.at(lacking, nth, concerns)
    on_those = np.isin(history.day, days)
    cells = np.searchsorted(days, history.day[on_those]), history.item[on_those]
    on_those[on_those] = lacking[cells]
    lacking[cells] = False
    which, item = np.nonzero(lacking)

    def longer(column: Column) -> Column:
        blank = {"f": np.nan, "b": False, "i": 0}.get(column.dtype.kind, "")
        return np.append(column, np.full(item.size, blank, dtype=column.dtype))

    optional = ("advertising_spend", "unit_cost", "time", "revenue", "sold_out", "outlet", "marked_down_by")
    return replace(
        history,
        item=np.append(history.item, item),
        day=np.append(history.day, days[which]),
        row=None if history.row is None else np.append(history.row, rows[first][which]),
        closed=np.append(history.closed | on_those, np.ones(item.size, dtype=np.bool_)),
        price=longer(history.price),
        quantity=longer(history.quantity),
        controls={label: longer(column) for label, column in history.controls.items()},
        **{name: longer(column) for name in optional if (column := getattr(history, name)) is not None},  # type: ignore[arg-type]
    )
