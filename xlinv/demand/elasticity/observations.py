"""One item's rows as the log-log fit takes them: which are usable, and which tell how the item stands today."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning import regular_price
from xlinv.demand.cleaning.frequency import LONGEST_UNDATED, periods_per_year
from xlinv.demand.elasticity.result import ItemFit
from xlinv.demand.history import History
from xlinv.demand.panel import PeriodStatus, SalesPanel, Source
from xlinv.model.arrays import Column, Floats, Index, Mask, take
from xlinv.model.item_messages import ItemMessages, Message
from xlinv.model.messages import Severity
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.wording import counted

_SPARSE = 10  # Units in a period. Logarithms of counts overstate the elasticity by about 1/(2 × units).
_SHORT = 28  # Periods. Fewer can't show a moving level, and their noise outweighs that bias.
_FEW_ZEROS = 0.05  # Of the rows. Leaving out fewer overstates demand by too little to mention.
_SORTED_VALUES = 8  # Distinct values that all rise or all fall, which chance gives once in 20,000 times.
_MANY_ROWS = 30  # Fewer sorted rows may be a true trend, so they keep their order and get a warning.
_ADVICE = "Add a date column, or name the stores with item=."
_LEFT_OUT = (PeriodStatus.INCOMPLETE, PeriodStatus.NO_LONGER_SOLD, PeriodStatus.CODE, PeriodStatus.OUTLIER)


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
    period: Index | None = None
    """Each row's place in the panel."""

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


def is_short(panel: SalesPanel) -> Mask:
    return rowwise.count(~np.isnan(panel.units)) < _SHORT


def is_sparse(panel: SalesPanel, units: float = _SPARSE) -> Mask:
    """The items whose periods with a sale average fewer than so many whole `units`, too few for logarithms."""
    is_small = rowwise.are_whole(panel.units) & (rowwise.mean(panel.units, panel.units > 0) < units)
    return is_small & ~is_short(panel)


def sales_by_item(history: History, panel: SalesPanel, wanted: Mask) -> Iterator[tuple[int, Sales, ItemMessages]]:
    """Each wanted item, its sales with a positive price and quantity in every row, and what was left out."""
    source = panel.source
    if not wanted.any() or source is None or panel.reading is None:
        return
    rows = np.flatnonzero(wanted[history.item] & (source.period >= 0) & (source.period < panel.past))
    reading = panel.reading[history.item[rows], source.period[rows]]
    is_shut = (reading == PeriodStatus.CLOSED) & (history.quantity[rows] > 0)
    rows = rows[~is_shut & ~np.isin(reading, _LEFT_OUT)]
    rows = rows[np.lexsort((source.period[rows], history.item[rows]))]
    starts = np.searchsorted(history.item[rows], np.arange(history.count + 1))
    for at in np.flatnonzero(wanted).tolist():
        own, messages = rows[starts[at] : starts[at + 1]], ItemMessages()
        sales = _totals(history, panel, source, own, at) if source.are_lines else _periods(history, source, own)
        periods = np.unique(source.period[own]) if source.are_lines else source.period[own]
        sales = replace(sales, period=periods)
        if panel.rival_price is not None and not np.isnan(panel.rival_price[at, 0]):
            sales = replace(sales, rival_price=panel.rival_price[at, periods])
        sales = _usable(sales, history.day is not None, None if source.are_lines else history.period, messages)
        yield at, sales if panel.special is None else take(sales, ~panel.special[at, sales.period]), messages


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


def _usable(sales: Sales, is_dated: bool, period: str | None, messages: ItemMessages) -> Sales:
    sales = take(sales, np.argsort(sales.day, kind="stable"))
    days = np.unique(sales.day)
    per_year = periods_per_year(days if is_dated else None, period, messages)
    if days.size < sales.day.size:
        sales = _add_up_by_date(sales, messages)
        per_year *= sales.day.size / days.size

    sales = _without(sales, np.isnan(sales.quantity), "no quantity", messages)
    sales = _without(sales, sales.quantity < 0, "a negative quantity (returns)", messages)
    sales = _without(sales, ~(sales.price > 0), "no price above zero", messages)
    for name in sales.controls:
        if (column := sales.controls[name]).dtype == np.float64:
            sales = _without(sales, np.isnan(column), f'no value for "{name}"', messages)
    return replace(_without_zero_sales(sales, messages), rows_per_year=per_year)


def _without(sales: Sales, unusable: Mask, reason: str, messages: ItemMessages) -> Sales:
    if not unusable.any():
        return sales
    messages.note("rows_left_out", f"Left out {counted(int(unusable.sum()))} with {reason}.")
    return take(sales, ~unusable)


def _without_zero_sales(sales: Sales, messages: ItemMessages) -> Sales:
    zero = sales.quantity == 0
    zeros = int(zero.sum())
    sales = _without(sales, zero, "zero sales", messages)
    if zero.size > zeros > _FEW_ZEROS * zero.size:
        messages.warn(
            "zeros_left_out",
            f"If the item was in stock then, demand is overstated by about {zeros / (zero.size - zeros):.0%} and the "
            "elasticity is probably too low.",
        )
    return sales


def _add_up_by_date(sales: Sales, messages: ItemMessages) -> Sales:
    """Rows that differ in nothing but quantity become their total."""
    follows = sales.day[1:] == sales.day[:-1]
    if any((column[1:] != column[:-1])[follows].any() for column in (sales.price, *sales.controls.values())):
        if sales.outlet is not None:
            # A fixed effect for each store. Without it, a large store with low prices would pass for their effect.
            return replace(sales, controls={"Store": np.char.mod("#%d", sales.outlet).astype(object)} | sales.controls)
        messages.say(
            Severity.NOTE if sales.controls else Severity.WARNING,  # A control may name the outlets.
            "unnamed_outlets",
            "Several rows share a date. Each counts as one outlet's sales, and demand is their total. Name the outlets "
            'in a column "Store", or their sizes may pass for the price\'s effect; for receipts, set rows=lines.',
        )
        return sales
    if sales.outlet is None:
        messages.note("rows_added_up", "Rows that share a date were added up.")
    first = np.flatnonzero(np.append(True, ~follows))

    def totals(column: Floats) -> Floats:
        return np.add.reduceat(np.nan_to_num(column), first)

    costed = totals(np.isfinite(sales.unit_cost).astype(np.float64))
    return replace(
        take(sales, first),
        quantity=np.add.reduceat(sales.quantity, first),
        advertising_spend=totals(sales.advertising_spend),
        unit_cost=totals(sales.unit_cost) / np.where(costed > 0, costed, np.nan),
    )


def promotions(sales: Sales) -> dict[str, Mask]:
    """The controls that mark promotions, and the rows in which each is on."""
    flags = {name: regular_price.is_on(column[None]) for name, column in sales.controls.items()}
    return {
        name: on[0]
        for name, on in flags.items()
        if regular_price.marks_promotions(sales.controls[name][None], on, sales.price[None])[0]
    }


def regular_sales(sales: Sales, is_cut: Mask | None, messages: ItemMessages) -> Sales:
    """The rows without the promotion that the history ends in, if it does. Several stores may share its last date.

    `is_cut` marks the panel's periods with a temporary cut.
    """
    is_last, longest = sales.day == sales.day[-1], regular_price.LONGEST_PROMOTION * sales.rows_per_year
    running = {
        name: on
        for name, on in promotions(sales).items()
        if on[is_last].any() and (sales.day > sales.day[~on][-1]).sum() <= longest
    }
    regular = ~np.any([np.zeros_like(is_last), *running.values()], axis=0)
    if is_cut is not None and sales.period is not None and is_cut[sales.period[-1]]:
        regular &= ~is_cut[sales.period]
    if regular.any() and not regular.all():
        rest, latest = take(sales, regular), sales.latest_price()
        if (price := rest.latest_price()) > latest:
            regular_price.note_promotion(messages, latest, list(running), price)
            return rest
    return sales


def check_latest(sales: Sales, column: Floats, what: str, messages: ItemMessages) -> None:
    """Warn of a latest price or cost that may not be the regular one. Rows that share a date are averaged."""
    known = column > 0
    _, date = np.unique(sales.day[known], return_inverse=True)
    by_date = np.bincount(date, column[known]) / np.bincount(date)
    period_days = DAYS_PER_YEAR / sales.rows_per_year * sales.day.size / np.unique(sales.day).size
    is_unusual, usual = regular_price.unusual_latest(by_date[None], by_date[-1:], period_days)
    if is_unusual[0]:
        regular_price.warn_unusual_latest(messages, what, by_date[-1], usual[0])


class Undated:
    """Rows without dates are taken to run from oldest to newest. This finds the items whose rows plainly don't."""

    def __init__(self, panel: SalesPanel) -> None:
        self._panel = panel
        self._rows = (~np.isnan(panel.units)).sum(axis=1)
        self._is_too_long = self._rows * panel.period_days > LONGEST_UNDATED
        self._is_sorted = _is_sorted(panel.price) | _is_sorted(panel.units)
        self.has_no_latest: Mask = self._is_too_long | (self._is_sorted & (self._rows >= _MANY_ROWS))
        """The items whose last row is not today's. Their average stands for it, whatever the order."""

    def apply_to(self, fits: list[ItemFit]) -> None:
        """Refuse undated till lines, move today's point to the average where there is no latest, and warn."""
        panel, are_lines = self._panel, self._is_too_long & is_sparse(self._panel)
        for at in np.flatnonzero(self._is_too_long | self._is_sorted):
            result, rows = fits[at], f"{self._rows[at]:,} undated rows"
            if are_lines[at]:
                reason = f"Its {rows} look like till lines, which tell nothing without dates. Add a date column."
                result.fail("undated_lines", reason)
            elif result.is_invalid:
                continue
            elif self.has_no_latest[at]:
                if result.figures["current_price"] > 0:
                    _move_to(float(np.nanmean(panel.price[at, panel.units[at] >= 0])), result)
                reason = f"too many to be {panel.period_name}s in a row" if self._is_too_long[at] else "sorted"
                text = f"Today's demand can't be told: the {rows} are {reason}, so it is that of an average row."
                result.messages.insert(0, Message(Severity.WARNING, "no_latest_row", f"{text} {_ADVICE}"))
            else:
                result.messages.warn(
                    "sorted_rows", "The rows are sorted by price or quantity, so the last may not be today's."
                )


def _move_to(price: float, result: ItemFit) -> None:
    """Move today's point along the demand curve."""
    if alpha := result.price_elasticity:
        result.figures["current_demand"] *= (result.figures["current_price"] / price) ** alpha.value
    result.figures["current_price"] = price


def _is_sorted(values: Floats) -> Mask:
    steps = np.diff(rowwise.carried_forward(values), axis=1)
    rises, falls = (steps > 0).sum(axis=1), (steps < 0).sum(axis=1)
    found: Mask = (np.minimum(rises, falls) == 0) & (rises + falls + 1 >= _SORTED_VALUES)
    return found
