"""`xlinv new`: write a workbook that is already set up."""

from __future__ import annotations

import argparse
import sys
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from xlinv.cli.progress import working
from xlinv.errors import XlinvError

if TYPE_CHECKING:
    from xlinv.tables.text.values import Rows

_TEMPLATES = {
    "bakery": "the paper's case study, with its tables and figures (the default)",
    "planner": "from your own sales history to a plan for every item",
    "orders": "from your sales to each morning's order forms",
    "selftest": "PASS or FAIL for each formula in your own spreadsheet",
}


def add_commands(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = commands.add_parser(
        "new",
        help="write a workbook, with sample data or your own",
        description="Write a workbook whose formulas are already set up. An existing file is never overwritten.",
    )
    parser.add_argument("file", type=Path, metavar="FILE.xlsx", help="the workbook to write")
    parser.add_argument(
        "--template",
        choices=_TEMPLATES,
        default="bakery",
        help="; ".join(f"{name}: {purpose}" for name, purpose in _TEMPLATES.items()),
    )
    parser.add_argument("--history", type=Path, metavar="FILE", help="your sales, for the planner or the orders")
    parser.add_argument("--items", type=Path, metavar="FILE", help="your list of items, likewise")
    parser.add_argument("--calendar", type=Path, metavar="FILE", help="your events and planned prices, likewise")
    parser.add_argument(
        "--set",
        dest="settings",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a value for its Settings sheet, such as country=DE; may be repeated",
    )
    parser.add_argument(
        "--from", dest="old", type=Path, metavar="FILE", help="an orders workbook of xlinv 0.2.0, whose data to take"
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from xlinv import disk

    target: Path = options.file
    if target.suffix.lower() != ".xlsx":
        raise XlinvError(f"The name must end in .xlsx, as in {target.stem or options.template}.xlsx.")
    disk.check_absent(target)
    own, notes = _own_tables(options), list[str]()
    if options.old:
        if own or options.template != "orders":
            raise XlinvError("--from needs --template orders, and takes all its data from the old workbook.")
        from xlinv.morning.migration import contents_of

        own, notes = contents_of(options.old)
    with working("Calculating"):
        problems = import_module(f"xlinv.templates.{options.template}").write(target, **own)
    print(f"Wrote {target}.", *notes)
    if problems:
        print(f"xlinv: {problems[0].cells[0]}: {problems[0].message}", file=sys.stderr)
    return int(bool(problems))


def _own_tables(options: argparse.Namespace) -> dict[str, Rows | str]:
    files = {table: path for table in ("history", "items", "calendar") if (path := getattr(options, table))}
    if not (files or options.settings):
        return {}
    if options.template not in ("planner", "orders"):
        raise XlinvError("--history, --items, --calendar and --set need --template planner or --template orders.")
    from xlinv.cli.output import warn
    from xlinv.cli.reading import read_tables

    tables, warnings = read_tables(files, {})
    for warning in warnings:
        warn(warning)
    return {**tables, **({"settings": "; ".join(options.settings)} if options.settings else {})}
