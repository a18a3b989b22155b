"""What the analyses that change an item's inputs have in common."""

import numpy as np

from xlinv.errors import InputError
from xlinv.model.arrays import Floats
from xlinv.model.inputs import FIGURES, INPUTS
from xlinv.model.items import Items
from xlinv.model.outputs import MOST_ROWS
from xlinv.model.parameters import Checked

VARIABLE = (*(declared.name for declared in FIGURES), "tax_rate")
"""The inputs that an analysis may vary."""


def value_in_use(inputs: Checked, name: str) -> Floats:
    """An input as the model takes it: given, by default or derived. NaN for an item that does without it."""
    if name not in VARIABLE:
        raise InputError(f"{INPUTS[name].label} is not one of an item's figures, so it can't be varied.")
    figures, model = inputs.figures, inputs.model
    if name == "demand_scale":
        with np.errstate(over="ignore"):
            return figures.otherwise(name, np.exp(model.log_demand_scale))
    if name in ("cost_scale", "holding_rate"):
        in_use: Floats = getattr(model, name)
        return in_use
    if name == "tax_rate":
        return np.where(figures["prices_include_tax"] == 1, figures[name], np.nan)
    return figures[name]


def by_auto(items: Items) -> Items:
    """The items, to be solved exactly whichever method they ask for."""
    return items.without("method")


def refuse_if_too_long(rows: float, remedy: str) -> None:
    if rows > MOST_ROWS:
        raise InputError(f"The result would have {rows:,.0f} rows, more than a worksheet holds. {remedy}")
