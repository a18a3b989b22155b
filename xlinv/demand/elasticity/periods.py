"""How many of an item's rows make a year."""

import numpy as np

from xlinv.demand.history import PERIOD_DAYS
from xlinv.model.arrays import Floats
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.wording import counted

_GAPS = {"day": (1, 1), "week": (6, 8), "month": (28, 31)}
_DAYS_TO_SHOW_OPENING = 21
_FEW_MISSING = 0.05
_FOUR_WEEKS = 28
_MOSTLY = 0.85


def periods_per_year(days: Floats | None, stated: str | None, notes: list[str]) -> float:
    """From the stated period, else from `days`, the item's distinct dates in order, else that of weekly rows."""
    if days is None or days.size < 2:
        if stated is None:
            notes.append("With no dates, each row is taken as a week; set period=day or period=month if it is not.")
        return DAYS_PER_YEAR / PERIOD_DAYS[stated or "week"]

    gaps = np.sort(np.diff(days))
    gap = gaps[gaps.size // 4]  # Missing rows only lengthen gaps, so a short one is the true spacing.
    period = next((name for name, (low, high) in _GAPS.items() if low <= gap <= high), None)
    # Periods of four weeks are 13 to the year. A 4-4-5 calendar, whose gaps are 28, 28 and 35 days, has 12.
    is_fixed = gap > 7 and np.mean(gaps % gap == 0) >= _MOSTLY
    period = None if is_fixed else period
    if stated not in (None, period):
        apart = counted(int(gap), "day")
        notes.append(f"Each row is taken as a {stated}, as stated, although the dates are {apart} apart.")
        return DAYS_PER_YEAR / PERIOD_DAYS[stated]
    if is_fixed:
        if (missing := round((days[-1] - days[0]) / gap) + 1 - days.size) > _FEW_MISSING * days.size:
            notes.append(_no_row_for(missing, "period"))
        if gap != _FOUR_WEEKS:
            notes.append(f"Each row is taken as {gap:g} days, the gap between the dates.")
        return float(DAYS_PER_YEAR / gap)
    if period is None:
        notes.append(f"Each row is taken as {gaps.mean():.3g} days, the average gap between the dates.")
        return float(DAYS_PER_YEAR / gaps.mean())

    per_year = DAYS_PER_YEAR / PERIOD_DAYS[period]
    span = days[-1] - days[0] + PERIOD_DAYS[period]
    if period == "day" and span >= _DAYS_TO_SHOW_OPENING and (weekdays := np.unique(days % 7).size) < 7:
        notes.append(f"The item is taken to be on sale {weekdays} days a week, as its dates show.")
        per_year *= weekdays / 7
    missing = round(span * per_year / DAYS_PER_YEAR) - days.size
    if missing > _FEW_MISSING * days.size:
        notes.append(_no_row_for(missing, period))
    return per_year


def _no_row_for(missing: int, period: str) -> str:
    return f"There is no row for {counted(missing, period)}; if nothing sold then, demand is overstated."
