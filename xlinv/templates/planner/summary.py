"""One page to show a manager: what to read first, the totals, the largest gains, what is assumed, and one item."""

from xlinv.formulas.pages.planner import LISTED, NOTICES
from xlinv.templates import charts
from xlinv.templates.book import (
    AMBER,
    BOLD,
    GAIN,
    GREY,
    HEADER,
    INPUT,
    LEFT,
    LINE,
    MONEY,
    NAVY,
    NO_ADD_IN,
    NOTE,
    RIGHT,
    SECTION,
    TEAL,
    WARNING,
    WHOLE,
    WRAP,
    Sheet,
    Style,
    lacks_add_in,
    number,
)  # fmt: skip
from xlinv.templates.listing import FIRST, MESSAGE, TOP
from xlinv.templates.planner import sample
from xlinv.templates.planner.chosen import curve_ranges, planned, point_ranges, tornado_range
from xlinv.templates.planner.experiments import TRIAL
from xlinv.templates.planner.results import CHECK, PLAN, TOTALS

WIDTHS = [16, 200, 76, 76, 76, 90, 80, 96, 24, 200, 150, 170]

_GAINS = ("item", "current_price", "price", "price_change", "cycle_days", "order_quantity", "profit_gain")
_UNSEEN = {"num_format": ";;;"}
_NOTICES = 7
_TOP = _NOTICES + NOTICES + 2
_LOOK = _TOP + LISTED + 3
_NO_PRICE = "$N$4"
_SHARE = number("+0.0%;-0.0%;0.0%")
_PALE = "#8FB4D9"


def summary(sheet: Sheet) -> None:
    first = next(sample.sales())
    sheet.put("N1", f'=AND(Fit!$B${FIRST}="{first.item}",INDEX(sales_history,2,4)={first.units})', _UNSEEN)
    sheet.title(
        "Price and order plan",
        '=IF(IFERROR(N1,FALSE),"The sample data is generated, not real. Paste your own into the Sales and Items '
        'sheets, then check the Settings.","From the Sales, Items, Calendar and Settings sheets.")',
    )
    unread = f'COUNTIF({CHECK.whole("subject")},"Ignored")'
    columns = f'=IF({unread}>0,"Columns of Items that are not read: "&{unread}&". The Check sheet names them.","")'
    sheet.put("N2", columns, _UNSEEN)
    reasons = "N2"
    for name, verb in (("Plan", "planned"), ("Fit", "fitted")):
        reasons = f'IF(ISERROR({name}!$B${TOP}),"Nothing could be {verb}. "&{name}!$C${TOP},{reasons})'
    sheet.put("N3", f"={reasons}", _UNSEEN)
    sheet.heights(30, 3)
    sheet.put("B3:L3", f'=IF({lacks_add_in(f"Fit!B{TOP}", f"Fit!C{TOP}")},"{NO_ADD_IN}",N3)', WARNING | WRAP)

    held = f'COUNTIF({PLAN.whole("status")},"held")'
    sheet.put("N4", f"=AND({held}>0,{held}>=COUNT({PLAN.whole('profit')}))", _UNSEEN)
    counts = f'=COUNT({PLAN.whole("attention_rank")})&" of "&{PLAN.count("item")}'
    no_gain = f"AND({_NO_PRICE},ABS(N5)<0.5)"
    sheet.put("N5", f"={PLAN.total('profit_gain')}", _UNSEEN)
    for cells, label, formula, style in (
        ("B", "Profit per year today", f"={PLAN.total('current_profit')}", WHOLE),
        ("C:E", "With this plan", "=B5+N5", WHOLE),
        ("F:I", "Gain per year", f'=IF({no_gain},"Needs a trial",N5)', GAIN | {"font_color": TEAL}),
        ("J", "Gain on today's profit", f'=IF(OR(B5<=0,{no_gain}),"–",N5/B5)', _SHARE | {"font_color": TEAL}),
        ("K:L", "Items that need a decision", counts, {"font_color": AMBER}),
    ):  # fmt: skip
        sheet.tile(cells, 4, label, formula, style)
    sheet.heights(10, 6, _TOP - 1)
    _notices(sheet)
    _gains(sheet)
    _assumed(sheet)
    sheet.put(
        f"B{_LOOK - 2}",
        "The Plan sheet has every item, with its notes. The totals cover the items that have a plan. Gains are "
        "estimates: the Changes sheet says what past ones came to.",
        NOTE,
    )
    _closer_look(sheet)
    sheet.one_page(f"A1:L{_LOOK + 2}")


def _from_page(sheet: Sheet, top: int, page: str, rows: int, cells: dict[str, Style]) -> None:
    """A page in merged cells. Nothing spills into those, so it stands unseen to the right."""
    sheet.spill(f"N{top}", f"={page}", [[_UNSEEN] * len(cells)] * rows)
    for row in range(top, top + rows):
        for source, (columns, style) in zip("NOP", cells.items(), strict=False):
            shown = ":".join(f"{column}{row}" for column in columns.split(":"))
            sheet.put(shown, f'=IF(ISERROR($N${top}),"",{source}{row}&"")', LINE | style)


def _notices(sheet: Sheet) -> None:
    sheet.heights(24, _NOTICES)
    sheet.put(f"B{_NOTICES}:L{_NOTICES}", "Read first", HEADER | LEFT)
    sheet.heights(34, *range(_NOTICES + 1, _NOTICES + 1 + NOTICES))
    cells = {"B": LEFT | BOLD | WRAP, "C:D": LEFT | WARNING | WRAP, "E:L": MESSAGE}
    _from_page(sheet, _NOTICES + 1, f'INV_PAGE({PLAN.result},"notices",{TOTALS.result})', NOTICES, cells)


def _gains(sheet: Sheet) -> None:
    styles = [PLAN.columns[name].style | {"text_wrap": False, "shrink": True} for name in _GAINS]
    sheet.heights(22, *range(_TOP + 1, _TOP + 1 + LISTED))
    sheet.table(f"B{_TOP}", f'=INV_PAGE({PLAN.result},"gains",{TRIAL.result})', styles, LISTED)
    sheet.define("first_listed", f"B{_TOP + 1}")
    # Where no price can be set, these two columns hold a price and a profit.
    for column, style in (("E", MONEY | BOLD), ("H", WHOLE | {"font_color": NAVY})):
        look = {name: value for name, value in style.items() if name != "align"}
        sheet.highlight(f"{column}{_TOP + 1}:{column}{_TOP + LISTED}", f"={_NO_PRICE}", look)


def _assumed(sheet: Sheet) -> None:
    sheet.put(f"J{_TOP}:L{_TOP}", "What is assumed: change it in Settings or Items", HEADER | LEFT)
    cells = {"J": LEFT, "K:L": LEFT | {"shrink": True}}
    _from_page(sheet, _TOP + 1, 'INV_PAGE(joined,"assumed",settings)', LISTED, cells)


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
    unknown = "Its sales can't tell which of these curves is true, and so whether to raise its price or to cut it."
    ranges = "Its elasticity is an estimate. Eight times in ten, the true one is between those of the dashed curves."
    sheet.put(f"N{top}", f'={planned("status")}="held"', _UNSEEN)
    sheet.put(f"B{top + 1}:L{top + 1}", f'=IFERROR(IF(N{top},"{unknown}","{ranges}"),"")', {"font_color": GREY})

    drawn = [
        charts.series(*curve_ranges(nth)) | charts.line(colour, dashed=nth != 1) | {"smooth": True}
        for nth, colour in enumerate((_PALE, NAVY, GREY))
    ] + [
        charts.series(*point_ranges(name)) | charts.dots(colour, size) | {"line": {"none": True}}
        for name, colour, size in (("Today", AMBER, 12), ("Plan", TEAL, 9))
    ]
    prices, profits = charts.axis("Price", "#,##0.00"), charts.axis("Profit per year", "#,##0", grid=True)
    size = (sum(WIDTHS[1:8]), 300)
    charts.add_chart(sheet, f"B{top + 2}", size, "scatter", "Profit against price", drawn, prices, profits)

    bars = [
        charts.series(tornado_range("M"), tornado_range(column), name)
        | {"fill": {"color": colour}, "overlap": 100, "gap": 50}
        for column, name, colour in (("N", "Input 10% lower", NAVY), ("O", "Input 10% higher", _PALE))
    ]  # fmt: skip
    inputs = charts.axis(None, "General") | {"reverse": True}
    moves = charts.axis(None, "+#,##0;-#,##0;0", grid=True) | {"label_position": "high"}
    size = (sum(WIDTHS[9:]) - 2, 300)
    charts.add_chart(sheet, f"J{top + 2}", size, "bar", "What moves its profit most", bars, inputs, moves)
