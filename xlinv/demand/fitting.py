"""Fit every item of a history, and give each a row."""

from dataclasses import dataclass, field, replace
from math import nan

import numpy as np

from xlinv.demand import pooling
from xlinv.demand.cost_curve import fit_cost
from xlinv.demand.curve import Curve, Estimate, fit_demand, todays_point
from xlinv.demand.history import CannotFit, History
from xlinv.demand.outliers import check_outliers
from xlinv.demand.today import check_latest, check_still_sold, end_of, regular_sales
from xlinv.demand.usable_rows import Sales, usable_sales
from xlinv.model.arrays import Index, Table
from xlinv.model.outputs import Status

# The columns follow from those of the history and never from its values, so formulas that point at them stay right.
_FIGURES = (
    "price_elasticity", "price_elasticity_se", "advertising_elasticity", "advertising_elasticity_se",
    "cost_elasticity", "cost_elasticity_se", "current_price", "current_demand", "current_advertising",
    "current_unit_cost", "min_price", "max_price", "min_advertising", "max_advertising", "observations", "r_squared",
)  # fmt: skip

_SHORT_HISTORY = 12
_ROUNDING = 1e-9
_NOTICEABLE_SHIFT = 0.005
_STEEPEST = 50  # Beyond this, a price 1% higher would lose 40% of sales: noise over prices that hardly differ.
_FAR_FROM_USUAL = 5


@dataclass
class _Item:
    failure: str = ""
    notes: list[str] = field(default_factory=list)
    figures: dict[str, float] = field(default_factory=dict)
    sales: Sales | None = None
    curve: Curve | None = None


def fit(history: History) -> Table:
    """A row for each item. One that is not `fitted` is `invalid`, with no figure but its `observations`."""
    by_item = np.argsort(history.item, kind="stable")
    rows_of_items = np.split(by_item, np.searchsorted(history.item[by_item], np.arange(1, history.count)))
    faults = history.faults.render(history.count)
    items = [
        _Item(failure=fault) if fault else _fit_alone(history, rows)
        for rows, fault in zip(rows_of_items, faults, strict=True)
    ]
    if history.pooling == "partial":
        _pool([item for item in items if item.curve])
    end = end_of(history)
    for item in items:
        if item.sales and item.curve and not item.failure:
            _complete(item, item.sales, item.curve, end)

    table: Table = {} if history.names is None else {"item": history.names}
    statuses = [Status.INVALID if item.failure else Status.FITTED for item in items]
    table["status"] = np.array([status.name.lower() for status in statuses], dtype=object)
    for name in _FIGURES:
        if ("advertising" in name and history.advertising_spend is None) or (
            "cost" in name and history.unit_cost is None
        ):
            continue
        table[name] = np.array([item.figures.get(name, nan) for item in items], dtype=np.float64)
    messages = zip(items, history.notes.render(history.count), strict=True)
    table["message"] = np.array(
        [" ".join(filter(None, (item.failure, *item.notes, reading))) for item, reading in messages], dtype=object
    )
    return table


def _fit_alone(history: History, rows: Index) -> _Item:
    item = _Item()
    try:
        item.sales = usable_sales(history, rows, item.notes)
        item.figures["observations"] = item.sales.price.size
        item.curve = fit_demand(item.sales, item.notes)
        check_outliers(item.sales, item.curve, item.notes)
    except CannotFit as reason:
        item.failure = str(reason)
    else:
        # Judged before pooling: the other items must not lend a usable elasticity to one whose own sales deny it.
        item.failure = _why_unusable(item.curve.price_elasticity)
    return item


def _why_unusable(alpha: Estimate) -> str:
    if alpha.value < -_ROUNDING:
        return (
            f"Demand rises with price in this history (slope {Estimate(-alpha.value, alpha.error)}), so it gives no "
            "usable elasticity. If something else moved both, such as the season, add it to the controls."
        )
    if alpha.value <= _ROUNDING:
        return "Demand does not fall with price in this history, so it gives no usable elasticity."
    return ""


def _pool(items: list[_Item]) -> None:
    """Items whose demand rises with price count as evidence too; leaving them out would bias the mean upward."""
    curves = [item.curve for item in items if item.curve]
    if len(curves) < pooling.FEWEST_ITEMS:
        for item in items:
            item.notes.append(f"Pooling needs at least {pooling.FEWEST_ITEMS} items, so each was fitted alone.")
        return
    own = [curve.price_elasticity for curve in curves]
    values, errors = pooling.shrink(np.array([alpha.value for alpha in own]), np.array([alpha.error for alpha in own]))
    for item, curve, value, error in zip(items, curves, values.tolist(), errors.tolist(), strict=True):
        if item.failure:
            continue
        if abs(value / curve.price_elasticity.value - 1) > _NOTICEABLE_SHIFT:
            item.notes.append(f"Pooled with the other items; alone, the price elasticity is {curve.price_elasticity}.")
        item.curve = replace(curve, price_elasticity=Estimate(value, error))
        item.failure = _why_unusable(item.curve.price_elasticity)


def _complete(item: _Item, sales: Sales, curve: Curve, end: float) -> None:
    alpha, gamma = curve.price_elasticity, curve.advertising_elasticity
    if alpha.value > _STEEPEST:
        item.failure = (
            f"The prices, {sales.price.min():,.6g} to {sales.price.max():,.6g}, differ too little to explain the "
            f"sales: the elasticity would be {alpha}."
        )
        return
    foremost: list[str] = []
    check_still_sold(sales, end, foremost)
    regular = regular_sales(sales, foremost)
    check_latest(regular, regular.price, "price", foremost)
    item.notes[:0] = foremost + _doubts(sales, alpha)
    item.figures |= todays_point(sales, regular, alpha.value, gamma.value)
    item.figures |= fit_cost(sales, regular, item.figures["current_demand"], item.notes)
    item.figures |= {
        "price_elasticity": alpha.value,
        "price_elasticity_se": alpha.error,
        "advertising_elasticity": gamma.value,
        "advertising_elasticity_se": gamma.error,
        "r_squared": curve.r_squared,
    }


def _doubts(sales: Sales, alpha: Estimate) -> list[str]:
    """What a planner should hear before setting a price by this elasticity."""
    doubts = []
    if alpha.value < 2 * alpha.error:
        doubts.append(f"The price elasticity, {alpha}, is too uncertain to tell from zero.")
    elif alpha.value <= 1:
        doubts.append("The price elasticity is 1 or less, so a plan will go to the highest price allowed.")
    if sales.price.size < _SHORT_HISTORY:
        doubts.append(f"With only {sales.price.size} rows, the standard error is itself rough.")
    usual = float(np.median(sales.price))
    if (sales.price != usual).sum() == 1:
        doubts.append("The price differs in one row only, so the elasticity rests on that row.")
    oddest = float(sales.price[np.abs(np.log(sales.price / usual)).argmax()])
    if not usual / _FAR_FROM_USUAL < oddest < usual * _FAR_FROM_USUAL:
        doubts.append(f"Check the price {oddest:,.6g}: it is far from the usual {usual:,.6g}, and sways the fit.")
    return doubts
