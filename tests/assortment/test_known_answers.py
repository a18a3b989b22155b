"""Assortments that were solved by SLSQP from several starts, and for the supplier by trying every multiple."""

import numpy as np
import pytest

from tests.assortment.shops import CASES, planned, totalled


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_reference_case(case):
    plans, totals = (solve(case["items"], **case["settings"]) for solve in (planned, totalled))
    assert plans.profit.sum() == pytest.approx(case["profit"], rel=1e-6)
    assert totals["profit"].value == pytest.approx(plans.profit.sum(), rel=1e-12)
    np.testing.assert_allclose(plans.price, case["price"], atol=6e-5)
    np.testing.assert_allclose(plans.cycle_days, case["cycle_days"], atol=6e-4)
    for name, limit in case["settings"].items():
        assert totals[name[4:]].value == totals[name[4:]].limit == limit
