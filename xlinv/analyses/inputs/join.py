"""A list of items and the fit of their history as one: an item's own value, else the fit's, else the setting."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlinv.assortment.inputs import CATEGORY
from xlinv.demand.elasticity.result import Evidence
from xlinv.demand.panel import SalesPanel
from xlinv.errors import InputError
from xlinv.model.arrays import Column, Floats, Index, Mask, Table
from xlinv.model.inputs import INPUTS, LIMITS
from xlinv.model.items import Items
from xlinv.model.marked_text import marked, read_marked
from xlinv.model.messages import Code, Messages, Severity
from xlinv.model.names import groups, name_key, positions
from xlinv.tables.items.fit_columns import apply_fit, has_demand
from xlinv.tables.items.reader import Reading
from xlinv.tables.items.tax import RATE
from xlinv.tables.text.values import quoted

_LIMITS = frozenset(declared.name for declared in LIMITS)
_FAR_FROM_THE_TILL = 0.15  # In logarithms; less than the usual sales tax, which is the likeliest cause.
_JUST_THE_TAX = 0.15  # A smaller gap is doubted if it is within this share of the item's own tax.
_SLIPPED = 2  # Times the highest or lowest price paid. An order minds only a slip, or another unit.
_RECENT_PERIODS = 28
_OTHER_PRICE = (
    "Check today's price: the list has {own:,.4g}, the history {sold_at:,.4g}. Both must be for the same unit, and "
    "both with or without tax."
)


class JoinIndex(NamedTuple):
    """Some items, by their row in the list and in the history; -1 where that table lacks them."""

    listed: Index
    sold: Index


def rows_in_history(listed: Column | None, count: int, sold: Column | None) -> Index:
    """The history's item for each of the `count` that are listed."""
    if listed is not None and sold is not None:
        return positions(listed[:count], sold)
    if count > 1 or (count and sold is not None and sold.size > 1):
        lacking = "history" if sold is None else "list of items"
        raise InputError(f"The {lacking} has no Item column, so the two can't be matched. Set item=[Your column].")
    return np.zeros(count, dtype=np.intp)


def all_items(sold: Index, names: Column | None, in_history: int) -> JoinIndex:
    """The history's items, and then those that are only listed. An item that is listed twice has its first row."""
    listed = np.full(in_history, -1, dtype=np.intp)
    met, first = np.unique(sold, return_index=True)
    listed[met[met >= 0]] = first[met >= 0]
    firsts = np.arange(sold.size) if names is None else groups(names[: sold.size])[1]
    unsold = firsts[sold[firsts] < 0]
    return JoinIndex(np.append(listed, unsold), np.append(np.arange(in_history), np.full(unsold.size, -1)))


def repeated_names(names: Column | None, text: str, severity: Severity = Severity.WARNING) -> Messages:
    """Say `text` of each item whose name another has too."""
    notes = Messages()
    if names is not None:
        group, _ = groups(names)
        notes.say((group >= 0) & (np.bincount(group + 1)[group + 1] > 1), severity, "listed_twice", text)
    return notes


class Joined(NamedTuple):
    items: Items
    """With the faults and notes of the list and of the join."""
    status: Column
    """The fit's, or empty for an item that the history lacks."""
    message: Column


def join(reading: Reading, fit: Table, index: JoinIndex, fitted: frozenset[str] | None = None) -> Joined:
    """`reading` has a spare item if any is not listed. Of the fit's figures, those named in `fitted` are taken."""
    rows = index.listed % reading.items.count
    items = reading.items.take(rows)
    status, message = (np.append(fit[name], "")[index.sold] for name in ("status", "message"))
    figures = {
        name: np.append(column, np.nan)[index.sold]
        for name, column in fit.items()
        if name in INPUTS and column.dtype.kind == "f" and (fitted is None or name in fitted)
    }
    from_settings = {read.source.input.name: read.used for read in reading.reads if read.source.column is None}

    def is_own(name: str) -> Mask:
        has = ~np.isnan(items.column(name))
        used = from_settings.get(name, np.False_)
        return np.zeros_like(has) if used is None else has & ~np.broadcast_to(used, reading.items.count)[rows]

    if "price_breaks" in items.lists and "cost_elasticity" in figures:
        has_breaks = ~np.isnan(items.lists["price_breaks"][:, 0, 0])
        figures["cost_elasticity"] = np.where(has_breaks, np.nan, figures["cost_elasticity"])
    if "min_price" in figures:
        # Promotions alone are no ground for a cut, but the user's own elasticity is.
        evidence = np.append(fit["price_evidence"], "")[index.sold]
        is_freed = is_own("price_elasticity") & np.isin(evidence, (Evidence.PROMOTIONS, Evidence.OTHER_ITEMS))
        if is_freed.any():
            figures["min_price"][is_freed] = np.nan
            said = read_marked(message[is_freed], source="").without(Code.ONLY_CUTS)
            message[is_freed] = marked(said, int(is_freed.sum()))
    values = {}
    for name, found in figures.items():
        given = items.column(name)
        if name in _LIMITS:
            values[name] = np.fmax(given, found) if name.startswith("min") else np.fmin(given, found)
            continue
        # The error of the fit's figure says nothing about the user's.
        figure = name.removesuffix("_se")
        is_fitted = ~(np.isnan(found) | np.isnan(figures[figure]) | is_own(name) | is_own(figure))
        values[name] = np.where(is_fitted, found, given)
        items.notes.note(
            is_fitted & ~np.isnan(given) & (given != found),
            "setting_overruled",
            f"The history's {INPUTS[name].label} was used, not the setting. To overrule it, give it in the item's row.",
        )
    if "current_demand" in figures:
        follows = ~is_own("current_demand") & ~np.isnan(figures["current_demand"])
        values["current_demand"] *= np.where(follows, _along_the_curve(items.values | values, figures), 1)
    items = items.with_values(**values)
    _doubt_price(items, figures)
    if CATEGORY.name in fit:
        own = items.texts.get(CATEGORY.name, np.array("", dtype=object))
        category = np.where(own != "", own, np.append(fit[CATEGORY.name], "")[index.sold])
        items = replace(items, texts=items.texts | {CATEGORY.name: category})
    return Joined(items, status, message)


def _along_the_curve(values: dict[str, Floats], figures: dict[str, Floats]) -> Floats:
    """How demand moves from the history's price and advertising to the item's own."""
    with np.errstate(all="ignore"):
        factor = np.ones(1)
        for name, sign in (("price", -1), ("advertising", 1)):
            if f"current_{name}" in figures:
                ratio = values[f"current_{name}"] / figures[f"current_{name}"]
                moved = ratio ** (sign * np.abs(values[f"{name}_elasticity"]))
                factor = factor * np.where(np.isfinite(moved) & (moved > 0), moved, 1)
    return factor


def _doubt_price(items: Items, figures: dict[str, Floats]) -> None:
    if "current_price" in figures:
        own, sold_at = items.values["current_price"], figures["current_price"]
        with np.errstate(all="ignore"):
            gap, tax = np.abs(np.log(own / sold_at)), np.log1p(items.column(RATE))
            is_far = (gap > _FAR_FROM_THE_TILL) | (np.abs(gap - tax) < tax * _JUST_THE_TAX)
        items.notes.warn(is_far, Code.DOUBTFUL_PRICE, _OTHER_PRICE, own=own, sold_at=sold_at)


def doubt_price_by_the_till(items: Items, panel: SalesPanel) -> None:
    """For an order, which needs no fit: a listed price far outside those that were paid of late."""
    recent = panel.price[:, max(panel.past - _RECENT_PERIODS, 0) : panel.past]
    low, high = (each.reduce(recent, axis=1, initial=np.nan) for each in (np.fmin, np.fmax))
    own = items.column("current_price")
    is_far = (own > _SLIPPED * high) | (_SLIPPED * own < low)
    is_far &= ~items.notes.having(Code.DOUBTFUL_PRICE).mask(items.count)
    items.notes.warn(is_far, Code.DOUBTFUL_PRICE, _OTHER_PRICE, own=own, sold_at=np.where(own > high, high, low))


def ready_to_plan(joined: Joined, sold_names: Column | None) -> Items:
    """The items with what the fit said of them. One without a fit is planned only on figures of its own."""
    items, status, message = joined
    unsold, has_own = status == "", has_demand(items)
    absent = not_in_history(not unsold.all(), sold_names)
    faults, notes = Messages(), Messages()
    faults.error(unsold & ~has_own, "not_in_history", f"{absent} Check its name, or give its demand.")
    faults.extend(items.faults)
    # If no name matches, the history was not used at all, which can hardly be meant.
    severity = Severity.WARNING if unsold.all() else Severity.NOTE
    notes.say(unsold & has_own, severity, "not_in_history", f"{absent} It is planned on its own figures.")
    notes.extend(items.notes)
    return apply_fit(replace(items, faults=faults, notes=notes), status, message, has_own)


def not_in_history(others_are: bool, sold_names: Column | None) -> str:
    if not others_are and sold_names is not None and name_key(sold_names[0]):
        return f"No listed item is in the history, whose items have names such as {quoted(sold_names[0])}."
    return "The item is not in the history."
