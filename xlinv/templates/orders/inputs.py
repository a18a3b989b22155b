"""What the shop fills in."""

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
    WHOLE,
    Field,
    Sheet,
    number,
    validation,
)  # fmt: skip
from xlinv.templates.orders import sample
from xlinv.templates.own_data import names_in

_SALES = {"Date": DATE, "Item": LEFT, "Units sold": WHOLE, "Price": MONEY}
_FACTS = dict(zip(sample.FACTS, (LEFT, LEFT, MONEY, MONEY, WHOLE, WHOLE, LEFT, WHOLE), strict=True))
_STOCK = {"Item": LEFT, "Quantity": WHOLE, "Expiry date": DATE, "Arrival date": DATE}

_SETTINGS = {
    "For every item that has no value of its own": (
        Field("order_date", "Order date", None, number("yyyy-mm-dd"), "Leave it empty for the day after the last sale.",
              ANY_TEXT),
        Field("lead_days", "Lead time (days)", 1, WHOLE, "With 1, today's order goes on sale tomorrow.",
              validation("lead_time")),
        Field("delivery_days", "Delivery days", None, RIGHT, "Such as Mon, Wed, Fri or Mon-Sat. Empty is every day.",
              ANY_TEXT),
        Field("life_days", "Shelf life (days)", None, WHOLE, "Days on sale, that of arrival included.",
              validation("shelf_life")),
        Field("ordering_cost", "Ordering cost", None, MONEY, "The fixed cost of one order of one item."),
        Field("freshest_first", "Freshest first", 0.4, PERCENT,
              "The share of customers who reach for the freshest unit, not the oldest.", SHARE),
        Field("shortage_cost", "Shortage cost", None, MONEY,
              "What a missing unit costs you in goodwill, on top of its margin."),
        Field("min_fill_rate", "Min fill rate", None, PERCENT, "The least share of demand to meet.", SHARE),
        *entry.TAX,
    ),
    "The sales history": (
        Field("controls", "Controls", None, RIGHT,
              "Other columns of the Sales sheet that move demand, such as Promotion, separated by commas.", ANY_TEXT),
        Field("backtest_days", "Days", 28, WHOLE, "How many of the last days the Backtest sheet orders again.",
              validation("days")),
    ),
}  # fmt: skip


def sales(sheet: Sheet, own: Rows | None, *, is_sample: bool) -> None:
    if own is not None:
        entry.own_list(sheet, "sales_history", own)
        return
    advice = (
        "Paste your sales here, up to yesterday\n\nThe sample rows are generated, not real sales. Clear the whole "
        "sheet and paste your till's export with its header, or a row for each item and day.\n\n"
        "A row with a coming date and no quantity gives a planned price or promotion."
    )
    entry.sample_list(sheet, "sales_history", _SALES, sample.sales() if is_sample else [], advice)


def items(sheet: Sheet, own: Rows | None, history: Rows | None) -> None:
    if own is not None:
        entry.own_list(sheet, "item_facts", own)
        return
    advice = (
        "Your items\n\nGive each a row, named as on the Sales sheet, with its unit cost and shelf life. An empty price "
        "comes from the sales, and anything else from the Settings.\n\n"
        "Add columns for any other input, such as Min order, Max stock or Delivery fee."
    )
    entry.sample_list(sheet, "item_facts", _FACTS, sample.facts() if history is None else names_in(history), advice)


def stock(sheet: Sheet, *, is_sample: bool) -> None:
    advice = (
        "This morning's stock\n\nA row for each lot, with its last day on sale. A lot with a later Arrival date is on "
        "order.\n\nIf you don't keep dates, leave this sheet with its header only, and give Items a column On hand."
    )
    entry.sample_list(sheet, "stock_lots", _STOCK, sample.lots() if is_sample else [], advice)


def settings(sheet: Sheet) -> None:
    entry.settings(sheet, _SETTINGS, 5, "Salvage value and 0.20")
