"""A fit with each item's own inputs joined on, as a table that reads back as the same items."""

from datetime import date

import numpy as np

from xlinv.analyses.inputs.join import all_items, join, not_in_history, repeated_names, rows_in_history
from xlinv.model.arrays import Column, Floats, Index, Table
from xlinv.model.inputs import ITEM, LIST_KINDS, Input, Kind
from xlinv.model.items import Items
from xlinv.model.marked_text import marked, read_marked
from xlinv.model.messages import SEVERITY_NAMES, Code, Messages, Severity, kept_brief
from xlinv.tables.items.reader import Reading
from xlinv.tables.items.schemas import ANY_ITEMS
from xlinv.tables.items.tax import RATE
from xlinv.tables.text.terms import list_text

_UNREADABLE = "unreadable in the list of items"


def joined_table(reading: Reading, fit: Table) -> Table:
    """`reading` has a spare item. The history's items come first, and then those that are only listed."""
    count, names, sold_names = reading.items.count - 1, reading.items.names, fit.get(ITEM.name)
    index = all_items(rows_in_history(names, count, sold_names), names, fit["status"].size)
    items, status, message = join(reading, fit, index)
    rows = index.listed % reading.items.count

    unsold, failed = index.sold < 0, status == "invalid"
    has_demand = ~np.isnan(items.values["current_demand"])
    invalid = items.faults.mask(items.count) | ((failed | unsold) & ~has_demand)
    planned = np.where(np.isnan(items.values["price_elasticity"]), "held", "fitted")
    messages = Messages()
    messages.extend(items.faults)
    any_match = bool((index.listed[~unsold] >= 0).any())
    absent = not_in_history(any_match, sold_names)
    messages.error(unsold & ~has_demand, "not_in_history", absent)
    messages.say(unsold & has_demand, Severity.NOTE if any_match else Severity.WARNING, "not_in_history", absent)
    # Without a cost it can have no plan, and this is why, so no other warning may crowd it out.
    lacks_cost = np.isnan(items.column("current_unit_cost")) & np.isnan(items.column("cost_scale"))
    is_unlisted = (index.listed < 0) & (count > 0)
    messages.warn(is_unlisted & lacks_cost, Code.COST_NOT_LISTED, "it is not in the list, so it has no cost.")
    messages.note(is_unlisted & ~lacks_cost, "not_listed", "The item is not in the list of items.")
    messages.extend(repeated_names(names, "It is listed twice, and its first row was used.").take(rows))
    messages.note(
        (status == "held") & (planned == "fitted"), "own_elasticity", "The elasticity that was given frees the price."
    )
    messages.extend(items.notes)
    messages.error(failed & ~has_demand, "not_fitted", "{message}", message=message)
    messages.note(failed & has_demand, "own_figures", "{message}", message=message)
    messages.extend(read_marked(np.where(failed, "", message), source=""))

    table = {
        name: np.append(column, _blank(column))[index.sold]
        for name, column in fit.items()
        if name not in ("message", "severity")
    }
    if names is not None and count:
        known = ~unsold & (sold_names is not None)
        table = {ITEM.name: np.where(known, table.pop(ITEM.name, np.array(None)), names[rows])} | table
    table["status"] = np.where(status == "inactive", status, np.where(invalid, "invalid", planned)).astype(object)
    given = {*items.values, *items.texts, *(read.source.input.name for read in reading.reads)} - {ITEM.name}
    table |= {name: _column(items, declared) for name, declared in ANY_ITEMS.inputs.items() if name in given}
    _mark_unreadable(table, reading, rows)
    table["message"] = kept_brief(marked(messages, items.count), "INV_SALES")
    return table | {"severity": SEVERITY_NAMES[messages.severity(items.count)]}


def _blank(column: Column) -> float | str:
    return np.nan if column.dtype.kind == "f" else ""


def _column(items: Items, declared: Input) -> Column:
    """An input as it would be typed; numbers in years and fractions, as the fit's own are."""
    name, blank = declared.name, np.full(items.count, "", dtype=object)
    if name in items.lists:
        return np.array([_listed(row, declared.kind) for row in items.lists[name]], dtype=object)
    if declared.kind in (Kind.TEXT, *LIST_KINDS):
        return items.texts.get(name, blank)
    values = items.values[name]
    known = ~np.isnan(values)
    if declared.kind is Kind.DATE:
        return np.array([date.fromordinal(int(day)) if day > 0 else None for day in values], dtype="datetime64[D]")
    if words := declared.choices or ("no", "yes") * (declared.kind is Kind.FLAG):
        blank[known] = [words[int(value)] for value in values[known]]
        return blank
    return values


def _listed(row: Floats, kind: Kind) -> str:
    entry = row[~np.isnan(row).reshape(len(row), -1).any(axis=1)].tolist()
    return list_text(entry, kind) if entry else ""


def _mark_unreadable(table: Table, reading: Reading, rows: Index) -> None:
    """A cell that only some formulas need is no fault here, but must not pass for a blank there."""
    for name, faults in reading.passed_on_faults.items():
        if name != RATE and (unreadable := faults.mask(reading.items.count)[rows]).any():
            table[name] = np.where(unreadable, _UNREADABLE, table[name].astype(object))
