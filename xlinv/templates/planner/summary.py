"""One page to show a manager: the totals, the largest gains, what needs a decision, and one item in charts."""

from xlinv.templates import charts
from xlinv.templates.book import (
    AMBER,
    BOLD,
    GAIN,
    GREY,
    INPUT,
    LEFT,
    LINE,
    NAVY,
    NOTE,
    RIGHT,
    SECTION,
    TEAL,
    WARNING,
    WHOLE,
    WRAP,
    Sheet,
    headers,
    number,
)  # fmt: skip
from xlinv.templates.listing import FIRST, TOP, failure
from xlinv.templates.planner import sample
from xlinv.templates.planner.chosen import curve_ranges, of_risk, tornado_range
from xlinv.templates.planner.inputs import SHARED_LIMITS
from xlinv.templates.planner.results import CHECK, PLAN, TOTALS

WIDTHS = [16, 200, 76, 76, 76, 90, 80, 96, 24, 200, 150, 170]

_GAINS = {
    "item": "Largest gains", "current_price": "Today's price", "price": "New price", "price_change": "Price change",
    "cycle_days": "Order every (days)", "order_quantity": "Order quantity", "profit_gain": "Gain per year",
}  # fmt: skip
_LISTED, _MARKED = 10, 6
_UNSEEN = {"num_format": ";;;"}
_TOP = 7
_LOOK = _TOP + _LISTED + 3


def summary(sheet: Sheet) -> None:
    first = next(sample.sales())
    is_sample = f'AND(Fit!$B${FIRST}="{first.item}",INDEX(sales_history,2,4)={first.units})'
    sheet.title(
        "Price and order plan",
        f'=IF(IFERROR({is_sample},FALSE),"The sample data is generated, not real. Paste your own into the Sales and '
        'Items sheets, then check the Settings.","From the Sales, Items and Settings sheets.")',
    )
    unread = f'COUNTIF({CHECK.whole("subject")},"Ignored")'
    columns = f'=IF({unread}>0,"Columns of Items that are not read: "&{unread}&". The Check sheet names them.","")'
    sheet.put("N3", columns, _UNSEEN)
    plan = f'IF(ISERROR(Plan!$B${TOP}),"Nothing could be planned. "&Plan!$C${TOP},N3)'
    sheet.heights(36, 3)
    sheet.put("B3:L3", f"={failure('Fit', 'Nothing could be fitted.', plan)}", WARNING | WRAP)

    counts = f'=COUNT({PLAN.whole("attention_rank")})&" of "&{PLAN.count("item")}'
    for cells, label, formula, style in (
        ("B", "Profit per year today", f"={PLAN.total('current_profit')}", WHOLE),
        ("C:E", "With this plan", "=B5+F5", WHOLE),
        ("F:I", "Gain per year", f"={PLAN.total('profit_gain')}", GAIN | {"font_color": TEAL}),
        ("J", "Gain on today's profit", '=IF(B5>0,F5/B5,"–")', number("+0.0%;-0.0%;0.0%") | {"font_color": TEAL}),
        ("K:L", "Items that need a decision", counts, {"font_color": AMBER}),
    ):  # fmt: skip
        sheet.tile(cells, 4, label, formula, style)
    sheet.heights(10, 6)
    _gains(sheet)
    _decisions(sheet)
    _limits(sheet)
    sheet.put(
        f"B{_LOOK - 2}",
        "The Plan sheet has every item, with its notes. The totals cover the items that have a plan. Gains are "
        "estimates: past prices were not an experiment.",
        NOTE,
    )
    _closer_look(sheet)
    sheet.one_page(f"A1:L{_LOOK + 2}")


def _gains(sheet: Sheet) -> None:
    styles = [PLAN.columns[name].style | {"text_wrap": False, "shrink": True} for name in _GAINS]
    sheet.heights(36, _TOP)
    sheet.row(f"B{_TOP}", list(_GAINS.values()), headers(styles))
    for place in range(_LISTED):
        cells = (f"INDEX({PLAN.whole(name)},{FIRST + place})" for name in _GAINS)
        sheet.heights(22, _TOP + 1 + place)
        sheet.row(f"B{_TOP + 1 + place}", [f'=IFERROR(IF({cell}="","",{cell}),"–")' for cell in cells], styles)


def _decisions(sheet: Sheet) -> None:
    sheet.row(f"J{_TOP}", ["To decide, worst first", "Why", None], headers([LEFT] * 3))
    for place in range(1, _MARKED + 1):
        row = f"MATCH({place},{PLAN.whole('attention_rank')},0)"
        cells = [f'=IFERROR(INDEX({PLAN.whole(name)},{row}),"")' for name in ("item", "attention")]
        sheet.row(f"J{_TOP + place}", [*cells, None], [LEFT | BOLD | {"shrink": True}, LEFT | WARNING, LEFT])


def _limits(sheet: Sheet) -> None:
    """The message of each shared limit that is set."""
    top = _TOP + _MARKED + 1
    sheet.row(f"J{top}", ["What the shared limits cost", None, None], headers([LEFT] * 3))
    for row, field in enumerate(SHARED_LIMITS, top):
        message = f'INDEX({TOTALS.whole("message")},MATCH("{field.name[4:]}",{TOTALS.whole("measure")},0))'
        sheet.put(f"N{row}", f'=IF({field.name}="","",IFERROR({message}&" ",""))', _UNSEEN)
    said = "&".join(f"N{row}" for row in range(top, top + len(SHARED_LIMITS)))
    look = LINE | LEFT | WRAP | {"font_size": 9}
    sheet.put(
        f"J{top + 1}:L{_TOP + _LISTED}", f'=IF({said}="","None is set. They are on the Settings sheet.",{said})', look
    )


def _closer_look(sheet: Sheet) -> None:
    top = _LOOK
    sheet.heights(6, top - 1)
    sheet.heights(26, top, top + 1)
    sheet.heights(304, top + 2)
    sheet.put(f"B{top}:H{top}", '="A closer look: "&IFERROR(Chosen!$C$3,"")', SECTION | {"bottom": 0})
    sheet.put(f"J{top}", "Choose another item", RIGHT | {"font_color": GREY})
    sheet.put(f"K{top}:L{top}", None, INPUT | LEFT)
    sheet.define("chosen_item", f"K{top}")
    sheet.book.define_name("planned_items", PLAN.filled("item"))
    sheet.native.data_validation(f"K{top}:K{top}", {"validate": "list", "source": "=planned_items"})
    low, high, cheap, dear = map(of_risk, ("profit_p5", "profit_p95", "price_p5", "price_p95"))
    ranges = (
        f'"Nine times in ten, its profit is "&FIXED({low},0)&" to "&FIXED({high},0)&" and its best price "'
        f'&FIXED({cheap},2)&" to "&FIXED({dear},2)&"."'
    )
    sheet.put(f"B{top + 1}:L{top + 1}", f'=IFERROR({ranges},"")', {"font_color": GREY})

    drawn = [
        charts.series(*curve_ranges("curve"), "Best profit at each price") | charts.line(NAVY),
        charts.series(*curve_ranges("today"), "Today") | charts.dots(AMBER, 10) | {"line": {"none": True}},
        charts.series(*curve_ranges("plan"), "Plan") | charts.dots(TEAL, 10) | {"line": {"none": True}},
    ]
    prices, profits = charts.axis("Price", "#,##0.00"), charts.axis("Profit per year", "#,##0", grid=True)
    size = (sum(WIDTHS[1:8]), 300)
    charts.add_chart(sheet, f"B{top + 2}", size, "scatter", "Profit against price", drawn, prices, profits)

    bars = [
        charts.series(tornado_range("M"), tornado_range(column), name)
        | {"fill": {"color": colour}, "overlap": 100, "gap": 50}
        for column, name, colour in (("N", "Input 10% lower", NAVY), ("O", "Input 10% higher", "#8FB4D9"))
    ]  # fmt: skip
    inputs = charts.axis(None, "General") | {"reverse": True}
    moves = charts.axis(None, "+#,##0;-#,##0;0", grid=True) | {"label_position": "high"}
    size = (sum(WIDTHS[9:]) - 2, 300)
    charts.add_chart(sheet, f"J{top + 2}", size, "bar", "What moves its profit most", bars, inputs, moves)
