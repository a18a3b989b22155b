"""One unit of measure and one currency for each item. We know no exchange rates, nor what a piece weighs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from xlinv.demand.history import PACKS_AND_UNITS, History
from xlinv.model.arrays import Column, Floats, Mask
from xlinv.model.items import UNIT, Items
from xlinv.model.messages import Messages
from xlinv.model.names import positions
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.tables.text.measures import EACH, SMALL, factors
from xlinv.tables.text.numbers import is_dotted_thousands
from xlinv.tables.text.units import PACKS, Unit
from xlinv.tables.text.values import as_text, is_blank, quoted

# Goods are sold by these, so "Demand (kg)" beside a plain "Price" is taken to mean a price per kg.
_BULK = frozenset({"kg", "lb", "tonne", "litre"})
_MAY_BE_IN_PACKS = ("min_order", "max_order", "on_hand", "on_order", "max_stock")
_PER_UNIT = ("current_price", "current_unit_cost", "current_demand")
_MONEY_PER_UNIT = (
    "current_price", "current_unit_cost", "min_price", "max_price", "shortage_cost", "disposal_cost", "salvage_value",
)  # fmt: skip
_QUANTITIES = ("current_demand", "pack_size", "daily_sd", "final_quantity", *_MAY_BE_IN_PACKS)
_FAR_LARGER = 5  # Times the largest price. Beside such a fee or minimum, the prices seem to be in another scale.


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


def reconcile(stated: Sequence[Stated], values: dict[str, Floats], faults: Messages, listed: Column | None) -> Column:
    """Each item's unit, to which its `values` are converted. Those that can't be are a fault.

    `listed` are the measures in the table's column of units, if it has one.
    """
    count = stated[0].rows.size
    units = np.full(count, "", dtype=object)
    if listed is not None:
        # Beside a Pack size, "case" is as likely to be what the supplier sends as what the price is for.
        units = np.where(np.isin(listed, list(PACKS)) & (values.get("pack_size", np.nan) > 1), "", listed)
    has_column = units != ""
    for name in (*_PER_UNIT, *_MAY_BE_IN_PACKS):
        for entry in stated:
            if entry.name == name and (entry.unit.measure in _BULK or name == "current_price"):
                units[entry.rows & (units == "")] = entry.unit.measure
    stated = [part for entry in stated for part in _converted(entry, units, values)]
    for unit in set(units[has_column]) - {EACH}:
        stated.append(Stated(UNIT, "Unit", Unit(measure=unit), has_column & (units == unit)))
    _refuse_clashes(stated, values, faults)
    return np.where((units == EACH) & ~has_column, "", units)  # A "Unit price" is that of whatever is counted.


def _converted(entry: Stated, units: Column, values: dict[str, Floats]) -> Iterator[Stated]:
    """The items whose input was converted, with its new measure, and the others."""
    measure, is_money = entry.unit.measure, entry.name in _MONEY_PER_UNIT
    if measure not in ("", EACH) and (is_money or entry.name in _QUANTITIES):
        pack_sizes = np.nan if entry.name == "pack_size" else values.get("pack_size", np.nan)
        size = factors(np.full(units.size, measure, dtype=object), units, pack_sizes)
        is_changed = entry.rows & (size > 0) & (units != "") & (units != measure)
        with np.errstate(all="ignore"):
            values[entry.name] = values[entry.name] * np.where(is_changed, 1 / size if is_money else size, 1)
        for unit in sorted(set(units[is_changed])):
            yield entry._replace(unit=entry.unit._replace(measure=unit), rows=is_changed & (units == unit))
        entry = entry._replace(rows=entry.rows & ~is_changed)
    yield entry


def _refuse_clashes(stated: Sequence[Stated], values: dict[str, Floats], faults: Messages) -> None:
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
    if one.measure in ("", EACH, other.measure) or (first.name == UNIT and other.measure in ("", EACH)):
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


def in_the_items_units(history: History, items: Items) -> tuple[History, Items]:
    """The history in the units of the listed items, and those with the history's unit where they name none."""
    if history.unit is None:
        return history, items
    rows, sold = np.zeros(history.count, dtype=np.intp), np.zeros(items.count, dtype=np.intp)
    if history.names is not None and items.names is not None:
        rows, sold = positions(history.names, items.names), positions(items.names, history.names)
    own = items.unit
    theirs = np.append(history.unit, "")[sold]
    text = 'The sales are in {unit}, so prices were read as per {unit}. If they are not, label one as "Price per kg".'
    items.notes.warn((own == "") & np.isin(theirs, list(SMALL)), "assumed_unit", text, unit=theirs)

    pack_size = np.append(items.column("pack_size"), np.nan)[rows]
    wanted = np.append(own, "")[rows]
    wanted = np.where(wanted == "", history.unit, wanted)
    size = factors(history.unit, wanted, pack_size)
    faults, is_lost = history.faults.without(PACKS_AND_UNITS), ~(size > 0)
    faults.extend(history.faults.having(PACKS_AND_UNITS).only(~(pack_size > 0)))
    text = "Its sales are by the {sold}, but the list has it by the {listed}. Give both in one unit."
    faults.error(is_lost, "conflicting_units", text, sold=history.unit, listed=wanted)
    by_row = np.where(is_lost, 1, size)[history.item]
    if history.in_packs is not None:
        by_row = np.where(history.in_packs & (pack_size > 0)[history.item], pack_size[history.item], by_row)
    converted = replace(
        history, quantity=history.quantity * by_row, price=history.price / by_row, unit=wanted, in_packs=None,
        unit_cost=None if history.unit_cost is None else history.unit_cost / by_row, faults=faults,
    )  # fmt: skip
    return converted, replace(items, texts=items.texts | {UNIT: np.where(own == "", theirs, own)})


def doubt_thousands(cells: Iterable[object], notes: Messages, count: int) -> None:
    """Among amounts of money, "20.000" beside a plain 500 may be twenty thousand, as decimals come throughout."""
    texts = [as_text(cell) for cell in cells if not is_blank(cell)]
    dotted = [text for text in texts if "." in text]
    if dotted and all(text.replace(".", "").isdecimal() and is_dotted_thousands(text) for text in dotted):
        largest = max(float(text) for text in dotted)
        if any(text.isdecimal() and float(text) > _FAR_LARGER * largest for text in texts):
            text = f"{quoted(dotted[0])} was read as {float(dotted[0]):g}. If it means thousands, leave out the point."
            notes.warn(np.arange(count), "ambiguous_number", text)
