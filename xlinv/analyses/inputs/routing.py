"""Which table each setting is for. One set of settings serves all the tables of an analysis."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from xlinv.analyses.views import VIEW_SETTINGS
from xlinv.assortment.inputs import CATEGORY
from xlinv.errors import InputError
from xlinv.model.inputs import ITEM, Kind
from xlinv.tables.items.schemas import LOTS, SETTING_LABELS
from xlinv.tables.items.settings import Pairs
from xlinv.tables.layout.header import Heading
from xlinv.tables.layout.labels import Vocabulary
from xlinv.tables.layout.settings import Setting
from xlinv.tables.sales.labels import BY_STORE, COUNTRY, HISTORY_LABELS, HISTORY_SETTINGS, REGION, REPEATS, STORE
from xlinv.tables.source import TableSource
from xlinv.tables.text.numbers import looks_numeric
from xlinv.tables.text.values import as_text, is_blank

_LOT_LABELS = Vocabulary(declared for declared in LOTS.inputs.values() if declared is not ITEM)
_STORE_LABELS = Vocabulary((BY_STORE, STORE))
_PLACE_LABELS = Vocabulary((COUNTRY, REGION))
VIEW_LABELS = Vocabulary(VIEW_SETTINGS)
ANY_SETTING = Vocabulary(
    (_LOT_LABELS.inputs | HISTORY_SETTINGS.inputs | SETTING_LABELS.inputs | VIEW_LABELS.inputs).values()
)


def route(settings: Pairs, tables: Mapping[str, TableSource]) -> dict[str, list[tuple[Heading, Any]]]:
    """The settings by the table that they are for, or under "view". Those that serve no one table go by name.

    One that names a column is for each table that has that column.
    """
    routed: dict[str, list[tuple[Heading, Any]]] = defaultdict(list)
    for pair in settings:
        for table in _tables_for(*pair, tables):
            routed[table].append(pair)
    routed["items"] += [(Heading(CATEGORY.name), f"[{named_by(value)[0]}]") for _, value in routed["rivals"]]
    return routed


def _tables_for(heading: Heading, value: Any, tables: Mapping[str, TableSource]) -> list[str]:
    items, history, stock = map(tables.get, ("items", "history", "stock"))
    if of_stores := _STORE_LABELS.match(*heading):
        return [of_stores.input.name, *["history"] * (of_stores.input is BY_STORE or _is_column_of(history, value))]
    if of_place := _PLACE_LABELS.match(*heading):
        return [of_place.input.name]
    if (match := HISTORY_SETTINGS.match(*heading)) and match.input is REPEATS and (history or stock):
        return [REPEATS.name, "history"]
    of_items = SETTING_LABELS.match(*heading)
    if not of_items and VIEW_LABELS.match(*heading):
        return ["view"]
    if of_items and of_items.input.kind is Kind.DATE:  # to a history, "Order date" is only "Date order" reversed
        return ["items"]
    of_history = HISTORY_SETTINGS.match(*heading) if history else None
    of_stock = _LOT_LABELS.match(*heading) if stock else None
    if not (of_items or of_history or of_stock):
        if HISTORY_SETTINGS.match(*heading) and not is_blank(value):
            raise InputError(f'The setting "{heading.label}" is for a history, and none is given.')
        return [] if HISTORY_SETTINGS.match(*heading) else ["items" if items else "history"]
    name = of_history.input.name if of_history else ""
    if name == "rivals" and not _has(history, value) and _has(items, value):
        return ["rivals"]
    if of_history and name not in HISTORY_LABELS.inputs:  # an option, such as the order of day and month
        return ["history", "items", "stock"] if of_items else ["history"]
    if of_items and of_items.input.name in ("ignore", "date_order"):
        return ["items", "stock"]

    names_column = bool(Setting(heading.label, value).columns)
    is_item = of_items is not None and of_items.input is ITEM
    found = {
        "history": of_history and _has(history, value),
        "items": of_items and names_column and _has(items, value),
        "stock": (of_stock or is_item) and names_column and _has(stock, value),
    }
    if having := [table for table, has_column in found.items() if has_column]:
        return having
    # A column that no table has goes to one of them, which then says what columns it has.
    is_figure = looks_numeric(value) if isinstance(value, str | int | float) else False
    is_value = (items is not None or is_figure) and not names_column and as_text(value).casefold() != "none"
    if of_history and not (of_items and is_value):
        return ["history"]
    return ["items" if of_items else "stock"]


def item_input(pair: tuple[Heading, Any]) -> str:
    """The input of an item that a setting gives, if any."""
    match = None if is_blank(pair[1]) else SETTING_LABELS.match(*pair[0])
    return match.input.name if match else ""


def named_by(value: Any) -> tuple[str, ...]:
    """The columns that a setting's value may name."""
    return Setting("", value).columns or ((value.strip(),) if isinstance(value, str) else ())


def _has(table: TableSource | None, value: Any) -> bool:
    return table is not None and bool(named_by(value)) and table.has_labels(named_by(value))


def _is_column_of(table: TableSource | None, value: Any) -> bool:
    """Whether a value names one of a table's columns, or in Python is one."""
    return _has(table, value) or not (isinstance(value, str) or is_blank(value))
