"""The allowed prices and order sizes, where they come in steps."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.limits import TOUCHING, exceeds, labels_setting, touches
from xlinv.model.messages import Messages
from xlinv.model.parameters import Figures
from xlinv.model.problem import Limits


class Ladder(NamedTuple):
    """The positive values offset + n·step. Where the step is NaN, every value is allowed."""

    offset: Floats
    step: Floats

    def take(self, rows: Index) -> Ladder:
        return Ladder(self.offset[rows], self.step[rows])

    @property
    def applies(self) -> Mask:
        return self.step > 0

    def at_or_above(self, value: Floats) -> Floats:
        number = np.ceil((value * (1 - TOUCHING) - self.offset) / self.step)
        return self._rung(np.maximum(number, self.offset == 0), value)

    def at_or_below(self, value: Floats) -> Floats:
        """Not positive if there is no such rung."""
        return self._rung(np.floor((value * (1 + TOUCHING) - self.offset) / self.step), value)

    def nearest(self, value: Floats) -> Floats:
        return self._rung(np.rint((value - self.offset) / self.step), value)

    def _rung(self, number: Floats, otherwise: Floats) -> Floats:
        value = self.offset + number * self.step
        # 3 × 0.05 is 0.15000000000000002, which a lookup in a price list would miss.
        tidy = np.rint(value * 1e8) / 1e8
        return np.where(self.applies, np.where(touches(value, tidy, 1e-15), tidy, value), otherwise)


class Ladders(NamedTuple):
    price: Ladder
    order: Ladder

    @staticmethod
    def of(figures: Figures, limits: Limits) -> Ladders:
        """An ending below the step repeats with it (9, 19, 29); otherwise it repeats with each whole unit."""
        ending, step = figures["price_ending"], figures["price_step"]
        price_step = np.where(figures.has("price_ending") & ~(ending < step), 1.0, step)
        # With a fixed cycle, demand sets the order, and packs even out from one delivery to the next.
        pack = np.where(exceeds(limits.max_cycle, limits.min_cycle), figures["pack_size"], np.nan)
        return Ladders(Ladder(np.nan_to_num(ending), price_step), Ladder(np.zeros(figures.count), pack))

    def take(self, rows: Index) -> Ladders:
        return Ladders(self.price.take(rows), self.order.take(rows))

    def tighten(self, limits: Limits) -> Limits:
        """The limits, each moved in to the last allowed value that it admits."""
        return limits._replace(
            min_price=self.price.at_or_above(limits.min_price),
            max_price=self.price.at_or_below(limits.max_price),
            min_order=self.order.at_or_above(limits.min_order),
            max_order=self.order.at_or_below(limits.max_order),
        )


def ending_faults(figures: Figures) -> Messages:
    """Price endings that make no sense alone, or with their step."""
    ending, step = figures["price_ending"], figures["price_step"]
    repeats_with_step = ending < step
    found = Messages()
    found.add(
        (ending >= 1) & ~repeats_with_step,
        "Price ending is {ending:,.6g}; it must be below 1, such as 0.99, or below a Price step: "
        "9 with a step of 10 allows 9, 19, 29.",
        ending=ending,
    )
    return found


def ladder_contradictions(figures: Figures, limits: Limits, ladders: Ladders) -> Messages:
    """Why no allowed price or whole number of packs fits an item's limits, where none does."""
    found = Messages()
    ending, step = figures["price_ending"], figures["price_step"]
    on_step = touches(ending, np.rint(ending / step) * step) & touches(1 / step, np.rint(1 / step))
    found.add(
        (ending >= step) & ~on_step,
        "Prices that end in {ending:.6g} are not all multiples of the Price step, {step:.6g}. "
        "Keep either Price ending or Price step.",
        ending=ending,
        step=step,
    )
    tight = ladders.tighten(limits)
    for rungs, sides, size in (
        ("price that Price ending or Price step allows", ("min_price", "max_price"), ladders.price.step),
        ("whole number of packs (Pack size {size:,.6g})", ("min_order", "max_order"), ladders.order.step),
    ):
        empty = exceeds(getattr(tight, sides[0]), getattr(tight, sides[1]))
        if empty.any():
            others = labels_setting(figures, limits, sides, empty)
            found.add(empty, f"No {rungs} fits within {{others}}. Loosen one of them.", size=size, others=others)
    return found
