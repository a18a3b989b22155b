"""The analyses whose data is a sales history."""

from xlinv.analyses.findings import Findings, first_rows
from xlinv.analyses.forecast import forecast_table
from xlinv.analyses.inputs.dataset import Dataset
from xlinv.analyses.inputs.prepare import fit_table, history_alone
from xlinv.analyses.inputs.scatter import with_scatter_columns
from xlinv.analyses.sales import as_read, sales_table
from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.demand.elasticity.fit import ON_REQUEST
from xlinv.tables.items.schemas import ANY_ITEMS
from xlinv.tables.layout.settings import settings_from
from xlinv.tables.sales.labels import HISTORY_SETTINGS, least_size


def sales(dataset: Dataset) -> Findings:
    history = history_alone(dataset)
    panel = build_panel(history)
    table = sales_table(history, panel)
    return Findings.of(table, verdicts=lambda: as_read(panel), may_be_blank=table)


def fit(dataset: Dataset) -> Findings:
    table = fit_table(dataset)
    settings = settings_from(dataset.settings_for("history") if dataset.has_cells else (), HISTORY_SETTINGS)
    size = least_size(settings, "min_rows"), least_size(settings, "min_columns")
    # What the history can't tell is blank, so that the formula that reads this takes its default or setting.
    findings = Findings.of(table, on_request=ON_REQUEST, may_be_blank=table, least_size=size)
    return with_scatter_columns(findings, table, dataset.sales)


def forecast(dataset: Dataset, days: int) -> Findings:
    # A planned price may need the price that it is a change from, and the elasticity.
    used = ("current_price", "price_elasticity") if dataset.item_settings else ()
    stated = dataset.read_items(ANY_ITEMS, spare=True).items.without("current_demand") if used else None
    table = forecast_table(history_alone(dataset, *used).for_quantities(), days, stated)
    return Findings.of(table, verdicts=lambda: first_rows(table))
