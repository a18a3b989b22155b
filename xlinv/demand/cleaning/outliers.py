"""Faults that files of sales have: rows that stand twice, and a code typed or scanned as the quantity."""

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.history import History
from xlinv.demand.panel import PeriodStatus, SalesPanel
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.messages import Code, Messages

SMALLEST_CODE = 1000
"""A PLU has four digits."""

_BEYOND_ANY_FEAST = 50
_NOTICEABLE = 1.5
_TIMED_LINES, _UNTIMED_LINES = 3, 12  # Fewer different lines may all come in pairs by chance.


def are_codes(sold: Floats) -> Mask:
    """The totals that only a barcode or a PLU in the place of a quantity explains."""
    found = np.zeros(sold.shape, dtype=np.bool_)
    rows = np.flatnonzero(rowwise.ever(sold >= SMALLEST_CODE))
    part = np.where(sold[rows] > 0, sold[rows], np.nan)
    # Rounded down, so that the largest of a few is not its own measure.
    high = rowwise.at(np.sort(part, axis=1), (0.9 * (rowwise.count(part > 0) - 1)).astype(np.intp))
    found[rows] = part >= np.maximum(SMALLEST_CODE, _BEYOND_ANY_FEAST * high)[:, None]
    return found


def slips(history: History, panel: SalesPanel, row_count: Floats) -> Messages:
    """`row_count` is by item and period."""
    assert panel.source is not None
    notes, is_code = Messages(), np.asarray(panel.reading == PeriodStatus.CODE)
    _note(notes, panel, is_code, "{units:,.0f} sold looks like a code, and was left out.")
    if row_count.max() > 1 and panel.is_dated:
        period = panel.source.period
        if panel.source.are_lines:
            is_repeated = _lines_in_pairs(history, period, row_count) & (row_count > 0)
        else:
            is_repeated = _more_rows_than_usual(history, period, panel.units)
        _note(notes, panel, is_repeated & ~is_code, "rows seem to be repeated, and were added up.")
    return notes


def _note(notes: Messages, panel: SalesPanel, where: Mask, text: str) -> None:
    assert panel.recorded is not None
    if where.any():
        first, others = where.argmax(axis=1), rowwise.count(where) - 1
        when = [
            panel.named(period) + f" and {more:,} more" * (more > 0)
            for period, more in zip(first.tolist(), others.tolist(), strict=True)
        ]
        units = rowwise.at(panel.recorded.sold, first)
        text = f"Check the sales of {{when}}: {text}"
        notes.warn(others >= 0, Code.DOUBTFUL_SALES, text, when=np.array(when, dtype=object), units=units)


def _more_rows_than_usual(history: History, period: Index, units: Floats) -> Mask:
    sells = (period >= 0) & (history.quantity > 0)
    cell = (history.item * units.shape[1] + period)[sells]
    rows = np.bincount(cell, minlength=units.size).reshape(units.shape)
    (usual_rows,), (usual_units,) = (rowwise.quantiles(np.where(rows > 0, v, np.nan), 0.5) for v in (rows, units))
    is_more = rows >= 2 * usual_rows[:, None]
    # A period may be split over two rows, as by a change of price. Its total is then an ordinary one.
    return is_more & (rowwise.mean(units, is_more) > _NOTICEABLE * usual_units)[:, None]


def _lines_in_pairs(history: History, period: Index, row_count: Floats) -> Mask:
    """The periods in which every line has a twin, as where two exports overlap."""
    is_even = np.append(~(row_count % 2).any(axis=0), False)
    lines = np.flatnonzero(is_even[period])
    time = np.zeros(lines.size) if history.time is None else history.time[lines]
    keys = np.nan_to_num(np.column_stack([period[lines], history.item[lines], time, history.quantity[lines]]))
    distinct, copies = np.unique(keys, axis=0, return_counts=True)
    of_line = distinct[:, 0].astype(np.intp)
    count, unpaired = (np.bincount(of_line, weights, row_count.shape[1]) for weights in (None, copies % 2))
    found: Mask = (unpaired == 0) & (count >= (_UNTIMED_LINES if history.time is None else _TIMED_LINES))
    return found
