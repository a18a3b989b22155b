"""INV_PACK: a packed table is the table, wherever it is given."""

import json
import zlib
from base64 import b64encode
from datetime import date, datetime, time, timedelta

import pytest

from tests.benchmarks.mornings import shop
from xlinv import udfs
from xlinv.formulas import FORMULAS
from xlinv.formulas.packing import unpacked
from xlinv.tables.text.values import CellError, Percentage

EVERY_KIND = [
    None, "", "Käse\n\ud83d", "=1+1", "1", 1.0, True, False, 0.5, Percentage(0.5), 0.1 + 0.2, -1e300, CellError.NA,
    "#N/A", date(2026, 3, 1), datetime(2026, 3, 1), datetime(2026, 3, 1, 6, 30), time(6, 30), timedelta(hours=36),
]  # fmt: skip


def packed(rows):
    return FORMULAS["INV_PACK"](rows).rows


@pytest.mark.parametrize("copies", [1, 100])
def test_every_kind_of_cell_comes_back_as_it_was(copies):
    rows = [[cell, float(at)] for at, cell in enumerate(EVERY_KIND * copies)]
    assert [[(type(cell), cell) for cell in row] for row in unpacked(packed(rows))] == [
        [(type(cell), cell) for cell in row] for row in rows
    ]


@pytest.mark.parametrize("count", [255, 256, 257, 65_537])
def test_any_number_of_distinct_cells_fits_its_codes_and_the_cells_of_excel(count):
    cells = packed([[float(at)] for at in range(count)])
    assert [row[0] for row in unpacked(cells)] == list(range(count))
    assert max(len(text) for (text,) in cells) <= 255


def test_what_this_version_packed_stays_readable():
    """The text was made from the module's description of the form, and not by its code."""
    text = "eJyLNtZRiI5WckksSVUCspRSIAwlIwMjM10DY10DQ6XYWJBEaF5mSTFQxlzPQEchrzQnJzY2louBkZGBkQkAT5MQGg=="
    cells = [["A table, packed by INV_PACK (form 1)"], [text], [""], [None]]
    assert list(map(list, unpacked(cells))) == [["Date", "Units"], [date(2026, 3, 1), 7], [date(2026, 3, 1), None]]


def test_packed_tables_give_the_same_answers_down_to_the_rows_that_messages_name():
    items, sales, movements = shop(4)
    sales[700][2], movements[1200][3] = "lots", CellError.DIV0
    for name, tables in {"INV_ORDER": (items, sales, movements), "INV_FIT": (sales,)}.items():
        plain = getattr(udfs, name)(*tables)
        assert getattr(udfs, name)(*map(udfs.INV_PACK, tables)) == plain
        assert "Row 701" in str(plain)


def test_a_blank_table_is_as_good_as_none():
    items, sales, _ = shop(2)
    assert udfs.INV_ORDER(items, sales, udfs.INV_PACK([[None]])) == udfs.INV_ORDER(items, sales)


@pytest.mark.parametrize(
    "damage",
    [
        lambda cells: cells[:3],
        lambda cells: cells[:1],
        lambda cells: [*cells[:2], *cells[3:]],
        lambda cells: [*cells[:2], [cells[2][0].swapcase()], *cells[3:]],
        lambda cells: [*cells[:2], [CellError.NA], *cells[3:]],
    ],
)
def test_a_pack_that_is_not_whole_is_refused(damage):
    [[error, reason]] = udfs.INV_FIT(damage(packed(shop(4)[1])))
    assert error is CellError.VALUE
    assert "cut short or changed" in reason


@pytest.mark.parametrize(
    ("head", "codes"),
    [([2000, [["a"]]], [1] * 2000), ([2, []], []), ([2, [[{}]]], [0, 0]), ([2, [["a", "b"]]], [0, 1, 1]), (7, [])],
)
def test_a_pack_whose_parts_disagree_is_refused(head, codes):
    text = b64encode(zlib.compress(json.dumps(head).encode() + b"\n" + bytes(codes))).decode()
    assert "cut short or changed" in udfs.INV_FIT([packed([[1.0]])[0], [text]])[0][1]


def test_a_pack_may_stand_below_the_top_of_its_column():
    sales = shop(2)[1]
    assert udfs.INV_FIT([[None], [""], *packed(sales)]) == udfs.INV_FIT(sales)


def test_a_cell_changed_in_place_is_never_answered_from_memory():
    items, sales, _ = shop(4)
    sales[-1][2] = 1.0
    udfs.INV_ORDER(items, sales)
    sales[-1][2] = True  # To Python, that equals 1.
    assert "TRUE" in str(FORMULAS["INV_ORDER"](items, sales).rows)
