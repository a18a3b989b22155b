"""What the planner fills in."""

from xlinv.demand.history import PERIOD_DAYS, POOLINGS, PROMOTION_RULES
from xlinv.tables.text.values import Rows
from xlinv.templates import entry
from xlinv.templates.book import (
    ANY_TEXT,
    DATE,
    LEFT,
    MONEY,
    PERCENT,
    RIGHT,
    SHARE,
    TENTHS,
    WHOLE,
    Field,
    Sheet,
    number,
    one_of,
    validation,
)  # fmt: skip
from xlinv.templates.own_data import names_in
from xlinv.templates.planner import sample

_SALES = {
    "Date": DATE, "Item": LEFT, "Price": MONEY, "Units sold": WHOLE, "Advertising spend": WHOLE,
    "Promotion": number("General"),
}  # fmt: skip
FACTS = {
    "Unit cost": MONEY, "Ordering cost": MONEY, "Deterioration rate (per day)": PERCENT, "Shelf life (days)": WHOLE,
    "Current cycle (days)": TENTHS, "Lead time (days)": WHOLE, "Pack size": WHOLE, "Min order": WHOLE,
    "Price step": MONEY, "Min price": MONEY, "Max price": MONEY, "Current price": MONEY,
}  # fmt: skip

_FOR_EVERY_ITEM = (
    Field("model", "Model", "auto", RIGHT, "shelf counts chance and use-by dates, as an order does. steady is quicker "
          "and leaves them out. auto chooses by item."),
    Field("interest_rate", "Interest rate", None, PERCENT, "What money costs you, per year.", SHARE),
    Field("holding_rate", "Holding rate", None, PERCENT,
          "Interest, space and cooling per year, as a share of unit cost.", SHARE),
    Field("daily_deterioration", "Deterioration rate (per day)", None, PERCENT,
          "The share of the stock on hand that spoils in a day, before its use-by date.", SHARE),
    Field("ordering_cost", "Ordering cost", None, MONEY, "The fixed cost of one order of one item, whatever its size."),
    Field("max_price_change", "Max price change", 0.15, PERCENT,
          "Up or down from today's price. No plan goes beyond the prices in the history either.", SHARE),
    *entry.TAX,
    Field("prepaid_fraction", "Prepaid fraction", None, PERCENT, "The share of an order that is paid before delivery.",
          SHARE),
    Field("prepayment_days", "Prepayment period (days)", None, WHOLE, "From the first instalment to delivery.",
          validation("prepayment_period")),
    Field("capital_basis", "Capital basis", "annual", RIGHT,
          "annual counts the interest on a whole year's prepayments."),
)  # fmt: skip
SHARED_LIMITS = (
    Field("max_total_space", "Max total space", None, WHOLE,
          "Room for one order of every item. A unit takes 1, unless Items has a Space per unit."),
    Field("max_total_stock_value", "Max total stock value", None, WHOLE, "Money in stock, on average and at cost."),
    Field("max_total_advertising", "Max total advertising", None, WHOLE, "Spend per year."),
    Field("max_total_waste", "Max total waste", None, WHOLE, "The cost of what spoils, per year."),
    Field("max_average_price_change", "Max average price change", None, PERCENT,
          "How much more today's basket may cost."),
    Field("min_total_revenue", "Min total revenue", None, WHOLE, "Per year."),
)  # fmt: skip
_FITTING = (
    Field("controls", "Controls", None, RIGHT,
          "Other columns of the Sales sheet that move demand, separated by commas. Clear it if there are none.",
          ANY_TEXT),
    Field("period", "Period", None, RIGHT, "What one row covers. Leave it empty to tell from the dates.",
          one_of(*PERIOD_DAYS)),
    Field("pooling", "Pooling", None, RIGHT, "none keeps items with little history from borrowing from the others.",
          one_of(*POOLINGS)),
    Field("promotions", "Promotions", None, RIGHT, "none takes every past price for a regular one.",
          one_of(*PROMOTION_RULES)),
    Field("rivals", "Rivals", None, RIGHT,
          "The column of Sales or Items, such as Category, that groups items which take sales from each other.",
          ANY_TEXT),
)  # fmt: skip
_TRIAL = (
    Field("trial_weeks", "Trial weeks", None, WHOLE, "12 if it is empty."),
    Field("trial_change", "Trial change", None, PERCENT, "How far a price moves, up and down; 10% if it is empty."),
    Field("trial_start", "Trial start", None, DATE | RIGHT, "The Monday after the last sale if it is empty.", ANY_TEXT),
)
_OF_THE_SAMPLE: dict[str, float | str] = {"interest_rate": 0.08, "holding_rate": 0.25, "controls": "Promotion"}


def sales(sheet: Sheet, own: Rows | None, *, is_sample: bool) -> None:
    if own is not None:
        entry.own_list(sheet, "sales_history", own)
        return
    advice = (
        "Paste your sales history here\n\nThe sample rows are generated, not real sales. Clear the whole sheet and "
        "paste your till's export with its header, or a row for each item and day, week or month.\n\n"
        "If it has no Promotion column, clear Controls on the Settings sheet."
    )
    entry.sample_list(sheet, "sales_history", _SALES, list(sample.sales()) if is_sample else [], advice)


def items(sheet: Sheet, own: Rows | None, history: Rows | None, settings: str) -> None:
    if own is not None:
        entry.own_list(sheet, "item_facts", own)
        return
    rows = [(each.name, *each.facts) for each in sample.PRODUCTS] if history is None else names_in(history, settings)
    advice = (
        "Your item facts\n\nGive each item a row, named as on the Sales sheet, with its unit cost. What is empty comes "
        "from the history or the Settings. Min price and Max price narrow the range of the history.\n\n"
        "Add columns for any other input, such as Price ending, Supplier or Delivery fee."
    )
    entry.sample_list(sheet, "item_facts", {"Item": LEFT, **FACTS}, rows, advice)


def settings(sheet: Sheet, given: str, *, is_sample: bool) -> None:
    groups = {
        "For every item that has no value of its own": _FOR_EVERY_ITEM,
        "Your shop": entry.PLACE,
        "Limits that all items share": SHARED_LIMITS,
        "Fitting the sales history": _FITTING,
        "A price trial": _TRIAL,
    }
    values = _OF_THE_SAMPLE if is_sample else {}
    filled = {
        heading: [field._replace(value=values.get(field.name, field.value)) for field in fields]
        for heading, fields in groups.items()
    }
    entry.settings(sheet, filled, 5, "Price ending and 0.99", given)
