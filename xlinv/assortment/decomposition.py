"""Lagrangian decomposition of the joint plan, with a Lagrangian heuristic for the discrete choices.

    maximise Σᵢ profitᵢ(xᵢ)   subject to   Σᵢ usageᵢ(xᵢ) ≤ b
    L(λ) = λ·b + Σᵢ max (profitᵢ - λ·usageᵢ),   which no plan exceeds for any shadow prices λ ≥ 0

1. The continuous relaxation is solved by Newton's method on L.
2. Each supplier's schedule of deliveries is chosen.
3. Prices, orders and cycles are moved onto their grids.

Steps 2 and 3 list options at the current λ, pick among them as a knapsack problem, and solve the continuous rest again.
Reference: Fisher (1981), "The Lagrangian relaxation method for solving integer programming problems", Management
Science 27(1).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from xlinv.assortment.discrete.branch_and_bound import filling_deliveries, grid_options
from xlinv.assortment.discrete.knapsack import Knapsack, Options
from xlinv.assortment.joint_replenishment.lower_bound import equalising_shares, fees_split, minimum_as_fee
from xlinv.assortment.joint_replenishment.multiples import schedule_options
from xlinv.assortment.lagrangian.dual_ascent import PROHIBITIVE, dual_hessian, solve_dual
from xlinv.assortment.lagrangian.iterate import ROUNDING_ERROR, Budget, Iterate, Market, plans_at
from xlinv.assortment.problem import JointProblem
from xlinv.assortment.substitution import local_optimum_options, solve_with_substitutes
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.costs import cost_table
from xlinv.model.grouping import most_by
from xlinv.model.increments import Grid, Grids
from xlinv.model.problem import Decisions

_FEW_ITEMS = 100
"""Up to so many items, one item is a large share of a limit and a solve is cheap, so the search is wider."""
_CHOICES = 8
"""The knapsack's best choices that are solved exactly in each round, for few items. Otherwise it is one."""
_NEAR_ENOUGH_FOR_FEW = 1e-6
"""The search for few items ends at this gap to its bound, or gain in a round, as a share of profit."""
_NEAR_ENOUGH = 1e-4
"""The same for many items, where a round costs more."""
_ROUNDING_ATTEMPTS = 3
"""Times that rounding starts, each with more deliveries guarded against falling short of their minimum."""
_ROUNDS = 4
"""Rounds of options after which the best feasible plan is accepted."""
_ROUNDS_WITHOUT_A_PLAN = 5
"""Further rounds, at rising shadow prices, while no feasible plan is known."""


class Task(NamedTuple):
    """What to search: the items, their grids, and the plans to start from."""

    assortment: JointProblem
    grids: Grids | None
    start: Decisions


class Outcome(NamedTuple):
    best: Iterate
    """It keeps every limit, unless no plan was found that does."""
    unrounded: Iterate
    """The best plan before prices, orders and cycles were moved onto their grids."""
    shadow_prices: Floats
    bound: float
    """No plan earns more. NaN where that can't be told."""

    @property
    def infeasible(self) -> Mask:
        """The items for which nothing was found that keeps their own limits and their supplier's minimum."""
        return ~np.isfinite(self.best.profit)


def search(task: Task, budget: Budget, prices: Floats | None = None, bounded: bool = True) -> Outcome:
    """The best plan found, from the shadow `prices`; with an upper bound if `bounded`.

    The price of a total that has no limit stays as given, and so acts as a penalty on that total.
    """
    return _Search(task, budget).run(np.zeros(budget.limit.size) if prices is None else prices, bounded)


def solve_continuous(assortment: JointProblem, budget: Budget, prices: Floats, start: Decisions) -> Iterate:
    """The best plans once everything that comes in steps has been decided, or relaxed."""
    if assortment.rivals.number.max() >= 0:
        return solve_with_substitutes(assortment, budget, prices, start)
    return solve_dual(plans_at(assortment, prices, Market.without_rivals(assortment.size), start), budget)


class _Search:
    def __init__(self, task: Task, budget: Budget) -> None:
        self.task, self.budget, assortment = task, budget, task.assortment
        self.has_suppliers, self.has_rivals = (
            assortment.suppliers.number.max() >= 0,
            assortment.rivals.number.max() >= 0,
        )
        is_stepped = task.grids is not None and bool(task.grids.applies.any())
        self.is_discrete = is_stepped or assortment.problem.model.price_breaks.size > 0
        self.is_small = assortment.size <= _FEW_ITEMS
        self.hessian = np.zeros((budget.active.size,) * 2)
        self.bound, self.bounding_prices = np.inf, np.zeros(budget.limit.size)

    def run(self, prices: Floats, bounded: bool) -> Outcome:
        budget = self.budget
        iterate = relaxed = self._relaxed(prices)
        if self.has_suppliers and iterate.keeps(budget):
            iterate = self._scheduled(iterate._replace(assortment=self.task.assortment))
            if budget.active.size and not self.is_discrete and iterate.keeps(budget):
                iterate = self._rounded(iterate)
        unrounded, prices = iterate, iterate.prices if iterate.breakpoint_prices is None else iterate.breakpoint_prices
        # Fixing the items at a breakpoint can leave a limit slack. Its shadow price is then that of the breakpoint.
        shadow_prices = np.where(iterate.prices > 0, iterate.prices, prices)
        if (
            self.has_suppliers
            and (iterate.assortment.problem.limits.min_cycle == iterate.assortment.problem.limits.max_cycle).any()
        ):
            prices = shadow_prices = relaxed.prices
        if self.is_discrete and iterate.keeps(budget):
            iterate = self._rounded(iterate._replace(prices=prices))
            shadow_prices = self.bounding_prices if np.isfinite(self.bound) else shadow_prices

        bound = self.bound
        if np.isinf(bound):
            is_known = bounded and iterate.keeps(budget) and not self.has_rivals
            bound = min(map(self._dual, self._relaxations(unrounded._replace(prices=prices)))) if is_known else np.nan
        return Outcome(iterate, unrounded, shadow_prices, bound)

    def _relaxed(self, prices: Floats) -> Iterate:
        assortment, _, start = self.task
        if self.has_suppliers:
            assortment = fees_split(assortment, cost_table(assortment.problem.model, start)["purchasing_cost"])
        iterate = solve_continuous(assortment, self.budget, prices, start)
        if self.budget.active.size and (self.is_discrete or self.has_suppliers or self.has_rivals):
            self.hessian = dual_hessian(iterate, self.budget)
        return (
            self._refined(iterate, lambda at: local_optimum_options(assortment, at), iterate)
            if self.has_rivals
            else iterate
        )

    def _scheduled(self, relaxed: Iterate) -> Iterate:
        assortment, grids, _ = self.task
        step = np.full(assortment.size, np.nan) if grids is None else grids.cycle.step

        def schedules(at: Iterate) -> Options:
            return schedule_options(assortment, step, at)

        iterate = self._refined(relaxed, schedules)
        if self.has_rivals and iterate.keeps(self.budget):
            scheduled = iterate.assortment
            better = self._refined(iterate, lambda at: local_optimum_options(scheduled, at), iterate)
            return iterate if better is iterate else self._refined(better, schedules, better)
        return iterate

    def _rounded(self, iterate: Iterate) -> Iterate:
        assortment, grids = self.task.assortment, self._grids(scheduled=True)
        is_bound, cautious = not (self.has_suppliers or self.has_rivals), np.zeros(assortment.size, dtype=np.bool_)

        def on_grids(at: Iterate) -> Options:
            options = grid_options(assortment, grids, at, reach=4 if self.is_small else 1 if at is iterate else 2)
            bound = options.value[options.lagrangian_choice].sum() + self.budget.worth(at.prices)
            if is_bound and -np.inf < bound < self.bound:
                self.bound, self.bounding_prices = bound, at.prices
            is_filtered = assortment.suppliers.minimum.any() and (cautious.any() or at is not iterate)
            return filling_deliveries(options, at, cautious & (at is iterate)) if is_filtered else options

        for _ in range(_ROUNDING_ATTEMPTS):
            best = self._refined(iterate, on_grids, None if self.is_discrete else iterate)
            # Prices that were rounded up have left these deliveries short of their minimum.
            short = np.isinf(best.profit) & (assortment.suppliers.minimum > 0) & ~cautious
            if not short.any():
                break
            cautious |= short
        return best

    def _grids(self, scheduled: bool) -> Grids:
        assortment, grids, _ = self.task
        if grids is None:
            return Grids._make([Grid.of_multiples(np.full(assortment.size, np.nan))] * len(Grids._fields))
        return grids._replace(cycle=grids.cycle.only(assortment.suppliers.number < 0)) if scheduled else grids

    def _relaxations(self, iterate: Iterate) -> list[Iterate]:
        """Relaxations that drop the suppliers and so earn at least as much, at the iterate's prices and plans."""
        assortment = self.task.assortment
        kinds = (
            [assortment, minimum_as_fee(assortment, iterate)] if assortment.suppliers.minimum.any() else [assortment]
        )
        apart = [fees_split(kind, equalising_shares(kind, iterate)) for kind in kinds] if self.has_suppliers else kinds
        return [iterate._replace(assortment=kind, rebate=0 * iterate.rebate) for kind in apart]

    def _dual(self, iterate: Iterate) -> float:
        """The dual function L at the iterate's shadow prices: an upper bound on the profit."""
        if self.is_discrete:
            options = grid_options(iterate.assortment, self._grids(scheduled=False), iterate, reach=1)
            values = options.value[options.lagrangian_choice]
        else:
            values = plans_at(iterate.assortment, iterate.prices, iterate.market, iterate.plan).values
        return float(values.sum()) + self.budget.worth(iterate.prices)

    def _refined(self, at: Iterate, options_at: Callable[[Iterate], Options], best: Iterate | None = None) -> Iterate:
        """The best iterate that some rounds of options lead to. If none keeps the limits, it is the last."""
        budget, assortment, tried = self.budget, at.assortment, set[bytes]()
        # Until an option has been taken there is no plan, whatever the totals say.
        best = best or at._replace(total=np.full(at.total.size, np.nan))
        for done in range(1, _ROUNDS + _ROUNDS_WITHOUT_A_PLAN):
            options, before = options_at(at), best.merit(budget)
            without_option = options.item[
                (most_by(options.owner, options.value) == -np.inf)[options.owner[options.option]]
            ]
            if without_option.size and before == -np.inf and done == 1:
                return best._replace(
                    profit=np.where(np.isin(np.arange(assortment.size), without_option), -np.inf, best.profit)
                )
            if without_option.size:
                break
            best, prices = self._best_choice(options, at._replace(assortment=assortment), best, tried)
            merit = best.merit(budget)
            if merit == -np.inf:
                broken = budget.excess(best.total) > ROUNDING_ERROR
                if not broken.any() or (at.prices > PROHIBITIVE * budget.unit)[broken].any():
                    break
                prices = np.maximum(prices, at.prices + broken * 4.0 ** (done - 2) * (at.prices + budget.unit / 4))
            elif self._is_near_enough(merit) or done >= _ROUNDS or merit - before <= self._tolerance(merit):
                break
            at = (best if np.isfinite(best.profit).all() else at)._replace(prices=prices)
        return best

    def _best_choice(self, options: Options, at: Iterate, best: Iterate, tried: set[bytes]) -> tuple[Iterate, Floats]:
        """Solve the promising choices exactly. With the best iterate so far come the shadow prices to go on with."""
        budget, prices = self.budget, at.prices.copy()
        count = _CHOICES if self.is_small and (budget.active.size or options.interact) else 1
        knapsack, hessian = Knapsack(options, at, budget, self.hessian), self.hessian
        if budget.active.size:
            assortment, start = options.taken(options.lagrangian_choice, at)
            hessian = dual_hessian(plans_at(assortment, at.prices, at.market, start, False), budget)
            # The options tell nothing of prices far from those that they were found at.
            prices[budget.active] = knapsack.improved_prices(hessian)
            prices = np.clip(prices, at.prices / 2, 2 * at.prices + budget.unit / 4)

        def choices() -> Iterator[tuple[Index, float]]:
            yield from knapsack.ranked(hessian, count)
            if budget.active.size and (self.is_small or not best.keeps(budget)):
                # The Hessian may overstate how far the plans can adapt, so also try a choice that fits as it is.
                yield from knapsack.ranked(0 * hessian, 1)

        # An estimate omits the items without options and has an error of its own. The range of the errors seen so
        # far, widened, tells which later choices can't beat the best plan.
        errors: list[float] = []
        for choice, estimate in choices():
            merit, (assortment, start) = best.merit(budget), options.taken(choice, at)
            peak = np.round(np.log(start.price), 1) * self.has_rivals
            fingerprint = np.round(
                [*np.log(assortment.problem.limits), assortment.suppliers.multiple, peak], 9
            ).tobytes()
            is_hopeless = len(errors) > 1 and estimate + 3 * max(errors) - 2 * min(errors) <= merit
            if fingerprint in tried or is_hopeless or self._is_near_enough(merit):
                continue
            tried.add(fingerprint)
            iterate = solve_continuous(assortment, budget, prices, start)
            errors += [iterate.merit(budget) - estimate] if iterate.keeps(budget) else []
            if iterate.merit(budget) > merit or merit == -np.inf:
                best = iterate
        return best, prices

    def _tolerance(self, merit: float) -> float:
        return (_NEAR_ENOUGH_FOR_FEW if self.is_small else _NEAR_ENOUGH) * abs(merit)

    def _is_near_enough(self, merit: float) -> bool:
        return merit > -np.inf and self.bound - merit <= self._tolerance(merit)
