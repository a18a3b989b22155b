"""The paper's Tables 2 to 5 and its appendix B."""

from math import factorial

import numpy as np
import pytest

import xlinv
from tests import oracle
from tests.reference import BAKERY, PAPER_ROWS, printed_tolerance

FIGURES = [name for name in PAPER_ROWS[0] if name not in ("parameter", "change", "method")]
GA_STOPPED_SHORT = ("price_elasticity", -0.5, "ga")
# Here the GP row is the optimum of the Taylor model, and the GA row that of the exact one.
LONG_CYCLE = ("price_elasticity", 0.5)


def key(row):
    return row["parameter"], float(row["change"]), row["method"]


def changed(parameter, change):
    return BAKERY | {parameter: BAKERY[parameter] * (1 + change)}


CASES = sorted({key(row)[:2] for row in PAPER_ROWS})


@pytest.mark.parametrize("method", ["auto", "gp", "ga"])
def test_tables_3_to_5(method):
    table = xlinv.sensitivity(**BAKERY, method=method, outputs=["status", "solver_objective", *FIGURES])
    assert set(zip(table.parameter, table.change, strict=True)) == set(CASES)
    assert set(table.status) == {"optimal"}
    for row in PAPER_ROWS:
        of_the_other_model = key(row)[:2] == LONG_CYCLE and (row["method"] == "gp") != (method == "gp")
        if key(row) == GA_STOPPED_SHORT or of_the_other_model:
            continue
        (at,) = np.flatnonzero((table.parameter == row["parameter"]) & (table.change == float(row["change"])))
        for name in FIGURES:
            found = table["solver_objective" if name == "profit" else name][at]
            assert found == pytest.approx(float(row[name]), abs=printed_tolerance(row[name])), (key(row), name)


def test_table_3_prints_the_taylor_objective_where_the_cycle_is_long():
    plan = xlinv.optimize(**changed("price_elasticity", 0.5), method="gp")
    assert 4.63 <= plan.solver_objective <= 4.64
    assert plan.profit == pytest.approx(4.60, abs=0.005)
    assert "Taylor cut-off" in plan.message


def test_the_taylor_cut_off_goes_unmentioned_where_it_does_not_matter():
    assert xlinv.optimize(**BAKERY, method="gp").message == ""


@pytest.mark.slow
@pytest.mark.parametrize(("parameter", "change"), CASES)
def test_ga_reaches_the_optimum_from_ten_seeds(parameter, change):
    item = changed(parameter, change)
    plans = xlinv.optimize(**item, method="ga", seed=range(10))
    optimum = xlinv.optimize(**item).profit
    assert optimum >= oracle.best_profit(item) * (1 - 1e-9)
    assert plans.profit == pytest.approx(optimum, rel=1e-5)
    assert len(set(plans.price)) > 1


def test_ga_passes_where_the_papers_stopped_short():
    plan = xlinv.optimize(**changed("price_elasticity", -0.5), method="ga")
    assert plan.profit == pytest.approx(1_463_521, abs=1)


@pytest.mark.parametrize(("parameter", "change"), CASES)
def test_appendix_b_dual_value_equals_the_primal(parameter, change):
    item = changed(parameter, change)
    plan = xlinv.optimize(**item, method="gp")
    k, u, i, theta = (item[name] for name in ("demand_scale", "cost_scale", "interest_rate", "deterioration_rate"))
    alpha, beta, gamma = (item[f"{name}_elasticity"] for name in ("price", "cost", "advertising"))
    c = item["prepaid_fraction"] * i * item["prepayment_period"] * (item["instalments"] + 1) / (2 * item["instalments"])

    # Each term of the constraint divided by revenue: a coefficient, and the powers of Z, P, A and T.
    overheads = [(1, 0)]
    overheads += [(rate * theta**n / factorial(n + 2), n + 1) for rate in (i, theta) for n in range(3)]
    overheads += [(c * theta**n / factorial(n + 1), n + 1) for n in range(4)]
    terms = [(1 / k, 1, alpha - 1, -gamma, 0), (1, 0, -1, 1, 0), (item["ordering_cost"] / k, 0, alpha - 1, -gamma, -1)]
    terms += [(u * k**-beta * size, 0, alpha * beta - 1, -gamma * beta, power) for size, power in overheads]
    coefficients, powers = np.array(terms)[:, 0], np.array(terms)[:, 1:]

    point = np.array([plan.solver_objective, plan.price, plan.advertising, plan.cycle_time])
    shares = coefficients * np.prod(point**powers, axis=1)
    weights = shares / shares[0]
    assert shares.sum() == pytest.approx(1, rel=1e-9)
    assert weights @ powers == pytest.approx([1, 0, 0, 0], abs=1e-5 * weights.sum())  # eqs. B.3 to B.6

    # The least relative change that meets them exactly gives a feasible dual point, and so a true bound on profit.
    correction = np.linalg.solve(powers.T * weights @ powers, [1, 0, 0, 0] - weights @ powers)
    weights *= 1 + powers @ correction
    dual = np.prod((coefficients * weights.sum() / weights) ** weights)  # eq. B.1
    assert 1 / dual == pytest.approx(plan.solver_objective, rel=1e-8)
