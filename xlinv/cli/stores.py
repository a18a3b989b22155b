"""Running a command that prints a table: for one set of files, or for each of a chain's stores."""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from xlinv import batch
from xlinv.cli import NOTHING_DONE
from xlinv.cli.answers import Outcome, Request, answer
from xlinv.cli.output import check_target, warn, write_table
from xlinv.errors import XlinvError
from xlinv.model.arrays import Column, Table


def run(command: str, first: str, options: argparse.Namespace, *, many_stores: bool) -> int:
    histories: list[Path | None] = options.history or [None]
    stocks: list[Path | None] = options.stock or [None] * len(histories)
    if len(histories) > 1 and not many_stores:
        raise XlinvError(f"xlinv {command} takes one history.")
    if len(stocks) != len(histories):
        raise XlinvError("Give one --stock file for each --history file, in the same order.")
    check_target(options.output, [path for path in (options.items, *histories, *stocks) if path])
    together = "totals" if options.totals else "together" if options.together else command
    requests = [
        Request(together, options.items, history, stock, "; ".join(options.settings), options.outputs, options.days)
        for history, stock in zip(histories, stocks, strict=True)
    ]
    requests = [request._replace(sheets={first: options.sheet}) for request in requests]
    if len(requests) > 1 or getattr(options, "scheduler", None):
        return _run_many(requests, options)
    outcome = answer(requests[0])
    write_table(outcome.table, options.output, options.format)
    for warning in outcome.warnings:
        warn(warning)
    return int(outcome.has_invalid_items)


def _run_many(requests: Sequence[Request], options: argparse.Namespace) -> int:
    done: list[tuple[str, Outcome]] = []
    results = batch.run(answer, requests, jobs=options.jobs, scheduler=options.scheduler)
    for request, result in zip(requests, results, strict=True):
        for warning in [result.reason] if isinstance(result, batch.Failure) else result.warnings:
            warn(f"{request.history or request.items}: {warning}")
        if isinstance(result, Outcome):
            done.append((str(request.history), result))
    if not done:
        return NOTHING_DONE
    latest = max(outcome.order_date for _, outcome in done)
    for name, outcome in done:
        if "" < outcome.order_date < latest:
            warn(f"{name}: Its order is for {outcome.order_date}, but another's is for {latest}. Is its history old?")
    table = _stacked([(name, outcome.table) for name, outcome in done]) if len(requests) > 1 else done[0][1].table
    write_table(table, options.output, options.format)
    return int(len(done) < len(requests) or any(outcome.has_invalid_items for _, outcome in done))


def _stacked(tables: Sequence[tuple[str, Table]]) -> Table:
    """The stores' tables as one, under a first column that names the file. A column that one lacks is blank there."""
    sizes = [len(next(iter(table.values()))) for _, table in tables]
    samples = {name: column for _, table in tables for name, column in table.items()}
    stacked = {"file": np.repeat(np.array([name for name, _ in tables], dtype=object), sizes)}
    for name in sorted(samples, key=lambda name: name == "message" and list(tables[0][1])[-1] == name):
        parts = (table.get(name, _blank(samples[name], size)) for (_, table), size in zip(tables, sizes, strict=True))
        stacked[name] = np.concatenate(list(parts))
    return stacked


def _blank(like: Column, size: int) -> Column:
    return np.full(size, {"f": np.nan, "M": "NaT"}.get(like.dtype.kind, ""), dtype=like.dtype)
