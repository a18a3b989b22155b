"""The sheets that lead through a price trial: its schedule, its weekly price lists, and what each change did."""

from xlinv.demand.cleaning.regular_price import TRIAL_EVENT
from xlinv.formulas.pages.experiments import CHANGES, LOOK, SCHEDULE
from xlinv.templates.book import (
    BOLD,
    CHANGE,
    DATE,
    GAIN,
    GREY,
    INPUT,
    LEFT,
    MONEY,
    NAVY,
    RIGHT,
    TINT,
    WRAP,
    Sheet,
    one_of,
)  # fmt: skip
from xlinv.templates.listing import FIRST, MARKED, MESSAGE, Column, Listing
from xlinv.templates.planner.results import PLAN

SHORT_HISTORY = 5000
"""Rows of sales. Up to here, a sheet that reads them all once more does not slow an edit down noticeably."""

_DAY = DATE | {"num_format": "ddd d mmm yyyy"}
_ADVICE = BOLD | WRAP | {"font_color": NAVY}
_MARK = {"mark": Column(0, LEFT)}
TRIAL = Listing("Trial", {
    **dict(zip(SCHEDULE, (
        Column(120, _DAY), Column(120, _DAY), Column(84, LEFT), Column(190, LEFT | BOLD | WRAP), Column(76, LEFT),
        Column(90, LEFT), Column(70, MONEY | BOLD),
    ), strict=True)),
    "message": Column(760, MESSAGE), **_MARK,
})  # fmt: skip
_PRICES = Listing("Prices", {
    "item": Column(380, LEFT | {"font_size": 12}),
    "price": Column(110, MONEY | BOLD | {"font_size": 12}),
    "change": Column(110, LEFT | {"font_size": 12}),
})  # fmt: skip
_CHANGES = Listing("Changes", {
    **dict(zip(CHANGES, (
        Column(180, LEFT | BOLD | WRAP), Column(96, LEFT), Column(90, DATE), Column(90, DATE), Column(62, MONEY),
        Column(62, MONEY), Column(66, CHANGE | BOLD), Column(66, CHANGE), Column(66, CHANGE), Column(76, GAIN | BOLD),
        Column(560, MESSAGE),
    ), strict=True)),
    **_MARK,
})  # fmt: skip

_IS_SHORT = f"COUNTA(INDEX(sales_history,0,1))<={SHORT_HISTORY}"
_UNSEEN = {"num_format": ";;;"}
_ASK = "Set Calculate to yes, and clear it afterwards."


def trial(sheet: Sheet) -> None:
    sheet.title("Price trial", "Each item takes turns at a higher and a lower price. Your average price stays level.")
    sheet.put("L1", f'=COUNTIF(INDEX(shop_calendar,0,{1 + SCHEDULE.index("Event")}),"{TRIAL_EVENT}*")>0', _UNSEEN)
    sheet.define("trial_is_fixed", "L1")
    no_price = f'COUNTIF({PLAN.whole("status")},"held")=COUNT({PLAN.whole("profit")})'
    _switch(sheet, "G", "H", "plan_trial", f"AND(NOT(trial_is_fixed),OR({_IS_SHORT},{no_price}))")
    sheet.put("L3", "To run it, copy Date to Price of these rows, and paste their values into the Calendar sheet. "
              "Until then they change with every edit. The Prices sheet prints each week.", _UNSEEN)  # fmt: skip
    sheet.put("M3", "The Calendar has a trial. The Prices sheet prints its weeks, and the Changes sheet says how it is "
              "going. To plan another, set Calculate to yes.", _UNSEEN)  # fmt: skip
    sheet.put(
        "B3:I3", f'=IF(plan_trial_now,L3,IF(trial_is_fixed,M3,"Not calculated, as it takes a while. {_ASK}"))', _ADVICE
    )
    _write(sheet, TRIAL, '=INV_PAGE(IF(plan_trial_now,INV_TRIAL(item_facts,sales_history,settings),""),"schedule")')
    sheet.native.set_default_row(25)


def price_list(sheet: Sheet) -> None:
    sheet.title("Prices by week", "Leave Week empty for all. After the last week, go back to your usual prices.")
    sheet.put("C1", "Week", RIGHT | {"font_color": GREY, "valign": "bottom"})
    sheet.put("D1", None, INPUT | LEFT | {"font_size": 14})
    sheet.define("trial_week", "D1")
    draft = "A draft: paste the Trial sheet's rows into the Calendar to fix it."
    sheet.put(
        "B3",
        f'=IF(trial_is_fixed,"From the Calendar.",IF(plan_trial_now,"{draft}","See the Trial sheet."))',
        _ADVICE | {"text_wrap": False},
    )
    fixed, drafted = (f'INV_PAGE({source},"price_list",trial_week)' for source in ("shop_calendar", TRIAL.result))
    _PRICES.write(sheet, f"=IF(trial_is_fixed,{fixed},{drafted})", header_height=26)
    sheet.highlight(_PRICES.body, f'=AND($B{FIRST}<>"",$C{FIRST}="")', BOLD | {"bg_color": TINT, "font_color": NAVY})
    _PRICES.rule_rows(sheet)
    sheet.native.set_portrait()


def changes(sheet: Sheet) -> None:
    sheet.title(
        "Did it work?", "What each past price change, promotion, event, flyer and trial did. The latest come first."
    )
    _switch(sheet, "J", "K", "judge_changes", _IS_SHORT)
    ranges = (
        "Eight times in ten, the true change in units is between At worst and At best. Profit is for the whole spell."
    )
    sheet.put("B3:L3", f'=IF(judge_changes_now,"{ranges}","Not calculated, as it takes a while. {_ASK}")', _ADVICE)
    effect = "INV_EFFECT(sales_history,settings,item_facts,shop_calendar)"
    _write(sheet, _CHANGES, f'=INV_PAGE(IF(judge_changes_now,{effect},""),"changes")')


def _switch(sheet: Sheet, label: str, column: str, name: str, unasked: str) -> None:
    """A cell that turns a costly sheet on or off, and `name`_now, which holds if it is on or empty and `unasked`."""
    sheet.put(f"{label}2", "Calculate", RIGHT | {"font_color": GREY})
    sheet.put(f"{column}2", None, INPUT | LEFT)
    sheet.define(name, f"{column}2")
    sheet.native.data_validation(f"{column}2:{column}2", one_of("yes", "no"))
    sheet.put("O1", f'=IF({name}="",{unasked},{name}="yes")', _UNSEEN)
    sheet.define(f"{name}_now", "O1")


def _write(sheet: Sheet, listing: Listing, formula: str) -> None:
    listing.write(sheet, formula)
    sheet.highlight(listing.body, f'=${listing.letter("mark")}{FIRST}="{LOOK}"', MARKED)
    listing.rule_rows(sheet)
