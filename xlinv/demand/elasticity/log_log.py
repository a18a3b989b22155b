"""The log-log demand regression, an item at a time, for periods that each sell many units.

    log D = c - α·log P + the effects of advertising, rivals and controls

`demand_curve` solves it. This module decides whether a moving level belongs in it, and reads today's point off it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.regular_price import FAR_FROM_USUAL
from xlinv.demand.elasticity.cost_curve import fit_cost
from xlinv.demand.elasticity.demand_curve import Curve, cross_elasticity, fit_demand, todays_point
from xlinv.demand.elasticity.influence import check_outliers
from xlinv.demand.elasticity.observations import Sales, check_latest, regular_sales
from xlinv.demand.elasticity.result import Estimate, ItemFit, is_usable
from xlinv.demand.forecasting.current_level import CurrentLevel, current_level
from xlinv.demand.history import CannotFit
from xlinv.demand.panel import SalesPanel
from xlinv.demand.regression.ols import ONE_IN_A_THOUSAND, Controls, explains_more
from xlinv.demand.regression.poisson import LEVEL_DAYS, LEVEL_PERIODS, level_basis
from xlinv.model.arrays import Floats, Mask
from xlinv.model.item_messages import ItemMessages
from xlinv.model.outputs import DAYS_PER_YEAR

_SHORT_HISTORY = 12  # Rows. With fewer, the standard error is itself rough.
_LONG_DAYS = 28  # Days from which a daily history shows its opening days.
_MOST_OF_A_WEEK = 3  # Weekdays. An item that is sold on more has daily rows.
_SLOW = 0.3  # The correlation of one row with the next, below which nothing moves with the calendar.
_LITTLE_LEFT = 0.15  # Of the price's variance, beside a moving level. With less, the price follows the calendar.
_SOME_LEFT = 1 / 3  # The same share, below which the level is held fixed if that changes the elasticity.
_MOSTLY_DRIFT = 0.2  # Of the scatter about the curve, what such a level leaves.
_MATERIAL_SHIFT = 0.1  # Of an elasticity. A smaller difference between two fits does not matter.


@dataclass
class LogFit:
    result: ItemFit
    sales: Sales
    curve: Curve
    is_dated: bool
    is_cut: Mask | None = None
    """By the panel's periods."""


def fit_logs(sales: Sales, is_dated: bool, result: ItemFit) -> LogFit | None:
    """None where the elasticity is not identified, and `result` is then held."""
    about_curve = ItemMessages()
    try:
        curve = fit_demand(sales, about_curve)
        if is_dated and (with_level := _with_level(sales, curve, result.messages)):
            sales, about_curve = with_level, ItemMessages()
            curve = fit_demand(sales, about_curve)
    except CannotFit as reason:
        result.hold(str(reason))
        return None
    check_outliers(sales, curve, result.messages)
    # Judged before pooling: the other items must not lend a usable elasticity to one whose own sales deny it.
    result.unpooled = curve.price_elasticity
    result.spend_scale += float(np.nan_to_num(curve.advertising_elasticity.value))
    result.hold_if_unusable(curve.price_elasticity)
    if result.is_held:
        return None
    result.messages += about_curve
    return LogFit(result, sales, curve, is_dated)


def _with_level(sales: Sales, plain: Curve, messages: ItemMessages) -> Sales | None:
    """The sales with a slowly moving level held fixed, where a drift in demand would pass for the price's effect."""
    log_price, log_quantity = np.log(sales.price), np.log(sales.quantity)
    if not _is_slow(log_price) or (level := _moving_level(sales)) is None:
        return None
    fixed = (log_price, *sales.held_fixed())
    left = Controls(level).share_left(log_price)
    steady, drifting = Controls(*fixed), Controls(*fixed, level)
    if explains_more(log_quantity, steady, drifting, ONE_IN_A_THOUSAND):
        with_level, alone = replace(sales, level=level), plain.price_elasticity
        try:
            alpha = fit_demand(with_level, ItemMessages()).price_elasticity
        except CannotFit:
            raise CannotFit("The price moved only with the calendar, as demand did, so it tells nothing.") from None
        differs = _differs(alpha, alone)
        is_mostly_drift = drifting.share_left(log_quantity) < _MOSTLY_DRIFT * steady.share_left(log_quantity)
        if left < _LITTLE_LEFT or (differs and (left < _SOME_LEFT or is_mostly_drift or not is_usable(alone))):
            messages.note(
                "drift_controlled", f"The fit allows for a drift in demand; without that, the elasticity is {alone}."
            )
            return with_level
        if differs:
            messages.warn("confounded", f"Demand drifts, and against its level of the time the elasticity is {alpha}.")
    elif left < _LITTLE_LEFT:
        messages.warn(
            "confounded",
            "The price moved mostly with the calendar, so any season or trend in demand passes for its effect.",
        )
    return None


def _moving_level(sales: Sales) -> Floats | None:
    if sales.price.size < _SHORT_HISTORY or (dates := np.unique(sales.day)).size < 2:
        return None
    knots = level_basis(sales.day, max(LEVEL_DAYS, LEVEL_PERIODS * float(np.median(np.diff(dates)))))
    return knots[:, np.ptp(knots, axis=0) > 0]


def _differs(with_level: Estimate, plain: Estimate) -> bool:
    return abs(with_level.value - plain.value) > max(2 * with_level.error, _MATERIAL_SHIFT * abs(with_level.value))


def fit_plain_days(panel: SalesPanel, wanted: Mask, fits: Mapping[int, ItemFit]) -> Mask:
    """The same least squares for many items at once, where price is all there is to fit. Gives those it served.

    Their fits are the Poisson regression's, whose figures are replaced.
    """
    served = np.zeros(panel.count, dtype=np.bool_)
    if panel.controls or panel.advertising_spend is not None or panel.rival_price is not None:
        return served
    rows = np.flatnonzero(wanted)
    units, price = panel.units[rows], panel.price[rows]
    known = units > 0
    x, y = rowwise.centred(np.log(price), known), rowwise.centred(np.log(units), known)
    spread, periods = rowwise.dot(x, x), rowwise.count(known)
    alphas = -rowwise.ratio(rowwise.dot(x, y), spread)
    misses = y + alphas[:, None] * x
    squares = rowwise.dot(misses, misses)
    errors = np.sqrt(rowwise.ratio(squares, (periods - 2) * spread))
    explained = 1 - rowwise.ratio(squares, rowwise.dot(y, y))
    is_simple = (periods >= _LONG_DAYS) & (np.abs(misses).max(axis=1, initial=0) < 1)
    if panel.unit_cost is not None:
        is_simple &= ~(np.fmax.reduce(panel.unit_cost[rows], axis=1) > np.fmin.reduce(panel.unit_cost[rows], axis=1))
    weekdays = rowwise.count(known @ (panel.weekday[:, None] == np.arange(7)))
    for at in np.flatnonzero(is_simple & (weekdays > _MOST_OF_A_WEEK)):
        result, alpha = fits[rows[at]], Estimate(float(alphas[at]), float(errors[at]))
        if is_usable(alpha):
            at_todays_price = np.nanmean(units[at] * (price[at] / result.figures["current_price"]) ** alpha.value)
            result.figures["current_demand"] = at_todays_price * DAYS_PER_YEAR * weekdays[at] / 7
            result.figures["r_squared"] = explained[at]
            result.price_elasticity = result.unpooled = alpha
            served[rows[at]] = True
    return served


def _is_slow(values: Floats) -> bool:
    centred = values - values.mean()
    return bool(centred[1:] @ centred[:-1] > _SLOW * (centred @ centred))


def complete(log_fits: list[LogFit], follow_drift: bool) -> None:
    """Give each result its figures, at the level of today or else at the average of the history."""
    if not log_fits:
        return
    points = [_point(each) for each in log_fits]
    both = zip(log_fits, points, strict=True)
    per_year = np.median([each.sales.rows_per_year * rates.size / each.sales.day.size for each, (_, rates) in both])
    level = _level([rates for _, rates in points], DAYS_PER_YEAR / float(per_year))
    for at, (each, (regular, _)) in enumerate(zip(log_fits, points, strict=True)):
        result, sales, curve = each.result, each.sales, each.curve
        change = float(level.today[at] / level.average[at])
        if follow_drift and level.is_clear[at]:
            if each.is_dated:
                if text := level.drift(at):
                    result.messages.note("drift", text)
                result.figures["current_demand"] *= change
                for name in result.figures.keys() & {"current_advertising", "min_advertising", "max_advertising"}:
                    result.figures[name] /= change
            elif level.drift(at):
                result.messages.note(
                    "drift", "Demand drifts along the rows, but without dates today's is their average."
                )
        result.price_elasticity = curve.price_elasticity
        _check_evidence(sales, result.messages)
        result.report("advertising_elasticity", curve.advertising_elasticity)
        if curve.advertising_lift:
            spend = sales.advertising_spend
            result.report_advertising_lift(curve.advertising_lift, float(spend[spend > 0].mean()))
        result.figures |= fit_cost(sales, regular, result.figures["current_demand"], result.messages)
        result.figures |= {"observations": sales.price.size, "r_squared": curve.r_squared}


def _point(each: LogFit) -> tuple[Sales, Floats]:
    """Set today's point. Gives the regular sales, and each date's demand at that point."""
    sales, curve, messages = each.sales, each.curve, each.result.messages
    regular = regular_sales(sales, each.is_cut, messages)
    check_latest(regular, regular.price, "price", messages)
    if sales.rival_price is not None:
        each.result.report_cross_elasticity(eta := cross_elasticity(sales, curve))
        is_given = "cross_elasticity" in each.result.figures
        level = _moving_level(sales) if is_given and each.is_dated and sales.level is None else None
        if level is not None and _differs(other := cross_elasticity(replace(sales, level=level), curve), eta):
            messages.warn("confounded", f"Against demand's level of the time, the cross elasticity is {other}.")
    point, demands = todays_point(sales, regular, curve, each.result.figures.get("cross_elasticity", 0.0))
    each.result.figures |= point

    # A season or a promotion is no drift, while a control that only ever moves one way is.
    passing = [column for column in sales.controls.values() if not _is_one_way(column)]
    if passing:
        demands = np.exp(Controls(*passing).remove_from(np.log(demands)))
    starts = np.flatnonzero(np.append(True, sales.day[1:] != sales.day[:-1]))
    return regular, np.add.reduceat(demands, starts)


def _is_one_way(column: Floats) -> bool:
    later, earlier = column[1:], column[:-1]
    return bool((later >= earlier).all() or (later <= earlier).all())


def _level(rates: list[Floats], period_days: float) -> CurrentLevel:
    lined_up = np.zeros((len(rates), max((each.size for each in rates), default=1)))
    for row, each in zip(lined_up, rates, strict=True):
        row[-each.size :] = each
    return current_level(lined_up, (lined_up > 0).astype(np.float64), period_days)


def _check_evidence(sales: Sales, messages: ItemMessages) -> None:
    """What a planner should hear before setting a price by this elasticity."""
    if sales.price.size < _SHORT_HISTORY:
        messages.warn("short_history", f"With only {sales.price.size} rows, the standard error is itself rough.")
    usual = float(np.median(sales.price))
    if (sales.price != usual).sum() == 1:
        messages.warn("one_price_change", "The price differs in one row only, so the elasticity rests on that row.")
    oddest = float(sales.price[np.abs(np.log(sales.price / usual)).argmax()])
    if not usual / FAR_FROM_USUAL < oddest < usual * FAR_FROM_USUAL:
        messages.warn(
            "outlying_price",
            f"Check the price {oddest:,.6g}: it is far from the usual {usual:,.6g}, and sways the fit.",
        )
