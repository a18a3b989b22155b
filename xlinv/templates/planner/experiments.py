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
    Field,
    Sheet,
    one_of,
)  # fmt: skip
from xlinv.templates.listing import FIRST, MARKED, MESSAGE, TOP, Column, Listing
from xlinv.templates.planner.results import PLAN

SHORT_HISTORY = 5000
"""Rows of sales. Up to here, a sheet that reads them all once more does not slow an edit down noticeably."""

_DAY = DATE | {"num_format": "ddd d mmm yyyy"}
_ADVICE = BOLD | WRAP | {"font_color": NAVY}
_MARK = {"mark": Column(0, LEFT)}
TRIAL = Listing("Trial", {
    **dict(zip(SCHEDULE, (
        Column(120, _DAY), Column(120, _DAY), Column(84, LEFT), Column(190, LEFT | BOLD | WRAP),
        Column(76, MONEY | BOLD), Column(90, LEFT),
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
_NOT_CALCULATED = "Not calculated, as it takes a while. Set Calculate to yes, and clear it afterwards."
_TO_RUN = (
    "To run it, copy Date to Store of these rows, and paste their values into the Calendar sheet. Until then they "
    "change with every edit. The Prices sheet prints each week."
)
_RUNNING = (
    "The Calendar has a trial. The Prices sheet prints its weeks, and the Changes sheet says how it is going. To plan "
    "another, set Calculate to yes."
)
_RANGES = "Eight times in ten, the true change in units is between At worst and At best. Profit is for the whole spell."


def trial(sheet: Sheet) -> None:
    sheet.title("Price trial", "Each item is dearer and cheaper by turns, in an order that keeps your average level.")
    sheet.put("P1", f'=COUNTIF(INDEX(shop_calendar,0,{1 + SCHEDULE.index("Event")}),"{TRIAL_EVENT}*")>0', _UNSEEN)
    sheet.define("trial_is_fixed", "P1")
    no_price = f'COUNTIF({PLAN.whole("status")},"held")=COUNT({PLAN.whole("profit")})'
    _switch(sheet, "F2", "G2", "plan_trial", f"AND(NOT(trial_is_fixed),OR({_IS_SHORT},{no_price}))")
    sheet.put("P2", _RUNNING, _UNSEEN)
    _write(sheet, TRIAL, "plan_trial", "INV_TRIAL(item_facts,packed_sales,settings)", "schedule", _TO_RUN)
    sheet.put("O3", f'=IF(trial_is_fixed,P2,"{_NOT_CALCULATED}")', _UNSEEN)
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
    _switch(sheet, "J2", "K2", "judge_changes", _IS_SHORT)
    effect = "INV_EFFECT(packed_sales,settings,item_facts,shop_calendar)"
    _write(sheet, _CHANGES, "judge_changes", effect, "changes", _RANGES)


def _switch(sheet: Sheet, label: str, cell: str, name: str, unasked: str) -> None:
    """A cell that turns a costly sheet on or off, and `name`_now, which holds if it is on or empty and `unasked`."""
    sheet.put(label, "Calculate", RIGHT | {"font_color": GREY})
    sheet.field(cell, Field(name, "Calculate", None, LEFT, "", one_of("yes", "no")))
    sheet.put("O1", f'=IF({name}="",{unasked},{name}="yes")', _UNSEEN)
    sheet.define(f"{name}_now", "O1")


def _write(sheet: Sheet, listing: Listing, switch: str, call: str, page: str, advice: str) -> None:
    """The page of a call, under a line that says how to use it, why the call failed, or that it was not made."""
    sheet.put("O2", advice, _UNSEEN)
    sheet.put("O3", _NOT_CALCULATED, _UNSEEN)
    sheet.put(f"B3:{listing.letter('mark')}3", f"=IF(ISERROR(B{TOP}),C{TOP},IF({switch}_now,O2,O3))", _ADVICE)
    listing.write(sheet, f'=INV_PAGE(IF({switch}_now,{call},""),"{page}")')
    sheet.highlight(listing.body, f'=${listing.letter("mark")}{FIRST}="{LOOK}"', MARKED)
    listing.rule_rows(sheet)
