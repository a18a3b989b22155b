"""`ga`: the paper's genetic algorithm, on the exact profit.

A chromosome is (log P, log A, log T), since good prices span orders of magnitude.
"""

from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats
from xlinv.model.costs import cost_table
from xlinv.model.figures import Figures
from xlinv.model.limits import exceeds, nearest_allowed
from xlinv.model.outputs import Status
from xlinv.model.problem import Decisions, Problem
from xlinv.solvers.solution import Solution

_GENES = 3
"""Price, advertising and cycle."""
_FIRST_SPREAD = 5.0
"""How far the first generation lies from its centre, in logarithms: a factor of 150 either way."""
_LOG_DEVIATIONS = (np.log(1e-5), np.log(3.0))
"""The range of the log of the standard deviation that each mutation draws, so that some explore and others refine."""
_NOTICEABLE = 1e-4
"""The share of the exact optimum by which the answer may fall short without a warning."""
_BELOW_ANY_LOSS = 1e12
"""The penalty that ranks a plan which misses its Min margin below every plan that keeps it."""


class Settings(NamedTuple):
    population: int
    elite: int
    crossover: float
    generations: int
    stall_generations: int
    tolerance: float
    seed: int

    @staticmethod
    def of(figures: Figures) -> "Settings":
        population = int(figures["ga_population"][0])
        return Settings(
            population,
            min(int(figures.otherwise("ga_elite", population // 10)[0]), population - 1),
            float(figures["ga_crossover"][0]),
            int(figures["ga_generations"][0]),
            int(figures["ga_stall_generations"][0]),
            float(figures["ga_tolerance"][0]),
            int(figures["seed"][0]),
        )


def solve(problem: Problem, figures: Figures, exact: Solution) -> Solution:
    """Solve one item. The exact optimum plays no part in the search: it is what the answer is checked against."""
    plan = evolve(problem, Settings.of(figures))
    profit = cost_table(problem.model, plan)["profit"]
    solution = Solution(np.full(1, Status.OPTIMAL, dtype=np.int8), plan, profit)
    solution.messages.warn(
        ~(profit >= exact.objective * (1 - _NOTICEABLE)),
        "stopped_short",
        "The genetic algorithm stopped short: this plan earns {profit:,.6g}. Method auto finds {best:,.6g}.",
        profit=profit,
        best=exact.objective,
    )
    return solution


def evolve(problem: Problem, settings: Settings) -> Decisions:
    random = np.random.default_rng(settings.seed)
    genes = _centre(problem) + random.uniform(-_FIRST_SPREAD, _FIRST_SPREAD, (_GENES, settings.population))
    genes, fitness = _ranked(*_assess(problem, genes))
    best = [fitness[0]]
    for _ in range(settings.generations):
        children, their_fitness = _assess(problem, _breed(genes, settings, random))
        genes, fitness = _ranked(
            np.concatenate([genes[:, : settings.elite], children], axis=1),
            np.concatenate([fitness[: settings.elite], their_fitness]),
        )
        best.append(fitness[0])
        stall = settings.stall_generations
        if len(best) > stall and best[-1] - best[-1 - stall] <= settings.tolerance * abs(best[-1]):
            break
    return _plans(problem, genes[:, :1])


def _centre(problem: Problem) -> Floats:
    """The middle of the first generation: a price near cost, a little advertising, and a cycle of some weeks."""
    model = problem.model
    # The price that equals the unit cost at the demand it brings, where the volume discount leaves one.
    damping = np.maximum(1 - model.cost_elasticity * model.price_elasticity, 0.1)
    price = np.exp((np.log(model.cost_scale) - model.cost_elasticity * model.log_demand_scale) / damping)
    plan = nearest_allowed(problem, Decisions(2 * price, price / 20, 1 / (8 + model.deterioration_rate)))
    return _genes(plan)


def _genes(plans: Decisions) -> Floats:
    return np.log(np.maximum(np.array(plans), 1e-300))


def _plans(problem: Problem, genes: Floats) -> Decisions:
    price, advertising, cycle = np.exp(genes)
    return nearest_allowed(problem, Decisions(price, advertising * (problem.model.advertising_elasticity > 0), cycle))


def _assess(problem: Problem, genes: Floats) -> tuple[Floats, Floats]:
    """The chromosomes, mended to keep the limits, and their fitness."""
    plans = _plans(problem, genes)
    table = cost_table(problem.model, plans)
    profit = table["profit"]
    # The smallest loss is to sell nothing, a trap. So losing plans rank by their loss as a share of revenue.
    fitness = np.where(profit > 0, profit, profit / table["revenue"])
    if problem.limits.min_markup.any():
        # Mending can't always keep a margin that moves with demand. Such plans rank last, by how far they miss it.
        floor = problem.limits.min_markup * table["unit_cost"]
        fitness = np.where(exceeds(floor, plans.price), -_BELOW_ANY_LOSS * floor / plans.price, fitness)
    return _genes(plans), np.where(np.isfinite(fitness), fitness, -np.inf)


def _ranked(genes: Floats, fitness: Floats) -> tuple[Floats, Floats]:
    order = np.argsort(-fitness)
    return genes.take(order, axis=1), fitness[order]


def _breed(ranked: Floats, settings: Settings, random: np.random.Generator) -> Floats:
    count = settings.population - settings.elite
    crossed = round(count * settings.crossover)
    # Each parent wins a tournament of two, which among ranked plans is the lower of two numbers.
    mothers, fathers = random.integers(settings.population, size=(2, 2, crossed)).min(axis=0)
    cuts = random.integers(1, _GENES, size=crossed)
    children = np.where(np.arange(_GENES)[:, None] < cuts, ranked.take(mothers, axis=1), ranked.take(fathers, axis=1))

    parents = ranked.take(random.integers(settings.elite, size=count - crossed), axis=1)
    deviations = np.exp(random.uniform(*_LOG_DEVIATIONS, parents.shape[1]))
    return np.concatenate([children, parents + deviations * random.standard_normal(parents.shape)], axis=1)
