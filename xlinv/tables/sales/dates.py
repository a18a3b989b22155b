"""When each row of a history was sold."""

from dataclasses import dataclass

import numpy as np

from xlinv.demand.history import PERIOD_DAYS
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.tables.sales.columns import Columns
from xlinv.tables.sales.raw_table import HistoryTable
from xlinv.tables.text.coded import coded
from xlinv.tables.text.dates import read_dates
from xlinv.tables.text.times import read_times
from xlinv.tables.text.units import Unit, split_unit, words
from xlinv.tables.text.values import quoted
from xlinv.tables.vocabulary import pattern

_PERIOD_END = pattern("period_end")


@dataclass
class Days:
    period: str | None
    """What a row covers, where a setting or a label says."""
    day: Floats | None = None
    time: Floats | None = None
    counted: str | None = None
    """The period that `day` numbers, if it holds no dates."""
    has_years: bool = False
    """Whether those numbers run on from year to year."""
    are_ends: bool = False
    """Whether a date is the last day of its period."""


def read_days(table: HistoryTable, columns: Columns) -> Days:
    flow = columns.sources.get("demand") or columns.sources.get("revenue")
    period = table.choice("period")
    if flow and not period:
        period = _period(flow.unit)
        if flow.unit.days and not period:
            table.warn(
                "assumed_period", "The period in the quantity's label was not used; only a day, week or month can be."
            )
    if "date" not in columns:
        return Days(period)

    cells, label, labelled = (
        table.cells(columns.at("date")),
        columns.label("date"),
        _period(columns.sources["date"].unit),
    )
    dates = read_dates(cells, columns.sources["date"].label, period or labelled, table.choice("date_order"))
    if dates.unreadable.any():
        table.faults.error(
            dates.unreadable,
            "unreadable_date",
            "{label} is {found}, which is not a date. Write dates with their year, as 2025-01-31, or set date=none to "
            "take the rows in their order.",
            label=np.full(len(cells), label, dtype=object),
            found=np.array(list(map(quoted, cells.distinct)), dtype=object)[cells.codes],
        )
    if dates.are_counts:
        counted = dates.period or labelled or period
        if counted is None:
            table.warn(
                "assumed_period", f"{label} is taken to count weeks; set period=day or period=month if it does not."
            )
        return _with_years(table, columns, Days(period, dates.days, counted=counted or "week"))

    time = dates.times if _varies(dates.times) else None
    if time is not None and dates.are_utc:
        table.note(
            "times_in_utc",
            "The times are UTC, so a day runs from midnight UTC. If that cuts yours, export local times.",
        )
    if time is None and "time" in columns:
        time = read_times(table.cells(columns.at("time")))
    are_ends = any(map(_PERIOD_END.fullmatch, words(columns.sources["date"].label)))
    return Days(period, dates.days, time if _varies(time) else None, are_ends=are_ends)


def _with_years(table: HistoryTable, columns: Columns, days: Days) -> Days:
    """Numbered days, weeks or months, put in their place by the columns for the year and the month."""
    found: dict[float, Floats] = {}
    for at in columns.calendar:
        unit, others = split_unit(words(table.label(at)))
        if unit.days >= PERIOD_DAYS["month"] and not unit.per and set(others) <= {"fiscal", "iso"}:
            numbers = read_dates(table.cells(at), table.label(at), None, "ymd")
            found |= {unit.days: numbers.days} if numbers.are_counts else {}
    year, month, number = found.get(DAYS_PER_YEAR), found.get(PERIOD_DAYS["month"]), days.day
    if year is None or number is None or not (np.nanmin(year) >= 1900 and np.nanmax(year) <= 2200):
        return days
    if days.counted == "day" and month is not None and np.nanmax(number) <= 31:
        dates = read_dates(coded(10_000 * year + 100 * month + number), "", None, "ymd")
        table.faults.error(dates.unreadable, "unreadable_date", "Its year, month and day are not a date.")
        return Days(days.period, dates.days)
    longest = {"week": 53, "month": 12}.get(days.counted or "", 0)
    if np.nanmax(number) > longest or np.nanmin(year) == np.nanmax(year):
        return days
    # A year has 53 weeks only if the history shows it.
    long_years = np.unique(year[number == 53])
    passed = min(longest, 52) * (year - np.nanmin(year)) + np.searchsorted(long_years, year)
    return Days(days.period, number + passed, counted=days.counted, has_years=True)


def _period(unit: Unit) -> str | None:
    """What a label such as "Weekly sales" says that a row covers."""
    return next((name for name, days in PERIOD_DAYS.items() if days == unit.days), None)


def _varies(times: Floats | None) -> bool:
    """One time on every row, such as midnight, is only a way to write a date."""
    return times is not None and bool(np.nanmax(times) > np.nanmin(times))


def counted_on(counts: Floats, item: Index) -> Floats:
    """Week 1 after week 52 as week 53. Numbers that never start again are given back as they are."""
    rows = np.argsort(item, kind="stable")
    rows = rows[np.isfinite(counts[rows])]
    steps = np.where(np.diff(item[rows]) == 0, np.diff(counts[rows]), 0)
    moves = steps[steps != 0]
    if not moves.size:
        return counts
    direction = np.median(moves)
    restarts: Mask = steps * direction < -np.ptp(counts[rows]) / 2
    if abs(direction) != 1 or not restarts.any():
        return counts
    running = counts.copy()
    running[rows[1:]] += np.cumsum(np.where(restarts, direction - steps, 0))
    return running
