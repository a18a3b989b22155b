"""What a planner should hear about a fit of daily, sparse or sold-out sales."""

from collections.abc import Iterator

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.elasticity.cost_curve import COST_ABOVE_PRICES
from xlinv.demand.elasticity.influence import CHECK_ROW
from xlinv.demand.elasticity.result import ItemFit
from xlinv.demand.elasticity.today import CHEAPER, DEVIATIONS, FAR, NEAR, promotion_note, unusual_latest_note
from xlinv.demand.panel import PeriodStatus
from xlinv.demand.regression.covariates import Effects, NotIdentified, is_mostly_sold_out
from xlinv.demand.regression.ols import robust_deviation
from xlinv.model.arrays import Floats, Mask
from xlinv.wording import counted

_REASONS = {
    NotIdentified.NO_PRICE: "The history has no price, so it tells demand but not how that responds to price.",
    NotIdentified.ONE_PRICE: (
        "There is only one price, {price:,.6g}, so the history can't tell how demand responds to price."
    ),
    NotIdentified.SOLD_OUT: (
        "Nearly every {period} sold out, so demand is at least this, and its response to price is unseen."
    ),
    NotIdentified.FEW_SALES: "There are too few {period}s with a sale to tell how demand responds to price.",
    NotIdentified.FLEETING: (
        "The average price changes from day to day with markdowns or the mix of customers, which tells nothing of "
        "the elasticity. Give the shelf price, or for daily totals the till's own lines."
    ),
    NotIdentified.ONE_WAY: "The price only ever moved one way, so its effect can't be told from the calendar's.",
    NotIdentified.WITH_CONTROL: "The price moves only together with a control, so their effects can't be told apart.",
}
_SMOOTHED = (
    "The day's average price follows its sales, as with markdowns. The fit uses each week's median, and the elasticity "
    "may still be too low: give the shelf price, or for daily totals the till's own lines."
)
_RECENT_DAYS, _SETTLED_DAYS, _SETTLED_PERIODS = 91, 15, 3
_FEW = 0.05
_MANY_GUESSED, _MANY_GUESSED_DAYS = 0.15, 0.6
_ALWAYS = 0.9
_SHORT_DAYS, _SHORT_PERIODS = 28, 12


def why_untold(effects: Effects, at: int) -> str:
    reason = _REASONS[NotIdentified(effects.untold[at])]
    return reason.format(price=effects.prices.today[at], period=effects.panel.period_name)


def regular_costs(effects: Effects, costs: Floats) -> Floats:
    """The past unit costs, without those of a promotion that the history ends in."""
    prices, past = effects.prices, costs[:, : effects.panel.past]
    is_deal = (prices.today > prices.latest)[:, None] & ~(prices.seen > CHEAPER * prices.today[:, None])
    return np.where(is_deal & rowwise.ever(~is_deal & (past > 0))[:, None], np.nan, past)


def add_notes(effects: Effects, findings: list[ItemFit]) -> None:
    for at, warning in _about_today(effects):
        findings[at].warnings.append(warning)
    for at, warning in _doubts(effects, np.array([not finding.held for finding in findings])):
        findings[at].doubts.append(warning)
    for at, note in _about_periods(effects):
        findings[at].notes.append(note)


def _where(items: Mask) -> list[int]:
    found: list[int] = np.flatnonzero(items).tolist()
    return found


def _about_today(effects: Effects) -> Iterator[tuple[int, str]]:
    panel, prices = effects.panel, effects.prices
    for at in _where(prices.today > prices.latest):
        yield (
            at,
            promotion_note(
                prices.latest[at], [label for label, on in prices.running.items() if on[at]], prices.today[at]
            ),
        )
    yield from _unusual_latest(
        effects, prices.seen, np.where(prices.today > prices.latest, np.nan, prices.today), "price"
    )
    if panel.unit_cost is not None:
        costs = regular_costs(effects, panel.unit_cost)
        yield from _unusual_latest(effects, costs, rowwise.latest(costs), "unit cost")
        for at in _where(np.fmin.reduce(costs, axis=1) > np.fmax.reduce(prices.seen, axis=1)):
            yield at, COST_ABOVE_PRICES


def _unusual_latest(effects: Effects, values: Floats, latest: Floats, what: str) -> Iterator[tuple[int, str]]:
    """A latest figure that is far from the usual one of late, and has not yet lasted."""
    period_days = effects.panel.period_days
    age = rowwise.last_true(~np.isnan(values))[:, None] - np.arange(values.shape[1])
    recent = np.where(age <= max(_RECENT_DAYS / period_days, 13), values, np.nan)
    (usual,) = rowwise.quantiles(recent, 0.5)
    is_settling = age < max(_SETTLED_DAYS / period_days, _SETTLED_PERIODS)
    has_lasted = ~rowwise.ever(is_settling & (np.abs(values / latest[:, None] - 1) > NEAR / 2))
    gap = np.abs(np.log(latest / usual))
    for at in _where((gap >= NEAR) & ~has_lasted):
        if gap[at] > FAR or gap[at] > DEVIATIONS * robust_deviation(np.log(recent[at][recent[at] > 0])):
            yield at, unusual_latest_note(what, latest[at], usual[at])


def _doubts(effects: Effects, is_identified: Mask) -> Iterator[tuple[int, str]]:
    panel, prices, known = effects.panel, effects.prices, ~np.isnan(effects.units)
    name, units = panel.period_name, panel.units[:, : panel.past]
    is_wild = ~known & ~np.isnan(units)
    for at in _where(rowwise.ever(is_wild)):
        period = int(np.nanargmax(units[at]))
        yield (
            at,
            (
                f"{CHECK_ROW}s of {panel.named(period)}: {units[at, period]:,.10g} sold is far beyond the rest, "
                f"so the fit leaves out {counted(int(is_wild[at].sum()), f'such {name}')}."
            ),
        )
    for at in _where(~np.isnan(prices.oddest)):
        yield at, f"Check the price {prices.oddest[at]:,.6g}: it is too far from the usual one, and was not used."
    for at in _where(is_identified & effects.is_smoothed):
        yield at, _SMOOTHED
    for at in _where(is_identified & prices.is_averaged & ~effects.is_smoothed):
        yield at, "Customers paid different prices, so these are averages after discounts, and not shelf prices."
    is_bound = is_mostly_sold_out(panel)
    for at in _where(is_bound & (effects.untold != NotIdentified.SOLD_OUT)):
        yield at, f"Nearly every {name} sold out, so demand is at least this, and may be far more."
    if panel.has_weekdays and panel.sold_out.any():
        is_weekday = 1.0 * (panel.weekday[: panel.past, None] == np.arange(7))
        sold_out, seen = panel.sold_out[:, : panel.past] @ is_weekday, known @ is_weekday
        for at in _where(rowwise.ever((sold_out > _ALWAYS * seen) & (seen >= 4)) & ~is_bound):
            yield at, "On one weekday it nearly always sells out, so the demand of that day is a guess."
    for at in _where((rowwise.mean(panel.sold_out & (panel.units == 1), panel.units > 0) > 0.5) & ~is_bound):
        yield at, f"Most {name}s with a sale sold the only unit in stock, so demand may be well above this."
    periods = known.sum(axis=1)
    sales = rowwise.count(effects.units > 0)
    for at in _where((sales < _SHORT_PERIODS) | ((periods < _SHORT_DAYS) & panel.has_weekdays)):
        yield at, f"With sales in only {counted(int(sales[at]), name)}, the figures are rough."
    is_guessed = known & np.isnan(prices.seen)
    guessed, weight = rowwise.mean(is_guessed, known), rowwise.mean(effects.fitted.mean * is_guessed, known)
    many = _MANY_GUESSED_DAYS if panel.has_weekdays else _MANY_GUESSED  # A price lasts for days, but seldom weeks.
    for at in _where(is_identified & (weight > many * rowwise.mean(effects.fitted.mean, known))):
        yield (
            at,
            (f"The price is a guess for {guessed[at]:.0%} of the {name}s, so the elasticity may be too low."),
        )


def _about_periods(effects: Effects) -> Iterator[tuple[int, str]]:
    panel = effects.panel
    name, periods = panel.period_name, (~np.isnan(panel.units)).sum(axis=1)
    sold_out = panel.sold_out.sum(axis=1)
    for at in _where((sold_out > 0) & ~is_mostly_sold_out(panel)):
        yield at, f"It sold out in {sold_out[at]:,} of {counted(int(periods[at]), name)}, so demand is above sales."
    if panel.shelf_price is not None:
        for at in _where(rowwise.ever(panel.shelf_price > panel.price) & ~effects.is_smoothed):
            yield at, "It is often marked down. The fit uses the full price, and demand includes the marked-down units."
    if panel.reading is not None:
        for reading, reason in (
            (PeriodStatus.NOT_ON_OFFER, "it seems not to have been on offer"),
            (PeriodStatus.BLANK, "the quantity is blank"),
        ):
            absent = (panel.reading == reading).sum(axis=1)
            for at in _where(absent > _FEW * periods):
                yield at, f"Left out {counted(int(absent[at]), name)} in which {reason}."
    if panel.unit_cost is not None:
        costs = panel.unit_cost[:, : panel.past]
        for at in _where(np.fmax.reduce(costs, axis=1) > 1.001 * np.fmin.reduce(costs, axis=1)):
            yield at, "The unit cost is the latest; such sales can't tell a cost elasticity."
