"""The functions that order day by day."""

from typing import Any

from xlinv.api.adapter import Columns, Names, analyse
from xlinv.result import Result


def order(
    data: Columns | None = None,
    history: Columns | None = None,
    stock: Columns | None = None,
    *,
    outputs: Names | None = None,
    calendar: Columns | None = None,
    entries: Columns | None = None,
    **inputs: Any,
) -> Result:
    """What to order today, given the forecast, the stock and its use-by dates, and the deliveries.

    Args:
        data: The items, each with a price, a unit cost, and a demand unless there is a history.
        history: Their sales.
        stock: This morning's lots, or the movements of the shelf.
        outputs: The results to give.
        calendar: Events, planned prices and closed days.
        entries: The manager's counts and own quantities, with their date.
        inputs: Inputs by name, and how to read the tables.

    >>> order(price=2, unit_cost=1, demand="10 per day", shelf_life="1 day", on_hand=4).order_quantity
    6.0
    """
    tables = {"data": data, "history": history, "stock": stock, "calendar": calendar, "entries": entries}
    return analyse("order", inputs, outputs=outputs, **tables)


def shelf(
    data: Columns | None = None,
    history: Columns | None = None,
    stock: Columns | None = None,
    *,
    outputs: Names | None = None,
    calendar: Columns | None = None,
    **inputs: Any,
) -> Result:
    """This morning's stock by the books, lot by lot, and the few items that most need a count.

    Args:
        data: The items, each with its shelf life and lead time.
        history: Their sales.
        stock: What was ordered, delivered, counted and wasted.
        outputs: The results to give.
        calendar: The closed days.
        inputs: Inputs by name, and how to read the tables.

    >>> sold = {"Date": ["2025-07-01", "2025-07-02"], "Units": [12, 9]}
    >>> came = {"Date": ["2025-07-01"], "Movement": ["delivered"], "Quantity": [30]}
    >>> shelf(history=sold, stock=came, shelf_life="3 days").quantity.tolist()
    [9.0]
    """
    return analyse("shelf", inputs, data=data, history=history, stock=stock, outputs=outputs, calendar=calendar)


def ledger(
    data: Columns | None = None,
    history: Columns | None = None,
    stock: Columns | None = None,
    *,
    outputs: Names | None = None,
    calendar: Columns | None = None,
    **inputs: Any,
) -> Result:
    """What was delivered, sold, wasted and left of each item on each day, and whether it sold out.

    Args:
        data: The items, each with its shelf life and lead time.
        history: Their sales.
        stock: What was ordered, delivered, counted and wasted.
        outputs: The results to give.
        calendar: The closed days.
        inputs: Inputs by name, and how to read the tables.

    >>> sold = {"Date": ["2025-07-01", "2025-07-02"], "Units": [12, 9]}
    >>> came = {"Date": ["2025-07-01"], "Movement": ["delivered"], "Quantity": [30]}
    >>> ledger(history=sold, stock=came, shelf_life="3 days").closing_stock.tolist()
    [18.0, 9.0]
    """
    return analyse("ledger", inputs, data=data, history=history, stock=stock, outputs=outputs, calendar=calendar)


def simulate(
    data: Columns | None = None,
    history: Columns | None = None,
    *,
    outputs: Names | None = None,
    calendar: Columns | None = None,
    **inputs: Any,
) -> Result:
    """What a year of daily orders earns, wastes and misses when demand varies by chance.

    Args:
        data: The items, each with a price, a unit cost, and a demand unless there is a history.
        history: Their sales.
        outputs: The results to give.
        calendar: Events, planned prices and closed days.
        inputs: Inputs by name, and how to read the tables.

    >>> round(simulate(price=2, unit_cost=1, demand="10 per day", daily_sd=0, shelf_life="1 day").profit)
    3650
    """
    return analyse("simulate", inputs, data=data, history=history, outputs=outputs, calendar=calendar)


def backtest(
    data: Columns | None = None,
    history: Columns | None = None,
    *,
    outputs: Names | None = None,
    calendar: Columns | None = None,
    **inputs: Any,
) -> Result:
    """The last real `days` ordered again, beside the habit of ordering the mean of the last four such weekdays.

    Args:
        data: The items, each with a price and a unit cost.
        history: Their sales by day.
        outputs: The results to give.
        calendar: Events, planned prices and closed days.
        inputs: Inputs by name, and how to read the tables.

    >>> sold = {"Date": [f"2025-{month:02}-{day:02}" for month in (7, 8) for day in range(1, 32)], "Units": [12] * 62}
    >>> backtest(history=sold, current_price=2, current_unit_cost=1, shelf_life="1 day", days=14).perfect_profit
    168.0
    """
    return analyse("backtest", inputs, data=data, history=history, outputs=outputs, calendar=calendar)
