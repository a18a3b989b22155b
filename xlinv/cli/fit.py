"""`xlinv fit`: elasticities and today's point from a file of sales history."""

from __future__ import annotations

import argparse

from xlinv.cli import tables


def add_commands(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = commands.add_parser(
        "fit",
        help="estimate elasticities from sales history",
        description="Fit each item's demand curve to a table of price and quantity sold, with optional item, date, "
        "advertising spend and unit cost. Saved as CSV, the result is ready for xlinv solve.",
        epilog="Settings: item, date, price, demand, advertising_spend and unit_cost name a column, as in "
        "item=[Brand]; controls=[Promotion],[Season]; period=day|week|month; pooling=partial; date_order=dmy|mdy.",
    )
    tables.add_options(parser, "item=[Brand]")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from xlinv.demand import fit
    from xlinv.tables.layout.labels import output_name
    from xlinv.tables.layout.settings import parse_list
    from xlinv.tables.schemas.history import find_history, history_settings, read_history
    from xlinv.tables.schemas.history_labels import HISTORY_LABELS, named_columns
    from xlinv.tables.text.values import as_text

    settings = history_settings(tables.settings_rows(options))
    layout = find_history(tables.read_rows(options, HISTORY_LABELS, named_columns(settings)), settings)
    table = fit(read_history(layout, settings))
    shown = [output_name(as_text(name), table) for name in parse_list([[options.outputs]])] or list(table)
    tables.write_table({name: table[name] for name in shown}, options)
    tables.warn_of_skipped_rows(layout)
    return tables.report(table, messages_shown="message" in shown)
