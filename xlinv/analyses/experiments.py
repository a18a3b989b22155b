"""The analyses that plan a change of price, and judge the changes that were made."""

from dataclasses import fields, replace
from datetime import date

import numpy as np

from xlinv.analyses.findings import Findings
from xlinv.analyses.inputs.dataset import Dataset
from xlinv.analyses.inputs.join import JoinIndex, all_items, join, not_in_history, repeated_names, rows_in_history
from xlinv.analyses.inputs.prepare import unlisted_items
from xlinv.analyses.sales import period_numbers
from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.demand.elasticity.fit import fit
from xlinv.demand.history import History
from xlinv.demand.panel import SalesPanel
from xlinv.demand.periods import Periods
from xlinv.errors import InputError
from xlinv.experiments import effect as effects
from xlinv.experiments import trial as trials
from xlinv.experiments.inputs import TRIAL_START, TRIAL_WEEKS
from xlinv.model.arrays import Table
from xlinv.model.dates import as_dates
from xlinv.model.inputs import Input
from xlinv.model.items import Items
from xlinv.model.marked_text import read_marked
from xlinv.model.messages import Code, Severity
from xlinv.model.parameters import out_of_range
from xlinv.tables.items.schemas import ANY_ITEMS, TRIAL

# Not the history's range of prices: a trial is there to go beyond it.
_FOR_A_TRIAL = frozenset({"current_price", "current_unit_cost", "current_demand", "price_elasticity"})
_BY_ITEM = ("names", "category")  # The columns of a `History` that don't run over its rows.
_NO_DATES = "Changes can be judged only in a history with dates. Add a date column, or name it with date=."
_NO_CHANGE = (
    "The history shows no single price change, promotion or flyer to judge. Name a column of promotions in Controls, "
    "give past events in a calendar, or plan a price trial with INV_TRIAL. A price that moves in most weeks is left to "
    "INV_FIT."
)


def trial(dataset: Dataset) -> Findings:
    reading = dataset.read_items(TRIAL)
    start, weeks = _one_value(reading.items, TRIAL_START), int(_one_value(reading.items, TRIAL_WEEKS))
    trials.refuse_too_large(reading.items.count, weeks)
    history = _before(dataset.with_categories(reading), start)
    panel, sold = build_panel(history), rows_in_history(reading.items.names, reading.items.count, history.names)
    effects.refuse_too_large(panel)
    items, status, said = join(reading, fit(history, panel), JoinIndex(np.arange(sold.size), sold), _FOR_A_TRIAL)
    inactive, lacks_demand = status == "inactive", np.isnan(items.column("current_demand"))
    absent = not_in_history(bool((sold >= 0).any()), history.names)
    items.faults.error(lacks_demand & (sold < 0), "not_in_history", f"{absent} Check its name, or give its demand.")
    items.faults.error(lacks_demand & (sold >= 0) & ~inactive, "not_fitted", "{reason}", reason=said)
    items.faults.extend(repeated_names(items.names, "It is listed twice. Keep one row.", Severity.ERROR))
    items.notes.extend(read_marked(said, "").having(Code.DOUBTFUL_PRICE))
    first_day = _monday_after(panel) if np.isnan(start) else start
    if first_day + 7 * weeks > date.max.toordinal():
        raise InputError("The trial would end after the year 9999. Check Trial start.")
    table, verdicts = trials.trial(replace(items, inactive=inactive), panel, sold, first_day, weeks)
    return Findings.of(
        table,
        verdicts=lambda: verdicts,
        on_request=trials.ON_REQUEST,
        may_be_blank=table,
        unlisted=unlisted_items(history, sold),
    )


def effect(dataset: Dataset) -> Findings:
    listed = dataset.read_items(ANY_ITEMS, spare=True).items
    history = dataset.sales
    panel = build_panel(history)
    effects.refuse_too_large(panel)
    sold = rows_in_history(listed.names, listed.count - 1, history.names)
    own = all_items(sold, listed.names, history.count).listed[: history.count]
    table = effects.effect(panel, listed.take(own % listed.count))
    item = table.pop("item")
    if panel.has_calendar:
        periods = Periods.of(panel, panel.past)
        table["date"] = as_dates(periods.start[table["date"]])
        table["until"] = as_dates((periods.start + periods.length - 1)[table["until"]])
    else:
        table |= {name: period_numbers(history, panel, item, table[name]) for name in ("date", "until")}
    table = ({} if history.names is None else {"item": history.names[item]}) | table
    if history.day is None:
        table = _only_a_message(table, _NO_DATES, "error")
    elif not item.size:
        table = _only_a_message(table, _NO_CHANGE, "note")
    return Findings.of(table, on_request=effects.ON_REQUEST, may_be_blank=table)


def _only_a_message(table: Table, message: str, severity: str) -> Table:
    """One row of blanks, as a result in cells has no other place for it."""
    said = {"message": message, "severity": severity}
    return {
        name: np.array([said.get(name, "")], dtype=object) if column.dtype == object else np.array([None], column.dtype)
        for name, column in table.items()
    }


def _one_value(items: Items, declared: Input) -> float:
    """A setting of the whole trial."""
    values = np.unique(items.column(declared.name))
    if values.size > 1:
        raise InputError(f"{declared.label} must be the same for all items.")
    if declared.allowed.refuses(values).any():
        raise InputError(out_of_range(declared).format(value=values[0]))
    return float(declared.default if np.isnan(values[0]) and declared.default else values[0])


def _before(history: History, start: float) -> History:
    """Without the trial's own sales, so that its schedule stays as it is while they come in."""
    if history.day is None or not history.has_calendar or not (history.day >= start).any():
        return history
    kept = np.flatnonzero(history.day < start)
    if not kept.size:
        raise InputError("Trial start is before the history. Clear it, or give the day on which the trial begins.")
    columns = {each.name: getattr(history, each.name) for each in fields(history) if each.name not in _BY_ITEM}
    rows = {name: column[kept] for name, column in columns.items() if isinstance(column, np.ndarray)}
    return replace(history, **rows, controls={label: column[kept] for label, column in history.controls.items()})  # type: ignore[arg-type]


def _monday_after(panel: SalesPanel) -> float:
    if not panel.has_calendar or not panel.past:
        return np.nan
    next_day = int(Periods.of(panel, panel.past + 1).start[-1])
    return next_day + -(next_day - 1) % 7
