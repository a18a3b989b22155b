"""Which item each row of a history is for."""

import re
from collections import Counter
from functools import reduce
from typing import NamedTuple

import numpy as np

from xlinv.errors import InputError
from xlinv.model.arrays import Column, Index, Mask
from xlinv.model.messages import Messages
from xlinv.model.names import groups, in_stores, name_key
from xlinv.tables.sales.columns import Columns, is_rounded_code
from xlinv.tables.sales.raw_table import HistoryTable
from xlinv.tables.text.coded import Coded, coded, paired
from xlinv.tables.text.values import CellError, as_text, is_blank, quoted
from xlinv.tables.vocabulary import synonyms

_NO_ITEM = "(no item)"
_EVERY_ITEM = "all"
_ROUNDED = (
    "is a code that a spreadsheet has rounded, so different items may share it. Use the export as it came, or name "
    "another column with item=[Your column]."
)
_OF_A_PRODUCT = re.compile(r"produ[ck]t|item|arti[ck]|name|brand", re.IGNORECASE)


class Named(NamedTuple):
    item: Index
    names: Column | None
    notes: Messages
    """By item."""


def name_cells(table: HistoryTable, columns: Columns) -> Coded | None:
    """Each row's name for its item, or `None` if all rows are for one. A row that lacks a part of it has a fault."""
    parts = [table.cells(at) for at in columns.item]
    if not parts or all(map(is_blank, parts[0].distinct)):
        _explain_one_item(table, columns)
        return None
    for at, cells in zip(columns.item, parts, strict=True):
        missing = cells.where(lambda cell: is_blank(cell) or isinstance(cell, CellError))
        table.faults.error(
            missing, "no_item", f"{quoted(table.label(at))} is blank or an error, so the sales count for no item."
        )
        table.faults.error(cells.where(is_rounded_code), "rounded_code", f"{quoted(table.label(at))} {_ROUNDED}")
    names = reduce(lambda first, second: paired(first, second, _joined), parts)
    if "variant" in columns and ("variant" in columns.named or "item" not in columns.named):
        return _with_variants(names, table.cells(columns.at("variant")))
    return names


def _joined(first: object, second: object) -> str:
    return "" if is_blank(first) and is_blank(second) else f"{as_text(first)} / {as_text(second)}"


def _with_variants(names: Coded, variants: Coded) -> Coded:
    """A large latte is not a small one at a higher price. An item that has one variant keeps its name."""
    keys = paired(names.map(name_key), variants.map(name_key), lambda *pair: pair).distinct
    counts = Counter(name for name, _ in keys)

    def full_name(name: object, variant: object) -> object:
        return name if counts[name_key(name)] == 1 or is_blank(name) or is_blank(variant) else _joined(name, variant)

    return paired(names, variants, full_name)


def _explain_one_item(table: HistoryTable, columns: Columns) -> None:
    if columns.item:
        table.warn(
            "taken_as_one_item", f"{quoted(table.label(columns.item[0]))} is empty, so all rows were taken as one item."
        )
    if "item" in table.settings:
        return
    others = {*columns.unread, *columns.statuses} - {table.store_column() if table.is_set("by_store") else None}
    for at in sorted(others, key=lambda at: (not _OF_A_PRODUCT.search(table.label(at)), at)):
        cells, label = table.cells(at), table.label(at)
        is_grouping = 1 < len(cells.distinct) <= len(cells) / 2
        if not (is_grouping and label) or any(map(is_blank, cells.distinct)):
            continue
        is_text = all(isinstance(cell, str) for cell in cells.distinct) and not table.has_numbers(at)
        if is_text or _parts_the_dates(table, columns, cells):
            remedy = "by_store=yes" if at == table.store_column() else f"item=[{label}]"
            table.warn(
                "taken_as_one_item", f"All rows were taken as one item; to fit each {quoted(label)}, set {remedy}."
            )
            return


def _parts_the_dates(table: HistoryTable, columns: Columns, cells: Coded) -> bool:
    """Whether a column has several values on a date, and keeps them from date to date, as codes of items do."""
    if "date" not in columns or any("." in as_text(cell) for cell in cells.distinct):
        return False
    dates = table.cells(columns.at("date"))
    pairs = np.unique(dates.codes * len(cells.distinct) + cells.codes).size
    return pairs >= max(1.5 * len(dates.distinct), 3 * len(cells.distinct))


def read_outlets(table: HistoryTable, columns: Columns, kept: Mask) -> Index | None:
    """Each row's store, where the sales of several are taken together."""
    at = table.store_column()
    if at is None or at not in (*columns.unread, *columns.controls) or "date" not in columns:
        return None
    if len((cells := table.cells(at).take(kept)).distinct) < 2:
        return None
    if columns.item and at in columns.unread:
        table.note("stores_added_up", "Demand is that of all stores together; for each alone, set by_store=yes.")
    return cells.codes


def store_cells(table: HistoryTable, kept: Mask) -> Coded | None:
    """Each row's store, if `by_store` is set."""
    if not table.is_set("by_store"):
        return None
    if (at := table.store_column()) is None:
        raise InputError("by_store=yes needs a Store column in the history. Name it with store=[Your column].")
    cells = table.cells(at).map(lambda cell: "" if is_blank(cell) or isinstance(cell, CellError) else cell)
    if (lacking := np.flatnonzero(cells.where(is_blank) & kept)).size:
        place = f"row {table.rows[lacking[0]] + 1}" + f" and {lacking.size - 1:,} more" * (lacking.size > 1)
        raise InputError(f"With by_store=yes, each sale needs its {quoted(table.label(at))}, but {place} has none.")
    return cells


def in_each_store(named: Named, stores: Coded) -> Named:
    """The same rows with an item for each store and product that they have, store by store."""
    store, first = groups(stores.distinct)
    count = int(named.item.max()) + 1
    pairs = coded(store[stores.codes] * count + named.item)
    order = np.argsort(pairs.distinct)
    in_store, product = np.divmod(np.array(pairs.distinct)[order], count)
    products = [""] * product.size if named.names is None else named.names[product]
    names = in_stores((stores.distinct[at] for at in first[in_store]), products)
    return Named(np.argsort(order)[pairs.codes], names, named.notes.take(product))


def number_items(cells: Coded | None, kept: Mask) -> Named:
    """The items of some rows, in the order of their first rows."""
    notes = Messages()
    if cells is None:
        return Named(np.zeros(np.count_nonzero(kept), dtype=np.intp), None, notes)
    cells = cells.take(kept)
    keys = Coded(cells.distinct, np.arange(len(cells.distinct))).map(
        lambda c: "" if is_blank(c) else name_key(as_text(c))
    )
    spellings: list[dict[str, object]] = [{} for _ in keys.distinct]
    for cell, number in zip(cells.distinct, keys.codes.tolist(), strict=True):
        text = "" if is_blank(cell) else " ".join(as_text(cell).split())
        name = _NO_ITEM if not text else as_text(cell) if isinstance(cell, str | CellError) else cell
        spellings[number].setdefault(text, name)
    for number, spelt in enumerate(spellings):
        if len(spelt) > 1:
            notes.note(
                np.array([number]),
                "spellings_merged",
                f"{' and '.join(map(quoted, list(spelt)[:3]))} were taken as one item.",
            )
    names = np.fromiter((next(iter(spelt.values())) for spelt in spellings), object, len(spellings))
    return Named(keys.codes[cells.codes], names, notes)


def read_categories(table: HistoryTable, kept: Mask, named: Named, count: int) -> Column | None:
    """Each item's category, where rivals are asked for: the last that its rows give."""
    at = table.named("rivals")
    if not at:
        is_all = "rivals" in table.settings and as_text(table.settings["rivals"].value).casefold() == _EVERY_ITEM
        return np.full(count, _EVERY_ITEM, dtype=object) if is_all else None
    category, moved = _last_given(table, at, kept, named)
    named.notes.note(
        moved, "several_categories", "It is in several categories; {category} was used.", category=category
    )
    return category


def read_peer_groups(table: HistoryTable, columns: Columns, kept: Mask, named: Named) -> Column | None:
    """Each item's category, where a column has that label."""
    labels = {label.casefold() for label in ("Category", *synonyms("items", "category"))}
    at = [at for at in columns.unread if table.label(at).strip().casefold() in labels]
    return _last_given(table, at[:1], kept, named)[0] if at else None


def _last_given(table: HistoryTable, at: list[int], kept: Mask, named: Named) -> tuple[Column, Index]:
    """Each item's last text in some columns, and the items that have several."""
    cells = reduce(lambda first, second: paired(first, second, _joined), map(table.cells, at)).take(kept)
    cells = cells.map(lambda cell: "" if is_blank(cell) or isinstance(cell, CellError) else as_text(cell))
    rows = np.flatnonzero(cells.where(bool))
    last = np.full(named.item.max() + 1, -1)
    np.maximum.at(last, named.item[rows], rows)
    keys = cells.map(name_key).codes
    moved = np.unique(named.item[rows][keys[rows] != keys[last][named.item[rows]]])
    return np.where(last < 0, "", np.array(cells.distinct, dtype=object)[cells.codes[last]]), moved
