"""What `solve` and `fit` share: their options, reading the file, and printing the result."""

from __future__ import annotations

import argparse
import os
import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

from xlinv.errors import XlinvError
from xlinv.wording import listed

if TYPE_CHECKING:
    from collections.abc import Sequence

    from xlinv.model.arrays import Table
    from xlinv.tables.layout.header import Layout
    from xlinv.tables.layout.labels import Vocabulary
    from xlinv.tables.text.values import Rows

_FORMAT_OF_SUFFIX = {".csv": "csv", ".tsv": "csv", ".json": "json"}
_MOST_WARNINGS = 5


def add_options(parser: argparse.ArgumentParser, example_setting: str) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a .csv, .tsv or .xlsx file")
    parser.add_argument("--sheet", metavar="NAME", help="the sheet to read; by default the one with most known labels")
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


def settings_rows(options: argparse.Namespace) -> Rows:
    """The `--set` options as the `settings` argument of a formula."""
    return [["; ".join(options.settings)]]


def read_rows(options: argparse.Namespace, vocabulary: Vocabulary, named_columns: Sequence[str] = ()) -> Rows:
    """The rows of the file, from the sheet with most labels of `vocabulary` unless one was named."""
    from xlinv.tables.files.reading import read_file
    from xlinv.tables.layout.header import label_count

    target: Path | None = options.output
    if target and target.suffix.lower() in (".xlsx", ".xlsm", ".xls"):
        raise XlinvError(f"Can't write a workbook. Name the result {target.stem}.csv, which Excel opens.")
    if target and target.exists() and options.file.exists() and target.samefile(options.file):
        raise XlinvError(f"The result would overwrite {options.file}. Give -o another name.")
    file = read_file(options.file, options.sheet, lambda rows: label_count(rows, vocabulary, named_columns))
    for warning in file.warnings:
        warn(warning)
    return file.rows


def warn(text: str) -> None:
    print(f"xlinv: {text}", file=sys.stderr)


def warn_of_skipped_rows(layout: Layout) -> None:
    """Name the rows among the data that were left out, in case one was an item after all."""
    for what in ("a total", "a note"):
        rows = [str(row + 1) for row, kind in layout.skipped.items() if kind == what]
        if rows:
            warn(f"Left out {'row' if len(rows) == 1 else 'rows'} {listed(rows)} as {what}.")


def report(table: Table, rows: Sequence[int] = (), *, messages_shown: bool = True) -> int:
    """Warn of what a reader of the result could miss, and give the exit status. `rows` are the items' in the file."""
    statuses, messages = table["status"].tolist(), table["message"].tolist()
    invalid = statuses.count("invalid")
    if invalid:
        warn(f"{invalid:,} of {len(statuses):,} {'item is' if len(statuses) == 1 else 'items are'} invalid.")
    told = [at for at, status in enumerate(statuses) if messages[at] and (status == "invalid" or not messages_shown)]
    told.sort(key=lambda at: statuses[at] != "invalid")
    counts = Counter(messages[at] for at in told)
    first = {messages[at]: at for at in reversed(told)}
    for message, count in list(counts.items())[:_MOST_WARNINGS]:
        at = first[message]
        place = f"Row {rows[at] + 1}" if rows else str(table["item"][at]) if "item" in table else ""
        place += f" and {count - 1:,} more" if count > 1 else ""
        warn(f"{place}: {message}" if place else message)
    if len(counts) > _MOST_WARNINGS:
        warn(f"The output named message has {len(counts) - _MOST_WARNINGS:,} other messages.")
    return 1 if invalid else 0


def write_table(table: Table, options: argparse.Namespace) -> None:
    from xlinv import disk
    from xlinv.tables.files.printing import as_aligned, as_csv, as_json

    target: Path | None = options.output
    suffix = target.suffix.lower() if target else ""
    form = options.format or _FORMAT_OF_SUFFIX.get(suffix, "table")
    if form == "csv":
        text = as_csv(table, "\t" if suffix == ".tsv" else ",")
    else:
        text = as_json(table) if form == "json" else as_aligned(table)
    if target:
        # Excel takes a CSV file for UTF-8 only if it has a byte-order mark.
        content = text.encode("utf-8-sig" if form == "csv" and not text.isascii() else "utf-8", "replace")
        disk.replace(target, lambda file: file.write(content))
    else:
        _print(text)


def _print(text: str) -> None:
    try:
        if hasattr(sys.stdout, "reconfigure"):
            # On Windows a pipe would get the local code page, which can't hold every item's name.
            sys.stdout.reconfigure(encoding="utf-8", errors="replace")
        sys.stdout.write(text)
        sys.stdout.flush()
    except BrokenPipeError:  # as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
