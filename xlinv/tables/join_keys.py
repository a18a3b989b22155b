"""By which of their columns two tables name the same items, and which name was probably meant where none is."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from itertools import product

import numpy as np

from xlinv.model.arrays import Column, Index
from xlinv.model.inputs import ITEM
from xlinv.model.names import name_key
from xlinv.tables.items.reader import Reading
from xlinv.tables.items.schemas import FURTHER_ITEM_LABELS
from xlinv.tables.source import TableSource
from xlinv.tables.text.numbers import looks_numeric

_MOST_COMPARISONS = 50_000
_ALIKE = 0.8

Names = Mapping[str, Column]
"""Columns that may name items, by their labels. The one that was read as the item comes first."""


def is_name_label(label: str) -> bool:
    return bool((match := FURTHER_ITEM_LABELS.match(label)) and match.input.name == ITEM.name)


def name_columns(table: TableSource, reading: Reading) -> Names:
    """Those that are labelled as names, and those whose labels say nothing."""
    matching, labels = reading.reader.matching, table.labels
    read = [source.column for source in matching.sources.get(ITEM.name, ()) if source.column is not None]
    unknown = [at for at in matching.unknown if at not in matching.of_other_formulas]
    found = [*read, *map(labels.index, matching.other_names), *unknown]
    return {labels[at]: table.cells(at) for at in found if labels[at] and labels.count(labels[at]) == 1}


def best_pair(first: Names, second: Names) -> tuple[str, str] | None:
    """The labels of the two columns that share most names.

    A column that is not labelled as one of names is the last resort, and its numbers don't count: aisle 7 is no SKU.
    """
    ones, others = ({label: set(map(name_key, cells)) - {""} for label, cells in t.items()} for t in (first, second))

    def score(pair: tuple[str, str]) -> tuple[bool, int]:
        shared = ones[pair[0]] & others[pair[1]]
        are_labelled = all(map(is_name_label, pair))
        count = len(shared) if are_labelled else sum(not looks_numeric(name) for name in shared)
        return are_labelled and count > 0, count

    best = max(product(ones, others), key=score, default=None)
    return best if best and score(best)[1] else None


def closest(names: Sequence[object], among: Iterable[object]) -> Index:
    """Where the name stands that each may be a misspelling of, or -1. Codes that differ by a digit are not alike."""
    places = {key: at for at, name in enumerate(among) if (key := name_key(name)) and not looks_numeric(key)}
    found = np.full(len(names), -1, dtype=np.intp)
    for at, name in enumerate(names[: _MOST_COMPARISONS // max(len(places), 1)]):
        if close := get_close_matches(name_key(name)[:100], places, 1, _ALIKE):
            found[at] = places[close[0]]
    return found
