"""What the shop fills in."""

from xlinv.formulas.pages.morning import MOVEMENTS
from xlinv.tables.text.values import Rows
from xlinv.templates import entry
from xlinv.templates.book import (
    ANY_TEXT,
    DATE,
    INPUT,
    LEFT,
    MONEY,
    NOTE,
    PERCENT,
    RIGHT,
    SECTION,
    SHARE,
    WHOLE,
    WRAP,
    Field,
    Sheet,
    number,
    one_of,
    validation,
)  # fmt: skip
from xlinv.templates.orders import sample
from xlinv.templates.own_data import names_in
from xlinv.xlsx.file.areas import LAST_ROW

_SALES = {"Date": DATE, "Item": LEFT, "Units sold": WHOLE, "Price": MONEY}
_FACTS = dict(zip(sample.FACTS, (LEFT, LEFT, MONEY, MONEY, WHOLE, WHOLE, LEFT, WHOLE), strict=True))
_FACTS["Supplier code"] = LEFT | {"num_format": "@"}
_ANY = number("General")
_STOCK = dict(zip(MOVEMENTS, (DATE, LEFT, LEFT, _ANY, DATE, DATE, _ANY, LEFT), strict=True))
_PRINTED_ROWS = 30

# None has a value, so that nothing of the sample's is left to act on a user's own items.
_SETTINGS = {
    "For every item that has no value of its own": (
        Field("lead_days", "Lead time (days)", None, WHOLE, "With 1, today's order goes on sale tomorrow. Empty is 0.",
              validation("lead_time")),
        Field("delivery_days", "Delivery days", None, RIGHT, "Such as Mon, Wed, Fri or Mon-Sat. Empty is every day.",
              ANY_TEXT),
        Field("order_days", "Order days", None, RIGHT, "When you place orders. Empty is every day that you are open.",
              ANY_TEXT),
        Field("life_days", "Shelf life (days)", None, WHOLE, "Days on sale, that of arrival included.",
              validation("shelf_life")),
        Field("freshest_first", "Freshest first", None, PERCENT,
              "The share of customers who reach for the freshest unit, not the oldest. Empty is 40%.", SHARE),
        Field("shortage_cost", "Shortage cost", None, MONEY,
              "What a missing unit costs you in goodwill, on top of its margin."),
        Field("min_fill_rate", "Min fill rate", None, PERCENT, "The least share of demand to meet.", SHARE),
        *entry.TAX,
    ),
    "The shop and its sales": (
        *entry.PLACE,
        Field("controls", "Controls", None, RIGHT,
              "Other columns of the Sales sheet that move demand, such as Promotion, separated by commas.", ANY_TEXT),
        Field("backtest_days", "Days", 28, WHOLE, "How far Review and Backtest look back. It changes no order.",
              validation("days")),
    ),
}  # fmt: skip


def sales(sheet: Sheet, own: Rows | None, *, is_sample: bool) -> None:
    advice = (
        "Your sales, up to yesterday\n\nThe sample rows are generated. Clear the whole sheet and paste your till's "
        "export with its header, or a row for each item and day.\n\nEach morning, paste yesterday's rows at the end, "
        "or run xlinv morning with the export."
    )
    if own is None:
        entry.sample_list(sheet, "sales_history", _SALES, sample.sales() if is_sample else [], advice)
    else:
        entry.own_list(sheet, "sales_history", own)
    _print_the_top(sheet, len(own[0]) if own else len(_SALES))


def items(sheet: Sheet, own: Rows | None, history: Rows | None, settings: str) -> None:
    advice = (
        "Your items\n\nGive each a row, named as on the Sales sheet, with its unit cost and shelf life. An empty price "
        "comes from the sales, and anything else from the Settings.\n\n"
        "Add columns for any other input, such as Min order, Max stock or Delivery fee."
    )
    if own is None:
        coded = [(*row, f"{str(row[1])[0]}-{101 + at}") for at, row in enumerate(sample.facts())]
        rows = coded if history is None else names_in(history, settings)
        entry.sample_list(sheet, "item_facts", _FACTS, rows, advice)
    else:
        entry.own_list(sheet, "item_facts", own)


def stock(sheet: Sheet, movements: Rows) -> None:
    advice = (
        "The books of the shelf\n\nEach morning's Record goes at the end. Add a row yourself when a delivery differs "
        "from its order (delivered, and what came), when you throw goods away early (wasted), or to count lots by "
        "their Expiry date (counted).\n\nClear the sample's rows, but keep the header."
    )
    entry.sample_list(sheet, "stock_movements", _STOCK, movements, advice)
    sheet.native.set_column_pixels(1, 1, 200, sheet.format(LEFT | {"font_color": INPUT["font_color"]}))
    sheet.native.data_validation(f"B2:B{LAST_ROW}", {"validate": "list", "source": "=item_names", "show_error": False})
    sheet.native.data_validation(f"C2:C{LAST_ROW}", one_of("delivered", "wasted", "counted", "ordered"))
    _print_the_top(sheet, len(_STOCK))


def settings(sheet: Sheet, given: str) -> None:
    entry.settings(sheet, _SETTINGS, 3, "Salvage value and 0.20", given)
    sheet.native.set_column_pixels(5, 5, 16)
    sheet.native.set_column_pixels(6, 6, 220)
    sheet.put("G4", "Exports", SECTION)
    sheet.put("G5:G6", None, INPUT | LEFT | WRAP)
    sheet.define("export_settings", "G5")
    said = "How xlinv morning is to read your till's files, if it needs telling: item=[Brand]; date_order=dmy"
    sheet.put("G7:G9", said, NOTE | WRAP | {"valign": "top"})


def _print_the_top(sheet: Sheet, columns: int) -> None:
    """Printing the whole workbook must not print years of rows."""
    sheet.native.print_area(0, 0, _PRINTED_ROWS, max(columns, 1) - 1)
    sheet.native.set_footer("&L&8&F: &A, its first rows only&R&8Page &P of &N")
