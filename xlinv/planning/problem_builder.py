"""From checked inputs to a problem for the solvers, with the reason why any item has none."""

from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Mask
from xlinv.model.figures import Figures
from xlinv.model.increments import Grids, ending_faults, grid_contradictions
from xlinv.model.inputs import LIMITS, ROUNDING
from xlinv.model.limits import contradictions, limits_of
from xlinv.model.messages import Messages
from xlinv.model.outputs import Status
from xlinv.model.parameters import Checked
from xlinv.model.problem import Problem
from xlinv.solvers import methods
from xlinv.solvers.solution import Solution

_ROUNDING = frozenset(declared.name for declared in ROUNDING)
_LIMITS = frozenset(declared.name for declared in LIMITS)


class Instance(NamedTuple):
    """The problem of each item, with what is known of it before it is solved."""

    figures: Figures
    problem: Problem
    grids: Grids | None
    """`None` if no item has packs, allowed prices or a cycle step."""
    invalid: Mask
    solvable: Mask
    """The items that are valid, and whose limits are feasible."""
    reasons: Messages
    """Why the others are not."""
    notes: Messages

    @property
    def is_limited(self) -> bool:
        return _is_limited(self.figures)


def build_problem(checked: Checked, skipped: Mask) -> Instance:
    """The items that are `skipped` count as invalid, and get no reason here. Call it with NumPy's warnings off."""
    figures, model, reasons, notes = checked
    problem = Problem(model, limits_of(figures))
    grids = None if _ROUNDING.isdisjoint(figures.given) else Grids.of(figures, problem.limits)
    if grids is not None:
        reasons.extend(ending_faults(figures))
    invalid = skipped | reasons.mask(figures.count)
    if _is_limited(figures):
        reasons.extend(contradictions(figures, problem).only(~invalid))
    if grids is not None:
        explained = invalid | reasons.mask(figures.count)
        reasons.extend(grid_contradictions(figures, problem.limits, grids).only(~explained))
    solvable = ~(invalid | reasons.mask(figures.count))
    return Instance(figures, problem, grids, invalid, solvable, reasons, notes)


def solve(instance: Instance) -> tuple[Solution, Floats | None]:
    """As `methods.solve`, for all items: those that are not solvable are invalid or infeasible."""
    figures, problem, grids = instance[:3]
    rows = instance.solvable.nonzero()[0]
    if rows.size == problem.size:
        return methods.solve(problem, figures, grids)
    options = figures.take(rows) if "method" in figures else Figures(rows.size, {})
    part, loss = methods.solve(problem.take(rows), options, grids and grids.take(rows))
    solution = Solution.empty(problem.size, Status.INFEASIBLE)
    solution.put(rows, part)
    solution.status[instance.invalid] = Status.INVALID
    if loss is None:
        return solution, None
    rounding_loss = np.full(problem.size, np.nan)
    rounding_loss[rows] = loss
    return solution, rounding_loss


def _is_limited(figures: Figures) -> bool:
    return not _LIMITS.isdisjoint(figures.given) or "price_breaks" in figures
