"""Each INV_ formula, declared once. Every host builds its functions and their help from `FORMULAS`."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import Any

from xlinv.formulas.declaration import Argument, Formula


def _function(module: str, name: str) -> Callable[..., Any]:
    """A function that is imported when it is first called, so that listing the formulas does not load NumPy."""
    find = cache(lambda: getattr(import_module(f"xlinv.formulas.{module}"), name))
    return lambda *arguments: find()(*arguments)


_DATA = Argument(
    "data", "A table with a header row and an item in each row, or a block of labels with one item's values beside them"
)
_ONE_ITEM = Argument("data", "One item: a block of labels and values, or a header row with one row below it")
_SETTINGS = Argument(
    "settings",
    'Inputs for every item that has none of its own: a block of labels and values, or text such as "interest_rate=8%; '
    'max_price_change=10%"',
    optional=True,
)
_OUTPUTS = Argument("outputs", 'The results to show: a range, or text such as "item, profit"', optional=True)
_VIEW = replace(_OUTPUTS, help='The results to show: a range, or text such as "item, status, message, sort_by=item"')

_HISTORY = Argument(
    "history", "Sales: the till's lines, a row for each item and day or week, or a column for each item or date"
)
_HISTORY_SETTINGS = Argument(
    "settings",
    'A block of labels and values, or text such as "item=[Brand]; period=week; controls=[Promotion]"',
    optional=True,
)
_SHOP = Argument("data", "A table of items, each with a price, a unit cost, and a demand unless there is a history")
_SHOP_SETTINGS = Argument(
    "settings",
    'Inputs for every item that has none of its own: a block of labels and values, or text such as "lead_time=1 day; '
    'delivery_days=Mon-Sat"',
    optional=True,
)
_SHARED_SETTINGS = Argument(
    "settings",
    'Shared limits, and inputs for every item: a block of labels and values, or text such as "max_total_space=4000"',
    optional=True,
)

_FORMULAS = (
    Formula(
        "INV_OPTIMIZE",
        "The most profitable price, advertising spend and order cycle, with the cost table.",
        (_DATA, _SETTINGS, _VIEW),
        _function("plans", "optimize"),
    ),
    Formula(
        "INV_SENSITIVITY",
        "The best plan, solved again for each change in each parameter.",
        (
            _DATA,
            Argument("parameters", "The inputs to change; by default the three elasticities", optional=True),
            Argument("changes", "The relative changes; by default +50%, +25%, 0, -25% and -50%", optional=True),
            _SETTINGS,
            _OUTPUTS,
        ),
        _function("studies", "sensitivity"),
    ),
    Formula(
        "INV_EVALUATE",
        "The cost table of the plan given by the current price, advertising and cycle.",
        (_DATA, _SETTINGS, _VIEW),
        _function("plans", "evaluate"),
    ),
    Formula(
        "INV_VALUE",
        "One result of one item's best plan, in one cell: for Excel Tables and for use inside other formulas.",
        (
            Argument("output", 'The result to give, such as "price" or "profit"'),
            Argument("labels", "A row or a column of labels, such as a table's headers"),
            Argument("values", "The item's values, one for each label"),
            _SETTINGS,
        ),
        _function("value", "value"),
        spills=False,
        batch=_function("value", "many_values"),
    ),
    Formula(
        "INV_COMPARE",
        "The plan, costs and seconds taken of each method: auto, geometric programming and the genetic algorithm.",
        (_DATA, _SETTINGS),
        _function("studies", "compare"),
    ),
    Formula(
        "INV_CHECK",
        "How every label and value was read, what was ignored or defaulted, and whether profit has a maximum.",
        (_DATA, _SETTINGS),
        _function("check", "check"),
    ),
    Formula(
        "INV_STOCK",
        "Stock on hand over one cycle of the best plan, with and without deterioration.",
        (_DATA, _SETTINGS, Argument("points", "How many moments of the cycle to show; by default 21", optional=True)),
        _function("studies", "stock"),
    ),
    Formula(
        "INV_PAYMENTS",
        "When each instalment and the balance of an order fall due, and their amounts.",
        (_DATA, _SETTINGS),
        _function("studies", "payments"),
    ),
    Formula(
        "INV_FIT",
        "Elasticities and today's price and demand from sales history, ready to be the data of the other formulas.",
        (
            _HISTORY,
            _HISTORY_SETTINGS,
            Argument("items", "A table of the items' own inputs, such as their unit costs, to join on", optional=True),
        ),
        _function("sales", "fit"),
    ),
    Formula(
        "INV_DRIVERS",
        "The % change in a result of the best plan for a 1% rise in each input, largest first.",
        (_DATA, _SETTINGS, Argument("output", 'The result to explain; by default "profit"', optional=True)),
        _function("studies", "drivers"),
    ),
    Formula(
        "INV_GRID",
        "A two-way table of one result over two inputs, with the best plan solved again in every cell.",
        (
            _ONE_ITEM,
            Argument("output", 'The result to show, such as "profit"'),
            Argument("row_parameter", "The input that changes from row to row"),
            Argument("row_values", "Its value in each row"),
            Argument("column_parameter", "The input that changes from column to column"),
            Argument("column_values", "Its value in each column"),
            _SETTINGS,
        ),
        _function("studies", "grid"),
    ),
    Formula(
        "INV_RISK",
        "How the best plan fares when inputs are uncertain. Give their standard errors, such as price_elasticity_se.",
        (_DATA, _SETTINGS, _VIEW),
        _function("plans", "risk"),
    ),
    Formula(
        "INV_SALES",
        "The sales history as it was understood: units and price for each item and period, with a note on each doubt.",
        (_HISTORY, _HISTORY_SETTINGS),
        _function("sales", "sales"),
    ),
    Formula(
        "INV_FORECAST",
        "Each item's expected sales on the coming days, with the range that holds on eight days in ten.",
        (_HISTORY, _HISTORY_SETTINGS, Argument("days", "How many days to forecast; by default 14", optional=True)),
        _function("sales", "forecast"),
    ),
    Formula(
        "INV_ORDER",
        "What to order today, given the forecast, the stock and its use-by dates, and the deliveries.",
        (
            _SHOP,
            replace(_HISTORY, optional=True),
            Argument("stock", "A row for each lot: item, quantity, expiry date and arrival date", optional=True),
            _SHOP_SETTINGS,
            _VIEW,
        ),
        _function("shop", "order"),
    ),
    Formula(
        "INV_SIMULATE",
        "What a year of daily orders earns, wastes and misses when demand varies by chance.",
        (_SHOP, replace(_HISTORY, optional=True), _SHOP_SETTINGS, _VIEW),
        _function("shop", "simulate"),
    ),
    Formula(
        "INV_BACKTEST",
        "The last real days ordered again, beside the habit of ordering the mean of the last four such weekdays.",
        (_SHOP, _HISTORY, _SHOP_SETTINGS, _VIEW),
        _function("shop", "backtest"),
    ),
    Formula(
        "INV_PORTFOLIO",
        "The best plans of items that share limits or a supplier's deliveries, or take sales from each other.",
        (_DATA, _SHARED_SETTINGS, _VIEW),
        _function("plans", "portfolio"),
    ),
    Formula(
        "INV_TOTALS",
        "The totals of the items planned together, and what each shared limit costs.",
        (_DATA, _SHARED_SETTINGS),
        _function("plans", "totals"),
    ),
)

FORMULAS = {formula.name: formula for formula in _FORMULAS}
