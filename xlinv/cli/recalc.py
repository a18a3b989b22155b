"""`xlinv recalc`: bring the INV_ formulas of workbooks up to date without Excel."""

from __future__ import annotations

import argparse
import json
import os
import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

from xlinv import __version__
from xlinv.cli import parallel
from xlinv.cli.progress import working
from xlinv.errors import XlinvError
from xlinv.wording import counted

if TYPE_CHECKING:
    from xlinv.xlsx import Report
    from xlinv.xlsx.recalc.batch import Job

_MOST_PROBLEMS = 50


def add_commands(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = commands.add_parser(
        "recalc",
        help="calculate the INV_ formulas in workbooks, without Excel",
        description="Calculate the INV_ formulas in workbooks, with the formulas that feed them or depend on them, "
        "and save the values. Everything else in each file stays as it is.",
    )
    parser.add_argument("books", nargs="+", type=Path, metavar="BOOK", help="an .xlsx or .xlsm file, or a folder")
    where = parser.add_mutually_exclusive_group(required=True)
    where.add_argument("-o", "--output", metavar="PATH", help="the file to write, or the folder for several")
    where.add_argument("--in-place", action="store_true", help="replace each workbook")
    parser.add_argument(
        "--set",
        dest="assignments",
        action="append",
        default=[],
        type=_assignment,
        metavar="NAME=VALUE",
        help="first change a defined name or a cell, such as Inputs!B4=8%%; may be repeated",
    )
    parser.add_argument(
        "--values-only", action="store_true", help="write a copy with no formulas, which opens without the add-in"
    )
    parser.add_argument(
        "--all", action="store_true", help="also calculate formulas that have nothing to do with a call"
    )
    parser.add_argument("--report", type=Path, metavar="FILE", help="write what was done, and what was not, as JSON")
    parallel.add_options(parser)
    parser.set_defaults(run=_run)


def _assignment(text: str) -> tuple[str, str]:
    # A sheet's name may have an equals sign too, but then it is in quotes.
    start = text.find("'!") + 1 if text.startswith("'") else 0
    name, sign, value = text[start:].partition("=")
    if not sign or not name.strip():
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE, such as Inputs!B4=2.5")
    return text[:start] + name, value


def _run(options: argparse.Namespace) -> int:
    from xlinv.xlsx.recalc import batch

    if options.values_only and options.in_place:
        raise XlinvError("A values-only copy would replace the formulas for good. Use -o, not --in-place.")
    output = None if options.in_place else Path(options.output)
    planned = batch.plan(options.books, output, is_folder=(options.output or "").endswith(("/", os.sep)))
    if options.report:
        _check_report_path(options.report, planned)
    reports = []
    coming = batch.reports(
        planned,
        jobs=options.jobs,
        scheduler=options.scheduler,
        assignments=options.assignments,
        values_only=options.values_only,
        everything=options.all,
    )
    if len(planned) == 1:  # Several workbooks have a bar that counts them.
        with working("Calculating"):
            coming = iter(list(coming))
    for report in coming:
        _warn(report)
        reports.append(report)

    counts = Counter(report.status for report in reports)
    status = 2 if counts["failed"] == len(reports) else int(counts["done"] < len(reports))
    if summary := _summary(reports):
        print(summary)
    if options.report and not _write_report(options.report, reports, status):
        return max(status, 1)
    return status


def _warn(report: Report) -> None:
    lines = [report.error] if report.error else [str(problem) for problem in report.problems[:_MOST_PROBLEMS]]
    if len(report.problems) > _MOST_PROBLEMS:
        lines.append(f"There are {len(report.problems) - _MOST_PROBLEMS:,} more problems. --report lists them all.")
    for line in (*lines, *report.notes):
        print(f"xlinv: {report.source}: {line}", file=sys.stderr)


def _summary(reports: list[Report]) -> str:
    written = [report for report in reports if not report.error]
    calls, formulas = sum(report.calls for report in written), sum(report.formulas for report in written)
    work = f"{counted(calls, 'call')} and {counted(formulas, 'other formula')} up to date"
    if len(reports) == 1:
        problems = f"; {counted(len(reports[0].problems), 'problem')}" if reports[0].problems else ""
        return f"{reports[0].target}: {work}{problems}." if written else ""
    incomplete, failed = sum(bool(report.problems) for report in written), len(reports) - len(written)
    done = len(written) - incomplete
    return f"{len(reports):,} workbooks: {done:,} done, {incomplete:,} with problems, {failed:,} failed; {work}."


def _check_report_path(path: Path, jobs: list[Job]) -> None:
    is_workbook = path.suffix.lower().startswith(".xls") or any(
        path.resolve() == one.resolve() for job in jobs for one in job
    )
    if is_workbook or path.is_dir():
        raise XlinvError(f"The report can't be written to {path}. Give --report a name such as report.json.")


def _write_report(path: Path, reports: list[Report], status: int) -> bool:
    from xlinv import disk

    content = {"xlinv": __version__, "exit_status": status, "workbooks": [report.as_dict() for report in reports]}
    text = json.dumps(content, indent=2, ensure_ascii=False) + "\n"
    try:
        disk.replace(path, lambda file: file.write(text.encode(errors="backslashreplace")))
    except XlinvError as error:
        print(f"xlinv: The report is missing: {error}", file=sys.stderr)
        return False
    return True
