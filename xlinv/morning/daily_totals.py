"""Any sales as a row for each day and item, with what a forecast or a fit needs of the till's lines."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from xlinv.analyses.inputs.dataset import Dataset
from xlinv.demand.cleaning.aggregation import Totals
from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.demand.cleaning.frequency import Timeline
from xlinv.demand.history import History
from xlinv.errors import InputError
from xlinv.model.arrays import Column
from xlinv.model.messages import Messages, Severity
from xlinv.model.names import has_stores, products_of, short, stores_of
from xlinv.tables.items.schemas import SHOP
from xlinv.tables.text.values import Cell
from xlinv.wording import counted

DATE, STORE, ITEM, UNITS = "Date", "Store", "Item", "Units sold"
LABELS = (DATE, STORE, ITEM, UNITS, "Price", "Marked down by", "Unit cost", "Advertising spend", "Sold out", "Closed")

_WEEK = 7
_DIGITS = 6
_LEAST_MARKDOWN = 0.002  # Less is the rounding of the lines' totals.
_MOST_WARNINGS = 10


class DailyTotals(NamedTuple):
    rows: list[dict[str, Cell]]
    """By date."""
    labels: list[str]
    warnings: list[str]


def daily_totals(dataset: Dataset) -> DailyTotals:
    """In the units and on the tax basis of the dataset's items. Sales that can't all be read are refused."""
    history = _history(dataset)
    panel = build_panel(replace(history, period="day", region=None))
    for fault in _sentences(panel.faults, history)[:1]:
        raise InputError(f"{fault} Mend or delete that row.")
    assert panel.source is not None
    assert panel.recorded is not None
    totals = Totals(history, Timeline(panel.days, 1, panel.past, panel.source.period))
    is_kept, warnings = totals.row_count > 0, _sentences(panel.notes, history)[:_MOST_WARNINGS]
    if (is_cut := panel.recorded.shop.is_cut[panel.recorded.store, panel.past - 1]).any():
        is_kept[is_cut, panel.past - 1] = False
        last = date.fromordinal(int(panel.days[panel.past - 1]))
        warnings.append(
            f"The sales end in the middle of {last}, so that day was left out. If it is whole, give it alone."
        )
    period, item = np.nonzero(is_kept.T)

    assert history.names is not None
    columns: dict[str, Column] = {DATE: np.array([date.fromordinal(int(day)) for day in panel.days])[period]}
    if has_stores(history.names):
        columns[STORE] = stores_of(history.names)[item]
    columns[ITEM] = products_of(history.names)[item]
    has_lines = panel.source.are_lines or history.marked_down_by is not None
    full = totals.full_prices(panel.source.price, panel.price)[0] if has_lines else panel.price
    markdown = (1 - panel.price / full).round(_DIGITS)
    by_day = {
        UNITS: panel.recorded.sold,
        "Price": panel.price,
        "Marked down by": np.where(markdown > _LEAST_MARKDOWN, markdown, np.nan),
        "Unit cost": panel.unit_cost,
        "Advertising spend": panel.advertising_spend,
        "Sold out": np.where(panel.recorded.sold_out, "yes", ""),
        "Closed": np.where(panel.recorded.closed, "yes", ""),
    }
    for label, table in (by_day | panel.controls).items():
        if table is not None:
            cells = _cells(table[item, period])
            if label == UNITS or label in panel.controls or any(cell is not None for cell in cells):
                columns[label] = cells
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return DailyTotals(rows, list(columns), warnings)


def _history(dataset: Dataset) -> History:
    dataset.read_items(SHOP)
    history = dataset.sales.for_quantities()
    if history.day is None or not history.has_calendar or not np.isfinite(history.day).any():
        raise InputError("It has no dates. Export the sales with a date on each row.")
    gaps = np.diff(np.unique(history.day[np.isfinite(history.day)]))
    if history.period not in (None, "day") or (gaps.size > 2 and gaps.min() >= _WEEK):
        raise InputError("Its rows are weeks or months, but the shelf's books need the sales of each day.")
    if history.names is not None:
        return history
    if dataset.planned is None or dataset.planned.names is None or dataset.planned.count != 1:
        raise InputError("It has no column of items. Name it in the settings, as item=[Your column].")
    return replace(history, names=dataset.planned.names)


def _cells(column: Column) -> Column:
    if column.dtype.kind == "f":
        return np.where(np.isfinite(column), column.round(_DIGITS).astype(object), None)  # type: ignore[call-overload, no-any-return]
    return np.where(column == "", None, column.astype(object))  # type: ignore[call-overload, no-any-return]


def _sentences(messages: Messages, history: History) -> list[str]:
    """The warnings and errors, each once, after the first item that it is said of."""
    items: dict[str, list[int]] = {}
    for entry in messages:
        if entry.severity > Severity.NOTE:
            for row, text in zip(entry.rows.tolist(), entry.sentences(), strict=True):
                items.setdefault(text, []).append(row)
    assert history.names is not None
    return [
        text
        if len(rows) == history.count > 1
        else f"{short(history.names[rows[0]])}{_and_others(len(rows) - 1)}: {text}"
        for text, rows in items.items()
    ]


def _and_others(count: int) -> str:
    return f" and {counted(count, 'other item')}" if count else ""
