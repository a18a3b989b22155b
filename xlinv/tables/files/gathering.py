"""A file's rows gathered into columns, a batch at a time, with a progress bar if there are many."""

import sys
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import compress, islice
from typing import Any

import numpy as np

from xlinv.model.arrays import Index, Mask
from xlinv.tables.text.coded import Coded, Grid, coded, columns_of, stacked
from xlinv.tables.text.writing import collector_paused

MOST_COLUMNS = 16_384  # As in Excel.
MOST_CELLS = 50_000_000
_BATCH_CELLS = 100_000  # Turned into columns at a time, which bounds the memory.
_FIRST_ROWS = 200  # By which the usual width is judged.


class UnreadableFileError(Exception):
    """Why a file can't be read, in words that can follow its name."""


class Progress:
    """A bar on standard error that counts rows. It shows only on a terminal, and only for a long file."""

    def __init__(self, name: str, is_long: bool) -> None:
        self._bar = None
        if is_long and sys.stderr and sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(desc=name, unit=" rows", unit_scale=True, leave=False)

    def expect(self, count_rows: Callable[[], int]) -> None:
        if self._bar is not None:
            self._bar.reset(count_rows())

    def advance(self, rows: int) -> None:
        if self._bar is not None:
            self._bar.update(rows)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def gather(rows: Iterable[Sequence[Any]], progress: Progress) -> Grid:
    rows = iter(rows)
    batch = list(islice(rows, _FIRST_ROWS))
    width = usual_width(batch)
    parts: list[list[Coded]] = [[coded([])] for _ in range(width)]
    odd_rows: list[Sequence[Any]] = []
    regular: list[Mask] = [np.zeros(0, dtype=np.bool_)]
    cells = 0
    with collector_paused():
        while batch:
            sizes = np.fromiter(map(len, batch), np.intp, len(batch))
            cells += int(sizes.sum())
            check_size(int(sizes.max()), cells)
            regular.append(sizes == width)
            if not regular[-1].all():
                odd_rows += compress(batch, ~regular[-1])
                batch = list(compress(batch, regular[-1]))
            for part, column in zip(parts, columns_of(batch, width), strict=True):
                part.append(column)
            progress.advance(sizes.size)
            batch = list(islice(rows, max(_BATCH_CELLS // width, _FIRST_ROWS)))
    return Grid(list(map(stacked, parts)), odd_rows, places(np.concatenate(regular)))


def usual_width(rows: Iterable[Sequence[Any]]) -> int:
    widths = Counter(len(row) for row in rows if row)
    return max(widths, key=lambda width: (widths[width], width), default=1)


def places(is_regular: Mask) -> Index:
    """`Grid.places` for rows of which some are in the columns, and the others odd."""
    if is_regular.all():
        return np.arange(is_regular.size)
    return np.where(is_regular, is_regular.cumsum(), is_regular.sum() + (~is_regular).cumsum()) - 1


def check_size(columns: int, cells: int) -> None:
    if columns > MOST_COLUMNS:
        raise UnreadableFileError(f"a row of {columns:,} fields is past the limit of {MOST_COLUMNS:,}.")
    if cells > MOST_CELLS:
        raise UnreadableFileError(f"it is past the limit of {MOST_CELLS:,} cells. Split it, or keep fewer columns.")
