"""The sheets that are one formula each."""

from xlinv.templates.book import (
    BOLD,
    DATE,
    GREY,
    LEFT,
    MONEY,
    NAVY,
    NOTE,
    PERCENT,
    TEAL,
    TENTHS,
    WARNING,
    WHOLE,
    WRAP,
    Sheet,
    number,
)  # fmt: skip
from xlinv.templates.listing import FIRST, MARKED, MESSAGE, Column, Listing, failure
from xlinv.templates.orders import sample

_DAY = LEFT | {"num_format": "ddd d mmm"}
_MESSAGE = Column(500, MESSAGE)
_ITEM = Column(170, LEFT | BOLD | WRAP)
_ORDER = "INV_ORDER(item_facts,sales_history,stock_lots,settings,"
_WHOLE_PERCENT = number("0%")
_TOTAL = LEFT | BOLD | {"font_size": 12, "font_color": GREY, "valign": "bottom"}

ORDER = Listing("Order", {
    "item": _ITEM,
    "supplier": Column(110, LEFT),
    "order_quantity": Column(76, number("General") | BOLD | {"font_size": 12}),
    "packs": Column(60, WHOLE),
    "order_value": Column(76, MONEY),
    "delivery_date": Column(96, _DAY),
    "covers_until": Column(96, _DAY),
    "on_hand": Column(60, WHOLE),
    "expected_demand": Column(80, WHOLE),
    "sellout_chance": Column(68, _WHOLE_PERCENT),
    "message": _MESSAGE,
})  # fmt: skip
EXPIRING = Listing("Expiring", {
    "item": _ITEM,
    "on_hand": Column(76, WHOLE),
    "expiring_units": Column(80, TENTHS | BOLD),
    "status": Column(80, LEFT),
    "order_date": Column(0, DATE),
    "message": Column(620, _MESSAGE.style),
})  # fmt: skip
BACKTEST = Listing("Backtest", {
    "item": _ITEM,
    "profit": Column(84, WHOLE | BOLD | {"font_color": TEAL}),
    "habit_profit": Column(84, WHOLE),
    "perfect_profit": Column(84, WHOLE),
    "waste_share": Column(70, PERCENT | {"font_color": TEAL}),
    "habit_waste_share": Column(92, PERCENT),
    "fill_rate": Column(70, PERCENT | {"font_color": TEAL}),
    "habit_fill_rate": Column(76, PERCENT),
    "message": _MESSAGE,
})  # fmt: skip
FORECAST = Listing("Forecast", {
    "item": _ITEM,
    "date": Column(100, DATE),
    "forecast": Column(80, TENTHS),
    "forecast_p10": Column(80, TENTHS),
    "forecast_p90": Column(80, TENTHS),
    "status": Column(80, LEFT),
    "message": Column(620, LEFT | NOTE),
})  # fmt: skip
UNDERSTOOD = Listing("Understood", {
    "item": Column(200, LEFT),
    "date": Column(100, DATE),
    "units": Column(80, TENTHS),
    "price": Column(80, MONEY),
    "note": Column(620, LEFT | NOTE),
})  # fmt: skip


def order(sheet: Sheet) -> None:
    first = sample.sales()[0]
    is_sample = f'AND(Understood!$B${FIRST}="{first.item}",INDEX(sales_history,2,3)={first.units})'
    count = f'COUNTIF({ORDER.whole("order_quantity")},">0")'
    sheet.title(
        "Order list",
        f'=IF(IFERROR({is_sample},FALSE),"The sample data is generated, not real. ","")&"By supplier. Items that can '
        'wait are on the Expiring sheet."',
    )
    # Each total stands outside the column that it adds up, or it would refer to itself.
    sheet.put("G1:H1", f'=IFERROR(MAX(Expiring!$F${FIRST},0),"")', _TOTAL | {"num_format": "ddd d mmm yyyy;;"})
    sheet.put("I1:L1", f'={count}&" items, costing "&FIXED({ORDER.total("order_value")},2)', _TOTAL)
    sheet.heights(30, 3)
    sheet.put("G3:L3", f"={failure(sheet.name, 'Nothing could be ordered.')}", WARNING | WRAP)
    view = "sort_by=supplier, leave_out=wait, leave_out=inactive"
    ORDER.write(sheet, f'={_ORDER}"{ORDER.outputs}, {view}")')
    sheet.highlight(ORDER.body, f"=ISERROR($D{FIRST})", MARKED)
    is_last = f'=AND($B{FIRST}<>"",OR($C{FIRST}<>$C{FIRST + 1},$B{FIRST + 1}=""))'
    sheet.highlight(ORDER.body, is_last, {"bottom": 1, "bottom_color": NAVY})
    ORDER.rule_rows(sheet)


def expiring(sheet: Sheet) -> None:
    sheet.title(
        "About to expire", "Every item, by the units of this morning's stock that are expected to be thrown away."
    )
    EXPIRING.write(sheet, f'={_ORDER}"{EXPIRING.outputs}, sort_by=expiring_units")')
    sheet.highlight(EXPIRING.body, f"=IFERROR(N($D{FIRST})>=0.95,FALSE)", MARKED)
    EXPIRING.rule_rows(sheet)


def backtest(sheet: Sheet) -> None:
    sheet.title("The last days, ordered again", "Beside the habit of ordering the mean of the last four such weekdays.")
    ours, habit, perfect = (f"FIXED({BACKTEST.total(name)},0)" for name in ("profit", "habit_profit", "perfect_profit"))
    said = f'="These orders earn "&{ours}&", the habit "&{habit}&", and perfect foresight "&{perfect}&"."'
    sheet.heights(30, 3)
    sheet.put("B3", said, BOLD | {"font_color": NAVY, "font_size": 12})
    BACKTEST.write(sheet, f'=INV_BACKTEST(item_facts,sales_history,settings,"{BACKTEST.outputs}")')
    BACKTEST.rule_rows(sheet)


def forecast(sheet: Sheet) -> None:
    sheet.title("Forecast", "Each item's coming days. Sales lie between p10 and p90 on eight days in ten.")
    FORECAST.write(sheet, "=INV_FORECAST(sales_history,settings)")


def understood(sheet: Sheet) -> None:
    sheet.title("Sales as understood", "The Sales sheet, added up by item and day.")
    UNDERSTOOD.write(sheet, "=INV_SALES(sales_history,settings)")
