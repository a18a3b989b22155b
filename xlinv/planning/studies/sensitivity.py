"""Sensitivity analysis: the best plan, solved again for other values of one input, or of two on a grid.

Where the scales k and u come from today's point they are derived again each time, so the curves turn about that point.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import prod

import numpy as np
from numpy.typing import ArrayLike

from xlinv.errors import InputError
from xlinv.model.arrays import Column, Floats, Table
from xlinv.model.inputs import INPUTS
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.model.outputs import DEFAULT_OUTPUTS, Status
from xlinv.model.parameters import check_items
from xlinv.planning.plans import Plans
from xlinv.planning.studies.scenarios import refuse_if_too_long, value_in_use

# The paper's Tables 3 to 5.
PAPER_PARAMETERS = ("price_elasticity", "cost_elasticity", "advertising_elasticity")
PAPER_CHANGES = (0.5, 0.25, 0.0, -0.25, -0.5)

_OVERRULED_BY = {"current_demand": "demand_scale", "current_unit_cost": "cost_scale"}


def sensitivity(
    best_plans: Callable[[Items], Plans],
    items: Items,
    parameters: Sequence[str] | None = None,
    changes: ArrayLike | None = None,
    outputs: Sequence[str] = DEFAULT_OUTPUTS,
) -> Table:
    """A row for each item, parameter and relative change, in that order."""
    names = PAPER_PARAMETERS if parameters is None else tuple(parameters)
    steps = _numbers(PAPER_CHANGES if changes is None else changes, "change")
    if not names:
        raise InputError("No parameter is named. Name one or more inputs, such as price_elasticity.")
    if steps.min() < -1:
        raise InputError(f"A change of {steps.min():.0%} would make an input negative. Write a quarter less as -25%.")
    shape = (items.count, len(names), steps.size)
    refuse_if_too_long(prod(shape), "Choose fewer items, parameters or changes.")

    item, parameter, step = np.indices(shape).reshape(3, -1)
    inputs = check_items(items)
    sound = ~items.faults.mask(items.count) & ~inputs.faults.mask(items.count)
    varied, value, faults = items.take(item), np.empty(item.size), Messages()
    for position, name in enumerate(names):
        mine = parameter == position
        before = value_in_use(inputs, name)[item]
        with np.errstate(over="ignore"):  # infinity is out of range, which the row's message says
            value[mine] = (before * (1 + steps[step]))[mine]
        faults.error(
            mine & sound[item] & np.isnan(before),
            "missing_input",
            f"{INPUTS[name].label} is not given, so it can't be changed.",
        )
        # An item that is invalid as it stands keeps its own values, and so its own message.
        varied = varied.with_values(**{name: np.where(mine & sound[item], value, varied.column(name))})
    faults.extend(varied.faults)

    first: Table = {} if varied.names is None else {"item": varied.names}
    first |= {"parameter": np.array(names, dtype=object)[parameter], "change": steps[step], "value": value}
    return first | best_plans(replace(varied, faults=faults)).table(outputs)


def grid(
    best_plans: Callable[[Items], Plans],
    items: Items,
    output: str,
    row_parameter: str,
    row_values: ArrayLike,
    column_parameter: str,
    column_values: ArrayLike,
) -> Column:
    """One output of one item, for each pair of values. A number is NaN where there is no plan."""
    if items.count != 1:
        raise InputError(f"A grid is for one item, and the data has {items.count:,}.")
    if row_parameter == column_parameter:
        raise InputError(f"{INPUTS[row_parameter].label} can't change along both the rows and the columns.")
    inputs = check_items(items)
    for name in (row_parameter, column_parameter):
        value_in_use(inputs, name)
        if name in _OVERRULED_BY and inputs.figures.has(_OVERRULED_BY[name])[0]:
            raise InputError(
                f"{INPUTS[_OVERRULED_BY[name]].label} is given, so {INPUTS[name].label} has no effect. "
                "Vary the first, or leave it out of the data."
            )
    down, across = _numbers(row_values, "row value"), _numbers(column_values, "column value")
    refuse_if_too_long(down.size * across.size, "Give fewer values.")

    cells = items.take(np.zeros(down.size * across.size, dtype=np.intp))
    values = {row_parameter: np.repeat(down, across.size), column_parameter: np.tile(across, down.size)}
    plans = best_plans(cells.with_values(**values))
    if np.isin(plans.status, (Status.INVALID, Status.INACTIVE)).all() and output not in (
        "status",
        "message",
        "severity",
    ):
        raise InputError(plans.column("message")[0])
    return plans.column(output).reshape(down.size, across.size)


def _numbers(values: ArrayLike, what: str) -> Floats:
    try:
        numbers = np.asarray(values, dtype=np.float64).ravel()
    except (TypeError, ValueError):
        numbers = np.array([np.nan])
    if not numbers.size:
        raise InputError(f"No {what} is given.")
    if not np.isfinite(numbers).all():
        raise InputError(f"Every {what} must be a number.")
    return numbers
