"""The sheets that hold the INV_ formulas. Fit, Joined and Results have each item in the same row."""

from xlsxwriter.utility import xl_col_to_name

from xlinv.demand.outliers import CHECK_ROW
from xlinv.demand.today import CHECK_TODAYS, NO_RECENT_SALES
from xlinv.templates.book import (
    CHANGE,
    FINE,
    LEFT,
    LINE,
    MONEY,
    PERCENT,
    RIGHT,
    SECTION,
    TENTHS,
    WHOLE,
    Sheet,
    headers,
)  # fmt: skip
from xlinv.templates.planner.entry import MOST_ITEMS, SETTING_ROWS
from xlinv.templates.planner.joining import (
    COPIES,
    FIRST,
    FIT_COLUMNS,
    FIT_STYLES,
    ITEMS_ROW,
    JOINED,
    LAST,
    TOP,
    finish,
    first_that_holds,
    from_fit,
    key_of,
    names_input,
)

_PLAN = {
    "item": LEFT, "status": LEFT, "price": MONEY, "price_change": PERCENT, "advertising": FINE, "cycle_days": TENTHS,
    "order_quantity": WHOLE, "reorder_point": WHOLE, "waste_share": PERCENT, "current_profit": WHOLE, "profit": WHOLE,
    "profit_gain": WHOLE, "binding_limits": LEFT, "message": LEFT,
}  # fmt: skip
_RISK = {"chance_of_gain": PERCENT, "profit_p5": WHOLE, "profit_p95": WHOLE, "price_p5": MONEY, "price_p95": MONEY}
_RANKING = {"sort_key": WHOLE, "rank": WHOLE, "place": WHOLE, "attention": LEFT}
_RESULTS = {name: xl_col_to_name(1 + at) for at, name in enumerate([*_PLAN, *_RISK, *_RANKING])}

_SWUNG = {
    "current_unit_cost": "Unit cost", "current_demand": "Demand", "price_elasticity": "Price elasticity",
    "deterioration_rate": "Deterioration", "ordering_cost": "Ordering cost", "holding_rate": "Holding rate",
}  # fmt: skip
_SWING = "10%"
_TRIAL_PRICES = 21
_SETTINGS_COPIED = SETTING_ROWS + 10  # With room for rows that are inserted.
_TORNADO_TOP, _CURVE_TOP = 9, 24


def result(name: str) -> str:
    """A column of the Results sheet."""
    return f"Results!${_RESULTS[name]}${FIRST}:${_RESULTS[name]}${LAST}"


def fitted(label: str, position: str) -> str:
    """A figure of an item's fit, as the Items sheet has corrected it."""
    return f'HLOOKUP("{label}",joined,{position}+1,FALSE)'


def fit(sheet: Sheet) -> None:
    sheet.title("Fit", "Each item's demand curve, from the Sales sheet.")
    # The row beyond the last shows whether there are more items than fit.
    stated = '"controls="&controls&"; period="&period&"; pooling="&pooling'
    fixed = f"unit_cost=none; min_rows={MOST_ITEMS + 1}; min_columns={FIT_COLUMNS}"
    formula = f'=INV_FIT(sales_history,{stated}&"; {fixed}")'
    sheet.table(f"B{TOP}", formula, FIT_STYLES, MOST_ITEMS + 1, 50)
    sheet.define("fits", f"B{TOP}:{JOINED[FIT_COLUMNS - 1]}{LAST}")
    sheet.define("fitted_items", f"B{FIRST}:B{LAST}")
    finish(sheet, JOINED[FIT_COLUMNS - 1])


def results(sheet: Sheet) -> None:
    sheet.title("Results", "The best plan of each item on the Joined sheet, its risk, and its place in the ranking.")
    for function, outputs in (("INV_OPTIMIZE", _PLAN), ("INV_RISK", _RISK)):
        formula = f'={function}(joined,settings,"{", ".join(outputs)}")'
        sheet.table(f"{_RESULTS[next(iter(outputs))]}{TOP}", formula, list(outputs.values()), MOST_ITEMS)

    styles, first = list(_RANKING.values()), _RESULTS["sort_key"]
    sheet.row(f"{first}{TOP}", ["Sort key", "Rank", "Place", "Attention"], headers(styles))
    for row in range(FIRST, LAST + 1):
        cell = {name: f"{column}{row}" for name, column in _RESULTS.items()}
        gain, key, rank, ranks = cell["profit_gain"], cell["sort_key"], cell["rank"], _RESULTS["rank"]
        ranking = [
            f'=IF(ISERROR($B${TOP}),"",IF({cell["status"]}="","",IF(ISNUMBER({gain}),{gain},-1E+99)))',
            f'=IF({key}="","",RANK({key},{first}${FIRST}:{first}${LAST}))',
            f'=IF({key}="","",{rank}+COUNTIF({ranks}${TOP}:{ranks}{row - 1},{rank}))',
            f'=IF({key}="","",{_attention(cell, row)})',
        ]
        sheet.row(f"{first}{row}", ranking, styles)
    finish(sheet, _RESULTS["attention"])


def _attention(cell: dict[str, str], row: int) -> str:
    """The first reason why a person should look at an item, or nothing."""
    position, status = str(row - TOP), cell["status"]
    message = fitted("Message", position)
    is_fits_price = f"{fitted('Current price', position)}={from_fit('Current price', position)}"
    reasons = {
        f'{fitted("Status", position)}<>"fitted"': '"Not fitted"',
        f'Joined!{ITEMS_ROW}{row}=""': '"Not on Items sheet"',
        f"Joined!{COPIES}{row}>1": '"Twice on Items sheet"',
        f'{status}<>"optimal"': f"PROPER({status})",
        f'ISNUMBER(FIND("{NO_RECENT_SALES}",{message}))': f'"{NO_RECENT_SALES}"',
        f'AND(ISNUMBER(FIND("{CHECK_TODAYS} price",{message})),{is_fits_price})': f'"{CHECK_TODAYS} price"',
        f'ISNUMBER(FIND("{CHECK_ROW}",{message}))': '"Check its sales"',
        f"{fitted('Price elasticity', position)}<2*{fitted('Price elasticity se', position)}": '"Elasticity unsure"',
        f"IFERROR({cell['profit_gain']}<=-1,FALSE)": '"Worse than today"',
        f"IFERROR(AND({cell['profit_gain']}>=1,{cell['chance_of_gain']}<least_chance),TRUE)": '"Gain unsure"',
        # Not max_price_change, which the planner chose and most items meet.
        f'ISNUMBER(FIND("_price,",{cell["binding_limits"]}&","))': '"Price at its limit"',
        f"{cell['waste_share']}>most_waste": '"High waste"',
        f'{message}<>""': '"See note"',
    }
    return first_that_holds(reasons)


def chosen_item(sheet: Sheet) -> None:
    sheet.title("Chosen item", "The figures behind the charts of the Summary sheet.")
    position = f'IF(chosen_item="",MATCH(1,{result("place")},0),MATCH({key_of("chosen_item")},fitted_keys,0))'
    sheet.row("B3", ["Position on the Fit sheet", f"=IFERROR({position},1)"], [LEFT, WHOLE], {})
    sheet.define("chosen", "C3")
    sheet.heights(36, 5)
    styles = [LEFT, LEFT, *[FINE] * (len(JOINED) - 2)]
    sheet.row("B5", [f'=Joined!{column}{TOP}&""' for column in JOINED], headers(styles))
    cells = (f"INDEX(Joined!{column}{FIRST}:{column}{LAST},chosen)" for column in JOINED)
    sheet.row("B6", [f'=IF({cell}="","",{cell})' for cell in cells], styles)
    _tornado(sheet)
    _curve(sheet)


def _tornado(sheet: Sheet) -> None:
    top, count = _TORNADO_TOP, len(_SWUNG)
    sheet.put(f"B{top - 1}", f"Profit with each input {_SWING} lower and higher", SECTION | {"bottom": 0})
    arguments = f'B5:{JOINED[-1]}6,"{", ".join(_SWUNG)}","-{_SWING}; {_SWING}",settings,"profit"'
    sheet.table(f"B{top}", f"=INV_SENSITIVITY({arguments})", [LEFT, LEFT, CHANGE, FINE, WHOLE], 2 * count, 24)

    styles = [LEFT, WHOLE, WHOLE, WHOLE, WHOLE, LEFT, WHOLE, WHOLE]
    labels = ["Input", "Lower", "Higher", "Swing", "Place", "Largest first", f"{_SWING} lower", f"{_SWING} higher"]
    sheet.row(f"H{top}", labels, headers(styles))
    span = {column: f"{column}${top + 1}:{column}${top + count}" for column in "HIJKL"}
    profit = f"INDEX({result('profit')},chosen)"
    for at, label in enumerate(_SWUNG.values(), 1):
        row = top + at
        moves = [f'=IFERROR(F{top + 2 * at - 1 + side}-{profit},"")' for side in (0, 1)]
        swing = f"=ROUND(MAX(I{row}:J{row},0)-MIN(I{row}:J{row},0),0)"
        place = f"=RANK(K{row},{span['K']})+COUNTIF(K${top}:K{row - 1},K{row})"
        in_order = [f"=INDEX({span[column]},MATCH({at},{span['L']},0))" for column in "HIJ"]
        sheet.row(f"H{row}", [label, *moves, swing, place, *in_order], styles)


def tornado_range(column: str) -> str:
    """M has the inputs, N the change in profit when each is lower, and O when it is higher."""
    return f"=Chosen!${column}${_TORNADO_TOP + 1}:${column}${_TORNADO_TOP + len(_SWUNG)}"


def _curve(sheet: Sheet) -> None:
    """The item again for each of the prices seen, with that price fixed and its other rules for prices left out."""
    top, last = _CURVE_TOP, _CURVE_TOP + _TRIAL_PRICES
    sheet.put(
        f"B{top - 1}", "Profit at each price, with the best advertising and cycle for it", SECTION | {"bottom": 0}
    )
    data_end = xl_col_to_name(6 + len(JOINED))
    block = last + 7
    formula = f'=INV_OPTIMIZE(E{top}:{data_end}{last},B{block}:C{block + _SETTINGS_COPIED - 1},"price, profit")'
    sheet.table(f"B{top}", formula, [MONEY, WHOLE], _TRIAL_PRICES)

    sheet.put(f"B{block - 1}", "The settings, without their rules for prices", SECTION | {"bottom": 0})
    for at in range(_SETTINGS_COPIED):
        label, value = (f"INDEX(settings,{at + 1},{column})" for column in (1, 2))
        pair = (f'IF(OR({cell}="",{_is_price_rule(label)}),"",{cell})' for cell in (label, value))
        sheet.row(f"B{block + at}", [f'=IF({at + 1}>ROWS(settings),"",{cell})' for cell in pair], [LEFT, RIGHT])

    copied = [f'=IF({_is_price_rule(f"{column}5")},"",{column}5)' for column in JOINED]
    styles = [MONEY, MONEY, RIGHT, LEFT, LEFT, *[FINE] * (len(JOINED) - 2)]
    sheet.row(f"E{top}", ["Min price", "Max price", "Max price change", *copied], headers(styles))
    low, high = from_fit("Min price", "chosen"), from_fit("Max price", "chosen")
    for step in range(_TRIAL_PRICES):
        row = top + 1 + step
        price = f"={low}+({high}-{low})*{step}/{_TRIAL_PRICES - 1}"
        sheet.row(f"E{row}", [price, f"=E{row}", "10000%", *(f"={column}$6" for column in JOINED)], styles)

    sheet.row(f"B{last + 2}", ["Price", "Profit", "Point"], headers([MONEY, WHOLE, LEFT]))
    today = [f"={fitted('Current price', 'chosen')}", f"=INDEX({result('current_profit')},chosen)", "Today"]
    plan = [f"=INDEX({result('price')},chosen)", f"=INDEX({result('profit')},chosen)", "Plan"]
    for row, point in enumerate((today, plan), last + 3):
        sheet.row(f"B{row}", point, [MONEY, WHOLE, LEFT], LINE)


def _is_price_rule(label: str) -> str:
    rules = ("min_price", "max_price", "max_price_change", "price_step", "price_ending")
    return f"OR({','.join(names_input(label, name) for name in rules)})"


def curve_ranges(part: str) -> tuple[str, str]:
    """The prices and profits of the "curve", or of the point "today" or "plan"."""
    last = _CURVE_TOP + _TRIAL_PRICES
    first, end = {"curve": (_CURVE_TOP + 1, last), "today": (last + 3, last + 3), "plan": (last + 4, last + 4)}[part]
    prices = "E" if part == "curve" else "B"
    return f"=Chosen!${prices}${first}:${prices}${end}", f"=Chosen!$C${first}:$C${end}"
