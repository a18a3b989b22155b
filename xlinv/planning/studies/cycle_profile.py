"""What happens during one cycle of the best plan: to the stock, I(t) = D·(e^θ(T-t) - 1)/θ, and to the money."""

import numpy as np

from xlinv.errors import InputError
from xlinv.model.arrays import Table
from xlinv.model.decay import stock_to_last
from xlinv.model.items import Items
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.model.parameters import check_items
from xlinv.planning.optimize import best_plans
from xlinv.planning.studies.scenarios import refuse_if_too_long

DEFAULT_POINTS = 21


def stock(items: Items, points: float = DEFAULT_POINTS) -> Table:
    """I(t) from delivery to sell-out (eq. 4, Figure 1), and the stock that would serve if nothing spoiled."""
    if not (points >= 2 and points % 1 == 0):
        raise InputError(f"Points is {points:,.6g}; it must be a whole number, at least 2.")
    refuse_if_too_long(max(items.count, 1) * points, "Choose fewer items or points.")
    plans = best_plans(items)
    item, point = np.indices((items.count, int(points))).reshape(2, -1)
    cycle, demand = plans.numbers["cycle_time"][item], plans.numbers["demand"][item]
    time = cycle * (point / (points - 1))
    with np.errstate(all="ignore"):
        on_hand = demand * stock_to_last(cycle - time, check_items(items).model.deterioration_rate[item])
    return plans.around(
        item,
        {
            "time": time,
            "days": time * DAYS_PER_YEAR,
            "stock": on_hand,
            "stock_without_deterioration": demand * (cycle - time),
        },
    )


def payments(items: Items) -> Table:
    """The N instalments, λ/N apart from λ before delivery, and the balance on delivery. Their interest is eq. 7."""
    plans, figures = best_plans(items), check_items(items).figures
    prepays = plans.planned & (figures["prepaid_fraction"] > 0)
    instalments = np.where(prepays, figures["instalments"], 0)
    refuse_if_too_long(instalments.sum() + items.count, "Choose fewer items or instalments.")

    rows = instalments.astype(np.intp) + 1
    item = np.repeat(np.arange(items.count), rows)
    number = np.arange(item.size) - (np.cumsum(rows) - rows)[item] + 1
    is_balance = number == rows[item]
    count, prepaid = np.maximum(instalments, 1)[item], figures["prepaid_fraction"][item]
    bill = (plans.numbers["unit_cost"] * plans.numbers["order_quantity"])[item]
    unplanned = np.isnan(bill)
    with np.errstate(invalid="ignore"):
        ahead = np.where(is_balance, 0, figures["prepayment_period"][item] * (count + 1 - number) / count)
    ahead[unplanned] = np.nan
    share = np.where(unplanned, np.nan, np.where(is_balance, 1 - prepaid, prepaid / count))
    payment = np.array([f"Instalment {n}" for n in number.tolist()], dtype=object)
    payment[is_balance], payment[unplanned] = "Balance", ""
    return plans.around(
        item,
        {
            "payment": payment,
            "years_before_delivery": ahead,
            "days_before_delivery": ahead * DAYS_PER_YEAR,
            "share": share,
            "amount": share * bill,
            "interest": share * bill * figures["interest_rate"][item] * ahead,
        },
    )
