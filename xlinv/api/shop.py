"""The functions that order day by day."""

from collections.abc import Mapping
from typing import Any

from xlinv.api.arguments import Columns, Names, output_names, result_of, shop_call
from xlinv.formulas.shop import SHOP_RESULTS, ShopResult
from xlinv.result import Result


def order(
    data: Columns | None = None,
    history: Columns | None = None,
    stock: Columns | None = None,
    *,
    outputs: Names | None = None,
    **inputs: Any,
) -> Result:
    """What to order today, given the forecast, the stock and its use-by dates, and the deliveries."""
    return _result(SHOP_RESULTS["order"], data, history, stock, outputs, inputs)


def simulate(
    data: Columns | None = None, history: Columns | None = None, *, outputs: Names | None = None, **inputs: Any
) -> Result:
    """What a year of daily orders earns, wastes and misses when demand varies by chance."""
    return _result(SHOP_RESULTS["simulate"], data, history, None, outputs, inputs)


def backtest(
    data: Columns | None = None, history: Columns | None = None, *, outputs: Names | None = None, **inputs: Any
) -> Result:
    """The last real `days` ordered again, beside the habit of ordering the mean of the last four such weekdays."""
    return _result(SHOP_RESULTS["backtest"], data, history, None, outputs, inputs)


def _result(
    result: ShopResult,
    data: Columns | None,
    history: Columns | None,
    stock: Columns | None,
    outputs: Names | None,
    inputs: Mapping[str, Any],
) -> Result:
    shown = output_names(outputs, result.by_default, result.outputs)
    call, shape = shop_call(data, history, stock, inputs)
    _, table = result.work(call)
    return result_of(table.__getitem__, table, shown, shape)
