"""The functions that plan a price, advertising and an order cycle, and those that study such a plan."""

from collections.abc import Iterable, Sequence
from typing import Any

from numpy.typing import ArrayLike, NDArray

from xlinv.api.arguments import Columns, Names, Shape, as_list, output_names, read_items, result_of
from xlinv.assortment import portfolio as together
from xlinv.errors import InputError
from xlinv.model.outputs import DEFAULT_OUTPUTS, DEFAULT_RISK_OUTPUTS, OUTPUTS, RISK_OUTPUTS
from xlinv.planning import optimize as optimum
from xlinv.planning.diagnostics import check as checking
from xlinv.planning.diagnostics.exceptions import PLAN_OUTPUTS, Review
from xlinv.planning.plans import Plans
from xlinv.planning.studies import compare_methods as comparing
from xlinv.planning.studies import cycle_profile
from xlinv.planning.studies import drivers as ranking
from xlinv.planning.studies import risk as drawing
from xlinv.planning.studies import sensitivity as varying
from xlinv.result import Result
from xlinv.tables.items.schemas import ASSORTMENT
from xlinv.tables.layout.labels import grid_input, input_name, output_name
from xlinv.tables.text.units import NO_UNIT


def optimize(data: Columns | None = None, *, outputs: Names | None = None, **inputs: Any) -> Result:
    """The most profitable price, advertising spend and cycle of each item, with its cost table."""
    items, shape = read_items(data, inputs)
    return _reviewed(Review(items, optimum.best_plans(items)), shape, outputs)


def evaluate(data: Columns | None = None, *, outputs: Names | None = None, **inputs: Any) -> Result:
    """The cost table of the plan given by `current_price`, `current_advertising` and `current_cycle`."""
    items, shape = read_items(data, inputs)
    return _plans(optimum.todays_plans(items), shape, output_names(outputs))


def risk(data: Columns | None = None, *, outputs: Names | None = None, **inputs: Any) -> Result:
    """How the best plan fares when the inputs that have a standard error, such as `price_elasticity_se`, are drawn."""
    items, shape = read_items(data, inputs)
    shown = output_names(outputs, DEFAULT_RISK_OUTPUTS, RISK_OUTPUTS)
    return _plans(drawing.plans_at_risk(items), shape, shown, RISK_OUTPUTS)


def portfolio(data: Columns | None = None, *, outputs: Names | None = None, **inputs: Any) -> Result:
    """The best plans of items that share limits or a supplier's deliveries, or take sales from each other."""
    items, shape = read_items(data, inputs, ASSORTMENT)
    return _reviewed(Review(items, together.plans_together(items)), shape, outputs)


def totals(data: Columns | None = None, **inputs: Any) -> Result:
    """The totals of the items planned together, and what each shared limit costs."""
    return Result(together.totals(read_items(data, inputs, ASSORTMENT)[0]))


def sensitivity(
    data: Columns | None = None,
    parameters: Names | None = None,
    changes: ArrayLike | None = None,
    *,
    outputs: Names | None = None,
    **inputs: Any,
) -> Result:
    """The best plan, solved again for each relative change in each parameter: by default the paper's Tables 3 to 5."""
    names = None if parameters is None else [input_name(name) for name in as_list(parameters)]
    return Result(varying.sensitivity(read_items(data, inputs)[0], names, changes, output_names(outputs)))


def grid(
    data: Columns | None = None,
    output: str = "profit",
    row_parameter: str = "",
    row_values: ArrayLike = (),
    column_parameter: str = "",
    column_values: ArrayLike = (),
    **inputs: Any,
) -> NDArray[Any]:
    """One output of one item over two inputs, as an array with a row for each of `row_values`."""
    if not (row_parameter and column_parameter):
        raise InputError("A grid needs a row_parameter and a column_parameter, each with its values.")
    rows, columns = map(_in_model_units, (row_parameter, column_parameter))
    return varying.grid(read_items(data, inputs)[0], output_name(output), rows, row_values, columns, column_values)


def drivers(data: Columns | None = None, output: str = "profit", **inputs: Any) -> Result:
    """The exact elasticity of an output of the best plan to each input, largest first."""
    return Result(ranking.drivers(read_items(data, inputs)[0], output_name(output)))


def compare(data: Columns | None = None, **inputs: Any) -> Result:
    """The plan, costs and seconds of each method: the paper's Table 2."""
    return Result(comparing.compare(read_items(data, inputs)[0]))


def stock(data: Columns | None = None, points: int = cycle_profile.DEFAULT_POINTS, **inputs: Any) -> Result:
    """Stock on hand over one cycle of the best plan, with and without deterioration: the paper's Figure 1."""
    return Result(cycle_profile.stock(read_items(data, inputs)[0], points))


def payments(data: Columns | None = None, **inputs: Any) -> Result:
    """When each instalment and the balance of an order fall due, and their amounts."""
    return Result(cycle_profile.payments(read_items(data, inputs)[0]))


def check(data: Columns | None = None, **inputs: Any) -> Result:
    """The defaults that were used, the figures that were derived, Theorem 1 and each item's status."""
    return Result(checking.findings(read_items(data, inputs)[0]))


def _in_model_units(parameter: str) -> str:
    declared, unit, _ = grid_input(parameter)
    if unit._replace(measure="") != NO_UNIT:
        raise InputError(f"In Python a grid's values are in years and fractions, so name it {declared.name}.")
    return declared.name


def _plans(plans: Plans, shape: Shape, shown: Sequence[str], known: Iterable[str] = OUTPUTS) -> Result:
    return result_of(plans.column, (name for name in known if name != "item" or plans.names is not None), shown, shape)


def _reviewed(review: Review, shape: Shape, outputs: Names | None) -> Result:
    known = (name for name in PLAN_OUTPUTS if name != "item" or review.plans.names is not None)
    return result_of(review.column, known, output_names(outputs, DEFAULT_OUTPUTS, PLAN_OUTPUTS), shape)
