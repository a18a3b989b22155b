"""An item's code outlives a change of its name, and ties it to a list that calls it something else."""

from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Mask
from xlinv.model.names import name_key, positions
from xlinv.tables.sales.columns import Columns, is_rounded_code
from xlinv.tables.sales.keys import Named
from xlinv.tables.sales.raw_table import HistoryTable
from xlinv.tables.text.coded import Coded, coded
from xlinv.tables.text.values import CellError, as_text, quoted

_MOST_NAMES = 3  # A code with more names is that of a department, or the till's key for odds and ends.
_SAME_PRICE = 0.1  # The share by which two prices may differ and be one item's.


class Renamed(NamedTuple):
    names: Coded
    """Each row's item, by the latest name of its code."""
    former: dict[str, object]
    """The latest name, by each earlier one."""
    codes: dict[str, object]
    """The latest name, by each code."""


class _Use(NamedTuple):
    """When a code was sold under one name, and at what price on average."""

    name: object
    first: float
    last: float
    price: float

    def continues(self, other: "_Use") -> bool:
        """Two names that are sold side by side at different prices are sizes or kinds of one product."""
        return other.last <= self.first or not abs(self.price - other.price) > _SAME_PRICE * self.price


def by_codes(table: HistoryTable, columns: Columns, names: Coded, day: Floats, price: Floats, kept: Mask) -> Renamed:
    """The names that share a code as one. A column in which most codes have several names holds no item's code."""
    found = Renamed(names, {}, {})
    for at in columns.codes:
        named = _names_of_codes(table.cells(at).map(_code), names, day, price, kept)
        if 2 * sum(len(own) > 1 for own in named.values()) > len(named) + 1:
            continue
        may_merge = at == columns.codes[0]
        for code, (latest, *earlier) in named.items():
            if not earlier or (may_merge and len(earlier) < _MOST_NAMES and all(map(latest.continues, earlier))):
                found.codes.setdefault(code, latest.name)
                found.former.update((as_text(each.name), latest.name) for each in earlier)
    # A name that lives on under another code is an item of its own.
    current = set(map(name_key, found.codes.values()))
    former = {name: latest for name, latest in found.former.items() if name_key(name) not in current}
    latest_of = {name_key(name): latest for name, latest in former.items()}
    merged = names.map(lambda name: latest_of.get(name_key(name), name)) if former else names
    return Renamed(merged, former, found.codes)


def note_former_names(named: Named, former: dict[str, object]) -> None:
    if named.names is not None:
        for name, item in zip(former, positions(former.values(), named.names), strict=True):
            text = f"{quoted(name)} has the same code, so its sales count here."
            named.notes.note(np.array([item] if item >= 0 else [], dtype=np.intp), "renamed", text)


def _names_of_codes(codes: Coded, names: Coded, day: Floats, price: Floats, kept: Mask) -> dict[str, list[_Use]]:
    """The latest first."""
    pairs = coded((codes.codes * len(names.distinct) + names.codes)[kept])
    first, last = np.full((2, len(pairs.distinct)), np.nan)
    np.fmin.at(first, pairs.codes, day[kept])
    np.fmax.at(last, pairs.codes, day[kept])
    is_priced = price[kept] > 0
    paid = np.bincount(pairs.codes, np.where(is_priced, price[kept], 0))
    mean = np.where(paid > 0, paid / np.maximum(np.bincount(pairs.codes, is_priced), 1), np.nan)
    found: dict[str, dict[str, _Use]] = {}
    for at in np.argsort(-last, kind="stable").tolist():
        code, name = divmod(pairs.distinct[at], len(names.distinct))
        if codes.distinct[code] and (key := name_key(names.distinct[name])):
            use = _Use(names.distinct[name], first[at], last[at], mean[at])
            found.setdefault(codes.distinct[code], {}).setdefault(key, use)
    return {code: list(own.values()) for code, own in found.items()}


def _code(cell: object) -> str:
    is_void = isinstance(cell, CellError) or is_rounded_code(cell) or not as_text(cell).strip("0-–?. ")
    return "" if is_void or name_key(cell) in ("n/a", "none") else as_text(cell)
