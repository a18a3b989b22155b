"""The optimum with no limits, by Newton's method on the cycle alone.

With e = α - γ, the optimality conditions give A = γP/α and P in closed form for any T. Profit before ordering is
then Π(T) = Π₀·g(T)^-s, with s = (e - 1)/(1 - βe), and profit is Π - O/T. Write χ = log(Π·T/O), which is concave in
log T and positive where a cycle pays, and ε = T·g'/g. Then

    log(s·ε) + max(χ, 0) = 0

has at most one root. If χ > 0 there it is the condition for the best cycle, and so the global optimum. If not, it is
the peak of χ, which proves that no cycle pays.
"""

import numpy as np

from xlinv.model.arrays import Floats, Mask, take
from xlinv.model.costs import Overhead
from xlinv.model.outputs import Status
from xlinv.model.problem import Decisions, Model
from xlinv.solvers.solution import Solution
from xlinv.solvers.unbounded import KNIFE_EDGE, within_horizon

_RESIDUAL = 1e-6
"""From this residual, one more step is exact to the square of it, and need not be checked."""
_MOST_STEPS = 12
"""Steps after which an item is left unproved, for the methods that follow."""
_LONGEST_STEP = 1.5
"""The longest step in log T, which keeps a poor start from overshooting."""
_MOST_LENGTHENING = 0.3
"""The largest correction c of the first guess, which lengthens it by 1/(1 - c)."""


def solve(model: Model) -> tuple[Solution, Mask]:
    """The free optimum of each item, and whether its status is proved. It is not where Theorem 1 fails."""
    alpha, gamma, beta = model.price_elasticity, model.advertising_elasticity, model.cost_elasticity
    e = alpha - gamma
    above_one, damping, undiscounted = e - 1, 1 - beta * e, 1 - beta
    # NaN carries an item that fails Theorem 1 through the arithmetic and out of the loop.
    s = np.where(np.minimum(above_one, damping) > KNIFE_EDGE, above_one / damping, np.nan)

    # Price without tax, demand and purchases where g = 1.
    advertising_share = gamma / alpha
    log_reach = model.log_scale_without_tax() + gamma * np.log(advertising_share + (gamma == 0))
    log_price = (np.log(alpha * undiscounted * model.cost_scale / above_one) - beta * log_reach) / damping
    log_demand = log_reach - e * log_price
    balance = model.ordering_cost / model.cost_scale * np.exp(-undiscounted * log_demand)

    overhead = Overhead.of(model)
    cycle = overhead.rough_cycle(balance)
    # Overheads raise the price and so lower demand, by g^-(s + 1), which lengthens the cycle.
    cycle /= 1 - np.minimum((s + 1) * cycle * (overhead.stocking / 4 + overhead.interest / 2), _MOST_LENGTHENING)
    cycle, log_g, chi, residual = _root(overhead, s, s * balance, cycle)

    price = np.exp(log_price + log_g / damping)
    profit = model.ordering_cost / cycle * (np.exp(chi) - 1)
    pays = profit > 0
    proved = (np.abs(residual) <= _RESIDUAL) & (within_horizon(price, log_demand) | ~pays)
    status = np.where(pays, np.int8(Status.OPTIMAL), np.int8(Status.UNPROFITABLE))
    return Solution(status, Decisions(price / model.net_share, advertising_share * price, cycle), profit), proved


def _root(
    overhead: Overhead, s: Floats, break_even: Floats, cycle: Floats, steps: int = _MOST_STEPS
) -> tuple[Floats, Floats, Floats, Floats]:
    """The cycle, with log g and χ there, and the last residual of the optimality condition.

    `break_even` is O/Π₀, the cycle that would just pay if g were 1.
    """
    while True:
        g, slope, bend = overhead.at(cycle)
        log_g, epsilon = np.log(g), cycle * slope / g
        chi, s_epsilon = np.log(cycle / break_even) - s * log_g, s * epsilon
        residual = np.log(s_epsilon) + np.maximum(chi, 0)
        chi_slope = 1 - s_epsilon
        step = residual / (epsilon - 1 - bend / slope - (chi > 0) * chi_slope)
        moving = np.abs(residual) > _RESIDUAL
        remaining = np.count_nonzero(moving)
        if not remaining or not steps:
            return cycle + cycle * step, log_g + epsilon * step, chi + chi_slope * step, residual

        steps -= 1
        # A settled item stays put, so that its answer does not depend on its neighbours.
        step_taken = np.minimum(np.maximum(step, -_LONGEST_STEP), _LONGEST_STEP) * moving
        if remaining < cycle.size // 2:
            rows = moving.nonzero()[0]
            found = _root(
                take(overhead, rows), s[rows], break_even[rows], cycle[rows] * np.exp(step_taken[rows]), steps
            )
            cycle, log_g, chi = cycle + cycle * step, log_g + epsilon * step, chi + chi_slope * step
            cycle[rows], log_g[rows], chi[rows], residual[rows] = found
            return cycle, log_g, chi, residual
        cycle = cycle * np.exp(step_taken)
