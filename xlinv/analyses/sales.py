"""The history as it was understood: a row for each item and period, with a note on how it was read."""

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.demand.cleaning.frequency import days_to_the_date
from xlinv.demand.cleaning.outliers import are_doubtful
from xlinv.demand.cleaning.regular_price import prices_of
from xlinv.demand.elasticity.fit import fit_in_full
from xlinv.demand.history import PERIOD_DAYS, History
from xlinv.demand.panel import PeriodStatus, SalesPanel
from xlinv.errors import InputError
from xlinv.model.arrays import Column, Index, Mask, Table
from xlinv.model.dates import as_dates
from xlinv.model.messages import SEVERITY_NAMES, Messages, Severity
from xlinv.wording import LONGEST_MESSAGE, brief

MOST_ROWS = 5_000_000

_NOTES = {
    PeriodStatus.SOLD: "",
    PeriodStatus.NO_SALE: "No sale: counts as 0.",
    PeriodStatus.SOLD_OUT: "Sold out: demand was at least this.",
    PeriodStatus.CLOSED: "Closed.",
    PeriodStatus.NOT_YET_SOLD: "Not on offer: before its first sale.",
    PeriodStatus.NOT_ON_OFFER: "Not on offer, it seems: no sale where some were all but certain.",
    PeriodStatus.NO_LONGER_SOLD: "No longer sold, from here on.",
    PeriodStatus.INCOMPLETE: "Incomplete: the history begins or ends in the middle of this period.",
    PeriodStatus.BLANK: "No quantity.",
    PeriodStatus.PLANNED: "Planned.",
    PeriodStatus.CODE: "Left out: the quantity looks like a code.",
    PeriodStatus.OUTLIER: "Left out: {sold:,.10g} sold is far beyond the rest, for no known reason.",
}
_ROOM = 200  # For the fit's message in a note, beside the period's own reading.


def sales_table(history: History, panel: SalesPanel | None = None) -> Table:
    panel = panel or build_panel(history)
    assert panel.reading is not None
    item, period = np.nonzero(_shown(panel, panel.reading))
    if item.size > MOST_ROWS:
        raise InputError(f"These sales would take {item.size:,} rows, and the most is {MOST_ROWS:,}. Give fewer items.")
    notes = np.array([_NOTES[reading] for reading in PeriodStatus], dtype=object)[panel.reading[item, period]]
    assert panel.recorded is not None
    for row in np.flatnonzero(panel.reading[item, period] == PeriodStatus.OUTLIER):
        notes[row] = notes[row].format(sold=panel.recorded.sold[item[row], period[row]])
    prices = prices_of(panel)
    for where, note in _remarks(history, panel):
        _append(notes, np.flatnonzero(where[item, period]), note)
    cuts = np.flatnonzero(prices.is_cut[item, period])
    regular, nth = np.unique(prices.regular[item[cuts], period[cuts]], return_inverse=True)
    _append(notes, cuts, np.array([f"Temporary cut from {price:,.6g}." for price in regular], dtype=object)[nth])
    _append(notes, np.flatnonzero(prices.is_trial[item, period]), "Price trial.")
    severity = np.where(are_doubtful(panel)[item, period], Severity.WARNING, Severity.NOTE * (notes != ""))
    _add_messages(history, panel, item, notes, severity)

    table: Table = {} if history.names is None else {"item": history.names[item]}
    is_dated = panel.has_calendar and panel.days[0] > 1
    days = panel.days + days_to_the_date(history, panel.period_days)
    dates = as_dates(days)[period] if is_dated else period_numbers(history, panel, item, period)
    return table | {
        "date": dates,
        "units": panel.units[item, period],
        "price": panel.price[item, period],
        "note": notes,
        "severity": SEVERITY_NAMES[severity],
    }


def as_read(panel: SalesPanel) -> Table:
    """The verdict on each item's rows."""
    named = {} if panel.names is None else {"item": panel.names}
    status = np.where(panel.faults.mask(panel.count), "invalid", "read")
    return named | {"status": status} | _messages(panel).columns(panel.count)


def _messages(panel: SalesPanel) -> Messages:
    messages = Messages()
    messages.extend(panel.faults)
    messages.extend(panel.notes)
    return messages


def _shown(panel: SalesPanel, reading: Column) -> Mask:
    """From the period before an item's first sale to the one after its last, and those that have a plan."""
    periods = np.arange(panel.days.size)
    is_over = periods < panel.past
    is_waiting = reading == PeriodStatus.NOT_YET_SOLD
    first = np.maximum(rowwise.last_true(is_waiting), 0)
    is_gone = reading == PeriodStatus.NO_LONGER_SOLD
    last = np.where(rowwise.ever(is_gone), is_gone.argmax(axis=1), panel.past - 1)
    is_planned = ~np.isnan(panel.price) | panel.closed
    for control in panel.controls.values():
        is_planned |= ~np.isnan(control) if control.dtype == np.float64 else control != ""
    shown: Mask = np.where(is_over, (periods >= first[:, None]) & (periods <= last[:, None]), is_planned)
    if not panel.has_calendar:  # Items are lined up by their ends, which says nothing of when each began.
        shown &= ~is_waiting | (is_waiting.sum(axis=1) == panel.past)[:, None]
    return shown


def _remarks(history: History, panel: SalesPanel) -> list[tuple[Mask, str]]:
    assert panel.source is not None
    returns = np.zeros(panel.units.shape, dtype=np.bool_)
    rows = (history.quantity < 0) & (panel.source.period >= 0)
    returns[history.item[rows], panel.source.period[rows]] = True
    remarks = [(returns, "Returns were netted.")]
    if panel.recorded is not None:
        remarks.append((panel.recorded.sold < 0, "They exceed the sales."))
        if panel.recorded.extra is not None:
            remarks.append((panel.recorded.extra > 0, "The calendar's Extra units are not counted."))
    if panel.shelf_price is not None:
        remarks.append((panel.shelf_price > panel.price, "Some were marked down."))
    return remarks


def _append(notes: Column, rows: Index, text: str | Column) -> None:
    notes[rows] = np.where(notes[rows] == "", text, notes[rows] + " " + text)


def _add_messages(history: History, panel: SalesPanel, item: Index, notes: Column, severity: Column) -> None:
    """On each item's first rows: how its rows were read, or the fit's whole message where INV_FIT has to cut it."""
    readings, faults = panel.notes.render(panel.count), panel.faults.render(panel.count)
    gravest = np.maximum(_messages(panel).severity(panel.count), Severity.NOTE)
    starts = np.searchsorted(item, np.arange(panel.count + 1))
    for at, message in enumerate(fit_in_full(history, panel)["message"]):
        text = message if len(message) > LONGEST_MESSAGE or faults[at] else readings[at]
        for row in range(starts[at], starts[at + 1]):
            if not text:
                break
            is_last = row == starts[at + 1] - 1
            part = text if is_last or len(text) <= _ROOM else text[: text.find(". ", _ROOM // 2) + 1 or len(text)]
            notes[row], text = brief(f"{notes[row]} {part}".strip()), text[len(part) :].strip()
            severity[row] = max(severity[row], gravest[at] if row == starts[at] else Severity.NOTE)


def period_numbers(history: History, panel: SalesPanel, item: Index, period: Index) -> Column:
    """The numbers that the periods were given, or else their places among the item's rows."""
    assert panel.source is not None
    kept = panel.source.period >= 0
    first = np.full(panel.count, panel.past - 1)
    np.minimum.at(first, history.item[kept], panel.source.period[kept])
    if history.day is None:
        return np.asarray(1.0 + period - first[item])
    start = panel.days[first]
    if not history.shares_calendar:
        np.fmin.at(start, history.item[kept], history.day[kept])
    multiples = {days: round(panel.period_days / days, 1) for days in PERIOD_DAYS.values()}
    unit = max((days for days, times in multiples.items() if times >= 1 and times % 1 == 0), default=1)
    numbers: Column = np.rint((panel.days[period] + (start - panel.days[first])[item]) / unit)
    return numbers
