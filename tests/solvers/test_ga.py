import pytest

import xlinv
from tests.reference import BAKERY
from xlinv.model.parameters import Figures
from xlinv.solvers.ga import Settings


def test_the_defaults_are_the_papers():
    assert Settings.of(Figures(1, {})) == Settings(
        population=1000, elite=100, crossover=0.8, generations=1500, stall_generations=100, tolerance=1e-5, seed=0
    )


def test_a_seed_repeats_its_result():
    first, again, other = (xlinv.optimize(**BAKERY, method="ga", seed=seed).price for seed in (7, 7, 8))
    assert first == again != other


@pytest.mark.parametrize("settings", [{"ga_generations": 1, "ga_population": 10}, {"ga_generations": 2}])
def test_it_starts_from_no_other_methods_answer_and_says_when_it_stops_short(settings):
    plan = xlinv.optimize(**BAKERY, method="ga", **settings)
    assert plan.profit < 6051
    assert "stopped short" in plan.message
    assert "6,051.58" in plan.message
