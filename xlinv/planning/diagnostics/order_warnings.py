"""A plan's orders as their buyer sees them: packs, the reorder point, and whether a shop could place them."""

import numpy as np

from xlinv.model.arrays import Column, Floats, Mask
from xlinv.model.decay import stock_to_last
from xlinv.model.figures import Figures
from xlinv.model.limits import snap, touches
from xlinv.model.messages import Messages
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.model.problem import TOUCHING, Problem
from xlinv.planning.binding_limits import on_a_break
from xlinv.planning.problem_builder import Instance

_DAY = 1 / DAYS_PER_YEAR
_NEARLY_DAILY = _DAY * 23.5 / 24
"""The cycle, in years, below which a plan orders more than once a day: 23.5 hours still rounds to 24."""
_LONG_CYCLE = 1
"""The years beyond which an order is doubted, where no Max cycle is given."""
_IMPLAUSIBLE_CYCLE = 10
"""The years beyond which it is doubted all the same."""
_HEAVY_WASTE = 0.2
"""The share of an order whose spoiling is doubted, where the cycle has no cap or a limit forces the order."""
_IMPLAUSIBLE_WASTE = 1 / 3
"""The share that is doubted in any case."""
_ALL_BUT_WHOLE = 0.02
"""An order within this share of a whole number of units counts as whole."""
_FEW_UNITS = 3
"""A buyer can round an order of more units than this at little cost."""


def add_deliveries(figures: Figures, problem: Problem, numbers: dict[str, Floats]) -> dict[str, Messages]:
    """Add the packs and the reorder point, and return what to know about the latter."""
    if "pack_size" in figures:
        packs = numbers["order_quantity"] / figures["pack_size"]
        numbers["packs"] = snap(packs, np.rint(packs), np.rint(packs))
    if "lead_time" not in figures:
        return {}
    # Whole cycles of the lead time are covered by orders that are on their way; stock on hand covers the rest.
    cycle = numbers["cycle_time"]
    on_order = np.floor(figures["lead_time"] / cycle + TOUCHING)
    uncovered = figures["lead_time"] - on_order * cycle
    uncovered = np.where(uncovered < cycle * TOUCHING, 0, uncovered)
    numbers["reorder_point"] = numbers["demand"] * stock_to_last(uncovered, problem.model.deterioration_rate)
    note = Messages()
    text = "The lead time spans a whole cycle, so the reorder point is the stock on hand with "
    note.note(on_order == 1, "orders_outstanding", text + "one earlier order still on its way.")
    note.note(
        on_order > 1, "orders_outstanding", text + "{orders:,.0f} earlier orders still on their way.", orders=on_order
    )
    return {"reorder_point": note}


def order_warnings(instance: Instance, numbers: dict[str, Floats]) -> Messages:
    """Say where no shop could order as planned, and which input mends that."""
    warnings = Messages()
    cycle, order = numbers["cycle_time"], numbers["order_quantity"]
    for unusual, warn in (
        (cycle < _NEARLY_DAILY, _too_often),
        (order < _FEW_UNITS, _too_few),
        ((cycle > _LONG_CYCLE) | (numbers["waste_share"] > _HEAVY_WASTE), _too_many),
    ):
        if np.count_nonzero(unusual):
            warn(instance, numbers, unusual, warnings)
    if "packs" in numbers:
        packs = numbers["packs"]
        warnings.warn(
            packs < 1,
            "part_of_a_pack",
            "An order is only {packs:.2g} of a pack, so it can't be placed in every cycle. Allow a longer cycle, or "
            "lower the Pack size.",
            packs=packs,
        )
    return warnings


def uneven_packs(figures: Figures, numbers: dict[str, Floats]) -> Messages:
    notes = Messages()
    if "packs" in numbers and "cycle_step" in figures:
        packs = numbers["packs"]
        notes.note(
            figures.has("cycle_step") & (packs > 1) & (packs != np.floor(packs)),
            "uneven_packs",
            "The order is an average: in whole cycles, deliveries are of {fewer:,.0f} or {more:,.0f} packs.",
            fewer=np.floor(packs),
            more=np.ceil(packs),
        )
    return notes


def _too_often(instance: Instance, numbers: dict[str, Floats], where: Mask, warnings: Messages) -> None:
    figures, limits, said = instance.figures, instance.problem.limits, Messages()
    # Whoever gives a limit or a step of hours means to order that often.
    where = where & (limits.min_cycle == 0) & ~figures.has("cycle_step") & (limits.max_cycle > _DAY * (1 - TOUCHING))
    rows = where.nonzero()[0]
    minutes = numbers["cycle_days"][rows] * (24 * 60)
    cramped = touches(numbers["order_quantity"][rows], limits.max_order[rows])
    for span, often, time in (
        (minutes >= 90, "every {time} hours", minutes / 60),
        ((minutes >= 1.5) & (minutes < 90), "every {time} minutes", minutes),
        (minutes < 1.5, "every minute or more often", minutes),
    ):
        if np.count_nonzero(span):
            fact, whole = f"The plan orders {often}.", np.rint(time).astype(np.int16)
            said.warn(
                span & cramped,
                "orders_too_often",
                f"{fact} Raise the Max order, or add a Min cycle of 1 day.",
                time=whole,
            )
            said.warn(
                span & ~cramped,
                "orders_too_often",
                f"{fact} Add a Min cycle, such as 1 day, or check the Ordering cost.",
                time=whole,
            )
    warnings.extend(said, rows)


def _too_few(instance: Instance, numbers: dict[str, Floats], where: Mask, warnings: Messages) -> None:
    order = numbers["order_quantity"]
    warnings.warn_or_note(
        where & ~instance.figures.has("pack_size") & ~touches(order, np.rint(order), _ALL_BUT_WHOLE),
        order < 1,
        "fractional_order",
        "An order is {order:.2g} units. For whole units, give a Pack size of 1.",
        order=order,
    )


def _too_many(instance: Instance, numbers: dict[str, Floats], where: Mask, warnings: Messages) -> None:
    """Warn of very long cycles and heavy waste, which often mean that a weekly demand was read as yearly."""
    cycle, waste, cause = numbers["cycle_time"], numbers["waste_share"], _holding_up(instance, numbers)
    forced, is_long = cause != "", where & (cycle > _LONG_CYCLE * (1 + TOUCHING))
    # Whoever gives a longest cycle has said how long an order may last.
    uncapped = np.isinf(instance.problem.limits.max_cycle)
    is_long &= uncapped | (cycle > _IMPLAUSIBLE_CYCLE)
    lasts, spoils = "One order lasts {years:,.3g} years", "{share:.0%} of each order spoils"
    warnings.warn(
        is_long & forced,
        "long_cycle",
        lasts + ", because of the {cause}. Check it, or add a Max cycle.",
        years=cycle,
        cause=cause,
    )
    warnings.warn(
        is_long & ~forced,
        "long_cycle",
        lasts + ". Check that demand and rates are per year, or add a Max cycle.",
        years=cycle,
    )
    warnings.warn(
        (waste > _HEAVY_WASTE) & forced,
        "heavy_waste",
        spoils + ", because of the {cause}. Check that, and the Deterioration rate.",
        share=waste,
        cause=cause,
    )
    warnings.warn(
        (waste > np.where(uncapped, _HEAVY_WASTE, _IMPLAUSIBLE_WASTE)) & ~forced,
        "heavy_waste",
        spoils + ". Check the Shelf life, and that demand has its period, as in Weekly demand.",
        share=waste,
    )


def _holding_up(instance: Instance, numbers: dict[str, Floats]) -> Column:
    """The label of the input that keeps each order from being smaller, if any does."""
    figures, problem, grids = instance[:3]
    cycle, order = numbers["cycle_time"], numbers["order_quantity"]
    least = problem.limits if grids is None else grids.tighten(problem.limits)
    causes = {
        "Pack size": touches(order, figures["pack_size"]),
        "Min order": touches(order, least.min_order),
        "Cycle step": touches(cycle, figures["cycle_step"]),
        "Min cycle": touches(cycle, least.min_cycle),
        "Price breaks": on_a_break(problem, grids, order),
    }
    return np.select(list(causes.values()), list(causes), "")
