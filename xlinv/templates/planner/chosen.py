"""The figures behind the Summary's closer look at one item."""

from xlinv.templates.book import (
    CHANGE,
    FINE,
    LEFT,
    MONEY,
    NOTE,
    PERCENT,
    SECTION,
    WHOLE,
    WRAP,
    Sheet,
    headers,
    literally,
)
from xlinv.templates.listing import FIRST, TOP
from xlinv.templates.planner.results import PLAN

WIDTHS = [16, 170, *[130] * 4, 30, 130, *[80] * 4, 130, 90, 90]

_SWUNG = {
    "current_unit_cost": "Unit cost", "current_demand": "Demand", "price_elasticity": "Price elasticity",
    "deterioration_rate": "Deterioration", "ordering_cost": "Ordering cost", "holding_rate": "Holding rate",
}  # fmt: skip
_SWING = "10%"
_RISK = {"chance_of_gain": PERCENT, "profit_p5": WHOLE, "profit_p95": WHOLE, "price_p5": MONEY, "price_p95": MONEY}
_PRICE_RULES = "[Max price change], [Min margin], [Price step], [Price ending]"
_TRIAL_PRICES = 21
_RISK_TOP, _TORNADO_TOP, _CURVE_TOP, _CHECK_TOP = 8, 12, 27, 56
_HEADING = SECTION | {"bottom": 0}
# Out to the right, the item's row of the Fit sheet: once for each trial price, which stands before it.
_TRIAL, _LEFT, _RIGHT = "R", "S", "DQ"
_ITEM = f"${_LEFT}${_CURVE_TOP}:${_RIGHT}${_CURVE_TOP + 1}"


def chosen_item(sheet: Sheet) -> None:
    sheet.title("Chosen item", "The figures behind the charts of the Summary sheet, for this item planned alone.")
    sheet.row("B3", ["Item", f'=IF(chosen_item="",Plan!$B${FIRST},chosen_item)'], [LEFT, LEFT], {})
    for row, name, column in ((4, "Fit", "INDEX(joined,0,1)"), (5, "Plan", PLAN.whole("item"))):
        sheet.row(f"B{row}", [f"Its row on {name}", f"=MATCH({literally('$C$3')},{column},0)"], [LEFT, LEFT], {})
    sheet.put(f"B{_RISK_TOP - 1}", "How sure its plan is", _HEADING)
    sheet.table(f"B{_RISK_TOP}", f'=INV_RISK({_ITEM},"","{", ".join(_RISK)}")', list(_RISK.values()), 1, 24)
    _tornado(sheet)
    _curve(sheet)
    sheet.put(f"B{_CHECK_TOP - 1}", "Every value that its plan rests on", _HEADING)
    sheet.table(f"B{_CHECK_TOP}", f"=INV_CHECK({_ITEM})", [*[LEFT] * 4, FINE, LEFT], 0, 24, spare=150)
    sheet.native.print_area(0, 0, _CURVE_TOP + _TRIAL_PRICES + 3, len(WIDTHS) - 1)


def of_risk(name: str) -> str:
    return f"Chosen!${'BCDEF'[list(_RISK).index(name)]}${_RISK_TOP + 1}"


def _planned(name: str) -> str:
    return f"INDEX({PLAN.whole(name)},$C$5)"


def _tornado(sheet: Sheet) -> None:
    top, count = _TORNADO_TOP, len(_SWUNG)
    sheet.put(f"B{top - 1}", f"Profit with each input {_SWING} lower and higher", _HEADING)
    arguments = f'{_ITEM},"{", ".join(_SWUNG)}","-{_SWING}; {_SWING}","","profit"'
    sheet.table(f"B{top}", f"=INV_SENSITIVITY({arguments})", [LEFT, LEFT, CHANGE, MONEY, WHOLE], 2 * count, 24)

    styles = [LEFT, WHOLE, WHOLE, WHOLE, WHOLE, LEFT, WHOLE, WHOLE]
    labels = ["Input", "Lower", "Higher", "Swing", "Place", "Largest first", f"{_SWING} lower", f"{_SWING} higher"]
    sheet.row(f"H{top}", labels, headers(styles))
    sheet.row(f"H{top - 1}", ["As it is", f'=INV_VALUE("profit",{_row(0)},{_row(1)})'], [LEFT, WHOLE], {})
    span = {column: f"{column}${top + 1}:{column}${top + count}" for column in "HIJKL"}
    for at, label in enumerate(_SWUNG.values(), 1):
        row = top + at
        moves = [f'=IFERROR(F{top + 2 * at - 1 + side}-$I${top - 1},"")' for side in (0, 1)]
        swing = f"=ROUND(MAX(I{row}:J{row},0)-MIN(I{row}:J{row},0),0)"
        place = f"=RANK(K{row},{span['K']})+COUNTIF(K${top}:K{row - 1},K{row})"
        in_order = [f"=INDEX({span[column]},MATCH({at},{span['L']},0))" for column in "HIJ"]
        sheet.row(f"H{row}", [label, *moves, swing, place, *in_order], styles)


def tornado_range(column: str) -> str:
    """M has the inputs, N the change in profit when each is lower, and O when it is higher."""
    return f"=Chosen!${column}${_TORNADO_TOP + 1}:${column}${_TORNADO_TOP + len(_SWUNG)}"


def _row(below_header: int) -> str:
    return f"{_LEFT}{_CURVE_TOP + below_header}:{_RIGHT}{_CURVE_TOP + below_header}"


def _curve(sheet: Sheet) -> None:
    top, last = _CURVE_TOP, _CURVE_TOP + _TRIAL_PRICES
    sheet.put(f"B{top - 1}", "Profit at each price, with the best advertising and cycle for it", _HEADING)
    fixed = f"min_price=[Trial price]; max_price=[Trial price]; ignore={_PRICE_RULES}"
    formula = f'=INV_OPTIMIZE({_TRIAL}{top}:{_RIGHT}{last},"{fixed}","price, profit")'
    sheet.table(f"B{top}", formula, [MONEY, WHOLE], _TRIAL_PRICES, 24)

    sheet.put(f"{_TRIAL}{top - 1}", "The item's row of the Fit sheet, once for each trial price", _HEADING)
    sheet.put(f"{_TRIAL}{top}", "Trial price", NOTE | WRAP)
    for cells, row in ((_row(0), TOP), (f"{_LEFT}{top + 1}:{_RIGHT}{last}", "$C$4")):
        copied = f"INDEX(joined,{row},0)"
        sheet.native.write_array_formula(cells, f'=IF({copied}="","",{copied})', sheet.format(NOTE))
    low, high = (f'HLOOKUP("{label}",{_ITEM},2,FALSE)' for label in ("Min price", "Max price"))
    today = f'HLOOKUP("Current price",{_ITEM},2,FALSE)'
    for row, label, bound in ((top, "From", low), (top + 1, "To", high)):
        sheet.row(f"E{row}", [label, f"=IF(ISNUMBER({bound}),{bound},{today})"], [LEFT, MONEY], {})
    for step in range(_TRIAL_PRICES):
        sheet.put(f"{_TRIAL}{top + 1 + step}", f"=$F${top}+($F${top + 1}-$F${top})*{step}/{_TRIAL_PRICES - 1}", MONEY)

    sheet.row(f"B{last + 2}", ["Price", "Profit", "Point"], headers([MONEY, WHOLE, LEFT]))
    points = (("current_price", "current_profit", "Today"), ("price", "profit", "Plan"))
    for row, (price, profit, name) in enumerate(points, last + 3):
        sheet.row(f"B{row}", [f"={_planned(price)}", f"={_planned(profit)}", name], [MONEY, WHOLE, LEFT])


def curve_ranges(part: str) -> tuple[str, str]:
    """The prices and profits of the "curve", or of the point "today" or "plan"."""
    last = _CURVE_TOP + _TRIAL_PRICES
    first, end = {"curve": (_CURVE_TOP + 1, last), "today": (last + 3, last + 3), "plan": (last + 4, last + 4)}[part]
    prices = _TRIAL if part == "curve" else "B"
    return f"=Chosen!${prices}${first}:${prices}${end}", f"=Chosen!$C${first}:$C${end}"
