"""Printing a command's table, or writing it to a file."""

import sys
from collections.abc import Iterable
from pathlib import Path

from xlinv import disk
from xlinv.errors import XlinvError
from xlinv.model.arrays import Table
from xlinv.tables.files.printing import as_aligned, as_csv, as_json, encoded_csv

_FORMAT_OF_SUFFIX = {".csv": "csv", ".tsv": "csv", ".json": "json"}


def warn(text: str) -> None:
    print(f"xlinv: {text}", file=sys.stderr)


def check_target(target: Path | None, sources: Iterable[Path]) -> None:
    if target and target.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods"):
        raise XlinvError(f"Can't write a workbook. Name the result {target.stem}.csv, which Excel opens.")
    for source in sources:
        if target and target.exists() and source.exists() and target.samefile(source):
            raise XlinvError(f"The result would overwrite {source}. Give -o another name.")


def write_table(table: Table, target: Path | None, form: str | None) -> None:
    suffix = target.suffix.lower() if target else ""
    form = form or _FORMAT_OF_SUFFIX.get(suffix, "table")
    if form == "csv":
        text = as_csv(table, "\t" if suffix == ".tsv" else ",")
    else:
        text = as_json(table) if form == "json" else as_aligned(table)
    if target:
        content = encoded_csv(text) if form == "csv" else text.encode("utf-8", "replace")
        disk.replace(target, lambda file: file.write(content))
    else:
        sys.stdout.write(text)
        sys.stdout.flush()
