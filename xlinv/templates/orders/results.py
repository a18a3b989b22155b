"""The sheets of the morning. Each shows a page of the one order, which stands on a hidden sheet."""

from collections.abc import Sequence

from xlsxwriter.utility import xl_col_to_name

from xlinv.formulas.pages import morning
from xlinv.tables.text.values import Cell
from xlinv.templates import order_form
from xlinv.templates.book import (
    AMBER,
    BOLD,
    DATE,
    GREY,
    INPUT,
    LEFT,
    MONEY,
    NAVY,
    NO_ADD_IN,
    NOTE,
    RIGHT,
    RULE,
    TEAL,
    TENTHS,
    WARNING,
    WRAP,
    Sheet,
    Style,
    headers,
    lacks_add_in,
    number,
)  # fmt: skip
from xlinv.templates.listing import FIRST, MARKED, TOP, Column, Listing
from xlinv.templates.orders import sample
from xlinv.xlsx.file.areas import LAST_ROW

DAY = LEFT | {"num_format": "ddd d mmm"}
WHY = LEFT | WRAP | {"font_size": 9, "font_color": "#333B44"}
ITEM = Column(156, LEFT | BOLD | WRAP)
THREE_LINES = 37  # Points. No spreadsheet fits a row to a result that changes, so each has room for a long message.

_ANY = number("General") | {"shrink": True}
_QUANTITY = _ANY | BOLD | {"font_size": 12}
_FLAG = {"align": "center", "bold": True, "font_color": AMBER}
_RULED = {"bottom": 1, "bottom_color": RULE}
_SUMMARY = ("order_day", "order_totals", "order_units", "counts_wanted", "order_alert", "entries_alert")
"""The names of the values on the page "summary"."""
_STEPS: Style = WHY | {"font_color": GREY, "valign": "bottom"}
_FOUR_LINES = 48
_SPARE_ENTRIES = 5

ORDER = Listing("Order", {
    "item": ITEM,
    "supplier": Column(88, LEFT | WRAP),
    "order": Column(62, _QUANTITY),
    "unit": Column(36, NOTE),
    "packs": Column(52, _ANY),
    "value": Column(72, MONEY | {"shrink": True}),
    "delivery": Column(86, DAY),
    "in_stock": Column(54, _ANY),
    "flag": Column(44, _FLAG),
    "why": Column(460, WHY),
})  # fmt: skip
EXPIRING = Listing("Expiring", {
    "item": Column(260, LEFT | BOLD),
    "in_stock": Column(90, _ANY),
    "last_day": Column(130, DAY),
    "units": Column(90, TENTHS | BOLD),
    "unit": Column(56, NOTE),
    "value": Column(90, MONEY | BOLD),
})  # fmt: skip
RECORD = Listing("Record", dict(zip(morning.MOVEMENTS, (
    Column(100, DATE), Column(220, LEFT), Column(100, LEFT), Column(90, _ANY), Column(100, DATE), Column(100, DATE),
    Column(90, _ANY), Column(110, LEFT),
), strict=True)))  # fmt: skip
TODAY_WIDTHS = [16, 166, 90, 80, 52, 60, 68, 62, 530]


def advice(sheet: Sheet) -> None:
    """The one call of INV_ORDER."""
    sheet.book.define_name("order_outputs", f"={sheet.name}!$AD$1:$AD${len(morning.OUTPUTS) + 1}")
    sheet.native.write_column("AD1", [*morning.OUTPUTS, "sort_by=supplier"])
    call = "=INV_ORDER(item_facts,packed_sales,packed_stock,settings,order_outputs,shop_calendar,entries)"
    sheet.spill("A1", call, [[{}]])
    sheet.book.define_name("advice", f"={sheet.name}!$A:${xl_col_to_name(len(morning.OUTPUTS))}")  # and the store
    sheet.native.hide()


def workings(sheet: Sheet) -> None:
    sheet.spill("A1", '=INV_PAGE(advice,"workings",entries)', [[{}]])
    for row, name in enumerate(_SUMMARY, 1):
        sheet.define(name, f"B{row}")
    for name, letter in (("form_names", "C"), ("item_names", "D")):
        column = f"{sheet.name}!${letter}:${letter}"
        filled = f'COUNTIF({column},"?*")+COUNT({column})'
        sheet.book.define_name(name, f"=INDEX({column},2):INDEX({column},MAX(2,{filled}))")
    first = sample.sales()[0]
    cells = {
        "no_add_in": NO_ADD_IN,
        "is_sample": f'=IFERROR(INDEX(sales_history,2,2)&INDEX(sales_history,2,3)="{first.item}{first.units}",FALSE)',
        "order_failure": f'=IF({lacks_add_in("Advice!A1", "Advice!B1")},no_add_in,IF(ISERROR(Advice!A1),'
        '"Nothing could be ordered. "&Advice!B1,""))',
        "units_recorded": '=SUMIFS(Stock!D:D,Stock!A:A,order_day,Stock!C:C,"ordered")',
    }  # fmt: skip
    for row, (name, value) in enumerate(cells.items(), 1):
        sheet.row(f"F{row}", [name, value], [{}, {}], {})
        sheet.define(name, f"G{row}")
    sheet.native.hide()


def order(sheet: Sheet) -> None:
    large = LEFT | BOLD | {"font_size": 13, "font_color": NAVY, "valign": "bottom"}
    changed = 'IF(units_recorded>0,"Changed since it was recorded.","Not recorded yet.")'
    recorded = f'IF(ABS(units_recorded-order_units)<0.001,"Recorded.",{changed})'
    sheet.title("Order", _unless_failed(f'order_totals&". "&IF(order_units+units_recorded>0,{recorded},"")'))
    sheet.put("C1:F1", _unless_failed("order_day"), large | {"num_format": "dddd d mmmm yyyy"})
    steps = "1. Add yesterday's Sales.   2. Count and change on Today.   3. Send each Form.   4. Record."
    sheet.put("K1", f'=IF(is_sample,"The sample data is generated, not real."&CHAR(10),"")&"{steps}"', _STEPS)
    sheet.put("K2", _unless_failed("counts_wanted"), WHY | BOLD | {"font_color": TEAL})
    alert = '=IF(order_failure="",TRIM(order_alert&" "&entries_alert),order_failure)'
    sheet.put("B3:K3", alert, WARNING | WRAP | {"font_size": 11})
    _page(ORDER, sheet, "order")
    sheet.native.set_default_row(_FOUR_LINES)
    sheet.native.freeze_panes(TOP, 0)  # A frozen column would cut the alert short.
    sheet.heights(34, 2, 3)
    sheet.highlight(ORDER.body, f'=$J{FIRST}<>""', MARKED)
    is_last = f'=AND($B{FIRST}<>"",OR($C{FIRST}<>$C{FIRST + 1},$B{FIRST + 1}=""))'
    sheet.highlight(ORDER.body, is_last, {"bottom": 1, "bottom_color": NAVY})
    ORDER.rule_rows(sheet)


def today(sheet: Sheet, names: Sequence[Cell], day: Cell) -> None:
    """The names are typed, not calculated, so a figure stays with its item whatever else is sorted."""
    native, typed = sheet.native, [LEFT | BOLD | WRAP, _QUANTITY, _QUANTITY]
    shown = [_FLAG, _ANY, _ANY, _QUANTITY, WHY]
    for at, style in enumerate((*typed, *shown), 1):
        native.set_column_pixels(at, at, TODAY_WIDTHS[at], sheet.format(style))
    native.set_default_row(THREE_LINES)
    sheet.title(
        "Today", "Count what is on the shelf after the deliveries. A Final quantity of your own, in units, wins."
    )
    sheet.heights(26, 2)
    sheet.heights(34, 3, TOP)
    sheet.put("B3", "These figures are for", RIGHT | BOLD)
    sheet.put("C3", day, INPUT | DAY | BOLD)
    sheet.put("E3:I3", '=IF(order_failure="",entries_alert,order_failure)', WARNING | WRAP)
    sheet.row(f"B{TOP}", ["Item", "Count", "Final quantity"], headers(typed), {})
    sheet.define("entries", f"B3:D{LAST_ROW}")
    sheet.spill(f"E{TOP}", '=INV_PAGE(advice,"entries",entries)', [headers(shown)])
    for row, name in enumerate([*names, *[None] * _SPARE_ENTRIES], TOP):
        (native.write_string if isinstance(name, str) else native.write)(row, 1, name, sheet.format(INPUT | typed[0]))
        native.write_row(row, 2, [None, None], sheet.format(INPUT | _QUANTITY))

    # Between them, these two rules make the manager clear yesterday's figures before any can count as today's.
    figures = f"C{FIRST}:D{LAST_ROW}"
    is_cleared = f"=COUNTA($C${FIRST}:$D${LAST_ROW})=0"
    _refuse(sheet, "C3:C3", is_cleared, "First clear the counts and quantities below. They were for another day.")
    is_today = "=IFERROR($C$3>=order_day,TRUE)"
    _refuse(sheet, figures, is_today, "First clear the old figures, and then type today's date above them.")
    native.data_validation(f"B{FIRST}:B{LAST_ROW}", {"validate": "list", "source": "=item_names", "show_error": False})
    sheet.highlight(figures, "=$C$3<>order_day", {"font_strikeout": True, "font_color": GREY})
    results = f"E{FIRST}:I{LAST_ROW}"
    sheet.fade_errors(results)
    sheet.highlight(results, f'=$E{FIRST}<>""', MARKED)
    sheet.highlight(results, f'=$B{FIRST}<>""', _RULED)
    native.freeze_panes(TOP, 0)
    native.repeat_rows(TOP - 1)
    # On paper it is a list to count from, which has no need of the reasons.
    _print_columns(sheet, "H")
    native.set_portrait()


def form(sheet: Sheet) -> None:
    order_form.lay_out(sheet, INPUT, "")
    sheet.define("shop_name", order_form.SHOP)
    sheet.spill(order_form.HEAD, '=INV_PAGE(advice,"form_head",chosen_form)', order_form.HEAD_STYLES)
    sheet.spill(order_form.BODY, '=INV_PAGE(advice,"form",chosen_form)', order_form.BODY_STYLES)
    sheet.native.set_column_pixels(10, 10, 32)
    sheet.native.set_column_pixels(11, 11, 280)
    sheet.put("L1", "Choose a supplier, and print this sheet", LEFT | {"font_color": GREY, "valign": "bottom"})
    sheet.put("L2", None, INPUT | LEFT | BOLD)
    sheet.define("chosen_form", "L2")
    sheet.native.data_validation("L2:L2", {"validate": "list", "source": "=form_names"})
    alerts = 'TRIM(IF(order_alert="","","First see the Order sheet: "&order_alert)&" "&entries_alert)'
    sheet.put("L3:L7", f'=IF(order_failure="",{alerts},order_failure)', WARNING | WRAP | LEFT)
    _print_columns(sheet, "J")


def record(sheet: Sheet) -> None:
    sheet.title(
        "Record", "Once the forms are sent, copy these rows and paste their values under the last row of Stock."
    )
    sheet.put("B3", "xlinv confirm does that for you, and writes the forms as files.", {"font_color": GREY})
    _page(RECORD, sheet, "record", ",entries")
    RECORD.rule_rows(sheet)


def expiring(sheet: Sheet) -> None:
    value = f"FIXED({EXPIRING.total('value')},2)"
    sheet.title("Expiring", f'="Stock worth "&{value}&" is likely to pass its date unsold. The soonest is first."')
    _page(EXPIRING, sheet, "expiring")
    EXPIRING.rule_rows(sheet)
    sheet.native.set_portrait()


def _page(listing: Listing, sheet: Sheet, name: str, choice: str = "") -> None:
    listing.write(sheet, f'=INV_PAGE(advice,"{name}"{choice})')


def _print_columns(sheet: Sheet, last: str) -> None:
    """As far down as they are filled. XlsxWriter would write them in a form that openpyxl can't read."""
    sheet.book.define_name(f"{sheet.name}!_xlnm.Print_Area", f"={sheet.name}!$A$1:${last}${LAST_ROW}")


def _unless_failed(formula: str) -> str:
    return f'=IF(order_failure="",{formula},"")'


def _refuse(sheet: Sheet, cells: str, is_allowed: str, reason: str) -> None:
    sheet.native.data_validation(cells, {"validate": "custom", "value": is_allowed, "error_message": reason})
