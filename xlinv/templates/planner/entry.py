"""The sheets that the planner fills in."""

from collections.abc import Mapping, Sequence
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from xlinv.demand.history import PERIOD_DAYS, POOLINGS
from xlinv.templates.book import (
    GREY,
    INPUT,
    LEFT,
    LINE,
    MONEY,
    NAVY,
    PERCENT,
    RIGHT,
    RULE,
    SECTION,
    SHARE,
    TENTHS,
    TINT,
    WHOLE,
    Field,
    Sheet,
    Style,
    headers,
    number,
    validation,
)  # fmt: skip
from xlinv.templates.planner import sample

MOST_ITEMS = 200
SALES_ROWS = 40_000
ITEM_ROWS = 2000
FACT_COLUMNS = 20
_SPARE_SETTINGS = 5

Columns = Mapping[str, tuple[Style, dict[str, Any] | None]]
"""The style and the data validation under each label."""

_TYPED: Style = {"font_color": INPUT["font_color"]}
_ANY_TEXT = {"validate": "any"}
_SALES: Columns = {
    "Date": (LEFT | {"num_format": "yyyy-mm-dd"}, None),
    "Item": (LEFT, None),
    "Price": (MONEY, validation("current_price")),
    "Units sold": (WHOLE, {"validate": "decimal", "criteria": ">", "value": -1e15, "error_message": "Enter a number."}),
    "Advertising spend": (WHOLE, validation("current_advertising")),
    "Promotion": (number("General"), None),
}
FACTS: Columns = {
    "Unit cost": (MONEY, validation("current_unit_cost")),
    "Ordering cost": (MONEY, validation("ordering_cost")),
    "Deterioration rate (per day)": (PERCENT, SHARE),
    "Shelf life (days)": (WHOLE, validation("shelf_life")),
    "Current cycle (days)": (TENTHS, validation("current_cycle")),
    "Lead time (days)": (WHOLE, validation("lead_time")),
    "Pack size": (WHOLE, validation("pack_size")),
    "Min order": (WHOLE, validation("min_order")),
    "Price step": (MONEY, validation("price_step")),
    "Min price": (MONEY, validation("min_price")),
    "Max price": (MONEY, validation("max_price")),
    "Current price": (MONEY, validation("current_price")),
}

_SETTINGS = {
    "For every item that has no value of its own": (
        Field("interest_rate", "Interest rate", 0.08, PERCENT, "What money costs you, per year.", SHARE),
        Field("holding_rate", "Holding rate", 0.25, PERCENT,
              "Interest, space and cooling per year, as a share of unit cost.", SHARE),
        Field("ordering_cost", "Ordering cost", 20, MONEY, "The fixed cost of one order, whatever its size."),
        Field("max_price_change", "Max price change", 0.15, PERCENT,
              "Up or down from today's price. No plan goes beyond the prices in the history either.", SHARE),
        Field("prepaid_fraction", "Prepaid fraction", 0, PERCENT,
              "The share of an order that is paid before delivery.", SHARE),
        Field("prepayment_days", "Prepayment period (days)", 0, WHOLE, "From the first instalment to delivery.",
              validation("prepayment_period")),
        Field("instalments", "Instalments", 1, WHOLE, "The number of equal prepayments."),
        Field("capital_basis", "Capital basis", "annual", RIGHT,
              "annual counts the interest on a whole year's prepayments."),
    ),
    "Fitting the sales history": (
        Field("controls", "Controls", "Promotion", RIGHT,
              "Other columns of the Sales sheet that move demand, separated by commas. Clear it if there are none.",
              _ANY_TEXT),
        Field("period", "Period", None, RIGHT, "What one row covers. Leave it empty to tell from the dates.",
              {"validate": "list", "source": list(PERIOD_DAYS)}),
        Field("pooling", "Pooling", "none", RIGHT, "partial lets items with little history borrow from the others.",
              {"validate": "list", "source": list(POOLINGS)}),
    ),
    "Marking items for attention": (
        Field("least_chance", "Chance of gain below", 0.9, PERCENT, "The chance that the plan beats today's.", SHARE),
        Field("most_waste", "Waste above", 0.1, PERCENT, "The share of the units bought that spoil.", SHARE),
    ),
}  # fmt: skip
SETTING_ROWS = len(next(iter(_SETTINGS.values()))) + _SPARE_SETTINGS
"""The rows of the name `settings`."""


def sales(sheet: Sheet) -> None:
    _list(sheet, _SALES, list(sample.sales()), SALES_ROWS)
    sheet.define("sales_history", f"A1:H{SALES_ROWS}")
    _advice(
        sheet,
        "J2",
        "Paste your sales history here",
        "The sample rows are generated, not real sales. Clear them and paste a row for each item and day, week or "
        f"month: up to {MOST_ITEMS} items and {SALES_ROWS:,} rows, in columns A to H.\n\n"
        "Item, price and units sold are needed. Advertising spend is the total of the period, and may be empty.",
    )


def items(sheet: Sheet) -> None:
    _list(sheet, {"Item": (LEFT, None), **FACTS}, [(each.name, *each.facts) for each in sample.PRODUCTS], ITEM_ROWS)
    sheet.book.define_name("item_facts", "=Items!$A:$ZZ")  # Whole, so that columns and rows can come and go.
    spare = FACT_COLUMNS - len(FACTS)
    sheet.row(f"{xl_col_to_name(len(FACTS) + 1)}1", [None] * spare, headers([RIGHT] * spare))
    key = "INDEX(item_keys,ROW()-1)"
    unused = f'=IF($A2="",FALSE,OR(COUNTIF(item_keys,{key})>1,ISNA(MATCH({key},fitted_keys,0))))'
    sheet.highlight(f"A2:A{ITEM_ROWS}", unused, {"bg_color": "#FDE9CF"})
    _advice(
        sheet,
        f"{xl_col_to_name(FACT_COLUMNS + 2)}2",
        "Paste your item facts here",
        "The sample rows are generated. Give each item a row, named as on the Sales sheet. Unit cost and "
        "deterioration rate are needed; an empty ordering cost comes from Settings. Min price and Max price narrow "
        "the range of the history, and Current price replaces the one found there.\n\n"
        "The spare columns take other inputs, such as Price ending or Max order. A name turns orange if it has no "
        "sales or is listed twice.",
    )


def settings(sheet: Sheet) -> None:
    sheet.title("Settings", "Change a yellow cell and the plan follows.")
    row, note = 4, LINE | LEFT | {"font_color": GREY, "font_size": 9}
    for at, (heading, fields) in enumerate(_SETTINGS.items()):
        sheet.put(f"B{row}:D{row}", heading, SECTION)
        spare = 0 if at else _SPARE_SETTINGS
        sheet.heights(24, *range(row, row + len(fields) + spare + 1))
        if at == 0:
            sheet.define("settings", f"B{row + 1}:C{row + SETTING_ROWS}")
        for field in fields:
            row += 1
            sheet.put(f"B{row}", field.label, LINE | LEFT)
            sheet.field(f"C{row}", field)
            sheet.put(f"D{row}", field.note, note)
        for nth in range(spare):
            row += 1
            advice = None if nth else "Any other input and its value, such as Price ending and 0.99."
            sheet.row(f"B{row}", [None, None, advice], [INPUT | LEFT, INPUT | RIGHT, note], {})
        row += 2
    sheet.one_page(f"A1:D{row - 2}")


def stray_settings() -> str:
    """A formula for the number of cells on the Settings sheet that are neither its own text nor read."""
    first, *others = _SETTINGS.values()
    fields = [field for group in others for field in group]
    own = 2 + len(_SETTINGS) + len(first) + 1 + 2 * len(fields)  # Titles, headings, notes and labels.
    return f"(COUNTA(Settings!A:Z)-COUNTA(settings,{','.join(field.name for field in fields)})-{own})"


def _list(sheet: Sheet, columns: Columns, rows: Sequence[Sequence[object]], last_row: int) -> None:
    """A plain range from A1, whose formats belong to its columns, so that any number of rows can be pasted."""
    sheet.native.hide_gridlines(1)
    sheet.heights(38, 1)
    sheet.row("A1", list(columns), headers([style for style, _ in columns.values()]))
    for at, (style, rule) in enumerate(columns.values()):
        look = sheet.format(style | _TYPED)
        sheet.native.set_column_pixels(at, at, sheet.widths[at], look)
        sheet.native.write_column(1, at, [row[at] if at < len(row) else None for row in rows], look)
        if rule:
            sheet.native.data_validation(1, at, last_row - 1, at, rule)
    sheet.native.freeze_panes(1, 0)
    sheet.native.repeat_rows(0)


def _advice(sheet: Sheet, cell: str, heading: str, text: str) -> None:
    """In a box, where clearing and pasting cells leaves it alone and no formula reads it."""
    box = {"width": 330, "height": 220, "fill": {"color": TINT}, "line": {"color": RULE}, "object_position": 3}
    sheet.native.insert_textbox(cell, f"{heading}\n\n{text}", box | {"font": {"size": 10, "color": NAVY}})
