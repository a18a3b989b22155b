"""The functions that plan a price, advertising and an order cycle, and those that study such a plan.

The examples use an item whose best price is about twice its unit cost, as its elasticity is 2:

>>> bun = dict(price=3, demand=10_000, unit_cost=1, elasticity=2, ordering_cost=1, interest_rate=0.1, theta=0)
"""

from typing import Any

from numpy.typing import ArrayLike, NDArray

from xlinv.api.adapter import Columns, Names, analyse, as_list, read_items
from xlinv.errors import InputError
from xlinv.planning.diagnostics.check import findings
from xlinv.planning.studies import sensitivity as varying
from xlinv.planning.studies.cycle_profile import DEFAULT_POINTS
from xlinv.planning.studies.scenarios import by_auto
from xlinv.result import Result
from xlinv.shelf_model.choice import best_plans, with_optional_inputs
from xlinv.tables.layout.labels import grid_input, input_name, output_name
from xlinv.tables.text.units import NO_UNIT


def optimize(data: Columns | None = None, *, outputs: Names | None = None, **inputs: Any) -> Result:
    """The most profitable price, advertising spend and cycle of each item, with its cost table.

    Args:
        data: The items, as a mapping of columns or a data frame.
        outputs: The results to give.
        inputs: Inputs by name.

    >>> optimize(bun, unit_cost=[1, 1.5]).price.round(1)
    array([2., 3.])
    """
    return analyse("optimize", inputs, data=data, outputs=outputs)


def evaluate(data: Columns | None = None, *, outputs: Names | None = None, **inputs: Any) -> Result:
    """The cost table of the plan given by `current_price`, `current_advertising` and `current_cycle`.

    Args:
        data: The items, as a mapping of columns or a data frame.
        outputs: The results to give.
        inputs: Inputs by name.

    >>> round(evaluate(bun, current_cycle="1 week").revenue)
    30000
    """
    return analyse("evaluate", inputs, data=data, outputs=outputs)


def risk(data: Columns | None = None, *, outputs: Names | None = None, **inputs: Any) -> Result:
    """How the best plan fares when the inputs that have a standard error, such as `price_elasticity_se`, are drawn.

    Args:
        data: The items, as a mapping of columns or a data frame.
        outputs: The results to give.
        inputs: Inputs by name.

    >>> drawn = risk(bun, price_elasticity_se=0.2)
    >>> drawn.price_p5 < 2 < drawn.price_p95
    True
    """
    return analyse("risk", inputs, data=data, outputs=outputs)


def portfolio(data: Columns | None = None, *, outputs: Names | None = None, **inputs: Any) -> Result:
    """The best plans of items that share limits or a supplier's deliveries, or take sales from each other.

    Args:
        data: The items, as a mapping of columns or a data frame.
        outputs: The results to give.
        inputs: Inputs by name.

    >>> portfolio(bun, item=["A", "B"], space_per_unit=1, max_total_space=400).order_quantity.round()
    array([200., 200.])
    """
    return analyse("portfolio", inputs, data=data, outputs=outputs)


def totals(data: Columns | None = None, **inputs: Any) -> Result:
    """The totals of the items planned together, and what each shared limit costs.

    Args:
        data: The items, as a mapping of columns or a data frame.
        inputs: Inputs by name.

    >>> list(totals(bun, item=["A", "B"]))
    ['measure', 'value', 'limit', 'shadow_price', 'message']
    """
    return analyse("totals", inputs, data=data)


def sensitivity(
    data: Columns | None = None,
    parameters: Names | None = None,
    changes: ArrayLike | None = None,
    *,
    outputs: Names | None = None,
    **inputs: Any,
) -> Result:
    """The best plan, solved again for each relative change in each parameter: by default the paper's Tables 3 to 5.

    Args:
        data: The items, as a mapping of columns or a data frame.
        parameters: The inputs to change.
        changes: The relative changes, as fractions.
        outputs: The results to give.
        inputs: Inputs by name.

    >>> sensitivity(bun, "unit_cost", [0, 0.5]).price.round(1)
    array([2., 3.])
    """
    names = None if parameters is None else [input_name(name) for name in as_list(parameters)]
    shown = None if outputs is None else [output_name(name) for name in as_list(outputs)]
    return analyse("sensitivity", inputs, data=data, parameters=names, changes=changes, outputs=shown)


def grid(
    data: Columns | None = None,
    output: str = "profit",
    row_parameter: str = "",
    row_values: ArrayLike = (),
    column_parameter: str = "",
    column_values: ArrayLike = (),
    **inputs: Any,
) -> NDArray[Any]:
    """One output of one item over two inputs, as an array with a row for each of `row_values`.

    Args:
        data: The items, as a mapping of columns or a data frame.
        output: The result to give.
        row_parameter: The input that changes from row to row.
        row_values: Its values, in years and fractions.
        column_parameter: The input that changes from column to column.
        column_values: Its values.
        inputs: Inputs by name.

    >>> grid(bun, "price", "unit_cost", [1, 2], "elasticity", [2, 3]).round(1)
    array([[2. , 1.5],
           [4. , 3. ]])
    """
    if not (row_parameter and column_parameter):
        raise InputError("A grid needs a row_parameter and a column_parameter, each with its values.")
    rows, columns = map(_in_model_units, (row_parameter, column_parameter))
    items = with_optional_inputs(read_items(data, inputs))
    return varying.grid(best_plans, items, output_name(output), rows, row_values, columns, column_values)


def drivers(data: Columns | None = None, output: str = "profit", **inputs: Any) -> Result:
    """The exact elasticity of an output of the best plan to each input, largest first.

    Args:
        data: The items, as a mapping of columns or a data frame.
        output: The result to explain.
        inputs: Inputs by name.

    >>> ranked = drivers(bun)
    >>> ranked.parameter[0], round(float(ranked.elasticity[0]), 1)
    ('current_price', 2.0)
    """
    return analyse("drivers", inputs, data=data, output=output_name(output))


def compare(data: Columns | None = None, **inputs: Any) -> Result:
    """The plan, costs and seconds of each method: the paper's Table 2.

    Args:
        data: The items, as a mapping of columns or a data frame.
        inputs: Inputs by name.

    >>> compare(bun).price.round(1)
    array([2., 2., 2.])
    """
    return analyse("compare", inputs, data=data)


def stock(data: Columns | None = None, points: int = DEFAULT_POINTS, **inputs: Any) -> Result:
    """Stock on hand over one cycle of the best plan, with and without deterioration: the paper's Figure 1.

    Args:
        data: The items, as a mapping of columns or a data frame.
        points: How many moments of the cycle to give.
        inputs: Inputs by name.

    >>> on_hand = stock(bun, 3).stock
    >>> (on_hand / on_hand[0]).round(1)
    array([1. , 0.5, 0. ])
    """
    return analyse("stock", inputs, data=data, points=points)


def payments(data: Columns | None = None, **inputs: Any) -> Result:
    """When each instalment and the balance of an order fall due, and their amounts.

    Args:
        data: The items, as a mapping of columns or a data frame.
        inputs: Inputs by name.

    >>> payments(bun).amount.round(2).tolist() == [round(optimize(bun).order_quantity, 2)]
    True
    """
    return analyse("payments", inputs, data=data)


def check(data: Columns | None = None, **inputs: Any) -> Result:
    """The defaults that were used, the figures that were derived, Theorem 1 and each item's status.

    Args:
        data: The items, as a mapping of columns or a data frame.
        inputs: Inputs by name.

    >>> "Status" in check(bun).subject
    True
    """
    items = with_optional_inputs(read_items(data, inputs))
    return Result(findings(items, best_plans(by_auto(items))))


def _in_model_units(parameter: str) -> str:
    declared, unit, _ = grid_input(parameter)
    if unit._replace(measure="") != NO_UNIT:
        raise InputError(f"In Python a grid's values are in years and fractions, so name it {declared.name}.")
    return declared.name
