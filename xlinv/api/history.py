"""The functions whose data is a sales history.

A setting names a column, as in `item="brand"`, or is one, as in `price=[2.0, 2.5, 3.0]`.
"""

from typing import Any

from xlinv.analyses.arguments import read_days
from xlinv.api.adapter import Columns, analyse
from xlinv.result import Result


def sales(history: Columns | None = None, calendar: Columns | None = None, **settings: Any) -> Result:
    """The history as it was understood: units and price for each item and period, with a note on each doubt.

    Args:
        history: The till's lines, or a row for each item and period.
        calendar: Events, planned prices and closed days.
        settings: How to read it, and `outputs`.

    >>> lines = {"Date": ["2025-03-03 09:10", "2025-03-03 12:45", "2025-03-04 10:00"], "Quantity": [1, 2, 4]}
    >>> sales(lines, rows="lines").units
    array([3., 4.])
    """
    return analyse("sales", settings, history=history, calendar=calendar)


def fit(
    history: Columns | None = None, items: Columns | None = None, calendar: Columns | None = None, **settings: Any
) -> Result:
    """Elasticities and today's point, with each item's own inputs joined on, ready to be the `data` of a plan.

    Args:
        history: The till's lines, or a row for each item and period.
        items: The items' own inputs, such as their unit costs.
        calendar: Events, planned prices and closed days.
        settings: How to read the history, inputs for every item, and `outputs`.

    >>> round(fit(price=[2, 4, 2, 4, 2, 4], demand=[400, 100, 400, 100, 400, 100], period="week").price_elasticity, 6)
    2.0
    """
    return analyse("fit", settings, history=history, calendar=calendar, items=items)


def forecast(
    history: Columns | None = None, days: int | None = None, calendar: Columns | None = None, **settings: Any
) -> Result:
    """Each item's expected sales on the coming days, with the range that holds on eight days in ten.

    Args:
        history: The till's lines, or a row for each item and period.
        days: How many days to forecast; by default 14.
        calendar: Events, planned prices and closed days.
        settings: How to read the history, and `outputs`.

    >>> forecast({"Date": [f"2025-03-{day:02}" for day in range(1, 29)], "Units": [12] * 28}, 2).forecast.round()
    array([12., 12.])
    """
    return analyse("forecast", settings, history=history, calendar=calendar, days=read_days([[days]]))
