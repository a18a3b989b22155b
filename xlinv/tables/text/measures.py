"""Units of measure: the column that names them, and how many of one make another.

A measure is a key of `_SIZES`, one of `PACKS`, a shop's own word for what it counts, such as "bottle", or "" where
nothing is said.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from math import nan

import numpy as np

from xlinv.model.arrays import Column, Floats, Mask
from xlinv.model.names import name_key
from xlinv.tables.text.coded import Coded, coded, paired
from xlinv.tables.text.units import NO_UNIT, PACKS, parse_unit
from xlinv.tables.text.values import as_text, is_blank
from xlinv.tables.vocabulary import LANGUAGES, entries, pattern, plain_words, without_accents

EACH = "unit"
_MASS, _VOLUME, _COUNT = "mass", "volume", "count"
_SIZES = {
    "tonne": (_MASS, 1000.0),
    "kg": (_MASS, 1.0),
    "lb": (_MASS, 0.45359237),
    "oz": (_MASS, 0.028349523125),
    "g": (_MASS, 0.001),
    "litre": (_VOLUME, 1.0),
    "ml": (_VOLUME, 0.001),
    "dozen": (_COUNT, 12.0),
    EACH: (_COUNT, 1.0),
}
USUAL = ("kg", "lb", "litre", EACH)
"""What goods are priced by. Of several measures for one item, the first of these is kept."""
SMALL = frozenset({"g", "oz", "ml"})
"""What goods are weighed in, but seldom priced by."""

_SPELLINGS = {word: measure for measure in LANGUAGES["en"]["measures"] for word in entries("measures", measure)}
_LABEL, _SIZE_LABEL = pattern("unit"), pattern("size")
_SAMPLE = 50  # Cells, by which a column is judged.


def measure_of(cell: object) -> str:
    """What a cell in a column of units says. A size, such as "500 g", is no unit."""
    text = name_key(as_text(cell)).rstrip(".")
    if not re.fullmatch(r"[^\W\d][^\d]{0,19}", text):
        return ""
    known = (parse_unit(text) or NO_UNIT).measure or _SPELLINGS.get(without_accents(text))
    return known or ("" if text in ("n/a", "na", "none") else re.sub(r"(?<=\w\w[^s])s$", "", text))


def unit_column(labels: Sequence[str], cells: Callable[[int], Iterable[object]]) -> int | None:
    """The column that gives each row's unit. "Units" may hold numbers, and "Unit" after "Size" belongs to that."""
    keys = list(map(plain_words, labels))
    for at, key in enumerate(keys):
        if _LABEL.fullmatch(key) and not (at and _SIZE_LABEL.fullmatch(keys[at - 1])):
            given = list(islice((cell for cell in cells(at) if not is_blank(cell)), _SAMPLE))
            found = [each for each in map(measure_of, given) if each and (key != "units" or each in {*_SIZES, *PACKS})]
            if 2 * len(found) > len(given):
                return at
    return None


def is_weighed(measure: str) -> bool:
    """Whether a measure is one of mass or volume."""
    return measure in _SIZES and _SIZES[measure][0] != _COUNT


def factor(source: str, target: str) -> float:
    """How many of `target` one `source` is, or NaN if the measures alone don't tell."""
    if source in ("", target) or (not target and is_weighed(source)):
        return 1.0
    if source in PACKS or target in PACKS or (target and source not in _SIZES and target not in _SIZES):
        return nan
    (kind, size), (other_kind, other_size) = (_SIZES.get(each, _SIZES[EACH]) for each in (source, target))
    return size / other_size if kind == other_kind else nan


def coded_factors(sources: Coded, targets: Coded) -> tuple[Floats, Mask]:
    """`factor` for each row, and the rows that need the size of a pack."""
    pairs = paired(sources, targets, lambda *pair: pair)
    sizes = np.array([factor(*pair) for pair in pairs.distinct])[pairs.codes]
    return sizes, pairs.where(lambda pair: pair[0] in PACKS and pair[1] not in PACKS)


def factors(sources: Column, targets: Column, pack_sizes: Floats | float) -> Floats:
    """`factor` for each row, where a pack holds `pack_sizes` of the target."""
    sizes, in_packs = coded_factors(coded(sources.tolist()), coded(targets.tolist()))
    return np.where(in_packs, pack_sizes, sizes)
