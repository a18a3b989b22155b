"""The pages of the planner's workbook, from the results of INV_FIT, INV_PORTFOLIO and INV_TOTALS."""

from collections import defaultdict

import numpy as np

from xlinv.analyses.inputs.routing import ANY_SETTING
from xlinv.formulas.pages.lines import Line, Page, as_day, in_words, lines_of
from xlinv.model.inputs import Kind, as_words
from xlinv.model.names import name_key
from xlinv.tables.text.values import Cell, Rows, as_text, is_blank
from xlinv.wording import counted, listed

PLAN = (
    "item", "attention", "current_price", "price", "price_change", "advertising", "cycle_days", "order_quantity",
    "waste_share", "current_profit", "profit", "profit_gain", "message", "status", "model", "attention_rank",
)  # fmt: skip
NOTICES = 4
LISTED = 10
"""The rows of the Summary's blocks."""
CURVES, CURVE_PRICES = 3, 7

_WIDEST = 104  # Columns: more than a fit with every input has.
_CURVE_REACH = 0.15  # Of today's price, on either side.
_ONE_IN_TEN = 1.2816  # Standard errors.
_UNKNOWN_ELASTICITIES = (1.0, 2.0, 3.0)
_NO_PRICE = (
    "Sales show what a price does only where it has moved on its own, and {these} not. So today's {stand}. The Trial "
    "sheet has small changes, week by week, that will tell."
)
_NONE_GIVEN = {
    "ordering_cost": "an order costs nothing",
    "shelf_life": "no use-by date",
    "deterioration_rate": "no daily loss",
    "lead_time": "delivered at once",
    "interest_rate": "money costs nothing",
}
"""What a plan takes for an input that is left empty."""
_MEASURES = {
    "profit": "Profit per year",
    "profit_alone": "Profit with each item planned alone",
    "gap": "Most that another plan could add",
    "total_space": "Space for one order of everything",
    "total_stock_value": "Money in stock",
    "total_advertising": "Advertising per year",
    "total_waste": "Waste per year",
    "average_price_change": "Change in the price of today's basket",
    "total_revenue": "Revenue per year",
    "days_between_deliveries": "Days between deliveries",
}
SHARES = (_MEASURES["gap"], _MEASURES["average_price_change"])


def plan(lines: list[Line], _: Rows) -> Page:
    """What needs a decision, the worst first, and then the rest by gain."""
    ranked = sorted(
        lines, key=lambda line: (line["attention_rank"] or np.inf, -(line["profit_gain"] or 0), -(line["profit"] or 0))
    )
    return [[*map(as_words, PLAN)], *([line.name, *(line[name] for name in PLAN[1:])] for line in ranked)]


def totals(lines: list[Line], _: Rows) -> Page:
    rows: Page = [["Total", "Value", "Limit", "Shadow price", "Message"]]
    for line in lines:
        measure, colon, supplier = line["measure"].partition(":")
        store = "" if line.get("store") is None else f"{as_text(line['store'])}: "
        words = f"{store}{_MEASURES.get(measure, as_words(measure))}{colon}{supplier}"
        rows.append([words, line["value"], line["limit"], line["shadow_price"], line["message"]])
    return rows


def notices(lines: list[Line], sums: Rows) -> Page:
    """What to read before the figures: who needs a decision, who gets no price, and what the shared limits cost."""
    alike: dict[tuple[Cell, Cell], list[str]] = defaultdict(list)
    for line in (line for line in lines if line["attention"]):
        alike[line["attention"], line["message"]].append(as_text(line.name))
    marked: Page = [[listed(names, 1), *said] for said, names in alike.items()]
    others: Page = []
    if held := [as_text(line.name) for line in lines if line["status"] == "held"]:
        words = ("this one has", "price stands") if len(held) == 1 else ("these have", "prices stand")
        subject = held[0] if len(held) == 1 else f"{len(held):,} of {counted(len(lines), 'item')}"
        others.append([subject, "No price can be set", _NO_PRICE.format(these=words[0], stand=words[1])])
    if costs := [line["message"] for line in lines_of(sums) if line.get("limit") is not None and line["message"]]:
        others.append(["All items", "Shared limits", " ".join(costs)])
    if len(marked) > (room := NOTICES - len(others)):
        rest = [name for names in list(alike.values())[room - 1 :] for name in names]
        marked[room - 1 :] = [[f"{len(rest):,} more", "See the Plan sheet", f"{listed(rest, 6)}."]]
    return _filled([*marked, *others] or [["Nothing needs a decision", None, None]], NOTICES)


def gains(lines: list[Line], trial: Rows) -> Page:
    """The largest gains, or where no price can be set, the largest earners with the prices that a trial would try."""
    planned = [line for line in lines if line["profit"] is not None]
    header: list[Cell] = ["Order every (days)", "Order quantity"]
    if any(line["status"] != "held" for line in planned) or not planned:
        names = ("current_price", "price", "price_change", "cycle_days", "order_quantity", "profit_gain")
        planned.sort(key=lambda line: -(line["profit_gain"] or 0))
        header = ["Largest gains", "Today's price", "New price", "Price change", *header, "Gain per year"]
        return _filled([header, *([line.name, *map(line.get, names)] for line in planned)], 1 + LISTED)
    tried: dict[str, list[float]] = {}
    for spell in lines_of(trial):
        if spell.get("price"):
            tried.setdefault(name_key(spell.name), []).append(spell["price"])
    rows = [["Try these prices", "Today's price", "Lower price", "Higher price", *header, "Profit per year"]]
    for line in sorted(planned, key=lambda line: -line["profit"])[:LISTED]:
        prices = tried.get(name_key(line.name), [])
        both = min(prices, default=None), max(prices, default=None)
        rows.append(
            [line.name, line["current_price"], *both, line["cycle_days"], line["order_quantity"], line["profit"]]
        )
    return _filled(rows, 1 + LISTED)


def assumed(fit: list[Line], settings: Rows) -> Page:
    """Every setting that has a value, and what is taken for the inputs that some items lack."""
    pairs = ((as_text(label), value) for label, value, *_ in ((*row, None, None) for row in settings))
    # The basis of the interest on prepayments is no assumption where nothing is prepaid.
    idle = "" if any(line.get("prepaid_fraction") for line in fit) else "Capital basis"
    rows: Page = [[label, _as_typed(label, value)] for label, value in pairs if not is_blank(value) and label != idle]
    for name, meaning in _NONE_GIVEN.items():
        if lacking := sum(line.get(name) is None for line in fit):
            whom = "None" if lacking == len(fit) else f"None for {counted(lacking, 'item')}"
            rows.append([as_words(name), f"{whom}: {meaning}"])
    if len(rows) > LISTED:
        rows[LISTED - 1 :] = [["Also", "; ".join(f"{label}: {value}" for label, value in rows[LISTED - 1 :])]]
    return _filled(rows, LISTED)


def _as_typed(label: str, value: Cell) -> str:
    match = ANY_SETTING.match(label)
    if match and match.input.kind is Kind.DATE and (day := as_day(value)):
        return in_words(day)
    is_share = match and match.input.kind in (Kind.FRACTION, Kind.RATE) and isinstance(value, float | int)
    return f"{100 * value:.4g}%" if is_share else as_text(value)  # type: ignore[operator]


def fitted_item(fit: list[Line], name: Rows) -> Page:
    """One item's row of the fit, under its header."""
    line = next((line for line in fit if name_key(line.name) == name_key(name[0][0])), None)
    if line is None:
        return _widened([["Item"], [name[0][0]]])
    given = {label: cell for label, cell in line.items() if cell is not None and label != "store"}
    return _widened([[*map(as_words, given)], [*given.values()]])


def price_curves(fit: list[Line], plans_price: Rows) -> Page:
    """An item's row for each of some prices and elasticities: the range of its estimate, or else usual ones."""
    line, price = fit[0] if fit else Line(), plans_price[0][0]
    today, alpha = line.get("current_price") or 1, line.get("price_elasticity")
    reach = max(_CURVE_REACH, abs(price / today - 1) if isinstance(price, float | int) else 0)
    margin = _ONE_IN_TEN * (line.get("price_elasticity_se") or 0)
    elasticities = (
        _UNKNOWN_ELASTICITIES if alpha is None else (max(abs(alpha) - margin, 0), abs(alpha), abs(alpha) + margin)
    )
    prices = (today * np.linspace(max(1 - reach, _CURVE_REACH), 1 + reach, CURVE_PRICES)).tolist()
    given = {label: cell for label, cell in line.items() if label}
    rows = ([each, elasticity, *given.values()] for elasticity in elasticities for each in prices)
    return _widened([["Price tried", "Elasticity tried", *map(as_words, given)], *rows])


def _widened(rows: Page) -> Page:
    """Always as wide. When a result changes its size, Calc may leave stale the formulas that read it."""
    return [[*row, *[None] * (_WIDEST - len(row))] for row in rows]


def _filled(rows: Page, count: int) -> Page:
    """Exactly so many rows, as a block of the Summary has."""
    blank: list[Cell] = [None] * (len(rows[0]) if rows else 2)
    return [*rows, *[blank] * count][:count]
