"""A plan on the shelf takes the level, the scatter and the weekdays of a history, by every way in."""

import csv
from datetime import date, timedelta

import numpy as np
import pytest

import xlinv
from tests.formulas.ranges import call
from xlinv.cli import main

pytestmark = pytest.mark.slow

DAYS = [str(date(2025, 1, 6) + timedelta(day)) for day in range(182)]
_MEANS = np.tile([60, 60, 70, 80, 100, 150, 0], 26)
_RANDOM = np.random.default_rng(0)
UNITS = {"Bun": _RANDOM.poisson(_MEANS * _RANDOM.gamma(12, 1 / 12, 182)), "Ham": _MEANS * _RANDOM.gamma(30, 1e-3, 182)}
HISTORY = [
    ["Date", "Item", "Units"],
    *([d, name, float(u)] for name in UNITS for d, u in zip(DAYS, UNITS[name], strict=True)),
]
ITEMS = [["Item", "Price", "Unit cost", "Shelf life (days)"], ["Ham", 20.0, 11.0, 1.0], ["Bun", 1.0, 0.45, 1.0]]


def columns(rows):
    return {label: list(cells) for label, *cells in zip(*rows, strict=True)}


@pytest.fixture(scope="module")
def simulated():
    return xlinv.simulate(columns(ITEMS), columns(HISTORY)).profit


def test_the_cells_of_a_fit_with_a_model_give_the_simulations_profit(simulated):
    plans = call("OPTIMIZE", call("FIT", HISTORY, "model=auto", ITEMS).rows, None, "profit, severity").rows[1:]
    assert [profit for profit, _ in plans] == pytest.approx(simulated[::-1], rel=0.01)
    assert [severity for _, severity in plans] == ["note", "note"]


def test_a_fit_without_a_model_keeps_its_columns_and_the_plan_says_what_it_lacks():
    fit = call("FIT", HISTORY, None, ITEMS).rows
    assert "Daily sd" not in fit[0]
    assert "Give INV_FIT the setting" in call("OPTIMIZE", fit, "model=shelf", "message").rows[1][0]


def test_in_python_a_fit_hands_its_scatter_on_unasked(simulated):
    plans = xlinv.optimize(xlinv.fit(columns(HISTORY), items=columns(ITEMS)), model="shelf")
    assert plans.profit == pytest.approx(simulated[::-1], rel=0.05)
    assert plans.waste_share[0] > 0.07  # Poisson's noise alone would waste 5%.


def test_the_command_agrees_too_and_warns_of_the_steady_profit(simulated, tmp_path, capsys):
    for name, rows in (("items", ITEMS), ("sales", HISTORY)):
        with (tmp_path / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)

    def solved(settings):
        main(
            [
                "solve",
                f"{tmp_path}/items.csv",
                "--history",
                f"{tmp_path}/sales.csv",
                "--format",
                "csv",
                "--set",
                settings,
            ]
        )
        return list(csv.DictReader(capsys.readouterr().out.splitlines()))

    assert [float(row["profit"]) for row in solved("model=shelf")] == pytest.approx(simulated, rel=0.01)
    steady = solved("ordering_cost=0.1; interest_rate=5%; deterioration_rate=0")
    assert all("over a tenth" in row["message"] for row in steady)
