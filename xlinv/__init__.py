"""Prices and orders for perishable goods, from the sales that a shop has.

The public interface is the names in `__all__`, the worksheet functions in `xlinv.udfs`, and `xlinv.xlsx.recalculate`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from xlinv.errors import InputError, XlinvError

if TYPE_CHECKING:
    from xlinv.api import (
        backtest,
        check,
        compare,
        drivers,
        effect,
        evaluate,
        fit,
        forecast,
        grid,
        ledger,
        optimize,
        order,
        payments,
        portfolio,
        risk,
        sales,
        sensitivity,
        shelf,
        simulate,
        stock,
        totals,
        trial,
    )
    from xlinv.result import Result

__version__ = "0.3.0"

__all__ = [
    "InputError",
    "Result",
    "XlinvError",
    "backtest",
    "check",
    "compare",
    "drivers",
    "effect",
    "evaluate",
    "fit",
    "forecast",
    "grid",
    "ledger",
    "optimize",
    "order",
    "payments",
    "portfolio",
    "risk",
    "sales",
    "sensitivity",
    "shelf",
    "simulate",
    "stock",
    "totals",
    "trial",
]


def __getattr__(name: str) -> object:
    # Loading on first use keeps NumPy out of commands that have no need of it, such as `xlinv --help`.
    if name not in __all__:
        raise AttributeError(f"module 'xlinv' has no attribute {name!r}")
    globals()[name] = getattr(import_module("xlinv.api"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
