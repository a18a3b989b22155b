"""What the user asks to see of a result: which columns, which rows, and in what order."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from xlinv.analyses.arguments import read_texts
from xlinv.errors import InputError
from xlinv.model.arrays import Column, Index, Table
from xlinv.model.inputs import Input, Kind
from xlinv.model.names import name_key
from xlinv.model.outputs import Status
from xlinv.tables.layout.labels import normalise, output_name
from xlinv.tables.text.values import Rows, quoted
from xlinv.wording import one_of

VIEW_SETTINGS = (
    Input("outputs", Kind.TEXT, "The results to show, for a formula that has no such argument"),
    Input("sort_by", Kind.TEXT, "The result by which to sort the rows"),
    Input("leave_out", Kind.TEXT, "A status whose rows to leave out, unless they have a warning"),
)

_LAST = chr(0x10FFFF)
_STATUSES = tuple(status.name.lower() for status in Status)
_GRAVEST_FIRST = {"error": 0, "warning": 1, "note": 2, "": 3}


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

    def rows(self, table: Table) -> Index:
        """Those to show, in order. A row with a warning stays, as its status may be wrong for that very reason."""
        keys = [_sort_key(name, table[name]) for name in reversed(self.sort_by) if name in table]
        rows = np.lexsort([np.arange(len(next(iter(table.values())))), *keys])
        if not self.left_out:
            return rows
        is_kept = ~np.isin(table["status"], self.left_out) | (table.get("severity", "") == "warning")
        return rows[is_kept[rows]]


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
    if name == "severity":
        return np.array([_GRAVEST_FIRST[severity] for severity in column])
    if column.dtype.kind == "M" or name.endswith("_rank"):
        return column
    if column.dtype.kind in "fiu":
        return -column
    keys = [
        (float(cell), "") if isinstance(cell, int | float) else (np.inf, name_key(cell) or _LAST) for cell in column
    ]
    places = {key: place for place, key in enumerate(sorted(set(keys)))}
    return np.array([places[key] for key in keys])
