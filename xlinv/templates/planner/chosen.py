"""The figures behind the Summary's closer look at one item."""

from xlinv.formulas.pages.planner import CURVE_PRICES, CURVES
from xlinv.templates.book import (
    CHANGE,
    FINE,
    LEFT,
    MONEY,
    NOTE,
    SECTION,
    WHOLE,
    Sheet,
    headers,
    literally,
)
from xlinv.templates.listing import FIRST
from xlinv.templates.planner.results import PLAN

WIDTHS = [16, 170, *[130] * 4, 30, 130, *[80] * 4, 130, 90, 90]

_SWUNG = {
    "current_unit_cost": "Unit cost", "current_demand": "Demand", "price_elasticity": "Price elasticity",
    "deterioration_rate": "Deterioration", "ordering_cost": "Ordering cost", "holding_rate": "Holding rate",
}  # fmt: skip
_SWING = "10%"
_FIXED = "min_price=[Price tried]; max_price=[Price tried]; price_elasticity=[Elasticity tried]"
_PRICE_RULES = "[Max price change], [Min margin], [Price step], [Price ending]"
_POINTS = CURVES * CURVE_PRICES
_ITEM_TOP, _TORNADO_TOP, _CURVE_TOP, _CHECK_TOP = 8, 8, 23, 52
_HEADING = SECTION | {"bottom": 0}
# Out to the right: the item's row of the Fit sheet, and below it the same for each point of the curves.
_ITEM = f"$R${_ITEM_TOP}:$DQ${_ITEM_TOP + 1}"


def chosen_item(sheet: Sheet) -> None:
    sheet.title("Chosen item", "The figures behind the charts of the Summary sheet, for this item planned alone.")
    first = f'IF(first_listed="",Plan!$B${FIRST},first_listed)'
    sheet.row("B3", ["Item", f'=IF(chosen_item="",{first},chosen_item)'], [LEFT, LEFT], {})
    sheet.row("B4", ["Its row on Plan", f"=MATCH({literally('$C$3')},{PLAN.whole('item')},0)"], [LEFT, LEFT], {})
    sheet.put(f"R{_ITEM_TOP - 1}", "Its row of the Fit sheet", _HEADING)
    sheet.spill(f"R{_ITEM_TOP}", '=INV_PAGE(joined,"fitted_item",$C$3)', [[NOTE]])
    _tornado(sheet)
    sheet.fade_errors(f"B{_TORNADO_TOP}:F{_CHECK_TOP}")
    _curves(sheet)
    sheet.put(f"B{_CHECK_TOP - 1}", "Every value that its plan rests on", _HEADING)
    sheet.table(f"B{_CHECK_TOP}", f"=INV_CHECK({_ITEM})", [*[LEFT] * 4, FINE, LEFT], 0, 24, spare=150)
    sheet.native.print_area(0, 0, _CURVE_TOP + _POINTS + 3, len(WIDTHS) - 1)


def planned(name: str) -> str:
    return f"INDEX({PLAN.whole(name)},Chosen!$C$4)"


def _tornado(sheet: Sheet) -> None:
    top, count = _TORNADO_TOP, len(_SWUNG)
    sheet.put(f"B{top - 1}", f"Profit with each input {_SWING} lower and higher", _HEADING)
    arguments = f'{_ITEM},"{", ".join(_SWUNG)}","-{_SWING}; {_SWING}","","profit"'
    sheet.table(f"B{top}", f"=INV_SENSITIVITY({arguments})", [LEFT, LEFT, CHANGE, MONEY, WHOLE], 2 * count, 24)

    styles = [LEFT, WHOLE, WHOLE, WHOLE, WHOLE, LEFT, WHOLE, WHOLE]
    labels = ["Input", "Lower", "Higher", "Swing", "Place", "Largest first", f"{_SWING} lower", f"{_SWING} higher"]
    sheet.row(f"H{top}", labels, headers(styles))
    sheet.row(
        f"H{top - 1}", ["As it is", f'=INV_VALUE("profit",INDEX({_ITEM},1,0),INDEX({_ITEM},2,0))'], [LEFT, WHOLE], {}
    )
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


def _curves(sheet: Sheet) -> None:
    top, last = _CURVE_TOP, _CURVE_TOP + _POINTS
    sheet.put(f"B{top - 1}", "Profit at each price, with the best advertising and orders for it", _HEADING)
    sheet.put(f"R{top - 1}", "Its row again, for each price and elasticity", _HEADING)
    sheet.spill(f"R{top}", f'=INV_PAGE({_ITEM},"price_curves",{planned("price")})', [[NOTE]])
    formula = f'=INV_OPTIMIZE(R{top}:DQ{last},"{_FIXED}; ignore={_PRICE_RULES}","price, profit, price_elasticity")'
    sheet.table(f"B{top}", formula, [MONEY, WHOLE, MONEY], _POINTS, 24)
    for row in range(top + 1, last, CURVE_PRICES):
        sheet.put(f"E{row}", f'="Elasticity "&FIXED(S{row},1)', LEFT)

    sheet.row(f"B{last + 2}", ["Price", "Profit", "Point"], headers([MONEY, WHOLE, LEFT]))
    points = (("current_price", "current_profit", "Today"), ("price", "profit", "Plan"))
    for row, (price, profit, name) in enumerate(points, last + 3):
        sheet.row(f"B{row}", [f"={planned(price)}", f"={planned(profit)}", name], [MONEY, WHOLE, LEFT])


def curve_ranges(nth: int) -> tuple[str, str, str]:
    """The prices, profits and name of one of the curves."""
    first = _CURVE_TOP + 1 + nth * CURVE_PRICES
    prices, profits = (f"=Chosen!${column}${first}:${column}${first + CURVE_PRICES - 1}" for column in "RC")
    return prices, profits, f"=Chosen!$E${first}"


def point_ranges(name: str) -> tuple[str, str, str]:
    """The same of the point "Today" or "Plan"."""
    row = _CURVE_TOP + _POINTS + 3 + (name == "Plan")
    return f"=Chosen!$B${row}:$B${row}", f"=Chosen!$C${row}:$C${row}", name
