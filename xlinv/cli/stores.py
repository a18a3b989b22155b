"""Running a command that prints a table: for one set of files, or for each of a chain's stores."""

import argparse
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from xlinv import batch
from xlinv.analyses.declaration import Analysis
from xlinv.analyses.remarks import Remark
from xlinv.cli import NOTHING_DONE
from xlinv.cli.adapter import Reply, Request, answer
from xlinv.cli.output import check_target, warn, write_table
from xlinv.cli.progress import working
from xlinv.cli.tables import OF_A_STORE
from xlinv.errors import XlinvError
from xlinv.model.arrays import Column, Table
from xlinv.model.messages import Severity


def run(analysis: Analysis, options: argparse.Namespace) -> int:
    requests = _requests(analysis, options)
    check_target(options.output, [path for request in requests for path in request.files.values()])
    # One order stays here, and hands its groups of stores to the workers.
    if len(requests) > 1 or (getattr(options, "scheduler", None) and analysis.name != "order"):
        return _run_many(requests, options)
    with working("Calculating"):
        reply = answer(requests[0], partial(_share_out, options))
    _show(reply.table, reply.warnings, options)
    _write_forms({"": reply}, options)
    return int(reply.has_invalid_items)


def _share_out(options: argparse.Namespace, job: Callable[[Any], Table], groups: Sequence[Any]) -> Iterator[Table]:
    """A chain's order is of no use with some stores missing, so a group that fails stops it."""
    if not options.scheduler and min(options.jobs, len(groups)) == 1:
        yield from map(job, groups)
        return
    for result in batch.run(job, groups, jobs=options.jobs, scheduler=options.scheduler, unit="group of stores"):
        if isinstance(result, batch.Failure):
            raise XlinvError(result.reason)
        yield result


def _requests(analysis: Analysis, options: argparse.Namespace) -> list[Request]:
    """One for each store."""
    command = analysis.command
    assert command is not None
    tables = [each.table for each in (*analysis.tables, *command.more_tables)]
    files: dict[str, list[Path]] = {table: paths for table in tables if (paths := getattr(options, table))}
    stores = len(files.get("history", [None]))
    if stores > 1 and not command.many_stores:
        raise XlinvError(f"xlinv {command.name} takes one history.")
    if len(files.get("stock", range(stores))) != stores:
        raise XlinvError("Give one --stock file for each --history file, in the same order.")
    names = [analysis.name, *(other for flag, (other, _) in command.switches.items() if getattr(options, flag))]
    return [
        Request(
            names[-1],
            {table: paths[store if table in OF_A_STORE else -1] for table, paths in files.items()},
            "; ".join(options.settings),
            options.outputs,
            {each.name: getattr(options, each.name) for each in analysis.options},
            {tables[0]: options.sheet},
            wants_forms=getattr(options, "forms", None) is not None,
        )
        for store in range(stores)
    ]


def _show(table: Table, remarks: Sequence[Remark], options: argparse.Namespace) -> None:
    """Errors and warnings before the table, so that they are the first thing read, and routine notes after it."""
    for remark in remarks:
        if remark.severity > Severity.NOTE:
            warn(remark.text)
    write_table(table, options.output, options.format)
    for remark in remarks:
        if remark.severity is Severity.NOTE:
            warn(remark.text)


def _write_forms(replies: Mapping[str, Reply], options: argparse.Namespace) -> None:
    """`replies` are by the name of their store, if there are several."""
    if orders := {store: reply.for_forms for store, reply in replies.items() if reply.for_forms}:
        from xlinv.cli.forms import lines_of_stores, send_forms

        warn(send_forms(lines_of_stores(orders), options.forms, options.shop))


def _run_many(requests: Sequence[Request], options: argparse.Namespace) -> int:
    done: list[tuple[str, Reply]] = []
    remarks: list[Remark] = []
    results = batch.run(answer, requests, jobs=options.jobs, scheduler=options.scheduler)
    for request, result in zip(requests, results, strict=True):
        name = str(request.files.get("history") or request.files["items"])
        if isinstance(result, Reply):
            done.append((name, result))
            remarks += [remark._replace(text=f"{name}: {remark.text}") for remark in result.warnings]
        else:
            warn(f"{name}: {result.reason}")
    if not done:
        return NOTHING_DONE
    latest = max(reply.order_date for _, reply in done)
    for name, reply in done:
        if "" < reply.order_date < latest:
            warn(f"{name}: Its order is for {reply.order_date}, but another's is for {latest}. Is its history old?")
    table = _stacked([(name, reply.table) for name, reply in done]) if len(requests) > 1 else done[0][1].table
    _show(table, remarks, options)
    stems = [Path(name).stem for name, _ in done]
    stores = [""] if len(requests) == 1 else stems if len(set(stems)) == len(stems) else [name for name, _ in done]
    _write_forms({store: reply for store, (_, reply) in zip(stores, done, strict=True)}, options)
    return int(len(done) < len(requests) or any(reply.has_invalid_items for _, reply in done))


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
