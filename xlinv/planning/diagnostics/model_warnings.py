"""Where the steady model does not suit an item, by an estimate of the mismatch cost that needs no simulation.

A newsvendor whose one order has to last a whole life of L days loses about 1.6·r·√(d/μL) of the riskless margin, for a
daily demand μ, a dispersion d = variance/μ, and a unit cost that is a share r of the price. That loss fades as the life
outlasts the cycle, counted in standard deviations of demand. A reserve stock also costs its holding and decay.
Reference: Silver, Pyke and Thomas (2017), Inventory and Production Management in Supply Chains, chapters 6 and 9.
"""

import numpy as np

from xlinv.model.arrays import BLOCK, Floats, Index
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.planning.plans import Plans

CHANCE_LEFT_OUT = "chance_left_out"
NO_SHELF_LIFE = "no_shelf_life"

_NEWSVENDOR_LOSS = 1.6
"""4·φ(0). With it, r·(1 − r) stands for the normal density at the newsvendor's safety factor."""
_FADING = 0.55
"""The rate at which the loss falls with each standard deviation of spare life; fitted to simulated items."""
_SHORTER = 0.6
"""The share of its cycle to which a shop may go, paying for more orders to gain spare life."""
_RESERVE = 1.0
"""The reserve stock, in standard deviations of demand until the next delivery; likewise."""
_USUAL_SWING = 0.2
"""What real days vary by beyond Poisson's noise, as a share of demand. It is assumed of a fit that gave no scatter."""
_TOO_MUCH = 0.1
"""The share of the profit from which what the steady model leaves out gets a warning."""
_FAST_DECAY = 0.02 * DAYS_PER_YEAR
"""The deterioration rate below which goods without a shelf life need no estimate: 2% a day."""
_PERISHABLE = 0.01 * DAYS_PER_YEAR * 0.99
"""That from which goods must have a use-by date: 1% a day."""
_WEEKS = 13.5
"""The cycle, in days, that rounds to two weeks. From there that date would probably cut an order short."""


def model_warnings(items: Items, plans: Plans) -> Messages:
    warnings, decay, numbers = Messages(), items.column("deterioration_rate"), plans.numbers
    if "model" in items.values:
        warnings.warn(
            items.values["model"] > 0,
            "steady_model_used",
            "This formula uses the steady model whatever the Model, so it leaves out chance and use-by dates, and its "
            "plan may not be that of INV_OPTIMIZE.",
        )
    has_life = items.values["shelf_life"] > 0 if "shelf_life" in items.values else np.False_
    rows = np.flatnonzero((has_life | (decay > _FAST_DECAY)) & ~plans.on_shelf)
    for start in range(0, rows.size, BLOCK):
        block = rows[start : start + BLOCK]
        profit = numbers["profit"][block]
        warnings.warn(
            block[(profit > 0) & (mismatch_estimate(items, numbers, block) > _TOO_MUCH * profit)],
            CHANCE_LEFT_OUT,
            "Chance and expiry would take over a tenth of this profit: set model=auto.",
        )
    rows = np.flatnonzero((decay >= _PERISHABLE) & ~has_life)
    rows = rows[numbers["cycle_days"][rows] >= _WEEKS]
    # A longest cycle, or one of weeks today, shows how long it keeps. Heavy waste has asked for the life already.
    keeps = (_of(items, "max_cycle", rows, 0) > 0) | (_of(items, "current_cycle", rows, 0) * DAYS_PER_YEAR >= _WEEKS)
    warnings.warn(
        rows[~keeps & ~plans.messages.having("heavy_waste").mask(items.count)[rows]],
        NO_SHELF_LIFE,
        "It spoils, yet an order is to last for weeks. Give its Shelf life.",
    )
    return warnings


def mismatch_estimate(items: Items, numbers: dict[str, Floats], rows: Index) -> Floats:
    """About how much less a year the steady plans at `rows` earn on the shelf. It is good to a factor of two."""
    with np.errstate(all="ignore"):
        daily, purchases = numbers["demand"][rows] / DAYS_PER_YEAR, numbers["purchasing_cost"][rows]
        takings = numbers["revenue"][rows] - numbers["advertising_cost"][rows]
        todays = _of(items, "current_demand", rows, daily * DAYS_PER_YEAR) / DAYS_PER_YEAR
        usual = np.sqrt(todays + (items.held is not None) * (_USUAL_SWING * todays) ** 2)
        variation = _of(items, "daily_sd", rows, usual) / np.sqrt(todays * daily)

        life = np.maximum(_of(items, "shelf_life", rows, np.inf) * DAYS_PER_YEAR, 1)
        margin = np.maximum(takings - purchases, 0)
        newsvendor = _NEWSVENDOR_LOSS * margin * purchases / takings * variation
        cycle, expiry = np.maximum(numbers["cycle_days"][rows], 1), np.full(rows.size, np.inf)
        for days in (cycle, np.maximum(_SHORTER * cycle, 1)):
            spare_life = np.maximum(life - days, 0) / np.sqrt(life) / variation
            loss = np.nan_to_num(newsvendor / np.sqrt(life) * np.exp(-_FADING * spare_life))
            expiry = np.minimum(expiry, loss + numbers["annual_ordering_cost"][rows] * (cycle / days - 1))

        rate = _of(items, "deterioration_rate", rows, 0) + _of(items, "holding_rate", rows, 0)
        reserve = _RESERVE * variation * np.sqrt(1 + _of(items, "lead_time", rows, 0) * DAYS_PER_YEAR)
        estimate: Floats = expiry + np.minimum(reserve * purchases * rate / DAYS_PER_YEAR, newsvendor)
        return estimate


def _of(items: Items, name: str, rows: Index, otherwise: Floats | float) -> Floats:
    if name not in items.values:
        return np.broadcast_to(otherwise, rows.size)
    given = items.values[name][rows]
    return np.where(np.isnan(given), otherwise, given)
