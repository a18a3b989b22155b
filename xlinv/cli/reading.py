"""A command's files as the tables of a dataset."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from xlinv.analyses.inputs.dataset import Dataset, dataset_of
from xlinv.tables.files.reading import files_in, read_file
from xlinv.tables.items.schemas import ANY_ITEMS, CALENDAR, LOTS
from xlinv.tables.layout.header import label_count
from xlinv.tables.layout.labels import Vocabulary
from xlinv.tables.layout.records import is_empty
from xlinv.tables.layout.settings import Setting
from xlinv.tables.sales.detect import history_score
from xlinv.tables.source import StackedSource
from xlinv.tables.text.values import Rows


def read_dataset(
    settings: str, files: Mapping[str, Path], sheets: Mapping[str, str | None]
) -> tuple[Dataset, list[str]]:
    pairs = dataset_of([[settings]]).settings
    named = [column for heading, value in pairs for column in Setting(heading.label, value).columns]
    folders = {table: path for table, path in files.items() if table in ("history", "stock") and path.is_dir()}
    tables, warnings = read_tables({table: files[table] for table in files if table not in folders}, sheets, named)
    dataset = dataset_of([[settings]], **tables)
    for table, folder in folders.items():
        dataset.tables[table], more = read_stacked(table, files_in(folder), sheets.get(table), named)
        warnings += more
    return dataset, warnings


def read_stacked(
    table: str, paths: Sequence[Path], sheet: str | None = None, named: Sequence[str] = ()
) -> tuple[StackedSource, list[str]]:
    """Several files as one `table`. An empty one, as a till exports for a closed day, adds nothing."""
    parts, first_with = {}, dict[str, Path]()
    for path in paths:
        found, warnings = read_tables({table: path}, {table: sheet}, named)
        parts[str(path) if path.name in parts else path.name] = found[table]
        first_with = dict.fromkeys(warnings, path) | first_with
    filled = {name: rows for name, rows in parts.items() if not all(map(is_empty, rows))}
    return StackedSource(filled or parts), [f"{path}: {warning}" for warning, path in first_with.items()]


def read_tables(
    files: Mapping[str, Path], sheets: Mapping[str, str | None], named: Sequence[str] = ()
) -> tuple[dict[str, Rows], list[str]]:
    """Each table by its name, and what to say of how they were read.

    Of a workbook, each table is the sheet that looks most like it, so one workbook can hold them all.
    """
    scores: dict[str, Callable[[Rows], int]] = {
        "items": partial(label_count, vocabulary=ANY_ITEMS.labels, named_columns=named),
        "history": lambda rows: history_score(rows, {}) + label_count(rows, Vocabulary(()), named),
        "stock": partial(label_count, vocabulary=LOTS.labels, named_columns=named),
        "calendar": partial(label_count, vocabulary=CALENDAR.labels),
    }
    read = {table: read_file(path, sheets.get(table), scores.get(table, len)) for table, path in files.items()}
    warnings = [
        f"{files[table]}: {warning}" if len(read) > 1 else warning
        for table, file in read.items()
        for warning in file.warnings
    ]
    return {table: file.rows for table, file in read.items()}, warnings
