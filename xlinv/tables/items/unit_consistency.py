"""Whether an item's inputs are in one currency and count the same thing. We know no exchange rates or weights."""

from collections.abc import Iterator, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Mask
from xlinv.model.messages import Messages
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.tables.text.units import PACKS, Unit
from xlinv.tables.text.values import quoted

# Goods are sold by these, so "Demand (kg)" beside a plain "Price" is taken to mean a price per kg.
_BULK = frozenset({"kg", "lb", "tonne", "litre"})
_MAY_BE_IN_PACKS = ("min_order", "max_order", "on_hand", "on_order", "max_stock")
_PER_UNIT = ("current_price", "current_unit_cost", "current_demand")


class Stated(NamedTuple):
    """The unit in which some items state an input."""

    name: str
    label: str
    unit: Unit
    rows: Mask


def may_disagree(units: Sequence[Unit]) -> bool:
    currencies = {(unit.currency, unit.code) for unit in units if unit.currency}
    return len(currencies) > 1 or any(unit.measure not in ("", "unit") for unit in units)


def untimed_errors(stated: Sequence[Stated]) -> Messages:
    """Notes on the standard errors that name no unit of time, where their input names one other than the year."""
    notes = Messages()
    for error, figure in permutations(stated, 2):
        if error.name == f"{figure.name}_se" and not error.unit.days and figure.unit.days not in (0, DAYS_PER_YEAR):
            text = f"{quoted(error.label)} names no unit of time, so it was read by the year"
            notes.warn(error.rows & figure.rows, "assumed_period", f"{text}, unlike {quoted(figure.label)}.")
    return notes


def reconcile(stated: Sequence[Stated], values: dict[str, Floats], faults: Messages) -> None:
    """Turn order limits and stock in packs into units, and find fault with units that can't be made to agree."""
    count = stated[0].rows.size
    said = np.zeros(count, dtype=np.bool_)
    for first, second in combinations(_packs_as_units(stated, values), 2):
        if text := _clash(first, second) or _clash(second, first):
            rows = first.rows & second.rows & ~said
            faults.error(rows, "conflicting_units", text)
            said |= rows


def _packs_as_units(stated: Sequence[Stated], values: dict[str, Floats]) -> Iterator[Stated]:
    for entry in stated:
        measure = entry.unit.measure
        plain = entry.unit._replace(measure="")
        if entry.name == "pack_size" and measure in PACKS:
            yield entry._replace(unit=plain)  # "Pack size (units per case)"
        elif entry.name in _MAY_BE_IN_PACKS and measure in PACKS and "pack_size" in values:
            rows = entry.rows & ~np.isnan(values["pack_size"])
            for other in stated:
                if other.name in _PER_UNIT and other.unit.measure == measure:
                    rows &= ~other.rows  # the item itself is counted in cases
            with np.errstate(all="ignore"):
                values[entry.name] = np.where(rows, values[entry.name] * values["pack_size"], values[entry.name])
            yield entry._replace(rows=entry.rows & ~rows)
        else:
            yield entry


def _clash(first: Stated, second: Stated) -> str:
    one, other = first.unit, second.unit
    for its, theirs in ((one.code, other.code), (one.currency, other.currency)):
        if its and theirs and its != theirs:
            return (
                f"{quoted(first.label)} is in {its}, but {quoted(second.label)} is in {theirs}. "
                "Give all amounts in one currency."
            )
    if one.measure in ("", "unit", other.measure):
        return ""
    # "Pack size (kg)" is as likely to be the weight of what the customer buys.
    is_assumed = one.measure in _BULK and first.name != "pack_size"
    if not other.measure and (is_assumed or second.name not in (*_PER_UNIT, "demand_scale", "cost_scale")):
        return ""
    remedy = ", or give a Pack size" if first.name in _MAY_BE_IN_PACKS and one.measure in PACKS else ""
    theirs = f"by the {other.measure}" if other.measure else "not said to be"
    return (
        f"{quoted(first.label)} is by the {one.measure}, but {quoted(second.label)} is {theirs}. "
        f"Give all prices and quantities in one unit{remedy}."
    )
