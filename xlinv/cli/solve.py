"""`xlinv solve`: the best plan for each item of a file."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from xlinv.cli import tables
from xlinv.wording import listed

if TYPE_CHECKING:
    from xlinv.tables.schemas.items import Range

_MOST_LISTED = 20


def add_commands(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = commands.add_parser(
        "solve",
        help="find the best plan for each item in a file",
        description="Find the most profitable price, advertising spend and order cycle for each item in a file.",
    )
    tables.add_options(parser, "interest_rate=8%")
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    from xlinv.formulas.arguments import read_outputs
    from xlinv.formulas.plans import named_if_asked
    from xlinv.model.outputs import DEFAULT_OUTPUTS
    from xlinv.planning.optimum import best_plans
    from xlinv.tables.layout.labels import INPUT_LABELS
    from xlinv.tables.layout.schema import named_columns
    from xlinv.tables.schemas.items import read_range
    from xlinv.tables.schemas.settings import read_settings

    settings = read_settings(tables.settings_rows(options))
    asked = read_outputs([[options.outputs]])
    read = read_range(tables.read_rows(options, INPUT_LABELS, named_columns(settings)), settings)
    tables.warn_of_skipped_rows(read.layout)
    _warn_of_unread_columns(read)
    for source, _, used in read.reading.reads:
        if used is not None and not used.any():
            tables.warn(f"The setting {source.label} was not used, as every item has a value of its own.")

    shown = asked or DEFAULT_OUTPUTS
    plans = best_plans(named_if_asked(read.items, asked))
    table = plans.table(shown)
    tables.write_table(table, options)
    outcome = {name: table[name] if name in table else plans.column(name, shown) for name in ("status", "message")}
    rows = () if read.layout.is_block else read.layout.rows
    return tables.report(outcome, rows, messages_shown="message" in shown)


def _warn_of_unread_columns(read: Range) -> None:
    """A label in another language resembles no input, so only its user can tell that it should have been read."""
    from xlinv.tables.text.values import quoted

    unread = [read.layout.headings[column].label for column in read.reader.matching.unknown]
    labels = [quoted(label) for label in unread if label]
    if labels and not read.layout.is_block:
        tables.warn(f"Columns not read: {listed(labels, _MOST_LISTED)}.")
