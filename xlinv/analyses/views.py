"""What the `outputs` argument asks of a result with a row for each item: which columns, rows and order."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from xlinv.errors import InputError
from xlinv.formulas.arguments import read_texts
from xlinv.formulas.declaration import Answer
from xlinv.model.arrays import Column, Index, Table
from xlinv.model.names import name_key
from xlinv.model.outputs import Status
from xlinv.tables.layout.header import Layout
from xlinv.tables.layout.labels import normalise, output_name
from xlinv.tables.text.values import Rows, quoted
from xlinv.tables.text.writing import aligned_rows, blank_where_missing, block_rows, count_invalid, table_rows
from xlinv.wording import one_of

# A range may leave room for items to come, but a whole column must not spill a million empty rows.
_MOST_SPARE_ROWS = 10_000
_LAST = chr(0x10FFFF)
_STATUSES = (*(status.name.lower() for status in Status), "order", "wait")


class View(NamedTuple):
    columns: Sequence[str]
    were_asked_for: bool = False
    sort_by: Sequence[str] = ()
    left_out: Sequence[str] = ()
    """Statuses."""

    @property
    def needed(self) -> list[str]:
        return list(dict.fromkeys([*self.columns, *self.sort_by, "status"]))

    @property
    def keeps_rows(self) -> bool:
        return not (self.sort_by or self.left_out)

    def of(self, table: Table) -> Table:
        """Items with no names get blank ones if `item` was asked for, so that no column moves."""
        if self.were_asked_for and "item" in self.columns and "item" not in table:
            table = table | {"item": np.full(table["status"].size, "", dtype=object)}
        rows = slice(None) if self.keeps_rows else self._rows(table)
        return {name: table[name][rows] for name in self.columns if name in table}

    def beside(self, table: Table, layout: Layout, height: int) -> Answer:
        """A block beside a block, and else each item in the row that it has among the `height` of its data."""
        shown, invalid = blank_where_missing(self.of(table), "attention_rank"), count_invalid(table)
        if not self.keeps_rows:
            return Answer(table_rows(shown), invalid_items=invalid)
        if layout.is_block:
            return Answer(block_rows(shown), invalid_items=invalid)
        filled = layout.rows[-1] + 1
        height = height if height - filled <= _MOST_SPARE_ROWS else filled
        return Answer(aligned_rows(shown, layout.header_row, layout.rows, height), invalid_items=invalid)

    def _rows(self, table: Table) -> Index:
        keys = [_sort_key(name, table[name]) for name in reversed(self.sort_by) if name in table]
        rows = np.lexsort([np.arange(len(next(iter(table.values())))), *keys])
        return rows[~np.isin(table["status"][rows], self.left_out)] if self.left_out else rows


def read_view(rows: Rows | None, known: Mapping[str, object], by_default: Sequence[str]) -> View:
    """From names of outputs, among which may stand `sort_by=profit` and `leave_out=wait`, each more than once."""
    asked: dict[str, list[str]] = {"": [], "sortby": [], "leaveout": []}
    for text in read_texts(rows, "outputs"):
        label, _, value = text.rpartition("=")
        if normalise(label) not in asked:
            raise InputError(f"{quoted(text)} is not an output. Settings have an argument of their own.")
        asked[normalise(label)] += [value.strip()] if value.strip() else []
    columns = list(dict.fromkeys(output_name(text, known) for text in asked[""]))
    keys = (output_name(text, known) for text in asked["sortby"])
    for status in asked["leaveout"]:
        if status.casefold() not in _STATUSES or "status" not in known:
            raise InputError(f"leave_out is {quoted(status)}, but must be a status: {one_of(_STATUSES)}.")
    sort_by = ["attention_rank" if key == "attention" else key for key in keys]
    return View(columns or by_default, bool(columns), sort_by, [status.casefold() for status in asked["leaveout"]])


def _sort_key(name: str, column: Column) -> Column:
    """Amounts from the largest; ranks, dates and names from the first. What is missing comes last."""
    if column.dtype.kind == "M" or name.endswith("_rank"):
        return column
    if column.dtype.kind in "fiu":
        return -column
    keys = [
        (float(cell), "") if isinstance(cell, int | float) else (np.inf, name_key(cell) or _LAST) for cell in column
    ]
    places = {key: place for place, key in enumerate(sorted(set(keys)))}
    return np.array([places[key] for key in keys])
