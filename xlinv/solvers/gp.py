"""`gp`: the paper's geometric program (eqs. 21 to 23) in cvxpy, with eˣ cut off at fourth order."""

import warnings
from typing import Any

import numpy as np

from xlinv.model.arrays import Floats
from xlinv.model.costs import cost_table, order_quantity
from xlinv.model.decay import decay_factors
from xlinv.model.figures import Figures
from xlinv.model.limits import nearest_allowed, snap
from xlinv.model.outputs import Status
from xlinv.model.problem import Decisions, Model, Problem
from xlinv.solvers.convex import SolverMissingError, load_cvxpy
from xlinv.solvers.solution import Solution

_F1_SERIES = np.array([1, 1 / 2, 1 / 6, 1 / 24])
"""The Taylor coefficients of f1 = (eˣ - 1)/x, with eˣ cut off at fourth order."""
_F2_SERIES = np.array([1 / 2, 1 / 6, 1 / 24])
"""Those of f2 = (eˣ - 1 - x)/x²."""
_TOLERANCES = {"tol_gap_abs": 1e-11, "tol_gap_rel": 1e-11, "tol_feas": 1e-11}
"""Clarabel's, tighter than its defaults, as profit is flat near the optimum."""
_ON_LIMIT = 1e-6
"""A decision within this share of a limit is put on it: an interior-point method stops just inside."""
_MOST_PROGRAMS = 8
"""The most programs for one item, each with the monomial for Q fitted at the last answer."""
_NOTICEABLE = 1e-3
"""The share of the exact optimum by which the answer, or its objective, may be out without a warning."""


def solve(problem: Problem, figures: Figures, exact: Solution) -> Solution:
    """Solve one item. The exact optimum sets the units of the variables, and is what the answer is checked against."""
    try:
        load_cvxpy()
    except SolverMissingError as error:
        exact.messages.warn(np.arange(1), "solver_missing", f'This is by auto. {error} Run "xlinv doctor".')
        return exact
    plan = exact.plan
    for _ in range(_MOST_PROGRAMS):
        units, found = plan, _solve_program(problem, plan)
        if found is None:
            exact.messages.note(
                np.arange(1), "solved_by_auto", "The gp solver did not converge, so this is the exact optimum by auto."
            )
            return exact
        plan = found
        if _order_limits_are_exact(problem, units, plan):
            break

    sides = zip(plan, problem.limits.ranges(), strict=False)
    plan = nearest_allowed(problem, Decisions._make(snap(value, *ends, _ON_LIMIT) for value, ends in sides))
    solution = Solution(np.full(1, Status.OPTIMAL, dtype=np.int8), plan, _taylor_profit(problem.model, plan))
    profit = cost_table(problem.model, plan)["profit"]
    misjudged = np.abs(solution.objective - profit) > _NOTICEABLE * exact.objective
    figures_shown = {"taylor": solution.objective, "profit": profit, "best": exact.objective}
    solution.messages.warn(
        misjudged,
        "taylor_error",
        "The Taylor cut-off in gp matters here: it puts the profit at {taylor:,.6g}, but this plan earns "
        "{profit:,.6g}. Method auto finds {best:,.6g}.",
        **figures_shown,
    )
    solution.messages.warn(
        ~misjudged & (profit < exact.objective * (1 - _NOTICEABLE)),
        "stopped_short",
        "The gp solver stopped short: this plan earns {profit:,.6g}. Method auto finds {best:,.6g}.",
        **figures_shown,
    )
    return solution


def _overhead_polynomial(model: Model) -> Floats:
    """The coefficients of g(T), from T⁰ to T⁴."""
    powers = model.deterioration_rate ** np.arange(4)
    f1, f2 = _F1_SERIES * powers, _F2_SERIES * powers[:3]
    coefficients = np.array([1.0, 0, 0, 0, 0])
    coefficients[1:4] += (model.holding_rate + model.deterioration_rate) * f2
    coefficients[1:5] += model.interest_per_order * f1
    coefficients[0:4] += model.interest_per_year * f1
    return coefficients


def _taylor_profit(model: Model, plan: Decisions) -> Floats:
    table = cost_table(model, plan)
    g: Floats = plan.cycle[:, None] ** np.arange(5) @ _overhead_polynomial(model)
    return table["revenue"] - table["advertising_cost"] - table["annual_ordering_cost"] - table["purchasing_cost"] * g


def _order_exponent(model: Model, cycle: Floats) -> Floats:
    """d(log Q)/d(log T) = eˣ/f1."""
    x = model.deterioration_rate * cycle
    return np.exp(x) / decay_factors(x)[0]


def _order_limits_are_exact(problem: Problem, units: Decisions, plan: Decisions) -> bool:
    """Whether the monomial that stood for Q, fitted at `units`, is still true at `plan`, or made no difference."""
    model, limits = problem
    order = order_quantity(model, plan)
    stand_in = order_quantity(model, plan._replace(cycle=units.cycle))
    stand_in = stand_in * (plan.cycle / units.cycle) ** _order_exponent(model, units.cycle)
    slack = (stand_in > limits.min_order * (1 + _ON_LIMIT)) & (order < limits.max_order * (1 - _ON_LIMIT))
    return bool(slack[0] or abs(stand_in[0] / order[0] - 1) < 1e-9)


def _solve_program(problem: Problem, units: Decisions) -> Decisions | None:
    """Maximise Z subject to Z + A·D + O/T + C·D·g(T) ≤ P·D, with each variable as a multiple of `units`."""
    cp = load_cvxpy()
    model, limits = problem
    unit = {name: float(column[0]) for name, column in cost_table(model, units).items()}
    alpha, gamma, beta = (
        float(c[0]) for c in (model.price_elasticity, model.advertising_elasticity, model.cost_elasticity)
    )
    profit, price, advertising, cycle = (cp.Variable(pos=True) for _ in range(4))
    demand = price**-alpha * advertising**gamma
    purchases = demand ** (1 - beta)

    terms = [(unit["revenue"], profit), (unit["advertising_cost"], advertising * demand)]
    terms.append((unit["annual_ordering_cost"], 1 / cycle))
    for power, coefficient in enumerate(_overhead_polynomial(model).tolist()):
        terms.append((unit["purchasing_cost"] * coefficient * unit["cycle_time"] ** power, purchases * cycle**power))
    # A geometric program has no room for a zero coefficient.
    first, *rest = (size / unit["revenue"] * term for size, term in terms if size > 0)
    constraints: list[Any] = [sum(rest, first) <= price * demand]

    # Q is not a monomial, and a floor under it is not convex, so its tangent monomial stands in for it.
    order = demand * cycle ** float(_order_exponent(model, units.cycle)[0])
    ranges = {"price": price, "advertising": advertising, "cycle_time": cycle, "order_quantity": order}
    for (name, variable), (low, high) in zip(ranges.items(), limits.ranges(), strict=True):
        if name == "advertising" and gamma == 0:
            constraints.append(variable == 1)
        elif low[0] >= high[0]:
            constraints.append(variable == low[0] / unit[name])
        else:
            constraints += [variable >= low[0] / unit[name]] if low[0] > 0 else []
            constraints += [variable <= high[0] / unit[name]] if high[0] < np.inf else []
    if limits.min_markup[0] > 0:
        constraints.append(limits.min_markup[0] * unit["unit_cost"] / unit["price"] * demand**-beta <= price)

    program = cp.Problem(cp.Maximize(profit), constraints)
    try:
        with warnings.catch_warnings():
            # The tolerances ask for more than Clarabel always reaches; the caller checks the answer itself.
            warnings.simplefilter("ignore")
            program.solve(gp=True, solver=cp.CLARABEL, **_TOLERANCES)
    except cp.SolverError:
        return None
    if program.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        return None
    return Decisions._make(
        size * np.asarray(variable.value) for size, variable in zip(units, (price, advertising, cycle), strict=True)
    )
