"""Quantities and days as a person would say them in a message."""

import numpy as np

from xlinv.model.arrays import Column, Floats


def in_units(quantity: Floats) -> Column:
    """1,240 or 12 or 2.5 or 0.04."""
    texts = [f"{units:,.0f}" if units >= 9.95 else f"{units:.2g}" for units in np.round(quantity, 3).tolist()]
    return np.array(texts, dtype=object)


def in_days(days: Column) -> Column:
    return np.array([f"{number:,.0f} day{'s' * (number != 1)}" for number in days.tolist()], dtype=object)


def after_a_number(units: Column, numbers: Floats) -> Column:
    """Units of measure as they follow some numbers: " kg", " cases", or nothing."""
    plurals = {
        unit: "es" if unit.endswith(("x", "ch")) else "s" * (len(unit) > 2 and unit != "dozen")
        for unit in set(units.tolist())
    }
    found = [
        unit and f" {unit}{plurals[unit] * (number != 1)}" for unit, number in zip(units, numbers.tolist(), strict=True)
    ]
    return np.array(found, dtype=object)
