"""What tills and web shops do in their exports: misleading labels, orders over several lines, voids and refunds."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Mask
from xlinv.tables.layout.header import Heading
from xlinv.tables.layout.labels import normalise
from xlinv.tables.layout.schema import columns_to_ignore
from xlinv.tables.layout.settings import Setting
from xlinv.tables.sales.columns import Columns
from xlinv.tables.sales.raw_table import HistoryTable
from xlinv.tables.text.dates import is_date
from xlinv.tables.text.numbers import UnreadableError
from xlinv.tables.text.terms import parse_flag
from xlinv.tables.text.values import as_text, is_blank, quoted
from xlinv.tables.vocabulary import TILLS, pattern, without_accents


class Export(NamedTuple):
    """An entry of `tills.toml`, which explains the fields."""

    system: str
    signs: list[str]
    columns: dict[str, str]
    unseen_discounts: str = ""


EXPORTS = tuple(Export(system, **entry) for system, entry in TILLS.items())

_CURRENCY = re.compile(r"\s*\([A-Z]{3}\)$")
_PREFIX = r"(?:wc\W)?"  # WooCommerce writes its statuses as "wc-cancelled".
_VOID = re.compile(_PREFIX + pattern("void").pattern)
_REFUND = pattern("refund")
_REFUNDED = re.compile(_PREFIX + pattern("refunded").pattern)
_ITEM_LINE = "sale line"


def with_known_columns(headings: Sequence[Heading], settings: Mapping[str, Setting]) -> dict[str, Setting]:
    """The settings, and where these are silent, those that a known export needs."""
    ignored = columns_to_ignore(tuple(headings), settings)
    labels = {normalise(_CURRENCY.sub("", label)): label for at, (label, _) in enumerate(headings) if at not in ignored}
    export = _export(labels)
    spoken_for = {normalise(as_text(setting.value)) for setting in settings.values()}
    has_price = not {"price", "revenue", "gross_sales"}.isdisjoint(settings)
    known = {
        name: Setting(name, "none" if label == "none" else f"[{labels[normalise(label)]}]")
        for name, label in (export.columns if export else {}).items()
        if label == "none" or (normalise(label) in labels and normalise(labels[normalise(label)]) not in spoken_for)
        if not (has_price and name in ("price", "revenue", "discount"))
        and not (name == "variant" and "item" in settings)
    }
    return known | dict(settings)


def _export(labels: Mapping[str, object]) -> Export | None:
    return next((export for export in EXPORTS if all(normalise(sign) in labels for sign in export.signs)), None)


def note_unseen_discounts(table: HistoryTable) -> None:
    places = {normalise(label): at for at, (label, _) in enumerate(table.headings)}
    export = _export(places)
    at = places.get(normalise(export.unseen_discounts)) if export and export.unseen_discounts else None
    if at is not None and any(re.search("[1-9]", as_text(cell)) for cell in table.cells(at).distinct):
        table.note("order_discounts", f'Discounts on a whole order ("{table.label(at)}") are not in these prices.')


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
