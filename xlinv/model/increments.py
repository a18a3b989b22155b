"""The allowed prices, order sizes and cycles, where they come in steps."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.figures import Figures
from xlinv.model.limits import exceeds, labels_setting, touches
from xlinv.model.messages import Messages
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.model.problem import TOUCHING, Limits


class Grid(NamedTuple):
    """The positive values offset + n·step. Where the step is NaN, every value is allowed.

    `offsets` has a row for each item, filled up with NaN. Values may have more axes, with the items along the last.
    """

    offsets: Floats
    step: Floats

    @staticmethod
    def of_multiples(step: Floats) -> Grid:
        return Grid(np.zeros((step.size, 1)), step)

    def take(self, rows: Index) -> Grid:
        return Grid(self.offsets.take(rows, axis=0), self.step[rows])

    def only(self, where: Mask) -> Grid:
        """The grid of some items. The others may take any value."""
        return Grid(self.offsets, np.where(where, self.step, np.nan))

    @property
    def applies(self) -> Mask:
        return self.step > 0

    def at_or_above(self, value: Floats) -> Floats:
        def number(offset: Floats) -> Floats:
            return np.maximum(np.ceil((value * (1 - TOUCHING) - offset) / self.step), np.where(offset == 0, 1, 0))

        return self._grid_point(value, number, np.fmin)

    def at_or_below(self, value: Floats) -> Floats:
        """Not positive if there is no such point."""
        return self._grid_point(value, lambda offset: np.floor((value * (1 + TOUCHING) - offset) / self.step), np.fmax)

    def nearest(self, value: Floats) -> Floats:
        def nearer(one: Floats, other: Floats) -> Floats:
            return np.where(np.abs(other - value) < np.abs(one - value), other, one)

        return self._grid_point(value, lambda offset: np.rint((value - offset) / self.step), nearer)

    def _grid_point(
        self, value: Floats, number: Callable[[Floats], Floats], choose: Callable[[Floats, Floats], Floats]
    ) -> Floats:
        applies = self.applies
        if not applies.any():
            return value
        point = reduce(choose, (offset + number(offset) * self.step for offset in self.offsets.T))
        # 3 × 0.05 is 0.15000000000000002, which a lookup in a price list would miss.
        tidy = np.rint(point * 1e8) / 1e8
        return np.where(applies, np.where(touches(point, tidy, 1e-15), tidy, point), value)


def price_grid(figures: Figures) -> Grid:
    """Endings below the step repeat with it (9, 19, 29); otherwise they repeat with each whole unit."""
    endings, step = _endings(figures), figures["price_step"]
    period = np.where(figures.has("price_ending") & ~(_last_ending(figures) < step), 1.0, step)
    endings[:, 0] = figures.otherwise("price_ending", 0.0)
    return Grid(endings, np.where(figures.held, np.nan, period))


def _endings(figures: Figures) -> Floats:
    """The first is the input's own value, which an analysis may have changed."""
    others = figures.lists.get("price_ending", np.empty((figures.count, 0)))[:, 1:]
    return np.column_stack([figures["price_ending"], others])


def _last_ending(figures: Figures) -> Floats:
    return reduce(np.fmax, _endings(figures).T)  # type: ignore[no-any-return]


class Grids(NamedTuple):
    price: Grid
    order: Grid
    """Whole packs, for the items whose every order is the same."""
    cycle: Grid
    packs: Grid
    """Whole packs, also where the plan's order is only their average: the limits then hold for each delivery."""

    @staticmethod
    def of(figures: Figures, limits: Limits) -> Grids:
        """With a fixed cycle, demand sets the order, and packs even out from one delivery to the next.

        They also do with a cycle in steps, unless the price is free to make the order whole.
        """
        price, cycle = price_grid(figures), Grid.of_multiples(figures["cycle_step"])
        order = packs = Grid.of_multiples(figures["pack_size"]).only(exceeds(limits.max_cycle, limits.min_cycle))
        if "cycle_step" in figures:
            has_choice = exceeds(cycle.at_or_below(limits.max_cycle), cycle.at_or_above(limits.min_cycle))
            is_free = ~price.applies & exceeds(limits.max_price, limits.min_price) & (figures["price_elasticity"] > 0)
            order = packs.only(~cycle.applies | (has_choice & is_free))
        return Grids(price, order, cycle, packs)

    def take(self, rows: Index) -> Grids:
        return Grids._make(grid.take(rows) for grid in self)

    @property
    def applies(self) -> Mask:
        return self.price.applies | self.order.applies | self.cycle.applies

    def tighten(self, limits: Limits) -> Limits:
        """The limits, each moved in to the last allowed value that it admits."""
        return limits._replace(
            min_price=self.price.at_or_above(limits.min_price),
            max_price=self.price.at_or_below(limits.max_price),
            min_cycle=self.cycle.at_or_above(limits.min_cycle),
            max_cycle=self.cycle.at_or_below(limits.max_cycle),
            min_order=self.packs.at_or_above(limits.min_order),
            max_order=self.packs.at_or_below(limits.max_order),
        )


def ending_faults(figures: Figures) -> Messages:
    """Price endings that make no sense alone, or with their step."""
    ending, step = _last_ending(figures), figures["price_step"]
    repeats_with_step = ending < step
    found = Messages()
    found.error(
        (ending >= 1) & ~repeats_with_step,
        "out_of_range",
        "Price ending is {ending:,.6g}; it must be below 1, such as 0.99, or below a Price step: "
        "9 with a step of 10 allows 9, 19, 29.",
        ending=ending,
    )
    return found


def grid_contradictions(figures: Figures, limits: Limits, grids: Grids) -> Messages:
    """Why no allowed price, cycle or number of packs fits an item's limits, where none does."""
    found = Messages()
    step = figures["price_step"]
    repeats_with_unit = (_last_ending(figures) >= step) & ~figures.held
    for ending in _endings(figures).T if repeats_with_unit.any() else ():
        on_step = touches(ending, np.rint(ending / step) * step) & touches(1 / step, np.rint(1 / step))
        found.error(
            repeats_with_unit & (ending >= 0) & ~on_step & ~found.mask(figures.count),
            "ending_off_step",
            "Prices that end in {ending:.6g} are not all multiples of the Price step, {step:.6g}. "
            "Keep either Price ending or Price step.",
            ending=ending,
            step=step,
        )
    if not any(np.count_nonzero(cap < np.inf) for cap in (limits.max_price, limits.max_cycle, limits.max_order)):
        return found
    tight = grids.tighten(limits)
    for allowed, sides, size in (
        ("price that Price ending or Price step allows", ("min_price", "max_price"), grids.price.step),
        ("whole number of packs (Pack size {size:,.6g})", ("min_order", "max_order"), grids.packs.step),
        (
            "multiple of the Cycle step ({size:,.6g} days)",
            ("min_cycle", "max_cycle"),
            grids.cycle.step * DAYS_PER_YEAR,
        ),
    ):
        empty = exceeds(getattr(tight, sides[0]), getattr(tight, sides[1]))
        if empty.any():
            others = labels_setting(figures, limits, sides, empty)
            found.error(
                empty,
                "limits_conflict",
                f"No {allowed} fits within {{others}}. Loosen one of them.",
                size=size,
                others=others,
            )
    return found
