"""What the model makes of the inputs: defaults, derived figures, Theorem 1 and the outcome."""

import numpy as np

from xlinv.model.arrays import Column, Table
from xlinv.model.inputs import INPUTS, LEAD_TIME, PARAMETERS
from xlinv.model.items import Items
from xlinv.model.outputs import Status
from xlinv.model.parameters import Checked, check_items
from xlinv.planning.plans import Plans
from xlinv.planning.studies.scenarios import value_in_use
from xlinv.solvers.unbounded import KNIFE_EDGE

_WITH_DEFAULTS = (
    *(declared for declared in PARAMETERS if declared.default is not None),
    LEAD_TIME,
    INPUTS["method"],
    INPUTS["capital_basis"],
)
_DERIVED = {
    "demand_scale": "Derived, so that the demand curve passes through today's point.",
    "cost_scale": "Derived from today's unit cost and demand.",
}
_COLUMNS = ("item", "subject", "value", "finding")

_Row = tuple[object, str, object, str]


def findings(items: Items, plans: Plans) -> Table:
    """The defaults that were used, and then each item's own findings. A value is a number, text, or empty."""
    inputs = check_items(items)
    rows = [*_defaults(inputs), *_of_each_item(items, inputs, plans)]
    table = {name: _objects([row[position] for row in rows]) for position, name in enumerate(_COLUMNS)}
    if items.names is None and items.count == 1:
        del table["item"]
    return table


def _defaults(inputs: Checked) -> list[_Row]:
    figures = inputs.figures

    def lacking(name: str) -> str:
        count = np.count_nonzero(~figures.has(name))
        return "" if not count else "Not given" if count == figures.count else f"Not given for {count:,} of the items"

    rows: list[_Row] = []
    for declared in _WITH_DEFAULTS:
        default = declared.choices[0] if declared.choices else float(declared.default or 0)
        if lacking(declared.name):
            rows.append(("", declared.label, default, f"{lacking(declared.name)}, so this default is used."))
    if lacking("holding_rate"):
        rows.append(("", "Holding rate", "", f"{lacking('holding_rate')}, so the interest rate is used."))
    return rows


def _of_each_item(items: Items, inputs: Checked, plans: Plans) -> list[_Row]:
    statuses, messages = plans.column("status"), plans.messages_about(()).render(items.count)
    derived = {name: np.where(inputs.figures.has(name), np.nan, value_in_use(inputs, name)) for name in _DERIVED}
    model, has_elasticity = inputs.model, inputs.figures.has("price_elasticity")

    rows: list[_Row] = []
    for row in range(items.count):
        item = f"Item {row + 1}" if items.names is None else items.names[row]
        is_read = plans.status[row] not in (Status.INVALID, Status.INACTIVE)
        if is_read:
            for name, values in derived.items():
                if np.isfinite(values[row]):
                    rows.append((item, INPUTS[name].label, float(values[row]), _DERIVED[name]))
        if is_read and has_elasticity[row]:
            net = float(model.price_elasticity[row] - model.advertising_elasticity[row])
            discount = float(model.cost_elasticity[row]) * net
            rows.append((item, "Theorem 1: α - γ > 1", net, _verdict(net - 1, "rising with price")))
            rows.append((item, "Theorem 1: β(α - γ) < 1", discount, _verdict(1 - discount, "rising as price falls")))
        rows.append((item, "Status", statuses[row], messages[row]))
    return rows


def _verdict(margin: float, consequence: str) -> str:
    return "Holds." if margin > KNIFE_EDGE else f"Fails: without a limit, profit keeps {consequence}."


def _objects(values: list[object]) -> Column:
    return np.fromiter(values, dtype=object, count=len(values))
