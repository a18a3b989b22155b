"""The tables of one analysis, and which of its settings each is read with."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from xlinv.analyses.views import VIEW_SETTINGS
from xlinv.assortment.inputs import CATEGORY
from xlinv.demand.history import History
from xlinv.errors import InputError
from xlinv.model.arrays import Column
from xlinv.model.inputs import ITEM, Kind
from xlinv.model.items import Items
from xlinv.model.names import positions
from xlinv.tables.items.reader import Reading
from xlinv.tables.items.schemas import LOTS, SETTING_LABELS, SHOP
from xlinv.tables.items.settings import Pairs
from xlinv.tables.items.tax import INCLUDED, on_the_items_basis
from xlinv.tables.join_keys import best_pair, closest, is_name_label, name_columns
from xlinv.tables.layout.header import Heading
from xlinv.tables.layout.labels import Vocabulary
from xlinv.tables.layout.schema import Schema
from xlinv.tables.layout.settings import Setting, parse_list, setting_pairs
from xlinv.tables.sales.labels import HISTORY_LABELS, HISTORY_SETTINGS
from xlinv.tables.source import ColumnSource, RowSource, TableSource, with_further_labels
from xlinv.tables.stock import read_stock
from xlinv.tables.text.numbers import looks_numeric
from xlinv.tables.text.values import Rows, as_text, is_blank, quoted

_LOT_LABELS = Vocabulary(declared for declared in LOTS.inputs.values() if declared is not ITEM)
_VIEW_LABELS = Vocabulary(VIEW_SETTINGS)
_ANY_SETTING = Vocabulary(
    (_LOT_LABELS.inputs | HISTORY_SETTINGS.inputs | SETTING_LABELS.inputs | _VIEW_LABELS.inputs).values()
)


@dataclass
class Dataset:
    """One set of settings serves all the tables. One that names a column is for each table that has that column."""

    settings: Pairs
    tables: dict[str, TableSource]
    """Those that were given, by the `table` of their `Argument`."""
    listed: Reading | None = field(default=None, init=False)
    """The items, once they have been read."""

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
            name = _VIEW_LABELS.name(heading.label).input.name
            listed = parse_list([[value]] if isinstance(value, str) or not isinstance(value, Iterable) else [[*value]])
            if name != "outputs":
                entries += [f"{name}={as_text(entry)}" for entry in listed]
            elif not has_columns:
                entries += listed
        return [entries]

    @cached_property
    def sales(self) -> History:
        return (self.history or RowSource(())).history(self._routed["history"])

    @property
    def history_settings(self) -> Pairs:
        return self._routed["history"]

    @property
    def item_settings(self) -> Pairs:
        """Those that say something of the items, and not only how to read a table."""
        return [pair for pair in self._routed["items"] if not any(pair is other for other in self._routed["history"])]

    def read_items(self, schema: Schema, spare: bool = False) -> Reading:
        """The items. They and `sales` are then named by the same column, and have their prices on one basis."""
        table, settings = self.items or ColumnSource([(ITEM.name, [])]), self._routed["items"]
        if self.history is not None or schema is SHOP:
            settings = list(with_further_labels(table, schema, settings))
        if self.history is not None and self.sales.prices_include_tax and INCLUDED not in map(_item_input, settings):
            settings = [*settings, (Heading(INCLUDED), "yes")]
        reading = table.items(settings, schema, spare)
        if self.history is not None:
            if label := self._label_of_names(self.history, table, reading):
                settings = [pair for pair in settings if _item_input(pair) != ITEM.name]
                reading = table.items([*settings, (Heading(ITEM.name), f"[{label}]")], schema, spare)
            _suggest_names(reading.items, self.sales.names)
            self.sales = on_the_items_basis(self.sales, reading.items, spare)
        self.listed = reading
        return reading

    def read_stock(self) -> Reading | None:
        """The lots of the items that were read."""
        if self.stock is None or self.items is None or self.listed is None:
            return None
        last_sale = np.nan
        if self.history is not None and self.sales.day is not None and self.sales.has_calendar:
            last_sale = np.fmax.reduce(self.sales.day[self.sales.quantity > 0], initial=np.nan)
        names = name_columns(self.items, self.listed)
        return read_stock(self.stock, self._routed["stock"], self.listed.items, names, last_sale)

    def with_rivals(self, reading: Reading) -> History:
        """The history, with the categories that `rivals` finds among the items."""
        names, categories = reading.items.names, reading.items.texts.get(CATEGORY.name)
        if not self._routed["rivals"] or self.sales.names is None or names is None or categories is None:
            return self.sales
        return replace(self.sales, category=np.append(categories, "")[positions(self.sales.names, names)])

    def _label_of_names(self, history: TableSource, table: TableSource, reading: Reading) -> str | None:
        """The column of the list that has the history's names, if that is not the one that was read."""
        sold, own = self.sales.names, name_columns(table, reading)
        read = next((source.label for source in reading.reader.matching.sources.get(ITEM.name, ())), None)
        if ITEM.name in map(_item_input, self._routed["items"]):
            own = {label: cells for label, cells in own.items() if label == read}
        pair = None if sold is None else best_pair(own, {ITEM.name: sold})
        meets = (
            sold is not None
            and reading.items.names is not None
            and positions(reading.items.names, sold).max(initial=-1) >= 0
        )
        if pair is None and own and not meets and ITEM.name not in map(_item_input, self._routed["history"]):
            history.locate_history(self._routed["history"])
            others = {label: history.cells(at) for at, label in enumerate(history.labels) if is_name_label(label)}
            if pair := best_pair(own, others):
                self._routed["history"].append((Heading(ITEM.name), f"[{pair[1]}]"))
                del self.sales
        return pair[0] if pair and pair[0] != read else None

    @cached_property
    def _routed(self) -> dict[str, list[tuple[Heading, Any]]]:
        routed: dict[str, list[tuple[Heading, Any]]] = defaultdict(list)
        for pair in self.settings:
            for table in self._tables_for(*pair):
                routed[table].append(pair)
        routed["items"] += [(Heading(CATEGORY.name), f"[{_columns(value)[0]}]") for _, value in routed["rivals"]]
        return routed

    def _tables_for(self, heading: Heading, value: Any) -> list[str]:
        of_items = SETTING_LABELS.match(*heading)
        if not of_items and _VIEW_LABELS.match(*heading):
            return ["view"]
        if of_items and of_items.input.kind is Kind.DATE:  # to a history, "Order date" is only "Date order" reversed
            return ["items"]
        of_history = HISTORY_SETTINGS.match(*heading) if self.history else None
        of_stock = _LOT_LABELS.match(*heading) if self.stock else None
        if not (of_items or of_history or of_stock):
            if HISTORY_SETTINGS.match(*heading) and not is_blank(value):
                raise InputError(f'The setting "{heading.label}" is for a history, and none is given.')
            return [] if HISTORY_SETTINGS.match(*heading) else ["items" if self.items else "history"]
        name = of_history.input.name if of_history else ""
        if name == "rivals" and not _has(self.history, value) and _has(self.items, value):
            return ["rivals"]
        if of_history and name not in HISTORY_LABELS.inputs:  # an option, such as the order of day and month
            return ["history", "items", "stock"] if of_items else ["history"]
        if of_items and of_items.input.name in ("ignore", "date_order"):
            return ["items", "stock"]

        names_column = bool(Setting(heading.label, value).columns)
        is_item = of_items is not None and of_items.input is ITEM
        found = {
            "history": of_history and _has(self.history, value),
            "items": of_items and names_column and _has(self.items, value),
            "stock": (of_stock or is_item) and names_column and _has(self.stock, value),
        }
        if tables := [table for table, has_column in found.items() if has_column]:
            return tables
        # A column that no table has goes to one of them, which then says what columns it has.
        is_figure = looks_numeric(value) if isinstance(value, str | int | float) else False
        is_value = (self.items is not None or is_figure) and not names_column and as_text(value).casefold() != "none"
        if of_history and not (of_items and is_value):
            return ["history"]
        return ["items" if of_items else "stock"]


def dataset_of(
    settings: Rows | None, items: Rows | None = None, history: Rows | None = None, **others: Rows | None
) -> Dataset:
    """The dataset of a formula's arguments. A table that is `None` was left out."""
    given = {"items": items, "history": history} | others
    tables: dict[str, TableSource] = {name: RowSource(rows) for name, rows in given.items() if rows is not None}
    return Dataset(list(setting_pairs(settings or (), _ANY_SETTING)), tables)


def _suggest_names(items: Items, sold: Column | None) -> None:
    if items.names is not None and sold is not None:
        unsold, unlisted = np.flatnonzero(positions(items.names, sold) < 0), sold[positions(sold, items.names) < 0]
        for row, at in zip(unsold, closest(items.names[unsold].tolist(), unlisted), strict=True):
            if at >= 0:
                items.notes.warn(np.array([row]), "similar_name", f"Is it the history's {quoted(unlisted[at])}?")


def _item_input(pair: tuple[Heading, Any]) -> str:
    match = None if is_blank(pair[1]) else SETTING_LABELS.match(*pair[0])
    return match.input.name if match else ""


def _columns(value: Any) -> tuple[str, ...]:
    return Setting("", value).columns or ((value.strip(),) if isinstance(value, str) else ())


def _has(table: TableSource | None, value: Any) -> bool:
    return table is not None and bool(_columns(value)) and table.has_labels(_columns(value))
