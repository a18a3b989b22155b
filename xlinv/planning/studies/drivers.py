"""The inputs of each item, ranked by how much an output of its best plan depends on them."""

import numpy as np

from xlinv.errors import InputError
from xlinv.model.arrays import Column, Index, Table
from xlinv.model.inputs import LIMITS, ROUNDING, as_words
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.model.outputs import OUTPUTS
from xlinv.model.parameters import check_items
from xlinv.model.problem import Decisions
from xlinv.planning.optimize import best_plans
from xlinv.planning.plans import Plans
from xlinv.planning.studies.comparative_statics import elasticities
from xlinv.planning.studies.implicit_differentiation import HELD_OUTPUTS
from xlinv.planning.studies.scenarios import VARIABLE, by_auto, refuse_if_too_long, value_in_use

_NOT_SMOOTH = ("solver_objective", "rounding_loss")
"""The numeric outputs that have no derivative."""
_NEGLIGIBLE = 1e-11
"""An elasticity below this is rounding error, and is shown as 0."""


def drivers(items: Items, output: str = "profit") -> Table:
    """A row for each input that an item has, largest elasticity first. An item with no answer has one row."""
    if OUTPUTS[output].is_text or output in _NOT_SMOOTH:
        raise InputError(f"{as_words(output)} has no elasticities. Choose a figure of the plan, such as profit.")
    items = by_auto(items)
    plans, inputs = best_plans(items), check_items(items)
    figures = inputs.figures
    if "tax_rate" in figures:
        figures = figures.with_values(tax_rate=value_in_use(inputs, "tax_rate"))
    names = [name for name in VARIABLE if name in figures]
    refuse_if_too_long(items.count * len(names), "Choose fewer items.")
    result, planned = plans.column(output), plans.planned
    caveats = Messages()
    answered = (np.abs(result) > 0).nonzero()[0]
    caveats.note(planned & (result == 0), "output_is_zero", f"{as_words(output)} is 0, so it has no elasticities.")
    caveats.error(
        planned & np.isnan(result), "missing_input", f"{as_words(output)} needs an input that this item lacks."
    )

    # The last column stands for "no input", the one row of an item with no answer.
    values, slopes = np.full((2, items.count, len(names) + 1), np.nan)
    if answered.size:
        part = figures.take(answered)
        with np.errstate(all="ignore"):
            found, kinked = elasticities(part, _plan_of(plans, answered), output, names)
        values[answered, :-1] = np.stack([part.given[name] for name in names], axis=-1)
        slopes[answered, :-1] = np.where(np.abs(found) < _NEGLIGIBLE, 0, found)
        caveats.warn(
            answered[kinked],
            "kinked_optimum",
            "Several limits meet at this plan, so loosening one alone may be worth less than shown.",
        )
        caveats.note(
            answered[np.logical_or.reduce([part.has(declared.name) for declared in ROUNDING])],
            "local_elasticities",
            "These figures are for changes too small to move the plan to another allowed price, cycle or number of "
            "packs.",
        )
        caveats.note(
            answered[part.has("price_breaks")],
            "local_elasticities",
            "The Price breaks stay as given, and the order within its break.",
        )

    # These go first, as a long message is cut and INV_CHECK, which has the rest, lacks them.
    plans.messages.lead_with(caveats)

    listed = ~np.isnan(values)
    listed[:, -1] = ~listed.any(axis=1)
    item, position = listed.nonzero()
    order = np.lexsort((-np.abs(slopes[item, position]).round(9), item))
    item, position = item[order], position[order]
    parameter, elasticity = np.array([*names, ""], dtype=object)[position], slopes[item, position]
    columns = {
        "parameter": parameter,
        "value": values[item, position],
        "elasticity": elasticity,
        "effect_of_1_percent": elasticity * result[item] / 100 + 0.0,
    }
    return plans.around(item, columns, _binding_notes(plans, item, parameter), shown=(output,))


def _plan_of(plans: Plans, rows: Index) -> Decisions:
    return Decisions._make(plans.numbers[name][rows] for name in HELD_OUTPUTS[:3])


def _binding_notes(plans: Plans, item: Index, parameter: Column) -> Messages:
    binding, notes = plans.column("binding_limits"), Messages()
    for declared in LIMITS:
        rows = (parameter == declared.name).nonzero()[0]
        binds = [declared.name in names.split(", ") for names in binding[item[rows]]]
        notes.note(rows[np.array(binds, dtype=np.bool_)], "limit_binds", "This limit binds.")
    return notes
