"""The checks of a history that is made of several files: each must be readable, and no day may fall between them."""

from datetime import date

import numpy as np

from xlinv.errors import InputError
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.messages import Severity
from xlinv.tables.layout.header import Files
from xlinv.tables.sales.raw_table import HistoryTable
from xlinv.tables.text.values import quoted
from xlinv.wording import listed

_RECENT = 28  # Days. An older gap no longer moves today's forecast much, so it is only noted.
_WEEKS_CLOSED = 2  # A weekday that has come round so often without a sale is a closing day.


def refuse_unlike_files(files: Files, has: dict[str, Mask]) -> None:
    """`has` says which records have a date, a quantity and so on. A file with none would be lost unseen."""
    sizes = np.bincount(files.of_record)
    for what, given in has.items():
        lacking = np.flatnonzero((sizes > 0) & (np.bincount(files.of_record, given) == 0))
        if lacking.size and given.any():
            raise InputError(
                f"{quoted(files.names[lacking[0]])} has no {what} under the labels of the other files. Export them all "
                "in one way, or take it out of the folder."
            )


def name_gaps(table: HistoryTable, day: Floats, file: Index) -> None:
    """Say which days lie between the files, other than weekdays on which the shop never sells."""
    days = np.unique(day).astype(np.intp)
    first, last = np.full(file.max() + 1, np.inf), np.full(file.max() + 1, -np.inf)
    np.minimum.at(first, file, day)
    np.maximum.at(last, file, day)
    step = max(1, int(np.quantile(np.diff(days), 0.25, method="lower"))) if days.size > 2 else 1
    is_open = np.isin(np.arange(7), days % 7) | (days[-1] - days[0] < 7 * _WEEKS_CLOSED)
    gaps = []
    for at in np.flatnonzero(np.diff(days) > 1.5 * step):
        missing = np.arange(days[at] + step, days[at + 1], step)
        missing = missing[is_open[missing % 7] | (step > 1)]
        if missing.size and not ((first <= days[at]) & (last >= days[at + 1])).any():
            gaps.append(missing)
    if gaps:
        spans = [" to ".join(dict.fromkeys(str(date.fromordinal(end)) for end in gap[[0, -1]])) for gap in gaps[::-1]]
        table.say(
            Severity.WARNING if gaps[-1][-1] > days[-1] - _RECENT * step else Severity.NOTE,
            "gap_between_files",
            f"No file has the sales of {listed(spans, most=3)}. Add the export, unless the shop was closed.",
        )
