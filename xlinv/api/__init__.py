"""The formulas as Python functions.

Keywords are the names of the inputs. Scalars and arrays broadcast as in NumPy. A mapping of columns or a data frame
may come first; a keyword then replaces the column for the same input.

`outputs` names the results to give, as a list or as text with commas. Among them may stand `sort_by=profit` and
`leave_out=wait`, which are keywords too; the result is then flat, whatever the shape of the inputs.
"""

from xlinv.api.experiments import effect, trial
from xlinv.api.history import fit, forecast, sales
from xlinv.api.plans import (
    check,
    compare,
    drivers,
    evaluate,
    grid,
    optimize,
    payments,
    portfolio,
    risk,
    sensitivity,
    stock,
    totals,
)
from xlinv.api.shop import backtest, ledger, order, shelf, simulate
from xlinv.result import Result

__all__ = [
    "Result",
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
