"""The units that left the shelf on each day of the books. Days that the history does not tell are estimated."""

from typing import NamedTuple

import numpy as np

from xlinv.demand.panel import PeriodStatus, SalesPanel, weekday_of
from xlinv.demand.rowwise import ratio
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.ordering.instance import WEEK

_USUAL_DAYS = 4 * WEEK
"""The last days of the history whose mean, weekday by weekday, stands in for a day without a record."""


class DailySales(NamedTuple):
    """By item and day."""

    units: Floats
    is_known: Mask
    """Whether the day itself is on record."""
    is_closed: Mask
    is_gap: Mask
    """Whether the whole store has no sales on a day on which it is usually open, and nobody said that it was closed."""
    sold_out: Mask
    """Whether the history itself says so."""
    usual: Floats
    """By item: the sales of an average day of late."""


def daily_sales(panel: SalesPanel | None, days: Index, stated: Floats, has_delivery: Mask) -> DailySales:
    """On each item's row of `days`. `stated` is its own demand a day, for an item that the history lacks."""
    nowhere = np.zeros(days.shape, dtype=np.bool_)
    if panel is None or panel.recorded is None or not panel.has_calendar or not panel.past:
        usual = np.nan_to_num(stated)
        return DailySales(usual[:, None] + nowhere, nowhere, nowhere, nowhere, nowhere, usual)

    each, past = np.arange(panel.count)[:, None], panel.past
    period = np.searchsorted(panel.days[:past], days + 0.5) - 1
    is_covered = (period >= 0) & (days < panel.days[past - 1] + panel.period_days)
    at = each, np.maximum(period, 0)
    # A bulk order is no evidence of demand, but it did leave the shelf. A product code in place of a quantity did not.
    is_code = False if panel.reading is None else panel.reading[at] == PeriodStatus.CODE
    recorded = np.where(np.isnan(panel.recorded.sold[at]) | is_code, panel.units[at], panel.recorded.sold[at])
    is_covered &= ~np.isnan(recorded) | panel.closed[at]

    rests = np.zeros((panel.count, WEEK), np.bool_) if panel.closed_weekdays is None else panel.closed_weekdays
    by_weekday = _usual_week(panel, stated) * ~rests
    weekday = each, (days - 1) % WEEK
    is_closed = np.where(is_covered, panel.closed[at], rests[weekday])
    is_gap = is_covered & is_closed & ~rests[weekday] & ~panel.may_be_closed[at]
    # Nobody takes in goods on a day off, so that day's export is more likely missing.
    is_covered &= ~(is_gap & has_delivery)
    is_closed &= ~(is_gap & has_delivery)
    units = np.where(is_covered, np.fmax(recorded, 0) / panel.period_days, by_weekday[weekday])
    is_known = is_covered & panel.has_weekdays
    return DailySales(units, is_known, is_closed, is_gap, panel.recorded.sold_out[at] & is_known, by_weekday.mean(1))


def _usual_week(panel: SalesPanel, stated: Floats) -> Floats:
    recent = slice(max(panel.past - int(np.ceil(_USUAL_DAYS / panel.period_days)), 0), panel.past)
    units = panel.units[:, recent] / panel.period_days
    sold, is_seen = np.nan_to_num(units), ~np.isnan(units)
    mean = np.where(is_seen.any(axis=1), ratio(sold.sum(axis=1), is_seen.sum(axis=1) * 1.0), np.nan_to_num(stated))
    is_on = (weekday_of(panel.days[recent])[:, None] == np.arange(WEEK)) * float(panel.has_weekdays)
    return np.where(is_seen @ is_on > 0, ratio(sold @ is_on, is_seen @ is_on), mean[:, None])
