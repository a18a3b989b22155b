"""The fit of daily, sparse or sold-out sales, and today's demand of any item whose elasticity can't be kept."""

from collections.abc import Mapping
from itertools import compress

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.regular_price import Prices
from xlinv.demand.elasticity import diagnostics
from xlinv.demand.elasticity.result import Estimate, ItemFit, is_too_noisy
from xlinv.demand.forecasting.current_level import current_level
from xlinv.demand.panel import SalesPanel
from xlinv.demand.regression.covariates import (
    ADVERTISED,
    PRICE,
    RIVALS,
    SPEND,
    Effects,
    Identification,
    effects_by_block,
)
from xlinv.demand.regression.ols import ONE_IN_A_THOUSAND, PRECISE
from xlinv.model.arrays import Floats, Mask
from xlinv.model.outputs import DAYS_PER_YEAR

_SIX_WEEKDAYS_BY_CHANCE = 22.5  # The χ² with six degrees of freedom that chance exceeds once in a thousand.
_ODD_AVERAGES = 0.02  # The share of average prices, at each end, that is outside the range that was tried.


def fit_counts(
    panel: SalesPanel,
    prices: Prices,
    wanted: Mask,
    follow_drift: bool,
    pools_level: bool,
    held: Mapping[int, ItemFit] = {},
    revised: Mapping[int, Estimate] = {},
    apart: Mask | None = None,
) -> dict[int, ItemFit]:
    """A result for each wanted item that has a sale.

    `held` has the results to continue, of items whose elasticity is already known not to be identified. `revised` has
    elasticities to use in the place of the items' own. The cuts of the items that are `apart` get their own response.
    """
    found: dict[int, ItemFit] = {}
    for rows, effects in effects_by_block(panel, prices, wanted, apart):
        items = rows.tolist()
        fits = [held.get(item) or ItemFit() for item in items]
        effects = _judge(effects, fits, [revised.get(item) for item in items])
        _report_demand(effects, fits, follow_drift, pools_level)
        _report_prices(effects, fits)
        if panel.advertising_spend is not None:
            _report_advertising(effects, fits)
        if panel.rival_price is not None:
            _report_rivals(effects, fits)
        diagnostics.diagnose(effects, fits)
        found.update(zip(items, fits, strict=True))
    return found


def _judge(effects: Effects, fits: list[ItemFit], revised: list[Estimate | None]) -> Effects:
    """Give each its price elasticity or the reason for none, and the effects that agree with that."""
    slope, error = effects.slope(PRICE)
    scale = 1 + np.nan_to_num(_gamma(effects)[0])
    alone = map(Estimate, (-slope * scale).tolist(), (error * scale).tolist())
    is_unidentified = (effects.identification != Identification.IDENTIFIED).tolist()
    used = np.full(slope.size, np.nan)
    for at, (result, own, given) in enumerate(zip(fits, alone, revised, strict=True)):
        if is_unidentified[at] and not (result.is_held or given):
            result.hold(diagnostics.why_not_identified(effects, at))
        if result.is_held:
            continue
        result.unpooled, result.spend_scale, alpha = own, scale[at], given or own
        if is_too_noisy(alpha):
            result.hold(f"The price moved too little for so few sales: the elasticity would be {alpha}.")
        result.hold_if_unusable(alpha)
        if not result.is_held:
            result.price_elasticity, used[at] = alpha, alpha.value / scale[at]
    temporary, temporary_error = effects.cut_elasticity()
    _report(fits, promotion_elasticity=temporary * scale, promotion_elasticity_se=temporary_error * scale)
    return effects.at_elasticity(used).without(PRICE, np.isnan(used) & ~np.isnan(slope))


def _report_demand(effects: Effects, fits: list[ItemFit], follow_drift: bool, pools_level: bool) -> None:
    """Demand in an ordinary week, at today's price."""
    panel, fitted, known = effects.panel, effects.fitted, ~np.isnan(effects.units)
    weekdays = np.exp(fitted.weekday_effects) if fitted.weekday_effects.size else np.ones((panel.count, 7))
    by_weekday = weekdays[:, panel.weekday[: panel.past]]
    exposure = effects.lift()[:, : panel.past] * by_weekday * known
    level = current_level(fitted.demand, exposure, panel.period_days, pools_level)
    today = level.today if follow_drift else level.average
    yearly = today * effects.usual_lift() * _ordinary_day(panel, weekdays) * DAYS_PER_YEAR / panel.period_days

    misses, spread = fitted.demand - fitted.mean, rowwise.centred(fitted.demand, known)
    explained = np.maximum(1 - rowwise.ratio(rowwise.dot(misses, misses), rowwise.dot(spread, spread), 1.0), 0)
    _report(fits, current_demand=yearly, observations=known.sum(axis=1).astype(np.float64), r_squared=explained)
    for at in np.flatnonzero(level.is_clear & follow_drift).tolist():
        if text := level.drift(at):
            fits[at].messages.note("drift", text)

    is_weekday = panel.weekday[: panel.past, None] == np.arange(7)
    sold, flat = fitted.demand @ is_weekday, (fitted.mean / by_weekday) @ is_weekday
    flat *= (sold.sum(axis=1) / flat.sum(axis=1))[:, None]
    pattern = rowwise.ratio((sold - flat) ** 2, flat).sum(axis=1) / fitted.dispersion
    runs = rowwise.ratio(rowwise.dot(misses[:, 1:], misses[:, :-1]), rowwise.dot(misses, misses))
    has_runs = (runs * np.sqrt(panel.past) > ONE_IN_A_THOUSAND) & (explained < 0.999)
    for result in compress(
        fits, (pattern < _SIX_WEEKDAYS_BY_CHANCE) & ~level.is_clear & ~has_runs & ~effects.is_smoothed
    ):
        result.is_stationary = True


def _ordinary_day(panel: SalesPanel, weekdays: Floats) -> Floats:
    """The mean of the weekdays' factors, with none for the closed ones."""
    if not panel.has_weekdays or panel.closed_weekdays is None:
        return np.ones(panel.count)
    is_open = ~panel.closed_weekdays
    # A holiday is no part of an ordinary week, unless most weeks have one, as for a stall that opens when it can.
    whole_weeks = slice(panel.past % 7, panel.past)
    opened = ~panel.closed[:, whole_weeks] & is_open[:, panel.weekday[whole_weeks]]
    shares = rowwise.ratio(opened.reshape(panel.count, panel.past // 7, 7).sum(axis=2), is_open.sum(axis=1)[:, None])
    is_irregular = rowwise.mean(shares < 1, shares > 0) > 0.5
    factors: Floats = np.where(is_irregular, rowwise.mean(shares, shares > 0), 1) * (weekdays * is_open).mean(axis=1)
    return factors


def _report_prices(effects: Effects, fits: list[ItemFit]) -> None:
    prices, costs = effects.prices, effects.panel.unit_cost
    low, high, usual_low, usual_high = rowwise.quantiles(prices.seen, 0, 1, _ODD_AVERAGES, 1 - _ODD_AVERAGES)
    is_held = np.array([result.is_held for result in fits])
    # The extremes of an average are one customer's coupon or mistake, and no price that was tried.
    low = np.where(is_held, np.nan, np.fmin(np.where(prices.is_averaged, usual_low, low), prices.today))
    high = np.where(is_held, np.nan, np.fmax(np.where(prices.is_averaged, usual_high, high), prices.today))
    _report(fits, current_price=prices.today, min_price=low, max_price=high)
    if costs is not None:
        _report(fits, current_unit_cost=rowwise.latest(diagnostics.regular_costs(effects, costs)))


def _gamma(effects: Effects) -> tuple[Floats, Floats]:
    """The advertising elasticity and its error, where the sales tell it. See `demand_curve` for the formula."""
    slope, error = effects.slope(SPEND)
    if (spend := effects.panel.advertising_spend) is None:
        return slope, error
    demand = effects.fitted.demand
    reach = (demand * (spend[:, : effects.panel.past] > 0)).sum(axis=1) / demand.sum(axis=1)
    scale = np.where((slope > 1e-6) & ((slope > 2 * error) | (error <= PRECISE)), 1 / (1 - reach * slope), np.nan)
    return scale - 1, reach * error * scale**2


def _report_advertising(effects: Effects, fits: list[ItemFit]) -> None:
    panel, known = effects.panel, ~np.isnan(effects.units)
    assert panel.advertising_spend is not None
    spend = panel.advertising_spend[:, : panel.past]
    advertised = known & (spend > 0)
    gamma, error = _gamma(effects)
    periods = np.arange(panel.past)
    on_sale = (periods >= known.argmax(axis=1)[:, None]) & (periods <= rowwise.last_true(known)[:, None])
    yearly_spend = rowwise.mean(spend, on_sale) * DAYS_PER_YEAR / panel.period_days
    budgets = rowwise.ratio(np.where(advertised, spend, np.nan), rowwise.mean(spend, advertised)[:, None], np.nan)
    least, most = rowwise.quantiles(budgets, 0, 1)
    log_lift, lift_error = effects.slope(ADVERTISED)
    for at, result in enumerate(fits):
        if not advertised[at].any():
            continue
        today = yearly_spend[at] / result.figures["current_demand"]
        is_identified = not (result.is_held or np.isnan(gamma[at]))
        # With no γ, spend would look like pure waste, and cutting it like a gain. So the plan keeps it as it is.
        low, high = (
            today * budget[at] ** (1 / (1 + gamma[at])) if is_identified else today for budget in (least, most)
        )
        result.figures |= {"current_advertising": today, "min_advertising": low, "max_advertising": high}
        if is_identified:
            result.report("advertising_elasticity", Estimate(gamma[at], error[at]))
        elif not np.isnan(log_lift[at]):
            result.report_advertising_lift(Estimate(log_lift[at], lift_error[at]), spend[at, advertised[at]].mean())
        else:
            result.messages.note(
                "no_advertising_elasticity",
                "The history can't tell the advertising elasticity, so advertising stays as it is.",
            )


def _report_rivals(effects: Effects, fits: list[ItemFit]) -> None:
    assert effects.panel.rival_price is not None
    slope, error = effects.slope(RIVALS)
    scale = 1 + np.nan_to_num(_gamma(effects)[0])
    for at in np.flatnonzero(~np.isnan(effects.panel.rival_price[:, 0])):
        if not fits[at].is_held:
            fits[at].report_cross_elasticity(Estimate(slope[at] * scale[at], error[at] * scale[at]))


def _report(fits: list[ItemFit], **columns: Floats) -> None:
    for name, column in columns.items():
        for result, value in zip(fits, column.tolist(), strict=True):
            result.figures[name] = value
