"""Comparative statics: the elasticity ∂log y/∂log p of an output y of the best plan to each input p.

This module finds the active constraints, and `implicit_differentiation` follows the optimum along them. Where more
constraints are active than there are decisions to hold, the optimum has a *kink*, and its elasticity differs up and
down.
"""

from collections.abc import Callable

import numpy as np

from xlinv.model.arrays import Floats, Mask
from xlinv.model.costs import order_quantity
from xlinv.model.decay import stock_to_last
from xlinv.model.figures import Figures
from xlinv.model.increments import Grids
from xlinv.model.limits import Bound, bounds, limits_of, touches
from xlinv.model.parameters import model_of
from xlinv.model.problem import TOUCHING, Decisions, Problem
from xlinv.model.tax import least_markup
from xlinv.planning.baseline import todays_grids, todays_plan
from xlinv.planning.binding_limits import on_a_break
from xlinv.planning.studies.implicit_differentiation import HELD_OUTPUTS, Optimum, complex_step, growth, held_outputs
from xlinv.solvers.rounding import is_whole

_Follow = Callable[[Figures], dict[str, Floats]]
"""Gives the cost table after a complex step in the inputs."""

_Fixed = dict[str, tuple[Mask, Callable[[Figures], Floats]]]
"""Outputs that are set by something other than a limit: for which items, and the value to follow."""


def elasticities(figures: Figures, plan: Decisions, output: str, names: list[str]) -> tuple[Floats, Mask]:
    """A column for each input named, and the items whose optimum has a kink."""
    problem = Problem(model_of(figures), limits_of(figures))
    grids = Grids.of(figures, problem.limits)
    follow_best, kinked = _follower(figures, problem, plan, _fixed_by_grids(figures, problem, grids, plan))
    follow_today = _follower_of_today(figures, problem) if output in ("current_profit", "profit_gain") else None

    columns = []
    for name in names:
        stepped = figures.with_values(**{name: complex_step(figures.given[name])})
        table = follow_best(stepped)
        if follow_today:
            table["current_profit"] = follow_today(stepped)["profit"]
        columns.append(growth(_output(output, stepped, table)))
    return np.stack(columns, axis=-1), kinked


def _output(name: str, figures: Figures, table: dict[str, Floats]) -> Floats:
    if name == "profit_gain":
        return table["profit"] - table["current_profit"]
    if name == "price_change":
        return table["price"] / figures["current_price"] - 1
    if name == "packs":
        return table["order_quantity"] / figures["pack_size"]
    if name == "reorder_point":
        lead_time, cycle = figures["lead_time"], table["cycle_time"]
        uncovered = lead_time - np.floor(lead_time.real / cycle.real + TOUCHING) * cycle
        return table["demand"] * stock_to_last(uncovered, figures["deterioration_rate"])
    return table[name]


def _fixed_by_grids(figures: Figures, problem: Problem, grids: Grids, plan: Decisions) -> _Fixed:
    """The outputs that sit on a grid point, on a price break or, without an elasticity, at today's price."""
    step, is_todays = grids.price.step, ~figures.has("price_elasticity")
    steps = np.floor(plan.price / step + TOUCHING)
    ending = plan.price - steps * step
    by_first_ending = touches(plan.price, figures["price_ending"] + steps * step)

    def price(stepped: Figures) -> Floats:
        period = np.where(step == stepped["price_step"].real, stepped["price_step"], 1)
        on_grid = np.where(by_first_ending, stepped["price_ending"], ending) + steps * period
        return np.where(is_todays, stepped["current_price"], on_grid)

    order = order_quantity(problem.model, plan)
    in_packs = is_whole(grids.packs, order)
    return {
        "price": (grids.price.applies | is_todays, price),
        "cycle_time": (grids.cycle.applies, lambda stepped: stepped["cycle_step"]),
        "order_quantity": (
            in_packs | on_a_break(problem, None, order),
            lambda stepped: np.where(in_packs, stepped["pack_size"], order),
        ),
    }


def _follower_of_today(figures: Figures, problem: Problem) -> _Follow:
    """Today's plan is an optimum too: that of the cycle alone, or of nothing."""
    plan, always = todays_plan(figures, problem), np.ones(figures.count, dtype=np.bool_)
    fixed = _fixed_by_grids(figures, problem, todays_grids(figures, problem), plan)
    fixed |= {
        "price": (always, lambda stepped: stepped["current_price"]),
        "advertising": (always, lambda stepped: stepped["current_advertising"]),
        "cycle_time": (
            figures.has("current_cycle") | fixed["cycle_time"][0],
            lambda stepped: stepped.otherwise("current_cycle", stepped["cycle_step"]),
        ),
    }
    return _follower(figures, problem, plan, fixed)[0]


def _bounds(figures: Figures) -> list[Bound]:
    """With the Min margin as a bound on P/C, which holds whatever moves the unit cost."""
    margin = Bound("min_margin", "min_markup", "markup", least_markup(figures))
    return [margin if bound.name == margin.name else bound for bound in bounds(figures)]


def _follower(figures: Figures, problem: Problem, plan: Decisions, fixed: _Fixed) -> tuple[_Follow, Mask]:
    """A way to follow the plan as the inputs move, and the items whose optimum has a kink."""
    model = problem.model
    table, nobody, given = held_outputs(model, plan), np.zeros(figures.count, dtype=np.bool_), _bounds(figures)
    held = {name: fixed[name][0] if name in fixed else nobody for name in HELD_OUTPUTS}
    touching = [touches(table[bound.output], bound.value) & (bound.value > 0) & ~held[bound.output] for bound in given]
    for bound, touched in zip(given, touching, strict=True):
        held[bound.output] = held[bound.output] | touched
    held["advertising"] = held["advertising"] | (model.advertising_elasticity == 0)
    # With the price held, only advertising can move the unit cost.
    kinked = held["markup"] & held["price"] & (held["advertising"] | (model.cost_elasticity == 0))
    held["markup"] = held["markup"] & ~kinked
    is_priced = held["price"] | held["markup"] | (model.price_elasticity == 0)
    settled = held["cycle_time"] & ((held["advertising"] & is_priced) | (held["price"] & held["markup"]))
    kinked |= settled & held["order_quantity"]
    held["order_quantity"] = held["order_quantity"] & ~settled
    optimum = Optimum(model, plan, np.array(list(held.values())))

    # Of a floor and a cap that meet, the one that the plan presses on is the one that it would follow.
    pressure = dict(zip(HELD_OUTPUTS, optimum.multipliers, strict=True))
    pressed = [
        touched & ((pressure[bound.output] < 0) == bound.is_floor)
        for bound, touched in zip(given, touching, strict=True)
    ]
    for name in HELD_OUTPUTS:
        kinked |= sum(on.astype(int) for bound, on in zip(given, pressed, strict=True) if bound.output == name) > 1

    def follow(stepped: Figures) -> dict[str, Floats]:
        def target_growth(name: str) -> Floats:
            found = np.zeros(figures.count)
            if name in fixed:
                where, target = fixed[name]
                found = np.where(where, growth(target(stepped)), found)
            for bound, on in zip(_bounds(stepped), pressed, strict=True):
                if bound.output == name:
                    found = np.where(on & (found == 0), growth(bound.value), found)
            return found

        return optimum.follow(model_of(stepped), target_growth)

    return follow, kinked
