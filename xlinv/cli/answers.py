"""One command's result for one set of files, with what to warn of. This may run in another process."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from xlinv.analyses.dataset import Dataset
from xlinv.analyses.prepare import PreparedItems, fit_table, history_alone, items_to_plan
from xlinv.analyses.views import read_view
from xlinv.cli.reading import read_call
from xlinv.formulas.arguments import read_days
from xlinv.model.arrays import Table
from xlinv.model.outputs import DEFAULT_OUTPUTS
from xlinv.planning.diagnostics.exceptions import PLAN_OUTPUTS, Review
from xlinv.tables.items.schemas import ANY_ITEMS, ASSORTMENT, PLAN, SHOP
from xlinv.tables.layout.header import Layout
from xlinv.tables.layout.schema import Schema
from xlinv.tables.text.values import as_text, quoted
from xlinv.wording import counted, listed

_MOST_WARNINGS = 5
_MOST_COLUMNS = 20


class Request(NamedTuple):
    command: str
    items: Path | None
    history: Path | None
    stock: Path | None
    settings: str
    outputs: str | None
    days: str | None
    sheets: Mapping[str, str | None] = {}

    def absolute(self) -> "Request":
        """The request for a worker that may run in another folder."""
        items, history, stock = (path and path.absolute() for path in (self.items, self.history, self.stock))
        return self._replace(items=items, history=history, stock=stock)


class Outcome(NamedTuple):
    table: Table
    warnings: list[str]
    has_invalid_items: bool
    order_date: str = ""
    """The latest, where the result is an order."""


class _Found(NamedTuple):
    shown: Table
    verdicts: Table
    """The status and message of each item, shown or not."""
    listed: PreparedItems | None = None


def answer(request: Request) -> Outcome:
    work, schema = _COMMANDS[request.command]
    files = {"items": request.items, "history": request.history, "stock": request.stock}
    dataset, warnings = read_call(request.settings, files, request.sheets, schema)
    found = work(dataset, request)
    for table in (dataset.items, dataset.history, dataset.stock):
        warnings += _skipped_rows(table.layout) if table and table.layout else []
    layout = dataset.items.layout if dataset.items and found.listed else None
    if found.listed and layout:
        warnings += _unused(found.listed, layout, dataset)
    rows = layout.rows if layout and not layout.is_block else ()
    warnings += _messages(found.verdicts, rows, are_shown="message" in found.shown or "note" in found.shown)
    dates = filter(None, found.verdicts["order_date"].tolist()) if request.command == "order" else ()
    return Outcome(found.shown, warnings, "invalid" in found.verdicts["status"].tolist(), str(max(dates, default="")))


def _solve(dataset: Dataset, request: Request) -> _Found:
    if request.command == "together":
        from xlinv.assortment.portfolio import plans_together as plan
    else:
        from xlinv.planning.optimize import best_plans as plan

    view = read_view([[request.outputs]], PLAN_OUTPUTS, DEFAULT_OUTPUTS)
    items = items_to_plan(dataset, _COMMANDS[request.command][1])
    table = Review(items.items, plan(items.items)).table([*view.needed, "message"])
    return _Found(view.of(table), table, items)


def _totals(dataset: Dataset, request: Request) -> _Found:
    from xlinv.assortment.portfolio import totals
    from xlinv.planning.optimize import best_plans

    items = items_to_plan(dataset, ASSORTMENT)
    table = totals(items.items)
    return _Found(_shown(table, request), best_plans(items.items.only(PLAN.inputs)).table(["status", "message"]), items)


def _in_the_shop(name: str, dataset: Dataset, request: Request) -> _Found:
    from xlinv.formulas.shop import SHOP_RESULTS

    result = SHOP_RESULTS[name]
    view = read_view([[request.outputs]], result.outputs, result.by_default)
    items, table = result.work(dataset)
    return _Found(view.of(table), table, items)


def _fit(dataset: Dataset, request: Request) -> _Found:
    table = fit_table(dataset)
    return _Found(_shown(table, request), table)


def _forecast(dataset: Dataset, request: Request) -> _Found:
    from xlinv.analyses.forecast import forecast_table
    from xlinv.formulas.sales import first_rows

    table = forecast_table(history_alone(dataset), read_days([[request.days]]))
    return _Found(_shown(table, request), first_rows(table))


def _sales(dataset: Dataset, request: Request) -> _Found:
    import numpy as np

    from xlinv.analyses.sales import sales_table

    history = history_alone(dataset)
    faults = history.faults.render(history.count)
    named = {} if history.names is None else {"item": history.names}
    verdicts = named | {"status": np.where(faults == "", "read", "invalid"), "message": faults}
    return _Found(_shown(sales_table(history), request), verdicts)


_COMMANDS: dict[str, tuple[Callable[[Dataset, Request], _Found], Schema]] = {
    "solve": (_solve, PLAN),
    "together": (_solve, ASSORTMENT),
    "totals": (_totals, ASSORTMENT),
    "fit": (_fit, ANY_ITEMS),
    "sales": (_sales, PLAN),
    "forecast": (_forecast, PLAN),
    **{name: (partial(_in_the_shop, name), SHOP) for name in ("order", "simulate", "backtest")},
}


def _shown(table: Table, request: Request) -> Table:
    return read_view([[request.outputs]], table, list(table)).of(table)


def _skipped_rows(layout: Layout) -> list[str]:
    """Name the rows among the data that were left out, in case one was an item after all."""
    found = {
        what: [str(row + 1) for row, kind in layout.skipped.items() if kind == what] for what in ("a total", "a note")
    }
    return [
        f"Left out {'row' if len(rows) == 1 else 'rows'} {listed(rows)} as {what}."
        for what, rows in found.items()
        if rows
    ]


def _unused(items: PreparedItems, layout: Layout, dataset: Dataset) -> list[str]:
    warnings = []
    # A label in another language resembles no input, so only its user can tell that it should have been read.
    matching = items.reading.reader.matching
    unknown = (layout.headings[at].label for at in matching.unknown if at not in matching.of_other_formulas)
    labels = [quoted(label) for label in unknown if label]
    if labels and not layout.is_block:
        warnings.append(f"Columns not read: {listed(labels, _MOST_COLUMNS)}.")
    typed = {heading.label for heading, _ in dataset.settings}
    for source, _, used in items.reading.reads:
        if used is not None and not used.any() and source.label in typed:
            warnings.append(f"The setting {source.label} was not used, as every item has a value of its own.")
    if items.unlisted:
        names = listed([quoted(name) for name in items.unlisted])
        warnings.append(f"The history has {counted(len(items.unlisted), 'item')} that the list lacks: {names}.")
    return warnings


def _messages(table: Table, rows: Sequence[int], *, are_shown: bool) -> list[str]:
    """What a reader of the result could miss. `rows` are the items' in the file."""
    statuses, messages = table["status"].tolist(), table["message"].tolist()
    warnings = []
    if invalid := statuses.count("invalid"):
        warnings.append(f"{invalid:,} of {len(statuses):,} {'item is' if len(statuses) == 1 else 'items are'} invalid.")
    told = [at for at, status in enumerate(statuses) if messages[at] and (status == "invalid" or not are_shown)]
    told.sort(key=lambda at: statuses[at] != "invalid")
    counts = Counter(messages[at] for at in told)
    first = {messages[at]: at for at in reversed(told)}
    for message, count in list(counts.items())[:_MOST_WARNINGS]:
        at = first[message]
        place = f"Row {rows[at] + 1}" if rows else as_text(table["item"][at]) if "item" in table else ""
        place += f" and {count - 1:,} more" if count > 1 else ""
        warnings.append(f"{place}: {message}" if place else message)
    if len(counts) > _MOST_WARNINGS:
        warnings.append(f"The output named message has {len(counts) - _MOST_WARNINGS:,} other messages.")
    return warnings
