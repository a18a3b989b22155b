"""A workbook that calls every formula and shows PASS or FAIL, for users to check their own spreadsheet with."""

from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

from xlsxwriter import Workbook

from xlinv.templates.book import BOLD, GREY, LEFT, LINE, NOTE, RIGHT, SECTION, Sheet, headers, number

_BAKERY = {
    # The clock adds nothing, but has every call calculated again on opening and on F9.
    "Demand scale": "=2000000+0*clock",
    "Price elasticity": 2.1,
    "Advertising elasticity": 0.03,
    "Cost scale": 50,
    "Cost elasticity": 0.01,
    "Ordering cost": 100,
    "Interest rate": 0.05,
    "Deterioration rate": 0.11,
    "Prepaid fraction": 0.4,
    "Prepayment period": 0.35,
    "Instalments": 3,
}
_PRICES = (1, 1.25, 2, 2.5, 4, 5, 8, 10)
_RISE = (4, 4, 4, 4, 5, 5, 5, 5)
_LOAF = {"Price": "=2+0*clock", "Unit cost": 1, "Daily demand": 10, "Shelf life (days)": 1}
_DAYS, _LINE = 42, 5

# The bakery's optimum, by grid search and SLSQP on numerically integrated stock.
_PROFIT, _PRICE, _ORDER, _UNIT_COST, _ORDERING_COST = 6051.580817, 95.771367, 59.263811, 47.590998, 240.816477
_SEARCH, _ALGEBRA = "Grid search", "Algebra"
_GP_MESSAGE = 'INV_VALUE("message",labels,figures,"method=gp")'


class _Test(NamedTuple):
    subject: str
    what: str
    formula: str
    expected: float | str
    source: str
    tolerance: float = 0.001


def _beside(label: str, call: str, column: int = 2) -> str:
    return f'=VLOOKUP("{label}",{call},{column},FALSE)'


_LIVE = _Test(
    "Add-in",
    "Answers now: keeps a price floor that moves with the clock",
    '=INV_VALUE("price",floor_labels,floor_values)',
    "=price_floor",
    "The clock",
    1e-8,
)
_TESTS = (
    _LIVE,
    _Test("INV_OPTIMIZE", "The bakery's profit", _beside("Profit", "INV_OPTIMIZE(bakery)"), _PROFIT, _SEARCH),
    _Test("INV_OPTIMIZE", "Spills: the price, read from the last cell of its result", "=spilled", _PRICE, _SEARCH),
    _Test(
        "INV_SENSITIVITY",
        "Profit with a price elasticity 25% lower",
        '=INDEX(INV_SENSITIVITY(bakery,"price_elasticity",-0.25,"","profit"),2,4)',
        76628,
        "The paper's Table 3",
        1,
    ),
    _Test(
        "INV_EVALUATE",
        "Revenue at a price of 100 and advertising of 1",
        _beside("Revenue", 'INV_EVALUATE(bakery,"current_price=100; current_advertising=1; current_cycle=1")'),
        2e6 * 100**-2.1 * 100,
        _ALGEBRA,
    ),
    _Test(
        "INV_VALUE",
        "Profit with the price capped at 80",
        '=INV_VALUE("profit",labels,figures,"max_price=80")',
        5795.963737,
        _SEARCH,
    ),
    _Test(
        "INV_VALUE",
        "Gives a real #N/A for an item that loses money (1 is yes)",
        '=IF(ISNA(INV_VALUE("profit",labels,figures,"max_price=40")),1,0)',
        1,
        _ALGEBRA,
        0,
    ),
    _Test(
        "INV_COMPARE",
        "The price by geometric programming",
        # Where gp fails, auto answers for it, and only the message tells.
        f'=IF({_GP_MESSAGE}="",VLOOKUP("gp",INV_COMPARE(bakery),3,FALSE),{_GP_MESSAGE})',
        _PRICE,
        _SEARCH,
        0.01,
    ),
    _Test(
        "INV_COMPARE",
        "The price by the genetic algorithm",
        _beside("ga", "INV_COMPARE(bakery)", 3),
        _PRICE,
        _SEARCH,
        0.1,
    ),
    _Test(
        "INV_CHECK",
        "α - γ, the first condition of Theorem 1",
        _beside("Theorem 1: α - γ > 1", "INV_CHECK(bakery)", 4),
        2.1 - 0.03,
        _ALGEBRA,
    ),
    _Test("INV_STOCK", "Stock on delivery", "=INDEX(INV_STOCK(bakery),2,3)", _ORDER, _SEARCH),
    _Test(
        "INV_PAYMENTS",
        "The balance: 60% of an order's cost",
        _beside("Balance", "INV_PAYMENTS(bakery)", 5),
        0.6 * _UNIT_COST * _ORDER,
        _ALGEBRA,
    ),
    _Test("INV_FIT", "The elasticity of sales of 1,600 / price²", "=INDEX(INV_FIT(history),2,2)", 2, _ALGEBRA),
    _Test(
        "INV_DRIVERS",
        "Profit's elasticity to the ordering cost",
        _beside("ordering_cost", "INV_DRIVERS(bakery)", 3),
        -_ORDERING_COST / _PROFIT,
        _ALGEBRA,
        1e-6,
    ),
    _Test(
        "INV_PAGE",
        "The code of the first item in a list of items",
        '=INDEX(INV_PAGE({"Item","Delivery number";41,2;57,1},"items"),2,1)',
        57,
        "Its definition",
    ),
    _Test("INV_PACK", "The elasticity of those sales, packed", "=INDEX(INV_FIT(INV_PACK(history)),2,2)", 2, _ALGEBRA),
    _Test(
        "INV_GRID",
        "Profit with no deterioration",
        '=INDEX(INV_GRID(bakery,"profit","cost_scale",50,"deterioration_rate",{0.11,0}),2,3)',
        6250.289134,
        _SEARCH,
    ),
    _Test(
        "INV_RISK",
        "Median profit when the ordering cost is uncertain",
        _beside("Profit p50", 'INV_RISK(bakery,"ordering_cost_se=2")'),
        _PROFIT,
        _ALGEBRA,
        1,
    ),
    _Test(
        "INV_SALES", "Units on the first day, from two till lines", "=INDEX(INV_SALES(till),2,2)", 2 * _LINE, _ALGEBRA
    ),
    _Test(
        "INV_SALES", "Gives a real date (1 is yes)", "=IF(INDEX(INV_SALES(till),2,1)=DATE(2025,1,6),1,0)", 1, _ALGEBRA
    ),
    _Test(
        "INV_FORECAST",
        "Tomorrow's sales, after steady ones",
        "=INDEX(INV_FORECAST(till),2,2)",
        2 * _LINE,
        _ALGEBRA,
        0.1,
    ),
    _Test(
        "INV_ORDER",
        "The newsvendor's order for Poisson demand of 10 at half margin",
        _beside("Order quantity", "INV_ORDER(loaf)"),
        10,
        "Poisson's median",
    ),
    _Test("INV_SHELF", "The later of two counts", "=INDEX(INV_SHELF(loaf,till,counts),2,1)", 7, _ALGEBRA),
    _Test("INV_LEDGER", "Waste: 25 counted, less 10 sold", "=INDEX(INV_LEDGER(loaf,till,counts),2,4)", 15, _ALGEBRA),
    _Test(
        "INV_SIMULATE",
        "A year's profit on a steady 10 a day, at a margin of 1",
        _beside("Profit", 'INV_SIMULATE(loaf,"","daily_sd=0")'),
        3650,
        _ALGEBRA,
        10,
    ),
    _Test(
        "INV_BACKTEST",
        "Perfect profit of the last seven days",
        _beside("Perfect profit", 'INV_BACKTEST(loaf,till,"days=7")'),
        7 * 2 * _LINE,
        _ALGEBRA,
    ),
    _Test(
        "INV_TRIAL",
        "How far the first price of a trial is from today's",
        "=ABS(INDEX(INV_TRIAL(loaf,till),2,3)-2)",
        0.2,
        _ALGEBRA,
    ),
    _Test(
        "INV_EFFECT",
        "What a rise from 4 to 5 does to sales of 1,600 / price²",
        "=INDEX(INV_EFFECT(rise),2,6)",
        (4 / 5) ** 2 - 1,
        _ALGEBRA,
    ),
    _Test(
        "INV_PORTFOLIO",
        "The order, with room for 40 units",
        _beside("Order quantity", 'INV_PORTFOLIO(bakery,"max_total_space=40")'),
        40,
        _ALGEBRA,
        0.01,
    ),
    _Test(
        "INV_TOTALS", "The total profit of the bakery alone", _beside("profit", "INV_TOTALS(bakery)"), _PROFIT, _SEARCH
    ),
)

_FIRST_ROW = 8
_FIGURE = number("#,##0.000000")
_VERDICT_COLOURS = {
    "PASS": {"font_color": "#0B6B2F", "bg_color": "#DFF3E4"},
    "FAIL": {"font_color": "#A81717", "bg_color": "#FBE3E3"},
}


def write(path: Path) -> None:
    """Write the workbook with no results saved in it, so that only the user's own spreadsheet can make it pass."""
    with Workbook(path) as book:
        book.set_properties({"title": "xlinv self-test", "author": "xlinv"})
        _write_tests(Sheet(book, "Selftest", [20, 140, 420, 130, 130, 150, 90]))
        _write_inputs(Sheet(book, "Inputs", [20, 180, 140, 30, 90, 90, 30, 100, 120, 30, 140, 80, 30, 140, 80], GREY))


def _calculate(sheet: Sheet, cell: str, formula: str, style: dict[str, object], until_then: str = "") -> None:
    """XlsxWriter would save a 0 for the result, which Calc trusts."""
    sheet.native.write_formula(cell, formula, sheet.format(style), until_then)


def _write_tests(sheet: Sheet) -> None:
    last = _FIRST_ROW + len(_TESTS) - 1
    sheet.title(
        "xlinv self-test", "Every formula, calculated here and now, against values that xlinv did not work out."
    )
    passed = f'COUNTIF(G{_FIRST_ROW}:G{last},"PASS")'
    advice = f'IF({passed}={len(_TESTS)},".",". Run xlinv doctor in a terminal.")'
    sheet.heights(46, 4)
    verdict = {"font_size": 22, "bold": True, "align": "center"}
    _calculate(sheet, "B4", f'=IF({passed}={len(_TESTS)},"PASS","FAIL")', verdict, "NOT RUN")
    _calculate(
        sheet, "C4", f'={passed}&" of {len(_TESTS)} tests pass"&{advice}', LEFT | BOLD, "Enable editing to run it."
    )
    sheet.put("E4", "Calculated", RIGHT | {"font_color": GREY})
    _calculate(sheet, "F4", "=NOW()", LEFT | {"num_format": "yyyy-mm-dd hh:mm:ss"})
    sheet.put("B5", "Press F9 to run it again. If the time is not now, the workbook has not been calculated.", NOTE)
    sheet.define("verdict", "B4")
    sheet.define("clock", "F4")

    columns = [LEFT | BOLD, LEFT, _FIGURE, _FIGURE, LEFT, LEFT | BOLD]
    titles = ["Formula", "Test", "Expected", "Found", "Known from", "Result"]
    sheet.row(f"B{_FIRST_ROW - 1}", titles, headers(columns))
    sheet.heights(24, *range(_FIRST_ROW - 1, last + 1))
    for row, test in enumerate(_TESTS, _FIRST_ROW):
        sheet.row(f"B{row}", [test.subject, test.what, test.expected, None, test.source, None], columns)
        if test is _LIVE:
            _calculate(sheet, f"D{row}", str(test.expected), LINE | _FIGURE)
        _calculate(sheet, f"E{row}", test.formula, LINE | _FIGURE)
        # A spreadsheet without the add-in may keep saved results, so nothing passes unless the add-in answers now.
        live = "" if test is _LIVE else f',G{_FIRST_ROW}="PASS"'
        close = f"AND(ISNUMBER(E{row}),ABS(E{row}-D{row})<={test.tolerance:.8f}{live})"
        _calculate(sheet, f"G{row}", f'=IF(IFERROR({close},FALSE),"PASS","FAIL")', LINE | columns[-1], "NOT RUN")
    for word, colours in _VERDICT_COLOURS.items():
        sheet.highlight("B4:B4", f'=B4="{word}"', colours)
        sheet.highlight(f"G{_FIRST_ROW}:G{last}", f'=G{_FIRST_ROW}="{word}"', colours)


def _write_inputs(sheet: Sheet) -> None:
    sheet.title("Inputs", "What the tests are given. Changing anything here makes them fail.")
    titles = ("The paper's bakery", "Sales history", "A spill", "A loaf", "Till lines", "Counts", "A price rise")
    for cells, title in zip(("B4:C4", "E4:F4", "H4:I4", "K4:L4", "N4:O4", "Q4:R4", "T4:V4"), titles, strict=True):
        sheet.put(cells, title, SECTION)

    def pairs(columns: str, rows: list[tuple[object, object]]) -> None:
        for row, (left, right) in enumerate(rows, 5):
            sheet.row(f"{columns[0]}{row}", [left, right], [LEFT, RIGHT])
            if str(right).startswith("="):
                _calculate(sheet, f"{columns[1]}{row}", str(right), LINE | RIGHT)

    pairs("BC", [*_BAKERY.items(), ("Min price", "=120+MOD(clock,100)")])
    end = 4 + len(_BAKERY)
    sheet.put(f"B{end + 2}", "Only the first test is given the Min price.", NOTE)
    pairs("EF", [("Price", "Quantity"), *((price, f"={1600 / price**2:g}+0*clock") for price in _PRICES)])
    pairs("KL", [*_LOAF.items()])
    days = (date(2025, 1, 6) + timedelta(day) for day in range(_DAYS))
    lines = [(f"{day} {hour}:00", _LINE) for day in days for hour in ("09", "17")]
    pairs("NO", [("Date", "Quantity"), (lines[0][0], f"={_LINE}+0*clock"), *lines[1:]])
    pairs("QR", [("Count date", "Quantity"), ("2025-02-16", "=25+0*clock"), ("2025-02-17", 7)])
    sheet.row("T5", ["Week", "Price", "Quantity"], [RIGHT] * 3)
    for week, price in enumerate(_RISE, 1):
        sheet.row(f"T{5 + week}", [week, price, None], [RIGHT] * 3)
        _calculate(sheet, f"V{5 + week}", f"={1600 / price**2:g}+0*clock", LINE | RIGHT)
    spill = '=INV_OPTIMIZE(bakery,"","status, price")'
    sheet.native.write_dynamic_array_formula("H5:I6", spill, sheet.format(LEFT), "")
    names = {
        "bakery": f"B5:C{end}",
        "labels": f"B5:B{end}",
        "figures": f"C5:C{end}",
        "floor_labels": f"B5:B{end + 1}",
        "floor_values": f"C5:C{end + 1}",
        "price_floor": f"C{end + 1}",
        "history": f"E5:F{5 + len(_PRICES)}",
        "spilled": "I6",
        "loaf": f"K5:L{4 + len(_LOAF)}",
        "rise": f"T5:V{5 + len(_RISE)}",
        "counts": "Q5:R7",
        "till": f"N5:O{5 + len(lines)}",
    }
    for name, cells in names.items():
        sheet.define(name, cells)
