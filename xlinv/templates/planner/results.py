"""The sheets that are one formula each."""

from xlinv.formulas.pages import planner as pages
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
    WARNING,
    WHOLE,
    WRAP,
    Sheet,
    Style,
    number,
)  # fmt: skip
from xlinv.templates.listing import FIRST, MARKED, MESSAGE, TOP, Column, Listing
from xlinv.xlsx.file.areas import LAST_ROW

PLAN = Listing("Plan", dict(zip(pages.PLAN, (
    Column(180, LEFT | BOLD | WRAP),
    Column(132, LEFT | WARNING | WRAP),
    Column(66, MONEY),
    Column(66, MONEY | BOLD),
    Column(66, number('+0.0%;-0.0%;"–"')),
    Column(88, number('#,##0.00;-#,##0.00;"–"')),
    Column(56, TENTHS),
    Column(72, WHOLE),
    Column(60, PERCENT),
    Column(82, WHOLE),
    Column(82, WHOLE),
    Column(76, GAIN | BOLD | {"font_color": TEAL}),
    Column(620, MESSAGE),
    Column(0, LEFT),
    Column(64, LEFT),
    Column(0, WHOLE),
), strict=True)))  # fmt: skip
TOTALS = Listing("Totals", {
    "measure": Column(300, LEFT | BOLD),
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

_STORES = '"by_store="&by_store'
_FIT_CELLS = f"C{FIRST}:CZ{LAST_ROW}"
# Which columns a fit has depends on the user's tables, so each is formatted by what its header says.
_BY_HEADER: dict[str, Style] = {
    "change": PERCENT, "fraction": PERCENT, "margin": PERCENT, "Interest": PERCENT, "Holding": PERCENT, "Tax": PERCENT,
    "demand": WHOLE, "Observations": WHOLE, "total": WHOLE, " order": WHOLE, "Pack": WHOLE,
    "life": FINE, "cycle": FINE, "time": FINE,
}  # fmt: skip


def plan(sheet: Sheet) -> None:
    sheet.title(
        "Plan for every item", "What needs a decision comes first, then the largest gain. Profits are per year."
    )
    sheet.book.define_name("plan_outputs", f'="{PLAN.outputs}"')
    PLAN.write(sheet, f'=INV_PAGE(INV_PORTFOLIO(joined,{_STORES},plan_outputs),"plan")')
    marked = f'=${PLAN.letter("attention")}{FIRST}<>""'
    sheet.highlight(PLAN.body, marked, MARKED)
    PLAN.rule_rows(sheet)


def totals(sheet: Sheet) -> None:
    sheet.title("Totals", "All items together. A shadow price is the profit per year from one more unit of the limit.")
    TOTALS.write(sheet, f'=INV_PAGE(INV_TOTALS(joined,{_STORES}),"totals")')
    shares = "=" + "+".join(f'ISNUMBER(FIND("{words}",$B{FIRST}))' for words in pages.SHARES)
    sheet.highlight(
        TOTALS.body, shares, {"num_format": number("0.00%")["num_format"], "bottom": 1, "bottom_color": RULE}
    )
    TOTALS.rule_rows(sheet)


def fit(sheet: Sheet) -> None:
    sheet.title("Fit", "Each item's demand curve, with its own inputs and the settings. Times and rates are in years.")
    columns = {"item": Column(180, LEFT | BOLD), "status": Column(70, LEFT)}
    listing = Listing("Fit", columns | {str(at): Column(84, {"num_format": MONEY["num_format"]}) for at in range(101)})
    listing.write(sheet, "=INV_FIT(packed_sales,settings,item_facts,shop_calendar)", header_height=52)
    sheet.book.define_name("joined", f"=Fit!$B${TOP}:$CZ${LAST_ROW}")
    for word, style in _BY_HEADER.items():
        sheet.highlight(_FIT_CELLS, f'=ISNUMBER(FIND("{word}",C${TOP}))', {"num_format": style["num_format"]})


def check(sheet: Sheet) -> None:
    sheet.title("Check", "How the columns of the Items sheet are read. The Chosen sheet has every value of one item.")
    CHECK.write(sheet, "=INV_CHECK(INDEX(item_facts,1,0))")
    CHECK.rule_rows(sheet)
