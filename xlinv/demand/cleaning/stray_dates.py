"""Mistyped dates: the few rows that lie beyond either end of a history, and would move today's date.

The thresholds are set by judgement. A shop that opens again after a closure must not pass for a slip.
"""

import numpy as np

from xlinv.demand.history import History
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.messages import Code, Messages
from xlinv.wording import listed

_FAR_DAYS = 14  # A far date lies at least so many days from the rest,
_FAR_GAPS = 10  # and so many times the usual gap between dates.
_FEW_SHARE = 0.02  # Of the rows or the dates. So many beyond a far gap may be strays,
_FEW_DATES = 5  # or so many dates,
_MOST_SHARE = 0.25  # but no more than this share of the dates.
_LONGEST_CLOSURE = 300  # Days. After a longer gap, one ordinary date is no new start,
_LONGEST_BREAK = 600  # and after this, nor are several: a seasonal shop has opened again by then.
_THIN = 1 / 3  # Of a usual date's rows. So few are no day of trade.
_LONE_GAPS = 4  # Usual gaps by which a lone row must be further off than any closure.


def stray_dates(history: History, day: Floats, dates: Floats, rows: Index, notes: Messages) -> Mask:
    """The rows to leave out, with a warning that names them. Each of the distinct `dates` in `day` has `rows`."""
    first, last = -_last_date(-dates[::-1], rows[::-1], is_start=True), _last_date(dates, rows, is_start=False)
    is_stray: Mask = (day < first) | (day > last)
    if dates.size > _FEW_DATES and rows[dates == last] == 1:
        lone = int(np.argmax(day == last))
        is_stray[lone] = _is_out_of_order(day, (day <= last) & ~is_stray & (history.item == history.item[lone]), lone)

    strays = np.flatnonzero(is_stray)
    numbers = 1 + (strays if history.row is None else history.row[strays])
    for item in np.unique(history.item[strays]):
        own = list(map(str, numbers[history.item[strays] == item]))
        rows_are = f"row {own[0]} is" if len(own) == 1 else f"rows {listed(own, most=3)} are"
        text = f"{rows_are} dated apart from all the others, and left out. Mend the date."
        notes.warn(np.array([item]), Code.DOUBTFUL_SALES, text)
    return is_stray


def _last_date(dates: Floats, rows: Index, *, is_start: bool) -> float:
    """The last of some rising `dates` that belongs to the history. Each has so many `rows`."""
    # From the end inwards, as a stray may lie beyond a new start.
    while dates.size > 3 and (apart := np.flatnonzero(_is_apart(dates, rows, is_start))).size:
        dates, rows = dates[: apart[-1] + 1], rows[: apart[-1] + 1]
    return float(dates[-1])


def _is_apart(dates: Floats, rows: Index, is_start: bool) -> Mask:
    """For each gap between the dates, whether all after it are strays."""
    gaps = np.diff(dates)
    usual = np.quantile(gaps, 1 - _MOST_SHARE, method="lower")
    dates_after, rows_after = np.arange(gaps.size, 0, -1), rows.sum() - np.cumsum(rows)[:-1]
    is_few = dates_after <= max(_FEW_SHARE * dates.size, min(_FEW_DATES, _MOST_SHARE * dates.size), 1)
    is_few |= rows_after <= _FEW_SHARE * rows.sum() * (gaps > _LONGEST_BREAK)
    is_far = gaps > max(_FAR_DAYS, _FAR_GAPS * usual)

    # A shop that has opened again has ordinary days from then on. One row alone can't show that.
    longest = np.quantile(np.append(gaps[~is_few & ~is_far], usual), 1 - _FEW_SHARE, method="higher")
    is_ordinary = np.append(gaps <= longest + usual, True) & (2 * rows >= np.median(rows))
    goes_on = (np.cumsum(is_ordinary[::-1])[::-1][1:] > dates_after / 2) & (rows_after > 1)
    goes_on &= gaps <= np.where(dates_after > 1, _LONGEST_BREAK, _LONGEST_CLOSURE)
    goes_on &= dates[-1] - dates[1:] <= (longest + usual) * dates_after
    is_apart: Mask = is_few & is_far & ~goes_on
    if not is_start:
        is_apart |= is_few & (gaps > longest) & (rows_after <= _THIN * np.median(rows))
        is_apart |= (rows_after == 1) & (gaps > longest + _LONE_GAPS * usual)
    return is_apart


def _is_out_of_order(day: Floats, of_its_item: Mask, row: int) -> bool:
    """Whether a row stands in the midst of its item's, which are otherwise in order of date."""
    others = np.setdiff1d(np.flatnonzero(of_its_item), row)
    steps = np.diff(day[others])
    is_in_order = (steps >= 0).all() or (steps <= 0).all()
    return bool(others.size > _FEW_DATES and others[0] < row < others[-1] and is_in_order)
