"""The paper's case study, a bakery retailer: its Tables 2 to 5 and Figures 1 to 10 as live formulas."""

from pathlib import Path
from typing import NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

from xlinv.model.inputs import INPUTS, as_words
from xlinv.planning.studies.sensitivity import PAPER_CHANGES
from xlinv.templates import charts
from xlinv.templates.book import (
    AMBER,
    BOLD,
    CHANGE,
    FINE,
    GREY,
    INPUT,
    LEFT,
    LINE,
    MONEY,
    NAVY,
    NO_ADD_IN,
    NOTE,
    PERCENT,
    RIGHT,
    SECTION,
    SHARE,
    TEAL,
    TENTHS,
    TINT,
    WARNING,
    WHOLE,
    WRAP,
    Field,
    Sheet,
    Style,
    lacks_add_in,
    number,
    validation,
    write_calculated,
)  # fmt: skip

_ELASTICITY = number("0.00#")
_POSITIVE = validation("current_price")
_INPUTS = (
    Field("demand_scale", "Demand scale", 2e6, WHOLE, "units a year at P = A = 1"),
    Field("price_elasticity", "Price elasticity", 2.1, _ELASTICITY, "% less demand for 1% on price", _POSITIVE),
    Field("advertising_elasticity", "Advertising elasticity", 0.03, _ELASTICITY, "% more demand for 1% more spend"),
    Field("cost_scale", "Cost scale", 50, MONEY, "money per unit at D = 1"),
    Field("cost_elasticity", "Cost elasticity", 0.01, _ELASTICITY, "% less cost for 1% more demand"),
    Field("ordering_cost", "Ordering cost", 100, MONEY, "money per order"),
    Field("interest_rate", "Interest rate", 0.05, PERCENT, "per year", SHARE),
    Field("deterioration_rate", "Deterioration rate", 0.11, PERCENT, "per year"),
    Field("prepaid_fraction", "Prepaid fraction", 0.4, PERCENT, "of each order's cost", SHARE),
    Field("prepayment_period", "Prepayment period", 0.35, MONEY, "years before delivery"),
    Field("instalments", "Instalments", 3, WHOLE, "equal prepayments"),
    Field("max_price", "Max price", None, MONEY, "optional; money per unit"),
    Field("shelf_life_days", "Shelf life (days)", None, WHOLE, "optional; caps the cycle", _POSITIVE),
    Field("pack_size", "Pack size", None, WHOLE, "optional; units per pack"),
    Field("capital_basis", "Capital basis", "paper", RIGHT, "paper (per cycle) or annual"),
    Field("method", "Method", "auto", RIGHT, "auto, gp or ga"),
)  # fmt: skip

_COSTS = (
    "purchasing_cost", "advertising_cost", "annual_ordering_cost", "holding_cost", "deterioration_cost", "capital_cost",
)  # fmt: skip
_PLAN: dict[str, tuple[Style, str]] = {
    "status": (RIGHT, ""),
    "price": (MONEY, "money per unit"),
    "advertising": (MONEY, "money per unit"),
    "cycle_time": (FINE, "years"),
    "cycle_days": (TENTHS, "days"),
    "order_quantity": (TENTHS, "units per order"),
    "demand": (TENTHS, "units per year"),
    "unit_cost": (MONEY, "money per unit"),
    "revenue": (MONEY | BOLD | {"bg_color": TINT}, "per year"),
    **dict.fromkeys(_COSTS, (MONEY, "per year")),
    "profit": (MONEY | BOLD | {"bg_color": TINT}, "per year"),
}
_FIRST_ROW = 9

_STUDIED = {
    "status": LEFT, "profit": MONEY, "price": MONEY, "advertising": MONEY, "cycle_time": FINE, "unit_cost": MONEY,
    "revenue": MONEY, **dict.fromkeys(_COSTS, MONEY), "message": LEFT,
}  # fmt: skip
_TABLE_TOPS = {"price_elasticity": 7, "cost_elasticity": 15, "advertising_elasticity": 23}


class _Figure(NamedTuple):
    parameter: str
    output: str
    form: str
    is_logarithmic: bool = False


_FIGURES = (
    _Figure("price_elasticity", "profit", "#,##0", is_logarithmic=True),
    _Figure("price_elasticity", "revenue", "#,##0", is_logarithmic=True),
    _Figure("price_elasticity", "cycle_time", "0.0"),
    _Figure("price_elasticity", "annual_ordering_cost", "#,##0"),
    _Figure("cost_elasticity", "unit_cost", "0.0"),
    _Figure("advertising_elasticity", "profit", "#,##0"),
    _Figure("advertising_elasticity", "revenue", "#,##0"),
    _Figure("advertising_elasticity", "unit_cost", "0.000"),
    _Figure("advertising_elasticity", "cycle_time", "0.000"),
)


def write(path: Path) -> None:
    write_calculated(path, "Bakery plan", _build)


def _build(book: Workbook) -> None:
    _plan(Sheet(book, "Plan", [16, 150, 90, 30, 196, 14, 150, 90, 106, 14, 120, 240]))
    _methods(Sheet(book, "Methods", [16, 66, 92, 76, 90, *[76] * 5, *[94] * 9, 76, 420]))
    _sensitivity(Sheet(book, "Sensitivity", [16, 150, 70, 70, 92, 100, 80, 90, 70, 70, *[98] * 7, 420]))
    _figures(Sheet(book, "Figures", [16, 400, 400, 400]))
    _cycle(Sheet(book, "Cycle", [16, 70, 70, 80, 110, 90, 76, 24, 104, 96, 96, 70, 90, 76, 90, 76]))
    _check(Sheet(book, "Check", [16, 190, 170, 90, 110, 620], GREY))


def _in_plan(output: str) -> str:
    return f"$H${_FIRST_ROW + list(_PLAN).index(output)}"


def _plan(sheet: Sheet) -> None:
    sheet.title(
        "Bakery plan",
        "The most profitable price, advertising spend and order cycle for goods that spoil. Change a yellow cell and "
        "every sheet follows.",
    )
    sheet.heights(20, 3)
    sheet.put("B3:L3", f'=IF({lacks_add_in(f"G{_FIRST_ROW}", f"H{_FIRST_ROW}")},"{NO_ADD_IN}","")', WARNING)
    sheet.heights(10, 6)
    for columns, label, output, style in (
        ("B:C", "Selling price", "price", MONEY),
        ("D:F", "Advertising per unit", "advertising", MONEY),
        ("G:H", "Order every", "cycle_days", number('#,##0" days"')),
        ("I:K", "Order quantity", "order_quantity", number('#,##0" units"')),
        ("L", "Profit per year", "profit", MONEY | {"font_color": TEAL}),
    ):
        sheet.tile(columns, 4, label, f'=IFERROR({_in_plan(output)},"no plan")', style)

    last = _FIRST_ROW + len(_INPUTS) - 1
    sheet.heights(6, 8)
    sheet.heights(23, 7, *range(_FIRST_ROW, last + 1))
    sheet.put("B7:E7", "Inputs", SECTION)
    for row, field in enumerate(_INPUTS, _FIRST_ROW):
        symbol = next(iter(INPUTS[field.name].symbols), None) if field.name in INPUTS else None
        sheet.put(f"B{row}", field.label, LINE | LEFT)
        sheet.field(f"C{row}", field)
        sheet.row(f"D{row}", [symbol, field.note], [{"italic": True, "align": "center", "font_color": GREY}, NOTE])
    sheet.define("inputs", f"B{_FIRST_ROW}:C{last}")

    sheet.put("G7:I7", "Best plan and its cost table", SECTION)
    looks = [[LINE | style | LEFT, LINE | style] for style, _ in _PLAN.values()]
    sheet.spill(f"G{_FIRST_ROW}", f'=INV_OPTIMIZE(inputs,"","{", ".join(_PLAN)}")', looks)
    sheet.define("plan", f"G{_FIRST_ROW}:H{last}")
    for row, (style, unit) in enumerate(_PLAN.values(), _FIRST_ROW):
        sheet.put(f"I{row}", unit, LINE | style | LEFT | NOTE | {"bold": False})
    sheet.fade_errors(f"H{_FIRST_ROW}:H{last}")

    sheet.put("K7:L7", "Where the revenue goes", SECTION)
    shares = f"{_in_plan(_COSTS[0])}:{_in_plan('profit')}"
    bars = charts.series(f"=Plan!{shares.replace('H', 'G')}", f"=Plan!{shares}") | {
        "fill": {"color": NAVY},
        "points": [*[None] * len(_COSTS), {"fill": {"color": TEAL}}],
        "gap": 60,
        "data_labels": {"value": True, "num_format": "#,##0", "font": charts.SMALL},
    }
    names, amounts = charts.axis(None, "General") | {"reverse": True}, charts.axis(None, "#,##0") | {"visible": False}
    chart = charts.add_chart(sheet, f"K{_FIRST_ROW}", (359, 367), "bar", "Costs and profit", [bars], names, amounts)
    chart.set_plotarea({"layout": {"x": 0.37, "y": 0.11, "width": 0.53, "height": 0.86}})  # Room for the labels.

    sheet.heights(34, last + 1)
    message = f'=INV_VALUE("message",B{_FIRST_ROW}:B{last},C{_FIRST_ROW}:C{last})'
    sheet.put(f"B{last + 1}:L{last + 1}", message, WARNING | WRAP)
    sheet.put(
        f"B{last + 2}",
        'Case study of Khakzad, Gholamian and Sadjadi, "Optimal Price, Cycle Time and Advertising for an Inventory '
        'Model of Deteriorating Items: A Geometric Programming Approach", DOI 10.22034/ijssom.2021.108866.2009.',
        NOTE,
    )
    sheet.put(f"B{last + 3}", "The formulas need the xlinv add-in, or the command xlinv recalc.", NOTE)
    sheet.one_page(f"A1:L{last + 3}")


def _methods(sheet: Sheet) -> None:
    sheet.title("Table 2. Three methods, one answer", "The same inputs, solved by each method on its own.")
    figures = [MONEY, MONEY, FINE, TENTHS, TENTHS, TENTHS, MONEY, MONEY | BOLD, *[MONEY] * 8, FINE]
    sheet.table("B4", "=INV_COMPARE(inputs)", [LEFT | BOLD, LEFT, *figures, LEFT], 3, 50)
    sheet.heights(24, 5, 6, 7)
    sheet.fade_errors("D5:T7")
    for row, (method, meaning) in enumerate(
        (
            ("auto", "The default: the optimality conditions of the exact model, solved directly."),
            ("gp", "The paper's geometric program. Its solver objective has the decay cut off at fourth order."),
            ("ga", "The paper's genetic algorithm, on the exact profit."),
        ),
        9,
    ):  # fmt: skip
        sheet.row(f"B{row}", [method, meaning], [LEFT | BOLD, LEFT | {"font_color": GREY}], {})
    sheet.one_page("A1:T11")


def _sensitivity(sheet: Sheet) -> None:
    sheet.title("Sensitivity", "The plan solved again for other elasticities, by the method chosen on the Plan sheet.")
    sheet.put("B4", "Changes to try", BOLD | LEFT)
    sheet.row("C4", PAPER_CHANGES, [CHANGE] * len(PAPER_CHANGES), INPUT)
    sheet.native.data_validation("C4:G4", {"validate": "decimal", "criteria": "between", "minimum": -1, "maximum": 4})
    sheet.define("changes", "C4:G4")
    sheet.heights(8, 3, 5)
    columns = [LEFT | {"font_color": GREY}, CHANGE, number("0.0000"), *_STUDIED.values()]
    for table, (parameter, top) in enumerate(_TABLE_TOPS.items(), 3):
        sheet.heights(34, top - 1)
        caption = f"Table {table}. {as_words(parameter)}, {INPUTS[parameter].symbols[0]}"
        sheet.put(f"B{top - 1}", caption, SECTION | {"bottom": 0})
        formula = f'=INV_SENSITIVITY(inputs,"{parameter}",changes,"","{", ".join(_STUDIED)}")'
        sheet.table(f"B{top}", formula, columns, len(PAPER_CHANGES), 38)
        sheet.heights(6, top + 6)
        body = f"B{top + 1}:Q{top + 5}"
        sheet.highlight(body, f"=$C{top + 1}=0", BOLD | {"bg_color": TINT})
        sheet.fade_errors(body)
    sheet.put(
        "B30",
        "The shaded row is the plan itself. In Table 3 the paper prints 4.63 at +50%, the objective of its Taylor "
        "model, and at -50% a genetic algorithm that stopped short; the profit here is always the exact one.",
        NOTE,
    )
    sheet.one_page("A1:Q30")


def _figures(sheet: Sheet) -> None:
    sheet.title("Figures", "Drawn from the formulas on the Cycle and Sensitivity sheets, and numbered as in the paper.")
    sheet.heights(10, 3)
    sheet.heights(340, 4, 5, 6, 7)
    stock = [
        charts.series("=Cycle!$C$6:$C$26", "=Cycle!$D$6:$D$26", "With deterioration") | charts.line(NAVY),
        charts.series("=Cycle!$C$6:$C$26", "=Cycle!$E$6:$E$26", "Without") | charts.line(AMBER, dashed=True),
    ]
    days, units = charts.axis("Days since delivery", "#,##0"), charts.axis("Units on hand", "#,##0", grid=True)
    charts.add_chart(sheet, "B4", (1190, 330), "scatter", "Figure 1. Stock over one cycle", stock, days, units)

    for at, (parameter, output, form, is_logarithmic) in enumerate(_FIGURES):
        top, symbol = _TABLE_TOPS[parameter], INPUTS[parameter].symbols[0]
        column = xl_col_to_name(4 + list(_STUDIED).index(output))
        x, y = (f"=Sensitivity!${letter}${top + 1}:${letter}${top + 5}" for letter in ("D", column))
        colour = dict(zip(_TABLE_TOPS, (NAVY, AMBER, TEAL), strict=True))[parameter]
        unit = {"cycle_time": "Years", "unit_cost": "Per unit"}.get(output, "Per year")
        values = charts.axis(unit + (", log scale" if is_logarithmic else ""), form, grid=True)
        charts.add_chart(
            sheet, f"{'BCD'[at % 3]}{5 + at // 3}", (390, 330), "scatter",
            f"Figure {at + 2}. {as_words(output)} against {symbol}",
            [charts.series(x, y) | charts.line(colour) | charts.dots(colour, 7)],
            charts.axis(f"{as_words(parameter)}, {symbol}", "General"),
            values | ({"log_base": 10} if is_logarithmic else {}),
        )  # fmt: skip
    sheet.native.set_portrait()
    sheet.one_page("A1:D7")


def _cycle(sheet: Sheet) -> None:
    sheet.title("One order cycle", "The stock on hand from delivery to sell-out, and the payments for that order.")
    sheet.put("B4", "Stock", SECTION | {"bottom": 0})
    sheet.table("B5", "=INV_STOCK(inputs)", [FINE, TENTHS, MONEY, MONEY, LEFT, LEFT | {"align": "fill"}], 21)
    sheet.put("I4", "Payments", SECTION | {"bottom": 0})
    columns = [LEFT, FINE, TENTHS, PERCENT, MONEY, MONEY, LEFT, LEFT]
    sheet.table("I5", "=INV_PAYMENTS(inputs)", columns, 4, spare=17)
    sheet.fade_errors("B6:P26")
    sheet.put("K4", "In LibreOffice nothing spills: extend this array if you add instalments.", NOTE)


def _check(sheet: Sheet) -> None:
    sheet.title("Check", "How each input was read, what took a default, and whether profit has a maximum (Theorem 1).")
    sheet.table("B4", "=INV_CHECK(inputs)", [LEFT, LEFT, RIGHT, RIGHT, LEFT], 21, 24, spare=10)
