"""The calendar: its rows as they were typed, and then given to the items that each holds for.

A row that can't be used is left out with a warning, so that one slip does not stop a morning's orders.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from xlinv.demand.calendar import Calendar
from xlinv.errors import InputError
from xlinv.model.arrays import Column, Index, Mask
from xlinv.model.dates import in_full
from xlinv.model.grouping import members_of
from xlinv.model.items import Items
from xlinv.model.messages import Messages, Severity
from xlinv.model.names import groups, has_stores, name_key, positions, products_of, stores_of
from xlinv.tables.items.schemas import CALENDAR
from xlinv.tables.items.settings import Pairs
from xlinv.tables.join_keys import Names, best_pair, closest, name_columns
from xlinv.tables.source import TableSource
from xlinv.tables.text.values import as_text, quoted

_FIGURES = ("price", "uplift", "extra_units", "closed", "no_delivery")
_REMARKS = frozenset({"message", "severity", "note", "notes", "comment", "comments", ""})
"""Labels of columns that are for people, such as the message of a price trial's schedule."""


@dataclass(frozen=True)
class CalendarRows:
    """The rows that say something, before they are matched with items."""

    entries: Calendar
    """One for each row. Their `item` means nothing yet."""
    product: Column
    category: Column
    store: Column
    """Each is blank where the row holds for all."""
    faults: Messages
    """Why a row can't be used."""
    unread: list[str]
    """The labels of the columns that name nothing."""

    def for_items(self, names: Column | None, categories: Column | None, count: int) -> tuple[Calendar, Messages]:
        """The calendar of `count` items, and what to warn each of."""
        row, item = self._pairs(names, categories, count)
        # The later of two entries stands, so a row for one item or store goes after those for all.
        detail = 4 * _is_given(self.product) + 2 * _is_given(self.category) + _is_given(self.store)
        order = np.lexsort((row, detail[row]))
        row, item = row[order], item[order]
        notes, is_faulty = Messages(), self.faults.mask(detail.size)
        for at, text in zip(
            np.flatnonzero(is_faulty).tolist(), self.faults.render(detail.size)[is_faulty], strict=True
        ):
            notes.warn(item[row == at], "calendar_row", f"{self._place(at)} was not used. {text}")
        row, item = row[~is_faulty[row]], item[~is_faulty[row]]
        calendar = replace(self.entries.only(row), item=item)
        notes.extend(_contradictions(calendar, detail[row]))
        return calendar, notes

    def strays(self, names: Column | None, categories: Column | None, today: float) -> Iterator[tuple[Severity, str]]:
        """What to say of the rows that hold for no item. One that is past may be for an item that has gone."""
        count = 1 if names is None else names.size
        for at in np.setdiff1d(np.arange(self.product.size), self._pairs(names, categories, count)[0]):
            severity = Severity.NOTE if self.entries.last_day[at] < today else Severity.WARNING
            yield severity, f"{self._place(at)} was not used. {self._why_unmatched(at, names, categories)}"

    def _pairs(self, names: Column | None, categories: Column | None, count: int) -> tuple[Index, Index]:
        """Each row with each item that it holds for."""
        blank = np.full(count, "", dtype=object)
        products, stores = (blank, blank) if names is None else (products_of(names), stores_of(names))
        # A lone item with no name is the one that any row means.
        is_named = _is_given(self.product) & (names is not None)
        first = positions(products, products)
        named, row = members_of(first, np.where(is_named, positions(self.product, products), -1))
        others = np.flatnonzero(~is_named)
        row, item = np.append(row, np.repeat(others, count)), np.append(named, np.tile(np.arange(count), others.size))
        holds = np.ones(row.size, dtype=np.bool_)
        # Beside an item's name, its category only describes it.
        of_category = np.where(is_named, "", self.category)
        for wanted, own in ((of_category, blank if categories is None else categories), (self.store, stores)):
            meant = positions(wanted, own)[row]
            holds &= ~_is_given(wanted)[row] | ((meant >= 0) & (meant == positions(own, own)[item]))
        return row[holds], item[holds]

    def _why_unmatched(self, at: int, names: Column | None, categories: Column | None) -> str:
        if name_key(self.store[at]) and not has_stores(names):
            return f"It is for the store {quoted(self.store[at])}. Set by_store=yes, or clear its Store."
        known = np.array([], dtype=object) if names is None else names
        kinds = {
            "store": (self.store, stores_of(known)),
            "item": (self.product, products_of(known)),
            "category": (self.category, known[:0] if categories is None else categories),
        }
        for kind, (wanted, own) in kinds.items():
            if name_key(wanted[at]) and positions([wanted[at]], own)[0] < 0:
                meant = closest([wanted[at]], own)[0]
                remedy = "Mend its name." if meant < 0 else f"Is it {quoted(own[meant])}?"
                if kind == "category" and categories is None:
                    remedy = "Give the items a Category column."
                return f"There is no {kind} {quoted(wanted[at])}. {remedy}"
        return f"{quoted(self.store[at])} does not sell {quoted(self.product[at] or self.category[at])}."

    def _place(self, at: int) -> str:
        return f"Row {self.entries.row[at] + 1} of the calendar"


def read_calendar(table: TableSource, settings: Pairs, names: Names) -> CalendarRows:
    """`names` are all the columns by which the list of items names those, the one that was read first."""
    reading = table.items(settings, CALENDAR, spare=True)
    rows = reading.items.take(np.arange(reading.items.count - 1))
    if "date" not in rows.values:
        raise InputError("The calendar has no Date column. It needs one, and any of Until, Event, Uplift and Closed.")
    blank = np.full(rows.count, "", dtype=object)
    product = blank if rows.names is None else rows.names
    if pair := best_pair(own := name_columns(table, reading), names):
        owner = positions(own[pair[0]], names[pair[1]])
        product = np.where(owner < 0, own[pair[0]], next(iter(names.values()))[owner])
    event, category, store = (rows.texts.get(name, blank) for name in ("event", "category", "store"))
    first = rows.column("date")
    last = np.where(np.isnan(rows.column("until")), first, rows.column("until"))
    faults, is_for_all = _faults(rows), ~_is_given(product) & ~_is_given(category)
    spelt, leaders = groups(event)
    entries = Calendar(
        np.zeros(rows.count, dtype=np.intp),
        np.nan_to_num(first).astype(np.intp),
        # A row that can't be dated may be for days to come, so it must not count as past.
        np.where(last >= first, last, np.iinfo(np.int32).max).astype(np.intp),
        np.append(event[leaders], "")[spelt],
        is_for_all=is_for_all,
        row=table.layout.row_numbers if table.layout and not table.layout.is_block else np.arange(rows.count),
        **{name: rows.column(name) for name in _FIGURES},
    )
    says = _says_something(rows) | faults.mask(rows.count)
    kept = np.flatnonzero(says)
    unread = [table.labels[at] for at in reading.reader.matching.unknown]
    return CalendarRows(
        entries.only(says), product[kept], category[kept], store[kept], faults.take(kept),
        [label for label in unread if name_key(label) not in _REMARKS],
    )  # fmt: skip


def _says_something(rows: Items) -> Mask:
    has_figure: Mask = np.logical_or.reduce([~np.isnan(rows.column(name)) for name in _FIGURES])
    return has_figure | _is_given(rows.texts.get("event", np.full(rows.count, "")))


def _faults(rows: Items) -> Messages:
    faults, first, last = Messages(), rows.column("date"), rows.column("until")
    faults.extend(rows.faults)
    is_read = ~faults.mask(rows.count)
    says = _says_something(rows)
    faults.error(is_read & says & np.isnan(first), "no_date", "It has no Date.")
    faults.error(
        last < first,
        "until_before_date",
        "Until, {last}, is before its Date, {first}. Swap or mend them.",
        first=in_full(first),
        last=in_full(last),
    )
    faults.error(
        is_read & ~says & ~np.isnan(first),
        "says_nothing",
        "It says nothing of its day. Give it an Event, a Price, an Uplift or Extra units, or yes under Closed.",
    )
    return faults


def _contradictions(calendar: Calendar, detail: Index) -> Messages:
    """Warn where two rows of the same `detail` differ about one item and day, or units are due on a closed day."""
    notes = Messages()
    found: dict[str, list[int]] = {}
    for name in ("price", "uplift", "closed", "no_delivery"):
        values = getattr(calendar, name)
        given = np.flatnonzero(~np.isnan(values))
        given = given[np.lexsort((calendar.first_day[given], detail[given], calendar.item[given]))]
        longest = given[:1].tolist()
        for before, entry in pairwise(given.tolist()):
            # Of the earlier entries of this item and detail, the one that ends last is the one that may overlap.
            is_same = calendar.item[before] == calendar.item[entry] and detail[before] == detail[entry]
            other = longest[0]
            if is_same and calendar.last_day[other] >= calendar.first_day[entry] and values[other] != values[entry]:
                rows = sorted(calendar.row[[other, entry]] + 1)
                label = CALENDAR.inputs[name].label
                text = f"Rows {rows[0]} and {rows[1]} of the calendar differ in {label}; the later was used."
                found.setdefault(f"{text} Keep one.", []).append(calendar.item[entry])
            if not is_same or calendar.last_day[entry] > calendar.last_day[other]:
                longest = [entry]
    for entry in np.flatnonzero(calendar.extra_units > 0).tolist():
        own = calendar.take(calendar.item[[entry]])
        if (own.daily(own.closed, 1, np.arange(calendar.first_day[entry], calendar.last_day[entry] + 1)) == 1).all():
            text = f"Row {calendar.row[entry] + 1} of the calendar has Extra units for a closed day. Move them."
            found.setdefault(text, []).append(calendar.item[entry])
    for text, items in found.items():
        notes.warn(np.unique(items), "calendar_contradiction", text)
    return notes


def _is_given(names: Column) -> Mask:
    return np.fromiter((bool(as_text(name)) and name == name for name in names), np.bool_, names.size)
