"""The functions that plan a change of price, and judge the changes that were made."""

from typing import Any

from xlinv.api.adapter import Columns, analyse
from xlinv.result import Result


def trial(data: Columns | None = None, history: Columns | None = None, **inputs: Any) -> Result:
    """The schedule of a price trial: a row for each item and spell. It is the `calendar` of `fit` and `effect`.

    Args:
        data: The items, with their unit costs, shelf lives and limits on price.
        history: Their sales so far.
        inputs: `trial_weeks`, `trial_change`, `trial_start`, inputs by name, how to read the tables, and `outputs`.

    >>> sold = {"Date": [f"2025-03-{day:02}" for day in range(1, 31)], "Units": [40] * 30}
    >>> sorted(set(trial(history=sold, current_price=2, current_unit_cost=1).price.tolist()))
    [1.8, 2.2]
    """
    return analyse("trial", inputs, data=data, history=history)


def effect(
    history: Columns | None = None, items: Columns | None = None, calendar: Columns | None = None, **settings: Any
) -> Result:
    """What each price change, promotion, event, flyer and trial did to units and profit, and how sure that is.

    Args:
        history: The till's lines, or a row for each item and period.
        items: The items' unit costs, for the profit.
        calendar: Past events, and the schedule of a trial.
        settings: How to read the history, inputs for every item, and `outputs`.

    >>> days = [f"2025-{month:02}-{day:02}" for month in (7, 8) for day in range(1, 32)]
    >>> effect({"Date": days, "Price": [2] * 31 + [2.2] * 31, "Units": [50] * 31 + [40] * 31}).units_change.round(2)
    array([-0.2])
    """
    return analyse("effect", settings, history=history, items=items, calendar=calendar)
