"""The frequency of a history: the periods that its rows fall into, and how many of them make a year."""

from dataclasses import dataclass

import numpy as np

from xlinv.demand.cleaning.stray_dates import stray_dates
from xlinv.demand.history import PERIOD_DAYS, History
from xlinv.errors import InputError
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.item_messages import ItemMessages
from xlinv.model.messages import Messages
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.wording import counted

MOST_TOTALS = 15_000_000
"""Items times periods. Of a longer history, the latest periods are used."""

LONGEST_UNDATED = 3650
"""Days. Undated rows that would cover more are those of several stores."""

_FEWEST_PERIODS = 28  # If `MOST_TOTALS` leaves each item fewer, the history is refused.
_MOST_PERIODS = 100_000  # For one item, however few items there are.
FURTHEST_PLAN = 366  # Days after the last sale, up to which rows of planned prices are read.

# The spacing of the dates. These thresholds are set by judgement.
_MOSTLY = 0.85  # The share of the gaps that must fit a spacing.
_NEARLY_ALL = 0.95  # The share of the gaps that must be no shorter, for a spacing of several weeks.
_IRREGULAR = 0.25  # Of the median gap. A gap that differs by more is not the usual one.
_LONGEST_DAILY_GAP = 5  # Days. Dates that are usually closer are daily, with some days missing.
_GAPS = {"day": (1, 1), "week": (6, 8), "month": (28, 31)}  # The shortest and longest, in days.
_FOUR_WEEKS = 28  # Days. A period so common in retail that it needs no note.
_DAYS_TO_SHOW_OPENING = 21  # A weekday that is missing three weeks running is a closing day.
_FEW_MISSING = 0.05  # Of an item's dates. Fewer missing periods are not mentioned.


@dataclass(frozen=True)
class Timeline:
    """The same periods for every item, without a gap. The fields are those of `SalesPanel`."""

    days: Floats
    period_days: float
    past: int
    period: Index
    """Of each row; -1 for one that is left out."""


def timeline_of(history: History, are_lines: bool, notes: Messages) -> Timeline:
    day = _days_of_rows(history)
    dated, has_quantity = np.isfinite(day), ~np.isnan(history.quantity)
    _note_rows(history, ~dated & has_quantity, "with no date", notes)
    is_past = dated & has_quantity
    if not is_past.any():
        return Timeline(np.ones(1), PERIOD_DAYS[history.period or "week"], 1, np.full(day.size, -1))

    dates, rows_of_dates = np.unique(day[is_past], return_counts=True)
    if (is_stray := stray_dates(history, np.where(is_past, day, np.nan), dates, rows_of_dates, notes)).any():
        is_past &= ~is_stray
        dates = np.unique(day[is_past])
    first, last = dates[0], dates[-1]
    spacing = _spacing(history, dates, np.diff(dates) if are_lines else _gaps_within_items(history, day, is_past))
    if are_lines and dates.size == 1 and history.has_calendar and not history.period:
        spacing = 1.0  # One day's export, with no gap to go by.

    is_lost = ~has_quantity & (day <= last) & ((day < first) | are_lines)
    _note_rows(history, is_lost, "with no quantity", notes)
    kept = is_past | (~has_quantity & (day >= first) & (day <= last + FURTHEST_PLAN))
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


def _gaps_within_items(history: History, day: Floats, is_past: Mask) -> Floats:
    """Items may be counted on different weekdays, so the gaps between all the dates would be too short."""
    days = day[is_past] - day[is_past].min()
    apart = 2 * days.max() + 1
    gaps = np.diff(np.sort(history.item[is_past] * apart + days))
    within: Floats = gaps[(gaps > 0) & (gaps <= apart / 2)]
    return within


def _spacing(history: History, dates: Floats, gaps: Floats) -> float:
    """The days from one period to the next."""
    if history.day is None or not gaps.size or history.period == "day":
        return PERIOD_DAYS[history.period or ("day" if history.time is not None else "week")]
    gap = float(np.quantile(gaps, 0.25, method="lower"))  # Missing rows only lengthen gaps.
    if gap > _LONGEST_DAILY_GAP and np.mean(gaps % gap == 0) >= _MOSTLY and history.period != "month":
        return gap if (gaps >= gap).mean() > _NEARLY_ALL or gap % 7 else 7.0
    for days, slack in ((7.0, 1), (PERIOD_DAYS["month"], 5)):
        if abs(gap - days) <= slack and np.mean(np.abs(gaps - days * np.rint(gaps / days)) <= slack) >= _MOSTLY:
            return days
    usual = float(np.median(gaps))
    is_regular = np.mean(np.abs(gaps / usual - 1) < _IRREGULAR) >= _MOSTLY
    if usual <= _LONGEST_DAILY_GAP or not is_regular or np.median(np.diff(dates)) <= _LONGEST_DAILY_GAP:
        return 1.0
    return float(gaps[np.abs(gaps / usual - 1) < _IRREGULAR].mean())


def _note_rows(history: History, left_out: Mask, reason: str, notes: Messages) -> None:
    counts = np.bincount(history.item[left_out], minlength=history.count)
    plural = np.where(counts == 1, "", "s")
    notes.note(counts > 0, "rows_left_out", f"Left out {{rows:,}} row{{s}} {reason}.", rows=counts, s=plural)


def periods_per_year(days: Floats | None, stated: str | None, messages: ItemMessages) -> float:
    """How many of one item's rows make a year, for a fit that takes the rows as they are, without a timeline.

    It follows from the stated period, or else from `days`, the item's distinct dates in order. Failing both, rows are
    weeks.
    """
    if days is None or days.size < 2:
        if stated is None:
            messages.note(
                "period_assumed",
                "With no dates, each row is taken as a week; set period=day or period=month if it is not.",
            )
        return DAYS_PER_YEAR / PERIOD_DAYS[stated or "week"]

    gaps = np.sort(np.diff(days))
    gap = gaps[gaps.size // 4]  # Missing rows only lengthen gaps, so a short one is the true spacing.
    period = next((name for name, (low, high) in _GAPS.items() if low <= gap <= high), None)
    # Periods of four weeks are 13 to the year. A 4-4-5 calendar, whose gaps are 28, 28 and 35 days, has 12.
    is_fixed = gap > 7 and np.mean(gaps % gap == 0) >= _MOSTLY
    period = None if is_fixed else period
    if stated not in (None, period):
        apart = counted(int(gap), "day")
        messages.warn(
            "period_conflict", f"Each row is taken as a {stated}, as stated, although the dates are {apart} apart."
        )
        return DAYS_PER_YEAR / PERIOD_DAYS[stated]
    if is_fixed:
        if (missing := round((days[-1] - days[0]) / gap) + 1 - days.size) > _FEW_MISSING * days.size:
            _note_missing(missing, "period", messages)
        if gap != _FOUR_WEEKS:
            messages.note("period_assumed", f"Each row is taken as {gap:g} days, the gap between the dates.")
        return float(DAYS_PER_YEAR / gap)
    if period is None:
        messages.note(
            "period_assumed", f"Each row is taken as {gaps.mean():.3g} days, the average gap between the dates."
        )
        return float(DAYS_PER_YEAR / gaps.mean())

    per_year = DAYS_PER_YEAR / PERIOD_DAYS[period]
    span = days[-1] - days[0] + PERIOD_DAYS[period]
    if period == "day" and span >= _DAYS_TO_SHOW_OPENING and (weekdays := np.unique(days % 7).size) < 7:
        messages.note("opening_days", f"The item is taken to be on sale {weekdays} days a week, as its dates show.")
        per_year *= weekdays / 7
    missing = round(span * per_year / DAYS_PER_YEAR) - days.size
    if missing > _FEW_MISSING * days.size:
        _note_missing(missing, period, messages)
    return per_year


def _note_missing(missing: int, period: str, messages: ItemMessages) -> None:
    messages.note(
        "missing_periods",
        f"There is no row for {counted(missing, period)}; if nothing sold then, demand is overstated.",
    )
