"""The one screen for sales that can't be taken for demand: codes, outliers, and rows that stand twice.

An outlier is a period whose sales y lie beyond a fence in the manner of Tukey (1977, "Exploratory Data Analysis"),

    y > max(k q90, q90 + 5 (q90 - q50)),

where q50 and q90 are quantiles of the item's periods with a sale. The fence is raised wherever something else in the
history accounts for a peak. Outliers are marked in the panel, so the fit, the forecast and orders all leave out the
same periods. Lesser peaks stay in, where the forecast's filter clips them and the log-log fit checks their influence.
"""

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.regular_price import is_on
from xlinv.demand.history import History
from xlinv.demand.panel import PeriodStatus, Recorded, SalesPanel
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.messages import Code, Messages, Severity

SMALLEST_CODE = 1000
"""A PLU has four digits."""

_CODE_FENCE = 50  # Times q90, which is more than any feast sells.
_DAILY_FENCE = 3  # k for days. Clean simulated and real shops pass it on very few.
_LONGER_FENCE = 10  # k for weeks and months, in which a display that the history does not record can sell several-fold.
_SPREADS = 5  # Of q90 - q50. Sales with an exponential tail pass it once in 30,000 periods.
_FEWEST_UNITS = 20  # Of counted goods. One customer may well buy fewer.
_FEWEST_SALES = 6  # Periods with a sale, without which q90 means nothing.
_PRICE_ELASTICITY = 6  # The fence rises with a price cut as the most elastic goods do.
_PROMOTION_LIFT = 20  # The most that a price cut or a control raises the fence by.
_EVENT_LIFT = 5  # What a holiday or an event raises it by.
_STORE_LIFT = 3  # The most that a busy day for the rest of the shop raises it by.
_FEWEST_ITEMS = 4  # Sold in a usual period, for the rest of the shop to tell a busy day.
_NEAR_DAYS = 7  # Either way, within which other peaks show a run or a lasting rise.
_NEAR_PERIODS = 2  # The same for weeks and months.
_ALIKE = 2  # A peak is borne out by another that is at least 1 / this as high.
_LONE_PAIR = 4  # Times the fence. Above it, two peaks are two errors, and it takes three to make a run.
_RECENT_DAYS = 28  # An outlier this recent may be the start of something, so it gets a warning.
_RECENT_PERIODS = 4  # The same for weeks and months.
_REPEATED_EXCESS = 1.5  # Times the usual units, from which a period with twice the usual rows is taken for a repeat.
_TIMED_LINES = 3  # Fewer different lines may all come in pairs by chance.
_UNTIMED_LINES = 12  # The same for lines without a time of day.


def are_codes(sold: Floats) -> Mask:
    """The totals that only a barcode or a PLU in the place of a quantity explains."""
    found = np.zeros(sold.shape, dtype=np.bool_)
    rows = np.flatnonzero(rowwise.ever(sold >= SMALLEST_CODE))
    _, high = _median_and_high(sold[rows])
    found[rows] = sold[rows] >= np.maximum(SMALLEST_CODE, _CODE_FENCE * high)[:, None]
    return found


def are_outliers(sold: Floats, panel: SalesPanel, recorded: Recorded) -> Mask:
    """`sold` is by item and past period, and 0 where that is no evidence."""
    median, high = _median_and_high(sold)
    times = _DAILY_FENCE if panel.has_weekdays else _LONGER_FENCE
    fence = np.maximum(times * high, high + _SPREADS * (high - median))
    found: Mask = (sold > fence[:, None]) & (rowwise.count(sold > 0) >= _FEWEST_SALES)[:, None]
    if not (rows := np.flatnonzero(rowwise.ever(found))).size:
        return found
    sold = sold[rows]
    fence = np.maximum(fence[rows], _FEWEST_UNITS * ~rowwise.are_weighed(sold))[:, None]
    is_beyond = found[rows] & (
        sold > fence * _promotion_lift(panel, rows, sold > 0) * _store_lift(recorded, rows, sold)
    )
    item, period = np.nonzero(is_beyond)
    is_beyond[item, period] = ~_is_borne_out(sold, item, period, fence[item, 0], panel)
    found[rows] = is_beyond
    return found


def _median_and_high(sold: Floats) -> tuple[Floats, Floats]:
    """q50 and q90, each rounded down to a period's sales, so that the largest of a few is not its own measure."""
    ordered, last = np.sort(np.where(sold > 0, sold, np.nan), axis=1), rowwise.count(sold > 0) - 1
    return rowwise.at(ordered, last // 2), rowwise.at(ordered, (0.9 * last).astype(np.intp))


def _promotion_lift(panel: SalesPanel, rows: Index, sells: Mask) -> Floats:
    """How many times the usual a low price, an event, or unusual advertising or controls might sell."""
    past = sells.shape[1]
    price = np.where(sells, panel.price[rows, :past], np.nan)
    cut = rowwise.ratio(rowwise.quantiles(price, 0.5)[0][:, None], price, 1.0)
    lift = np.fmax(np.minimum(cut, _PROMOTION_LIFT) ** _PRICE_ELASTICITY, 1)
    for control in (*panel.controls.values(), panel.advertising_spend):
        if control is None:
            continue
        values = control[rows, :past]
        is_unusual = is_on(values) & (rowwise.mean(is_on(values), sells) < 0.5)[:, None]
        if values.dtype == np.float64:
            low, high = rowwise.quantiles(np.where(sells, values, np.nan), 0.1, 0.9)
            is_unusual |= (values < low[:, None]) | (values > high[:, None])
        lift[is_unusual] = _PROMOTION_LIFT
    if panel.special is not None:
        lift *= np.where(panel.special[rows, :past], _EVENT_LIFT, 1)
    limited: Floats = np.minimum(lift, _PROMOTION_LIFT)
    return limited


def _store_lift(recorded: Recorded, rows: Index, sold: Floats) -> Floats:
    """How many times their usual the shop's other items sold, as they do before a holiday."""
    shop, at = recorded.shop, (recorded.store[rows], slice(sold.shape[1]))
    others = np.where(sold > 0, shop.units[at] - sold, np.nan)
    lift = np.clip(rowwise.ratio(others, rowwise.quantiles(others, 0.5)[0][:, None], 1.0), 1, _STORE_LIFT)
    return np.where(shop.items_sold[at] >= _FEWEST_ITEMS, lift, 1.0)


def _is_borne_out(sold: Floats, item: Index, period: Index, fence: Floats, panel: SalesPanel) -> Mask:
    """For each peak, whether the periods near it, or the same time of another year, sold nearly as much."""
    past, peak = sold.shape[1], sold[item, period]

    def alike(offsets: Index) -> Index:
        other = period[:, None] + np.append(-offsets, offsets)
        is_high = _ALIKE * sold[item[:, None], np.clip(other, 0, past - 1)] >= peak[:, None]
        return rowwise.count(is_high & (other >= 0) & (other < past))

    near = alike(1 + np.arange(_NEAR_DAYS if panel.has_weekdays else _NEAR_PERIODS))
    # A feast keeps its weekday or its date, so it comes again after 364 to 366 days.
    yearly = alike(np.unique(np.rint(np.array([364, 365, 366]) / panel.period_days).astype(np.intp)))
    found: Mask = (near >= np.where(peak > _LONE_PAIR * fence, 2, 1)) | ((yearly > 0) & panel.has_calendar)
    return found


def data_errors(history: History, panel: SalesPanel, row_count: Floats) -> Messages:
    """What the screen found, in words. `row_count` is by item and period."""
    assert panel.source is not None
    notes, is_code = Messages(), np.asarray(panel.reading == PeriodStatus.CODE)
    _name(notes, panel, is_code, "{units:,.0f} sold looks like a code, and was left out.")
    if row_count.max() > 1 and panel.is_dated:
        period = panel.source.period
        if panel.source.are_lines:
            is_repeated = _lines_in_pairs(history, period, row_count) & (row_count > 0)
        else:
            is_repeated = _more_rows_than_usual(history, period, panel.units)
        _name(notes, panel, is_repeated & ~is_code, "rows seem to be repeated, and were added up.")

    is_outlier, is_recent = np.asarray(panel.reading == PeriodStatus.OUTLIER), _are_recent(panel)
    left_out = "{units:,.10g} sold is far beyond the rest, and was left out."
    _name(notes, panel, is_outlier & is_recent, f"{left_out} If it will come again, allow for it yourself.")
    _name(notes, panel, is_outlier & ~is_recent, left_out, Severity.NOTE)
    return notes


def are_doubtful(panel: SalesPanel) -> Mask:
    """The periods that were left out, and that a person should look at."""
    found: Mask = (panel.reading == PeriodStatus.CODE) | ((panel.reading == PeriodStatus.OUTLIER) & _are_recent(panel))
    return found


def _are_recent(panel: SalesPanel) -> Mask:
    return np.arange(panel.days.size) >= panel.past - (_RECENT_DAYS if panel.has_weekdays else _RECENT_PERIODS)


def _name(notes: Messages, panel: SalesPanel, where: Mask, text: str, severity: Severity = Severity.WARNING) -> None:
    """Say `text` of each item's first period `where`, with a count of the others."""
    assert panel.recorded is not None
    if not where.any():
        return
    first, others = where.argmax(axis=1), rowwise.count(where) - 1
    when = np.full(panel.count, "", dtype=object)
    for at in np.flatnonzero(others >= 0):
        when[at] = panel.named(first[at]) + (f" and {others[at]:,} more" if others[at] else "")
    is_warning = severity == Severity.WARNING
    code, lead = (Code.DOUBTFUL_SALES, "Check the sales of") if is_warning else ("past_outlier", "Sales of")
    units = rowwise.at(panel.recorded.sold, first)
    notes.say(others >= 0, severity, code, f"{lead} {{when}}: {text}", when=when, units=units)


def _more_rows_than_usual(history: History, period: Index, units: Floats) -> Mask:
    sells = (period >= 0) & (history.quantity > 0)
    cell = (history.item * units.shape[1] + period)[sells]
    rows = np.bincount(cell, minlength=units.size).reshape(units.shape)
    (usual_rows,), (usual_units,) = (rowwise.quantiles(np.where(rows > 0, v, np.nan), 0.5) for v in (rows, units))
    is_more = rows >= 2 * usual_rows[:, None]
    # A period may be split over two rows, as by a change of price. Its total is then an ordinary one.
    return is_more & (rowwise.mean(units, is_more) > _REPEATED_EXCESS * usual_units)[:, None]


def _lines_in_pairs(history: History, period: Index, row_count: Floats) -> Mask:
    """The periods in which every line has a twin, as where two exports overlap."""
    is_even = np.append(~(row_count % 2).any(axis=0), False)
    lines = np.flatnonzero(is_even[period])
    time = np.zeros(lines.size) if history.time is None else history.time[lines]
    keys = np.nan_to_num(np.column_stack([period[lines], history.item[lines], time, history.quantity[lines]]))
    distinct, copies = np.unique(keys, axis=0, return_counts=True)
    of_line = distinct[:, 0].astype(np.intp)
    count, unpaired = (np.bincount(of_line, weights, row_count.shape[1]) for weights in (None, copies % 2))
    found: Mask = (unpaired == 0) & (count >= (_UNTIMED_LINES if history.time is None else _TIMED_LINES))
    return found
