"""The forecast as a table, with a row for each item and coming day."""

import numpy as np

from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.demand.cleaning.planned_days import special_days
from xlinv.demand.elasticity.observations import Undated
from xlinv.demand.forecasting.forecast import forecast
from xlinv.demand.history import History
from xlinv.demand.panel import SalesPanel
from xlinv.errors import InputError
from xlinv.model.arrays import Table
from xlinv.model.dates import as_dates
from xlinv.model.items import Items
from xlinv.model.messages import SEVERITY_NAMES, Messages, Severity
from xlinv.ordering.demand_input import with_guesses
from xlinv.wording import brief

_NOTICE = 28  # Days ahead, within which a doubt about one day is worth a warning.
MOST_ROWS = 1_048_575
"""A sheet's, less the header."""


def forecast_table(history: History, days: int = 14, settings: Items | None = None) -> Table:
    """The last row of `settings` has what they state of every item."""
    if history.count * days > MOST_ROWS:
        raise InputError(
            f"{history.count:,} items over {days:,} days make {history.count * days:,} rows, and a sheet holds "
            f"{MOST_ROWS:,}. Ask for fewer days, or split the history."
        )
    panel = build_panel(history)
    if settings is not None:
        panel = with_guesses(panel, settings.take(np.full(panel.count, settings.count - 1)))
    found = forecast(panel, days, notice=_NOTICE)
    messages = Messages()
    messages.extend(panel.faults)
    if history.day is None:
        messages.error(
            Undated(panel).has_no_latest,
            "no_dates",
            "The rows have no dates, and are sorted or too many to be periods in a row. Add a date column, or name "
            "the stores with item=.",
        )
    is_faulty = messages.mask(panel.count)
    is_inactive = panel.inactive & ~is_faulty & (not history.include_inactive)
    is_unknown = np.isnan(found.level) & ~is_faulty & ~is_inactive
    has_forecast = ~(is_faulty | is_inactive | is_unknown)

    messages.note(
        is_inactive, "inactive", "It is no longer sold. To forecast it as it last sold, set include_inactive=yes."
    )
    messages.error(
        is_unknown, "no_sales", "It has no sales to forecast from. Add rows with the quantities that it sold."
    )
    # How the rows were read comes first: if that is wrong, nothing else matters.
    messages.extend(panel.notes)
    messages.extend(found.notes.only(has_forecast))
    messages.note(has_forecast & bool(advice := _how_to_read(panel)), "how_to_read", advice)

    dates = as_dates(found.first_day + np.arange(days))
    table: Table = {} if panel.names is None else {"item": np.repeat(panel.names, days)}
    is_dated = panel.has_calendar and history.day is not None and (history.quantity[history.day > 0] >= 0).any()
    table["date"] = np.tile(dates if is_dated else np.full_like(dates, "NaT"), panel.count)
    figures = dict(zip(("forecast", "forecast_p10", "forecast_p90"), (found.mean, *found.interval()), strict=True))
    table |= {name: np.where(has_forecast[:, None], values, np.nan).ravel() for name, values in figures.items()}
    statuses = np.select([has_forecast, is_inactive], ["forecast", "inactive"], "invalid").astype(object)
    table["status"] = np.repeat(statuses, days)
    table |= {name: np.repeat(said, days) for name, said in messages.columns(panel.count, "INV_SALES").items()}
    if panel.calendar is not None or panel.region is not None:
        special = special_days(panel, found.first_day + np.arange(days + 1), panel.weekdays_closed)
        names = special.labels(panel.count, days).ravel()
        for row in np.flatnonzero((names != "") & np.repeat(has_forecast, days)):
            table["message"][row] = brief(f"{table['message'][row]} It is {names[row]}.".strip())
            table["severity"][row] = table["severity"][row] or SEVERITY_NAMES[Severity.NOTE]
    return table


def _how_to_read(panel: SalesPanel) -> str:
    sentences = []
    if not panel.has_weekdays:
        sentences.append(f"Each day has an equal share of the forecast and range for its {panel.period_name}.")
    if not panel.has_calendar:
        sentences.append(f"The history has no dates; if its rows are not {panel.period_name}s, set period=.")
    return " ".join(sentences)
