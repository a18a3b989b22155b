"""Long text files split by pyarrow, where it is installed: the same rows as `csv` gives, several times as fast."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv

from xlinv.tables.files.gathering import Progress, check_size, places
from xlinv.tables.text.coded import Coded, Grid, coded, stacked

_BLOCK_BYTES = 2**23  # more than the longest line


def _block_size(content: bytes) -> int:
    """One whose edges cut no CRLF, as pyarrow would drop the LF even within quotation marks."""
    size = _BLOCK_BYTES
    while any(content[edge - 1 : edge + 1] == b"\r\n" for edge in range(size, len(content), size)):
        size += 1
    return size


def split(
    content: bytes, separator: str, width: int, split_line: Callable[[str], Sequence[str]], progress: Progress
) -> Grid | None:
    """The rows of UTF-8 text, or `None` if pyarrow can't read it. Rows that lack the usual `width` go to `split_line`.

    An empty line comes as a row of empty fields.
    """
    odd: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    names = list(map(str, range(width)))
    parts: list[list[Coded]] = [[coded([])] for _ in names]
    count = 0
    try:
        for batch in csv.open_csv(
            pa.BufferReader(content),
            # With threads, pyarrow can't tell the number of a row.
            csv.ReadOptions(column_names=names, use_threads=False, block_size=_block_size(content)),
            csv.ParseOptions(
                delimiter=separator, newlines_in_values=True, ignore_empty_lines=False, invalid_row_handler=set_aside
            ),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))),
        ):
            count += batch.num_rows
            check_size(width, width * count)
            for column, part in zip(batch.columns, parts, strict=True):
                # `to_numpy` would import pandas.
                part.append(Coded(column.dictionary.to_pylist(), np.from_dlpack(column.indices).astype(np.intp)))
            progress.advance(batch.num_rows)
    except pa.ArrowException:
        return None
    is_regular = np.ones(count + len(odd), dtype=np.bool_)
    is_regular[list(odd)] = False
    odd_rows = [split_line(odd[at]) for at in sorted(odd)]
    check_size(max(map(len, odd_rows), default=0), sum(map(len, odd_rows)))
    return Grid(list(map(stacked, parts)), odd_rows, places(is_regular))
