"""The periods that the rows of a history fall into: the same for every item, and without a gap."""

from dataclasses import dataclass

import numpy as np

from xlinv.demand.history import PERIOD_DAYS, History
from xlinv.errors import InputError
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.messages import Messages

MOST_TOTALS = 15_000_000
"""Items times periods. Of a longer history, the latest periods are used."""

LONGEST_UNDATED = 3650
"""Days. Undated rows that would cover more are those of several stores."""

_FEWEST_PERIODS, _MOST_PERIODS = 28, 100_000
_FURTHEST_PLAN = 366
_STRAY_DAYS, _STRAY_GAPS, _STRAY_SHARE = 14, 10, 0.02
_LONGEST_CLOSURE = 300  # Days. A mistyped year is further off.
_MOSTLY = 0.85
_LONGEST_DAILY_GAP = 5


@dataclass(frozen=True)
class Timeline:
    days: Floats
    period_days: float
    past: int
    period: Index
    """Of each row; -1 for one that is left out."""


def timeline_of(history: History, are_lines: bool, notes: Messages) -> Timeline:
    day = _days_of_rows(history)
    dated, has_quantity = np.isfinite(day), ~np.isnan(history.quantity)
    _note_rows(history, ~dated & has_quantity, "with no date", notes)
    over = dated & has_quantity
    if not over.any():
        return Timeline(np.ones(1), PERIOD_DAYS[history.period or "week"], 1, np.full(day.size, -1))

    dates, rows_of_dates = np.unique(day[over], return_counts=True)
    first, last = _span(dates, rows_of_dates)
    stray = over & ((day < first) | (day > last))
    _note_rows(history, stray, "dated far from all the others, such as row {row}; mend the date", notes)
    over &= ~stray
    dates = dates[(dates >= first) & (dates <= last)]
    spacing = _spacing(history, dates, np.diff(dates) if are_lines else _gaps_within_items(history, day, over))
    if are_lines and dates.size == 1 and history.has_calendar and not history.period:
        spacing = 1.0  # One day's export, with no gap to go by.

    is_lost = ~has_quantity & (day <= last) & ((day < first) | are_lines)
    _note_rows(history, is_lost, "with no quantity", notes)
    kept = over | (~has_quantity & (day >= first) & (day <= last + _FURTHEST_PLAN))
    steps = np.floor((np.where(kept, day, last) - last) / spacing + 0.5).astype(np.intp)
    most = min(_MOST_PERIODS, MOST_TOTALS // history.count)
    if steps.max() - steps.min() >= most:
        if most < _FEWEST_PERIODS:
            raise InputError(f"The history has {history.count:,} items, which is too many for one call. Split it.")
        ahead = min(int(steps.max()), most // 4)
        too_old = steps <= ahead - most
        _note_rows(
            history, too_old, f"from before the last {most - ahead:,} periods, the most for so many items", notes
        )
        kept &= ~too_old & (steps <= ahead)
    start, end = int(steps[kept].min()), int(steps[kept].max())
    period = np.where(kept, steps - start, -1)

    days = last + np.rint(np.arange(start, end + 1) * spacing)
    if spacing % 1:  # Months differ in length, so they keep the dates that they were given.
        given = np.full(days.size, np.inf)
        np.minimum.at(given, period[kept], day[kept])
        days = np.where(np.isfinite(given), given, days)
    is_stated = history.period is not None and not are_lines
    period_days = PERIOD_DAYS[history.period or ""] if is_stated else spacing
    return Timeline(days - days_to_the_date(history, period_days), period_days, 1 - start, period)


def days_to_the_date(history: History, period_days: float) -> float:
    """From the first day of a period of weeks to the date that the history gives it."""
    return period_days - 1 if history.dates_are_ends and period_days % 7 == 0 else 0


def _days_of_rows(history: History) -> Floats:
    """Items that share no calendar are lined up by their last rows."""
    if history.day is not None and history.shares_calendar:
        return np.floor(history.day)
    if history.day is None:
        order = np.argsort(history.item, kind="stable")
        day = np.empty(order.size)
        day[order] = np.arange(order.size) - np.searchsorted(history.item[order], history.item[order]) + 1
        day *= PERIOD_DAYS[history.period or "week"]
    else:
        day = history.day
    last = np.zeros(history.count)
    np.fmax.at(last, history.item, np.where(np.isnan(history.quantity), np.nan, day))
    lined_up: Floats = np.rint(day + (last.max() - last)[history.item])
    return lined_up


def _span(dates: Floats, rows: Index) -> tuple[float, float]:
    """The first and last dates, without the few that lie far beyond the rest, as a mistyped year does."""
    gaps = np.diff(dates)
    if gaps.size < 3:
        return dates[0], dates[-1]
    usual = np.sort(gaps)[min(int(0.9 * gaps.size), gaps.size - 2)]
    is_far = gaps > max(_STRAY_DAYS, _STRAY_GAPS * usual)
    few_rows, few_dates = max(1, _STRAY_SHARE * rows.sum()), max(1, _STRAY_SHARE * dates.size)
    rows_before, dates_before = np.cumsum(rows)[:-1], np.arange(1, dates.size)
    # One date may be wrong in all its rows.
    early = is_far & (dates_before <= few_dates) & ((rows_before <= few_rows) | (dates_before == 1))
    late = is_far & (dates_before[::-1] <= few_dates)
    late &= (rows.sum() - rows_before <= few_rows) | (dates_before[::-1] == 1)
    # A shop that has opened again has ordinary days from then on. One row alone can't show that.
    is_ordinary = np.append(gaps <= _STRAY_GAPS * usual, True) & (2 * rows >= np.median(rows))
    goes_on = np.logical_and.accumulate(is_ordinary[::-1])[::-1][1:] & (rows.sum() - rows_before > 1)
    late &= ~(goes_on & (gaps <= _LONGEST_CLOSURE))
    return dates[1:][early].max(initial=dates[0]), dates[:-1][late].min(initial=dates[-1])


def _gaps_within_items(history: History, day: Floats, over: Mask) -> Floats:
    """Items may be counted on different weekdays, so the gaps between all the dates would be too short."""
    days = day[over] - day[over].min()
    apart = 2 * days.max() + 1
    gaps = np.diff(np.sort(history.item[over] * apart + days))
    within: Floats = gaps[(gaps > 0) & (gaps <= apart / 2)]
    return within


def _spacing(history: History, dates: Floats, gaps: Floats) -> float:
    """The days from one period to the next."""
    if history.day is None or not gaps.size or history.period == "day":
        return PERIOD_DAYS[history.period or ("day" if history.time is not None else "week")]
    gap = float(np.quantile(gaps, 0.25, method="lower"))  # Missing rows only lengthen gaps.
    if gap > _LONGEST_DAILY_GAP and np.mean(gaps % gap == 0) >= _MOSTLY and history.period != "month":
        return gap if (gaps >= gap).mean() > 0.95 or gap % 7 else 7.0
    for days, slack in ((7.0, 1), (PERIOD_DAYS["month"], 5)):
        if abs(gap - days) <= slack and np.mean(np.abs(gaps - days * np.rint(gaps / days)) <= slack) >= _MOSTLY:
            return days
    usual = float(np.median(gaps))
    is_regular = np.mean(np.abs(gaps / usual - 1) < 0.25) >= _MOSTLY
    if usual <= _LONGEST_DAILY_GAP or not is_regular or np.median(np.diff(dates)) <= _LONGEST_DAILY_GAP:
        return 1.0
    return float(gaps[np.abs(gaps / usual - 1) < 0.25].mean())


def _note_rows(history: History, left_out: Mask, reason: str, notes: Messages) -> None:
    rows = np.flatnonzero(left_out)
    counts, example = np.bincount(history.item[rows], minlength=history.count), np.zeros(history.count, dtype=np.intp)
    example[history.item[rows]] = 1 + (rows if history.row is None else history.row[rows])
    plural = np.where(counts == 1, "", "s")
    notes.add(counts > 0, f"Left out {{rows:,}} row{{s}} {reason}.", rows=counts, s=plural, row=example)
