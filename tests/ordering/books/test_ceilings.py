import numpy as np
import pytest

from xlinv.ordering.books.ceilings import at_a_ceiling

MEANS = np.geomspace(4, 60, 100)[:, None] * np.resize([0.8, 0.8, 0.9, 1, 1.2, 1.4, 0.9], 84)
STORE = np.zeros(100, dtype=int)


@pytest.mark.parametrize("dispersion", [1.01, 2.5])
def test_a_ceiling_is_found_in_capped_sales_and_not_in_demand(dispersion):
    demand = np.random.default_rng(0).negative_binomial(MEANS / (dispersion - 1), 1 / dispersion).astype(float)
    cap = np.rint(0.8 * MEANS)
    assert not at_a_ceiling(demand, STORE).any()
    assert (at_a_ceiling(np.minimum(demand, cap), STORE) == (demand >= cap)).mean() > 0.95


def test_steady_sales_with_a_quiet_day_have_no_ceiling():
    sales = np.full((100, 84), 20.0)
    sales[:, 40] = 11
    assert not at_a_ceiling(sales, STORE).any()
