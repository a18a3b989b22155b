"""Sales history from cells, or from Python's columns."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from xlinv.demand.cleaning.shop_spend import with_spend_shared_out
from xlinv.demand.history import History
from xlinv.errors import InputError
from xlinv.model.arrays import Column
from xlinv.tables.layout.header import (
    Heading,
    Layout,
    Recogniser,
    best_row,
    filled_rows,
    is_units_row,
    no_labels,
    recogniser,
    table_under,
)
from xlinv.tables.layout.labels import normalise
from xlinv.tables.layout.records import Records
from xlinv.tables.layout.settings import Setting, parse_settings
from xlinv.tables.sales.labels import HISTORY_LABELS, HISTORY_SETTINGS, column_names, named_columns
from xlinv.tables.sales.pos_exports import known_export
from xlinv.tables.sales.raw_table import HistoryTable
from xlinv.tables.sales.reader import history_in
from xlinv.tables.sales.unpivot import date_columns, with_periods
from xlinv.tables.text.arrays import coded_array
from xlinv.tables.text.coded import column_of
from xlinv.tables.text.dates import is_date
from xlinv.tables.text.numbers import looks_numeric
from xlinv.tables.text.values import Cell, Rows, as_text, is_blank, quoted

_FIGURES = ("price", "demand", "revenue", "gross_sales", "date", "advertising_spend", "unit_cost")
_OVERLONG = "It has more fields than the header, as a number such as 1,250 causes when it is not in quotation marks."
_FEW_NUMBERS = 10  # A row with more numbers than this is one of data.
_PRESET_WITHIN = 10  # Rows from the top, in which the header of a known export is looked for.
_WIDE_SCORE = 3  # an item, a date and a quantity


def history_settings(rows: Rows | None) -> dict[str, Setting]:
    return parse_settings(rows, HISTORY_SETTINGS)


def find_history(rows: Rows, settings: Mapping[str, Setting]) -> Layout:
    """The header and records of a history: a long table, or one with a column for each item or each date."""
    recognise = recogniser(HISTORY_LABELS, named_columns(settings))
    if best_row(rows, recognise)[1] < _WIDE_SCORE:  # An export's labels may be known only to its preset.
        presets = (known_export(map(as_text, row))[1] for _, row in filled_rows(rows, _PRESET_WITHIN))
        known = {name: Setting(name, f"[{label}]") for name, label in next(filter(None, presets), {}).items()}
        settings = known | dict(settings)
        recognise = recogniser(HISTORY_LABELS, named_columns(settings))
    header, wide = _find_header(rows, recognise)
    if header is None:
        raise no_labels(rows, HISTORY_LABELS)
    inputs = {
        f"[{normalise(column)}]": name for name in HISTORY_LABELS.inputs for column in column_names(settings, name)
    }

    def sorter(recognised: list[str | None]) -> Records:
        found = [inputs.get(name or "", name) for name in recognised]
        names = [at for at, name in enumerate(found) if name == "item"]
        dates = [at for at, name in enumerate(found) if name == "date"]
        figures = wide or [at for at, name in enumerate(found) if name in _FIGURES]
        figures = figures or [at for at, name in enumerate(found) if name]
        return Records(rows[header], figures, names, dates or ([0] if wide else []))

    layout = table_under(rows, header, recognise, sorter)
    layout.headings = with_periods(layout.headings, rows[header - 1] if header else ())
    return layout


def history_score(rows: Rows, settings: Mapping[str, Setting]) -> int:
    """How much the first rows of a sheet look like a history. A list of items has labels too, but no dates."""
    recognise = recogniser(HISTORY_LABELS, named_columns(settings))
    header, wide = _find_header(rows, recognise)
    if header is None:
        return 0
    found = set(map(recognise, rows[header])) - {None}
    below = [row for _, row in filled_rows(rows[header + 1 :], 1)]
    has_dates = "date" in found or any(is_date(cell) and not looks_numeric(cell) for row in below for cell in row)
    is_dated = bool(wide) or (has_dates and bool(below) and not found.isdisjoint({"demand", "revenue", "gross_sales"}))
    return (_WIDE_SCORE if wide else len(found)) + len(HISTORY_LABELS.inputs) * is_dated


def _find_header(rows: Rows, recognise: Recogniser) -> tuple[int | None, list[int]]:
    """The header's row, and in a wide table the columns of its figures."""
    best, count = best_row(rows, recognise)
    names = set(map(recognise, rows[best])) if count else set()
    is_named = any(name and name.startswith("[") for name in names)
    top = list(filled_rows(rows))
    for at, row in top:
        is_lower_half = at == best + 1 and "item" not in names and "item" in map(recognise, row)  # of a header
        if count > 1 and at > best and not is_lower_half:
            break
        if count > 1 and at < best and ("demand" in names or is_named):
            continue  # a title with the first and last date
        if (dated := date_columns(row)) and "date" not in map(recognise, row):
            return at, dated
        if sum(map(looks_numeric, row)) > _FEW_NUMBERS:
            break  # the data have begun
    if count < 2 or names.isdisjoint({"demand", "price", "item"}):
        for (at, row), (_, below) in pairwise(pair for pair in top if pair is top[0] or not is_units_row(pair[1])):
            if figures := _item_columns(row, below):
                return at, figures
    return best if count else None, []


def _item_columns(row: Sequence[Cell], below: Sequence[Cell]) -> list[int]:
    """The columns after the first, if a row of names is followed by one that has a date and numbers."""
    named = [at for at, cell in enumerate(row) if not is_blank(cell)]
    is_header = len(row) > 1 and not any(looks_numeric(cell) or is_date(cell) for cell in row[:1])
    has_date = any(is_date(cell) for cell in below[:3])
    is_over = any(at and at < len(below) and looks_numeric(below[at]) for at in named)
    filled = sum(not is_blank(cell) for cell in below)
    return named if is_header and has_date and is_over and len(named) >= filled - 1 else []


def read_history(layout: Layout, settings: Mapping[str, Setting]) -> History:
    """The history in a table. `settings` were parsed with `HISTORY_SETTINGS`."""
    rows = layout.row_numbers
    table = HistoryTable(layout.headings, partial(column_of, layout.records), rows, settings, files=layout.files)
    table.faults.error(np.array(layout.overlong, dtype=np.intp), "overlong_row", _OVERLONG)
    return with_spend_shared_out(history_in(table))


def read_history_columns(columns: Mapping[Any, Any] | None, settings: Mapping[str, Any] | None = None) -> History:
    """The history in a mapping of labels to columns. A setting may name a column, or be one: `price=[2.0, 2.5]`."""
    given = {} if columns is None else {as_text(label): columns[label] for label in columns}
    parsed: dict[str, Setting] = {}
    for label, value in (settings or {}).items():
        if value is None:
            continue
        declared, unit, _ = HISTORY_SETTINGS.name(label, "a setting")
        if declared.name in ("controls", "ignore") and not isinstance(value, str):
            given |= value if isinstance(value, Mapping) else {}
            value = ", ".join(f"[{name}]" for name in value) or "none"
        elif declared.name in (*HISTORY_LABELS.inputs, "rivals", "store") and not isinstance(value, str):
            given[label], value = value, f"[{label}]"
        parsed[declared.name] = Setting(label, value, unit)

    arrays = {label: _as_array(column, label) for label, column in given.items()}
    lengths = {len(column) for column in arrays.values()}
    if len(lengths) > 1:
        listed = ", ".join(f"{quoted(label)} {len(column):,}" for label, column in arrays.items())
        raise InputError(f"The columns of the history differ in length: {listed}.")
    cells = list(arrays.values())
    rows = np.arange(max(lengths, default=0))
    table = HistoryTable(tuple(map(Heading, arrays)), lambda at: coded_array(cells[at]), rows, parsed)
    return with_spend_shared_out(history_in(table))


def _as_array(column: Any, label: str) -> Column:
    # NumPy would turn a list of numbers and text into text.
    array = np.asarray(column) if hasattr(column, "dtype") else np.array(column, dtype=object)
    if array.ndim != 1:
        raise InputError(f"{quoted(label)} must be a column, with a value for each row of the history.")
    return array
