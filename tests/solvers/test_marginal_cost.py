"""The quick way to a limited optimum, against the bracketed search that it falls back on."""

import numpy as np
import pytest

from xlinv.model.limits import is_feasible, limits_of
from xlinv.model.outputs import Status
from xlinv.model.parameters import check
from xlinv.model.problem import Problem
from xlinv.solvers import marginal_cost, newton, search


@pytest.mark.parametrize("seed", range(2))
def test_what_it_proves_is_what_the_search_finds(seed):
    random, count = np.random.default_rng(seed), 20_000

    def spread(low, high, absent=0.0, zero=0.0):
        chance = random.random(count)
        return np.where(chance < absent, np.nan, 10 ** random.uniform(low, high, count) * (chance > absent + zero))

    values = {
        "demand_scale": spread(2, 6),
        "price_elasticity": spread(-0.3, 0.7, zero=0.02),
        "advertising_elasticity": spread(-2, -0.5, zero=0.4),
        "cost_scale": spread(0, 0.5),
        "cost_elasticity": spread(-2, -0.4, zero=0.4),
        "ordering_cost": spread(-1, 2, zero=0.02),
        "interest_rate": spread(-2, 0),
        "deterioration_rate": spread(-2, 2, zero=0.1),
        "tax_rate": spread(-2, -0.5),
        "prices_include_tax": random.integers(2, size=count).astype(float),
        "min_margin": spread(-1, -0.1, absent=0.7),
    }
    sides = {"price": (0, 1.2), "advertising": (-2.5, 0), "cycle": (-2.5, 0), "order": (0, 3.5)}
    values |= {f"{side}_{name}": spread(*ends, absent=0.7) for name, ends in sides.items() for side in ("min", "max")}
    with np.errstate(all="ignore"):
        figures, model, _, _ = check(count, values)
        problem = Problem(model, limits_of(figures))
        problem = problem.take(is_feasible(problem).nonzero()[0])
        quick, proved = marginal_cost.solve(problem, newton.solve(problem.model)[0].plan)
        searched = search.solve(problem, np.full(problem.size, np.nan))

    assert proved.sum() > 0.6 * (searched.status == Status.OPTIMAL).sum()
    assert (searched.status[proved] == Status.OPTIMAL).all()
    for mine, theirs in zip((*quick.plan, quick.objective), (*searched.plan, searched.objective), strict=True):
        np.testing.assert_allclose(mine[proved], theirs[proved], rtol=1e-7)
