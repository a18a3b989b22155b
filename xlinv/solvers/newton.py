"""The optimum with no limits, by Newton's method on the cycle alone.

With e = α - γ, the optimality conditions give A = γP/α and P in closed form for any T. Profit before ordering is
then Π(T) = Π₀·g(T)^-s, with s = (e - 1)/(1 - βe), and profit is Π - O/T. Write χ = log(Π·T/O), which is concave in
log T and positive where a cycle pays, and ε = T·g'/g. Then

    log(s·ε) + max(χ, 0) = 0

has at most one root. If χ > 0 there it is the condition for the best cycle, and so the global optimum. If not, it is
the peak of χ, which proves that no cycle pays.
"""

import numpy as np

from xlinv.model.arrays import Floats, Mask
from xlinv.model.costs import Overhead
from xlinv.model.outputs import Status
from xlinv.model.problem import Decisions, Model
from xlinv.solvers.solution import Solution
from xlinv.solvers.unbounded import KNIFE_EDGE, within_horizon

_RESIDUAL = 1e-11
_MOST_STEPS = 12
_LONGEST_STEP = 1.5


def solve(model: Model) -> tuple[Solution, Mask]:
    """The free optimum of each item, and whether its status is proved. It is not where Theorem 1 fails."""
    alpha, gamma, beta = model.price_elasticity, model.advertising_elasticity, model.cost_elasticity
    e = alpha - gamma
    above_one, damping, undiscounted = e - 1, 1 - beta * e, 1 - beta
    # NaN carries an item that fails Theorem 1 through the arithmetic and out of the loop.
    s = np.where(np.minimum(above_one, damping) > KNIFE_EDGE, above_one / damping, np.nan)

    # Price without tax, demand and purchases where g = 1.
    advertising_share = gamma / alpha
    log_reach = model.log_demand_scale + gamma * np.log(advertising_share + (gamma == 0))
    log_reach += alpha * np.log(model.net_share)
    log_price = (np.log(alpha * undiscounted * model.cost_scale / above_one) - beta * log_reach) / damping
    log_demand = log_reach - e * log_price
    balance = model.ordering_cost / model.cost_scale * np.exp(-undiscounted * log_demand)

    overhead = Overhead.of(model)
    cycle, log_g, chi, residual = _root(overhead, s, -np.log(s * balance), overhead.rough_cycle(balance))

    price = np.exp(log_price + log_g / damping)
    profit = model.ordering_cost / cycle * np.expm1(chi)
    pays = profit > 0
    proved = (np.abs(residual) <= _RESIDUAL) & (within_horizon(price, log_demand) | ~pays)
    status = np.where(pays, np.int8(Status.OPTIMAL), np.int8(Status.UNPROFITABLE))
    return Solution(status, Decisions(price / model.net_share, advertising_share * price, cycle), profit), proved


def _root(
    overhead: Overhead, s: Floats, chi_at_one: Floats, cycle: Floats, steps: int = _MOST_STEPS
) -> tuple[Floats, Floats, Floats, Floats]:
    """The cycle, with log g, χ and the residual of the optimality condition there."""
    while True:
        g, slope, bend = overhead.at(cycle)
        log_g, epsilon = np.log(g), cycle * slope / g
        chi = chi_at_one + np.log(cycle) - s * log_g
        s_epsilon = s * epsilon
        residual = np.log(s_epsilon) + np.maximum(chi, 0)
        moving = np.abs(residual) > _RESIDUAL
        remaining = np.count_nonzero(moving)
        if not remaining or not steps:
            return cycle, log_g, chi, residual

        steps -= 1
        derivative = 1 + bend / slope - epsilon + (chi > 0) * (1 - s_epsilon)
        step = np.minimum(np.maximum(-residual / derivative, -_LONGEST_STEP), _LONGEST_STEP)
        # A settled item stays put, so that its answer does not depend on its neighbours.
        cycle = cycle * np.exp(step * moving)
        if remaining < cycle.size // 3:
            rows = moving.nonzero()[0]
            found = _root(overhead.take(rows), s[rows], chi_at_one[rows], cycle[rows], steps)
            cycle[rows], log_g[rows], chi[rows], residual[rows] = found
            return cycle, log_g, chi, residual
