"""Ranges that are read once and indexed give what going through their cells one by one gives."""

import random

import pytest

from tests.xlsx.books import by_xlsxwriter, values
from xlinv.xlsx import recalculate

ROWS = 450
_draw = random.Random(0)
ITEMS = [_draw.choice(("Rye", "rye", "Bun", "Tart", 7, "007", None)) for _ in range(ROWS)]
DAYS = [_draw.randint(1, 60) for _ in range(ROWS)]
UNITS = [_draw.choice((None, "n/a", *(_draw.randint(-99, 999) / 100 for _ in range(30)))) for _ in range(ROWS)]
_CODES = [{"007": 7, "rye": "Rye", None: None}.get(item, item) for item in ITEMS]


def _units(is_wanted):
    return [units for at, units in enumerate(UNITS) if isinstance(units, float) and is_wanted(at)]


def _is_like(at, n):
    return _CODES[n] is not None and _CODES[at] == _CODES[n]


def _first_like(n, start):
    spelt = [item.lower() if isinstance(item, str) else item for item in ITEMS]
    return spelt.index(spelt[n], start) + 1 - start if spelt[n] else "#N/A"


# For the row with the index n.
CASES = {
    "SUM(C$1:C{n})": lambda n: sum(_units(lambda at: at <= n)),
    "SUM(C{n}:C$450)": lambda n: sum(_units(lambda at: at >= n)),
    "MAX(C{n}:C{later})": lambda n: max(_units(lambda at: n <= at <= n + 40), default=0),
    "MIN(C$1:C{n})+COUNT(C$1:C{n})": lambda n: min(found := _units(lambda at: at <= n), default=0) + len(found),
    "SUMIFS(C:C,A:A,A{n})": lambda n: sum(_units(lambda at: _is_like(at, n))),
    "SUMIF(A$1:A{n},A{n},C$1:C{n})": lambda n: sum(_units(lambda at: at <= n and _is_like(at, n))),
    "COUNTIF(A{n}:A{later},A{n})": lambda n: sum(_is_like(at, n) for at in range(n, min(n + 41, ROWS))),
    "SUMIFS(C$2:C$450,A$1:A$449,A{n})": lambda n: sum(_units(lambda at: at and _is_like(at - 1, n))),
    'SUMIFS(C:C,B:B,">"&B{n}-7,B:B,"<="&B{n},C:C,">0")': lambda n: sum(
        _units(lambda at: DAYS[n] - 7 < DAYS[at] <= DAYS[n] and UNITS[at] > 0)
    ),
    'MAXIFS(C:C,A:A,A{n},B:B,"<"&B{n})': lambda n: max(
        _units(lambda at: _is_like(at, n) and DAYS[at] < DAYS[n]), default=0
    ),
    'COUNTIFS(A:A,"r*",B:B,"<>"&B{n})': lambda n: sum(
        c == "Rye" and d != DAYS[n] for c, d in zip(_CODES, DAYS, strict=True)
    ),
    'COUNTIF(C$1:C{n},">0")+SUBTOTAL(2,C$1:C{n})': lambda n: sum(
        1 + (units > 0) for units in _units(lambda at: at <= n)
    ),
    "MATCH(A{n},A:A,0)": lambda n: _first_like(n, 0),
    "MATCH(A{n},A{n}:A$450,0)": lambda n: _first_like(n, n),
    "RANK(B{n},B:B)": lambda n: 1 + sum(day > DAYS[n] for day in DAYS),
}


@pytest.fixture(scope="module")
def calculated(tmp_path_factory):
    cells = {
        f"{column}{n}": cell
        for column, each in zip("ABC", (ITEMS, DAYS, UNITS), strict=True)
        for n, cell in enumerate(each, 1)
    }
    for column, formula in zip("EFGHIJKLMNOPQRSTUV", CASES, strict=False):
        cells |= {f"{column}{n}": "=" + formula.format(n=n, later=n + 40) for n in range(1, ROWS + 1)}
    book = by_xlsxwriter(tmp_path_factory.mktemp("filled") / "book.xlsx", cells)
    assert recalculate(book, book, everything=True).problems == []
    return values(book)


@pytest.mark.slow
@pytest.mark.parametrize(("column", "formula"), list(zip("EFGHIJKLMNOPQRSTUV", CASES, strict=False)))
def test_a_column(calculated, column, formula):
    expected = [CASES[formula](n) for n in range(ROWS)]
    assert [calculated[f"{column}{n + 1}"] for n in range(ROWS)] == pytest.approx(expected, abs=1e-9)


def test_a_range_is_read_again_once_it_changes(book):
    """D1 reads column B before the spill is known to reach it."""
    cells = {"A1": "{=SEQUENCE(50,2)}", "D1": "=SUM(B1:B100)+COUNTIF(B1:B100,4)", "B90": 1000}
    cells |= {"F1": 1} | {f"F{n}": f"=MAX(F$1:F{n - 1})+1" for n in range(2, 101)}
    recalculate(by_xlsxwriter(book, cells), book, everything=True)
    assert (values(book)["D1"], values(book)["F100"]) == (1000 + 50 * 51 + 1, 100)
