"""The rows of one item that a curve can be fitted to, and an account of those that it can't."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlinv.demand.elasticity.periods import periods_per_year
from xlinv.demand.history import History
from xlinv.demand.panel import PeriodStatus, SalesPanel, Source
from xlinv.model.arrays import Column, Floats, Index, Mask
from xlinv.wording import counted

_FEW_ZEROS = 0.05


@dataclass(frozen=True)
class Sales:
    """One item's rows, oldest first."""

    price: Floats
    quantity: Floats
    advertising_spend: Floats
    unit_cost: Floats
    day: Floats
    """Where the history has no dates, the row's position."""
    row: Index
    """Where each is in what the user gave, counted from 0."""
    controls: dict[str, Column]
    rival_price: Floats | None = None
    """log R, where the item has rivals."""
    level: Floats | None = None
    """A column for each knot of a slowly moving level, where one is held fixed."""
    rows_per_year: float = np.nan
    outlet: Index | None = None

    def take(self, rows: Index | Mask) -> Sales:
        columns = {name: column[rows] for name, column in vars(self).items() if isinstance(column, np.ndarray)}
        controls = {name: column[rows] for name, column in self.controls.items()}
        return Sales(**columns, controls=controls, rows_per_year=self.rows_per_year)

    def held_fixed(self) -> list[Column]:
        rivals = [] if self.rival_price is None else [self.rival_price]
        return [*self.controls.values(), *rivals, *([] if self.level is None else self.level.T)]

    def latest(self, column: Floats, weights: Floats | None = None) -> float:
        """The newest figure in a column that has one. Where several rows share that date, their average."""
        known = column > 0
        rows = known & (self.day == self.day[known][-1])
        average = np.average(column[rows], weights=None if weights is None else weights[rows])
        return float(np.clip(average, column[rows].min(), column[rows].max()))

    def latest_price(self) -> float:
        """Of several outlets, what their customers paid. Rows with no dates to part them give an average row's."""
        return self.latest(self.price, self.quantity if self.day[0] < self.day[-1] else None)


def sales_by_item(history: History, panel: SalesPanel, wanted: Mask) -> Iterator[tuple[int, Sales, list[str]]]:
    """Each wanted item, its sales with a positive price and quantity in every row, and what was left out."""
    source = panel.source
    if not wanted.any() or source is None or panel.reading is None:
        return
    rows = np.flatnonzero(wanted[history.item] & (source.period >= 0) & (source.period < panel.past))
    reading = panel.reading[history.item[rows], source.period[rows]]
    is_shut = (reading == PeriodStatus.CLOSED) & (history.quantity[rows] > 0)
    rows = rows[~is_shut & ~np.isin(reading, (PeriodStatus.INCOMPLETE, PeriodStatus.NO_LONGER_SOLD, PeriodStatus.CODE))]
    rows = rows[np.lexsort((source.period[rows], history.item[rows]))]
    starts = np.searchsorted(history.item[rows], np.arange(history.count + 1))
    for at in np.flatnonzero(wanted).tolist():
        own, notes = rows[starts[at] : starts[at + 1]], list[str]()
        sales = _totals(history, panel, source, own, at) if source.are_lines else _periods(history, source, own)
        if panel.rival_price is not None and not np.isnan(panel.rival_price[at, 0]):
            periods = np.unique(source.period[own]) if source.are_lines else source.period[own]
            sales = replace(sales, rival_price=panel.rival_price[at, periods])
        yield at, _usable(sales, history.day is not None, None if source.are_lines else history.period, notes), notes


def _periods(history: History, source: Source, rows: Index) -> Sales:
    def optional(column: Floats | None) -> Floats:
        return np.full(rows.size, np.nan) if column is None else column[rows]

    return Sales(
        source.price[rows],
        history.quantity[rows],
        optional(history.advertising_spend),
        optional(history.unit_cost),
        np.arange(rows.size, dtype=np.float64) if history.day is None else history.day[rows],
        rows if history.row is None else history.row[rows],
        {name: column[rows] for name, column in history.controls.items()},
        outlet=None if history.outlet is None else history.outlet[rows],
    )


def _totals(history: History, panel: SalesPanel, source: Source, lines: Index, at: int) -> Sales:
    periods, first = np.unique(source.period[lines], return_index=True)

    def optional(values: Floats | None) -> Floats:
        return np.full(periods.size, np.nan) if values is None else values[at, periods]

    return Sales(
        panel.price[at, periods],
        panel.units[at, periods],
        optional(panel.advertising_spend),
        optional(panel.unit_cost),
        panel.days[periods],
        lines[first] if history.row is None else history.row[lines[first]],
        {name: values[at, periods] for name, values in panel.controls.items()},
    )


def _usable(sales: Sales, is_dated: bool, period: str | None, notes: list[str]) -> Sales:
    sales = sales.take(np.argsort(sales.day, kind="stable"))
    days = np.unique(sales.day)
    per_year = periods_per_year(days if is_dated else None, period, notes)
    if days.size < sales.day.size:
        sales = _add_up_by_date(sales, notes)
        per_year *= sales.day.size / days.size

    sales = _without(sales, np.isnan(sales.quantity), "no quantity", notes)
    sales = _without(sales, sales.quantity < 0, "a negative quantity (returns)", notes)
    sales = _without(sales, ~(sales.price > 0), "no price above zero", notes)
    for name in sales.controls:
        if (column := sales.controls[name]).dtype == np.float64:
            sales = _without(sales, np.isnan(column), f'no value for "{name}"', notes)
    return replace(_without_zero_sales(sales, notes), rows_per_year=per_year)


def _without(sales: Sales, unusable: Mask, reason: str, notes: list[str]) -> Sales:
    if not unusable.any():
        return sales
    notes.append(f"Left out {counted(int(unusable.sum()))} with {reason}.")
    return sales.take(~unusable)


def _without_zero_sales(sales: Sales, notes: list[str]) -> Sales:
    zero = sales.quantity == 0
    zeros = int(zero.sum())
    sales = _without(sales, zero, "zero sales", notes)
    if zero.size > zeros > _FEW_ZEROS * zero.size:
        notes.append(
            f"If the item was in stock then, demand is overstated by about {zeros / (zero.size - zeros):.0%} and the "
            "elasticity is probably too low."
        )
    return sales


def _add_up_by_date(sales: Sales, notes: list[str]) -> Sales:
    """Rows that differ in nothing but quantity become their total."""
    follows = sales.day[1:] == sales.day[:-1]
    if any((column[1:] != column[:-1])[follows].any() for column in (sales.price, *sales.controls.values())):
        if sales.outlet is not None:
            # Or a large store with low prices would pass for their effect.
            return replace(sales, controls={"Store": np.char.mod("#%d", sales.outlet).astype(object)} | sales.controls)
        notes.append(
            "Several rows share a date. Each counts as one outlet's sales, and demand is their total. Name the outlets "
            'in a column "Store", or their sizes may pass for the price\'s effect; for receipts, set rows=lines.'
        )
        return sales
    if sales.outlet is None:
        notes.append("Rows that share a date were added up.")
    first = np.flatnonzero(np.append(True, ~follows))

    def totals(column: Floats) -> Floats:
        return np.add.reduceat(np.nan_to_num(column), first)

    costed = totals(np.isfinite(sales.unit_cost).astype(np.float64))
    return replace(
        sales.take(first),
        quantity=np.add.reduceat(sales.quantity, first),
        advertising_spend=totals(sales.advertising_spend),
        unit_cost=totals(sales.unit_cost) / np.where(costed > 0, costed, np.nan),
    )
