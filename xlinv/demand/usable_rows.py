"""The rows of one item that a curve can be fitted to, and an account of those that it can't."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from xlinv.demand.history import CannotFit, History
from xlinv.demand.periods import periods_per_year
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
    rows_per_year: float = np.nan

    def take(self, rows: Index | Mask) -> Sales:
        columns = (self.price, self.quantity, self.advertising_spend, self.unit_cost, self.day)
        price, quantity, spend, cost, day = (column[rows] for column in columns)
        controls = {name: column[rows] for name, column in self.controls.items()}
        return Sales(price, quantity, spend, cost, day, self.row[rows], controls, self.rows_per_year)

    def latest(self, column: Floats) -> float:
        """The newest figure in a column that has one. Where several rows share that date, their average."""
        known = column > 0
        newest = column[known & (self.day == self.day[known][-1])]
        return float(np.clip(newest.mean(), newest.min(), newest.max()))


def usable_sales(history: History, rows: Index, notes: list[str]) -> Sales:
    """The item at `rows`, with a positive price and quantity in each row that is left."""

    def optional(column: Floats | None) -> Floats:
        return np.full(rows.size, np.nan) if column is None else column[rows]

    sales = Sales(
        history.price[rows],
        history.quantity[rows],
        optional(history.advertising_spend),
        optional(history.unit_cost),
        np.arange(rows.size, dtype=np.float64) if history.day is None else history.day[rows],
        rows if history.row is None else history.row[rows],
        {name: column[rows] for name, column in history.controls.items()},
    )
    sales = sales.take(np.argsort(sales.day, kind="stable"))
    sales = _without(sales, np.isnan(sales.day), "no date", notes)
    days = np.unique(sales.day)
    per_year = periods_per_year(None if history.day is None else days, history.period, notes)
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
    if zeros > zero.size / 2:
        raise CannotFit(
            f"Zero sales in {zeros:,} of {counted(zero.size)} are too many for a fit in logarithms. Add the sales up "
            "over longer periods, or remove the rows in which the item was not on sale."
        )
    sales = _without(sales, zero, "zero sales", notes)
    if zeros > _FEW_ZEROS * zero.size:
        notes.append(
            f"If the item was in stock then, demand is overstated by about {zeros / (zero.size - zeros):.0%} and the "
            "elasticity is probably too low."
        )
    return sales


def _add_up_by_date(sales: Sales, notes: list[str]) -> Sales:
    """Till receipts tell nothing one by one, so rows that differ in nothing but quantity become their total."""
    follows = sales.day[1:] == sales.day[:-1]
    if any((column[1:] != column[:-1])[follows].any() for column in (sales.price, *sales.controls.values())):
        notes.append(
            "Several rows share a date. Each counts as one outlet's sales for the period, and demand is their total; "
            "if they are single receipts, add them up first."
        )
        return sales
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
