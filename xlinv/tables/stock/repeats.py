"""The rows of a table of stock that stand twice, and the files of a folder as one table."""

from collections.abc import Sequence

import numpy as np

from xlinv.model.arrays import Mask, take
from xlinv.model.messages import Messages, Severity
from xlinv.ordering.books.movements import Movement, Movements, Rows
from xlinv.tables.items.reader import Reading
from xlinv.tables.source import TableSource
from xlinv.tables.stock.movements import is_log

_LARGEST_KEY = 2**31  # Up to this, a further column can't make a row's key overflow.


def repeated_rows(table: TableSource, reading: Reading) -> Mask:
    """Those that equal an earlier one in every column, unless the table has a row for each of many equal cases."""
    stock = reading.items
    columns = [cells for at in range(len(table.labels)) if len(cells := table.coded(at)) == stock.count]
    key = np.zeros(stock.count, dtype=np.intp) if columns else np.arange(stock.count)
    for column in columns:
        texts = column.map(str)
        if key.max(initial=0) > _LARGEST_KEY:
            key = np.unique(key, return_inverse=True)[1]
        key = key * len(texts.distinct) + texts.codes
    _, first, copies = np.unique(key, return_index=True, return_counts=True)
    is_repeat = np.ones(stock.count, dtype=np.bool_)
    is_repeat[first] = False
    is_pasted = copies.size > 1 and copies.min() == copies.max()
    if not (is_pasted or is_log(reading) or copies.max(initial=0) == 2):
        return np.zeros(stock.count, dtype=np.bool_)
    # Two lots may be alike, so one such pair needs a look.
    severity = Severity.NOTE if is_pasted or is_log(reading) else Severity.WARNING
    text = "It repeats an earlier row, and was counted once. If both are real, set repeats=add."
    stock.notes.say(is_repeat & (stock.column("quantity") != 0), severity, "repeats", text)
    return is_repeat


def as_one_table(files: Sequence[Movements], adds_up: bool) -> Movements:
    """Where several files have an item's count or order for one day, the last of them stands."""
    faults, notes = Messages(), Messages()
    for movements in files:
        faults.extend(movements.faults)
        notes.extend(movements.notes)
    # Each morning's saved order may give cause for the same sentence.
    said = {(entry.rows.tobytes(), *entry.sentences()): entry for entry in notes}
    notes = Messages(list(said.values()))
    rows = Rows._make(map(np.concatenate, zip(*(movements.rows for movements in files), strict=True)))
    file = np.repeat(np.arange(len(files)), [movements.rows.item.size for movements in files])
    if len(files) > 1 and file.size and not adds_up:
        kind = np.where(rows.kind == Movement.LISTED, Movement.COUNTED, rows.kind)
        arrival = np.where(kind == Movement.COUNTED, np.nan, rows.arrival_day)
        keys = np.nan_to_num(np.column_stack([rows.item, kind, rows.day, arrival * np.isnan(rows.day)]))
        group = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        last = np.zeros(group.max() + 1, dtype=np.intp)
        np.maximum.at(last, group, file)
        is_replaced = file < last[group]
        is_undated = (kind == Movement.COUNTED) & np.isnan(rows.day)
        text = "Several files count its stock, with no date. Give each a Count date, or keep only this morning's."
        faults.error(np.unique(rows.item[is_replaced & is_undated]), "undated_counts", text)
        text = "Several files have its movements of one day. The last by name was used."
        notes.note(np.unique(rows.item[is_replaced & (rows.quantity != 0)]), "repeats", text)
        rows = take(rows, ~is_replaced)
    return Movements(rows, faults, notes, any(movements.is_log for movements in files))
