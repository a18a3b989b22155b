"""Fit every item of a history by the regression that suits its sales, and give each a row.

Periods that each sell many units get least squares in logarithms (`log_log`). Daily, sparse or sold-out sales get a
Poisson regression (`counts`), which also gives today's demand of every item whose elasticity is not identified.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import compress
from math import nan

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.demand.cleaning.frequency import periods_per_year
from xlinv.demand.cleaning.regular_price import prices_of
from xlinv.demand.elasticity import log_log
from xlinv.demand.elasticity.counts import fit_counts
from xlinv.demand.elasticity.lasting import Revision
from xlinv.demand.elasticity.observations import Undated, is_short, is_sparse, sales_by_item
from xlinv.demand.elasticity.result import INELASTIC, NOT_IDENTIFIED, ItemFit
from xlinv.demand.history import History
from xlinv.demand.panel import PeriodStatus, SalesPanel
from xlinv.demand.regression.empirical_bayes import FEWEST_ITEMS
from xlinv.model.arrays import Column, Mask, Table
from xlinv.model.item_messages import ItemMessages, gathered
from xlinv.model.marked_text import marked
from xlinv.model.messages import SEVERITY_NAMES, Messages, Severity, kept_brief
from xlinv.model.outputs import Status
from xlinv.wording import counted

# The columns follow from those of the history and never from its values, so formulas that point at them stay right.
_FIGURES = (
    "price_elasticity", "price_elasticity_se", "advertising_elasticity", "advertising_elasticity_se",
    "cost_elasticity", "cost_elasticity_se", "current_price", "current_demand", "current_advertising",
    "current_unit_cost", "min_price", "max_price", "min_advertising", "max_advertising", "observations", "r_squared",
)  # fmt: skip
_CROSS_FIGURES = ("cross_elasticity", "cross_elasticity_se")
ON_REQUEST = ("promotion_elasticity", "promotion_elasticity_se", "advertising_lift", "price_evidence", "severity")

_SPARSE_DAY = 20  # Units a day, below which logarithms overstate the elasticity by over 1/(2 × 20).
_MOSTLY_SPECIAL = 0.75  # Of the periods with a sale. An item that is sold mainly at events is fitted on those too.
_SILENT_DAYS = 7  # An item that seems to be off the shelf for longer than a week is pointed out.


def fit(history: History, panel: SalesPanel | None = None) -> Table:
    """A row for each item. An `invalid` one has no figures, and a `held` one none that rests on an elasticity."""
    table = fit_in_full(history, panel or build_panel(history))
    table["message"] = kept_brief(table["message"], "INV_SALES")
    return table


def fit_in_full(history: History, panel: SalesPanel) -> Table:
    """The same, with messages of any length."""
    fits = _fit_items(history, _without_special_days(panel))
    is_valid = np.array([not each.is_invalid for each in fits], dtype=np.bool_)
    silence = _no_recent_sales(panel, history.include_inactive).only(is_valid)
    for each, is_silent in zip(fits, silence.mask(panel.count).tolist(), strict=True):
        each.report_price_elasticity(is_on_sale=not is_silent)

    # Within a severity: the reason for the status, then how the table was read, which bears on every figure.
    own, messages = gathered(each.messages for each in fits), Messages()
    for part in (
        silence,
        own.having(NOT_IDENTIFIED, INELASTIC),
        panel.notes,
        own.without(NOT_IDENTIFIED, INELASTIC),
        _missing_rivals(history, panel).only(is_valid),
    ):
        messages.extend(part)
    severity = SEVERITY_NAMES[messages.severity(history.count)]
    return _table(history, panel, fits) | {"message": marked(messages, history.count), "severity": severity}


def _table(history: History, panel: SalesPanel, fits: list[ItemFit]) -> Table:
    def figures(name: str) -> Column:
        return np.array([each.figures.get(name, nan) for each in fits], dtype=np.float64)

    table: Table = {} if history.names is None else {"item": history.names}
    table["status"] = np.array([each.status.name.lower() for each in fits], dtype=object)
    if not history.include_inactive:
        table["status"][panel.inactive & ~panel.faults.mask(panel.count)] = Status.INACTIVE.name.lower()
    for name in _FIGURES:
        lacks_spend = "advertising" in name and history.advertising_spend is None
        if not lacks_spend and not ("cost" in name and history.unit_cost is None):
            table[name] = figures(name)
    if history.category is not None:
        table |= {"category": history.category} | {name: figures(name) for name in _CROSS_FIGURES}
    if history.prices_include_tax:
        table["prices_include_tax"] = np.full(history.count, "yes", dtype=object)
    for name in ("promotion_elasticity", "promotion_elasticity_se", "advertising_lift"):
        table[name] = figures(name)
    table["price_evidence"] = np.array([str(each.evidence) if each.price_elasticity else "" for each in fits], object)
    return table


def _without_special_days(panel: SalesPanel) -> SalesPanel:
    """A holiday or an event would pass for the effect of the price that it happened to have."""
    if panel.special is None:
        return panel
    has_others = rowwise.mean(panel.special, panel.units > 0) < _MOSTLY_SPECIAL
    special = panel.special & has_others[:, None]
    return replace(panel, special=special, units=np.where(special, np.nan, panel.units))


def _fit_items(history: History, panel: SalesPanel) -> list[ItemFit]:
    fits = _validated(panel)
    is_valid = np.array([not each.is_invalid for each in fits])
    undated = Undated(panel) if history.day is None else None
    prices = prices_of(panel)
    follow_drift, pools_level = history.level == "today" and not undated, history.pooling == "auto"
    by_counts = partial(fit_counts, panel, prices, follow_drift=follow_drift, pools_level=pools_level)

    # Each item on its own. Of daily sales, only the Poisson regression can show whether logarithms will do.
    by_logs = is_valid & _suits_logarithms(panel)
    is_daily = panel.has_weekdays and not undated
    counts = by_counts(is_valid if is_daily else is_valid & ~by_logs)
    if is_daily:
        by_logs &= _is_plain_daily(history, panel, counts)
        if history.pooling != "partial":
            by_logs &= ~log_log.fit_plain_days(panel, by_logs, counts)
    logs = _fit_logs(history, panel, by_logs, undated, fits)
    fits = [own if by_logs[at] else counts.get(at, own) for at, own in enumerate(fits)]

    # Then with what the other items and the regular prices tell.
    revision = Revision.of(history, panel, prices, fits)
    revised, is_held = revision.estimates, np.array([each.is_held for each in fits])
    is_revised = np.isin(np.arange(panel.count), list(revised))
    stays_in_logs = by_logs & ~is_held & ~revision.apart & ~revision.on_trial
    logs = {at: replace(each, is_cut=prices.is_cut[at]) for at, each in logs.items() if stays_in_logs[at]}
    for at in revised.keys() & logs.keys():
        logs[at].curve = replace(logs[at].curve, price_elasticity=revised[at])
        fits[at].hold_if_unusable(revised[at])
    log_log.complete([each for each in logs.values() if not each.result.is_held], history.level == "today")

    # Today's demand is still missing where logarithms gave no elasticity, and out of date where that was revised.
    again = (by_logs | is_revised) & ~stays_in_logs
    again |= np.array([each.is_held and "current_demand" not in each.figures for each in fits])
    held = {at: fits[at].restarted() for at in np.flatnonzero(again & ~is_revised).tolist() if fits[at].is_held}
    for at, result in by_counts(again, held=held, revised=revised, apart=revision.apart).items():
        result.unpooled, fits[at] = fits[at].unpooled, result
    revision.qualify(panel, prices, fits)

    about_periods = _period_messages(history, panel)
    for result in compress(fits, is_valid & (again | ~by_logs)):
        result.messages += about_periods
    if history.pooling == "partial" and sum(each.unpooled is not None for each in fits) < FEWEST_ITEMS:
        for result in compress(fits, is_valid):
            result.messages.note(
                "not_pooled", f"Pooling needs at least {FEWEST_ITEMS} items, so each was fitted alone."
            )
    if undated:
        undated.apply_to(fits)
    return fits


def _validated(panel: SalesPanel) -> list[ItemFit]:
    """An empty result for each item, which has already failed if there is nothing to fit."""
    fits = [ItemFit() for _ in range(panel.count)]
    is_faulty, faults = panel.faults.mask(panel.count), panel.faults.render(panel.count)
    for at in np.flatnonzero(is_faulty):
        fits[at].fail("unreadable_history", faults[at])
    for result in compress(fits, ~is_faulty & ~rowwise.ever(panel.units > 0)):
        result.fail("no_sales", "The history shows no sale of this item.")
    return fits


def _suits_logarithms(panel: SalesPanel) -> Mask:
    """The items that have prices, and no period whose demand is small, 0 or censored."""
    return rowwise.ever(panel.price > 0) & ~rowwise.ever((panel.units == 0) | panel.sold_out) & ~is_sparse(panel)


def _is_plain_daily(history: History, panel: SalesPanel, counts: Mapping[int, ItemFit]) -> Mask:
    """The items whose daily rows have nothing that only the Poisson regression allows for, as `counts` shows.

    That regression would serve them too, but released versions fitted them in logarithms, and their numbers must hold.
    """
    is_plain, short = np.zeros(panel.count, dtype=np.bool_), is_short(panel)
    for at, result in counts.items():
        is_plain[at] = result.is_stationary and (short[at] or not result.is_held)
    if panel.is_averaged is not None:
        is_plain &= ~panel.is_averaged
    if panel.shelf_price is not None:
        is_plain &= ~rowwise.ever(panel.shelf_price > panel.price)
    if is_plain.any():
        is_plain &= np.bincount(history.item, history.quantity <= 0, history.count) == 0
        is_plain &= ~is_sparse(panel, _SPARSE_DAY)
    return is_plain


def _fit_logs(
    history: History, panel: SalesPanel, wanted: Mask, undated: Undated | None, fits: list[ItemFit]
) -> dict[int, log_log.LogFit]:
    logs = {}
    for at, sales, left_out in sales_by_item(history, panel, wanted):
        fits[at].messages += left_out
        if undated and undated.has_no_latest[at]:
            sales = replace(sales, day=np.zeros_like(sales.day))
        if found := log_log.fit_logs(sales, not undated, fits[at]):
            logs[at] = found
    return logs


def _period_messages(history: History, panel: SalesPanel) -> ItemMessages:
    """What a row was taken to cover. The log-log fit says this itself, from each item's own dates."""
    messages = ItemMessages()
    if not (panel.source and panel.source.are_lines) and (history.day is None or panel.past > 1):
        periods_per_year(None if history.day is None else panel.days[: panel.past], history.period, messages)
    elif panel.past == 1 and history.period is None:
        messages.note(
            "period_assumed", f"The one date is taken to cover a {panel.period_name}; set period if it does not."
        )
    return messages


def _no_recent_sales(panel: SalesPanel, include_inactive: bool) -> Messages:
    messages, last_sale = Messages(), rowwise.last_true(panel.units > 0)
    days = np.rint((panel.past - 1 - last_sale) * panel.period_days).astype(np.intp)
    has_ended, since = panel.inactive & (last_sale >= 0), np.full(panel.count, "", dtype=object)
    since[has_ended] = [counted(weeks, "week") for weeks in (days[has_ended] // 7).tolist()]
    outcome = "its figures may be out of date" if include_inactive else "it gets no plan unless include_inactive=yes"
    messages.say(
        has_ended,
        Severity.WARNING if include_inactive else Severity.NOTE,
        "inactive",
        f"No recent sales: the last was {{since}} before the history ends, so {outcome}.",
        since=since,
    )
    if panel.reading is not None:
        is_absent = rowwise.last_true(panel.reading == PeriodStatus.NOT_ON_OFFER) > last_sale
        messages.warn(
            is_absent & ~panel.inactive & (days > _SILENT_DAYS),
            "not_selling",
            "It has not sold for {days} days; check that it is still on offer.",
            days=days,
        )
    return messages


def _missing_rivals(history: History, panel: SalesPanel) -> Messages:
    messages = Messages()
    if history.category is not None:
        if panel.rival_price is None:
            reason, items = "Rivals' prices can be compared only by date", history.category != ""
        else:
            reason = "No other item of its category has a price"
            items = np.isnan(panel.rival_price[:, 0]) & (history.category != "")
        messages.note(items, "no_cross_elasticity", f"{reason}, so there is no cross elasticity.")
    return messages
