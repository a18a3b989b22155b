"""From the rows of a history to a panel, in which each period is judged for what it says about demand."""

from dataclasses import replace

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning import transactions
from xlinv.demand.cleaning.aggregation import Totals
from xlinv.demand.cleaning.availability import absences, always_closed, closed_periods
from xlinv.demand.cleaning.frequency import LONGEST_UNDATED, timeline_of
from xlinv.demand.cleaning.outliers import are_codes, are_outliers, data_errors
from xlinv.demand.cleaning.planned_days import through_planned_prices, with_known_days, with_planned_prices
from xlinv.demand.cleaning.substitute_prices import rival_prices
from xlinv.demand.history import History
from xlinv.demand.panel import PeriodStatus, Readings, Recorded, SalesPanel, Source, StoreTotals
from xlinv.model.arrays import Floats, Mask
from xlinv.model.grouping import numbered
from xlinv.model.memo import memoized
from xlinv.model.messages import Messages

_INACTIVE_DAYS = 28  # Without a sale, after which an item that is absent counts as no longer sold.
_INACTIVE_PERIODS = 2  # It must also be absent for so many periods, as the last one may be incomplete.
_MANY_BLANKS = 0.02  # The share of an item's periods beyond which blanks are a habit, and not a gap in the data.
_COMPARED = 8  # The nearest periods of the same weekday that a first or last period is compared with.
_FEWEST_COMPARED = 3  # Of those, without which their scatter is unknown.
_FEWEST_ITEMS = 4  # Sold in a period, for the shop's total to be steady enough to compare.
_PART = 0.5  # An incomplete period sells less than this share of the poorest that it is compared with.


@memoized
def build_panel(history: History) -> SalesPanel:
    notes, faults = Messages(), Messages()
    faults.extend(history.faults)
    everyone = np.arange(history.count)
    are_lines = transactions.are_lines(history)
    if are_lines and history.day is None:
        faults.error(
            everyone,
            "undated_lines",
            "Till lines tell demand only with their dates. Add a date column, or name it with date=.",
        )
    elif are_lines and history.rows is None and history.time is None:
        notes.note(everyone, "rows_added_up", "Rows that share a date were added up.")
    price = history.price
    if transactions.prices_are_totals(history, are_lines):
        price = rowwise.ratio(np.abs(price), np.abs(history.quantity), np.nan)
        notes.note(
            everyone,
            "price_is_line_total",
            "The price grows with the quantity on its row, so it was read as the line total.",
        )
    has_dates = history.has_calendar and history.shares_calendar and history.day is not None
    calendar, region = (history.calendar, history.region) if has_dates else (None, None)
    if not has_dates and (history.calendar or history.region):
        text = "The history has no dates, so the calendar and holidays were not used. Add a date column."
        notes.warn(everyone, "calendar_needs_dates", text)
    timeline = through_planned_prices(timeline_of(history, are_lines, notes), calendar)
    totals = Totals(history, timeline)
    recorded, average = totals.recorded(are_lines), totals.per_unit(price)

    shelf_price, is_averaged = None, np.zeros(history.count, dtype=np.bool_)
    if totals.row_count.max() > 1 or history.marked_down_by is not None:
        full, is_averaged, is_marked_down = totals.full_prices(price, average)
        if (are_lines or history.marked_down_by is not None) and is_marked_down.any():
            shelf_price = np.where(is_marked_down[:, None] & (full > 0), full, average)
            is_averaged &= ~is_marked_down
    notes.extend(history.notes)
    unjudged = SalesPanel(
        history.names, timeline.days, timeline.period_days, timeline.past, recorded.sold, average, recorded.sold_out,
        recorded.closed, np.zeros(history.count, dtype=np.bool_),
        controls={label: totals.control(column) for label, column in history.controls.items()},
        has_calendar=has_dates,
        is_dated=history.day is not None,
        tells_cuts=history.day is not None and history.promotions != "none",
        calendar=calendar,
        region=region,
        faults=faults,
        notes=notes,
        recorded=recorded,
        shelf_price=shelf_price,
        is_averaged=is_averaged,
        advertising_spend=None if history.advertising_spend is None else totals.spend(history.advertising_spend),
        unit_cost=None if history.unit_cost is None else totals.per_unit(history.unit_cost),
        source=Source(timeline.period, are_lines, price),
    )  # fmt: skip
    panel = with_planned_prices(_judged(*with_known_days(unjudged, recorded), timeline.past), history.list_price)
    notes.lead_with(data_errors(history, panel, totals.row_count))
    if history.category is None or history.day is None or not history.shares_calendar:
        return panel
    return replace(panel, rival_price=rival_prices(panel, history.category))


def as_known_on(panel: SalesPanel, past: int) -> SalesPanel:
    """The panel as it would have been read when only its first `past` periods were over."""
    past = min(past, panel.past)
    recorded = panel.recorded or _as_recorded(panel)
    is_over = np.arange(panel.days.size) < past
    shop = StoreTotals(*(column * is_over for column in vars(recorded.shop).values()))
    sold = np.where(is_over, recorded.sold, np.nan)
    recorded = replace(recorded, sold=sold, sold_out=recorded.sold_out & is_over, shop=shop)

    def ahead(prices: Floats) -> Floats:
        # A till has a price only on the days with a sale, so a gap would give away that there was none.
        return np.where(is_over | (np.arange(is_over.size) >= panel.past), prices, rowwise.carried_forward(prices))

    shelf_price = None if panel.shelf_price is None else ahead(panel.shelf_price)
    price = ahead(panel.price) if shelf_price is None else np.where(is_over, panel.price, shelf_price)
    return _judged(replace(panel, price=price, shelf_price=shelf_price, source=None), recorded, past)


def _as_recorded(panel: SalesPanel) -> Recorded:
    """For a panel that was made by hand, whose zeros are all meant."""
    sold, store = panel.units, panel.store
    units, items_sold = rowwise.sum_by(store, np.nan_to_num(sold)), rowwise.sum_by(store, sold > 0).astype(np.intp)
    every = np.ones(units.shape, dtype=np.bool_)
    return Recorded(sold, panel.sold_out, panel.closed, StoreTotals(units, items_sold, every, every, ~every), store)


def _judged(panel: SalesPanel, recorded: Recorded, past: int) -> SalesPanel:
    """The panel with a reading of each period, from its first `past` periods alone."""
    reading = np.full(recorded.sold.shape, PeriodStatus.PLANNED, dtype=np.int8)
    closed, inactive = recorded.closed.copy(), np.zeros(panel.count, dtype=np.bool_)
    closed_weekdays = np.zeros((panel.count, 7), dtype=np.bool_)
    if past > 0:
        reading[:, :past], inactive = _read_past(panel, recorded, past)
        closed[:, :past] = reading[:, :past] == PeriodStatus.CLOSED
    if past > 0 and panel.has_weekdays:
        is_one_off = np.zeros_like(closed) if panel.special is None else panel.special
        store = numbered(recorded.store)
        closed_weekdays = always_closed(closed[:, :past], is_one_off[:, :past], panel.weekday[:past], store)
        closed[:, past:] |= closed_weekdays[:, panel.weekday[past:]]
    reading[closed] = PeriodStatus.CLOSED
    return replace(
        panel,
        past=past,
        units=np.where(reading <= PeriodStatus.SOLD_OUT, _walk_in(recorded), np.nan),
        sold_out=reading == PeriodStatus.SOLD_OUT,
        closed=closed,
        inactive=inactive,
        closed_weekdays=closed_weekdays,
        reading=reading,
        recorded=recorded,
    )


def _walk_in(recorded: Recorded) -> Floats:
    """The units sold, less those that were ordered ahead."""
    return np.fmax(recorded.sold - (0 if recorded.extra is None else recorded.extra), 0)


def _read_past(panel: SalesPanel, recorded: Recorded, past: int) -> tuple[Readings, Mask]:
    """The reading of each past period, and the items that are no longer sold."""
    sold, is_sold_out = np.fmax(recorded.sold[:, :past], 0), recorded.sold_out[:, :past]
    weekday, sells = panel.weekday[:past] if panel.has_weekdays else None, sold > 0
    # Many stores' undated rows have no order, so a run of zeros means nothing in them.
    has_order = panel.is_dated or past * panel.period_days <= LONGEST_UNDATED
    is_open = ~(recorded.closed[:, :past] | (closed_periods(recorded.shop, past, weekday)[recorded.store] & has_order))
    is_blank = np.isnan(recorded.sold[:, :past]) & is_open
    is_unknown = is_blank & ~_blank_means_none(is_blank, recorded.shop)
    away = absences(sold, is_open & ~is_unknown & (sells | ~is_sold_out) & has_order, weekday)

    has_ended = rowwise.count(away.after_last) >= _INACTIVE_PERIODS
    has_ended |= rowwise.ever(away.before_first) & ~rowwise.ever(sells | is_blank)
    days_silent = (past - 1 - rowwise.last_true(sells)) * panel.period_days
    inactive = has_ended & (days_silent >= _INACTIVE_DAYS) & panel.is_dated

    first_sale = np.where(rowwise.ever(sells), sells.argmax(axis=1), past)
    reading = np.where(sells, np.int8(PeriodStatus.SOLD), np.int8(PeriodStatus.NO_SALE))
    is_away, walk_in = away.between | away.after_last, _walk_in(recorded)[:, :past]
    for kind, where in (  # The later ones win.
        (PeriodStatus.SOLD_OUT, is_sold_out),
        (PeriodStatus.INCOMPLETE, _incomplete(panel, recorded.shop, past)[recorded.store]),
        (PeriodStatus.NOT_ON_OFFER, is_away | (is_sold_out & ~sells)),
        (PeriodStatus.NOT_YET_SOLD, np.arange(past) < first_sale[:, None]),
        (PeriodStatus.BLANK, is_unknown | (is_blank & is_away)),
        (PeriodStatus.NO_LONGER_SOLD, away.after_last & inactive[:, None]),
        (PeriodStatus.CLOSED, ~is_open),
        (PeriodStatus.CODE, are_codes(walk_in)),
    ):
        np.copyto(reading, np.int8(kind), where=where)
    evidence = np.where(reading <= PeriodStatus.SOLD_OUT, walk_in, 0.0)
    reading[are_outliers(evidence, panel, recorded)] = PeriodStatus.OUTLIER
    return reading, inactive


def _blank_means_none(is_blank: Mask, shop: StoreTotals) -> Mask:
    """By item. A sheet that has many blanks and never a 0 leaves a cell empty when nothing sold."""
    few = max(2, _MANY_BLANKS * is_blank.shape[1])
    means_none: Mask = (is_blank.sum(axis=1, keepdims=True) > few) & ~shop.lists_zeros.any()
    return means_none


def _incomplete(panel: SalesPanel, shop: StoreTotals, past: int) -> Mask:
    """By store, the first and last period, where the times say so, or it sold a fraction of its least."""
    is_cut = shop.is_cut[:, :past].copy()
    step = 7 if panel.has_weekdays else 1
    for edge, others in ((0, slice(step, past, step)), (past - 1, slice(past - 1, None, -step))):
        alike = np.setdiff1d(np.arange(past)[others][: _COMPARED + 1], edge)
        if alike.size < _FEWEST_COMPARED or not panel.has_calendar:
            continue
        is_busy = shop.items_sold[:, alike] >= _FEWEST_ITEMS
        units = np.where(is_busy, shop.units[:, alike], np.nan)
        # Measured on successive differences, so that a season does not count as scatter.
        steps = np.diff(np.log(rowwise.carried_forward(units)), axis=1)
        scatter = np.sqrt(rowwise.mean(steps**2, is_busy[:, 1:] & ~np.isnan(steps)) / 2)
        least = np.fmin.reduce(units, axis=1) * np.minimum(_PART, np.exp(-3 * scatter))
        is_cut[:, edge] |= (rowwise.count(is_busy) >= _FEWEST_COMPARED) & (shop.units[:, edge] < least)
    return is_cut
