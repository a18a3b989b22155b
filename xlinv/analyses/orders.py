"""The analyses that order day by day."""

from collections.abc import Callable
from functools import partial

from xlinv.analyses.chains import Stores, in_groups
from xlinv.analyses.findings import VERDICT, Findings
from xlinv.analyses.inputs.dataset import Dataset
from xlinv.analyses.inputs.entries import with_entries
from xlinv.analyses.inputs.shop import items_to_order
from xlinv.demand.panel import SalesPanel
from xlinv.errors import InputError
from xlinv.model.items import Items
from xlinv.ordering import backtest as backtesting
from xlinv.ordering import order as ordering
from xlinv.ordering import simulate as simulating
from xlinv.ordering.books import reports
from xlinv.ordering.books.movements import Movements


def order(dataset: Dataset) -> Findings:
    shop = items_to_order(dataset)
    if "entries" in dataset.tables:
        shop = with_entries(shop, dataset.tables["entries"])
    sees_sellouts = dataset.history is not None and dataset.sales.sold_out is not None
    calendar = shop.panel.calendar if shop.panel else dataset.calendar_of(shop.items)
    job = partial(ordering.order, sees_sellouts=sees_sellouts, region=dataset.region)
    table = in_groups(job, Stores(shop.items, shop.panel, shop.lots, calendar), dataset.workers)
    verdicts = {name: table[name][: shop.items.count] for name in VERDICT if name in table}
    return Findings.of(
        table,
        verdicts=lambda: verdicts,
        may_be_blank=("override_gain", "expiring_date", "count_rank", "last_counted", "pack_size"),
        unlisted=shop.unlisted,
        further_rows=table["status"].size - shop.items.count,
    )


def shelf(dataset: Dataset) -> Findings:
    return _from_the_books(dataset, reports.shelf)


def ledger(dataset: Dataset) -> Findings:
    return _from_the_books(dataset, reports.ledger)


def _from_the_books(dataset: Dataset, report: Callable[[Items, SalesPanel, Movements], reports.Report]) -> Findings:
    if dataset.history is None or dataset.stock is None:
        lacking = "stock" if dataset.history else "history"
        raise InputError(f"The books are kept from the stock's movements and the sales, but no {lacking} is given.")
    shop = items_to_order(dataset)
    assert shop.panel is not None
    assert shop.lots is not None
    table, verdicts = report(shop.items, shop.panel, shop.lots)
    return Findings.of(table, verdicts=lambda: verdicts, may_be_blank=table, unlisted=shop.unlisted)


def simulate(dataset: Dataset) -> Findings:
    shop = items_to_order(dataset)
    return Findings.of(simulating.simulate(shop.items, shop.panel), unlisted=shop.unlisted)


def backtest(dataset: Dataset) -> Findings:
    shop = items_to_order(dataset, in_the_past=True)
    assert shop.panel is not None
    return Findings.of(backtesting.backtest(shop.items, shop.panel), unlisted=shop.unlisted)
