"""The functions whose data is a sales history.

A setting names a column, as in `item="brand"`, or is one, as in `price=[2.0, 2.5, 3.0]`.
"""

from collections.abc import Mapping
from typing import Any

from xlinv.analyses.dataset import Dataset
from xlinv.analyses.forecast import forecast_table
from xlinv.analyses.prepare import fit_table, history_alone
from xlinv.analyses.sales import sales_table
from xlinv.api.arguments import Columns, as_pairs, given, shaped, with_index
from xlinv.formulas.arguments import read_days
from xlinv.result import Result
from xlinv.tables.source import ColumnSource


def sales(history: Columns | None = None, **settings: Any) -> Result:
    """The history as it was understood: units and price for each item and period, with a note on each doubt."""
    return Result(sales_table(history_alone(_call(history, settings))))


def fit(history: Columns | None = None, items: Columns | None = None, **settings: Any) -> Result:
    """Elasticities and today's point, with each item's own inputs joined on, ready to be the `data` of a plan."""
    table = fit_table(_call(history, settings, items))
    return Result(table if "item" in table else {name: shaped(column, ()) for name, column in table.items()})


def forecast(history: Columns | None = None, days: int | None = None, **settings: Any) -> Result:
    """Each item's expected sales on the coming days, by default 14, with the range that holds on eight days in ten."""
    return Result(forecast_table(history_alone(_call(history, settings)), read_days([[days]])))


def _call(history: Columns | None, settings: Mapping[str, Any], items: Columns | None = None) -> Dataset:
    listed, sold = given(with_index(items), "items"), given(with_index(history), "history")
    return Dataset(as_pairs(settings), listed, sold or ColumnSource([]))
