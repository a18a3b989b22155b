"""What the shelf model takes from a history beside its fit: the forecast's level, scatter and weekdays."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlinv.analyses.findings import Findings
from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.demand.forecasting.forecast import forecast
from xlinv.demand.history import History
from xlinv.model.arrays import Column, Floats, Index, Table
from xlinv.model.inputs import MODEL, Kind
from xlinv.model.items import Items
from xlinv.model.memo import memoized
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.ordering.instance import WEEK
from xlinv.tables.text.terms import list_text

SCATTER = ("daily_sd", "weekday_pattern", "sold_by_weight")

_DIGITS = 3
"""The decimals of a weekday's weight in a cell."""


@memoized
def _of_the_forecast(history: History) -> Table:
    """By item, and then a blank row for one that the history lacks. An order's forecast has the same figures."""
    level, dispersion, by_weight = np.full((3, history.count + 1), np.nan)
    pattern = np.full((history.count + 1, WEEK), np.nan)
    if history.day is not None and history.has_calendar:
        found = forecast(build_panel(history.for_quantities()), 1)
        rows = np.flatnonzero(found.level > 0)
        dispersion[rows] = (found.dispersion + found.level_error**2 * found.level)[rows]
        level[rows], pattern[rows], by_weight[rows] = (
            found.level[rows],
            found.weekday_pattern[rows],
            found.by_weight[rows],
        )
    return {"level": level, "dispersion": dispersion, "weekday_pattern": pattern, "sold_by_weight": by_weight}


def at_the_forecasts_level(fit: Table, history: History) -> Table:
    """The fit with the demand that INV_ORDER expects today, so that a plan and a simulation give one answer."""
    yearly, own = _of_the_forecast(history)["level"][:-1] * DAYS_PER_YEAR, fit["current_demand"]
    return fit | {"current_demand": np.where(np.isnan(yearly + own), own, yearly)}


def _scatter(history: History, sold: Index, yearly_demand: Floats) -> Table:
    """Of the history's items at `sold`. The variance is in proportion to the demand that a plan starts from."""
    found = {name: column[sold] for name, column in _of_the_forecast(history).items()}
    found["daily_sd"] = np.sqrt(found["dispersion"] * np.abs(yearly_demand) / DAYS_PER_YEAR)
    return {name: found[name] for name in SCATTER}


def with_scatter(items: Items, history: History, sold: Index) -> Items:
    """The items with their history's figures, where they have none of their own."""
    found = _scatter(history, sold, items.column("current_demand"))
    pattern = found.pop("weekday_pattern")
    own = items.lists.get("weekday_pattern", pattern)
    values = {name: np.where(np.isnan(items.column(name)), found[name], items.column(name)) for name in found}
    return replace(
        items.with_values(**values), lists=items.lists | {"weekday_pattern": np.where(np.isnan(own), pattern, own)}
    )


def with_scatter_columns(findings: Findings, fit: Table, history: History) -> Findings:
    """Those of a fit. The columns are given on request, or before the message if an item's model may be the shelf."""
    is_asked = bool(np.isin(fit.get(MODEL.name, ""), MODEL.choices[1:]).any())
    added, names = [name for name in SCATTER if name not in fit], list(findings.names)
    at = names.index("message")

    def column(name: str, shown: Sequence[str]) -> Column:
        if name not in (SCATTER if is_asked else added):
            return findings.column(name, shown)
        row = np.arange(fit["status"].size)  # The history's items come first, and then those that are only listed.
        return _column(name, fit, history, np.minimum(row, history.count))

    return replace(
        findings,
        names=[*names[:at], *added, *names[at:]],
        column=column,
        on_request=[*findings.on_request, *([] if is_asked else added)],
        may_be_blank=[*findings.may_be_blank, *added],
    )


def _column(name: str, fit: Table, history: History, sold: Index) -> Column:
    """One of `SCATTER` for the rows of a fit, as it would be typed. What the list of items gave stays."""
    column = _scatter(history, sold, fit["current_demand"])[name]
    if name == "weekday_pattern":
        weights = column.round(_DIGITS).tolist()
        column = np.array([list_text(row, Kind.WEEK_WEIGHTS) if sum(row) > 0 else "" for row in weights], dtype=object)
    elif name == "sold_by_weight":
        column = np.select([column == 1, column == 0], ["yes", "no"], "").astype(object)
    own = fit.get(name, column)
    return np.where((own == own) & (own != ""), own, column)  # NaN is unequal to itself.
