"""The analyses whose data is a sales history."""

import numpy as np

from xlinv.analyses.dataset import Dataset
from xlinv.analyses.findings import Findings, first_rows
from xlinv.analyses.forecast import forecast_table
from xlinv.analyses.prepare import fit_table, history_alone
from xlinv.analyses.sales import sales_table
from xlinv.demand.history import History
from xlinv.model.arrays import Table
from xlinv.tables.layout.settings import settings_from
from xlinv.tables.sales.labels import HISTORY_SETTINGS, least_size


def sales(dataset: Dataset) -> Findings:
    history = history_alone(dataset)
    table = sales_table(history)
    return Findings.of(table, verdicts=lambda: _as_read(history), may_be_blank=table)


def _as_read(history: History) -> Table:
    named = {} if history.names is None else {"item": history.names}
    status = np.where(history.faults.mask(history.count), "invalid", "read")
    return named | {"status": status} | history.faults.columns(history.count)


def fit(dataset: Dataset) -> Findings:
    table = fit_table(dataset)
    settings = settings_from(dataset.history_settings if dataset.has_cells else (), HISTORY_SETTINGS)
    size = least_size(settings, "min_rows"), least_size(settings, "min_columns")
    # What the history can't tell is blank, so that the formula that reads this takes its default or setting.
    return Findings.of(table, may_be_blank=table, least_size=size)


def forecast(dataset: Dataset, days: int) -> Findings:
    table = forecast_table(history_alone(dataset), days)
    return Findings.of(table, verdicts=lambda: first_rows(table))
