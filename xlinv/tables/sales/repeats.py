"""Deduplication: the rows of a history that stand twice, as where two exports overlap.

Two customers may buy alike in one minute, so equal rows alone prove nothing. They are repeats where

- the table has one row for each item and period, apart from rows that are equal in every column;
- all lines of a stretch of time have copies, and the stretch is too long for chance (a test of runs); or
- they are in different files.
"""

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlinv.model.arrays import Column, Floats, Index, Mask
from xlinv.tables.sales.raw_table import HistoryTable
from xlinv.wording import counted

_SECONDS = 86_400
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio, as in Fibonacci hashing
_COPIES = (2, 3, 5, 7)
"""How often a stretch may stand. Four and six times are found in two steps."""
_FALSE_ALARM = 1e-4
"""The chance that a table with no overlap has a run that passes for one."""
_SHORTEST_RUN = 3
"""Lines. One customer's basket may be rung up twice over."""
_EQUAL_TO_UNEQUAL = 4
"""In a table of totals, a period with equal rows is at least this many times as common as one with unequal rows."""
_SINGLE_UNITS = 0.3
"""Where this share of the rows is for one unit, they may be single sales, which are often alike."""

_Keys = NDArray[np.int64]


class Sales(NamedTuple):
    """The dated rows that sell or return something."""

    records: Index
    outlet: Index
    item: Index
    day: Floats
    time: Floats | None
    quantity: Floats
    price: Floats

    def take(self, rows: Mask) -> "Sales":
        if rows.all():
            return self
        return Sales(*(None if column is None else column[rows] for column in self))  # type: ignore[arg-type]


def are_distinct(*columns: Column) -> bool:
    """Whether no two rows agree in all these columns. It is far quicker than the search for repeats."""
    ordered = np.sort(_hashed(columns))
    return not (ordered[1:] == ordered[:-1]).any()


def find_repeats(table: HistoryTable, sales: Sales, are_lines: bool) -> Index:
    """The records that repeat others, with a note that they count once."""
    if sales.records.size < 2:
        return sales.records[:0]
    is_repeat = np.zeros(sales.records.size, dtype=np.bool_)
    if table.files is not None:
        is_repeat = _in_other_files(table, sales, table.files.of_record[sales.records])
    rest = sales.take(~is_repeat)
    # An export has dozens of columns, which are compared only once the few that were read have shown a repeat.
    if _within_a_table(rest, (), are_lines).any():
        others = (table.cells(at).map(str).codes[rest.records] for at in range(len(table.headings)))
        is_repeat[~is_repeat] = _within_a_table(rest, others, are_lines)
    found = sales.records[is_repeat]
    if found.size:
        text = f"Counted once: {counted(found.size, 'repeated row')}, from {table.place(found[0])}."
        table.note("repeats", f"{text} To add them up, set repeats=add.")
    return found


def _hashed(columns: Iterable[Column]) -> NDArray[np.uint64]:
    """A number for each row, equal for equal rows and all but certainly different for others."""
    others = ((column + 0.0).view(np.uint64) for column in columns)
    first: NDArray[np.uint64] = next(others)
    for column in chain(others, [np.zeros(1, dtype=np.uint64)]):
        first ^= first >> np.uint64(32)
        first *= _MIXER
        first ^= column
    return first


def _keys(sales: Sales, others: Iterable[Column]) -> tuple[_Keys, int]:
    """Keys that sort the rows by outlet and moment, and the number of their last bits that tell lines apart."""
    moment = sales.day - sales.day.min()
    if sales.time is not None:
        moment = (moment + np.nan_to_num(sales.time)) * _SECONDS
    moment = np.rint(moment + sales.outlet * (moment.max() + 1) if sales.outlet.any() else moment).astype(np.int64)
    bits = 62 - int(moment.max()).bit_length()
    line = _hashed([sales.item, sales.quantity, sales.price, *others]) >> np.uint64(64 - bits)
    moment <<= bits
    moment |= line.view(np.int64)
    return moment, bits


def _starts(ordered: Column) -> Index:
    """Where each run of equal values begins."""
    return np.flatnonzero(np.append(True, ordered[1:] != ordered[:-1]))


def _nth_copy(keys: Column) -> Index:
    """How many earlier rows have each row's key."""
    order = np.argsort(keys, kind="stable")
    starts = _starts(keys[order])
    nth = np.empty(keys.size, dtype=np.intp)
    nth[order] = np.arange(keys.size) - np.repeat(starts, np.diff(starts, append=keys.size))
    return nth


def _within_a_table(sales: Sales, others: Iterable[Column], are_lines: bool) -> Mask:
    keys, bits = _keys(sales, others)
    ordered = np.sort(keys)
    starts = _starts(ordered)
    nothing = np.zeros(keys.size, dtype=np.bool_)
    if starts.size == keys.size:
        return nothing
    lines, copies = ordered[starts], np.diff(starts, append=keys.size)
    if not are_lines and _are_totals(sales, keys >> bits, int((copies > 1).sum()), lines.size):
        return _nth_copy(keys) > 0
    real = _without_runs(lines >> bits, copies)
    if (real == copies).all():
        return nothing
    line = np.searchsorted(lines, keys)
    is_repeat: Mask = _nth_copy(keys) >= real[line]
    # Where most lines are doubled, nothing shows how often customers buy alike, but their lines would be neighbours.
    stretch = np.cumsum(np.append(0, np.diff(keys >> bits) != 0))
    is_beside_its_twin = stretch == stretch[np.unique(line, return_index=True)[1]][line]
    return nothing if (real < copies).mean() > 0.5 and is_beside_its_twin[is_repeat].mean() > 0.5 else is_repeat


def _are_totals(sales: Sales, moment: _Keys, with_copies: int, different: int) -> bool:
    """Whether each item has one row a period but for copies. Of the `different` rows, `with_copies` have any."""
    unequal = different - _starts(np.sort(_hashed([moment, sales.item]))).size
    if _EQUAL_TO_UNEQUAL * unequal >= with_copies:
        return False
    return bool((sales.quantity == 1).mean() < _SINGLE_UNITS)


def _without_runs(moment: _Keys, copies: Index) -> Index:
    """How often each line was really sold. The lines are in order of time, and stand `copies` times."""
    starts = _starts(moment)
    lines = np.diff(starts, append=moment.size)
    for times in _COPIES:
        while (copies >= times).sum() >= _SHORTEST_RUN:
            is_multiple = copies % times == 0
            runs = _starts(is_copied := np.logical_and.reduceat(is_multiple, starts))
            length = np.add.reduceat(lines, runs)
            # How often a line has such copies outside any run, by Laplace's rule of succession.
            outside = np.repeat(~is_copied[runs] | (length < _SHORTEST_RUN), length)
            chance = min((is_multiple[outside].sum() + 1) / (outside.sum() + 2), 1 / times)
            shortest = max(np.log(_FALSE_ALARM / moment.size) / np.log(chance), _SHORTEST_RUN)
            found = is_copied[runs] & (length >= shortest)
            if not found.any():
                break
            copies = np.where(np.repeat(found, length), copies // times, copies)
    return copies


def _in_other_files(table: HistoryTable, sales: Sales, file: Index) -> Mask:
    """A line with a time counts as often as any one file has it. Without times, an item's day is the latest file's."""
    if sales.time is not None:
        line = np.unique(_keys(sales, ())[0], return_inverse=True)[1]
        return _nth_copy(_hashed([line, _nth_copy(_hashed([line, file]))])) > 0
    last_day = np.zeros(file.max() + 1)
    np.maximum.at(last_day, file, sales.day)
    turn = np.argsort(np.argsort(last_day, kind="stable"))[file]
    cell = np.unique(_hashed([sales.outlet, sales.item, sales.day]), return_inverse=True)[1]
    latest = np.zeros(cell.max() + 1, dtype=np.intp)
    np.maximum.at(latest, cell, turn)
    is_replaced: Mask = turn < latest[cell]

    part = np.unique(cell * last_day.size + file, return_inverse=True)[1]
    gain = np.bincount(cell, sales.quantity * ~is_replaced)[cell] - np.bincount(part, sales.quantity)[part]
    # An export that was made before closing time lacks some of its last day.
    differs = is_replaced & ~np.isclose(gain, 0) & ((gain < 0) | (sales.day < last_day[file]))
    if differs.any():
        table.warn(
            "files_disagree",
            f"A later file has other sales for the day of {table.place(sales.records[differs][0])}, and was used. If "
            "the files are of different tills, set repeats=add.",
        )
    return is_replaced
