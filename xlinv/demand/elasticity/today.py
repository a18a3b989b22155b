"""Which rows tell how an item stands today: the latest ones, unless they are a promotion or out of date."""

import numpy as np

from xlinv.demand.elasticity.observations import Sales
from xlinv.demand.regression.ols import robust_deviation
from xlinv.model.arrays import Column, Floats, Mask
from xlinv.model.outputs import DAYS_PER_YEAR

NO_RECENT_SALES = "No recent sales"
CHECK_TODAYS = "Check today's"
"""How two notes start. The planner's workbook marks items by them."""

OFF = ("", "0", "no", "n", "false", "none", "off", "regular", "normal", "-")
CHEAPER = 0.95
LONGEST_PROMOTION = 0.25  # Years. A flag that stays on for longer marks a lasting change.
_RECENT_DATES = 13
_SETTLED_DATES = 3
NEAR, FAR = 0.15, 0.3  # In logarithms.
DEVIATIONS = 3


def promotions(sales: Sales) -> dict[str, Mask]:
    """The controls that may mark promotions, and the rows in which each is on."""
    found = {}
    for name, column in sales.controls.items():
        on = _is_on(column)
        if not on.any() or on.all():
            continue
        # A column of several values, such as a discount or a kind of deal, must show that it goes with lower prices.
        if np.unique(column[on]).size == 1 or np.median(sales.price[on]) < CHEAPER * np.median(sales.price[~on]):
            found[name] = on
    return found


def _is_on(column: Column) -> Mask:
    on: Mask = column != 0 if column.dtype == np.float64 else ~np.isin(column, OFF)
    return on


def regular_sales(sales: Sales, notes: list[str]) -> Sales:
    """The rows whose latest are today's: all of them, or those without the promotion that the history ends in."""
    is_last, latest = sales.day == sales.day[-1], sales.latest_price()
    running = {
        name: on
        for name, on in promotions(sales).items()
        if on[is_last].any() and (sales.day > sales.day[~on][-1]).sum() <= LONGEST_PROMOTION * sales.rows_per_year
    }
    regular = ~np.any([np.zeros_like(is_last), *running.values()], axis=0)
    if running and regular.any():
        rest = sales.take(regular)
        if (price := rest.latest_price()) > latest:
            notes.append(promotion_note(latest, list(running), price))
            return rest
    return sales


def promotion_note(latest: float, controls: list[str], regular: float) -> str:
    flags = " and ".join(f'"{name}"' for name in controls)
    return (
        f"The latest price, {latest:,.6g}, falls under {flags}, so today's price is the last one without it, "
        f"{regular:,.6g}."
    )


def unusual_latest_note(what: str, latest: float, usual: float) -> str:
    return (
        f"{CHECK_TODAYS} {what}: it is taken as the latest, {latest:,.4g}, but the usual one of late is "
        f"{usual:,.4g}. If that was a promotion, mark it with a control or leave its rows out."
    )


def check_latest(sales: Sales, column: Floats, what: str, notes: list[str]) -> None:
    """Point out a latest figure that is far from those before it, and has not yet lasted."""
    known = column > 0
    _, date = np.unique(sales.day[known], return_inverse=True)
    by_date = np.bincount(date, column[known]) / np.bincount(date)
    latest, recent = by_date[-1], by_date[-1 - _RECENT_DATES : -1]
    if recent.size < _SETTLED_DATES:
        return
    usual = float(np.median(recent))
    gaps = np.log(by_date[-_SETTLED_DATES:] / usual)
    gap = abs(gaps[-1])
    if gap < NEAR or (np.ptp(gaps) < NEAR / 3 and _weeks(sales, _SETTLED_DATES) > 2):
        return
    is_unseen = gap > FAR and not recent.min() <= latest <= recent.max()
    if is_unseen or gap > DEVIATIONS * robust_deviation(np.log(recent)):
        notes.append(unusual_latest_note(what, latest, usual))


def _weeks(sales: Sales, dates: int) -> float:
    """How long so many of the item's dates last."""
    return dates * sales.day.size / np.unique(sales.day).size / sales.rows_per_year * DAYS_PER_YEAR / 7
