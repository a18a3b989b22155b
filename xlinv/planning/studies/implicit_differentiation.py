"""How an optimum moves with an input, by implicit differentiation of its optimality conditions.

    F(x, p) = 0,   so   dx/dp = -(∂F/∂x)⁻¹·∂F/∂p

The unknowns are log P, log A and log T, and a multiplier for each of P, A, T, Q and P/C that is held on a value.
Every derivative is taken by a complex step, f'(x) = Im f(x + ih)/h, which has no cancellation and so is exact.

References: Fiacco (1983), "Introduction to Sensitivity and Stability Analysis in Nonlinear Programming"; Squire and
Trapp (1998), "Using complex variables to estimate derivatives of real functions", SIAM Review 40(1).
"""

from collections.abc import Callable
from typing import cast

import numpy as np

from xlinv.model.arrays import Floats, Mask
from xlinv.model.costs import Overhead, cost_table
from xlinv.model.decay import decay_factors
from xlinv.model.problem import Decisions, Model

_STEP = 1e-30
"""The relative complex step h. Its error is of order h², so any tiny value will do."""
HELD_OUTPUTS = ("price", "advertising", "cycle_time", "order_quantity", "markup")
"""The outputs on which a constraint can be active. The first three are the decisions."""


def held_outputs(model: Model, plan: Decisions) -> dict[str, Floats]:
    table = cost_table(model, plan)
    return table | {"markup": table["price"] / table["unit_cost"]}


def complex_step(value: Floats, direction: Floats | float = 1.0) -> Floats:
    """`value` after a tiny imaginary rise. It is typed as real, because the model's formulas take either."""
    return cast(Floats, value * (1 + 1j * _STEP * direction))


def growth(value: Floats) -> Floats:
    """The relative change that a complex step made in `value`; 0 for a value that is 0 or absent."""
    return np.nan_to_num(value.imag / value.real / _STEP, posinf=0, neginf=0)


class Optimum:
    """Plans that are the best there are while the outputs in `held`, a row for each of `HELD_OUTPUTS`, stay put."""

    def __init__(self, model: Model, plan: Decisions, held: Mask) -> None:
        self._plan, self._held = plan, held.T
        self._revenue = cost_table(model, plan)["revenue"]
        normals = _normals(model, plan) * self._held[:, :, None]
        slack = ~self._held[:, :, None] * np.eye(len(HELD_OUTPUTS))
        projection = np.linalg.pinv(normals @ normals.mT + slack) @ normals
        self.multipliers = _times(projection, self._gradient(model, plan)).T
        """What a relative rise in each held output adds to profit, as a share of revenue."""

        bends = [self._imbalance(model, _nudged(plan, direction)).imag / _STEP for direction in np.eye(3)[:, :, None]]
        system = np.block([[np.stack(bends, axis=-1), -normals.mT], [normals, slack]])
        # The pseudo-inverse leaves alone a decision that makes no difference, such as the cycle when nothing costs.
        self._inverse = np.linalg.pinv(system)

    def follow(self, stepped: Model, target_growth: Callable[[str], Floats]) -> dict[str, Floats]:
        """The cost table after a complex step in the model, and in the values that the outputs are held on."""
        table = held_outputs(stepped, self._plan)
        drift = np.stack([target_growth(name) - growth(table[name]) for name in HELD_OUTPUTS], axis=-1)
        change = np.concatenate([-self._imbalance(stepped, self._plan).imag / _STEP, drift * self._held], axis=-1)
        return cost_table(stepped, _nudged(self._plan, _times(self._inverse, change).T[:3]))

    def _gradient(self, model: Model, plan: Decisions) -> Floats:
        """The slope of profit along log P, log A and log T, as a share of revenue."""
        table = cost_table(model, plan)
        g, slope, _ = Overhead.of(model).at(plan.cycle)
        purchases = table["purchasing_cost"]
        per_demand = table["revenue"] - table["advertising_cost"] - (1 - model.cost_elasticity) * purchases * g
        slopes = (
            table["revenue"] - model.price_elasticity * per_demand,
            model.advertising_elasticity * per_demand - table["advertising_cost"],
            table["annual_ordering_cost"] - purchases * plan.cycle * slope,
        )
        return np.stack(slopes, axis=-1) / self._revenue[:, None]

    def _imbalance(self, model: Model, plan: Decisions) -> Floats:
        """The gradient of the Lagrangian, which is 0 at the optimum."""
        return self._gradient(model, plan) - _times(_normals(model, plan).mT, self.multipliers.T)


def _normals(model: Model, plan: Decisions) -> Floats:
    """The slopes of log P, log A, log T, log Q and log(P/C) along log P, log A and log T."""
    x = model.deterioration_rate * plan.cycle
    of_order = np.stack([-model.price_elasticity, model.advertising_elasticity, x + 1 / decay_factors(x)[0]], axis=-1)
    beta = model.cost_elasticity
    of_markup = np.stack([1 - model.price_elasticity * beta, model.advertising_elasticity * beta, 0 * x], axis=-1)
    return np.concatenate([np.broadcast_to(np.eye(3), (x.size, 3, 3)), of_order[:, None], of_markup[:, None]], axis=1)


def _nudged(plan: Decisions, direction: Floats) -> Decisions:
    return Decisions._make(map(complex_step, plan, direction))


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[:, :, None])[:, :, 0]
