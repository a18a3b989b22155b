"""`xlinv morning` and `xlinv confirm`: the daily routine on an orders workbook."""

from __future__ import annotations

import argparse
from pathlib import Path


def add_commands(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = commands.add_parser(
        "morning",
        help="add the new sales to an orders workbook, and show today's order",
        description="Add a till's exports to the workbook's sales as daily totals, calculate it, and show the warnings "
        "and the order. A day that is already there is replaced. The file changes in one step, or not at all.",
    )
    parser.add_argument("workbook", type=Path, metavar="WORKBOOK", help="made by xlinv new --template orders")
    parser.add_argument("exports", nargs="*", type=Path, metavar="EXPORT", help="a file of sales, or a folder of them")
    parser.add_argument("--allow-gap", action="store_true", help="go on although the sales of some days are missing")
    parser.set_defaults(run=_morning)

    parser = commands.add_parser(
        "confirm",
        help="write an order form for each supplier, and record the orders",
        description="Show the warnings, record today's counts and orders on the workbook's Stock sheet, and write an "
        ".xlsx and a .csv form for each supplier. Confirming again replaces what was recorded for the day.",
    )
    parser.add_argument("workbook", type=Path, metavar="WORKBOOK", help="made by xlinv new --template orders")
    parser.add_argument(
        "--to", type=Path, metavar="FOLDER", help='for the forms; by default "forms", beside the workbook'
    )
    parser.add_argument("--yes", action="store_true", help="at a terminal, go on after warnings without asking")
    parser.set_defaults(run=_confirm)


def _morning(options: argparse.Namespace) -> int:
    from xlinv.cli.routine import morning

    return morning(options.workbook, options.exports, allow_gap=options.allow_gap)


def _confirm(options: argparse.Namespace) -> int:
    from xlinv.cli.routine import confirm

    return confirm(options.workbook, options.to or options.workbook.parent / "forms", asks=not options.yes)
