"""An item's code outlives a change of its name, and ties it to a list that calls it something else."""

from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Mask
from xlinv.model.names import name_key
from xlinv.tables.sales.columns import Columns, is_rounded_code
from xlinv.tables.sales.raw_table import HistoryTable
from xlinv.tables.text.coded import Coded, coded
from xlinv.tables.text.values import CellError, as_text

_MOST_NAMES = 3  # A code with more names is that of a department, or the till's key for odds and ends.


class Renamed(NamedTuple):
    names: Coded
    """Each row's item, by the latest name of its code."""
    former: dict[str, object]
    """The latest name, by each earlier one."""
    codes: dict[str, object]
    """The latest name, by each code."""


def by_codes(table: HistoryTable, columns: Columns, names: Coded, day: Floats | None, kept: Mask) -> Renamed:
    """The names that share a code as one. A column in which most codes have several names holds no item's code."""
    found = Renamed(names, {}, {})
    for nth, at in enumerate(columns.codes):
        codes = table.cells(at).map(_code)
        pairs = coded((codes.codes * len(names.distinct) + names.codes)[kept])
        last = np.zeros(len(pairs.distinct))
        np.fmax.at(last, pairs.codes, np.arange(len(pairs)) if day is None else day[kept])
        named: dict[str, dict[str, object]] = {}
        for place in np.argsort(-last, kind="stable").tolist():
            code, name = divmod(pairs.distinct[place], len(names.distinct))
            if codes.distinct[code] and (key := name_key(names.distinct[name])):
                named.setdefault(codes.distinct[code], {}).setdefault(key, names.distinct[name])
        if 2 * sum(len(own) > 1 for own in named.values()) > len(named) + 1:
            continue
        for code, own in named.items():
            latest, *earlier = own.values()
            if len(own) <= (1 if nth else _MOST_NAMES):  # Only the first column, the best code, merges names.
                found.codes.setdefault(code, latest)
                found.former.update((as_text(name), latest) for name in earlier)
    # A name that lives on under another code is an item of its own.
    current = set(map(name_key, found.codes.values()))
    former = {name: latest for name, latest in found.former.items() if name_key(name) not in current}
    latest_of = {name_key(name): latest for name, latest in former.items()}
    merged = names.map(lambda name: latest_of.get(name_key(name), name)) if former else names
    return Renamed(merged, former, found.codes)


def _code(cell: object) -> str:
    is_void = isinstance(cell, CellError) or is_rounded_code(cell) or not as_text(cell).strip("0-–?. ")
    return "" if is_void or name_key(cell) in ("n/a", "none") else as_text(cell)
