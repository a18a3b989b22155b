"""The formulas whose data is a sales history."""

import numpy as np

from xlinv.analyses.cache import remembering
from xlinv.analyses.dataset import dataset_of
from xlinv.analyses.forecast import forecast_table
from xlinv.analyses.prepare import fit_table, history_alone
from xlinv.analyses.sales import sales_table
from xlinv.formulas.arguments import given_table, read_days
from xlinv.formulas.declaration import Answer
from xlinv.model.arrays import Table
from xlinv.tables.layout.settings import settings_from
from xlinv.tables.sales.labels import HISTORY_SETTINGS, least_size
from xlinv.tables.text.values import Cell, CellError, Rows
from xlinv.tables.text.writing import count_invalid, table_rows


def sales(history: Rows | None = None, settings: Rows | None = None) -> Answer:
    read = history_alone(dataset_of(settings, history=history or ()))
    rows = [_without_errors(row) for row in table_rows(sales_table(read))]
    return Answer(rows, invalid_items=int(read.faults.mask(read.count).sum()))


def forecast(history: Rows | None = None, settings: Rows | None = None, days: Rows | None = None) -> Answer:
    table = forecast_table(history_alone(dataset_of(settings, history=history or ())), read_days(days))
    return Answer(table_rows(table), invalid_items=count_invalid(first_rows(table)))


def first_rows(table: Table) -> Table:
    """Each item's first row, of a table that gives it a run of them."""
    names = table.get("item", np.zeros(table["status"].size))
    return {name: column[np.append(True, names[1:] != names[:-1])] for name, column in table.items()}


def fit(history: Rows | None = None, settings: Rows | None = None, items: Rows | None = None) -> Answer:
    call = remembering(dataset_of(settings, given_table(items, "items"), history or ()))
    table = fit_table(call)
    header, *rows = table_rows(table)
    # What the history can't tell is blank, so that the formula that reads this takes its default or setting.
    rows = [
        row if status == "invalid" else _without_errors(row) for row, status in zip(rows, table["status"], strict=True)
    ]
    parsed = settings_from(call.history_settings, HISTORY_SETTINGS)
    rows += [[""] * len(header) for _ in range(least_size(parsed, "min_rows") - len(rows))]
    padding = [""] * (least_size(parsed, "min_columns") - len(header))
    return Answer([[*row, *padding] for row in (header, *rows)], invalid_items=count_invalid(table))


def _without_errors(row: list[Cell]) -> list[Cell]:
    return ["" if cell is CellError.NA else cell for cell in row]
