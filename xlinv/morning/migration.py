"""The tables and settings of the orders workbook of xlinv 0.2.0, as today's template takes them."""

from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from xlinv.analyses.arguments import given_table
from xlinv.analyses.inputs.dataset import dataset_of
from xlinv.analyses.inputs.routing import item_input
from xlinv.analyses.inputs.shop import items_to_order
from xlinv.errors import XlinvError
from xlinv.model.names import short
from xlinv.ordering.demand_input import order_dates
from xlinv.tables.files.reading import read_file
from xlinv.tables.layout.header import Heading
from xlinv.tables.text.values import Cell, Rows, as_text, is_blank
from xlinv.wording import listed
from xlinv.xlsx.recalc.editing import Editor

_OLD_SHEETS = frozenset(
    {"Order", "Expiring", "Item", "Backtest", "Sales", "Items", "Stock", "Settings", "Forecast", "Understood"}
)


def contents_of(path: Path) -> tuple[dict[str, Any], list[str]]:
    """The arguments of `templates.orders.write`, and what to tell the user. The old file is only read."""
    old = Editor(path)
    *lists, settings = areas = [old.area(name) for name in ("sales_history", "item_facts", "stock_lots", "settings")]
    if settings is None or None in lists:
        raise XlinvError(f"{path.name} is not an orders workbook of xlinv 0.2.0. Give --history and --items instead.")
    sheets = [old.book.sheets[area.sheet].name for area in areas if area]
    # Read as a file is, so that dates and percentages keep their kind.
    history, items, lots = (list(read_file(path, sheet).rows) for sheet in sheets[:-1])
    pairs: list[tuple[str, Cell]] = [(as_text(row[0]), row[-1]) for row in old.read(settings) if not is_blank(row[-1])]

    notes = [f"Its settings are kept: {_as_settings(pairs)}."]
    movements = _as_movements(history, items, lots, _as_settings(pairs))
    lasting = [(label, value) for label, value in pairs if item_input((Heading(label), value)) != "order_date"]
    if len(lasting) < len(pairs):
        notes.append("Only Order date is left out, as it now follows the sales.")
    if own := [sheet.name for sheet in old.book.sheets if sheet.name not in {*_OLD_SHEETS, *sheets}]:
        notes.append(f"Your own sheets stay in {path.name}, which is unchanged: {listed(own)}.")
    tables = {"history": history, "items": items, "settings": _as_settings(lasting), "movements": movements}
    return tables, notes[not pairs :]


def _as_movements(history: Rows, items: Rows, lots: Rows, settings: str) -> list[list[Cell]]:
    """Each lot is a count of the old workbook's morning, or an order if it was still to come."""
    dataset = dataset_of([[settings]], items, history, stock=given_table(lots, "stock"))
    shop = items_to_order(dataset)
    if shop.lots is None or shop.items.names is None:
        return []
    names, rows = shop.items.names, shop.lots.rows
    for entry in (*shop.lots.faults, *shop.lots.notes.having("unmatched_lot", "unlisted_stock", "unread_column")):
        why = f"{short(names[entry.rows[0]])}: {entry.sentences()[0]}"
        raise XlinvError(f"Some of the old Stock sheet would be lost. Mend it, and run this again. {why}")
    today = order_dates(shop.items, shop.panel, None)
    found: list[list[Cell]] = []
    for item, units, expiry, arrival in zip(rows.item, rows.quantity, rows.expiry_day, rows.arrival_day, strict=True):
        # An order of the morning itself would be taken for the advice that is being given.
        day, kind = (today[item] - 1, "ordered") if arrival > today[item] else (today[item], "counted")
        found.append([_day(day), names[item], kind, float(units), _day(arrival), _day(expiry)])
    return found


def _day(ordinal: float) -> date | None:
    return None if np.isnan(ordinal) else date.fromordinal(int(ordinal))


def _as_settings(pairs: list[tuple[str, Cell]]) -> str:
    return "; ".join(f"{label}={as_text(value).replace(';', ',')}" for label, value in pairs)
