"""Rows that lie far from the curve and sway it, as a mistyped quantity does. They are named, and stay in the fit."""

from math import exp, log

import numpy as np

from xlinv.demand.elasticity.demand_curve import SPARE_ROWS, Curve, fit_demand
from xlinv.demand.elasticity.observations import Sales
from xlinv.demand.history import CannotFit
from xlinv.demand.regression.ols import Controls, robust_deviation

CHECK_ROW = "Check row"
"""How the note starts. The planner's workbook marks items by it."""

_MOST_NAMED = 3
_LEAST_MISS = log(4)  # A display or a holiday can treble a week's sales.
_DEVIATIONS = 6
_SWAY = 0.05
_FITS_ITSELF = 1 - 1e-9  # The leverage of a row that has a level of a control to itself.


def check_outliers(sales: Sales, curve: Curve, notes: list[str]) -> None:
    expected = _outliers(sales)
    if not expected:
        return
    rest = sales.take(np.delete(np.arange(sales.price.size), list(expected)))
    try:
        without = fit_demand(rest, []).price_elasticity
    except CannotFit:
        return
    excess = sum(sales.quantity[at] - quantity for at, quantity in expected.items()) / sales.quantity.sum()
    if abs(without.value - curve.price_elasticity.value) <= _SWAY * abs(without.value) and abs(excess) <= _SWAY:
        return
    for at, quantity in sorted(expected.items()):
        notes.append(
            f"{CHECK_ROW} {sales.row[at] + 1}: {sales.quantity[at]:,.10g} sold at {sales.price[at]:,.6g}, where the "
            f"other rows suggest {float(f'{quantity:.2g}'):,.10g}."
        )
    notes.append(f"Without {'it' if len(expected) == 1 else 'them'}, the price elasticity is {without}.")


def _outliers(sales: Sales) -> dict[int, float]:
    """The position of each, and the quantity that the other rows suggest. The worst goes first, lest it hide more."""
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
        misses = residuals / np.where(leverage < _FITS_ITSELF, 1 - leverage, np.inf)
        worst = int((misses * residuals).argmax())
        if abs(misses[worst]) < _LEAST_MISS:
            break
        at, kept = int(kept[worst]), np.delete(kept, worst)
        curve = Controls(*(column[kept] for column in columns))
        residuals = curve.remove_from(log_quantity[kept])
        # The scatter of the rest, widened for what their own fit took up and for how far out this row stands.
        scatter = robust_deviation(residuals) * np.sqrt(kept.size / (kept.size - curve.rank) / (1 - leverage[worst]))
        if abs(misses[worst]) < _DEVIATIONS * scatter:
            break
        found[at] = exp(min(log_quantity[at] - misses[worst], log(np.finfo(np.float64).max) - 1))
    return found
