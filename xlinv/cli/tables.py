"""The commands that read tables from files and print one. Each takes its arguments from its analysis."""

from __future__ import annotations

import argparse
from functools import partial
from pathlib import Path
from typing import Any

from xlinv.analyses.declaration import Analysis, Command
from xlinv.analyses.registry import ANALYSES
from xlinv.cli import parallel

_FILE = "a .csv, .tsv, .xlsx, .xls, .xlsb or .ods file"
_HISTORY_SETTINGS = (
    "Settings: item, date, price, demand, revenue and unit_cost name a column, as in item=[Brand]; "
    "controls=[Promotion],[Season]; period=day|week|month; rows=lines|periods; date_order=dmy|mdy."
)

# Each store has its own file of these tables. The others serve all stores.
OF_A_STORE = ("history", "stock")


def add_commands(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    for analysis in ANALYSES.values():
        if command := analysis.command:
            epilog = _HISTORY_SETTINGS if analysis.tables[0].table == "history" else None
            parser = commands.add_parser(
                command.name, help=command.help, description=command.description, epilog=epilog
            )
            _add_arguments(parser, analysis, command)
            _add_shared_options(parser, command.example_setting)
            if analysis.name == "order":
                forms = "also write an order form for each supplier there, as .xlsx and .csv"
                parser.add_argument("--forms", type=Path, metavar="FOLDER", help=forms)
                parser.add_argument("--shop", default="", metavar="NAME", help="your shop, as the forms name it")
            if command.many_stores:
                parallel.add_options(parser)
            parser.set_defaults(run=partial(_run, analysis))


def _add_arguments(parser: argparse.ArgumentParser, analysis: Analysis, command: Command) -> None:
    """The first table is named without a flag. Every table arrives as a list of files."""
    first, *others = (*analysis.tables, *command.more_tables)
    count = "+" if first.table in OF_A_STORE and command.many_stores else 1
    parser.add_argument(
        first.table, type=Path, metavar="ITEMS" if first.table == "items" else "FILE", nargs=count, help=_FILE
    )
    for each in others:
        several: dict[str, Any] = {"action": "append"}
        if each.table in OF_A_STORE and command.many_stores:
            several = {"action": "extend", "nargs": "+"}
        parser.add_argument(
            f"--{each.table}",
            type=Path,
            metavar="FILE",
            required=not each.optional,
            help=_as_help(each.help),
            **several,
        )
    for each in analysis.options:
        parser.add_argument(f"--{each.name}", metavar="N", help=_as_help(each.help))
    for flag, (_, purpose) in command.switches.items():
        parser.add_argument(f"--{flag}", action="store_true", help=purpose)


def _as_help(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:].replace("%", "%%")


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


def _run(analysis: Analysis, options: argparse.Namespace) -> int:
    from xlinv.cli.stores import run

    return run(analysis, options)
