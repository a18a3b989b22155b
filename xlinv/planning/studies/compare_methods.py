"""The methods side by side, as in the paper's Table 2."""

from contextlib import suppress
from time import perf_counter

import numpy as np

from xlinv.model.arrays import Table
from xlinv.model.inputs import INPUTS
from xlinv.model.items import Items
from xlinv.model.outputs import DEFAULT_OUTPUTS
from xlinv.model.time_limit import paced
from xlinv.planning.optimize import best_plans
from xlinv.planning.plans import Plans
from xlinv.solvers.convex import SolverMissingError, load_cvxpy

_METHODS = INPUTS["method"].choices
_OUTPUTS = (*(name for name in DEFAULT_OUTPUTS if name not in ("item", "message")), "solver_objective")


def compare(items: Items) -> Table:
    """A row for each item and method, with the seconds that it took to solve alone."""
    with suppress(SolverMissingError):  # Each gp row then says so.
        load_cvxpy()  # Or the first gp row would be timing the import.
    item, method = np.indices((items.count, len(_METHODS))).reshape(2, -1)
    runs = items.take(item).with_values(method=method.astype(np.float64))
    solved, seconds = [], np.empty(runs.count)
    for row in paced(range(runs.count)):
        run = runs.take(np.array([row]))
        started = perf_counter()
        solved.append(best_plans(run))
        seconds[row] = perf_counter() - started
    plans = Plans.joined(solved or [best_plans(runs)], runs.count)

    table: Table = {} if runs.names is None else {"item": runs.names}
    table["method"] = np.array(_METHODS, dtype=object)[method]
    return (
        table
        | plans.table(_OUTPUTS)
        | {"seconds": seconds}
        | plans.messages_about(_OUTPUTS).columns(runs.count, "INV_CHECK")
    )
