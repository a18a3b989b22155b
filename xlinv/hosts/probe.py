"""Run in an add-in's Python: prints what that Python holds if it can answer a formula, by the method that is named."""

import sys

from xlinv.formulas import FORMULAS
from xlinv.hosts.builds import Build
from xlinv.solvers.convex import SolverMissingError, load_cvxpy

BAKERY = {
    "demand_scale": 2e6,
    "price_elasticity": 2.1,
    "advertising_elasticity": 0.03,
    "cost_scale": 50.0,
    "cost_elasticity": 0.01,
    "ordering_cost": 100.0,
    "interest_rate": 0.05,
    "deterioration_rate": 0.11,
    "prepaid_fraction": 0.4,
    "prepayment_period": 0.35,
    "instalments": 3.0,
}
"""The paper's case study."""

BAKERY_PROFIT = 6051.580817
"""Its best profit, by grid search and SLSQP. The paper's Table 2 prints 6051.6."""


def is_bakery_profit(value: object) -> bool:
    return isinstance(value, float) and abs(value - BAKERY_PROFIT) < 1e-3


def _value(output: str, method: str) -> object:
    answer = FORMULAS["INV_VALUE"]([[output]], [[*BAKERY, "method"]], [[*BAKERY.values(), method]], None)
    return answer.failure or answer.rows[0][0]


def _probe(method: str = "auto") -> None:
    # A method that fails leaves the work to auto, so the profit alone would not show it.
    try:
        if method == "gp":
            load_cvxpy()
    except SolverMissingError as error:
        sys.exit(str(error))
    if message := _value("message", method):
        sys.exit(str(message))
    if not is_bakery_profit(profit := _value("profit", method)):
        sys.exit(f"the bakery's profit came out as {profit}, not {BAKERY_PROFIT}")
    print(Build.current().stamp())


if __name__ == "__main__":
    _probe(*sys.argv[1:])
