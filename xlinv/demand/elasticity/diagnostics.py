"""What a planner should hear about a fit of daily, sparse or sold-out sales."""

from collections.abc import Iterator

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.regular_price import note_promotion, unusual_latest, warn_unusual_latest
from xlinv.demand.cleaning.temporary_cuts import PROMOTIONAL
from xlinv.demand.elasticity.cost_curve import warn_cost_above_prices
from xlinv.demand.elasticity.result import ItemFit
from xlinv.demand.panel import PeriodStatus
from xlinv.demand.regression.covariates import Effects, Identification, is_mostly_sold_out
from xlinv.model.arrays import Floats, Mask
from xlinv.model.item_messages import ItemMessages
from xlinv.model.messages import Severity
from xlinv.wording import counted

_GIVE_SHELF_PRICE = "the shelf price, or for daily totals the till's own lines."
_REASONS = {
    Identification.NO_PRICE: "The history has no price, so it tells demand but not how that responds to price.",
    Identification.ONE_PRICE: (
        "There is only one price, {price:,.6g}, so the history can't tell how demand responds to price."
    ),
    Identification.SOLD_OUT: "The sell-outs hide how demand responds to price.",
    Identification.FEW_SALES: "There are too few {period}s with a sale to tell how demand responds to price.",
    Identification.FLEETING: (
        "The average price changes from day to day with markdowns or the mix of customers, which tells nothing of "
        f"the elasticity. Give {_GIVE_SHELF_PRICE}"
    ),
    Identification.ONE_WAY: "The price only ever moved one way, so its effect can't be told from the calendar's.",
    Identification.WITH_CONTROL: "The price moves only together with a control, so their effects can't be told apart.",
}

# These decide only what is said, and no figure. They are set by judgement.
_FEW_LEFT_OUT = 0.05  # Of the periods. Fewer that were left out are not mentioned.
_MANY_IMPUTED = 0.15  # Of the sales, in periods whose price was imputed.
_MANY_IMPUTED_DAYS = 0.6  # The same for daily sales, where the next day's price is usually right.
_NEARLY_ALWAYS = 0.9  # Of the days of one weekday.
_FEWEST_WEEKDAYS = 4  # Days of one weekday, from which its sell-outs are a pattern.
_SHORT_DAYS = 28  # A daily history with fewer days gives rough figures.
_FEW_SALES = 12  # So does any history with fewer periods that have a sale.
_COST_VARIES = 1.001  # The highest unit cost over the lowest, beyond rounding.


def why_not_identified(effects: Effects, at: int) -> str:
    reason = _REASONS[Identification(effects.identification[at])]
    return reason.format(price=effects.prices.today[at], period=effects.panel.period_name)


def regular_costs(effects: Effects, costs: Floats) -> Floats:
    """The past unit costs, without those of a promotion that the history ends in."""
    prices, past = effects.prices, costs[:, : effects.panel.past]
    is_deal = (prices.today > prices.latest)[:, None] & ~(prices.seen > PROMOTIONAL * prices.today[:, None])
    return np.where(is_deal & rowwise.ever(~is_deal & (past > 0))[:, None], np.nan, past)


def diagnose(effects: Effects, fits: list[ItemFit]) -> None:
    """Add the messages. `fits` has an entry for each item of `effects`."""
    is_identified = np.array([not each.is_held for each in fits])
    _check_today(effects, fits)
    _check_odd_prices(effects, fits)
    _check_prices(effects, fits, is_identified)
    _check_sell_outs(effects, fits)
    _check_periods(effects, fits, is_identified)


def _each(fits: list[ItemFit], where: Mask) -> Iterator[tuple[int, ItemMessages]]:
    return ((at, fits[at].messages) for at in np.flatnonzero(where).tolist())


def _check_today(effects: Effects, fits: list[ItemFit]) -> None:
    panel, prices = effects.panel, effects.prices
    ends_in_promotion = prices.today > prices.latest
    for at, messages in _each(fits, ends_in_promotion):
        controls = [label for label, on in prices.running.items() if on[at]]
        note_promotion(messages, prices.latest[at], controls, prices.today[at])
    series = [("price", prices.seen, np.where(ends_in_promotion, np.nan, prices.today))]
    if panel.unit_cost is not None:
        costs = regular_costs(effects, panel.unit_cost)
        series.append(("unit cost", costs, rowwise.latest(costs)))
        for _, messages in _each(fits, np.fmin.reduce(costs, axis=1) > np.fmax.reduce(prices.seen, axis=1)):
            warn_cost_above_prices(messages)
        past = panel.unit_cost[:, : panel.past]
        for _, messages in _each(fits, np.fmax.reduce(past, axis=1) > _COST_VARIES * np.fmin.reduce(past, axis=1)):
            messages.note("no_cost_elasticity", "The unit cost is the latest; such sales can't tell a cost elasticity.")
    for what, values, latest in series:
        is_unusual, usual = unusual_latest(values, latest, panel.period_days)
        for at, messages in _each(fits, is_unusual):
            warn_unusual_latest(messages, what, latest[at], usual[at])


def _check_odd_prices(effects: Effects, fits: list[ItemFit]) -> None:
    oddest = effects.prices.oddest
    for at, messages in _each(fits, ~np.isnan(oddest)):
        messages.warn(
            "outlying_price", f"Check the price {oddest[at]:,.6g}: it is too far from the usual one, and was not used."
        )


def _check_prices(effects: Effects, fits: list[ItemFit], is_identified: Mask) -> None:
    panel, prices, known = effects.panel, effects.prices, ~np.isnan(effects.units)
    for _, messages in _each(fits, is_identified & effects.is_smoothed):
        messages.warn(
            "endogenous_price",
            "The day's average price follows its sales, as with markdowns. The fit uses each week's median, and the "
            f"elasticity may still be too low: give {_GIVE_SHELF_PRICE}",
        )
    for _, messages in _each(fits, is_identified & prices.is_averaged & ~effects.is_smoothed):
        messages.note(
            "averaged_price",
            "Customers paid different prices, so these are averages after discounts, and not shelf prices.",
        )
    is_imputed = known & np.isnan(prices.seen)
    share, weight = rowwise.mean(is_imputed, known), rowwise.mean(effects.fitted.mean * is_imputed, known)
    many = _MANY_IMPUTED_DAYS if panel.has_weekdays else _MANY_IMPUTED
    for at, messages in _each(fits, is_identified & (weight > many * rowwise.mean(effects.fitted.mean, known))):
        messages.warn(
            "imputed_price",
            f"The price is a guess for {share[at]:.0%} of the {panel.period_name}s, so the elasticity may be too low.",
        )
    if panel.shelf_price is not None:
        for _, messages in _each(fits, rowwise.ever(panel.shelf_price > panel.price) & ~effects.is_smoothed):
            messages.note(
                "markdowns",
                "It is often marked down. The fit uses the full price, and demand includes the marked-down units.",
            )


def _check_sell_outs(effects: Effects, fits: list[ItemFit]) -> None:
    panel = effects.panel
    if not panel.sold_out.any():
        return
    name, is_lower_bound = panel.period_name, is_mostly_sold_out(panel)
    for _, messages in _each(fits, is_lower_bound):
        messages.warn("censored", f"Nearly every {name} sold out, so demand is at least this, and may be far more.")
    if panel.has_weekdays:
        is_weekday = 1.0 * (panel.weekday[: panel.past, None] == np.arange(7))
        sold_out, seen = panel.sold_out[:, : panel.past] @ is_weekday, ~np.isnan(effects.units) @ is_weekday
        has_censored_weekday = rowwise.ever((sold_out > _NEARLY_ALWAYS * seen) & (seen >= _FEWEST_WEEKDAYS))
        for _, messages in _each(fits, has_censored_weekday & ~is_lower_bound):
            messages.warn(
                "censored", "On one weekday it nearly always sells out, so the demand of that day is a guess."
            )
    stocks_one = rowwise.mean(panel.sold_out & (panel.units == 1), panel.units > 0) > 0.5
    for _, messages in _each(fits, stocks_one & ~is_lower_bound):
        messages.warn(
            "censored", f"Most {name}s with a sale sold the only unit in stock, so demand may be well above this."
        )
    times, periods = panel.sold_out.sum(axis=1), (~np.isnan(panel.units)).sum(axis=1)
    for at, messages in _each(fits, (times > 0) & ~is_lower_bound):
        messages.note(
            "sold_out", f"It sold out in {times[at]:,} of {counted(int(periods[at]), name)}, so demand is above sales."
        )


def _check_periods(effects: Effects, fits: list[ItemFit], is_identified: Mask) -> None:
    panel, sales = effects.panel, rowwise.count(effects.units > 0)
    name, is_short = panel.period_name, (rowwise.count(~np.isnan(effects.units)) < _SHORT_DAYS) & panel.has_weekdays
    for at, messages in _each(fits, (sales < _FEW_SALES) | is_short):
        # Every shop has new and slow items. They are a risk only where a price will be set by their elasticity.
        messages.say(
            Severity.WARNING if is_identified[at] else Severity.NOTE,
            "short_history",
            f"With sales in only {counted(int(sales[at]), name)}, the figures are rough.",
        )
    if panel.reading is not None:
        periods = rowwise.count(~np.isnan(panel.units))
        for status, reason in (
            (PeriodStatus.NOT_ON_OFFER, "it seems not to have been on offer"),
            (PeriodStatus.BLANK, "the quantity is blank"),
        ):
            absent = (panel.reading == status).sum(axis=1)
            for at, messages in _each(fits, absent > _FEW_LEFT_OUT * periods):
                messages.note("periods_left_out", f"Left out {counted(int(absent[at]), name)} in which {reason}.")
