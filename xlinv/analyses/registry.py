"""Each analysis, declared once. Its formula, its command and its Python function are adapters of this."""

from dataclasses import replace

from xlinv.analyses.declaration import Analysis, Argument, Command, on_first_use
from xlinv.model import outputs as plan
from xlinv.ordering import outputs as shop

DATA = Argument(
    "data",
    "A table with a header row and an item in each row, or a block of labels with one item's values beside them",
    table="items",
)
_SHOP = replace(DATA, help="A table of items, each with a price, a unit cost, and a demand unless there is a history")
_ITEMS = Argument("items", "A table of the items' own inputs, such as their unit costs, to join on", True, "items")
_HISTORY = Argument(
    "history",
    "Sales: the till's lines, a row for each item and day or week, or a column for each item or date",
    table="history",
)
_ANY_HISTORY = replace(_HISTORY, optional=True)
_STOCK = Argument(
    "stock",
    "This morning's lots, with item, quantity and expiry date; or movements, with date, item, movement and quantity",
    True,
    "stock",
)
_BOOKS = (
    replace(DATA, help="A table of items, each with its shelf life and lead time"),
    _HISTORY,
    replace(_STOCK, optional=False),
)
_CALENDAR = Argument(
    "calendar",
    "Special days: a date, and an event, a price, an uplift, extra units, closed or no delivery",
    True,
    "calendar",
)
_ENTRIES = Argument(
    "entries", "The manager's figures, used only on their date: item, count, final quantity and date", True, "entries"
)


def _settings(purpose: str, example: str) -> Argument:
    return Argument("settings", f'{purpose}: a block of labels and values, or text such as "{example}"', optional=True)


SETTINGS = _settings("Inputs for every item that has none of its own", "interest_rate=8%; max_price_change=10%")
_SHOP_SETTINGS = _settings("Inputs for every item that has none of its own", "lead_time=1 day; delivery_days=Mon-Sat")
_SHARED_SETTINGS = _settings("Shared limits, and inputs for every item", "max_total_space=4000")
_HISTORY_SETTINGS = _settings("How to read the sales", "item=[Brand]; period=week; controls=[Promotion]")
_VIEW = Argument("outputs", 'The results to show: a range, or text such as "item, status, message, sort_by=item"', True)


def _option(name: str, help: str) -> Argument:
    return Argument(name, help, optional=True, read=on_first_use("analyses.arguments", f"read_{name}"))


_ANALYSES = (
    Analysis(
        "optimize",
        "The most profitable price, advertising spend and order cycle, with the cost table.",
        (DATA, SETTINGS, _VIEW),
        on_first_use("analyses.plans", "optimize"),
        plan.PLAN_OUTPUTS,
        plan.DEFAULT_OUTPUTS,
        keeps_shape=True,
        command=Command(
            "solve",
            "find the best plan for each item in a file",
            "Find the most profitable price, advertising spend and order cycle for each item in a file. With "
            "--history, elasticities and today's price and demand come from the sales.",
            "interest_rate=8%",
            more_tables=(_ANY_HISTORY, _CALENDAR),
            switches={
                "together": ("portfolio", "plan the items as a whole, with shared limits, suppliers and rivals"),
                "totals": ("totals", "with that, give the totals and what each shared limit costs instead"),
            },
        ),
    ),
    Analysis(
        "evaluate",
        "The cost table of the plan given by the current price, advertising and cycle.",
        (DATA, SETTINGS, _VIEW),
        on_first_use("analyses.plans", "evaluate"),
        plan.OUTPUTS,
        plan.DEFAULT_OUTPUTS,
        keeps_shape=True,
    ),
    Analysis(
        "sensitivity",
        "The best plan, solved again for each change in each parameter.",
        (
            DATA,
            _option("parameters", "The inputs to change; by default the three elasticities"),
            _option("changes", "The relative changes; by default +50%, +25%, 0, -25% and -50%"),
            SETTINGS,
            _option("outputs", 'The results to show: a range, or text such as "item, profit"'),
        ),
        on_first_use("analyses.studies", "sensitivity"),
    ),
    Analysis(
        "compare",
        "The plan, costs and seconds taken of each method: auto, geometric programming and the genetic algorithm.",
        (DATA, SETTINGS),
        on_first_use("analyses.studies", "compare"),
    ),
    Analysis(
        "stock",
        "Stock on hand over one cycle of the best plan, with and without deterioration.",
        (DATA, SETTINGS, _option("points", "How many moments of the cycle to show; by default 21")),
        on_first_use("analyses.studies", "stock"),
    ),
    Analysis(
        "payments",
        "When each instalment and the balance of an order fall due, and their amounts.",
        (DATA, SETTINGS),
        on_first_use("analyses.studies", "payments"),
    ),
    Analysis(
        "drivers",
        "The % change in a result of the best plan for a 1% rise in each input, largest first.",
        (DATA, SETTINGS, _option("output", 'The result to explain; by default "profit"')),
        on_first_use("analyses.studies", "drivers"),
    ),
    Analysis(
        "risk",
        "How the best plan fares when inputs are uncertain. Give their standard errors, such as price_elasticity_se.",
        (DATA, SETTINGS, _VIEW),
        on_first_use("analyses.plans", "risk"),
        plan.RISK_OUTPUTS,
        plan.DEFAULT_RISK_OUTPUTS,
        keeps_shape=True,
    ),
    Analysis(
        "portfolio",
        "The best plans of items that share limits or a supplier's deliveries, or take sales from each other.",
        (DATA, _SHARED_SETTINGS, _VIEW),
        on_first_use("analyses.plans", "portfolio"),
        plan.PLAN_OUTPUTS,
        plan.DEFAULT_OUTPUTS,
        keeps_shape=True,
    ),
    Analysis(
        "totals",
        "The totals of the items planned together, and what each shared limit costs.",
        (DATA, _SHARED_SETTINGS),
        on_first_use("analyses.plans", "totals"),
    ),
    Analysis(
        "sales",
        "The sales history as it was understood: units and price for each item and period, with a note on each doubt.",
        (_HISTORY, _HISTORY_SETTINGS, _CALENDAR),
        on_first_use("analyses.histories", "sales"),
        command=Command(
            "sales",
            "show a sales history as it is understood",
            "Give units and price for each item and period of a sales history, with a note on each doubt.",
            "rows=lines",
        ),
    ),
    Analysis(
        "fit",
        "Elasticities and today's price and demand from sales history, ready to be the data of the other formulas.",
        (_HISTORY, _HISTORY_SETTINGS, _ITEMS, _CALENDAR),
        on_first_use("analyses.histories", "fit"),
        command=Command(
            "fit",
            "estimate elasticities from sales history",
            "Fit each item's demand curve to its sales. Saved as CSV, the result is ready for xlinv solve. Several "
            "histories are several stores.",
            "item=[Brand]",
            many_stores=True,
        ),
    ),
    Analysis(
        "forecast",
        "Each item's expected sales on the coming days, with the range that holds on eight days in ten.",
        (_HISTORY, _HISTORY_SETTINGS, _option("days", "How many days to forecast; by default 14"), _CALENDAR),
        on_first_use("analyses.histories", "forecast"),
        command=Command(
            "forecast",
            "forecast each item's sales",
            "Give each item's expected sales on the coming days, with the range that holds on eight days in ten.",
            "controls=[Promotion]",
        ),
    ),
    Analysis(
        "order",
        "What to order today, given the forecast, the stock and its use-by dates, and the deliveries.",
        (_SHOP, _ANY_HISTORY, _STOCK, _SHOP_SETTINGS, _VIEW, _CALENDAR, _ENTRIES),
        on_first_use("analyses.orders", "order"),
        shop.ORDER_OUTPUTS,
        shop.DEFAULT_ORDER_OUTPUTS,
        keeps_shape=True,
        command=Command(
            "order",
            "find what to order today",
            "Find today's order of each item, from its forecast, its stock and use-by dates, and its deliveries. "
            "Several histories are several stores, each with its own --stock in the same order.",
            '"lead_time=1 day"',
            many_stores=True,
        ),
    ),
    Analysis(
        "shelf",
        "This morning's stock by the books, lot by lot, and the few items that most need a count.",
        (*_BOOKS, _SHOP_SETTINGS, _CALENDAR),
        on_first_use("analyses.orders", "shelf"),
        shop.SHELF_OUTPUTS,
        shop.DEFAULT_SHELF_OUTPUTS,
        command=Command(
            "shelf",
            "show this morning's stock by the books",
            "Give this morning's stock lot by lot, from the movements and the sales, and the items to count.",
            '"shelf_life=3 days"',
        ),
    ),
    Analysis(
        "ledger",
        "What was delivered, sold, wasted and left of each item on each day, and whether it sold out.",
        (*_BOOKS, _SHOP_SETTINGS, _CALENDAR, _VIEW),
        on_first_use("analyses.orders", "ledger"),
        shop.LEDGER_OUTPUTS,
        shop.DEFAULT_LEDGER_OUTPUTS,
        command=Command(
            "ledger",
            "show the shelf's books day by day",
            "Give what was delivered, sold, wasted and left of each item on each day, and whether it sold out.",
            "days=28",
        ),
    ),
    Analysis(
        "simulate",
        "What a year of daily orders earns, wastes and misses when demand varies by chance.",
        (_SHOP, _ANY_HISTORY, _SHOP_SETTINGS, _VIEW, _CALENDAR),
        on_first_use("analyses.orders", "simulate"),
        shop.SIMULATE_OUTPUTS,
        shop.DEFAULT_SIMULATE_OUTPUTS,
        keeps_shape=True,
        command=Command(
            "simulate",
            "simulate a year of daily orders",
            "Find what a year of daily orders earns, wastes and misses when demand varies by chance.",
            "choose_price=yes",
        ),
    ),
    Analysis(
        "backtest",
        "The last real days ordered again, beside the habit of ordering the mean of the last four such weekdays.",
        (_SHOP, _HISTORY, _SHOP_SETTINGS, _VIEW, _CALENDAR),
        on_first_use("analyses.orders", "backtest"),
        shop.BACKTEST_OUTPUTS,
        shop.DEFAULT_BACKTEST_OUTPUTS,
        keeps_shape=True,
        command=Command(
            "backtest",
            "order the last real days again",
            "Order the last real days again, beside the habit of ordering the mean of the last four such weekdays.",
            "days=112",
        ),
    ),
    Analysis(
        "trial",
        "A price trial that teaches each item's elasticity: its higher and lower price week by week, as a calendar.",
        (
            replace(DATA, help="A table of items, with their unit costs, shelf lives and limits on price"),
            _HISTORY,
            _settings("The trial, and inputs for every item", "trial_weeks=8; price_step=0.05"),
        ),
        on_first_use("analyses.experiments", "trial"),
        command=Command(
            "trial",
            "plan a price trial",
            "Give each item a higher and a lower price in random spells, so that its sales tell its elasticity. Saved "
            "as CSV, the result is the --calendar of xlinv effect, fit and solve.",
            "trial_weeks=8",
        ),
    ),
    Analysis(
        "effect",
        "What each price change, promotion, event, flyer and trial did to units and profit, and how sure that is.",
        (_HISTORY, _HISTORY_SETTINGS, _ITEMS, _CALENDAR),
        on_first_use("analyses.experiments", "effect"),
        command=Command(
            "effect",
            "judge past price changes, promotions and trials",
            "Say what each price change, promotion, event, flyer and trial did to units and profit, and how sure that "
            "is. The profit needs unit costs.",
            "controls=[Promotion]",
        ),
    ),
)

ANALYSES = {analysis.name: analysis for analysis in _ANALYSES}
