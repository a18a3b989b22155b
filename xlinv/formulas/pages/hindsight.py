"""The pages that look back: the last weeks as they went, the backtest, and one item's days for a chart."""

from collections import defaultdict
from datetime import timedelta

from xlinv.formulas.pages.lines import Line, Page, in_words, total
from xlinv.model.names import name_key
from xlinv.tables.text.values import Cell, CellError, Rows

LEDGER_OUTPUTS = ("item", "date", "units", "revenue", "wasted", "waste_value", "sold_out", "override_gain")
BACKTEST_OUTPUTS = (
    "profit", "habit_profit", "perfect_profit", "waste_share", "habit_waste_share", "fill_rate", "habit_fill_rate",
    "message",
)  # fmt: skip
PAST_DAYS, COMING_DAYS = 42, 14

_WEEK = 7
_MOST_ITEMS = 15  # With four weeks, as many as fit on one page.
_REVIEWED = (
    "Sales",
    "Waste at cost",
    "Waste, of units",
    "Sold-out days",
    "Yours better",
    "Yours worse",
    "Yours gained",
)


def review(ledger: list[Line], _: Rows) -> Page:
    """Week by week, and then the items with most waste. "Yours" are the orders in which the manager overruled us."""
    days = [line for line in ledger if line["date"]]
    if not days:
        return [["Week", *_REVIEWED], ["It starts with the first count or order.", *[None] * len(_REVIEWED)]]
    last = max(line["date"] for line in days)
    weeks, items = defaultdict(list), defaultdict(list)
    for line in days:
        weeks[(last - line["date"]).days // _WEEK].append(line)
        items[line.get("store"), line["item"]].append(line)
    rows: Page = [["Week", *_REVIEWED]]
    for ago, lines in sorted(weeks.items(), reverse=True):
        first = min(line["date"] for line in lines)
        rows.append([f"{in_words(first)} to {in_words(last - timedelta(_WEEK * ago))}", *_figures(lines)])
    worst = sorted(items.values(), key=lambda lines: -total(lines, "waste_value"))[:_MOST_ITEMS]
    rows += [["In all", *_figures(days)], [None] * len(rows[0]), ["Items with most waste", *_REVIEWED]]
    return [*rows, *([lines[0].name, *_figures(lines)] for lines in worst)]


def _figures(lines: list[Line]) -> list[Cell]:
    """Of the days before the books began, only the sales are known."""
    if not (booked := [line for line in lines if line["wasted"] is not None]):
        return [total(lines, "revenue"), *[None] * (len(_REVIEWED) - 1)]
    wasted, gains = total(lines, "wasted"), [line["override_gain"] for line in lines if line["override_gain"]]
    return [
        total(lines, "revenue"),
        total(lines, "waste_value"),
        wasted and wasted / (wasted + total(booked, "units")),
        float(sum(line["sold_out"] == "yes" for line in lines)),
        float(sum(gain > 0 for gain in gains)),
        float(sum(gain < 0 for gain in gains)),
        float(sum(gains)),
    ]


def backtest(lines: list[Line], _: Rows) -> Page:
    labels = ["Item", "Profit", "Habit's", "Perfect", "Waste", "Habit's", "Demand met", "Habit's", "Message"]
    return [list(labels), *([line.name, *(line[name] for name in BACKTEST_OUTPUTS)] for line in lines)]


def past(sales: list[Line], item: Rows) -> Page:
    """The last days of one item from INV_SALES, with no header. A chart leaves a gap for `#N/A`."""
    own = _days_of(sales, item, "units")
    while own and own[-1][1] is CellError.NA:
        own.pop()
    padding: Page = [[None, CellError.NA if sales else None]]
    return (padding * PAST_DAYS + own)[-PAST_DAYS:]


def coming(forecast: list[Line], item: Rows) -> Page:
    """The same for its coming days from INV_FORECAST. The column of what was sold stays empty."""
    own = [[day, None, *rest] for day, *rest in _days_of(forecast, item, "forecast", "forecast_p10", "forecast_p90")]
    padding: Page = [[None, None, *[CellError.NA if forecast else None] * 3]]
    return (own + padding * COMING_DAYS)[:COMING_DAYS]


def _days_of(lines: list[Line], item: Rows, *names: str) -> Page:
    firsts = {(line.get("store"), line["item"]): line for line in lines}
    chosen = {key for key, line in firsts.items() if name_key(line.name) == name_key(item[0][0])}
    own = (line for line in lines if (line.get("store"), line["item"]) in chosen)
    return [[line["date"], *(CellError.NA if line[name] is None else line[name] for name in names)] for line in own]
