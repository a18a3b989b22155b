"""The unit cost curve C = u·D^-β of one item, by least squares in logarithms.

The cost elasticity β is a discount for volume. A supplier's deal that is passed on to customers also brings low costs
and high volume together, so β is reported only where the history tells the two apart.
"""

import numpy as np

from xlinv.demand.elasticity.observations import Sales, check_latest, promotions
from xlinv.demand.elasticity.result import Estimate
from xlinv.demand.regression.ols import (
    ONE_IN_A_HUNDRED,
    ONE_IN_A_THOUSAND,
    SPARE_ROWS,
    Controls,
    explains_more,
    regress,
    varies,
)
from xlinv.model.arrays import Column, Floats, take
from xlinv.model.item_messages import ItemMessages

_MOST_BANDS = 8  # Of the selling price: enough to part a deal from the regular price, with rows to spare in each.


def warn_cost_above_prices(messages: ItemMessages) -> None:
    messages.warn(
        "cost_above_prices",
        "The unit cost is above every price. If the column holds totals, divide it by the quantity.",
    )


def fit_cost(sales: Sales, regular: Sales, yearly_demand: float, messages: ItemMessages) -> dict[str, float]:
    """Today's unit cost, and the volume discount where the history shows one."""
    known = sales.unit_cost > 0
    if not known.any():
        return {}
    regular = regular if (regular.unit_cost > 0).any() else sales
    figures = {"current_unit_cost": regular.latest(regular.unit_cost)}
    costed = take(sales, known)
    if costed.unit_cost.min() > sales.price.max():
        warn_cost_above_prices(messages)
    if not varies(costed.unit_cost):
        return figures
    beta = _volume_discount(costed)
    if isinstance(beta, str):
        messages.note(
            "no_cost_elasticity",
            f"The history can't tell the cost elasticity, so the latest unit cost is used: {beta}.",
        )
        check_latest(regular, regular.unit_cost, "unit cost", messages)
        return figures
    at_todays_demand = costed.unit_cost * (costed.quantity * sales.rows_per_year / yearly_demand) ** beta.value
    return {
        "current_unit_cost": _todays_level(at_todays_demand),
        "cost_elasticity": beta.value,
        "cost_elasticity_se": beta.error,
    }


def _todays_level(costs: Floats) -> float:
    """The mean where the costs only scatter about it, and the latest where their changes last, as with inflation."""
    if not varies(costs):
        return float(costs[-1])
    lasting = max(0.0, 1 - float(np.mean(np.diff(costs) ** 2) / (2 * costs.var())))  # The autocorrelation.
    return float(lasting * costs[-1] + (1 - lasting) * costs.mean())


def _volume_discount(sales: Sales) -> Estimate | str:
    """β, or why there is none."""
    if sales.price.size < 3 + SPARE_ROWS or not varies(sales.quantity):
        return "too few rows have one"
    log_cost, log_quantity, log_price = np.log(sales.unit_cost), np.log(sales.quantity), np.log(sales.price)
    fitted = regress(log_cost, [log_quantity], Controls())
    beta = Estimate(-float(fitted.slopes[0]), float(fitted.errors[0]))
    if beta.value <= 0 or not fitted.is_informative(0):
        return "it shows no clear fall with volume"
    if doubt := _why_deals(sales, log_cost, log_quantity, log_price):
        return doubt
    if beta.value >= 1:
        return "it falls faster than volume rises, which no discount does"
    return beta


def _why_deals(sales: Sales, log_cost: Floats, log_quantity: Floats, log_price: Floats) -> str:
    """Why a cost that falls with volume may be no discount for volume, or nothing.

    A supplier's deal that is passed on lowers the price and so lifts volume. A true discount follows the quantity,
    its noise included, and leaves the price nothing to explain; a deal follows the price alone.
    """
    offers = [log_price, _price_bands(sales.price), *(on.astype(np.float64) for on in promotions(sales).values())]
    by_volume, by_offer = Controls(log_quantity), Controls(*offers)
    both = Controls(log_quantity, *offers)
    by_line = Controls(log_quantity, log_price)
    if any(explains_more(log_cost, by_volume, more, ONE_IN_A_THOUSAND) for more in (by_line, both)):
        return "it moves with the selling price, as when a supplier's deals are passed on"

    if by_offer.share_left(log_quantity) and log_cost.size >= both.rank + SPARE_ROWS:
        at_equal_price = regress(log_cost, [log_quantity], by_offer)
        if at_equal_price.slopes[0] < 0 and at_equal_price.is_significant(0, ONE_IN_A_HUNDRED):
            return ""
    # Neither is proved. A cost that keeps to a list price, or leans towards the selling price, gets no credit.
    has_list_price = np.sort(np.unique(log_cost, return_counts=True)[1])[-2:].sum() > log_cost.size / 2
    if has_list_price or explains_more(log_cost, by_volume, by_line, ONE_IN_A_HUNDRED):
        return "at equal prices it shows no clear fall with volume, so its low points may be a supplier's deals"
    return ""


def _price_bands(price: Floats) -> Column:
    """Each row's band, as text for a control. A deal is a step in the cost, which a line through the prices misses."""
    levels = np.unique(price)
    most = min(_MOST_BANDS, max(2, price.size // 2))
    edges = levels[1:] if levels.size <= most else np.quantile(price, np.arange(1, most) / most)
    return np.searchsorted(edges, price, side="right").astype(str).astype(object)
