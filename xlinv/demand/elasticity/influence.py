"""Influential outliers of the log-log fit, such as a mistyped quantity. They are named, and stay in the fit.

A row's deleted residual, e / (1 - h) for a residual e and a leverage h, is its distance from the curve through the
other rows. It is an outlier if that is large against their scatter, and influential if leaving it out moves the
elasticity or the total demand. See Belsley, Kuh and Welsch (1980), Regression Diagnostics, chapter 2.
"""

from math import exp, log

import numpy as np

from xlinv.demand.cleaning.regular_price import robust_deviation
from xlinv.demand.elasticity.demand_curve import Curve, fit_demand
from xlinv.demand.elasticity.observations import Sales
from xlinv.demand.history import CannotFit
from xlinv.demand.regression.ols import SPARE_ROWS, Controls
from xlinv.model.arrays import take
from xlinv.model.item_messages import ItemMessages
from xlinv.model.messages import Code

_MOST_NAMED = 3  # Rows. A message has room for no more.
_LEAST_RESIDUAL = log(4)  # In logarithms. A display or a holiday can treble a week's sales.
_DEVIATIONS = 6  # Robust standard deviations. Sales have heavy tails, so the usual 3 would name sound rows.
_INFLUENTIAL = 0.05  # The share by which the outliers must move the elasticity or the units sold.
_FITS_ITSELF = 1 - 1e-9  # The leverage of a row that has a level of a control to itself.


def check_outliers(sales: Sales, curve: Curve, messages: ItemMessages) -> None:
    expected = _outliers(sales)
    if not expected:
        return
    rest = take(sales, np.delete(np.arange(sales.price.size), list(expected)))
    try:
        without = fit_demand(rest, ItemMessages()).price_elasticity
    except CannotFit:
        return
    excess = sum(sales.quantity[at] - quantity for at, quantity in expected.items()) / sales.quantity.sum()
    if (
        abs(without.value - curve.price_elasticity.value) <= _INFLUENTIAL * abs(without.value)
        and abs(excess) <= _INFLUENTIAL
    ):
        return
    for at, quantity in sorted(expected.items()):
        messages.warn(
            Code.INFLUENTIAL_ROW,
            f"Check row {sales.row[at] + 1}: {sales.quantity[at]:,.10g} sold at {sales.price[at]:,.6g}, where the "
            f"other rows suggest {float(f'{quantity:.2g}'):,.10g}.",
        )
    messages.warn(
        "without_outliers", f"Without {'it' if len(expected) == 1 else 'them'}, the price elasticity is {without}."
    )


def _outliers(sales: Sales) -> dict[int, float]:
    """By position, the quantity that the other rows suggest. The worst is removed first, as it masks others."""
    advertised = sales.advertising_spend > 0
    log_spend = np.log(np.where(advertised, sales.advertising_spend, 1))
    columns = [np.log(sales.price), log_spend, advertised.astype(np.float64), *sales.held_fixed()]
    kept, log_quantity = np.arange(sales.price.size), np.log(sales.quantity)
    curve = Controls(*columns)
    residuals = curve.remove_from(log_quantity)
    found: dict[int, float] = {}
    while len(found) < _MOST_NAMED and kept.size - 1 >= curve.rank + SPARE_ROWS:
        leverage = curve.leverage(kept.size)
        # How far each row lies from the curve through the others.
        deleted = residuals / np.where(leverage < _FITS_ITSELF, 1 - leverage, np.inf)
        worst = int((deleted * residuals).argmax())
        if abs(deleted[worst]) < _LEAST_RESIDUAL:
            break
        at, kept = int(kept[worst]), np.delete(kept, worst)
        curve = Controls(*(column[kept] for column in columns))
        residuals = curve.remove_from(log_quantity[kept])
        # The scatter of the rest, widened for what their own fit took up and for how far out this row stands.
        widening = np.sqrt(kept.size / (kept.size - curve.rank) / (1 - leverage[worst]))
        scatter = robust_deviation(residuals[None])[0] * widening
        if abs(deleted[worst]) < _DEVIATIONS * scatter:
            break
        found[at] = exp(min(log_quantity[at] - deleted[worst], log(np.finfo(np.float64).max) - 1))
    return found
