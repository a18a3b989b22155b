"""The sheets that look back. The two costly ones are calculated only on request, and are empty until then."""

from xlinv.formulas.pages.hindsight import BACKTEST_OUTPUTS, COMING_DAYS, LEDGER_OUTPUTS, PAST_DAYS
from xlinv.templates import charts
from xlinv.templates.book import (
    BOLD,
    GREY,
    INPUT,
    LEFT,
    NAVY,
    PERCENT,
    RIGHT,
    TEAL,
    TINT,
    WARNING,
    WHITE,
    WHOLE,
    Sheet,
    number,
    one_of,
)  # fmt: skip
from xlinv.templates.listing import FIRST, Column, Listing
from xlinv.templates.orders.results import ITEM, THREE_LINES, WHY

ITEM_WIDTHS = [16, 560, 200, 280]

_FAINT = "#9CCBCA"
_OURS = {"font_color": TEAL}


def _figure(form: str) -> Column:
    """Its text is padded as its numbers are, for the second header further down."""
    return Column(104, number(f"{form};-{form};{form};@"))


REVIEW = Listing("Review", {
    "period": Column(240, LEFT | {"shrink": True}),
    "sales": _figure("#,##0"),
    "waste_value": _figure("#,##0"),
    "waste_share": _figure("0.0%"),
    "sold_out": _figure("#,##0"),
    "better": _figure("#,##0"),
    "worse": _figure("#,##0"),
    "gain": Column(104, number("+#,##0;[Red]-#,##0;0;@")),
})  # fmt: skip
BACKTEST = Listing("Backtest", dict(zip(("item", *BACKTEST_OUTPUTS), (
    ITEM, Column(76, WHOLE | BOLD | _OURS), Column(76, WHOLE), Column(76, WHOLE), Column(70, PERCENT | _OURS),
    Column(70, PERCENT), Column(76, PERCENT | _OURS), Column(70, PERCENT), Column(440, WHY),
), strict=True)))  # fmt: skip


def review(sheet: Sheet) -> None:
    sheet.title(
        "The last weeks", "As they really went, by the Sales and the Stock. Each item's sold-out days are added up."
    )
    said = "Yours: how often your own quantity did better or worse than ours would have, and what that gained."
    sheet.put("B3", said, {"font_color": GREY, "valign": "top"})
    sheet.heights(28, 3)
    call = f'INV_LEDGER(item_facts,packed_sales,packed_stock,settings,shop_calendar,"{", ".join(LEDGER_OUTPUTS)}")'
    REVIEW.write(sheet, f'=INV_PAGE({call},"review")')
    sheet.highlight(
        REVIEW.body, f"=AND(ISTEXT($C{FIRST}),$C{FIRST}=$C$4)", BOLD | {"font_color": WHITE, "bg_color": NAVY}
    )
    sheet.highlight(REVIEW.body, f'=$B{FIRST}="In all"', BOLD | {"bg_color": TINT})
    REVIEW.rule_rows(sheet)
    sheet.native.fit_to_pages(1, 1)


def backtest(sheet: Sheet) -> None:
    sheet.title("The last days, ordered again", "Beside the habit of ordering the mean of the last four such weekdays.")
    sheet.put("I2", "Calculate", RIGHT | {"font_color": GREY})
    sheet.put("J2", "no", INPUT | LEFT)
    sheet.define("run_backtest", "J2")
    sheet.native.data_validation("J2:J2", one_of("yes", "no"))
    ours, habit = (f"FIXED({BACKTEST.total(name)},0)" for name in ("profit", "habit_profit"))
    off = "Not calculated, as it takes a while. Set Calculate to yes, and to no again afterwards."
    said = f'=IF(run_backtest="yes","These orders earn "&{ours}&", and the habit "&{habit}&".","{off}")'
    sheet.put("B3", said, BOLD | {"font_color": NAVY, "font_size": 11})
    call = "INV_BACKTEST(item_facts,packed_sales,settings,backtest_outputs,shop_calendar)"
    sheet.book.define_name("backtest_outputs", f'="item, {", ".join(BACKTEST_OUTPUTS)}"')
    BACKTEST.write(sheet, f'=INV_PAGE(IF(run_backtest="yes",{call},""),"backtest")')
    sheet.native.set_default_row(THREE_LINES)
    sheet.heights(28, 2, 3)
    BACKTEST.rule_rows(sheet)


def one_item(sheet: Sheet, workings: Sheet) -> None:
    """A chart, whose figures stand among the hidden `workings`."""
    off = "Not calculated until you choose an item. Clear it afterwards, as it slows every paste."
    sheet.title(
        '=IF(chosen_item="","One item",chosen_item)', f'=IF(chosen_item="","{off}","Its last weeks, and its forecast.")'
    )
    sheet.put("C2", "Item", RIGHT | {"font_color": GREY})
    sheet.put("D2", None, INPUT | LEFT)
    sheet.define("chosen_item", "D2")
    sheet.native.data_validation("D2:D2", {"validate": "list", "source": "=item_names"})
    coming, last = PAST_DAYS + 1, PAST_DAYS + COMING_DAYS
    sheet.put("B3", f'=IF(ISERROR(Workings!J{coming}),Workings!K{coming},"")', WARNING)
    sheet.heights(430, 4)
    day = [[{"num_format": "d mmm"}]]
    for row, days, page, call in (
        (1, PAST_DAYS, "past", "INV_SALES(packed_sales,settings,shop_calendar)"),
        (coming, COMING_DAYS, "coming", f"INV_FORECAST(packed_sales,settings,{COMING_DAYS},shop_calendar)"),
    ):
        workings.spill(f"J{row}", f'=INV_PAGE(IF(chosen_item="","",{call}),"{page}",chosen_item)', day * days)

    def line(letter: str, name: str, rows: int = last) -> charts.Options:
        return charts.series(f"=Workings!$J$1:$J${last}", f"=Workings!${letter}$1:${letter}${rows}", name)

    drawn = [
        line("K", "Sold", PAST_DAYS) | charts.line(NAVY) | charts.dots(NAVY, 5),
        line("L", "Forecast") | charts.line(TEAL) | charts.dots(TEAL, 5),
        line("M", "Low (one day in ten)") | charts.line(_FAINT, dashed=True),
        line("N", "High (one day in ten)") | charts.line(_FAINT, dashed=True),
    ]
    dates = charts.axis(None, "d mmm") | {"text_axis": True, "interval_unit": 7}
    units = charts.axis("Units", "#,##0", grid=True) | {"min": 0}
    charts.add_chart(sheet, "B4", (sum(ITEM_WIDTHS[1:]), 420), "line", "Sales and forecast", drawn, dates, units)
    sheet.one_page("A1:D4")
