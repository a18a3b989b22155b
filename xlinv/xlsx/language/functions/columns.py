"""Operators on long arrays of plain values, as in `SUMPRODUCT((Item = A2) * Sales)` filled down a column.

NumPy takes a tenth of the time. Arrays that hold anything unusual are still calculated cell by cell.
"""

from itertools import chain

import numpy as np

from xlinv.xlsx.file.grid import Array, Scalar
from xlinv.xlsx.language.functions.operators import ARITHMETIC, COMPARISONS
from xlinv.xlsx.language.values import Data, as_shown, common_shape, folded, stretched

SIGNS = frozenset({*ARITHMETIC, *COMPARISONS})

FEWEST_CELLS = 100
_BLANK = type(None)


def operate(sign: str, first: Data, second: Data) -> Array | None:
    """The result, or `None` if it is to be calculated cell by cell."""
    height, width = common_shape([first, second])
    if height * width < FEWEST_CELLS:
        return None
    sides = [
        list(chain.from_iterable(stretched(side, height, width))) if isinstance(side, list) else [side]
        for side in (first, second)
    ]
    types = {kind for side in sides for kind in set(map(type, side))}
    if types <= ({float, bool, _BLANK} if sign in ARITHMETIC else {float, _BLANK}):
        cells = _of_numbers(sign, *sides)
    elif sign in ("=", "<>") and types <= {float, bool, str, _BLANK}:
        cells = _equal_to_text(sign, *sorted(sides, key=len))
    else:
        return None
    if cells is None:
        return None
    return [cells[start : start + width] for start in range(0, len(cells), width)]


def _of_numbers(sign: str, *sides: list[Scalar]) -> list[Scalar] | None:
    # NumPy reads a blank as NaN, which no cell holds otherwise.
    first, second = np.broadcast_arrays(*(np.nan_to_num(np.array(side, dtype=float)) for side in sides))
    with np.errstate(all="ignore"):
        if sign in ARITHMETIC:
            result = ARITHMETIC[sign](first, second) + 0.0
            return result.tolist() if np.isfinite(result).all() else None
        result = COMPARISONS[sign](first, second)
        for at in np.flatnonzero((first != second) & (abs(first - second) <= 1e-14 * abs(first))):
            result[at] = COMPARISONS[sign](as_shown(first[at]), as_shown(second[at]))
    return list(result.tolist())


def _equal_to_text(sign: str, single: list[Scalar], cells: list[Scalar]) -> list[Scalar] | None:
    if len(single) > 1 or not isinstance(text := single[0], str):
        return None
    equals = {cell for cell in set(cells) if isinstance(cell, str | None) and folded(cell or "") == folded(text)}
    return [(cell in equals) == (sign == "=") for cell in cells]
