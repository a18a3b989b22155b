"""Cycle counting: which books are in doubt, and which few items most need a count this morning.

An error in the books, of standard deviation e, adds to the uncertainty σ of the demand that an order must cover. A
newsvendor's mismatch cost is in proportion to that uncertainty, so a count is worth

    price × (√(σ² + e²) − σ)

up to a factor that is about the same for all items.
Reference: Kök and Shang (2007), Inspection and replenishment policies for systems with inventory record inaccuracy,
Manufacturing & Service Operations Management 9(2).
"""

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.dates import spoken
from xlinv.model.grouping import group_total, ranks
from xlinv.model.messages import Messages
from xlinv.ordering.books.daily_sales import DailySales
from xlinv.ordering.books.movements import ShelfTerms
from xlinv.ordering.books.perpetual_inventory import Balances
from xlinv.ordering.books.sellouts import FAR_BEYOND, SLACK, UNRECORDED_LOSS, last_day, unchecked
from xlinv.ordering.instance import WEEK
from xlinv.ordering.wording import in_units

_FEW = 5
"""Items of a store that are asked for, besides those whose books are known to be wrong."""
_DISPERSION = 2
"""A day's variance over its mean, as is usual in a shop. The ranking needs no better."""
_LEAST_GAIN = 0.01
"""A count that would cut the uncertainty by less than this share is not asked for."""
_MISSED_SALES = 12
"""Units. With stock on the shelf, a run without sales in which so many usually sell has a chance of 1 in 4,000."""
_NOTABLE = 0.25
"""Books that were wrong by this share of a day's sales get a warning. Less comes of guessing who took which unit."""


def doubts(
    terms: ShelfTerms, balances: Balances, sales: DailySales, is_counted: Mask, is_kept: Mask, messages: Messages
) -> tuple[Floats, Mask]:
    """By item: the standard deviation of this morning's book stock, and whether the books are known to be wrong.

    `is_kept` marks the days from an item's first delivery or count on.
    """
    today, each = is_counted.shape[1] - 1, np.arange(terms.life.size)
    day, life, on_hand = np.arange(today + 1), terms.life[:, None], balances.opening[:, -1]
    is_open = is_kept & (day >= last_day(is_counted)[:, -1:]) & (day < today)
    matters = is_open & (day >= today - life)

    def on(column: Index) -> Floats:
        return spoken(terms.today, column - today)

    beyond = sales.units - balances.opening
    is_beyond = is_open & sales.is_known & (beyond > SLACK + 0.5 * (terms.survival < 1)[:, None])
    is_beyond &= day >= today - np.maximum(life, WEEK)
    is_grave = is_beyond & matters & (beyond > np.minimum(FAR_BEYOND * balances.opening, _NOTABLE * sales.units) + 1)
    worst = np.where(is_grave.any(axis=1), last_day(is_grave)[:, -1], last_day(is_beyond)[:, -1])
    messages.warn_or_note(
        worst >= 0,
        is_grave.any(axis=1),
        "sales_beyond_books",
        "Count it: {sold} sold on {day}, but the books had {had}. Record any delivery that is missing.",
        sold=in_units(sales.units[each, worst]),
        had=in_units(balances.opening[each, worst]),
        day=on(worst),
    )

    last_sale = last_day((sales.units > 0) | ~is_open)[:, -2 if today else -1]
    idle_days = (is_open & ~sales.is_closed & (balances.opening >= 1) & (day > last_sale[:, None])).sum(axis=1)
    is_phantom = (idle_days * sales.usual >= _MISSED_SALES) & (idle_days > 1) & (on_hand > 0)
    text = "Count it: none has sold since {day}, though the books have {units}. The shelf may be empty."
    messages.warn(is_phantom, "stock_does_not_sell", text, day=on(last_sale), units=in_units(on_hand))

    gap = last_day(sales.is_gap & matters)[:, -1]
    text = "Count it: the history has no sales on {day}. Add that day's sales, or mark it as closed in the calendar."
    messages.warn(gap >= 0, "gap_in_sales", text, day=on(gap))
    guessed = (sales.units * (matters & (day > today - life) & ~sales.is_known)).sum(axis=1)
    text = "About {units} were taken off the books for days whose sales are not in the history."
    messages.note((guessed > 0) & (gap < 0), "sales_estimated", text, units=in_units(guessed))
    # What lay on the shelf before the first movement is unknown until it is counted, has expired or has sold out.
    is_new = ~is_counted.any(axis=1) & (is_kept.sum(axis=1) < terms.life) & ~is_beyond.any(axis=1)
    text = "It has not been counted yet, so stock from before its first movement is not in the books."
    messages.note(is_new & is_kept[:, -1], "never_counted", text)

    passed = unchecked(sales.units * is_open, is_counted, life)[:, -1]
    # Who took which unit matters only once some expire.
    choice = terms.freshest_first * (1 - terms.freshest_first) * passed * (balances.wasted * matters).any(axis=1)
    variance = (UNRECORDED_LOSS * passed) ** 2 + UNRECORDED_LOSS * passed + choice + _DISPERSION * guessed
    is_wrong = (worst >= 0) | is_phantom | (gap >= 0)
    error: Floats = np.sqrt(variance) + (is_new | is_wrong) * sales.usual + is_phantom * on_hand
    return error, is_wrong


def count_ranks(
    terms: ShelfTerms, usual: Floats, error: Floats, is_wrong: Mask, is_done: Mask, price: Floats, store: Index
) -> Floats:
    """1 for the item that a store should count first, and so on; NaN where no count is needed.

    Those whose count `is_done` this morning are among the day's few, so that no others take their place.
    """
    sd = np.sqrt(_DISPERSION * usual * (terms.lead + 1))
    # What is gone before an order can come has no bearing on it.
    gain = (np.hypot(sd, error) - sd) * (terms.life > np.maximum(terms.lead, 1))
    worth = np.where((gain > _LEAST_GAIN * sd) & ~is_done, gain * np.nan_to_num(price, nan=1), 0)
    others = ranks(store, np.where(is_wrong, -1, worth))
    is_asked = is_wrong | ((others < _FEW - group_total(store, is_done)) & (worth > 0))
    return np.where(is_asked, 1.0 + ranks(store, worth + is_wrong * (1 + worth.max(initial=0))), np.nan)
