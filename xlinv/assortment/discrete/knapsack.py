"""The multiple-choice multidimensional knapsack problem, by a greedy heuristic and a beam search over its core.

    maximise Σ value(option) - loss(Σ usage(option) - room),   with one option for each owner

An *owner* is an item with a choice of packs and prices, a supplier with a choice of schedules, or a category with more
than one local optimum. Each option is valued at the shadow prices, and the loss is that of `QuadraticDualModel`, as the
continuous decisions can still adapt. Many owners are moved at once, the cheapest first; a beam search then settles the
*core*, those nearest to a change. Reference: Kellerer, Pferschy and Pisinger (2004), "Knapsack Problems".
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlinv.assortment.lagrangian.dual_ascent import QuadraticDualModel
from xlinv.assortment.lagrangian.iterate import ROUNDING_ERROR, Budget, Iterate
from xlinv.assortment.problem import JointProblem, copied, put
from xlinv.model.arrays import Floats, Index
from xlinv.model.grouping import best_by, numbered, ranks
from xlinv.model.problem import Decisions, Limits

_SOFTNESS = (1, 1e-1, 1e-2, 1e-3, 1e-5, 0)
"""The shares of the Hessian of the unrounded plans that the greedy stages add, from a light penalty to the true one."""
_LAST_SOFT_STAGE = 2
"""The stage whose shadow prices pick the core. Those of later stages are dominated by the penalty."""
_SWEEPS = 8
"""The most passes of greedy moves in a stage."""
_ATTEMPTS = 6
"""The most runs through the stages, each aiming further inside the limits that were missed."""
_PRICE_STEPS = 12
"""The steps of descent on the dual in `improved_prices`."""
_CORE = 24
"""The owners whose options the beam search tries."""
_OPTIONS_IN_A_BEAM = 24
"""The best options of each owner in the core that are tried."""
_BEAM = 64
"""The least number of partial choices that the beam keeps."""
_CASES_IN_A_BEAM = 2048
"""A budget of work where every owner is in the core: the beam's width times the dual model's cases."""


class Options(NamedTuple):
    owner: Index
    value: Floats
    """Profit less the charges at the shadow prices; -inf for an option that breaks a limit of its own."""
    usage: Floats
    # Each option has a row for each of its owner's items.
    option: Index
    item: Index
    limits: Limits
    multiple: Floats
    plan: Decisions
    interact: bool = False
    """Whether one owner's choice changes the worth of another's, even with no shared limit."""

    def taken(self, chosen: Index, iterate: Iterate) -> tuple[JointProblem, Decisions]:
        """The iterate's assortment, held to the chosen options, and the plans to start from."""
        rows = np.isin(self.option, chosen).nonzero()[0]
        item, assortment = self.item[rows], iterate.assortment
        limits, multiple, plan = (
            copied(assortment.problem.limits),
            assortment.suppliers.multiple.copy(),
            copied(iterate.plan),
        )
        put(limits, item, self.limits.take(rows))
        put(plan, item, self.plan.take(rows))
        multiple[item] = self.multiple[rows]
        return assortment.within(limits).with_multiples(multiple), plan

    @property
    def lagrangian_choice(self) -> Index:
        """The best of each owner's options at the shadow prices alone."""
        return best_by(self.owner, self.value)


class Knapsack:
    def __init__(self, options: Options, iterate: Iterate, budget: Budget, hessian: Floats) -> None:
        """`hessian` is the dual Hessian of the plans before any option is taken."""
        active, others = budget.active, np.ones(iterate.assortment.size, dtype=np.bool_)
        others[options.item] = False
        self.listed = np.isfinite(options.value).nonzero()[0]
        self.owner, self.value = numbered(options.owner[self.listed]), options.value[self.listed]
        self.usage = options.usage[self.listed][:, active]
        self.room = (budget.limit + budget.size * ROUNDING_ERROR / 2 - iterate.usage[others].sum(axis=0))[active]
        self.prices = iterate.prices[active]
        natural = np.diag((budget.size / (iterate.prices + budget.unit))[active])
        self.free_hessian, self.ridge = hessian + 1e-3 * natural, 1e-20 * natural

    def ranked(self, hessian: Floats, count: int) -> list[tuple[Index, float]]:
        """Some choices with an estimate of their worth, the best first, if the plans then adapt as `hessian` says."""
        hessian, chosen = hessian + self.ridge, best_by(self.owner, self.value)
        margin = np.zeros(self.prices.size)
        if self.prices.size:
            chosen, margin = self._greedy(chosen, hessian)
        choices = self._beam_search(chosen, margin, hessian, count) if self.prices.size or count > 1 else [chosen]
        losses, _ = QuadraticDualModel(hessian, self.prices)(np.array([self._excess(choice) for choice in choices]))
        return [
            (self.listed[choice], self.value[choice].sum() - loss) for choice, loss in zip(choices, losses, strict=True)
        ]

    def improved_prices(self, hessian: Floats) -> Floats:
        """The shadow prices at which these options come nearest to their limits unaided, and bound the profit best."""

        def dual(change: Floats) -> tuple[float, Floats]:
            value = self.value - self.usage @ change
            chosen = best_by(self.owner, value)
            bound = value[chosen].sum() + change @ (self.room + hessian @ change / 2)
            return bound, self._excess(chosen) - hessian @ change

        change, share = np.zeros(self.prices.size), 1.0
        bound, excess = dual(change)
        for _ in range(_PRICE_STEPS):
            step = QuadraticDualModel(self.free_hessian, self.prices + change)(excess[None])[1][0]
            lower, left = dual(change + share * step)
            if lower < bound:
                change, bound, excess, share = change + share * step, lower, left, min(2 * share, 1)
            else:
                share /= 3
        return np.maximum(self.prices + change, 0)

    def _excess(self, chosen: Index) -> Floats:
        excess: Floats = self.usage[chosen].sum(axis=0) - self.room
        return excess

    def _greedy(self, chosen: Index, hessian: Floats) -> tuple[Index, Floats]:
        """A choice that all but fits, and how far the prices at its margin are from the shadow prices.

        A miss is charged lightly at first, as if no plan were rounded, and then ever more heavily. Limits that
        pull against each other stall the heavy stages, so those that are still missed are aimed further inside.
        """
        dual_models = [
            QuadraticDualModel(hessian + softness * self.free_hessian, self.prices) for softness in _SOFTNESS
        ]
        reserve, is_rigid = np.zeros(self.prices.size), hessian.diagonal() < 1e-6 * self.free_hessian.diagonal()
        for attempt in range(_ATTEMPTS):
            for stage, dual_model in enumerate(dual_models):
                chosen = self._greedy_moves(chosen, dual_model, reserve)
                if stage == _LAST_SOFT_STAGE and not attempt:
                    margin = dual_model(self._excess(chosen)[None])[1][0]
            missed = np.maximum(self._excess(chosen), 0) * is_rigid
            if not missed.any() or chosen.size <= _CORE:
                break
            reserve = 2 * (reserve + missed)
        return self._greedy_moves(chosen, dual_models[-1], 0 * reserve), margin

    def _greedy_moves(self, chosen: Index, dual_model: QuadraticDualModel, reserve: Floats) -> Index:
        """Make the moves that pay at the margin, in order of their return, for as long as the whole gains."""
        for _ in range(_SWEEPS):
            excess = self._excess(chosen) + reserve
            (loss,), (margin,) = dual_model(excess[None])
            gain, added = self.value - self.value[chosen][self.owner], self.usage - self.usage[chosen][self.owner]
            relief = -added @ margin
            paying = (gain + relief > 0).nonzero()[0]
            merit = (gain + relief)[paying] / (np.abs(relief[paying]) + 1e-300)
            best = best_by(self.owner[paying], merit)
            moves = paying[best[np.argsort(-merit[best], kind="stable")]]
            worth = np.cumsum(gain[moves]) - dual_model(excess + np.cumsum(added[moves], axis=0))[0]
            if not moves.size or worth.max() <= -loss:
                break
            moves = moves[: worth.argmax() + 1]
            chosen = chosen.copy()
            chosen[self.owner[moves]] = moves
        return chosen

    def _beam_search(self, chosen: Index, margin: Floats, hessian: Floats, count: int) -> list[Index]:
        """Try every option of the owners that are nearest to a change, one owner after another."""
        value = self.value - self.usage @ margin
        regret = value[chosen][self.owner] - value
        regret[chosen] = np.inf
        runner_up = best_by(self.owner, -regret)
        core = self.owner[runner_up[np.argsort(regret[runner_up], kind="stable")[:_CORE]]][::-1]
        width = max(_BEAM, _CASES_IN_A_BEAM >> self.prices.size if chosen.size <= _CORE else 0)
        listed = ranks(self.owner, -regret) < _OPTIONS_IN_A_BEAM

        exact = QuadraticDualModel(hessian, self.prices)
        picks, gain, excess = np.empty((1, 0), dtype=np.intp), np.zeros(1), self._excess(chosen)[None]
        for done, owner in enumerate(core, 1):
            now = chosen[owner]
            options = np.union1d((listed & (self.owner == owner)).nonzero()[0], now)
            state, option = np.repeat(np.arange(gain.size), options.size), np.tile(options, gain.size)
            gain = gain[state] + self.value[option] - self.value[now]
            excess = excess[state] + self.usage[option] - self.usage[now]
            kept = np.argsort(exact(excess)[0] - gain, kind="stable")[:width]
            if done < core.size and gain.size > width:
                # A choice that breaks a limit stays in the beam if the owners to come could mend it cheaply.
                optimistic = QuadraticDualModel(
                    hessian + self.free_hessian * (core.size - done) / chosen.size, self.prices
                )
                kept = np.union1d(kept, np.argsort(optimistic(excess)[0] - gain, kind="stable")[:width])
            picks, gain, excess = np.column_stack([picks[state[kept]], option[kept]]), gain[kept], excess[kept]

        choices = np.tile(chosen, (min(count, len(picks)), 1))
        choices[:, core] = picks[:count]
        return list(choices)
