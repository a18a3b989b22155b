"""The simulations of docs/accuracy.md."""

import numpy as np
import pytest

from tests.demand.curves import simulated_weeks
from tests.demand.shops import outcome
from tests.docs.pages import assert_shows, page, table

TEXT = page("accuracy")


@pytest.mark.slow
def test_the_simulated_shops():
    for name, *row in table(TEXT, "| Shop |")[1:]:
        assert_shows(row, outcome(name))


def test_the_simulation():
    fitted = simulated_weeks(0.3)
    for label, truth, *row in table(TEXT, "| | Truth")[1:]:
        name = label.lower().replace(" ", "_")
        told = ~np.isnan(fitted[name])
        covered = abs(fitted[name] - float(truth)) < 1.96 * fitted[f"{name}_se"]
        assert_shows(row, [fitted[name][told].mean(), covered[told].mean()])
