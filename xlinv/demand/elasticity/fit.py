"""Fit every item of a history by the regression that suits its sales, and give each a row."""

from dataclasses import replace
from functools import partial
from itertools import compress
from math import nan

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.demand.elasticity import log_log
from xlinv.demand.elasticity.counts import fit_counts
from xlinv.demand.elasticity.demand_curve import Estimate
from xlinv.demand.elasticity.method import is_plain_daily, suits_logarithms
from xlinv.demand.elasticity.observations import sales_by_item
from xlinv.demand.elasticity.periods import periods_per_year
from xlinv.demand.elasticity.result import ItemFit, why_unusable
from xlinv.demand.elasticity.today import NO_RECENT_SALES
from xlinv.demand.elasticity.undated import Undated
from xlinv.demand.history import URGENT, History
from xlinv.demand.panel import PeriodStatus, SalesPanel
from xlinv.demand.regression import empirical_bayes
from xlinv.model.arrays import Column, Mask, Table
from xlinv.model.messages import kept_brief
from xlinv.model.outputs import Status
from xlinv.wording import counted

# The columns follow from those of the history and never from its values, so formulas that point at them stay right.
_FIGURES = (
    "price_elasticity", "price_elasticity_se", "advertising_elasticity", "advertising_elasticity_se",
    "cost_elasticity", "cost_elasticity_se", "current_price", "current_demand", "current_advertising",
    "current_unit_cost", "min_price", "max_price", "min_advertising", "max_advertising", "observations", "r_squared",
)  # fmt: skip
_RIVALS = ("cross_elasticity", "cross_elasticity_se")

_SILENT_DAYS = 7


def fit(history: History, panel: SalesPanel | None = None) -> Table:
    """A row for each item. An `invalid` one has no figures, and a `held` one none that rests on an elasticity."""
    table = fit_in_full(history, panel or build_panel(history))
    table["message"] = kept_brief(table["message"], "INV_SALES")
    return table


def fit_in_full(history: History, panel: SalesPanel) -> Table:
    """The same, with messages of any length."""
    findings = _findings(history, panel)
    for each in findings:
        each.give("price_elasticity", each.alpha or Estimate())
    _note_silence(panel, findings, history.include_inactive)
    _note_missing_rivals(history, panel, findings)
    is_inactive = panel.inactive & ~panel.faults.mask(panel.count) & (not history.include_inactive)
    statuses = [
        Status.INACTIVE if inactive else Status.INVALID if each.failure else Status.HELD if each.held else Status.FITTED
        for each, inactive in zip(findings, is_inactive.tolist(), strict=True)
    ]

    def figures(name: str) -> Column:
        return np.array([nan if each.failure else each.figures.get(name, nan) for each in findings], dtype=np.float64)

    table: Table = {} if history.names is None else {"item": history.names}
    table["status"] = np.array([status.name.lower() for status in statuses], dtype=object)
    for name in _FIGURES:
        lacks_spend = "advertising" in name and history.advertising_spend is None
        if not lacks_spend and not ("cost" in name and history.unit_cost is None):
            table[name] = figures(name)
    if history.category is not None:
        table |= {"category": history.category} | {name: figures(name) for name in _RIVALS}
    if history.prices_include_tax:
        table["prices_include_tax"] = np.full(history.count, "yes", dtype=object)
    readings = (part.render(history.count) for part in panel.notes.split(*URGENT))
    table["message"] = np.array(list(map(ItemFit.message, findings, *readings)), dtype=object)
    return table


def _findings(history: History, panel: SalesPanel) -> list[ItemFit]:
    findings = [ItemFit(failure=fault) for fault in panel.faults.render(panel.count)]
    for finding in compress(findings, ~rowwise.ever(panel.units > 0)):
        finding.failure = finding.failure or "The history shows no sale of this item."
    is_valid = np.array([not each.failure for each in findings])
    undated = Undated(panel) if history.day is None else None
    by_counts = partial(fit_counts, panel, follow_drift=history.level == "today" and not undated)

    by_logs = is_valid & suits_logarithms(panel)
    is_daily = panel.has_weekdays and not undated
    counts = by_counts(is_valid if is_daily else is_valid & ~by_logs)
    if is_daily:
        by_logs &= is_plain_daily(history, panel, counts)
        if history.pooling == "none":
            by_logs &= ~log_log.fit_plain_days(panel, by_logs, counts)
    logs = _fit_logs(history, panel, by_logs, undated, findings)
    findings = [own if by_logs[at] else counts.get(at, own) for at, own in enumerate(findings)]

    pooled = _pooled(findings) if history.pooling == "partial" else {}
    for at in pooled.keys() & logs.keys():
        logs[at].curve = replace(logs[at].curve, price_elasticity=pooled[at])
        findings[at].held = why_unusable(pooled[at])
    log_log.complete([each for each in logs.values() if not each.finding.held], history.level == "today")

    held = {at: each.held for at, each in enumerate(findings) if by_logs[at] and each.held}
    again = np.isin(np.arange(panel.count), [*held, *(pooled.keys() - logs.keys())])
    for at, finding in by_counts(again, held=held, pooled=pooled).items():
        finding.warnings[:0] = findings[at].warnings if at in held else []
        findings[at] = finding

    shared = _period_notes(history, panel)
    for finding in compress(findings, again | ~by_logs):
        finding.notes += shared
    if history.pooling == "partial" and not pooled:
        for finding in findings:
            finding.notes.append(
                f"Pooling needs at least {empirical_bayes.FEWEST_ITEMS} items, so each was fitted alone."
            )
    if undated:
        undated.warn(findings)
    return findings


def _fit_logs(
    history: History, panel: SalesPanel, wanted: Mask, undated: Undated | None, findings: list[ItemFit]
) -> dict[int, log_log.LogFit]:
    logs = {}
    for at, sales, notes in sales_by_item(history, panel, wanted):
        findings[at].notes = notes
        if undated and undated.has_no_latest[at]:
            sales = replace(sales, day=np.zeros_like(sales.day))
        if found := log_log.fit_logs(sales, not undated, findings[at]):
            logs[at] = found
    return logs


def _period_notes(history: History, panel: SalesPanel) -> list[str]:
    notes: list[str] = []
    if not (panel.source and panel.source.are_lines) and (history.day is None or panel.past > 1):
        periods_per_year(None if history.day is None else panel.days[: panel.past], history.period, notes)
    elif panel.past == 1 and history.period is None:
        notes.append(f"The one date is taken to cover a {panel.period_name}; set period if it does not.")
    return notes


def _pooled(findings: list[ItemFit]) -> dict[int, Estimate]:
    """Items whose demand rises with price count as evidence too; leaving them out would bias the mean upward."""
    own = {at: each.alone for at, each in enumerate(findings) if each.alone}
    if len(own) < empirical_bayes.FEWEST_ITEMS:
        return {}
    values, errors = empirical_bayes.shrink(*np.array([(alpha.value, alpha.error) for alpha in own.values()]).T)
    return {
        at: Estimate(value, error)
        for at, value, error in zip(own, values.tolist(), errors.tolist(), strict=True)
        if not why_unusable(own[at])
    }


def _note_silence(panel: SalesPanel, findings: list[ItemFit], include_inactive: bool) -> None:
    last_sale = rowwise.last_true(panel.units > 0)
    days = np.rint((panel.past - 1 - last_sale) * panel.period_days).astype(np.intp)
    for at in np.flatnonzero(panel.inactive & (last_sale >= 0)):
        outcome = (
            "its figures may be out of date" if include_inactive else "it gets no plan unless include_inactive=yes"
        )
        since = counted(int(days[at]) // 7, "week")
        findings[at].silence = f"{NO_RECENT_SALES}: the last was {since} before the history ends, so {outcome}."
    if panel.reading is not None:
        is_absent = rowwise.last_true(panel.reading == PeriodStatus.NOT_ON_OFFER) > last_sale
        for at in np.flatnonzero(is_absent & ~panel.inactive & (days > _SILENT_DAYS)):
            findings[at].silence = f"It has not sold for {days[at]} days; check that it is still on offer."


def _note_missing_rivals(history: History, panel: SalesPanel, findings: list[ItemFit]) -> None:
    if history.category is None:
        return
    if panel.rival_price is None:
        reason, items = "Rivals' prices can be compared only by date", history.category != ""
    else:
        reason = "No other item of its category has a price"
        items = np.isnan(panel.rival_price[:, 0]) & (history.category != "")
    for at in np.flatnonzero(items):
        findings[at].notes.append(f"{reason}, so there is no cross elasticity.")
