"""When two names are the same item, supplier or category: as in Excel's lookups, whatever their case and spacing."""

import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from itertools import repeat
from typing import Self

import numpy as np

from xlinv.model.arrays import Column, Index

_LONGEST_NAME = 40
"""The characters of a name that a message shows."""


def name_key(name: object) -> str:
    """What equal names have in common. The number 57 is "57", but not "057". A blank name gives ""."""
    return unicodedata.normalize("NFC", _as_text(name)).casefold()


def _as_text(name: object) -> str:
    text = "" if name is None or name != name else f"{name:.15g}" if isinstance(name, float) else str(name)
    return " ".join(text.split())


def positions(names: Iterable[object], among: Iterable[object]) -> Index:
    """Where each name first stands among others, or -1. A blank name matches nothing."""
    first: dict[str, int] = {}
    key_of = lru_cache(None, typed=True)(name_key)  # A long table repeats its names.
    for at, key in enumerate(map(key_of, among)):
        first.setdefault(key, at)
    first[""] = -1
    return np.fromiter(map(first.get, map(key_of, names), repeat(-1)), np.intp)


def groups(names: Iterable[object]) -> tuple[Index, Index]:
    """The group of each name, numbered as they first appear, or -1 for a blank; and where each group first appears."""
    listed = list(names)
    first = positions(listed, listed)
    leaders = np.unique(first[first >= 0])
    return np.where(first < 0, -1, np.searchsorted(leaders, first)), leaders


def named_groups(names: Column) -> tuple[Index, Column]:
    """The group of each name, and that group's name as it is first spelt, cut to fit a message."""
    group, first = groups(names)
    return group, np.array([*map(short, names[first]), ""], dtype=object)[group]


def short(name: object) -> str:
    """A name as it fits into a message."""
    text = f"{name:.15g}" if isinstance(name, float) else " ".join(str(name).split())
    return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"


class StoreItem(str):
    """An item in one of a chain's stores. It reads "North / Bread" in a message, and keeps its two parts."""

    store: object
    item: object

    def __new__(cls, store: object, item: object) -> Self:
        name = super().__new__(cls, " / ".join(filter(None, map(_as_text, (store, item)))))
        name.store, name.item = store, item
        return name

    def __reduce__(self) -> tuple[type[Self], tuple[object, object]]:
        return type(self), (self.store, self.item)


def in_stores(stores: Iterable[object], items: Iterable[object]) -> Column:
    return np.fromiter(map(StoreItem, stores, items), object)


def stores_of(names: Column) -> Column:
    """Each item's store; blank for a name that has none."""
    return np.fromiter((name.store if isinstance(name, StoreItem) else "" for name in names), object, names.size)


def products_of(names: Column) -> Column:
    """Each item's name without its store."""
    return np.fromiter((name.item if isinstance(name, StoreItem) else name for name in names), object, names.size)


def has_stores(names: Column | None) -> bool:
    return names is not None and names.size > 0 and isinstance(names[0], StoreItem)


def store_index(names: Column | None, count: int) -> Index:
    """The store of each of `count` items, numbered from 0. Without stores, all are in the first."""
    if names is None or not has_stores(names):
        return np.zeros(count, dtype=np.intp)
    return np.maximum(groups(stores_of(names))[0], 0)


def product_index(names: Column | None, count: int) -> Index:
    """A number for each of `count` items, which the same product has in every store."""
    if names is None or not has_stores(names):
        return np.arange(count)
    return np.unique(groups(products_of(names))[0], return_inverse=True)[1]
