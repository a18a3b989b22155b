"""The short cut for long arrays gives what the engine gives cell by cell."""

import random

import pytest

from tests.xlsx.books import by_xlsxwriter, values
from xlinv.xlsx import recalculate
from xlinv.xlsx.language.functions import columns

_KINDS = {
    "A": [0.3, 0.1 + 0.2, -2.5, 7, 1e-20, 1e300],
    "B": [0.3, 0, None, 7, 7.00000000000001],
    "C": [True, False, 1, None],
    "D": ["Rye", "rye", "É", None, 3, True, "3"],
}


@pytest.mark.slow
def test_both_ways_agree(tmp_path, monkeypatch):
    draw = random.Random(0)
    cells = {f"{column}{row}": draw.choice(kinds) for column, kinds in _KINDS.items() for row in range(1, 121)}
    sides = [*(f"{column}1:{column}120" for column in _KINDS), "0.3", '"RYE"', '"é"', '""', "Z1", "A1:B1"]
    formulas = [
        f"{{={one}{sign}{other}}}" for one in sides[:4] for other in sides for sign in ("+", "*", "/", "=", "<>")
    ]
    formulas += [f"{{={one}{sign}{other}}}" for one in sides[:3] for other in sides[:2] for sign in ("-", "<", ">=")]
    cells |= {f"F{1 + 120 * number}": formula for number, formula in enumerate(formulas)}
    source = by_xlsxwriter(tmp_path / "in.xlsx", cells)
    assert recalculate(source, tmp_path / "short.xlsx", everything=True).problems == []
    monkeypatch.setattr(columns, "FEWEST_CELLS", 10**9)
    recalculate(source, tmp_path / "long.xlsx", everything=True)
    assert repr(values(tmp_path / "short.xlsx")) == repr(values(tmp_path / "long.xlsx"))
