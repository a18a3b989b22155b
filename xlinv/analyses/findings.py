"""What an analysis computed, before anybody has chosen what to see of it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlinv.model.arrays import Column, Table
from xlinv.model.names import products_of, stores_of

VERDICT = ("item", "status", "message", "severity")
"""The columns that say how an item fared."""


@dataclass(frozen=True)
class Findings:
    names: Sequence[str]
    """The columns that there are, in order."""
    column: Callable[[str, Sequence[str]], Column]
    """Gives a column, from its name and those that are shown with it, which a message has to cover."""
    verdicts: Callable[[], Table] | None = None
    """Gives the `VERDICT` of each item, where the table has not exactly one row for each."""
    on_request: Collection[str] = ("severity",)
    """Where the analysis declares no outputs: the columns that are not shown by default."""
    may_be_blank: Collection[str] = ("attention_rank",)
    """The columns in which a missing number is no fault, so that a cell shows nothing in place of `#N/A`."""
    least_size: tuple[int, int] = (0, 0)
    """The rows and columns up to which a formula fills its result with blanks, for a host where nothing spills."""
    unlisted: Sequence[object] = ()
    """The history's items that the list lacks."""
    further_rows: int = 0
    """In a result that keeps the shape of its data: how many more rows follow those of the items."""

    @classmethod
    def of(cls, table: Table, **others: Any) -> Findings:
        return cls(list(table), lambda name, _: table[name], **others)


def first_rows(table: Table) -> Table:
    """Each item's verdict, of a table that gives it a run of rows with the same one."""
    names = table.get("item", np.zeros(table["status"].size))
    is_first = np.append(True, names[1:] != names[:-1])[: names.size]
    return {name: table[name][is_first] for name in VERDICT if name in table}


def with_store_column(findings: Findings) -> Findings:
    """The findings of a chain, with each `StoreItem` parted into the columns `store` and `item`."""
    if "item" not in findings.names or "store" in findings.names:
        return findings

    def column(name: str, shown: Sequence[str]) -> Column:
        if name not in ("store", "item"):
            return findings.column(name, [other for other in shown if other != "store"])
        # A long result repeats each name for day after day.
        names = findings.column("item", ("item",))
        starts = np.flatnonzero(np.append(True, names[1:] != names[:-1])[: names.size])
        part = (stores_of if name == "store" else products_of)(names[starts])
        return np.repeat(part, np.diff(starts, append=names.size))

    return replace(findings, names=["store", *findings.names], column=column)
