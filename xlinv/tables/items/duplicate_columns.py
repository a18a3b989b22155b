"""Several columns whose labels name one input. They must agree, unless one only holds the other's unit."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Mask
from xlinv.model.inputs import LIMITS
from xlinv.model.messages import Messages
from xlinv.tables.items.fit_columns import Fit
from xlinv.tables.items.unit_consistency import Stated
from xlinv.tables.layout.columns import Numbers
from xlinv.tables.layout.schema import Source
from xlinv.tables.text.bulk import Cells
from xlinv.tables.text.units import NO_UNIT, misfit, parse_unit
from xlinv.tables.text.values import quoted


class Twin(NamedTuple):
    source: Source
    numbers: Numbers
    units: list[Stated]
    """The cells that hold a unit and no number."""

    @property
    def counts(self) -> Mask:
        """The items for which this column must agree with the others."""
        found = ~self.numbers.faults.mask(self.numbers.values.size)
        for stated in self.units:
            found &= ~stated.rows
        return found


def without_units(source: Source, cells: Cells) -> tuple[Cells, list[Stated]]:
    """The cells less the measures and currencies that a "Price unit" or "Price currency" column holds, and those."""
    stated = {}
    for text in {cell for cell in cells if isinstance(cell, str)}:
        unit = parse_unit(text) or NO_UNIT
        changes_nothing = unit._replace(currency="", code="", measure="") == NO_UNIT
        if unit != NO_UNIT and changes_nothing and not misfit(unit, source.input):
            rows = np.array([isinstance(cell, str) and cell == text for cell in cells])
            stated[text] = Stated(source.input.name, source.label, unit, rows)
    if stated:
        cells = [None if isinstance(cell, str) and cell in stated else cell for cell in cells]
    return cells, [stated[text] for text in sorted(stated)]


def agreed(twins: list[Twin], fit: Fit | None, faults: Messages) -> Floats:
    """Each item's value. Columns that differ are a fault, except a fit's range and a limit: the tighter holds."""
    declared = twins[0].source.input
    both_hold = fit.supplied(declared.name) if fit and declared in LIMITS else np.False_
    for first, second in combinations(twins, 2):
        with np.errstate(all="ignore"):
            same = np.isclose(first.numbers.values, second.numbers.values, rtol=1e-9, atol=0, equal_nan=True)
        faults.error(
            ~same & ~both_hold & first.counts & second.counts,
            "conflicting_columns",
            _given_twice(first.source, second.source),
        )
    tightest = np.fmax if declared.name.startswith("min") else np.fmin
    values: Floats = tightest.reduce([twin.numbers.values for twin in twins])
    return values


def _given_twice(first: Source, second: Source) -> str:
    choice = "" if first.label == second.label else f", or choose with {first.input.name}=[{first.label}]"
    return (
        f"{first.input.label} is given twice, as {quoted(first.label)} and {quoted(second.label)}, and they differ. "
        f"Rename or remove one{choice}."
    )
