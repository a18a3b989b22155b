"""When two names are the same item, supplier or category: as in Excel's lookups, whatever their case and spacing."""

import unicodedata
from collections.abc import Iterable

import numpy as np

from xlinv.model.arrays import Column, Index

_LONGEST_NAME = 40
"""The characters of a name that a message shows."""


def name_key(name: object) -> str:
    """What equal names have in common. The number 57 is "57", but not "057". A blank name gives ""."""
    text = "" if name is None or name != name else f"{name:.15g}" if isinstance(name, float) else str(name)
    return unicodedata.normalize("NFC", " ".join(text.split())).casefold()


def positions(names: Iterable[object], among: Iterable[object]) -> Index:
    """Where each name first stands among others, or -1. A blank name matches nothing."""
    first: dict[str, int] = {}
    for at, name in enumerate(among):
        first.setdefault(name_key(name), at)
    first[""] = -1
    return np.array([first.get(name_key(name), -1) for name in names], dtype=np.intp)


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
