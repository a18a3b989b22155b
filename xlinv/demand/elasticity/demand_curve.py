"""The demand curve D = k·P^-α·A^γ of one item, by least squares in logarithms.

History records the total spend M = A·D. Dividing it by the quantity sold would put the noise in that quantity on both
sides of the regression, so log D is regressed on log P and log M, whose slopes are -α/(1 + γ) and γ/(1 + γ).
"""

from dataclasses import dataclass, replace
from math import isnan

import numpy as np

from xlinv.demand.elasticity.observations import Sales
from xlinv.demand.elasticity.result import Estimate
from xlinv.demand.history import CannotFit
from xlinv.demand.regression.ols import SPARE_ROWS, SPEND_FOLLOWS_SALES, Controls, Regression, regress, varies
from xlinv.model.arrays import Floats
from xlinv.model.item_messages import ItemMessages
from xlinv.wording import counted

_COLLINEAR = 0.2  # Controls that leave less of the price's variance than this more than double the error.
_MOST_LEVELS = 1000  # Distinct texts of a control. Each is a column of the regression, so more would exhaust memory.


@dataclass(frozen=True)
class Curve:
    price_elasticity: Estimate
    """Below zero where demand rises with the price."""
    advertising_elasticity: Estimate
    r_squared: float
    advertising_lift: Estimate | None = None
    """In logarithms, where advertising is on and off and has no elasticity."""


def fit_demand(sales: Sales, messages: ItemMessages) -> Curve:
    _require_rows(sales, 2 + SPARE_ROWS)
    if not varies(sales.price):
        raise CannotFit(
            f"There is only one price, {sales.price[0]:,.6g}, so the history can't tell how demand responds to price."
        )
    for name, column in sales.controls.items():
        if column.dtype != np.float64 and (levels := np.unique(column).size) > _MOST_LEVELS:
            raise CannotFit(f'The control "{name}" has {levels:,} different texts; the most is {_MOST_LEVELS:,}.')
    controls = Controls(*sales.held_fixed())
    _require_rows(sales, controls.rank + 1 + SPARE_ROWS)
    log_price = np.log(sales.price)
    _check_price_moves_alone(log_price, sales, controls, messages)

    if (sales.advertising_spend > 0).any() and (curve := _fit_with_advertising(sales, messages)):
        return curve
    return _price_only(regress(np.log(sales.quantity), [log_price], controls))


def cross_elasticity(sales: Sales, curve: Curve) -> Estimate:
    """η, which the same regression holds: its slope on log R is η/(1 + γ). NaN if the rivals never move alone."""
    assert sales.rival_price is not None
    advertised = sales.advertising_spend > 0
    spend = np.log(np.where(advertised, sales.advertising_spend, 1)), advertised.astype(np.float64)
    others = Controls(np.log(sales.price), *spend, *replace(sales, rival_price=None).held_fixed())
    if not others.share_left(sales.rival_price) or sales.price.size < others.rank + 1 + SPARE_ROWS:
        return Estimate()
    fitted = regress(np.log(sales.quantity), [sales.rival_price], others)
    scale = 1 + float(np.nan_to_num(curve.advertising_elasticity.value))
    return Estimate(scale * float(fitted.slopes[0]), scale * float(fitted.errors[0]))


def todays_point(sales: Sales, regular: Sales, curve: Curve, eta: float) -> tuple[dict[str, float], Floats]:
    """The latest regular price, the curve's yearly demand there, and the limits that keep a plan within the history.

    Also what each row would have sold at that point.
    """
    alpha, gamma = curve.price_elasticity.value, curve.advertising_elasticity.value
    price = regular.latest_price()
    point = {"current_price": price, "min_price": float(sales.price.min()), "max_price": float(sales.price.max())}
    spend = _spend(sales)
    spend_slope = 0.0 if isnan(gamma) else gamma / (1 + gamma)
    lift = (sales.price / price) ** (-alpha * (1 - spend_slope))
    if sales.rival_price is not None:
        lift *= np.exp(eta * (1 - spend_slope) * sales.rival_price)
    todays_spend = float(spend.mean())
    if spend_slope and spend.all():
        todays_spend = regular.latest(regular.advertising_spend)
        lift *= (spend / todays_spend) ** spend_slope
    # What each period would have sold at today's point. The mean of these, unlike that of their logarithms, is
    # unbiased (Duan's smearing), and it leaves promotions and seasons at their usual share of the year.
    per_row = float((sales.quantity / lift).mean())
    point["current_demand"] = per_row * sales.rows_per_year
    if todays_spend:
        today = todays_spend / per_row
        # With no γ, spend would look like pure waste, and cutting it like a gain. So the plan keeps it as it is.
        seen = spend / (per_row * lift) if spend_slope else np.array([today])
        point["current_advertising"] = today
        point["min_advertising"] = min(today, float(seen.min()))
        point["max_advertising"] = max(today, float(seen.max()))
    return point, sales.quantity / lift


def _spend(sales: Sales) -> Floats:
    return np.where(sales.advertising_spend > 0, sales.advertising_spend, 0.0)


def _require_rows(sales: Sales, needed: int) -> None:
    if sales.price.size < needed:
        usable = counted(sales.price.size, "usable row")
        with_controls = " with these controls" if needed > 2 + SPARE_ROWS else ""
        raise CannotFit(f"Too few rows: {usable}, and a fit{with_controls} needs at least {needed}.")


def _check_price_moves_alone(log_price: Floats, sales: Sales, controls: Controls, messages: ItemMessages) -> None:
    left, columns = controls.share_left(log_price), sales.controls
    if left >= _COLLINEAR:
        return
    if len(sales.held_fixed()) > len(columns) and Controls(*columns.values()).share_left(log_price) >= _COLLINEAR:
        if not left:
            raise CannotFit("The price moves only together with the rivals', so their effects can't be told apart.")
        return
    alone = [name for name, column in columns.items() if Controls(column).share_left(log_price) < _COLLINEAR]
    named = " and ".join(f'"{name}"' for name in alone or columns)
    if not left:
        raise CannotFit(
            f"The price moves only together with the control {named}, so their effects can't be told apart. Without "
            "that control, the price would get the credit for both."
        )
    messages.note(
        "collinear",
        f"The control {named} moves with the price, and the elasticity rests on the {100 * left:.2g}% of the price's "
        "variation that is left.",
    )


def _price_only(fitted: Regression) -> Curve:
    return Curve(Estimate(-float(fitted.slopes[0]), float(fitted.errors[0])), Estimate(), fitted.r_squared)


def _fit_with_advertising(sales: Sales, messages: ItemMessages) -> Curve | None:
    """The curve with spend in the regression, or None where spend has no place in it."""

    def not_identified(reason: str) -> None:
        messages.note(
            "no_advertising_elasticity",
            f"The history can't tell the advertising elasticity, so advertising stays as it is: {reason}.",
        )

    spend = _spend(sales)
    advertised = spend > 0
    log_price, log_quantity = np.log(sales.price), np.log(sales.quantity)
    # Zero has no logarithm. Those periods get a level of their own, and still count towards the price's slope.
    log_spend = np.log(np.where(advertised, spend, spend.max()))
    held = (*sales.held_fixed(), advertised.astype(np.float64))
    controls = Controls(*held)

    if sales.price.size < controls.rank + 2 + SPARE_ROWS:
        not_identified("there are too few rows")
        return None
    spend_varies = controls.share_left(log_spend) > 0
    price_left = Controls(*held, log_spend).share_left(log_price)
    if not price_left:
        not_identified("the spend moves only together with the price, which gets the credit for both")
        return None

    def on_and_off(fitted: Regression, reason: str) -> Curve:
        others = Controls(log_price, *sales.held_fixed())
        if not others.share_left(on := advertised.astype(np.float64)):
            not_identified(reason)
            return _price_only(fitted)
        lift = regress(log_quantity, [on], others)
        return replace(_price_only(fitted), advertising_lift=Estimate(float(lift.slopes[0]), float(lift.errors[0])))

    if not spend_varies:
        reason = "the spend moves only with the controls" if varies(spend[advertised]) else "the spend never varies"
        return on_and_off(regress(log_quantity, [log_price], controls), reason)

    fitted = regress(log_quantity, [log_price, log_spend], controls)
    if fitted.slopes[1] >= SPEND_FOLLOWS_SALES and fitted.is_significant(1):
        not_identified("the spend seems to follow sales, as a budget set from them does")
        return None
    if price_left < _COLLINEAR <= Controls(*sales.held_fixed()).share_left(log_price):
        messages.note("collinear", "The advertising spend moves with the price, which makes both effects less sure.")
    if not 0 < fitted.slopes[1] < SPEND_FOLLOWS_SALES or not fitted.is_informative(1):
        slope = Estimate(fitted.slopes[1], fitted.errors[1])
        return on_and_off(fitted, f"sales show no clear rise with spend (slope {slope})")

    # A larger budget lifts only the periods that have one, and the model's γ is that of the whole year.
    reach = float(sales.quantity[advertised].sum() / sales.quantity.sum())
    if not advertised.all():
        messages.note(
            "intermittent_advertising",
            f"No advertising spend is recorded in {counted(int((~advertised).sum()))}, so today's advertising is the "
            "average, and its elasticity is that of spending more or less in the same periods.",
        )
    price_slope, spend_slope = fitted.slopes[0], reach * fitted.slopes[1]
    scale = 1 / (1 - spend_slope)  # 1 + γ
    alpha, gamma = -price_slope * scale, spend_slope * scale
    jacobian = np.array([[-scale, reach * alpha * scale], [0, reach * scale**2]])
    errors = np.sqrt(np.diag(jacobian @ fitted.covariance @ jacobian.T))
    advertising = Estimate(float(gamma), float(errors[1]))
    if not fitted.is_significant(1):
        messages.warn(
            "insignificant", f"The advertising elasticity, {advertising}, is too uncertain to tell from zero."
        )
    return Curve(Estimate(float(alpha), float(errors[0])), advertising, fitted.r_squared)
