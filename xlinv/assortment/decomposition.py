"""The best plan for the assortment: first with nothing in steps, then with its schedules, then on its ladders."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from xlinv.assortment.discrete.branch_and_bound import filling_deliveries, rung_options
from xlinv.assortment.discrete.knapsack import Knapsack, Options
from xlinv.assortment.joint_replenishment.lower_bound import fair_shares, fees_split, minimum_as_fee
from xlinv.assortment.joint_replenishment.multiples import schedule_options
from xlinv.assortment.lagrangian.dual_ascent import PROHIBITIVE, balance, give_of
from xlinv.assortment.lagrangian.iterate import ROUNDING_ERROR, Budget, Iterate, Market, plans_at
from xlinv.assortment.problem import JointProblem
from xlinv.assortment.substitution import compete, peak_options
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.costs import cost_table
from xlinv.model.grouping import most_by
from xlinv.model.increments import Grid, Grids
from xlinv.model.problem import Decisions

_FEW_ITEMS, _CHOICES = 100, 8
# The search ends once it is this near its bound, or gains no more than this in a round.
_NEAR_ENOUGH_FOR_FEW, _NEAR_ENOUGH = 1e-6, 1e-4
_ROUNDS, _ROUNDS_WITHOUT_A_PLAN = 4, 5


class Task(NamedTuple):
    goods: JointProblem
    grids: Grids | None
    start: Decisions


class Outcome(NamedTuple):
    best: Iterate
    """It keeps every limit, unless no plan was found that does."""
    unrounded: Iterate
    shadow_prices: Floats
    bound: float
    """No plan earns more. NaN where that can't be told."""

    @property
    def stuck(self) -> Mask:
        """The items for which nothing was found that keeps their own limits and their supplier's minimum."""
        return ~np.isfinite(self.best.profit)


def search(task: Task, budget: Budget, prices: Floats | None = None, bounded: bool = True) -> Outcome:
    """`prices` are to start from. Those of totals that have no limit stay, as a charge on them."""
    return _Search(task, budget).run(np.zeros(budget.limit.size) if prices is None else prices, bounded)


def settle(goods: JointProblem, budget: Budget, prices: Floats, start: Decisions) -> Iterate:
    """The best plans once everything that comes in steps has been decided, or relaxed."""
    if goods.rivals.number.max() >= 0:
        return compete(goods, budget, prices, start)
    return balance(plans_at(goods, prices, Market.without_rivals(goods.size), start), budget)


class _Search:
    def __init__(self, task: Task, budget: Budget) -> None:
        self.task, self.budget, goods = task, budget, task.goods
        self.has_suppliers, self.has_rivals = goods.suppliers.number.max() >= 0, goods.rivals.number.max() >= 0
        is_stepped = task.grids is not None and bool(task.grids.applies.any())
        self.is_laddered = is_stepped or goods.problem.model.price_breaks.size > 0
        self.is_small = goods.size <= _FEW_ITEMS
        self.give = np.zeros((budget.active.size,) * 2)
        self.bound, self.bounding_prices = np.inf, np.zeros(budget.limit.size)

    def run(self, prices: Floats, bounded: bool) -> Outcome:
        budget = self.budget
        trial = relaxed = self._relaxed(prices)
        if self.has_suppliers and trial.keeps(budget):
            trial = self._scheduled(trial._replace(goods=self.task.goods))
            if budget.active.size and not self.is_laddered and trial.keeps(budget):
                trial = self._rounded(trial)
        unrounded, prices = trial, trial.prices if trial.torn_at is None else trial.torn_at
        # Where the plans that were settled on have no margin at which to read a price, the dual has one.
        shadow_prices = np.where(trial.prices > 0, trial.prices, prices)
        if self.has_suppliers and (trial.goods.problem.limits.min_cycle == trial.goods.problem.limits.max_cycle).any():
            prices = shadow_prices = relaxed.prices
        if self.is_laddered and trial.keeps(budget):
            trial = self._rounded(trial._replace(prices=prices))
            shadow_prices = self.bounding_prices if np.isfinite(self.bound) else shadow_prices

        bound = self.bound
        if np.isinf(bound):
            is_known = bounded and trial.keeps(budget) and not self.has_rivals
            bound = min(map(self._dual, self._relaxations(unrounded._replace(prices=prices)))) if is_known else np.nan
        return Outcome(trial, unrounded, shadow_prices, bound)

    def _relaxed(self, prices: Floats) -> Iterate:
        goods, _, start = self.task
        if self.has_suppliers:
            goods = fees_split(goods, cost_table(goods.problem.model, start)["purchasing_cost"])
        trial = settle(goods, self.budget, prices, start)
        if self.budget.active.size and (self.is_laddered or self.has_suppliers or self.has_rivals):
            self.give = give_of(trial, self.budget)
        return self._refined(trial, lambda at: peak_options(goods, at), trial) if self.has_rivals else trial

    def _scheduled(self, relaxed: Iterate) -> Iterate:
        goods, grids, _ = self.task
        step = np.full(goods.size, np.nan) if grids is None else grids.cycle.step

        def schedules(at: Iterate) -> Options:
            return schedule_options(goods, step, at)

        trial = self._refined(relaxed, schedules)
        if self.has_rivals and trial.keeps(self.budget):
            scheduled = trial.goods
            better = self._refined(trial, lambda at: peak_options(scheduled, at), trial)
            return trial if better is trial else self._refined(better, schedules, better)
        return trial

    def _rounded(self, trial: Iterate) -> Iterate:
        goods, grids = self.task.goods, self._ladders(scheduled=True)
        is_bound, cautious = not (self.has_suppliers or self.has_rivals), np.zeros(goods.size, dtype=np.bool_)

        def rungs(at: Iterate) -> Options:
            options = rung_options(goods, grids, at, reach=4 if self.is_small else 1 if at is trial else 2)
            bound = options.value[options.favourites].sum() + self.budget.worth(at.prices)
            if is_bound and -np.inf < bound < self.bound:
                self.bound, self.bounding_prices = bound, at.prices
            is_filtered = goods.suppliers.minimum.any() and (cautious.any() or at is not trial)
            return filling_deliveries(options, at, cautious & (at is trial)) if is_filtered else options

        for _ in range(3):
            best = self._refined(trial, rungs, None if self.is_laddered else trial)
            # Prices that were rounded up have left these deliveries short of their minimum.
            short = np.isinf(best.profit) & (goods.suppliers.minimum > 0) & ~cautious
            if not short.any():
                break
            cautious |= short
        return best

    def _ladders(self, scheduled: bool) -> Grids:
        goods, grids, _ = self.task
        if grids is None:
            return Grids._make([Grid.of_multiples(np.full(goods.size, np.nan))] * len(Grids._fields))
        return grids._replace(cycle=grids.cycle.only(goods.suppliers.number < 0)) if scheduled else grids

    def _relaxations(self, trial: Iterate) -> list[Iterate]:
        """Goods without suppliers that earn at least as much as these can, each with the trial's prices and plans."""
        goods = self.task.goods
        kinds = [goods, minimum_as_fee(goods, trial)] if goods.suppliers.minimum.any() else [goods]
        apart = [fees_split(kind, fair_shares(kind, trial)) for kind in kinds] if self.has_suppliers else kinds
        return [trial._replace(goods=kind, rebate=0 * trial.rebate) for kind in apart]

    def _dual(self, trial: Iterate) -> float:
        """What the items would earn at the shadow prices if each were free to do as it liked. No plan earns more."""
        if self.is_laddered:
            options = rung_options(trial.goods, self._ladders(scheduled=False), trial, reach=1)
            values = options.value[options.favourites]
        else:
            values = plans_at(trial.goods, trial.prices, trial.market, trial.plan).values
        return float(values.sum()) + self.budget.worth(trial.prices)

    def _refined(self, at: Iterate, options_at: Callable[[Iterate], Options], best: Iterate | None = None) -> Iterate:
        """The best trial that some rounds of options lead to. If none keeps the limits, it is the last."""
        budget, goods, tried = self.budget, at.goods, set[bytes]()
        # Until an option has been taken there is no plan, whatever the totals say.
        best = best or at._replace(total=np.full(at.total.size, np.nan))
        for done in range(1, _ROUNDS + _ROUNDS_WITHOUT_A_PLAN):
            options, before = options_at(at), best.merit(budget)
            hopeless = options.item[(most_by(options.owner, options.value) == -np.inf)[options.owner[options.option]]]
            if hopeless.size and before == -np.inf and done == 1:
                return best._replace(profit=np.where(np.isin(np.arange(goods.size), hopeless), -np.inf, best.profit))
            if hopeless.size:
                break
            best, prices = self._best_choice(options, at._replace(goods=goods), best, tried)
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
        """Solve the promising choices exactly. With the best trial so far come the shadow prices to go on with."""
        budget, prices = self.budget, at.prices.copy()
        count = _CHOICES if self.is_small and (budget.active.size or options.interact) else 1
        knapsack, give = Knapsack(options, at, budget, self.give), self.give
        if budget.active.size:
            goods, start = options.taken(options.favourites, at)
            give = give_of(plans_at(goods, at.prices, at.market, start, False), budget)
            # The options tell nothing of prices far from those that they were found at.
            prices[budget.active] = knapsack.fairer_prices(give)
            prices = np.clip(prices, at.prices / 2, 2 * at.prices + budget.unit / 4)

        def choices() -> Iterator[tuple[Index, float]]:
            yield from knapsack.ranked(give, count)
            if budget.active.size and (self.is_small or not best.keeps(budget)):
                # This one keeps the limits as it stands, in case the plans have less give than it seems.
                yield from knapsack.ranked(0 * give, 1)

        # A forecast leaves out the items without options, and is off by more. The trials tell by how much at most.
        errors: list[float] = []
        for choice, forecast in choices():
            merit, (goods, start) = best.merit(budget), options.taken(choice, at)
            peak = np.round(np.log(start.price), 1) * self.has_rivals
            mark = np.round([*np.log(goods.problem.limits), goods.suppliers.multiple, peak], 9).tobytes()
            is_hopeless = len(errors) > 1 and forecast + 3 * max(errors) - 2 * min(errors) <= merit
            if mark in tried or is_hopeless or self._is_near_enough(merit):
                continue
            tried.add(mark)
            trial = settle(goods, budget, prices, start)
            errors += [trial.merit(budget) - forecast] if trial.keeps(budget) else []
            if trial.merit(budget) > merit or merit == -np.inf:
                best = trial
        return best, prices

    def _tolerance(self, merit: float) -> float:
        return (_NEAR_ENOUGH_FOR_FEW if self.is_small else _NEAR_ENOUGH) * abs(merit)

    def _is_near_enough(self, merit: float) -> bool:
        return merit > -np.inf and self.bound - merit <= self._tolerance(merit)
