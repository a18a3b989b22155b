"""The commands that read tables from files and print one, each declared by the tables that it takes."""

from __future__ import annotations

import argparse
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from xlinv.cli import parallel

_FILE = "a .csv, .tsv, .xlsx, .xls, .xlsb or .ods file"
_HISTORY_SETTINGS = (
    "Settings: item, date, price, demand, revenue and unit_cost name a column, as in item=[Brand]; "
    "controls=[Promotion],[Season]; period=day|week|month; rows=lines|periods; date_order=dmy|mdy."
)

_OPTIONS: dict[str, dict[str, Any]] = {
    "--items": {"type": Path, "metavar": "FILE", "help": "the items' own inputs, such as their unit costs, to join on"},
    "--history": {"type": Path, "metavar": "FILE", "action": "append", "help": "the sales history"},
    "--stock": {
        "type": Path,
        "metavar": "FILE",
        "action": "append",
        "help": "this morning's stock, a row for each lot",
    },
    "--days": {"metavar": "N", "help": "how many days to forecast; by default 14"},
    "--together": {
        "action": "store_true",
        "help": "plan the items as a whole, with shared limits, suppliers and rivals",
    },
    "--totals": {"action": "store_true", "help": "with that, give the totals and what each shared limit costs instead"},
}


class _Command(NamedTuple):
    name: str
    help: str
    description: str
    example_setting: str
    first: str
    """The table that is named without an option: `items` or `history`."""
    options: tuple[str, ...] = ()
    required: tuple[str, ...] = ()
    many_stores: bool = False
    """Whether it takes several histories, and works on each alone."""


_COMMANDS = (
    _Command("solve", "find the best plan for each item in a file",
             "Find the most profitable price, advertising spend and order cycle for each item in a file. With "
             "--history, elasticities and today's price and demand come from the sales.",
             "interest_rate=8%", "items", ("--history", "--together", "--totals")),
    _Command("order", "find what to order today",
             "Find today's order of each item, from its forecast, its stock and use-by dates, and its deliveries. "
             "Several histories are several stores, each with its own --stock in the same order.",
             '"lead_time=1 day"', "items", ("--history", "--stock"), many_stores=True),
    _Command("sales", "show a sales history as it is understood",
             "Give units and price for each item and period of a sales history, with a note on each doubt.",
             "rows=lines", "history"),
    _Command("fit", "estimate elasticities from sales history",
             "Fit each item's demand curve to its sales. Saved as CSV, the result is ready for xlinv solve. Several "
             "histories are several stores.",
             "item=[Brand]", "history", ("--items",), many_stores=True),
    _Command("forecast", "forecast each item's sales",
             "Give each item's expected sales on the coming days, with the range that holds on eight days in ten.",
             "controls=[Promotion]", "history", ("--days",)),
    _Command("simulate", "simulate a year of daily orders",
             "Find what a year of daily orders earns, wastes and misses when demand varies by chance.",
             "choose_price=yes", "items", ("--history",)),
    _Command("backtest", "order the last real days again",
             "Order the last real days again, beside the habit of ordering the mean of the last four such weekdays.",
             "days=112", "items", ("--history",), required=("--history",)),
)  # fmt: skip


def add_commands(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    for command in _COMMANDS:
        is_history = command.first == "history"
        epilog = _HISTORY_SETTINGS if is_history else None
        parser = commands.add_parser(command.name, help=command.help, description=command.description, epilog=epilog)
        count = "+" if is_history and command.many_stores else 1 if is_history else None
        parser.add_argument(
            command.first, type=Path, metavar="FILE" if is_history else "ITEMS", nargs=count, help=_FILE
        )
        for flag in command.options:
            several = {"action": "extend", "nargs": "+"} if command.many_stores and "action" in _OPTIONS[flag] else {}
            parser.add_argument(flag, required=flag in command.required, **_OPTIONS[flag] | several)
        _add_shared_options(parser, command.example_setting)
        if command.many_stores:
            parallel.add_options(parser)
        absent = {flag.removeprefix("--"): None for flag in _OPTIONS if flag not in command.options}
        absent.pop(command.first, None)
        parser.set_defaults(run=partial(_run, command), **absent)


def _add_shared_options(parser: argparse.ArgumentParser, example_setting: str) -> None:
    parser.add_argument(
        "--sheet", metavar="NAME", help="the sheet of the first file to read; by default the one with most known labels"
    )
    parser.add_argument(
        "--set",
        dest="settings",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help=f"a setting, such as {example_setting.replace('%', '%%')}; may be repeated",
    )
    parser.add_argument(
        "--outputs", metavar="LIST", help="the columns to show, by name, with commas between them; by default the usual"
    )
    parser.add_argument(
        "--format", choices=("table", "csv", "json"), help="by default a table, or what the name after -o ends in"
    )
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="write the result to this file")


def _run(command: _Command, options: argparse.Namespace) -> int:
    from xlinv.cli.stores import run

    return run(command.name, command.first, options, many_stores=command.many_stores)
