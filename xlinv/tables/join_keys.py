"""By which of their columns two tables name the same items, and which name was probably meant where none is."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import product

import numpy as np

from xlinv.demand.history import History
from xlinv.model.arrays import Column, Index
from xlinv.model.inputs import ITEM
from xlinv.model.names import has_stores, in_stores, name_key, positions, products_of, stores_of
from xlinv.tables.items.reader import Reading
from xlinv.tables.items.schemas import FURTHER_ITEM_LABELS
from xlinv.tables.source import TableSource
from xlinv.tables.text.numbers import looks_numeric

_MOST_COMPARISONS = 50_000  # Pairs of names, each of which takes some microseconds.
_ALIKE = 0.8  # The share of their letters that two names must have in common.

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
    ones, others = (
        {label: set(map(name_key, set(cells))) - {""} for label, cells in t.items()} for t in (first, second)
    )

    def score(pair: tuple[str, str]) -> tuple[bool, int]:
        shared = ones[pair[0]] & others[pair[1]]
        are_labelled = all(map(is_name_label, pair))
        count = len(shared) if are_labelled else sum(not looks_numeric(name) for name in shared)
        return are_labelled and count > 0, count

    best = max(product(ones, others), key=score, default=None)
    return best if best and score(best)[1] else None


def list_column(own: Names, history: History) -> tuple[str, str] | None:
    """As `best_pair`, for a list and its history: by names, old or new, unless only the codes tell the rows apart."""
    names = [] if history.names is None else [*products_of(history.names), *history.former_names]
    by_name = best_pair(own, {ITEM.name: np.fromiter(names, object)})
    is_whole = by_name and all(map(name_key, own[by_name[0]])) and is_name_label(by_name[0])
    return by_name if is_whole else best_pair(own, {"SKU": np.fromiter(history.codes, object)}) or by_name


def as_listed(history: History, listed: Column, columns: Names) -> History:
    """The history with the `listed` names, for the items that it knows by a later name or only by their code."""
    if history.names is None or not (history.former_names or history.codes):
        return history
    products = products_of(history.names)
    by_name = positions(listed, products)
    meant = _by_alias(listed, history.former_names, products)
    if pair := best_pair(columns, {"SKU": np.fromiter(history.codes, object)}):
        by_code = _by_alias(np.resize(columns[pair[0]], listed.size), history.codes, products)
        by_code[columns[pair[0]].size :] = -1
        both = (by_code >= 0) & (by_name >= 0)
        if 2 * (by_code == by_name)[both].sum() >= both.sum():  # Otherwise the two number their items differently.
            meant = np.where(meant < 0, by_code, meant)
    rows = np.flatnonzero((by_name < 0) & (meant >= 0) & ~np.isin(meant, by_name))[::-1]
    new = {name_key(products[meant[row]]): listed[row] for row in rows if name_key(listed[row])}
    if not new:
        return history
    names = np.fromiter((new.get(name_key(name), name) for name in products), object)
    return replace(history, names=in_stores(stores_of(history.names), names) if has_stores(history.names) else names)


def _by_alias(names: Column, aliases: Mapping[str, object], products: Column) -> Index:
    return np.append(positions(aliases.values(), products), -1)[positions(names, aliases)]


def lists_both_names(history: History, listed: Column) -> bool:
    """Whether a list has as two items what the history took for one under two names."""
    former = history.former_names
    return bool(((positions(former, listed) >= 0) & (positions(former.values(), listed) >= 0)).any())


def closest(names: Sequence[object], among: Iterable[object]) -> Index:
    """Where the name stands that each may be a misspelling of, or -1. Codes that differ by a digit are not alike."""
    places = {key: at for at, name in enumerate(among) if (key := name_key(name)) and not looks_numeric(key)}
    found = np.full(len(names), -1, dtype=np.intp)
    for at, name in enumerate(names[: _MOST_COMPARISONS // max(len(places), 1)]):
        if close := get_close_matches(name_key(name)[:100], places, 1, _ALIKE):
            found[at] = places[close[0]]
    return found
