"""The sheets to show a manager: a one-page summary, and the plan of every item."""

from collections.abc import Sequence
from typing import NamedTuple

from xlsxwriter.utility import xl_col_to_name

from xlinv.tables.schemas.history_labels import MEND_CONTROLS
from xlinv.templates import charts
from xlinv.templates.book import (
    AMBER,
    BOLD,
    GREY,
    INPUT,
    LEFT,
    MONEY,
    NAVY,
    NO_ADD_IN,
    NOTE,
    PERCENT,
    RIGHT,
    RULE,
    SECTION,
    TEAL,
    TENTHS,
    WARNING,
    WHOLE,
    WRAP,
    Sheet,
    Style,
    headers,
    lacks_add_in,
    number,
)  # fmt: skip
from xlinv.templates.planner import sample
from xlinv.templates.planner.entry import FACT_COLUMNS, ITEM_ROWS, MOST_ITEMS, stray_settings
from xlinv.templates.planner.joining import FIRST, LAST, TOP, first_that_holds
from xlinv.templates.planner.workings import curve_ranges, fitted, result, tornado_range


class _Column(NamedTuple):
    label: str
    width: int
    style: Style
    formula: str
    """With {at} for the item's position on the Results sheet."""
    in_summary: bool = True


def _of(name: str, position: str = "{at}") -> str:
    return f"INDEX({result(name)},{position})"


_GAIN = number("+#,##0;[Red]-#,##0;0")
_COLUMNS = (
    _Column("Item", 200, LEFT | BOLD | {"shrink": True}, _of("item")),
    _Column("Today's price", 76, MONEY, fitted("Current price", "{at}")),
    _Column("New price", 84, MONEY | BOLD, _of("price")),
    _Column("Price change", 76, number("+0.0%;-0.0%;0.0%"), _of("price_change")),
    _Column("Advertising per unit", 90, number('#,##0.000;-#,##0.000;"–"'), _of("advertising")),
    _Column("Order every (days)", 96, TENTHS, _of("cycle_days")),
    _Column("Order quantity", 80, WHOLE, _of("order_quantity")),
    _Column("Reorder point", 76, WHOLE, _of("reorder_point"), False),
    _Column("Waste", 68, PERCENT, _of("waste_share")),
    _Column("Price elasticity", 80, MONEY, fitted("Price elasticity", "{at}"), False),
    _Column("Its standard error", 90, MONEY, fitted("Price elasticity se", "{at}"), False),
    _Column("Profit today", 96, WHOLE, _of("current_profit"), False),
    _Column("Profit per year", 104, WHOLE, _of("profit")),
    _Column("Gain per year", 96, _GAIN | BOLD | {"font_color": TEAL}, _of("profit_gain")),
    _Column("Chance of gain", 76, number('[<0.995]0%;">99%"'), _of("chance_of_gain")),
    _Column("Needs attention", 150, LEFT, _of("attention")),
    _Column("Note", 760, LEFT | WRAP | NOTE, _of("message"), False),
)
_SUMMARY_COLUMNS = [column for column in _COLUMNS if column.in_summary]
_SUMMARY_ITEMS = 12

SUMMARY_WIDTHS = [16, 34, *(column.width for column in _SUMMARY_COLUMNS)]
PLAN_WIDTHS = [16, 34, *(column.width for column in _COLUMNS)]


def summary(sheet: Sheet) -> None:
    first = next(sample.sales())
    is_sample = f'AND(Fit!B{FIRST}="{first.item}",INDEX(sales_history,2,4)={first.units})'
    sheet.title(
        "Price and order plan",
        f'=IF(IFERROR({is_sample},FALSE),"The sample data is generated, not real. Paste your own into the Sales and '
        'Items sheets, then check the Settings.","From the Sales, Items and Settings sheets.")',
    )
    _problems(sheet, "B3:N3")
    today, gain = (
        f'SUMIF({result("sort_key")},">-1E+98",{result(name)})' for name in ("current_profit", "profit_gain")
    )
    items = f"COUNT({result('place')})"
    marked = f'COUNTIF({result("attention")},"?*")'
    for columns, label, formula, style in (
        ("B:C", "Profit per year today", f"={today}", WHOLE),
        ("D:F", "With this plan", "=B5+G5", WHOLE),
        ("G:I", "Gain per year", f"={gain}", _GAIN | {"font_color": TEAL}),
        ("J:L", "Gain on today's profit", '=IF(B5>0,G5/B5,"–")', number("+0.0%;-0.0%;0.0%") | {"font_color": TEAL}),
        ("M:N", "Items that need attention", f'={marked}&" of "&{items}', {"font_color": AMBER}),
    ):  # fmt: skip
        sheet.tile(columns, 4, label, formula, style)

    sheet.heights(10, 6)
    _ranked(sheet, 7, _SUMMARY_COLUMNS, _SUMMARY_ITEMS, 21)
    rest = f'"The Plan sheet has the other "&({items}-{_SUMMARY_ITEMS})&" items, and the notes. "'
    sheet.put(
        "B20",
        f'=IF({items}>{_SUMMARY_ITEMS},{rest},"")&"The totals cover the items that have a plan. Gains are estimates: '
        'past prices were not an experiment, and items are treated as independent."',
        NOTE,
    )
    _chosen_item(sheet)
    sheet.one_page("A1:N24")


def plan(sheet: Sheet) -> None:
    sheet.title("Plan for every item", "Largest gain first; items with no plan come last. Money is per year.")
    _problems(sheet, "B3:R3")
    _ranked(sheet, 4, _COLUMNS, MOST_ITEMS, 34)
    sheet.native.freeze_panes(4, 3)
    sheet.native.repeat_rows(3)
    sheet.native.print_area(0, 0, 3 + MOST_ITEMS, len(_COLUMNS))  # With the notes it would print too small to read.


def _problems(sheet: Sheet, cells: str) -> None:
    """A line that is empty unless there is no plan, or something that was typed is missing from it."""
    reason = f'SUBSTITUTE(Fit!C{TOP},"{MEND_CONTROLS}","Change or clear Controls on the Settings sheet.")'
    failures = {
        lacks_add_in(f"Fit!B{TOP}", f"Fit!C{TOP}"): f'"{NO_ADD_IN}"',
        f"ISERROR(Fit!B{TOP})": f'"Nothing could be fitted. "&{reason}',
        f'Fit!B{TOP}<>"Item"': '"The Sales sheet needs a column headed Item."',
        f"ISERROR(Results!B{TOP})": f'"Nothing could be planned. "&IFERROR(Results!C{TOP}&"","")',
    }
    omissions = {
        f'Fit!B{LAST + 1}<>""': f'"Only the first {MOST_ITEMS} items are planned. Split the history. "',
        "COUNTA(Sales!A:ZZ)>COUNTA(sales_history)": '"Part of Sales lies outside the name sales_history. "',
        'unread_columns<>""': '"Columns of Items that are not read: "&unread_columns&" (see the Check sheet). "',
        "stray_facts>0": f'"Cells of Items under no label or beyond column {xl_col_to_name(FACT_COLUMNS)} are not '
        'read. "',
        f"{stray_settings()}>0": '"Settings outside the yellow cells are not read. "',
        "unused_rows>0": f'"Rows of Items that have no sales, repeat a name or lie below row {ITEM_ROWS:,}, and are '
        'not used: "&unused_rows&"."',
    }
    listed = "&".join(f'IF({test},{text},"")' for test, text in omissions.items())
    sheet.heights(36, 3)
    sheet.put(cells, f"={first_that_holds(failures | {'TRUE': f'TRIM({listed})'})}", WARNING | WRAP)


def _ranked(sheet: Sheet, top: int, columns: Sequence[_Column], count: int, height: int) -> None:
    """The first `count` items by gain. Column A, which shows nothing, has each one's position on the Results sheet."""
    styles = [{"align": "center", "font_color": GREY}, *(column.style for column in columns)]
    sheet.heights(36, top)
    sheet.row(f"B{top}", ["#", *(column.label for column in columns)], headers(styles))
    for place in range(1, count + 1):
        row = top + place
        at = f"$A{row}"
        sheet.heights(height, row)
        sheet.put(f"A{row}", f'=IFERROR(MATCH({place},{result("place")},0),"")', {"num_format": ";;;"})
        cells = (f'IFERROR({column.formula.format(at=at)},"–")' for column in columns)
        sheet.row(f"B{row}", [f'=IF({at}="","",{cell})' for cell in (place, *cells)], styles, {})
    attention = xl_col_to_name(2 + [column.label for column in columns].index("Needs attention"))
    marked = f'=${attention}{top + 1}<>""'
    rule = {"bottom": 1, "bottom_color": RULE}
    body = f"B{top + 1}:{xl_col_to_name(1 + len(columns))}{top + count}"
    sheet.highlight(body, marked, rule | {"bg_color": "#FDF1E0"})
    sheet.highlight(body, f'=$A{top + 1}<>""', rule)


def _chosen_item(sheet: Sheet) -> None:
    sheet.heights(6, 21)
    sheet.heights(26, 22, 23)
    sheet.heights(304, 24)
    sheet.put("B22:I22", f'="A closer look: "&IFERROR({_of("item", "chosen")},"")', SECTION | {"bottom": 0})
    sheet.put("J22:L22", "Choose another item", RIGHT | {"font_color": GREY})
    sheet.put("M22:N22", None, INPUT | LEFT)
    sheet.define("chosen_item", "M22")
    sheet.native.data_validation("M22:M22", {"validate": "list", "source": "=fitted_items"})
    for (label, low, high), what, name, form in (
        (("B23:C23", "D23", "E23:F23"), "Its profit", "profit", "#,##0"),
        (("I23:K23", "L23", "M23"), "Its best price", "price", "#,##0.00"),
    ):
        sheet.put(label, f"{what}, nine times in ten", {"font_color": GREY})
        for cell, percentile, style in ((low, 5, number(form)), (high, 95, LEFT | {"num_format": f'"to  "{form}'})):
            figure = _of(f"{name}_p{percentile}", "chosen")
            sheet.put(cell, f'=IFERROR({figure},"–")', style | BOLD | {"indent": 0})

    size = (sum(SUMMARY_WIDTHS[1:8]) - 10, 300)
    drawn = [
        charts.series(*curve_ranges("curve"), "Best profit at each price") | charts.line(NAVY),
        charts.series(*curve_ranges("today"), "Today") | charts.dots(AMBER, 10) | {"line": {"none": True}},
        charts.series(*curve_ranges("plan"), "Plan") | charts.dots(TEAL, 10) | {"line": {"none": True}},
    ]
    prices, profits = charts.axis("Price", "#,##0.00"), charts.axis("Profit per year", "#,##0", grid=True)
    charts.add_chart(sheet, "B24", size, "scatter", "Profit against price", drawn, prices, profits)

    bars = [
        charts.series(tornado_range("M"), tornado_range(column), name)
        | {"fill": {"color": colour}, "overlap": 100, "gap": 50}
        for column, name, colour in (("N", "Input 10% lower", NAVY), ("O", "Input 10% higher", "#8FB4D9"))
    ]  # fmt: skip
    inputs = charts.axis(None, "General") | {"reverse": True}
    moves = charts.axis(None, "+#,##0;-#,##0;0", grid=True) | {"label_position": "high"}
    size = (sum(SUMMARY_WIDTHS[8:]) - 2, 300)
    charts.add_chart(sheet, "I24", size, "bar", "What moves its profit most", bars, inputs, moves)
