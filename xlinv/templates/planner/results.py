"""The sheets that are one formula each."""

from xlinv.templates.book import (
    BOLD,
    FINE,
    GAIN,
    LEFT,
    MONEY,
    PERCENT,
    RULE,
    TEAL,
    TENTHS,
    WHOLE,
    WRAP,
    Sheet,
    Style,
    number,
)  # fmt: skip
from xlinv.templates.listing import FIRST, MARKED, MESSAGE, TOP, Column, Listing
from xlinv.xlsx.file.areas import LAST_ROW

PLAN = Listing("Plan", {
    "item": Column(180, LEFT | BOLD | WRAP),
    "current_price": Column(66, MONEY),
    "price": Column(66, MONEY | BOLD),
    "price_change": Column(66, number("+0.0%;-0.0%;0.0%")),
    "advertising": Column(88, number('#,##0.00;-#,##0.00;"–"')),
    "cycle_days": Column(56, TENTHS),
    "order_quantity": Column(72, WHOLE),
    "reorder_point": Column(68, WHOLE),
    "waste_share": Column(60, PERCENT),
    "current_profit": Column(82, WHOLE),
    "profit": Column(82, WHOLE),
    "profit_gain": Column(76, GAIN | BOLD | {"font_color": TEAL}),
    "attention": Column(132, LEFT),
    "message": Column(500, MESSAGE),
    "attention_rank": Column(0, WHOLE),
})  # fmt: skip
TOTALS = Listing("Totals", {
    "measure": Column(260, LEFT | BOLD),
    "value": Column(110, MONEY),
    "limit": Column(110, MONEY),
    "shadow_price": Column(110, MONEY),
    "message": Column(620, MESSAGE),
})  # fmt: skip
CHECK = Listing("Check", {
    "subject": Column(200, LEFT | BOLD),
    "label": Column(220, LEFT),
    "typed": Column(0, LEFT),
    "value": Column(0, LEFT),
    "finding": Column(620, LEFT | WRAP),
})  # fmt: skip

FIT_COLUMNS = "$B:$CZ"
_FIT_CELLS = f"C{FIRST}:CZ{LAST_ROW}"
# Which columns a fit has depends on the user's tables, so each is formatted by what its header says.
_BY_HEADER: dict[str, Style] = {
    "change": PERCENT, "fraction": PERCENT, "margin": PERCENT, "Interest": PERCENT, "Holding": PERCENT, "Tax": PERCENT,
    "demand": WHOLE, "Observations": WHOLE, "total": WHOLE, " order": WHOLE, "Pack": WHOLE,
    "life": FINE, "cycle": FINE, "time": FINE,
}  # fmt: skip


def plan(sheet: Sheet) -> None:
    sheet.title("Plan for every item", "Largest gain first, and items with no plan last. Profit and gain are per year.")
    PLAN.write(sheet, f'=INV_PORTFOLIO(joined,"","{PLAN.outputs}, sort_by=profit_gain")')
    marked = f'=${PLAN.letter("attention")}{FIRST}<>""'
    sheet.highlight(PLAN.body, marked, MARKED)
    PLAN.rule_rows(sheet)


def totals(sheet: Sheet) -> None:
    sheet.title("Totals", "All items together. A shadow price is the profit per year from one more unit of the limit.")
    TOTALS.write(sheet, "=INV_TOTALS(joined)")
    shares = f'=OR($B{FIRST}="gap",$B{FIRST}="average_price_change")'
    sheet.highlight(
        TOTALS.body, shares, {"num_format": number("0.00%")["num_format"], "bottom": 1, "bottom_color": RULE}
    )
    TOTALS.rule_rows(sheet)


def fit(sheet: Sheet) -> None:
    sheet.title("Fit", "Each item's demand curve, with its own inputs and the settings. Times and rates are in years.")
    columns = {"item": Column(180, LEFT | BOLD), "status": Column(70, LEFT)}
    listing = Listing("Fit", columns | {str(at): Column(84, {"num_format": MONEY["num_format"]}) for at in range(101)})
    listing.write(sheet, "=INV_FIT(sales_history,settings,item_facts)", header_height=52)
    sheet.book.define_name("joined", f"=Fit!{FIT_COLUMNS}")
    for word, style in _BY_HEADER.items():
        sheet.highlight(_FIT_CELLS, f'=ISNUMBER(FIND("{word}",C${TOP}))', {"num_format": style["num_format"]})


def check(sheet: Sheet) -> None:
    sheet.title("Check", "How the columns of the Items sheet are read. The Chosen sheet has every value of one item.")
    CHECK.write(sheet, "=INV_CHECK(INDEX(item_facts,1,0))")
    CHECK.rule_rows(sheet)
