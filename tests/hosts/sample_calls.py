"""Calls of every formula, for comparing another Python's answers with this one's."""

import csv
import tempfile
from functools import cache
from pathlib import Path
from unittest import mock

import pytest

from xlinv import udfs
from xlinv.formulas.declaration import Formula
from xlinv.formulas.packing import unpacked
from xlinv.hosts.calls import DAY_ZERO, serial
from xlinv.hosts.xlwings_cells import Result
from xlinv.templates import selftest
from xlinv.templates.orders.sample import write_files
from xlinv.xlsx import recalculate


def calls_of(name):
    """The arguments of each call of a formula, as lists of rows. The self-test has one for every formula."""
    found = [arguments for called, arguments in (*_of_the_self_test(), *_of_a_shop()) if called == name]
    assert found, f"{name} is not in the self-test"
    return found


@cache
def _of_the_self_test():
    calls = {}

    def call_many(formula, given):
        return [formula(*arguments) for arguments in given]

    def call(formula, *arguments, answer=Formula.__call__):
        cells = [rows and [[serial(cell, DAY_ZERO) for cell in row] for row in rows] for rows in arguments]
        calls[repr((formula.name, cells))] = formula.name, cells
        return answer(formula, *arguments)

    with tempfile.TemporaryDirectory() as folder, mock.patch.multiple(Formula, __call__=call, call_many=call_many):
        path = Path(folder, "selftest.xlsx")
        selftest.write(path)
        recalculate(path, path)
    return list(calls.values())


@cache
def small_shop():
    """Four items of the sample shop, as tables of text. The self-test's sales are steady, and these are not."""
    with tempfile.TemporaryDirectory() as folder:
        write_files(folder)
        items, till, stock = (
            list(csv.reader(Path(folder, name).read_text(encoding="utf-8").splitlines()))
            for name in ("items.csv", "till.csv", "stock.csv")
        )
    names = {row[0] for row in items[:5]}  # with the header's "Item"
    history, stock = ([row for row in rows if names & {*row}] for rows in (till, stock))
    return {"items": items[:5], "history": history, "stock": stock}


def _of_a_shop():
    items, history, stock = small_shop().values()
    holidays = [["country=DE; region=BW"]]
    return [
        ("INV_FIT", [history, None, items]),
        ("INV_EFFECT", [history]),
        ("INV_FORECAST", [history, holidays]),
        ("INV_ORDER", [items, history, stock, holidays]),
        ("INV_BACKTEST", [items, history, [["days=7"]]]),
    ]


def assert_as_here(found, name, arguments, **options):
    """`found` is what the formula gives here, written for the host that `options` describe."""
    here = getattr(udfs, name)(*arguments)
    assert not (isinstance(here, list) and here[0][0] is udfs.CellError.VALUE), here
    expected = Result.write_value(here, options)
    if name == "INV_PACK":  # Its text depends on the build of zlib, and on whether a host has integers.
        found, expected = (list(map(list, unpacked(rows))) for rows in (found, expected))
    assert [len(row) for row in found] == [len(row) for row in expected]
    if "Seconds" in expected[0]:
        at = expected[0].index("Seconds")
        found, expected = ([[*row[:at], *row[at + 1 :]] for row in rows] for rows in (found, expected))
    assert found == [nearly(row) for row in expected]


def nearly(cells):
    """A flat optimum is found to about the square root of the rounding error, which differs between platforms."""
    return [pytest.approx(cell, rel=1e-5, abs=1e-6) if type(cell) is float else cell for cell in cells]
