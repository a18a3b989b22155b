"""The analyses that order day by day."""

from xlinv.analyses.dataset import Dataset
from xlinv.analyses.findings import Findings
from xlinv.analyses.prepare import items_to_order
from xlinv.ordering import backtest as backtesting
from xlinv.ordering import order as ordering
from xlinv.ordering import simulate as simulating


def order(dataset: Dataset) -> Findings:
    shop = items_to_order(dataset)
    return Findings.of(ordering.order(shop.items, shop.panel, shop.lots), unlisted=shop.unlisted)


def simulate(dataset: Dataset) -> Findings:
    shop = items_to_order(dataset)
    return Findings.of(simulating.simulate(shop.items, shop.panel), unlisted=shop.unlisted)


def backtest(dataset: Dataset) -> Findings:
    shop = items_to_order(dataset, in_the_past=True)
    assert shop.panel is not None
    return Findings.of(backtesting.backtest(shop.items, shop.panel), unlisted=shop.unlisted)
