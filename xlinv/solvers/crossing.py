"""Where each of many functions changes sign, by the secant method inside a shrinking bracket.

SciPy's root finders can't be told where a function jumps, and at a jump they fall back on some forty bisections.
Here that is the usual case: a plan that sits on two limits at once.
"""

from collections.abc import Callable, Sequence

import numpy as np

from xlinv.model.arrays import Floats, Index

_BESIDE = 1e-11
"""The distance from a jump or an end at which the function is evaluated, and so the precision of the answer."""
_RESIDUAL = 1e-12
"""A value this small counts as 0. The callers scale their functions to be of order 1."""
_FIRST_STEP = 0.25
"""The longest step before a slope is known. The points are mostly logarithms, so this is about a quarter."""
_USUAL_SLOPE = 0.4
"""The size of the slope that is assumed for that step."""
_GROWTH = 4
"""The factor by which steps may grow until the crossing is bracketed."""
_MOST_STEPS = 400
"""Evaluations after which the answer is NaN: a guard, far beyond what bisection needs."""


def find_crossing(
    function: Callable[[Index, Floats], Floats], low: Floats, high: Floats, start: Floats, jumps: Sequence[Floats]
) -> Floats:
    """The point in each range where `function(rows, points)` turns from positive to negative.

    It is an end of the range if the sign never changes. The function may jump at `jumps`, and is never evaluated
    exactly there or at the ends.
    """
    found = (low + high) / 2
    rows = (high - low > 3 * _BESIDE).nonzero()[0]
    low, high = low[rows], high[rows]
    sides = [jump[rows] + offset for jump in jumps for offset in (-_BESIDE, _BESIDE)]
    stops = np.array([low + _BESIDE, high - _BESIDE, *(side for side in sides if ((side > low) & (side < high)).any())])
    point = np.clip(start[rows], stops[0], stops[1])
    for jump in jumps:
        point = np.where(np.abs(point - jump[rows]) < _BESIDE, np.maximum(jump[rows] - _BESIDE, stops[0]), point)
    last_point, last_value, last_step = np.full((3, rows.size), np.nan)
    bracketed = np.zeros(rows.size, dtype=np.bool_)

    for _ in range(_MOST_STEPS):
        if not rows.size:
            break
        value = function(rows, point)
        ahead = ~(value < 0)
        low, high = np.where(ahead, point, low), np.where(ahead, high, point)
        bracketed |= value * last_value < 0
        direction = np.where(ahead, 1.0, -1.0)

        moved = point - last_point
        step = direction * value * moved / (last_value - value)
        moved = np.abs(moved)
        # A slope taken across a jump says nothing.
        fresh = ~(moved > 2.5 * _BESIDE) & ~(np.abs(value) < 1e-9)
        reach = np.maximum(_GROWTH * moved, _FIRST_STEP)
        guess = np.fmin(np.abs(value) / _USUAL_SLOPE, _FIRST_STEP)
        outward = np.where(fresh, guess, np.where(step > 0, np.fmin(step, reach), np.fmax(reach, _FIRST_STEP)))
        converging = ~fresh & (step > 0) & (step < high - low) & ~(step > last_step / 2)
        step = np.where(bracketed, np.where(converging, step, (high - low) / 2), outward)
        target = point + direction * np.maximum(step, _BESIDE / 4)
        to_stop = (stops - point) * direction
        nearest = np.where(to_stop > 0, stops * direction, np.inf).min(axis=0)
        target = np.minimum(target * direction, nearest) * direction

        found[rows] = point
        open_rows = ((np.abs(value) > _RESIDUAL) & (high - low > 3 * _BESIDE)).nonzero()[0]
        last_point, last_value, last_step, point = point, value, moved, target
        if open_rows.size < rows.size:
            state = (low, high, point, last_point, last_value, last_step)
            low, high, point, last_point, last_value, last_step = (column[open_rows] for column in state)
            rows, bracketed, stops = rows[open_rows], bracketed[open_rows], stops[:, open_rows]
    found[rows] = np.nan
    return found
