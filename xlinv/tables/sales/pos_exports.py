"""What tills and web shops do in their exports: misleading labels, orders over several lines, voids and refunds."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from xlinv.errors import InputError
from xlinv.model.arrays import Mask
from xlinv.tables.layout.header import Heading
from xlinv.tables.layout.labels import normalise
from xlinv.tables.layout.schema import columns_to_ignore
from xlinv.tables.layout.settings import Setting
from xlinv.tables.sales.amounts import Figures
from xlinv.tables.sales.columns import BY_PRESET, Columns
from xlinv.tables.sales.raw_table import HistoryTable
from xlinv.tables.text.coded import Coded
from xlinv.tables.text.dates import is_date
from xlinv.tables.text.numbers import UnreadableError
from xlinv.tables.text.terms import parse_flag
from xlinv.tables.text.values import as_text, is_blank, quoted
from xlinv.tables.vocabulary import TILLS, pattern, plain_words, synonyms, without_accents


class Export(NamedTuple):
    """An entry of `tills.toml`, which explains the fields."""

    system: str
    signs: list[str]
    columns: Mapping[str, str] = MappingProxyType({})
    blank_quantity: float | None = None
    unseen_discounts: str = ""
    refusal: str = ""


EXPORTS = tuple(Export(system, **entry) for system, entry in TILLS.items())

_CURRENCY = re.compile(r"\s*\([A-Z]{3}\)$")
_PREFIX = r"(?:wc\W)?"  # WooCommerce writes its statuses as "wc-cancelled".
_VOID = re.compile(_PREFIX + pattern("void").pattern)
_REFUND = pattern("refund")
_REFUNDED = re.compile(_PREFIX + pattern("refunded").pattern)
_DISCOUNTS = frozenset(label.casefold() for label in synonyms("sales", "discount")) - {"disc"} | {"discount"}
_ITEM_LINE = "sale line"


def known_export(labels: Iterable[str]) -> tuple[Export | None, dict[str, str]]:
    """The export that has these labels, and for each of its `columns` that is there, the label as it is spelt."""
    spelt = {plain_words(_CURRENCY.sub("", label)): label for label in labels} | {"none": "none"}

    def find(translations: str) -> str | None:
        return next(filter(None, map(spelt.get, _keys(translations))), None)

    export = next((export for export in EXPORTS if all(map(find, export.signs))), None)
    if export and export.refusal:
        raise InputError(f"The history looks like {export.system}, which can't be read: it {export.refusal}")
    return export, {name: found for name, label in (export.columns if export else {}).items() if (found := find(label))}


@cache
def _keys(translations: str) -> list[str]:
    return list(map(plain_words, translations.split("|")))


def with_known_columns(headings: Sequence[Heading], settings: Mapping[str, Setting]) -> dict[str, Setting]:
    """The settings, and where these are silent, those that a known export needs."""
    ignored = columns_to_ignore(tuple(headings), settings)
    _, columns = known_export(label for at, (label, _) in enumerate(headings) if at not in ignored)
    spoken_for = {normalise(as_text(setting.value)) for setting in settings.values()} - {"none"}
    has_price = not {"price", "revenue", "gross_sales"}.isdisjoint(settings)
    known = {
        name: Setting(BY_PRESET, "none" if label == "none" else f"[{label}]")
        for name, label in columns.items()
        if normalise(label) not in spoken_for
        and not (has_price and name in ("price", "revenue", "discount"))
        and not (name == "variant" and "item" in settings)
    }
    return known | dict(settings)


def apply_preset(table: HistoryTable, columns: Columns) -> None:
    """What a known export needs beyond its columns."""
    export, _ = known_export(labels := [label for label, _ in table.headings])
    if export and export.blank_quantity is not None and "demand" in columns:
        cells = table.cells(columns.at("demand"))
        table.known[columns.at("demand")] = cells.map(lambda cell: export.blank_quantity if is_blank(cell) else cell)
    if export and export.unseen_discounts in filter(None, labels):
        cells = table.cells(labels.index(export.unseen_discounts))
        if any(re.search("[1-9]", as_text(cell)) for cell in cells.distinct):
            text = f'Discounts on a whole order ("{export.unseen_discounts}") are not in these prices.'
            table.note("order_discounts", text)


def spread_discounts(table: HistoryTable, columns: Columns, names: Coded, figures: Figures, kept: Mask) -> Mask:
    """The lines that give a receipt's discount as an item. It is taken off the receipt's other lines, by value."""
    is_discount = names.where(lambda name: isinstance(name, str) and name.casefold() in _DISCOUNTS) & kept
    if is_discount.any() and "receipt" in columns:
        receipt = table.cells(columns.at("receipt")).codes
        value = np.nan_to_num(figures.price * figures.quantity if figures.revenue is None else figures.revenue)
        off, full = np.bincount(receipt, abs(value) * is_discount), np.bincount(receipt, value * (kept & ~is_discount))
        paid = np.clip(1 - np.divide(off, abs(full), out=np.zeros_like(off), where=full != 0), 0, 1)[receipt]
        figures.price = figures.price * paid
        figures.revenue = None if figures.revenue is None else figures.revenue * paid
    elif is_discount.any():
        table.note("order_discounts", "Discounts that have lines of their own are not in these prices.")
    return is_discount


def fill_orders(table: HistoryTable, columns: Columns) -> None:
    """Give the later lines of an order what only its first line says."""
    if "receipt" not in columns or "date" not in columns:
        return
    shared = [*(columns.at(name) for name in ("date", "time") if name in columns), *columns.statuses]
    # A void belongs to its line, but the time of a cancellation to the whole order.
    shared += [columns.at("voided")] if "voided" in columns and columns.label("voided").endswith(' at"') else []
    blanks = {at: table.cells(at).where(is_blank) for at in shared}
    if not any(blank.any() for blank in blanks.values()):
        return
    receipts = table.cells(columns.at("receipt"))
    unnumbered, undated = receipts.where(is_blank), blanks[columns.at("date")]
    follows = np.where(unnumbered, undated, np.append(False, np.diff(receipts.codes) == 0))
    rows = np.arange(follows.size)
    first = np.maximum.accumulate(np.where(follows, 0, rows))
    for at, blank in blanks.items():
        if at in columns.statuses and not blank[follows].all():
            continue  # it has a word for each line
        table.known[at] = table.cells(at).take(np.where(blank, first, rows))


def fill_groups(table: HistoryTable, columns: Columns) -> None:
    """A pivot table, or a merged cell, has a date or a name only in the first of its rows."""
    if "date" not in columns or not columns.item:
        return
    for at in (columns.at("date"), *columns.item):
        cells = table.cells(at)
        blank = cells.where(is_blank)
        given = cells.codes[~blank]
        if not blank[0] and 1 < given.size <= blank.size / 2 and np.bincount(given).max() == 1:
            table.known[at] = cells.take(np.maximum.accumulate(np.where(blank, 0, np.arange(blank.size))))
            table.note("filled_down", f"Where {quoted(table.label(at))} is blank, the one above was used.")


class Statuses(NamedTuple):
    void: Mask
    refund: Mask
    """Lines that take back a sale which has a line of its own."""
    refunded: Mask
    """Sales that were taken back."""
    other: Mask
    """Lines for a receipt's total or its payment."""


def read_statuses(table: HistoryTable, columns: Columns) -> Statuses:
    void, refund, refunded, other = np.zeros((4, table.rows.size), dtype=np.bool_)
    for at in columns.statuses:
        said = table.cells(at).map(lambda cell: without_accents(as_text(cell).casefold()))
        void |= said.where(_VOID.fullmatch)
        refund |= said.where(_REFUND.fullmatch)
        refunded |= said.where(_REFUNDED.fullmatch)
        if _ITEM_LINE in said.distinct:
            other |= said.where(_ITEM_LINE.__ne__)
    if "voided" in columns:
        void |= table.cells(columns.at("voided")).where(_is_on)
    return Statuses(void, refund, refunded, other)


def _is_on(cell: object) -> bool:
    """A yes, or the time at which it happened. A number of cancelled units is neither."""
    with suppress(UnreadableError):
        return bool(parse_flag(cell))
    return is_date(cell) or bool(_VOID.fullmatch(without_accents(as_text(cell).casefold())))
