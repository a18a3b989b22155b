"""A command's files as the tables of a dataset."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from xlinv.analyses.dataset import Dataset, dataset_of
from xlinv.tables.files.reading import read_file
from xlinv.tables.items.schemas import ANY_ITEMS, CALENDAR, LOTS
from xlinv.tables.layout.header import label_count
from xlinv.tables.layout.labels import Vocabulary
from xlinv.tables.layout.settings import Setting
from xlinv.tables.sales.detect import history_score
from xlinv.tables.text.values import Rows


def read_dataset(
    settings: str, files: Mapping[str, Path], sheets: Mapping[str, str | None]
) -> tuple[Dataset, list[str]]:
    pairs = dataset_of([[settings]]).settings
    named = [column for heading, value in pairs for column in Setting(heading.label, value).columns]
    tables, warnings = read_tables(files, sheets, named)
    return dataset_of([[settings]], **tables), warnings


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
    read = {table: read_file(path, sheets.get(table), scores[table]) for table, path in files.items()}
    warnings = [
        f"{files[table]}: {warning}" if len(read) > 1 else warning
        for table, file in read.items()
        for warning in file.warnings
    ]
    return {table: file.rows for table, file in read.items()}, warnings
