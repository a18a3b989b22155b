"""The tables of one call, and which of its settings each is read with."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from xlinv.assortment.inputs import CATEGORY
from xlinv.demand.history import History
from xlinv.errors import InputError
from xlinv.model.inputs import ITEM, Kind
from xlinv.model.names import positions
from xlinv.tables.layout.header import Heading
from xlinv.tables.layout.labels import Vocabulary
from xlinv.tables.layout.schema import Schema
from xlinv.tables.layout.settings import Setting, setting_pairs
from xlinv.tables.schemas.declared import LOTS, SETTING_LABELS
from xlinv.tables.schemas.given import Given, GivenColumns, GivenRows
from xlinv.tables.schemas.history_labels import HISTORY_LABELS, HISTORY_SETTINGS
from xlinv.tables.schemas.reader import Reading
from xlinv.tables.schemas.settings import Pairs
from xlinv.tables.schemas.tax import INCLUDED
from xlinv.tables.text.values import Rows, as_text, is_blank

_LOT_LABELS = Vocabulary(declared for declared in LOTS.inputs.values() if declared is not ITEM)
_ANY_SETTING = Vocabulary((_LOT_LABELS.inputs | HISTORY_SETTINGS.inputs | SETTING_LABELS.inputs).values())


@dataclass
class Call:
    """One set of settings serves all the tables. One that names a column is for each table that has that column."""

    settings: Pairs
    items: Given | None = None
    history: Given | None = None
    stock: Given | None = None

    @cached_property
    def sales(self) -> History:
        return (self.history or GivenRows(())).history(self._routed["history"])

    @property
    def history_settings(self) -> Pairs:
        return self._routed["history"]

    @property
    def item_settings(self) -> Pairs:
        """Those that say something of the items, and not only how to read a table."""
        return [pair for pair in self._routed["items"] if not any(pair is other for other in self._routed["history"])]

    def read_items(self, schema: Schema, spare: bool = False) -> Reading:
        """The items, named by the column that the history names them by."""
        table, settings = self.items or GivenColumns([(ITEM.name, [])]), self._routed["items"]
        if self.history is None:
            return table.items(settings, schema, spare)
        if self.sales.prices_include_tax and INCLUDED not in map(_item_input, settings):
            settings = [*settings, (Heading(INCLUDED), "yes")]
        reading = table.items(settings, schema, spare)
        if ITEM.name in map(_item_input, settings):
            return reading
        others = reading.reader.matching.other_names
        readings = (table.items([*settings, (Heading(ITEM.name), f"[{label}]")], schema, spare) for label in others)
        return reading if self._meets(reading) else next(filter(self._meets, readings), reading)

    def read_stock(self) -> Reading | None:
        return self.stock.items(self._routed["stock"], LOTS) if self.stock else None

    def with_rivals(self, reading: Reading) -> History:
        """The history, with the categories that `rivals` finds among the items."""
        names, categories = reading.items.names, reading.items.texts.get(CATEGORY.name)
        if not self._routed["rivals"] or self.sales.names is None or names is None or categories is None:
            return self.sales
        return replace(self.sales, category=np.append(categories, "")[positions(self.sales.names, names)])

    def _meets(self, reading: Reading) -> bool:
        names, sold = reading.items.names, self.sales.names
        return names is None or sold is None or bool((positions(names, sold) >= 0).any())

    @cached_property
    def _routed(self) -> dict[str, list[tuple[Heading, Any]]]:
        routed: dict[str, list[tuple[Heading, Any]]] = {"items": [], "history": [], "stock": [], "rivals": []}
        for pair in self.settings:
            for table in self._tables_for(*pair):
                routed[table].append(pair)
        routed["items"] += [(Heading(CATEGORY.name), f"[{_columns(value)[0]}]") for _, value in routed["rivals"]]
        return routed

    def _tables_for(self, heading: Heading, value: Any) -> list[str]:
        of_items = SETTING_LABELS.match(*heading)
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
        is_value = self.items is not None and not names_column and as_text(value).casefold() != "none"
        if of_history and not (of_items and is_value):
            return ["history"]
        return ["items" if of_items else "stock"]


def call_of(
    settings: Rows | None, items: Rows | None = None, history: Rows | None = None, stock: Rows | None = None
) -> Call:
    """The call with these arguments of a formula. A table that is `None` was left out."""
    tables = (None if rows is None else GivenRows(rows) for rows in (items, history, stock))
    return Call(list(setting_pairs(settings or (), _ANY_SETTING)), *tables)


def _item_input(pair: tuple[Heading, Any]) -> str:
    match = None if is_blank(pair[1]) else SETTING_LABELS.match(*pair[0])
    return match.input.name if match else ""


def _columns(value: Any) -> tuple[str, ...]:
    return Setting("", value).columns or ((value.strip(),) if isinstance(value, str) else ())


def _has(table: Given | None, value: Any) -> bool:
    return table is not None and bool(_columns(value)) and table.has_labels(_columns(value))
