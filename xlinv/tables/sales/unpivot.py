"""Histories with a column for each item, or for each date, turned into a row for each item and date."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise, permutations

import numpy as np

from xlinv.errors import InputError
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.names import name_key
from xlinv.tables.layout.columns import is_nothing, read_column
from xlinv.tables.layout.header import Heading
from xlinv.tables.layout.records import names_a_total
from xlinv.tables.layout.schema import columns_to_ignore
from xlinv.tables.layout.settings import Setting
from xlinv.tables.sales import labels
from xlinv.tables.sales.columns import Columns
from xlinv.tables.sales.labels import HISTORY_LABELS
from xlinv.tables.sales.raw_table import HistoryTable
from xlinv.tables.text.coded import Coded, coded, stacked
from xlinv.tables.text.dates import MONTHS, WEEKDAY_WORDS, is_date, names_a_period
from xlinv.tables.text.units import TIME_WORDS, words
from xlinv.tables.text.values import as_text, is_blank, quoted
from xlinv.tables.vocabulary import pattern, plain_words, without_accents
from xlinv.wording import listed

# A label of these words alone is about the day. "Holiday cake" is an item.
_ABOUT_THE_DAY = re.compile(rf"{labels.OUTLET.pattern}|\d+|%|{pattern('about_the_day').pattern}")
_PARTS = {part: pattern(part.lower()).pattern for part in ("Price", "Units", "Revenue")}
_PART_OF_LABEL = {
    part: re.compile(rf"(.+?)[\W_]+(?:{said})\W*|(?:{said})[\W_]+(.+)", re.IGNORECASE) for part, said in _PARTS.items()
}
_FEW_ITEMS = 2  # So few columns of numbers may as well be a quantity and a price.
_FEW_FIGURES = 8  # So many may still be the figures of one item.
_FIGURES = (labels.DEMAND, labels.REVENUE, labels.GROSS, labels.PRICE, labels.DISCOUNT, labels.UNIT_COST)
_OVER = " / "
_OF_A_LEDGER = pattern("of_a_ledger")


def date_columns(header: Sequence[object]) -> list[int]:
    """The columns that are headed by dates, if a row is the header of a table with a column for each."""
    filled = [at for at, cell in enumerate(header) if not is_blank(cell)]
    texts = {at: as_text(header[at]) for at in filled}
    has_item = any((match := HISTORY_LABELS.match(text)) and match.input is labels.ITEM for text in texts.values())
    found = [at for at in filled if _is_period(header[at])]
    numbers = [int(texts[at]) for at in filled if re.fullmatch(r"\d{1,8}", texts[at])]
    if has_item and not found and len(numbers) > 3 and all(b - a == 1 or b == 1 for a, b in pairwise(numbers)):
        return [at for at in filled if texts[at].isdecimal()]  # weeks 1 to 52
    # Hosts give a date as a number, and a row of sales has numbers too.
    serials = [int(texts[at]) for at in found if re.fullmatch(r"\d{5}", texts[at])]
    steps = np.diff(serials)
    is_calendar = ((steps > 0) & (steps <= 92)).all() or ((steps < 0) & (steps >= -92)).all()
    if len(found) < 2 or not is_calendar or (not has_item and 2 * len(found) <= len(filled)):
        return []
    # One that can't be read must not pass for a column of something else.
    return [at for at in filled if at in found or (found[0] < at < found[-1] and texts[at][:1].isdecimal())]


def _is_period(cell: object) -> bool:
    text = as_text(cell)
    is_decimal = re.fullmatch(r"\d{1,4}[.,]\d{1,3}|\d{5}[.,]\d+", text)
    return isinstance(cell, date) or (not is_decimal and (names_a_period(cell) or is_date(cell)))


def with_periods(headings: tuple[Heading, ...], above: Sequence[object]) -> tuple[Heading, ...]:
    """The headings of a header in two rows, one of periods and one of figures, each as "Jun 2025 / Quantity"."""
    found, upper = list(headings), ""
    for at, (label, unit) in enumerate(headings):
        upper = (as_text(above[at]) if at < len(above) else "") or upper
        for period, figure in ((upper, label), (label, upper)):
            if _is_figure(figure) and _is_period(period):
                found[at] = Heading(f"{period}{_OVER}{figure}", unit)
    periods = {label.partition(_OVER)[0] for label, _ in found if _OVER in label}
    figures = [label.partition(_OVER)[2] for label, _ in found if _OVER in label]
    # A title with the first and last date has one over each figure at most.
    return tuple(found) if len(periods) > 1 and len(figures) >= 2 * len(set(figures)) > 2 else headings


def _is_figure(label: str) -> bool:
    return bool((match := HISTORY_LABELS.match(label)) and match.input in _FIGURES)


def by_period_and_figure(table: HistoryTable) -> HistoryTable | None:
    """The long form of a table whose headings come from `with_periods`, or `None` if it is not one."""
    parts = [label.partition(_OVER) for label, _ in table.headings]
    places = {
        (period, part): at for at, (period, _, part) in enumerate(parts) if _is_figure(part) and _is_period(period)
    }
    if not places:
        return None
    periods, figures = (list(dict.fromkeys(each)) for each in zip(*places, strict=True))
    count, none = table.rows.size, coded([None] * table.rows.size)
    added = {"Date": Coded(periods, np.repeat(np.arange(len(periods)), count))} | {
        figure: stacked([table.cells(places[each, figure]) if (each, figure) in places else none for each in periods])
        for figure in figures
    }
    kept = [at for at in range(len(parts)) if at not in places.values() and not _is_figure(table.label(at))]
    blank = np.all([added[figure].where(is_nothing) for figure in figures], axis=0).reshape(len(periods), count)
    return _long(table, kept, [table.headings[at] for at in kept], added, _cells_to_keep(blank.T).T)


def by_date_columns(table: HistoryTable) -> HistoryTable | None:
    """The long form of a table with a column for each date, or `None` if it is not one."""
    ignored = columns_to_ignore(table.headings, table.settings)
    header = [label for label, _ in table.headings]
    dated = [at for at in date_columns(header) if at not in ignored]
    if not dated or "demand" in table.settings:
        return None
    meanings = {at: match.input for at, label in enumerate(header) if (match := HISTORY_LABELS.match(label))}
    if labels.DATE in meanings.values():
        return None  # as where a column for each month is a control
    sums = (labels.DEMAND, labels.REVENUE, labels.GROSS)
    kept = [at for at in range(len(header)) if at not in dated and meanings.get(at) not in sums]
    for at in kept:
        said = {match.input for cell in table.sample(at) if (match := HISTORY_LABELS.match(as_text(cell)))}
        if len(said & {*sums, labels.PRICE}) > 1:
            raise InputError(
                f"Under {quoted(header[at])}, units and money have rows of their own. Keep only the units."
            )
    headings = [table.headings[at] for at in kept]
    if kept and labels.ITEM not in meanings.values() and "item" not in table.settings:
        headings[0] = Heading("Item")
    count = table.rows.size
    dates = Coded([header[at] for at in dated], np.repeat(np.arange(len(dated)), count))
    units = stacked([table.cells(at) for at in dated])
    blank = units.where(is_nothing).reshape(len(dated), count)
    return _long(table, kept, headings, {"Date": dates, "Units": units}, _cells_to_keep(blank.T).T)


def by_item_columns(table: HistoryTable, columns: Columns) -> HistoryTable | None:
    """The long form of a table with a column for each item, or `None` if it is not one."""
    has_units = "demand" in columns and not ("total" in words(columns.label("demand")) and "demand" in columns.tiers)
    if has_units or "date" not in columns or "price" in columns or columns.item:
        return None
    store = [at for at in [table.store_column()] if at is not None and table.is_set("by_store")]
    others = [at for at in columns.unread if table.label(at) and at not in (*table.named("rivals"), *store)]
    numeric = [at for at in others if table.has_numbers(at) and not _is_about_the_day(table, at)]
    names, beside = _items_columns(table, numeric)
    table.find_marks(numeric)
    sums = [*(columns.at(name) for name in ["demand"] if name in columns), *list(names)[-1:], *list(names)[:1]]
    total = next((at for at in sums if _adds_up(table, at, [other for other in names if other != at])), None)
    names = {at: name for at, name in names.items() if at != total}
    dates = table.cells(columns.at("date"))
    by_outlet = any(labels.OUTLET.search(table.label(at).casefold()) for at in others if at not in numeric)
    # With many rows to a date, this is a long table whose labels are not known.
    is_long = 2 * len(dates.distinct) <= len(dates) and not (by_outlet or store)
    if not names or is_long or ("demand" in columns and total != columns.at("demand")):
        return None

    found = listed([quoted(table.label(at)) for at in names], most=4)
    if _are_figures(table, names):
        raise InputError(
            f"The history's layout is not known: {found} are not the sales of items. Name its columns with "
            "item=[Your column], demand=[Your column] and price=[Your column]."
        )
    if len(names) <= _FEW_ITEMS:
        found = listed([quoted(name) for name in names.values()])
        table.warn(
            "columns_taken_as_items",
            f"Each column of numbers ({found}) was read as an item; if not, set demand=[Your column].",
        )
    count = table.rows.size
    added = {
        "Item": Coded(list(names.values()), np.repeat(np.arange(len(names)), count)),
        "Units": stacked([table.cells(at) for at in names]),
    }
    for part, found_at in beside.items():
        none = coded([None] * count)
        added[part] = stacked([table.cells(found_at[at]) if at in found_at else none for at in names])
    wanted = [columns.at(name) for name in ("date", "time", "closed") if name in columns]
    kept = list(dict.fromkeys([*wanted, *store, *columns.controls]))
    blank = added["Units"].where(is_nothing).reshape(len(names), count)
    long = _long(table, kept, [table.headings[at] for at in kept], added, _cells_to_keep(blank))
    long.settings = {**long.settings, "date": Setting("date", f"[{table.label(columns.at('date'))}]")}
    return long


def _is_about_the_day(table: HistoryTable, at: int) -> bool:
    label = table.label(at)
    spelled = words(without_accents(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label)))
    others = {word for word in spelled if not _ABOUT_THE_DAY.fullmatch(word) and word not in TIME_WORDS}
    if others and others <= {*MONTHS, *WEEKDAY_WORDS}:  # "Mars" is a month only as a flag
        return {as_text(cell).casefold() for cell in table.sample(at)} <= {"0", "1", "0.0", "1.0", "true", "false"}
    return names_a_total(label) or not (others or label.isdecimal())


def _items_columns(table: HistoryTable, numeric: list[int]) -> tuple[dict[int, str], dict[str, dict[int, int]]]:
    """By the column of an item's units: its name, and its other columns, such as "Milk price" beside "Milk"."""
    parts = {at: _part_and_name(table.label(at)) for at in numeric}
    counted = {name_key(name) for part, name in parts.values() if part == "Units"}
    # With no units beside them, "Milk sales" are the units.
    names = {
        at: name
        for at, (part, name) in parts.items()
        if part == "Units" or (part == "Revenue" and name_key(name) not in counted)
    }
    places = {name_key(name): at for at, name in names.items()}
    beside: dict[str, dict[int, int]] = {}
    for at, (part, name) in parts.items():
        if at not in names and name_key(name) in places:
            beside.setdefault(part, {})[places[name_key(name)]] = at
    return names, beside


def _part_and_name(label: str) -> tuple[str, str]:
    found = ((part, form.fullmatch(label)) for part, form in _PART_OF_LABEL.items())
    return next(((part, match[1] or match[2]) for part, match in found if match), ("Units", label))


def _numbers(table: HistoryTable, at: int) -> Floats:
    cells = table.cells(at)
    values = read_column(cells.distinct, labels.PRICE, "", marks=table.marks).values
    return np.nan_to_num(values, posinf=0, neginf=0)[cells.codes]


def _adds_up(table: HistoryTable, total: int, parts: list[int]) -> bool:
    sums = _numbers(table, total)
    return len(parts) > 1 and bool(sums.any()) and np.allclose(sums, sum(_numbers(table, at) for at in parts))


def _are_figures(table: HistoryTable, names: dict[int, str]) -> bool:
    """Whether some columns are those of an account: by their words, or as one is the product of two others."""
    of_a_ledger = [name for name in names.values() if any(map(_OF_A_LEDGER.fullmatch, plain_words(name).split()))]
    columns = [_numbers(table, at) for at in names] if len(names) <= _FEW_FIGURES else []
    columns = [column for column in columns if (column > 1).sum() > _FEW_ITEMS]
    with np.errstate(all="ignore"):
        has_product = any(np.allclose(a * b, c, atol=0.01) for a, b, c in permutations(columns, 3))
    return has_product or 2 * len(of_a_ledger) > len(names)


def _cells_to_keep(blank: Mask) -> Mask:
    """By item and date. A blank is no row, unless its whole date is blank, as one to come is, or its whole item."""
    kept: Mask = ~blank | blank.all(axis=0) | blank.all(axis=1, keepdims=True)
    return kept


def _long(
    table: HistoryTable, kept: list[int], headings: list[Heading], added: dict[str, Coded], wanted: Mask
) -> HistoryTable:
    """`added` has the stacked columns, and `wanted` says which of their cells become rows."""
    cells: Index = np.flatnonzero(wanted)
    records = cells % table.rows.size
    stack = [column.take(cells) for column in added.values()]
    settings = {"rows": Setting("rows", "periods"), **table.settings}
    return HistoryTable(
        (*map(Heading, added), *headings),
        lambda at: stack[at] if at < len(stack) else table.cells(kept[at - len(stack)]).take(records),
        table.rows[records],
        settings,
        table.faults.take(records),
        table.notes,
        files=table.files and table.files._replace(of_record=table.files.of_record[records]),
    )
