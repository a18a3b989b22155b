"""The tables of one analysis, each read with its settings and named like the others."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from xlinv.analyses.inputs.join import rows_in_history
from xlinv.analyses.inputs.routing import ANY_SETTING, VIEW_LABELS, item_input, named_by, route
from xlinv.assortment.inputs import CATEGORY
from xlinv.demand.calendar import Calendar
from xlinv.demand.history import History
from xlinv.demand.public_holidays import Region
from xlinv.model.arrays import Column, Floats
from xlinv.model.inputs import ITEM
from xlinv.model.items import Items
from xlinv.model.messages import Severity
from xlinv.model.names import positions, products_of, stores_of
from xlinv.tables.calendar import CalendarRows, read_calendar
from xlinv.tables.items.columns import UNREAD_STOCK
from xlinv.tables.items.reader import Reading
from xlinv.tables.items.schemas import LOTS, SHOP
from xlinv.tables.items.settings import Pairs
from xlinv.tables.items.tax import INCLUDED, on_the_items_basis
from xlinv.tables.items.unit_consistency import in_the_items_units
from xlinv.tables.join_keys import (
    as_listed,
    best_pair,
    closest,
    is_name_label,
    list_column,
    lists_both_names,
    name_columns,
)
from xlinv.tables.layout.header import Heading
from xlinv.tables.layout.schema import DATE_ORDER, Schema
from xlinv.tables.layout.settings import parse_list, setting_pairs
from xlinv.tables.sales.labels import BY_STORE, COUNTRY, REGION, STORE, is_yes
from xlinv.tables.source import ColumnSource, RowSource, StackedSource, TableSource, with_further_labels
from xlinv.tables.stores import for_each_store, store_column
from xlinv.tables.text.coded import by_column
from xlinv.tables.text.values import Rows, as_text, quoted

if TYPE_CHECKING:
    from xlinv.analyses.chains import Workers

_LONG_TABLES = ("history", "stock")
"""The tables that are long, and whose cells repeat."""


@dataclass
class Dataset:
    settings: Pairs
    tables: dict[str, TableSource]
    """Those that were given, by the `table` of their `Argument`."""
    workers: Workers = map
    """Who works on the groups of a large chain's stores."""
    listed: Reading | None = field(default=None, init=False)
    """The items as they are listed, once they have been read."""
    planned: Items | None = field(default=None, init=False)
    """The same, or with `by_store` an item for each store that a row holds for."""

    @property
    def items(self) -> TableSource | None:
        return self.tables.get("items")

    @property
    def history(self) -> TableSource | None:
        return self.tables.get("history")

    @property
    def stock(self) -> TableSource | None:
        return self.tables.get("stock")

    @property
    def has_cells(self) -> bool:
        """Whether the tables are ranges or files, and not Python's columns."""
        return any(isinstance(table, RowSource) for table in self.tables.values())

    def view_request(self, outputs: Rows | None) -> Rows:
        """The entries of an `outputs` argument, and those that the settings add. The argument's columns win."""
        entries = parse_list(outputs)
        has_columns = any("=" not in as_text(entry) for entry in entries)
        for heading, value in self._routed["view"]:
            name = VIEW_LABELS.name(heading.label).input.name
            listed = parse_list([[value]] if isinstance(value, str) or not isinstance(value, Iterable) else [[*value]])
            if name != "outputs":
                entries += [f"{name}={as_text(entry)}" for entry in listed]
            elif not has_columns:
                entries += listed
        return [entries]

    @cached_property
    def by_store(self) -> bool:
        return any(is_yes(BY_STORE, value) for _, value in self._routed[BY_STORE.name])

    @cached_property
    def region(self) -> Region | None:
        """Whose holidays apply."""
        country, region = (
            next((text for _, value in reversed(self._routed[each.name]) if (text := as_text(value))), "")
            for each in (COUNTRY, REGION)
        )
        country, region = ("" if text.casefold() == "none" else text for text in (country, region))
        return Region.named(country, region) if country or region else None

    @cached_property
    def sales(self) -> History:
        """With its calendar, which knows the list's names and categories if that was read first."""
        history = replace(self._history, region=self.region)
        if self.calendar is None:
            return history
        calendar, notes = self.calendar.for_items(history.names, self._categories(history.names), history.count)
        notes.extend(history.notes)
        return replace(history, calendar=calendar, notes=notes, list_price=self._list_prices(history.names))

    @cached_property
    def calendar(self) -> CalendarRows | None:
        if "calendar" not in self.tables:
            return None
        names = name_columns(self.items, self.listed) if self.items and self.listed else {}
        settings = [pair for pair in self.settings if item_input(pair) == DATE_ORDER.name]
        return read_calendar(self.tables["calendar"], settings, names)

    def calendar_of(self, items: Items) -> Calendar | None:
        """That of the listed items, of which the history may lack some. Those get its warnings here."""
        if self.calendar is None:
            return None
        calendar, notes = self.calendar.for_items(items.names, self._categories(items.names), items.count)
        if self.history is not None:
            notes = notes.only(rows_in_history(items.names, items.count, self.sales.names) < 0)
        items.notes.extend(notes)
        return calendar

    def stray_calendar_rows(self) -> list[tuple[Severity, str]]:
        """What to say of the calendar's rows that hold for no item of the history or the list."""
        if self.calendar is None:
            return []
        tables = (self.history and self._history, self.planned)
        found = [table.names for table in tables if table and table.names is not None]
        names = np.concatenate(found) if found else None
        return list(self.calendar.strays(names, self._categories(names), self.last_sale + 1))

    def store_column(self, table: TableSource) -> int | None:
        """Where the list or the stock names the store, if `by_store` is set."""
        if not self.by_store:
            return None
        named = next((columns[0] for _, value in self._routed[STORE.name] if (columns := named_by(value))), "")
        return store_column(table, named, None if self._sold is None else stores_of(self._sold))

    def settings_for(self, reader: str) -> Pairs:
        """By the name that `routing` gives a table, or a setting that serves several."""
        return self._routed[reader]

    @property
    def item_settings(self) -> Pairs:
        """Those that say something of the items, and not only how to read a table."""
        return [pair for pair in self._routed["items"] if not any(pair is other for other in self._routed["history"])]

    def read_items(self, schema: Schema, spare: bool = False) -> Reading:
        """The items. They and `sales` are then named by the same column, and have their prices on one basis."""
        table, settings = self.items or ColumnSource([(ITEM.name, [])]), self._routed["items"]
        if self.history is not None or schema is SHOP:
            settings = list(with_further_labels(table, schema, settings))
        if self.history and self._history.prices_include_tax and INCLUDED not in map(item_input, settings):
            settings = [*settings, (Heading(INCLUDED), "yes")]
        reading = table.items(settings, schema, spare)
        if self.history is not None:
            if label := self._label_of_names(self.history, table, reading):
                settings = [pair for pair in settings if item_input(pair) != ITEM.name]
                reading = table.items([*settings, (Heading(ITEM.name), f"[{label}]")], schema, spare)
            self._follow_codes(table, reading)
            _suggest_names(reading.items, None if self._sold is None else products_of(self._sold))
        if self.stock is not None:
            faults, notes = (said.without(UNREAD_STOCK) for said in (reading.items.faults, reading.items.notes))
            reading = replace(reading, items=replace(reading.items, faults=faults, notes=notes))
        self.listed = reading
        if self.by_store:
            reading = for_each_store(reading, self.stores_in(table), self._stores(), self._sold, spare)
        if self.history is not None:
            history, items = in_the_items_units(self._history, reading.items)
            self._history, reading = on_the_items_basis(history, items, spare), replace(reading, items=items)
        self.planned = reading.items
        for stale in ("sales", "calendar"):
            vars(self).pop(stale, None)
        return reading

    @property
    def stock_files(self) -> Mapping[str, TableSource]:
        """A folder may hold counts, movements and saved orders, so each of its files is read as what it is."""
        return self.stock.parts if isinstance(self.stock, StackedSource) else {"": self.stock} if self.stock else {}

    def with_categories(self, reading: Reading) -> History:
        """The history, with the list's categories for pooling, and for `rivals` if that names a column of the list."""
        names, categories = reading.items.names, reading.items.texts.get(CATEGORY.name)
        if self.sales.names is None or names is None or categories is None:
            return self.sales
        if self._routed["rivals"]:
            return replace(self.sales, category=np.append(categories, "")[positions(self.sales.names, names)])
        return replace(self.sales, peer_group=self._categories(self.sales.names))

    @cached_property
    def _history(self) -> History:
        return (self.history or RowSource(())).history(self._routed["history"])

    @property
    def _sold(self) -> Column | None:
        return self._history.names if self.history else None

    @property
    def last_sale(self) -> float:
        if self.history is None or self._history.day is None or not self._history.has_calendar:
            return np.nan
        return float(np.fmax.reduce(self._history.day[self._history.quantity > 0], initial=np.nan))

    def _list_prices(self, names: Column | None) -> Floats | None:
        if names is None or self.planned is None or self.planned.names is None:
            return None
        return np.append(self.planned.column("current_price"), np.nan)[positions(names, self.planned.names)]

    def _categories(self, names: Column | None) -> Column | None:
        """Those that the list gives to some items, or else the history."""
        found = None
        sources = (
            [(self._sold, each) for each in (self._history.peer_group, self._history.category)] if self.history else []
        )
        sources += [(self.planned.names, self.planned.texts.get(CATEGORY.name))] if self.planned else []
        for known, categories in sources:
            if names is not None and known is not None and categories is not None:
                own = np.append(categories, "")[positions(names, known)]
                found = own if found is None else np.where(own == "", found, own)
        return found

    def stores_in(self, table: TableSource) -> Column | None:
        at = self.store_column(table)
        return None if at is None else table.cells(at)

    def _stores(self) -> Column:
        """Those of the history; without one, those of the stock."""
        if self._sold is not None:
            return stores_of(self._sold)
        found = [np.array([], dtype=object)]
        for table in self.stock_files.values():
            table.items(with_further_labels(table, LOTS, self._routed["stock"]), LOTS)
            found += [stores for stores in [self.stores_in(table)] if stores is not None]
        return np.concatenate(found)

    def _follow_codes(self, table: TableSource, reading: Reading) -> None:
        """Name the history's items as the list does. Two names that it lists apart stay apart, whatever their code."""
        if (listed := reading.items.names) is None or self.history is None:
            return
        if lists_both_names(self._history, listed):
            self._routed["history"].append((Heading(ITEM.name), f"[{self._history.name_label}]"))
            del self._history
        if self._history.codes:
            self._history = as_listed(self._history, listed, name_columns(table, reading))

    def _label_of_names(self, history: TableSource, table: TableSource, reading: Reading) -> str | None:
        """The column of the list that has the history's names, if that is not the one that was read."""
        sold, own = None if self._sold is None else products_of(self._sold), name_columns(table, reading)
        read = next((source.label for source in reading.reader.matching.sources.get(ITEM.name, ())), None)
        if ITEM.name in map(item_input, self._routed["items"]):
            own = {label: cells for label, cells in own.items() if label == read}
        pair = None if sold is None else list_column(own, self._history)
        meets = (
            sold is not None
            and reading.items.names is not None
            and positions(reading.items.names, sold).max(initial=-1) >= 0
        )
        if pair is None and own and not meets and ITEM.name not in map(item_input, self._routed["history"]):
            history.locate_history(self._routed["history"])
            others = {label: history.cells(at) for at, label in enumerate(history.labels) if is_name_label(label)}
            if pair := best_pair(own, others):
                self._routed["history"].append((Heading(ITEM.name), f"[{pair[1]}]"))
                del self._history
        return pair[0] if pair and pair[0] != read else None

    @cached_property
    def _routed(self) -> dict[str, list[tuple[Heading, Any]]]:
        return route(self.settings, self.tables)


def dataset_of(
    settings: Rows | None, items: Rows | None = None, history: Rows | None = None, **others: Rows | None
) -> Dataset:
    """The dataset of a formula's arguments. A table that is `None` was left out."""
    given = {"items": items, "history": history} | others
    tables: dict[str, TableSource] = {
        name: RowSource(by_column(rows) if name in _LONG_TABLES else rows)
        for name, rows in given.items()
        if rows is not None
    }
    return Dataset(list(setting_pairs(settings or (), ANY_SETTING)), tables)


def _suggest_names(items: Items, sold: Column | None) -> None:
    if items.names is not None and sold is not None:
        unsold, unlisted = np.flatnonzero(positions(items.names, sold) < 0), sold[positions(sold, items.names) < 0]
        for row, at in zip(unsold, closest(items.names[unsold].tolist(), unlisted), strict=True):
            if at >= 0:
                items.notes.warn(np.array([row]), "similar_name", f"Is it the history's {quoted(unlisted[at])}?")
